//! Patterns, which stand for any number of a field's terms.

use std::ops::Bound;

use super::wildcard::Wildcard;
use crate::cancel::Stop;
use crate::error::Result;
use crate::index::{Index, Ordinals};
use crate::text::check_term;

/// Which documents [`Segments::select`](crate::Segments::select) matches. Bytes are taken as they are, without the
/// analyser. A `Term` scores by its counts, and a `Fuzzy` word by its edits and counts. The matches of the others
/// score 1, unless they are [combined](crate::Query::combine) as synonyms or by BM25F. `All` and `None` stand for
/// documents and not for terms, so they cannot be parts of those, or of a phrase or window.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// Every document, whatever the field.
    All,
    /// No document, whatever the field.
    None,
    /// Those that have this term.
    Term(Vec<u8>),
    /// Those that have a term that starts with these bytes.
    Prefix(Vec<u8>),
    /// Those that have a term of this form: `?` stands for one UTF-8 character, `*` for any number, and a backslash
    /// makes the next byte ordinary.
    Wildcard(Vec<u8>),
    /// Those that have a term at most so many edits, up to 2, from this word. An edit inserts, deletes or replaces a
    /// character, or swaps two neighbours. A document with fewer edits always ranks higher.
    Fuzzy(String, u32),
    /// Those that have a term between these, in the order of bytes.
    Range(Bound<Vec<u8>>, Bound<Vec<u8>>),
    /// Those that have any of these terms.
    Set(Vec<Vec<u8>>),
}

/// A pattern made ready for the dictionary of one segment after another.
pub(super) enum Matcher<'a> {
    Prefix(&'a [u8]),
    Wildcard(Wildcard),
    Range(&'a Bound<Vec<u8>>, &'a Bound<Vec<u8>>),
    Set(&'a [Vec<u8>]),
}

impl Pattern {
    /// Bytes with which each of its terms starts, whatever the dictionary holds.
    pub(super) fn start(&self) -> &[u8] {
        match self {
            Self::Prefix(prefix) => prefix,
            Self::Wildcard(form) => form.split(|byte| b"*?\\".contains(byte)).next().unwrap_or_default(),
            _ => &[],
        }
    }

    /// What a copy takes, if it is a set. Any other pattern is no longer than a term or two.
    pub(crate) fn heap_bytes(&self) -> usize {
        let Self::Set(terms) = self else { return 0 };
        terms.iter().map(|term| term.len() + 2 * size_of::<Vec<u8>>()).sum()
    }

    pub(super) fn matcher(&self) -> Result<Matcher<'_>> {
        Ok(match self {
            Self::All => Matcher::Prefix(&[]),
            Self::None => Matcher::Set(&[]),
            Self::Term(term) => Matcher::Set(std::slice::from_ref(term)),
            Self::Prefix(prefix) => check_term(prefix).map(|()| Matcher::Prefix(prefix))?,
            Self::Wildcard(form) => Matcher::Wildcard(Wildcard::new(form)?),
            Self::Fuzzy(..) => unreachable!("a fuzzy word has a leaf for each number of edits"),
            Self::Range(first, last) => Matcher::Range(first, last),
            Self::Set(terms) => Matcher::Set(terms),
        })
    }
}

impl Matcher<'_> {
    /// Its terms in `index`.
    pub fn terms(&self, index: &Index, stop: &Stop) -> Result<Ordinals> {
        let mut found = Ordinals::default();
        stop.spend(500)?;
        match self {
            Self::Prefix(prefix) => found.push(index.prefix_ordinals(prefix)?)?,
            Self::Wildcard(wildcard) => index.sift(wildcard, stop, |ordinal, _| found.push(ordinal..ordinal + 1))?,
            Self::Range(first, last) => {
                let place = |bound: &Bound<Vec<u8>>, is_end, open| match bound {
                    Bound::Included(term) => index.terms_before(term, is_end),
                    Bound::Excluded(term) => index.terms_before(term, !is_end),
                    Bound::Unbounded => Ok(open),
                };
                found.push(place(first, false, 0)?..place(last, true, index.term_count())?)?
            }
            Self::Set(terms) => {
                // A set is not sorted first, since that could not be stopped. Its ordinals are, and that is quick.
                let mut ordinals = Vec::new();
                ordinals.try_reserve_exact(terms.len())?;
                for term in *terms {
                    stop.spend(200)?;
                    ordinals.extend(check_term(term).and_then(|()| index.ordinal(term))?);
                }
                ordinals.sort_unstable();
                ordinals.dedup();
                ordinals.into_iter().try_for_each(|ordinal| found.push(ordinal..ordinal + 1))?
            }
        }
        Ok(found)
    }
}
