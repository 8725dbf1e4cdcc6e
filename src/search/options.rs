//! What a host can ask of a search besides the query.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use crate::cancel::{Cancel, Stop};
use crate::index::Filter;
use crate::postings::END;
use crate::rank::{Hit, Scoring, Statistics};

/// How to run a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The documents that may match: live documents, or a filter of the host's. By default, all.
    pub filter: Option<Filter>,
    /// The documents to search, so that a host can split a query over threads. By default, all.
    pub range: Range<u32>,
    /// A flag that ends the search, within a few milliseconds of work.
    pub cancel: Option<Cancel>,
    /// A time that ends it likewise, with the same [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub deadline: Option<Instant>,
    /// BM25's saturation of counts: 0 or more, and by default 1.2.
    pub k1: f32,
    /// BM25's weight of length: from 0 to 1, and by default 0.75.
    pub b: f32,
    /// Statistics to score by, in place of the index's own.
    pub statistics: Option<Arc<Statistics>>,
    /// How a term's count becomes its score. By default, BM25.
    pub scoring: Scoring,
    /// The best matches are those that rank below this hit: the last of the page before. Counts ignore it.
    pub after: Option<Hit>,
    /// Counting stops at this many matches. By default, it does not.
    pub count_limit: u64,
}

impl SearchOptions {
    #[inline]
    pub(crate) fn stop(&self) -> Stop {
        Stop::new(self.cancel.clone(), self.deadline)
    }
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            filter: None,
            range: 0..END,
            cancel: None,
            deadline: None,
            k1: 1.2,
            b: 0.75,
            statistics: None,
            scoring: Scoring::Bm25,
            after: None,
            count_limit: u64::MAX,
        }
    }
}
