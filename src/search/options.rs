//! What a host can ask of a search besides the query.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;

use crate::cancel::Cancel;
use crate::postings::END;
use crate::rank::Statistics;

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
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self { filter: None, range: 0..END, cancel: None, deadline: None, k1: 1.2, b: 0.75, statistics: None }
    }
}

/// A bitmap of the host's, used in place. Clones share it.
#[derive(Clone)]
pub struct Filter(Bytes);

impl Filter {
    /// Document `d` may match if bit `d % 8` of byte `d / 8` is set. Documents past the end may not.
    pub fn new(owner: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self(Bytes::from_owner(owner))
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Filter").field("bytes", &self.0.len()).finish()
    }
}
