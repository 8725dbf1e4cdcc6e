//! Search options, and running a query to its end.

use super::arguments::{array_mut, check_flags, required};
use super::cancel::{deadline, qs_cancel};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::call;
use super::host_bytes::{HostBytes, Release};
use super::query::{qs_query, query_of};
use super::sized::{self, Growing};
use super::statistics::qs_statistics;
use crate::{Filter, Hit, Scoring, SearchOptions};

/// qs_search_options.flags: an `end_doc` of 0 means 0, not the default.
pub const QS_SEARCH_LITERAL_END_DOC: u32 = 1;
/// qs_search_options.flags: a `k1` of 0 means 0, not the default.
pub const QS_SEARCH_LITERAL_K1: u32 = 2;
/// qs_search_options.flags: a `b` of 0 means 0, not the default.
pub const QS_SEARCH_LITERAL_B: u32 = 4;
/// qs_search_options.flags: `after` is set.
pub const QS_SEARCH_AFTER: u32 = 8;
/// qs_search_options.flags: a term scores its boost times its stored count, for learned sparse indices.
pub const QS_SEARCH_DOT_PRODUCT: u32 = 16;

/// How to run a query. By default, scores are BM25 as Lucene computes it (docs/ranking.md).
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_search_options {
    /// sizeof(qs_search_options).
    pub size: u32,
    /// Any of QS_SEARCH_. A field that is not 0 counts with or without its QS_SEARCH_LITERAL_ flag.
    pub flags: u32,
    /// Only documents from this one on may match.
    pub first_doc: u32,
    /// Only documents below this one may match. Default: QS_END.
    pub end_doc: u32,
    /// BM25's saturation of counts, 0 or more. Default: 1.2.
    pub k1: f32,
    /// BM25's weight of length, from 0 to 1. Default: 0.75.
    pub b: f32,
    /// Unless null, document d may match only if bit d % 8 of byte d / 8 is set. It is not copied: it must stay
    /// readable and unchanged during the call, and for a match cursor until qs_matches_free.
    pub filter: *const u8,
    /// Bytes at `filter`. Documents past its end do not match.
    pub filter_length: usize,
    /// Unless null, stops the search when set.
    pub cancel: *const qs_cancel,
    /// Unless null, replaces the index's own statistics in scores.
    pub statistics: *const qs_statistics,
    /// Unless 0, the search ends with QS_ERROR_CANCELLED once this many nanoseconds have passed since the call: for a
    /// match cursor, since qs_matches_open. No thread or timer is involved.
    pub timeout_nanos: u64,
    /// With QS_SEARCH_AFTER, the best matches are those that rank below this hit: the last of the page before.
    pub after: qs_hit,
    /// Unless 0, counting stops at this many matches.
    pub count_limit: u64,
}

// SAFETY: numbers and raw pointers, size first.
unsafe impl Growing for qs_search_options {
    const NAME: &str = "qs_search_options";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, timeout_nanos);
}

/// A match and its score.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_hit {
    /// The document.
    pub doc: u32,
    /// Its score.
    pub score: f32,
}

/// Safety: the host's contract for `options`.
pub(super) unsafe fn search_options(options: *const qs_search_options) -> Outcome<SearchOptions> {
    // SAFETY: the caller's promise, which covers the pointers in the struct.
    unsafe {
        let host = sized::read(options)?;
        let literals = QS_SEARCH_LITERAL_END_DOC | QS_SEARCH_LITERAL_K1 | QS_SEARCH_LITERAL_B;
        check_flags(host.flags, literals | QS_SEARCH_AFTER | QS_SEARCH_DOT_PRODUCT)?;
        let given = |nonzero: bool, flag: u32| nonzero || host.flags & flag != 0;
        let filter = (!host.filter.is_null() || host.filter_length > 0).then(|| {
            HostBytes::new(host.filter.cast(), host.filter_length, Release(None, std::ptr::null_mut()), "filter")
        });
        let default = SearchOptions::default();
        let end_doc =
            if given(host.end_doc != 0, QS_SEARCH_LITERAL_END_DOC) { host.end_doc } else { default.range.end };
        Ok(SearchOptions {
            filter: filter.transpose()?.map(Filter::new),
            range: host.first_doc..end_doc,
            cancel: host.cancel.as_ref().map(|cancel| cancel.0.clone()),
            deadline: deadline(host.timeout_nanos),
            k1: if given(host.k1 != 0.0, QS_SEARCH_LITERAL_K1) { host.k1 } else { default.k1 },
            b: if given(host.b != 0.0, QS_SEARCH_LITERAL_B) { host.b } else { default.b },
            statistics: host.statistics.as_ref().map(|statistics| statistics.0.clone()),
            scoring: if host.flags & QS_SEARCH_DOT_PRODUCT != 0 { Scoring::DotProduct } else { default.scoring },
            after: (host.flags & QS_SEARCH_AFTER != 0).then_some(Hit { doc: host.after.doc, score: host.after.score }),
            count_limit: if host.count_limit > 0 { host.count_limit } else { default.count_limit },
        })
    }
}

/// Counts the matches, up to the options' `count_limit`. Fails with QS_ERROR_CANCELLED or QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_count(
    query: Option<&qs_query>,
    options: *const qs_search_options,
    count: Option<&mut u64>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let (query, count) = (query_of(query)?, required(count, "count")?);
        // SAFETY: the host's contract.
        *count = query.count(&unsafe { search_options(options) }?)?;
        Ok(())
    })
}

/// Puts the best `k` matches in `hits`, best first, ties to the lower document, and their number in `*found`. They are
/// exactly those that scoring every match would give. Fails with QS_ERROR_CANCELLED or QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_top(
    query: Option<&qs_query>,
    options: *const qs_search_options,
    hits: *mut qs_hit,
    k: usize,
    found: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let (query, found) = (query_of(query)?, required(found, "found")?);
        *found = 0;
        // SAFETY: the host's contract.
        let (options, hits) = unsafe { (search_options(options)?, array_mut(hits, k, "hits")?) };
        *found = put_hits(&query.top(k, &options)?, hits);
        Ok(())
    })
}

/// As qs_query_top, and puts in `*total` what qs_query_count would: exact, unless it has reached `count_limit`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_page(
    query: Option<&qs_query>,
    options: *const qs_search_options,
    hits: *mut qs_hit,
    k: usize,
    found: Option<&mut usize>,
    total: Option<&mut u64>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let (query, found, total) = (query_of(query)?, required(found, "found")?, required(total, "total")?);
        (*found, *total) = (0, 0);
        // SAFETY: the host's contract.
        let (options, hits) = unsafe { (search_options(options)?, array_mut(hits, k, "hits")?) };
        let page = query.page(k, &options)?;
        (*found, *total) = (put_hits(&page.hits, hits), page.total);
        Ok(())
    })
}

fn put_hits(found: &[Hit], hits: &mut [qs_hit]) -> usize {
    hits.iter_mut().zip(found).for_each(|(place, hit)| *place = qs_hit { doc: hit.doc, score: hit.score });
    found.len()
}
