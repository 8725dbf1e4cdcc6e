//! `qs_matches`.

use super::arguments::{array_mut, optional_mut, required};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::{Cursor, Ending, call, create, free};
use super::library::QS_END;
use super::query::{qs_query, query_of};
use super::search::{qs_search_options, search_options};
use super::segments::{LentFields, qs_field};
use crate::Matches;

/// A cursor over a query's matches, in order of document. It moves as a qs_postings cursor does, and scores cost
/// nothing until they are asked for. One thread at a time may use it. It keeps its query alive, and the host frees it
/// with qs_matches_free.
pub struct qs_matches(Cursor<Matches>, Lent);

/// What the cursor lends of its current match.
#[derive(Default)]
struct Lent {
    intervals: Vec<qs_interval>,
    interval_fields: Vec<qs_field>,
    query_fields: Option<LentFields>,
}

/// A stretch of positions, both ends included.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_interval {
    /// The first position.
    pub first: u32,
    /// The last position.
    pub last: u32,
}

impl Ending for Matches {
    fn end(&mut self) {
        self.end();
    }
}

#[inline(always)]
fn step<T>(matches: Option<&mut qs_matches>, ended: T, work: impl FnOnce(&mut Matches) -> Outcome<T>) -> T {
    Cursor::step(matches.map(|handle| &mut handle.0), ended, work)
}

#[inline(always)]
fn peek<T>(matches: Option<&qs_matches>, ended: T, read: impl FnOnce(&Matches) -> T) -> T {
    Cursor::peek(matches.map(|handle| &handle.0), ended, read)
}

/// Makes a cursor that stands before the first match. `options->filter` stays in use until qs_matches_free.
/// Fails with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_matches_open(
    query: Option<&qs_query>,
    options: *const qs_search_options,
    out: Option<&mut *mut qs_matches>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    let open = || Ok(Cursor::new(query_of(query)?.matches(&unsafe { search_options(options) }?)?));
    create(out, error, || open().map(|cursor| qs_matches(cursor, Lent::default())))
}

/// The next match, or QS_END after the last.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_next(matches: Option<&mut qs_matches>) -> u32 {
    step(matches, QS_END, |cursor| Ok(cursor.next_doc()))
}

/// The first match at or after `target`, or QS_END. The cursor stays put if it is there or past it.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_skip_to(matches: Option<&mut qs_matches>, target: u32) -> u32 {
    step(matches, QS_END, |cursor| Ok(cursor.skip_to(target)))
}

/// The current match, or QS_END if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_doc(matches: Option<&qs_matches>) -> u32 {
    peek(matches, None, Matches::doc).unwrap_or(QS_END)
}

/// The score of the current match, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_score(matches: Option<&mut qs_matches>) -> f32 {
    step(matches, 0.0, |cursor| Ok(cursor.score()))
}

/// Reads up to `capacity` matches after the current one and leaves the cursor on the last. Returns their number,
/// which may be fewer than fit; only 0 means the end. `scores` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_matches_read(
    matches: Option<&mut qs_matches>,
    docs: *mut u32,
    scores: *mut f32,
    capacity: usize,
) -> usize {
    // SAFETY: the host's contract.
    step(matches, 0, |cursor| unsafe {
        Ok(cursor.read(array_mut(docs, capacity, "docs")?, optional_mut(scores, capacity, "scores")?))
    })
}

/// A cheap upper estimate of the number of matches, for a host that orders its own operators.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_cost(matches: Option<&qs_matches>) -> u64 {
    peek(matches, 0, Matches::cost)
}

/// A score that no match exceeds.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_max_score(matches: Option<&qs_matches>) -> f32 {
    peek(matches, 0.0, Matches::max_score)
}

/// Lets the cursor leave out later matches that score below `score`, for a host that keeps its own best hits.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_set_min_score(matches: Option<&mut qs_matches>, score: f32) {
    step(matches, (), |cursor| {
        cursor.set_min_score(score);
        Ok(())
    });
}

/// The count of each of the query's terms in the current match, in the order of qs_query_leaves.
/// Fails with QS_ERROR_ARGUMENT unless `count` is the number of leaves, and with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_matches_counts(
    matches: Option<&mut qs_matches>,
    counts: *mut u32,
    count: usize,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        Ok(required(matches, "matches")?.0.get_mut()?.term_counts(unsafe { array_mut(counts, count, "counts") }?)?)
    })
}

/// As qs_matches_read, with what a host needs to rank by a formula of its own. `*found` gets the number of matches;
/// only 0 means the end. `counts` has room for `leaves` * `capacity` numbers: the count of leaf t, in the order of
/// qs_query_leaves, in `docs[i]` goes to `counts[t * capacity + i]`. `lengths`, which may be null, gets the exact
/// length of each match in the index of the query's first term.
/// Fails with QS_ERROR_ARGUMENT unless `leaves` is the number of leaves, with QS_ERROR_CANCELLED and QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_matches_read_counts(
    matches: Option<&mut qs_matches>,
    docs: *mut u32,
    counts: *mut u32,
    leaves: usize,
    lengths: *mut u32,
    capacity: usize,
    found: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let found = required(found, "found")?;
        *found = 0;
        let cursor = required(matches, "matches")?.0.get_mut()?;
        // SAFETY: the host's contract.
        *found = unsafe {
            let counts = array_mut(counts, leaves.saturating_mul(capacity), "counts")?;
            cursor.read_counts(
                array_mut(docs, capacity, "docs")?,
                counts,
                optional_mut(lengths, capacity, "lengths")?,
            )?
        };
        Ok(())
    })
}

/// The stretches of the current match that matched, to highlight them. qs_matches_interval_fields gives the field of
/// each. They are sorted by first position, last position and field, and are lent until the cursor moves or is freed. A
/// field without positions gives none. Fails with QS_ERROR_MISSING_DETAIL if all the fields that score are such, and
/// with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_intervals(
    matches: Option<&mut qs_matches>,
    intervals: Option<&mut *const qs_interval>,
    count: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let (intervals, count) = (required(intervals, "intervals")?, required(count, "count")?);
        let qs_matches(cursor, lent) = required(matches, "matches")?;
        let found = cursor.get_mut()?.intervals()?.iter().map(|at| qs_interval { first: at.first, last: at.last });
        lend(found, &mut lent.intervals, intervals, count)
    })
}

/// The field of each interval of qs_matches_intervals, in the same order; for a phrase or a window, that of its first
/// word. Its index is as in a qs_leaf. It lends and fails as that call does.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_interval_fields(
    matches: Option<&mut qs_matches>,
    fields: Option<&mut *const qs_field>,
    count: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let (fields, count) = (required(fields, "fields")?, required(count, "count")?);
        let qs_matches(cursor, lent) = required(matches, "matches")?;
        let cursor = cursor.get_mut()?;
        let of_query = match &mut lent.query_fields {
            Some(of_query) => of_query,
            none => {
                cursor.query().ensure_room_for_leaves()?;
                none.insert(LentFields::new(cursor.query().fields().into_iter())?)
            }
        };
        lend(cursor.intervals()?.iter().map(|at| of_query.fields[at.field]), &mut lent.interval_fields, fields, count)
    })
}

/// The same number of values does not move the buffer, so what was lent of this match before stays valid.
fn lend<T>(
    values: impl ExactSizeIterator<Item = T>,
    buffer: &mut Vec<T>,
    start: &mut *const T,
    count: &mut usize,
) -> Outcome {
    buffer.clear();
    buffer.try_reserve(values.len())?;
    buffer.extend(values);
    (*start, *count) = (buffer.as_ptr(), buffer.len());
    Ok(())
}

/// QS_OK, unless the cursor ended early: when cancelled (QS_ERROR_CANCELLED), on damaged data (QS_ERROR_DAMAGED), or on
/// a null buffer (QS_ERROR_ARGUMENT). Ask once, after a loop.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_status(matches: Option<&qs_matches>, error: Option<&mut *mut qs_error>) -> qs_status {
    call(error, || Ok(required(matches, "matches")?.0.get()?.status()?))
}

/// Frees the cursor.
#[unsafe(no_mangle)]
pub extern "C" fn qs_matches_free(matches: Option<Box<qs_matches>>) {
    free(matches);
}
