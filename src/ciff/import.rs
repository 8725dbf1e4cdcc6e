//! From CIFF to an index.

use std::io::Read;

use super::messages::{DocRecord, Header, PostingsList, VERSION};
use super::stream::Stream;
use crate::error::{Error, ErrorKind, Result};
use crate::text::Quoted;
use crate::{BuildOptions, Detail, Output, TermWriter};

/// A partial export may leave out document records. Without a bound on how many, a few bytes of header could ask for
/// an index of gigabytes.
const UNRECORDED_DOCUMENTS: u64 = 1 << 16;
const UNRECORDED_DOCUMENTS_A_BYTE: u64 = 64;

/// Builds an index from a CIFF file, and returns its number of documents.
///
/// The detail is at most [`Detail::Counts`]. Terms are taken as they are; `options.analyser` only says what is done
/// to the words of a query, and [`Analyser::Verbatim`](crate::Analyser::Verbatim) is the one that suits any file.
/// Lists and document records may come in any order. A document with no record gets the header's average length.
pub fn import(reader: impl Read, output: impl Into<Output>, options: &BuildOptions) -> Result<u32> {
    let mut stream = Stream::new(reader);
    let header = read_header(&mut stream)?;
    let documents = header.total_docs.max(header.num_docs).unsigned_abs();
    let mut options = options.clone();
    options.detail = options.detail.min(Detail::Counts);
    let mut writer = TermWriter::new(output, documents, &options)?;
    // Says early that lengths will be given. Otherwise the writer sums counts into lengths, and a few postings with
    // scattered ids would make it allocate a page for each.
    writer.set_lengths(0, &[])?;

    let mut lists = Lists { documents, detail: options.detail, docs: Vec::new(), counts: Vec::new() };
    for number in 1..=header.num_postings_lists {
        let mut list = PostingsList::default();
        lists.copy(&mut stream, &mut list, &mut writer).map_err(|error| {
            let term = if list.term.is_empty() { String::new() } else { format!(", term {}", Quoted(&list.term)) };
            error.context(format!("CIFF list {number} of {}{term}", header.num_postings_lists))
        })?;
    }

    let mut records = Records { writer: &mut writer, documents, written: 0, early: Vec::new() };
    for number in 1..=header.num_docs {
        let added = stream.read().and_then(|record| records.add(record));
        added.map_err(|error| error.context(format!("CIFF document record {number} of {}", header.num_docs)))?;
    }
    if !stream.is_at_end()? {
        return Err(Error::damaged("the CIFF file goes on after the lists and records that its header counts"));
    }
    let unrecorded = u64::from(documents - header.num_docs.unsigned_abs());
    if unrecorded > UNRECORDED_DOCUMENTS + UNRECORDED_DOCUMENTS_A_BYTE * stream.bytes_read() {
        let bytes = stream.bytes_read();
        let cause = format!("the CIFF header counts {unrecorded} documents with no record, too many for {bytes} bytes");
        return Err(Error::limit(cause));
    }
    records.finish(header.average_doclength.round() as u32)?;
    writer.finish()?;
    Ok(documents)
}

fn read_header(stream: &mut Stream<impl Read>) -> Result<Header> {
    let not_ciff = |cause: &str| Error::new(ErrorKind::NotAnIndex, format!("not a CIFF file: {cause}"));
    let header: Header = stream.read().map_err(|error| match error.kind() {
        ErrorKind::Io => error,
        _ => not_ciff(&format!("its header cannot be read ({error})")),
    })?;
    // Some writers leave the version out, which reads as 0.
    if !(0..=VERSION).contains(&header.version) {
        let message = format!("the CIFF file has version {}, and only version {VERSION} is known", header.version);
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    if header.num_postings_lists < 0 || header.num_docs < 0 || header.total_docs < 0 {
        return Err(not_ciff("its header has a negative count"));
    }
    Ok(header)
}

struct Lists {
    documents: u32,
    detail: Detail,
    docs: Vec<u32>,
    counts: Vec<u32>,
}

impl Lists {
    /// Copies one list, a piece at a time through `list`.
    fn copy(&mut self, stream: &mut Stream<impl Read>, list: &mut PostingsList, writer: &mut TermWriter) -> Result<()> {
        stream.begin_message()?;
        let mut more = stream.merge_piece(list)?;
        let term = list.term.clone();
        writer.begin_term(&term)?;
        let (mut frequency, mut previous) = (0, None);
        loop {
            self.docs.clear();
            self.counts.clear();
            for posting in list.postings.drain(..) {
                let doc = self.document_after(previous, posting.docid)?;
                if posting.tf < 1 && self.detail > Detail::Documents {
                    return Err(Error::damaged(format!("document {doc} has the count {}", posting.tf)));
                }
                self.docs.push(doc);
                self.counts.push(posting.tf.max(1).unsigned_abs());
                previous = Some(doc);
            }
            frequency += self.docs.len() as i64;
            writer.add_postings(&self.docs, &self.counts, &[])?;
            if !more {
                break;
            }
            more = stream.merge_piece(list)?;
            if list.term != term {
                return Err(Error::new(ErrorKind::Unsupported, "the term of a long list comes after its postings"));
            }
        }
        if list.df != 0 && list.df != frequency {
            return Err(Error::damaged(format!("the frequency is {}, but {frequency} postings follow", list.df)));
        }
        Ok(())
    }

    fn document_after(&self, previous: Option<u32>, gap: i32) -> Result<u32> {
        if gap < i32::from(previous.is_some()) {
            return Err(Error::damaged(format!("a gap of {gap} between documents")));
        }
        let doc = previous.unwrap_or(0) + gap.unsigned_abs();
        if doc >= self.documents {
            let documents = self.documents;
            return Err(Error::damaged(format!("the gaps sum to document {doc}, but there are only {documents}")));
        }
        Ok(doc)
    }
}

/// Hands lengths and names to the writer in the order of documents.
struct Records<'a> {
    writer: &'a mut TermWriter,
    documents: u32,
    written: u32,
    /// Records that came before their turn.
    early: Vec<DocRecord>,
}

impl Records<'_> {
    fn add(&mut self, record: DocRecord) -> Result<()> {
        if !u32::try_from(record.docid).is_ok_and(|doc| doc < self.documents) {
            return Err(Error::damaged(format!("document {}, but there are only {}", record.docid, self.documents)));
        }
        if record.doclength < 0 {
            return Err(Error::damaged(format!("the length {}", record.doclength)));
        }
        if record.docid.unsigned_abs() == self.written {
            return self.write(record.doclength.unsigned_abs(), &record.collection_docid);
        }
        self.early.try_reserve(1)?;
        self.early.push(record);
        Ok(())
    }

    fn finish(mut self, average_length: u32) -> Result<()> {
        let mut early = std::mem::take(&mut self.early);
        early.sort_unstable_by_key(|record| record.docid);
        for record in early {
            let doc = record.docid.unsigned_abs();
            if doc < self.written {
                return Err(Error::damaged(format!("the CIFF file has two records for document {doc}")));
            }
            (self.written..doc).try_for_each(|_| self.write(average_length, b""))?;
            self.write(record.doclength.unsigned_abs(), &record.collection_docid)?;
        }
        (self.written..self.documents).try_for_each(|_| self.write(average_length, b""))
    }

    fn write(&mut self, length: u32, name: &[u8]) -> Result<()> {
        self.writer.set_lengths(self.written, &[length])?;
        self.written += 1;
        self.writer.add_name(name)
    }
}
