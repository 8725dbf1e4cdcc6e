//! Simplifying a query before it is planned, so that equivalent trees cost about the same.
//!
//! ```text
//! (a b) (c d)       a b c d        groups of one kind are flattened, and boosts go down to the leaves
//! a b a             a^2 b          a repeated term is read once
//! +(a b) #*:*       a b            what cannot matter is dropped
//! +a -a b           nothing        and so is what cannot match
//! ```
//!
//! Here `#` marks a filter: a required clause that scores nothing.
//!
//! The shape decides where sums are rounded. So it depends on what the whole set of segments has, and not on what one
//! does: a document scores the same to the last bit in whichever segment it lies.

use smallvec::SmallVec;

use crate::query::{Combination, Node, Occur, Pattern, Query};
use crate::text::VALUE_GAP;

/// Each plain phrase reads again the slots that it shares with the others. Past these, merging positions is cheaper.
const MOST_PLAIN_PHRASES: usize = 4;
const MOST_SLOTS_COPIED: usize = 8;

/// The product of the boosts above a leaf, if its score is wanted.
pub(super) type Boost = Option<f32>;

#[derive(Clone)]
pub(super) enum Clause<'a> {
    /// A term or a pattern that some segment has, every document, a phrase, a window, or terms that score as one.
    Leaf(&'a Query, Boost),
    /// Either some clause is required and the minimum is 0, or all are optional and it is at least 1.
    Boolean { clauses: Vec<(Role, Clause<'a>)>, minimum: usize },
    /// At least two clauses, and a tie-breaker below 1.
    DisMax(Vec<Clause<'a>>, f32),
    /// The matches of a clause that scores nothing, each with this score.
    Constant(Box<Clause<'a>>, f32),
}

/// Of two roles for one term, the earlier decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Required,
    Excluded,
    Optional,
}

/// The simplest form of `query`, unless it plainly matches nothing.
pub(super) fn rewrite(query: &Query, boost: Boost) -> Option<Clause<'_>> {
    match query.node() {
        Node::Boost(inner, factor) => rewrite(inner, boost.map(|boost| boost * factor)),
        Node::Boolean { clauses, minimum } => {
            // Whether the `Should` clauses only add to the score.
            let is_decided =
                *minimum == 0 && clauses.iter().any(|(occur, _)| matches!(occur, Occur::Must | Occur::Filter));
            let mut rewritten = Vec::with_capacity(clauses.len());
            for (occur, clause) in clauses {
                match occur {
                    Occur::Must => rewritten.push((Role::Required, rewrite(clause, boost)?)),
                    Occur::Filter => rewritten.push((Role::Required, rewrite(clause, None)?)),
                    Occur::Should if is_decided && boost.is_none() => {}
                    Occur::Should => rewritten.extend(rewrite(clause, boost).map(|clause| (Role::Optional, clause))),
                    Occur::MustNot => rewritten.extend(rewrite(clause, None).map(|clause| (Role::Excluded, clause))),
                }
            }
            boolean(rewritten, if is_decided { 0 } else { (*minimum).max(1) as usize })
        }
        Node::Combined(parts, combination) => combined(query, parts, *combination, boost),
        _ => can_match(query).then_some(Clause::Leaf(query, boost)),
    }
}

#[inline(never)]
fn combined<'a>(query: &'a Query, parts: &'a [(Query, f32)], how: Combination, boost: Boost) -> Option<Clause<'a>> {
    let tie_breaker = match (how, boost) {
        (_, None) | (Combination::DisMax(1.0), _) => return weighted_sum(parts, boost),
        (Combination::Bm25f | Combination::Synonyms, _) => {
            return can_match(query).then_some(Clause::Leaf(query, boost));
        }
        (Combination::DisMax(tie_breaker), _) => tie_breaker,
        (Combination::Constant, _) => 0.0,
    };
    let mut clauses = Vec::with_capacity(parts.len());
    for (part, weight) in parts {
        let boost = boost.map(|boost| boost * weight);
        clauses.extend(match boost.filter(|_| how == Combination::Constant) {
            Some(score) => rewrite(part, None).map(|clause| Clause::Constant(Box::new(clause), score)),
            None => rewrite(part, boost),
        });
    }
    if clauses.len() > 1 { Some(Clause::DisMax(clauses, tie_breaker)) } else { clauses.pop() }
}

/// The alternatives, each with its weight for a boost.
pub(super) fn weighted_sum(parts: &[(Query, f32)], boost: Boost) -> Option<Clause<'_>> {
    let mut clauses = Vec::with_capacity(parts.len());
    for (part, weight) in parts {
        clauses.extend(rewrite(part, boost.map(|boost| boost * weight)).map(|clause| (Role::Optional, clause)));
    }
    boolean(clauses, 1)
}

/// A clause that ignores positions, and so matches at least what a phrase, a window or one of their parts does.
pub(super) fn candidates(part: &Query) -> Option<Clause<'_>> {
    let children = part.node().children().map(candidates);
    match part.node() {
        Node::Boolean { .. } => boolean(children.flatten().map(|child| (Role::Optional, child)).collect(), 1),
        Node::Phrase { .. } | Node::Window { .. } => {
            boolean(children.map(|child| Some((Role::Required, child?))).collect::<Option<_>>()?, 0)
        }
        _ => rewrite(part, None),
    }
}

/// The same for any clause. It scores nothing.
pub(super) fn without_positions<'a>(clause: &Clause<'a>) -> Option<Clause<'a>> {
    match clause {
        Clause::Leaf(query, _) => candidates(query),
        Clause::Constant(inner, _) => without_positions(inner),
        Clause::DisMax(clauses, _) => {
            boolean(clauses.iter().filter_map(without_positions).map(|all| (Role::Optional, all)).collect(), 1)
        }
        Clause::Boolean { clauses, minimum } => {
            let mut deciding = Vec::new();
            for (role, clause) in clauses {
                match role {
                    Role::Required => deciding.push((*role, without_positions(clause)?)),
                    Role::Optional if *minimum > 0 => {
                        deciding.extend(without_positions(clause).map(|all| (*role, all)))
                    }
                    _ => {}
                }
            }
            boolean(deciding, *minimum)
        }
    }
}

/// A phrase with a few alternatives, as an OR of phrases that have none: `"(a b) c"` matches where `"a c" "b c"` does,
/// and those need no positions merged. Their scores differ.
pub(super) fn plain_phrases(query: &Query) -> Option<Query> {
    let Node::Phrase { slots, slop: 0 } = query.node() else { return None };
    if slots.len() > MOST_SLOTS_COPIED || query.node().children().all(Query::is_term) {
        return None;
    }
    let mut phrases = vec![Vec::new()];
    for (slot, offset) in slots {
        let terms: Vec<&Query> = match slot.node() {
            Node::Boolean { .. } => slot.node().children().take(MOST_PLAIN_PHRASES + 1).collect(),
            _ => vec![slot],
        };
        if phrases.len() * terms.len() > MOST_PLAIN_PHRASES || !terms.iter().all(|term| term.is_term()) {
            return None;
        }
        let longer = |start: &Vec<_>, term: &Query| [start, &[(term.clone(), *offset)][..]].concat();
        phrases = phrases.iter().flat_map(|start| terms.iter().map(move |term| longer(start, term))).collect();
    }
    let clauses = phrases.iter().map(|slots| Some((Occur::Should, Query::phrase(slots, 0).ok()?)));
    Query::boolean(&clauses.collect::<Option<Vec<_>>>()?, 1).ok()
}

/// The exact phrase that an ordered window is, if it is no wider than its words.
pub(super) fn equal_phrase(query: &Query) -> Option<Query> {
    let Node::Window { parts, width: width @ ..=VALUE_GAP, ordered: true } = query.node() else { return None };
    let is_plain = |slots: &[(Query, u32)]| {
        slots.iter().zip(0..).all(|((slot, offset), place)| *offset == place && slot.is_one_word())
    };
    let mut words = SmallVec::<[&Query; 8]>::new();
    for part in parts.iter().take(*width as usize + 1) {
        match part.node() {
            Node::Phrase { slots, slop: 0 } if slots.len() <= *width as usize && is_plain(slots) => {
                words.extend(part.node().children())
            }
            _ if part.is_one_word() => words.push(part),
            _ => return None,
        }
    }
    let slots = (words.len() == *width as usize).then(|| words.into_iter().cloned().zip(0..).collect::<Vec<_>>())?;
    Query::phrase(&slots, 0).ok()
}

fn can_match(part: &Query) -> bool {
    match part.node() {
        Node::Term(term) => term.id.is_some(),
        Node::Expansion(expansion) => expansion.has_terms,
        Node::Nothing(_) => false,
        Node::Boolean { .. } | Node::Combined(..) => part.node().children().any(can_match),
        _ => part.node().children().all(can_match),
    }
}

/// Simplifies clauses that are each simple already. `minimum` of the optional ones must match.
#[inline(never)]
fn boolean<'a>(mut clauses: Vec<(Role, Clause<'a>)>, minimum: usize) -> Option<Clause<'a>> {
    let optional = clauses.iter().filter(|(role, _)| *role == Role::Optional).count();
    if minimum > optional {
        return None;
    }
    if minimum > 0 && minimum == optional {
        clauses.iter_mut().filter(|(role, _)| *role == Role::Optional).for_each(|(role, _)| *role = Role::Required);
        return boolean(clauses, 0);
    }
    if minimum > 0 && optional < clauses.len() {
        let alternatives = clauses.extract_if(.., |(role, _)| *role == Role::Optional).collect();
        clauses.push((Role::Required, boolean(alternatives, minimum)?));
        return boolean(clauses, 0);
    }
    // With a greater minimum, a group or a repeated term counts in its own way.
    if minimum <= 1 {
        flatten(&mut clauses);
        merge_repeats(&mut clauses)?;
        drop_match_all(&mut clauses, minimum)?;
    }
    if clauses.len() == 1 { clauses.pop().map(|(_, only)| only) } else { Some(Clause::Boolean { clauses, minimum }) }
}

/// Puts in place of a group its clauses: of a conjunction that is required, or of an OR that is optional or excluded.
fn flatten(clauses: &mut Vec<(Role, Clause)>) {
    let dissolves = |(role, clause): &mut (Role, Clause)| match clause {
        Clause::Boolean { minimum: 0, .. } => *role == Role::Required,
        Clause::Boolean { minimum: 1, .. } => *role != Role::Required,
        _ => false,
    };
    for (outer, group) in clauses.extract_if(.., dissolves).collect::<Vec<_>>() {
        if let Clause::Boolean { clauses: inner, .. } = group {
            clauses.extend(
                inner.into_iter().map(|(role, clause)| (if outer == Role::Required { role } else { outer }, clause)),
            );
        }
    }
}

/// Makes one leaf of those that have the same key, and adds up their boosts. Fails if one is required and excluded.
fn merge_repeats(clauses: &mut Vec<(Role, Clause)>) -> Option<()> {
    clauses.sort_by_key(|(role, clause)| (clause.key(), *role));
    let mut is_possible = true;
    clauses.dedup_by(|(role, repeat), (first_role, first)| {
        let is_repeat = repeat.key().is_some() && repeat.key() == first.key();
        if let (true, Clause::Leaf(_, more), Clause::Leaf(_, boost)) = (is_repeat, repeat, first) {
            is_possible &= (*first_role, *role) != (Role::Required, Role::Excluded);
            if let Some(more) = more.filter(|_| *first_role != Role::Excluded) {
                *boost = Some(boost.unwrap_or(0.0) + more);
            }
        }
        is_repeat
    });
    is_possible.then_some(())
}

/// Drops `*:*` where it changes nothing, or the unscored alternatives beside it. Fails if it is excluded.
fn drop_match_all(clauses: &mut Vec<(Role, Clause)>, minimum: usize) -> Option<()> {
    let is_all =
        |(_, clause): &(Role, Clause)| matches!(clause, Clause::Leaf(query, _) if matches!(query.node(), Node::All(_)));
    let Some(place) = clauses.iter().position(is_all) else { return Some(()) };
    let required = clauses.iter().filter(|(role, _)| *role == Role::Required).count();
    match clauses[place] {
        (Role::Excluded, _) => return None,
        (Role::Required, Clause::Leaf(_, None)) if required > 1 => drop(clauses.remove(place)),
        (Role::Optional, _) if minimum == 1 && !clauses.iter().any(|(_, clause)| clause.is_scored()) => {
            *clauses = vec![clauses.swap_remove(place)]
        }
        _ => {}
    }
    Some(())
}

/// Equal for leaves that match and score alike.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key<'a> {
    Term { field: usize, id: u64 },
    Prefix { field: usize, bytes: &'a [u8] },
    All,
}

impl<'a> Clause<'a> {
    /// Whether it is a leaf, or a group of leaves.
    pub(super) fn is_shallow(&self) -> bool {
        match self {
            Self::Leaf(..) => true,
            Self::Boolean { clauses, .. } => clauses.iter().all(|(_, clause)| matches!(clause, Self::Leaf(..))),
            Self::DisMax(clauses, _) => clauses.iter().all(|clause| matches!(clause, Self::Leaf(..))),
            Self::Constant(inner, _) => inner.is_shallow(),
        }
    }

    fn is_scored(&self) -> bool {
        match self {
            Self::Leaf(_, boost) => boost.is_some(),
            Self::Boolean { clauses, .. } => clauses.iter().any(|(_, clause)| clause.is_scored()),
            Self::DisMax(..) | Self::Constant(..) => true,
        }
    }

    fn key(&self) -> Option<Key<'a>> {
        let Self::Leaf(query, _) = self else { return None };
        match query.node() {
            Node::Term(term) => Some(Key::Term { field: term.field.identity(), id: term.id? }),
            Node::Expansion(expansion) => match &expansion.pattern {
                Pattern::Prefix(bytes) if expansion.stems.is_empty() => {
                    Some(Key::Prefix { field: expansion.field.identity(), bytes })
                }
                _ => None,
            },
            Node::All(_) => Some(Key::All),
            _ => None,
        }
    }
}
