//! A buffer of 32-bit values that overflows into a temporary file.

use std::path::Path;
use std::sync::Arc;

use super::scratch::Scratch;
use crate::error::Result;

/// How many values stay in memory. Even, so that pairs are read back whole.
const HELD: usize = 1 << 18;
/// How many values go to or from the file at once.
const TRANSFER: usize = 1 << 14;

/// Values that are appended, then read in order, then cleared.
pub(super) struct Values {
    held: Vec<u32>,
    overflow: Scratch,
}

impl Values {
    pub fn new(folder: &Option<Arc<Path>>) -> Self {
        Self { held: Vec::new(), overflow: Scratch::new(folder) }
    }

    /// The caller bounds memory by calling [`relieve`](Self::relieve) every few thousand values.
    #[inline(always)]
    pub fn push(&mut self, value: u32) {
        self.held.push(value);
    }

    /// Moves the values to the file, if many are in memory.
    #[inline]
    pub fn relieve(&mut self) -> Result<()> {
        if self.held.len() < HELD { Ok(()) } else { self.move_to_file() }
    }

    fn move_to_file(&mut self) -> Result<()> {
        let mut bytes = Vec::new();
        for values in self.held.chunks(TRANSFER) {
            bytes.clear();
            bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
            self.overflow.append(&bytes)?;
        }
        self.held.clear();
        Ok(())
    }

    pub fn reader(&self) -> ValueReader<'_> {
        ValueReader { values: self, offset: 0, loaded: Vec::new(), next_loaded: 0, held: &self.held }
    }

    pub fn clear(&mut self) {
        self.held.clear();
        self.overflow.clear();
    }
}

pub(super) struct ValueReader<'a> {
    values: &'a Values,
    offset: u64,
    loaded: Vec<u32>,
    next_loaded: usize,
    held: &'a [u32],
}

impl ValueReader<'_> {
    /// The next values, at most `most` and maybe fewer. None are left if it is empty.
    #[inline(always)]
    pub fn take(&mut self, most: usize) -> Result<&[u32]> {
        if self.next_loaded < self.loaded.len() || self.offset < self.values.overflow.len() {
            return self.take_from_file(most);
        }
        let taken;
        (taken, self.held) = self.held.split_at(most.min(self.held.len()));
        Ok(taken)
    }

    fn take_from_file(&mut self, most: usize) -> Result<&[u32]> {
        if self.next_loaded == self.loaded.len() {
            let mut bytes = vec![0; (self.values.overflow.len() - self.offset).min(4 * TRANSFER as u64) as usize];
            self.values.overflow.read(self.offset, &mut bytes)?;
            self.offset += bytes.len() as u64;
            self.loaded.clear();
            self.loaded.extend(bytes.as_chunks().0.iter().map(|value| u32::from_le_bytes(*value)));
            self.next_loaded = 0;
        }
        let start = self.next_loaded;
        self.next_loaded += most.min(self.loaded.len() - start);
        Ok(&self.loaded[start..self.next_loaded])
    }
}
