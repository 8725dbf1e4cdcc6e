//! Decoded lines. This is the one place that knows of encodings, byte-order marks and line ends.

use std::fmt::Display;
use std::io::BufRead;
use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use super::format;
use super::source::Source;
use crate::failure::{Failure, Result};
use crate::print::counted;
use crate::report::Report;

/// The most bytes, as UTF-8, in a line, a row or a file that is one document.
pub const MAX_TEXT: usize = 64 << 20;

#[derive(clap::Args, Default)]
pub struct Decoding {
    /// Encoding of files with no byte-order mark, such as windows-1252, shift_jis or utf-16le [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
    /// Replace invalid bytes and cut over-long words, instead of stopping
    #[arg(long)]
    pub lossy: bool,
}

fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let spellings = [label.to_owned(), label.replace(['-', '_'], "")];
    let known = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    known.ok_or("expected a label of the WHATWG Encoding Standard, such as windows-1252, shift_jis or utf-16le")
}

/// Lines that share something worth a note.
#[derive(Default)]
pub struct Tally {
    count: u64,
    first_line: u64,
}

impl Tally {
    pub fn add(&mut self, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += 1;
    }

    pub fn note(&self, report: &Report, path: &Path, noun: &str, fate: &str) {
        if self.count > 0 {
            let place = if self.count == 1 { "line" } else { "first at line" };
            let (path, things) = (path.display(), counted(self.count, noun));
            report.note(format!("{path}: {things} ({place} {}) {fate}", self.first_line));
        }
    }
}

#[derive(PartialEq)]
enum State {
    Open,
    Ended,
    /// The text stops at bytes that cannot be decoded. The lines before them are handed out first.
    Malformed,
}

pub struct Lines {
    name: PathBuf,
    reader: Box<dyn BufRead>,
    decoder: Decoder,
    lossy: bool,
    state: State,
    text: String,
    /// The current line in `text`, without its line end.
    line: Range<usize>,
    /// Where in `text` the following line starts.
    next: usize,
    number: u64,
    replaced: Tally,
    lone_returns: Tally,
}

impl Lines {
    pub fn new(source: Source, decoding: &Decoding) -> Result<Self> {
        let name = source.name.clone();
        if let Some(reason) = format::why_not_text(source.head(), decoding.encoding.is_some()) {
            return Err(Failure::in_file(&name, reason));
        }
        Ok(Self {
            name,
            reader: source.into_reader(),
            // A byte-order mark overrules the encoding, and is dropped.
            decoder: decoding.encoding.unwrap_or(UTF_8).new_decoder(),
            lossy: decoding.lossy,
            state: State::Open,
            text: String::new(),
            line: 0..0,
            next: 0,
            number: 0,
            replaced: Tally::default(),
            lone_returns: Tally::default(),
        })
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// The number of the current line, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn line(&self) -> &str {
        // Files joined with `cat` have a byte-order mark at each seam.
        self.text[self.line.clone()].trim_start_matches('\u{feff}')
    }

    pub fn is_blank(&self) -> bool {
        // Old DOS programs end a file with Ctrl-Z.
        self.line().chars().all(|character| character.is_whitespace() || character == '\x1a')
    }

    pub fn fault(&self, cause: impl Display) -> Failure {
        self.fault_at(self.number, cause)
    }

    pub fn fault_at(&self, line: u64, cause: impl Display) -> Failure {
        Failure::new(format!("{}: line {line}: {cause}", self.name.display()))
    }

    /// Moves to the next line; false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        self.line = self.next..self.next;
        let Some(length) = self.measure_next()? else { return Ok(false) };
        self.number += 1;
        self.line = self.next..self.next + length;
        self.next = self.line.end;
        match self.text.as_bytes()[self.next..] {
            [] => {}
            [b'\r', b'\n', ..] => self.next += 2,
            [end, ..] => {
                self.next += 1;
                if end == b'\r' {
                    self.lone_returns.add(self.number);
                }
            }
        }
        Ok(true)
    }

    /// Moves to the next line that is not blank.
    pub fn advance_to_content(&mut self) -> Result<bool> {
        while self.advance()? {
            if !self.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes, in place of a line, the text up to where `end_in` finds an end, or else all that is left. `end_in` sees
    /// each byte once, a block at a time. Returns whether it found one, and the line where its content starts.
    pub fn advance_to(&mut self, mut end_in: impl FnMut(&[u8]) -> Option<usize>) -> Result<(bool, u64)> {
        self.line = self.next..self.next;
        let mut length = 0;
        let found = loop {
            let unseen = &self.text.as_bytes()[self.next + length..];
            let end = end_in(unseen);
            length += end.unwrap_or(unseen.len());
            if length > MAX_TEXT {
                let cause = format!("a record from here on is longer than the limit of {} MiB", MAX_TEXT >> 20);
                return Err(self.fault_at(self.number + 1, cause));
            }
            if end.is_some() || !self.decode_block()? {
                break end.is_some();
            }
        };
        (self.line, self.next) = (self.next..self.next + length, self.next + length);
        let piece = self.line();
        let first_line = self.number + 1 + line_ends(&piece[..piece.len() - piece.trim_start().len()]);
        self.number += line_ends(piece);
        Ok((found, first_line))
    }

    /// The line after the current one.
    pub fn peek(&mut self) -> Result<Option<&str>> {
        Ok(self.measure_next()?.map(|length| &self.text[self.next..][..length]))
    }

    /// Some of the text after the current line; it may stop in the middle of a line.
    pub fn preview(&mut self) -> Result<&str> {
        const ENOUGH: usize = 1 << 16;
        while self.text.len() - self.next < ENOUGH && self.state == State::Open && self.decode_block()? {}
        Ok(&self.text[self.next..])
    }

    /// All the text after the current line.
    pub fn rest(&mut self) -> Result<&str> {
        while self.decode_block()? {
            if self.text.len() - self.next > MAX_TEXT {
                let advice = "split it, or make each line a document with --format lines";
                let cause = format!("longer than the limit of {} MiB for a document; {advice}", MAX_TEXT >> 20);
                return Err(Failure::in_file(&self.name, cause));
            }
        }
        Ok(&self.text[self.next..])
    }

    pub fn note_repairs(&self, report: &Report) {
        self.replaced.note(report, &self.name, "invalid byte sequence", "read as U+FFFD");
        // In a file that ends all its lines so, there is no doubt.
        if self.lone_returns.count + 1 < self.number {
            self.lone_returns.note(report, &self.name, "lone carriage return", "read as a line end");
        }
    }

    /// Decodes until the next line and its line end are in `text`, and gives the length of that line.
    fn measure_next(&mut self) -> Result<Option<usize>> {
        let mut length = 0;
        loop {
            let rest = &self.text.as_bytes()[self.next..];
            length = memchr::memchr2(b'\n', b'\r', &rest[length..]).map_or(rest.len(), |found| length + found);
            if length > MAX_TEXT {
                let cause = format!("longer than the limit of {} MiB for a line", MAX_TEXT >> 20);
                return Err(self.fault_at(self.number + 1, cause));
            }
            let complete = match rest[length..] {
                [] => false,
                [b'\r'] => self.state != State::Open,
                _ => true,
            };
            if complete {
                return Ok(Some(length));
            }
            if !self.decode_block()? {
                return Ok((length > 0).then_some(length));
            }
        }
    }

    /// Appends to `text`, and drops what lies before the current line; false at the end.
    fn decode_block(&mut self) -> Result<bool> {
        match self.state {
            State::Open => {}
            State::Ended => return Ok(false),
            State::Malformed => return Err(self.malformed()),
        }
        let spent = self.line.start;
        self.text.drain(..spent);
        (self.line, self.next) = (0..self.line.end - spent, self.next - spent);

        let block = self.reader.fill_buf().map_err(|cause| Failure::in_file(&self.name, cause))?;
        let room = self.decoder.max_utf8_buffer_length(block.len()).unwrap_or(usize::MAX);
        self.text.try_reserve(room).map_err(|cause| Failure::in_file(&self.name, cause))?;
        let last = block.is_empty();
        let (outcome, read) = self.decoder.decode_to_string_without_replacement(block, &mut self.text, last);
        self.reader.consume(read);
        match outcome {
            DecoderResult::Malformed(..) if self.lossy => {
                // Counting lines costs a pass over the text, and only the first is reported.
                self.replaced.add(if self.replaced.count == 0 { self.last_decoded_line() } else { 0 });
                self.text.push(char::REPLACEMENT_CHARACTER);
            }
            DecoderResult::Malformed(..) => self.state = State::Malformed,
            DecoderResult::InputEmpty if last => self.state = State::Ended,
            DecoderResult::InputEmpty | DecoderResult::OutputFull => {}
        }
        Ok(true)
    }

    fn last_decoded_line(&self) -> u64 {
        self.number + 1 + line_ends(&self.text[self.next..])
    }

    fn malformed(&self) -> Failure {
        let line = self.text[self.next..].rsplit(['\n', '\r']).next().unwrap_or_default();
        let place = match line.char_indices().rev().take(30).last() {
            Some((start, _)) => format!("after \"{}\"", &line[start..]),
            None => "at its start".to_owned(),
        };
        let cause = format!(
            "not valid {} {place}; name the file's encoding, as in --encoding windows-1252, \
             or pass --lossy to replace the invalid bytes",
            self.decoder.encoding().name()
        );
        self.fault_at(self.last_decoded_line(), cause)
    }
}

fn line_ends(text: &str) -> u64 {
    let is_end = |&at: &usize| !text.as_bytes()[at..].starts_with(b"\r\n");
    memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).filter(is_end).count() as u64
}
