//! The constructors of operators, which hold every rule that a tree must obey.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::limits::{MAX_CLAUSES, MAX_OVERLAPPING_PARTS, Size, too_many_clauses};
use super::overlap;
use super::tree::{Combination, Node, Occur, Query};
use crate::cancel::Stop;
use crate::error::{Error, ErrorKind, Result};
use crate::index::{Field, Segments};
use crate::memory::ensure_room;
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
        let query = Self::operator(Node::Combined(parts, combination))?;
        let parts = || query.node().children();
        let is_of_first_field = |part: &Query| part.field().identity() == query.field().identity();
        let are_words = parts().all(|part| part.node().is_word());
        match combination {
            Combination::Bm25f if !(are_words && are_of_different_fields(parts())) => {
                Err(Error::invalid("the parts of BM25F must be terms or patterns, each of a different field"))
            }
            Combination::Synonyms if !(are_words && parts().all(is_of_first_field)) => {
                Err(Error::invalid("synonyms must be terms or patterns, all of one field"))
            }
            _ => Ok(query),
        }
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

    pub(super) fn operator(node: Node) -> Result<Self> {
        let query = Self::checked_size(node)?;
        let segments = query.segments();
        if segments.is_lone_index() || !query.node().children().any(|child| child.segments().is_lone_index()) {
            return query.checked_parts();
        }
        query.over(segments, &Stop::default())
    }

    /// The same query, in which a leaf of a lone index stands for the field of `segments` that has that index.
    fn over(&self, segments: &Segments, stop: &Stop) -> Result<Self> {
        let children = self.node().children().count();
        if children == 0 {
            let field = Field::holding(segments, self.field().first_index());
            return field.map_or_else(|| Ok(self.clone()), |field| self.in_field(field, stop));
        }
        stop.allocate(size_of::<Node>() + children * size_of::<(Query, u32)>())?;
        let moved = |child: &Query| match child.segments().is_lone_index() {
            true => child.over(segments, stop),
            false => Ok(child.clone()),
        };
        Self::checked_size(self.node().clone().with_children(moved)?)?.checked_parts()
    }

    #[inline(never)]
    fn checked_size(node: Node) -> Result<Self> {
        if node.child(0).is_none() {
            return Err(Error::invalid("an operator needs at least one clause"));
        }
        let (mut size, mut set_from, mut most_said) = (Size::LEAF, 0, 0);
        for (place, child) in node.children().enumerate() {
            let weight = match &node {
                Node::Boost(_, boost) => *boost,
                Node::Combined(parts, _) => parts[place].1,
                _ => 1.0,
            };
            size = size.with_child(Size { boost: weight * child.size().boost, ..child.size() })?;
            // The query is over the set that says the most: segments or deletions, or else at least names.
            let set = child.segments();
            let said = u8::from(!set.is_lone_index()) + u8::from(!set.is_plain());
            if said > most_said {
                (set_from, most_said) = (place, said);
            }
        }
        Ok(Self::new(node, size, set_from))
    }

    #[inline(never)]
    fn checked_parts(self) -> Result<Self> {
        let segments = self.segments();
        for own in self.node().children().map(Query::segments).filter(|own| !own.same_as(segments)) {
            // Within one segment, parts may come from any indices that number their documents alike.
            if !own.is_plain() || segments.segment_count() > 1 {
                return Err(Error::invalid("the parts of a query must be made from the same set of segments"));
            }
            if own.documents() != segments.documents() {
                return Err(Error::invalid(format!(
                    "the indices of a query must number their documents alike, but one has {} and another {}",
                    segments.documents(),
                    own.documents()
                )));
            }
        }
        match self.node() {
            Node::Phrase { .. } | Node::Window { .. } => self.checked_positional(),
            _ => Ok(self),
        }
    }

    /// Checks the parts of a new phrase or window. If they are just one term, that is the query.
    fn checked_positional(self) -> Result<Self> {
        let node = self.node();
        let is_sloppy = matches!(node, Node::Phrase { slop: 1.., .. });
        let any_order = is_sloppy || matches!(node, Node::Window { ordered: false, .. });
        node.children().try_for_each(|part| check_part(part, is_sloppy))?;
        if any_order && node.child(MAX_OVERLAPPING_PARTS).is_some() {
            self.ensure_room_for_leaves()?;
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

pub(super) fn are_of_different_fields<'a>(mut parts: impl Iterator<Item = &'a Query>) -> bool {
    let mut fields = HashSet::new();
    parts.all(|part| fields.insert(part.field().identity()))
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
        Node::Term(_) | Node::Expansion(_) if has_positions(part.field()) => Ok(()),
        Node::Term(_) | Node::Expansion(_) => Err(lacks_positions("a phrase or window")),
        Node::Phrase { .. } | Node::Window { .. } if only_words => Err(Error::invalid(
            "the slots of a phrase with slop must be single words; use a window to hold phrases or windows",
        )),
        Node::Phrase { .. } | Node::Window { .. } => Ok(()),
        Node::Boolean { clauses, minimum: 0 | 1 } if clauses.iter().all(|(occur, _)| *occur == Occur::Should) => {
            clauses.iter().try_for_each(|(_, clause)| check_part(clause, only_words))
        }
        _ => Err(Error::invalid(
            "a part of a phrase or window must be a term, a pattern of terms, a phrase, a window or plain alternatives \
             of these",
        )),
    }
}

pub(crate) fn has_positions(field: &Field) -> bool {
    field.first_index().detail() == Detail::Positions
}

pub(crate) fn lacks_positions(who: &str) -> Error {
    Error::new(ErrorKind::MissingDetail, format!("{who} needs positions, but the index was built without them"))
}

fn copied<T: Clone>(children: &[T]) -> Result<Vec<T>> {
    if children.len() > MAX_CLAUSES {
        return Err(too_many_clauses());
    }
    // There is also room for the table of their fields.
    ensure_room(4 * size_of_val(children)).map(|()| children.to_vec())
}
