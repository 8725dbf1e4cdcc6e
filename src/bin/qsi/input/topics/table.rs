//! Topics as the rows of TSV or CSV. Without a header, a row is an id and a query, or just a query.

use super::appearance::doubt_about_ids;
use super::{Format, ID_NAMES, TEXT_NAMES, Topic, find, text_places};
use crate::failure::Result;
use crate::input::format;
use crate::input::lines::Lines;
use crate::input::rows::{Quotes, Row, Rows};
use crate::print::{counted, quoted};

pub fn read(lines: &mut Lines, format: Format, chosen: &[String]) -> Result<Vec<Topic>> {
    // In TSV, quotes are part of the query, unless a spreadsheet has put them around every cell, the first too.
    let is_quoted = format == Format::Csv || lines.preview()?.trim_start().starts_with('"');
    let (format, separator) =
        if format == Format::Csv { (format::Format::Csv, "a comma") } else { (format::Format::Tsv, "a tab") };
    let mut reader = Rows::new(lines, format, Some(if is_quoted { Quotes::Paired } else { Quotes::Literal }))?;
    let mut rows = std::iter::from_fn(|| reader.next_row().transpose()).collect::<Result<Vec<_>>>()?;
    let Some(first) = rows.first() else { return Ok(Vec::new()) };
    let columns = Columns::of(first, &rows, chosen).map_err(|cause| lines.fault_at(first.line, cause))?;
    if columns.has_header {
        let header = first.cells.clone();
        rows.retain(|row| row.cells != header);
    }
    let topic = |(row, number): (&Row, u64)| {
        let text = columns.text_of(row, separator);
        let id = columns.id.and_then(|place| row.cells.get(place).cloned()).unwrap_or_else(|| number.to_string());
        text.and_then(|text| Topic::new(&id, text, row.line)).map_err(|cause| lines.fault_at(row.line, cause))
    };
    rows.iter().zip(1..).map(topic).collect()
}

struct Columns {
    has_header: bool,
    /// Without one, the queries are numbered from 1.
    id: Option<usize>,
    text: Vec<usize>,
    /// If the last column is a text, it takes the rest of its row.
    width: usize,
}

/// The cells, less empty ones at the end.
fn width_of(row: &Row) -> usize {
    row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

impl Columns {
    fn of(first: &Row, rows: &[Row], chosen: &[String]) -> Result<Self, String> {
        let (names, width) = (first.texts(), width_of(first));
        let (id, has_digit) = (find(&names, &ID_NAMES), names[0].contains(|any: char| any.is_ascii_digit()));
        if !chosen.is_empty() || (!has_digit && (id.is_some() || find(&names, &TEXT_NAMES).is_some())) {
            let other =
                (0..2).find(|&place| Some(place) != id).filter(|_| width == 2 && chosen.is_empty() && id.is_some());
            let text =
                other.map_or_else(|| text_places(&names[..width], chosen, &TEXT_NAMES), |other| Ok(vec![other]))?;
            return Ok(Self { has_header: true, id: id.or((!text.contains(&0)).then_some(0)), text, width });
        }
        if rows.iter().any(|row| width_of(row) > 1) {
            return Ok(Self { has_header: false, id: Some(0), text: vec![1], width: 2 });
        }
        let queries: Vec<_> = rows.iter().map(|row| row.cells[0].as_str()).collect();
        doubt_about_ids(&queries).map_or(Ok(Self { has_header: false, id: None, text: vec![0], width: 1 }), Err)
    }

    fn text_of(&self, row: &Row, separator: &str) -> Result<String, String> {
        if self.text.iter().chain(&self.id).any(|&place| place >= row.cells.len()) {
            return Err(format!("{} is not an id, {separator} and a query", quoted(&row.rest(0))));
        }
        if width_of(row) > self.width && !self.text.contains(&(self.width - 1)) {
            let found = counted(width_of(row) as u64, "column");
            return Err(format!("{found}, where the header has {}; quote a cell that holds a separator", self.width));
        }
        let text = |&place: &usize| if place + 1 == self.width { row.rest(place) } else { row.cells[place].clone() };
        Ok(self.text.iter().map(text).collect::<Vec<_>>().join("\n"))
    }
}
