//! A set of 32-bit values, in whichever of the two forms its density calls for.

use std::ops::Range;

use super::decode::Decoder;
use super::elias_fano::too_few_ones;
use super::{Bitmap, EliasFano, Place, decode_ones, next_one, set_bits, test_bits};
use crate::bits;
use crate::error::Result;
use crate::simd::{BATCH, Batch, Isa, Mask, Simd, dispatch, prefetch};

/// Distinct rising values. Even on damaged data, none that it decodes lies outside the universe.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Set {
    /// With skip pointers, and `universe - 1` as the bound.
    Sparse {
        sequence: EliasFano,
        universe: u32,
    },
    Dense(Bitmap),
}

impl Set {
    #[inline]
    pub(crate) fn len(&self) -> u32 {
        match self {
            Self::Sparse { sequence, .. } => sequence.len() as u32,
            Self::Dense(bitmap) => bitmap.length,
        }
    }

    #[inline]
    pub(crate) fn universe(&self) -> u32 {
        match self {
            Self::Sparse { universe, .. } | Self::Dense(Bitmap { universe, .. }) => *universe,
        }
    }

    /// The bit after it.
    #[inline]
    pub(crate) fn end(&self) -> u64 {
        match self {
            Self::Sparse { sequence, .. } => sequence.end(),
            Self::Dense(bitmap) => bitmap.end(),
        }
    }

    /// The place before the first value at or after `target`. Its index is at most the length.
    #[inline]
    pub(crate) fn seek(&self, isa: Isa, data: &[u8], target: u32) -> Place {
        match self {
            _ if target == 0 => Place::default(),
            _ if target >= self.universe() => Place { index: self.len().into(), bit: 0 },
            Self::Sparse { sequence, .. } => dispatch!(sequence.kernels(isa), |simd| {
                sequence.seek(simd, &simd.unpacker(sequence.low_width), data, target).0
            }),
            Self::Dense(bitmap) => {
                let rank = dispatch!(isa, |simd| bitmap.rank(simd, data, target));
                Place { index: rank.min(bitmap.length).into(), bit: target.into() }
            }
        }
    }

    /// The first value at or after `target`, or the size of the universe.
    pub(crate) fn first_from(&self, isa: Isa, data: &[u8], target: u32) -> u32 {
        match self {
            _ if target >= self.universe() => self.universe(),
            Self::Sparse { sequence, universe } => dispatch!(sequence.kernels(isa), |simd| {
                let place = sequence.seek(simd, &simd.unpacker(sequence.low_width), data, target).0;
                let value = sequence.value_from(simd, data, place).unwrap_or(u64::MAX);
                value.clamp(target.into(), (*universe).into()) as u32
            }),
            Self::Dense(bitmap) => next_one(bitmap.words(data), target..bitmap.universe),
        }
    }

    /// Writes the `count` values after `place` to `out`, and perhaps rubbish after them. Returns the place after them.
    /// There must be that many left, and at least one.
    pub(crate) fn decode(&self, isa: Isa, data: &[u8], place: Place, out: &mut [u32], count: usize) -> Result<Place> {
        match self {
            Self::Sparse { sequence, universe } => dispatch!(sequence.kernels(isa), |simd| {
                let end = Decoder::new(simd, data, sequence, 0).decode(place, out, 0, count)?;
                sequence.check_universe(place..end, &out[..count], *universe).map(|()| end)
            }),
            Self::Dense(bitmap) => {
                let (words, mut range) = (bitmap.words(data), place.bit as u32..bitmap.universe);
                let word = |number: usize| {
                    // The processor's own prefetching stops at each page.
                    prefetch(words, number * 8 + 1024);
                    words.as_chunks().0.get(number).map_or(0, |bytes| u64::from_le_bytes(*bytes))
                };
                if dispatch!(isa, |simd| decode_ones(simd, word, false, &mut range, out, count)) < count {
                    return Err(too_few_ones());
                }
                Ok(Place { index: place.index + count as u64, bit: range.start.into() })
            }
        }
    }

    /// Decodes the first values in `range`, at most `limit`, and moves the start of the range past them.
    /// Returns the index of the first.
    pub(crate) fn fill(
        &self,
        isa: Isa,
        data: &[u8],
        range: &mut Range<u32>,
        limit: usize,
        out: &mut Batch,
    ) -> Result<u32> {
        let place = self.seek(isa, data, range.start);
        let left = self.seek(isa, data, range.end).index.saturating_sub(place.index);
        let count = left.min(limit.min(BATCH) as u64) as usize;
        let room = out.room_for(count);
        if count > 0 {
            self.decode(isa, data, place, room, count)?;
        }
        // The lower limit keeps a search moving when damage has put values out of order.
        range.start = if left > count as u64 { room[count - 1].max(range.start) + 1 } else { range.end };
        Ok(place.index as u32)
    }

    /// All the values, if they are so few that their upper bits fit one word. Most terms have such a list, and starting
    /// a kernel would cost more than reading it. On damaged data they may be any numbers.
    #[inline(always)]
    pub(crate) fn few_values<'a>(&'a self, data: &'a [u8]) -> Option<impl Iterator<Item = u32>> {
        let Self::Sparse { sequence, .. } = self else { return None };
        (sequence.length + sequence.zeros <= bits::WINDOW.into()).then(|| {
            let mut upper = bits::field(data, sequence.upper_start, bits::WINDOW);
            (0..sequence.length).map(move |index| {
                let high = u64::from(upper.trailing_zeros()).wrapping_sub(index);
                upper &= upper.wrapping_sub(1);
                (high << sequence.low_width | sequence.low(data, index)) as u32
            })
        })
    }

    /// How many values lie in `range`.
    pub(crate) fn count(&self, isa: Isa, data: &[u8], range: &Range<u32>) -> u64 {
        self.seek(isa, data, range.end).index.saturating_sub(self.seek(isa, data, range.start).index)
    }

    /// For each value `v` in `range`, sets bit `first_bit + v - range.start` of `words`, if there is such a bit.
    pub(crate) fn mark(
        &self,
        isa: Isa,
        data: &[u8],
        mut range: Range<u32>,
        words: &mut [u64],
        first_bit: usize,
        scratch: &mut Batch,
    ) -> Result<()> {
        range.end = range.end.min(self.universe());
        if let Self::Dense(bitmap) = self {
            dispatch!(isa, |_simd| bitmap.mark(data, range, words, first_bit));
            return Ok(());
        }
        let (mut place, end) = (self.seek(isa, data, range.start), self.seek(isa, data, range.end).index);
        while place.index < end {
            let count = (end - place.index).min(BATCH as u64) as usize;
            place = self.decode(isa, data, place, scratch.room_for(count), count)?;
            set_bits(isa, scratch, first_bit.wrapping_sub(range.start as usize), words);
        }
        Ok(())
    }

    /// Which of a batch of rising candidates, all in the universe, are values.
    pub(crate) fn probe(&self, isa: Isa, data: &[u8], candidates: &[u32]) -> Result<Mask> {
        match self {
            Self::Sparse { sequence, .. } => {
                dispatch!(sequence.kernels(isa), |simd| sequence.probe::<_, false>(simd, data, candidates, &mut []))
            }
            Self::Dense(bitmap) => Ok(dispatch!(isa, |simd| test_bits(simd, bitmap.words(data), candidates))),
        }
    }

    /// As [`Set::probe`], and `ranks` becomes the indices of those that are.
    pub(crate) fn probe_ranks(&self, isa: Isa, data: &[u8], candidates: &[u32], ranks: &mut Batch) -> Result<Mask> {
        match self {
            Self::Sparse { sequence, .. } => {
                let room = ranks.room_for(candidates.len());
                let found =
                    dispatch!(sequence.kernels(isa), |simd| sequence.probe::<_, true>(simd, data, candidates, room))?;
                ranks.retain(isa, &found);
                Ok(found)
            }
            Self::Dense(_) => {
                let found = self.probe(isa, data, candidates)?;
                ranks.copy_from(candidates);
                ranks.retain(isa, &found);
                self.turn_into_ranks(isa, data, ranks);
                Ok(found)
            }
        }
    }

    /// Replaces each value with its index. This is cheap only for a dense set.
    pub(crate) fn turn_into_ranks(&self, isa: Isa, data: &[u8], values: &mut [u32]) {
        match self {
            Self::Sparse { .. } => {
                values.iter_mut().for_each(|value| *value = self.seek(isa, data, *value).index as u32)
            }
            Self::Dense(bitmap) => dispatch!(isa, |simd| bitmap.turn_into_ranks(simd, data, values)),
        }
    }
}
