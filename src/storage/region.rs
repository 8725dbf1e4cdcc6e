//! Bytes that are read here and there, such as a dictionary or a long list of positions.
//!
//! Each read makes its own pages ready, until it is cheaper to do so for them all. From then on it tests one flag.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};

use super::Pages;
use super::pages::bytes_of;
use crate::error::{ErrorKind, Result};
use crate::sequence::{EliasFano, Sums};
use crate::simd::Isa;

/// The rest of a region is made ready once so many pages are ready for each that is not.
const READY_PER_MISSING: usize = 2;

pub(crate) struct Region {
    pub(crate) bytes: Range<usize>,
    is_known_ready: AtomicBool,
}

impl Clone for Region {
    fn clone(&self) -> Self {
        Self { bytes: self.bytes.clone(), is_known_ready: self.is_known_ready.load(Acquire).into() }
    }
}

impl Region {
    #[inline]
    pub(crate) fn new(bytes: Range<usize>) -> Self {
        Self { bytes, is_known_ready: false.into() }
    }

    #[inline]
    pub(crate) fn of_bits(bits: Range<u64>) -> Self {
        Self::new(bytes_of(&bits))
    }

    #[inline(always)]
    pub(crate) fn is_ready(&self, pages: &Pages) -> bool {
        self.is_known_ready.load(Acquire) || self.has_become_ready(pages)
    }

    #[inline(never)]
    fn has_become_ready(&self, pages: &Pages) -> bool {
        let is_ready = pages.are_ready(&self.bytes);
        if is_ready {
            self.is_known_ready.store(true, Release);
        }
        is_ready
    }

    /// Makes it all ready, if that is quicker than waiting for so many scattered `reads`. Says whether it is ready.
    #[inline(always)]
    pub(crate) fn make_ready_for(&self, pages: &Pages, reads: usize) -> Result<bool> {
        if self.is_ready(pages) {
            return Ok(true);
        }
        if self.bytes.len() > pages.worth_reading_for(reads) { Ok(false) } else { self.try_whole(pages) }
    }

    /// Damage is no failure here, since the caller may not need that page.
    #[inline(never)]
    fn try_whole(&self, pages: &Pages) -> Result<bool> {
        match pages.make_ready(self.bytes.clone()) {
            Err(error) if error.kind() != ErrorKind::Damaged => Err(error),
            _ => Ok(self.has_become_ready(pages)),
        }
    }

    /// Makes ready some bytes of the file, as far as they lie in the region.
    #[inline(always)]
    pub(crate) fn make_part_ready(&self, pages: &Pages, bytes: Range<usize>) -> Result<()> {
        let part = bytes.start.max(self.bytes.start)..bytes.end.min(self.bytes.end);
        if pages.are_ready(&part) { Ok(()) } else { self.make_missing_part_ready(pages, part) }
    }

    #[cold]
    #[inline(never)]
    fn make_missing_part_ready(&self, pages: &Pages, part: Range<usize>) -> Result<()> {
        if self.make_ready_for(pages, 0)? {
            return Ok(());
        }
        pages.make_ready(part)?;
        let (ready, missing) = pages.tally(&self.bytes);
        if ready >= READY_PER_MISSING * missing { self.try_whole(pages).map(drop) } else { Ok(()) }
    }

    /// Makes ready the values at `indices` of the region's sequence, which has forward pointers.
    #[inline(always)]
    pub(crate) fn make_values_ready(&self, pages: &Pages, sequence: &EliasFano, indices: Range<u64>) -> Result<()> {
        if self.is_ready(pages) { Ok(()) } else { self.make_their_pages_ready(pages, sequence, indices) }
    }

    #[inline(never)]
    fn make_their_pages_ready(&self, pages: &Pages, sequence: &EliasFano, indices: Range<u64>) -> Result<()> {
        self.make_part_ready(pages, bytes_of(&sequence.forward_pointer_bits(&indices)))?;
        let [lower, upper] = sequence.value_bits(pages.bytes(), &indices);
        self.make_part_ready(pages, bytes_of(&lower))?;
        self.make_part_ready(pages, bytes_of(&upper))
    }

    /// One value of that sequence.
    #[inline(always)]
    pub(crate) fn value(&self, isa: Isa, pages: &Pages, sequence: &EliasFano, index: u64) -> Result<u64> {
        self.make_values_ready(pages, sequence, index..index.saturating_add(1))?;
        sequence.get(isa, pages.bytes(), index)
    }

    /// Makes ready what reading some `numbers` takes, if the region has their prefix sums.
    #[inline(always)]
    pub(crate) fn make_numbers_ready(&self, pages: &Pages, sums: &Sums, numbers: Range<u64>) -> Result<()> {
        let Sums::Stored { sequence, .. } = sums else { return Ok(()) };
        self.make_values_ready(pages, sequence, Sums::decoded_for(&numbers))
    }

    /// The same for a batch of ranges, which have rising `starts` and these `lengths`, or else one number each.
    #[inline(always)]
    pub(crate) fn make_batch_ready(&self, pages: &Pages, sums: &Sums, starts: &[u32], lengths: &[u32]) -> Result<()> {
        if self.make_ready_for(pages, starts.len())? {
            Ok(())
        } else {
            self.make_each_ready(pages, sums, starts, lengths)
        }
    }

    #[inline(never)]
    fn make_each_ready(&self, pages: &Pages, sums: &Sums, starts: &[u32], lengths: &[u32]) -> Result<()> {
        let range_at =
            |at: usize| u64::from(starts[at])..u64::from(starts[at]) + u64::from(*lengths.get(at).unwrap_or(&1));
        let mut ranges = (0..starts.len()).map(range_at).peekable();
        while let Some(mut run) = ranges.next() {
            while let Some(near) = ranges.next_if(|next| (run.start..Sums::decoded_for(&run).end).contains(&next.start))
            {
                run.end = run.end.max(near.end);
            }
            self.make_numbers_ready(pages, sums, run)?;
        }
        Ok(())
    }
}
