//! Disjunction-max: the best score, plus a share of each of the others.

use super::combined::Formula;
use crate::error::Result;
use crate::rank::Scorer;
use crate::search::operator::BoxedOperator;
use crate::search::operator::scan::Search;
use crate::simd::{Batch, Floats, Mask, dispatch};

pub(crate) struct DisMax {
    tie_breaker: f64,
    /// For each candidate.
    best: Vec<f32>,
    others: Vec<f64>,
}

/// The best of some scores, and the sum of the others.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scores {
    best: f32,
    others: f64,
}

impl Scores {
    #[inline(always)]
    fn with(self, score: f32) -> Self {
        let (best, other) = if score > self.best { (score, self.best) } else { (self.best, score) };
        Self { best, others: self.others + f64::from(other) }
    }

    #[inline(always)]
    fn total(self, tie_breaker: f64) -> f64 {
        f64::from(self.best) + self.others * tie_breaker
    }
}

impl DisMax {
    pub(crate) fn new(tie_breaker: f32) -> Self {
        Self { tie_breaker: tie_breaker.into(), best: Vec::new(), others: Vec::new() }
    }
}

impl Formula for DisMax {
    type Bounds = Scores;

    fn with_bound(&self, bounds: Scores, upper_bound: f32) -> Scores {
        bounds.with(upper_bound)
    }

    fn upper_bound(&self, bounds: Scores) -> f32 {
        // The margin covers adding in another order, and seldom changes the float.
        (bounds.total(self.tie_breaker) * (1.0 + 1e-11)) as f32
    }

    fn least_beside(&self, bounds: Scores, threshold: f32) -> f32 {
        let (needed, tie_breaker) = (f64::from(threshold) * (1.0 - 1e-6), self.tie_breaker);
        // Only the best clause counts then, and it finds the document by itself.
        if tie_breaker == 0.0 {
            return threshold;
        }
        if bounds.total(tie_breaker) >= needed || threshold <= Scorer::TINY {
            return 0.0;
        }
        let as_the_best = needed - tie_breaker * (f64::from(bounds.best) + bounds.others);
        let as_another = (needed - bounds.total(tie_breaker)) / tie_breaker;
        as_the_best.min(as_another) as f32
    }

    fn score(
        &mut self,
        search: &Search,
        clauses: &mut [BoxedOperator],
        docs: &Batch,
        scores: &mut Floats,
    ) -> Result<Mask> {
        let (Self { tie_breaker, best, others }, mut any) = (self, Mask::default());
        best.clear();
        best.resize(docs.len(), 0.0);
        others.clear();
        others.resize(docs.len(), 0.0);
        for clause in clauses {
            let matching = clause.score(search, docs, scores)?;
            if matching.is_empty() {
                continue;
            }
            any = any | matching;
            scores.0.spread(search.isa, &matching, docs.len());
            dispatch!(search.isa, |_simd| {
                for ((best, others), score) in best.iter_mut().zip(others.iter_mut()).zip(scores.iter()) {
                    Scores { best: *best, others: *others } = Scores { best: *best, others: *others }.with(score);
                }
            });
        }
        dispatch!(search.isa, |_simd| {
            let totals = best.iter().zip(&*others).map(|(&best, &others)| Scores { best, others }.total(*tie_breaker));
            scores.fill_from(docs.len(), totals.map(|total| total as f32));
        });
        scores.0.retain(search.isa, &any);
        Ok(any)
    }
}
