//! Vigna's quasi-succinct inverted index.

mod cancel;
mod error;

pub use cancel::Cancel;
pub use error::{Error, ErrorKind, Result};
