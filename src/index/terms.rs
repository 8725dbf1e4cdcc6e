//! A cursor over the dictionary.

use std::fmt;

use super::Index;
use super::dictionary::{BLOCK_TERMS, shares_too_much};
use crate::error::{Error, Result};

/// The terms of an index in the order of their bytes. It starts before the first, and keeps its index alive.
#[derive(Clone)]
pub struct Terms {
    index: Index,
    term: Vec<u8>,
    on_term: bool,
    next_ordinal: u64,
    next_offset: usize,
}

impl Index {
    /// A cursor over the terms.
    pub fn terms(&self) -> Terms {
        Terms { index: self.clone(), term: Vec::new(), on_term: false, next_ordinal: 0, next_offset: 0 }
    }
}

impl Terms {
    /// Moves to the next term. Past the last, or after an error, it keeps returning `None` until a seek.
    pub fn next_term(&mut self) -> Result<Option<&[u8]>> {
        self.on_term = self.next_ordinal < self.index.term_count();
        if self.on_term {
            self.decode_next().inspect_err(|_| {
                self.on_term = false;
                self.next_ordinal = u64::MAX;
            })?;
        }
        Ok(self.term())
    }

    fn decode_next(&mut self) -> Result<()> {
        let dictionary = self.index.dictionary();
        if self.next_ordinal.is_multiple_of(BLOCK_TERMS) {
            let (start, offset) = dictionary.block(self.next_ordinal / BLOCK_TERMS)?;
            self.term.clear();
            self.term.extend_from_slice(start);
            self.next_offset = offset;
        }
        let entry = dictionary.entry(self.next_offset)?;
        if entry.shared > self.term.len() {
            return Err(shares_too_much());
        }
        self.term.truncate(entry.shared);
        self.term.extend_from_slice(entry.suffix);
        self.next_offset = entry.end;
        self.next_ordinal += 1;
        Ok(())
    }

    /// Moves, in either direction, to the first term at or after `term`.
    pub fn seek(&mut self, term: &[u8]) -> Result<Option<&[u8]>> {
        let ordinal = self.index.dictionary().find(term)?.ordinal;
        self.seek_ordinal(ordinal)
    }

    /// Moves, in either direction, to the term that has `ordinal` terms before it.
    pub fn seek_ordinal(&mut self, ordinal: u64) -> Result<Option<&[u8]>> {
        if ordinal >= self.index.term_count() {
            self.next_ordinal = u64::MAX;
            return self.next_term();
        }
        let block_start = ordinal - ordinal % BLOCK_TERMS;
        let reachable = block_start..=ordinal + u64::from(self.on_term);
        if !reachable.contains(&self.next_ordinal) {
            self.next_ordinal = block_start;
        }
        while self.next_ordinal <= ordinal {
            self.next_term()?;
        }
        Ok(self.term())
    }

    /// The current term.
    pub fn term(&self) -> Option<&[u8]> {
        self.on_term.then_some(&self.term)
    }

    /// The number of terms before the current one.
    pub fn ordinal(&self) -> Option<u64> {
        self.on_term.then(|| self.next_ordinal - 1)
    }

    /// The number of documents that have the current term.
    pub fn frequency(&self) -> Result<u32> {
        self.index.lists().frequency(self.current_ordinal()?)
    }

    /// The number of occurrences of the current term. Without counts, that is its frequency.
    pub fn occurrency(&self) -> Result<u64> {
        self.index.lists().occurrency(self.current_ordinal()?)
    }

    fn current_ordinal(&self) -> Result<u64> {
        self.ordinal().ok_or_else(|| Error::invalid("the cursor is not on a term"))
    }

    /// Where the entry after the current term starts.
    pub(super) fn next_offset(&self) -> usize {
        self.next_offset
    }
}

impl fmt::Debug for Terms {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Terms").field("ordinal", &self.ordinal()).finish_non_exhaustive()
    }
}
