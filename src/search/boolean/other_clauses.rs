//! What the other clauses of a sum can add to the one that proposes.

use std::ops::Range;

use crate::search::operator::threshold::{Siblings, add_upwards, sum_upwards};
use crate::search::operator::{BoxedOperator, MOST_BOUNDS_ASKED, total_bound};

/// The clauses beside one that proposes.
pub(crate) struct OtherClauses<'a> {
    required: &'a [BoxedOperator],
    optional: &'a [BoxedOperator],
    upper_bound: f64,
}

impl<'a> OtherClauses<'a> {
    pub(crate) fn new(required: &'a [BoxedOperator], optional: &'a [BoxedOperator]) -> Self {
        Self::bounded_by(add_upwards(total_bound(required), total_bound(optional)), required, optional)
    }

    /// For a caller that knows the total of their bounds.
    pub(crate) fn bounded_by(upper_bound: f64, required: &'a [BoxedOperator], optional: &'a [BoxedOperator]) -> Self {
        Self { required, optional, upper_bound }
    }
}

impl Siblings for OtherClauses<'_> {
    fn upper_bound(&self) -> f64 {
        self.upper_bound
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f64 {
        if self.required.len() + self.optional.len() > MOST_BOUNDS_ASKED {
            return self.upper_bound;
        }
        let required = self.required.iter().map(|clause| clause.upper_bound_in(range));
        sum_upwards(required.chain(self.optional.iter().map(|clause| clause.upper_bound_in(range).max(0.0))))
    }

    fn for_each_needed_bitmap(&self, least: f32, visit: &mut dyn FnMut(&[u8])) {
        let is_needed =
            |clause: &&BoxedOperator| (add_upwards(self.upper_bound, -f64::from(clause.upper_bound())) as f32) < least;
        let optional = self.optional.iter().take(MOST_BOUNDS_ASKED).filter(is_needed);
        self.required
            .iter()
            .take(MOST_BOUNDS_ASKED)
            .chain(optional)
            .filter_map(|clause| clause.bitmap())
            .for_each(visit);
    }
}
