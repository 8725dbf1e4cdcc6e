//! One term's list, and the way to each of its parts.

use std::sync::{Arc, OnceLock};

use super::lists::Stream;
use super::metadata::Metadata;
use super::{Bounds, Detail, Lists};
use crate::bits::GammaReader;
use crate::error::{Error, ErrorKind, Result};
use crate::sequence::{EliasFano, Set, Sums};
use crate::simd::{Batch, Isa, Mask};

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

/// A list that is not empty. Opening it touches only the stream of document pointers.
#[derive(Clone)]
pub(crate) struct List {
    pub(super) lists: Arc<Lists>,
    pub(super) ordinal: u64,
    occurrency: u64,
    pub(crate) docs: Set,
    pub(crate) bounds: Bounds,
    counts: OnceLock<Sums>,
    positions: OnceLock<Sums>,
}

impl List {
    pub(crate) fn open(lists: &Arc<Lists>, ordinal: u64) -> Result<Self> {
        let Metadata { occurrency, bounds, docs } = lists.metadata(lists.locate(Stream::Pointers, ordinal)?)?;
        if let Set::Sparse { sequence, .. } = &docs {
            sequence.prefetch_start(&lists.data);
        }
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
        &self.lists.data
    }

    #[inline]
    pub(crate) fn isa(&self) -> Isa {
        self.lists.isa
    }

    /// The counts. Sum `i` is the number of positions before those of the document at index `i`.
    #[inline]
    pub(crate) fn counts(&self) -> Result<&Sums> {
        located_once(&self.counts, || self.locate_counts())
    }

    /// Replaces rising indices in the list with the number of positions before each, modulo 2^32, and fills `counts`.
    pub(crate) fn look_up_counts(&self, ranks: &mut Batch, counts: &mut Batch) -> Result<()> {
        if ranks.is_empty() {
            counts.truncate(0);
            return Ok(());
        }
        self.counts()?.look_up(self.isa(), self.data(), ranks, counts)
    }

    /// Which of some rising documents have the term. For each of those, `starts` gets the number of positions before
    /// its own, modulo 2^32, and `counts` its count.
    pub(crate) fn probe_counts(&self, docs: &[u32], starts: &mut Batch, counts: &mut Batch) -> Result<Mask> {
        let found = self.docs.probe_ranks(self.isa(), self.data(), docs, starts)?;
        self.look_up_counts(starts, counts).map(|()| found)
    }

    #[inline(never)]
    fn locate_counts(&self) -> Result<Sums> {
        let stored = self.occurrency > self.frequency().into();
        let bits = if stored { self.lists.locate(Stream::Counts, self.ordinal)? } else { 0..0 };
        let counts = self.lists.encoding.counts_layout(bits.start, bits.end, self.frequency(), self.occurrency)?;
        if let Sums::Stored { sequence, .. } = &counts {
            sequence.prefetch_start(self.data());
        }
        Ok(counts)
    }

    /// The gaps between positions. A position is its sum, less the sum before its document's first, less the step.
    #[inline]
    pub(crate) fn positions(&self) -> Result<&Sums> {
        located_once(&self.positions, || self.locate_positions())
    }

    /// The number of positions before those of the document at index `rank`, given that number modulo 2^32.
    #[inline]
    pub(super) fn positions_before(&self, rank: u64, wrapped: u32) -> Result<u64> {
        match u32::try_from(self.occurrency) {
            Ok(_) => Ok(wrapped.into()),
            Err(_) => self.counts()?.get(self.isa(), self.data(), rank),
        }
    }

    #[inline(never)]
    fn locate_positions(&self) -> Result<Sums> {
        if self.lists.encoding.detail < Detail::Positions {
            return Err(Error::new(ErrorKind::MissingDetail, "the index was built without positions"));
        }
        let bits = self.lists.locate(Stream::Positions, self.ordinal)?;
        let mut metadata = GammaReader::new(self.data(), bits.start);
        let low_width = metadata.natural()?;
        let repeats = self.occurrency > self.frequency().into() && metadata.field(1) == 1;
        if low_width >= 32 {
            return Err(Error::damaged("positions have too many lower bits"));
        }
        let quantum = self.lists.encoding.quantum;
        let sequence = EliasFano::open_ended(metadata.position(), self.occurrency, low_width as u32, quantum);
        Ok(Sums::Stored { sequence: sequence.within(bits.end)?, step: (!repeats).into() })
    }

    pub(crate) fn sizes(&self) -> Result<ListSizes> {
        let lists = &self.lists;
        let mut bits = [0; 3];
        for &stream in Stream::of(lists.encoding.detail) {
            let own = lists.locate(stream, self.ordinal)?;
            let next = self.ordinal + 1;
            let end = if next < lists.terms { lists.locate(stream, next)?.start } else { own.end };
            bits[stream as usize] = end.saturating_sub(own.start);
        }
        let bound_bits = match self.bounds {
            Bounds::Derived { .. } => 0,
            Bounds::Stored { shift, .. } => 8 * Bounds::stored_bytes(lists.encoding.documents, shift),
        };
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
fn located_once(layout: &OnceLock<Sums>, locate: impl FnOnce() -> Result<Sums>) -> Result<&Sums> {
    match layout.get() {
        Some(sums) => Ok(sums),
        None => locate().map(|sums| layout.get_or_init(|| sums)),
    }
}
