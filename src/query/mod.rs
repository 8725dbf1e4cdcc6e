//! Queries as trees: how they are made, parsed and printed, and what they mean inside one document.

mod construct;
mod display;
pub(crate) mod intervals;
mod lexer;
mod limits;
mod overlap;
mod parser;
mod precedence;
mod tree;
mod words;

pub use intervals::Interval;
pub use limits::{MAX_BOOST, MAX_CLAUSES, MAX_DEPTH, MAX_OVERLAPPING_PARTS, MAX_PREFIX_TERMS, MAX_QUERY_LENGTH};
pub(crate) use overlap::parts_overlap;
pub(crate) use tree::{Node, Term, identity};
pub use tree::{Occur, Query};
