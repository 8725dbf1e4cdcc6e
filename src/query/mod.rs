//! Queries as trees: how they are made, parsed and printed, and what they mean inside one document.

mod construct;
mod display;
mod escapes;
mod fuzzy;
pub(crate) mod intervals;
mod leaf;
mod lexer;
mod limits;
mod options;
mod overlap;
mod parser;
mod pattern;
mod precedence;
mod row;
mod tree;
mod wildcard;
mod words;

pub use intervals::Interval;
pub use limits::{
    MAX_BOOST, MAX_CLAUSES, MAX_DEPTH, MAX_FUZZY_LENGTH, MAX_OVERLAPPING_PARTS, MAX_PREFIX_TERMS, MAX_QUERY_LENGTH,
    MAX_SEGMENT_CLAUSES,
};
pub use options::{QueryOptions, Syntax, Tokeniser};
pub(crate) use overlap::parts_overlap;
pub use pattern::Pattern;
pub use tree::{Combination, Occur, Query};
pub(crate) use tree::{Node, Term};
