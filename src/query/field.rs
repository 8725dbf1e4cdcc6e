//! The leaves of a query: a term or a pattern, looked up in one index or in a field of every segment.

use std::sync::Arc;

use super::limits::{MAX_PREFIX_TERMS, Size};
use super::options::QueryOptions;
use super::pattern::Pattern;
use super::tree::{Expansion, Node, Query, Term, TermBytes};
use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::index::{Index, Segments};
use crate::text::{Analyser, Quoted, check_term};

impl Query {
    /// Matches the documents that have `term`, which is taken as it is, without the analyser.
    pub fn term(index: &Index, term: &[u8]) -> Result<Self> {
        check_term(term)?;
        let ordinal = index.ordinal(term)?;
        Ok(term_leaf(index, term, ordinal, ordinal))
    }

    /// Matches the documents that have a term that starts with `prefix`. Each scores 1.
    pub fn prefix(index: &Index, prefix: &[u8]) -> Result<Self> {
        check_term(prefix)?;
        Field::Lone(index).select(Pattern::Prefix(prefix.to_vec()), &Stop::new(None, None))
    }

    /// Matches every document. Each scores 1.
    pub fn all(index: &Index) -> Result<Self> {
        Field::Lone(index).leaf(Node::All)
    }
}

impl Segments {
    /// Matches the documents that `pattern` finds in a field. Of the options, only those that stop it apply.
    pub fn select(&self, field: &str, pattern: Pattern, options: &QueryOptions) -> Result<Query> {
        let number = if pattern == Pattern::All { 0 } else { self.field_number(field)? };
        Field::Of(self, number).select(pattern, &options.stop())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Field<'a> {
    Lone(&'a Index),
    /// By its number.
    Of(&'a Segments, usize),
}

impl<'a> Field<'a> {
    pub fn name(self) -> &'a str {
        match self {
            Self::Lone(_) => "",
            Self::Of(segments, number) => &segments.fields()[number].0,
        }
    }

    pub fn analyser(self) -> Analyser {
        match self {
            Self::Lone(index) => index.analyser(),
            Self::Of(segments, number) => segments.fields()[number].1.analyser(),
        }
    }

    /// Its index in each segment.
    fn indices(self) -> impl Iterator<Item = &'a Index> + Clone {
        (0..).map_while(move |segment| match self {
            Self::Lone(index) => (segment == 0).then_some(index),
            Self::Of(segments, number) => segments.all().get(segment).map(|segment| &segment.indices[number]),
        })
    }

    /// Makes a query of one plain query for each of its indices.
    fn join(self, mut parts: impl Iterator<Item = Query>) -> Result<Query> {
        match self {
            Self::Lone(_) => Ok(parts.next().expect("a field has an index")),
            Self::Of(segments, _) => Query::over(segments, parts.collect()),
        }
    }

    pub fn leaf(self, node: fn(Index) -> Node) -> Result<Query> {
        self.join(self.indices().map(|index| Query::new(node(index.clone()), Size::LEAF, index.documents())))
    }

    #[inline]
    pub fn term(self, term: &[u8], stop: &Stop) -> Result<Query> {
        match self {
            Self::Lone(index) => stop.spend(300).and_then(|()| Query::term(index, term)),
            Self::Of(..) => self.term_in_each_segment(term, stop),
        }
    }

    fn term_in_each_segment(self, term: &[u8], stop: &Stop) -> Result<Query> {
        check_term(term)?;
        let (ordinals, mut id, mut earlier_terms) = (Index::ordinal_in_each(self.indices(), term)?, None, 0);
        stop.spend(300 * ordinals.len())?;
        // The id is its first place in all the dictionaries, laid end to end.
        for (index, ordinal) in self.indices().zip(&ordinals) {
            id = id.or(ordinal.map(|ordinal| earlier_terms + ordinal));
            earlier_terms += index.term_count();
        }
        self.join(self.indices().zip(ordinals).map(|(index, ordinal)| term_leaf(index, term, ordinal, id)))
    }

    pub fn select(self, pattern: Pattern, stop: &Stop) -> Result<Query> {
        match &pattern {
            Pattern::All => self.leaf(Node::All),
            Pattern::Term(term) => self.term(term, stop),
            Pattern::Set(terms) if terms.len() > MAX_PREFIX_TERMS => Err(too_many_terms("the set has")),
            _ => self.expand(pattern, None, stop),
        }
    }

    /// A prefix that also stands for `stem`, which does not start with it.
    pub fn prefix_or_stem(self, prefix: Vec<u8>, stem: Vec<u8>, stop: &Stop) -> Result<Query> {
        self.expand(Pattern::Prefix(prefix), Some(stem.into()), stop)
    }

    fn expand(self, pattern: Pattern, stem: Option<Arc<[u8]>>, stop: &Stop) -> Result<Query> {
        let (pattern, mut found) = (Arc::new(pattern), Vec::new());
        let matcher = pattern.matcher()?;
        for index in self.indices() {
            let mut ordinals = matcher.terms(index, stop)?;
            if let Some(ordinal) = stem.as_deref().map(|stem| index.ordinal(stem)).transpose()?.flatten() {
                ordinals.insert(ordinal);
            }
            if ordinals.len() > MAX_PREFIX_TERMS as u64 {
                return Err(too_many_terms(&format!(
                    "the pattern {} stands for",
                    Quoted(pattern.to_string().as_bytes())
                )));
            }
            found.push(ordinals);
        }
        let has_terms = found.iter().any(|ordinals| ordinals.len() > 0);
        self.join(self.indices().zip(found).map(|(index, ordinals)| {
            let size = Size { pattern_terms: ordinals.len(), ..Size::LEAF };
            let expansion = Expansion {
                index: index.clone(),
                pattern: Arc::clone(&pattern),
                stem: stem.clone(),
                ordinals,
                has_terms,
            };
            Query::new(Node::Expansion(expansion), size, index.documents())
        }))
    }
}

fn term_leaf(index: &Index, term: &[u8], ordinal: Option<u64>, id: Option<u64>) -> Query {
    // The misses overlap with looking up the query's next term.
    if let Some(ordinal) = ordinal {
        index.lists().prefetch_offsets(ordinal);
    }
    let term = Term { index: index.clone(), bytes: TermBytes::from_slice(term), ordinal, id };
    Query::new(Node::Term(term), Size::LEAF, index.documents())
}

#[cold]
fn too_many_terms(what: &str) -> Error {
    Error::limit(format!("{what} more than {MAX_PREFIX_TERMS} terms"))
}
