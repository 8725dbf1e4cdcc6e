//! How `qsi search` prints its hits.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};

use qsi::{END, Hit, Interval, Matches, Query, SearchOptions};
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::id_list;
use crate::print::{self, Stdout, escaped};
use crate::searched::Searched;

#[derive(clap::Args)]
pub struct Layout {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Print a TREC run, as trec_eval and ir_measures read it
    #[arg(long, conflicts_with_all = ["json", "ids", "intervals", "explain"])]
    pub trec: bool,
    /// Print ids alone; a document with no id goes by its number
    #[arg(long, conflicts_with_all = ["json", "intervals", "explain"])]
    ids: bool,
    /// Add the intervals of positions at which each hit matches, with their fields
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
    /// The id of the query, if it is one of many.
    topic: Option<&'a str>,
    query: &'a Query,
    /// Each with the name of its field, if that has one.
    terms: Vec<(Option<&'a str>, &'a [u8])>,
    /// The names of the fields that intervals refer to.
    fields: Vec<Option<&'a str>>,
    out: BufWriter<Stdout>,
    printed: u64,
}

impl<'a> Printer<'a> {
    pub fn new(layout: &'a Layout, searched: &'a Searched, topic: Option<&'a str>, query: &'a Query) -> Self {
        let explained = if layout.explain { query.terms() } else { Vec::new() };
        let terms = explained.into_iter().map(|(index, term)| (searched.field_name(index), term)).collect();
        let marked = if layout.intervals { query.fields() } else { Vec::new() };
        let fields = marked.into_iter().map(|(_, index)| searched.field_name(index)).collect();
        Self { layout, searched, topic, query, terms, fields, out: print::stdout(), printed: 0 }
    }

    pub fn print_count(mut self, count: u64) -> Result<()> {
        self.begin_line()?;
        if self.layout.json { writeln!(self.out, "\"count\":{count}}}") } else { writeln!(self.out, "{count}") }?;
        Ok(self.out.flush()?)
    }

    /// Starts a line with the id of the query, if it has one. In JSON that opens an object.
    fn begin_line(&mut self) -> io::Result<()> {
        match (self.layout.json, self.topic) {
            (true, Some(topic)) => write!(self.out, "{{\"query\":{},", print::json(&topic.into())),
            (true, None) => write!(self.out, "{{"),
            (false, Some(topic)) => write!(self.out, "{}\t", escaped(topic.as_bytes())),
            (false, None) => Ok(()),
        }
    }

    /// The readers of a run split it at spaces, and refuse a document twice under one query.
    fn print_run(mut self, hits: &[Hit]) -> Result<()> {
        let (topic, mut ids) = (escaped(self.topic.unwrap_or("1").as_bytes()), HashSet::new());
        for hit in hits {
            // The id must equal the one in the judgements, so its backslashes are not doubled.
            let id = self.searched.id_of(hit.doc)?.map_or(self.searched.label(hit.doc)?, escaped);
            if id.contains(char::is_whitespace) {
                return Err(Failure::new(format!(
                    "a TREC run cannot hold the id {}: it has a space",
                    print::quoted(&id)
                )));
            }
            if ids.insert(id.clone()) {
                writeln!(self.out, "{topic} Q0 {id} {} {} qsi", ids.len(), hit.score)?;
            }
        }
        if ids.len() < hits.len() {
            let hits = print::counted((hits.len() - ids.len()) as u64, "hit");
            print::remark(format!("query {topic}: {hits} left out for having the id of a better one"));
        }
        Ok(self.out.flush()?)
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
        if self.layout.trec {
            return self.print_run(hits);
        }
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
        if self.layout.json || total.is_some() {
            self.begin_line()?;
        }
        match (self.layout.json, total) {
            (true, Some(total)) => write!(self.out, "\"total\":{total},\"hits\":[")?,
            (true, None) => write!(self.out, "\"hits\":[")?,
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
        } else {
            let line = if self.layout.ids {
                self.searched.label(hit.doc)?
            } else {
                self.columns(hit, details)?.join("\t").into()
            };
            self.begin_line()?;
            writeln!(self.out, "{line}")?;
        }
        self.printed += 1;
        Ok(())
    }

    fn columns(&self, hit: Hit, details: &Details) -> Result<Vec<String>> {
        let mut columns = vec![hit.doc.to_string(), format!("{:.6}", hit.score)];
        if self.searched.has_ids() {
            columns.push(id_list::printed(self.searched.id_of(hit.doc)?.unwrap_or_default()).into_owned());
        }
        if self.layout.intervals {
            let printed = |at: &Interval| format!("{}{}-{}", field_label(self.fields[at.field]), at.first, at.last);
            columns.push(details.intervals.iter().map(printed).collect::<Vec<_>>().join(" "));
        }
        if self.layout.explain {
            let counts = self.terms.iter().zip(&details.counts);
            let counts: Vec<_> = counts
                .map(|((field, term), count)| format!("{}{}:{count}", field_label(*field), escaped(term)))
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
            if self.fields.iter().any(Option::is_some) {
                object["interval_fields"] = details.intervals.iter().map(|at| json!(self.fields[at.field])).collect();
            }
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

/// What goes before a term or an interval: `title:`, or nothing for a field without a name.
fn field_label(name: Option<&str>) -> String {
    name.map(|name| format!("{}:", escaped(name.as_bytes()))).unwrap_or_default()
}
