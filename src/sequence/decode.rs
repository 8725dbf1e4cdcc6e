//! Decoding a run of an Elias-Fano sequence, modulo 2^32.
//!
//! If the one of value `i` is upper bit `p`, its high part is `p - i`. With `l` lower bits, and a `step` added for each
//! value so far, as prefix sums need:
//!
//! ```text
//! value i = ((p - i) << l) + low + step * (i + 1)
//!         = (p << l) + low + step + i * per_one        where per_one = step - 2^l
//! ```
//!
//! So a vector of values is the positions of its ones, shifted, plus their lower bits, plus *terms* that depend only on
//! the indices.

use super::elias_fano::too_few_ones;
use super::{EliasFano, Place};
use crate::bits::{self, WINDOW};
use crate::error::Result;
use crate::simd::{MAX_LANES, OnesBuffer, Simd, Vector};

/// From this many values on, a run is decoded in two passes. A shorter one would wait for its own stores between them.
const LONG_RUN: usize = 64;

/// How many windows of upper bits a cursor decodes while it moves in small steps: about 100 values.
pub(super) const WINDOWS_AHEAD: usize = 4;

/// The most values that a caller may demand of [`Decoder::decode_windows`]. The last window can bring a whole window of
/// values more, and all must fit [`WINDOWS_ROOM`].
pub(super) const MOST_DEMANDED: usize = (WINDOWS_AHEAD - 1) * WINDOW as usize;

/// Room for those windows if every bit is a one, with a vector before them and one after.
pub(super) const WINDOWS_ROOM: usize = WINDOWS_AHEAD * WINDOW as usize + 2 * MAX_LANES;

/// Turns a window of upper bits into the positions of its ones, and those, with the lower bits, into values.
pub(super) struct Decoder<'a, S: Simd> {
    pub(super) simd: S,
    pub(super) data: &'a [u8],
    pub(super) sequence: EliasFano,
    pub(super) step: u32,
    unpacker: S::Unpacker,
    low_widths: S::Vector,
    /// What each earlier one adds to a value; see the formula above.
    per_one: u32,
    /// `per_one` times the number of each lane.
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

    /// The value whose one is exactly at `place`, in all 64 bits.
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
        if S::LANES > 1 && count >= LONG_RUN {
            return self.decode_long(place, &mut out[at..], count);
        }
        let last = self.decode_short(place, out, at, count)?;
        let used = if last.ones_used == 0 { 0 } else { self.simd.select_in_word(last.word, last.ones_used - 1) + 1 };
        Ok(Place { index: place.index + count as u64, bit: last.bit + u64::from(used) })
    }

    /// As [`Decoder::decode`], for a caller that does not go on from where it ends. Returns an upper bit that is at
    /// most a window before there.
    #[inline(always)]
    pub(super) fn decode_roughly(&self, place: Place, out: &mut [u32], at: usize, count: usize) -> Result<u64> {
        if S::LANES > 1 && count >= LONG_RUN {
            return Ok(self.decode_long(place, &mut out[at..], count)?.bit);
        }
        Ok(self.decode_short(place, out, at, count)?.bit)
    }

    #[inline(always)]
    fn decode_long(&self, place: Place, out: &mut [u32], count: usize) -> Result<Place> {
        let Self { simd, data, sequence, .. } = *self;
        let (mut buffer, mut bits, mut done) = (OnesBuffer::new(), sequence.upper_start + place.bit..sequence.end(), 0);
        while done < count {
            if bits.is_empty() {
                return Err(too_few_ones());
            }
            let ones = buffer.find(simd, |number| bits::word_at(data, number * 8), &mut bits, count - done, false);
            let first = Place { index: place.index + done as u64, bit: ones.origin.wrapping_sub(sequence.upper_start) };
            let (mut terms, out) = (self.lane_terms + simd.splat(self.origin_at(first)), &mut out[done..]);
            if self.is_plain() {
                ones.for_vectors(
                    simd,
                    #[inline(always)]
                    |offsets, rank| simd.store(out, rank, offsets + terms),
                );
            } else {
                // A vector's lower bits are whole bytes, so each starts at the same bit of its first byte.
                let low = sequence.low_start(first.index);
                let (mut low_byte, bytes) = (low / 8, u64::from(sequence.low_width) * S::LANES as u64 / 8);
                ones.for_vectors(
                    simd,
                    #[inline(always)]
                    |offsets, rank| {
                        let lows = simd.unpack(&self.unpacker, data, (low_byte << 3) | (low % 8));
                        simd.store(out, rank, offsets.shift_left(self.low_widths) + terms + lows);
                        terms = terms + simd.splat(self.per_one.wrapping_mul(S::LANES as u32));
                        low_byte += bytes;
                    },
                );
            }
            done += ones.len;
        }
        Ok(Place { index: place.index + count as u64, bit: bits.start - sequence.upper_start })
    }

    #[inline(always)]
    fn decode_short(&self, place: Place, out: &mut [u32], at: usize, count: usize) -> Result<LastWindow> {
        let mut run = self.start_run(place);
        let last = loop {
            let left = count - run.done;
            let (bit, word) = (run.bit, self.decode_window(&mut run, out, at, left));
            if run.done >= count {
                break LastWindow { bit: bit - self.sequence.upper_start, word, ones_used: left as u32 };
            }
            if run.bit >= self.sequence.end() {
                return Err(too_few_ones());
            }
        };
        self.finish_run(&run, out, at, count);
        Ok(last)
    }

    /// Writes the values after `place` to `out` from `at` on, for a caller that does not mind how many it gets. It
    /// decodes so many whole `windows` of upper bits, and more until it has `least` values. Unlike a given count, that
    /// leaves no branch to mispredict. Returns the place after them; if they are the last, only its index counts.
    #[inline(always)]
    pub(super) fn decode_windows(
        &self,
        place: Place,
        out: &mut [u32; WINDOWS_ROOM],
        at: usize,
        windows: usize,
        least: usize,
    ) -> Result<Place> {
        let left = (self.sequence.length - place.index).min(WINDOWS_ROOM as u64) as usize;
        let mut run = self.start_run(place);
        for _ in 1..windows {
            self.decode_window(&mut run, out, at, WINDOWS_ROOM);
            if run.done >= left {
                break;
            }
        }
        while run.done < left {
            if run.bit >= self.sequence.end() && run.done < least {
                return Err(too_few_ones());
            }
            self.decode_window(&mut run, out, at, WINDOWS_ROOM);
            if run.done >= least {
                break;
            }
        }
        let count = run.done.min(left);
        self.finish_run(&run, out, at, count);
        Ok(Place { index: place.index + count as u64, bit: run.bit - self.sequence.upper_start })
    }

    /// Whether a value is just the position of its one, as in most lists of counts: no lower bits, and a step of 1.
    #[inline(always)]
    fn is_plain(&self) -> bool {
        self.per_one == 0
    }

    /// What the value after `place` would be if its one stood right there and its lower bits were zero.
    #[inline(always)]
    fn origin_at(&self, place: Place) -> u32 {
        let steps = self.step.wrapping_mul((place.index as u32).wrapping_add(1));
        ((place.high() as u32) << self.sequence.low_width).wrapping_add(steps)
    }

    #[inline(always)]
    fn start_run(&self, place: Place) -> Run {
        let (bit, origin) = (self.sequence.upper_start + place.bit, self.origin_at(place));
        Run {
            bit,
            done: 0,
            origin,
            first_bit: bit,
            first_low: self.sequence.low_start(place.index),
            first_origin: origin,
        }
    }

    /// Decodes the next window of a run, or at least its first `wanted` values. Returns its bits.
    #[inline(always)]
    fn decode_window(&self, run: &mut Run, out: &mut [u32], at: usize, wanted: usize) -> u64 {
        let (simd, width, Run { bit, done, first_low, origin, .. }) = (self.simd, self.sequence.low_width, *run);
        let word = bits::field(self.data, bit, WINDOW);
        let ones = word.count_ones() as usize;
        let common = simd.splat(origin.wrapping_add(self.per_one.wrapping_mul(done as u32)));
        let low = first_low + done as u64 * u64::from(width);
        // Half of the upper bits at most are ones on average, so asking for two vectors keeps branches steady.
        let asked = ones.max(2 * S::LANES).min(wanted);
        if !S::PACKS_ONES || self.is_plain() {
            let base = if self.is_plain() { origin } else { (bit - run.first_bit) as u32 };
            simd.store_ones::<WINDOW>(word, asked, base, out, at + done);
        } else {
            simd.for_ones::<WINDOW>(
                word,
                asked,
                #[inline(always)]
                |positions, rank| {
                    let values = positions.shift_left(self.low_widths) + common + self.lows_and_terms(low, rank);
                    simd.store(out, at + done + rank, values);
                },
            );
        }
        (run.bit, run.done, run.origin) = (bit + u64::from(WINDOW), done + ones, origin.wrapping_add(WINDOW << width));
        word
    }

    /// Vectors that come half empty are cheaper to finish in a second pass, once they are packed. Until then a
    /// value is the position of its one in the run.
    #[inline(always)]
    fn finish_run(&self, run: &Run, out: &mut [u32], at: usize, count: usize) {
        if !S::PACKS_ONES && !self.is_plain() {
            let (simd, width) = (self.simd, u64::from(self.sequence.low_width));
            let (mut terms, mut low) = (self.lane_terms + simd.splat(run.first_origin), run.first_low);
            for at in (at..at + count).step_by(S::LANES) {
                let highs = simd.load(out, at).shift_left(self.low_widths);
                simd.store(out, at, highs + terms + simd.unpack(&self.unpacker, self.data, low));
                terms = terms + simd.splat(self.per_one.wrapping_mul(S::LANES as u32));
                low += width * S::LANES as u64;
            }
        }
    }

    /// The lower bits of a vector of values, the first of which comes `rank` after the one whose lower bits are at
    /// `low`; and what the ones before each add to it.
    #[inline(always)]
    fn lows_and_terms(&self, low: u64, rank: usize) -> S::Vector {
        let lows = self.simd.unpack(&self.unpacker, self.data, low + rank as u64 * u64::from(self.sequence.low_width));
        lows + (self.lane_terms + self.simd.splat(self.per_one.wrapping_mul(rank as u32)))
    }
}

/// How far the decoding of a run has come.
#[derive(Clone, Copy)]
struct Run {
    /// Where the next window starts.
    bit: u64,
    /// How many values have been written.
    done: usize,
    /// What value 0 would be if its one stood at `bit` and its lower bits were zero.
    origin: u32,
    /// Where the upper and the lower bits of the run start, and the origin there.
    first_bit: u64,
    first_low: u64,
    first_origin: u32,
}

/// The window of upper bits in which a run ended.
struct LastWindow {
    bit: u64,
    word: u64,
    ones_used: u32,
}
