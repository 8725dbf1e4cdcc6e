//! The numbers in front of a list's documents.

use std::ops::Range;

use super::{Bounds, Detail, Encoding};
use crate::bits::GammaReader;
use crate::error::{Error, Result};
use crate::sequence::Set;

/// What the stream of document pointers says of a list.
pub(super) struct Metadata {
    pub(super) occurrency: u64,
    pub(super) bounds: Bounds,
    pub(super) docs: Set,
}

impl Metadata {
    /// It has up to four gamma codes.
    pub(super) const MOST_BITS: u64 = 4 * GammaReader::MOST_BITS;

    /// Reads it at the start of `bits`, which run to the end of the stream.
    #[inline(always)]
    pub(super) fn read(
        encoding: &Encoding,
        data: &[u8],
        bounds_section: &Range<usize>,
        bits: Range<u64>,
    ) -> Result<Self> {
        let mut metadata = GammaReader::new(data, bits.start);
        let occurrency = metadata.positive()?;
        let extra = if encoding.detail >= Detail::Counts && occurrency > 1 { metadata.natural()? } else { 0 };
        let frequency = u32::try_from(occurrency.saturating_sub(extra)).unwrap_or(0);
        if frequency == 0 || frequency > encoding.documents || occurrency > u64::from(frequency) * u64::from(u32::MAX) {
            return Err(Error::damaged("the frequency and occurrency of a term are impossible"));
        }
        let bounds = if encoding.has_bounds(frequency) {
            let (offset, shift) = (metadata.natural()? * 8, metadata.natural()?);
            if shift > 32
                || offset + Bounds::stored_bytes(encoding.documents, shift as u32) > bounds_section.len() as u64
            {
                return Err(Error::damaged("score bounds run past the end of their section"));
            }
            Bounds::Stored { start: bounds_section.start + offset as usize, shift: shift as u32 }
        } else {
            Bounds::Derived { most: u32::try_from(extra + 1).unwrap_or(u32::MAX) }
        };
        Ok(Self { occurrency, bounds, docs: encoding.documents_layout(metadata.position(), bits.end, frequency)? })
    }
}
