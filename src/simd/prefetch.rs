//! Asking for cache lines ahead of their use.

use std::ops::Range;

use crate::bits;

/// Asks for the cache line of the item at `place`, wherever it is.
#[inline(always)]
pub(crate) fn prefetch<T>(data: &[T], place: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(data.as_ptr().wrapping_add(place).cast());
    }
    #[cfg(neon)]
    // SAFETY: every arm64 processor has the instruction, and it never faults.
    unsafe {
        let address = data.as_ptr().wrapping_add(place);
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", neon)))]
    let _ = (data, place);
}

/// Asks for the cache lines of some `bits`, or for the first `most` of them.
#[inline(always)]
pub(crate) fn prefetch_bits(data: &[u8], bits: Range<u64>, most: usize) {
    let first = bits::byte_of(bits.start) / 64;
    let lines = (bits::byte_of(bits.end).div_ceil(64)).saturating_sub(first).min(most);
    (first..first + lines).for_each(|line| prefetch(data, line * 64));
}
