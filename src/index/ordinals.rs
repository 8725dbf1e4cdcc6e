//! A set of terms, such as those that a pattern matches.

use std::ops::Range;

use smallvec::SmallVec;

use crate::error::{Error, ErrorKind, Result};

/// Some terms of one index, as rising runs of ordinals.
#[derive(Clone, Default)]
pub(crate) struct Ordinals {
    runs: SmallVec<[Range<u64>; 1]>,
    len: u64,
}

impl Ordinals {
    /// Adds terms that come after all the others.
    pub fn push(&mut self, run: Range<u64>) -> Result<()> {
        self.reserve_run()?;
        self.len += run.end.saturating_sub(run.start);
        match self.runs.last_mut() {
            _ if run.is_empty() => {}
            Some(last) if last.end == run.start => last.end = run.end,
            _ => self.runs.push(run),
        }
        Ok(())
    }

    /// Adds a term anywhere, unless it is there.
    pub fn insert(&mut self, ordinal: u64) -> Result<()> {
        self.reserve_run()?;
        let place = self.runs.partition_point(|run| run.end <= ordinal);
        if self.runs.get(place).is_none_or(|run| ordinal < run.start) {
            self.runs.insert(place, ordinal..ordinal + 1);
            self.len += 1;
        }
        Ok(())
    }

    fn reserve_run(&mut self) -> Result<()> {
        self.runs.try_reserve(1).map_err(|_| Error::new(ErrorKind::OutOfMemory, "out of memory for a pattern's terms"))
    }

    /// No run is empty.
    pub fn runs(&self) -> &[Range<u64>] {
        &self.runs
    }

    pub fn len(&self) -> u64 {
        self.len
    }
}
