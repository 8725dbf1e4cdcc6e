//! All the lists of an index: the three bit streams, and where each list starts in each.

use std::ops::Range;
use std::sync::Arc;

use super::metadata::Metadata;
use super::offsets::Offsets;
use super::{Bounds, Detail, Encoding, TierSections};
use crate::bits;
use crate::error::{Error, Result};
use crate::sequence::{EliasFano, Set};
use crate::simd::{Isa, prefetch};
use crate::storage::{PAGE_BYTES, Pages};

/// The lists of a run of more terms are made ready together, which costs a look at where the run ends.
const LONG_RUN: u64 = 16;

/// The sections that lists are made of.
#[derive(Clone, Debug)]
pub(crate) struct ListSections<T> {
    pub(crate) pointers: T,
    pub(crate) counts: T,
    pub(crate) positions: T,
    pub(crate) bounds: T,
    /// For each stream that the detail calls for, the bit at which each list starts, as an Elias-Fano sequence.
    pub(crate) offsets: T,
}

#[derive(Clone, Copy)]
pub(super) enum Stream {
    Pointers,
    Counts,
    Positions,
}

impl Stream {
    pub(super) fn of(detail: Detail) -> &'static [Self] {
        &[Self::Pointers, Self::Counts, Self::Positions][..=detail as usize]
    }
}

/// The lists of one index, by ordinal. It keeps their bytes alive.
pub(crate) struct Lists {
    pub(super) pages: Pages,
    pub(super) sections: ListSections<Range<usize>>,
    pub(super) encoding: Encoding,
    pub(super) terms: u64,
    pub(super) isa: Isa,
    /// A standalone list has none: it starts where its streams do.
    pub(super) offsets: [Option<Offsets>; 3],
    pub(super) tiers: Option<TierSections>,
}

impl Lists {
    pub(crate) fn open(
        pages: Pages,
        sections: ListSections<Range<usize>>,
        tiers: Option<TierSections>,
        encoding: Encoding,
        terms: u64,
        isa: Isa,
    ) -> Result<Arc<Self>> {
        let Range { start, end } = bit_range(&sections.offsets);
        if terms > (end - start).min(EliasFano::MAX_LENGTH) {
            return Err(Error::damaged("the offsets section is too short for the number of terms"));
        }
        let mut lists = Self { pages, sections, encoding, terms, isa, offsets: Default::default(), tiers };
        let mut next = start;
        for &stream in Stream::of(encoding.detail) {
            let bits = lists.bits(stream);
            let offsets = Offsets::layout(next, terms, bits.end - bits.start);
            lists.offsets[stream as usize] =
                Some(Offsets::new(offsets.within(end).map_err(|error| error.context("offsets"))?));
            next = offsets.end();
        }
        Ok(Arc::new(lists))
    }

    #[inline]
    pub(crate) fn pages(&self) -> &Pages {
        &self.pages
    }

    /// What the layouts of the lists refer to.
    #[inline(always)]
    pub(crate) fn data(&self) -> &[u8] {
        self.pages.bytes()
    }

    /// Lends the ordinal and the documents of each list of `runs`. This is several times as quick as opening them.
    #[inline(always)]
    pub(crate) fn for_each_documents(
        &self,
        runs: impl Iterator<Item = Range<u64>>,
        mut each: impl FnMut(u64, &Set) -> Result<()>,
    ) -> Result<()> {
        let Range { start, end } = self.bits(Stream::Pointers);
        let Some(offsets) = &self.offsets[Stream::Pointers as usize] else { return Ok(()) };
        for ordinals in runs {
            let (mut ready_bits, mut offsets) = (0..0, offsets.of_run(&self.pages, ordinals.clone())?);
            if ordinals.end - ordinals.start > LONG_RUN {
                ready_bits = self.locate(Stream::Pointers, ordinals.start)?.start
                    ..self.locate(Stream::Pointers, ordinals.end - 1)?.start;
                self.pages.make_bits_ready(ready_bits.clone())?;
            }
            let mut make_ready = |bits: Range<u64>| -> Result<()> {
                if bits.start < ready_bits.start || bits.end > ready_bits.end {
                    self.pages.make_bits_ready(bits.clone())?;
                    ready_bits = bits.start..bits.end.next_multiple_of(8 * PAGE_BYTES as u64);
                }
                Ok(())
            };
            for ordinal in ordinals {
                let Some(offset) = offsets.next_value() else { break };
                let first = start.saturating_add(offset).min(end);
                make_ready(first..first + Metadata::MOST_BITS)?;
                let docs = Metadata::read(&self.encoding, self.data(), &self.sections.bounds, first..end)?.docs;
                make_ready(first..docs.end())?;
                each(ordinal, &docs)?;
            }
        }
        Ok(())
    }

    /// Those of one list, and its bounds.
    #[inline(never)]
    pub(super) fn make_documents_ready(&self, ordinal: u64) -> Result<Metadata> {
        let bits = self.locate(Stream::Pointers, ordinal)?;
        let metadata = self.metadata(bits.clone())?;
        if let Set::Sparse { sequence, .. } = &metadata.docs {
            sequence.prefetch_start(self.data());
        }
        self.pages.make_bits_ready(bits.start..metadata.docs.end())?;
        if let Bounds::Stored { .. } = metadata.bounds {
            self.pages.make_ready(metadata.bounds.bytes(self.encoding.documents))?;
        }
        Ok(metadata)
    }

    /// How many documents a list has. Ranking it is about to start, so its bounds are asked for.
    pub(crate) fn frequency(&self, ordinal: u64) -> Result<u32> {
        let Metadata { bounds, docs, .. } = self.metadata(self.locate(Stream::Pointers, ordinal)?)?;
        if let Bounds::Stored { start, .. } = bounds {
            prefetch(self.data(), start);
        }
        Ok(docs.len())
    }

    /// How often its term occurs.
    pub(crate) fn occurrency(&self, ordinal: u64) -> Result<u64> {
        Ok(self.metadata(self.locate(Stream::Pointers, ordinal)?)?.occurrency)
    }

    /// No fewer than the postings of the lists of `ordinals`, or else no fewer than the documents. It reads no list but
    /// the last.
    pub(crate) fn most_postings(&self, ordinals: &Range<u64>) -> Result<u64> {
        let last = self.locate(Stream::Pointers, ordinals.end.saturating_sub(1))?;
        let bits = last.start.saturating_sub(self.locate(Stream::Pointers, ordinals.start)?.start);
        // A list of n documents out of u takes more than 1 + log2(u / n) bits for each, and n is less than its bits.
        let least_bits = 1 + (u64::from(self.encoding.documents) / bits.max(1)).max(1).ilog2();
        Ok(bits / u64::from(least_bits) + u64::from(self.metadata(last)?.docs.len()))
    }

    /// Of the list that starts where `bits` do.
    #[inline(always)]
    pub(super) fn metadata(&self, bits: Range<u64>) -> Result<Metadata> {
        self.pages.make_bits_ready(bits.start..bits.start + Metadata::MOST_BITS)?;
        Metadata::read(&self.encoding, self.data(), &self.sections.bounds, bits)
    }

    /// The bits of the file that `stream` takes.
    #[inline]
    pub(super) fn bits(&self, stream: Stream) -> Range<u64> {
        bit_range([&self.sections.pointers, &self.sections.counts, &self.sections.positions][stream as usize])
    }

    /// The streams that `detail` calls for, of those that the index has.
    #[inline]
    pub(super) fn streams(&self, detail: Detail) -> impl Iterator<Item = Stream> {
        Stream::of(detail.min(self.encoding.detail)).iter().copied()
    }

    /// Asks for the offsets of a list that is about to be opened.
    #[inline]
    pub(crate) fn prefetch_offsets(&self, ordinal: u64) {
        self.offsets.iter().flatten().for_each(|offsets| offsets.sequence.prefetch_value(self.data(), ordinal));
    }

    /// Asks for the start of each part of a list that `detail` calls for.
    #[inline]
    pub(crate) fn prefetch_starts(&self, ordinal: u64, detail: Detail) -> Result<()> {
        for stream in self.streams(detail) {
            self.pages.prefetch(bits::byte_of(self.locate(stream, ordinal)?.start));
        }
        Ok(())
    }

    /// The bits of the file from where list `ordinal` starts in `stream` to where the stream ends.
    #[inline]
    pub(super) fn locate(&self, stream: Stream, ordinal: u64) -> Result<Range<u64>> {
        let Range { start, end } = self.bits(stream);
        let offset = match &self.offsets[stream as usize] {
            Some(offsets) => offsets.get(self.isa, &self.pages, ordinal)?,
            None => 0,
        };
        if offset > end - start {
            return Err(Error::damaged("a list starts past the end of its section"));
        }
        Ok(start + offset..end)
    }

    /// The bit of the file at which that list ends.
    pub(super) fn end_of(&self, stream: Stream, ordinal: u64) -> Result<u64> {
        if ordinal + 1 < self.terms { Ok(self.locate(stream, ordinal + 1)?.start) } else { Ok(self.bits(stream).end) }
    }
}

#[inline]
pub(super) fn bit_range(bytes: &Range<usize>) -> Range<u64> {
    bytes.start as u64 * 8..bytes.end as u64 * 8
}
