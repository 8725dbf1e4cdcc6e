//! The queries of an experiment, each with its id: from TSV or from JSON records.

use std::collections::HashMap;
use std::path::Path;

use super::appearance::starts_like_json;
use super::decoding::Decoding;
use super::fields::find_usual;
use super::format::Format;
use super::json_stream::for_each_record;
use super::lines::Lines;
use super::repairs::Repairs;
use super::rows::{Quotes, Rows};
use super::source::Source;
use crate::failure::{Failure, Result};
use crate::print::{listed, quoted};
use crate::report::Report;

const ID_NAMES: [&str; 8] = ["qid", "query_id", "query-id", "topic_id", "_id", "id", "topic", "number"];
const TEXT_NAMES: [&str; 5] = ["query", "text", "question", "title", "contents"];

pub struct Topic {
    pub id: String,
    pub text: String,
    pub line: u64,
}

/// Reads them all first, so that a fault in the file shows before any result does.
pub fn read(path: &Path, decoding: &Decoding) -> Result<Vec<Topic>> {
    let report = Report::without_bar();
    read_source(Source::open(path, &report)?, decoding, &report)
}

pub fn read_source(source: Source, decoding: &Decoding, report: &Report) -> Result<Vec<Topic>> {
    let mut lines = Lines::new(source, decoding)?;
    let is_json =
        Format::of_extension(lines.name()) == Some(Format::Jsonl) || starts_like_json(lines.preview()?.trim_start());
    let mut topics = if is_json { from_json(&mut lines)? } else { from_tsv(&mut lines)? };
    lines.note_repairs(report);
    let mut repairs = Repairs::default();
    for topic in &mut topics {
        if let Some(text) = repairs.strip_colours(&topic.text) {
            topic.text = text;
        }
    }
    repairs.note(report);
    let mut first_lines = HashMap::new();
    for Topic { id, line, .. } in &topics {
        if let Some(first) = first_lines.insert(id, line) {
            return Err(lines.fault_at(*line, format!("the id {} is also on line {first}", quoted(id))));
        }
    }
    if topics.is_empty() { Err(Failure::in_file(lines.name(), "holds no queries")) } else { Ok(topics) }
}

fn from_json(lines: &mut Lines) -> Result<Vec<Topic>> {
    let mut topics = Vec::new();
    for_each_record(lines, "each object must hold one query", |record, line| {
        let keys = record.keys();
        let under = |usual: &[&str]| {
            let found =
                find_usual(&keys, usual).ok_or_else(|| format!("no key is one of {}", listed(usual.to_vec())))?;
            let text = record.scalar(keys[found]).map(|text| String::from_utf8_lossy(&text).into_owned());
            text.ok_or_else(|| format!("the key {} holds no text", quoted(keys[found])))
        };
        topics.push(topic(&under(&ID_NAMES)?, under(&TEXT_NAMES)?, line)?);
        Ok(())
    })?;
    Ok(topics)
}

/// Without a header, a line is an id, a tab and the query.
fn from_tsv(lines: &mut Lines) -> Result<Vec<Topic>> {
    // Quotes make a phrase, unless a spreadsheet has put them around every cell, the first too.
    let quotes = if lines.preview()?.trim_start().starts_with('"') { Quotes::Paired } else { Quotes::Literal };
    let (mut rows, mut topics, mut columns) = (Rows::new(lines, Format::Tsv, Some(quotes))?, Vec::new(), None);
    while let Some(row) = rows.next_row()? {
        let cells = row.texts();
        let named = find_usual(&cells, &ID_NAMES).zip(find_usual(&cells, &TEXT_NAMES));
        if named.is_some() && (topics.is_empty() || named == columns) {
            columns = named;
            continue;
        }
        let found = match columns {
            Some((id, text)) => cells.get(id).zip(cells.get(text).map(|&text| text.to_owned())),
            None => cells.split_first().filter(|(_, rest)| !rest.is_empty()).map(|(id, rest)| (id, rest.join(" "))),
        };
        let unsplit = || format!("{} is not an id, a tab and a query", quoted(rows.lines.line()));
        let found = found.ok_or_else(unsplit).and_then(|(id, text)| topic(id, text, row.line));
        topics.push(found.map_err(|cause| rows.lines.fault_at(row.line, cause))?);
    }
    Ok(topics)
}

fn topic(id: &str, text: String, line: u64) -> Result<Topic, String> {
    match id.trim() {
        id if id.split_whitespace().count() == 1 => Ok(Topic { id: id.to_owned(), text, line }),
        _ => Err(format!("the id of a query must be one word, not {}", quoted(id))),
    }
}
