//! Optional clauses, of which a document must match a minimum.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::bitmaps::{self, Combine};
use super::operator::{BoxedOperator, Operator, Scored, count_by_filling, retain_where, scratch, top_in_order};
use super::scan::Scan;
use super::score_sums::ScoreSums;
use super::threshold::{Threshold, add_upwards, max_total};
use super::union::Union;
use crate::error::Result;
use crate::rank::TopHits;
use crate::simd::{Batch, Isa, Mask};

/// Up to this many clauses are taken one after another, each tested against the rest. The work grows as the square.
const FEW: usize = 8;

pub(super) struct Disjunction {
    isa: Isa,
    /// Highest bound first, and at least `minimum` of them.
    clauses: Vec<BoxedOperator>,
    /// At least 1.
    minimum: usize,
    cost: u64,
    max_total: f64,
    union: Option<Box<Union>>,
    sums: Option<Box<ScoreSums>>,
    votes: Option<Box<Batch>>,
}

impl Disjunction {
    pub(super) fn new(isa: Isa, mut clauses: Vec<BoxedOperator>, minimum: usize) -> Self {
        clauses.sort_by(|a, b| b.upper_bound().total_cmp(&a.upper_bound()).then(a.cost().cmp(&b.cost())));
        let (cost, max_total) = (clauses.iter().map(|clause| clause.cost()).sum(), max_total(&clauses));
        Self { isa, clauses, minimum, cost, max_total, union: None, sums: None, votes: None }
    }

    fn is_simple(&self) -> bool {
        self.minimum == 1 && self.clauses.len() <= FEW
    }

    /// How many of the first clauses a match must have one of, if it is to score `threshold` (MaxScore).
    fn essential(&self, threshold: f32) -> usize {
        let mut rest = 0.0;
        let scoring = self.clauses.iter().rposition(|clause| {
            rest = add_upwards(rest, clause.upper_bound().into());
            rest as f32 >= threshold
        });
        scoring.map_or(0, |last| last + 1).min(self.clauses.len() + 1 - self.minimum)
    }

    /// Which of `len` candidates enough clauses match, as `ask` reports for each clause.
    fn vote(&mut self, len: usize, mut ask: impl FnMut(&mut dyn Operator) -> Result<Mask>) -> Result<Mask> {
        if self.minimum == 1 {
            return self.clauses.iter_mut().try_fold(Mask::default(), |any, clause| Ok(any | ask(clause.as_mut())?));
        }
        let votes = scratch(&mut self.votes);
        votes.fill_with_copies(0, len);
        for clause in &mut self.clauses {
            ask(clause.as_mut())?.places().for_each(|place| votes[place] += 1);
        }
        Ok(votes.at_least(self.isa, self.minimum as u32))
    }

    /// Counts the bitmaps together by words, or else the longest clause, and then what each other clause adds.
    fn count_by_difference(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<u64> {
        let mut clauses: SmallVec<[&mut BoxedOperator; FEW]> = self.clauses.iter_mut().collect();
        clauses.sort_unstable_by_key(|clause| (clause.bitmap().is_none(), Reverse(clause.cost())));
        let dense = clauses.iter().take_while(|clause| clause.bitmap().is_some()).count();
        let mut count = if dense > 1 {
            let all: SmallVec<[&[u8]; FEW]> = clauses.iter().map_while(|clause| clause.bitmap()).collect();
            bitmaps::count(&mut scan.clone(), &all, Combine::Any)?
        } else {
            clauses[0].count(&mut scan.clone(), docs)?
        };
        for turn in dense.max(1)..clauses.len() {
            let ((counted, rest), mut scan) = (clauses.split_at_mut(turn), scan.clone());
            while scan.proceed()? {
                rest[0].fill(&mut scan, docs)?;
                for clause in counted.iter_mut() {
                    retain_where(self.isa, clause.as_mut(), false, docs)?;
                }
                count += docs.len() as u64;
            }
        }
        Ok(count)
    }

    /// Proposes the matches of clause `lead` that no earlier clause has, scored by it and the later ones.
    fn fill_led_by(&mut self, lead: usize, scan: &mut Scan, threshold: f32, out: &mut Scored) -> Result<()> {
        let (earlier, rest) = self.clauses.split_at_mut(lead);
        let (lead, later) = rest.split_at_mut(1);
        lead[0].fill_scored(scan, Threshold::beside(threshold, &[], later), out)?;
        if out.docs.is_empty() {
            return Ok(());
        }
        let sums = scratch(&mut self.sums);
        sums.start_from(&out.scores);
        sums.add_optional(self.isa, later, threshold, &mut out.docs)?;
        for clause in earlier {
            sums.exclude(self.isa, clause.as_mut(), &mut out.docs)?;
        }
        sums.finish(&mut out.scores);
        Ok(())
    }
}

impl Operator for Disjunction {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn upper_bound(&self) -> f32 {
        self.max_total as f32
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let essential = self.essential(0.0);
        scratch(&mut self.union).fill(&mut self.clauses[..essential], scan, docs)?;
        if self.minimum > 1 {
            retain_where(self.isa, self, true, docs)?;
        }
        Ok(())
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        self.vote(docs.len(), |clause| clause.test(docs))
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        let (isa, mut slot) = (self.isa, self.sums.take());
        let sums = scratch(&mut slot);
        sums.start_at_zero(docs.len());
        let matching = self.vote(docs.len(), |clause| sums.add(isa, clause, docs))?;
        sums.retain(isa, &matching);
        sums.finish(scores);
        self.sums = slot;
        Ok(matching)
    }

    fn fill_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        let threshold = threshold.least;
        match (self.essential(threshold), self.minimum) {
            (0, _) => {
                scan.finish();
                out.clear();
            }
            (1, 1) => self.fill_led_by(0, scan, threshold, out)?,
            (essential, minimum) => {
                scratch(&mut self.union).fill(&mut self.clauses[..essential], scan, &mut out.docs)?;
                if minimum > 1 {
                    retain_where(self.isa, self, true, &mut out.docs)?;
                }
                let sums = scratch(&mut self.sums);
                sums.start_at_zero(out.docs.len());
                sums.add_optional(self.isa, &mut self.clauses, threshold, &mut out.docs)?;
                sums.finish(&mut out.scores);
            }
        }
        Ok(())
    }

    fn count(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<u64> {
        if self.is_simple() { self.count_by_difference(scan, docs) } else { count_by_filling(self, scan, docs) }
    }

    /// Takes the clauses one after another, highest bound first. The rare ones raise the threshold early, and the common
    /// ones then seldom have to be read at all.
    fn top(&mut self, scan: &mut Scan, hits: &mut TopHits, scored: &mut Scored) -> Result<()> {
        if !self.is_simple() {
            return top_in_order(self, scan, hits, scored);
        }
        for lead in 0..self.clauses.len() {
            let mut scan = scan.clone();
            while scan.proceed()? && lead < self.essential(hits.threshold(scan.range.start)) {
                let threshold = hits.threshold(scan.range.start);
                scan.limit = hits.batch_limit();
                self.fill_led_by(lead, &mut scan, threshold, scored)?;
                hits.offer(&scored.docs, &scored.scores)?;
            }
        }
        Ok(())
    }
}
