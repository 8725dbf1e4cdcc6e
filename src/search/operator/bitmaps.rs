//! Combining lists that are bitmaps, a word at a time.

use super::doc_bits::{DocBits, Merge};
use super::scan::Scan;
use crate::bits;
use crate::error::Result;
use crate::sequence::{decode_ones, test_bits};
use crate::simd::{Batch, Isa, Mask, dispatch};

/// So many are merged at once, while the next are fetched.
const DOCUMENTS_MERGED: usize = 1 << 15;

/// How many documents a call looks through before it polls for cancellation.
const STRIDE: usize = 1 << 20;

/// Counts the documents of the scan that are in the union, or the intersection, of at least one bitmap.
#[inline(never)]
pub(crate) fn count(scan: &mut Scan, bitmaps: &[&[u8]], how: Merge) -> Result<u64> {
    DocBits::default().count_by_windows(scan, DOCUMENTS_MERGED, |search, bits, window| {
        bits.move_to(window)?;
        bits.merge_bitmaps(search.isa, how.after_copy().zip(bitmaps.iter().copied()));
        Ok(())
    })
}

/// Which of `docs` a bitmap holds.
pub(crate) fn test(isa: Isa, bitmap: &[u8], docs: &[u32]) -> Mask {
    dispatch!(isa, |simd| test_bits(simd, bitmap, docs))
}

/// Proposes the next documents of the scan that both bitmaps hold.
pub(crate) fn propose_both(scan: &mut Scan, [first, second]: [&[u8]; 2], docs: &mut Batch) {
    let mut range = scan.window(STRIDE);
    let word = |number: usize| bits::word_at(first, number * 8) & bits::word_at(second, number * 8);
    let room = docs.room_for(scan.limit);
    let found = dispatch!(scan.search.isa, |simd| decode_ones(simd, word, false, &mut range, room, scan.limit));
    docs.truncate(found);
    scan.range.start = range.start;
    scan.apply_filter(docs);
}
