//! Making the leaves of a query: a term or a pattern, looked up in a field of every segment.

use smallvec::SmallVec;

use super::limits::{MAX_PREFIX_TERMS, Size};
use super::options::QueryOptions;
use super::pattern::Pattern;
use super::tree::{Expansion, Node, Query, Term, TermBytes};
use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::index::{Field, Index, Ordinals, Segments};
use crate::text::check_term;

/// About what a leaf takes with its place in the tree, apart from its bytes and its ordinals.
const BYTES_PER_LEAF: usize = 320;

impl Query {
    /// Matches the documents that have `term`, which is taken as it is, without the analyser.
    ///
    /// This and the other calls on an index are short for those on `Segments::from(index)`. Combined with a query over
    /// a set that has `index` as a field, it stands for that field in all the segments.
    pub fn term(index: &Index, term: &[u8]) -> Result<Self> {
        Self::of_term(Field::of_index(index), term, &Stop::default())
    }

    /// Matches the documents that have a term that starts with `prefix`. Each scores 1.
    pub fn prefix(index: &Index, prefix: &[u8]) -> Result<Self> {
        check_term(prefix)?;
        Self::of_pattern(Field::of_index(index), Pattern::Prefix(prefix.to_vec()), &Stop::default())
    }

    /// Matches every document. Each scores 1.
    pub fn all(index: &Index) -> Result<Self> {
        Self::leaf(Node::All(Field::of_index(index)))
    }

    #[inline]
    pub(super) fn leaf(node: Node) -> Result<Self> {
        let size = Size { segments: node.field().segments().segment_count(), ..Size::LEAF };
        Ok(Self::new(node, size.checked()?, 0))
    }

    pub(super) fn of_term(field: Field, term: &[u8], stop: &Stop) -> Result<Self> {
        check_term(term)?;
        let segments = field.segments().segment_count();
        stop.spend(300 * segments)?;
        stop.allocate(BYTES_PER_LEAF + term.len() + 2 * segments * size_of::<Option<u64>>())?;
        let ordinals = Index::ordinal_in_each(field.indices(), term)?;
        let (mut id, mut earlier_terms) = (None, 0);
        // The id is its first place in all the dictionaries, laid end to end.
        for (index, ordinal) in field.indices().zip(&ordinals) {
            if let Some(ordinal) = ordinal {
                id = id.or(Some(earlier_terms + ordinal));
                // The misses overlap with looking up the query's next term.
                index.lists().prefetch_offsets(*ordinal);
            }
            earlier_terms += index.term_count();
        }
        Self::leaf(Node::Term(Term { field, bytes: TermBytes::from_slice(term), ordinals, id }))
    }

    pub(super) fn of_pattern(field: Field, pattern: Pattern, stop: &Stop) -> Result<Self> {
        match &pattern {
            Pattern::All => Self::leaf(Node::All(field)),
            Pattern::None => Self::leaf(Node::Nothing(field)),
            Pattern::Term(term) => Self::of_term(field, term, stop),
            Pattern::Set(terms) if terms.len() > MAX_PREFIX_TERMS => {
                Err(Error::limit(format!("the set has more than {MAX_PREFIX_TERMS} terms")))
            }
            _ => Self::expand(field, pattern, None, stop),
        }
    }

    /// A pattern that also stands for `stem`, if one is given.
    pub(super) fn expand(field: Field, pattern: Pattern, stem: Option<Vec<u8>>, stop: &Stop) -> Result<Self> {
        let segments = field.segments().segment_count();
        stop.allocate(2 * BYTES_PER_LEAF + segments * size_of::<Ordinals>())?;
        let (matcher, mut ordinals) = (pattern.matcher()?, SmallVec::with_capacity(segments));
        for index in field.indices() {
            let mut found = matcher.terms(index, stop)?;
            if let Some(ordinal) = stem.as_deref().map(|stem| index.ordinal(stem)).transpose()?.flatten() {
                found.insert(ordinal)?;
            }
            stop.allocate(2 * size_of_val(found.runs()))?;
            ordinals.push(found);
        }
        let has_terms = ordinals.iter().any(|found: &Ordinals| found.len() > 0);
        Self::leaf(Node::Expansion(Box::new(Expansion { field, pattern, stem, ordinals, has_terms })))
    }

    /// The same leaf in another field.
    #[inline(never)]
    pub(crate) fn in_field(&self, field: Field, stop: &Stop) -> Result<Self> {
        match self.node() {
            Node::Term(term) => Self::of_term(field, &term.bytes, stop),
            Node::Expansion(own) => {
                stop.allocate(own.pattern.heap_bytes())?;
                Self::expand(field, own.pattern.clone(), own.stem.clone(), stop)
            }
            Node::All(_) => Self::leaf(Node::All(field)),
            _ => Self::leaf(Node::Nothing(field)),
        }
    }
}

impl Segments {
    /// Matches the documents that `pattern` finds in a field. Of the options, only those that stop it apply.
    pub fn select(&self, field: &str, pattern: Pattern, options: &QueryOptions) -> Result<Query> {
        let field = match pattern {
            Pattern::All | Pattern::None => Field::first(self),
            _ => Field::named(self, field)?,
        };
        Query::of_pattern(field, pattern, &options.stop())
    }
}
