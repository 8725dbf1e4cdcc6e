//! Rows of cells from TSV and CSV.
//!
//! TSV has two dialects. Spreadsheets quote a cell that holds a tab, a quote or a line break; collections such as
//! MS MARCO never quote, and their texts may start with a quote that is never closed. Unless the user says which it
//! is, each quote is read in the one way that gives whole rows, and it is an error if both do.

use super::format::Format;
use super::lines::{Lines, MAX_TEXT};
use crate::failure::{Failure, Result};

const MAX_COLUMNS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Quotes {
    Paired,
    Literal,
}

#[derive(Default)]
pub struct Row {
    /// The line on which the row starts.
    pub line: u64,
    text: String,
    ends: Vec<usize>,
}

impl Row {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn cell(&self, column: usize) -> &str {
        let start = column.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        self.text[start..self.ends[column]].trim()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.cell(column))
    }

    fn push_unquoted(&mut self, quoted: &str) {
        let mut pieces = quoted.split("\"\"");
        self.text.extend(pieces.next());
        self.text.extend(pieces.flat_map(|piece| ["\"", piece]));
    }
}

/// What ends the quoted text at the start of a piece of a line.
enum Closing {
    /// The quote at `quote` ends the text, and the cell ends at `cell_end`.
    Found {
        quote: usize,
        cell_end: usize,
    },
    /// A lone quote in the middle of a cell.
    Stray,
    Missing,
}

pub struct Rows<'a> {
    pub lines: &'a mut Lines,
    separator: char,
    quotes: Option<Quotes>,
    /// The cells in the first row.
    width: Option<usize>,
    /// The line of an unclosed quote that was read as text, while a later line could yet close it.
    doubt: Option<u64>,
}

impl<'a> Rows<'a> {
    pub fn new(lines: &'a mut Lines, format: Format, quotes: Option<Quotes>) -> Result<Self> {
        let (separator, quotes) = match format {
            Format::Csv => (first_separator(lines.preview()?), quotes.or(Some(Quotes::Paired))),
            _ => ('\t', quotes),
        };
        Ok(Self { lines, separator, quotes, width: None, doubt: None })
    }

    /// Reads the next row that is not empty; false at the end.
    pub fn read(&mut self, row: &mut Row) -> Result<bool> {
        while self.lines.advance_to_content()? {
            self.settle_doubt()?;
            self.split(row)?;
            if !row.text.trim_start().is_empty() {
                self.width.get_or_insert(row.len());
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn split(&mut self, row: &mut Row) -> Result<()> {
        row.line = self.lines.number();
        row.text.clear();
        row.ends.clear();
        let mut start = 0;
        loop {
            let end = match self.quoted_cell(start, row)? {
                Some(end) => end,
                None => {
                    let rest = &self.lines.line()[start..];
                    let length = rest.find(self.separator).unwrap_or(rest.len());
                    row.text.push_str(&rest[..length]);
                    start + length
                }
            };
            if row.len() == MAX_COLUMNS {
                return Err(self.lines.fault(format!("more than the limit of {MAX_COLUMNS} columns")));
            }
            row.ends.push(row.text.len());
            if end == self.lines.line().len() {
                return Ok(());
            }
            start = end + 1;
        }
    }

    /// If the cell at `start` is quoted, appends its text and returns its end in what is then the current line.
    fn quoted_cell(&mut self, start: usize, row: &mut Row) -> Result<Option<usize>> {
        let line = self.lines.line();
        let inside = line[start..].trim_start_matches(' ').strip_prefix('"');
        let Some(inside) = inside.filter(|_| self.quotes != Some(Quotes::Literal)) else { return Ok(None) };
        let (mut start, opened) = (line.len() - inside.len(), self.lines.number());
        if self.quotes.is_none() {
            match self.closing(inside) {
                Closing::Stray => return Ok(None),
                Closing::Missing if self.stands_alone()? => {
                    self.doubt = Some(opened);
                    return Ok(None);
                }
                _ => {}
            }
        }
        loop {
            let rest = &self.lines.line()[start..];
            match self.closing(rest) {
                Closing::Found { quote, cell_end } => {
                    row.push_unquoted(&rest[..quote]);
                    return Ok(Some(start + cell_end));
                }
                Closing::Stray => return Err(self.unclosed(opened)),
                Closing::Missing => row.push_unquoted(rest),
            }
            row.text.push('\n');
            start = 0;
            if row.text.len() > MAX_TEXT || !self.lines.advance()? {
                return Err(self.unclosed(opened));
            }
        }
    }

    fn closing(&self, text: &str) -> Closing {
        let mut searched = 0;
        while let Some(found) = text[searched..].find('"') {
            let quote = searched + found;
            if text[quote + 1..].starts_with('"') {
                searched = quote + 2;
                continue;
            }
            let after = text[quote + 1..].trim_start_matches(' ');
            return match after.is_empty() || after.starts_with(self.separator) {
                true => Closing::Found { quote, cell_end: text.len() - after.len() },
                false => Closing::Stray,
            };
        }
        Closing::Missing
    }

    /// Whether the current line and the next are whole rows if their quotes are text.
    fn stands_alone(&mut self) -> Result<bool> {
        let separator = self.separator;
        let cells = |line: &str| line.split(separator).count();
        let here = cells(self.lines.line());
        let width = self.width.unwrap_or(here.max(2));
        Ok(here >= width && self.lines.peek()?.is_none_or(|next| cells(next) >= width))
    }

    fn settle_doubt(&mut self) -> Result<()> {
        let Some(opened) = self.doubt else { return Ok(()) };
        match self.closing(self.lines.line()) {
            Closing::Missing => {}
            Closing::Stray => self.doubt = None,
            Closing::Found { .. } => {
                let cause = format!(
                    "a quote here may open a cell that ends on line {}, or be part of the text; \
                     pass --quotes paired or --quotes literal",
                    self.lines.number()
                );
                return Err(self.lines.fault_at(opened, cause));
            }
        }
        Ok(())
    }

    fn unclosed(&self, opened: u64) -> Failure {
        let cause = "a quote opens a cell, and no quote closes it; if it is part of the text, pass --quotes literal";
        self.lines.fault_at(opened, cause)
    }
}

/// Spreadsheets save "CSV" with the list separator of their locale.
fn first_separator(text: &str) -> char {
    let line = text.trim_start().split(['\n', '\r']).next().unwrap_or_default();
    let unquoted = line.split('"').step_by(2);
    unquoted.flat_map(str::chars).find(|character| matches!(character, ',' | ';' | '\t')).unwrap_or(',')
}
