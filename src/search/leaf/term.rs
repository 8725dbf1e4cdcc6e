//! The operator of one list.

use std::ops::Range;

use super::block_max;
use super::tiered::Tiered;
use crate::error::Result;
use crate::postings::List;
use crate::rank::Scorer;
use crate::search::operator::bitmaps;
use crate::search::operator::doc_bits::{DocBits, Merge};
use crate::search::operator::scan::{RanksAndCounts, Scan, Search};
use crate::search::operator::threshold::Threshold;
use crate::search::operator::turn::{Aim, Left, Turn};
use crate::search::operator::{Operator, Scored, count_proposed};
use crate::search::route::Route;
use crate::simd::{Batch, Floats, Mask};

pub(crate) struct Term {
    /// Documents that the list is known to lack. It has the one after them, unless that is past the index.
    gap: Option<Range<u32>>,
    list: List,
    scorer: Scorer,
    tiered: Tiered,
    is_turn_of_tier: bool,
    /// The indices in the list of the last batch that it proposed, unless a filter thinned that.
    proposed: Option<Range<u32>>,
}

impl Term {
    pub(crate) fn new(list: List, scorer: Scorer) -> Self {
        Self { gap: None, tiered: Tiered::new(&list, &scorer), is_turn_of_tier: false, list, scorer, proposed: None }
    }

    /// Whether the list may have a document from `first` to `last`. A rare term among thousands seldom does, and then
    /// costs a batch only a look at its gap.
    fn may_meet(&mut self, search: &Search, first: u32, last: u32) -> Result<bool> {
        let is_likely = u64::from(last.wrapping_sub(first)) * self.cost() >= search.documents.into();
        if !is_likely && self.next_candidate(search, first) > last {
            return search.stop.spend(10).map(|()| false);
        }
        search.stop.spend_batch().map(|()| true)
    }

    fn may_match(&mut self, search: &Search, docs: &[u32]) -> Result<bool> {
        match *docs {
            [first, .., last] if self.list.bitmap().is_none() => self.may_meet(search, first, last),
            _ => search.stop.spend_batch().map(|()| true),
        }
    }
}

impl Operator for Term {
    fn cost(&self) -> u64 {
        self.list.frequency().into()
    }

    fn upper_bound(&self) -> f32 {
        self.tiered.upper_bound()
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f32 {
        block_max::upper_bound_in(&self.list, &self.scorer, range).unwrap_or(f32::INFINITY).min(self.upper_bound())
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        match &self.gap {
            Some(gap) if gap.start <= doc && doc <= gap.end => gap.end,
            _ => self.gap.insert(doc..self.list.docs.first_from(search.isa, self.list.data(), doc).max(doc)).end,
        }
    }

    fn list(&self) -> Option<&List> {
        Some(&self.list)
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let first_rank = self.list.docs.fill(scan.search.isa, self.list.data(), &mut scan.range, scan.limit, docs)?;
        self.proposed = scan.apply_filter(docs).is_none().then(|| first_rank..first_rank + docs.len() as u32);
        Ok(())
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        if !self.may_match(search, docs)? {
            return Ok(Mask::default());
        }
        self.list.docs.probe(search.isa, self.list.data(), docs)
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        if !self.scorer.uses_counts() {
            return self.test(search, docs).inspect(|found| scores.fill_with_copies(self.upper_bound(), found.len()));
        }
        scores.clear();
        if !self.may_match(search, docs)? {
            return Ok(Mask::default());
        }
        Route::CandidatesAsked.note(docs.len());
        let RanksAndCounts { ranks, counts } = &mut *search.postings();
        let found = self.list.probe_counts(docs, ranks, counts)?;
        if counts.len() == docs.len() {
            self.scorer.score_counts(docs, counts, scores)?;
        } else if !counts.is_empty() {
            let matches = ranks;
            matches.copy_from(docs);
            matches.retain(search.isa, &found);
            self.scorer.score_counts(matches, counts, scores)?;
        }
        Ok(found)
    }

    fn score_proposed(&mut self, search: &Search, kept: &Mask, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        let Some(proposed) = self.proposed.clone() else { return self.score(search, docs, scores) };
        let RanksAndCounts { ranks, counts } = &mut *search.postings();
        if self.scorer.uses_counts() {
            ranks.count_from(proposed.start, proposed.len());
            ranks.retain(search.isa, kept);
            debug_assert_eq!(ranks.len(), docs.len());
            self.list.look_up_counts(ranks, counts)?;
        }
        self.scorer.score_counts(docs, counts, scores)?;
        Ok(Mask::first(docs.len()))
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        block_max::propose(&self.tiered.lead(&self.list, &self.scorer, false)?, scan, threshold, out, None)
    }

    fn mark(&mut self, search: &Search, bits: &mut DocBits, scratch: &mut Batch) -> Result<()> {
        let window = bits.window();
        if window.is_empty() || !self.may_meet(search, window.start, window.end - 1)? {
            return Ok(());
        }
        bits.insert_list(search.isa, &self.list.docs, self.list.data(), scratch)
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        match (scan.search.filter(), self.list.bitmap()) {
            (None, _) => Ok(self.list.docs.count(scan.search.isa, self.list.data(), &scan.range)),
            (Some(_), Some(bitmap)) => bitmaps::count(scan, &[bitmap], Merge::Intersection),
            (Some(_), None) => count_proposed(self, scan, scratch),
        }
    }

    fn choose_turn(&mut self, search: &Search, aim: Aim) -> Result<Turn> {
        let (last, upper_bound) = (Turn::last(self, aim), self.upper_bound());
        let tier = self.tiered.tier_turn(search, (&self.list, &self.scorer), aim, upper_bound, last)?;
        self.is_turn_of_tier = tier.is_some();
        Ok(tier.unwrap_or(last))
    }

    fn propose_turn(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        block_max::propose(
            &self.tiered.lead(&self.list, &self.scorer, self.is_turn_of_tier)?,
            scan,
            threshold,
            out,
            None,
        )
    }

    fn end_turn(&mut self) -> Left {
        if !self.is_turn_of_tier {
            return Left::Nothing;
        }
        self.tiered.end_tier();
        Left::Something
    }
}
