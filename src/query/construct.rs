//! The constructors of operators, which hold every rule that a tree must obey.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::limits::{MAX_CLAUSES, MAX_OVERLAPPING_PARTS, Size, too_many_clauses};
use super::overlap;
use super::tree::{Combination, Expansion, Node, Occur, Query, Term};
use crate::error::{Error, ErrorKind, Result};
use crate::index::Index;
use crate::postings::Detail;

/// Outside these, a weighted count or length could round to zero or overflow.
const TERM_WEIGHTS: RangeInclusive<f32> = 1e-6..=1e6;

impl Query {
    /// Matches the documents that match every `Must` and `Filter` clause, no `MustNot` clause, and at least
    /// `minimum_should_match` of the `Should` clauses.
    ///
    /// With no `Must` or `Filter` clause at least one `Should` clause must match, so `MustNot` alone matches nothing.
    pub fn boolean(clauses: &[(Occur, Query)], minimum_should_match: u32) -> Result<Self> {
        Self::operator(Node::Boolean { clauses: copied(clauses)?, minimum: minimum_should_match })
    }

    /// Matches what `query` does, with its scores multiplied by `boost`, which must not be negative.
    pub fn boost(query: &Query, boost: f32) -> Result<Self> {
        Self::operator(Node::Boost(query.clone(), checked_boost(boost)?))
    }

    /// Matches the documents that any of `parts` does, and scores them by `combination`.
    ///
    /// A weight is like a boost, but for BM25F and synonyms it is from 0.000001 to a million.
    pub fn combine(parts: &[(Query, f32)], combination: Combination) -> Result<Self> {
        let mut parts = copied(parts)?;
        combination.check()?;
        for (_, weight) in &mut parts {
            *weight = combination.checked_weight(*weight)?;
        }
        if combination == Combination::Bm25f && !suit_bm25f(&parts) {
            return Err(Error::invalid("the parts of BM25F must be terms, each of a different field"));
        }
        if combination == Combination::Synonyms && !suit_synonyms(&parts) {
            return Err(Error::invalid("synonyms must be terms, all of one field"));
        }
        Self::operator(Node::Combined(parts, combination))
    }

    /// Matches where each slot stands at its offset from the start of the phrase, give or take `slop`: with `p` the
    /// position of a slot, the values `p - offset` differ by at most `slop`.
    ///
    /// Offsets may leave holes and may repeat. A slot is a term, a pattern, or alternatives: a Boolean query of
    /// `Should` clauses alone. If `slop` is 0 it may also be a phrase or a window, which pushes the later slots along.
    pub fn phrase(slots: &[(Query, u32)], slop: u32) -> Result<Self> {
        Self::from_slots(copied(slots)?, slop)
    }

    /// Matches where all of `parts` lie within `width` consecutive positions, in any order.
    ///
    /// A part is a term, a pattern, a phrase, a window, or alternatives: a Boolean query of `Should` clauses alone.
    /// A repeated part needs an occurrence of its own each time.
    pub fn within(parts: &[Query], width: u32) -> Result<Self> {
        Self::from_parts(copied(parts)?, width, false)
    }

    /// Like [`Query::within`], but each part must start after the one before it ends.
    pub fn ordered(parts: &[Query], width: u32) -> Result<Self> {
        Self::from_parts(copied(parts)?, width, true)
    }

    pub(super) fn from_slots(mut slots: Vec<(Query, u32)>, slop: u32) -> Result<Self> {
        let least = slots.iter().map(|&(_, offset)| offset).min().unwrap_or(0);
        slots.iter_mut().for_each(|(_, offset)| *offset -= least);
        Self::operator(Node::Phrase { slots, slop })
    }

    pub(super) fn from_parts(parts: Vec<Query>, width: u32, ordered: bool) -> Result<Self> {
        if width == 0 {
            return Err(Error::invalid("a window must be at least 1 position wide"));
        }
        Self::operator(Node::Window { parts, width, ordered })
    }

    /// Over a set of segments, the operator is made once for each.
    pub(super) fn operator(node: Node) -> Result<Self> {
        let sets = || node.children().filter_map(Query::segments);
        let Some(segments) = sets().find(|set| !set.is_plain()).or_else(|| sets().next()) else {
            return Self::plain_operator(node);
        };
        // Within one segment, parts may come from any indices that number their documents alike.
        let fits = |child: &Query| match child.segments() {
            Some(own) if !own.is_plain() => own.same_as(segments),
            _ => segments.all().len() == 1,
        };
        if !node.children().all(fits) {
            return Err(Error::invalid("the parts of a query must be made from the same set of segments"));
        }
        // Refuse a query that is too large before copying it. The terms of patterns count within each segment, below.
        let mut size = Size::LEAF;
        for child in node.children() {
            size = size.with_child(Size { pattern_terms: 0, ..child.size() })?;
        }
        let parts = (0..segments.all().len()).map(|segment| Self::plain_operator(node.in_segment(segment)));
        Self::over(segments, parts.collect::<Result<_>>()?)
    }

    fn plain_operator(node: Node) -> Result<Self> {
        let documents =
            node.child(0).ok_or_else(|| Error::invalid("an operator needs at least one clause"))?.documents();
        let mut size = Size::LEAF;
        for (place, child) in node.children().enumerate() {
            if child.documents() != documents {
                return Err(Error::invalid(format!(
                    "the indices of a query must number their documents alike, but one has {documents} and another {}",
                    child.documents()
                )));
            }
            let weight = match &node {
                Node::Boost(_, boost) => *boost,
                Node::Combined(parts, _) => parts[place].1,
                _ => 1.0,
            };
            size = size.with_child(Size { boost: weight * child.size().boost, ..child.size() })?;
        }
        let query = Self::new(node, size, documents);
        match query.node() {
            Node::Phrase { .. } | Node::Window { .. } => query.checked_positional(),
            _ => Ok(query),
        }
    }

    /// Checks the parts of a new phrase or window. If they are just one term, that is the query.
    fn checked_positional(self) -> Result<Self> {
        let node = self.node();
        let is_sloppy = matches!(node, Node::Phrase { slop: 1.., .. });
        let any_order = is_sloppy || matches!(node, Node::Window { ordered: false, .. });
        node.children().try_for_each(|part| check_part(part, is_sloppy))?;
        if any_order && node.child(MAX_OVERLAPPING_PARTS).is_some() {
            let parts: Vec<&Query> = node.children().collect();
            if overlap::group(&parts).iter().any(|group| !group.alike && group.parts.len() > MAX_OVERLAPPING_PARTS) {
                return Err(Error::limit(format!(
                    "more than {MAX_OVERLAPPING_PARTS} parts of a window or sloppy phrase share terms but are not \
                     the same"
                )));
            }
        }
        match (node.child(0), node.child(1)) {
            (Some(lone), None) if lone.is_term() => Ok(lone.clone()),
            _ => Ok(self),
        }
    }
}

impl Combination {
    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::DisMax(tie_breaker) if !(0.0..=1.0).contains(&tie_breaker) => {
                Err(Error::invalid(format!("a tie-breaker must be from 0 to 1, not {tie_breaker}")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn checked_weight(self, weight: f32) -> Result<f32> {
        if matches!(self, Self::Bm25f | Self::Synonyms) && !TERM_WEIGHTS.contains(&weight) {
            return Err(Error::invalid(format!(
                "a weight of BM25F or of a synonym must be from 1e-6 to 1e6, not {weight}"
            )));
        }
        checked_boost(weight)
    }
}

pub(super) fn suit_bm25f(parts: &[(Query, f32)]) -> bool {
    let mut fields = HashSet::new();
    parts.iter().all(|(part, _)| part.is_term() && fields.insert(part.index().identity()))
}

fn suit_synonyms(parts: &[(Query, f32)]) -> bool {
    parts.iter().all(|(part, _)| part.is_term() && part.index().identity() == parts[0].0.index().identity())
}

/// It drops the sign of a negative zero.
fn checked_boost(boost: f32) -> Result<f32> {
    if boost >= 0.0 {
        Ok(boost.abs())
    } else {
        Err(Error::invalid(format!("a boost must be zero or more, not {boost}")))
    }
}

fn check_part(part: &Query, only_words: bool) -> Result<()> {
    match part.node() {
        Node::Term(Term { index, .. }) | Node::Expansion(Expansion { index, .. }) => {
            need_positions(index, "a phrase or window")
        }
        Node::Phrase { .. } | Node::Window { .. } if only_words => Err(Error::invalid(
            "the slots of a phrase with slop must be single words; use a window to hold phrases or windows",
        )),
        Node::Phrase { .. } | Node::Window { .. } => Ok(()),
        Node::Boolean { clauses, minimum: 0 | 1 } if clauses.iter().all(|(occur, _)| *occur == Occur::Should) => {
            clauses.iter().try_for_each(|(_, clause)| check_part(clause, only_words))
        }
        _ => Err(Error::invalid(
            "a part of a phrase or window must be a term, a pattern, a phrase, a window or plain alternatives of these",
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

fn copied<T: Clone>(children: &[T]) -> Result<Vec<T>> {
    if children.len() > MAX_CLAUSES { Err(too_many_clauses()) } else { Ok(children.to_vec()) }
}
