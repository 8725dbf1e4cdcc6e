//! An inverted index to embed in a search engine, after Sebastiano Vigna, *Quasi-Succinct Indices* (WSDM 2013).
//!
//! A [`Writer`] turns documents into one file, which never changes. An [`Index`] maps that file, and a [`Query`]
//! counts, ranks or lists its matches. [`Segments`] searches several indices as one, and [`Postings`] steps through one
//! term's list for a host with operators of its own.
//!
//! ```
//! use qsi::{BuildOptions, Index, OpenOptions, Query, SearchOptions, Writer};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! let path = folder.path().join("notes.qsi");
//! let mut writer = Writer::new(path.as_path(), &BuildOptions::default())?;
//! for text in ["red wine and white wine", "a red door", "wine, red as a rose"] {
//!     writer.add_text(text, None)?;
//! }
//! writer.finish()?;
//!
//! let (index, options) = (Index::open(&path, &OpenOptions::default())?, SearchOptions::default());
//! assert_eq!(Query::parse(&index, "+red +wine")?.count(&options)?, 2);
//! assert_eq!(Query::parse(&index, "\"red wine\"")?.top(10, &options)?[0].doc, 0);
//! # Ok(())
//! # }
//! ```

mod bits;
mod cancel;
#[cfg(feature = "cli")]
pub mod ciff;
mod error;
#[doc(hidden)]
pub mod ffi;
mod index;
mod memory;
mod postings;
mod query;
mod rank;
mod search;
mod sequence;
mod simd;
mod sorting;
mod storage;
mod text;
mod writer;

pub use cancel::Cancel;
pub use error::{Error, ErrorKind, Result};
pub use index::{Access, Filter, Index, MAX_PAIR_WORDS, MemoryUse, OpenOptions, Section, Segments, Terms};
pub use postings::{
    BlockBound, Detail, END, Impact, ListOptions, ListSizes, Positions, Postings, Survivors, encode_list,
};
pub use query::{
    Combination, MAX_BOOST, MAX_CLAUSES, MAX_DEPTH, MAX_FUZZY_LENGTH, MAX_OVERLAPPING_PARTS, MAX_PREFIX_TERMS,
    MAX_QUERY_LENGTH, MAX_SEGMENT_CLAUSES, Occur, Pattern, Query, QueryOptions, Syntax, Tokeniser,
};
pub use rank::{Hit, Scoring, Statistics};
pub use search::{Interval, Matches, Page, SearchOptions};
pub use sequence::Sequence;
pub use simd::InstructionSet;
pub use storage::{DEFAULT_READ_SIZE, MAX_READ_SIZE};
pub use text::{Analyser, Edition, Language, MAX_TERM_LENGTH, UnicodeOptions, VALUE_GAP};
#[cfg(feature = "cli")]
pub use writer::Replacement;
pub use writer::{BuildOptions, MergeInput, Output, Phase, Progress, TermWriter, Token, Writer, merge};
