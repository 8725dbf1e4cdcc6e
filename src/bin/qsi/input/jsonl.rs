//! Documents from JSON records: which keys hold the id and the text.

use super::fields::{self, TEXT_NAMES, TITLE};
use super::json::{self, Member, value_of};
use super::lines::{Lines, Tally};
use super::{Arguments, Reader};
use crate::failure::Result;
use crate::print::{MOST_LISTED, listed, quoted};

pub fn read(reader: &mut Reader, lines: &mut Lines) -> Result<()> {
    let (mut chosen, mut textless) = (None, Tally::default());
    json::for_each_record(lines, "--skip leaves out lines at the top, and see --format", |members, line| {
        let keys = match &mut chosen {
            Some(keys) => keys,
            None => chosen.insert(Keys::choose(reader.arguments, members)?),
        };
        let (texts, id) = (keys.texts(members)?, keys.id(members)?);
        if texts.iter().all(|text| text.trim_ascii().is_empty()) {
            textless.add(line);
        }
        // Half a surrogate pair, which a cut tweet leaves, is no letter: replacing it loses no word.
        reader.add(&texts.iter().map(|text| String::from_utf8_lossy(text)).collect::<Vec<_>>(), id.as_deref())
    })?;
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

/// The keys in use, which the first record settles.
struct Keys {
    /// Each with whether some record has had it.
    text: Vec<(String, bool)>,
    /// Unless the keys were chosen, a title is searched too, in any record that has one.
    title: Option<String>,
    id: Option<String>,
    /// The first keys that were not indexed: one more than a note names, so that it ends in "...".
    unused: Vec<String>,
}

impl Keys {
    fn choose(arguments: &Arguments, members: &[Member]) -> Result<Self, String> {
        let names: Vec<&str> = members.iter().map(|(key, _)| key.as_ref()).collect();
        let spelled = |wanted: &str| fields::find(&names, wanted).map_or(wanted, |at| names[at]).to_owned();
        let mut text: Vec<String> = arguments.text.iter().map(|key| spelled(key)).collect();
        if text.is_empty() {
            let keys = listed(names.iter().copied());
            let unclear = || format!("it is not clear which key holds the text; choose from [{keys}] with --text");
            text.push(names[fields::find_usual(&names, &TEXT_NAMES).ok_or_else(unclear)?].to_owned());
        }
        let id = arguments.id.as_deref().map(spelled).or_else(|| fields::find_id(&names).map(|at| names[at].into()));
        Ok(Self {
            text: text.into_iter().map(|key| (key, false)).collect(),
            title: Some(spelled(TITLE)).filter(|title| arguments.text.is_empty() && id.as_ref() != Some(title)),
            id: id.filter(|_| !arguments.no_id),
            unused: Vec::new(),
        })
    }

    fn texts(&mut self, members: &[Member]) -> Result<Vec<Vec<u8>>, String> {
        let (mut texts, title) = (Vec::new(), members.iter().find(|(key, _)| Some(&**key) == self.title.as_deref()));
        let has_title = title.is_some_and(|(_, value)| json::append_texts(value, &mut texts).is_ok());
        if !has_title {
            texts.clear();
        }
        for (key, _) in members {
            let title = self.title.iter().filter(|_| has_title);
            let mut known = self.text.iter().map(|(key, _)| key).chain(title).chain(&self.id).chain(&self.unused);
            if self.unused.len() <= MOST_LISTED && !known.any(|known| known == key) {
                self.unused.push(key.to_string());
            }
        }
        for (key, seen) in &mut self.text {
            if let Some(value) = value_of(members, key)? {
                *seen = true;
                json::append_texts(value, &mut texts).map_err(|_| {
                    if texts.len() == json::MAX_VALUES {
                        return format!("the key {} passes the limit of {} values", quoted(key), json::MAX_VALUES);
                    }
                    format!(
                        "the key {} holds an object, not text; choose a key in it with --text {key}.KEY",
                        quoted(key)
                    )
                })?;
            }
        }
        Ok(texts)
    }

    fn id(&self, members: &[Member]) -> Result<Option<Vec<u8>>, String> {
        let Some(key) = &self.id else { return Ok(None) };
        let missing = || format!("no id under the key {}; choose a key with --id, or pass --no-id", quoted(key));
        value_of(members, key)?.and_then(json::scalar).ok_or_else(missing).map(Some)
    }
}
