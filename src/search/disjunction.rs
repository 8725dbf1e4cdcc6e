//! Optional clauses, of which a document must match a minimum.
//!
//! A few clauses take turns: each proposes its own matches, and the others are asked about them. That work grows as the
//! square of their number, so more of them are marked in a [`Union`], or ranked by [`MaxScore`].

use std::cmp::Reverse;
use std::hint::select_unpredictable;
use std::ops::Range;

use smallvec::SmallVec;

use super::accumulator::{self, Accumulator};
use super::bitmaps::{self, Combine};
use super::max_score::MaxScore;
use super::operator::{
    BoxedOperator, Operator, OtherClauses, Scored, count_proposed, mark_proposed, scratch, top_in_order, total_bound,
    total_cost,
};
use super::scan::{Scan, Search};
use super::score_sums::ScoreSums;
use super::threshold::{Siblings, Threshold, add_upwards};
use super::union::{self, Union};
use crate::error::Result;
use crate::rank::TopHits;
use crate::simd::{BATCH, Batch, Floats, Mask};

/// Up to this many clauses take turns.
const MOST_TAKING_TURNS: usize = 4;

/// So do this many in a ranking, where most of them never get their turn.
const MOST_RANKED_IN_TURNS: usize = 16;

/// Among more, the rarest still take turns, to give MaxScore a threshold to start from. The other clauses are asked about
/// one of their documents for this many postings of the whole query.
const POSTINGS_PER_RARE_CANDIDATE: u64 = 64;

pub(super) struct Disjunction {
    /// Highest bound first, then cheapest first; at least `minimum` of them.
    clauses: Vec<BoxedOperator>,
    /// At least 1.
    minimum: usize,
    cost: u64,
    upper_bound: f64,
    reads_positions: bool,
    union: Option<Box<Union>>,
    max_score: Option<Box<MaxScore>>,
    accumulator: Option<Box<Accumulator>>,
    sums: Option<Box<ScoreSums>>,
    votes: Option<Box<Batch>>,
    undecided: Option<Box<Batch>>,
}

impl Disjunction {
    pub(super) fn new(mut clauses: Vec<BoxedOperator>, minimum: usize) -> Self {
        debug_assert!((1..=clauses.len()).contains(&minimum));
        clauses.sort_by(|a, b| b.upper_bound().total_cmp(&a.upper_bound()).then(a.cost().cmp(&b.cost())));
        Self {
            // A match has one of any so many clauses.
            cost: total_cost(&clauses[..=clauses.len() - minimum]),
            upper_bound: total_bound(&clauses),
            reads_positions: clauses.iter().any(|clause| clause.reads_positions()),
            clauses,
            minimum,
            union: None,
            max_score: None,
            accumulator: None,
            sums: None,
            votes: None,
            undecided: None,
        }
    }

    pub(super) fn clauses(&self) -> &[BoxedOperator] {
        &self.clauses
    }

    /// How many of the first clauses a match must have one of, if it is to score `threshold`.
    fn essential(&self, threshold: f32) -> usize {
        let mut rest = 0.0;
        let scoring = self.clauses.iter().rposition(|clause| {
            rest = add_upwards(rest, clause.upper_bound().into());
            rest as f32 >= threshold
        });
        scoring.map_or(0, |last| last + 1).min(self.clauses.len() + 1 - self.minimum)
    }

    /// No fewer than the matches that score `threshold`.
    pub(super) fn cost_above(&self, threshold: f32) -> u64 {
        total_cost(&self.clauses[..self.essential(threshold)])
    }

    /// Whether reading every posting among `docs` is cheaper than asking every clause about every one of them. A posting
    /// costs as much as asking about `ratio` candidates.
    fn is_cheaper_to_read(&self, search: &Search, docs: &[u32], ratio: u64, widest: usize) -> bool {
        let span = docs.last().zip(docs.first()).map_or(0, |(last, first)| last.wrapping_sub(*first) as usize + 1);
        self.minimum == 1
            && self.clauses.len() > MOST_TAKING_TURNS
            && !self.reads_positions
            && (1..=widest).contains(&span)
            && search.share_in(span, self.cost) * ratio < (docs.len() * self.clauses.len()) as u64
    }

    /// Which of `len` candidates enough clauses match, as `ask` reports for each clause.
    fn vote(
        &mut self,
        search: &Search,
        len: usize,
        mut ask: impl FnMut(&mut dyn Operator) -> Result<Mask>,
    ) -> Result<Mask> {
        if self.minimum == 1 {
            return self.clauses.iter_mut().try_fold(Mask::default(), |any, clause| Ok(any | ask(clause.as_mut())?));
        }
        let votes = scratch(&mut self.votes);
        votes.fill_with_copies(0, len);
        for clause in &mut self.clauses {
            ask(clause.as_mut())?.places().for_each(|place| votes[place] += 1);
        }
        Ok(votes.at_least(search.isa, self.minimum as u32))
    }

    /// Which of `docs` any clause matches. The likeliest are asked first, and those that read positions last, about the
    /// candidates that are still undecided.
    fn test_any(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        let undecided = scratch(&mut self.undecided);
        undecided.copy_from(docs);
        let (mut places, mut matching) = (Mask::first(docs.len()), Mask::default());
        for positional in [false, true] {
            for clause in self.clauses.iter_mut().rev().filter(|clause| clause.reads_positions() == positional) {
                if !matching.is_empty() && (positional || 2 * matching.len() > undecided.len()) {
                    let kept = Mask::first(undecided.len()).without(std::mem::take(&mut matching));
                    undecided.retain(search.isa, &kept);
                    places = places.narrowed(&kept);
                }
                if !undecided.is_empty() {
                    matching = matching | clause.test(search, undecided)?;
                }
            }
        }
        let none_thinned = undecided.len() == docs.len();
        Ok(Mask::first(docs.len()).without(places) | if none_thinned { matching } else { places.narrowed(&matching) })
    }

    /// Proposes the least of the clauses' next candidates, if it matches.
    fn propose_one(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let search = scan.search;
        let candidates = self
            .clauses
            .iter_mut()
            .map(|clause| (clause.next_candidate(search, scan.range.start), clause.list().is_none()));
        let (doc, is_unsure) = candidates.min().unwrap_or_default();
        docs.count_from(doc, usize::from(doc < scan.range.end));
        scan.skip_to(doc.saturating_add(1));
        scan.apply_filter(docs);
        if is_unsure || self.minimum > 1 {
            (self as &mut dyn Operator).retain_where(true, search, docs)?;
        }
        Ok(())
    }

    /// Counts the bitmaps together by words, or else the longest clause, and then what each other clause adds.
    fn count_in_turns(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<u64> {
        let mut clauses: SmallVec<[&mut BoxedOperator; MOST_TAKING_TURNS]> = self.clauses.iter_mut().collect();
        clauses.sort_unstable_by_key(|clause| {
            (clause.bitmap().is_none(), clause.reads_positions(), Reverse(clause.cost()))
        });
        let dense = clauses.iter().take_while(|clause| clause.bitmap().is_some()).count();
        let mut count = if dense > 1 {
            let all: SmallVec<[&[u8]; MOST_TAKING_TURNS]> =
                clauses.iter().map_while(|clause| clause.bitmap()).collect();
            bitmaps::count(&mut scan.clone(), &all, Combine::Any)?
        } else {
            clauses[0].count(&mut scan.clone(), docs)?
        };
        for turn in dense.max(1)..clauses.len() {
            let ((counted, rest), mut scan) = (clauses.split_at_mut(turn), scan.clone());
            while scan.proceed()? {
                rest[0].propose(&mut scan, docs)?;
                for clause in counted.iter_mut() {
                    clause.retain_where(false, scan.search, docs)?;
                }
                count += docs.len() as u64;
            }
        }
        Ok(count)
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
    pub(super) fn propose_sums(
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
                self.propose_from(essential, scan, &mut out.docs)?;
                sums.start_at_zero(out.docs.len());
                self.add_to(scan.search, sums, least, &mut out.docs)
            }
        }
    }

    /// Proposes the matches that have one of the first `essential` clauses.
    fn propose_from(&mut self, essential: usize, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        if scan.limit == 1 {
            return self.propose_one(scan, docs);
        }
        scratch(&mut self.union).propose(&mut self.clauses[..essential], scan, docs)?;
        if self.minimum > 1 {
            (self as &mut dyn Operator).retain_where(true, scan.search, docs)?;
        }
        Ok(())
    }

    /// Adds the scores of the clauses to the sums of `docs`, and may drop the documents that do not reach `threshold`.
    pub(super) fn add_to(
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

    /// Adds to `sums` by reading every posting among `docs`, if that is the cheaper way. Returns which of them match.
    #[inline(never)]
    fn accumulate(&mut self, search: &Search, docs: &Batch, sums: &mut ScoreSums) -> Result<Option<Mask>> {
        if !self.is_cheaper_to_read(search, docs, 8, accumulator::MOST_DOCUMENTS) {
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
    fn with_sums<T>(&mut self, work: impl FnOnce(&mut Self, &mut ScoreSums) -> T) -> T {
        let mut slot = self.sums.take();
        let result = work(self, scratch(&mut slot));
        self.sums = slot;
        result
    }
}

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
        if self.is_cheaper_to_read(search, docs, 1, 16 * union::MOST_DOCUMENTS) {
            scratch(&mut self.union).test(&mut self.clauses, search, docs)
        } else if self.minimum == 1 {
            self.test_any(search, docs)
        } else {
            self.vote(search, docs.len(), |clause| clause.test(search, docs))
        }
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        if self.upper_bound == 0.0 {
            return self.test(search, docs).inspect(|matching| scores.fill_with_copies(0.0, matching.len()));
        }
        self.with_sums(|this, sums| {
            sums.start_at_zero(docs.len());
            let matching = match this.accumulate(search, docs, sums)? {
                Some(matching) => matching,
                None => this.vote(search, docs.len(), |clause| sums.add(search, clause, docs))?,
            };
            sums.retain(search.isa, &matching);
            sums.finish(scores);
            Ok(matching)
        })
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        if self.upper_bound == 0.0 && threshold.least <= 0.0 {
            return self.propose(scan, &mut out.docs).map(|()| out.scores.fill_with_copies(0.0, out.docs.len()));
        }
        self.with_sums(|this, sums| {
            this.propose_sums(scan, threshold, out, sums).map(|()| sums.finish(&mut out.scores))
        })
    }

    fn mark(&mut self, scan: &mut Scan, origin: u32, words: &mut [u64], scratch: &mut Batch) -> Result<()> {
        if self.minimum > 1 {
            return mark_proposed(self, scan, origin, words, scratch);
        }
        self.clauses.iter_mut().try_for_each(|clause| clause.mark(&mut scan.clone(), origin, words, scratch))
    }

    fn count(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<u64> {
        // Any other clause would be run twice in turns, or have its bits decoded.
        let can_take_turns = self.reads_positions || self.clauses.iter().all(|clause| clause.list().is_some());
        match (self.minimum, self.clauses.len()) {
            (1, ..=MOST_TAKING_TURNS) if can_take_turns || self.cost < scan.range.len() as u64 / 1024 => {
                self.count_in_turns(scan, docs)
            }
            (1, _) => scratch(&mut self.union).count(&mut self.clauses, scan),
            _ => count_proposed(self, scan, docs),
        }
    }

    /// The rare clauses take turns, highest bound first. They raise the threshold early, and the common ones then seldom
    /// have to be read at all. If many are left, MaxScore ranks the documents that have none of the rare ones.
    fn top(&mut self, scan: &mut Scan, hits: &mut TopHits, scored: &mut Scored) -> Result<()> {
        if self.minimum > 1 {
            return top_in_order(self, scan, hits, scored);
        }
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
                    hits.offer(&scored.docs, &scored.scores)?;
                }
            }
            Ok(())
        })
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
