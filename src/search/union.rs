//! The documents that any of several operators match, gathered as bits over a window of ids.

use std::ops::Range;

use super::operator::BoxedOperator;
use super::scan::Scan;
use crate::error::Result;
use crate::sequence::decode_ones;
use crate::simd::{BATCH, Batch, dispatch};

const WORDS: usize = 1024;

/// A window outlives a batch, since it may hold many.
pub(super) struct Union {
    words: [u64; WORDS],
    /// The documents that `words` stands for, and how many clauses were marked in it.
    covered: Range<u32>,
    clauses: usize,
    /// For each clause, what is known of its next match while matches are asked for one at a time.
    gaps: Vec<Gap>,
}

/// Documents that a clause does not match, and whether it matches the one after them.
#[derive(Clone, Default)]
struct Gap {
    docs: Range<u32>,
    ends_in_match: bool,
}

impl Default for Union {
    fn default() -> Self {
        Self { words: [0; WORDS], covered: 0..0, clauses: 0, gaps: Vec::new() }
    }
}

impl Union {
    /// Proposes the next documents of the scan. Each call passes a prefix of one and the same list of clauses.
    pub(super) fn fill(&mut self, clauses: &mut [BoxedOperator], scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        if scan.limit == 1 {
            return self.fill_one(clauses, scan, docs);
        }
        if !self.covered.contains(&scan.range.start) || self.clauses != clauses.len() {
            let span = if scan.limit < BATCH { span_holding(scan.limit, clauses, scan.documents) } else { WORDS * 64 };
            let window = scan.range.start..scan.range.end.min(scan.range.start.saturating_add(span as u32));
            let words = &mut self.words[..window.len().div_ceil(64)];
            words.fill(0);
            self.covered = 0..0;
            for clause in clauses.iter_mut() {
                clause.mark(&mut scan.over(window.clone()), words, docs)?;
            }
            (self.covered, self.clauses) = (window, clauses.len());
        }
        self.read(scan, usize::from(span_holding(1, clauses, scan.documents) < 512), docs);
        Ok(())
    }

    /// Proposes the least of the clauses' next matches. No clause looks past the least so far.
    fn fill_one(&mut self, clauses: &mut [BoxedOperator], scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.gaps.resize(clauses.len(), Gap::default());
        let Range { start, end: mut least } = scan.range;
        for (clause, gap) in clauses.iter_mut().zip(&mut self.gaps) {
            if !(gap.docs.start..=gap.docs.end).contains(&start) {
                *gap = Gap { docs: start..start, ends_in_match: false };
            }
            let mut rest = scan.over(gap.docs.end..if clause.is_list() { scan.range.end } else { least });
            while !gap.ends_in_match && gap.docs.end < least && rest.proceed()? {
                clause.fill(&mut rest, docs)?;
                (gap.docs.end, gap.ends_in_match) = (*docs.first().unwrap_or(&rest.range.start), !docs.is_empty());
                rest.limit = BATCH.min(4 * rest.limit);
            }
            if gap.ends_in_match {
                least = least.min(gap.docs.end.max(start));
            }
        }
        docs.count_from(least, usize::from(least < scan.range.end));
        scan.range.start = scan.range.end.min(least.saturating_add(1));
        Ok(())
    }

    #[inline(never)]
    fn read(&self, scan: &mut Scan, usual: usize, docs: &mut Batch) {
        let origin = self.covered.start;
        let mut range = scan.range.start - origin..scan.range.end.min(self.covered.end) - origin;
        dispatch!(scan.isa, |simd| {
            let room = docs.room_for(scan.limit);
            let found = decode_ones(simd, |number| self.words[number % WORDS], usual, &mut range, room, scan.limit);
            docs.truncate(found);
            docs.iter_mut().for_each(|doc| *doc += origin);
        });
        scan.range.start = origin + range.start;
        scan.apply_filter(docs);
    }
}

/// About how many documents hold `matches` of the clauses' matches. A short batch gets no longer a window than that.
fn span_holding(matches: usize, clauses: &[BoxedOperator], documents: u32) -> usize {
    let cost: u64 = clauses.iter().map(|clause| clause.cost()).sum();
    (2 * matches as u64 * u64::from(documents) / cost.max(1)).clamp(16, WORDS as u64 * 64) as usize
}
