//! Tantivy as a yardstick.

use std::ops::Bound::{Excluded, Included};

use peers::tree::{Role, Tree, Word};
use peers::walk::{Cursor, Detail};
use peers::{DELETED, Document, FATE, Layout, Peer, Result, TEXT};
use tantivy::collector::{Count, TopDocs};
use tantivy::indexer::NoMergePolicy;
use tantivy::postings::{Postings, SegmentPostings};
use tantivy::query::{
    AllQuery, BooleanQuery, BoostQuery, ConstScoreQuery, DisjunctionMaxQuery, FuzzyTermQuery, InvertedIndexRangeQuery,
    Occur, PhraseQuery, Query, RegexQuery, TermQuery,
};
use tantivy::schema::{Field, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::{DocSet, Index, IndexWriter, Searcher, TantivyDocument, Term};

/// Tantivy's BM25 is Lucene's times k1 + 1.
const SCALE: f32 = 2.2;

/// Enough that no segment is written before its end.
const MEMORY: usize = 3_000_000_000;

struct Tantivy(Searcher);

/// A schema numbers its fields in the order in which they are added, and ours has at most two.
fn field(name: &str) -> Field {
    Field::from_field_id((name != TEXT).into())
}

fn term((name, word): Word) -> Term {
    Term::from_field_text(field(name), word)
}

impl Peer for Tantivy {
    type Query = Box<dyn Query>;

    fn build(dir: &str, layout: &Layout, documents: impl Iterator<Item = Result<Document>>) -> Result<()> {
        let indexing = TextFieldIndexing::default()
            .set_tokenizer("whitespace")
            .set_index_option(IndexRecordOption::WithFreqsAndPositions);
        let mut schema = Schema::builder();
        for name in layout.fields {
            schema.add_text_field(name, TextOptions::default().set_indexing_options(indexing.clone()));
        }
        let mut writer: IndexWriter = Index::create_in_dir(dir, schema.build())?.writer_with_num_threads(1, MEMORY)?;
        writer.set_merge_policy(Box::new(NoMergePolicy));
        for (texts, added) in documents.zip(1..) {
            let mut document = TantivyDocument::new();
            layout.fields.iter().zip(texts?).for_each(|(name, text)| document.add_text(field(name), text));
            writer.add_document(document)?;
            if added % layout.segment_size == 0 {
                writer.commit()?;
            }
        }
        if layout.fields.contains(&FATE) {
            writer.delete_term(term((FATE, DELETED)));
        }
        writer.commit()?;
        Ok(writer.wait_merging_threads()?)
    }

    fn open(dir: &str) -> Result<Self> {
        Ok(Self(Index::open_in_dir(dir)?.reader()?.searcher()))
    }

    fn cursor(&self, word: &str, detail: Detail) -> Option<impl Cursor> {
        let option = match detail {
            Detail::Documents => IndexRecordOption::Basic,
            Detail::Counts => IndexRecordOption::WithFreqs,
            Detail::Positions => IndexRecordOption::WithFreqsAndPositions,
        };
        let inverted = self.0.segment_reader(0).inverted_index(field(TEXT)).unwrap();
        let postings = inverted.read_postings(&term((TEXT, word)), option).unwrap()?;
        Some(Stepped { postings, positions: Vec::new(), positions_passed: 0 })
    }

    fn query(&self, tree: &Tree, is_ranked: bool) -> Option<Self::Query> {
        let constant = |query: Self::Query, score| -> Self::Query {
            if is_ranked { Box::new(ConstScoreQuery::new(query, score)) } else { query }
        };
        let part = |tree| self.query(tree, is_ranked);
        Some(match tree {
            Tree::Term(word) if is_ranked => Box::new(TermQuery::new(term(*word), IndexRecordOption::WithFreqs)),
            Tree::Term(word) => Box::new(TermQuery::new(term(*word), IndexRecordOption::Basic)),
            Tree::Prefix((name, start)) => {
                let (first, end) = (term((name, start)), term((name, &format!("{start}{}", char::MAX))));
                constant(Box::new(InvertedIndexRangeQuery::new(Included(first), Excluded(end))), SCALE)
            }
            Tree::Wildcard(pattern) => {
                Box::new(RegexQuery::from_pattern(&pattern.replace('*', ".*").replace('?', "."), field(TEXT)).unwrap())
            }
            Tree::Fuzzy(word, edits) => Box::new(FuzzyTermQuery::new(term((TEXT, word)), *edits, true)),
            Tree::All => constant(Box::new(AllQuery), SCALE),
            Tree::Boolean(clauses, minimum) => {
                let clauses = clauses.iter().map(|(role, tree)| match role {
                    Role::Must => Some((Occur::Must, part(tree)?)),
                    Role::Should => Some((Occur::Should, part(tree)?)),
                    Role::MustNot => Some((Occur::MustNot, part(tree)?)),
                    Role::Filter => Some((Occur::Must, constant(part(tree)?, 0.0))),
                });
                let mut query = BooleanQuery::new(clauses.collect::<Option<_>>()?);
                if *minimum > 0 {
                    query.set_minimum_number_should_match(*minimum);
                }
                Box::new(query)
            }
            Tree::Boost(inner, factor) => Box::new(BoostQuery::new(part(inner)?, *factor)),
            Tree::Phrase(words) => Box::new(PhraseQuery::new(words.iter().copied().map(term).collect())),
            Tree::DisMax(parts, tie_breaker) => Box::new(DisjunctionMaxQuery::with_tie_breaker(
                parts.iter().map(part).collect::<Option<_>>()?,
                *tie_breaker,
            )),
        })
    }

    fn count(&self, query: &Self::Query) -> usize {
        self.0.search(query, &Count).unwrap()
    }

    fn best_scores(&self, query: &Self::Query, k: usize) -> impl Iterator<Item = f64> {
        let hits = self.0.search(query, &TopDocs::with_limit(k).order_by_score()).unwrap();
        hits.into_iter().map(|(score, _)| f64::from(score) / f64::from(SCALE))
    }
}

struct Stepped {
    postings: SegmentPostings,
    positions: Vec<u32>,
    positions_passed: usize,
}

impl Cursor for Stepped {
    fn frequency(&self) -> u32 {
        self.postings.doc_freq()
    }

    fn doc(&self) -> u32 {
        self.postings.doc()
    }

    fn next_doc(&mut self) -> u32 {
        self.postings.advance()
    }

    fn skip_to(&mut self, target: u32) -> u32 {
        self.postings.seek(target)
    }

    fn count(&mut self) -> u32 {
        self.postings.term_freq()
    }

    fn begin_positions(&mut self) {
        self.postings.positions(&mut self.positions);
        self.positions_passed = 0;
    }

    fn position_from(&mut self, wanted: u32) -> Option<u32> {
        while *self.positions.get(self.positions_passed)? < wanted {
            self.positions_passed += 1;
        }
        Some(self.positions[self.positions_passed])
    }
}

fn main() -> Result<()> {
    peers::main::<Tantivy>()
}
