//! Finding the ones of a long run of words, which is the first of two passes that decode it.
//!
//! Each word appends the positions of its ones, however many they are, so this pass has no branch on the data. The
//! positions have 16 bits, which halves the stores. The second pass then works on vectors that are all full.
//!
//! ```text
//! words       1001 0000 0110     of four bits here, low bit first
//! offsets     0 3  9 10
//! ```

use std::mem::MaybeUninit;
use std::ops::Range;

use super::{BATCH, MAX_LANES, Simd};

/// The offset of each bit of so many words fits 16 bits.
const MOST_WORDS: usize = 1024;

/// Space for the offsets. It is not cleared, since most runs fill only a part of it.
#[repr(align(64))]
pub(crate) struct OnesBuffer([MaybeUninit<u16>; BATCH + 64 + MAX_LANES]);

/// The ones that were found.
pub(crate) struct Ones<'a> {
    /// The bit from which the offsets count.
    pub(crate) origin: u64,
    pub(crate) len: usize,
    /// At least a vector longer than `len`.
    offsets: &'a [u16],
}

impl OnesBuffer {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; _])
    }

    /// Finds the first ones among `bits`, which is not empty, and moves its start past them. They are at most `wanted`
    /// and at most a batch, and may be fewer before the range is used up. `word` gives the words by number.
    /// With `are_most_words_zero`, it does branch, to pass over words of zeros.
    #[inline(always)]
    pub(crate) fn find<S: Simd>(
        &mut self,
        simd: S,
        word: impl Fn(usize) -> u64,
        bits: &mut Range<u64>,
        wanted: usize,
        are_most_words_zero: bool,
    ) -> Ones<'_> {
        let (first, wanted) = ((bits.start / 64) as usize, wanted.clamp(1, BATCH));
        let last = (((bits.end - 1) / 64) as usize).min(first + MOST_WORDS - 1);
        let (mut number, mut found, mut offset) = (first, 0, simd.splat(0));
        let mut current = word(first) & u64::MAX << (bits.start % 64);
        while let Some(room) = self.0[found..].first_chunk_mut() {
            if !are_most_words_zero || current != 0 {
                simd.append_ones(current, offset, room);
            }
            found += current.count_ones() as usize;
            if found >= wanted || number >= last {
                break;
            }
            (number, offset) = (number + 1, offset + simd.splat(64 << 16 | 64));
            current = word(number);
        }
        self.0[found..][..MAX_LANES].fill(MaybeUninit::new(0));
        // SAFETY: each word wrote an offset for each of its ones, and the zeros follow them.
        let offsets = unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast::<u16>(), found + MAX_LANES) };

        let (origin, end) = (first as u64 * 64, bits.end.min((number as u64 + 1) * 64));
        let past_the_end = current & !(u64::MAX >> (end.wrapping_neg() % 64));
        let len = wanted.min(found - past_the_end.count_ones() as usize);
        bits.start = if len == wanted { origin + u64::from(offsets[len - 1]) + 1 } else { end };
        Ones { origin, len, offsets }
    }
}

impl Ones<'_> {
    #[inline(always)]
    pub(crate) fn offsets(&self) -> &[u16] {
        &self.offsets[..self.len]
    }

    /// Gives `each` the offsets a vector at a time, with the rank of lane 0. Lanes past the last are unspecified.
    #[inline(always)]
    pub(crate) fn for_vectors<S: Simd>(&self, simd: S, mut each: impl FnMut(S::Vector, usize)) {
        let mut rank = 0;
        while rank < self.len
            && let Some(offsets) = self.offsets.get(rank..).and_then(<[u16]>::first_chunk)
        {
            each(simd.widen(offsets), rank);
            rank += S::LANES;
        }
    }
}
