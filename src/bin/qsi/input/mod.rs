//! From the files that people have to documents. Bytes (`source`) become text (`decoding`), text becomes lines
//! (`lines`), and lines become documents by one module a format.

mod appearance;
mod arguments;
mod decoding;
mod fields;
mod folder;
mod format;
mod json_object;
mod json_stream;
mod jsonl;
mod lines;
mod markup;
mod reader;
mod repairs;
mod rows;
pub mod signature;
mod source;
mod table;
pub mod topics;
mod trec;

use std::path::{Path, PathBuf};

use crate::destination::is_standard;
use crate::failure::{Failure, Result};
use crate::report::Tally;
pub use arguments::Arguments;
pub use decoding::Decoding;
use format::Format;
pub use lines::Lines;
pub use reader::Reader;
pub use source::Source;

pub fn is_folder(path: &Path) -> bool {
    !is_standard(path) && path.is_dir()
}

impl Reader<'_> {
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
        match format.map_or_else(|| appearance::choose(self.arguments, &mut lines, self.report), Ok)? {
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
}
