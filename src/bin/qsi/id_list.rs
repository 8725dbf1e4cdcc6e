//! Sets of documents, from files of ids as `qsi search --ids` prints them.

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

/// The id as it is printed. A document with none goes by its number, counted from `first_number`.
pub fn label(index: &Index, doc: u32, first_number: u64) -> qsi::Result<Cow<'_, str>> {
    Ok(id_of(index, doc)?.map_or_else(|| (first_number + u64::from(doc)).to_string().into(), escaped))
}

/// For each index, a bitmap of the documents that the file lists. Numbers run through the indices end to end.
pub fn listed(path: &Path, indices: &[Index], report: &Report) -> Result<Vec<Vec<u8>>> {
    let mut lines = Lines::new(Source::open(path, &Report::without_bar())?, &Decoding::default())?;
    // Each id has the line that it is on, until a document is found for it.
    let mut ids = HashMap::new();
    while lines.advance_to_content()? {
        ids.entry(escaped(lines.line().trim().as_bytes()).into_owned()).or_insert(Some(lines.number()));
    }

    let (mut bitmaps, mut first_number) = (Vec::new(), 0);
    for index in indices {
        let mut bitmap = vec![0u8; index.documents().div_ceil(8) as usize];
        for doc in 0..index.documents() {
            if let Some(line) = ids.get_mut(label(index, doc, first_number)?.trim()) {
                *line = None;
                bitmap[doc as usize / 8] |= 1 << (doc % 8);
            }
        }
        bitmaps.push(bitmap);
        first_number += u64::from(index.documents());
    }

    let mut unknown: Vec<_> = ids.iter().filter_map(|(id, line)| Some(((*line)?, id))).collect();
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
