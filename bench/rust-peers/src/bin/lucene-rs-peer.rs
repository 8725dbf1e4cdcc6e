//! The crate lucene-rs, a port of Lucene's search, as a yardstick.

use lucene_rs::analysis::WhitespaceAnalyzer;
use lucene_rs::index::LogMergePolicy;
use lucene_rs::{
    BooleanQuery, DirectoryReader, Field, IndexSearcher, IndexWriter, IndexWriterConfig, Occur, OpenMode, PhraseQuery,
    Query, Store, Term,
};
use peers::tree::{Role, Tree};
use peers::walk::{Cursor, Detail};
use peers::{DELETED, Document, FATE, Layout, Peer, Result, TEXT};

/// Enough that no segment is written before its end.
const MEGABYTES: u32 = 8000;

struct LuceneRs(IndexSearcher);

impl Peer for LuceneRs {
    type Query = Query;

    fn build(dir: &str, layout: &Layout, documents: impl Iterator<Item = Result<Document>>) -> Result<()> {
        let config = IndexWriterConfig::new(WhitespaceAnalyzer)
            .open_mode(OpenMode::Create)
            .ram_buffer_size_mb(MEGABYTES)
            .merge_policy(LogMergePolicy { merge_factor: 1000, ..LogMergePolicy::default() });
        let mut writer = IndexWriter::open(dir, config)?;
        for (texts, added) in documents.zip(1..) {
            let fields = layout.fields.iter().zip(texts?).map(|(name, text)| Field::text(*name, text, Store::No));
            writer.add_document(&fields.fold(lucene_rs::Document::new(), lucene_rs::Document::with))?;
            if added % layout.segment_size == 0 {
                writer.commit()?;
            }
        }
        writer.delete_documents(Term::new(FATE, DELETED));
        Ok(writer.commit()?)
    }

    fn open(dir: &str) -> Result<Self> {
        Ok(Self(IndexSearcher::new(DirectoryReader::open(dir)?)))
    }

    fn cursor(&self, word: &str, detail: Detail) -> Option<impl Cursor> {
        let segment = &self.0.reader().segments()[0];
        let (field, meta) = segment.term_meta(TEXT, word.as_bytes())?;
        let mut postings = segment.postings(&field, &meta, detail == Detail::Positions);
        postings.next_doc();
        Some(Stepped { postings, frequency: meta.doc_freq, position: 0, positions_left: 0 })
    }

    fn query(&self, tree: &Tree, _is_ranked: bool) -> Option<Query> {
        query(tree)
    }

    fn count(&self, query: &Query) -> usize {
        self.0.count(query).unwrap() as usize
    }

    fn best_scores(&self, query: &Query, k: usize) -> impl Iterator<Item = f64> {
        self.0.search(query, k).unwrap().score_docs.into_iter().map(|hit| f64::from(hit.score))
    }
}

fn query(tree: &Tree) -> Option<Query> {
    Some(match tree {
        Tree::Term((field, word)) => Query::term(*field, word),
        Tree::All => Query::MatchAll,
        Tree::Boolean(clauses, minimum) => {
            let mut all = BooleanQuery::new().minimum_should_match(*minimum);
            for (role, clause) in clauses {
                let occur = match role {
                    Role::Must => Occur::Must,
                    Role::Should => Occur::Should,
                    Role::MustNot => Occur::MustNot,
                    Role::Filter => Occur::Filter,
                };
                all = all.clause(query(clause)?, occur);
            }
            all.build()
        }
        Tree::Boost(inner, factor) => query(inner)?.boost(*factor),
        Tree::Phrase(words) => {
            words.iter().fold(PhraseQuery::new(words[0].0), |start, (_, word)| start.term(word)).build()
        }
        Tree::Prefix(_) | Tree::Wildcard(_) | Tree::Fuzzy(..) | Tree::DisMax(..) => return None,
    })
}

struct Stepped<'a> {
    postings: Box<lucene_rs::PostingsEnum<'a>>,
    frequency: u32,
    position: u32,
    positions_left: u32,
}

impl Cursor for Stepped<'_> {
    fn frequency(&self) -> u32 {
        self.frequency
    }

    fn doc(&self) -> u32 {
        self.postings.doc_id() as u32
    }

    fn next_doc(&mut self) -> u32 {
        self.postings.next_doc() as u32
    }

    fn skip_to(&mut self, target: u32) -> u32 {
        self.postings.advance(target as i32) as u32
    }

    fn count(&mut self) -> u32 {
        self.postings.freq()
    }

    fn begin_positions(&mut self) {
        (self.positions_left, self.position) = (self.postings.freq() - 1, self.postings.next_position());
    }

    fn position_from(&mut self, wanted: u32) -> Option<u32> {
        while self.position < wanted {
            (self.positions_left, self.position) = (self.positions_left.checked_sub(1)?, self.postings.next_position());
        }
        Some(self.position)
    }
}

fn main() -> Result<()> {
    peers::main::<LuceneRs>()
}
