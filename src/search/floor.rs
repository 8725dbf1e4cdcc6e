//! The least score that is of any use, as seen by one clause of a sum.

use std::ops::Range;

use super::operator::BoxedOperator;

/// The least that some clauses must score for a total of `total`, if the others add at most `others`.
pub(super) fn share_of(total: f32, others: f64) -> f32 {
    // The margin covers the rounding of totals, and of this result, to 32 bits.
    (f64::from(total) * (1.0 - 1e-6) - others) as f32
}

pub(super) fn max_total(clauses: &[BoxedOperator]) -> f64 {
    clauses.iter().map(|clause| f64::from(clause.max_score())).sum()
}

/// Past this many other clauses, asking each for its bound costs more than the block that it might save.
const MOST_ASKED: usize = 8;

/// What a clause must score, given the most that the clauses beside it can add.
#[derive(Clone, Copy)]
pub(super) struct Floor<'a> {
    /// In any document.
    pub(super) least: f32,
    total: f32,
    required: &'a [BoxedOperator],
    optional: &'a [BoxedOperator],
}

impl<'a> Floor<'a> {
    pub(super) fn alone(least: f32) -> Self {
        Self { least, total: least, required: &[], optional: &[] }
    }

    pub(super) fn beside(total: f32, required: &'a [BoxedOperator], optional: &'a [BoxedOperator]) -> Self {
        Self { least: share_of(total, max_total(required) + max_total(optional)), total, required, optional }
    }

    /// In the documents of `range`, going by the others' bounds there. It is infinite if none can match.
    pub(super) fn within(&self, range: &Range<u32>) -> f32 {
        if !(1..=MOST_ASKED).contains(&(self.required.len() + self.optional.len())) {
            return self.least;
        }
        let required = self.required.iter().map(|clause| clause.max_score_in(range));
        let optional = self.optional.iter().map(|clause| clause.max_score_in(range).max(0.0));
        share_of(self.total, required.chain(optional).map(f64::from).sum())
    }
}
