//! A disjunction as an operator: each call runs the strategy that is chosen for it.

use std::ops::Range;

use super::Disjunction;
use super::strategy::{Counting, Testing};
use crate::error::Result;
use crate::search::boolean::other_clauses::OtherClauses;
use crate::search::operator::doc_bits::DocBits;
use crate::search::operator::scan::{Scan, Search, scratch};
use crate::search::operator::threshold::{Siblings, Threshold};
use crate::search::operator::turn::{Aim, Left, Turn};
use crate::search::operator::{Operator, Scored, count_proposed, mark_proposed, total_bound, total_cost};
use crate::simd::{Batch, Floats, Mask};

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

    fn choose_turn(&mut self, search: &Search, aim: Aim) -> Result<Turn> {
        let chosen = self.turn_of_a_clause(search, aim)?;
        self.lead = chosen.map(|(lead, _)| lead);
        Ok(chosen.map_or(Turn::last(self, aim), |(_, turn)| turn.among(self.clauses.len())))
    }

    fn propose_turn(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        match (self.lead, &mut self.clauses[..]) {
            (None, _) => self.propose_scored(scan, threshold, out),
            (_, [only]) => only.propose_turn(scan, threshold, out),
            _ => self.with_sums(|this, sums| {
                this.propose_turn_sums(scan, threshold, out, sums).map(|()| sums.finish(&mut out.scores))
            }),
        }
    }

    fn end_turn(&mut self) -> Left {
        let Some(lead) = self.lead else { return Left::Nothing };
        let left = Left::after_turn(&mut self.clauses, lead);
        (self.cost, self.upper_bound) = (total_cost(&self.clauses), total_bound(&self.clauses));
        (self.max_score, self.turns_taken) = (None, self.turns_taken + 1);
        left
    }
}
