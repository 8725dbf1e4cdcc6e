//! `qsi search`: the best matches of a query, all of them, or their number.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use qsi::{Combination, END, Hit, Query, QueryOptions, Scoring, SearchOptions, Syntax};

use crate::failure::{Failure, Result};
use crate::hits::{self, Printer};
use crate::input::topics::{self, Topic};
use crate::query_tree;
use crate::searched::{self, Searched};

const SYNTAX: &str = "\
Queries (for text as people type it, pass --syntax words or lenient):
  a b    a OR b           any of the words
  +a +b  a AND b          all of them
  +a b -c  a NOT c        a and not c; b adds to the score
  ( )  a*  a^2  \\\"        grouping, prefix, boost, escape
  \"a b c\"  \"a b c\"~2      a phrase; a phrase with slop
  \"a b\"*                  a phrase that ends in a prefix
  title:a  title:(a b)    in one field
  w?r*d  word~1  [a TO b] a wildcard; a word with one edit; a range of terms
  WITHIN/16(a b c)        in any order, inside 16 positions
  ORDERED/16(a b c)       the same, in this order

Each hit is a line: the document's number, its score, and its id if the index has ids.";

#[derive(clap::Args)]
#[command(after_help = SYNTAX)]
pub struct Arguments {
    #[command(flatten)]
    searched: searched::Arguments,
    /// The query, quoted for the shell
    #[arg(allow_hyphen_values = true, required_unless_present = "queries")]
    query: Option<OsString>,
    /// Run each query of this file: TREC's topics, TSV, CSV, JSON, or one query a line
    #[arg(long, value_name = "FILE", conflicts_with_all = ["query", "after"])]
    queries: Option<PathBuf>,
    #[command(flatten)]
    topics: topics::Arguments,
    /// How a query is read [default: strict; for --queries, words]
    #[arg(long)]
    syntax: Option<SyntaxName>,
    /// A space between words means AND, not OR
    #[arg(long)]
    all_words: bool,
    /// Print the number of matches alone
    #[arg(long, conflicts_with_all = ["all", "ids", "intervals", "explain", "trec"])]
    count: bool,
    /// Print the best K matches [default: 10; for --trec, 1000]
    #[arg(long, value_name = "K", conflicts_with = "all")]
    top: Option<usize>,
    /// Print every match, in the order of the documents
    #[arg(long, conflicts_with = "trec")]
    all: bool,
    /// Print the best of those that rank below the document with this number: the last of the page before
    #[arg(long, value_name = "DOC", conflicts_with_all = ["all", "count"])]
    after: Option<u32>,
    /// Add the number of matches to the best ones
    #[arg(long, conflicts_with_all = ["all", "count", "ids", "trec"])]
    total: bool,
    /// Stop counting at N matches
    #[arg(long, value_name = "N")]
    count_limit: Option<u64>,
    #[command(flatten)]
    layout: hits::Layout,
    /// Match only documents numbered from FIRST to before END; either may be left out
    #[arg(long, value_name = "FIRST..END", value_parser = parse_range)]
    range: Option<Range<u32>>,
    /// Where words that name no field are searched, with weights: title^2,body [default: all fields]
    #[arg(long, value_name = "FIELDS", value_delimiter = ',', value_parser = parse_weighted)]
    fields: Vec<(String, f32)>,
    /// Add this share, from 0 to 1, of the other fields' scores to that of the best
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = parse_share, allow_negative_numbers = true)]
    tie: f32,
    /// Score the fields as one, by BM25F, and not by the best
    #[arg(long, conflicts_with = "tie")]
    bm25f: bool,
    /// Score a term by its boost times its stored count, as for a learned sparse index
    #[arg(long, conflicts_with_all = ["k1", "b"])]
    dot_product: bool,
    /// BM25's saturation of counts
    #[arg(long, default_value_t = SearchOptions::default().k1, value_parser = parse_k1, allow_negative_numbers = true)]
    k1: f32,
    /// BM25's weight of document length, from 0 to 1
    #[arg(long, default_value_t = SearchOptions::default().b, value_parser = parse_share)]
    #[arg(allow_negative_numbers = true)]
    b: f32,
    /// QUERY is a tree in JSON, such as {"should": ["a", "b", "c"], "minimum": 2}
    #[arg(long)]
    tree: bool,
    /// Give up when a query has taken this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SyntaxName {
    /// With operators; anything malformed is an error
    Strict,
    /// With the operators that are well formed, and the rest as words
    Lenient,
    /// As words alone
    Words,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let searched = arguments.searched.open()?;
    let Some(path) = &arguments.queries else {
        let text = arguments.query.as_deref().unwrap_or_default();
        if text.to_str().is_none() && (arguments.tree || arguments.syntax() == Syntax::Strict) {
            return Err(Failure::usage("the query is not UTF-8; write other bytes as \\xff, or see --syntax"));
        }
        return answer_in_time(arguments, &searched, None, &text.to_string_lossy());
    };
    topics::read(path, &arguments.topics)?.iter().try_for_each(|Topic { id, text, line }| {
        let answered = answer_in_time(arguments, &searched, Some(id), text);
        answered.map_err(|failure| failure.within(format_args!("{}: line {line}: query {id}", path.display())))
    })
}

fn answer_in_time(arguments: &Arguments, searched: &Searched, topic: Option<&str>, text: &str) -> Result<()> {
    let deadline = arguments.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let answered = arguments.query(searched, text, deadline).and_then(|query| {
        let options = arguments.options(searched, &query, deadline)?;
        answer(arguments, Printer::new(&arguments.layout, searched, topic, &query), &query, &options)
    });
    answered.map_err(|failure| match deadline {
        Some(deadline) if Instant::now() >= deadline => Failure::new("the search took longer than --timeout allows"),
        _ => failure,
    })
}

impl Arguments {
    fn syntax(&self) -> Syntax {
        match self.syntax {
            Some(SyntaxName::Words) => Syntax::Words,
            Some(SyntaxName::Lenient) => Syntax::Lenient,
            // Topics are prose, in which AND, a star or a quote is no operator. A tree holds query text.
            None if self.queries.is_some() => {
                if self.tree {
                    Syntax::Lenient
                } else {
                    Syntax::Words
                }
            }
            Some(SyntaxName::Strict) | None => Syntax::Strict,
        }
    }

    fn query(&self, searched: &Searched, text: &str, deadline: Option<Instant>) -> Result<Query> {
        let mut options = QueryOptions::default();
        (options.syntax, options.all_words) = (self.syntax(), self.all_words);
        (options.fields, options.deadline) = (self.fields.clone(), deadline);
        options.combination = if self.bm25f { Combination::Bm25f } else { Combination::DisMax(self.tie) };
        match self.tree {
            true => query_tree::parse(text, searched, &options),
            false => query_tree::parse_text(&searched.set, text, &options),
        }
    }

    fn options(&self, searched: &Searched, query: &Query, deadline: Option<Instant>) -> Result<SearchOptions> {
        let mut options = SearchOptions::default();
        (options.k1, options.b, options.deadline) = (self.k1, self.b, deadline);
        options.scoring = if self.dot_product { Scoring::DotProduct } else { Scoring::Bm25 };
        options.range = self.range.clone().unwrap_or(0..END);
        options.count_limit = self.count_limit.unwrap_or(u64::MAX);
        options.statistics = searched.statistics(query)?.map(Arc::new);
        options.after = self.after.map(|doc| hit_of(doc, query, &options)).transpose()?;
        Ok(options)
    }
}

/// A printed score is rounded, so the exact one is found again.
fn hit_of(doc: u32, query: &Query, options: &SearchOptions) -> Result<Hit> {
    let mut matches = query.matches(options)?;
    let (is_match, score) = (matches.skip_to(doc) == doc && doc != END, matches.score());
    matches.status()?;
    if is_match { Ok(Hit { doc, score }) } else { Err(Failure::new(format!("--after: document {doc} is not a match"))) }
}

fn answer(arguments: &Arguments, printer: Printer, query: &Query, options: &SearchOptions) -> Result<()> {
    let k = arguments.top.unwrap_or(if arguments.layout.trec { 1000 } else { 10 });
    if arguments.count {
        printer.print_count(query.count(options)?)
    } else if arguments.all {
        printer.print_all(query.matches(options)?)
    } else if arguments.total {
        let page = query.page(k, options)?;
        printer.print_best(&page.hits, Some(page.total), options)
    } else {
        printer.print_best(&query.top(k, options)?, None, options)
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

fn parse_share(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|b| (0.0..=1.0).contains(b)).ok_or("expected a number from 0 to 1")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0);
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected a number above 0")
}

fn parse_weighted(text: &str) -> Result<(String, f32), &'static str> {
    let (name, weight) = text.rsplit_once('^').unwrap_or((text, "1"));
    weight.parse().map(|weight| (name.trim().to_owned(), weight)).or(Err("expected a number after ^, as in title^2"))
}
