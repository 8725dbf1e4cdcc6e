//! Optional clauses, of which a document must match a minimum.

mod matching;
mod operator;
mod ranking;
mod strategy;

use super::accumulator::Accumulator;
use super::max_score::MaxScore;
use super::score_sums::ScoreSums;
use super::union::Union;
use crate::search::operator::threshold::add_upwards;
use crate::search::operator::turn::POSITIONS_EFFORT;
use crate::search::operator::{BoxedOperator, sort_clauses, total_bound, total_cost};
use crate::simd::Batch;

/// Up to this many clauses take turns in a count.
const MOST_TAKING_TURNS: usize = 4;

pub(crate) struct Disjunction {
    /// By falling [`promise`], then by rising cost, as those were at first; at least `minimum` of them.
    clauses: Vec<BoxedOperator>,
    /// At least 1.
    minimum: usize,
    cost: u64,
    upper_bound: f64,
    reads_positions: bool,
    /// The clause whose turn is chosen, unless all that are left take it together.
    lead: Option<usize>,
    turns_taken: usize,
    union: Option<Box<Union>>,
    max_score: Option<Box<MaxScore>>,
    accumulator: Option<Box<Accumulator>>,
    sums: Option<Box<ScoreSums>>,
    votes: Option<Box<Batch>>,
    undecided: Option<Box<Batch>>,
}

/// How soon a clause should lead or be asked. A high bound counts for most, since the clauses after it cannot be passed
/// over until it is done. But one that costs a tenth as much goes first if it can score half as high.
fn promise(clause: &BoxedOperator) -> f64 {
    let effort = clause.cost().max(1) as f64 * if clause.reads_positions() { POSITIONS_EFFORT.into() } else { 1.0 };
    f64::from(clause.upper_bound()).powi(3) / effort
}

impl Disjunction {
    pub(crate) fn new(mut clauses: Vec<BoxedOperator>, minimum: usize) -> Self {
        debug_assert!((1..=clauses.len()).contains(&minimum));
        // The bits of floats that are not negative are in the same order as the floats.
        sort_clauses(&mut clauses, |clause| (u64::MAX - promise(clause).to_bits(), clause.cost()));
        Self {
            // A match lacks at most `len - minimum` clauses, so it has one of the first `len - minimum + 1`.
            cost: total_cost(&clauses[..=clauses.len() - minimum]),
            upper_bound: total_bound(&clauses),
            reads_positions: clauses.iter().any(|clause| clause.reads_positions()),
            clauses,
            minimum,
            lead: None,
            turns_taken: 0,
            union: None,
            max_score: None,
            accumulator: None,
            sums: None,
            votes: None,
            undecided: None,
        }
    }

    pub(crate) fn clauses(&self) -> &[BoxedOperator] {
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
    pub(crate) fn cost_above(&self, threshold: f32) -> u64 {
        total_cost(&self.clauses[..self.essential(threshold)])
    }
}
