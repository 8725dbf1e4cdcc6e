//! The text of one input in numbered lines, or in other pieces, none of which passes the limit on a record.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::decoding::{Decoder, Decoding, line_ends};
use super::signature;
use super::source::{BLOCK, Source};
use crate::failure::{Failure, Result};
use crate::report::Report;

/// The most bytes, as UTF-8, in a line, a row, a record or a file that is one document.
pub const MAX_TEXT: usize = 64 << 20;

pub fn too_long(what: &str) -> String {
    format!("longer than the limit of {} MiB for {what}", MAX_TEXT >> 20)
}

pub struct Lines {
    name: PathBuf,
    decoder: Decoder,
    text: String,
    /// The current piece in `text`.
    piece: Range<usize>,
    number: u64,
}

impl Lines {
    pub fn new(source: Source, decoding: &Decoding) -> Result<Self> {
        let name = source.name.clone();
        if let Some(reason) = signature::why_not_text(source.head(), decoding.encoding.is_some()) {
            return Err(Failure::in_file(&name, reason));
        }
        Ok(Self {
            name,
            decoder: Decoder::new(source.into_reader(), decoding),
            text: String::new(),
            piece: 0..0,
            number: 1,
        })
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// The number, from 1, of the line on which the current piece starts.
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn piece(&self) -> &str {
        // Files joined with `cat` have a byte-order mark at each seam.
        self.text[self.piece.clone()].trim_start_matches('\u{feff}')
    }

    /// The current piece without its line end.
    pub fn line(&self) -> &str {
        self.piece().trim_end_matches('\n')
    }

    pub fn is_blank(&self) -> bool {
        self.piece().trim_start().is_empty()
    }

    pub fn fault(&self, cause: impl Display) -> Failure {
        self.fault_at(self.number, cause)
    }

    pub fn fault_at(&self, line: u64, cause: impl Display) -> Failure {
        Failure::new(format!("{}: line {line}: {cause}", self.name.display()))
    }

    /// Moves to the next line; false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        self.advance_to("a line", |text| memchr::memchr(b'\n', text).map(|at| at + 1))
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

    /// Takes the text up to where `end_in` finds an end, and says if it did; or else takes all that is left. `end_in`
    /// sees each byte once, a block at a time. `what` names the piece in the message that it is too long.
    pub fn advance_to(&mut self, what: &str, mut end_in: impl FnMut(&[u8]) -> Option<usize>) -> Result<bool> {
        self.number += line_ends(self.piece());
        self.piece.start = self.piece.end;
        loop {
            let unseen = &self.text.as_bytes()[self.piece.end..];
            let end = if unseen.is_empty() { None } else { end_in(unseen) };
            self.piece.end += end.unwrap_or(unseen.len());
            if self.piece.len() > MAX_TEXT + "\n".len() {
                return Err(self.fault(too_long(what)));
            }
            if end.is_some() || !self.read_block()? {
                return Ok(end.is_some());
            }
        }
    }

    /// Some of the text after the current piece; it may stop in the middle of a line.
    pub fn preview(&mut self) -> Result<&str> {
        while self.text.len() - self.piece.end < BLOCK && self.read_block()? {}
        Ok(self.text[self.piece.end..].trim_start_matches('\u{feff}'))
    }

    pub fn note_repairs(&self, report: &Report) {
        self.decoder.note_repairs(report, &self.name);
    }

    /// Appends to `text`, and drops what lies before the current piece; false at the end.
    fn read_block(&mut self) -> Result<bool> {
        let block = self.decoder.next_block().map_err(|cause| Failure::in_file(&self.name, cause))?;
        let Some(block) = block else { return Ok(false) };
        self.text.drain(..self.piece.start);
        self.piece = 0..self.piece.len();
        self.text.try_reserve(block.len()).map_err(|cause| Failure::in_file(&self.name, cause))?;
        self.text.push_str(&block);
        Ok(true)
    }
}
