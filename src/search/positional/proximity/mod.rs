//! Phrases and windows of single words, a batch at a time.
//!
//! Candidates are first thinned by documents. Then the slots take turns, rarest first: each one's positions are read
//! only for the candidates that are left, and compared with those of the rarest, the *lead*.
//!
//! A slot's count in a document limits the frequency there. So a slot's bounds are the operator's too, and a candidate
//! whose counts cannot reach the threshold is dropped before its positions are read.

mod alternatives;
mod frequency;
mod kernels;
mod positions;
mod shape;
mod slot;

use std::ops::Range;

use smallvec::SmallVec;

use super::nested::IntervalCheck;
use crate::error::{Error, Result};
use crate::postings::List;
use crate::query::Query;
use crate::rank::Scorer;
use crate::search::leaf::block_max;
use crate::search::leaf::tiered::Tiered;
use crate::search::operator::bitmaps;
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::threshold::Threshold;
use crate::search::operator::turn::{Aim, Left, POSITIONS_EFFORT, Turn};
use crate::search::operator::{Operator, Scored};
use crate::search::route::Route;
use crate::simd::{Batch, Floats, Mask};
use crate::sorting::sort_by_number;
pub(crate) use shape::Shape;
pub(crate) use slot::Source;
use slot::{Slot, Stage};

/// The best matches of a rarer phrase are seldom among the best postings of its words.
const LEAST_COST_IN_TURNS: f32 = 16_000.0;

pub(crate) struct Proximity {
    /// Rarest first. A lone one is never a term.
    slots: Vec<Slot>,
    shape: Shape,
    scorer: Scorer,
    /// Turns the count of any one slot in a document into an upper bound on the score there.
    count_bound: Scorer,
    /// For the two rarest slots, if they are lists whose bounds go by the lengths that this operator scores with.
    tiered: [Option<Tiered>; 2],
    /// The slot whose tier has the chosen turn.
    lead: Option<usize>,
    /// Whether every list has few enough positions to number in 32 bits.
    suits_kernels: bool,
    /// For what the kernels can only thin out, or cannot take at all.
    check: IntervalCheck,
    common: Option<Box<kernels::Common>>,
}

/// What a caller wants to know of the candidates.
enum Wanted<'a> {
    /// Which match.
    Matches,
    /// The scores of the matches, of which it can spare those below the threshold.
    Scores { scores: &'a mut Floats, threshold: f32 },
}

impl Proximity {
    /// `sources` are in the order of the shape, which is that of `query` or of what pairs make of it.
    pub(crate) fn new(
        query: &Query,
        segment: usize,
        shape: Shape,
        sources: Vec<Source>,
        scorer: Scorer,
    ) -> Result<Self> {
        let suits_kernels = sources.iter().filter_map(Source::list).all(|list| list.occurrency() <= i32::MAX as u64);
        let mut sources: SmallVec<[(usize, Source); 4]> = sources.into_iter().enumerate().collect();
        sort_by_number(&mut sources, |(_, source)| source.effort());
        let last_offset = shape.offsets.iter().copied().max().unwrap_or(0);
        let mut slots = Vec::with_capacity(sources.len());
        for (number, source) in sources {
            let step = source.list().map(List::position_step).transpose()?;
            // Unlike `push`, this builds the slot in place, and a slot is large.
            slots.extend(std::iter::once_with(|| Slot::new(source, number, last_offset - shape.offsets[number], step)));
        }
        // The factor gets a margin, since a frequency is rounded in another order than this product.
        let factor = shape.most_per_occurrence();
        let count_bound = scorer.with_counts_times(if factor == 1.0 { factor } else { factor * (1.0 + 1e-6) });
        let index = query.field().index(segment);
        let tiered = [0, 1].map(|place| {
            let list = slots.get(place)?.source.list().filter(|list| index.holds(list))?;
            Some(Tiered::new(list, &count_bound))
        });
        let check = IntervalCheck::new(query);
        Ok(Self { slots, shape, scorer, count_bound, tiered, lead: None, suits_kernels, check, common: None })
    }

    fn begin_batch(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.stage = Stage::Unread);
    }

    /// Proposes the documents of the lead, or of the first two slots if both are bitmaps. Returns how many slots that is.
    fn propose_candidates(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<usize> {
        match (self.slots[0].bitmap(), self.slots.get(1).and_then(Slot::bitmap)) {
            (Some(first), Some(second)) => {
                bitmaps::propose_both(scan, [first, second], docs);
                Ok(2)
            }
            _ => self.slots[0].propose(scan, docs).map(|()| 1),
        }
    }

    fn test_candidates(&mut self, search: &Search, docs: &Batch, wanted: Wanted) -> Result<Mask> {
        let mut matches = Batch::default();
        matches.copy_from(docs);
        self.begin_batch();
        self.retain_matches(search, &mut matches, 0, wanted)?;
        let (mut matching, mut place) = (Mask::default(), 0);
        for doc in matches.iter() {
            // Only damage, which puts candidates out of order, keeps a match from being found.
            let Some(skipped) = docs[place..].iter().position(|candidate| candidate == doc) else {
                return Err(out_of_order());
            };
            matching.insert_lanes(place + skipped, 1);
            place += skipped + 1;
        }
        Ok(matching)
    }

    /// Thins `docs`, which all have the first `known` slots, down to the matches.
    fn retain_matches(&mut self, search: &Search, docs: &mut Batch, known: usize, mut wanted: Wanted) -> Result<()> {
        if !self.try_retain_matches(search, docs, known, &mut wanted)? {
            self.retain_matches_in_pieces(search, docs, &mut wanted)?;
        }
        Ok(())
    }

    /// For a batch whose positions are too many or too large for the kernels: halves it until a piece suits them, or is
    /// one document.
    #[cold]
    #[inline(never)]
    fn retain_matches_in_pieces(&mut self, search: &Search, docs: &mut Batch, wanted: &mut Wanted) -> Result<()> {
        Route::TakenInPieces.note(docs.len());
        let candidates = docs.to_vec();
        let (mut rest, mut size) = (&candidates[..], candidates.len().div_ceil(2));
        let mut piece = Box::<Scored>::default();
        docs.truncate(0);
        while !rest.is_empty() {
            size = size.min(rest.len());
            let Scored { docs: piece_docs, scores } = &mut *piece;
            piece_docs.copy_from(&rest[..size]);
            let mut piece_wanted = match wanted {
                Wanted::Matches => Wanted::Matches,
                Wanted::Scores { threshold, .. } => Wanted::Scores { scores, threshold: *threshold },
            };
            self.begin_batch();
            if !self.try_retain_matches(search, piece_docs, 0, &mut piece_wanted)? {
                if size > 1 {
                    size /= 2;
                    continue;
                }
                self.check_each(search, piece_docs, &mut piece_wanted)?;
            }
            if let Wanted::Scores { scores: all, .. } = wanted {
                all.0.truncate(docs.len());
                all.0.extend_from(&piece.scores.0);
            }
            docs.extend_from(&piece.docs);
            rest = &rest[size..];
        }
        Ok(())
    }
}

impl Operator for Proximity {
    fn cost(&self) -> u64 {
        self.slots[0].source.cost()
    }

    fn upper_bound(&self) -> f32 {
        self.tiered.iter().flatten().map(Tiered::upper_bound).fold(self.scorer.ceiling(), f32::min)
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f32 {
        let lists = self
            .slots
            .iter()
            .zip(&self.tiered)
            .filter_map(|(slot, tiered)| slot.source.list().filter(|_| tiered.is_some()));
        let bounds = lists.filter_map(|list| block_max::upper_bound_in(list, &self.count_bound, range));
        bounds.fold(self.upper_bound(), f32::min)
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        match &mut self.slots[0].source {
            Source::Term(list) => list.docs.first_from(search.isa, list.data(), doc).max(doc),
            Source::Alternatives(alternatives) => alternatives.docs.next_candidate(search, doc),
        }
    }

    fn reads_positions(&self) -> bool {
        true
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.begin_batch();
        let known = self.propose_candidates(scan, docs)?;
        self.retain_matches(scan.search, docs, known, Wanted::Matches)
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        self.test_candidates(search, docs, Wanted::Matches)
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        if !self.scorer.uses_counts() {
            return self.test(search, docs).inspect(|matching| scores.fill_with_copies(0.0, matching.len()));
        }
        self.test_candidates(search, docs, Wanted::Scores { scores, threshold: 0.0 })
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        if !self.scorer.uses_counts() {
            return self.propose(scan, &mut out.docs).map(|()| out.scores.fill_with_copies(0.0, out.docs.len()));
        }
        self.begin_batch();
        let known = match (&mut self.slots[0], &mut self.tiered[0]) {
            (Slot { source: Source::Term(list), places, stage, .. }, Some(tiered)) if threshold.least > 0.0 => {
                block_max::propose(&tiered.lead(list, &self.count_bound, false)?, scan, threshold, out, Some(places))?;
                *stage = Stage::Ranks;
                1
            }
            _ => self.propose_candidates(scan, &mut out.docs)?,
        };
        let wanted = Wanted::Scores { scores: &mut out.scores, threshold: threshold.least };
        self.retain_matches(scan.search, &mut out.docs, known, wanted)
    }

    fn choose_turn(&mut self, search: &Search, aim: Aim) -> Result<Turn> {
        let (mut best, upper_bound) = (Turn::last(self, aim), self.upper_bound());
        self.lead = None;
        let aim = Aim { threshold_worth: 0.0, tier_effort: aim.tier_effort * POSITIONS_EFFORT, ..aim };
        if !aim.is_worth_tiers(self.cost() as f32, LEAST_COST_IN_TURNS) {
            return Ok(best);
        }
        for (place, (slot, tiered)) in self.slots.iter().zip(&mut self.tiered).enumerate() {
            if let (Some(list), Some(tiered)) = (slot.source.list(), tiered)
                && let Some(turn) = tiered.tier_turn(search, (list, &self.count_bound), aim, upper_bound, best)?
            {
                (best, self.lead) = (turn, Some(place));
            }
        }
        Ok(best)
    }

    fn propose_turn(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        let lead = self.lead.and_then(|lead| self.slots[lead].source.list().zip(self.tiered[lead].as_mut()));
        let Some((list, tiered)) = lead else { return self.propose_scored(scan, threshold, out) };
        block_max::propose(&tiered.lead(list, &self.count_bound, true)?, scan, threshold, out, None)?;
        self.begin_batch();
        let wanted = Wanted::Scores { scores: &mut out.scores, threshold: threshold.least };
        self.retain_matches(scan.search, &mut out.docs, 0, wanted)
    }

    fn end_turn(&mut self) -> Left {
        let Some(tiered) = self.lead.and_then(|lead| self.tiered[lead].as_mut()) else { return Left::Nothing };
        tiered.end_tier();
        Left::Something
    }
}

#[cold]
fn out_of_order() -> Error {
    Error::damaged("the documents of a list are out of order")
}
