//! The few prefix sums that a cursor has decoded around its place.

use super::decode::{Decoder, MOST_DEMANDED, WINDOWS_AHEAD, WINDOWS_ROOM};
use super::sums::out_of_range;
use super::{Place, Sums};
use crate::bits::byte_of;
use crate::error::Result;
use crate::simd::{GROUP, Isa, Simd, dispatch, prefetch};

/// A reader that lands this few sums past the buffer is taken to be moving in small steps.
pub(super) const NEAR: usize = 32;

/// Consecutive sums, modulo 2^32. It reads far ahead while its user moves on in small steps, and little after a jump.
#[repr(C)]
pub(crate) struct SumsBuffer {
    /// The number of the first sum in `values`.
    first: u64,
    len: usize,
    /// Where decoding goes on after them.
    place: Place,
    values: [u32; WINDOWS_ROOM],
}

impl SumsBuffer {
    #[inline(always)]
    pub(crate) fn empty() -> Self {
        Self { first: 0, len: 0, place: Place::default(), values: [0; WINDOWS_ROOM] }
    }

    pub(crate) fn clear(&mut self) {
        (self.first, self.len) = (0, 0);
    }

    /// The place of sum `first` in the buffer, if that holds it and the `more` sums after it.
    #[inline(always)]
    pub(crate) fn find(&self, first: u64, more: u32) -> Option<usize> {
        let place = first.checked_sub(self.first)?;
        (place + u64::from(more) < self.len as u64).then_some(place as usize)
    }

    /// The sum at a place in the buffer.
    #[inline(always)]
    pub(crate) fn at(&self, place: usize) -> u32 {
        self.values[place % WINDOWS_ROOM]
    }

    /// The sums from a place in the buffer on, and rubbish after the last.
    #[inline(always)]
    pub(crate) fn group_at(&self, place: usize) -> [u32; GROUP] {
        *self.values[place.min(WINDOWS_ROOM - GROUP)..].first_chunk().unwrap_or(&[0; GROUP])
    }

    pub(crate) fn values(&self) -> &[u32] {
        &self.values[..self.len]
    }

    /// Decodes sum `first`, and returns its place in the buffer. The `more` sums after it follow, unless they are too
    /// many to fit.
    #[inline]
    pub(crate) fn load(&mut self, isa: Isa, sums: &Sums, data: &[u8], first: u64, more: u32) -> Result<usize> {
        if first.saturating_add(more.into()) > sums.len() {
            return Err(out_of_range());
        }
        // Up to `GROUP` sums that are kept, and `NEAR` that are passed over, may stand before sum `first`.
        let least = (more as usize + 1).min(MOST_DEMANDED - NEAR - GROUP);
        match sums {
            Sums::Stored { sequence, step } => dispatch!(sequence.kernels(isa), |simd| {
                self.decode(&Decoder::new(simd, data, sequence, *step), first, least)
            })?,
            Sums::Ones(length) => {
                (self.first, self.len) = (first, (length + 1 - first).min(least.max(4 * GROUP) as u64) as usize);
                self.values.iter_mut().zip(first..).take(self.len).for_each(|(sum, k)| *sum = k as u32);
            }
        }
        Ok((first - self.first) as usize)
    }

    #[inline(always)]
    fn decode<S: Simd>(&mut self, decoder: &Decoder<S>, first: u64, least: usize) -> Result<()> {
        let (len, offset) = (std::mem::take(&mut self.len), first.wrapping_sub(self.first));
        let near = len >= GROUP && offset <= (len + NEAR) as u64;
        let kept = if near && offset >= (len - GROUP) as u64 {
            // Decoding goes on where it stopped, behind the last few sums, which may be wanted again.
            self.values.copy_within(len - GROUP..len, 0);
            self.first += (len - GROUP) as u64;
            GROUP
        } else if first == 0 {
            // Sum 0 is not stored.
            (self.first, self.place, self.values[0]) = (0, Place::default(), 0);
            1
        } else {
            // The lower bits come from memory while the upper ones are searched.
            prefetch(decoder.data, byte_of(decoder.sequence.low_start(first)));
            (self.first, self.place) = (first, decoder.sequence.place_of(decoder.simd, decoder.data, first - 1));
            0
        };
        let (start, missing) = (self.place, ((first - self.first) as usize + least).saturating_sub(kept));
        self.place =
            decoder.decode_windows(start, &mut self.values, kept, if near { WINDOWS_AHEAD } else { 1 }, missing)?;
        self.len = kept + (self.place.index - start.index) as usize;
        Ok(())
    }
}
