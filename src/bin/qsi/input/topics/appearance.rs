//! Telling the format of a file of topics by its name, or by how it starts.

use super::{Format, ID_NAMES, TEXT_NAMES, find, split_at_colon};
use crate::failure::Result;
use crate::input::appearance::starts_like_json;
use crate::input::format;
use crate::input::lines::Lines;
use crate::input::markup::Markup;
use crate::report::Report;

const LINES_LOOKED_AT: usize = 100;

pub fn choose(lines: &mut Lines, report: &Report) -> Result<Format> {
    let (name, named) = (lines.name().to_owned(), format::Format::of_extension(lines.name()));
    let text = lines.preview()?.trim_start();
    let whole_lines = text.rsplit_once('\n').map_or(text, |(whole, _)| whole);
    let rows: Vec<_> = whole_lines.lines().filter(|line| !is_empty_row(line)).take(LINES_LOOKED_AT).collect();
    let colon_splits = rows.iter().map(|row| split_at_colon(row).filter(|(id, _)| is_number(id)));
    let (format, title) = match named {
        Some(format::Format::Jsonl) => return Ok(Format::Jsonl),
        _ if starts_like_json(text) => return Ok(Format::Jsonl),
        _ if rows.iter().any(|row| starts_topic(row)) || text.starts_with('<') => return Ok(Format::Trec),
        Some(format::Format::Csv) => return Ok(Format::Csv),
        _ if rows.iter().any(|row| row.trim().contains('\t')) => return Ok(Format::Tsv),
        _ if rows.iter().any(|row| is_header(row)) => return Ok(Format::Csv),
        _ if have_ids(colon_splits) => (Format::Colon, "an id, a colon and a query on each line"),
        _ if have_ids(rows.iter().map(|row| row.split_once([',', ';']))) => (Format::Csv, "CSV"),
        _ => match doubt_about_ids(&rows) {
            Some(cause) => return Err(lines.fault(cause)),
            None => (Format::Lines, "a query on each line, numbered from 1"),
        },
    };
    report.note(format!("{}: read as {title}; see --queries-format", name.display()));
    Ok(format)
}

/// A spreadsheet saves an empty row as its separators.
pub fn is_empty_row(line: &str) -> bool {
    line.chars().all(|character| character.is_whitespace() || matches!(character, ',' | ';'))
}

/// Why `queries` cannot simply be numbered, if each starts with what may be its id.
pub fn doubt_about_ids(queries: &[&str]) -> Option<String> {
    let splits = queries.iter().map(|query| query.trim().split_once([' ', '|', ':', '\u{a0}']));
    (queries.len() > 1 && have_ids(splits)).then(|| {
        "each line starts with what may be an id or a word of the query; put a tab or a comma after an id, or pass \
         --queries-format lines"
            .to_owned()
    })
}

fn starts_topic(line: &str) -> bool {
    Markup::new(line.trim_start()).tags(0).next().is_some_and(|tag| tag.span.start == 0 && super::trec::is_topic(&tag))
}

fn is_header(line: &str) -> bool {
    let names: Vec<_> = line.split([',', ';']).map(|cell| cell.trim_matches([' ', '"'])).collect();
    find(&names, &ID_NAMES).and(find(&names, &TEXT_NAMES)).is_some()
}

fn is_number(text: &str) -> bool {
    text.trim().parse::<u64>().is_ok()
}

/// Whether each line was split after one word with a digit. In `1,000 ways` and `10:30 train` that is no id.
fn have_ids<'a>(splits: impl Iterator<Item = Option<(&'a str, &'a str)>>) -> bool {
    let Some(splits) = splits.collect::<Option<Vec<_>>>() else { return false };
    let is_digit = |character: char| character.is_ascii_digit();
    splits.iter().all(|(id, _)| id.split_whitespace().count() == 1 && id.contains(is_digit))
        && splits.iter().any(|(_, query)| !query.starts_with(is_digit))
}
