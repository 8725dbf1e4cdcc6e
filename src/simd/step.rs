//! The operations of one step of a cursor, which is too short to pay for a call to a kernel.

use super::Isa;

/// How many numbers are compared at once.
pub(crate) const GROUP: usize = 16;

/// The place of the first number of `group` that is at least `target`.
#[inline(always)]
pub(crate) fn first_at_least(group: &[u32; GROUP], target: u32) -> Option<usize> {
    let reaching = !below(group, target);
    (reaching != 0).then(|| u32::from(reaching).trailing_zeros() as usize)
}

/// One bit for each number that is below `target`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn below(group: &[u32; GROUP], target: u32) -> u16 {
    use std::arch::x86_64::*;
    // SAFETY: every x86-64 processor has SSE2, and each load reads one quarter of the group.
    unsafe {
        // SSE2 compares signed numbers. Flipping the top bits puts unsigned ones in that order.
        let (top_bit, target) = (_mm_set1_epi32(i32::MIN), _mm_set1_epi32(target as i32 ^ i32::MIN));
        let quarter =
            |at| _mm_cmpgt_epi32(target, _mm_xor_si128(_mm_loadu_si128(group.as_ptr().add(at).cast()), top_bit));
        let halves = (_mm_packs_epi32(quarter(0), quarter(4)), _mm_packs_epi32(quarter(8), quarter(12)));
        _mm_movemask_epi8(_mm_packs_epi16(halves.0, halves.1)) as u16
    }
}

#[cfg(neon)]
#[inline(always)]
fn below(group: &[u32; GROUP], target: u32) -> u16 {
    use super::neon::Neon;
    use super::{Simd, Vector};
    let reaching = |at| Neon.splat(target).at_most(Neon.load(group, at));
    !(reaching(0) | reaching(8) << 8) as u16
}

#[cfg(not(any(target_arch = "x86_64", neon)))]
#[inline(always)]
fn below(group: &[u32; GROUP], target: u32) -> u16 {
    group.iter().enumerate().fold(0, |bits, (place, &number)| bits | u16::from(number < target) << place)
}

/// The ones in each word. Outside a kernel, the compiler would not use the instruction that counts them on x86-64.
#[inline(always)]
pub(crate) fn count_ones<const N: usize>(isa: Isa, words: [u64; N]) -> [u32; N] {
    match isa {
        Isa::Portable(_) => {
            crate::bits::seldom();
            words.map(u64::count_ones)
        }
        #[cfg(neon)]
        Isa::Neon(_) => words.map(u64::count_ones),
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2(_) | Isa::Avx512(_) => words.map(|mut word| {
            // SAFETY: both sets prove that the processor has the instruction, which touches only its register.
            unsafe { std::arch::asm!("popcnt {0}, {0}", inout(reg) word, options(pure, nomem, nostack)) };
            word as u32
        }),
    }
}
