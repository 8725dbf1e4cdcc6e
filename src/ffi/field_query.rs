//! Making a query by the names of fields, from text or from a pattern.

use std::ffi::{c_char, c_void};
use std::ops::Bound;
use std::sync::Arc;

use super::arguments::{array, bytes, check_flags, check_not_null, collect, copied, pieces, unknown, utf8};
use super::cancel::{deadline, qs_cancel};
use super::error::{Outcome, invalid, qs_error, qs_status};
use super::query::{QS_COMBINE_DIS_MAX, construct, known_combination, qs_combination, qs_query};
use super::segments::{field_name, qs_segments, segments_of};
use super::sized::{self, Growing};
use super::tokens::{HostTokeniser, qs_tokenise_fn};
use crate::memory::ensure_room;
use crate::{ErrorKind, Pattern, QueryOptions, Syntax};

/// A field in which the words of query text are searched if they name none.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_default_field {
    /// UTF-8.
    pub name: *const c_char,
    /// Bytes in the name.
    pub name_length: usize,
    /// As in qs_query_combine. It has no default: 1 leaves scores as they are.
    pub weight: f32,
}

/// qs_query_options.flags: a space between two words means AND, not OR.
pub const QS_QUERY_ALL_WORDS: u32 = 1;

/// How query text is read: one of QS_SYNTAX_.
pub type qs_syntax = u32;

/// qs_syntax: with all its operators. Anything malformed is QS_ERROR_SYNTAX.
pub const QS_SYNTAX_STRICT: qs_syntax = 1;
/// qs_syntax: with its well-formed operators, and the rest as words. Any bytes within the limits are accepted.
pub const QS_SYNTAX_LENIENT: qs_syntax = 2;
/// qs_syntax: as words alone; only typographic quotes make a phrase. Any bytes within the limits are accepted.
pub const QS_SYNTAX_WORDS: qs_syntax = 3;

/// How to make a query.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_query_options {
    /// sizeof(qs_query_options).
    pub size: u32,
    /// 0 or QS_QUERY_ALL_WORDS.
    pub flags: u32,
    /// Default: QS_SYNTAX_STRICT.
    pub syntax: qs_syntax,
    /// How several default fields give one score. Default: QS_COMBINE_DIS_MAX. QS_COMBINE_BM25F applies to words of one
    /// term, and the best field counts for the rest. QS_COMBINE_SYNONYMS is refused.
    pub combination: qs_combination,
    /// For QS_COMBINE_DIS_MAX, as in qs_query_combine.
    pub tie_breaker: f32,
    /// The default fields. Default: all, each with weight 1.
    pub fields: *const qs_default_field,
    /// How many there are.
    pub field_count: usize,
    /// Unless null, replaces the analysers of the fields.
    pub tokenise: qs_tokenise_fn,
    /// Passed to `tokenise`, during the call.
    pub tokenise_context: *mut c_void,
    /// Unless null, stops the call when set.
    pub cancel: *const qs_cancel,
    /// Unless 0, the call ends with QS_ERROR_CANCELLED once this many nanoseconds have passed.
    pub timeout_nanos: u64,
}

// SAFETY: numbers, raw pointers and a nullable function pointer, size first.
unsafe impl Growing for qs_query_options {
    const NAME: &str = "qs_query_options";
}

/// Which documents a pattern finds: one of QS_PATTERN_.
pub type qs_pattern_kind = u32;

/// qs_pattern_kind: every document. It needs no field and no term.
pub const QS_PATTERN_ALL: qs_pattern_kind = 1;
/// qs_pattern_kind: those with the term. It and QS_PATTERN_FUZZY score by counts. The others score 1,
/// unless qs_query_combine takes them as synonyms or for BM25F.
pub const QS_PATTERN_TERM: qs_pattern_kind = 2;
/// qs_pattern_kind: those with a term that starts with these bytes.
pub const QS_PATTERN_PREFIX: qs_pattern_kind = 3;
/// qs_pattern_kind: those with a term of this form, where ? stands for one UTF-8 character, * for any number, and a
/// backslash makes the next byte ordinary.
pub const QS_PATTERN_WILDCARD: qs_pattern_kind = 4;
/// qs_pattern_kind: those with a term at most `edits` from this UTF-8 word. An edit inserts, deletes or replaces a
/// character, or swaps two neighbours.
pub const QS_PATTERN_FUZZY: qs_pattern_kind = 5;
/// qs_pattern_kind: those with a term from the first of two to the last, in the order of bytes.
pub const QS_PATTERN_RANGE: qs_pattern_kind = 6;
/// qs_pattern_kind: those with any of the terms.
pub const QS_PATTERN_SET: qs_pattern_kind = 7;
/// qs_pattern_kind: no document. It needs no field and no term.
pub const QS_PATTERN_NONE: qs_pattern_kind = 8;

/// qs_pattern.flags: the first term itself is not in the range.
pub const QS_RANGE_EXCLUDE_FIRST: u32 = 1;
/// qs_pattern.flags: the last term itself is not in the range.
pub const QS_RANGE_EXCLUDE_LAST: u32 = 2;
/// qs_pattern.flags: the range has no end, and its last term is ignored. For no start, give the empty term.
pub const QS_RANGE_ENDLESS: u32 = 4;

/// Terms to look for in a field. They are taken as they are, without the analyser.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_pattern {
    /// sizeof(qs_pattern).
    pub size: u32,
    /// Any of QS_RANGE_.
    pub flags: u32,
    /// It has no default.
    pub kind: qs_pattern_kind,
    /// For QS_PATTERN_FUZZY: up to 2.
    pub edits: u32,
    /// The name of the field.
    pub field: *const c_char,
    /// Bytes in the name.
    pub field_length: usize,
    /// The term; for a range or a set, the terms end to end.
    pub terms: *const c_char,
    /// Bytes at `terms`.
    pub terms_length: usize,
    /// For a range or a set, the bytes in each term.
    pub lengths: *const u32,
    /// For a range 2, and for a set the number of terms.
    pub count: usize,
}

// SAFETY: numbers and raw pointers, size first.
unsafe impl Growing for qs_pattern {
    const NAME: &str = "qs_pattern";
}

/// Safety: the host's contract for `options`.
unsafe fn query_options(options: *const qs_query_options) -> Outcome<QueryOptions> {
    // SAFETY: the caller's promise, which covers the pointers in the struct.
    unsafe {
        let host = sized::read(options)?;
        check_flags(host.flags, QS_QUERY_ALL_WORDS)?;
        let fields = array(host.fields, host.field_count, "fields")?;
        ensure_room(fields.iter().fold(0, |bytes, field| field.name_length.saturating_add(64).saturating_add(bytes)))?;
        let named = |field: &qs_default_field| Ok((field_name(field.name, field.name_length)?.into(), field.weight));
        let combination = if host.combination == 0 { QS_COMBINE_DIS_MAX } else { host.combination };
        Ok(QueryOptions {
            syntax: match host.syntax {
                0 | QS_SYNTAX_STRICT => Syntax::Strict,
                QS_SYNTAX_LENIENT => Syntax::Lenient,
                QS_SYNTAX_WORDS => Syntax::Words,
                other => return Err(unknown("syntax", other)),
            },
            all_words: host.flags & QS_QUERY_ALL_WORDS != 0,
            fields: collect(fields.iter().map(named))?,
            combination: known_combination(combination, host.tie_breaker)?,
            tokeniser: host.tokenise.map(|_| Arc::new(HostTokeniser(host.tokenise, host.tokenise_context)) as _),
            cancel: host.cancel.as_ref().map(|cancel| cancel.0.clone()),
            deadline: deadline(host.timeout_nanos),
        })
    }
}

impl qs_pattern {
    /// Safety: the host's contract for its pointers.
    unsafe fn convert(self) -> Outcome<Pattern> {
        let Self { flags, kind, edits, terms, terms_length, lengths, count, .. } = self;
        check_flags(flags, QS_RANGE_EXCLUDE_FIRST | QS_RANGE_EXCLUDE_LAST | QS_RANGE_ENDLESS)?;
        // SAFETY: the caller's promise.
        let term = unsafe { bytes(terms, terms_length, "terms") }?;
        let several = || {
            // SAFETY: the caller's promise.
            let pieces = unsafe { pieces(terms, terms_length, lengths, count, "terms") }?;
            ensure_room(terms_length + count * 2 * size_of::<Vec<u8>>())?;
            collect(pieces.into_iter().map(copied))
        };
        Ok(match kind {
            QS_PATTERN_ALL => Pattern::All,
            QS_PATTERN_NONE => Pattern::None,
            QS_PATTERN_TERM => Pattern::Term(copied(term)?),
            QS_PATTERN_PREFIX => Pattern::Prefix(copied(term)?),
            QS_PATTERN_WILDCARD => Pattern::Wildcard(copied(term)?),
            QS_PATTERN_FUZZY => Pattern::Fuzzy(utf8(term, ErrorKind::InvalidArgument)?.into(), edits),
            QS_PATTERN_RANGE => {
                let [first, last] =
                    several()?.try_into().map_err(|_| invalid(format!("a range has 2 terms, not {count}")))?;
                let end = |term, flag| if flags & flag != 0 { Bound::Excluded(term) } else { Bound::Included(term) };
                let last =
                    if flags & QS_RANGE_ENDLESS != 0 { Bound::Unbounded } else { end(last, QS_RANGE_EXCLUDE_LAST) };
                Pattern::Range(end(first, QS_RANGE_EXCLUDE_FIRST), last)
            }
            QS_PATTERN_SET => Pattern::Set(several()?),
            _ => return Err(unknown("kind", kind)),
        })
    }
}

/// As qs_query_parse, over a set of segments, where the text may also name fields: `title:a`, `title:(a b)`. An unknown
/// field is QS_ERROR_SYNTAX in the text, and QS_ERROR_ARGUMENT in the options. It can also fail with
/// QS_ERROR_CANCELLED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_segments_parse(
    segments: Option<&qs_segments>,
    text: *const c_char,
    length: usize,
    options: *const qs_query_options,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || unsafe {
        let (text, options) = (bytes(text, length, "text")?, query_options(options)?);
        let text = match options.syntax {
            Syntax::Strict => utf8(text, ErrorKind::Syntax)?.into(),
            _ => String::from_utf8_lossy(text),
        };
        Ok(segments_of(segments)?.parse(&text, &options)?)
    })
}

/// Matches the documents that a pattern finds in a field. Of the options, only those that stop it apply. Fails with
/// QS_ERROR_ARGUMENT for an unknown field, with QS_ERROR_LIMIT for a set past QS_MAX_PREFIX_TERMS or a word past
/// QS_MAX_FUZZY_LENGTH, and with QS_ERROR_CANCELLED or QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_segments_select(
    segments: Option<&qs_segments>,
    pattern: *const qs_pattern,
    options: *const qs_query_options,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || unsafe {
        let options = query_options(options)?;
        check_not_null(pattern, "pattern")?;
        let pattern = sized::read(pattern)?;
        let (segments, field) = (segments_of(segments)?, field_name(pattern.field, pattern.field_length)?);
        Ok(segments.select(field, pattern.convert()?, &options)?)
    })
}
