//! JSON records, one a line or in an array, and the values under their keys.

use std::borrow::Cow;
use std::fmt;

use serde_core::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::lines::Lines;
use crate::failure::Result;
use crate::print::quoted;

const MAX_KEYS: usize = 1 << 16;
/// The most texts in a record. One may take two bytes there, and far more in memory.
pub const MAX_VALUES: usize = 1 << 20;

pub type Member<'a> = (Cow<'a, str>, &'a RawValue);

/// Calls `each` with the members of every record, and the line on which it starts. Only one record is held at a time.
/// `advice` says what to do about a line that is not JSON.
pub fn for_each_record(
    lines: &mut Lines,
    advice: &str,
    mut each: impl FnMut(&[Member], u64) -> Result<(), String>,
) -> Result<()> {
    if !lines.preview()?.trim_start().starts_with('[') {
        while lines.advance_to_content()? {
            let members = parse_line(lines.line(), advice);
            members.and_then(|members| each(&members, lines.number())).map_err(|cause| lines.fault(cause))?;
        }
        return Ok(());
    }
    loop {
        let (opens, line) = lines.advance_to(|text| memchr::memchr(b'[', text).map(|at| at + 1))?;
        match lines.line().trim() {
            "" => return Ok(()),
            "[" if opens => for_each_element(lines, &mut each)?,
            other => return Err(lines.fault_at(line, format!("{} follows the array", quoted(other)))),
        }
    }
}

fn for_each_element(lines: &mut Lines, mut each: impl FnMut(&[Member], u64) -> Result<(), String>) -> Result<()> {
    for number in 1u64.. {
        let (ends, line) = lines.advance_to(end_of_element())?;
        if !ends {
            return Err(lines.fault_at(line, "the file ends inside an array"));
        }
        let (element, end) = lines.line().split_at(lines.line().len() - 1);
        let is_empty_array = number == 1 && end == "]" && element.trim().is_empty();
        if !is_empty_array {
            let members =
                parse(element).map_err(|cause| format!("it is no JSON object: {cause}, counting from its start"));
            let added = members.and_then(|members| each(&members, line));
            added.map_err(|cause| lines.fault_at(line, format!("record {number}: {cause}")))?;
        }
        if end == "]" {
            break;
        }
    }
    Ok(())
}

/// Finds the comma or the bracket that ends an element of an array.
fn end_of_element() -> impl FnMut(&[u8]) -> Option<usize> {
    let (mut depth, mut in_string, mut is_escaped) = (0u64, false, false);
    move |text| {
        let end = text.iter().position(|byte| {
            match byte {
                _ if is_escaped => is_escaped = false,
                b'"' => in_string = !in_string,
                _ if in_string => is_escaped = *byte == b'\\',
                b',' | b']' if depth == 0 => return true,
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            false
        });
        end.map(|at| at + 1)
    }
}

/// The value under a key. Unless a key has that very name, `meta.body` is the key `body` of the object under `meta`.
pub fn value_of<'a>(members: &[Member<'a>], wanted: &str) -> Result<Option<&'a RawValue>, String> {
    let mut values = members.iter().filter(|(key, _)| key == wanted).map(|(_, value)| *value);
    match (values.next(), values.next(), wanted.split_once('.')) {
        (None, _, Some((outer, inner))) => match value_of(members, outer)?.map(|value| parse(value.get())) {
            Some(Ok(members)) => value_of(&members, inner),
            _ => Ok(None),
        },
        (value, None, _) => Ok(value),
        _ => Err(format!("the key {} occurs twice", quoted(wanted))),
    }
}

/// A string, or a number or a Boolean as it is written; nothing for any other value or an empty one.
pub fn scalar(value: &RawValue) -> Option<Vec<u8>> {
    let mut texts = Vec::new();
    append_texts(value, &mut texts).ok().filter(|()| !value.get().starts_with('['))?;
    texts.pop().filter(|text| !text.is_empty())
}

/// The members of an object, their values unparsed: a tree of them all could take many times the record's memory.
fn parse(object: &str) -> serde_json::Result<Vec<Member<'_>>> {
    let mut parser = serde_json::Deserializer::from_str(object);
    parser.deserialize_map(Members).and_then(|members| parser.end().map(|()| members))
}

fn parse_line<'a>(line: &'a str, advice: &str) -> Result<Vec<Member<'a>>, String> {
    const EXPECTED: &str = "JSON Lines has one whole object on each line";
    parse(line).map_err(|cause| match line.trim() {
        array if array.starts_with('[') => format!("an array, but {EXPECTED}; convert it with jq -c '.[]'"),
        "{" => format!("an object over many lines, but {EXPECTED}; convert it with jq -c ."),
        other if !other.starts_with('{') => {
            format!("{} is no JSON object; {advice}", quoted(other))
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

/// Appends a string's bytes, a number or a Boolean as it is written, or each element of an array; nothing for null.
pub fn append_texts(value: &RawValue, texts: &mut Vec<Vec<u8>>) -> serde_json::Result<()> {
    Append { texts, depth: 0 }.value(value)
}

struct Append<'a> {
    texts: &'a mut Vec<Vec<u8>>,
    depth: u32,
}

impl Append<'_> {
    fn value(self, value: &RawValue) -> serde_json::Result<()> {
        match value.get().as_bytes() {
            b"null" => {}
            [b'"', ..] => value.deserialize_bytes(self)?,
            [b'[', ..] if self.depth < 8 => value.deserialize_seq(self)?,
            [b'[' | b'{', ..] => return Err(de::Error::custom("not text")),
            literal => self.texts.push(literal.into()),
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
        self.texts.push(bytes.into());
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<(), A::Error> {
        while let Some(element) = array.next_element()? {
            if self.texts.len() == MAX_VALUES {
                return Err(de::Error::custom("too many values"));
            }
            Append { texts: self.texts, depth: self.depth + 1 }.value(element).map_err(de::Error::custom)?;
        }
        Ok(())
    }
}
