//! AND, OR and NOT, whose score is the sum of their clauses' scores.

mod accumulator;
pub(crate) mod conjunction;
pub(crate) mod disjunction;
mod max_score;
mod other_clauses;
mod score_sums;
mod union;
