//! The options that say how inputs are read.

use std::path::Path;

use super::decoding::Decoding;
use super::format::Format;
use super::lines::Lines;
use super::rows::Quotes;
use super::signature::starts_like_ciff;
use super::source::Source;
use crate::failure::{Failure, Result};

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// How to read the inputs [default: by extension, then by content]
    #[arg(long)]
    pub(super) format: Option<Format>,
    #[command(flatten)]
    pub(super) decoding: Decoding,
    /// The JSON keys (a.b for a nested one), column names or numbers, or TREC elements that hold the text
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    pub(super) text: Vec<String>,
    /// The JSON key, column name or number, or TREC element that holds the id
    #[arg(long, value_name = "FIELD")]
    pub(super) id: Option<String>,
    /// Keep no ids
    #[arg(long, conflicts_with = "id")]
    pub(super) no_id: bool,
    /// The first row of a table names its columns
    #[arg(long)]
    pub(super) header: bool,
    /// The first row of a table is a document
    #[arg(long, conflicts_with = "header")]
    pub(super) no_header: bool,
    /// What a double quote at the start of a cell means [default: paired for CSV; by context for TSV]
    #[arg(long, value_name = "MEANING")]
    pub(super) quotes: Option<Quotes>,
    /// Leave out the first N lines of each file
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub(super) skip: u64,
    /// Keep blank lines of plain text as empty documents, so that document N is line N + 1
    #[arg(long)]
    pub(super) keep_blank: bool,
}

impl Arguments {
    pub fn is_ciff(&self, source: &Source) -> bool {
        match self.format.or(Format::of_extension(&source.name)) {
            Some(format) => format == Format::Ciff,
            None => starts_like_ciff(source.head()),
        }
    }

    pub(super) fn lines_after_skip(&self, source: Source) -> Result<Lines> {
        let mut lines = Lines::new(source, &self.decoding)?;
        let mut skipped = 0;
        while skipped < self.skip && lines.advance()? {
            skipped += 1;
        }
        Ok(lines)
    }

    /// The first option given that makes sense only for records.
    pub(super) fn field_option(&self) -> Option<&'static str> {
        let options = [
            (!self.text.is_empty(), "--text"),
            (self.id.is_some(), "--id"),
            (self.header, "--header"),
            (self.quotes.is_some(), "--quotes"),
        ];
        options.into_iter().find_map(|(given, name)| given.then_some(name))
    }

    pub fn refuse_fields(&self, path: &Path, read_as: &str) -> Result<()> {
        self.field_option().map_or(Ok(()), |option| {
            let path = path.display();
            Err(Failure::usage(format!("{path} is read as {read_as}, where {option} has no meaning; see --format")))
        })
    }
}
