//! Writing an Elias-Fano sequence in one pass.

use std::path::Path;
use std::sync::Arc;

use super::{EliasFano, Pointers, Quantum};
use crate::bits::{Spool, low_mask};
use crate::error::{Error, Result};

/// Fills the four parts of a sequence side by side, then joins them. It can be used again after `finish`.
pub(crate) struct Encoder {
    layout: EliasFano,
    forward: Spool,
    skip: Spool,
    lower: Spool,
    upper: Spool,
    pushed: u64,
    high: u64,
    skips_written: u64,
}

impl Encoder {
    pub(crate) fn new(spill: Option<Arc<Path>>) -> Self {
        let layout = EliasFano::new(0, 0, 0, Quantum::DEFAULT, Pointers::Both);
        let [forward, skip, lower, upper] = std::array::from_fn(|_| Spool::new(spill.clone()));
        Self { layout, forward, skip, lower, upper, pushed: 0, high: 0, skips_written: 0 }
    }

    pub(crate) fn begin(&mut self, layout: EliasFano) {
        (self.layout, self.pushed, self.high, self.skips_written) = (layout, 0, 0, 0);
    }

    /// Appends a value. The caller keeps values in order and within the bound.
    #[inline(always)]
    pub(crate) fn push(&mut self, value: u64) {
        let layout = &self.layout;
        let high = value >> layout.low_width;
        debug_assert!(self.high <= high && high <= layout.zeros);
        self.lower.write_bits(value & low_mask(layout.low_width), layout.low_width);
        self.upper.write_unary(high - self.high);
        let (number, rest) = layout.quantum.split(self.pushed);
        if rest == 0 && (1..=layout.forward.count).contains(&number) {
            self.forward.write_bits(high, layout.forward.width);
        }
        self.write_skips(layout.quantum.split(high).0);
        (self.high, self.pushed) = (high, self.pushed + 1);
    }

    /// Appends the whole sequence to `out`.
    pub(crate) fn finish(&mut self, out: &mut Spool) -> Result<()> {
        if self.pushed != self.layout.length {
            let message = format!("{} values were promised and {} given", self.layout.length, self.pushed);
            return Err(Error::invalid(message));
        }
        self.write_skips(u64::MAX);
        if !self.layout.open_ended {
            self.upper.write_zeros(self.layout.zeros - self.high);
        }
        [&mut self.forward, &mut self.skip, &mut self.lower, &mut self.upper]
            .into_iter()
            .try_for_each(|part| out.append(part))
    }

    #[inline(always)]
    fn write_skips(&mut self, through: u64) {
        while self.skips_written < through.min(self.layout.skip.count) {
            self.skip.write_bits(self.pushed, self.layout.skip.width);
            self.skips_written += 1;
        }
    }
}
