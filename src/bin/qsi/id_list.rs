//! Sets of documents, from files of ids as `qsi search --ids` prints them.
//!
//! Each line has one meaning. Where no index has ids it is a document's number. Otherwise it is an id, and a document
//! that has none is written `\#` and its number, which is how no id is written.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use qsi::Index;

use crate::failure::Result;
use crate::input::{Decoding, Lines, Source};
use crate::print::{escaped, quoted};
use crate::report::{Report, Tally};

/// A document's id, if it was given one.
pub fn id_of(index: &Index, doc: u32) -> qsi::Result<Option<&[u8]>> {
    Ok(index.name(doc)?.filter(|name| !name.is_empty()))
}

/// An id as it is printed, which is like no other id. Spaces at its ends are escaped, since lines are read trimmed.
pub fn printed(id: &[u8]) -> Cow<'_, str> {
    let is_space = |character: char| character.is_whitespace() || character == '\u{feff}';
    let text = escaped(id);
    if !id.contains(&b'\\') && text.trim_matches(is_space).len() == text.len() {
        return text;
    }
    let text = id.split(|&byte| byte == b'\\').map(escaped).collect::<Vec<_>>().join(r"\\");
    let (before, rest) = text.split_at(text.len() - text.trim_start_matches(is_space).len());
    let (middle, after) = rest.split_at(rest.trim_end_matches(is_space).len());
    format!("{}{middle}{}", before.escape_unicode(), after.escape_unicode()).into()
}

/// The line that stands for a document, by its id or else by its number.
pub fn label(id: Option<&[u8]>, number: u64, indices_have_ids: bool) -> Cow<'_, str> {
    match id {
        Some(id) => printed(id),
        None if indices_have_ids => format!(r"\#{number}").into(),
        None => number.to_string().into(),
    }
}

/// The label that a line means. If some backslash in it starts no escape, as in `DOMAIN\user`, it is the id itself.
fn label_in(line: &str) -> String {
    let is_escape = |after: &str| after.starts_with(['t', 'n', 'r', 'x', '#']) || after.starts_with("u{");
    let is_printed = line.replace(r"\\", "").split('\\').skip(1).all(is_escape);
    if is_printed { escaped(line.as_bytes()).into() } else { printed(line.as_bytes()).into() }
}

/// For each index, a bitmap of the documents that the file lists. Numbers run through the indices end to end.
pub fn listed(path: &Path, indices: &[Index], report: &Report) -> Result<Vec<Vec<u8>>> {
    let mut lines = Lines::new(Source::open(path, &Report::without_bar())?, &Decoding::default())?;
    // Each label has the line that it is on, until a document is found for it.
    let mut labels = HashMap::new();
    while lines.advance_to_content()? {
        labels.entry(label_in(lines.line().trim())).or_insert(Some(lines.number()));
    }

    let have_ids = indices.iter().any(Index::has_names);
    // A line may have been meant for a document whose label is another: as its bare number, or as its id unescaped.
    let (mut bitmaps, mut near_misses, mut numbers) = (Vec::new(), Vec::new(), 0u64..);
    for index in indices {
        let mut bitmap = vec![0u8; index.documents().div_ceil(8) as usize];
        for (doc, number) in (0..index.documents()).zip(&mut numbers) {
            let id = id_of(index, doc)?;
            let own = label(id, number, have_ids);
            if let Some(line) = labels.get_mut(&*own) {
                *line = None;
                bitmap[doc as usize / 8] |= 1 << (doc % 8);
            } else if own.contains('\\') {
                let bare = id.map_or_else(|| number.to_string(), |id| escaped(id).trim().to_owned());
                near_misses.extend(labels.contains_key(&bare).then_some((bare, own)));
            }
        }
        bitmaps.push(bitmap);
    }
    if let Some((line, bare, own)) = near_misses.iter().find_map(|(bare, own)| Some((labels[bare]?, bare, own))) {
        return Err(lines.fault_at(line, format!("{} matches no document; did you mean {own}?", quoted(bare))));
    }

    let mut unknown: Vec<_> = labels.iter().filter_map(|(id, line)| Some(((*line)?, id))).collect();
    unknown.sort_unstable();
    if let Some((_, id)) = unknown.first() {
        let mut tally = Tally::default();
        unknown.iter().for_each(|&(line, _)| tally.add(line));
        tally.note(report, lines.name(), "id", &format!("matched no document: {}", quoted(id)));
    }
    Ok(bitmaps)
}

/// For each index, a bitmap of the documents that the file does not list.
pub fn unlisted(path: &Path, indices: &[Index], report: &Report) -> Result<Vec<Vec<u8>>> {
    let mut bitmaps = listed(path, indices, report)?;
    bitmaps.iter_mut().flatten().for_each(|byte| *byte = !*byte);
    Ok(bitmaps)
}
