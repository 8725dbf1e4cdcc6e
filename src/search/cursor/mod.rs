//! The match cursor, and what it can tell of one match.

mod highlighter;
mod matches;
mod term_counts;

pub use highlighter::Interval;
pub use matches::Matches;
