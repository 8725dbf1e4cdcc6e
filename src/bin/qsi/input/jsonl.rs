//! Documents from JSON records: which keys hold the id and the text.

use std::borrow::Cow;

use super::fields::{self, TEXT_NAMES, TITLE};
use super::json_object::Object;
use super::json_stream::for_each_record;
use super::lines::Lines;
use super::{Arguments, Reader};
use crate::failure::{Failure, Result};
use crate::print::{MOST_LISTED, listed, quoted};
use crate::report::Tally;

pub fn read(reader: &mut Reader, lines: &mut Lines) -> Result<()> {
    let (mut chosen, mut textless) = (None, Tally::default());
    for_each_record(lines, "--skip leaves out lines at the top, and see --format", |record, line| {
        let keys = match &mut chosen {
            Some(keys) => keys,
            None => chosen.insert(Keys::choose(reader.arguments, &record.keys())?),
        };
        let (texts, id) = (keys.texts(record)?, keys.id(record)?);
        if texts.iter().all(|text| text.trim_ascii().is_empty()) {
            textless.add(line);
        }
        // Half a surrogate pair, which a cut tweet leaves, is no letter: replacing it loses no word.
        reader.add(&texts.iter().map(|text| as_text(text)).collect::<Vec<_>>(), id.as_deref())
    })?;
    let Some(keys) = chosen else { return Ok(()) };
    if let Some((key, _)) = keys.text.iter().find(|(_, seen)| !seen) {
        return Err(Failure::in_file(lines.name(), format!("no record has the key {} of --text", quoted(key))));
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
    fn choose(arguments: &Arguments, names: &[&str]) -> Result<Self, String> {
        let spelled = |wanted: &str| fields::find(names, wanted).map_or(wanted, |at| names[at]).to_owned();
        let mut text: Vec<String> = arguments.text.iter().map(|key| spelled(key)).collect();
        if text.is_empty() {
            let keys = listed(names.iter().copied());
            let unclear = || format!("it is not clear which key holds the text; choose from [{keys}] with --text");
            text.push(names[fields::find_usual(names, &TEXT_NAMES).ok_or_else(unclear)?].to_owned());
        }
        let id = arguments.id.as_deref().map(spelled).or_else(|| fields::find_id(names).map(|at| names[at].into()));
        Ok(Self {
            text: text.into_iter().map(|key| (key, false)).collect(),
            title: Some(spelled(TITLE)).filter(|title| arguments.text.is_empty() && id.as_ref() != Some(title)),
            id: id.filter(|_| !arguments.no_id),
            unused: Vec::new(),
        })
    }

    fn texts(&mut self, record: &Object) -> Result<Vec<Vec<u8>>, String> {
        let mut texts = Vec::new();
        let title = self.title.as_ref().filter(|title| record.append_texts(title, &mut texts).is_ok());
        if title.is_none() {
            texts.clear();
        }
        for key in record.keys() {
            let mut known = self.text.iter().map(|(key, _)| key).chain(title).chain(&self.id).chain(&self.unused);
            if self.unused.len() <= MOST_LISTED && !known.any(|known| known == key) {
                self.unused.push(key.to_owned());
            }
        }
        for (key, seen) in &mut self.text {
            *seen |= record.append_texts(key, &mut texts)?;
        }
        Ok(texts)
    }

    fn id(&self, record: &Object) -> Result<Option<Vec<u8>>, String> {
        let Some(key) = &self.id else { return Ok(None) };
        let missing = || format!("no id under the key {}; choose a key with --id, or pass --no-id", quoted(key));
        record.scalar(key).filter(|id| !id.is_empty()).ok_or_else(missing).map(Some)
    }
}

/// Only half a surrogate pair is not UTF-8. Checking for it is many times as fast as replacing it.
fn as_text(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}
