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
    pub(super) step: u32,
    unpacker: S::Unpacker,
    low_widths: S::Vector,
    /// What an earlier one adds to a value: a step, less the high part that it seemed to add as a position.
    per_one: u32,
    /// The same for the ones in earlier lanes.
    lane_terms: S::Vector,
}

impl<'a, S: Simd> Decoder<'a, S> {
    /// Value `i` comes out with `step * (i + 1)` added. The lower bits are fewer than 32, and fit `S`.
    #[inline(always)]
    pub(super) fn new(simd: S, data: &'a [u8], sequence: &EliasFano, step: u32) -> Self {
        let per_one = step.wrapping_sub(1 << sequence.low_width);
        let lane_terms = simd.lane_numbers().times(simd.splat(per_one));
        let (unpacker, low_widths) = (simd.unpacker(sequence.low_width), simd.splat(sequence.low_width));
        Self { simd, data, sequence: *sequence, step, unpacker, low_widths, per_one, lane_terms }
    }

    /// The value whose very one is at `place`, in full.
    #[inline(always)]
    pub(super) fn sum_at(&self, place: Place) -> u64 {
        let (sequence, width) = (&self.sequence, self.sequence.low_width);
        let stored = place.high() << width | bits::field(self.data, sequence.low_start(place.index), width);
        stored.wrapping_add(u64::from(self.step) * (place.index + 1))
    }

    /// Writes the `count` values after `place` to `out` from `at` on, and perhaps rubbish after them.
    /// Returns the place after them.
    #[inline(always)]
    pub(super) fn decode(&self, place: Place, out: &mut [u32], at: usize, count: usize) -> Result<Place> {
        let last = self.decode_roughly(place, out, at, count)?;
        let used = if last.ones_used == 0 { 0 } else { self.simd.select_in_word(last.word, last.ones_used - 1) + 1 };
        Ok(Place { index: place.index + count as u64, bit: last.bit + u64::from(used) })
    }

    /// As [`Decoder::decode`], for a caller that does not go on from where it ends.
    #[inline(always)]
    pub(super) fn decode_roughly(&self, place: Place, out: &mut [u32], at: usize, count: usize) -> Result<LastWindow> {
        let Self { simd, data, sequence, step, .. } = *self;
        let (width, upper_end) = (sequence.low_width, sequence.end());
        let first_low = sequence.low_start(place.index);
        // What value 0 would be if its one stood at `place` and its lower bits were zero.
        let mut window_origin =
            ((place.high() as u32) << width).wrapping_add(step.wrapping_mul((place.index as u32).wrapping_add(1)));
        let (mut bit, mut done) = (sequence.upper_start + place.bit, 0);
        let last = loop {
            let word = bits::field(data, bit, WINDOW);
            let (ones, left) = (word.count_ones() as usize, count - done);
            let common = simd.splat(window_origin.wrapping_add(self.per_one.wrapping_mul(done as u32)));
            let low = first_low + done as u64 * u64::from(width);
            // Half of the upper bits at most are ones on average, so asking for two vectors keeps branches steady.
            simd.for_ones::<WINDOW>(
                word,
                ones.max(2 * S::LANES).min(left),
                #[inline(always)]
                |positions, rank| {
                    let highs = positions.shift_left(self.low_widths);
                    let values = match S::PACKS_ONES {
                        true => highs + common + self.rest(low, rank),
                        false => highs + simd.splat(window_origin),
                    };
                    simd.store(out, at + done + rank, values);
                },
            );
            if ones >= left {
                break LastWindow { bit: bit - sequence.upper_start, word, ones_used: left as u32 };
            }
            (bit, done) = (bit + u64::from(WINDOW), done + ones);
            window_origin = window_origin.wrapping_add(WINDOW << width);
            if bit >= upper_end {
                return Err(too_few_ones());
            }
        };
        // Vectors that come half empty are cheaper to finish in a second pass, once they are packed.
        if !S::PACKS_ONES {
            for rank in (0..count).step_by(S::LANES) {
                let values = simd.load(out, at + rank) + self.rest(first_low, rank);
                simd.store(out, at + rank, values);
            }
        }
        Ok(last)
    }

    /// The lower bits of a vector of values, the first of which comes `rank` after the one whose lower bits are at
    /// `low`; and what the ones before each add to it.
    #[inline(always)]
    fn rest(&self, low: u64, rank: usize) -> S::Vector {
        let lows = self.simd.unpack(&self.unpacker, self.data, low + rank as u64 * u64::from(self.sequence.low_width));
        lows + (self.lane_terms + self.simd.splat(self.per_one.wrapping_mul(rank as u32)))
    }
}

/// The window of upper bits in which a run ended.
pub(super) struct LastWindow {
    pub(super) bit: u64,
    word: u64,
    ones_used: u32,
}
