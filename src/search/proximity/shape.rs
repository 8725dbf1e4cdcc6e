//! The flat forms of phrases and windows, and what each asks of a pair of its words.

use smallvec::SmallVec;

use crate::query::{Node, Query, Term};

/// The most words that the batched operator takes.
pub(super) const MOST_WORDS: usize = 32;

/// Positions, offsets and widths below this can be added and subtracted in 32 bits.
pub(super) const NARROW: u32 = 1 << 30;

/// How the positions of the words, each less its offset, must lie.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// All equal.
    Exact,
    /// In any order, at most `reach` apart.
    Near { reach: u32 },
    /// Rising, at most `reach` apart.
    Ordered { reach: u32 },
}

impl Rule {
    /// The least, as a wrapped number, by which word `other` of `words` can follow word `lead`, and by how much more.
    pub(super) fn distances(self, lead: usize, other: usize, words: usize) -> (u32, u32) {
        match self {
            Self::Exact => (0, 0),
            Self::Near { reach } => (reach.wrapping_neg(), 2 * reach),
            Self::Ordered { reach } => {
                let (apart, slack) = (other.wrapping_sub(lead) as u32, reach + 1 - words as u32);
                (if other > lead { apart } else { apart.wrapping_sub(slack) }, slack)
            }
        }
    }
}

/// A phrase or a window of plain terms.
pub(in crate::search) struct Shape<'a> {
    /// With their offsets, in the order of the query.
    pub(in crate::search) terms: SmallVec<[(&'a Term, u32); 8]>,
    pub(super) rule: Rule,
}

impl<'a> Shape<'a> {
    pub(in crate::search) fn of(query: &'a Query) -> Option<Self> {
        let term = |part: &'a Query, offset| match part.node() {
            Node::Term(term) if offset < NARROW => Some((term, offset)),
            _ => None,
        };
        let (terms, rule): (SmallVec<_>, _) = match query.node() {
            Node::Phrase { slots, slop } if *slop < NARROW => (
                slots.iter().map(|(slot, offset)| term(slot, *offset)).collect::<Option<_>>()?,
                if *slop == 0 { Rule::Exact } else { Rule::Near { reach: *slop } },
            ),
            Node::Window { parts, width, ordered }
                if *width < NARROW && (!ordered || *width as usize >= parts.len()) =>
            {
                (
                    parts.iter().map(|part| term(part, 0)).collect::<Option<_>>()?,
                    if *ordered { Rule::Ordered { reach: width - 1 } } else { Rule::Near { reach: width - 1 } },
                )
            }
            _ => return None,
        };
        (2..=MOST_WORDS).contains(&terms.len()).then_some(Self { terms, rule })
    }

    /// Whether the rule would let one occurrence stand for two words.
    pub(super) fn can_share_an_occurrence(&self) -> bool {
        self.terms.iter().enumerate().any(|(at, &(term, offset))| {
            self.terms[..at].iter().any(|&(earlier, earlier_offset)| {
                let same = term.ordinal == earlier.ordinal && term.index.same_as(&earlier.index);
                match self.rule {
                    Rule::Exact => same && offset == earlier_offset,
                    Rule::Near { .. } => same,
                    Rule::Ordered { .. } => false,
                }
            })
        })
    }
}
