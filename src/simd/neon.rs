//! The NEON back end: 8 lanes, in two registers.
//!
//! NEON has 32 registers, loads and stores a pair at once, counts the ones of each byte, and looks bytes up in four
//! registers. It has no gather, no masked load, and no instruction that turns a comparison into bits.
//!
//! This module is compiled only for targets that always have NEON, so an intrinsic is unsafe only if it takes a
//! pointer. The compiler still asks for `unsafe` around the others.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::byte_tables::{ONES, RANKS, WIDE_ONES};
use super::vector::{MAX_LANES, Room, Simd, Vector};
use crate::bits;

/// Evaluates intrinsics that touch no memory.
macro_rules! neon {
    ($value:expr) => {
        // SAFETY: the target has NEON.
        unsafe { $value }
    };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon;

/// Lanes 0 to 3, and 4 to 7.
#[derive(Clone, Copy)]
pub(crate) struct Lanes(uint32x4_t, uint32x4_t);

#[derive(Clone, Copy)]
pub(crate) struct Unpacker {
    bytes: Lanes,
    /// Negative, because NEON shifts right by shifting left.
    shifts: Lanes,
    mask: Lanes,
}

/// For each byte, the numbers of the bytes of the lanes that its ones name: what [`Vector::compress`] looks up.
static COMPRESSIONS: [uint8x16x2_t; 256] = {
    let (mut table, mut cell) = ([[0; 32]; 256], 0);
    while cell < 256 * 32 {
        table[cell / 32][cell % 32] = 4 * ONES[cell / 32][cell % 32 / 4] + cell as u8 % 4;
        cell += 1;
    }
    // SAFETY: any bits are a vector.
    unsafe { transmute::<[[u8; 32]; 256], [uint8x16x2_t; 256]>(table) }
};

/// Applies an intrinsic to each half of its arguments.
macro_rules! each_half {
    ($intrinsic:path, $($lanes:expr),+) => {
        neon!(Lanes($intrinsic($($lanes.0),+), $intrinsic($($lanes.1),+)))
    };
}

impl Lanes {
    #[inline(always)]
    fn of(lanes: [u32; 8]) -> Self {
        // SAFETY: any bits are a vector.
        unsafe { transmute(lanes) }
    }

    #[inline(always)]
    fn of_bytes(bytes: uint8x16x2_t) -> Self {
        neon!(Self(vreinterpretq_u32_u8(bytes.0), vreinterpretq_u32_u8(bytes.1)))
    }

    #[inline(always)]
    fn bytes(self) -> uint8x16x2_t {
        neon!(uint8x16x2_t(vreinterpretq_u8_u32(self.0), vreinterpretq_u8_u32(self.1)))
    }

    /// For numbers of lanes, the numbers of their four bytes.
    #[inline(always)]
    fn byte_numbers(self) -> uint8x16x2_t {
        (self.times(Neon.splat(0x0404_0404)) + Neon.splat(0x0302_0100)).bytes()
    }

    /// One bit for each lane of a comparison.
    #[inline(always)]
    fn bits(self) -> u32 {
        // SAFETY: the target has NEON, and any bits are a vector.
        unsafe {
            let narrow = vuzp1q_u16(vreinterpretq_u16_u32(self.0), vreinterpretq_u16_u32(self.1));
            let weights = transmute::<[u16; 8], uint16x8_t>([1, 2, 4, 8, 16, 32, 64, 128]);
            vaddvq_u16(vandq_u16(narrow, weights)).into()
        }
    }

    /// Shifts left by positive counts and right by negative ones.
    #[inline(always)]
    fn shift(self, counts: Self) -> Self {
        neon!(Self(
            vshlq_u32(self.0, vreinterpretq_s32_u32(counts.0)),
            vshlq_u32(self.1, vreinterpretq_s32_u32(counts.1))
        ))
    }

    /// The bytes with these numbers, and zero for a number past the last.
    #[inline(always)]
    fn pick_bytes(self, numbers: uint8x16x2_t) -> Self {
        let table = self.bytes();
        Self::of_bytes(neon!(uint8x16x2_t(vqtbl2q_u8(table, numbers.0), vqtbl2q_u8(table, numbers.1))))
    }
}

macro_rules! lanes_operator {
    ($name:ident, $method:ident, $intrinsic:ident) => {
        impl std::ops::$name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_half!($intrinsic, self, other)
            }
        }
    };
}

lanes_operator!(Add, add, vaddq_u32);
lanes_operator!(Sub, sub, vsubq_u32);
lanes_operator!(BitAnd, bitand, vandq_u32);

impl Vector for Lanes {
    #[inline(always)]
    fn shift_left(self, counts: Self) -> Self {
        self.shift(counts)
    }

    #[inline(always)]
    fn shift_right(self, counts: Self) -> Self {
        self.shift(Neon.splat(0) - counts)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        each_half!(vmulq_u32, self, other)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        each_half!(vminq_u32, self, other)
    }

    #[inline(always)]
    fn equal(self, other: Self) -> u32 {
        each_half!(vceqq_u32, self, other).bits()
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        each_half!(vcleq_u32, self, other).bits()
    }

    #[inline(always)]
    fn add_where_less(self, step: Self, left: Self, right: Self) -> Self {
        self + (step & each_half!(vcltq_u32, left, right))
    }

    #[inline(always)]
    fn replace_where_equal(self, other: Self, left: Self, right: Self) -> Self {
        let equal = each_half!(vceqq_u32, left, right);
        each_half!(vbslq_u32, equal, other, self)
    }

    #[inline(always)]
    fn compress(self, keep: u32) -> Self {
        self.pick_bytes(COMPRESSIONS[usize::from(keep as u8)])
    }

    #[inline(always)]
    fn expand(self, to: u32) -> Self {
        self.pick_bytes(Self::of(RANKS[usize::from(to as u8)].map(|rank| rank as u32)).byte_numbers())
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        let bytes = self.bytes();
        neon!(Self(vpaddlq_u16(vpaddlq_u8(vcntq_u8(bytes.0))), vpaddlq_u16(vpaddlq_u8(vcntq_u8(bytes.1)))))
    }

    #[inline(always)]
    fn look_up(self, low: Self, high: Self) -> Self {
        let (low, high, numbers) = (low.bytes(), high.bytes(), (self & Neon.splat(15)).byte_numbers());
        let table = uint8x16x4_t(low.0, low.1, high.0, high.1);
        Self::of_bytes(neon!(uint8x16x2_t(vqtbl4q_u8(table, numbers.0), vqtbl4q_u8(table, numbers.1))))
    }
}

impl Neon {
    /// The `N` registers of bytes from `byte` on.
    #[inline(always)]
    fn load_bytes<const N: usize>(self, data: &[u8], byte: usize) -> [uint8x16_t; N] {
        if byte < data.len().saturating_sub(16 * N - 1) {
            // SAFETY: the load reads only bytes of `data`, and any bits are a vector.
            return unsafe { data.as_ptr().add(byte).cast::<[uint8x16_t; N]>().read_unaligned() };
        }
        bits::seldom();
        let mut registers = [neon!(vdupq_n_u8(0)); N];
        for (number, register) in registers.iter_mut().enumerate() {
            let [low, high] = [0, 8].map(|half| byte.saturating_add(16 * number + half));
            *register = neon!(vcombine_u8(vcreate_u8(bits::word_at(data, low)), vcreate_u8(bits::word_at(data, high))));
        }
        registers
    }

    /// Each byte becomes the number of its ones.
    #[inline(always)]
    fn ones_by_byte(self, word: u64) -> u64 {
        neon!(vget_lane_u64::<0>(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(word)))))
    }

    /// The positions in a word of the ones of its byte `number`.
    #[inline(always)]
    fn narrow_ones_of(self, word: u64, number: u32) -> uint16x8_t {
        let row = &WIDE_ONES.0[usize::from((word >> (8 * number)) as u8)];
        // SAFETY: the target has NEON, and the load reads just the row.
        unsafe { vaddq_u16(vld1q_u16(row.as_ptr()), vdupq_n_u16(8 * number as u16)) }
    }

    /// The same in whole lanes, plus `base`. The addition widens them for nothing.
    #[inline(always)]
    fn ones_of(self, word: u64, number: u32, base: u32) -> Lanes {
        let (positions, base) = (self.narrow_ones_of(word, number), neon!(vdupq_n_u32(base)));
        neon!(Lanes(vaddw_u16(base, vget_low_u16(positions)), vaddw_high_u16(base, positions)))
    }
}

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

impl Simd for Neon {
    const LANES: usize = 8;
    const PACKS_ONES: bool = false;
    type Vector = Lanes;
    type Unpacker = Unpacker;

    #[inline(never)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Lanes {
        neon!(Lanes(vdupq_n_u32(value), vdupq_n_u32(value)))
    }

    #[inline(always)]
    fn load(self, from: &[u32], at: usize) -> Lanes {
        if at < from.len().saturating_sub(7) {
            // SAFETY: the load reads only lanes that lie in the slice, and any bits are a vector.
            return unsafe { from.as_ptr().add(at).cast::<Lanes>().read_unaligned() };
        }
        bits::seldom();
        // Lane by lane, because a copy would become a call.
        from.get(at..).unwrap_or_default().iter().rev().fold(self.splat(0), |later, &value| {
            neon!(Lanes(vextq_u32::<3>(vdupq_n_u32(value), later.0), vextq_u32::<3>(later.0, later.1)))
        })
    }

    #[inline(always)]
    fn store(self, to: &mut [u32], at: usize, mut vector: Lanes) {
        if at < to.len().saturating_sub(7) {
            // SAFETY: the store writes only lanes that lie in the slice.
            return unsafe { to.as_mut_ptr().add(at).cast::<Lanes>().write_unaligned(vector) };
        }
        bits::seldom();
        for lane in to.get_mut(at..).unwrap_or_default() {
            *lane = neon!(vgetq_lane_u32::<0>(vector.0));
            vector = neon!(Lanes(vextq_u32::<1>(vector.0, vector.1), vextq_u32::<1>(vector.1, vector.1)));
        }
    }

    #[inline(always)]
    fn gather(self, words: &[u8], indices: Lanes) -> Lanes {
        let Some(last) = (words.len() / 4).checked_sub(1) else { return self.splat(0) };
        let indices = indices.min(self.splat(last.min(u32::MAX as usize) as u32));
        // SAFETY: a vector is eight numbers, and each is now the index of a whole word of the slice.
        Lanes::of(unsafe {
            transmute::<Lanes, [u32; 8]>(indices)
                .map(|index| words.as_ptr().cast::<u32>().add(index as usize).read_unaligned())
        })
    }

    #[inline(always)]
    fn load_words(self, words: &[u8], first: u32) -> Lanes {
        let [low, high] = self.load_bytes(words, first as usize * 4);
        Lanes::of_bytes(uint8x16x2_t(low, high))
    }

    #[inline(always)]
    fn unpacker(self, width: u32) -> Unpacker {
        let starts = self.lane_numbers().times(self.splat(width));
        let bytes = starts.shift_right(self.splat(3)).times(self.splat(0x0101_0101)) + self.splat(0x0302_0100);
        let mask = self.splat(bits::low_mask(width) as u32);
        Unpacker { bytes, shifts: self.splat(0) - (starts & self.splat(7)), mask }
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Unpacker, data: &[u8], bit: u64) -> Lanes {
        let ([window], numbers) = (self.load_bytes(data, bits::byte_of(bit)), unpacker.bytes.bytes());
        let words = Lanes::of_bytes(neon!(uint8x16x2_t(vqtbl1q_u8(window, numbers.0), vqtbl1q_u8(window, numbers.1))));
        words.shift(unpacker.shifts - self.splat(bit as u32 % 8)) & unpacker.mask
    }

    #[inline(always)]
    fn for_ones<const BITS: u32>(self, word: u64, count: usize, mut each: impl FnMut(Lanes, usize)) {
        let (ones, mut rank) = (self.ones_by_byte(word).to_le_bytes(), 0);
        for number in 0..BITS / 8 {
            if rank >= count {
                break;
            }
            each(self.ones_of(word, number, 0), rank);
            rank += usize::from(ones[number as usize]);
        }
    }

    /// One check of the room serves all the bytes, and each store also moves the pointer on.
    #[inline(always)]
    fn store_ones<const BITS: u32>(self, word: u64, count: usize, base: u32, out: &mut [u32], at: usize) {
        let (ones, room) = (word.count_ones() as usize, out.get_mut(at..).unwrap_or_default());
        if room.len() < ones + Self::LANES {
            let mut rest = word;
            for position in room.iter_mut().take(ones) {
                *position = base.wrapping_add(rest.trailing_zeros());
                rest &= rest - 1;
            }
            return;
        }
        let (mut next, sizes) = (room.as_mut_ptr(), self.ones_by_byte(word) * size_of::<u32>() as u64);
        let enough = next.wrapping_add(count);
        for number in 0..BITS / 8 {
            // A short read, which takes a window and not a whole word, is usually over within three bytes.
            if BITS < 64 && number == 3 && next >= enough {
                break;
            }
            let Lanes(low, high) = self.ones_of(word, number, base);
            // SAFETY: the pointer moves by a lane for each one, and the room has a vector more than those.
            unsafe {
                vst1q_u32_x2(next, uint32x4x2_t(low, high));
                next = next.byte_add(usize::from((sizes >> (8 * number)) as u8));
            }
        }
    }

    #[inline(always)]
    fn append_ones(self, word: u64, offset: Lanes, room: &mut Room) {
        let (mut next, sizes) = (room.as_mut_ptr().cast::<u16>(), self.ones_by_byte(word) * size_of::<u16>() as u64);
        for number in 0..8 {
            // SAFETY: the target has NEON. The store writes 8 offsets, and at most 56 come before it.
            unsafe {
                vst1q_u16(next, vaddq_u16(self.narrow_ones_of(word, number), vreinterpretq_u16_u32(offset.0)));
                next = next.byte_add(usize::from((sizes >> (8 * number)) as u8));
            }
        }
    }

    #[inline(always)]
    fn widen(self, numbers: &[u16; MAX_LANES]) -> Lanes {
        // SAFETY: the target has NEON, and the load reads half of the numbers.
        let narrow = unsafe { vld1q_u16(numbers.as_ptr()) };
        neon!(Lanes(vmovl_u16(vget_low_u16(narrow)), vmovl_high_u16(narrow)))
    }

    #[inline(always)]
    fn running_total(self, vector: Lanes) -> Lanes {
        let zero = self.splat(0);
        let pairs = vector + each_half!(vextq_u32::<3>, zero, vector);
        let Lanes(low, high) = pairs + each_half!(vextq_u32::<2>, zero, pairs);
        neon!(Lanes(low, vaddq_u32(high, vdupq_laneq_u32::<3>(low))))
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, rank: u32) -> u32 {
        let (running, rank) = (self.ones_by_byte(word).wrapping_mul(EACH_BYTE), u64::from(rank % 64));
        // The top bit of each byte says whether the one lies past that byte.
        let passed = ((rank * EACH_BYTE) | (EACH_BYTE << 7)) - running;
        let shift = (!passed & (EACH_BYTE << 7)).trailing_zeros() & 56;
        let rest = rank.wrapping_sub(running << 8 >> shift) % 8;
        shift + u32::from(ONES[usize::from((word >> shift) as u8)][rest as usize])
    }

    #[inline(always)]
    fn approach(self, data: &[u8], byte: usize, flip: u64, rank: u64) -> (usize, u64) {
        let [a, b, c, d] = self.load_bytes(data, byte);
        neon!({
            let ones = |bytes| vcntq_u8(veorq_u8(bytes, vreinterpretq_u8_u64(vdupq_n_u64(flip))));
            let mut running = vpaddlq_u8(vpaddq_u8(vpaddq_u8(ones(a), ones(b)), vpaddq_u8(ones(c), ones(d))));
            running = vaddq_u16(running, vextq_u16::<7>(vdupq_n_u16(0), running));
            running = vaddq_u16(running, vextq_u16::<6>(vdupq_n_u16(0), running));
            running = vaddq_u16(running, vextq_u16::<4>(vdupq_n_u16(0), running));
            let passed = vcleq_u16(running, vdupq_n_u16(rank.min(512) as u16));
            (vaddvq_u16(vandq_u16(passed, vdupq_n_u16(8))).into(), vmaxvq_u16(vandq_u16(passed, running)).into())
        })
    }

    #[inline(always)]
    fn ones_in_block(self, data: &[u8], byte: usize, count: u32) -> u32 {
        let [low, high] = self.load_bytes(data, byte);
        // The number of the first bit of each byte: 0, 8, 16 and so on.
        let first_bits = Lanes::of(std::array::from_fn(|lane| 0x1810_0800 + 0x2020_2020 * lane as u32)).bytes();
        neon!({
            let ones = |bytes, first_bits| {
                let counted = vminq_u8(vqsubq_u8(vdupq_n_u8(count as u8), first_bits), vdupq_n_u8(8));
                vcntq_u8(vbicq_u8(bytes, vshlq_u8(vdupq_n_u8(u8::MAX), vreinterpretq_s8_u8(counted))))
            };
            vaddvq_u8(vaddq_u8(ones(low, first_bits.0), ones(high, first_bits.1))).into()
        })
    }
}
