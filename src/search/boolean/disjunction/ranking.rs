//! The scores of a disjunction.

use std::hint::select_unpredictable;

use super::Disjunction;
use super::strategy::{Adding, Ranking};
use crate::error::Result;
use crate::search::boolean::max_score::MaxScore;
use crate::search::boolean::other_clauses::OtherClauses;
use crate::search::boolean::score_sums::ScoreSums;
use crate::search::operator::scan::{Scan, Search, scratch};
use crate::search::operator::threshold::Threshold;
use crate::search::operator::{BoxedOperator, Operator, Propose, Scored, with_first};
use crate::simd::{Batch, Mask};

impl Disjunction {
    /// As [`Self::propose_sums`], for the chosen turn.
    pub(crate) fn propose_turn_sums(
        &mut self,
        scan: &mut Scan,
        threshold: Threshold,
        out: &mut Scored,
        sums: &mut ScoreSums,
    ) -> Result<()> {
        let Some(lead) = self.lead else { return self.propose_sums(scan, threshold, out, sums) };
        with_first(&mut self.clauses, lead, |clauses| {
            propose_led_by_first(clauses, Operator::propose_turn, scan, threshold.least_sum(), out, sums)
        })
    }

    /// As [`Operator::propose_scored`], but it leaves the scores in `sums`, where they are not yet rounded.
    pub(crate) fn propose_sums(
        &mut self,
        scan: &mut Scan,
        threshold: Threshold,
        out: &mut Scored,
        sums: &mut ScoreSums,
    ) -> Result<()> {
        let least = threshold.least_sum();
        match self.ranking(scan, least) {
            Ranking::Nothing => {
                scan.finish();
                out.clear();
                sums.start_at_zero(0);
                Ok(())
            }
            Ranking::FirstLeads => {
                propose_led_by_first(&mut self.clauses, Operator::propose_scored, scan, least, out, sums)
            }
            Ranking::MaxScore => {
                let max_score = self.max_score.get_or_insert_with(|| MaxScore::new(&self.clauses));
                max_score.propose(&mut self.clauses, scan, threshold, &mut out.docs, sums)
            }
            Ranking::ByUnion { essential } => {
                self.propose_from(essential, scan, &mut out.docs)?;
                sums.start_at_zero(out.docs.len());
                self.add_to(scan.search, sums, least, &mut out.docs)
            }
        }
    }

    /// Adds the scores of the clauses to the sums of `docs`, and may drop the documents that do not reach `threshold`.
    pub(crate) fn add_to(
        &mut self,
        search: &Search,
        sums: &mut ScoreSums,
        threshold: f32,
        docs: &mut Batch,
    ) -> Result<()> {
        match self.adding(search, docs) {
            Adding::Accumulate => self.accumulate(search, docs, sums).map(drop),
            Adding::AskEachClause => sums.add_optional(search, &mut self.clauses, threshold, docs),
        }
    }

    /// Which of `docs` match; `sums` becomes the scores of just those.
    pub(super) fn score_sums(&mut self, search: &Search, docs: &Batch, sums: &mut ScoreSums) -> Result<Mask> {
        if self.minimum > 1 {
            let matching = self.test_enough(search, docs)?;
            let matches = scratch(&mut self.undecided);
            matches.copy_from(docs);
            matches.retain(search.isa, &matching);
            sums.start_at_zero(matches.len());
            return sums.add_optional(search, &mut self.clauses, 0.0, matches).map(|()| matching);
        }
        sums.start_at_zero(docs.len());
        let matching = match self.adding(search, docs) {
            Adding::Accumulate => self.accumulate(search, docs, sums)?,
            Adding::AskEachClause => {
                let add =
                    |any, clause: &mut BoxedOperator| sums.add(search, clause.as_mut(), docs).map(|own| any | own);
                self.clauses.iter_mut().try_fold(Mask::default(), add)?
            }
        };
        sums.retain(search.isa, &matching);
        Ok(matching)
    }

    /// Adds to `sums` by reading every posting among `docs`. Returns which of them match.
    #[inline(never)]
    fn accumulate(&mut self, search: &Search, docs: &Batch, sums: &mut ScoreSums) -> Result<Mask> {
        let (accumulator, window) = (scratch(&mut self.accumulator), docs[0]..docs[docs.len() - 1] + 1);
        accumulator.begin(window.clone(), search.share_in(window.len(), self.cost))?;
        for clause in &mut self.clauses {
            if clause.next_candidate(search, window.start) < window.end {
                accumulator.add(search, clause.as_mut(), 0.0)?;
            }
        }
        accumulator.finish(search.isa, 0.0)?;
        // A merge of the candidates with the matches, without a branch to mispredict.
        let (mut addends, mut matching, mut place, mut at) = (vec![0.0; docs.len()], Mask::default(), 0, 0);
        while let (Some(&candidate), Some(&doc)) = (docs.get(place), accumulator.docs.get(at)) {
            addends[place] = select_unpredictable(candidate == doc, accumulator.sums[at], 0.0);
            matching.insert_lanes(place, (candidate == doc).into());
            (place, at) = (place + usize::from(candidate <= doc), at + usize::from(doc <= candidate));
        }
        sums.add_exact(search.isa, &addends);
        Ok(matching)
    }

    /// Lends the scratch sums to `work`, which may use all else.
    pub(super) fn with_sums<T>(&mut self, work: impl FnOnce(&mut Self, &mut ScoreSums) -> T) -> T {
        let mut slot = self.sums.take();
        let result = work(self, scratch(&mut slot));
        self.sums = slot;
        result
    }
}

/// Proposes the matches of the first clause, scored by it and the others.
fn propose_led_by_first(
    clauses: &mut [BoxedOperator],
    propose: Propose,
    scan: &mut Scan,
    threshold: f32,
    out: &mut Scored,
    sums: &mut ScoreSums,
) -> Result<()> {
    let (lead, others) = clauses.split_at_mut(1);
    propose(lead[0].as_mut(), scan, Threshold::beside(threshold, &OtherClauses::new(&[], others)), out)?;
    sums.start_from(&out.scores);
    if out.docs.is_empty() { Ok(()) } else { sums.add_optional(scan.search, others, threshold, &mut out.docs) }
}
