//! Required clauses, with optional ones that only add to the score and excluded ones.

use smallvec::SmallVec;

use super::bitmaps::{self, Combine};
use super::operator::{BoxedOperator, Operator, Scored, count_by_filling, retain_where, scratch};
use super::scan::Scan;
use super::score_sums::ScoreSums;
use super::threshold::{Threshold, add_upwards, max_total, share_of};
use crate::error::Result;
use crate::simd::{Batch, Isa, Mask};

pub(super) struct Conjunction {
    isa: Isa,
    /// At least one, cheapest first. The first proposes.
    required: Vec<BoxedOperator>,
    /// Highest bound first.
    optional: Vec<BoxedOperator>,
    excluded: Vec<BoxedOperator>,
    max_total: f64,
    sums: Option<Box<ScoreSums>>,
    survivors: Option<Box<Batch>>,
}

impl Conjunction {
    pub(super) fn new(
        isa: Isa,
        mut required: Vec<BoxedOperator>,
        mut optional: Vec<BoxedOperator>,
        excluded: Vec<BoxedOperator>,
    ) -> Self {
        required.sort_by_key(|clause| clause.cost());
        optional.sort_by(|a, b| b.upper_bound().total_cmp(&a.upper_bound()));
        let max_total = add_upwards(max_total(&required), max_total(&optional));
        Self { isa, required, optional, excluded, max_total, sums: None, survivors: None }
    }

    /// Each clause that decides a match, from required clause `first` on, and whether a match must have it.
    fn deciders(&mut self, first: usize) -> impl Iterator<Item = (&mut BoxedOperator, bool)> {
        let required = self.required[first..].iter_mut().map(|clause| (clause, true));
        required.chain(self.excluded.iter_mut().map(|clause| (clause, false)))
    }

    /// Proposes documents and tallies the required clauses, which are two or more. Where the first one's score can rule
    /// nothing out, it is cheaper to score nothing until the last has had its say.
    fn intersect_then_score(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let (isa, sums) = (self.isa, scratch(&mut self.sums));
        let [lead, middle @ .., last] = &mut self.required[..] else { return Ok(()) };
        lead.fill(scan, docs)?;
        let mut kept = None;
        let mut narrow = |inner: Mask| kept = Some(kept.map_or(inner, |outer: Mask| outer.narrowed(&inner)));
        for clause in middle.iter_mut() {
            narrow(retain_where(isa, clause.as_mut(), true, docs)?);
        }
        sums.start_at_zero(docs.len());
        narrow(sums.require(isa, last.as_mut(), docs)?);
        sums.add_proposer(isa, lead.as_mut(), &kept.unwrap_or_default(), docs)?;
        middle.iter_mut().try_for_each(|clause| sums.require(isa, clause.as_mut(), docs).map(drop))
    }

    #[inline(never)]
    fn count_bitmaps(&self, scan: &mut Scan) -> Option<Result<u64>> {
        let all: SmallVec<[&[u8]; 8]> = self.required.iter().map(|clause| clause.bitmap()).collect::<Option<_>>()?;
        self.excluded.is_empty().then(|| bitmaps::count(scan, &all, Combine::All))
    }
}

impl Operator for Conjunction {
    fn cost(&self) -> u64 {
        self.required[0].cost()
    }

    fn upper_bound(&self) -> f32 {
        self.max_total as f32
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let applied = match (self.required[0].bitmap(), self.required.get(1).and_then(|second| second.bitmap())) {
            (Some(first), Some(second)) => {
                bitmaps::fill_both(scan, [first, second], docs);
                2
            }
            _ => self.required[0].fill(scan, docs).map(|()| 1)?,
        };
        self.deciders(applied)
            .try_for_each(|(clause, wanted)| retain_where(scan.isa, clause.as_mut(), wanted, docs).map(drop))
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        let (isa, mut slot) = (self.isa, self.survivors.take());
        let (survivors, mut matching) = (scratch(&mut slot), Mask::first(docs.len()));
        survivors.copy_from(docs);
        for (clause, wanted) in self.deciders(0) {
            matching = matching.narrowed(&retain_where(isa, clause.as_mut(), wanted, survivors)?);
        }
        self.survivors = slot;
        Ok(matching)
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        let (sums, survivors) = (scratch(&mut self.sums), scratch(&mut self.survivors));
        let mut matching = Mask::first(docs.len());
        survivors.copy_from(docs);
        sums.start_at_zero(docs.len());
        for clause in &mut self.required {
            matching = matching.narrowed(&sums.require(self.isa, clause.as_mut(), survivors)?);
        }
        for clause in &mut self.excluded {
            matching = matching.narrowed(&sums.exclude(self.isa, clause.as_mut(), survivors)?);
        }
        sums.add_optional(self.isa, &mut self.optional, 0.0, survivors)?;
        sums.finish(scores);
        Ok(matching)
    }

    fn fill_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        let (isa, threshold) = (self.isa, threshold.least);
        let (lead, others) = self.required.split_at_mut(1);
        let lead_threshold = Threshold::beside(threshold, others, &self.optional);
        if lead_threshold.least > 0.0 || others.is_empty() {
            lead[0].fill_scored(scan, lead_threshold, out)?;
            if out.docs.is_empty() {
                return Ok(());
            }
            let (sums, mut to_come) =
                (scratch(&mut self.sums), add_upwards(self.max_total, -f64::from(lead[0].upper_bound())));
            sums.start_from(&out.scores);
            for clause in others {
                sums.require(isa, clause.as_mut(), &mut out.docs)?;
                to_come = add_upwards(to_come, -f64::from(clause.upper_bound()));
                sums.prune(isa, share_of(threshold, to_come), &mut out.docs);
            }
        } else {
            self.intersect_then_score(scan, &mut out.docs)?;
        }
        let sums = scratch(&mut self.sums);
        for clause in &mut self.excluded {
            sums.exclude(isa, clause.as_mut(), &mut out.docs)?;
        }
        sums.add_optional(isa, &mut self.optional, threshold, &mut out.docs)?;
        sums.finish(&mut out.scores);
        Ok(())
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        self.count_bitmaps(scan).unwrap_or_else(|| count_by_filling(self, scan, scratch))
    }
}
