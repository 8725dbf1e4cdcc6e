//! What the drivers of Tantivy and lucene-rs share: their command line, their indices' contents and their timing.
//!
//! A driver runs `build[-fields|-segments] CORPUS DIR` or `run DIR QUERIES`; see ../README.md.

pub mod tree;
pub mod walk;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::time::{Duration, Instant};

use tree::Tree;
use walk::Cursor;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const TEXT: &str = "text";
pub const TITLE: &str = "title";
/// The field whose value is [`DELETED`] in the documents that are to go.
pub const FATE: &str = "fate";
pub const DELETED: &str = "deleted";

const DEFAULT_SECONDS: f64 = 4.0;
const TITLE_WORDS: usize = 5;
const SEGMENTS: usize = 16;

/// The value of each field, in the order of [`Layout::fields`].
pub type Document = Vec<String>;

/// What an index holds.
pub struct Layout {
    pub fields: &'static [&'static str],
    /// The most documents in a segment.
    pub segment_size: usize,
}

pub trait Peer: Sized {
    type Query;

    /// Writes the documents in order, and then deletes those that are to go.
    fn build(dir: &str, layout: &Layout, documents: impl Iterator<Item = Result<Document>>) -> Result<()>;

    fn open(dir: &str) -> Result<Self>;

    /// A cursor on the first document of a word of the text, if it has any.
    fn cursor(&self, word: &str, detail: walk::Detail) -> Option<impl Cursor>;

    /// Nothing if the peer has no such query.
    fn query(&self, tree: &Tree, is_ranked: bool) -> Option<Self::Query>;

    fn count(&self, query: &Self::Query) -> usize;

    /// The `k` best scores, by Lucene's formula.
    fn best_scores(&self, query: &Self::Query, k: usize) -> impl Iterator<Item = f64>;
}

fn document(fields: &[&str], number: u32, text: String) -> Document {
    // As in ../qsi/sets.c.
    let is_deleted = (number.wrapping_mul(2_654_435_761) >> 16).is_multiple_of(10);
    let second = fields.get(1).map(|&field| match field {
        TITLE => &text[..text.match_indices(' ').nth(TITLE_WORDS - 1).map_or(text.len(), |(end, _)| end)],
        _ if is_deleted => DELETED,
        _ => "live",
    });
    [second.map(String::from), Some(text)].into_iter().rev().flatten().collect()
}

fn build<P: Peer>(verb: &str, corpus: &str, dir: &str) -> Result<()> {
    let lines = || File::open(corpus).map(|file| BufReader::new(file).lines());
    let layout = match verb {
        "build-segments" => Layout { fields: &[TEXT, FATE], segment_size: lines()?.count().div_ceil(SEGMENTS) },
        "build-fields" => Layout { fields: &[TEXT, TITLE], segment_size: usize::MAX },
        _ => Layout { fields: &[TEXT], segment_size: usize::MAX },
    };
    std::fs::create_dir_all(dir)?;
    P::build(dir, &layout, lines()?.zip(0..).map(|(text, number)| Ok(document(layout.fields, number, text?))))
}

fn answer(peer: &impl Peer, kind: &str, words: &[&str]) -> Option<usize> {
    if let Some(answer) = walk::answer(peer, kind, words) {
        return Some(answer);
    }
    let (shape, wanted) = kind.rsplit_once('-').unwrap_or((kind, ""));
    let is_ranked = !wanted.is_empty();
    let query = peer.query(&Tree::of(shape, words, is_ranked)?, is_ranked)?;
    Some(match wanted {
        "" => peer.count(&query),
        "page10" => peer.count(&query) + peer.best_scores(&query, 10).count(),
        _ => (peer.best_scores(&query, wanted.strip_prefix("top")?.parse().ok()?).sum::<f64>() * 1e6).round() as usize,
    })
}

fn run(peer: &impl Peer, queries: &str) -> Result<()> {
    let text = std::fs::read_to_string(queries)?;
    let lines = text.lines().filter_map(|line| line.split_once('\t'));
    let jobs: Vec<(&str, Vec<&str>)> = lines.map(|(kind, words)| (kind, words.split(' ').collect())).collect();
    let mut best = vec![(None, u128::MAX); jobs.len()];
    let seconds = std::env::var("BENCH_SECONDS").map_or(Ok(DEFAULT_SECONDS), |seconds| seconds.parse())?;
    let deadline = Instant::now() + Duration::from_secs_f64(seconds);
    loop {
        for ((kind, words), slot) in jobs.iter().zip(&mut best) {
            let start = Instant::now();
            *slot = (answer(peer, kind, words), slot.1.min(start.elapsed().as_nanos()));
        }
        if Instant::now() >= deadline || best.iter().all(|(answer, _)| answer.is_none()) {
            break;
        }
    }
    for (answer, nanos) in best {
        answer.map_or_else(|| println!("-\t-"), |answer| println!("{answer}\t{nanos}"));
    }
    Ok(())
}

pub fn main<P: Peer>() -> Result<()> {
    match &std::env::args().collect::<Vec<_>>()[1..] {
        [verb, corpus, dir] if verb.starts_with("build") => build::<P>(verb, corpus, dir),
        [verb, dir, queries] if verb == "run" => run(&P::open(dir)?, queries),
        _ => Err("usage: PEER build[-fields|-segments] CORPUS DIR | run DIR QUERIES".into()),
    }
}
