//! Adding up the scores of several clauses for a batch of candidates.

use crate::error::Result;
use crate::search::operator::scan::Search;
use crate::search::operator::threshold::{add_upwards, share_of_sum};
use crate::search::operator::{BoxedOperator, Operator, total_bound};
use crate::simd::{BATCH, Batch, Floats, Isa, Mask, dispatch};

/// What a sum must reach, and the most that the clauses still to come can add.
pub(crate) struct Goal {
    pub(crate) threshold: f32,
    pub(crate) to_come: f64,
}

/// Whether a document that lacks a clause is dropped.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Required,
    Optional,
}

/// A running sum for each candidate: a float, and what rounding took from it. Together they have 48 bits and still fill
/// 32-bit lanes. So the order of the clauses does not show in a score, unless their scores lie 2^24 times apart.
#[derive(Default)]
pub(crate) struct ScoreSums {
    rounded: Floats,
    errors: Floats,
    addends: Floats,
}

impl ScoreSums {
    pub(crate) fn start_at_zero(&mut self, len: usize) {
        self.rounded.fill_with_copies(0.0, len);
        self.errors.fill_with_copies(0.0, len);
    }

    pub(crate) fn start_from(&mut self, scores: &Floats) {
        self.rounded.0.copy_from(&scores.0);
        self.errors.fill_with_copies(0.0, scores.len());
    }

    pub(crate) fn start_from_exact(&mut self, isa: Isa, sums: &[f64]) {
        debug_assert!(sums.len() <= BATCH);
        dispatch!(isa, |_simd| {
            self.rounded.fill_from(sums.len(), sums.iter().map(|&sum| sum as f32));
            self.errors.fill_from(sums.len(), sums.iter().map(|&sum| (sum - f64::from(sum as f32)) as f32));
        });
    }

    /// Adds one number to each sum.
    pub(crate) fn add_exact(&mut self, isa: Isa, addends: &[f64]) {
        self.addends.fill_from(addends.len(), addends.iter().map(|&sum| sum as f32));
        self.add_addends(isa);
        self.addends.fill_from(addends.len(), addends.iter().map(|&sum| (sum - f64::from(sum as f32)) as f32));
        self.add_addends(isa);
    }

    /// Adds a clause's scores to the documents that it matches, and returns which they are.
    pub(crate) fn add(&mut self, search: &Search, clause: &mut dyn Operator, docs: &Batch) -> Result<Mask> {
        let matching = self.ask(search, clause, docs)?;
        if !matching.is_empty() {
            self.addends.0.spread(search.isa, &matching, docs.len());
            self.add_addends(search.isa);
        }
        Ok(matching)
    }

    /// Adds a clause's scores and drops the documents that it does not match. Returns which were kept.
    pub(crate) fn require(&mut self, search: &Search, clause: &mut dyn Operator, docs: &mut Batch) -> Result<Mask> {
        let matching = self.ask(search, clause, docs)?;
        self.retain_with(search.isa, &matching, docs);
        self.add_addends(search.isa);
        Ok(matching)
    }

    /// The same for the clause that proposed `docs`, which are those of its batch that are in `kept`.
    pub(crate) fn require_proposer(
        &mut self,
        search: &Search,
        clause: &mut dyn Operator,
        kept: &Mask,
        docs: &mut Batch,
    ) -> Result<()> {
        if !docs.is_empty() {
            let matching = clause.score_proposed(search, kept, docs, &mut self.addends)?;
            self.retain_with(search.isa, &matching, docs);
            self.add_addends(search.isa);
        }
        Ok(())
    }

    /// Drops the documents that a clause matches. Returns which were kept.
    pub(crate) fn exclude(&mut self, search: &Search, clause: &mut BoxedOperator, docs: &mut Batch) -> Result<Mask> {
        clause.retain_where(false, search, docs).inspect(|kept| self.retain(search.isa, kept))
    }

    /// One step towards a goal: drops the documents that can no longer reach it, adds a clause that scores at most
    /// `upper_bound`, and takes that off what is to come.
    #[inline]
    pub(crate) fn add_towards(
        &mut self,
        search: &Search,
        goal: &mut Goal,
        (role, clause): (Role, &mut dyn Operator),
        upper_bound: f32,
        docs: &mut Batch,
    ) -> Result<()> {
        self.prune(search.isa, share_of_sum(goal.threshold, goal.to_come), docs);
        goal.to_come = add_upwards(goal.to_come, -f64::from(upper_bound));
        match role {
            _ if docs.is_empty() => Ok(()),
            Role::Required => self.require(search, clause, docs).map(drop),
            Role::Optional => self.add(search, clause, docs).map(drop),
        }
    }

    /// That step for each clause in turn, while documents are left.
    pub(crate) fn add_in_turn(
        &mut self,
        search: &Search,
        mut goal: Goal,
        (role, clauses): (Role, &mut [BoxedOperator]),
        docs: &mut Batch,
    ) -> Result<()> {
        for clause in clauses {
            if docs.is_empty() {
                break;
            }
            let upper_bound = clause.upper_bound();
            self.add_towards(search, &mut goal, (role, clause.as_mut()), upper_bound, docs)?;
        }
        Ok(())
    }

    /// Adds the last clauses of a sum, which are optional, and drops the documents that do not reach `threshold`.
    pub(crate) fn add_optional(
        &mut self,
        search: &Search,
        clauses: &mut [BoxedOperator],
        threshold: f32,
        docs: &mut Batch,
    ) -> Result<()> {
        self.add_in_turn(search, Goal { threshold, to_come: total_bound(clauses) }, (Role::Optional, clauses), docs)?;
        self.prune(search.isa, threshold, docs);
        Ok(())
    }

    /// Drops the documents whose sum is below `least`.
    pub(crate) fn prune(&mut self, isa: Isa, least: f32, docs: &mut Batch) {
        debug_assert_eq!(docs.len(), self.rounded.len());
        if least > 0.0 {
            Batch::retain_at_least(isa, least.to_bits(), [&mut self.rounded.0, &mut self.errors.0, docs]);
        }
    }

    pub(crate) fn retain(&mut self, isa: Isa, kept: &Mask) {
        Batch::retain_all(isa, kept, [&mut self.rounded.0, &mut self.errors.0]);
    }

    fn retain_with(&mut self, isa: Isa, kept: &Mask, docs: &mut Batch) {
        debug_assert_eq!(docs.len(), self.rounded.len());
        Batch::retain_all(isa, kept, [docs, &mut self.rounded.0, &mut self.errors.0]);
    }

    pub(crate) fn finish(&self, scores: &mut Floats) {
        scores.0.copy_from(&self.rounded.0);
    }

    fn ask(&mut self, search: &Search, clause: &mut dyn Operator, docs: &Batch) -> Result<Mask> {
        self.addends.clear();
        if docs.is_empty() { Ok(Mask::default()) } else { clause.score(search, docs, &mut self.addends) }
    }

    /// Knuth's two-sum; then the error is folded back, so that each float is the rounded exact sum.
    fn add_addends(&mut self, isa: Isa) {
        debug_assert_eq!(self.addends.len(), self.rounded.len());
        dispatch!(isa, |_simd| {
            let sums = self.rounded.0.whole_vectors_mut().iter_mut().zip(self.errors.0.whole_vectors_mut());
            for ((rounded, error), &addend) in sums.zip(self.addends.0.whole_vectors()) {
                let (before, addend) = (f32::from_bits(*rounded), f32::from_bits(addend));
                let sum = before + addend;
                let taken = sum - before;
                let lost = (before - (sum - taken)) + (addend - taken) + f32::from_bits(*error);
                let nearest = sum + lost;
                (*rounded, *error) = (nearest.to_bits(), (lost - (nearest - sum)).to_bits());
            }
        });
    }
}
