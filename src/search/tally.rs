//! Adding up the scores of several clauses for a batch of candidates.

use super::operator::{BoxedOperator, Operator, Scored, thin};
use crate::error::Result;
use crate::simd::{BATCH, Batch, Isa, Mask};

/// The least that some clauses must score for a total of `floor`, if the others add at most `others`.
pub(super) fn share_of(floor: f32, others: f64) -> f32 {
    // The margin covers the rounding of totals, and of this result, to 32 bits.
    (f64::from(floor) * (1.0 - 1e-6) - others) as f32
}

pub(super) fn max_total(clauses: &[BoxedOperator]) -> f64 {
    clauses.iter().map(|clause| f64::from(clause.max_score())).sum()
}

/// Running totals. They have 64 bits, as in Lucene, so that the order of the clauses does not show in the score.
pub(super) struct Tally {
    totals: [f64; BATCH],
    part: Batch,
}

impl Default for Tally {
    fn default() -> Self {
        Self { totals: [0.0; BATCH], part: Batch::default() }
    }
}

impl Tally {
    pub(super) fn start_at_zero(&mut self, len: usize) {
        self.totals[..len].fill(0.0);
    }

    pub(super) fn start_from(&mut self, scores: &[u32]) {
        self.totals.iter_mut().zip(scores).for_each(|(total, &score)| *total = f32::from_bits(score).into());
    }

    /// Adds a clause's scores to the documents that it matches, and returns which they are.
    pub(super) fn add(&mut self, clause: &mut dyn Operator, docs: &Batch) -> Result<Mask> {
        if docs.is_empty() {
            return Ok(Mask::default());
        }
        let matching = clause.score(docs, &mut self.part)?;
        for (place, &score) in matching.places().zip(self.part.iter()) {
            self.totals[place] += f64::from(f32::from_bits(score));
        }
        Ok(matching)
    }

    /// Adds a clause's scores and drops the documents that it does not match. Returns which were kept.
    pub(super) fn require(&mut self, isa: Isa, clause: &mut dyn Operator, docs: &mut Batch) -> Result<Mask> {
        let matching = self.add(clause, docs)?;
        self.retain(isa, &matching, docs);
        Ok(matching)
    }

    /// Drops the documents that a clause matches. Returns which were kept.
    pub(super) fn exclude(&mut self, isa: Isa, clause: &mut dyn Operator, docs: &mut Batch) -> Result<Mask> {
        let kept = thin(isa, clause, false, docs)?;
        self.retain_totals(&kept);
        Ok(kept)
    }

    /// Adds optional clauses in turn, dropping before each the documents that can no longer reach `floor`.
    pub(super) fn add_optional(
        &mut self,
        isa: Isa,
        clauses: &mut [BoxedOperator],
        floor: f32,
        docs: &mut Batch,
    ) -> Result<()> {
        let mut to_come = max_total(clauses);
        for clause in clauses {
            self.prune(isa, share_of(floor, to_come), docs);
            self.add(clause.as_mut(), docs)?;
            to_come = (to_come - f64::from(clause.max_score())).max(0.0);
        }
        Ok(())
    }

    /// Drops the documents whose total is below `least`.
    pub(super) fn prune(&mut self, isa: Isa, least: f32, docs: &mut Batch) {
        if least > 0.0 {
            let kept = Mask::from_fn(docs.len(), |at| self.totals[at] >= least.into());
            self.retain(isa, &kept, docs);
        }
    }

    pub(super) fn retain(&mut self, isa: Isa, kept: &Mask, docs: &mut Batch) {
        if kept.len() < docs.len() {
            docs.retain(isa, kept);
            self.retain_totals(kept);
        }
    }

    pub(super) fn retain_totals(&mut self, kept: &Mask) {
        for (rank, place) in kept.places().enumerate() {
            self.totals[rank % BATCH] = self.totals[place];
        }
    }

    /// Rounds the first `len` totals into scores.
    pub(super) fn round(&self, len: usize, scores: &mut Batch) {
        scores.room_for(len);
        scores.iter_mut().zip(&self.totals).for_each(|(score, &total)| *score = (total as f32).to_bits());
    }

    pub(super) fn finish(&self, out: &mut Scored) {
        self.round(out.docs.len(), &mut out.scores);
    }
}
