//! What each instruction set must provide, and what is written once on top of that.

use std::mem::MaybeUninit;
use std::ops::{Add, BitAnd, Sub};

use crate::bits;

/// The most lanes that any instruction set has.
pub(crate) const MAX_LANES: usize = 16;

/// The widest field that every back end unpacks: a vector of them fits half its bytes, from any bit of a byte on.
/// The portable one takes fields of up to 32 bits.
pub(crate) const UNPACK_WIDTH: u32 = 15;

/// The bits that [`Simd::ones_in_block`] looks at. Part of the format: a bitmap has a rank for each such block.
pub(crate) const BLOCK_BITS: u32 = 256;

/// What [`Simd::append_ones`] may write for one word.
pub(super) type Room = [MaybeUninit<u16>; 64];

/// Lanes of unsigned 32-bit numbers. Arithmetic wraps, and a comparison gives one bit a lane, lane 0 lowest.
pub(crate) trait Vector: Copy + Add<Output = Self> + Sub<Output = Self> + BitAnd<Output = Self> {
    /// Shifts each lane left by its own count, which is below 32.
    fn shift_left(self, counts: Self) -> Self;
    /// Shifts each lane right by its own count, which is below 32.
    fn shift_right(self, counts: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn equal(self, other: Self) -> u32;
    fn at_most(self, other: Self) -> u32;
    /// Adds `step` in the lanes where `left < right`.
    fn add_where_less(self, step: Self, left: Self, right: Self) -> Self;
    /// Takes the lanes of `other` where `left == right`.
    fn replace_where_equal(self, other: Self, left: Self, right: Self) -> Self;
    /// Moves the lanes that `keep` names to the front; the rest are unspecified.
    fn compress(self, keep: u32) -> Self;
    /// The reverse: the front lanes go to those that `to` names, and the rest are zero.
    fn expand(self, to: u32) -> Self;
    fn count_ones(self) -> Self;
    /// Uses each lane as an index into the lanes of `low` followed by those of `high`.
    fn look_up(self, low: Self, high: Self) -> Self;
}

/// An instruction set. Holding a value proves that the CPU has it.
///
/// No operation reads or writes outside the slice that it is given: lanes past the end load as zero and are not stored.
pub(crate) trait Simd: Copy {
    const LANES: usize;
    /// Whether [`Simd::for_ones`] fills every vector but the last.
    const PACKS_ONES: bool;
    type Vector: Vector;
    /// What [`Simd::unpack`] needs to know of a width. For each lane of a vector, that is the four bytes that hold its
    /// field, the shift that brings the field down, and a mask.
    type Unpacker: Copy;

    /// Calls `kernel` in a function that is compiled for this instruction set.
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R;

    fn splat(self, value: u32) -> Self::Vector;
    fn load(self, from: &[u32], at: usize) -> Self::Vector;
    fn store(self, to: &mut [u32], at: usize, vector: Self::Vector);

    /// The little-endian 32-bit words of `words` that the lanes index. An index past the end gives any of them.
    fn gather(self, words: &[u8], indices: Self::Vector) -> Self::Vector;

    /// The little-endian 32-bit words of `words` from number `first` on.
    fn load_words(self, words: &[u8], first: u32) -> Self::Vector;

    fn unpacker(self, width: u32) -> Self::Unpacker;
    /// The fields that stand in a row from `bit` on, one a lane.
    fn unpack(self, unpacker: &Self::Unpacker, data: &[u8], bit: u64) -> Self::Vector;

    /// Gives `each` the positions of the ones of a word of `BITS` bits, at least of its first `count`, a vector at a
    /// time with the rank of lane 0. Ranks never fall. Lanes are unspecified from the next call's rank on, and after
    /// the last one.
    fn for_ones<const BITS: u32>(self, word: u64, count: usize, each: impl FnMut(Self::Vector, usize));

    /// Writes `base` plus each of those positions to `out` from `at` on, and perhaps rubbish after them.
    #[inline(always)]
    fn store_ones<const BITS: u32>(self, word: u64, count: usize, base: u32, out: &mut [u32], at: usize) {
        self.for_ones::<BITS>(
            word,
            count,
            #[inline(always)]
            |positions, rank| self.store(out, at + rank, positions + self.splat(base)),
        );
    }

    /// Writes an offset plus the position of each one of `word` to the start of `room`, and perhaps rubbish after them.
    /// Each half of each lane of `offset` holds that offset. `OnesBuffer` relies on every one being written.
    fn append_ones(self, word: u64, offset: Self::Vector, room: &mut Room);

    /// The first of `numbers`, one a lane.
    fn widen(self, numbers: &[u16; MAX_LANES]) -> Self::Vector;

    #[inline(always)]
    fn lanes(self) -> usize {
        Self::LANES
    }

    /// The numbers of the lanes.
    #[inline(always)]
    fn lane_numbers(self) -> Self::Vector {
        self.load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 0)
    }

    /// Each lane plus all the lanes before it.
    #[inline(always)]
    fn running_total(self, mut vector: Self::Vector) -> Self::Vector {
        let mut distance = 1;
        while distance < Self::LANES {
            let back = self.lane_numbers() + self.splat((Self::LANES - distance) as u32);
            vector = vector + back.look_up(self.splat(0), vector);
            distance *= 2;
        }
        vector
    }

    /// The bits of a comparison that belong to the first `count` lanes.
    #[inline(always)]
    fn first_lanes(self, count: usize) -> u32 {
        (1 << count.min(Self::LANES)) - 1
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, rank: u32) -> u32 {
        bits::select_in_word(word, rank)
    }

    /// One stride of a search for the set bit that has `rank` ones before it, from `byte` on, in data XORed with
    /// `flip`. Passes over a few whole words that lie before that bit, and returns their bytes and their ones.
    #[inline(always)]
    fn approach(self, data: &[u8], byte: usize, flip: u64, rank: u64) -> (usize, u64) {
        let (mut offset, mut before, mut ones) = (0, 0, 0);
        for word in 0..3 {
            ones += u64::from((bits::word_at(data, byte + word * 8) ^ flip).count_ones());
            (offset, before) = std::hint::select_unpredictable(ones <= rank, (word * 8 + 8, ones), (offset, before));
        }
        (offset, before)
    }

    /// The ones among the first `count` bits from `byte` on; `count` is below [`BLOCK_BITS`].
    #[inline(always)]
    fn ones_in_block(self, data: &[u8], byte: usize, count: u32) -> u32 {
        let ones = |word: usize| bits::word_at(data, byte + word * 8).count_ones();
        let before = [0, ones(0), ones(0) + ones(1), ones(0) + ones(1) + ones(2)];
        let word = count as usize / 64 % 4;
        before[word] + (bits::word_at(data, byte + word * 8) & bits::low_mask(count % 64)).count_ones()
    }
}

/// Implements an operator trait for a vector type with one intrinsic.
#[cfg(target_arch = "x86_64")]
macro_rules! vector_operator {
    ($vector:ident, $name:ident, $method:ident, $intrinsic:ident) => {
        impl std::ops::$name for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: a vector exists only where its instruction set does.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use vector_operator;
