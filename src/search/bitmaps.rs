//! Combining lists that are bitmaps, a word at a time.

use super::scan::{Scan, Search};
use crate::bits;
use crate::error::Result;
use crate::sequence::{decode_ones, test_bits};
use crate::simd::{Batch, Isa, Mask, dispatch, prefetch_bits};

/// The words combined at once: they stay in the first-level cache.
const CHUNK: usize = 256;

/// How many documents a call looks through before it polls for cancellation.
const STRIDE: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Combine {
    All,
    Any,
}

/// Counts the documents of the scan that all, or any, of the bitmaps hold. There must be at least one.
#[inline(never)]
pub(super) fn count(scan: &mut Scan, bitmaps: &[&[u8]], combine: Combine) -> Result<u64> {
    let (mut count, mut chunk) = (0, [0; CHUNK]);
    while scan.proceed()? {
        let (start, first) = (scan.range.start, scan.range.start as usize / 64);
        let end = u64::from(scan.range.end).min((first + CHUNK) as u64 * 64) as u32;
        let words = &mut chunk[..end.div_ceil(64) as usize - first];
        count += dispatch!(scan.search.isa, |_simd| {
            merge(words, bitmaps[0], first, |_, other| other);
            for bitmap in &bitmaps[1..] {
                match combine {
                    Combine::All => merge(words, bitmap, first, |word, other| word & other),
                    Combine::Any => merge(words, bitmap, first, |word, other| word | other),
                }
            }
            if let Some(filter) = scan.search.filter() {
                merge(words, filter, first, |word, other| word & other);
            }
            let (before, after) = (bits::low_mask(start % 64), !(u64::MAX >> (end.wrapping_neg() % 64)));
            let outside = (words[0] & before).count_ones() + (words[words.len() - 1] & after).count_ones();
            words.iter().map(|word| u64::from(word.count_ones())).sum::<u64>() - u64::from(outside)
        });
        scan.range.start = end;
    }
    Ok(count)
}

/// Counts the marked documents that the host's filter allows. Bit 0 of `words` is document `origin`, a multiple of 64.
pub(super) fn count_allowed(search: &Search, words: &mut [u64], origin: u32) -> u64 {
    dispatch!(search.isa, |_simd| {
        if let Some(filter) = search.filter() {
            merge(words, filter, origin as usize / 64, |word, allowed| word & allowed);
        }
        words.iter().map(|word| u64::from(word.count_ones())).sum()
    })
}

/// Combines each of `words` with the word of `bitmap` that has its number, counting from `first`.
#[inline(always)]
fn merge(words: &mut [u64], bitmap: &[u8], first: usize, combine: impl Fn(u64, u64) -> u64) {
    // The processor's own prefetching stops at each page.
    prefetch_bits(bitmap, (first + words.len()) as u64 * 64..bitmap.len() as u64 * 8, words.len() / 8);
    let whole = bitmap.get(first * 8..).unwrap_or_default().as_chunks().0;
    words.iter_mut().zip(whole).for_each(|(word, bytes)| *word = combine(*word, u64::from_le_bytes(*bytes)));
    for (number, word) in words.iter_mut().enumerate().skip(whole.len()) {
        *word = combine(*word, bits::word_at(bitmap, (first + number) * 8));
    }
}

/// Which of `docs` a bitmap holds.
pub(super) fn test(isa: Isa, bitmap: &[u8], docs: &[u32]) -> Mask {
    dispatch!(isa, |simd| test_bits(simd, bitmap, docs))
}

/// Proposes the next documents of the scan that both bitmaps hold.
pub(super) fn propose_both(scan: &mut Scan, [first, second]: [&[u8]; 2], docs: &mut Batch) {
    let mut range = scan.window(STRIDE);
    let word = |number: usize| bits::word_at(first, number * 8) & bits::word_at(second, number * 8);
    let room = docs.room_for(scan.limit);
    let found = dispatch!(scan.search.isa, |simd| decode_ones(simd, word, false, &mut range, room, scan.limit));
    docs.truncate(found);
    scan.range.start = range.start;
    scan.apply_filter(docs);
}
