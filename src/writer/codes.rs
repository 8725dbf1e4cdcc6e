//! The gap codes in which postings wait, in memory and in spilled runs, and their way back into lists.
//!
//! A code is a 32-bit value and a flag, in one to five bytes whose number the first gives in unary. With the flag
//! set, the value is the gap to the next document. Otherwise it is the gap to the next position or, in an index
//! without positions, a number of further occurrences.
//!
//! From the lowest bit: a zero for each byte after the first, a one, the flag, the value. So a gap of 3 to the next
//! document is the byte `000011_1_1`, and a gap of 100 to the next position is the two bytes `0000001100100_0_10`.

use super::assembler::Assembler;
use super::progress::Monitor;
use crate::error::{Error, Result};
use crate::postings::Detail;
use crate::text::Quoted;

/// Codes are stored and loaded as whole words, so this many bytes of anything follow the last.
pub(super) const SLACK: usize = 8;

/// Up to eight bytes of codes.
#[derive(Clone, Copy)]
pub(super) struct Code {
    pub word: u64,
    pub bytes: u32,
}

impl Code {
    /// Comes before the first document that a `TermWriter` is given for a term, to find a term that is given twice.
    /// It has no flag, and no other code without one can come before a run's first document.
    pub const OPENING: Self = Self { word: 1, bytes: 1 };

    /// The first document of a run has a gap of its id plus one.
    #[inline(always)]
    pub fn document(gap: u32) -> Self {
        Self::new(u64::from(gap) << 1 | 1)
    }

    #[inline(always)]
    pub fn within_document(value: u32) -> Self {
        Self::new(u64::from(value) << 1)
    }

    #[inline(always)]
    fn new(value: u64) -> Self {
        let extra = (value | 1).ilog2() / 7;
        Self { word: (value << 1 | 1) << extra, bytes: extra + 1 }
    }
}

/// Takes lists in the order of their terms. A term comes once for each run that has it, earliest run first.
pub(super) trait RunSink {
    fn begin(&mut self, term: &[u8]) -> Result<()>;
    /// Takes some whole codes, followed by [`SLACK`] other bytes.
    fn codes(&mut self, padded: &[u8]) -> Result<()>;
    fn end(&mut self) -> Result<()>;
}

/// Joins the parts of each list and hands it to the assembler.
pub(super) struct Decoder {
    assembler: Assembler,
    term: Vec<u8>,
    /// One more than the current document; zero before the first of a run.
    after_doc: u32,
    position: u32,
}

impl Decoder {
    pub fn new(assembler: Assembler) -> Self {
        Self { assembler, term: Vec::new(), after_doc: 0, position: 0 }
    }

    pub fn monitor(&mut self) -> &mut Monitor {
        &mut self.assembler.build.monitor
    }

    /// Ends the last list.
    pub fn into_assembler(mut self) -> Result<Assembler> {
        self.assembler.end_term(&self.term)?;
        Ok(self.assembler)
    }
}

impl RunSink for Decoder {
    fn begin(&mut self, term: &[u8]) -> Result<()> {
        if *term != *self.term {
            self.assembler.end_term(&self.term)?;
            term.clone_into(&mut self.term);
        }
        self.after_doc = 0;
        Ok(())
    }

    fn codes(&mut self, mut padded: &[u8]) -> Result<()> {
        let list = &mut self.assembler.list;
        let detail = list.detail();
        let (mut after_doc, mut position) = (self.after_doc, self.position);
        while let Some(code) = padded.first_chunk::<{ SLACK + 1 }>() {
            let [word @ .., _] = *code;
            let word = u64::from_le_bytes(word);
            let bytes = (word | 1 << 4).trailing_zeros() + 1;
            let flagged = (word & ((1 << (8 * bytes)) - 1)) >> bytes;
            let value = (flagged >> 1) as u32;
            padded = &padded[bytes as usize..];
            if flagged & 1 == 1 {
                (after_doc, position) = (after_doc.wrapping_add(value), 0);
                list.document(after_doc.wrapping_sub(1));
                if detail == Detail::Counts {
                    list.occurrences(1);
                }
            } else if after_doc == 0 {
                // This is `Code::OPENING`.
                if !list.is_empty() {
                    return Err(given_twice(&self.term));
                }
            } else if detail == Detail::Positions {
                position = position.wrapping_add(value);
                list.position(position);
            } else {
                list.occurrences(value);
            }
        }
        (self.after_doc, self.position) = (after_doc, position);
        list.relieve()?;
        self.monitor().poll()
    }

    fn end(&mut self) -> Result<()> {
        self.monitor().advance(1)
    }
}

pub(super) fn given_twice(term: &[u8]) -> Error {
    Error::invalid(format!("the term {} was given twice", Quoted(term)))
}
