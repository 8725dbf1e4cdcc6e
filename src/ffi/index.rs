//! `qs_index`: what an open index can tell.

use std::ffi::{c_char, c_void};

use super::analyser::{analyser_number, qs_analyser};
use super::arguments::{array, array_mut, bytes, required};
use super::codec::{detail_number, qs_detail};
use super::error::{Outcome, invalid, qs_error, qs_status};
use super::guard::call;
use super::library::QS_NO_ORDINAL;
use super::sized::{Growing, Report};
use crate::Index;

/// An open index. It never changes, and any number of threads may use it at once, without locks. The host closes it
/// with qs_close.
pub struct qs_index(pub(super) Index);

pub(super) fn index_of(index: Option<&qs_index>) -> Outcome<&Index> {
    Ok(&required(index, "index")?.0)
}

/// What qs_index_describe reports.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_index_stats {
    /// sizeof(qs_index_stats), set by the host.
    pub size: u32,
    /// The version of the file's format.
    pub format_version: u32,
    /// What the lists hold.
    pub detail: qs_detail,
    /// What qs_query_parse applies to words.
    pub analyser: qs_analyser,
    /// As in qs_build_options.
    pub quantum: u32,
    /// As in qs_build_options; 0 for QS_BUILD_COMPACT.
    pub bitmap_density: u32,
    /// 1 if documents have names, else 0.
    pub has_names: u32,
    /// Sections of the file, for qs_index_section.
    pub sections: u32,
    /// Documents; their ids are below this.
    pub documents: u32,
    /// Documents whose length is not 0: the N of BM25.
    pub documents_with_tokens: u32,
    /// The sum of the documents' lengths.
    pub total_length: u64,
    /// Terms; their ordinals are below this.
    pub terms: u64,
    /// The sum of the terms' frequencies.
    pub postings: u64,
    /// The sum of the terms' occurrencies.
    pub occurrences: u64,
    /// Bytes of a file that the library has mapped.
    pub mapped_bytes: u64,
    /// Bytes of the heap that the index holds.
    pub heap_bytes: u64,
    /// As in qs_build_options; valid until this index handle is closed.
    pub host_data: *const c_void,
    /// Bytes at `host_data`.
    pub host_data_length: usize,
    /// As in qs_build_options.
    pub pairs: usize,
}

// SAFETY: integers and a raw pointer, size first.
unsafe impl Growing for qs_index_stats {
    const NAME: &str = "qs_index_stats";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, pairs);
}

/// The room that one term's list takes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_list_sizes {
    /// sizeof(qs_list_sizes), set by the host.
    pub size: u32,
    /// 1 if the documents are a ranked bitmap, 0 if they are an Elias-Fano sequence.
    pub is_bitmap: u32,
    /// Bits of document pointers.
    pub pointer_bits: u64,
    /// Bits of counts.
    pub count_bits: u64,
    /// Bits of positions.
    pub position_bits: u64,
    /// Bits of score bounds.
    pub bound_bits: u64,
}

// SAFETY: integers only, size first.
unsafe impl Growing for qs_list_sizes {
    const NAME: &str = "qs_list_sizes";
}

/// Reads the whole index and checks its checksums and its structure.
/// Fails with QS_ERROR_DAMAGED, naming the section, if any byte has changed.
#[unsafe(no_mangle)]
pub extern "C" fn qs_index_verify(index: Option<&qs_index>, error: Option<&mut *mut qs_error>) -> qs_status {
    call(error, || Ok(index_of(index)?.verify()?))
}

/// Whether two handles stand for the same opening of an index, as a qs_leaf's does for the one it was made from.
#[unsafe(no_mangle)]
pub extern "C" fn qs_index_same(index: Option<&qs_index>, other: Option<&qs_index>) -> bool {
    index.zip(other).is_some_and(|(index, other)| index.0.same_as(&other.0))
}

/// Reports the index's settings, totals and use of memory, in constant time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_index_describe(
    index: Option<&qs_index>,
    stats: *mut qs_index_stats,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let index = index_of(index)?;
        // SAFETY: the host's contract.
        unsafe { Report::new(stats, "stats") }?.fill(qs_index_stats {
            size: 0,
            format_version: index.format_version(),
            detail: detail_number(index.detail()),
            analyser: analyser_number(index.analyser()),
            quantum: index.quantum(),
            bitmap_density: index.bitmap_density(),
            has_names: index.has_names().into(),
            sections: index.sections().len() as u32,
            documents: index.documents(),
            documents_with_tokens: index.documents_with_tokens(),
            total_length: index.total_length(),
            terms: index.term_count(),
            postings: index.posting_count(),
            occurrences: index.occurrence_count(),
            mapped_bytes: index.memory().mapped,
            heap_bytes: index.memory().heap,
            host_data: index.host_data().as_ptr().cast(),
            host_data_length: index.host_data().len(),
            pairs: index.pairs() as usize,
        })
    })
}

/// The name (static, `*length` bytes, no NUL) and the size in bytes of a section of the file.
/// Fails with QS_ERROR_ARGUMENT unless `section` is below qs_index_stats.sections.
#[unsafe(no_mangle)]
pub extern "C" fn qs_index_section(
    index: Option<&qs_index>,
    section: u32,
    name: Option<&mut *const c_char>,
    length: Option<&mut usize>,
    bytes: Option<&mut u64>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let sections = index_of(index)?.sections();
        let (name, length, bytes) = (required(name, "name")?, required(length, "length")?, required(bytes, "bytes")?);
        let found = sections
            .get(section as usize)
            .ok_or_else(|| invalid(format!("there is no section {section}: the index has {}", sections.len())))?;
        (*name, *length, *bytes) = (found.name.as_ptr().cast(), found.name.len(), found.bytes);
        Ok(())
    })
}

/// Puts the exact length of `docs[i]` in `lengths[i]`, for `count` documents in any order; rising is fastest.
/// Fails with QS_ERROR_ARGUMENT for a document outside the index, and with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_index_lengths(
    index: Option<&qs_index>,
    docs: *const u32,
    count: usize,
    lengths: *mut u32,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let index = index_of(index)?;
        // SAFETY: the host's contract.
        let (docs, lengths) = unsafe { (array(docs, count, "docs")?, array_mut(lengths, count, "lengths")?) };
        Ok(index.lengths(docs, lengths)?)
    })
}

/// A document's name: `*length` bytes, valid until this index handle is closed. Null and 0 if it has none.
/// Fails with QS_ERROR_ARGUMENT for a document outside the index, and with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub extern "C" fn qs_index_name(
    index: Option<&qs_index>,
    doc: u32,
    name: Option<&mut *const c_char>,
    length: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let found = index_of(index)?.name(doc)?;
        (*required(name, "name")?, *required(length, "length")?) =
            found.map_or((std::ptr::null(), 0), |found| (found.as_ptr().cast(), found.len()));
        Ok(())
    })
}

/// A term's ordinal, or QS_NO_ORDINAL if the index lacks the term. Fails with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_index_ordinal(
    index: Option<&qs_index>,
    term: *const c_char,
    length: usize,
    ordinal: Option<&mut u64>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let found = index_of(index)?.ordinal(unsafe { bytes(term, length, "term") }?)?;
        *required(ordinal, "ordinal")? = found.unwrap_or(QS_NO_ORDINAL);
        Ok(())
    })
}

/// Reports the room that a term's list takes.
/// Fails with QS_ERROR_ARGUMENT for an ordinal outside the index, and with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_index_list_sizes(
    index: Option<&qs_index>,
    ordinal: u64,
    sizes: *mut qs_list_sizes,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let found = index_of(index)?.list_sizes(ordinal)?;
        // SAFETY: the host's contract.
        unsafe { Report::new(sizes, "sizes") }?.fill(qs_list_sizes {
            size: 0,
            is_bitmap: found.bitmap.into(),
            pointer_bits: found.pointer_bits,
            count_bits: found.count_bits,
            position_bits: found.position_bits,
            bound_bits: found.bound_bits,
        })
    })
}
