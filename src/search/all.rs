//! The operators that match every document, and none.

use super::operator::{BoxedOperator, Operator};
use super::scan::Scan;
use crate::error::Result;
use crate::simd::{Batch, Mask};

pub(super) struct All {
    pub(super) documents: u32,
    pub(super) score: f32,
}

impl Operator for All {
    fn cost(&self) -> u64 {
        self.documents.into()
    }

    fn upper_bound(&self) -> f32 {
        self.score
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        docs.count_from(scan.range.start, scan.range.len().min(scan.limit));
        scan.range.start += docs.len() as u32;
        scan.apply_filter(docs);
        Ok(())
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        Ok(Mask::first(docs.len()))
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        scores.fill_with_copies(self.score.to_bits(), docs.len());
        self.test(docs)
    }
}

struct Nothing;

pub(super) fn nothing() -> BoxedOperator {
    Box::new(Nothing)
}

impl Operator for Nothing {
    fn cost(&self) -> u64 {
        0
    }

    fn upper_bound(&self) -> f32 {
        0.0
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        scan.finish();
        docs.truncate(0);
        Ok(())
    }

    fn test(&mut self, _docs: &Batch) -> Result<Mask> {
        Ok(Mask::default())
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        scores.truncate(0);
        self.test(docs)
    }
}
