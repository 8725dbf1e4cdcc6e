//! Adding up the scores of several clauses for a batch of candidates.

use super::operator::{BoxedOperator, Operator, retain_where};
use super::threshold::{add_upwards, max_total, share_of};
use crate::error::Result;
use crate::simd::{Batch, Isa, Mask, dispatch};

/// Running totals, each a float and what rounding took from it. Together they are as exact as Lucene's doubles, so the
/// order of the clauses does not show in a score, and they still fill 32-bit lanes.
#[derive(Default)]
pub(super) struct ScoreSums {
    totals: Batch,
    errors: Batch,
    part: Batch,
}

impl ScoreSums {
    pub(super) fn start_at_zero(&mut self, len: usize) {
        self.totals.fill_with_copies(0, len);
        self.errors.fill_with_copies(0, len);
    }

    pub(super) fn start_from(&mut self, scores: &[u32]) {
        self.totals.copy_from(scores);
        self.errors.fill_with_copies(0, scores.len());
    }

    /// Adds a clause's scores to the documents that it matches, and returns which they are.
    pub(super) fn add(&mut self, isa: Isa, clause: &mut dyn Operator, docs: &Batch) -> Result<Mask> {
        let matching = self.ask(clause, docs)?;
        if !self.part.is_empty() {
            self.part.spread(isa, &matching, docs.len());
            self.add_part(isa);
        }
        Ok(matching)
    }

    /// Adds a clause's scores and drops the documents that it does not match. Returns which were kept.
    pub(super) fn require(&mut self, isa: Isa, clause: &mut dyn Operator, docs: &mut Batch) -> Result<Mask> {
        let matching = self.ask(clause, docs)?;
        Batch::retain_all(isa, &matching, &mut [docs, &mut self.totals, &mut self.errors]);
        self.add_part(isa);
        Ok(matching)
    }

    /// Adds the scores of the clause that proposed `docs`, which are those of its batch that are in `kept`.
    pub(super) fn add_proposer(
        &mut self,
        isa: Isa,
        clause: &mut dyn Operator,
        kept: &Mask,
        docs: &mut Batch,
    ) -> Result<()> {
        if !docs.is_empty() {
            let matching = clause.score_filled(kept, docs, &mut self.part)?;
            Batch::retain_all(isa, &matching, &mut [docs, &mut self.totals, &mut self.errors]);
            self.add_part(isa);
        }
        Ok(())
    }

    /// Drops the documents that a clause matches. Returns which were kept.
    pub(super) fn exclude(&mut self, isa: Isa, clause: &mut dyn Operator, docs: &mut Batch) -> Result<Mask> {
        retain_where(isa, clause, false, docs).inspect(|kept| self.retain(isa, kept))
    }

    /// Adds optional clauses in turn, dropping before each the documents that can no longer reach `threshold`.
    pub(super) fn add_optional(
        &mut self,
        isa: Isa,
        clauses: &mut [BoxedOperator],
        threshold: f32,
        docs: &mut Batch,
    ) -> Result<()> {
        let mut to_come = max_total(clauses);
        for clause in clauses {
            self.prune(isa, share_of(threshold, to_come), docs);
            self.add(isa, clause.as_mut(), docs)?;
            to_come = add_upwards(to_come, -f64::from(clause.upper_bound()));
        }
        self.prune(isa, share_of(threshold, 0.0), docs);
        Ok(())
    }

    /// Drops the documents whose total is below `least`.
    pub(super) fn prune(&mut self, isa: Isa, least: f32, docs: &mut Batch) {
        if least > 0.0 && !docs.is_empty() {
            let kept = self.totals.at_least(isa, least.to_bits());
            Batch::retain_all(isa, &kept, &mut [docs, &mut self.totals, &mut self.errors]);
        }
    }

    pub(super) fn retain(&mut self, isa: Isa, kept: &Mask) {
        Batch::retain_all(isa, kept, &mut [&mut self.totals, &mut self.errors]);
    }

    pub(super) fn finish(&self, scores: &mut Batch) {
        scores.copy_from(&self.totals);
    }

    fn ask(&mut self, clause: &mut dyn Operator, docs: &Batch) -> Result<Mask> {
        self.part.truncate(0);
        if docs.is_empty() { Ok(Mask::default()) } else { clause.score(docs, &mut self.part) }
    }

    /// Knuth's two-sum; then the error is folded back, so that each total is the rounded exact sum.
    fn add_part(&mut self, isa: Isa) {
        dispatch!(isa, |_simd| {
            for ((total, error), &part) in self.totals.iter_mut().zip(self.errors.iter_mut()).zip(self.part.iter()) {
                let (before, part) = (f32::from_bits(*total), f32::from_bits(part));
                let sum = before + part;
                let taken = sum - before;
                let lost = (before - (sum - taken)) + (part - taken) + f32::from_bits(*error);
                let rounded = sum + lost;
                (*total, *error) = (rounded.to_bits(), (lost - (rounded - sum)).to_bits());
            }
        });
    }
}
