//! Which parts of a phrase or window compete for the same occurrences.

use super::tree::{Expansion, Node, Query, Term};

/// Parts that share a term, directly or through one another. No two of them may use the same interval.
pub(crate) struct OverlappingParts {
    /// Their places among all the parts, in rising order.
    pub parts: Vec<usize>,
    /// Whether they are all the same query.
    pub alike: bool,
}

/// Whether two parts of a phrase or a window share a term.
pub(crate) fn parts_overlap(query: &Query) -> bool {
    let parts: Vec<&Query> = query.node().children().collect();
    group(&parts).len() < parts.len()
}

/// Puts each part in exactly one group.
pub(crate) fn group(parts: &[&Query]) -> Vec<OverlappingParts> {
    let mut leaves = Vec::new();
    for (place, part) in parts.iter().enumerate() {
        part.for_each_leaf(&mut |leaf| leaves.extend(Word::of(leaf).map(|word| (word, place))));
    }
    // In this order a prefix comes just before all that it covers.
    leaves.sort_unstable();

    let mut leaders: Vec<usize> = (0..parts.len()).collect();
    let mut cover: Option<&(Word, usize)> = None;
    for leaf in &leaves {
        match cover {
            Some((word, place)) if word.covers(&leaf.0) => {
                let (one, other) = (leader(&mut leaders, *place), leader(&mut leaders, leaf.1));
                leaders[one.max(other)] = one.min(other);
            }
            _ => cover = Some(leaf),
        }
    }

    let mut groups: Vec<OverlappingParts> =
        parts.iter().map(|_| OverlappingParts { parts: Vec::new(), alike: true }).collect();
    for (place, part) in parts.iter().enumerate() {
        let first = leader(&mut leaders, place);
        groups[first].parts.push(place);
        groups[first].alike &= first == place || alike(parts[first], part);
    }
    groups.retain(|group| !group.parts.is_empty());
    groups
}

/// A whole term, or the bytes with which all the terms of a pattern start.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Word<'a> {
    field: usize,
    bytes: &'a [u8],
    whole: bool,
}

impl<'a> Word<'a> {
    fn of(node: &'a Node) -> Option<Self> {
        match node {
            Node::Term(Term { field, bytes, .. }) => Some(Self { field: field.identity(), bytes, whole: true }),
            // Going by its form and not by its terms, so that every segment groups the parts alike.
            Node::Expansion(expansion) => {
                let Expansion { field, pattern, stems, .. } = &**expansion;
                let start = pattern.start();
                let shared_with = |stem: &String| start.iter().zip(stem.as_bytes()).take_while(|(a, b)| a == b).count();
                let shared = stems.iter().map(shared_with).min().unwrap_or(start.len());
                Some(Self { field: field.identity(), bytes: &start[..shared], whole: false })
            }
            _ => None,
        }
    }

    fn covers(&self, other: &Self) -> bool {
        if self.whole { self == other } else { self.field == other.field && other.bytes.starts_with(self.bytes) }
    }
}

/// The root of a union-find forest, with path halving.
fn leader(leaders: &mut [usize], mut place: usize) -> usize {
    while leaders[place] != place {
        leaders[place] = leaders[leaders[place]];
        place = leaders[place];
    }
    place
}

fn alike(one: &Query, other: &Query) -> bool {
    let (one, other) = (one.node(), other.node());
    let same_node = match (one, other) {
        (Node::Boolean { clauses: a, .. }, Node::Boolean { clauses: b, .. }) => a.len() == b.len(),
        (Node::Phrase { slots: a, slop: x }, Node::Phrase { slots: b, slop: y }) => {
            x == y && a.iter().map(|slot| slot.1).eq(b.iter().map(|slot| slot.1))
        }
        (Node::Window { parts: a, width: x, ordered: p }, Node::Window { parts: b, width: y, ordered: q }) => {
            (a.len(), x, p) == (b.len(), y, q)
        }
        (Node::Expansion(a), Node::Expansion(b)) => a.field.identity() == b.field.identity() && a.has_form_of(b),
        _ => Word::of(one).is_some_and(|word| Some(word) == Word::of(other)),
    };
    same_node && one.children().zip(other.children()).all(|(a, b)| alike(a, b))
}
