//! A phrase or a window whose parts are not all terms: a Boolean operator finds candidates, and each is checked.

use super::checker::Checker;
use super::operator::{BoxedOperator, Operator, Scored, retain_where, scratch};
use super::scan::Scan;
use super::threshold::Threshold;
use crate::error::Result;
use crate::query::Query;
use crate::rank::Scorer;
use crate::simd::{Batch, Isa, Mask};

pub(super) struct Nested {
    isa: Isa,
    candidates: BoxedOperator,
    checker: Checker,
    scorer: Scorer,
    survivors: Option<Box<Batch>>,
}

impl Nested {
    /// `candidates` matches every document that `query` does.
    pub(super) fn new(query: &Query, candidates: BoxedOperator, scorer: Scorer) -> Self {
        Self { isa: query.index().isa(), candidates, checker: Checker::new(query), scorer, survivors: None }
    }

    fn verify_candidates(&mut self, docs: &Batch, scores: Option<&mut Batch>) -> Result<Mask> {
        let survivors = scratch(&mut self.survivors);
        survivors.copy_from(docs);
        let possible = retain_where(self.isa, self.candidates.as_mut(), true, survivors)?;
        Ok(possible.narrowed(&self.checker.retain_where(
            self.isa,
            survivors,
            scores.map(|scores| (&self.scorer, scores)),
        )?))
    }
}

impl Operator for Nested {
    fn cost(&self) -> u64 {
        self.candidates.cost()
    }

    fn upper_bound(&self) -> f32 {
        self.scorer.weight()
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.candidates.fill(scan, docs)?;
        self.checker.retain_where(self.isa, docs, None).map(drop)
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        self.verify_candidates(docs, None)
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        self.verify_candidates(docs, Some(scores))
    }

    fn fill_scored(&mut self, scan: &mut Scan, _floor: Threshold, out: &mut Scored) -> Result<()> {
        self.candidates.fill(scan, &mut out.docs)?;
        self.checker.retain_where(self.isa, &mut out.docs, Some((&self.scorer, &mut out.scores))).map(drop)
    }
}
