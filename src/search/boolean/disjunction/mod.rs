//! Optional clauses, of which a document must match a minimum.

mod matching;
mod ranking;
mod strategy;

use std::cmp::Reverse;
use std::ops::Range;

use super::accumulator::Accumulator;
use super::max_score::MaxScore;
use super::other_clauses::OtherClauses;
use super::score_sums::ScoreSums;
use super::union::Union;
use crate::error::Result;
use crate::rank::TopHits;
use crate::search::operator::doc_bits::DocBits;
use crate::search::operator::scan::{Scan, Search, scratch};
use crate::search::operator::threshold::{Siblings, Threshold, add_upwards};
use crate::search::operator::{
    BoxedOperator, Operator, Scored, count_proposed, mark_proposed, top_in_order, total_bound, total_cost,
};
use crate::simd::{Batch, Floats, Mask};
use strategy::{Counting, MOST_TAKING_TURNS, Testing};

pub(crate) struct Disjunction {
    /// By falling [`promise`], then by rising cost; at least `minimum` of them.
    clauses: Vec<BoxedOperator>,
    /// At least 1.
    minimum: usize,
    cost: u64,
    upper_bound: f64,
    reads_positions: bool,
    union: Option<Box<Union>>,
    max_score: Option<Box<MaxScore>>,
    accumulator: Option<Box<Accumulator>>,
    sums: Option<Box<ScoreSums>>,
    votes: Option<Box<Batch>>,
    undecided: Option<Box<Batch>>,
}

/// How soon a clause should have its turn. A high bound counts for most, since the clauses after it cannot be passed
/// over until it is done. But one that costs a tenth as much goes first if it can score half as high.
fn promise(clause: &BoxedOperator) -> f64 {
    let effort = clause.cost().max(1) as f64 * if clause.reads_positions() { 10.0 } else { 1.0 };
    f64::from(clause.upper_bound()).powi(3) / effort
}

impl Disjunction {
    pub(crate) fn new(mut clauses: Vec<BoxedOperator>, minimum: usize) -> Self {
        debug_assert!((1..=clauses.len()).contains(&minimum));
        // The bits of floats that are not negative are in the same order as the floats.
        let key = |clause: &BoxedOperator| (Reverse(promise(clause).to_bits()), clause.cost());
        // Caching the keys takes an allocation, which a short query would notice.
        if clauses.len() <= MOST_TAKING_TURNS {
            clauses.sort_by_key(key)
        } else {
            clauses.sort_by_cached_key(key)
        }
        Self {
            // A match lacks at most `len - minimum` clauses, so it has one of the first `len - minimum + 1`.
            cost: total_cost(&clauses[..=clauses.len() - minimum]),
            upper_bound: total_bound(&clauses),
            reads_positions: clauses.iter().any(|clause| clause.reads_positions()),
            clauses,
            minimum,
            union: None,
            max_score: None,
            accumulator: None,
            sums: None,
            votes: None,
            undecided: None,
        }
    }

    pub(crate) fn clauses(&self) -> &[BoxedOperator] {
        &self.clauses
    }

    /// How many of the first clauses a match must have one of, if it is to score `threshold`.
    fn essential(&self, threshold: f32) -> usize {
        let mut rest = 0.0;
        let scoring = self.clauses.iter().rposition(|clause| {
            rest = add_upwards(rest, clause.upper_bound().into());
            rest as f32 >= threshold
        });
        scoring.map_or(0, |last| last + 1).min(self.clauses.len() + 1 - self.minimum)
    }

    /// No fewer than the matches that score `threshold`.
    pub(crate) fn cost_above(&self, threshold: f32) -> u64 {
        total_cost(&self.clauses[..self.essential(threshold)])
    }

    /// Proposes the least of the clauses' next candidates, if it matches.
    fn propose_one(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let search = scan.search;
        let candidates = self
            .clauses
            .iter_mut()
            .map(|clause| (clause.next_candidate(search, scan.range.start), clause.list().is_none()));
        // Only the candidate of a list is known to match its clause.
        let (doc, is_unsure) = candidates.min().unwrap_or_default();
        docs.count_from(doc, usize::from(doc < scan.range.end));
        scan.skip_to(doc.saturating_add(1));
        scan.apply_filter(docs);
        if is_unsure || self.minimum > 1 {
            (self as &mut dyn Operator).retain_where(true, search, docs)?;
        }
        Ok(())
    }

    /// Proposes the matches that have one of the first `essential` clauses.
    fn propose_from(&mut self, essential: usize, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        if scan.limit == 1 {
            return self.propose_one(scan, docs);
        }
        scratch(&mut self.union).propose(&mut self.clauses[..essential], scan, docs)?;
        if self.minimum > 1 {
            (self as &mut dyn Operator).retain_where(true, scan.search, docs)?;
        }
        Ok(())
    }
}

impl Operator for Disjunction {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn upper_bound(&self) -> f32 {
        self.upper_bound as f32
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f32 {
        OtherClauses::bounded_by(self.upper_bound, &[], &self.clauses).upper_bound_in(range) as f32
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        self.clauses.iter_mut().map(|clause| clause.next_candidate(search, doc)).min().unwrap_or(doc)
    }

    fn reads_positions(&self) -> bool {
        self.reads_positions
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.propose_from(self.essential(0.0), scan, docs)
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        match self.testing(search, docs) {
            Testing::ByUnion => scratch(&mut self.union).test(&mut self.clauses, search, docs),
            Testing::AnyClause => self.test_any(search, docs),
            Testing::Votes => self.test_enough(search, docs),
        }
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        if self.upper_bound == 0.0 {
            return self.test(search, docs).inspect(|matching| scores.fill_with_copies(0.0, matching.len()));
        }
        self.with_sums(|this, sums| this.score_sums(search, docs, sums).inspect(|_| sums.finish(scores)))
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        if self.upper_bound == 0.0 && threshold.least <= 0.0 {
            return self.propose(scan, &mut out.docs).map(|()| out.scores.fill_with_copies(0.0, out.docs.len()));
        }
        self.with_sums(|this, sums| {
            this.propose_sums(scan, threshold, out, sums).map(|()| sums.finish(&mut out.scores))
        })
    }

    fn mark(&mut self, search: &Search, bits: &mut DocBits, scratch: &mut Batch) -> Result<()> {
        if self.minimum > 1 {
            return mark_proposed(self, search, bits, scratch);
        }
        self.clauses.iter_mut().try_for_each(|clause| clause.mark(search, bits, scratch))
    }

    fn count(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<u64> {
        match self.counting(scan) {
            Counting::InTurns => self.count_in_turns(scan, docs),
            Counting::ByUnion => scratch(&mut self.union).count(&mut self.clauses, scan),
            Counting::ByProposing => count_proposed(self, scan, docs),
        }
    }

    fn top(&mut self, scan: &mut Scan, hits: &mut TopHits, scored: &mut Scored) -> Result<()> {
        match self.minimum {
            1 => self.top_in_turns(scan, hits, scored),
            _ => top_in_order(self, scan, hits, scored),
        }
    }
}
