//! `qs_statistics`.

use std::ffi::c_char;
use std::sync::Arc;

use super::arguments::{bytes, required};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::{call, create, free};
use super::index::{index_of, qs_index};
use super::query::{qs_query, query_of};
use super::segments::{gather_sets, qs_segments};
use crate::Statistics;

/// Figures of a whole collection, so that its shards score as it would. What is not set comes from the index. A search
/// keeps the figures as they were when it began. Any number of threads may search with it while none sets. It keeps
/// alive the indices that it speaks of, and the host frees it with qs_statistics_free.
pub struct qs_statistics(pub(super) Arc<Statistics>);

fn editable(statistics: Option<&mut qs_statistics>) -> Outcome<&mut Statistics> {
    let shared = &mut required(statistics, "statistics")?.0;
    if Arc::strong_count(shared) > 1 {
        shared.ensure_room_for_clone()?;
    }
    Ok(Arc::make_mut(shared))
}

/// Makes statistics with nothing set.
#[unsafe(no_mangle)]
pub extern "C" fn qs_statistics_new(
    out: Option<&mut *mut qs_statistics>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    create(out, error, || Ok(qs_statistics(Arc::default())))
}

/// Makes the statistics that `query` needs in order to score as if `count` other `shards` were part of its set. Fields
/// are matched by name. Fails with QS_ERROR_ARGUMENT if a field has another analyser in a shard, and with
/// QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_statistics_sum(
    query: Option<&qs_query>,
    shards: *const Option<&qs_segments>,
    count: usize,
    out: Option<&mut *mut qs_statistics>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    create(out, error, || {
        // SAFETY: the host's contract.
        let shards = unsafe { gather_sets(shards, count, "shards") }?;
        Ok(qs_statistics(Arc::new(Statistics::sum(query_of(query)?, &shards)?)))
    })
}

/// Sets the totals by which `index` scores: the sums, over all shards, of the fields of these names in qs_index_stats.
/// Fails with QS_ERROR_ARGUMENT for totals that no collection could have.
#[unsafe(no_mangle)]
pub extern "C" fn qs_statistics_set_collection(
    statistics: Option<&mut qs_statistics>,
    index: Option<&qs_index>,
    documents_with_tokens: u64,
    total_length: u64,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || Ok(editable(statistics)?.set_collection(index_of(index)?, documents_with_tokens, total_length)?))
}

/// Sets the frequency by which a term of `index` scores: its sum over all shards. qs_query_leaves lists the terms that
/// a query needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_statistics_set_frequency(
    statistics: Option<&mut qs_statistics>,
    index: Option<&qs_index>,
    term: *const c_char,
    length: usize,
    frequency: u64,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        Ok(editable(statistics)?.set_frequency(index_of(index)?, unsafe { bytes(term, length, "term") }?, frequency)?)
    })
}

/// Frees the statistics. Match cursors that were given them go on working.
#[unsafe(no_mangle)]
pub extern "C" fn qs_statistics_free(statistics: Option<Box<qs_statistics>>) {
    free(statistics);
}
