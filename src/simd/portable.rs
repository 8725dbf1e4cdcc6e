//! The back end for any CPU: a vector of one lane.

use std::hint::select_unpredictable;
use std::num::Wrapping;

use super::vector::{MAX_LANES, Room, Simd, Vector};
use crate::bits;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

impl Vector for Wrapping<u32> {
    #[inline(always)]
    fn shift_left(self, counts: Self) -> Self {
        self << counts.0 as usize
    }

    #[inline(always)]
    fn shift_right(self, counts: Self) -> Self {
        self >> counts.0 as usize
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Ord::min(self, other)
    }

    #[inline(always)]
    fn equal(self, other: Self) -> u32 {
        (self == other).into()
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        (self <= other).into()
    }

    #[inline(always)]
    fn add_where_less(self, step: Self, left: Self, right: Self) -> Self {
        select_unpredictable(left < right, self + step, self)
    }

    #[inline(always)]
    fn replace_where_equal(self, other: Self, left: Self, right: Self) -> Self {
        select_unpredictable(left == right, other, self)
    }

    #[inline(always)]
    fn compress(self, _keep: u32) -> Self {
        self
    }

    #[inline(always)]
    fn expand(self, to: u32) -> Self {
        self * Wrapping(to)
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        Wrapping(self.0.count_ones())
    }

    #[inline(always)]
    fn look_up(self, low: Self, high: Self) -> Self {
        select_unpredictable(self.0 == 0, low, high)
    }
}

impl Simd for Portable {
    const LANES: usize = 1;
    const PACKS_ONES: bool = true;
    type Vector = Wrapping<u32>;
    type Unpacker = u32;

    #[inline(never)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Self::Vector {
        Wrapping(value)
    }

    #[inline(always)]
    fn load(self, from: &[u32], at: usize) -> Self::Vector {
        Wrapping(from.get(at).copied().unwrap_or(0))
    }

    #[inline(always)]
    fn store(self, to: &mut [u32], at: usize, vector: Self::Vector) {
        if let Some(lane) = to.get_mut(at) {
            *lane = vector.0;
        }
    }

    #[inline(always)]
    fn gather(self, words: &[u8], indices: Self::Vector) -> Self::Vector {
        Wrapping(bits::field(words, u64::from(indices.0) * 32, 32) as u32)
    }

    #[inline(always)]
    fn load_words(self, words: &[u8], first: u32) -> Self::Vector {
        self.gather(words, Wrapping(first))
    }

    #[inline(always)]
    fn unpacker(self, width: u32) -> u32 {
        width.min(u32::BITS)
    }

    #[inline(always)]
    fn unpack(self, width: &u32, data: &[u8], bit: u64) -> Self::Vector {
        Wrapping(bits::field(data, bit, *width) as u32)
    }

    #[inline(always)]
    fn for_ones<const BITS: u32>(self, mut word: u64, _count: usize, mut each: impl FnMut(Self::Vector, usize)) {
        let mut rank = 0;
        while word != 0 {
            each(Wrapping(word.trailing_zeros()), rank);
            word &= word - 1;
            rank += 1;
        }
    }

    #[inline(always)]
    fn append_ones(self, word: u64, offset: Self::Vector, room: &mut Room) {
        self.for_ones::<64>(word, 64, |position, rank| _ = room[rank % 64].write((offset + position).0 as u16));
    }

    #[inline(always)]
    fn widen(self, numbers: &[u16; MAX_LANES]) -> Self::Vector {
        Wrapping(numbers[0].into())
    }
}
