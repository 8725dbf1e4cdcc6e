//! Telling the format of a text file by how it starts.

use super::arguments::Arguments;
use super::format::{Format, extension};
use super::lines::Lines;
use super::{fields, trec};
use crate::failure::Result;
use crate::report::Report;

/// The format of a text file. What is inferred from the content is never inferred in silence.
pub fn choose(arguments: &Arguments, lines: &mut Lines, report: &Report) -> Result<Format> {
    if let Some(format) = arguments.format.or(Format::of_extension(lines.name())) {
        return Ok(format);
    }
    if trec::starts_like_trec(lines.preview()?) {
        let note = "read as TREC documents, which it looks like; --format lines reads it as plain text";
        report.note(format!("{}: {note}", lines.name().display()));
        return Ok(Format::Trec);
    }
    let Some((format, at_top)) = appearance(lines.preview()?.trim_start()) else { return Ok(Format::Lines) };
    let (title, option) = match format {
        Format::Jsonl => ("JSON Lines", "jsonl"),
        Format::Csv => ("CSV", "csv"),
        _ => ("TSV", "tsv"),
    };
    let named_text = extension(lines.name()).is_some_and(|extension| extension == "txt");
    let (chosen, note) = if !at_top {
        (Format::Lines, format!("plain text, though {title} seems to follow a title; see --format {option} and --skip"))
    } else if named_text && arguments.field_option().is_none() {
        (Format::Lines, format!("plain text, though it looks like {title}; see --format {option}"))
    } else {
        (format, format!("{title}, which it looks like; --format lines reads it as plain text"))
    };
    report.note(format!("{}: read as {note}", lines.name().display()));
    Ok(chosen)
}

/// The kind of records that start in the first few lines, if any, and whether they start in the very first.
fn appearance(mut text: &str) -> Option<(Format, bool)> {
    for line_number in 0..10 {
        let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
        let format = if starts_like_json(text) {
            Some(Format::Jsonl)
        } else if is_usual_header(line, &['\t']) || (line_number == 0 && starts_like_tsv(text)) {
            Some(Format::Tsv)
        } else {
            is_usual_header(line, &[',', ';']).then_some(Format::Csv)
        };
        if let Some(format) = format {
            return Some((format, line_number == 0));
        }
        text = rest.trim_start();
    }
    None
}

fn is_usual_header(line: &str, separators: &[char]) -> bool {
    fields::has_usual_names(line.split(separators).map(|cell| cell.trim_matches([' ', '"'])))
}

pub fn starts_like_json(text: &str) -> bool {
    let object = text.strip_prefix('[').map_or(text, str::trim_start);
    let key = object.strip_prefix('{').and_then(|members| members.trim_start().strip_prefix('"'));
    key.and_then(|key| key.split_once('"')).is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

/// Whether each of the first lines has a tab after something that could be an id.
fn starts_like_tsv(text: &str) -> bool {
    let whole_lines = text.rsplit_once('\n').map_or(text, |(whole, _)| whole);
    let mut lines = whole_lines.lines().filter(|line| !line.trim().is_empty()).take(100).peekable();
    let has_id = |line: &str| line.split_once('\t').is_some_and(|(id, _)| id.split_whitespace().count() == 1);
    lines.peek().is_some() && lines.all(has_id)
}
