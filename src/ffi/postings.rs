//! `qs_postings`.

use std::ffi::{c_char, c_void};

use super::arguments::{self, array_mut, offer, optional_mut, required, too_small};
use super::codec::{detail_of, qs_detail};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::{Cursor, Ending, call, create_boxed, free, quickly_or_guarded};
use super::host_bytes::{HostBytes, Release, qs_release_fn};
use super::index::{index_of, qs_index};
use super::library::QS_END;
use super::positions::qs_positions;
use super::sized::{Growing, Report};
use crate::{BlockBound, Postings, Survivors};

/// A cursor over one term's documents, in order, with their counts and positions, which cost nothing until they are
/// asked for. It starts before the first document, its calls mix freely, and once it has returned QS_END it keeps
/// doing so. One thread at a time may use it. It keeps its index alive, and the host frees it with qs_postings_free.
pub struct qs_postings(qs_positions);

/// The most impacts in a qs_bound.
pub const QS_MAX_IMPACTS: usize = 4;

/// A count and a document length, from which any ranking that favours high counts and short documents gets a bound.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct qs_impact {
    /// The highest count.
    pub count: u32,
    /// The shortest length.
    pub length: u32,
}

/// A bound on a block of postings: for each of them, some impact has no lower count and no greater length.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_bound {
    /// sizeof(qs_bound), set by the host.
    pub size: u32,
    /// The bound holds up to this document, inclusive.
    pub last_doc: u32,
    /// Impacts in use.
    pub impact_count: u32,
    /// Rising in both fields.
    pub impacts: [qs_impact; QS_MAX_IMPACTS],
}

// SAFETY: integers only, size first.
unsafe impl Growing for qs_bound {
    const NAME: &str = "qs_bound";
}

/// Makes the cursor where it will stay, since copying its buffers would take as long as finding a term.
#[inline]
fn open(
    out: Option<&mut *mut qs_postings>,
    error: Option<&mut *mut qs_error>,
    aim: impl FnOnce(&mut Postings) -> Outcome,
) -> qs_status {
    create_boxed(out, error, || {
        let mut postings = Box::write(Box::new_uninit(), qs_postings(qs_positions(Cursor::new(Postings::empty()))));
        aim(postings.0.0.unguarded()).map(|()| postings)
    })
}

impl Ending for Postings {
    fn end(&mut self) {
        self.end();
    }
}

#[inline(always)]
fn step<T>(postings: Option<&mut qs_postings>, ended: T, work: impl FnOnce(&mut Postings) -> Outcome<T>) -> T {
    Cursor::step(postings.map(|handle| &mut handle.0.0), ended, work)
}

#[inline(always)]
fn peek<T>(postings: Option<&qs_postings>, ended: T, read: impl FnOnce(&Postings) -> T) -> T {
    Cursor::peek(postings.map(|handle| &handle.0.0), ended, read)
}

fn cursor_of(postings: Option<&mut qs_postings>) -> Outcome<&mut Cursor<Postings>> {
    Ok(&mut required(postings, "postings")?.0.0)
}

/// Safety: the host's contract for `bound`.
unsafe fn report_bound(found: &BlockBound, bound: *mut qs_bound) -> Outcome {
    let mut impacts = [qs_impact::default(); QS_MAX_IMPACTS];
    for (place, impact) in found.impacts().iter().enumerate() {
        impacts[place] = qs_impact { count: impact.count, length: impact.length };
    }
    let impact_count = found.impacts().len() as u32;
    // SAFETY: the caller's promise.
    unsafe { Report::new(bound, "bound") }?.fill(qs_bound { size: 0, last_doc: found.last_doc, impact_count, impacts })
}

/// Makes a cursor over a term's list. The term is taken as it is, with no analysis, and an unknown one gives an empty
/// cursor. Fails with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_open(
    index: Option<&qs_index>,
    term: *const c_char,
    length: usize,
    out: Option<&mut *mut qs_postings>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    open(out, error, |cursor| Ok(index_of(index)?.aim(cursor, unsafe { arguments::bytes(term, length, "term") }?)?))
}

/// As qs_postings_open, by ordinal. Fails with QS_ERROR_ARGUMENT for an ordinal outside the index.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_open_at(
    index: Option<&qs_index>,
    ordinal: u64,
    out: Option<&mut *mut qs_postings>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    open(out, error, |cursor| Ok(index_of(index)?.aim_at(cursor, ordinal)?))
}

/// Makes a cursor over bytes from qs_postings_encode, at any alignment. Nothing is copied, and nothing outside the
/// bytes is read. They must stay readable and unchanged until `release(context)`.
/// Fails with QS_ERROR_NOT_AN_INDEX, QS_ERROR_UNSUPPORTED or QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_open_memory(
    bytes: *const c_void,
    length: usize,
    release: qs_release_fn,
    context: *mut c_void,
    out: Option<&mut *mut qs_postings>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    let release = Release(release, context);
    open(out, error, |cursor| {
        // SAFETY: the host's contract.
        *cursor = Postings::from_bytes(unsafe { HostBytes::new(bytes, length, release, "bytes") }?)?;
        Ok(())
    })
}

/// Does what qs_postings_open does, for any index, but reuses this cursor and allocates nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_aim(
    postings: Option<&mut qs_postings>,
    index: Option<&qs_index>,
    term: *const c_char,
    length: usize,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let (index, term) = (index_of(index)?, unsafe { arguments::bytes(term, length, "term") }?);
        cursor_of(postings)?.restart(|cursor| index.aim(cursor, term))
    })
}

/// Does what qs_postings_open_at does, for any index, but reuses this cursor and allocates nothing.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_aim_at(
    postings: Option<&mut qs_postings>,
    index: Option<&qs_index>,
    ordinal: u64,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let index = index_of(index)?;
        cursor_of(postings)?.restart(|cursor| index.aim_at(cursor, ordinal))
    })
}

/// Goes back to before the first document.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_rewind(postings: Option<&mut qs_postings>) {
    step(postings, (), |cursor| {
        cursor.rewind();
        Ok(())
    });
}

/// The next document, or QS_END after the last.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_next(postings: Option<&mut qs_postings>) -> u32 {
    let Some(qs_postings(qs_positions(cursor))) = postings else { return QS_END };
    quickly_or_guarded!(cursor: Postings; cursor.quick_next_doc(), QS_END, cursor.next_doc())
}

/// The first document at or after `target`, or QS_END. The cursor stays put if it is there or past it.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_skip_to(postings: Option<&mut qs_postings>, target: u32) -> u32 {
    let Some(qs_postings(qs_positions(cursor))) = postings else { return QS_END };
    quickly_or_guarded!(cursor: Postings, target; cursor.quick_skip_to(target), QS_END, cursor.skip_to(target))
}

/// The current document, or QS_END if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_doc(postings: Option<&qs_postings>) -> u32 {
    peek(postings, None, Postings::doc).unwrap_or(QS_END)
}

/// The rank of the current document in the list, or QS_END if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_rank(postings: Option<&qs_postings>) -> u32 {
    peek(postings, None, Postings::rank).unwrap_or(QS_END)
}

/// The term's count in the current document, or 0 if there is none. A list without counts gives 1 for each document.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_count(postings: Option<&mut qs_postings>) -> u32 {
    let Some(qs_postings(qs_positions(cursor))) = postings else { return 0 };
    quickly_or_guarded!(cursor: Postings; cursor.quick_count(), 0, cursor.count())
}

/// The term's frequency: the length of the list.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_frequency(postings: Option<&qs_postings>) -> u32 {
    peek(postings, 0, Postings::frequency)
}

/// The term's occurrency: the sum of the list's counts.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_occurrency(postings: Option<&qs_postings>) -> u64 {
    peek(postings, 0, Postings::occurrency)
}

/// Reads up to `capacity` documents after the current one and leaves the cursor on the last. Returns their number;
/// 0 means the end. `counts` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_read(
    postings: Option<&mut qs_postings>,
    docs: *mut u32,
    counts: *mut u32,
    capacity: usize,
) -> usize {
    // SAFETY: the host's contract.
    step(postings, 0, |cursor| unsafe {
        Ok(cursor.read(array_mut(docs, capacity, "docs")?, optional_mut(counts, capacity, "counts")?))
    })
}

/// As qs_postings_read, with each document's positions end to end in `positions`; `counts` is required. It takes
/// whole documents while their positions fit. If those of the first do not, that document comes alone with no
/// positions: read them through qs_postings_positions. `positions_found`, which may be null, gets their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_read_positions(
    postings: Option<&mut qs_postings>,
    docs: *mut u32,
    counts: *mut u32,
    capacity: usize,
    positions: *mut u32,
    positions_capacity: usize,
    positions_found: Option<&mut usize>,
) -> usize {
    // SAFETY: the host's contract.
    let (documents, found) = step(postings, (0, 0), |cursor| unsafe {
        let (docs, counts) = (array_mut(docs, capacity, "docs")?, array_mut(counts, capacity, "counts")?);
        Ok(cursor.read_with_positions(docs, counts, array_mut(positions, positions_capacity, "positions")?))
    });
    offer(positions_found, found);
    documents
}

/// Skips to `first_doc` and, for each document d from there to before `end_doc`, sets bit `first_bit` + d - `first_doc`
/// of the `word_count` words, counting from the lowest bit of the first. It clears no bit, and cuts the range to what
/// the words hold. It moves to the first document after the range, and returns that or QS_END.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_mark(
    postings: Option<&mut qs_postings>,
    first_doc: u32,
    end_doc: u32,
    words: *mut u64,
    word_count: usize,
    first_bit: usize,
) -> u32 {
    step(postings, QS_END, |cursor| {
        // SAFETY: the host's contract.
        Ok(cursor.mark(first_doc..end_doc, unsafe { array_mut(words, word_count, "words") }?, first_bit))
    })
}

/// Tests `count` rising candidates against the list, and moves those that have the term to the front of `docs`.
/// `*found` gets their number. The cursor does not move, and its place does not matter.
///
/// The other outputs may be null, and then cost nothing. For each survivor, `places` gets its place among the
/// candidates and `counts` the term's count; both have room for `count`. `positions` gets the survivors' positions end
/// to end, and `*positions_found` their number. If they do not fit, the call fills all else and fails with
/// QS_ERROR_BUFFER: repeat it on the survivors with more room.
/// Fails with QS_ERROR_ARGUMENT for candidates that do not rise, with QS_ERROR_MISSING_DETAIL and QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_intersect(
    postings: Option<&qs_postings>,
    docs: *mut u32,
    count: usize,
    places: *mut u32,
    counts: *mut u32,
    found: Option<&mut usize>,
    positions: *mut u32,
    positions_capacity: usize,
    positions_found: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let found = required(found, "found")?;
        *found = 0;
        let cursor = required(postings, "postings")?.0.0.get()?;
        let wants_positions = !positions.is_null() || positions_capacity > 0;
        // SAFETY: the host's contract.
        let (survivors, needed) = unsafe {
            let mut out = Survivors {
                places: optional_mut(places, count, "places")?,
                counts: optional_mut(counts, count, "counts")?,
                positions: wants_positions
                    .then(|| array_mut(positions, positions_capacity, "positions"))
                    .transpose()?,
            };
            cursor.intersect(array_mut(docs, count, "docs")?, &mut out)?
        };
        *found = survivors;
        offer(positions_found, needed);
        if needed > positions_capacity { Err(too_small("positions", positions_capacity, needed)) } else { Ok(()) }
    })
}

/// Asks the system to start reading, from a mapped file, what `detail` takes of the postings from `first_doc` to before
/// `end_doc`. Under QS_ACCESS_RANDOM a cursor would otherwise wait for the disk once a page. To overlap the reads of
/// several terms, ask for all of them before stepping any. It does nothing while the index is found to be in memory.
/// Fails with QS_ERROR_ARGUMENT for an unknown detail, and with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_prefetch(
    postings: Option<&qs_postings>,
    first_doc: u32,
    end_doc: u32,
    detail: qs_detail,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || Ok(required(postings, "postings")?.0.0.get()?.prefetch(first_doc..end_doc, detail_of(detail)?)?))
}

/// Lends the positions cursor, set before the current document's first position. The pointer is valid until
/// qs_postings_free. In a list without positions it is empty, and qs_postings_status gives QS_ERROR_MISSING_DETAIL.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_positions(postings: Option<&mut qs_postings>) -> Option<&mut qs_positions> {
    #[cold]
    #[inline(never)]
    extern "C" fn guarded(positions: &mut qs_positions) -> &mut qs_positions {
        Cursor::step(Some(&mut positions.0), (), |cursor| {
            cursor.positions();
            Ok(())
        });
        positions
    }
    let positions = &mut postings?.0;
    Some(if positions.0.unguarded().quick_start_positions().is_some() { positions } else { guarded(positions) })
}

/// A bound on the postings from `target` to `bound->last_doc`, which is QS_END in the last block. The cursor does not
/// move.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_block_bound(
    postings: Option<&mut qs_postings>,
    target: u32,
    bound: *mut qs_bound,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe { report_bound(&cursor_of(postings)?.get()?.block_bound(target), bound) })
}

/// A bound on the whole list. The cursor does not move.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_list_bound(
    postings: Option<&mut qs_postings>,
    bound: *mut qs_bound,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe { report_bound(&cursor_of(postings)?.get()?.list_bound(), bound) })
}

/// QS_OK, unless this cursor or its positions ended early: on damaged data (QS_ERROR_DAMAGED), on positions that the
/// list lacks (QS_ERROR_MISSING_DETAIL), or on a null buffer (QS_ERROR_ARGUMENT). Ask once, after a loop.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_status(postings: Option<&qs_postings>, error: Option<&mut *mut qs_error>) -> qs_status {
    call(error, || Ok(required(postings, "postings")?.0.0.get()?.status()?))
}

/// Frees the cursor and its positions cursor.
#[unsafe(no_mangle)]
pub extern "C" fn qs_postings_free(postings: Option<Box<qs_postings>>) {
    free(postings);
}
