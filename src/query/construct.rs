//! The constructors, which hold every rule that a tree must obey.

use super::limits::{MAX_CLAUSES, MAX_OVERLAPPING_PARTS, Size, too_many_clauses};
use super::overlap;
use super::tree::{Node, Occur, Query, Term, TermBytes};
use crate::error::{Error, ErrorKind, Result};
use crate::index::Index;
use crate::postings::Detail;
use crate::text::check_term;

impl Query {
    /// Matches the documents that have `term`, which is taken as it is, without the analyser.
    pub fn term(index: &Index, term: &[u8]) -> Result<Self> {
        let term = Term { bytes: term_bytes(term)?, ordinal: index.ordinal(term)?, index: index.clone() };
        // The misses overlap with looking up the query's next term.
        term.ordinal.inspect(|&ordinal| index.lists().prefetch_offsets(ordinal));
        Ok(Self::new(Node::Term(term), Size::LEAF, index.documents()))
    }

    /// Matches the documents that have a term that starts with `prefix`. Each scores 1.
    pub fn prefix(index: &Index, prefix: &[u8]) -> Result<Self> {
        let bytes = term_bytes(prefix)?;
        let ordinals = index.prefix_ordinals(prefix)?;
        let size = Size { prefix_terms: ordinals.end.saturating_sub(ordinals.start), ..Size::LEAF }.checked()?;
        Ok(Self::new(Node::Prefix { index: index.clone(), bytes, ordinals }, size, index.documents()))
    }

    /// Matches every document. Each scores 1.
    pub fn all(index: &Index) -> Result<Self> {
        Ok(Self::new(Node::All(index.clone()), Size::LEAF, index.documents()))
    }

    /// Matches the documents that match every `Must` and `Filter` clause, no `MustNot` clause, and at least
    /// `minimum_should_match` of the `Should` clauses.
    ///
    /// With no `Must` or `Filter` clause at least one `Should` clause must match, so `MustNot` alone matches nothing.
    pub fn boolean(clauses: &[(Occur, Query)], minimum_should_match: u32) -> Result<Self> {
        Self::operator(Node::Boolean { clauses: copied(clauses)?, minimum: minimum_should_match })
    }

    /// Matches what `query` does, with its scores multiplied by `boost`, which must not be negative.
    pub fn boost(query: &Query, boost: f32) -> Result<Self> {
        if boost.is_nan() || boost < 0.0 {
            return Err(Error::invalid(format!("a boost must be zero or more, not {boost}")));
        }
        let size = Size { boost: (boost * query.size().boost).max(1.0), ..Size::LEAF.with_child(query.size())? };
        Ok(Self::new(Node::Boost(query.clone(), boost.abs()), size.checked()?, query.documents()))
    }

    /// Matches where each slot stands at its offset from the start of the phrase, give or take `slop`: with `p` the
    /// position of a slot, the values `p - offset` differ by at most `slop`.
    ///
    /// Offsets may leave holes and may repeat. A slot is a term, a prefix, or alternatives: a Boolean query of `Should`
    /// clauses alone. If `slop` is 0 it may also be a phrase or a window, which pushes the later slots along.
    pub fn phrase(slots: &[(Query, u32)], slop: u32) -> Result<Self> {
        Self::from_slots(copied(slots)?, slop)
    }

    /// Matches where all of `parts` lie within `width` consecutive positions, in any order.
    ///
    /// A part is a term, a prefix, a phrase, a window, or alternatives: a Boolean query of `Should` clauses alone.
    /// A repeated part needs an occurrence of its own each time.
    pub fn within(parts: &[Query], width: u32) -> Result<Self> {
        Self::from_parts(copied(parts)?, width, false)
    }

    /// Like [`Query::within`], but each part must start after the one before it ends.
    pub fn ordered(parts: &[Query], width: u32) -> Result<Self> {
        Self::from_parts(copied(parts)?, width, true)
    }

    pub(super) fn nothing(index: &Index) -> Self {
        Self::new(Node::Nothing(index.clone()), Size::LEAF, index.documents())
    }

    pub(super) fn from_slots(mut slots: Vec<(Query, u32)>, slop: u32) -> Result<Self> {
        let least = slots.iter().map(|&(_, offset)| offset).min().unwrap_or(0);
        slots.iter_mut().for_each(|(_, offset)| *offset -= least);
        Self::operator(Node::Phrase { slots, slop })?.positional(slop > 0, slop > 0)
    }

    pub(super) fn from_parts(parts: Vec<Query>, width: u32, ordered: bool) -> Result<Self> {
        if width == 0 {
            return Err(Error::invalid("a window must be at least 1 position wide"));
        }
        Self::operator(Node::Window { parts, width, ordered })?.positional(false, !ordered)
    }

    pub(super) fn operator(node: Node) -> Result<Self> {
        let documents =
            node.child(0).ok_or_else(|| Error::invalid("an operator needs at least one clause"))?.documents();
        let mut size = Size::LEAF;
        for child in node.children() {
            if child.documents() != documents {
                return Err(Error::invalid(format!(
                    "the indices of a query must number their documents alike, but one has {documents} and another {}",
                    child.documents()
                )));
            }
            size = size.with_child(child.size())?;
        }
        Ok(Self::new(node, size, documents))
    }

    /// Checks the parts of a new phrase or window.
    fn positional(self, only_words: bool, any_order: bool) -> Result<Self> {
        let node = self.node();
        node.children().try_for_each(|part| check_part(part, only_words))?;
        if any_order && node.child(MAX_OVERLAPPING_PARTS).is_some() {
            let parts: Vec<&Query> = node.children().collect();
            if overlap::group(&parts).iter().any(|group| !group.alike && group.parts.len() > MAX_OVERLAPPING_PARTS) {
                return Err(Error::limit(format!(
                    "more than {MAX_OVERLAPPING_PARTS} parts of a window or sloppy phrase share terms but are not the same"
                )));
            }
        }
        match (node.child(0), node.child(1)) {
            (Some(lone), None) if matches!(lone.node(), Node::Term(_)) => Ok(lone.clone()),
            _ => Ok(self),
        }
    }
}

fn check_part(part: &Query, only_words: bool) -> Result<()> {
    match part.node() {
        Node::Term(Term { index, .. }) | Node::Prefix { index, .. } => need_positions(index, "a phrase or window"),
        Node::Phrase { .. } | Node::Window { .. } if only_words => Err(Error::invalid(
            "the slots of a phrase with slop must be single words; use a window to hold phrases or windows",
        )),
        Node::Phrase { .. } | Node::Window { .. } => Ok(()),
        Node::Boolean { clauses, minimum: 0 | 1 } if clauses.iter().all(|(occur, _)| *occur == Occur::Should) => {
            clauses.iter().try_for_each(|(_, clause)| check_part(clause, only_words))
        }
        _ => Err(Error::invalid(
            "a part of a phrase or window must be a term, a prefix, a phrase, a window or plain alternatives of these",
        )),
    }
}

pub(super) fn need_positions(index: &Index, who: &str) -> Result<()> {
    if index.detail() < Detail::Positions {
        let message = format!("{who} needs positions, but the index was built without them");
        return Err(Error::new(ErrorKind::MissingDetail, message));
    }
    Ok(())
}

fn term_bytes(term: &[u8]) -> Result<TermBytes> {
    check_term(term).map(|()| TermBytes::from_slice(term))
}

fn copied<T: Clone>(children: &[T]) -> Result<Vec<T>> {
    if children.len() > MAX_CLAUSES { Err(too_many_clauses()) } else { Ok(children.to_vec()) }
}
