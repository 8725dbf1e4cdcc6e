//! Which bits hold a stretch of a sequence, so that they can be fetched and checked ahead of their use.

use std::ops::Range;

use super::decode::WINDOWS_ROOM;
use super::elias_fano::PointerTable;
use super::look_up::STRETCH;
use super::sums_buffer::NEAR;
use super::{EliasFano, Set, Sums};
use crate::simd::BLOCK_BITS;

impl PointerTable {
    /// The bits of the pointers from number `first` to number `last`.
    fn bits(&self, first: u64, last: u64) -> Range<u64> {
        let start_of = |slot: u64| self.start + slot.min(self.count) * u64::from(self.width);
        start_of(first.saturating_sub(1))..start_of(last)
    }
}

impl EliasFano {
    /// The forward pointers on both sides of the values at `indices`.
    pub(crate) fn forward_pointer_bits(&self, indices: &Range<u64>) -> Range<u64> {
        self.forward.bits(self.quantum.split(indices.start).0, self.quantum.split(indices.end).0 + 1)
    }

    /// The lower and upper bits of those values, found by reading those pointers. Those of an open-ended sequence may
    /// pass its end.
    pub(crate) fn value_bits(&self, data: &[u8], indices: &Range<u64>) -> [Range<u64>; 2] {
        let [first, end] = [indices.start, indices.end].map(|index| index.min(self.length));
        let (quantum, last) = (u64::from(self.quantum.get()), self.length.saturating_sub(1));
        let upper = |index: u64| self.upper_start + self.pointed_place(data, index.min(last)).bit;
        // No pointer follows the last values.
        let upper_end = if end + quantum > last { self.end() } else { upper(end + quantum).min(self.end()) };
        [self.low_start(first)..self.low_start(end), upper(first)..upper_end]
    }
}

impl Sums {
    /// The indices in the sequence of the sums that any reader of these `numbers` may decode. A look-up decodes a
    /// stretch for the numbers that follow closely, and a cursor goes on from its last place and fills its buffer.
    #[inline]
    pub(crate) fn decoded_for(numbers: &Range<u64>) -> Range<u64> {
        const { assert!(WINDOWS_ROOM <= STRETCH) };
        numbers.start.saturating_sub(2 * NEAR as u64)..numbers.end.saturating_add(STRETCH as u64)
    }

    /// The bits of the numbers at `indices`.
    pub(crate) fn bits(&self, data: &[u8], indices: &Range<u64>) -> [Range<u64>; 3] {
        let Self::Stored { sequence, .. } = self else { return Default::default() };
        let sums = indices.start.saturating_sub(1)..indices.end.min(sequence.length);
        let [lower, upper] = sequence.value_bits(data, &sums);
        [sequence.forward_pointer_bits(&sums), lower, upper]
    }
}

impl Set {
    /// The bits of the values in `range`, which have the indices `ranks`.
    pub(crate) fn bits(&self, range: &Range<u32>, ranks: &Range<u64>) -> [Range<u64>; 3] {
        let [first, end] = [range.start, range.end].map(|value| u64::from(value.min(self.universe())));
        match self {
            Self::Sparse { sequence, .. } => {
                let [first, last] = [first, end].map(|value| value >> sequence.low_width);
                [
                    sequence.skip.bits(sequence.quantum.split(first).0, sequence.quantum.split(last).0),
                    sequence.low_start(ranks.start)..sequence.low_start(ranks.end),
                    sequence.upper_start + first + ranks.start..sequence.upper_start + last + ranks.end,
                ]
            }
            Self::Dense(bitmap) => {
                let sample = |value: u64| bitmap.samples_start as u64 * 8 + value / u64::from(BLOCK_BITS) * 32;
                let words = bitmap.words_start as u64 * 8;
                [sample(first)..sample(end) + 32, words + first..words + end, 0..0]
            }
        }
    }
}
