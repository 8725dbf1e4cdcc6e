//! Which bytes of a mapped index a list takes, for its [`Pager`](super::Pager) to request.
//!
//! Finding a list takes three dependent reads: a pointer into the offsets, the offset, and the list's metadata. Each
//! has a step here, so that a query can take one step for all its terms and wait for the disk once.

use std::ops::Range;

use super::{Bounds, Detail, List, Lists, Postings};
use crate::bits::byte_of;
use crate::error::Result;
use crate::sequence::EliasFano;

/// A disk reads about this many bytes in the time that it takes to begin.
const BYTES_PER_WAIT: u64 = 64 << 10;

/// So many scattered reads that a request is always quicker.
const ALWAYS: u64 = u64::MAX;

impl Lists {
    /// Requests some bytes, unless it would be quicker to wait for so many scattered `reads` of them.
    pub(crate) fn request(&self, bytes: Range<usize>, reads: u64) {
        if let Some(pager) = self.pager().filter(|_| bytes.len() as u64 <= reads.saturating_mul(BYTES_PER_WAIT)) {
            pager.request(bytes);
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
        let of_tiers = self.tiers.as_ref().filter(|_| detail >= Detail::Counts).map(|tiers| tiers.offsets);
        self.streams(detail).filter_map(|stream| self.offsets[stream as usize]).chain(of_tiers)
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
            offsets.value_bits(&self.data, ordinals).into_iter().for_each(|bits| self.request_bits(bits, ALWAYS));
        }
    }

    /// The third: all but the last of the lists, and the start of that one.
    pub(crate) fn request_starts(&self, ordinals: &Range<u64>, detail: Detail) -> Result<()> {
        for stream in self.streams(detail).filter(|_| !ordinals.is_empty()) {
            let bits = self.locate(stream, ordinals.start)?.start..self.locate(stream, ordinals.end - 1)?.start + 1;
            self.request_bits(bits, ALWAYS);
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

    /// Requests what `detail` takes of the postings in `range`, where that is quicker than reading each of
    /// `candidates`.
    pub(crate) fn request(&self, range: &Range<u32>, detail: Detail, candidates: u64) -> Result<()> {
        let (isa, data, detail) = (self.isa(), self.data(), detail.min(self.lists.encoding.detail));
        let request =
            |parts: [Range<u64>; 3]| parts.into_iter().for_each(|bits| self.lists.request_bits(bits, candidates));
        let places = self.docs.seek(isa, data, range.start)..self.docs.seek(isa, data, range.end);
        let ranks = places.start.index..places.end.index;
        if ranks.is_empty() {
            return Ok(());
        }
        request(self.docs.bits(range, &ranks));
        if detail >= Detail::Counts {
            if let Bounds::Stored { start, shift } = self.bounds {
                let bytes = Bounds::stored_bytes(self.docs.universe(), shift) as usize;
                self.lists.request(start..start + bytes, candidates);
            }
            request(self.counts()?.bits(data, &ranks));
        }
        if detail >= Detail::Positions {
            let before = |rank| match rank == u64::from(self.frequency()) {
                true => Ok(self.occurrency()),
                false => self.counts()?.get(isa, data, rank),
            };
            request(self.positions()?.bits(data, &(before(ranks.start)?..before(ranks.end)?)));
        }
        Ok(())
    }
}

impl Postings {
    /// Asks the system to start reading, from a mapped file, what `detail` takes of the postings in `range`.
    ///
    /// Under [`Access::Random`](crate::Access::Random) a cursor would otherwise wait for the disk once a page. To
    /// overlap the reads of several terms, ask for all of them before stepping any. It does nothing while the index is
    /// found to be in memory.
    pub fn prefetch(&self, range: Range<u32>, detail: Detail) -> Result<()> {
        let asked =
            self.list.as_ref().and_then(|list| list.lists.pager()?.round(|| list.request(&range, detail, ALWAYS)));
        asked.unwrap_or(Ok(()))
    }
}
