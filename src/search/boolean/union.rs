//! The documents that any of several operators match, gathered as bits over a window of ids.

use std::ops::Range;

use crate::error::Result;
use crate::search::operator::doc_bits::{CACHED_DOCUMENTS, DocBits};
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::{BoxedOperator, total_cost};
use crate::simd::{BATCH, Batch, Mask};

/// A window outlives a batch, since it may hold many. Each call passes a prefix of one and the same list of clauses.
#[derive(Default)]
pub(super) struct Union {
    bits: DocBits,
    /// How many clauses have marked the bits.
    clauses: usize,
    scratch: Batch,
}

fn mark(
    clauses: &mut [BoxedOperator],
    search: &Search,
    bits: &mut DocBits,
    window: Range<u32>,
    scratch: &mut Batch,
) -> Result<()> {
    bits.clear(window)?;
    clauses.iter_mut().try_for_each(|clause| clause.mark(search, bits, scratch))
}

impl Union {
    fn holds(&self, clauses: &[BoxedOperator], doc: u32) -> bool {
        self.bits.window().contains(&doc) && self.clauses == clauses.len()
    }

    fn move_to(&mut self, clauses: &mut [BoxedOperator], search: &Search, window: Range<u32>) -> Result<()> {
        self.clauses = 0;
        mark(clauses, search, &mut self.bits, window, &mut self.scratch).map(|()| self.clauses = clauses.len())
    }

    pub(super) fn propose(&mut self, clauses: &mut [BoxedOperator], scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let (search, cost) = (scan.search, total_cost(clauses));
        if !self.holds(clauses, scan.range.start) {
            // A short batch follows a long skip, and gets a window that is not much longer.
            let span = if scan.limit < BATCH { search.span_holding(2 * scan.limit, cost) } else { CACHED_DOCUMENTS };
            self.move_to(clauses, search, scan.window(span.clamp(64, CACHED_DOCUMENTS)))?;
        }
        self.bits.propose(scan, cost, docs);
        Ok(())
    }

    /// Which of `docs` any clause matches.
    pub(super) fn test(&mut self, clauses: &mut [BoxedOperator], search: &Search, docs: &[u32]) -> Result<Mask> {
        let (mut matching, mut at) = (Mask::default(), 0);
        while let Some(&first) = docs.get(at) {
            if !self.holds(clauses, first) {
                // After damage, a candidate may lie past the range.
                let length = search.range.end.saturating_sub(first).clamp(1, CACHED_DOCUMENTS as u32);
                self.move_to(clauses, search, first..first + length)?;
            }
            let window = self.bits.window();
            for &doc in docs[at..].iter().take_while(|doc| window.contains(doc)) {
                matching.insert_lanes(at, self.bits.contains(doc).into());
                at += 1;
            }
        }
        Ok(matching)
    }

    pub(super) fn count(&mut self, clauses: &mut [BoxedOperator], scan: &mut Scan) -> Result<u64> {
        self.clauses = 0;
        self.bits.count_by_windows(scan, CACHED_DOCUMENTS, |search, bits, window| {
            mark(clauses, search, bits, window, &mut self.scratch)
        })
    }
}
