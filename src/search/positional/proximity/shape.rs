//! The flat forms of phrases and windows, and what each asks of a pair of its slots.

use smallvec::SmallVec;

use crate::query::{Node, Query, parts_overlap};
use crate::search::positional::intervals::can_span_values;

/// The most slots that the batched operator takes.
pub(super) const MOST_SLOTS: usize = 32;

/// The most positions of one slot that are read for a batch: 4 MiB, and about a millisecond.
pub(super) const MOST_POSITIONS: u64 = 1 << 20;

/// A position, an offset and two widths below this add up to a positive `i32`.
pub(super) const NARROW: u32 = 1 << 29;

/// How the positions of the slots, each less its offset, must lie.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// All equal.
    Exact,
    /// In any order, at most `reach` apart.
    Near { reach: u32 },
    /// Rising, at most `reach` apart.
    Ordered { reach: u32 },
}

/// How far one slot may stand after another: from `least`, which may be negative, to `least + slack`.
#[derive(Clone, Copy)]
pub(super) struct Distances {
    pub(super) least: i32,
    pub(super) slack: u32,
}

impl Rule {
    /// How far apart the slots may stand, and whether they must rise.
    pub(super) fn reach_and_order(self) -> (u32, bool) {
        match self {
            Self::Exact => (0, false),
            Self::Near { reach } => (reach, false),
            Self::Ordered { reach } => (reach, true),
        }
    }

    /// Where slot `other` may stand, seen from slot `lead`; both are places in the query. In `ORDERED/6(a b c)`, c
    /// stands 2 to 5 after a, and a stands -4 to -1 after b.
    pub(super) fn distances(self, lead: usize, other: usize, slots: usize) -> Distances {
        match self {
            Self::Exact => Distances { least: 0, slack: 0 },
            Self::Near { reach } => Distances { least: -(reach as i32), slack: 2 * reach },
            Self::Ordered { reach } => {
                let (tight, slack) = (other as i32 - lead as i32, reach + 1 - slots as u32);
                Distances { least: if other > lead { tight } else { tight - slack as i32 }, slack }
            }
        }
    }
}

/// A phrase or a window whose parts are single words: terms, patterns, or alternatives of those.
pub(crate) struct Shape {
    /// In the order of the query.
    pub(crate) offsets: SmallVec<[u32; 8]>,
    pub(super) rule: Rule,
    /// The spread of positions, each less its offset, up to which a match counts as a whole occurrence.
    pub(super) tight_spread: u32,
    /// Whether the rule would let one occurrence stand for two slots, which the query does not.
    pub(super) can_share_an_occurrence: bool,
}

impl Shape {
    pub(crate) fn of(query: &Query, segment: usize) -> Option<Self> {
        let (offsets, rule, tight_spread): (SmallVec<_>, _, _) = match query.node() {
            // A lone slot matches wherever it stands.
            node if node.children().count() == 1 => (SmallVec::from_elem(0, 1), Rule::Exact, 0),
            Node::Phrase { slots, slop } if *slop < NARROW => {
                let rule = if *slop == 0 { Rule::Exact } else { Rule::Near { reach: *slop } };
                (slots.iter().map(|(_, offset)| *offset).collect(), rule, 0)
            }
            Node::Window { parts, width, ordered }
                if *width < NARROW && (!ordered || *width as usize >= parts.len()) =>
            {
                let rule = if *ordered { Rule::Ordered { reach: width - 1 } } else { Rule::Near { reach: width - 1 } };
                (SmallVec::from_elem(0, parts.len()), rule, parts.len() as u32 - 1)
            }
            _ => return None,
        };
        let is_flat = offsets.len() <= MOST_SLOTS
            && offsets.iter().all(|&offset| offset < NARROW)
            && query.node().children().all(Query::is_one_word)
            && !can_span_values(query, segment);
        let can_share_an_occurrence = is_flat && matches!(rule, Rule::Near { .. }) && shares_a_term(query);
        is_flat.then_some(Self { offsets, rule, tight_spread, can_share_an_occurrence })
    }

    /// The most that one occurrence of any slot can add to the frequency.
    ///
    /// In an exact phrase or an ordered window it lies in one minimal match. In any order it can lie in one for each
    /// slot: `a` in `b c a b c` lies in `b c a`, `c a b` and `a b c`. Those of a sloppy phrase then count at most a
    /// half each.
    pub(super) fn most_per_occurrence(&self) -> f32 {
        let slots = self.offsets.len() as f32;
        match self.rule {
            Rule::Exact | Rule::Ordered { .. } => 1.0,
            // A minimal match starts at one of the last few occurrences of some slot.
            Rule::Near { .. } if self.can_share_an_occurrence => slots * slots + 1.0,
            // Only a sloppy phrase has no tight spread.
            Rule::Near { .. } if self.tight_spread == 0 => slots / 2.0,
            Rule::Near { .. } => slots,
        }
    }
}

fn shares_a_term(query: &Query) -> bool {
    let term = |part: &Query| match part.node() {
        Node::Term(term) => Some((term.field.identity(), term.id)),
        _ => None,
    };
    match query.node().children().map(term).collect::<Option<SmallVec<[_; 8]>>>() {
        Some(terms) => (1..terms.len()).any(|place| terms[..place].contains(&terms[place])),
        None => parts_overlap(query),
    }
}
