//! Vigna's quasi-succinct inverted index.

mod bits;
mod cancel;
#[cfg(feature = "cli")]
pub mod ciff;
mod error;
#[doc(hidden)]
pub mod ffi;
mod index;
mod postings;
mod query;
mod rank;
mod search;
mod sequence;
mod simd;
mod text;
mod writer;

pub use cancel::Cancel;
pub use error::{Error, ErrorKind, Result};
pub use index::{Access, Filter, Index, MAX_PAIR_WORDS, MemoryUse, OpenOptions, Section, Segments, Terms};
pub use postings::{
    BlockBound, Detail, END, Impact, ListOptions, ListSizes, Positions, Postings, Survivors, encode_list,
};
pub use query::{
    Combination, Interval, MAX_BOOST, MAX_CLAUSES, MAX_DEPTH, MAX_FUZZY_LENGTH, MAX_OVERLAPPING_PARTS,
    MAX_PREFIX_TERMS, MAX_QUERY_LENGTH, MAX_SEGMENT_CLAUSES, Occur, Pattern, Query, QueryOptions, Syntax, Tokeniser,
};
pub use rank::{Hit, Scoring, Statistics};
pub use search::{Matches, Page, SearchOptions};
pub use sequence::Sequence;
pub use simd::InstructionSet;
pub use text::{Analyser, Language, MAX_TERM_LENGTH, UnicodeOptions, VALUE_GAP};
pub use writer::{BuildOptions, MergeInput, Output, Phase, Progress, TermWriter, Token, Writer, merge};
