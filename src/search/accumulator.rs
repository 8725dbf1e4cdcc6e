//! Adding up the scores of many clauses over a window of documents, a clause at a time.
//!
//! Postings are collected as they come. A bitmap of the window then numbers the documents that have any, and the sums go
//! in an array by that number. So the work and the memory follow the postings, however wide the window is.

use std::ops::Range;

use super::operator::{Operator, Scored};
use super::scan::Search;
use super::threshold::Threshold;
use crate::bits::low_mask;
use crate::error::Result;
use crate::sequence::set_bits;
use crate::simd::{Isa, dispatch};

/// The widest window. Its bitmap and ranks fit the first-level cache.
pub(super) const MOST_DOCUMENTS: usize = 1 << 18;

#[derive(Default)]
pub(super) struct Accumulator {
    /// The documents of the window that some clause matches, rising, and the sum of the scores of each.
    pub(super) docs: Vec<u32>,
    pub(super) sums: Vec<f64>,
    pub(super) window: Range<u32>,
    posting_docs: Vec<u32>,
    posting_scores: Vec<f32>,
    words: Vec<u64>,
    /// For each word, the ones before it.
    ranks: Vec<u32>,
    batch: Scored,
}

impl Accumulator {
    pub(super) fn begin(&mut self, window: Range<u32>) {
        debug_assert!(window.len() <= MOST_DOCUMENTS);
        self.window = window;
        self.docs.clear();
        self.sums.clear();
        self.posting_docs.clear();
        self.posting_scores.clear();
    }

    /// Collects the matches of a clause in the window. It may leave out those that score below `least`.
    pub(super) fn add(&mut self, search: &Search, clause: &mut dyn Operator, least: f32) -> Result<()> {
        let mut scan = search.scan(self.window.clone());
        while scan.proceed()? {
            clause.propose_scored(&mut scan, Threshold::alone(least), &mut self.batch)?;
            self.posting_docs.try_reserve(self.batch.docs.len())?;
            self.posting_scores.try_reserve(self.batch.docs.len())?;
            self.posting_docs.extend_from_slice(&self.batch.docs);
            self.posting_scores.extend(self.batch.scores.iter());
        }
        Ok(())
    }

    /// Fills `docs` and `sums`.
    #[inline(never)]
    pub(super) fn finish(&mut self, isa: Isa) {
        let (origin, words) =
            (self.window.start, if self.posting_docs.is_empty() { 0 } else { self.window.len().div_ceil(64) });
        self.words.clear();
        self.words.resize(words, 0);
        self.ranks.resize(words, 0);
        set_bits(&self.posting_docs, (origin as usize).wrapping_neg(), &mut self.words);
        let distinct = dispatch!(isa, |_simd| {
            self.ranks.iter_mut().zip(&self.words).fold(0, |ones, (rank, word)| {
                *rank = ones;
                ones + word.count_ones()
            })
        });
        self.docs.resize(distinct as usize, origin);
        self.sums.resize(distinct as usize, 0.0);
        let (words, ranks, docs, sums) =
            (&self.words[..], &self.ranks[..words], &mut self.docs[..], &mut self.sums[..]);
        dispatch!(isa, |_simd| {
            for (&doc, &score) in self.posting_docs.iter().zip(&self.posting_scores) {
                // Only damage puts a document outside the window.
                let bit = doc.wrapping_sub(origin) as usize;
                let Some(word) = words.get(bit / 64) else { continue };
                let rank = (ranks[bit / 64] + (word & low_mask(bit as u32 % 64)).count_ones()) as usize;
                docs[rank] = doc;
                sums[rank] += f64::from(score);
            }
        });
    }

    /// The sum of a document, if any clause matches it.
    pub(super) fn sum_of(&self, doc: u32) -> Option<f64> {
        let bit = doc.wrapping_sub(self.window.start) as usize;
        let word = self.words.get(bit / 64).filter(|&word| word >> (bit % 64) & 1 == 1)?;
        Some(self.sums[(self.ranks[bit / 64] + (word & low_mask(bit as u32 % 64)).count_ones()) as usize])
    }

    /// Keeps the documents whose sum rounds to `least` or more. [`Accumulator::sum_of`] is of no use afterwards.
    pub(super) fn prune(&mut self, least: f32) {
        if least > 0.0 {
            let (docs, mut kept) = (&mut self.docs[..], 0);
            let sums = &mut self.sums[..docs.len()];
            for at in 0..docs.len() {
                let (doc, sum) = (docs[at], sums[at]);
                (docs[kept], sums[kept]) = (doc, sum);
                kept += usize::from(sum as f32 >= least);
            }
            self.docs.truncate(kept);
            self.sums.truncate(kept);
        }
    }
}
