//! The turns of one list: its tiers, the best first, and then the rest of it.

use smallvec::SmallVec;

use super::block_max::{self, Lead};
use crate::error::Result;
use crate::postings::{List, Tier, Tiers};
use crate::rank::Scorer;
use crate::search::operator::scan::Search;
use crate::search::operator::turn::{Aim, Turn};
use crate::search::route::Route;

/// Once there is a threshold, a shorter list is read by its blocks sooner than its tiers are found.
const LEAST_OPENED_LATE: u32 = 2048;

/// How far the tiers of a list have been taken. Each call is given the same list and scorer.
pub(crate) struct Tiered {
    /// On the postings that have not had their turn.
    upper_bound: f32,
    opened: Option<Box<Opened>>,
}

struct Opened {
    tiers: Tiers,
    /// For each tier that is left, the worst first: the bound on the postings below it.
    bounds_below: SmallVec<[f32; 8]>,
    current: Option<Tier>,
    has_ended_a_turn: bool,
}

impl Tiered {
    pub(crate) fn new(list: &List, scorer: &Scorer) -> Self {
        Self { upper_bound: block_max::upper_bound(list, scorer), opened: None }
    }

    #[inline]
    pub(crate) fn upper_bound(&self) -> f32 {
        self.upper_bound
    }

    /// The turn of the next tier, if it gains more than `rival`. It counts as the first of as many as gain most
    /// together. `upper_bound` is that of the operator.
    #[inline]
    pub(crate) fn tier_turn(
        &mut self,
        search: &Search,
        (list, scorer): (&List, &Scorer),
        aim: Aim,
        upper_bound: f32,
        rival: Turn,
    ) -> Result<Option<Turn>> {
        if !list.has_tiers() || !scorer.uses_counts() || aim.tier_effort.is_infinite() {
            return Ok(None);
        }
        if self.opened.is_none() {
            if aim.hits_lacking == 0 && list.frequency() < LEAST_OPENED_LATE {
                return Ok(None);
            }
            self.open(search, list, scorer)?;
        }
        let Some(opened) = &self.opened else { return Ok(None) };
        let (mut best, mut postings) = (rival, 0.0);
        for (head, below) in opened.tiers.left().iter().zip(opened.bounds_below.iter().rev()) {
            postings += head.postings as f32;
            // Until there is a threshold, the best postings are worth reading for its sake.
            let least_fall = if aim.hits_lacking > 0 { aim.threshold_worth * upper_bound } else { 0.0 };
            let fall = (upper_bound - below).max(least_fall).min(aim.fall);
            let turn = Turn::new(fall, postings * aim.tier_effort, false);
            if turn.gain > best.gain {
                best = turn;
            }
        }
        Ok((best.gain > rival.gain).then_some(best))
    }

    #[inline(never)]
    fn open(&mut self, search: &Search, list: &List, scorer: &Scorer) -> Result<()> {
        search.stop.spend(200)?;
        search.stop.allocate(2 * size_of::<Opened>())?;
        self.opened = list.tiers()?.map(|tiers| {
            let bound_below = scorer.bounds_below(&tiers);
            let bounds_below = tiers.left().iter().rev().map(|head| bound_below(head).min(self.upper_bound)).collect();
            Box::new(Opened { tiers, bounds_below, current: None, has_ended_a_turn: false })
        });
        Ok(())
    }

    /// The list as it is read in order, or the tier whose turn it is.
    #[inline]
    pub(crate) fn lead<'a>(&'a mut self, list: &'a List, scorer: &'a Scorer, by_tier: bool) -> Result<Lead<'a>> {
        if let Some(opened) = self.opened.as_mut().filter(|opened| by_tier && opened.current.is_none()) {
            Route::TierTaken.note(1);
            opened.current = Some(opened.tiers.take(list)?);
        }
        let opened = self.opened.as_deref();
        Ok(Lead {
            list,
            scorer,
            tier: opened.and_then(|opened| opened.current.as_ref()).filter(|_| by_tier),
            upper_bound: self.upper_bound,
            has_postings_above: opened.is_some_and(|opened| opened.has_ended_a_turn && !by_tier),
        })
    }

    /// Ends the turn of a tier.
    pub(crate) fn end_tier(&mut self) {
        if let Some(opened) = &mut self.opened {
            // A filter may have left the turn nothing to read.
            if opened.current.take().is_none() {
                opened.tiers.pass();
            }
            self.upper_bound = opened.bounds_below.pop().unwrap_or(self.upper_bound);
            opened.has_ended_a_turn = true;
        }
    }
}
