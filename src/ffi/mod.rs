//! The C ABI: it checks and converts, and decides nothing. The doc comments here become `include/qsi.h`.
//!
//! A pointer to one value arrives as an `Option` of a reference or a box, so null is the only case left to check.
//! Arrays and sized structs arrive as raw pointers. The safety contract of every export is the same: the rules at the
//! top of the header (`cbindgen.toml`), which the safety comments here call "the host's contract".

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod arguments;
mod guard;
mod host_bytes;
mod sized;

// The header follows this order, and the blank lines keep rustfmt from sorting it.
mod library;

mod error;

mod analyser;
mod cancel;

mod open;

mod index;
mod terms;

mod postings;

mod positions;

mod query;

mod segments;
mod tokens;

mod field_query;
mod search;

mod matches;
mod statistics;

mod build;
mod writer;

mod term_writer;

mod merge;

mod codec;
mod sequence;

pub use self::{
    analyser::*, build::*, cancel::*, codec::*, error::*, field_query::*, host_bytes::*, index::*, library::*,
    matches::*, merge::*, open::*, positions::*, postings::*, query::*, search::*, segments::*, sequence::*,
    statistics::*, term_writer::*, terms::*, tokens::*, writer::*,
};
