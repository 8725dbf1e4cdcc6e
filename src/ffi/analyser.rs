//! The built-in analysers.

use std::ffi::c_char;

use super::arguments::{bytes, optional_mut, required, too_small, unknown, utf8};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::call;
use crate::{Analyser, ErrorKind};

/// How text becomes terms: one of QS_ANALYSER_. An index records its analyser, and qs_query_parse applies it.
pub type qs_analyser = u32;

/// qs_analyser: for an index of the host's own tokens. Text is split at white space and not changed.
pub const QS_ANALYSER_VERBATIM: qs_analyser = 1;
/// qs_analyser: runs of letters and digits, normalised and lower-cased.
pub const QS_ANALYSER_WORDS: qs_analyser = 2;
/// qs_analyser: the same, then stemmed as English by Porter2.
pub const QS_ANALYSER_STEMMED: qs_analyser = 3;

/// One token of an analysed text.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_token {
    /// Bytes in its term.
    pub length: usize,
    /// Its first byte in the text.
    pub start: usize,
    /// The byte after its last in the text.
    pub end: usize,
}

pub(super) fn known_analyser(analyser: qs_analyser) -> Outcome<Analyser> {
    match analyser {
        QS_ANALYSER_VERBATIM => Ok(Analyser::Verbatim),
        QS_ANALYSER_WORDS => Ok(Analyser::Words),
        QS_ANALYSER_STEMMED => Ok(Analyser::Stemmed),
        _ => Err(unknown("analyser", analyser)),
    }
}

pub(super) fn analyser_number(analyser: Analyser) -> qs_analyser {
    match analyser {
        Analyser::Verbatim => QS_ANALYSER_VERBATIM,
        Analyser::Words => QS_ANALYSER_WORDS,
        Analyser::Stemmed => QS_ANALYSER_STEMMED,
    }
}

/// Splits UTF-8 text as qs_writer_add_text would. Token i has position i, and the terms lie end to end in `terms`.
/// Each of the two buffers is a size query, answered in *terms_length and *count.
/// Fails with QS_ERROR_ARGUMENT if the text is not UTF-8, and with QS_ERROR_BUFFER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_analyser_tokens(
    analyser: qs_analyser,
    text: *const c_char,
    length: usize,
    terms: *mut c_char,
    terms_capacity: usize,
    terms_length: Option<&mut usize>,
    tokens: *mut qs_token,
    capacity: usize,
    count: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let (text, mut terms, mut tokens) = unsafe {
            (
                bytes(text, length, "text")?,
                optional_mut(terms.cast::<u8>(), terms_capacity, "terms")?,
                optional_mut(tokens, capacity, "tokens")?,
            )
        };
        let (terms_length, count) = (required(terms_length, "terms_length")?, required(count, "count")?);
        (*terms_length, *count) = (0, 0);
        known_analyser(analyser)?.tokens(utf8(text, ErrorKind::InvalidArgument)?, |term, place| {
            let span = *terms_length..*terms_length + term.len();
            if let Some(room) = terms.as_mut().and_then(|terms| terms.get_mut(span)) {
                room.copy_from_slice(term.as_bytes());
            }
            if let Some(token) = tokens.as_mut().and_then(|tokens| tokens.get_mut(*count)) {
                *token = qs_token { length: term.len(), start: place.start, end: place.end };
            }
            *terms_length += term.len();
            *count += 1;
        });
        if terms.is_some() && *terms_length > terms_capacity {
            return Err(too_small("terms", terms_capacity, *terms_length));
        }
        if tokens.is_some() && *count > capacity {
            return Err(too_small("tokens", capacity, *count));
        }
        Ok(())
    })
}
