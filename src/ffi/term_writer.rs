//! `qs_term_writer`.

use std::ffi::c_char;

use super::arguments::{array, bytes, optional, required};
use super::build::{build_options, qs_build_options};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::{Unfinished, call, create, free};
use crate::TermWriter;

/// Builds an index from lists, for a host that has already inverted its data. It writes and fails as a qs_writer does.
/// One thread at a time may use it, and the host frees it with qs_term_writer_free.
pub struct qs_term_writer(Unfinished<TermWriter>);

fn with(writer: Option<&mut qs_term_writer>, work: impl FnOnce(&mut TermWriter) -> crate::Result<()>) -> Outcome {
    required(writer, "writer")?.0.with(work)
}

/// As qs_writer_new, for an index of `documents` documents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_term_writer_new(
    path: *const c_char,
    documents: u32,
    options: *const qs_build_options,
    out: Option<&mut *mut qs_term_writer>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    create(out, error, || {
        // SAFETY: the host's contract.
        let (output, options) = unsafe { build_options(path, options) }?;
        Ok(qs_term_writer(Unfinished::new(TermWriter::new(output, documents, &options)?)))
    })
}

/// Sets the lengths of `count` documents from `first_doc` on, at any time before the finish. If it is never called,
/// each length is the sum of the document's counts. Fails with QS_ERROR_ARGUMENT for a document outside the index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_term_writer_set_lengths(
    writer: Option<&mut qs_term_writer>,
    first_doc: u32,
    lengths: *const u32,
    count: usize,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let lengths = unsafe { array(lengths, count, "lengths") }?;
        with(writer, |writer| writer.set_lengths(first_doc, lengths))
    })
}

/// Names the next document, from 0 on. An empty name is no name. Fails with QS_ERROR_ARGUMENT past the last document.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_term_writer_add_name(
    writer: Option<&mut qs_term_writer>,
    name: *const c_char,
    length: usize,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe { bytes(name, length, "name") }.and_then(|name| with(writer, |writer| writer.add_name(name))))
}

/// Ends the current term's list and begins another. Terms may come in any order, each once; one that gets no postings
/// is dropped. Fails with QS_ERROR_LIMIT for a long term. A term given twice fails with QS_ERROR_ARGUMENT, here or at
/// the finish.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_term_writer_begin_term(
    writer: Option<&mut qs_term_writer>,
    term: *const c_char,
    length: usize,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let term = unsafe { bytes(term, length, "term") }?;
        with(writer, |writer| writer.begin_term(term))
    })
}

/// Adds `count` postings to the current term, in any number of calls. `docs` rise, `counts` holds their counts, and
/// `positions` their positions end to end; those that the detail does not need may be null.
/// Fails with QS_ERROR_ARGUMENT if the values are out of order or do not add up, or if no term has begun.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_term_writer_add_postings(
    writer: Option<&mut qs_term_writer>,
    docs: *const u32,
    counts: *const u32,
    count: usize,
    positions: *const u32,
    position_count: usize,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe {
        let (docs, counts) = (array(docs, count, "docs")?, optional(counts, count, "counts")?.unwrap_or_default());
        let positions = array(positions, position_count, "positions")?;
        with(writer, |writer| writer.add_postings(docs, counts, positions))
    })
}

/// As qs_writer_finish.
#[unsafe(no_mangle)]
pub extern "C" fn qs_term_writer_finish(
    writer: Option<&mut qs_term_writer>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || Ok(required(writer, "writer")?.0.take()?.finish()?))
}

/// As qs_writer_free.
#[unsafe(no_mangle)]
pub extern "C" fn qs_term_writer_free(writer: Option<Box<qs_term_writer>>) {
    free(writer);
}
