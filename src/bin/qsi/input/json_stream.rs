//! The records of a JSON file: objects one after another, or in arrays.

use std::cell::RefCell;
use std::io::{self, BufReader, Read};

use serde_json::value::RawValue;

use super::decoding::line_ends;
use super::json_object::{Object, for_each_element};
use super::lines::{Lines, MAX_TEXT, too_long};
use crate::failure::{Failure, Result};

/// Calls `each` with every record, and the line on which it starts. Only one record is held at a time.
/// `advice` says what to do about text that is not JSON.
pub fn for_each_record(
    lines: &mut Lines,
    advice: &str,
    mut each: impl FnMut(&Object, u64) -> Result<(), String>,
) -> Result<()> {
    let has_arrays = lines.preview()?.trim_start().starts_with('[');
    let (mut records, mut last_record_end) = (0u64, None);
    let mut add_from = |line: u64, record: &RawValue, lines: &Lines| {
        records += 1;
        let added = Object::parse(record).and_then(|object| each(&object, line));
        added.map_err(|cause| lines.fault_at(line, format!("record {records}: {cause}")))
    };
    // The parser takes a whole line much faster than a stream, which it reads a byte at a time.
    let mut given = lines.piece().len();
    if !has_arrays {
        while advance_to_short_line(lines)? {
            let Ok(record) = serde_json::from_str(lines.piece()) else { break };
            add_from(lines.number(), record, lines)?;
            last_record_end = Some(lines.number());
        }
        given = 0;
    }
    let feed = RefCell::new(Feed { given, lines, record_length: 0, last_record_end });
    let mut add = |record: Box<RawValue>| {
        let Feed { lines, record_length, last_record_end, .. } = &mut *feed.borrow_mut();
        (*record_length, *last_record_end) = (0, Some(lines.number()));
        add_from(lines.number() - line_ends(record.get()), &record, lines)
    };
    let invalid = |cause| feed.borrow().explain(cause, advice);
    let mut parser = serde_json::Deserializer::from_reader(BufReader::new(SharedFeed(&feed)));
    if !has_arrays {
        return parser.into_iter().try_for_each(|record| add(record.map_err(invalid)?));
    }
    loop {
        for_each_element(&mut parser, &mut add, invalid)?;
        match parser.end() {
            Err(more) if more.is_syntax() => {}
            end => return end.map_err(invalid),
        }
    }
}

/// Moves to the next line, or to the start of it if it is long. Says whether that is all of it.
fn advance_to_short_line(lines: &mut Lines) -> Result<bool> {
    let mut seen = 0;
    lines.advance_to("a record", |text| {
        seen += text.len();
        memchr::memchr(b'\n', text).map(|at| at + 1).or((seen > MAX_TEXT / 16).then_some(text.len()))
    })?;
    Ok(lines.piece().ends_with('\n'))
}

/// Gives the parser at most one line at a time, so that the current line is the one that it has reached.
struct Feed<'a> {
    lines: &'a mut Lines,
    /// The bytes of the current piece that the parser has.
    given: usize,
    record_length: usize,
    last_record_end: Option<u64>,
}

impl Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        // One line may hold a whole array, so a piece also ends with the block.
        let end_in = |text: &[u8]| Some(memchr::memchr(b'\n', text).map_or(text.len(), |at| at + 1));
        while self.given == self.lines.piece().len() {
            self.given = 0;
            if !self.lines.advance_to("a record", end_in)? {
                break;
            }
        }
        if self.record_length > MAX_TEXT {
            return Err(self.lines.fault(too_long("a record")));
        }
        let length = (&self.lines.piece().as_bytes()[self.given..]).read(buffer)?;
        self.given += length;
        self.record_length += length;
        Ok(length)
    }

    fn explain(&self, cause: serde_json::Error, advice: &str) -> Failure {
        if cause.is_io() {
            return io::Error::from(cause).into();
        }
        if cause.is_eof() {
            return self.lines.fault_at(self.lines.number() - 1, "the file ends inside a record or an array");
        }
        let place = format!(" at line {} column {}", cause.line(), cause.column());
        let cause = cause.to_string().replace(&place, &format!(" at byte {}", cause.column()));
        self.lines.fault(match self.last_record_end {
            Some(line) => format!("invalid JSON: {cause}; the last whole record ends on line {line}"),
            None => format!("invalid JSON: {cause}; {advice}"),
        })
    }
}

/// The parser never gives its reader back, and the feed must be told of each record.
struct SharedFeed<'a, 'b>(&'a RefCell<Feed<'b>>);

impl Read for SharedFeed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().read(buffer).map_err(|failure| io::Error::other(failure.to_string()))
    }
}
