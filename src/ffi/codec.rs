//! How lists are encoded, and encoding one alone.

use std::ffi::c_void;

use super::arguments::{array, check_flags, deliver, optional, optional_mut, required, unknown};
use super::error::{Outcome, invalid, qs_error, qs_status};
use super::guard::call;
use super::sized::{self, Growing};
use crate::{Detail, ListOptions, encode_list};

/// What a list holds: one of QS_DETAIL_.
pub type qs_detail = u32;

/// qs_detail: documents alone.
pub const QS_DETAIL_DOCUMENTS: qs_detail = 1;
/// qs_detail: documents and counts.
pub const QS_DETAIL_COUNTS: qs_detail = 2;
/// qs_detail: documents, counts and positions.
pub const QS_DETAIL_POSITIONS: qs_detail = 3;

pub(super) fn detail_of(detail: qs_detail) -> Outcome<Detail> {
    match detail {
        QS_DETAIL_DOCUMENTS => Ok(Detail::Documents),
        QS_DETAIL_COUNTS => Ok(Detail::Counts),
        QS_DETAIL_POSITIONS => Ok(Detail::Positions),
        other => Err(unknown("detail", other)),
    }
}

/// qs_build_options.flags and qs_list_options.flags: use a bitmap only where it is smaller, which saves a little room
/// and slows conjunctions. `bitmap_density` must then be 0.
pub const QS_BUILD_COMPACT: u32 = 1;

/// How qs_postings_encode encodes. The fields mean what they do in qs_build_options.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_list_options {
    /// sizeof(qs_list_options).
    pub size: u32,
    /// 0 or QS_BUILD_COMPACT.
    pub flags: u32,
    /// Default: QS_DETAIL_POSITIONS.
    pub detail: qs_detail,
    /// Default: 256.
    pub quantum: u32,
    /// Default: 16.
    pub bitmap_density: u32,
}

// SAFETY: integers only, size first.
unsafe impl Growing for qs_list_options {
    const NAME: &str = "qs_list_options";
}

impl qs_list_options {
    pub(super) fn convert(self) -> Outcome<ListOptions> {
        check_flags(self.flags, QS_BUILD_COMPACT)?;
        let default = ListOptions::default();
        Ok(ListOptions {
            detail: if self.detail == 0 { default.detail } else { detail_of(self.detail)? },
            quantum: if self.quantum == 0 { default.quantum } else { self.quantum },
            bitmap_density: match (self.flags & QS_BUILD_COMPACT != 0, self.bitmap_density) {
                (false, 0) => default.bitmap_density,
                (true, 1..) => return Err(invalid("QS_BUILD_COMPACT and `bitmap_density` exclude each other")),
                (_, density) => density,
            },
        })
    }
}

pub(super) fn detail_number(detail: Detail) -> qs_detail {
    match detail {
        Detail::Documents => QS_DETAIL_DOCUMENTS,
        Detail::Counts => QS_DETAIL_COUNTS,
        Detail::Positions => QS_DETAIL_POSITIONS,
    }
}

/// Encodes one list, for a host that keeps its own dictionary; qs_postings_open_memory reads it. `docs` holds `count`
/// rising ids below `documents`, `counts` their counts, and `positions` their positions end to end; those that the
/// detail does not need may be null. `lengths`, which may be null, holds each of these documents' length, and tightens
/// the bounds. `buffer` is a size query, answered in `*length`; asking costs as much as encoding.
/// Fails with QS_ERROR_ARGUMENT if the values are out of order or do not add up, and with QS_ERROR_BUFFER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_postings_encode(
    documents: u32,
    docs: *const u32,
    counts: *const u32,
    lengths: *const u32,
    count: usize,
    positions: *const u32,
    position_count: usize,
    options: *const qs_list_options,
    buffer: *mut c_void,
    capacity: usize,
    length: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe {
        let encoded = encode_list(
            documents,
            array(docs, count, "docs")?,
            optional(counts, count, "counts")?.unwrap_or_default(),
            array(positions, position_count, "positions")?,
            optional(lengths, count, "lengths")?,
            &sized::read(options)?.convert()?,
        )?;
        deliver(&encoded, optional_mut(buffer.cast(), capacity, "buffer")?, required(length, "length")?, "buffer")
    })
}
