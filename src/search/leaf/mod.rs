//! The operators that read lists: a term, a pattern, and those that need none.

pub(crate) mod block_max;
pub(crate) mod constant;
pub(crate) mod fuzzy;
mod merged;
pub(crate) mod pattern;
pub(crate) mod ranked_patterns;
pub(crate) mod term;
pub(crate) mod tiered;
