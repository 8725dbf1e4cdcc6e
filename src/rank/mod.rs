//! Scores, the statistics behind them, and keeping the best hits.

mod best;
mod bm25;
mod collection;
mod scorer;
mod scoring;
mod statistics;
mod top;

pub(crate) use collection::Collection;
pub(crate) use scorer::Scorer;
pub(crate) use scoring::Scorers;
pub use scoring::Scoring;
pub use statistics::Statistics;
pub use top::Hit;
pub(crate) use top::TopHits;
