//! Rows of cells from TSV and CSV.
//!
//! TSV has two dialects. Spreadsheets quote a cell that holds a tab, a quote or a line break; collections such as
//! MS MARCO never quote, and their texts may start with a quote that is never closed. Unless the user says which it
//! is, each line is read in the one way that gives whole rows, and it is an error if both do.

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::format::Format;
use super::lines::{Lines, MAX_TEXT};
use crate::failure::Result;

const MAX_COLUMNS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Quotes {
    Paired,
    Literal,
}

pub struct Row {
    /// The line on which the row starts.
    pub line: u64,
    pub cells: Vec<String>,
    /// The places of the cells that only a comma between two digits parts from the cell before, as in `1,000`.
    within_numbers: Vec<usize>,
}

impl Row {
    /// The cells from `first` on, as the one text that they were before its separators cut it.
    pub fn rest(&self, first: usize) -> String {
        let mut text = self.cells[first].clone();
        for (place, cell) in self.cells.iter().enumerate().skip(first + 1) {
            text.push(if self.within_numbers.binary_search(&place).is_ok() { ',' } else { '\n' });
            text.push_str(cell);
        }
        text
    }

    pub fn texts(&self) -> Vec<&str> {
        self.cells.iter().map(String::as_str).collect()
    }
}

pub struct Rows<'a> {
    pub lines: &'a mut Lines,
    quotes: Option<Quotes>,
    paired: csv_core::Reader,
    separator: u8,
    /// The cells in the first row.
    width: Option<usize>,
    /// The line of an unclosed quote that was read as text, while a later line could yet close it.
    doubt: Option<u64>,
}

impl<'a> Rows<'a> {
    pub fn new(lines: &'a mut Lines, format: Format, quotes: Option<Quotes>) -> Result<Self> {
        let (separator, quotes) = match format {
            Format::Csv => (first_separator(lines.preview()?), quotes.or(Some(Quotes::Paired))),
            _ => (b'\t', quotes),
        };
        let paired = ReaderBuilder::new().delimiter(separator).build();
        Ok(Self { lines, quotes, paired, separator, width: None, doubt: None })
    }

    /// The next row that is not empty.
    pub fn next_row(&mut self) -> Result<Option<Row>> {
        while self.lines.advance_to_content()? {
            self.settle_doubt()?;
            let (line, Draft { cells, within_numbers, .. }) = (self.lines.number(), self.read_cells()?);
            let row = Row { line, cells, within_numbers };
            if row.cells.len() > MAX_COLUMNS {
                return Err(self.lines.fault(format!("more than the limit of {MAX_COLUMNS} columns")));
            }
            if row.cells.iter().any(|cell| !cell.is_empty()) {
                self.width.get_or_insert(row.cells.len());
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    fn read_cells(&mut self) -> Result<Draft> {
        if !self.lines.piece().contains('"') {
            return Ok(Draft::literal(self.lines.line(), self.separator));
        }
        let opened = self.lines.number();
        let mut row = Draft::begin(&mut self.paired, self.lines.piece());
        let quotes = self.quotes;
        let is_literal = match quotes {
            Some(quotes) => quotes == Quotes::Literal,
            None if row.is_open && self.stands_alone()? => {
                self.doubt = Some(opened);
                true
            }
            None => row.has_stray_quote,
        };
        if is_literal {
            return Ok(Draft::literal(self.lines.line(), self.separator));
        }
        while row.is_open && row.length <= MAX_TEXT && self.lines.advance()? {
            row.extend(&mut self.paired, self.lines.piece());
        }
        if row.is_open || row.has_stray_quote {
            let cause =
                "a quote opens a cell, and no quote closes it; if it is part of the text, pass --quotes literal";
            return Err(self.lines.fault_at(opened, cause));
        }
        Ok(row)
    }

    /// Whether the current line and the next are whole rows of TSV if their quotes are text.
    fn stands_alone(&mut self) -> Result<bool> {
        let cells = |line: &str| line.split('\t').count();
        let here = cells(self.lines.line());
        let width = self.width.unwrap_or(here.max(2));
        Ok(here >= width && self.lines.preview()?.lines().next().is_none_or(|next| cells(next) >= width))
    }

    fn settle_doubt(&mut self) -> Result<()> {
        let Some(opened) = self.doubt else { return Ok(()) };
        let mut row = Draft::begin(&mut self.paired, "\"");
        row.extend(&mut self.paired, self.lines.piece());
        if row.has_stray_quote {
            self.doubt = None;
        } else if !row.cells.is_empty() {
            let cause = format!(
                "a quote here may open a cell that ends on line {}, or be part of the text; \
                 pass --quotes paired or --quotes literal",
                self.lines.number()
            );
            return Err(self.lines.fault_at(opened, cause));
        }
        Ok(())
    }
}

/// A row that is being parsed. It is fed to the core of the `csv` crate, because that crate's own reader has no limit
/// on a row, and lets a quote that is never closed swallow the rows below it.
#[derive(Default)]
struct Draft {
    cells: Vec<String>,
    within_numbers: Vec<usize>,
    /// The cell that has not ended yet, as it is written and as it is read.
    written: Vec<u8>,
    read: Vec<u8>,
    length: usize,
    /// The last line ended inside quotes.
    is_open: bool,
    /// A quoted cell went on after its closing quote.
    has_stray_quote: bool,
}

impl Draft {
    /// A line whose quotes, if it has any, are text.
    fn literal(line: &str, separator: u8) -> Self {
        let (mut row, mut start) = (Self::default(), 0);
        for end in memchr::memchr_iter(separator, line.as_bytes()).chain([line.len()]).take(MAX_COLUMNS + 1) {
            if is_within_number(line.as_bytes().split_at(start)) {
                row.within_numbers.push(row.cells.len());
            }
            row.cells.push(line[start..end].trim().to_owned());
            start = end + 1;
        }
        row
    }

    fn begin(parser: &mut csv_core::Reader, line: &str) -> Self {
        let mut row = Self::default();
        parser.reset();
        row.extend(parser, line);
        row
    }

    fn extend(&mut self, parser: &mut csv_core::Reader, line: &str) {
        let (mut rest, mut output) = (line.as_bytes(), vec![0; line.len()]);
        self.length += line.len();
        while !rest.is_empty() && self.cells.len() <= MAX_COLUMNS {
            if self.written.is_empty() && rest[0] == b' ' {
                rest = &rest[1..];
                continue;
            }
            let (outcome, taken, given) = parser.read_field(rest, &mut output);
            self.written.extend(&rest[..taken]);
            self.read.extend(&output[..given]);
            rest = &rest[taken..];
            self.is_open = !matches!(outcome, ReadFieldResult::Field { .. });
            if !self.is_open {
                if is_within_number((&self.written, rest)) {
                    self.within_numbers.push(self.cells.len() + 1);
                }
                self.end_cell();
            }
        }
    }

    fn end_cell(&mut self) {
        let quotes = |text: &[u8]| memchr::memchr_iter(b'"', text).count();
        let without_separator = self.written[..self.written.len() - 1].trim_ascii_end();
        // A cell that is quoted well has a quote at each end, and two for each quote in its text.
        let is_quoted_well =
            || without_separator.ends_with(b"\"") && quotes(&self.written) == 2 + 2 * quotes(&self.read);
        self.has_stray_quote |= self.written.starts_with(b"\"") && !is_quoted_well();
        // The parser has removed only ASCII from text.
        self.cells.push(str::from_utf8(&self.read).unwrap_or_default().trim().to_owned());
        self.written.clear();
        self.read.clear();
    }
}

/// Whether a cell that starts between these two texts is parted from the last only by the comma of a number.
fn is_within_number(before_and_after: (&[u8], &[u8])) -> bool {
    matches!(before_and_after, ([.., b'0'..=b'9', b','], [b'0'..=b'9', ..]))
}

/// Spreadsheets save "CSV" with the list separator of their locale.
fn first_separator(text: &str) -> u8 {
    let line = text.trim_start().lines().next().unwrap_or_default();
    let unquoted = line.split('"').step_by(2);
    unquoted.flat_map(str::bytes).find(|byte| b",;\t".contains(byte)).unwrap_or(b',')
}
