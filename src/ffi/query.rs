//! `qs_query`: making one and looking inside it.

use std::ffi::c_char;
use std::fmt::{self, Write};
use std::sync::OnceLock;

use super::arguments::{array, bytes, collect, deliver, optional, optional_mut, required, unknown, utf8};
use super::error::{Outcome, QS_ERROR_MEMORY, failure, qs_error, qs_status};
use super::guard::{call, create, free};
use super::index::{index_of, qs_index};
use crate::{Combination, ErrorKind, Occur, Query};

/// A query, bound to its indices and keeping them alive. It never changes, and any number of threads may run it at
/// once. The host frees it with qs_query_free. A query shares the parts that it was made from, which stay the host's
/// to free, at any time.
///
/// Every query is over a qs_segments. A call that takes an index is short for one on a set of just that index. Combined
/// with a query over a set that has the index as a field, it stands for that field in all the segments. Within one
/// segment, parts may also come from other indices that number their documents alike. With any other parts a
/// constructor fails with QS_ERROR_ARGUMENT. Past a QS_MAX_ limit it fails with QS_ERROR_LIMIT.
pub struct qs_query {
    query: Query,
    /// The handles that `qs_query_leaves` lends, one a leaf.
    leaf_indices: OnceLock<Vec<qs_index>>,
}

/// The part that a clause plays in qs_query_boolean: one of QS_OCCUR_.
pub type qs_occur = u32;

/// qs_occur: must match, and adds to the score.
pub const QS_OCCUR_MUST: qs_occur = 1;
/// qs_occur: adds to the score if it matches.
pub const QS_OCCUR_SHOULD: qs_occur = 2;
/// qs_occur: must not match.
pub const QS_OCCUR_MUST_NOT: qs_occur = 3;
/// qs_occur: must match, and does not score.
pub const QS_OCCUR_FILTER: qs_occur = 4;

/// How qs_query_combine makes one score of its parts: one of QS_COMBINE_.
pub type qs_combination = u32;

/// qs_combination: disjunction-max. The best of the weighted scores, plus the tie-breaker times each of the others.
pub const QS_COMBINE_DIS_MAX: qs_combination = 1;
/// qs_combination: the parts are terms or patterns, of different fields. They score as one term of one field, in which
/// each field stands as many times as its weight.
pub const QS_COMBINE_BM25F: qs_combination = 2;
/// qs_combination: the parts are terms or patterns, of one field. They score as one term, whose count is the weighted
/// sum of theirs. A pattern has the counts and the frequencies of all its terms, so a lone prefix ranks by its
/// occurrences.
pub const QS_COMBINE_SYNONYMS: qs_combination = 3;
/// qs_combination: the greatest weight among the parts that match, whatever they score.
pub const QS_COMBINE_CONSTANT: qs_combination = 4;

/// A term of a query. The query lends it all, until qs_query_free.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_leaf {
    /// The index of the term's field in the first segment that has it, for any call but qs_close. Compare it by
    /// qs_index_same, or name it by qs_segments_field.
    pub index: *const qs_index,
    /// The term, after any analysis.
    pub term: *const c_char,
    /// Bytes in the term.
    pub length: usize,
}

pub(super) fn query_of(query: Option<&qs_query>) -> Outcome<&Query> {
    Ok(&required(query, "query")?.query)
}

pub(super) fn construct(
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
    make: impl FnOnce() -> Outcome<Query>,
) -> qs_status {
    create(out, error, || Ok(qs_query { query: make()?, leaf_indices: OnceLock::new() }))
}

/// Each part, paired by `pair` with whatever goes with its place. Safety: the host's contract for `parts`.
unsafe fn gather<T>(
    parts: *const Option<&qs_query>,
    count: usize,
    pair: impl Fn(usize, Query) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    // SAFETY: the caller's promise.
    let parts = unsafe { array(parts, count, "parts") }?;
    collect(parts.iter().enumerate().map(|(place, &part)| pair(place, required(part, "parts[i]")?.query.clone())))
}

fn known_occur(occur: qs_occur) -> Outcome<Occur> {
    match occur {
        QS_OCCUR_MUST => Ok(Occur::Must),
        QS_OCCUR_SHOULD => Ok(Occur::Should),
        QS_OCCUR_MUST_NOT => Ok(Occur::MustNot),
        QS_OCCUR_FILTER => Ok(Occur::Filter),
        _ => Err(unknown("occurs[i]", occur)),
    }
}

pub(super) fn known_combination(combination: qs_combination, tie_breaker: f32) -> Outcome<Combination> {
    match combination {
        QS_COMBINE_DIS_MAX => Ok(Combination::DisMax(tie_breaker)),
        QS_COMBINE_BM25F => Ok(Combination::Bm25f),
        QS_COMBINE_SYNONYMS => Ok(Combination::Synonyms),
        QS_COMBINE_CONSTANT => Ok(Combination::Constant),
        _ => Err(unknown("combination", combination)),
    }
}

/// Parses UTF-8 text, applying the index's analyser to its words. The syntax (docs/queries.md) is Lucene's classic
/// one with two window operators:
///
/// ```text
/// a b    +a +b -c    a AND (b OR c)    a^2    "a b c"    "a b c"~2    WITHIN/16(a b)    ORDERED/16(a b)
/// pre*    w?r*d    word~1    [a TO b]
/// ```
///
/// Fails with QS_ERROR_SYNTAX, QS_ERROR_LIMIT, or QS_ERROR_MISSING_DETAIL if it needs positions that the index lacks.
/// qs_error_offset points at the byte. For fields, other syntaxes or a timeout there is qs_segments_parse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_parse(
    index: Option<&qs_index>,
    text: *const c_char,
    length: usize,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    construct(out, error, || {
        // SAFETY: the host's contract.
        Ok(Query::parse(index_of(index)?, utf8(unsafe { bytes(text, length, "text") }?, ErrorKind::Syntax)?)?)
    })
}

/// Matches the documents with a term, which is taken as it is. An unknown term matches nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_term(
    index: Option<&qs_index>,
    term: *const c_char,
    length: usize,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || Ok(Query::term(index_of(index)?, unsafe { bytes(term, length, "term") }?)?))
}

/// Matches the documents with any term that starts with these bytes. Each scores 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_prefix(
    index: Option<&qs_index>,
    prefix: *const c_char,
    length: usize,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || Ok(Query::prefix(index_of(index)?, unsafe { bytes(prefix, length, "prefix") }?)?))
}

/// Matches every document. Each scores 1.
#[unsafe(no_mangle)]
pub extern "C" fn qs_query_all(
    index: Option<&qs_index>,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    construct(out, error, || Ok(Query::all(index_of(index)?)?))
}

/// Multiplies a query's scores. Fails with QS_ERROR_ARGUMENT if `boost` is negative or not finite.
#[unsafe(no_mangle)]
pub extern "C" fn qs_query_boost(
    query: Option<&qs_query>,
    boost: f32,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    construct(out, error, || Ok(Query::boost(query_of(query)?, boost)?))
}

/// Combines `count` parts, at least one, each in the role `occurs[i]`. At least `minimum_should_match` of the
/// QS_OCCUR_SHOULD parts must match, and at least one if no part is QS_OCCUR_MUST or QS_OCCUR_FILTER. The score is the
/// sum of the parts that score.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_boolean(
    parts: *const Option<&qs_query>,
    occurs: *const qs_occur,
    count: usize,
    minimum_should_match: u32,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || unsafe {
        let occurs = array(occurs, count, "occurs")?;
        let clauses = gather(parts, count, |place, part| Ok((known_occur(occurs[place])?, part)))?;
        Ok(Query::boolean(&clauses, minimum_should_match)?)
    })
}

/// Matches the documents that any of `count` parts does, at least one, and scores them by `combination`. A weight is
/// like a boost, but for BM25F and synonyms it is from 1e-6 to 1e6; null `weights` are all 1. `tie_breaker`, from 0 to
/// 1, is for QS_COMBINE_DIS_MAX. Fails with QS_ERROR_ARGUMENT for parts or numbers that the combination cannot take.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_combine(
    parts: *const Option<&qs_query>,
    weights: *const f32,
    count: usize,
    combination: qs_combination,
    tie_breaker: f32,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || unsafe {
        let weights = optional(weights, count, "weights")?;
        let parts = gather(parts, count, |place, part| Ok((part, weights.map_or(1.0, |weights| weights[place]))))?;
        Ok(Query::combine(&parts, known_combination(combination, tie_breaker)?)?)
    })
}

/// Matches where part i stands `offsets[i]` places after the phrase's start, give or take `slop`: the parts' positions
/// less their offsets differ by at most that. Offsets may leave holes or repeat; null puts the
/// parts in a row. A part is a term, a pattern, a Boolean of QS_OCCUR_SHOULD alternatives, or, if `slop` is 0, a phrase
/// or a window, which pushes the later parts along.
/// Fails with QS_ERROR_ARGUMENT for any other part, and with QS_ERROR_MISSING_DETAIL without positions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_phrase(
    parts: *const Option<&qs_query>,
    offsets: *const u32,
    count: usize,
    slop: u32,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || unsafe {
        let offsets = optional(offsets, count, "offsets")?;
        let offset = |place: usize| offsets.map_or(place as u32, |offsets| offsets[place]);
        Ok(Query::phrase(&gather(parts, count, |place, part| Ok((part, offset(place))))?, slop)?)
    })
}

/// Matches where all the parts lie, in any order, in a window of `width` positions: last - first + 1 <= `width`.
/// A repeated term needs an occurrence of its own each time. Parts and failures are as for an exact phrase.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_within(
    parts: *const Option<&qs_query>,
    count: usize,
    width: u32,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || Ok(Query::within(&unsafe { gather(parts, count, |_, part| Ok(part)) }?, width)?))
}

/// As qs_query_within, but each part must start after the one before it ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_ordered(
    parts: *const Option<&qs_query>,
    count: usize,
    width: u32,
    out: Option<&mut *mut qs_query>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    construct(out, error, || Ok(Query::ordered(&unsafe { gather(parts, count, |_, part| Ok(part)) }?, width)?))
}

/// Lists the query's distinct terms in the order of their first appearance; a pattern is not a term. `leaves` is a size
/// query, answered in `*count`. Fails with QS_ERROR_BUFFER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_leaves(
    query: Option<&qs_query>,
    leaves: *mut qs_leaf,
    capacity: usize,
    count: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let handle = required(query, "query")?;
        handle.query.ensure_room_for_leaves()?;
        let terms = handle.query.terms();
        let indices = handle.leaf_indices.get_or_init(|| terms.iter().map(|term| qs_index(term.0.clone())).collect());
        let leaf = |(&(_, term), index): (&(_, &[u8]), &qs_index)| {
            Ok(qs_leaf { index, term: term.as_ptr().cast(), length: term.len() })
        };
        let found = collect(terms.iter().zip(indices).map(leaf))?;
        // SAFETY: the host's contract.
        deliver(&found, unsafe { optional_mut(leaves, capacity, "leaves") }?, required(count, "count")?, "leaves")
    })
}

/// Writes the query as UTF-8 for people to read, with no NUL after it. `text` is a size query, answered in `*length`.
/// Fails with QS_ERROR_BUFFER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_query_format(
    query: Option<&qs_query>,
    text: *mut c_char,
    capacity: usize,
    length: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let buffer = unsafe { optional_mut(text.cast(), capacity, "text") }?;
        let mut formatted = Text(Vec::new());
        write!(formatted, "{}", query_of(query)?)
            .map_err(|_| failure(QS_ERROR_MEMORY, "out of memory for the text"))?;
        deliver(&formatted.0, buffer, required(length, "length")?, "text")
    })
}

/// A string that fails to grow where a `String` would abort.
struct Text(Vec<u8>);

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.try_reserve(text.len()).map(|()| self.0.extend(text.as_bytes())).or(Err(fmt::Error))
    }
}

/// Frees the handle. Queries and match cursors made from it go on working.
#[unsafe(no_mangle)]
pub extern "C" fn qs_query_free(query: Option<Box<qs_query>>) {
    free(query);
}
