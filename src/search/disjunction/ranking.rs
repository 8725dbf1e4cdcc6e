//! The scores of a disjunction, and its best matches.

use std::hint::select_unpredictable;

use super::Disjunction;
use crate::error::Result;
use crate::rank::TopHits;
use crate::search::accumulator;
use crate::search::max_score::MaxScore;
use crate::search::operator::{BoxedOperator, Operator, OtherClauses, Scored};
use crate::search::scan::{Scan, Search, scratch};
use crate::search::score_sums::ScoreSums;
use crate::search::threshold::Threshold;
use crate::simd::{BATCH, Batch, Mask};

/// Up to this many clauses take turns in a ranking: more than in a count, since most never get theirs.
const MOST_RANKED_IN_TURNS: usize = 16;

/// Among more, the first few take turns if they are rare, to give MaxScore a threshold to start from. They are rare if
/// asking every clause about their documents takes no more than one question for this many postings of the query.
const POSTINGS_PER_RARE_CANDIDATE: u64 = 64;

impl Disjunction {
    /// The rare clauses take turns first. They raise the threshold early, and the common ones then seldom
    /// have to be read at all. If many are left, MaxScore ranks the documents that have none of the rare ones.
    pub(super) fn top_in_turns(&mut self, scan: &mut Scan, hits: &mut TopHits, scored: &mut Scored) -> Result<()> {
        let turns = self.ranked_turns();
        self.with_sums(|this, sums| {
            for lead in 0..this.clauses.len().min(turns + 1) {
                let mut scan = scan.clone();
                let mut max_score = (lead == turns).then(|| MaxScore::new(&this.clauses[turns..]));
                while scan.proceed()? && lead < this.essential(hits.threshold(scan.range.start)) {
                    let threshold = hits.threshold(scan.range.start);
                    scan.limit = hits.batch_limit();
                    let (earlier, rest) = this.clauses.split_at_mut(lead);
                    match &mut max_score {
                        None => propose_led_by_first(rest, &mut scan, threshold, scored, sums)?,
                        Some(max_score) => {
                            max_score.propose(rest, &mut scan, Threshold::alone(threshold), &mut scored.docs, sums)?
                        }
                    }
                    for clause in earlier {
                        sums.exclude(scan.search, clause, &mut scored.docs)?;
                    }
                    sums.finish(&mut scored.scores);
                    hits.offer(scan.search.isa, &scored.docs, &scored.scores)?;
                }
            }
            Ok(())
        })
    }

    /// How many of the first clauses take turns in a ranking.
    fn ranked_turns(&self) -> usize {
        let (clauses, mut asked) = (self.clauses.len(), 0);
        let is_rare = |clause: &&BoxedOperator| {
            asked += clause.cost() * clauses as u64;
            asked <= self.cost / POSTINGS_PER_RARE_CANDIDATE
        };
        if clauses <= MOST_RANKED_IN_TURNS {
            return clauses;
        }
        self.clauses.iter().take(MOST_RANKED_IN_TURNS / 2).take_while(is_rare).count()
    }

    /// As [`Operator::propose_scored`], but it leaves the scores in `sums`, where they are not yet rounded.
    pub(in crate::search) fn propose_sums(
        &mut self,
        scan: &mut Scan,
        threshold: Threshold,
        out: &mut Scored,
        sums: &mut ScoreSums,
    ) -> Result<()> {
        let least = threshold.least_sum();
        match (self.essential(least), self.minimum) {
            (0, _) => {
                scan.finish();
                out.clear();
                sums.start_at_zero(0);
                Ok(())
            }
            (1, 1) => propose_led_by_first(&mut self.clauses, scan, least, out, sums),
            // A window would be too much for the short batch that follows a long skip.
            (_, 1) if scan.limit >= BATCH / 4 => {
                let max_score = self.max_score.get_or_insert_with(|| MaxScore::new(&self.clauses));
                max_score.propose(&mut self.clauses, scan, threshold, &mut out.docs, sums)
            }
            (essential, _) => {
                // Whichever of the threshold and the minimum spares more clauses is likely to drop more candidates.
                let votes_last = self.minimum > 1 && essential < self.essential(0.0);
                if votes_last {
                    scratch(&mut self.union).propose(&mut self.clauses[..essential], scan, &mut out.docs)?;
                } else {
                    self.propose_from(essential, scan, &mut out.docs)?;
                }
                sums.start_at_zero(out.docs.len());
                self.add_to(scan.search, sums, least, &mut out.docs)?;
                if votes_last {
                    let kept = (self as &mut dyn Operator).retain_where(true, scan.search, &mut out.docs)?;
                    sums.retain(scan.search.isa, &kept);
                }
                Ok(())
            }
        }
    }

    /// Adds the scores of the clauses to the sums of `docs`, and may drop the documents that do not reach `threshold`.
    pub(in crate::search) fn add_to(
        &mut self,
        search: &Search,
        sums: &mut ScoreSums,
        threshold: f32,
        docs: &mut Batch,
    ) -> Result<()> {
        if self.accumulate(search, docs, sums)?.is_none() {
            sums.add_optional(search, &mut self.clauses, threshold, docs)?;
        }
        Ok(())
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
        let matching = match self.accumulate(search, docs, sums)? {
            Some(matching) => matching,
            None => {
                let add =
                    |any, clause: &mut BoxedOperator| sums.add(search, clause.as_mut(), docs).map(|own| any | own);
                self.clauses.iter_mut().try_fold(Mask::default(), add)?
            }
        };
        sums.retain(search.isa, &matching);
        Ok(matching)
    }

    /// Adds to `sums` by reading every posting among `docs`, if that is the cheaper way. Returns which of them match.
    #[inline(never)]
    fn accumulate(&mut self, search: &Search, docs: &Batch, sums: &mut ScoreSums) -> Result<Option<Mask>> {
        if !self.is_cheaper_to_read(search, docs, 8, accumulator::most_documents(self.clauses.len())) {
            return Ok(None);
        }
        let (accumulator, window) = (scratch(&mut self.accumulator), docs[0]..docs[docs.len() - 1] + 1);
        accumulator.begin(window.clone(), search.share_in(window.len(), self.cost));
        for clause in &mut self.clauses {
            if clause.next_candidate(search, window.start) < window.end {
                accumulator.add(search, clause.as_mut(), 0.0)?;
            }
        }
        accumulator.finish(search.isa, 0.0);
        // A merge of the candidates with the matches, without a branch to mispredict.
        let (mut addends, mut matching, mut place, mut at) = (vec![0.0; docs.len()], Mask::default(), 0, 0);
        while let (Some(&candidate), Some(&doc)) = (docs.get(place), accumulator.docs.get(at)) {
            addends[place] = select_unpredictable(candidate == doc, accumulator.sums[at], 0.0);
            matching.insert_lanes(place, (candidate == doc).into());
            (place, at) = (place + usize::from(candidate <= doc), at + usize::from(doc <= candidate));
        }
        sums.add_exact(search.isa, &addends);
        Ok(Some(matching))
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
    scan: &mut Scan,
    threshold: f32,
    out: &mut Scored,
    sums: &mut ScoreSums,
) -> Result<()> {
    let (lead, others) = clauses.split_at_mut(1);
    lead[0].propose_scored(scan, Threshold::beside(threshold, &OtherClauses::new(&[], others)), out)?;
    sums.start_from(&out.scores);
    if out.docs.is_empty() { Ok(()) } else { sums.add_optional(scan.search, others, threshold, &mut out.docs) }
}
