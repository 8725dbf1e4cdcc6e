//! Which bytes of a mapped index a list takes, for its [`Pager`](crate::storage::Pager) to request.
//!
//! Finding a list takes three dependent reads: a pointer into the offsets, the offset, and the list's metadata. Each
//! has a step here, so that a query can take one step for all its terms and wait for the disk once.

use std::ops::Range;

use super::list::Located;
use super::lists::Stream;
use super::{Detail, List, Lists, Postings};
use crate::bits::byte_of;
use crate::error::Result;
use crate::sequence::EliasFano;
use crate::storage::BYTES_PER_WAIT;

/// So many scattered reads that a request is always quicker.
const ALWAYS: u64 = u64::MAX;

impl Lists {
    /// Requests some bytes, unless it would be quicker to wait for so many scattered `reads` of them.
    pub(crate) fn request(&self, bytes: Range<usize>, reads: u64) {
        if bytes.len() as u64 <= reads.saturating_mul(BYTES_PER_WAIT as u64) {
            self.pages.request(bytes);
        }
    }

    fn request_bits(&self, bits: Range<u64>, reads: u64) {
        if !bits.is_empty() {
            // Loads reach a vector past what they need.
            self.request(byte_of(bits.start)..byte_of(bits.end).saturating_add(64), reads);
        }
    }

    /// Those of the streams that `detail` calls for, and of the tiers if it calls for counts.
    fn all_offsets(&self, detail: Detail) -> impl Iterator<Item = EliasFano> {
        let of_tiers = self.tiers.as_ref().filter(|_| detail >= Detail::Counts).map(|tiers| &tiers.offsets);
        let of_streams = self.streams(detail).filter_map(|stream| self.offsets[stream as usize].as_ref());
        of_streams.chain(of_tiers).map(|offsets| offsets.sequence)
    }

    /// The first step towards the lists of `ordinals`.
    pub(crate) fn request_offset_pointers(&self, ordinals: &Range<u64>, detail: Detail) {
        for offsets in self.all_offsets(detail) {
            self.request_bits(offsets.forward_pointer_bits(ordinals), ALWAYS);
        }
    }

    /// The second.
    pub(crate) fn request_offsets(&self, ordinals: &Range<u64>, detail: Detail) {
        for offsets in self.all_offsets(detail) {
            offsets.value_bits(self.data(), ordinals).into_iter().for_each(|bits| self.request_bits(bits, ALWAYS));
        }
    }

    /// The third: all but the last of the lists, and as much of that one as is made ready when it is opened.
    pub(crate) fn request_starts(&self, ordinals: &Range<u64>, detail: Detail) -> Result<()> {
        for stream in self.streams(detail).filter(|_| !ordinals.is_empty()) {
            let (last, end) = (self.locate(stream, ordinals.end - 1)?.start, self.end_of(stream, ordinals.end - 1)?);
            let is_whole = matches!(stream, Stream::Pointers) || end.saturating_sub(last) <= 8 * BYTES_PER_WAIT as u64;
            self.request_bits(
                self.locate(stream, ordinals.start)?.start..if is_whole { end } else { last + 1 },
                ALWAYS,
            );
        }
        Ok(())
    }
}

impl List {
    /// Requests its tiers, where that is quicker than reading each of `candidates`.
    pub(crate) fn request_tiers(&self, candidates: u64) -> Result<()> {
        if let Some(sections) = self.tier_sections() {
            let (own, next) = (self.lists.locate_tiers(sections, self.ordinal)?, self.ordinal + 1);
            let end = if next < self.lists.terms { self.lists.locate_tiers(sections, next)?.start } else { own.end };
            self.lists.request_bits(own.start..end, candidates);
        }
        Ok(())
    }

    /// The indices in the list of the documents in `range`.
    fn ranks_in(&self, range: &Range<u32>) -> Range<u64> {
        let [start, end] = [range.start, range.end].map(|doc| self.docs.seek(self.isa(), self.data(), doc).index);
        start..end
    }

    /// The indices of the positions of those documents.
    fn positions_in(&self, ranks: &Range<u64>) -> Result<Range<u64>> {
        let is_last = ranks.end == u64::from(self.frequency());
        Ok(self.positions_before(ranks.start)?..if is_last {
            self.occurrency()
        } else {
            self.positions_before(ranks.end)?
        })
    }

    /// Requests what `detail` takes of the postings in `range`, where that is quicker than reading each of
    /// `candidates`.
    pub(crate) fn request(&self, range: &Range<u32>, detail: Detail, candidates: u64) -> Result<()> {
        let (ranks, detail) = (self.ranks_in(range), detail.min(self.lists.encoding.detail));
        if ranks.is_empty() {
            return Ok(());
        }
        let request = |bits| self.lists.request_bits(bits, candidates);
        let request_numbers = |Located { sums, region }: &Located, numbers| {
            let end = 8 * region.bytes.end as u64;
            sums.bits(self.data(), numbers).into_iter().for_each(|bits| request(bits.start..bits.end.min(end)));
        };
        self.docs.bits(range, &ranks).into_iter().for_each(request);
        if detail >= Detail::Counts {
            self.lists.request(self.bounds.bytes(self.docs.universe()), candidates);
            request_numbers(self.counts()?, &ranks);
        }
        if detail >= Detail::Positions {
            request_numbers(self.positions()?, &self.positions_in(&ranks)?);
        }
        Ok(())
    }

    /// Reads the same from the host, and waits for it.
    fn fetch(&self, range: &Range<u32>, detail: Detail) -> Result<()> {
        let (ranks, detail) = (self.ranks_in(range), detail.min(self.lists.encoding.detail));
        if detail >= Detail::Counts && !ranks.is_empty() {
            self.counts_at(ranks.clone())?;
        }
        if detail >= Detail::Positions && !ranks.is_empty() {
            self.positions_at(self.positions_in(&ranks)?)?;
        }
        Ok(())
    }
}

impl Postings {
    /// Asks the system to start reading, from a mapped file, what `detail` takes of the postings in `range`.
    ///
    /// Under [`Access::Random`](crate::Access::Random) a cursor would otherwise wait for the disk once a page. To
    /// overlap the reads of several terms, ask for all of them before stepping any. It does nothing while the index is
    /// found to be in memory. From [the host's reader](crate::Index::open_reader) it reads them now, in a few requests.
    pub fn prefetch(&self, range: Range<u32>, detail: Detail) -> Result<()> {
        let Some(list) = &self.list else { return Ok(()) };
        if list.lists.pages.are_fetched() {
            return list.fetch(&range, detail);
        }
        let asked = list.lists.pages.pager().and_then(|pager| pager.round(|| list.request(&range, detail, ALWAYS)));
        asked.unwrap_or(Ok(()))
    }
}
