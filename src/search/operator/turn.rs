//! Finding the best hits in *turns*, each of which reads one tier, or one clause, wherever in the query it lies.
//!
//! The documents of a turn are scored by the whole query. No later turn need find them again, so that clause's upper
//! bound falls to the best of what it has left. The search ends when the bound of the query is below the threshold.
//! This is the threshold algorithm of Fagin, Lotem and Naor (PODS 2001).
//!
//! ```text
//! red wine          bounds     threshold
//! at the start      4 + 6      0
//! wine, tier 1      4 + 5.5    8.2
//! wine, tier 2      4 + 5      8.9
//! red, tier 1       3.7 + 5    9          8.7 cannot reach 9
//! ```
//!
//! So while turns are taken, an operator's bounds and scores hold only for the documents that no turn has had. It may
//! give the others too low a score, and [`TopHits`](crate::rank::TopHits) knows them again.
//!
//! A turn within a disjunction-max may leave out a hit whose best clause is another. That clause's bound still covers
//! it.

use super::scan::Search;
use super::{BoxedOperator, Operator};
use crate::error::Result;

/// Efforts are in postings of a list that is read in order. Starting a turn takes this many.
const STARTING_EFFORT: f32 = 96.0;

/// A posting of a tier is seldom pruned, and lies far from the next in the lists that are asked about it.
const TIER_EFFORT: f32 = 2.5;

/// That of a candidate whose positions are read.
pub(crate) const POSITIONS_EFFORT: f32 = 10.0;

/// Until there is a threshold, a tier of a lone word counts as lowering its bound by this share at least.
const THRESHOLD_WORTH: f32 = 0.3;

/// Tiers hold few of the documents that have several words. To be worth a look, the lists must be longer by this many
/// postings for each hit that is lacking.
const EFFORT_PER_HIT_LACKING: f32 = 100.0;

/// A bound that only ties with the threshold must fall too: by this share of it, for the sake of choosing.
const LEAST_FALL: f32 = 1e-3;

/// What a turn of one operator is chosen for.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    /// By how much its upper bound should fall. Finishing the operator is worth just that, and no turn is worth more.
    pub(crate) fall: f32,
    /// How many hits are lacking for a threshold.
    pub(crate) hits_lacking: usize,
    /// Until there is one, a tier counts as lowering a bound by at least this share of it.
    pub(crate) threshold_worth: f32,
    /// How many postings of a whole list take as long as one of a tier.
    pub(crate) tier_effort: f32,
}

impl Aim {
    /// Nothing if the bound is below the threshold already.
    pub(crate) fn of_query(upper_bound: f32, threshold: f32, hits_lacking: usize) -> Option<Self> {
        let fall = (upper_bound - threshold).max(upper_bound * LEAST_FALL);
        (upper_bound >= threshold).then_some(Self {
            fall,
            hits_lacking,
            threshold_worth: THRESHOLD_WORTH,
            tier_effort: TIER_EFFORT,
        })
    }

    /// For one of so many clauses of a sum. The more they are, the more are asked about each posting of a tier, and the
    /// less it says of the threshold.
    pub(crate) fn among(self, clauses: usize) -> Self {
        let tier_effort = self.tier_effort * (clauses as f32 / 2.0).max(1.0);
        Self { tier_effort, threshold_worth: self.threshold_worth.min(THRESHOLD_WORTH / clauses as f32), ..self }
    }

    /// Whether an operator that needs several words should look at their tiers, given the `effort` of reading all.
    /// Below `least` it is over sooner without them.
    pub(crate) fn is_worth_tiers(self, effort: f32, least: f32) -> bool {
        effort >= least + EFFORT_PER_HIT_LACKING * self.hits_lacking as f32
    }

    pub(crate) fn without_tiers(self) -> Self {
        Self { tier_effort: f32::INFINITY, ..self }
    }

    /// For a clause whose bound must fall below `goal`, unless it is there already.
    pub(crate) fn down_to(self, goal: f32, upper_bound: f32) -> Option<Self> {
        (upper_bound >= goal).then(|| self.of_optional((upper_bound - goal.max(0.0)).max(upper_bound * LEAST_FALL)))
    }

    /// For a clause that a match can do without.
    pub(crate) fn of_optional(self, upper_bound: f32) -> Self {
        Self { fall: self.fall.min(upper_bound), ..self }
    }
}

/// A turn that an operator has chosen.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    /// How far the upper bound falls for each unit of effort.
    pub(crate) gain: f32,
    /// In postings of a whole list.
    pub(crate) effort: f32,
    /// Whether it proposes all that the operator has left.
    pub(crate) is_last: bool,
}

impl Turn {
    pub(crate) fn new(fall: f32, effort: f32, is_last: bool) -> Self {
        let effort = effort + STARTING_EFFORT;
        Self { gain: fall / effort, effort, is_last }
    }

    /// As a turn of the operator that has so many `clauses`.
    pub(crate) fn among(self, clauses: usize) -> Self {
        Self { is_last: self.is_last && clauses == 1, ..self }
    }

    /// The turn in which `operator` proposes all that it has left, in order.
    pub(crate) fn last<O: Operator + ?Sized>(operator: &O, aim: Aim) -> Self {
        Self::new(
            aim.fall,
            operator.cost() as f32 * if operator.reads_positions() { POSITIONS_EFFORT } else { 1.0 },
            true,
        )
    }
}

/// The place of the clause whose turn gains most, and that turn. Those that `aim_of` gives no aim are not asked.
pub(crate) fn best_turn(
    search: &Search,
    clauses: &mut [BoxedOperator],
    aim_of: impl Fn(&dyn Operator) -> Option<Aim>,
) -> Result<Option<(usize, Turn)>> {
    let mut best: Option<(usize, Turn)> = None;
    for (place, clause) in clauses.iter_mut().enumerate() {
        search.stop.spend(20)?;
        let Some(aim) = aim_of(clause.as_ref()) else { continue };
        let turn = clause.choose_turn(search, aim)?;
        if best.is_none_or(|(_, best)| turn.gain > best.gain) {
            best = Some((place, turn));
        }
    }
    Ok(best)
}

/// Whether an operator has anything left after a turn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Left {
    Something,
    Nothing,
}

impl Left {
    /// Ends the turn of one of some alternatives, and drops it if it has nothing left. Says whether they all have.
    pub(crate) fn after_turn(clauses: &mut Vec<BoxedOperator>, lead: usize) -> Self {
        if clauses[lead].end_turn() == Self::Nothing {
            clauses.remove(lead);
        }
        if clauses.is_empty() { Self::Nothing } else { Self::Something }
    }
}
