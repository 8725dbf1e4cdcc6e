//! A phrase or a window whose parts are not all terms: a Boolean operator finds candidates, and each is checked.

use super::checker::Checker;
use super::floor::Floor;
use super::operator::{BoxedOperator, Operator, Scored, scratch, thin};
use super::scan::Scan;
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

    fn examine(&mut self, docs: &Batch, scores: Option<&mut Batch>) -> Result<Mask> {
        let survivors = scratch(&mut self.survivors);
        survivors.copy_from(docs);
        let possible = thin(self.isa, self.candidates.as_mut(), true, survivors)?;
        Ok(possible.narrowed(&self.checker.thin(self.isa, survivors, scores.map(|scores| (&self.scorer, scores)))?))
    }
}

impl Operator for Nested {
    fn cost(&self) -> u64 {
        self.candidates.cost()
    }

    fn max_score(&self) -> f32 {
        self.scorer.weight()
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.candidates.fill(scan, docs)?;
        self.checker.thin(self.isa, docs, None).map(drop)
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        self.examine(docs, None)
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        self.examine(docs, Some(scores))
    }

    fn fill_scored(&mut self, scan: &mut Scan, _floor: Floor, out: &mut Scored) -> Result<()> {
        self.candidates.fill(scan, &mut out.docs)?;
        self.checker.thin(self.isa, &mut out.docs, Some((&self.scorer, &mut out.scores))).map(drop)
    }
}
