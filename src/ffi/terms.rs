//! `qs_terms`.

use std::ffi::c_char;

use super::arguments::{self, array_mut, optional_mut, required, too_small};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::{call, create, free};
use super::index::{index_of, qs_index};
use super::library::QS_NO_ORDINAL;
use super::sized::{Growing, Report};
use crate::{Index, Terms};

/// A cursor over an index's terms, in the order of their bytes. One thread at a time may use it. It keeps its index
/// alive, and the host frees it with qs_terms_free.
pub struct qs_terms {
    cursor: Terms,
    index: Index,
}

/// The term that a qs_terms cursor is on. Past the last term, `ordinal` is QS_NO_ORDINAL and the rest is 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_term {
    /// sizeof(qs_term), set by the host.
    pub size: u32,
    /// The term's frequency.
    pub frequency: u32,
    /// The term's occurrency.
    pub occurrency: u64,
    /// The term's ordinal.
    pub ordinal: u64,
    /// Valid until the cursor moves or is freed.
    pub bytes: *const c_char,
    /// Bytes in the term.
    pub length: usize,
}

// SAFETY: integers and a raw pointer, size first.
unsafe impl Growing for qs_term {
    const NAME: &str = "qs_term";
}

impl qs_terms {
    /// Safety: the host's contract for `term`.
    unsafe fn move_and_report(
        terms: Option<&mut Self>,
        term: *mut qs_term,
        step: impl FnOnce(&mut Terms) -> crate::Result<Option<&[u8]>>,
    ) -> Outcome {
        let cursor = &mut required(terms, "terms")?.cursor;
        // SAFETY: the caller's promise.
        let report = unsafe { Report::new(term, "term") }?;
        let mut term = qs_term {
            size: 0,
            frequency: 0,
            occurrency: 0,
            ordinal: QS_NO_ORDINAL,
            bytes: std::ptr::null(),
            length: 0,
        };
        if let Some(found) = step(cursor)? {
            (term.bytes, term.length) = (found.as_ptr().cast(), found.len());
            (term.frequency, term.occurrency) = (cursor.frequency()?, cursor.occurrency()?);
            term.ordinal = cursor.ordinal().unwrap_or(QS_NO_ORDINAL);
        }
        report.fill(term)
    }

    fn step_back(&mut self) -> Outcome {
        match self.cursor.ordinal().and_then(|ordinal| ordinal.checked_sub(1)) {
            Some(previous) => drop(self.cursor.seek_ordinal(previous)?),
            None => self.cursor = self.index.terms(),
        }
        Ok(())
    }
}

/// Makes a cursor that stands before the first term. Each of its moves can fail with QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub extern "C" fn qs_terms_open(
    index: Option<&qs_index>,
    out: Option<&mut *mut qs_terms>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    create(out, error, || index_of(index).map(|index| qs_terms { cursor: index.terms(), index: index.clone() }))
}

/// Moves to the next term and reports it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_terms_next(
    terms: Option<&mut qs_terms>,
    term: *mut qs_term,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe { qs_terms::move_and_report(terms, term, Terms::next_term) })
}

/// Moves, in either direction, to the first term at or after `target`, and reports it. `target` must not be bytes that
/// this cursor lent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_terms_seek(
    terms: Option<&mut qs_terms>,
    target: *const c_char,
    length: usize,
    term: *mut qs_term,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe {
        let target = arguments::bytes(target, length, "target")?;
        qs_terms::move_and_report(terms, term, |cursor| cursor.seek(target))
    })
}

/// Moves, in either direction, to the term with this ordinal, or past the last term, and reports it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_terms_seek_at(
    terms: Option<&mut qs_terms>,
    ordinal: u64,
    term: *mut qs_term,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe { qs_terms::move_and_report(terms, term, |cursor| cursor.seek_ordinal(ordinal)) })
}

/// Reads up to `capacity` terms after the current one, as many as fit end to end in `bytes`, and leaves the cursor on
/// the last. `*found` is their number; 0 means the end. `frequencies` and `occurrencies` may be null.
/// Fails with QS_ERROR_BUFFER, without moving, if the first does not fit; QS_MAX_TERM_LENGTH bytes always do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_terms_read(
    terms: Option<&mut qs_terms>,
    bytes: *mut c_char,
    bytes_capacity: usize,
    lengths: *mut u32,
    frequencies: *mut u32,
    occurrencies: *mut u64,
    capacity: usize,
    found: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let (terms, found) = (required(terms, "terms")?, required(found, "found")?);
        // SAFETY: the host's contract.
        let (mut room, lengths, mut frequencies, mut occurrencies) = unsafe {
            (
                array_mut(bytes.cast::<u8>(), bytes_capacity, "bytes")?,
                array_mut(lengths, capacity, "lengths")?,
                optional_mut(frequencies, capacity, "frequencies")?,
                optional_mut(occurrencies, capacity, "occurrencies")?,
            )
        };
        *found = 0;
        while *found < capacity
            && let Some(term) = terms.cursor.next_term()?
        {
            let length = term.len();
            let Some(place) = room.split_off_mut(..length) else {
                terms.step_back()?;
                return if *found == 0 { Err(too_small("bytes", bytes_capacity, length)) } else { Ok(()) };
            };
            place.copy_from_slice(term);
            lengths[*found] = length as u32;
            if let Some(frequencies) = &mut frequencies {
                frequencies[*found] = terms.cursor.frequency()?;
            }
            if let Some(occurrencies) = &mut occurrencies {
                occurrencies[*found] = terms.cursor.occurrency()?;
            }
            *found += 1;
        }
        Ok(())
    })
}

/// Frees the cursor.
#[unsafe(no_mangle)]
pub extern "C" fn qs_terms_free(terms: Option<Box<qs_terms>>) {
    free(terms);
}
