//! Queries as trees: how they are made, parsed and printed.

mod construct;
mod display;
mod escapes;
mod fuzzy;
mod leaf;
mod lexer;
mod limits;
mod options;
pub(crate) mod overlap;
mod parser;
mod pattern;
mod precedence;
mod row;
mod tree;
mod typed;
mod wildcard;
mod words;

pub(crate) use construct::{has_positions, lacks_positions};
pub(crate) use fuzzy::MOST_EDITS;
pub use limits::{
    MAX_BOOST, MAX_CLAUSES, MAX_DEPTH, MAX_FUZZY_LENGTH, MAX_OVERLAPPING_PARTS, MAX_PREFIX_TERMS, MAX_QUERY_LENGTH,
    MAX_SEGMENT_CLAUSES,
};
pub use options::{QueryOptions, Syntax, Tokeniser};
pub(crate) use overlap::parts_overlap;
pub use pattern::Pattern;
pub use tree::{Combination, Occur, Query};
pub(crate) use tree::{Node, Term};
