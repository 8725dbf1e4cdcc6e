//! The queries of an experiment, each with its id.

mod appearance;
mod table;
mod trec;

use std::collections::HashMap;
use std::path::Path;

use super::decoding::Decoding;
use super::json_stream::for_each_record;
use super::lines::Lines;
use super::repairs::Repairs;
use super::source::Source;
use crate::failure::{Failure, Result};
use crate::print::{listed, quoted};
use crate::report::Report;

const ID_NAMES: [&str; 7] = ["qid", "query_id", "topic_id", "id", "topic", "number", "num"];
const TEXT_NAMES: [&str; 5] = ["query", "text", "question", "title", "contents"];

#[derive(clap::Args, Default)]
#[group(id = "topics")]
pub struct Arguments {
    /// The format of --queries [default: by the name of the file, or by how it starts]
    #[arg(long, value_name = "FORMAT", requires = "queries")]
    pub queries_format: Option<Format>,
    /// The elements, keys or columns of --queries that make a query, such as title,desc [default: the title or query]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', requires = "queries")]
    pub query_fields: Vec<String>,
    #[command(flatten)]
    pub decoding: Decoding,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// TREC's topics, in SGML or XML
    Trec,
    #[value(alias = "json")]
    Jsonl,
    Tsv,
    Csv,
    /// An id, a colon and a query on each line
    Colon,
    /// A query on each line, numbered from 1
    Lines,
}

pub struct Topic {
    pub id: String,
    pub text: String,
    pub line: u64,
}

impl Topic {
    fn new(id: &str, text: String, line: u64) -> Result<Self, String> {
        match id.trim() {
            id if id.split_whitespace().count() == 1 => Ok(Self { id: id.to_owned(), text, line }),
            _ => Err(format!("the id of a query must be one word, not {}; see --queries-format", quoted(id))),
        }
    }
}

/// Reads them all first, so that a fault in the file shows before any result does.
pub fn read(path: &Path, arguments: &Arguments) -> Result<Vec<Topic>> {
    let report = Report::without_bar();
    read_source(Source::open(path, &report)?, arguments, &report)
}

pub fn read_source(source: Source, arguments: &Arguments, report: &Report) -> Result<Vec<Topic>> {
    let (mut lines, chosen) = (Lines::new(source, &arguments.decoding)?, &arguments.query_fields[..]);
    let format = arguments.queries_format.map_or_else(|| appearance::choose(&mut lines, report), Ok)?;
    let mut topics = match format {
        Format::Trec => trec::read(&mut lines, chosen)?,
        Format::Jsonl => from_json(&mut lines, chosen)?,
        Format::Tsv | Format::Csv => table::read(&mut lines, format, chosen)?,
        _ if !chosen.is_empty() => return Err(Failure::in_file(lines.name(), "has no fields for --query-fields")),
        Format::Colon | Format::Lines => from_lines(&mut lines, format)?,
    };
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

/// The place among `names` of the first of `wanted` that is there. `Query ID`, `query-id` and `query_id` are alike.
fn find(names: &[&str], wanted: &[&str]) -> Option<usize> {
    let bare = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    wanted.iter().find_map(|wanted| names.iter().position(|name| bare(name) == bare(wanted)))
}

/// The places among `names` of the fields that make the query: those `chosen`, or else the first of `usual`.
fn text_places(names: &[&str], chosen: &[String], usual: &[&str]) -> Result<Vec<usize>, String> {
    let there_are = || format!("among [{}]", listed(names.iter().copied()));
    if chosen.is_empty() {
        let advice = || format!("none of {} is {}; choose with --query-fields", listed(usual.to_vec()), there_are());
        return Ok(vec![find(names, usual).ok_or_else(advice)?]);
    }
    let place = |name: &String| find(names, &[name]).ok_or_else(|| format!("{} is not {}", quoted(name), there_are()));
    chosen.iter().map(place).collect()
}

fn from_json(lines: &mut Lines, chosen: &[String]) -> Result<Vec<Topic>> {
    let mut topics = Vec::new();
    for_each_record(lines, "each object must hold one query", |record, line| {
        let keys = record.keys();
        let text_at = |place: usize| {
            let text = record.scalar(keys[place]).map(|text| String::from_utf8_lossy(&text).into_owned());
            text.ok_or_else(|| format!("the key {} holds no text", quoted(keys[place])))
        };
        let id = find(&keys, &ID_NAMES).ok_or_else(|| format!("no key is one of {}", listed(ID_NAMES.to_vec())))?;
        let texts: Result<Vec<_>, _> = text_places(&keys, chosen, &TEXT_NAMES)?.into_iter().map(text_at).collect();
        topics.push(Topic::new(&text_at(id)?, texts?.join("\n"), line)?);
        Ok(())
    })?;
    Ok(topics)
}

fn from_lines(lines: &mut Lines, format: Format) -> Result<Vec<Topic>> {
    let mut topics = Vec::new();
    while lines.advance()? {
        let (text, number) = (lines.line().trim(), (topics.len() + 1).to_string());
        let is_header = topics.is_empty() && find(&[text], &["query", "queries", "question"]).is_some();
        if appearance::is_empty_row(text) || is_header {
            continue;
        }
        let split = if format == Format::Colon { split_at_colon(text) } else { Some((&*number, text)) };
        let split = split.ok_or_else(|| format!("{} is not an id, a colon and a query", quoted(text)));
        let topic = split.and_then(|(id, text)| Topic::new(id, text.to_owned(), lines.number()));
        topics.push(topic.map_err(|cause| lines.fault(cause))?);
    }
    Ok(topics)
}

/// TREC's Million Query track has `id:query`, and also `id:priority:query` with priorities from 1 to 4.
fn split_at_colon(line: &str) -> Option<(&str, &str)> {
    let (id, rest) = line.split_once(':')?;
    Some((id, if let [b'1'..=b'4', b':', ..] = rest.as_bytes() { &rest[2..] } else { rest }))
}
