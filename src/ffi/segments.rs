//! `qs_segments`: making a set.

use std::ffi::c_char;
use std::sync::OnceLock;

use super::arguments::{array, bytes, collect, copied, nullable, offer, required, utf8};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::{call, create, free, peek};
use super::index::{index_of, qs_index};
use super::sized::{Growing, Report};
use crate::{ErrorKind, Filter, Index, Segments};

/// A set of segments, each with named fields and its live documents. A query made from it searches them all, and ranks
/// as one index of all their documents would. Documents are numbered through the segments in order, deleted ones
/// included. It never changes, keeps its indices alive, and may be used by any number of threads at once. The host
/// frees it with qs_segments_free.
pub struct qs_segments {
    segments: Segments,
    /// What `qs_segments_describe` lends.
    fields: OnceLock<LentFields>,
}

/// What qs_segments_describe reports.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_segments_info {
    /// sizeof(qs_segments_info), set by the host.
    pub size: u32,
    /// The documents of all the segments, deleted ones included.
    pub documents: u32,
    /// How many segments there are.
    pub segments: usize,
    /// The fields in order of first appearance, each with the first index that has it. They are lent until
    /// qs_segments_free, and the indices are for any call but qs_close.
    pub fields: *const qs_field,
    /// How many there are.
    pub field_count: usize,
}

// SAFETY: numbers and a raw pointer, size first.
unsafe impl Growing for qs_segments_info {
    const NAME: &str = "qs_segments_info";
}

/// A field of a segment.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_field {
    /// UTF-8. A lone field needs none.
    pub name: *const c_char,
    /// Bytes in the name.
    pub name_length: usize,
    /// What the segment's documents have in the field.
    pub index: *const qs_index,
}

/// Fields as the host sees them. Their names belong to a set, which must outlive this.
pub(super) struct LentFields {
    pub fields: Vec<qs_field>,
    _indices: Vec<qs_index>,
}

// SAFETY: the pointers are to names and handles that never change, and that any thread may read.
unsafe impl Send for LentFields {}
// SAFETY: as above.
unsafe impl Sync for LentFields {}

impl LentFields {
    pub fn new<'a>(named: impl ExactSizeIterator<Item = (&'a str, &'a Index)>) -> Outcome<Self> {
        let named = collect(named.map(Ok))?;
        let indices = collect(named.iter().map(|(_, index)| Ok(qs_index((*index).clone()))))?;
        let lent = |((name, _), index): (&(&str, _), &qs_index)| {
            Ok(qs_field { name: name.as_ptr().cast(), name_length: name.len(), index })
        };
        Ok(Self { fields: collect(named.iter().zip(&indices).map(lent))?, _indices: indices })
    }
}

impl From<Segments> for qs_segments {
    fn from(segments: Segments) -> Self {
        Self { segments, fields: OnceLock::new() }
    }
}

/// Safety: the host's contract for `sets`.
pub(super) unsafe fn gather_sets(
    sets: *const Option<&qs_segments>,
    count: usize,
    name: &str,
) -> Outcome<Vec<Segments>> {
    // SAFETY: the caller's promise.
    let sets = unsafe { array(sets, count, name) }?;
    collect(sets.iter().map(|&set| Ok(required(set, name)?.segments.clone())))
}

pub(super) fn segments_of(segments: Option<&qs_segments>) -> Outcome<&Segments> {
    Ok(&required(segments, "segments")?.segments)
}

/// Safety: as for [`array`].
pub(super) unsafe fn field_name<'a>(name: *const c_char, length: usize) -> Outcome<&'a str> {
    // SAFETY: the caller's promise.
    utf8(unsafe { bytes(name, length, "the name of a field") }?, ErrorKind::InvalidArgument)
}

/// Makes a set of one segment, with `count` fields: at least one, all of the same documents. Unless `live` is null,
/// document d is deleted if bit d % 8 of byte d / 8 is clear; the bits are copied. Deleted documents never match, but
/// count in the statistics. Fails with QS_ERROR_ARGUMENT if a name or an index repeats, if the fields differ in their
/// number of documents, or if `live` has too few bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_segments_new(
    fields: *const qs_field,
    count: usize,
    live: *const u8,
    live_length: usize,
    out: Option<&mut *mut qs_segments>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract, which covers the pointers in the fields.
    create(out, error, || unsafe {
        let named =
            |field: &qs_field| Ok((field_name(field.name, field.name_length)?, index_of(field.index.as_ref())?));
        let fields = collect(array(fields, count, "fields")?.iter().map(named))?;
        let live = nullable(live, live_length, "live")?.map(copied).transpose()?;
        Ok(Segments::new(&fields, live.map(Filter::new))?.into())
    })
}

/// Makes a set of the segments of `count` others, at least one, in order. It shares them, and takes time for each
/// segment but not for their documents. A field that a segment lacks is empty there. Fails with QS_ERROR_ARGUMENT if
/// segments disagree on a field's analyser or detail, and with QS_ERROR_LIMIT past 2^32 - 1 documents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_segments_join(
    sets: *const Option<&qs_segments>,
    count: usize,
    out: Option<&mut *mut qs_segments>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    create(out, error, || Ok(Segments::join(&unsafe { gather_sets(sets, count, "sets") }?)?.into()))
}

/// Reports the size of a set and its fields.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_segments_describe(
    segments: Option<&qs_segments>,
    info: *mut qs_segments_info,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let qs_segments { segments, fields } = required(segments, "segments")?;
        // SAFETY: the host's contract.
        let report = unsafe { Report::new(info, "info") }?;
        let lent = match fields.get() {
            Some(lent) => lent,
            None => LentFields::new(segments.fields()).map(|lent| fields.get_or_init(|| lent))?,
        };
        report.fill(qs_segments_info {
            size: 0,
            documents: segments.documents(),
            segments: segments.segment_count(),
            fields: lent.fields.as_ptr(),
            field_count: lent.fields.len(),
        })
    })
}

/// Finds the place in the set of the segment that has `doc`, and the document's number there. Either output may be
/// null. Fails with QS_ERROR_ARGUMENT if the set has no such document.
#[unsafe(no_mangle)]
pub extern "C" fn qs_segments_locate(
    segments: Option<&qs_segments>,
    doc: u32,
    segment: Option<&mut usize>,
    doc_in_segment: Option<&mut u32>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let (place, own) = segments_of(segments)?.locate(doc)?;
        offer(segment, place);
        offer(doc_in_segment, own);
        Ok(())
    })
}

/// The name of the field that `index` holds in some segment, as for a qs_leaf; null if it holds none. The name has
/// `*length` bytes and no NUL after them, and is lent until qs_segments_free.
#[unsafe(no_mangle)]
pub extern "C" fn qs_segments_field(
    segments: Option<&qs_segments>,
    index: Option<&qs_index>,
    length: Option<&mut usize>,
) -> *const c_char {
    let lent =
        |handle: &qs_segments| handle.segments.field_of(&index?.0).map(|name| (name.as_ptr().cast(), name.len()));
    let (name, bytes) = peek(segments, None, lent).unwrap_or((std::ptr::null(), 0));
    offer(length, bytes);
    name
}

/// Frees the handle. Queries and sets made from it go on working.
#[unsafe(no_mangle)]
pub extern "C" fn qs_segments_free(segments: Option<Box<qs_segments>>) {
    free(segments);
}
