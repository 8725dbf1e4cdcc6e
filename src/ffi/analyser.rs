//! The built-in analysers.

use std::ffi::c_char;

use super::arguments::{bytes, optional_mut, required, too_small, unknown, utf8};
use super::error::{Outcome, qs_error, qs_status};
use super::guard::call;
use crate::{Analyser, Edition, ErrorKind, Language, UnicodeOptions};

/// How text becomes terms: one of QS_ANALYSER_, and with QS_ANALYSER_UNICODE any settings or-ed in. An index records it
/// all, and qs_query_parse applies it.
pub type qs_analyser = u32;

/// qs_analyser: for an index of the host's own tokens. Text is split at white space and not changed.
pub const QS_ANALYSER_VERBATIM: qs_analyser = 1;
/// qs_analyser: runs of letters and digits, normalised and lower-cased.
pub const QS_ANALYSER_WORDS: qs_analyser = 2;
/// qs_analyser: the same, then stemmed as English by Porter2.
pub const QS_ANALYSER_STEMMED: qs_analyser = 3;
/// qs_analyser: the default, for text as people write it. It folds case, compatibility forms and accents, ignores
/// invisible characters, and makes a term of each emoji and of each letter in a script without spaces (docs/text.md).
pub const QS_ANALYSER_UNICODE: qs_analyser = 4;
/// qs_analyser: QS_ANALYSER_UNICODE as release 1.1 had it, with the same settings. Indices of that release report it.
pub const QS_ANALYSER_UNICODE_1: qs_analyser = 5;
/// A setting of QS_ANALYSER_UNICODE: letters keep their accents and vowel marks.
pub const QS_KEEP_ACCENTS: qs_analyser = 0x100;
/// The bits of the setting of QS_ANALYSER_UNICODE that stems words: at most one of the QS_STEM_ below, which are
/// numbers and not flags.
pub const QS_STEM_MASK: qs_analyser = 0xff0000;
/// Stems words as Arabic.
pub const QS_STEM_ARABIC: qs_analyser = 0x10000;
/// Stems words as Danish.
pub const QS_STEM_DANISH: qs_analyser = 0x20000;
/// Stems words as Dutch.
pub const QS_STEM_DUTCH: qs_analyser = 0x30000;
/// Stems words as English.
pub const QS_STEM_ENGLISH: qs_analyser = 0x40000;
/// Stems words as Finnish.
pub const QS_STEM_FINNISH: qs_analyser = 0x50000;
/// Stems words as French.
pub const QS_STEM_FRENCH: qs_analyser = 0x60000;
/// Stems words as German.
pub const QS_STEM_GERMAN: qs_analyser = 0x70000;
/// Stems words as Greek.
pub const QS_STEM_GREEK: qs_analyser = 0x80000;
/// Stems words as Hungarian.
pub const QS_STEM_HUNGARIAN: qs_analyser = 0x90000;
/// Stems words as Italian.
pub const QS_STEM_ITALIAN: qs_analyser = 0xa0000;
/// Stems words as Norwegian.
pub const QS_STEM_NORWEGIAN: qs_analyser = 0xb0000;
/// Stems words as Portuguese.
pub const QS_STEM_PORTUGUESE: qs_analyser = 0xc0000;
/// Stems words as Romanian.
pub const QS_STEM_ROMANIAN: qs_analyser = 0xd0000;
/// Stems words as Russian.
pub const QS_STEM_RUSSIAN: qs_analyser = 0xe0000;
/// Stems words as Spanish.
pub const QS_STEM_SPANISH: qs_analyser = 0xf0000;
/// Stems words as Swedish.
pub const QS_STEM_SWEDISH: qs_analyser = 0x100000;
/// Stems words as Tamil.
pub const QS_STEM_TAMIL: qs_analyser = 0x110000;
/// Stems words as Turkish.
pub const QS_STEM_TURKISH: qs_analyser = 0x120000;

const STEM_SHIFT: u32 = QS_STEM_MASK.trailing_zeros();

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
    let edition = match (analyser, analyser & !(QS_KEEP_ACCENTS | QS_STEM_MASK)) {
        (QS_ANALYSER_VERBATIM, _) => return Ok(Analyser::Verbatim),
        (QS_ANALYSER_WORDS, _) => return Ok(Analyser::Words),
        (QS_ANALYSER_STEMMED, _) => return Ok(Analyser::Stemmed),
        (_, QS_ANALYSER_UNICODE) => Edition::Second,
        (_, QS_ANALYSER_UNICODE_1) => Edition::First,
        _ => return Err(unknown("analyser", analyser)),
    };
    let stem = Language::numbered(analyser >> STEM_SHIFT).ok_or_else(|| unknown("analyser", analyser))?;
    Ok(Analyser::unicode(UnicodeOptions { keep_accents: analyser & QS_KEEP_ACCENTS != 0, stem, edition }))
}

pub(super) fn analyser_number(analyser: Analyser) -> qs_analyser {
    match (analyser, analyser.unicode_options()) {
        (Analyser::Verbatim, _) => QS_ANALYSER_VERBATIM,
        (Analyser::Stemmed, _) => QS_ANALYSER_STEMMED,
        (_, None) => QS_ANALYSER_WORDS,
        (_, Some(UnicodeOptions { keep_accents, stem, edition })) => {
            let name = if edition == Edition::First { QS_ANALYSER_UNICODE_1 } else { QS_ANALYSER_UNICODE };
            let accents = if keep_accents { QS_KEEP_ACCENTS } else { 0 };
            name | accents | u32::from(Language::number(stem)) << STEM_SHIFT
        }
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
