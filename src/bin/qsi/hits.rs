//! How `qsi search` prints its hits.

use std::io::{BufWriter, Write};

use qsi::{END, Hit, Interval, Matches, Query, SearchOptions};
use serde_json::{Value, json};

use crate::failure::Result;
use crate::print::{self, Stdout, escaped};
use crate::searched::Searched;

#[derive(clap::Args)]
pub struct Layout {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print ids alone; a document with no id goes by its number
    #[arg(long, conflicts_with_all = ["json", "intervals", "explain"])]
    ids: bool,
    /// Add the intervals of positions at which each hit matches
    #[arg(long)]
    intervals: bool,
    /// Add the length of each hit, and how often it has each term of the query
    #[arg(long)]
    explain: bool,
}

/// What only a match cursor knows of a hit.
#[derive(Default)]
struct Details {
    intervals: Vec<Interval>,
    counts: Vec<u32>,
}

pub struct Printer<'a> {
    layout: &'a Layout,
    searched: &'a Searched,
    query: &'a Query,
    /// Each with the name of its field, if that has one.
    terms: Vec<(Option<&'a str>, &'a [u8])>,
    out: BufWriter<Stdout>,
    printed: u64,
}

impl<'a> Printer<'a> {
    pub fn new(layout: &'a Layout, searched: &'a Searched, query: &'a Query) -> Self {
        let explained = if layout.explain { query.terms() } else { Vec::new() };
        let terms = explained
            .into_iter()
            .map(|(index, term)| (searched.set.field_of(index).filter(|name| !name.is_empty()), term))
            .collect();
        Self { layout, searched, query, terms, out: print::stdout(), printed: 0 }
    }

    pub fn print_all(self, mut matches: Matches) -> Result<()> {
        self.enclose(None, |printer| {
            loop {
                let doc = matches.next_doc();
                if doc == END {
                    return Ok(matches.status()?);
                }
                let hit = Hit { doc, score: if printer.layout.ids { 0.0 } else { matches.score() } };
                let details = printer.details(&mut matches)?;
                printer.print(hit, &details)?;
            }
        })
    }

    pub fn print_best(self, hits: &[Hit], total: Option<u64>, options: &SearchOptions) -> Result<()> {
        let mut details: Vec<Details> = hits.iter().map(|_| Details::default()).collect();
        if self.layout.intervals || self.layout.explain {
            // A cursor moves only forward.
            let mut by_document: Vec<_> = hits.iter().zip(&mut details).collect();
            by_document.sort_unstable_by_key(|(hit, _)| hit.doc);
            let mut matches = self.query.matches(options)?;
            for (hit, details) in by_document {
                matches.skip_to(hit.doc);
                matches.status()?;
                *details = self.details(&mut matches)?;
            }
        }
        self.enclose(total, |printer| {
            hits.iter().zip(&details).try_for_each(|(hit, details)| printer.print(*hit, details))
        })
    }

    /// Closes the JSON even if the search fails half way; `complete` then says so.
    fn enclose(mut self, total: Option<u64>, print_hits: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        match (self.layout.json, total) {
            (true, Some(total)) => write!(self.out, "{{\"total\":{total},\"hits\":[")?,
            (true, None) => write!(self.out, "{{\"hits\":[")?,
            (false, Some(total)) => writeln!(self.out, "total\t{total}")?,
            (false, None) => {}
        }
        let outcome = print_hits(&mut self);
        if self.layout.json {
            writeln!(self.out, "]{}}}", if outcome.is_ok() { "" } else { ",\"complete\":false" })?;
        }
        self.out.flush()?;
        outcome
    }

    fn details(&self, matches: &mut Matches) -> Result<Details> {
        let mut details = Details::default();
        if self.layout.intervals {
            details.intervals = matches.intervals()?.to_vec();
        }
        if self.layout.explain {
            details.counts = vec![0; self.terms.len()];
            matches.term_counts(&mut details.counts)?;
        }
        Ok(details)
    }

    fn print(&mut self, hit: Hit, details: &Details) -> Result<()> {
        if self.layout.json {
            let object = print::json(&self.object(hit, details)?);
            write!(self.out, "{}{object}", if self.printed == 0 { "" } else { "," })?;
        } else if self.layout.ids {
            writeln!(self.out, "{}", self.searched.label(hit.doc)?)?;
        } else {
            let line = self.columns(hit, details)?.join("\t");
            writeln!(self.out, "{line}")?;
        }
        self.printed += 1;
        Ok(())
    }

    fn columns(&self, hit: Hit, details: &Details) -> Result<Vec<String>> {
        let mut columns = vec![hit.doc.to_string(), format!("{:.6}", hit.score)];
        if self.searched.has_ids() {
            columns.push(escaped(self.searched.id_of(hit.doc)?.unwrap_or_default()).into_owned());
        }
        if self.layout.intervals {
            let intervals: Vec<_> = details.intervals.iter().map(|at| format!("{}-{}", at.first, at.last)).collect();
            columns.push(intervals.join(" "));
        }
        if self.layout.explain {
            let counts = self.terms.iter().zip(&details.counts);
            let counts: Vec<_> = counts
                .map(|((field, term), count)| {
                    let field = field.map(|name| format!("{}:", escaped(name.as_bytes()))).unwrap_or_default();
                    format!("{field}{}:{count}", escaped(term))
                })
                .collect();
            columns.extend([self.searched.length(hit.doc)?.to_string(), counts.join(" ")]);
        }
        Ok(columns)
    }

    fn object(&self, hit: Hit, details: &Details) -> Result<Value> {
        // Through text, so that widening the score adds no false digits.
        let mut object = json!({"doc": hit.doc, "score": hit.score.to_string().parse::<f64>().ok()});
        if let Some(id) = self.searched.id_of(hit.doc)? {
            print::set_bytes(&mut object, "id", id);
        }
        if self.layout.intervals {
            object["intervals"] = details.intervals.iter().map(|at| json!([at.first, at.last])).collect();
        }
        if self.layout.explain {
            object["length"] = self.searched.length(hit.doc)?.into();
            let counted = |((field, term), count): (&(Option<&str>, &[u8]), &u32)| {
                let mut entry = field.map_or(json!({"count": count}), |field| json!({"count": count, "field": field}));
                print::set_bytes(&mut entry, "term", term);
                entry
            };
            object["terms"] = self.terms.iter().zip(&details.counts).map(counted).collect();
        }
        Ok(object)
    }
}
