//! Folders, in the order of their files' names, so that the same folder gives the same index anywhere.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::format::Format;
use super::signature;
use super::source::Source;
use super::{Reader, trec};
use crate::failure::{Failure, Result};
use crate::report::Report;

/// Files that share something worth a note; the first few are named.
#[derive(Default)]
struct Files {
    count: usize,
    named: Vec<PathBuf>,
}

impl Files {
    fn add(&mut self, path: &Path) {
        self.count += 1;
        if self.named.len() < 5 {
            self.named.push(path.to_owned());
        }
    }

    fn note(&self, report: &Report, folder: &Path, what: &str) {
        if self.count > 0 {
            let named: Vec<_> = self.named.iter().map(|path| path.to_string_lossy()).collect();
            let more = self.count - named.len();
            let more = if more > 0 { format!(" and {more} more") } else { String::new() };
            report.note(format!("{}: {what}: {}{more}", folder.display(), named.join(", ")));
        }
    }
}

/// Ids are paths from `folder` if it is the only input, and start with `folder` otherwise.
pub fn read(reader: &mut Reader, folder: &Path, only_input: bool) -> Result<()> {
    let (arguments, report, documents_before) = (reader.arguments, reader.report, reader.documents);
    let [mut hidden, mut not_text, mut records, mut collections]: [Files; 4] = Default::default();
    let relative = |path: &Path| path.strip_prefix(folder).unwrap_or(path).to_owned();
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));

    let mut entries = WalkDir::new(folder).follow_links(true).min_depth(1).sort_by_file_name().into_iter();
    while let Some(entry) = entries.next() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(cause) => match cause.path() {
                // Editors keep their locks as hidden links to nowhere.
                Some(path) if cause.depth() > 0 && is_hidden(path) => {
                    hidden.add(&relative(path));
                    continue;
                }
                _ => return Err(Failure::new(cause)),
            },
        };
        let (path, inside) = (entry.path(), relative(entry.path()));
        if is_hidden(path) {
            hidden.add(&inside);
            if entry.file_type().is_dir() {
                entries.skip_current_dir();
            }
        } else if entry.file_type().is_file() {
            let source = Source::open(path, report)?;
            let is_binary = signature::is_binary(source.head()) && !arguments.decoding.is_utf16();
            if arguments.format != Some(Format::Ciff) && (is_binary || signature::signed_kind(source.head()).is_some())
            {
                not_text.add(&inside);
            } else if arguments.format.is_some_and(|format| format != Format::Files) {
                reader.read_file(source)?;
            } else if arguments.format.is_none() && trec::starts_like_trec(&String::from_utf8_lossy(source.head())) {
                collections.add(&inside);
                reader.read_as(source, Some(Format::Trec))?;
            } else {
                if arguments.format.is_none() && Format::of_extension(path).is_some() {
                    records.add(&inside);
                }
                reader.read_whole(source, if only_input { &inside } else { path })?;
            }
        } else if !entry.file_type().is_dir() {
            not_text.add(&inside);
        }
    }
    hidden.note(report, folder, "skipped as hidden");
    not_text.note(report, folder, "skipped as not text");
    records.note(report, folder, "read as one document each, though --format can read their records");
    collections.note(report, folder, "read as TREC documents, and not as one each as --format files would");
    if reader.documents == documents_before {
        report.note(format!("{}: holds no documents", folder.display()));
    }
    Ok(())
}
