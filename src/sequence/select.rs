//! Finding an index or a value in the upper bits of an Elias-Fano sequence.

use super::{EliasFano, Place};
use crate::bits::{self, WINDOW};
use crate::simd::{Simd, Vector};

// What `select` XORs the upper bits with, so that those it looks for become ones.
const ONES: u64 = 0;
const ZEROS: u64 = u64::MAX;

impl EliasFano {
    /// The upper bit, a one or a zero as `flip` says, with `rank` of its kind between `from` and itself.
    /// If there is none, some bit at or past the end.
    #[inline(always)]
    fn select<S: Simd>(&self, simd: S, data: &[u8], flip: u64, from: u64, rank: u64) -> u64 {
        let from = self.upper_start + from;
        let mut byte = bits::byte_of(from);
        let skipped = (bits::word_at(data, byte) ^ flip) & bits::low_mask((from % 8) as u32);
        let mut rank = rank + u64::from(skipped.count_ones());
        while byte <= bits::byte_of(self.end()) {
            let (offset, before) = simd.approach(data, byte, flip, rank);
            (byte, rank) = (byte + offset, rank - before);
            let word = bits::word_at(data, byte) ^ flip;
            let Some(rest) = rank.checked_sub(word.count_ones().into()) else {
                return byte as u64 * 8 + u64::from(simd.select_in_word(word, rank as u32)) - self.upper_start;
            };
            (byte, rank) = (byte + 8, rest);
        }
        self.length + self.zeros
    }

    /// The place of the last value at or before `index` that has a forward pointer.
    #[inline(always)]
    pub(super) fn pointed_place(&self, data: &[u8], index: u64) -> Place {
        let (number, rest) = self.quantum.split(index);
        Place { index: index - rest, bit: index - rest + self.forward.get(data, number) }
    }

    /// The exact place of the one of the value at `index`, found from an earlier place.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(&self, simd: S, data: &[u8], from: Place, index: u64) -> Place {
        Place { index, bit: self.select(simd, data, ONES, from.bit, index - from.index) }
    }

    /// The exact place of the one of the value at `index`, which is below the length.
    #[inline(always)]
    pub(super) fn place_of<S: Simd>(&self, simd: S, data: &[u8], index: u64) -> Place {
        self.advance(simd, data, self.pointed_place(data, index), index)
    }

    /// The place of the one that follows the one at `place`.
    #[inline(always)]
    pub(super) fn place_after<S: Simd>(&self, simd: S, data: &[u8], place: Place) -> Place {
        self.one_from(simd, data, Place { index: place.index + 1, bit: place.bit + 1 })
    }

    /// The place of the first one at or after `place`.
    #[inline(always)]
    fn one_from<S: Simd>(&self, simd: S, data: &[u8], place: Place) -> Place {
        match bits::field(data, self.upper_start + place.bit, WINDOW) {
            0 => self.advance(simd, data, place, place.index),
            window => Place { bit: place.bit + u64::from(window.trailing_zeros()), ..place },
        }
    }

    /// The first value after `place`, if there is one. Its lower bits are fewer than 32.
    #[inline(always)]
    pub(super) fn value_from<S: Simd>(&self, simd: S, data: &[u8], place: Place) -> Option<u64> {
        if place.index >= self.length {
            return None;
        }
        Some(self.one_from(simd, data, place).high() << self.low_width | self.low(data, place.index))
    }

    /// The place before the first value whose high part is at least `high`. A *bucket* is the values of one high part.
    #[inline(always)]
    pub(super) fn bucket<S: Simd>(&self, simd: S, data: &[u8], high: u64) -> Place {
        if high > self.zeros {
            return Place { index: self.length, bit: self.length + self.zeros };
        }
        let (number, rest) = self.quantum.split(high);
        let mut bit = high - rest + self.skip.get(data, number);
        if rest > 0 {
            bit = self.select(simd, data, ZEROS, bit, rest - 1) + 1;
        }
        Place { index: bit.wrapping_sub(high).min(self.length), bit }
    }

    /// The place before the first value at or after `target`, and whether that value is the target.
    /// Values are distinct and have 32 bits, and `unpacker` is for the lower bits.
    #[inline(always)]
    pub(super) fn seek<S: Simd>(&self, simd: S, unpacker: &S::Unpacker, data: &[u8], target: u32) -> (Place, bool) {
        let mut place = self.bucket(simd, data, u64::from(target) >> self.low_width);
        let low = simd.splat(target & bits::low_mask(self.low_width) as u32);
        loop {
            let in_bucket = bits::field(data, self.upper_start + place.bit, WINDOW).trailing_ones();
            let lanes = simd.first_lanes((self.length - place.index).min(in_bucket.into()) as usize);
            let lows = simd.unpack(unpacker, data, self.low_start(place.index));
            let smaller = u64::from((!low.at_most(lows) & lanes).count_ones());
            place = Place { index: place.index + smaller, bit: place.bit + smaller };
            if smaller < S::LANES as u64 {
                return (place, low.equal(lows) & lanes != 0);
            }
        }
    }
}
