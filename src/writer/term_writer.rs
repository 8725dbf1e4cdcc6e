//! Building an index one term at a time, for hosts that have already inverted their data.

use std::fmt;

use super::codes::{Code, given_twice};
use super::document_table::Strings;
use super::document_writer::check_position;
use super::inversion::Inversion;
use super::key::Key;
use super::options::BuildOptions;
use super::output::Output;
use crate::error::{Error, Result};
use crate::postings::Detail;
use crate::text::{Quoted, check_term};

/// Builds an index from posting lists. Terms come in any order, each once.
///
/// A call that is refused leaves the writer as it was. After any other error, every call returns that error.
/// Nothing is written to the output before [`finish`](Self::finish), and dropping the writer abandons the build.
pub struct TermWriter {
    inversion: Inversion,
    documents: u32,
    lengths: LengthPages,
    /// Whether the lengths are the host's, rather than sums of counts.
    lengths_given: bool,
    term: Option<Vec<u8>>,
    last_doc: Option<u32>,
}

impl TermWriter {
    /// Starts an index of `documents` documents.
    pub fn new(output: impl Into<Output>, documents: u32, options: &BuildOptions) -> Result<Self> {
        let inversion = Inversion::new(output.into(), options)?;
        Ok(Self {
            inversion,
            documents,
            lengths: LengthPages::default(),
            lengths_given: false,
            term: None,
            last_doc: None,
        })
    }

    /// Gives the lengths of the documents from `first_doc` on, at any time before [`finish`](Self::finish).
    ///
    /// If this is never called, the length of a document is the sum of its counts. If it is, a document that was not
    /// given a length has length zero.
    pub fn set_lengths(&mut self, first_doc: u32, lengths: &[u32]) -> Result<()> {
        self.inversion.check()?;
        if u64::from(first_doc) + lengths.len() as u64 > u64::from(self.documents) {
            let (given, documents) = (lengths.len(), self.documents);
            return Err(Error::invalid(format!(
                "{given} lengths from document {first_doc} on do not fit an index of {documents} documents"
            )));
        }
        if !std::mem::replace(&mut self.lengths_given, true) {
            self.lengths = LengthPages::default();
        }
        self.inversion.change(|inversion| {
            for (&length, doc) in lengths.iter().zip(first_doc..self.documents) {
                *self.lengths.entry(doc)? = length;
            }
            inversion.other_bytes = self.lengths.bytes;
            Ok(())
        })
    }

    /// Names the next document, starting with the first. An empty name, or none by the end, leaves it unnamed.
    pub fn add_name(&mut self, name: &[u8]) -> Result<()> {
        self.inversion.check()?;
        if self.inversion.build.names.documents() == self.documents {
            return Err(Error::invalid(format!("more names than the {} documents of the index", self.documents)));
        }
        Strings::check(name)?;
        self.inversion.change(|inversion| inversion.build.names.push(name))
    }

    /// Ends the list of the term before, and starts that of `term`. A term that gets no postings is dropped.
    ///
    /// A term that was given before is refused here or, if it has been spilled since, by [`finish`](Self::finish).
    pub fn begin_term(&mut self, term: &[u8]) -> Result<()> {
        self.inversion.check()?;
        check_term(term)?;
        if self.inversion.table.contains(self.inversion.keys.key(term)) {
            return Err(given_twice(term));
        }
        term.clone_into(self.term.get_or_insert_default());
        self.last_doc = None;
        Ok(())
    }

    /// Adds postings to the current term, in as many calls as suit the host. Documents rise strictly.
    ///
    /// `counts` has one count above zero for each document; for an index of documents alone it may be empty.
    /// `positions` has the positions of each document in turn, as many as its count and never decreasing; it is
    /// ignored for an index without positions.
    pub fn add_postings(&mut self, docs: &[u32], counts: &[u32], positions: &[u32]) -> Result<()> {
        self.inversion.check()?;
        let term = self.term.as_deref().ok_or_else(|| Error::invalid("postings were added before any term"))?;
        let checked = self.check_postings(docs, counts, positions);
        checked.map_err(|error| error.context(format_args!("the term {}", Quoted(term))))?;
        let Some(&last_doc) = docs.last() else { return Ok(()) };
        let opening = self.last_doc.replace(last_doc).is_none();
        let postings = || docs.iter().copied().zip(counts.iter().copied().chain(std::iter::repeat(1)));
        self.inversion.change(|inversion| {
            if !self.lengths_given {
                for (doc, count) in postings() {
                    *self.lengths.entry(doc)? += count;
                }
                inversion.other_bytes = self.lengths.bytes;
            }
            let key = inversion.keys.key(term);
            append(inversion, key, opening, postings(), positions)?;
            inversion.build.monitor.advance(docs.len() as u64)
        })
    }

    fn check_postings(&self, docs: &[u32], counts: &[u32], mut positions: &[u32]) -> Result<()> {
        let detail = self.inversion.build.detail;
        if counts.len() != docs.len() && !(counts.is_empty() && detail == Detail::Documents) {
            return Err(Error::invalid(format!("{} documents have {} counts", docs.len(), counts.len())));
        }
        let mut previous = self.last_doc;
        for (index, &doc) in docs.iter().enumerate() {
            let count = counts.get(index).copied().unwrap_or(1);
            if let Some(previous) = previous.replace(doc).filter(|&previous| previous >= doc) {
                return Err(Error::invalid(format!("documents must rise, but {doc} comes after {previous}")));
            }
            if doc >= self.documents {
                return Err(Error::invalid(format!(
                    "document {doc} is outside an index of {} documents",
                    self.documents
                )));
            }
            if count == 0 {
                return Err(Error::invalid(format!("document {doc} has a count of zero")));
            }
            if !self.lengths_given && self.lengths.get(doc).checked_add(count).is_none() {
                return Err(Error::limit(format!("document {doc} has more than {} tokens", u32::MAX)));
            }
            if detail == Detail::Positions {
                let own = positions.split_off(..count as usize).ok_or_else(|| {
                    Error::invalid(format!("there are fewer positions than the counts say, at document {doc}"))
                })?;
                if !own.is_sorted() {
                    return Err(Error::invalid(format!("the positions in document {doc} decrease")));
                }
                check_position(own[own.len() - 1])?;
            }
        }
        if detail == Detail::Positions && !positions.is_empty() {
            return Err(Error::invalid(format!("there are {} more positions than the counts say", positions.len())));
        }
        Ok(())
    }

    /// Writes the index. On an error, a file at the output's path is as it was.
    pub fn finish(self) -> Result<()> {
        let Self { mut inversion, documents, lengths, .. } = self;
        inversion.build.lengths.codes.try_reserve_exact(documents as usize)?;
        for doc in 0..documents {
            if doc % 4096 == 0 {
                inversion.check()?;
            }
            inversion.build.lengths.push(lengths.get(doc))?;
        }
        drop(lengths);
        inversion.finish()
    }
}

impl fmt::Debug for TermWriter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("TermWriter").field("documents", &self.documents).finish_non_exhaustive()
    }
}

/// Codes postings that have been checked. `opening` says that they are the first of their term.
fn append(
    inversion: &mut Inversion,
    key: Key,
    opening: bool,
    postings: impl Iterator<Item = (u32, u32)>,
    positions: &[u32],
) -> Result<()> {
    let mut record = inversion.record(key)?;
    if opening {
        inversion.table.append(record, Code::OPENING);
    }
    let detail = inversion.build.detail;
    let mut positions = positions.iter().copied();
    for (index, (doc, count)) in postings.enumerate() {
        if index % 2048 == 2047 {
            inversion.check()?;
        }
        for _ in 0..if detail == Detail::Positions { count } else { 1 } {
            if !inversion.make_room(key.term.len())? {
                // The table was spilled, and the record with it.
                record = inversion.table.record(key);
            }
            inversion.add_occurrence(record, doc, positions.next().unwrap_or(0));
        }
        if detail == Detail::Counts && count > 1 {
            inversion.table.append(record, Code::within_document(count - 1));
        }
    }
    Ok(())
}

/// A length for each document, in pages that are allocated when they are first written.
#[derive(Default)]
struct LengthPages {
    pages: Vec<Vec<u32>>,
    bytes: usize,
}

impl LengthPages {
    const PAGE: usize = 1 << 12;

    fn get(&self, doc: u32) -> u32 {
        let page = self.pages.get(doc as usize / Self::PAGE);
        page.and_then(|page| page.get(doc as usize % Self::PAGE)).copied().unwrap_or(0)
    }

    fn entry(&mut self, doc: u32) -> Result<&mut u32> {
        let number = doc as usize / Self::PAGE;
        if number >= self.pages.len() {
            self.pages.try_reserve(number + 1 - self.pages.len())?;
            self.pages.resize(number + 1, Vec::new());
        }
        let page = &mut self.pages[number];
        if page.is_empty() {
            page.try_reserve_exact(Self::PAGE)?;
            page.resize(Self::PAGE, 0);
            self.bytes += size_of_val(page.as_slice());
        }
        Ok(&mut page[doc as usize % Self::PAGE])
    }
}
