//! Required clauses, with optional ones that only add to the score and excluded ones.

use smallvec::SmallVec;

use super::bitmaps::{self, Combine};
use super::floor::{Floor, max_total, share_of};
use super::operator::{BoxedOperator, Operator, Scored, count_by_filling, scratch, thin};
use super::scan::Scan;
use super::tally::Tally;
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
    tally: Option<Box<Tally>>,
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
        optional.sort_by(|a, b| b.max_score().total_cmp(&a.max_score()));
        let max_total = max_total(&required) + max_total(&optional);
        Self { isa, required, optional, excluded, max_total, tally: None, survivors: None }
    }

    /// Each clause that decides a match, from required clause `first` on, and whether a match must have it.
    fn deciders(&mut self, first: usize) -> impl Iterator<Item = (&mut BoxedOperator, bool)> {
        let required = self.required[first..].iter_mut().map(|clause| (clause, true));
        required.chain(self.excluded.iter_mut().map(|clause| (clause, false)))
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

    fn max_score(&self) -> f32 {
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
        self.deciders(applied).try_for_each(|(clause, wanted)| thin(scan.isa, clause.as_mut(), wanted, docs).map(drop))
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        let (isa, mut slot) = (self.isa, self.survivors.take());
        let (survivors, mut matching) = (scratch(&mut slot), Mask::first(docs.len()));
        survivors.copy_from(docs);
        for (clause, wanted) in self.deciders(0) {
            matching = matching.narrowed(&thin(isa, clause.as_mut(), wanted, survivors)?);
        }
        self.survivors = slot;
        Ok(matching)
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        let (tally, survivors) = (scratch(&mut self.tally), scratch(&mut self.survivors));
        let mut matching = Mask::first(docs.len());
        survivors.copy_from(docs);
        tally.start_at_zero(docs.len());
        for clause in &mut self.required {
            matching = matching.narrowed(&tally.require(self.isa, clause.as_mut(), survivors)?);
        }
        for clause in &mut self.excluded {
            matching = matching.narrowed(&tally.exclude(self.isa, clause.as_mut(), survivors)?);
        }
        tally.add_optional(self.isa, &mut self.optional, 0.0, survivors)?;
        tally.finish(scores);
        Ok(matching)
    }

    fn fill_scored(&mut self, scan: &mut Scan, floor: Floor, out: &mut Scored) -> Result<()> {
        let floor = floor.least;
        let mut to_come = self.max_total - f64::from(self.required[0].max_score());
        let (lead, others) = self.required.split_at_mut(1);
        let lead_floor = Floor::beside(floor, others, &self.optional);
        // Where the lead's score can rule nothing out, it is cheaper to intersect first and score what is left.
        let lead_scores = lead_floor.least > 0.0 || others.is_empty();
        if lead_scores {
            lead[0].fill_scored(scan, lead_floor, out)?;
        } else {
            self.fill(scan, &mut out.docs)?;
            out.scores.fill_with_copies(0, out.docs.len());
            to_come = self.max_total;
        }
        if out.docs.is_empty() {
            return Ok(());
        }
        let tally = scratch(&mut self.tally);
        tally.start_from(&out.scores);
        for clause in &mut self.required[usize::from(lead_scores)..] {
            tally.require(self.isa, clause.as_mut(), &mut out.docs)?;
            to_come = (to_come - f64::from(clause.max_score())).max(0.0);
            tally.prune(self.isa, share_of(floor, to_come), &mut out.docs);
        }
        for clause in self.excluded.iter_mut().filter(|_| lead_scores) {
            tally.exclude(self.isa, clause.as_mut(), &mut out.docs)?;
        }
        tally.add_optional(self.isa, &mut self.optional, floor, &mut out.docs)?;
        tally.finish(&mut out.scores);
        Ok(())
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        self.count_bitmaps(scan).unwrap_or_else(|| count_by_filling(self, scan, scratch))
    }
}
