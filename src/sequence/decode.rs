//! Decoding a run of an Elias-Fano sequence, modulo 2^32.

use super::elias_fano::too_few_ones;
use super::{EliasFano, Place};
use crate::bits::{self, WINDOW};
use crate::error::Result;
use crate::simd::{Simd, Vector};

/// Turns a window of upper bits into the positions of its ones, and those, with the lower bits, into values.
pub(super) struct Decoder<'a, S: Simd> {
    pub(super) simd: S,
    pub(super) data: &'a [u8],
    pub(super) sequence: EliasFano,
    step: u32,
    unpacker: S::Unpacker,
    low_widths: S::Vector,
    /// What each lane adds for the ones in the lanes before it.
    lane_terms: S::Vector,
}

impl<'a, S: Simd> Decoder<'a, S> {
    /// Value `i` comes out with `step * (i + 1)` added. The lower bits are fewer than 32, and fit `S`.
    #[inline(always)]
    pub(super) fn new(simd: S, data: &'a [u8], sequence: &EliasFano, step: u32) -> Self {
        let lane_terms = simd.lane_numbers().times(simd.splat(step.wrapping_sub(1 << sequence.low_width)));
        let (unpacker, low_widths) = (simd.unpacker(sequence.low_width), simd.splat(sequence.low_width));
        Self { simd, data, sequence: *sequence, step, unpacker, low_widths, lane_terms }
    }

    /// Writes the `count` values after `place` to `out` from `at` on, and perhaps rubbish after them.
    /// Returns the place after them.
    #[inline(always)]
    pub(super) fn decode(&self, place: Place, out: &mut [u32], mut at: usize, count: usize) -> Result<Place> {
        let Self { simd, data, sequence, step, .. } = *self;
        let Place { mut index, mut bit } = place;
        let mut left = count;
        loop {
            let word = bits::field(data, sequence.upper_start + bit, WINDOW);
            let ones = word.count_ones() as usize;
            // Half of the upper bits at most are ones on average, so asking for two vectors keeps branches steady.
            simd.for_ones(
                word,
                ones.max(2 * S::LANES).min(left),
                #[inline(always)]
                |positions, rank| {
                    let index = index + rank as u64;
                    let high = (bit.wrapping_sub(index) as u32) << sequence.low_width;
                    let common = simd.splat(high.wrapping_add(step.wrapping_mul((index as u32).wrapping_add(1))));
                    let lows = simd.unpack(&self.unpacker, data, sequence.low_start(index));
                    simd.store(out, at + rank, positions.shift_left(self.low_widths) + self.lane_terms + common + lows);
                },
            );
            if ones >= left {
                let used = if left == 0 { 0 } else { simd.select_in_word(word, left as u32 - 1) + 1 };
                return Ok(Place { index: index + left as u64, bit: bit + u64::from(used) });
            }
            (index, bit, at, left) = (index + ones as u64, bit + u64::from(WINDOW), at + ones, left - ones);
            if bit >= sequence.length + sequence.zeros {
                return Err(too_few_ones());
            }
        }
    }
}
