//! The AVX-512 back end: 16 lanes.
//!
//! Every intrinsic here needs only features that [`Avx512::detect`] checks, and both types can be had only through it.

use std::arch::x86_64::*;

use super::vector::{MAX_LANES, Room, Simd, Vector, vector_operator};
use crate::bits;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

#[derive(Clone, Copy)]
pub(crate) struct Lanes(__m512i);

#[derive(Clone, Copy)]
pub(crate) struct Unpacker {
    bytes: __m512i,
    shifts: __m512i,
    mask: __m512i,
}

const BYTE_NUMBERS: [u8; 64] = {
    let (mut numbers, mut byte) = ([0; 64], 0);
    while byte < 64 {
        numbers[byte] = byte as u8;
        byte += 1;
    }
    numbers
};

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let present = super::avx2::Avx2::detect().is_some()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq");
        present.then_some(Self(()))
    }

    /// The `N` bytes from `byte` on, which are 32 or 64, and then zeros.
    #[inline(always)]
    fn load_bytes<const N: usize>(self, data: &[u8], byte: usize) -> __m512i {
        // SAFETY: each load reads only bytes of `data`; masked-out bytes are not touched.
        unsafe {
            if byte >= data.len().saturating_sub(N - 1) {
                bits::seldom();
                let tail = &data[byte.min(data.len())..];
                _mm512_maskz_loadu_epi8(bits::low_mask(tail.len() as u32), tail.as_ptr().cast())
            } else if N == 32 {
                _mm512_zextsi256_si512(_mm256_loadu_si256(data.as_ptr().add(byte).cast()))
            } else {
                _mm512_loadu_si512(data.as_ptr().add(byte).cast())
            }
        }
    }
}

vector_operator!(Lanes, Add, add, _mm512_add_epi32);
vector_operator!(Lanes, Sub, sub, _mm512_sub_epi32);
vector_operator!(Lanes, BitAnd, bitand, _mm512_and_si512);

impl Vector for Lanes {
    #[inline(always)]
    fn shift_left(self, counts: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_sllv_epi32(self.0, counts.0) })
    }

    #[inline(always)]
    fn shift_right(self, counts: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_srlv_epi32(self.0, counts.0) })
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_mullo_epi32(self.0, other.0) })
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_min_epu32(self.0, other.0) })
    }

    #[inline(always)]
    fn equal(self, other: Self) -> u32 {
        // SAFETY: `self` proves the features.
        unsafe { _mm512_cmpeq_epu32_mask(self.0, other.0) }.into()
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        // SAFETY: `self` proves the features.
        unsafe { _mm512_cmple_epu32_mask(self.0, other.0) }.into()
    }

    #[inline(always)]
    fn add_where_less(self, step: Self, left: Self, right: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_mask_add_epi32(self.0, _mm512_cmplt_epu32_mask(left.0, right.0), self.0, step.0) })
    }

    #[inline(always)]
    fn replace_where_equal(self, other: Self, left: Self, right: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_mask_mov_epi32(self.0, _mm512_cmpeq_epu32_mask(left.0, right.0), other.0) })
    }

    #[inline(always)]
    fn compress(self, keep: u32) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_mask_compress_epi32(self.0, keep as u16, self.0) })
    }

    #[inline(always)]
    fn expand(self, to: u32) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_maskz_expand_epi32(to as u16, self.0) })
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_popcnt_epi32(self.0) })
    }

    #[inline(always)]
    fn look_up(self, low: Self, high: Self) -> Self {
        // SAFETY: `self` proves the features.
        Self(unsafe { _mm512_permutex2var_epi32(low.0, self.0, high.0) })
    }
}

impl Simd for Avx512 {
    const LANES: usize = 16;
    const PACKS_ONES: bool = true;
    type Vector = Lanes;
    type Unpacker = Unpacker;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq")]
        #[inline(never)]
        fn with_avx512<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `self` proves the features.
        unsafe { with_avx512(kernel) }
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Lanes {
        // SAFETY: `self` proves the features.
        Lanes(unsafe { _mm512_set1_epi32(value as i32) })
    }

    #[inline(always)]
    fn load(self, from: &[u32], at: usize) -> Lanes {
        // SAFETY: each load reads only lanes that lie in its slice; masked-out lanes are not touched.
        Lanes(unsafe {
            if at < from.len().saturating_sub(15) {
                _mm512_loadu_si512(from.as_ptr().add(at).cast())
            } else {
                bits::seldom();
                let tail = &from[at.min(from.len())..];
                _mm512_maskz_loadu_epi32(self.first_lanes(tail.len()) as u16, tail.as_ptr().cast())
            }
        })
    }

    #[inline(always)]
    fn store(self, to: &mut [u32], at: usize, vector: Lanes) {
        // SAFETY: each store writes only lanes that lie in its slice; masked-out lanes are not touched.
        unsafe {
            if at < to.len().saturating_sub(15) {
                _mm512_storeu_si512(to.as_mut_ptr().add(at).cast(), vector.0);
            } else if let Some(tail) = to.get_mut(at..) {
                bits::seldom();
                _mm512_mask_storeu_epi32(tail.as_mut_ptr().cast(), self.first_lanes(tail.len()) as u16, vector.0);
            }
        }
    }

    #[inline(always)]
    fn gather(self, words: &[u8], indices: Lanes) -> Lanes {
        let Some(last) = (words.len() / 4).checked_sub(1) else { return self.splat(0) };
        let indices = indices.min(self.splat(last.min(i32::MAX as usize) as u32));
        // SAFETY: every index is now that of a whole word of the slice, and is not negative as an i32.
        Lanes(unsafe { _mm512_i32gather_epi32::<4>(indices.0, words.as_ptr().cast()) })
    }

    #[inline(always)]
    fn load_words(self, words: &[u8], first: u32) -> Lanes {
        Lanes(self.load_bytes::<64>(words, first as usize * 4))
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
        let window = self.load_bytes::<32>(data, bits::byte_of(bit));
        // SAFETY: `self` proves the features.
        let words = Lanes(unsafe { _mm512_permutexvar_epi8(unpacker.bytes, window) });
        words.shift_right(Lanes(unpacker.shifts) + self.splat(bit as u32 % 8)) & Lanes(unpacker.mask)
    }

    #[inline(always)]
    fn for_ones<const BITS: u32>(self, word: u64, count: usize, mut each: impl FnMut(Lanes, usize)) {
        // SAFETY: `self` proves the features, and the load reads just the table.
        unsafe {
            let numbers = _mm512_loadu_si512(BYTE_NUMBERS.as_ptr().cast());
            // The merging form: on Zen 4 and 5 the zeroing one waits for whatever last wrote its destination.
            let ones = _mm512_mask_compress_epi8(numbers, word, numbers);
            each(Lanes(_mm512_cvtepu8_epi32(_mm512_castsi512_si128(ones))), 0);
            if count > 16 {
                each(Lanes(_mm512_cvtepu8_epi32(_mm512_extracti32x4_epi32::<1>(ones))), 16);
                if count > 32 {
                    each(Lanes(_mm512_cvtepu8_epi32(_mm512_extracti32x4_epi32::<2>(ones))), 32);
                    if count > 48 {
                        each(Lanes(_mm512_cvtepu8_epi32(_mm512_extracti32x4_epi32::<3>(ones))), 48);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn append_ones(self, word: u64, offset: Lanes, room: &mut Room) {
        // SAFETY: `self` proves the features, and each load reads half of the table. Each store writes 32 offsets, and
        // at most 32 come before it.
        unsafe {
            for (half, rank) in [(0, 0), (32, (word as u32).count_ones() as usize)] {
                let numbers = _mm512_cvtepu8_epi16(_mm256_loadu_si256(BYTE_NUMBERS.as_ptr().add(half).cast()));
                let offsets = _mm512_add_epi16(numbers, offset.0);
                let ones = _mm512_mask_compress_epi16(offsets, (word >> half) as u32, offsets);
                _mm512_storeu_si512(room.as_mut_ptr().add(rank).cast(), ones);
            }
        }
    }

    #[inline(always)]
    fn widen(self, numbers: &[u16; MAX_LANES]) -> Lanes {
        // SAFETY: `self` proves the features, and the load reads just the numbers.
        Lanes(unsafe { _mm512_cvtepu16_epi32(_mm256_loadu_si256(numbers.as_ptr().cast())) })
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, rank: u32) -> u32 {
        // SAFETY: `self` proves BMI2. No CPU with VBMI2 has the slow, microcoded pdep.
        unsafe { _pdep_u64(1 << (rank & 63), word) }.trailing_zeros()
    }

    #[inline(always)]
    fn approach(self, data: &[u8], byte: usize, flip: u64, rank: u64) -> (usize, u64) {
        // In word j, the bytes below j: each will hold the count of an earlier word.
        const EARLIER_WORDS: u64 = 0x7f3f_1f0f_0703_0100;
        // SAFETY: `self` proves the features.
        unsafe {
            let words = _mm512_xor_si512(self.load_bytes::<64>(data, byte), _mm512_set1_epi64(flip as i64));
            let low_bytes = _mm512_set1_epi64(0x3830_2820_1810_0800);
            let earlier = _mm512_maskz_permutexvar_epi8(EARLIER_WORDS, low_bytes, _mm512_popcnt_epi64(words));
            let before = _mm512_sad_epu8(earlier, _mm512_setzero_si512());
            let word = _mm512_cmple_epu64_mask(before, _mm512_set1_epi64(rank as i64)).count_ones() as usize - 1;
            let before: [u64; 8] = std::mem::transmute(before);
            (word * 8, before[word % 8])
        }
    }

    #[inline(always)]
    fn ones_in_block(self, data: &[u8], byte: usize, count: u32) -> u32 {
        // SAFETY: `self` proves the features.
        unsafe {
            // Each word is shifted left until its bits from `count` on are gone.
            let excess = _mm256_subs_epu16(_mm256_setr_epi64x(64, 128, 192, 256), _mm256_set1_epi64x(count.into()));
            let block = _mm512_castsi512_si256(self.load_bytes::<32>(data, byte));
            let ones = _mm256_popcnt_epi64(_mm256_sllv_epi64(block, excess));
            _mm_cvtsi128_si32(_mm_sad_epu8(_mm256_cvtepi64_epi8(ones), _mm_setzero_si128())) as u32
        }
    }
}
