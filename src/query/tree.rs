//! The query tree, and walks over it.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::limits::Size;
use super::pattern::Pattern;
use crate::error::Result;
use crate::index::{Index, Ordinals, Segments};
use crate::postings::List;

/// A question to one index, to several that number their documents alike, or to a set of [`Segments`].
///
/// A query never changes once made. It keeps its indices alive, is cheap to clone, and may be used from many threads.
#[derive(Clone)]
pub struct Query {
    /// For a set of segments, that of the first.
    tree: Arc<Tree>,
    over_set: Option<Arc<OverSet>>,
}

struct Tree {
    node: Node,
    size: Size,
    documents: u32,
}

/// A query over a set is one plain query for each segment. All have the same shape, and differ in their leaves' lists.
struct OverSet {
    segments: Segments,
    by_segment: Vec<Query>,
    size: Size,
}

/// The part that a clause plays in a Boolean query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occur {
    /// The clause must match, and adds to the score.
    Must,
    /// The clause adds to the score if it matches.
    Should,
    /// The clause must not match.
    MustNot,
    /// The clause must match, and adds nothing to the score.
    Filter,
}

/// How [`Query::combine`] makes one score of its parts, each of which has a weight. It matches where any part does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Combination {
    /// Disjunction-max: the best of the weighted scores, plus this tie-breaker, from 0 to 1, times each of the others.
    DisMax(f32),
    /// The parts are terms of different fields. They score as one term of one field, in which each field stands as many
    /// times as its weight.
    Bm25f,
    /// The parts are terms of one field. They score as one term, whose count is the weighted sum of theirs.
    Synonyms,
    /// The greatest weight among the parts that match, whatever they score.
    Constant,
}

/// Nearly every word fits without an allocation of its own.
pub(crate) type TermBytes = SmallVec<[u8; 24]>;

/// A term with its place in the dictionary, which is looked up once.
pub(crate) struct Term {
    pub index: Index,
    pub bytes: TermBytes,
    pub ordinal: Option<u64>,
    /// Tells it from the other terms of its field, and is the same in every segment. It is none if no segment has it.
    pub id: Option<u64>,
}

/// The terms that a prefix or another pattern stands for.
pub(crate) struct Expansion {
    pub index: Index,
    pub pattern: Arc<Pattern>,
    /// For a prefix that was typed as a whole word, the stem of that word, if the prefix does not cover it.
    pub stem: Option<Arc<[u8]>>,
    pub ordinals: Ordinals,
    /// Whether any segment has one.
    pub has_terms: bool,
}

impl Term {
    /// Opens its list, if the index has one.
    pub(crate) fn list(&self) -> Result<Option<List>> {
        self.ordinal.map(|ordinal| List::open(self.index.lists(), ordinal)).transpose()
    }

    /// How many documents of its own index have it.
    pub(crate) fn frequency(&self) -> Result<u32> {
        self.ordinal.map_or(Ok(0), |ordinal| self.index.lists().frequency(ordinal))
    }
}

pub(crate) enum Node {
    Term(Term),
    Expansion(Expansion),
    All(Index),
    Nothing(Index),
    /// There is at least one clause.
    Boolean {
        clauses: Vec<(Occur, Query)>,
        minimum: u32,
    },
    Boost(Query, f32),
    /// There is at least one part, and each has its weight.
    Combined(Vec<(Query, f32)>, Combination),
    /// The slots are in the caller's order, and the least offset is 0. A lone slot is never a term.
    Phrase {
        slots: Vec<(Query, u32)>,
        slop: u32,
    },
    /// The width is at least 1. A lone part is never a term.
    Window {
        parts: Vec<Query>,
        width: u32,
        ordered: bool,
    },
}

impl Node {
    pub(super) fn child(&self, at: usize) -> Option<&Query> {
        match self {
            Self::Term(_) | Self::Expansion(_) | Self::All(_) | Self::Nothing(_) => None,
            Self::Boolean { clauses, .. } => clauses.get(at).map(|(_, clause)| clause),
            Self::Boost(inner, _) => (at == 0).then_some(inner),
            Self::Combined(parts, _) => parts.get(at).map(|(part, _)| part),
            Self::Phrase { slots, .. } => slots.get(at).map(|(slot, _)| slot),
            Self::Window { parts, .. } => parts.get(at),
        }
    }

    /// The same operator over each child's plain query in one segment.
    pub(super) fn in_segment(&self, segment: usize) -> Self {
        fn parts<T: Copy>(pairs: &[(Query, T)], segment: usize) -> Vec<(Query, T)> {
            pairs.iter().map(|(query, beside)| (query.by_segment()[segment].clone(), *beside)).collect()
        }
        let part = |query: &Query| query.by_segment()[segment].clone();
        match self {
            Self::Boolean { clauses, minimum } => Self::Boolean {
                clauses: clauses.iter().map(|(occur, clause)| (*occur, part(clause))).collect(),
                minimum: *minimum,
            },
            Self::Boost(inner, boost) => Self::Boost(part(inner), *boost),
            Self::Combined(weighted, combination) => Self::Combined(parts(weighted, segment), *combination),
            Self::Phrase { slots, slop } => Self::Phrase { slots: parts(slots, segment), slop: *slop },
            Self::Window { parts, width, ordered } => {
                Self::Window { parts: parts.iter().map(part).collect(), width: *width, ordered: *ordered }
            }
            Self::Term(_) | Self::Expansion(_) | Self::All(_) | Self::Nothing(_) => unreachable!("a leaf has no child"),
        }
    }

    /// The lists of a term or a pattern, as runs of ordinals in its index.
    pub(crate) fn lists(&self) -> impl Iterator<Item = (&Index, Range<u64>)> + Clone {
        let (term, expansion) = match self {
            Self::Term(term) => (term.ordinal.map(|ordinal| (&term.index, ordinal..ordinal + 1)), None),
            Self::Expansion(expansion) => (None, Some(expansion)),
            _ => (None, None),
        };
        let runs =
            expansion.into_iter().flat_map(|all| all.ordinals.runs().iter().map(|run| (&all.index, run.clone())));
        term.into_iter().chain(runs)
    }

    /// The index of the first leaf.
    pub(crate) fn index(&self) -> &Index {
        match self {
            Self::Term(Term { index, .. }) | Self::Expansion(Expansion { index, .. }) => index,
            Self::All(index) | Self::Nothing(index) => index,
            Self::Boolean { clauses, .. } => clauses[0].1.index(),
            Self::Boost(inner, _) => inner.index(),
            Self::Combined(parts, _) => parts[0].0.index(),
            Self::Phrase { slots, .. } => slots[0].0.index(),
            Self::Window { parts, .. } => parts[0].index(),
        }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = &Query> {
        (0..).map_while(|at| self.child(at))
    }
}

impl Query {
    pub(super) fn new(node: Node, size: Size, documents: u32) -> Self {
        Self { tree: Arc::new(Tree { node, size, documents }), over_set: None }
    }

    /// `by_segment` has a plain query for each of `segments`.
    pub(super) fn over(segments: &Segments, by_segment: Vec<Query>) -> Result<Self> {
        let pattern_terms = by_segment.iter().map(|plain| plain.size().pattern_terms).max().unwrap_or(0);
        let size = Size { pattern_terms, segments: by_segment.len(), ..by_segment[0].size() }.checked()?;
        let tree = Arc::clone(&by_segment[0].tree);
        Ok(Self { tree, over_set: Some(Arc::new(OverSet { segments: segments.clone(), by_segment, size })) })
    }

    pub(crate) fn segments(&self) -> Option<&Segments> {
        self.over_set.as_ref().map(|over_set| &over_set.segments)
    }

    /// Its plain query in each segment, or itself.
    pub(crate) fn by_segment(&self) -> &[Query] {
        self.over_set.as_ref().map_or(std::slice::from_ref(self), |over_set| &over_set.by_segment)
    }

    /// The distinct terms of the query, excluded ones too, in the order in which they first appear.
    ///
    /// The terms that a prefix or another pattern stands for are not among them. Over a set of segments, the index of
    /// a term is that of its field in the first segment.
    pub fn terms(&self) -> Vec<(&Index, &[u8])> {
        self.distinct_terms().into_iter().map(|term| (&term.index, &term.bytes[..])).collect()
    }

    pub(crate) fn distinct_terms(&self) -> Vec<&Term> {
        let mut seen = HashSet::with_hasher(foldhash::fast::RandomState::default());
        let mut terms = Vec::new();
        self.for_each_leaf(&mut |leaf| match leaf {
            Node::Term(term) if seen.insert((term.index.identity(), &term.bytes)) => terms.push(term),
            _ => {}
        });
        terms
    }

    pub(crate) fn node(&self) -> &Node {
        &self.tree.node
    }

    pub(crate) fn is_term(&self) -> bool {
        matches!(self.node(), Node::Term(_))
    }

    /// The number of documents that it searches: those of all its segments, or of each of its indices.
    pub(crate) fn documents(&self) -> u32 {
        self.segments().map_or(self.tree.documents, Segments::documents)
    }

    /// The index of the first leaf.
    pub(crate) fn index(&self) -> &Index {
        self.node().index()
    }

    pub(crate) fn leaves(&self) -> Vec<&Node> {
        let mut leaves = Vec::new();
        self.for_each_leaf(&mut |leaf| leaves.push(leaf));
        leaves
    }

    /// Visits the nodes that have no children, from left to right.
    pub(crate) fn for_each_leaf<'a>(&'a self, visit: &mut dyn FnMut(&'a Node)) {
        if self.node().child(0).is_none() {
            visit(self.node());
        }
        self.node().children().for_each(|child| child.for_each_leaf(visit));
    }

    pub(super) fn size(&self) -> Size {
        self.over_set.as_ref().map_or(self.tree.size, |over_set| over_set.size)
    }
}
