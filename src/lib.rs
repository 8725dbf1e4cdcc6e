//! Vigna's quasi-succinct inverted index.

mod bits;
mod cancel;
mod error;
mod postings;
mod sequence;
mod simd;

pub use cancel::Cancel;
pub use error::{Error, ErrorKind, Result};
pub use postings::{BlockBound, Detail, END, Impact, ListOptions, ListSizes, Positions, Postings, encode_list};
pub use sequence::Sequence;
pub use simd::InstructionSet;
