//! The documents that any of several operators match, gathered as bits over a window of ids.

use std::ops::Range;

use super::bitmaps;
use super::operator::{BoxedOperator, total_cost};
use super::scan::{Scan, Search};
use crate::error::Result;
use crate::sequence::decode_ones;
use crate::simd::{BATCH, Batch, Mask, dispatch};

/// The bits of a window stay in the first-level cache.
pub(super) const WORDS: usize = 1024;

/// The most documents in a window, which need not start at a word.
pub(super) const MOST_DOCUMENTS: usize = (WORDS - 1) * 64;

/// A window outlives a batch, since it may hold many. Each call passes a prefix of one and the same list of clauses.
pub(super) struct Union {
    words: [u64; WORDS],
    /// The documents that were marked, and by how many clauses.
    window: Range<u32>,
    clauses: usize,
    scratch: Batch,
}

impl Default for Union {
    fn default() -> Self {
        Self { words: [0; WORDS], window: 0..0, clauses: 0, scratch: Batch::default() }
    }
}

impl Union {
    /// The document of bit 0. It is a multiple of 64, so that bitmaps are combined by whole words.
    fn origin(&self) -> u32 {
        self.window.start & !63
    }

    fn holds(&self, clauses: &[BoxedOperator], doc: u32) -> bool {
        self.window.contains(&doc) && self.clauses == clauses.len()
    }

    /// Marks a window, and returns its words.
    fn mark(&mut self, clauses: &mut [BoxedOperator], search: &Search, window: Range<u32>) -> Result<&mut [u64]> {
        let origin = window.start & !63;
        let words = &mut self.words[..(window.end - origin).div_ceil(64) as usize];
        words.fill(0);
        self.window = 0..0;
        for clause in clauses.iter_mut() {
            clause.mark(&mut search.scan(window.clone()), origin, words, &mut self.scratch)?;
        }
        (self.window, self.clauses) = (window, clauses.len());
        Ok(words)
    }

    pub(super) fn propose(&mut self, clauses: &mut [BoxedOperator], scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let (search, cost) = (scan.search, total_cost(clauses));
        if !self.holds(clauses, scan.range.start) {
            // A short batch follows a long skip, and gets a window that is not much longer.
            let span = if scan.limit < BATCH { search.span_holding(2 * scan.limit, cost) } else { MOST_DOCUMENTS };
            self.mark(clauses, search, scan.window(span.clamp(64, MOST_DOCUMENTS)))?;
        }
        self.read(scan, search.is_sparse(cost), docs);
        Ok(())
    }

    #[inline(never)]
    fn read(&self, scan: &mut Scan, is_sparse: bool, docs: &mut Batch) {
        let origin = self.origin();
        let mut range = scan.range.start - origin..scan.range.end.min(self.window.end) - origin;
        dispatch!(scan.search.isa, |simd| {
            let room = docs.room_for(scan.limit);
            let found = decode_ones(simd, |number| self.words[number % WORDS], is_sparse, &mut range, room, scan.limit);
            docs.truncate(found);
            docs.iter_mut().for_each(|doc| *doc += origin);
        });
        scan.range.start = origin + range.start;
        scan.apply_filter(docs);
    }

    /// Which of `docs` any clause matches.
    pub(super) fn test(&mut self, clauses: &mut [BoxedOperator], search: &Search, docs: &[u32]) -> Result<Mask> {
        let (mut matching, mut at) = (Mask::default(), 0);
        while let Some(&first) = docs.get(at) {
            if !self.holds(clauses, first) {
                // After damage, a candidate may lie past the range.
                let length = search.range.end.saturating_sub(first).clamp(1, MOST_DOCUMENTS as u32);
                self.mark(clauses, search, first..first + length)?;
            }
            let origin = self.origin();
            for &doc in docs[at..].iter().take_while(|doc| self.window.contains(doc)) {
                let bit = (doc - origin) as usize;
                matching.insert_lanes(at, (self.words[bit / 64 % WORDS] >> (bit % 64)) as u32 & 1);
                at += 1;
            }
        }
        Ok(matching)
    }

    pub(super) fn count(&mut self, clauses: &mut [BoxedOperator], scan: &mut Scan) -> Result<u64> {
        let (search, mut count) = (scan.search, 0);
        while scan.proceed()? {
            let window = scan.window(MOST_DOCUMENTS);
            count += bitmaps::count_allowed(search, self.mark(clauses, search, window.clone())?, window.start & !63);
            scan.range.start = window.end;
        }
        Ok(count)
    }
}
