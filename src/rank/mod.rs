//! BM25, the statistics behind it, and keeping the best hits.

mod bm25;
mod statistics;
mod top;

pub(crate) use bm25::{Bm25, Scorer};
pub use statistics::Statistics;
pub use top::Hit;
pub(crate) use top::TopHits;
