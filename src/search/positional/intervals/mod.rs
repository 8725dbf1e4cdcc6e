//! Minimal-interval semantics, one document at a time.
//!
//! In a document, a phrase or window stands for the intervals that hold a match and hold no shorter interval that does
//! (Clarke, Cormack and Burkowski; Boldi and Vigna). No such interval contains another, so a list of them rises in both
//! ends, and every operator is a forward pass over the lists of its parts.

mod evaluator;
mod leaves;
mod lists;
mod source;
mod sweep;
mod values;

pub(crate) use evaluator::Evaluator;
pub(crate) use lists::{Span, sort};
pub(crate) use values::can_span_values;
