//! The query tree, and walks over it.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::limits::Size;
use crate::error::Result;
use crate::index::Index;
use crate::postings::List;

/// A question to one index, or to several that number their documents alike.
///
/// A query never changes once made. It keeps its indices alive, is cheap to clone, and may be used from many threads.
#[derive(Clone)]
pub struct Query(Arc<Tree>);

struct Tree {
    node: Node,
    size: Size,
    documents: u32,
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

/// Nearly every word fits without an allocation of its own.
pub(crate) type TermBytes = SmallVec<[u8; 24]>;

/// A term with its place in the dictionary, which is looked up once.
pub(crate) struct Term {
    pub index: Index,
    pub bytes: TermBytes,
    pub ordinal: Option<u64>,
}

impl Term {
    /// Opens its list, if the index has one.
    pub(crate) fn list(&self) -> Result<Option<List>> {
        self.ordinal.map(|ordinal| List::open(self.index.lists(), ordinal)).transpose()
    }
}

pub(crate) enum Node {
    Term(Term),
    Prefix {
        index: Index,
        bytes: TermBytes,
        ordinals: Range<u64>,
    },
    All(Index),
    Nothing(Index),
    /// There is at least one clause.
    Boolean {
        clauses: Vec<(Occur, Query)>,
        minimum: u32,
    },
    Boost(Query, f32),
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
            Self::Term(_) | Self::Prefix { .. } | Self::All(_) | Self::Nothing(_) => None,
            Self::Boolean { clauses, .. } => clauses.get(at).map(|(_, clause)| clause),
            Self::Boost(inner, _) => (at == 0).then_some(inner),
            Self::Phrase { slots, .. } => slots.get(at).map(|(slot, _)| slot),
            Self::Window { parts, .. } => parts.get(at),
        }
    }

    /// The index of a term or a prefix, and the ordinals of its lists if it has any.
    pub(crate) fn lists(&self) -> Option<(&Index, Range<u64>)> {
        match self {
            Self::Term(term) => term.ordinal.map(|ordinal| (&term.index, ordinal..ordinal + 1)),
            Self::Prefix { index, ordinals, .. } if !ordinals.is_empty() => Some((index, ordinals.clone())),
            _ => None,
        }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = &Query> {
        (0..).map_while(|at| self.child(at))
    }
}

impl Query {
    pub(super) fn new(node: Node, size: Size, documents: u32) -> Self {
        Self(Arc::new(Tree { node, size, documents }))
    }

    /// The distinct terms of the query, excluded ones too, in the order in which they first appear.
    ///
    /// The terms that a prefix stands for are not among them.
    pub fn terms(&self) -> Vec<(&Index, &[u8])> {
        self.distinct_terms().into_iter().map(|term| (&term.index, &term.bytes[..])).collect()
    }

    pub(crate) fn distinct_terms(&self) -> Vec<&Term> {
        let mut seen = HashSet::with_hasher(foldhash::fast::RandomState::default());
        let mut terms = Vec::new();
        self.for_each_leaf(&mut |leaf| match leaf {
            Node::Term(term) if seen.insert((identity(&term.index), &term.bytes)) => terms.push(term),
            _ => {}
        });
        terms
    }

    pub(crate) fn node(&self) -> &Node {
        &self.0.node
    }

    /// The number of documents, which is the same in all the indices of the query.
    pub(crate) fn documents(&self) -> u32 {
        self.0.documents
    }

    /// The index of the first leaf.
    pub(crate) fn index(&self) -> &Index {
        match self.node() {
            Node::Term(Term { index, .. }) | Node::Prefix { index, .. } | Node::All(index) | Node::Nothing(index) => {
                index
            }
            Node::Boolean { clauses, .. } => clauses[0].1.index(),
            Node::Boost(inner, _) => inner.index(),
            Node::Phrase { slots, .. } => slots[0].0.index(),
            Node::Window { parts, .. } => parts[0].index(),
        }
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
        self.0.size
    }
}

/// A number that tells an open index from every other.
pub(crate) fn identity(index: &Index) -> usize {
    Arc::as_ptr(index.lists()).addr()
}
