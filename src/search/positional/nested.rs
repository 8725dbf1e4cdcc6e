//! Phrases and windows of any shape: a Boolean operator finds candidates, and each is decided by itself.

use std::ops::Range;

use super::intervals::Evaluator;
use crate::error::Result;
use crate::query::Query;
use crate::rank::Scorer;
use crate::search::operator::scan::{Scan, Search, scratch};
use crate::search::operator::threshold::Threshold;
use crate::search::operator::{BoxedOperator, Operator, Scored};
use crate::search::route::Route;
use crate::simd::{Batch, Floats, Mask};

/// Decides one document at a time, by the full interval semantics. It opens its cursors at the first document.
pub(crate) struct IntervalCheck {
    query: Query,
    evaluator: Option<Box<Evaluator>>,
    frequencies: Option<Box<Floats>>,
}

impl IntervalCheck {
    pub(crate) fn new(query: &Query) -> Self {
        Self { query: query.clone(), evaluator: None, frequencies: None }
    }

    /// Keeps the documents that match, and returns which. With `scoring`, it also scores them.
    #[inline(never)]
    pub(crate) fn retain(
        &mut self,
        search: &Search,
        docs: &mut Batch,
        scoring: Option<(&Scorer, &mut Floats)>,
    ) -> Result<Mask> {
        Route::DecidedAlone.note(docs.len());
        let (frequencies, mut matching) = (scratch(&mut self.frequencies), Mask::default());
        let room = frequencies.0.room_for(docs.len());
        for (at, &doc) in docs.iter().enumerate() {
            let evaluator = match &mut self.evaluator {
                Some(evaluator) => evaluator,
                none => none.insert(Box::new(Evaluator::new(&self.query, search.segment, &search.stop)?)),
            };
            let frequency = match scoring {
                Some(_) => evaluator.frequency(doc, &search.stop)?,
                None => f32::from(u8::from(evaluator.matches(doc, &search.stop)?)),
            };
            room[at] = frequency.to_bits();
            matching.insert_lanes(at, (frequency > 0.0).into());
        }
        Batch::retain_all(search.isa, &matching, [docs, &mut frequencies.0]);
        if let Some((scorer, scores)) = scoring {
            scorer.score_frequencies(docs, frequencies, scores)?;
        }
        Ok(matching)
    }
}

pub(crate) struct Nested {
    candidates: BoxedOperator,
    check: IntervalCheck,
    scorer: Scorer,
    survivors: Option<Box<Batch>>,
}

impl Nested {
    /// `candidates` matches every document that `query` does.
    pub(crate) fn new(query: &Query, candidates: BoxedOperator, scorer: Scorer) -> Self {
        Self { candidates, check: IntervalCheck::new(query), scorer, survivors: None }
    }

    fn decide(&mut self, search: &Search, docs: &Batch, scores: Option<&mut Floats>) -> Result<Mask> {
        let survivors = scratch(&mut self.survivors);
        survivors.copy_from(docs);
        let possible = self.candidates.retain_where(true, search, survivors)?;
        Ok(possible.narrowed(&self.check.retain(search, survivors, scores.map(|scores| (&self.scorer, scores)))?))
    }
}

impl Operator for Nested {
    fn cost(&self) -> u64 {
        self.candidates.cost()
    }

    fn upper_bound(&self) -> f32 {
        self.scorer.ceiling()
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f32 {
        // The candidates score 0 where there are any.
        self.scorer.ceiling() + self.candidates.upper_bound_in(range)
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        self.candidates.next_candidate(search, doc)
    }

    fn reads_positions(&self) -> bool {
        true
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.candidates.propose(scan, docs)?;
        self.check.retain(scan.search, docs, None)?;
        Ok(())
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        self.decide(search, docs, None)
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        self.decide(search, docs, Some(scores))
    }

    fn propose_scored(&mut self, scan: &mut Scan, _threshold: Threshold, out: &mut Scored) -> Result<()> {
        self.candidates.propose(scan, &mut out.docs)?;
        self.check.retain(scan.search, &mut out.docs, Some((&self.scorer, &mut out.scores)))?;
        Ok(())
    }
}
