//! From the files that people have to documents. Bytes (`source`) become text (`decoding`), text becomes lines
//! (`lines`), and lines become documents by one module a format.

mod decoding;
mod fields;
mod folder;
pub mod format;
mod json_object;
mod json_stream;
mod jsonl;
mod lines;
mod repairs;
mod rows;
mod source;
mod table;
pub mod topics;
mod trec;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use qsi::{Analyser, Writer};
use smallvec::SmallVec;

use crate::destination::is_standard;
use crate::failure::{Failure, Result};
use crate::report::{Report, Tally};
pub use decoding::Decoding;
use format::Format;
pub use lines::Lines;
use repairs::Repairs;
pub use source::Source;

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// How to read the inputs [default: by extension, then by content]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    decoding: Decoding,
    /// The JSON keys (a.b for a nested one), column names or numbers, or TREC elements that hold the text
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    text: Vec<String>,
    /// The JSON key, column name or number, or TREC element that holds the id
    #[arg(long, value_name = "FIELD")]
    id: Option<String>,
    /// Keep no ids
    #[arg(long, conflicts_with = "id")]
    no_id: bool,
    /// The first row of a table names its columns
    #[arg(long)]
    header: bool,
    /// The first row of a table is a document
    #[arg(long, conflicts_with = "header")]
    no_header: bool,
    /// What a double quote at the start of a cell means [default: paired for CSV; by context for TSV]
    #[arg(long, value_name = "MEANING")]
    quotes: Option<rows::Quotes>,
    /// Leave out the first N lines of each file
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    skip: u64,
    /// Keep blank lines of plain text as empty documents, so that document N is line N + 1
    #[arg(long)]
    keep_blank: bool,
}

impl Arguments {
    pub fn is_ciff(&self, source: &Source) -> bool {
        match self.format.or(Format::of_extension(&source.name)) {
            Some(format) => format == Format::Ciff,
            None => format::starts_like_ciff(source.head()),
        }
    }

    fn lines_after_skip(&self, source: Source) -> Result<Lines> {
        let mut lines = Lines::new(source, &self.decoding)?;
        let mut skipped = 0;
        while skipped < self.skip && lines.advance()? {
            skipped += 1;
        }
        Ok(lines)
    }

    /// The first option given that makes sense only for records.
    fn field_option(&self) -> Option<&'static str> {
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

pub fn is_folder(path: &Path) -> bool {
    !is_standard(path) && path.is_dir()
}

/// The values of one document. Most have one or two, which then cost no allocation.
type Values<T> = SmallVec<[T; 2]>;

/// Feeds the documents of any number of inputs to one writer.
pub struct Reader<'a> {
    arguments: &'a Arguments,
    writer: &'a mut Writer,
    analyser: Analyser,
    report: &'a Report,
    documents: u32,
    repairs: Repairs,
}

impl<'a> Reader<'a> {
    pub fn new(arguments: &'a Arguments, writer: &'a mut Writer, analyser: Analyser, report: &'a Report) -> Self {
        Self { arguments, writer, analyser, report, documents: 0, repairs: Repairs::default() }
    }

    /// Returns the number of documents.
    pub fn finish(self) -> u32 {
        self.repairs.note(self.report);
        self.documents
    }

    pub fn read_paths(&mut self, paths: &[PathBuf]) -> Result<()> {
        paths.iter().try_for_each(|path| match is_folder(path) {
            true => folder::read(self, path, paths.len() == 1),
            false => self.read_file(Source::open(path, self.report)?),
        })
    }

    pub fn read_file(&mut self, source: Source) -> Result<()> {
        self.read_as(source, None)
    }

    /// Without a format, it goes by the options, the name and the content.
    fn read_as(&mut self, source: Source, format: Option<Format>) -> Result<()> {
        let (name, documents_before) = (source.name.clone(), self.documents);
        if self.arguments.is_ciff(&source) {
            let advice = "CIFF is imported one file at a time; build an index of each, and join them with qsi merge";
            return Err(Failure::usage(format!("{}: {advice}", name.display())));
        }
        if self.arguments.format == Some(Format::Files) {
            return self.read_whole(source, &name);
        }
        let mut lines = self.arguments.lines_after_skip(source)?;
        match format.map_or_else(|| format::choose(self.arguments, &mut lines, self.report), Ok)? {
            Format::Trec => trec::read(self, &mut lines)?,
            Format::Jsonl => jsonl::read(self, &mut lines)?,
            format @ (Format::Tsv | Format::Csv) => table::read(self, &mut lines, format)?,
            _ => self.read_plain(&mut lines)?,
        }
        lines.note_repairs(self.report);
        if self.documents == documents_before {
            self.report.note(format!("{}: holds no documents", name.display()));
        }
        Ok(())
    }

    fn read_plain(&mut self, lines: &mut Lines) -> Result<()> {
        self.arguments.refuse_fields(lines.name(), "plain text")?;
        let mut blank = Tally::default();
        while lines.advance()? {
            if lines.is_blank() && !self.arguments.keep_blank {
                blank.add(lines.number());
            } else {
                self.add(&[lines.line()], None).map_err(|cause| lines.fault(cause))?;
            }
        }
        blank.note(self.report, lines.name(), "blank line", "skipped; --keep-blank numbers them as documents");
        Ok(())
    }

    fn read_whole(&mut self, source: Source, id: &Path) -> Result<()> {
        self.arguments.refuse_fields(&source.name, "one document")?;
        let mut lines = self.arguments.lines_after_skip(source)?;
        lines.advance_to("a document; split it, or make each line a document with --format lines", |_| None)?;
        let added = self.add(&[lines.piece()], Some(id.as_os_str().as_encoded_bytes()));
        lines.note_repairs(self.report);
        added.map_err(|cause| Failure::in_file(lines.name(), cause))
    }

    /// Adds a document of any number of values.
    fn add(&mut self, values: &[impl AsRef<str>], id: Option<&[u8]>) -> Result<(), String> {
        let Self { arguments, writer, analyser, repairs, .. } = self;
        let id = id.filter(|_| !arguments.no_id);
        let mut add =
            |values: &[Cow<str>]| writer.add_values(&values.iter().map(|value| &**value).collect::<Values<_>>(), id);
        let mut values: Values<Cow<str>> = values.iter().map(|value| value.as_ref().into()).collect();
        if *analyser != Analyser::Verbatim {
            repair_each(&mut values, |value| repairs.strip_colours(value));
        }
        let mut added = add(&values);
        if let Err(refusal) = &added
            && repair_each(&mut values, |value| repairs.cut_long_words(value, *analyser))
        {
            if !arguments.decoding.lossy {
                return Err(format!("{refusal}; --lossy cuts such words short"));
            }
            added = add(&values);
        }
        self.documents = added.map_err(|cause| cause.to_string())? + 1;
        Ok(())
    }
}

/// Replaces each value for which `repair` gives another, and returns whether there was one.
fn repair_each(values: &mut [Cow<str>], mut repair: impl FnMut(&str) -> Option<String>) -> bool {
    let mut any = false;
    for value in values {
        if let Some(repaired) = repair(value) {
            *value = repaired.into();
            any = true;
        }
    }
    any
}
