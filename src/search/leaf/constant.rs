//! The operators whose matches all score the same: every document, those of another operator, and none.

use crate::error::Result;
use crate::search::operator::bitmaps;
use crate::search::operator::doc_bits::Merge;
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::{BoxedOperator, Operator};
use crate::simd::{Batch, Mask};

/// Like every operator it proposes only what the host's filter allows, so it also stands for that filter.
pub(crate) struct All {
    pub(crate) cost: u64,
    pub(crate) score: f32,
}

impl Operator for All {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn upper_bound(&self) -> f32 {
        self.score
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        match scan.search.filter() {
            Some(filter) => bitmaps::propose_both(scan, [filter, filter], docs),
            None => {
                docs.count_from(scan.range.start, scan.range.len().min(scan.limit));
                scan.range.start += docs.len() as u32;
            }
        }
        Ok(())
    }

    fn test(&mut self, _search: &Search, docs: &Batch) -> Result<Mask> {
        Ok(Mask::first(docs.len()))
    }

    fn count(&mut self, scan: &mut Scan, _scratch: &mut Batch) -> Result<u64> {
        match scan.search.filter() {
            Some(filter) => bitmaps::count(scan, &[filter], Merge::Intersection),
            None => Ok(scan.range.len() as u64),
        }
    }
}

pub(crate) struct ConstantScore {
    pub(crate) inner: BoxedOperator,
    pub(crate) score: f32,
}

impl Operator for ConstantScore {
    fn cost(&self) -> u64 {
        self.inner.cost()
    }

    fn upper_bound(&self) -> f32 {
        self.score
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        self.inner.next_candidate(search, doc)
    }

    fn reads_positions(&self) -> bool {
        self.inner.reads_positions()
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.inner.propose(scan, docs)
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        self.inner.test(search, docs)
    }
}

struct Nothing;

pub(crate) fn nothing() -> BoxedOperator {
    Box::new(Nothing)
}

impl Operator for Nothing {
    fn cost(&self) -> u64 {
        0
    }

    fn upper_bound(&self) -> f32 {
        0.0
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        scan.finish();
        docs.truncate(0);
        Ok(())
    }

    fn test(&mut self, _search: &Search, _docs: &Batch) -> Result<Mask> {
        Ok(Mask::default())
    }
}
