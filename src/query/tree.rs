//! The query tree, and walks over it.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use foldhash::fast::RandomState;
use smallvec::SmallVec;

use super::limits::Size;
use super::pattern::Pattern;
use crate::error::Result;
use crate::index::{Field, Index, Ordinals, Segments};
use crate::memory::ensure_room;
use crate::postings::List;

/// More than a leaf takes in the lists and hash tables that are made of a query's leaves.
const BYTES_PER_LISTED_LEAF: usize = 160;

/// A question to a set of [`Segments`], which may be just one index.
///
/// A query never changes once made. It keeps its indices alive, is cheap to clone, and may be used from many threads.
#[derive(Clone)]
pub struct Query(Arc<Tree>);

struct Tree {
    node: Node,
    size: Size,
    /// The place of the child whose set is that of the whole query.
    set_from: usize,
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
    /// The parts are terms or patterns, of different fields. They score as one term of one field, in which each field
    /// stands as many times as its weight.
    Bm25f,
    /// The parts are terms or patterns, of one field. They score as one term, whose count is the weighted sum of
    /// theirs. A pattern has the counts and frequencies of all its terms, so a lone prefix ranks by its occurrences.
    Synonyms,
    /// The greatest weight among the parts that match, whatever they score.
    Constant,
}

/// Nearly every word fits without an allocation of its own.
pub(crate) type TermBytes = SmallVec<[u8; 24]>;

/// A term with its place in each segment's dictionary, which is looked up once.
#[derive(Clone)]
pub(crate) struct Term {
    pub field: Field,
    pub bytes: TermBytes,
    pub ordinals: SmallVec<[Option<u64>; 1]>,
    /// Tells it from the other terms of its field. It is none if no segment has it.
    pub id: Option<u64>,
}

/// The terms that a prefix or another pattern stands for, in each segment.
#[derive(Clone)]
pub(crate) struct Expansion {
    pub field: Field,
    pub pattern: Pattern,
    /// For a typed prefix, the stems of the words that start so, where the prefix does not cover them.
    pub stems: Vec<String>,
    /// For a fuzzy word, the same word with each lesser number of edits, from none.
    pub nearer: Vec<Query>,
    /// For a fuzzy word that is searched in several default fields, its leaves in them all. They share one idf.
    pub in_all_fields: Option<Arc<[Query]>>,
    pub ordinals: SmallVec<[Ordinals; 1]>,
    /// Whether any segment has one.
    pub has_terms: bool,
}

impl Expansion {
    pub(super) fn new(field: Field, pattern: Pattern, ordinals: SmallVec<[Ordinals; 1]>) -> Self {
        let has_terms = ordinals.iter().any(|found| found.len() > 0);
        Self { field, pattern, stems: Vec::new(), nearer: Vec::new(), in_all_fields: None, ordinals, has_terms }
    }

    /// Whether the two would stand for the same terms in any index.
    pub(crate) fn has_form_of(&self, other: &Self) -> bool {
        (&self.pattern, &self.stems) == (&other.pattern, &other.stems)
    }
}

impl Term {
    /// Opens its list, if the segment has one.
    #[inline]
    pub(crate) fn list(&self, segment: usize) -> Result<Option<List>> {
        self.ordinals[segment].map(|ordinal| List::open(self.field.index(segment).lists(), ordinal)).transpose()
    }

    /// How many documents of the segment have it.
    pub(crate) fn frequency(&self, segment: usize) -> Result<u32> {
        self.ordinals[segment].map_or(Ok(0), |ordinal| self.field.index(segment).lists().frequency(ordinal))
    }
}

#[derive(Clone)]
pub(crate) enum Node {
    Term(Term),
    Expansion(Box<Expansion>),
    All(Field),
    Nothing(Field),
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

    /// The same operator over what `change` makes of each child.
    pub(super) fn with_children(mut self, mut change: impl FnMut(&Query) -> Result<Query>) -> Result<Self> {
        let mut replace = |child: &mut Query| change(child).map(|changed| *child = changed);
        match &mut self {
            Self::Term(_) | Self::Expansion(_) | Self::All(_) | Self::Nothing(_) => {}
            Self::Boolean { clauses, .. } => clauses.iter_mut().try_for_each(|(_, clause)| replace(clause))?,
            Self::Boost(inner, _) => replace(inner)?,
            Self::Combined(parts, _) => parts.iter_mut().try_for_each(|(part, _)| replace(part))?,
            Self::Phrase { slots, .. } => slots.iter_mut().try_for_each(|(slot, _)| replace(slot))?,
            Self::Window { parts, .. } => parts.iter_mut().try_for_each(replace)?,
        }
        Ok(self)
    }

    /// The lists of a term or a pattern in one segment, as runs of ordinals.
    pub(crate) fn lists(&self, segment: usize) -> impl Iterator<Item = Range<u64>> + Clone {
        let (ordinal, runs) = match self {
            Self::Term(term) => (term.ordinals[segment], &[][..]),
            Self::Expansion(expansion) => (None, expansion.ordinals[segment].runs()),
            _ => (None, &[][..]),
        };
        ordinal.map(|ordinal| ordinal..ordinal + 1).into_iter().chain(runs.iter().cloned())
    }

    /// The field of the first leaf.
    pub(crate) fn field(&self) -> &Field {
        match self {
            Self::Term(Term { field, .. }) | Self::All(field) | Self::Nothing(field) => field,
            Self::Expansion(expansion) => &expansion.field,
            Self::Boolean { clauses, .. } => clauses[0].1.field(),
            Self::Boost(inner, _) => inner.field(),
            Self::Combined(parts, _) => parts[0].0.field(),
            Self::Phrase { slots, .. } => slots[0].0.field(),
            Self::Window { parts, .. } => parts[0].field(),
        }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = &Query> {
        (0..).map_while(|at| self.child(at))
    }

    /// Whether it is BM25F or synonyms.
    pub(crate) fn scores_as_one_term(&self) -> bool {
        matches!(self, Self::Combined(_, Combination::Bm25f | Combination::Synonyms))
    }

    pub(crate) fn as_fuzzy(&self) -> Option<&Expansion> {
        let Self::Expansion(expansion) = self else { return None };
        matches!(expansion.pattern, Pattern::Fuzzy(..)).then_some(expansion)
    }

    /// Whether it is a term or a pattern.
    pub(crate) fn is_word(&self) -> bool {
        matches!(self, Self::Term(_) | Self::Expansion(_))
    }
}

impl Query {
    #[inline]
    pub(super) fn new(node: Node, size: Size, set_from: usize) -> Self {
        Self(Arc::new(Tree { node, size, set_from }))
    }

    /// The set that it searches.
    #[inline]
    pub(crate) fn segments(&self) -> &Segments {
        let mut query = self;
        while let Some(child) = query.node().child(query.0.set_from) {
            query = child;
        }
        query.field().segments()
    }

    /// The distinct terms of the query, excluded ones too, in the order in which they first appear.
    ///
    /// The terms that a prefix or another pattern stands for are not among them. The index of a term is that of its
    /// field in the first segment that has the field.
    pub fn terms(&self) -> Vec<(&Index, &[u8])> {
        self.distinct_terms().into_iter().map(|term| (term.field.first_index(), &term.bytes[..])).collect()
    }

    /// The fields of its terms and patterns, in the order in which they first appear. Each has its name, and its index
    /// as in [`Query::terms`].
    pub fn fields(&self) -> Vec<(&str, &Index)> {
        self.distinct_fields().into_iter().map(|field| (field.name(), field.first_index())).collect()
    }

    pub(crate) fn distinct_terms(&self) -> Vec<&Term> {
        let (mut seen, mut terms) = (HashSet::with_hasher(RandomState::default()), Vec::new());
        self.for_each_leaf(&mut |leaf| match leaf {
            Node::Term(term) if seen.insert((term.field.identity(), &term.bytes)) => terms.push(term),
            _ => {}
        });
        terms
    }

    pub(crate) fn distinct_fields(&self) -> Vec<&Field> {
        let mut seen = HashSet::with_hasher(RandomState::default());
        let fields = self.leaves().into_iter().filter(|leaf| leaf.is_word()).map(Node::field);
        fields.filter(|field| seen.insert(field.identity())).collect()
    }

    /// Fails unless there is memory for a table of its leaves, such as the calls above make.
    pub(crate) fn ensure_room_for_leaves(&self) -> Result<()> {
        ensure_room(self.size().clauses as usize * BYTES_PER_LISTED_LEAF)
    }

    #[inline]
    pub(crate) fn node(&self) -> &Node {
        &self.0.node
    }

    /// A fuzzy word with no edit, with one, and so on up to itself. It is empty for any other query.
    pub(crate) fn by_edits(&self) -> impl Iterator<Item = &Self> {
        self.node().as_fuzzy().into_iter().flat_map(move |fuzzy| fuzzy.nearer.iter().chain([self]))
    }

    pub(crate) fn is_term(&self) -> bool {
        matches!(self.node(), Node::Term(_))
    }

    /// Whether it is a term, a pattern, or alternatives of those.
    pub(crate) fn is_one_word(&self) -> bool {
        match self.node() {
            Node::Term(_) | Node::Expansion(_) => true,
            Node::Boolean { .. } => self.node().children().all(Self::is_one_word),
            _ => false,
        }
    }

    /// The field of the first leaf.
    #[inline]
    pub(crate) fn field(&self) -> &Field {
        self.node().field()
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
