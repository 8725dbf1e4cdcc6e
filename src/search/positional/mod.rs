//! Phrases and windows: on vectors if their parts are single words, and else a document at a time.

pub(crate) mod intervals;
pub(crate) mod nested;
pub(crate) mod proximity;
mod upcoming;
