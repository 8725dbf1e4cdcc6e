//! `qsi search`: the best matches of a query, all of them, or their number.

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use qsi::{Combination, END, Hit, Query, QueryOptions, Scoring, SearchOptions};

use crate::failure::{Failure, Result};
use crate::hits::{self, Printer};
use crate::searched::{self, Searched};
use crate::{print, query_tree};

const SYNTAX: &str = "\
Queries:
  a b    a OR b           any of the words
  +a +b  a AND b          all of them
  +a b -c  a NOT c        a and not c; b adds to the score
  ( )  a*  a^2  \\\"        grouping, prefix, boost, escape
  \"a b c\"  \"a b c\"~2      a phrase; a phrase with slop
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
    /// Print the best of those that rank below the document with this number: the last of the page before
    #[arg(long, value_name = "DOC", conflicts_with_all = ["all", "count"])]
    after: Option<u32>,
    /// Add the number of matches to the best ones
    #[arg(long, conflicts_with_all = ["all", "count", "ids"])]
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
    #[arg(long, default_value_t = SearchOptions::default().b, value_parser = parse_share, allow_negative_numbers = true)]
    b: f32,
    /// QUERY is a tree in JSON, such as {"should": ["a", "b", "c"], "minimum": 2}
    #[arg(long)]
    tree: bool,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let searched = arguments.searched.open()?;
    let deadline = arguments.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    answer(arguments, &searched, deadline).map_err(|failure| match deadline {
        Some(deadline) if Instant::now() >= deadline => Failure::new("the search took longer than --timeout allows"),
        _ => failure,
    })
}

impl Arguments {
    fn query(&self, searched: &Searched, deadline: Option<Instant>) -> Result<Query> {
        let mut options = QueryOptions::default();
        (options.fields, options.deadline) = (self.fields.clone(), deadline);
        options.combination = if self.bm25f { Combination::Bm25f } else { Combination::DisMax(self.tie) };
        match self.tree {
            true => query_tree::parse(&self.query, searched, &options),
            false => query_tree::parse_text(&searched.set, &self.query, &options),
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

fn answer(arguments: &Arguments, searched: &Searched, deadline: Option<Instant>) -> Result<()> {
    let query = &arguments.query(searched, deadline)?;
    let options = &arguments.options(searched, query, deadline)?;
    if arguments.count {
        let (count, mut out) = (query.count(options)?, print::stdout());
        if arguments.layout.json { writeln!(out, "{{\"count\":{count}}}") } else { writeln!(out, "{count}") }?;
        return Ok(out.flush()?);
    }
    let printer = Printer::new(&arguments.layout, searched, query);
    if arguments.all {
        printer.print_all(query.matches(options)?)
    } else if arguments.total {
        let page = query.page(arguments.top, options)?;
        printer.print_best(&page.hits, Some(page.total), options)
    } else {
        printer.print_best(&query.top(arguments.top, options)?, None, options)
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
