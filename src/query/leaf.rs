//! Making the leaves of a query: a term or a pattern, looked up in a field of every segment.

use std::sync::Arc;

use smallvec::SmallVec;

use super::fuzzy::Fuzzy;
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
        let segments = node.field().segments().segment_count().try_into().unwrap_or(u32::MAX);
        let size = Size { segments, ..Size::LEAF };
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
            Pattern::Fuzzy(word, edits) => Self::fuzzy(field, word, *edits, stop),
            _ => Self::expand(field, pattern, Vec::new(), stop),
        }
    }

    /// A pattern that also stands for `stems`.
    pub(super) fn expand(field: Field, pattern: Pattern, stems: Vec<String>, stop: &Stop) -> Result<Self> {
        let segments = field.segments().segment_count();
        stop.allocate(2 * BYTES_PER_LEAF + segments * size_of::<Ordinals>())?;
        let (matcher, mut ordinals) = (pattern.matcher()?, SmallVec::with_capacity(segments));
        for index in field.indices() {
            let mut found = matcher.terms(index, stop)?;
            for stem in &stems {
                index.ordinal(stem.as_bytes())?.map_or(Ok(()), |ordinal| found.insert(ordinal))?;
            }
            stop.allocate(2 * size_of_val(found.runs()))?;
            ordinals.push(found);
        }
        Self::leaf(Node::Expansion(Box::new(Expansion { stems, ..Expansion::new(field, pattern, ordinals) })))
    }

    /// One pass through each dictionary finds the terms for every number of edits.
    fn fuzzy(field: Field, word: &str, edits: u32, stop: &Stop) -> Result<Self> {
        let (fuzzy, segments) = (Fuzzy::new(word, edits)?, field.segments().segment_count());
        let mut by_edits = Vec::new();
        for _ in 0..=edits {
            stop.allocate(2 * BYTES_PER_LEAF + segments * size_of::<Ordinals>())?;
            by_edits.push(SmallVec::with_capacity(segments));
        }
        for index in field.indices() {
            stop.spend(500)?;
            for (ordinals, found) in by_edits.iter_mut().zip(fuzzy.terms(index, edits, stop)?) {
                stop.allocate(2 * size_of_val(found.runs()))?;
                ordinals.push(found);
            }
        }
        let mut leaves = Vec::new();
        for (ordinals, edits) in by_edits.into_iter().zip(0..) {
            let own = Expansion::new(field.clone(), Pattern::Fuzzy(word.to_owned(), edits), ordinals);
            leaves.push(Self::leaf(Node::Expansion(Box::new(Expansion { nearer: leaves.clone(), ..own })))?);
        }
        Ok(leaves.swap_remove(edits as usize))
    }

    /// Gives one idf to `parts` if they are a fuzzy word, each in another field. With its own idf, a rare misspelling
    /// in one field would outrank the word itself in the next.
    pub(super) fn share_idf_if_fuzzy(parts: &mut [(Self, f32)], stop: &Stop) -> Result<()> {
        if !parts.iter().all(|(part, _)| part.node().as_fuzzy().is_some()) {
            return Ok(());
        }
        let all: Arc<[Self]> = parts.iter().map(|(part, _)| part.clone()).collect();
        for ((part, _), own) in parts.iter_mut().zip(all.iter().filter_map(|part| part.node().as_fuzzy())) {
            let runs = own.ordinals.iter().map(|found| size_of::<Ordinals>() + size_of_val(found.runs()));
            stop.allocate(2 * BYTES_PER_LEAF + runs.sum::<usize>())?;
            *part =
                Self::leaf(Node::Expansion(Box::new(Expansion { in_all_fields: Some(all.clone()), ..own.clone() })))?;
        }
        Ok(())
    }

    /// The same leaf in another field.
    #[inline(never)]
    pub(crate) fn in_field(&self, field: Field, stop: &Stop) -> Result<Self> {
        match self.node() {
            Node::Term(term) => Self::of_term(field, &term.bytes, stop),
            Node::Expansion(own) => {
                stop.allocate(own.pattern.heap_bytes())?;
                match &own.stems[..] {
                    [] => Self::of_pattern(field, own.pattern.clone(), stop),
                    stems => Self::expand(field, own.pattern.clone(), stems.to_vec(), stop),
                }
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
