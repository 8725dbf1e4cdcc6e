//! The AVX2 back end: 8 lanes. It avoids `pdep`, which is microcoded on AMD before Zen 3.
//!
//! Every intrinsic here needs only features that [`Avx2::detect`] checks, and both types can be had only through it.

use std::arch::x86_64::*;

use super::byte_tables::{ONES, RANKS, WIDE_ONES};
use super::vector::{MAX_LANES, Room, Simd, Vector, vector_operator};
use crate::bits;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

#[derive(Clone, Copy)]
pub(crate) struct Lanes(__m256i);

#[derive(Clone, Copy)]
pub(crate) struct Unpacker {
    bytes: __m256i,
    shifts: __m256i,
    mask: __m256i,
}

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    #[inline(always)]
    fn ones_of(self, byte: u8) -> Lanes {
        // SAFETY: `self` proves the features, and the load reads just one row of the table.
        Lanes(unsafe { _mm256_cvtepu8_epi32(_mm_loadl_epi64(ONES[usize::from(byte)].as_ptr().cast())) })
    }

    /// The 16 bytes from `byte` on.
    #[inline(always)]
    fn load_bytes(self, data: &[u8], byte: usize) -> __m128i {
        // SAFETY: `self` proves the features, and the load reads only bytes of `data`.
        unsafe {
            if byte < data.len().saturating_sub(15) {
                _mm_loadu_si128(data.as_ptr().add(byte).cast())
            } else {
                bits::seldom();
                _mm_set_epi64x(bits::word_at(data, byte.saturating_add(8)) as i64, bits::word_at(data, byte) as i64)
            }
        }
    }

    /// All ones in each of the first `count` lanes. It must not call `load`: a cycle cannot be inlined.
    #[inline(always)]
    fn lane_mask(self, count: usize) -> __m256i {
        // SAFETY: `self` proves the features.
        unsafe { _mm256_cmpgt_epi32(self.splat(count.min(8) as u32).0, _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)) }
    }
}

vector_operator!(Lanes, Add, add, _mm256_add_epi32);
vector_operator!(Lanes, Sub, sub, _mm256_sub_epi32);
vector_operator!(Lanes, BitAnd, bitand, _mm256_and_si256);

impl Vector for Lanes {
    #[inline(always)]
    fn shift_left(self, counts: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm256_sllv_epi32(self.0, counts.0) })
    }

    #[inline(always)]
    fn shift_right(self, counts: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm256_srlv_epi32(self.0, counts.0) })
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm256_mullo_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm256_min_epu32(self.0, other.0) })
    }

    #[inline(always)]
    fn equal(self, other: Self) -> u32 {
        // SAFETY: `self` proves the features.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(self.0, other.0))) as u32 }
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        self.min(other).equal(self)
    }

    #[inline(always)]
    fn add_where_less(self, step: Self, left: Self, right: Self) -> Self {
        // SAFETY: `self` proves the features.
        self + Self(unsafe { _mm256_andnot_si256(_mm256_cmpeq_epi32(left.min(right).0, right.0), step.0) })
    }

    #[inline(always)]
    fn replace_where_equal(self, other: Self, left: Self, right: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm256_blendv_epi8(self.0, other.0, _mm256_cmpeq_epi32(left.0, right.0)) })
    }

    #[inline(always)]
    fn compress(self, keep: u32) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm256_permutevar8x32_epi32(self.0, Avx2(()).ones_of(keep as u8).0) })
    }

    #[inline(always)]
    fn expand(self, to: u32) -> Self {
        // SAFETY: `self` proves the features, and the load reads just one row of the table.
        Self(unsafe {
            let sources = _mm256_cvtepi8_epi32(_mm_loadl_epi64(RANKS[usize::from(to as u8)].as_ptr().cast()));
            _mm256_andnot_si256(_mm256_srai_epi32::<31>(sources), _mm256_permutevar8x32_epi32(self.0, sources))
        })
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe {
            let by_nibble = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
            let low = _mm256_shuffle_epi8(by_nibble, _mm256_and_si256(self.0, _mm256_set1_epi8(15)));
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(self.0), _mm256_set1_epi8(15));
            let bytes = _mm256_add_epi8(low, _mm256_shuffle_epi8(by_nibble, high));
            _mm256_madd_epi16(_mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1)), _mm256_set1_epi16(1))
        })
    }

    #[inline(always)]
    fn look_up(self, low: Self, high: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe {
            _mm256_castps_si256(_mm256_blendv_ps(
                _mm256_castsi256_ps(_mm256_permutevar8x32_epi32(low.0, self.0)),
                _mm256_castsi256_ps(_mm256_permutevar8x32_epi32(high.0, self.0)),
                _mm256_castsi256_ps(_mm256_slli_epi32::<28>(self.0)),
            ))
        })
    }
}

impl Simd for Avx2 {
    const LANES: usize = 8;
    const PACKS_ONES: bool = false;
    type Vector = Lanes;
    type Unpacker = Unpacker;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[inline(never)]
        fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `self` proves the features.
        unsafe { with_avx2(kernel) }
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Lanes {
        // SAFETY: `self` proves the features.
        Lanes(unsafe { _mm256_set1_epi32(value as i32) })
    }

    #[inline(always)]
    fn load(self, from: &[u32], at: usize) -> Lanes {
        // SAFETY: each load reads only lanes that lie in its slice; masked-out lanes are not touched.
        Lanes(unsafe {
            if at < from.len().saturating_sub(7) {
                _mm256_loadu_si256(from.as_ptr().add(at).cast())
            } else if at < from.len() {
                bits::seldom();
                _mm256_maskload_epi32(from[at..].as_ptr().cast(), self.lane_mask(from.len() - at))
            } else {
                _mm256_setzero_si256()
            }
        })
    }

    #[inline(always)]
    fn store(self, to: &mut [u32], at: usize, vector: Lanes) {
        // SAFETY: each store writes only lanes that lie in its slice; masked-out lanes are not touched.
        unsafe {
            if at < to.len().saturating_sub(7) {
                _mm256_storeu_si256(to.as_mut_ptr().add(at).cast(), vector.0);
            } else if at < to.len() {
                bits::seldom();
                _mm256_maskstore_epi32(to[at..].as_mut_ptr().cast(), self.lane_mask(to.len() - at), vector.0);
            }
        }
    }

    #[inline(always)]
    fn gather(self, words: &[u8], indices: Lanes) -> Lanes {
        let Some(last) = (words.len() / 4).checked_sub(1) else { return self.splat(0) };
        let indices = indices.min(self.splat(last.min(i32::MAX as usize) as u32));
        // SAFETY: every index is now that of a whole word of the slice, and is not negative as an i32.
        Lanes(unsafe { _mm256_i32gather_epi32::<4>(words.as_ptr().cast(), indices.0) })
    }

    #[inline(always)]
    fn load_words(self, words: &[u8], first: u32) -> Lanes {
        let byte = first as usize * 4;
        // SAFETY: `self` proves the features.
        Lanes(unsafe { _mm256_set_m128i(self.load_bytes(words, byte + 16), self.load_bytes(words, byte)) })
    }

    #[inline(always)]
    fn unpacker(self, width: u32) -> Unpacker {
        let starts = self.lane_numbers().times(self.splat(width));
        let bytes = starts.shift_right(self.splat(3)).times(self.splat(0x0101_0101)) + self.splat(0x0302_0100);
        let mask = self.splat(bits::low_mask(width) as u32);
        Unpacker { bytes: bytes.0, shifts: (starts & self.splat(7)).0, mask: mask.0 }
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Unpacker, data: &[u8], bit: u64) -> Lanes {
        let window = self.load_bytes(data, bits::byte_of(bit));
        // SAFETY: `self` proves the features.
        let words = Lanes(unsafe { _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(window), unpacker.bytes) });
        words.shift_right(Lanes(unpacker.shifts) + self.splat(bit as u32 % 8)) & Lanes(unpacker.mask)
    }

    #[inline(always)]
    fn for_ones<const BITS: u32>(self, word: u64, count: usize, mut each: impl FnMut(Lanes, usize)) {
        let mut rank = 0;
        // A short read is usually over within three bytes.
        for (number, byte) in word.to_le_bytes().into_iter().take(BITS as usize / 8).enumerate() {
            if number == 3 && rank >= count {
                break;
            }
            each(self.ones_of(byte) + self.splat(number as u32 * 8), rank);
            rank += byte.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn append_ones(self, word: u64, offset: Lanes, room: &mut Room) {
        let mut rank = 0;
        for number in 0..8 {
            let byte = usize::from((word >> (8 * number)) as u8);
            // SAFETY: `self` proves the features, and the load reads one row of the table. The store writes 8 offsets,
            // and at most 56 come before it.
            unsafe {
                let first = _mm_add_epi16(_mm256_castsi256_si128(offset.0), _mm_set1_epi16(8 * number));
                let offsets = _mm_add_epi16(first, _mm_loadu_si128(WIDE_ONES.0[byte].as_ptr().cast()));
                _mm_storeu_si128(room.as_mut_ptr().add(rank).cast(), offsets);
            }
            rank += byte.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn widen(self, numbers: &[u16; MAX_LANES]) -> Lanes {
        // SAFETY: `self` proves the features, and the load reads half of the numbers.
        Lanes(unsafe { _mm256_cvtepu16_epi32(_mm_loadu_si128(numbers.as_ptr().cast())) })
    }
}
