//! The least score that is of any use, as seen by one clause of a sum.

use std::ops::Range;

use super::operator::BoxedOperator;

/// The least that some clauses must add up to, if the others add at most `others` and the sum is to round to `total` or
/// more. It is exact, not merely safe, so that the many documents which only tie with the worst hit are passed over.
fn exact_share(total: f32, others: f64) -> f64 {
    if total <= 0.0 {
        return 0.0;
    }
    let halfway = f64::from(total).midpoint(total.next_down().into());
    let least = if halfway as f32 == total { halfway } else { halfway.next_up() };
    -add_upwards(others, -least)
}

/// That share, to hold against a sum of scores that has been rounded.
pub(super) fn share_of(total: f32, others: f64) -> f32 {
    exact_share(total, others) as f32
}

/// That share, to hold against the score of one clause.
pub(super) fn share_of_one(total: f32, others: f64) -> f32 {
    let share = exact_share(total, others);
    if f64::from(share as f32) < share { (share as f32).next_up() } else { share as f32 }
}

/// A sum that is rounded up if it is not exact.
pub(super) fn add_upwards(left: f64, right: f64) -> f64 {
    let sum = left + right;
    if !sum.is_finite() || (sum - left == right && sum - right == left) { sum } else { sum.next_up() }
}

pub(super) fn max_total(clauses: &[BoxedOperator]) -> f64 {
    clauses.iter().map(|clause| f64::from(clause.upper_bound())).fold(0.0, add_upwards)
}

/// Past this many other clauses, asking each for its bound costs more than the block that it might save.
const MOST_ASKED: usize = 8;

/// What a clause must score, given the most that the clauses beside it can add.
#[derive(Clone, Copy)]
pub(super) struct Threshold<'a> {
    /// In any document.
    pub(super) least: f32,
    total: f32,
    required: &'a [BoxedOperator],
    optional: &'a [BoxedOperator],
}

impl<'a> Threshold<'a> {
    pub(super) fn alone(least: f32) -> Self {
        Self { least, total: least, required: &[], optional: &[] }
    }

    pub(super) fn beside(total: f32, required: &'a [BoxedOperator], optional: &'a [BoxedOperator]) -> Self {
        Self {
            least: share_of_one(total, add_upwards(max_total(required), max_total(optional))),
            total,
            required,
            optional,
        }
    }

    /// The first few other clauses that a match needs and that are bitmaps.
    pub(super) fn required_bitmaps(&self) -> impl Iterator<Item = &'a [u8]> {
        self.required.iter().take(MOST_ASKED).filter_map(|clause| clause.bitmap())
    }

    /// In the documents of `range`, going by the others' bounds there. It is infinite if none can match.
    pub(super) fn within(&self, range: &Range<u32>) -> f32 {
        if !(1..=MOST_ASKED).contains(&(self.required.len() + self.optional.len())) {
            return self.least;
        }
        let required = self.required.iter().map(|clause| clause.upper_bound_in(range));
        let optional = self.optional.iter().map(|clause| clause.upper_bound_in(range).max(0.0));
        share_of_one(self.total, required.chain(optional).map(f64::from).fold(0.0, add_upwards))
    }
}
