//! `qsi search`: the best matches of a query, all of them, or their number.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use qsi::{Access, END, Filter, Index, OpenOptions, Query, SearchOptions, Statistics};

use crate::failure::{Failure, Result};
use crate::hits::{self, Printer};
use crate::report::Report;
use crate::{id_list, print, query_tree};

const SYNTAX: &str = "\
Queries:
  a b    a OR b           any of the words
  +a +b  a AND b          all of them
  +a b -c  a NOT c        a and not c; b adds to the score
  ( )  a*  a^2  \\\"        grouping, prefix, boost, escape
  \"a b c\"  \"a b c\"~2      a phrase; a phrase with slop
  WITHIN/16(a b c)        in any order, inside 16 positions
  ORDERED/16(a b c)       the same, in this order

Each hit is a line: the document's number, its score, and its id if the index has ids.";

#[derive(clap::Args)]
#[command(after_help = SYNTAX)]
pub struct Arguments {
    /// The index to search
    index: PathBuf,
    /// The query, quoted for the shell
    #[arg(allow_hyphen_values = true)]
    query: String,
    /// Print the number of matches alone
    #[arg(long, conflicts_with_all = ["all", "ids", "intervals", "explain"])]
    count: bool,
    /// Print the best K matches
    #[arg(long, value_name = "K", default_value_t = 10, conflicts_with = "all")]
    top: usize,
    /// Print every match, in the order of the documents
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    layout: hits::Layout,
    /// Match only documents numbered from FIRST to before END; either may be left out
    #[arg(long, value_name = "FIRST..END", value_parser = parse_range)]
    range: Option<Range<u32>>,
    /// Match only the documents whose ids this file lists, one a line
    #[arg(long, value_name = "FILE")]
    filter: Option<PathBuf>,
    /// Match none of the documents whose ids this file lists
    #[arg(long, value_name = "FILE")]
    exclude: Option<PathBuf>,
    /// BM25's saturation of counts
    #[arg(long, default_value_t = SearchOptions::default().k1, value_parser = parse_k1, allow_negative_numbers = true)]
    k1: f32,
    /// BM25's weight of document length, from 0 to 1
    #[arg(long, default_value_t = SearchOptions::default().b, value_parser = parse_b, allow_negative_numbers = true)]
    b: f32,
    /// Score as if this other index were part of the collection; may be repeated
    #[arg(long, value_name = "INDEX", conflicts_with = "parallel")]
    shard: Vec<PathBuf>,
    /// QUERY is a tree in JSON, such as {"should": ["a", "b", "c"], "minimum": 2}
    #[arg(long)]
    tree: bool,
    /// Another index of the same documents, which a tree names as {"index": NAME, ...}; may be repeated
    #[arg(long, value_name = "NAME=INDEX", requires = "tree", value_parser = parse_named)]
    parallel: Vec<(String, PathBuf)>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Read indices into memory instead of mapping them
    #[arg(long)]
    load: bool,
}

impl Arguments {
    fn open(&self, path: &Path) -> Result<Index> {
        let mut options = OpenOptions::default();
        (options.load, options.access) = (self.load, Access::Random);
        Index::open(path, &options).map_err(|cause| Failure::in_file(path, cause))
    }

    fn query(&self, index: &Index) -> Result<Query> {
        if !self.tree {
            return query_tree::parse_text(index, &self.query);
        }
        let parallel = self.parallel.iter().map(|(name, path)| Ok((name.as_str(), self.open(path)?)));
        query_tree::parse(&self.query, index, &parallel.collect::<Result<Vec<_>>>()?)
    }

    fn filter(&self, index: &Index) -> Result<Option<Filter>> {
        let (indices, report) = (std::slice::from_ref(index), Report::without_bar());
        let mut bitmaps = Vec::new();
        if let Some(path) = &self.filter {
            bitmaps.extend(id_list::listed(path, indices, &report)?);
        }
        if let Some(path) = &self.exclude {
            bitmaps.extend(id_list::unlisted(path, indices, &report)?);
        }
        let both = |a: Vec<u8>, b: Vec<u8>| a.iter().zip(b).map(|(a, b)| a & b).collect();
        Ok(bitmaps.into_iter().reduce(both).map(Filter::new))
    }

    /// The statistics of `index` and the other shards together.
    fn statistics(&self, index: &Index, query: &Query) -> Result<Statistics> {
        let mut shards = self.shard.iter().map(|path| self.open(path)).collect::<Result<Vec<_>>>()?;
        shards.push(index.clone());
        let documents = shards.iter().map(|shard| u64::from(shard.documents_with_tokens())).sum();
        let length = shards.iter().map(Index::total_length).fold(0, u64::saturating_add);
        let mut statistics = Statistics::default();
        statistics.set_collection(index, documents, length)?;
        for (_, term) in query.terms() {
            let frequencies = shards.iter().map(|shard| Ok(u64::from(shard.postings(term)?.frequency())));
            statistics.set_frequency(index, term, frequencies.sum::<Result<u64>>()?)?;
        }
        Ok(statistics)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let index = arguments.open(&arguments.index)?;
    let mut options = SearchOptions::default();
    options.deadline = arguments.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let query = arguments.query(&index)?;
    options.k1 = arguments.k1;
    options.b = arguments.b;
    options.range = arguments.range.clone().unwrap_or(0..END);
    options.filter = arguments.filter(&index)?;
    if !arguments.shard.is_empty() {
        options.statistics = Some(Arc::new(arguments.statistics(&index, &query)?));
    }

    answer(arguments, &index, &query, &options).map_err(|failure| match options.deadline {
        Some(deadline) if Instant::now() >= deadline => Failure::new("the search took longer than --timeout allows"),
        _ => failure,
    })
}

fn answer(arguments: &Arguments, index: &Index, query: &Query, options: &SearchOptions) -> Result<()> {
    if arguments.count {
        let (count, mut out) = (query.count(options)?, print::stdout());
        if arguments.layout.json { writeln!(out, "{{\"count\":{count}}}") } else { writeln!(out, "{count}") }?;
        return Ok(out.flush()?);
    }
    let printer = Printer::new(&arguments.layout, index, query);
    match arguments.all {
        true => printer.print_all(query.matches(options)?),
        false => printer.print_best(&query.top(arguments.top, options)?, options),
    }
}

fn parse_range(text: &str) -> Result<Range<u32>, &'static str> {
    let end_or = |text: &str, default| if text.is_empty() { Some(default) } else { text.parse().ok() };
    let range = text.split_once("..").and_then(|(first, end)| Some(end_or(first, 0)?..end_or(end, END)?));
    range.filter(|range| range.start <= range.end).ok_or("expected two rising numbers, as in 100..200, 100.. or ..200")
}

fn parse_k1(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|k1| (0.0..=f32::MAX).contains(k1)).ok_or("expected a number, 0 or more")
}

fn parse_b(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|b| (0.0..=1.0).contains(b)).ok_or("expected a number from 0 to 1")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0);
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected a number above 0")
}

fn parse_named(text: &str) -> Result<(String, PathBuf), &'static str> {
    text.split_once('=').map(|(name, path)| (name.to_owned(), path.into())).ok_or("expected NAME=INDEX")
}
