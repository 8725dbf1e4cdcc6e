//! Where each list starts in one section.

use std::ops::Range;

use crate::error::Result;
use crate::sequence::{EliasFano, Pointers, Quantum, Values};
use crate::simd::Isa;
use crate::storage::{Pages, Region};

/// Smaller than the usual one, because every query reads offsets and a few long lists make their gaps very uneven.
const QUANTUM: Quantum = Quantum::with_shift(6);

pub(super) struct Offsets {
    pub(super) sequence: EliasFano,
    region: Region,
}

impl Offsets {
    /// That of the offsets of so many `terms`, which are at most `bound`, from bit `start` on.
    pub(super) fn layout(start: u64, terms: u64, bound: u64) -> EliasFano {
        EliasFano::new(start, terms, bound, QUANTUM, Pointers::Forward)
    }

    pub(super) fn new(sequence: EliasFano) -> Self {
        Self { sequence, region: Region::of_bits(sequence.start()..sequence.end()) }
    }

    #[inline(always)]
    pub(super) fn get(&self, isa: Isa, pages: &Pages, ordinal: u64) -> Result<u64> {
        self.region.value(isa, pages, &self.sequence, ordinal)
    }

    /// Those from the first of `ordinals` on, of which only theirs may be taken.
    #[inline(always)]
    pub(super) fn of_run<'a>(&'a self, pages: &'a Pages, ordinals: Range<u64>) -> Result<Values<'a>> {
        self.region.make_values_ready(pages, &self.sequence, ordinals.clone())?;
        Ok(self.sequence.values_from(pages.bytes(), ordinals.start))
    }
}
