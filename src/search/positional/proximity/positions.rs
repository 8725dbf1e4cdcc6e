//! Deciding one batch of candidates: by documents, then by counts, and then by positions.

use smallvec::SmallVec;

use super::frequency::frequencies;
use super::kernels::{self, Spans};
use super::shape::Rule;
use super::slot::Stage;
use super::{Proximity, Wanted};
use crate::error::Result;
use crate::memory::resize;
use crate::search::operator::scan::{Search, scratch};
use crate::search::route::Route;
use crate::sequence::Runs;
use crate::simd::{Batch, Floats, Isa, Mask, dispatch};

impl Proximity {
    /// Thins `docs`, which all have the first `known` slots, down to the matches. Returns false, having perhaps thinned
    /// them a little, if their positions are too many or too large for the kernels.
    pub(super) fn try_retain_matches(
        &mut self,
        search: &Search,
        docs: &mut Batch,
        known: usize,
        wanted: &mut Wanted,
    ) -> Result<bool> {
        search.stop.spend_batch()?;
        for turn in known..self.slots.len() {
            if !docs.is_empty() {
                let found = self.slots[turn].test(search, docs)?;
                self.retain(search.isa, docs, &found, Some(turn));
            }
        }
        for turn in 1..self.slots.len() {
            if self.suits_kernels && !docs.is_empty() && !self.compare_with_lead(search, turn, docs, wanted)? {
                return Ok(false);
            }
        }
        if let ([lone], Wanted::Scores { .. }) = (&mut self.slots[..], &wanted)
            && !docs.is_empty()
            && !lone.read_counts(search, docs)?
        {
            return Ok(false);
        }
        match wanted {
            Wanted::Scores { scores, .. } if docs.is_empty() => scores.clear(),
            _ if docs.is_empty() => {}
            _ if !self.suits_kernels || self.shape.can_share_an_occurrence => self.check_each(search, docs, wanted)?,
            Wanted::Matches => {}
            Wanted::Scores { scores, .. } if self.shape.rule != Rule::Exact => {
                self.score_loose_matches(search, docs, scores)?
            }
            // The positions that the lead has left are the matches, unless a repeated one counted twice.
            Wanted::Scores { scores, .. } if self.slots.iter().all(|slot| slot.is_strictly_rising) => {
                self.scorer.score_counts(docs, &self.slots[0].counts, scores)?;
            }
            Wanted::Scores { .. } => self.check_each(search, docs, wanted)?,
        }
        Ok(true)
    }

    pub(super) fn check_each(&mut self, search: &Search, docs: &mut Batch, wanted: &mut Wanted) -> Result<()> {
        let scoring = match wanted {
            Wanted::Matches => None,
            Wanted::Scores { scores, .. } => Some((&self.scorer, &mut **scores)),
        };
        self.check.retain(search, docs, scoring)?;
        Ok(())
    }

    /// Keeps the candidates in `kept`. What is known of slot `except` is already down to those.
    fn retain(&mut self, isa: Isa, docs: &mut Batch, kept: &Mask, except: Option<usize>) {
        if kept.len() < docs.len() {
            docs.retain(isa, kept);
            let others = self.slots.iter_mut().enumerate().filter(|&(at, _)| Some(at) != except);
            others.for_each(|(_, slot)| slot.retain(isa, kept));
        }
    }

    /// Keeps the candidates in which slot `turn` stands right beside the lead; at the last turn, in which all slots do.
    /// Returns whether the positions suited the kernels.
    fn compare_with_lead(
        &mut self,
        search: &Search,
        turn: usize,
        docs: &mut Batch,
        wanted: &mut Wanted,
    ) -> Result<bool> {
        if !self.read_counts(search, turn, docs, wanted)? {
            return Ok(false);
        }
        if docs.is_empty() {
            return Ok(true);
        }
        Route::PositionsCompared.note(docs.len());
        let (isa, slots, rule) = (search.isa, self.slots.len(), self.shape.rule);
        let (lead, others) = self.slots.split_at_mut(1);
        let (lead, other) = (&mut lead[0], &mut others[turn - 1]);
        let distances = rule.distances(lead.number, other.number, slots);
        if (turn == 1 && !lead.read_positions(search)?)
            || !other.read_positions_near(search, lead.spans(), distances)?
        {
            return Ok(false);
        }
        let (is_last, is_scored) = (turn + 1 == slots, matches!(wanted, Wanted::Scores { .. }));
        let kept = if rule == Rule::Exact && !is_scored && !is_last {
            self.keep_common_positions(isa, turn)?
        } else if rule == Rule::Exact || !is_last || slots == 2 {
            dispatch!(isa, |simd| kernels::any_pair(simd, lead.spans(), other.spans(), distances))
        } else {
            let spans = self.spans_in_order();
            dispatch!(isa, |simd| kernels::any_window(simd, &spans, rule, &search.stop))?
        };
        self.retain(isa, docs, &kept, None);
        // Most candidates fail, and finding out is quicker than listing what they have in common.
        if rule == Rule::Exact && is_scored && !docs.is_empty() {
            let kept = self.keep_common_positions(isa, turn)?;
            self.retain(isa, docs, &kept, None);
        }
        Ok(true)
    }

    /// Reads the counts of slot `turn`, and at the first turn the lead's, and drops the candidates that they rule out.
    fn read_counts(&mut self, search: &Search, turn: usize, docs: &mut Batch, wanted: &mut Wanted) -> Result<bool> {
        // Alternatives have no counts but by their positions, so a term goes before them.
        let unread: &[usize] = match (turn, self.slots[0].source.list()) {
            (1, Some(_)) => &[0, 1],
            (1, None) => &[1, 0],
            _ => &[turn],
        };
        for &slot in unread {
            if self.slots[slot].source.list().is_none() {
                self.drop_hopeless(search, turn, docs, wanted)?;
            }
            if !docs.is_empty() && !self.slots[slot].read_counts(search, docs)? {
                return Ok(false);
            }
        }
        self.drop_hopeless(search, turn, docs, wanted)?;
        Ok(true)
    }

    /// Drops the candidates that cannot reach the threshold, going by what counts are known of the lead and slot
    /// `turn`.
    fn drop_hopeless(&mut self, search: &Search, turn: usize, docs: &mut Batch, wanted: &mut Wanted) -> Result<()> {
        let Wanted::Scores { scores: bounds, threshold } = wanted else { return Ok(()) };
        let known =
            [&self.slots[0], &self.slots[turn]].map(|slot| (slot.stage >= Stage::Counts).then_some(&slot.counts));
        let (Some(one), Some(other)) = (known[0].or(known[1]), known[1].or(known[0])) else { return Ok(()) };
        if *threshold <= 0.0 || docs.is_empty() {
            return Ok(());
        }
        let least_counts = &mut search.postings().counts;
        least_counts.room_for(docs.len());
        least_counts.iter_mut().zip(one.iter().zip(other.iter())).for_each(|(least, (a, b))| *least = *a.min(b));
        self.count_bound.score_counts(docs, least_counts, bounds)?;
        self.retain(search.isa, docs, &bounds.at_least(search.isa, *threshold), None);
        Ok(())
    }

    /// Cuts the positions of the lead down to those that slot `turn` has too. Returns the candidates with any.
    fn keep_common_positions(&mut self, isa: Isa, turn: usize) -> Result<Mask> {
        let (lead, others) = self.slots.split_at_mut(1);
        let (lead, other) = (&mut lead[0], &mut others[turn - 1]);
        // The lead usually has far fewer, but each of them may be found as often as the other slot repeats it.
        let (fewest, common) = (if other.is_strictly_rising { &*lead } else { &*other }, scratch(&mut self.common));
        let room = fewest.counts.iter().map(|&count| count as usize + 1).sum::<usize>() + Runs::SPARE;
        if common.sums.len() < room {
            resize(&mut common.sums, room, 0)?;
        }
        dispatch!(isa, |simd| kernels::common(simd, lead.spans(), other.spans(), &fewest.counts, common));
        std::mem::swap(&mut lead.runs.sums, &mut common.sums);
        lead.runs.places.copy_from(&common.places);
        lead.counts.copy_from(&common.counts);
        other.stage = Stage::Unread;
        Ok(lead.counts.at_least(isa, 1))
    }

    fn spans_in_order(&self) -> SmallVec<[Spans<'_>; 8]> {
        let mut spans = SmallVec::from_elem(self.slots[0].spans(), self.slots.len());
        self.slots.iter().for_each(|slot| spans[slot.number] = slot.spans());
        spans
    }

    /// Scores the matches of a sloppy phrase or a window by the positions that decided them.
    #[inline(never)]
    fn score_loose_matches(&self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<()> {
        let mut found = Floats::default();
        let room = &mut found.0.room_for(docs.len())[..docs.len()];
        frequencies(&self.spans_in_order(), self.shape.rule, self.shape.tight_spread, &search.stop, room)?;
        self.scorer.score_frequencies(docs, &found, scores)
    }
}
