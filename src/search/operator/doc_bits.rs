//! A set of documents, as one bit for each of a window of ids.
//!
//! The words are those of the whole index, so that they combine with a stored bitmap without shifts. The first and the
//! last may hold bits outside the window, and whatever reads them leaves those out.

use std::iter;
use std::ops::Range;

use super::scan::{Scan, Search};
use crate::bits::{self, low_mask};
use crate::error::Result;
use crate::memory::resize;
use crate::sequence::{Set, decode_ones, set_bits};
use crate::simd::{Batch, Isa, Mask, dispatch, prefetch_bits};

/// The most documents in a window whose bits are to stay in the first-level cache.
pub(crate) const CACHED_DOCUMENTS: usize = 1 << 16;

/// How a set takes in another.
#[derive(Clone, Copy)]
pub(crate) enum Merge {
    Copy,
    Union,
    Intersection,
    Difference,
}

#[derive(Default)]
pub(crate) struct DocBits {
    window: Range<u32>,
    words: Vec<u64>,
    /// For each word, the ones before it, once [`DocBits::number`] has counted them.
    ranks: Vec<u32>,
}

impl DocBits {
    pub(crate) fn window(&self) -> Range<u32> {
        self.window.clone()
    }

    /// The number in the whole index of its first word.
    #[inline(always)]
    fn first_word(&self) -> usize {
        self.window.start as usize / 64
    }

    /// Becomes an empty set.
    pub(crate) fn clear(&mut self, window: Range<u32>) -> Result<()> {
        self.words.clear();
        self.move_to(window)
    }

    /// Takes another window, in which its bits mean nothing until a [`Merge::Copy`].
    pub(crate) fn move_to(&mut self, window: Range<u32>) -> Result<()> {
        resize(&mut self.words, (window.end.div_ceil(64) - window.start / 64) as usize, 0)?;
        self.window = window;
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, doc: u32) {
        let place = (doc as usize / 64).wrapping_sub(self.first_word());
        if let Some(word) = self.words.get_mut(place) {
            *word |= 1 << (doc % 64);
        }
    }

    pub(crate) fn insert_all(&mut self, isa: Isa, docs: &[u32]) {
        set_bits(isa, docs, (64 * self.first_word()).wrapping_neg(), &mut self.words);
    }

    /// Inserts the documents of a list, whose layout refers to `data`.
    #[inline(always)]
    pub(crate) fn insert_list(&mut self, isa: Isa, list: &Set, data: &[u8], scratch: &mut Batch) -> Result<()> {
        list.mark(isa, data, self.window(), &mut self.words, self.window.start as usize % 64, scratch)
    }

    /// Takes in the words that the two sets both have.
    pub(crate) fn merge(&mut self, isa: Isa, how: Merge, other: &Self) {
        let first = self.first_word().max(other.first_word());
        let (own_skipped, other_skipped) = (first - self.first_word(), first - other.first_word());
        if let (Some(own), Some(other)) = (self.words.get_mut(own_skipped..), other.words.get(other_skipped..)) {
            dispatch!(isa, |_simd| how.apply(own, other.iter().copied()));
        }
    }

    /// Takes in stored bitmaps, or a filter, one after another.
    pub(crate) fn merge_bitmaps<'a>(&mut self, isa: Isa, bitmaps: impl IntoIterator<Item = (Merge, &'a [u8])>) {
        let (first, words) = (self.first_word(), &mut self.words[..]);
        dispatch!(isa, |_simd| {
            for (how, bitmap) in bitmaps {
                // The processor's own prefetching stops at each page.
                prefetch_bits(bitmap, (first + words.len()) as u64 * 64..bitmap.len() as u64 * 8, words.len() / 8);
                let stored = bitmap.get(first * 8..).unwrap_or_default().as_chunks().0;
                let (whole, past_the_end) = words.split_at_mut(stored.len().min(words.len()));
                how.apply(whole, stored.iter().map(|bytes| u64::from_le_bytes(*bytes)));
                if !past_the_end.is_empty() {
                    how.apply(past_the_end, (first + stored.len()..).map(|number| bits::word_at(bitmap, number * 8)));
                }
            }
        });
    }

    /// How many documents it has.
    pub(crate) fn count(&self, isa: Isa) -> u64 {
        let (Some(first), Some(last)) = (self.words.first(), self.words.last()) else { return 0 };
        let before_the_window = first & low_mask(self.window.start % 64);
        let after_the_window =
            if self.window.end.is_multiple_of(64) { 0 } else { last & !low_mask(self.window.end % 64) };
        dispatch!(isa, |_simd| {
            let ones = self.words.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
            ones - u64::from(before_the_window.count_ones() + after_the_window.count_ones())
        })
    }

    #[inline(always)]
    pub(crate) fn contains(&self, doc: u32) -> bool {
        let place = (doc as usize / 64).wrapping_sub(self.first_word());
        self.words.get(place).is_some_and(|word| word >> (doc % 64) & 1 == 1)
    }

    /// Which of `docs` it has. They must lie in the window.
    pub(crate) fn test(&self, docs: &[u32]) -> Mask {
        Mask::from_fn(docs.len(), |at| self.contains(docs[at]))
    }

    /// As [`Operator::propose`](super::Operator::propose), up to the end of the window. `cost` is about how
    /// many documents the whole index would give.
    #[inline(never)]
    pub(crate) fn propose(&self, scan: &mut Scan, cost: u64, docs: &mut Batch) {
        let (first, words, limit) = (self.first_word(), &self.words[..], scan.limit);
        let word = move |number: usize| words.get(number.wrapping_sub(first)).copied().unwrap_or(0);
        let (mut range, is_sparse) =
            (scan.range.start..scan.range.end.min(self.window.end), scan.search.is_sparse(cost));
        let room = docs.room_for(limit);
        let found = dispatch!(scan.search.isa, |simd| decode_ones(simd, word, is_sparse, &mut range, room, limit));
        docs.truncate(found);
        // A damaged list can send a scan past the window, and it must still move.
        scan.range.start = if scan.range.start < self.window.end { range.start } else { scan.range.end };
        scan.apply_filter(docs);
    }

    /// Numbers the documents from 0, and returns how many numbers that takes.
    pub(crate) fn number(&mut self, isa: Isa) -> Result<usize> {
        resize(&mut self.ranks, self.words.len(), 0)?;
        Ok(dispatch!(isa, |_simd| {
            self.ranks.iter_mut().zip(&self.words).fold(0, |ones, (rank, word)| {
                *rank = ones as u32;
                ones + word.count_ones() as usize
            })
        }))
    }

    /// Gives the number of a document that it has. For any other, that is the number of the next, or past them all.
    #[inline(always)]
    pub(crate) fn ranks(&self) -> impl Fn(u32) -> usize {
        let (first, words, ranks) = (self.first_word(), &self.words[..], &self.ranks[..self.words.len()]);
        #[inline(always)]
        move |doc| {
            let place = (doc as usize / 64).wrapping_sub(first);
            let Some(word) = words.get(place) else { return usize::MAX };
            ranks[place] as usize + (word & low_mask(doc % 64)).count_ones() as usize
        }
    }

    /// Counts, `span` ids at a time, the documents of the scan that `fill` puts in the set and the filter allows.
    pub(crate) fn count_by_windows(
        &mut self,
        scan: &mut Scan,
        span: usize,
        mut fill: impl FnMut(&Search, &mut Self, Range<u32>) -> Result<()>,
    ) -> Result<u64> {
        let (search, mut count) = (scan.search, 0);
        while scan.proceed()? {
            fill(search, self, scan.window(span))?;
            if let Some(filter) = search.filter() {
                self.merge_bitmaps(search.isa, [(Merge::Intersection, filter)]);
            }
            count += self.count(search.isa);
            scan.range.start = self.window.end;
        }
        Ok(count)
    }
}

impl Merge {
    /// How to take in the first of several sets, and then each of the others.
    pub(crate) fn after_copy(self) -> impl Iterator<Item = Self> {
        iter::once(Self::Copy).chain(iter::repeat(self))
    }

    /// Each case has a loop of its own, so that the compiler can use vectors.
    #[inline(always)]
    fn apply(self, words: &mut [u64], others: impl Iterator<Item = u64>) {
        let pairs = words.iter_mut().zip(others);
        match self {
            Self::Copy => pairs.for_each(|(word, other)| *word = other),
            Self::Union => pairs.for_each(|(word, other)| *word |= other),
            Self::Intersection => pairs.for_each(|(word, other)| *word &= other),
            Self::Difference => pairs.for_each(|(word, other)| *word &= !other),
        }
    }
}
