//! Adding up the scores of many clauses over a window of documents, a clause at a time.
//!
//! Where postings are dense, each document of the window has a sum. Elsewhere they are collected as they come, a bitmap
//! then numbers the documents that have any, and the sums go by that number. A very few are sorted instead.

use std::ops::Range;

use crate::error::Result;
use crate::memory::{reserve, resize};
use crate::search::operator::doc_bits::DocBits;
use crate::search::operator::scan::Search;
use crate::search::operator::threshold::Threshold;
use crate::search::operator::{Operator, Scored};
use crate::search::route::Route;
use crate::simd::{Isa, dispatch};

/// The widest window for so many clauses. Its bitmap and ranks fit the first-level cache, unless the clauses are so
/// many that starting on each would cost more than the bitmap does.
pub(crate) fn most_documents(clauses: usize) -> usize {
    (256 * clauses).clamp(1 << 18, 1 << 21)
}

/// The widest window with a sum for each document. They fit the second-level cache.
pub(crate) const MOST_DENSE_DOCUMENTS: usize = 1 << 15;

/// Reading and clearing this many sums costs about what numbering the document of one posting does.
pub(crate) const DOCUMENTS_PER_DENSE_POSTING: u64 = 16;

/// Clearing and counting this many bits costs about what sorting one posting does.
const DOCUMENTS_PER_SORTED_POSTING: usize = 1024;

/// The sum of a document that no clause matches. Adding any score, even zero, clears its sign.
const NO_MATCH: f64 = -0.0;

/// The sums of 64 documents in a row, in whole cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Chunk([f64; 64]);

const NO_MATCHES: Chunk = Chunk([NO_MATCH; 64]);

#[derive(Default)]
pub(crate) struct Accumulator {
    /// The documents of the window that were kept, rising, and the sum of the scores of each.
    pub(crate) docs: Vec<u32>,
    pub(crate) sums: Vec<f64>,
    pub(crate) window: Range<u32>,
    is_dense: bool,
    /// Between windows they are all `NO_MATCH`.
    dense_sums: Vec<Chunk>,
    posting_docs: Vec<u32>,
    posting_scores: Vec<f32>,
    marked: DocBits,
    batch: Scored,
}

impl Accumulator {
    /// `postings` is about how many the window will get.
    pub(crate) fn begin(&mut self, window: Range<u32>, postings: u64) -> Result<()> {
        if self.is_dense {
            // An error ended the last window early.
            self.dense_sums.clear();
        }
        self.is_dense =
            window.len() <= MOST_DENSE_DOCUMENTS && postings * DOCUMENTS_PER_DENSE_POSTING >= window.len() as u64;
        if self.is_dense && self.dense_sums.len() < window.len().div_ceil(64) {
            resize(&mut self.dense_sums, window.len().div_ceil(64), NO_MATCHES)?;
        }
        self.window = window;
        self.docs.clear();
        self.sums.clear();
        self.posting_docs.clear();
        self.posting_scores.clear();
        Ok(())
    }

    /// Adds the matches of a clause in the window. It may leave out those that score below `least`.
    pub(crate) fn add(&mut self, search: &Search, clause: &mut dyn Operator, least: f32) -> Result<()> {
        let mut scan = search.scan(self.window.clone());
        while scan.proceed()? {
            clause.propose_scored(&mut scan, Threshold::alone(least), &mut self.batch)?;
            let Scored { docs, scores } = &self.batch;
            if self.is_dense {
                let (window, chunks) = (self.window.clone(), &mut self.dense_sums[..]);
                for (&doc, score) in docs.iter().zip(scores.iter()) {
                    // Only damage puts a document outside the window.
                    let at = (doc.wrapping_sub(window.start) as usize).min(window.len() - 1);
                    chunks[at / 64].0[at % 64] += f64::from(score);
                }
            } else {
                reserve(&mut self.posting_docs, docs.len())?;
                reserve(&mut self.posting_scores, docs.len())?;
                self.posting_docs.extend_from_slice(docs);
                self.posting_scores.extend(scores.iter());
            }
        }
        Ok(())
    }

    /// Fills `docs` and `sums` with the matches. It may leave out those whose sum rounds to less than `least`.
    pub(crate) fn finish(&mut self, isa: Isa, least: f32) -> Result<()> {
        // No sum below this rounds up to `least`. Sums that are not negative are in the order of their bits.
        let least_bits = if least > 0.0 { f64::from(least.next_down()).to_bits() as i64 } else { 0 };
        if std::mem::take(&mut self.is_dense) {
            self.collect_dense(isa, least_bits);
        } else {
            if self.posting_docs.len() <= self.window.len() / DOCUMENTS_PER_SORTED_POSTING {
                self.sort_postings();
            } else {
                self.add_up_postings(isa)?;
            }
            if least_bits > 0 {
                self.prune(least_bits);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn collect_dense(&mut self, isa: Isa, least_bits: i64) {
        Route::DenseSums.note(1);
        let chunks = &mut self.dense_sums[..self.window.len().div_ceil(64)];
        let (origin, docs, sums) = (self.window.start, &mut self.docs, &mut self.sums);
        dispatch!(isa, |_simd| {
            for (number, chunk) in chunks.iter_mut().enumerate() {
                if chunk.0.iter().fold(i64::MIN, |most, sum| most.max(sum.to_bits() as i64)) >= least_bits {
                    let mut kept = 0u64;
                    for (at, sum) in chunk.0.iter().enumerate() {
                        kept |= u64::from(sum.to_bits() as i64 >= least_bits) << at;
                    }
                    while kept != 0 {
                        let at = kept.trailing_zeros();
                        docs.push(origin + number as u32 * 64 + at);
                        sums.push(chunk.0[at as usize]);
                        kept &= kept - 1;
                    }
                }
                *chunk = NO_MATCHES;
            }
        });
    }

    fn sort_postings(&mut self) {
        Route::SortedSums.note(1);
        let mut postings: Vec<_> = self.posting_docs.iter().zip(&self.posting_scores).collect();
        postings.sort_unstable_by_key(|&(&doc, _)| doc);
        // Only damage puts a document outside the window.
        for run in postings.chunk_by(|one, other| one.0 == other.0).filter(|run| self.window.contains(run[0].0)) {
            self.docs.push(*run[0].0);
            self.sums.push(run.iter().map(|&(_, &score)| f64::from(score)).sum());
        }
    }

    #[inline(never)]
    fn add_up_postings(&mut self, isa: Isa) -> Result<()> {
        Route::SparseSums.note(1);
        self.marked.clear(self.window.clone())?;
        self.marked.insert_all(isa, &self.posting_docs);
        let distinct = self.marked.number(isa)?;
        resize(&mut self.docs, distinct, self.window.start)?;
        resize(&mut self.sums, distinct, 0.0)?;
        let postings = self.posting_docs.iter().zip(&self.posting_scores);
        dispatch!(isa, |_simd| {
            let (rank_of, docs, sums) = (self.marked.ranks(), &mut self.docs[..distinct], &mut self.sums[..distinct]);
            for (&doc, &score) in postings {
                let rank = rank_of(doc);
                // Only damage puts a document outside the window.
                if rank < distinct {
                    docs[rank] = doc;
                    sums[rank] += f64::from(score);
                }
            }
        });
        Ok(())
    }

    fn prune(&mut self, least_bits: i64) {
        let (docs, mut kept) = (&mut self.docs[..], 0);
        let sums = &mut self.sums[..docs.len()];
        for at in 0..docs.len() {
            let (doc, sum) = (docs[at], sums[at]);
            (docs[kept], sums[kept]) = (doc, sum);
            kept += usize::from(sum.to_bits() as i64 >= least_bits);
        }
        self.docs.truncate(kept);
        self.sums.truncate(kept);
    }
}
