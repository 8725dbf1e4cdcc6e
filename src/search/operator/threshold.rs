//! The least score that is of any use, as seen by one clause of a sum.
//!
//! If a hit needs a total of 9 and the other clauses add at most 5, this clause needs 4. The arithmetic is exact, not
//! merely safe, so that the many documents which only tie with the worst hit are passed over.

use std::ops::Range;

/// The least that some clauses must add up to, if the others add at most `others` and the sum is to round to `total` or
/// more.
fn exact_share(total: f32, others: f64) -> f64 {
    if total <= 0.0 {
        return 0.0;
    }
    let halfway = f64::from(total).midpoint(total.next_down().into());
    let least = if halfway as f32 == total { halfway } else { halfway.next_up() };
    -add_upwards(others, -least)
}

/// That share, to hold against a sum of scores that has been rounded.
pub(crate) fn share_of_sum(total: f32, others: f64) -> f32 {
    exact_share(total, others) as f32
}

/// That share, to hold against the score of one clause.
pub(crate) fn share_of_one(total: f32, others: f64) -> f32 {
    let share = exact_share(total, others);
    if f64::from(share as f32) < share { (share as f32).next_up() } else { share as f32 }
}

/// A sum that is rounded up if it is not exact.
pub(crate) fn add_upwards(left: f64, right: f64) -> f64 {
    let sum = left + right;
    if !sum.is_finite() || (sum - left == right && sum - right == left) { sum } else { sum.next_up() }
}

pub(crate) fn sum_upwards(bounds: impl Iterator<Item = f32>) -> f64 {
    bounds.map(f64::from).fold(0.0, add_upwards)
}

/// The other clauses of a sum.
pub(crate) trait Siblings {
    fn upper_bound(&self) -> f64;

    /// Minus infinity if they rule out every document of the range.
    fn upper_bound_in(&self, range: &Range<u32>) -> f64;

    /// Lends the bits of those that are bitmaps and that a document needs: to match, or for all to add up to `least`.
    fn for_each_needed_bitmap(&self, least: f32, visit: &mut dyn FnMut(&[u8]));
}

/// What a clause must score, given the most that its siblings can add.
#[derive(Clone, Copy)]
pub(crate) struct Threshold<'a> {
    /// In any document.
    pub(crate) least: f32,
    total: f32,
    pub(crate) siblings: Option<&'a dyn Siblings>,
}

impl<'a> Threshold<'a> {
    pub(crate) fn alone(least: f32) -> Self {
        Self { least, total: least, siblings: None }
    }

    pub(crate) fn beside(total: f32, siblings: &'a dyn Siblings) -> Self {
        Self { least: share_of_one(total, siblings.upper_bound()), total, siblings: Some(siblings) }
    }

    /// In the documents of `range`, going by the siblings' bounds there. It is infinite if none can match.
    pub(crate) fn least_in(&self, range: &Range<u32>) -> f32 {
        self.siblings.map_or(self.least, |siblings| share_of_one(self.total, siblings.upper_bound_in(range)))
    }

    /// The reverse: what the siblings must add up to, if this clause scores at most `upper_bound`.
    pub(crate) fn share_of_siblings(&self, upper_bound: f32) -> f32 {
        share_of_sum(self.total, upper_bound.into())
    }

    /// As `least`, for several clauses whose sum may join the siblings' before it is rounded.
    pub(crate) fn least_sum(&self) -> f32 {
        self.siblings.map_or(self.least, |siblings| share_of_sum(self.total, siblings.upper_bound()))
    }

    /// The same in the documents of `range`.
    pub(crate) fn least_sum_in(&self, range: &Range<u32>) -> f32 {
        self.siblings.map_or(self.least, |siblings| share_of_sum(self.total, siblings.upper_bound_in(range)))
    }
}
