//! The turns of a disjunction-max that has a tie-breaker, and whose parts are whole queries.
//!
//! Such a part cannot lower its bound without ranking, and a sum's share would leave it nothing to prune by. So each
//! part is ranked as if alone, for the documents in which it is the best. There the others add at most the tie-breaker
//! times its own score. What it finds is scored by a second copy of the query, which no turn changes.

use std::ops::Range;

use crate::error::Result;
use crate::rank::Scorer;
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::threshold::Threshold;
use crate::search::operator::turn::{Aim, Left, Turn, best_turn};
use crate::search::operator::{BoxedOperator, Operator, Scored, sort_clauses};
use crate::search::route::Route;
use crate::simd::{Batch, Floats, Mask};

/// More than rounding moves a score by, as a share of it.
const MARGIN: f64 = 1e-6;

pub(crate) struct Shares {
    whole: BoxedOperator,
    /// Those that have something left.
    parts: Vec<BoxedOperator>,
    /// The bounds that all had at first, without the lowest. No others of any one part pass these.
    rival_bounds: Vec<f64>,
    tie_breaker: f64,
    lead: usize,
}

impl Shares {
    /// `whole` is the disjunction-max of other operators for the same `parts`, of which there are at least two.
    pub(crate) fn new(whole: BoxedOperator, mut parts: Vec<BoxedOperator>, tie_breaker: f32) -> Self {
        sort_clauses(&mut parts, |part| (part.upper_bound().to_bits().into(), 0));
        let rival_bounds = parts[1..].iter().map(|part| part.upper_bound().into()).collect();
        Self { whole, parts, rival_bounds, tie_breaker: tie_breaker.into(), lead: 0 }
    }

    /// The most that a document scores if its best part scores `best`.
    fn total_of(&self, best: f32) -> f32 {
        let others: f64 = self.rival_bounds.iter().map(|bound| bound.min(best.into())).sum();
        ((f64::from(best) + self.tie_breaker * others) * (1.0 + MARGIN)) as f32 + Scorer::TINY
    }

    /// The reverse, or less.
    fn share_of(&self, total: f32) -> f32 {
        let (total, rivals) =
            (f64::from(total - Scorer::TINY).max(0.0) * (1.0 - MARGIN), self.rival_bounds.len() as f64);
        let beside_bounds = total - self.tie_breaker * self.rival_bounds.iter().sum::<f64>();
        (total / (1.0 + self.tie_breaker * rivals)).max(beside_bounds) as f32
    }

    fn best_bound(&self) -> f32 {
        self.parts.iter().map(|part| part.upper_bound()).fold(0.0, f32::max)
    }
}

impl Operator for Shares {
    fn cost(&self) -> u64 {
        self.whole.cost()
    }

    fn upper_bound(&self) -> f32 {
        self.whole.upper_bound().min(self.total_of(self.best_bound()))
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f32 {
        self.whole.upper_bound_in(range).min(self.upper_bound())
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        self.whole.next_candidate(search, doc)
    }

    fn reads_positions(&self) -> bool {
        self.whole.reads_positions()
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.whole.propose(scan, docs)
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        self.whole.test(search, docs)
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        self.whole.score(search, docs, scores)
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        self.whole.propose_scored(scan, threshold, out)
    }

    fn choose_turn(&mut self, search: &Search, aim: Aim) -> Result<Turn> {
        let goal = self.share_of(self.upper_bound() - aim.fall).min(self.best_bound());
        let chosen = best_turn(search, &mut self.parts, |part| aim.down_to(goal, part.upper_bound()))?;
        let (lead, turn) = chosen.map_or_else(|| self.parts[0].choose_turn(search, aim).map(|turn| (0, turn)), Ok)?;
        self.lead = lead;
        Ok(turn.among(self.parts.len()))
    }

    fn propose_turn(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        Route::RankedByShares.note(1);
        let (search, share) = (scan.search, self.share_of(threshold.least));
        self.parts[self.lead].propose_turn(scan, Threshold::alone(share), out)?;
        out.retain_at_least(search.isa, share);
        if !out.docs.is_empty() {
            let matching = self.whole.score(search, &out.docs, &mut out.scores)?;
            out.docs.retain(search.isa, &matching);
        }
        Ok(())
    }

    fn end_turn(&mut self) -> Left {
        Left::after_turn(&mut self.parts, self.lead)
    }
}
