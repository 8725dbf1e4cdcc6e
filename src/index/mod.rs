//! An index file, opened: its header, dictionary, document table and lists.

mod dictionary;
mod documents;
mod field;
mod filter;
mod header;
mod open;
mod ordinals;
mod pairs;
mod segments;
mod sieve;
mod terms;
mod verify;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::error::{Error, Result};
use crate::postings::{Detail, List, ListSizes, Lists, Postings};
use crate::simd::{BATCH, Isa};
use crate::storage::Pages;
use crate::text::{Analyser, VALUE_GAP};
use dictionary::Dictionary;
pub(crate) use dictionary::DictionaryWriter;
use documents::DocumentTable;
pub(crate) use documents::sums_layout;
pub(crate) use field::Field;
pub use filter::Filter;
use header::Layout;
pub(crate) use header::{Header, LengthTotals, SectionKind};
pub use open::{Access, MemoryUse, OpenOptions};
pub(crate) use ordinals::Ordinals;
pub use pairs::MAX_PAIR_WORDS;
pub(crate) use pairs::{Place, for_each_pair, place_of};
pub use segments::Segments;
pub(crate) use sieve::Sieve;
pub use terms::Terms;

/// An open index. Clones share it, any number of threads may read it, and its cursors and queries keep it alive.
#[derive(Clone)]
pub struct Index(Arc<Parts>);

struct Parts {
    /// Of the file.
    memory: MemoryUse,
    header: Header,
    layout: Layout,
    dictionary: Dictionary,
    documents: DocumentTable,
    lists: Arc<Lists>,
    pairs: Option<Pairs>,
    isa: Isa,
}

/// The lists of pairs of common words, which are an index within the index.
pub(crate) struct Pairs {
    pub index: Index,
    /// How many words were asked for. An index may have fewer.
    pub setting: u32,
}

/// A part of an index file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// Its name in docs/format.md.
    pub name: &'static str,
    /// Its size, with its checksum.
    pub bytes: u64,
}

impl Index {
    /// Whether the two come from one call that opened an index.
    pub fn same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The number of documents. Their ids run from zero.
    pub fn documents(&self) -> u32 {
        self.0.header.encoding.documents
    }

    /// The number of documents whose length is not zero.
    pub fn documents_with_tokens(&self) -> u32 {
        self.0.header.lengths.documents_with_tokens
    }

    /// The sum of the lengths of all documents.
    pub fn total_length(&self) -> u64 {
        self.0.header.lengths.length
    }

    /// The number of distinct terms.
    pub fn term_count(&self) -> u64 {
        self.0.header.terms
    }

    /// The sum of the frequencies of all terms.
    pub fn posting_count(&self) -> u64 {
        self.0.header.postings
    }

    /// The sum of the occurrencies of all terms. Without counts, that is the number of postings.
    pub fn occurrence_count(&self) -> u64 {
        self.0.header.occurrences
    }

    /// How much the lists hold.
    pub fn detail(&self) -> Detail {
        self.0.header.encoding.detail
    }

    /// The analyser that the query parser applies to words.
    pub fn analyser(&self) -> Analyser {
        self.0.header.analyser
    }

    /// The distance between skip pointers and between forward pointers.
    pub fn quantum(&self) -> u32 {
        self.0.header.encoding.quantum.get()
    }

    /// A list is a bitmap if it has one document in this many; 0 means only where a bitmap is smaller.
    pub fn bitmap_density(&self) -> u32 {
        self.0.header.encoding.bitmap_density
    }

    /// Among how many of the commonest words adjacent pairs have lists of their own; 0 if none do.
    pub fn pairs(&self) -> u32 {
        self.0.pairs.as_ref().map_or(0, |pairs| pairs.setting)
    }

    /// The version of the file format.
    pub fn format_version(&self) -> u32 {
        header::FORMAT_VERSION
    }

    /// The bytes that the host gave to the writer.
    pub fn host_data(&self) -> &[u8] {
        &self.pages().bytes()[self.0.layout.range(SectionKind::HOST_DATA)]
    }

    /// Whether any document has a name.
    pub fn has_names(&self) -> bool {
        !self.0.documents.names.is_empty()
    }

    /// The exact number of tokens in a document, or the length that the host gave it.
    pub fn length(&self, doc: u32) -> Result<u32> {
        self.check_document(doc)?;
        self.0.documents.length(doc)
    }

    /// Puts the [`length`](Self::length) of each of `docs` in `lengths`. It is fastest if they rise.
    pub fn lengths(&self, docs: &[u32], lengths: &mut [u32]) -> Result<()> {
        if lengths.len() < docs.len() {
            return Err(Error::invalid(format!(
                "there are {} documents and room for {} lengths",
                docs.len(),
                lengths.len()
            )));
        }
        for (docs, lengths) in docs.chunks(BATCH).zip(lengths.chunks_mut(BATCH)) {
            if docs.len() > 1 && docs.is_sorted() {
                self.check_document(docs[docs.len() - 1])?;
                self.0.documents.lengths(docs, lengths)?;
            } else {
                for (&doc, length) in docs.iter().zip(lengths) {
                    *length = self.length(doc)?;
                }
            }
        }
        Ok(())
    }

    /// The name of a document, if it has one. A name is never empty.
    pub fn name(&self, doc: u32) -> Result<Option<&[u8]>> {
        self.check_document(doc)?;
        self.0.documents.name(doc).map(|name| Some(name).filter(|name| !name.is_empty()))
    }

    /// Whether any document has several values.
    pub(crate) fn has_values(&self) -> bool {
        !self.0.documents.value_starts.is_empty()
    }

    /// The first position of each of a document's values but the first, in little-endian bytes.
    pub(crate) fn value_starts(&self, doc: u32) -> Result<&[[u8; 4]]> {
        let (starts, rest) = self.0.documents.value_starts(doc)?.as_chunks();
        let after =
            |last, &start| Some(u32::from_le_bytes(start)).filter(|start| start.saturating_sub(last) > VALUE_GAP);
        if !rest.is_empty() || starts.iter().try_fold(0, after).is_none() {
            return Err(SectionKind::VALUE_STARTS.damaged(format_args!("those of document {doc} are impossible")));
        }
        Ok(starts)
    }

    fn check_document(&self, doc: u32) -> Result<()> {
        if doc >= self.documents() {
            return Err(Error::invalid(format!("no document {doc}: the index has {} documents", self.documents())));
        }
        Ok(())
    }

    /// The memory that the index holds.
    pub fn memory(&self) -> MemoryUse {
        let of_parts = |index: &Self| size_of::<Parts>() + size_of::<Lists>() + index.0.layout.heap_bytes();
        let parts = of_parts(self) + self.pair_lists().map_or(0, |pairs| of_parts(&pairs.index));
        MemoryUse { heap: self.0.memory.heap + self.pages().heap_bytes() + parts as u64, ..self.0.memory }
    }

    /// The header and the sections that are not empty, in the order of the file. Their sizes sum to the file's.
    pub fn sections(&self) -> Vec<Section> {
        self.0.layout.parts().map(|(name, range)| Section { name, bytes: Layout::stored_bytes(&range) }).collect()
    }

    /// The bits that the list of one term takes.
    pub fn list_sizes(&self, ordinal: u64) -> Result<ListSizes> {
        self.list_at(ordinal)?.sizes()
    }

    /// The number of terms before `term`, if the index has it.
    pub fn ordinal(&self, term: &[u8]) -> Result<Option<u64>> {
        self.ordinal_in(self.block_of(term)?, term)
    }

    /// The same in each of several indices. All the blocks are found first, so that their cache misses overlap.
    #[inline]
    pub(crate) fn ordinal_in_each<'a>(
        mut indices: impl ExactSizeIterator<Item = &'a Self> + Clone,
        term: &[u8],
    ) -> Result<SmallVec<[Option<u64>; 1]>> {
        if indices.len() == 1
            && let Some(only) = indices.next()
        {
            return Ok(SmallVec::from_buf([only.ordinal(term)?]));
        }
        let mut places = SmallVec::with_capacity(indices.len());
        for index in indices.clone() {
            places.push(index.block_of(term)?);
        }
        for (index, place) in indices.zip(&mut places) {
            *place = index.ordinal_in(*place, term)?;
        }
        Ok(places)
    }

    /// The block of the dictionary where `term` would be.
    #[inline]
    fn block_of(&self, term: &[u8]) -> Result<Option<u64>> {
        let block = self.0.dictionary.block_of(term)?.map(|block| block as u64);
        // The offsets of a block lie close together, so the wait for them can overlap the wait for its text.
        Ok(block.inspect(|block| self.0.lists.prefetch_offsets(block * dictionary::BLOCK_TERMS)))
    }

    #[inline]
    fn ordinal_in(&self, block: Option<u64>, term: &[u8]) -> Result<Option<u64>> {
        let place = self.0.dictionary.find_in(block.map(|block| block as usize), term)?;
        Ok(place.found.then_some(place.ordinal))
    }

    /// A cursor over the documents of `term`, which is not analysed. An unknown term gives an empty cursor.
    pub fn postings(&self, term: &[u8]) -> Result<Postings> {
        Ok(Postings::new(self.list(term)?))
    }

    /// A cursor over the documents of the term at `ordinal`.
    pub fn postings_at(&self, ordinal: u64) -> Result<Postings> {
        Ok(Postings::new(Some(self.list_at(ordinal)?)))
    }

    /// Makes a cursor of any index what [`postings`](Self::postings) would return, without allocating.
    /// On an error the cursor is unchanged.
    pub fn aim(&self, postings: &mut Postings, term: &[u8]) -> Result<()> {
        self.list(term).map(|list| postings.reset(list))
    }

    /// As [`aim`](Self::aim), for the term at `ordinal`.
    pub fn aim_at(&self, postings: &mut Postings, ordinal: u64) -> Result<()> {
        self.list_at(ordinal).map(|list| postings.reset(Some(list)))
    }

    pub(crate) fn list(&self, term: &[u8]) -> Result<Option<List>> {
        let Some(ordinal) = self.ordinal(term)? else { return Ok(None) };
        // The cache misses for the offsets of counts and positions overlap with the one that is waited for anyway.
        self.0.lists.prefetch_offsets(ordinal);
        List::open(&self.0.lists, ordinal).map(Some)
    }

    fn list_at(&self, ordinal: u64) -> Result<List> {
        if ordinal >= self.term_count() {
            return Err(Error::invalid(format!(
                "no term at ordinal {ordinal}: the index has {} terms",
                self.term_count()
            )));
        }
        List::open(&self.0.lists, ordinal)
    }

    /// How many terms come before `term`; with `and_itself`, it counts too if the index has it.
    pub(crate) fn terms_before(&self, term: &[u8], and_itself: bool) -> Result<u64> {
        self.0.dictionary.find(term).map(|place| place.ordinal + u64::from(place.found && and_itself))
    }

    /// The ordinals of the terms that start with `prefix`.
    pub(crate) fn prefix_ordinals(&self, prefix: &[u8]) -> Result<Range<u64>> {
        let start = self.terms_before(prefix, false)?;
        let Some(last) = prefix.iter().rposition(|&byte| byte != u8::MAX) else {
            return Ok(start..self.term_count());
        };
        let mut after = Vec::new();
        after.try_reserve_exact(last + 1)?;
        after.extend_from_slice(&prefix[..=last]);
        after[last] += 1;
        Ok(start..self.terms_before(&after, false)?.max(start))
    }

    /// A number that tells it from every other open index.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn dictionary(&self) -> &Dictionary {
        &self.0.dictionary
    }

    pub(crate) fn lists(&self) -> &Arc<Lists> {
        &self.0.lists
    }

    pub(crate) fn pair_lists(&self) -> Option<&Pairs> {
        self.0.pairs.as_ref()
    }

    /// Whether a list is one of its words' or pairs', so that its bounds go by the lengths of this index.
    pub(crate) fn holds(&self, list: &List) -> bool {
        list.is_in(self.lists()) || self.pair_lists().is_some_and(|pairs| list.is_in(pairs.index.lists()))
    }

    #[inline]
    fn pages(&self) -> &Pages {
        self.0.lists.pages()
    }

    /// Exactly one for each document. Only those that are ready may be used.
    #[inline]
    pub(crate) fn length_codes(&self) -> &[u8] {
        self.0.documents.codes()
    }

    #[inline(always)]
    pub(crate) fn make_length_codes_ready(&self, docs: &[u32]) -> Result<()> {
        self.0.documents.make_codes_ready(docs)
    }

    /// Requests from the disk the length codes of `docs`, where that is quicker than reading each of `candidates`.
    pub(crate) fn request_length_codes(&self, docs: &Range<u32>, candidates: u64) {
        let start = self.0.layout.range(SectionKind::LENGTH_CODES).start;
        self.0.lists.request(start + docs.start as usize..start + docs.end as usize, candidates);
    }

    pub(crate) fn isa(&self) -> Isa {
        self.0.isa
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Index")
            .field("documents", &self.documents())
            .field("terms", &self.term_count())
            .field("detail", &self.detail())
            .finish_non_exhaustive()
    }
}
