//! One term's list, and the way to each of its parts.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::lists::Stream;
use super::metadata::Metadata;
use super::{Bounds, Detail, Lists};
use crate::bits::GammaReader;
use crate::error::{Error, ErrorKind, Result};
use crate::sequence::{EliasFano, Runs, Set, Sums};
use crate::simd::{Batch, Isa, Mask};
use crate::storage::{BYTES_PER_WAIT, Region};

/// The gamma code and the bit in front of a list's positions take no more.
const MOST_BITS_BEFORE_POSITIONS: u64 = GammaReader::MOST_BITS + 1;

/// The space that one term's list takes, with its metadata and pointers but without its tiers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListSizes {
    /// Bits for the document pointers.
    pub pointer_bits: u64,
    /// Bits for the counts.
    pub count_bits: u64,
    /// Bits for the positions.
    pub position_bits: u64,
    /// Bits for the score bounds.
    pub bound_bits: u64,
    /// Whether the documents are a ranked bitmap, where otherwise they are an Elias-Fano sequence.
    pub bitmap: bool,
}

/// A list that is not empty. Its documents and bounds are ready once it is open. Its counts and positions, which may
/// be far longer, are located when they are first asked for, and made ready as they are read.
#[derive(Clone)]
pub(crate) struct List {
    pub(super) lists: Arc<Lists>,
    pub(super) ordinal: u64,
    occurrency: u64,
    pub(crate) docs: Set,
    pub(crate) bounds: Bounds,
    counts: OnceLock<Located>,
    positions: OnceLock<Located>,
}

/// The counts or the positions of a list. Only the layout may be used before the region is asked.
#[derive(Clone)]
pub(super) struct Located {
    pub(super) sums: Sums,
    pub(super) region: Region,
}

impl List {
    #[inline(never)]
    pub(crate) fn open(lists: &Arc<Lists>, ordinal: u64) -> Result<Self> {
        Self::open_in_place(lists, ordinal)
    }

    /// For the words of a query. A list is large and mostly blank at first, and a short query would notice its copies.
    #[inline(always)]
    pub(crate) fn open_in_place(lists: &Arc<Lists>, ordinal: u64) -> Result<Self> {
        let Metadata { occurrency, bounds, docs } = lists.make_documents_ready(ordinal)?;
        Ok(Self {
            lists: Arc::clone(lists),
            ordinal,
            occurrency,
            docs,
            bounds,
            counts: OnceLock::new(),
            positions: OnceLock::new(),
        })
    }

    #[inline]
    pub(crate) fn frequency(&self) -> u32 {
        self.docs.len()
    }

    #[inline]
    pub(crate) fn occurrency(&self) -> u64 {
        self.occurrency
    }

    #[inline]
    pub(crate) fn is_in(&self, lists: &Arc<Lists>) -> bool {
        Arc::ptr_eq(&self.lists, lists)
    }

    /// The documents, one bit each, if they are stored that way.
    #[inline]
    pub(crate) fn bitmap(&self) -> Option<&[u8]> {
        match &self.docs {
            Set::Dense(bitmap) => Some(bitmap.words(self.data())),
            Set::Sparse { .. } => None,
        }
    }

    /// What the layouts of this list refer to.
    #[inline]
    pub(crate) fn data(&self) -> &[u8] {
        self.lists.data()
    }

    #[inline]
    pub(crate) fn isa(&self) -> Isa {
        self.lists.isa
    }

    #[inline]
    pub(super) fn counts(&self) -> Result<&Located> {
        located_once(&self.counts, || self.locate_counts())
    }

    /// The counts, of which those at `ranks` are ready. Sum `i` is the number of positions before those of the document
    /// at index `i`.
    #[inline]
    pub(crate) fn counts_at(&self, ranks: Range<u64>) -> Result<&Sums> {
        let Located { sums, region } = self.counts()?;
        region.make_numbers_ready(&self.lists.pages, sums, ranks).map(|()| sums)
    }

    /// Writes `count` counts from index `first` on to `out`, and perhaps rubbish after them.
    #[inline]
    pub(crate) fn read_counts(&self, first: u64, out: &mut [u32], count: usize) -> Result<()> {
        self.counts_at(first..first + count as u64)?.read_numbers(self.isa(), self.data(), first, out, count)
    }

    /// Replaces rising indices in the list with the number of positions before each, modulo 2^32, and fills `counts`.
    pub(crate) fn look_up_counts(&self, ranks: &mut Batch, counts: &mut Batch) -> Result<()> {
        if ranks.is_empty() {
            counts.truncate(0);
            return Ok(());
        }
        let Located { sums, region } = self.counts()?;
        region.make_batch_ready(&self.lists.pages, sums, ranks, &[])?;
        sums.look_up(self.isa(), self.data(), ranks, counts)
    }

    /// Which of some rising documents have the term. For each of those, `starts` gets the number of positions before
    /// its own, modulo 2^32, and `counts` its count.
    pub(crate) fn probe_counts(&self, docs: &[u32], starts: &mut Batch, counts: &mut Batch) -> Result<Mask> {
        let found = self.docs.probe_ranks(self.isa(), self.data(), docs, starts)?;
        self.look_up_counts(starts, counts).map(|()| found)
    }

    #[inline(never)]
    fn locate_counts(&self) -> Result<Located> {
        let stored = self.occurrency > self.frequency().into();
        let bits = if stored { self.lists.locate(Stream::Counts, self.ordinal)? } else { 0..0 };
        let sums = self.lists.encoding.counts_layout(bits.start, bits.end, self.frequency(), self.occurrency)?;
        let Sums::Stored { sequence, .. } = &sums else { return self.located(sums, 0..0) };
        sequence.prefetch_start(self.data());
        self.located(sums, bits.start..sequence.end())
    }

    /// Most lists are short, and are made ready at once.
    #[inline(always)]
    fn located(&self, sums: Sums, bits: Range<u64>) -> Result<Located> {
        let region = Region::of_bits(bits);
        region.make_ready_for(&self.lists.pages, 1).map(|_| Located { sums, region })
    }

    #[inline]
    pub(super) fn positions(&self) -> Result<&Located> {
        located_once(&self.positions, || self.locate_positions())
    }

    /// What every gap between its positions is known to reach.
    #[inline]
    pub(crate) fn position_step(&self) -> Result<u32> {
        self.positions().map(|gaps| gaps.sums.step())
    }

    /// The gaps between positions, of which those at `indices` are ready. A position is its sum, less the sum before
    /// its document's first, less the step.
    #[inline]
    pub(crate) fn positions_at(&self, indices: Range<u64>) -> Result<&Sums> {
        let Located { sums, region } = self.positions()?;
        region.make_numbers_ready(&self.lists.pages, sums, indices).map(|()| sums)
    }

    /// Reads the sums of the gaps in documents that have these `counts`, and `starts` positions before their own.
    pub(crate) fn gather_positions(&self, starts: &Batch, counts: &Batch, out: &mut Runs) -> Result<()> {
        let Located { sums, region } = self.positions()?;
        region.make_batch_ready(&self.lists.pages, sums, starts, counts)?;
        sums.gather(self.isa(), self.data(), starts, counts, out)
    }

    /// The number of positions before those of the document at index `rank`.
    pub(super) fn positions_before(&self, rank: u64) -> Result<u64> {
        self.counts_at(rank..rank)?.get(self.isa(), self.data(), rank)
    }

    /// The same, given that number modulo 2^32.
    #[inline]
    pub(super) fn unwrapped_positions_before(&self, rank: u64, wrapped: u32) -> Result<u64> {
        if u32::try_from(self.occurrency).is_ok() { Ok(wrapped.into()) } else { self.positions_before(rank) }
    }

    #[inline(never)]
    fn locate_positions(&self) -> Result<Located> {
        if self.lists.encoding.detail < Detail::Positions {
            return Err(Error::new(ErrorKind::MissingDetail, "the index was built without positions"));
        }
        let bits = self.lists.locate(Stream::Positions, self.ordinal)?;
        self.lists.pages.make_bits_ready(bits.start..bits.start + MOST_BITS_BEFORE_POSITIONS)?;
        let mut metadata = GammaReader::new(self.data(), bits.start);
        let low_width = metadata.natural()?;
        let repeats = self.occurrency > self.frequency().into() && metadata.field(1) == 1;
        if low_width >= 32 {
            return Err(Error::damaged("positions have too many lower bits"));
        }
        let quantum = self.lists.encoding.quantum;
        let sequence = EliasFano::open_ended(metadata.position(), self.occurrency, low_width as u32, quantum);
        let sums = Sums::Stored { sequence: sequence.within(bits.end)?, step: (!repeats).into() };
        // The layout overstates its end by up to a bit for each position, which matters only in a long list.
        let is_long = sequence.end() - bits.start > 8 * BYTES_PER_WAIT as u64;
        let end = if is_long { self.lists.end_of(Stream::Positions, self.ordinal)? } else { sequence.end() };
        self.located(sums, bits.start..end.min(bits.end))
    }

    pub(crate) fn sizes(&self) -> Result<ListSizes> {
        let lists = &self.lists;
        let mut bits = [0; 3];
        for &stream in Stream::of(lists.encoding.detail) {
            bits[stream as usize] =
                lists.end_of(stream, self.ordinal)?.saturating_sub(lists.locate(stream, self.ordinal)?.start);
        }
        let bound_bits = 8 * self.bounds.bytes(self.docs.universe()).len() as u64;
        let [pointer_bits, count_bits, position_bits] = bits;
        Ok(ListSizes {
            pointer_bits,
            count_bits,
            position_bits,
            bound_bits,
            bitmap: matches!(self.docs, Set::Dense(_)),
        })
    }
}

#[inline(always)]
fn located_once(layout: &OnceLock<Located>, locate: impl FnOnce() -> Result<Located>) -> Result<&Located> {
    match layout.get() {
        Some(sums) => Ok(sums),
        None => locate().map(|sums| layout.get_or_init(|| sums)),
    }
}
