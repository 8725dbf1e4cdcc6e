//! JSON Lines: one object a line.

use std::borrow::Cow;
use std::fmt;

use serde_core::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::fields::{self, ID_NAMES, TEXT_NAMES};
use super::lines::{Lines, Tally};
use super::{Arguments, Reader};
use crate::failure::Result;
use crate::print::{listed, quoted};

const MAX_KEYS: usize = 1 << 16;

pub fn read(reader: &mut Reader, lines: &mut Lines) -> Result<()> {
    let mut chosen = None;
    let mut text = Vec::new();
    let mut textless = Tally::default();
    while lines.advance_to_content()? {
        let members = parse(lines.line()).map_err(|cause| lines.fault(cause))?;
        let keys = match &mut chosen {
            Some(keys) => keys,
            None => chosen.insert(Keys::choose(reader.arguments, &members).map_err(|cause| lines.fault(cause))?),
        };
        text.clear();
        let id = keys.extract(&members, &mut text).map_err(|cause| lines.fault(cause))?;
        if text.trim_ascii().is_empty() {
            textless.add(lines.number());
        }
        // Half a surrogate pair, which a cut tweet leaves, is no letter: replacing it loses no word.
        reader.add(&String::from_utf8_lossy(&text), id.as_deref()).map_err(|cause| lines.fault(cause))?;
    }
    let Some(keys) = chosen else { return Ok(()) };
    if let Some((key, _)) = keys.text.iter().find(|(_, seen)| !seen) {
        return Err(lines.fault(format!("the file ends, and no record had the key {} of --text", quoted(key))));
    }
    textless.note(reader.report, lines.name(), "record", "with no text, kept as empty");
    if !keys.unused.is_empty() && reader.arguments.text.is_empty() {
        let unused = listed(keys.unused.iter().map(String::as_str));
        reader.report.note(format!("{}: keys not indexed: {unused}; see --text and --id", lines.name().display()));
    }
    Ok(())
}

type Member<'a> = (Cow<'a, str>, &'a RawValue);

/// The keys in use, which the first record settles.
struct Keys {
    /// Each with whether some record has had it.
    text: Vec<(String, bool)>,
    id: Option<String>,
    unused: Vec<String>,
}

impl Keys {
    fn choose(arguments: &Arguments, members: &[Member]) -> Result<Self, String> {
        let names: Vec<&str> = members.iter().map(|(key, _)| key.as_ref()).collect();
        let spelled = |wanted: &String| fields::find(&names, wanted).map_or(wanted.as_str(), |at| names[at]).to_owned();
        let usual = |usual: &[&str]| fields::find_usual(&names, usual).map(|at| names[at].to_owned());
        let mut text: Vec<String> = arguments.text.iter().map(spelled).collect();
        if text.is_empty() {
            let keys = listed(names.iter().copied());
            let unclear = || format!("it is not clear which key holds the text; choose from [{keys}] with --text");
            text.push(usual(&TEXT_NAMES).ok_or_else(unclear)?);
        }
        let id = arguments.id.as_ref().map(spelled).or_else(|| usual(&ID_NAMES)).filter(|_| !arguments.no_id);
        Ok(Self { text: text.into_iter().map(|key| (key, false)).collect(), id, unused: Vec::new() })
    }

    /// Appends the record's text to `text`, and returns its id.
    fn extract(&mut self, members: &[Member], text: &mut Vec<u8>) -> Result<Option<Vec<u8>>, String> {
        for (key, _) in members {
            let mut known = self.text.iter().map(|(key, _)| key).chain(&self.id).chain(&self.unused);
            if self.unused.len() <= 10 && !known.any(|known| known == key) {
                self.unused.push(key.to_string());
            }
        }
        for (key, seen) in &mut self.text {
            if let Some(value) = value_of(members, key)? {
                *seen = true;
                let wrong = |_| format!("the key {} holds an object, not text; choose with --text", quoted(key));
                append(value, text).map_err(wrong)?;
                text.push(b'\n');
            }
        }
        let Some(key) = &self.id else { return Ok(None) };
        let mut id = Vec::new();
        let scalar = value_of(members, key)?.filter(|value| !value.get().starts_with('['));
        if scalar.is_none_or(|value| append(value, &mut id).is_err()) || id.is_empty() {
            return Err(format!("no id under the key {}; choose a key with --id, or pass --no-id", quoted(key)));
        }
        Ok(Some(id))
    }
}

fn value_of<'a>(members: &[Member<'a>], wanted: &str) -> Result<Option<&'a RawValue>, String> {
    let mut values = members.iter().filter(|(key, _)| key == wanted).map(|(_, value)| *value);
    match (values.next(), values.next()) {
        (value, None) => Ok(value),
        _ => Err(format!("the key {} occurs twice", quoted(wanted))),
    }
}

/// The members of an object, their values unparsed: a tree of them all could take many times the line's memory.
fn parse(line: &str) -> Result<Vec<Member<'_>>, String> {
    const EXPECTED: &str = "JSON Lines has one whole object on each line";
    let mut parser = serde_json::Deserializer::from_str(line);
    let members = parser.deserialize_map(Members).and_then(|members| parser.end().map(|()| members));
    members.map_err(|cause| match line.trim() {
        array if array.starts_with('[') => format!("an array, but {EXPECTED}; convert it with jq -c '.[]'"),
        "{" => format!("an object over many lines, but {EXPECTED}; convert it with jq -c ."),
        other if !other.starts_with('{') => {
            format!("{} is no JSON object; --skip leaves out lines at the top, and see --format", quoted(other))
        }
        _ => format!("invalid JSON: {}; {EXPECTED}", cause.to_string().replace(" at line 1 column ", " at byte ")),
    })
}

struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Vec<Member<'a>>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::new();
        while let Some(member) = object.next_entry()? {
            if members.len() == MAX_KEYS {
                return Err(de::Error::custom(format!("more than the limit of {MAX_KEYS} keys")));
            }
            members.push(member);
        }
        Ok(members)
    }
}

/// Appends a string's bytes, a number as it is written, or the elements of an array; nothing for null.
fn append(value: &RawValue, text: &mut Vec<u8>) -> serde_json::Result<()> {
    Append { text, depth: 0 }.value(value)
}

struct Append<'a> {
    text: &'a mut Vec<u8>,
    depth: u32,
}

impl Append<'_> {
    fn value(self, value: &RawValue) -> serde_json::Result<()> {
        match value.get().as_bytes() {
            b"null" => {}
            [b'"', ..] => value.deserialize_bytes(self)?,
            [b'[', ..] if self.depth < 8 => value.deserialize_seq(self)?,
            [b'[' | b'{', ..] => return Err(de::Error::custom("not text")),
            literal => self.text.extend_from_slice(literal),
        }
        Ok(())
    }
}

impl<'a> Visitor<'a> for Append<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("text")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<(), E> {
        self.text.extend_from_slice(bytes);
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<(), A::Error> {
        while let Some(element) = array.next_element()? {
            Append { text: self.text, depth: self.depth + 1 }.value(element).map_err(de::Error::custom)?;
            self.text.push(b'\n');
        }
        Ok(())
    }
}
