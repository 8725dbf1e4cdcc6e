//! From an index to CIFF.

use std::fmt::Display;
use std::io::Write;

use prost::Message;

use super::messages::{DocRecord, Header, Posting, PostingsList, VERSION};
use crate::error::{Error, Result};
use crate::text::Quoted;
use crate::{Analyser, Index, Postings};

const BATCH: usize = 1024;
const BUFFER: usize = 64 << 10;

/// Writes an index as CIFF, front to back and in bounded memory.
///
/// Positions are left out, and an index without counts gives each posting the count 1. A document with no name is
/// named by its number. CIFF cannot hold a term or a name that is not UTF-8, nor a number past 2^31 - 1.
pub fn export(index: &Index, writer: impl Write) -> Result<()> {
    let mut sink = Sink { writer, buffer: Vec::new() };
    sink.write_delimited(&header(index)?)?;

    let (mut terms, mut lists) = (index.terms(), 0);
    let mut pieces = Pieces { docs: vec![0; BATCH], counts: vec![0; BATCH], piece: PostingsList::default() };
    while let Some(term) = terms.next_term()? {
        let mut postings = index.postings_at(lists)?;
        let head = PostingsList {
            term: text(term, "term")?,
            df: postings.frequency().into(),
            cf: narrow(postings.occurrency(), "an occurrency")?,
            postings: Vec::new(),
        };
        // The length comes first, so the list is walked twice.
        let mut length = head.encoded_len();
        pieces.for_each(&mut postings, |piece| {
            length += piece.encoded_len();
            Ok(())
        })?;
        sink.write_length(length)?;
        sink.write(&head)?;
        pieces.for_each(&mut postings, |piece| sink.write(piece))?;
        lists += 1;
    }
    if lists != index.term_count() {
        return Err(Error::damaged("the dictionary has fewer terms than the header counts"));
    }

    for doc in 0..index.documents() {
        let name = index.name(doc)?.filter(|name| !name.is_empty());
        sink.write_delimited(&DocRecord {
            docid: narrow(doc, "a document number")?,
            collection_docid: name.map_or_else(|| Ok(doc.to_string().into_bytes()), |name| text(name, "name"))?,
            doclength: narrow(index.length(doc)?, "a document length")?,
        })?;
    }
    sink.flush()
}

fn header(index: &Index) -> Result<Header> {
    let lists = narrow(index.term_count(), "a term count")?;
    let documents = narrow(index.documents(), "a document count")?;
    let terms = match index.analyser() {
        Analyser::Verbatim => "as given",
        Analyser::Words => "lower-cased runs of letters and digits",
        Analyser::Stemmed => "lower-cased runs of letters and digits, stemmed by Porter2",
        unicode => &format!("those of the analyser {unicode}"),
    };
    Ok(Header {
        version: VERSION,
        num_postings_lists: lists,
        num_docs: documents,
        total_postings_lists: lists,
        total_docs: documents,
        total_terms_in_collection: narrow(index.total_length(), "a total length")?,
        average_doclength: index.total_length() as f64 / f64::from(documents.max(1)),
        description: format!("Exported by qsi. Terms are {terms}.").into_bytes(),
    })
}

fn narrow<Wide: Copy + Display, Narrow: TryFrom<Wide>>(value: Wide, what: &str) -> Result<Narrow> {
    Narrow::try_from(value).map_err(|_| Error::limit(format!("{what} of {value} is more than CIFF can hold")))
}

fn text(bytes: &[u8], what: &str) -> Result<Vec<u8>> {
    match str::from_utf8(bytes) {
        Ok(_) => Ok(bytes.to_vec()),
        Err(_) => Err(Error::invalid(format!("the {what} {} is not UTF-8, which CIFF requires", Quoted(bytes)))),
    }
}

/// Turns a list into messages of one batch of postings each.
struct Pieces {
    docs: Vec<u32>,
    counts: Vec<u32>,
    piece: PostingsList,
}

impl Pieces {
    fn for_each(&mut self, postings: &mut Postings, mut each: impl FnMut(&PostingsList) -> Result<()>) -> Result<()> {
        postings.rewind();
        let mut previous = 0;
        loop {
            let read = postings.read(&mut self.docs, Some(&mut self.counts));
            if read == 0 {
                return postings.status();
            }
            self.piece.postings.clear();
            for (&doc, &count) in self.docs[..read].iter().zip(&self.counts) {
                let gap = doc.checked_sub(previous).ok_or_else(|| Error::damaged("documents out of order"))?;
                self.piece.postings.push(Posting { docid: narrow(gap, "a gap")?, tf: narrow(count, "a count")? });
                previous = doc;
            }
            each(&self.piece)?;
        }
    }
}

struct Sink<W> {
    writer: W,
    buffer: Vec<u8>,
}

impl<W: Write> Sink<W> {
    fn write_delimited(&mut self, message: &impl Message) -> Result<()> {
        self.write_length(message.encoded_len())?;
        self.write(message)
    }

    fn write_length(&mut self, length: usize) -> Result<()> {
        prost::encode_length_delimiter(length, &mut self.buffer).map_err(|cause| Error::limit(cause.to_string()))
    }

    fn write(&mut self, message: &impl Message) -> Result<()> {
        message.encode(&mut self.buffer).map_err(|cause| Error::limit(cause.to_string()))?;
        if self.buffer.len() >= BUFFER { self.drain() } else { Ok(()) }
    }

    fn drain(&mut self) -> Result<()> {
        self.writer.write_all(&self.buffer).map_err(|cause| Error::io("cannot write CIFF", cause))?;
        self.buffer.clear();
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.drain()?;
        self.writer.flush().map_err(|cause| Error::io("cannot write CIFF", cause))
    }
}
