//! Documents from the rows of a table: whether it has a header, and which columns hold the id and the text.

use std::borrow::Cow;

use super::fields::{self, ID_NAMES, TEXT_NAMES, TITLE};
use super::format::Format;
use super::lines::Lines;
use super::rows::{Row, Rows};
use super::{Arguments, Reader};
use crate::failure::Result;
use crate::print::{counted, listed, quoted};
use crate::report::Tally;

pub fn read(reader: &mut Reader, lines: &mut Lines, format: Format) -> Result<()> {
    let (arguments, report, name) = (reader.arguments, reader.report, lines.name().to_owned());
    let (mut rows, documents_before) = (Rows::new(lines, format, arguments.quotes)?, reader.documents);
    let Some(first) = rows.next_row()? else { return Ok(()) };
    let (names, mut next) = (first.texts(), rows.next_row()?);
    let at_first = |cause| rows.lines.fault_at(first.line, cause);
    let header = find_header(arguments, &names, next.as_ref()).map_err(at_first)?;
    let columns = Columns::choose(arguments, &names, header != Header::Absent).map_err(at_first)?;
    if header == Header::Likely {
        report.note(format!("{}: line {} was read as the header; see --no-header", name.display(), first.line));
    }

    let (mut textless, mut repeated, mut has_letters) = (Tally::default(), Tally::default(), false);
    let mut add = |row: &Row, lines: &Lines| {
        let (texts, id) = columns.extract(row).map_err(|cause| lines.fault_at(row.line, cause))?;
        if texts.iter().all(|text| text.trim_start().is_empty()) {
            textless.add(row.line);
        }
        has_letters = has_letters || texts.iter().any(|text| text.contains(char::is_alphabetic));
        reader.add(&texts, id.map(str::as_bytes)).map_err(|cause| lines.fault_at(row.line, cause))
    };
    if header == Header::Absent {
        add(&first, rows.lines)?;
    }
    while let Some(row) = next {
        if header != Header::Absent && row.cells == first.cells {
            repeated.add(row.line);
        } else if !arguments.header && !arguments.no_header && fields::has_usual_names(row.texts().into_iter()) {
            let advice = format!("pass --skip {} to start here, or else --header or --no-header", row.line - 1);
            return Err(rows.lines.fault_at(row.line, format!("looks like a header, below other rows; {advice}")));
        } else {
            add(&row, rows.lines)?;
        }
        next = rows.next_row()?;
    }

    if columns.is_text_guessed {
        let (column, all) = (quoted(names[columns.text[0]]), listed(names.iter().copied()));
        if !has_letters && reader.documents > documents_before {
            let cause = format!("found no text column among [{all}]: {column} has no words; choose one with --text");
            return Err(rows.lines.fault_at(first.line, cause));
        }
        report.note(format!("{}: found no text column by name, and took {column}; see --text", name.display()));
    }
    textless.note(report, &name, "row", "with no text, kept as empty");
    repeated.note(report, &name, "repeated header", "skipped");
    let unused = (0..columns.width).filter(|at| !columns.text.contains(at) && columns.id != Some(*at));
    let unused = listed(unused.map(|at| names[at]));
    if header != Header::Absent && arguments.text.is_empty() && !unused.is_empty() {
        report.note(format!("{}: columns not indexed: {unused}; see --text and --id", name.display()));
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Header {
    Absent,
    Likely,
    Certain,
}

fn words(cell: &str) -> usize {
    cell.split_whitespace().count()
}

fn find_header(arguments: &Arguments, first: &[&str], second: Option<&Row>) -> Result<Header, String> {
    let by_name = arguments.text.iter().chain(&arguments.id).any(|field| field.parse::<usize>().is_err());
    if arguments.no_header {
        return Ok(Header::Absent);
    }
    // How many of the two, the id and the text, have a usual name in the first row.
    let usual = [&ID_NAMES[..], &TEXT_NAMES].iter().filter(|names| fields::find_usual(first, names).is_some()).count();
    if arguments.header || by_name || usual == 2 {
        return Ok(Header::Certain);
    }
    // Ids nearly always have a digit, and column names are short and seldom do.
    let has_digit = |cell: &str| cell.contains(|character: char| character.is_ascii_digit());
    let short = first.iter().all(|cell| words(cell) <= 3);
    let odd_one_out = !first.iter().any(|cell| has_digit(cell)) && second.is_some_and(|row| has_digit(&row.cells[0]));
    match usual {
        1 if short && !has_digit(first[0]) => Ok(Header::Likely),
        _ if short && first.len() > 1 && (usual == 1 || odd_one_out) => Err(format!(
            "[{}] may be a header or a document; pass --header or --no-header, or --skip 1 for a title",
            listed(first.iter().copied())
        )),
        _ => Ok(Header::Absent),
    }
}

struct Columns {
    id: Option<usize>,
    text: Vec<usize>,
    /// Whether the header names the text in an unusual way, and it was taken for want of another column.
    is_text_guessed: bool,
    /// The cells of the first row, less empty ones at its end.
    width: usize,
}

impl Columns {
    fn choose(arguments: &Arguments, first: &[&str], header: bool) -> Result<Self, String> {
        let filled = first.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let width = if header { filled } else { filled.max(first.len().min(2)) };
        let names = if header { &first[..width] } else { &[] };
        let choices = match header {
            true => format!("the columns are {}", listed(names.iter().copied())),
            false => format!("the row has {}, numbered from 1", counted(first.len() as u64, "column")),
        };
        let find = |field: &String| {
            let numbered = field.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let found = fields::find(names, field).or(numbered.filter(|&at| at < first.len()));
            found.ok_or_else(|| format!("there is no column {}; {choices}", quoted(field)))
        };

        let id = arguments.id.as_ref().map(find).transpose()?.or(fields::find_id(names));
        let mut text = arguments.text.iter().map(find).collect::<Result<Vec<_>, _>>()?;
        let usual_text = fields::find_usual(names, &TEXT_NAMES);
        let is_text_guessed = header && text.is_empty() && usual_text.is_none();
        if text.is_empty() {
            // A title is searched too, unless it is one of only two columns, and so the id.
            text.extend(
                fields::find(names, TITLE).filter(|&title| usual_text.is_some() && width > 2 && id != Some(title)),
            );
            text.push(match (usual_text, width) {
                (Some(usual), _) => usual,
                // The first cell has more words than the second, so the columns may be the wrong way round.
                (None, 2) if id.is_none() && !header && (1..words(first[0])).contains(&words(first[1])) => {
                    let advice = "pass --text 1 if it is the text, or --text 2 if it is an id";
                    return Err(format!("{} is in the place of the id; {advice}", quoted(first[0])));
                }
                (None, 2) => usize::from(id != Some(1)),
                (None, 1) => {
                    return Err(format!(
                        "{} is one column, not an id and a text; pass --skip 1 if it is a title, --format csv if \
                         commas or semicolons part the columns, or --format lines for plain text",
                        quoted(first[0])
                    ));
                }
                (None, _) => {
                    return Err(format!("it is not clear which column holds the text; {choices}; choose with --text"));
                }
            });
        }
        // With no id by name, it is the first column or the other of two. A wider table with a header has none.
        let unnamed_id = match header && width > 2 {
            true => None,
            false => (0..width.min(2)).find(|at| !text.contains(at)).filter(|&at| at == 0 || width == 2),
        };
        let id = id.or(unnamed_id).filter(|_| !arguments.no_id);
        let width = text.iter().chain(&id).fold(width, |width, at| width.max(at + 1));
        Ok(Self { id, text, is_text_guessed, width })
    }

    /// The row's text in each chosen column, and its id.
    fn extract<'a>(&self, row: &'a Row) -> Result<(Vec<Cow<'a, str>>, Option<&'a str>), String> {
        // Separators in a text that ends its row are no danger: there is no column for the rest to spill into.
        let ends_in_text = self.text.contains(&(self.width - 1));
        let too_few = self.text.iter().chain(&self.id).any(|&at| at >= row.cells.len());
        if too_few || (!ends_in_text && row.cells.iter().skip(self.width).any(|cell| !cell.is_empty())) {
            return Err(format!(
                "{}, where the first row has {}; quote a cell that holds a separator or a line break, and see --quotes",
                counted(row.cells.len() as u64, "column"),
                self.width
            ));
        }
        let text = |&at: &usize| match at + 1 == self.width && row.cells.len() > self.width {
            true => row.rest(at).into(),
            false => row.cells[at].as_str().into(),
        };
        match self.id.map(|at| (at + 1, row.cells[at].as_str())) {
            Some((number, "")) => Err(format!("no id in column {number}; choose a column with --id, or pass --no-id")),
            id => Ok((self.text.iter().map(text).collect(), id.map(|(_, id)| id))),
        }
    }
}
