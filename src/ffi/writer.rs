//! `qs_writer`.

use std::ffi::c_char;

use super::arguments::{bytes, collect, nullable, offer, pieces, required, utf8};
use super::build::{build_options, qs_build_options};
use super::error::{qs_error, qs_status};
use super::guard::{Unfinished, call, create, free};
use super::tokens::qs_tokens;
use crate::{ErrorKind, Writer};

/// The positions that are left empty between two values of a document.
pub const QS_VALUE_GAP: u32 = 100;
const _: () = assert!(QS_VALUE_GAP == crate::VALUE_GAP);

/// Builds an index from documents, which it numbers from 0. One thread at a time may use it, and the host frees it with
/// qs_writer_free. A document that is refused (QS_ERROR_ARGUMENT, QS_ERROR_LIMIT) leaves it as it was. Any call can
/// also fail with QS_ERROR_IO or QS_ERROR_CANCELLED, which end the build.
pub struct qs_writer(Unfinished<Writer>);

/// Starts an index at `path`, or through `options->write` if `path` is null. An index that is already at the path stays
/// whole until qs_writer_finish replaces it in one step. Fails with QS_ERROR_IO if the folder cannot be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_writer_new(
    path: *const c_char,
    options: *const qs_build_options,
    out: Option<&mut *mut qs_writer>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    create(out, error, || {
        // SAFETY: the host's contract.
        let (output, options) = unsafe { build_options(path, options) }?;
        Ok(qs_writer(Unfinished::new(Writer::new(output, &options)?)))
    })
}

/// Adds a document of UTF-8 text, through the analyser. A null or empty `name` is no name. `doc`, which may be null,
/// gets its id. Fails with QS_ERROR_ARGUMENT if the text is not UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_writer_add_text(
    writer: Option<&mut qs_writer>,
    text: *const c_char,
    length: usize,
    name: *const c_char,
    name_length: usize,
    doc: Option<&mut u32>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let (text, name) = unsafe { (bytes(text, length, "text")?, nullable(name.cast(), name_length, "name")?) };
        let text = utf8(text, ErrorKind::InvalidArgument)?;
        offer(doc, required(writer, "writer")?.0.with(|writer| writer.add_text(text, name))?);
        Ok(())
    })
}

/// As qs_writer_add_text, for a document of `count` values that no phrase or window spans. They lie end to end in
/// `text`, and value i takes `lengths[i]` of its `length` bytes. QS_VALUE_GAP positions are left empty between two
/// values that have tokens. Fails with QS_ERROR_ARGUMENT if a value is not UTF-8, or the lengths do not add up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_writer_add_values(
    writer: Option<&mut qs_writer>,
    text: *const c_char,
    length: usize,
    lengths: *const u32,
    count: usize,
    name: *const c_char,
    name_length: usize,
    doc: Option<&mut u32>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let (values, name) =
            unsafe { (pieces(text, length, lengths, count, "text")?, nullable(name.cast(), name_length, "name")?) };
        let values = collect(values.into_iter().map(|value| utf8(value, ErrorKind::InvalidArgument)))?;
        offer(doc, required(writer, "writer")?.0.with(|writer| writer.add_values(&values, name))?);
        Ok(())
    })
}

/// Adds a document of `count` tokens. Their terms lie end to end in `terms`, and term i takes `lengths[i]` of its
/// `terms_length` bytes. `positions` may leave gaps and repeat, but not fall; null stands for 0, 1, 2 and so on. `name`
/// and `doc` are as for qs_writer_add_text.
/// Fails with QS_ERROR_ARGUMENT if positions fall or lengths do not add up, and with QS_ERROR_LIMIT for a long term.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_writer_add_tokens(
    writer: Option<&mut qs_writer>,
    terms: *const c_char,
    terms_length: usize,
    lengths: *const u32,
    positions: *const u32,
    count: usize,
    name: *const c_char,
    name_length: usize,
    doc: Option<&mut u32>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let tokens = qs_tokens { terms, terms_length, lengths, positions, count };
        // SAFETY: the host's contract.
        let (tokens, name) = unsafe { (tokens.unpack()?, nullable(name.cast(), name_length, "name")?) };
        offer(doc, required(writer, "writer")?.0.with(|writer| writer.add_tokens(&tokens, name))?);
        Ok(())
    })
}

/// Writes the index; with a path, it syncs it and renames it into place. Whether it succeeds or fails, all that is left
/// is to free the writer.
#[unsafe(no_mangle)]
pub extern "C" fn qs_writer_finish(writer: Option<&mut qs_writer>, error: Option<&mut *mut qs_error>) -> qs_status {
    call(error, || Ok(required(writer, "writer")?.0.take()?.finish()?))
}

/// Frees the writer. Before qs_writer_finish this abandons the build and leaves no file behind.
#[unsafe(no_mangle)]
pub extern "C" fn qs_writer_free(writer: Option<Box<qs_writer>>) {
    free(writer);
}
