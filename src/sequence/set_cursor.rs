//! Stepping and skipping through a set, one value at a time.
//!
//! Each move comes in two forms. The `quick_` one calls nothing and cannot fail, and gives up, with nothing changed,
//! when the answer is not at hand. The other always answers.
//!
//! A skip through a bitmap reads the bitmap itself: a word, a shift and a count of zeros. Every other move goes through
//! a buffer of decoded values.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytes::Bytes;

use super::decode::{Decoder, WINDOWS_AHEAD, WINDOWS_ROOM};
use super::{Place, Set};
use crate::bits::WINDOW;
use crate::error::Result;
use crate::simd::{Isa, Portable, Simd, count_ones, dispatch};

/// Stands for no value. A universe has fewer than 2^32, so no set holds it.
const NONE: u32 = u32::MAX;

/// A target this few buckets past the buffer is reached by decoding on: about as many values lie between, and decoding
/// them costs what following a skip pointer does.
const NEAR_BUCKETS: u64 = 48;

/// How many buffered values a skip looks at before it takes a branch. Few skips between two lists pass more.
const SKIP_GROUP: usize = 8;

/// How many values of a bitmap are decoded at once, for a host that steps and does not skip.
const BITMAP_RUN: usize = 128;

/// A place in a set, which each call is given. It starts before the first value.
#[repr(C)]
pub(crate) struct SetCursor {
    /// [`NONE`] before the first value and after the last.
    current: u32,
    /// The last value in the buffer.
    last: u32,
    /// The index in the set of `buffer[0]`.
    first_rank: u32,
    /// The place of the current value in the buffer, unless that is empty.
    at: usize,
    /// How many values are buffered. None are after a skip through a bitmap.
    len: usize,
    /// The bytes of a bitmap that lie wholly in the universe; empty for any other set.
    bits: Bytes,
    /// The samples of that bitmap's ranks.
    samples: Bytes,
    isa: Isa,
    /// Where decoding goes on after the buffer.
    place: Place,
    ended: bool,
    /// [`SKIP_GROUP`] copies of [`NONE`] follow the values, and stop every search.
    buffer: [u32; WINDOWS_ROOM],
}

impl SetCursor {
    #[inline(always)]
    pub(crate) fn empty() -> Self {
        Self {
            current: NONE,
            last: 0,
            first_rank: 0,
            at: 0,
            len: 0,
            bits: Bytes::new(),
            samples: Bytes::new(),
            isa: Isa::Portable(Portable),
            place: Place::default(),
            ended: false,
            buffer: [NONE; WINDOWS_ROOM],
        }
    }

    /// Goes before the first value of `set`.
    #[inline]
    pub(crate) fn aim(&mut self, isa: Isa, set: &Set, data: &Bytes) {
        self.isa = isa;
        (self.bits, self.samples) = match set {
            Set::Dense(bitmap) => (
                data.slice(bitmap.words_start..bitmap.words_start + bitmap.universe as usize / 8),
                data.slice(bitmap.samples_start..bitmap.words_start),
            ),
            Set::Sparse { .. } => Default::default(),
        };
        self.rewind();
    }

    pub(crate) fn rewind(&mut self) {
        self.end();
        (self.place, self.ended) = (Place::default(), false);
    }

    /// Goes past the last value.
    pub(crate) fn end(&mut self) {
        (self.current, self.at, self.len, self.ended) = (NONE, 0, 0, true);
        self.buffer[..SKIP_GROUP].fill(NONE);
    }

    /// The current value, or `u32::MAX` if there is none.
    #[inline(always)]
    pub(crate) fn current(&self) -> u32 {
        self.current
    }

    /// The index of the current value.
    #[inline]
    pub(crate) fn rank(&self, set: &Set, data: &[u8]) -> Option<u32> {
        let in_last_block = || (self.current != NONE).then(|| set.seek(self.isa, data, self.current).index as u32);
        // Damaged samples can give any rank, and a host may use it as an index.
        Some(self.quick_rank().or_else(in_last_block)?.min(set.len() - 1))
    }

    #[inline(always)]
    pub(crate) fn quick_rank(&self) -> Option<u32> {
        if self.len > 0 {
            return Some(self.first_rank.wrapping_add(self.at as u32));
        }
        // A block has four words, and a sample at each end. Count from the nearer one to the end of this word:
        //     word 0: first + own        word 1: first + other + own        word 2: next - other        word 3: next
        let number = self.current as usize / 64;
        let (words, samples) = (self.bits.as_chunks().0, self.samples.as_chunks().0);
        let (own, other) = (u64::from_le_bytes(*words.get(number)?), u64::from_le_bytes(*words.get(number ^ 1)?));
        let sample = u32::from_le_bytes(*samples.get((number + 2) / 4)?);
        let [own, other, from_here_on] = count_ones(self.isa, [own, other, own >> (self.current % 64)]);
        let through_half = select_unpredictable(number & 2 == 0, sample.wrapping_add(own + other), sample);
        let through_word = select_unpredictable(number & 1 == 0, through_half.wrapping_sub(other), through_half);
        Some(through_word.wrapping_sub(from_here_on))
    }

    #[inline(always)]
    pub(crate) fn quick_next(&mut self) -> Option<u32> {
        if self.len == 0 {
            return self.skip_in_bitmap(u64::from(self.current) + 1);
        }
        (self.at + 1 < self.len).then(|| self.move_in_buffer(self.at + 1))
    }

    #[inline(always)]
    pub(crate) fn quick_skip_to(&mut self, target: u32) -> Option<u32> {
        if self.bits.is_empty() {
            self.skip_in_buffer(target)
        } else {
            self.skip_in_bitmap(target.max(self.current).into())
        }
    }

    #[inline(always)]
    fn move_in_buffer(&mut self, at: usize) -> u32 {
        (self.at, self.current) = (at, self.buffer[at % WINDOWS_ROOM]);
        self.current
    }

    #[inline(always)]
    fn skip_in_buffer(&mut self, target: u32) -> Option<u32> {
        let mut at = self.at;
        let mut group: &[u32; SKIP_GROUP] = self.buffer.get(at..)?.first_chunk()?;
        while group[SKIP_GROUP - 1] < target {
            at += SKIP_GROUP;
            group = self.buffer.get(at..)?.first_chunk().filter(|_| self.last >= target)?;
        }
        // The host's next skip waits for this value, and conditional moves find it sooner than a vector comparison.
        let mut value = group[SKIP_GROUP - 1];
        for &earlier in group[..SKIP_GROUP - 1].iter().rev() {
            (value, at) = (select_unpredictable(earlier < target, value, earlier), at + usize::from(earlier < target));
        }
        (value != NONE).then(|| {
            (self.at, self.current) = (at, value);
            value
        })
    }

    /// Looks at one word. There is none in the last bytes of a bitmap, or with no current value: `from` is then past
    /// them.
    #[inline(always)]
    fn skip_in_bitmap(&mut self, from: u64) -> Option<u32> {
        let byte = (from / 8) as usize;
        let word = u64::from_le_bytes(*self.bits.get(byte..byte + 8)?.first_chunk()?) >> (from % 8);
        (word != 0).then(|| {
            (self.current, self.len) = (from as u32 + word.trailing_zeros(), 0);
            self.current
        })
    }

    /// The same, for as many words as it takes.
    #[inline]
    fn skip_far_in_bitmap(&mut self, from: u64) -> Option<u32> {
        (from..self.bits.len() as u64 * 8).step_by(WINDOW as usize).find_map(|from| self.skip_in_bitmap(from))
    }

    /// The next value, if there is one.
    pub(crate) fn next(&mut self, set: &Set, data: &[u8]) -> Result<Option<u32>> {
        if let Some(value) = self.quick_next() {
            return Ok(Some(value));
        }
        // A leapfrog takes one step and then skips, so only a cursor that steps out of a buffer gets another.
        let stepping = self.len > 0;
        if !stepping && let Some(value) = self.skip_far_in_bitmap(u64::from(self.current) + 1) {
            return Ok(Some(value));
        }
        self.buffer_current(set, data);
        match set {
            Set::Sparse { sequence, universe } => dispatch!(sequence.kernels(self.isa), |simd| {
                self.decode_windows(&Decoder::new(simd, data, sequence, 0), *universe, WINDOWS_AHEAD)
            }),
            Set::Dense(_) => self.decode_bitmap(set, data, if stepping { BITMAP_RUN } else { 1 }),
        }?;
        Ok((self.len > 0).then_some(self.current))
    }

    /// The first value at or after `target`, if there is one. It stays put if it is there or past it.
    pub(crate) fn skip_to(&mut self, set: &Set, data: &[u8], target: u32) -> Result<Option<u32>> {
        match set {
            _ if self.current != NONE && self.current >= target => Ok(Some(self.current)),
            Set::Sparse { sequence, universe } => dispatch!(sequence.kernels(self.isa), |simd| {
                self.skip_in_sequence(&Decoder::new(simd, data, sequence, 0), *universe, target)
            }),
            Set::Dense(_) => {
                if let Some(value) = self.skip_far_in_bitmap(target.max(self.current).into()) {
                    return Ok(Some(value));
                }
                self.place = set.seek(self.isa, data, target);
                self.decode_bitmap(set, data, 1)?;
                Ok((self.len > 0).then_some(self.current))
            }
        }
    }

    #[inline(always)]
    fn skip_in_sequence<S: Simd>(&mut self, decoder: &Decoder<S>, universe: u32, target: u32) -> Result<Option<u32>> {
        let Decoder { simd, data, sequence, .. } = *decoder;
        let bucket = u64::from(target) >> sequence.low_width;
        while !self.ended {
            if let Some(value) = self.skip_in_buffer(target) {
                return Ok(Some(value));
            }
            let far = bucket > self.place.high().saturating_add(NEAR_BUCKETS);
            if far {
                let place = sequence.bucket(simd, data, bucket);
                // Only damaged pointers lead backwards, and following them could go on for ever.
                if place.index >= self.place.index {
                    self.place = place;
                }
            }
            self.decode_windows(decoder, universe, if far { 1 } else { WINDOWS_AHEAD })?;
        }
        Ok(None)
    }

    /// Moves to the first value after the buffer, and buffers it with those that follow in `windows` of upper bits.
    #[inline(always)]
    fn decode_windows<S: Simd>(&mut self, decoder: &Decoder<S>, universe: u32, windows: usize) -> Result<()> {
        let start = self.place;
        if self.ended || start.index >= decoder.sequence.length {
            self.end();
            return Ok(());
        }
        self.place = decoder.decode_windows(start, &mut self.buffer, 0, windows, 1)?;
        let count = (self.place.index - start.index) as usize;
        decoder.sequence.check_universe(start..self.place, &self.buffer[..count], universe)?;
        self.start_buffer(start.index, count);
        Ok(())
    }

    /// The same for up to `wanted` values of a bitmap.
    fn decode_bitmap(&mut self, set: &Set, data: &[u8], wanted: usize) -> Result<()> {
        let (start, count) = (self.place, wanted.min(self.undecoded(set)));
        if count == 0 {
            self.end();
            return Ok(());
        }
        self.place = set.decode(self.isa, data, start, &mut self.buffer, count)?;
        self.start_buffer(start.index, count);
        Ok(())
    }

    #[inline(always)]
    fn start_buffer(&mut self, first_rank: u64, len: usize) {
        (self.first_rank, self.len) = (first_rank as u32, len);
        self.buffer[len..][..SKIP_GROUP].fill(NONE);
        self.last = self.buffer[len.saturating_sub(1)];
        self.move_in_buffer(0);
    }

    fn undecoded(&self, set: &Set) -> usize {
        if self.ended { 0 } else { u64::from(set.len()).saturating_sub(self.place.index) as usize }
    }

    /// After a skip through a bitmap, finds the place at which decoding can go on.
    fn buffer_current(&mut self, set: &Set, data: &[u8]) {
        if self.len == 0 && self.current != NONE {
            self.place = set.seek(self.isa, data, self.current + 1);
            self.buffer[0] = self.current;
            self.start_buffer(self.place.index.saturating_sub(1), 1);
        }
    }

    /// The indices of the values after the current one.
    pub(crate) fn upcoming(&mut self, set: &Set, data: &[u8]) -> Range<u64> {
        self.buffer_current(set, data);
        let buffered = self.len.saturating_sub(self.at + 1) as u64;
        self.place.index - buffered..self.place.index + self.undecoded(set) as u64
    }

    /// Writes the values after the current one to `out`, and moves to the last of them. Returns how many there are.
    pub(crate) fn read(&mut self, set: &Set, data: &[u8], out: &mut [u32]) -> Result<usize> {
        self.buffer_current(set, data);
        let buffered = self.len.saturating_sub(self.at + 1).min(out.len());
        if buffered > 0 {
            out[..buffered].copy_from_slice(&self.buffer[self.at + 1..][..buffered]);
            self.move_in_buffer(self.at + buffered);
        }
        let fresh = self.undecoded(set).min(out.len() - buffered);
        if fresh > 0 {
            self.place = set.decode(self.isa, data, self.place, &mut out[buffered..], fresh)?;
            self.buffer[0] = out[buffered + fresh - 1];
            self.start_buffer(self.place.index - 1, 1);
        }
        Ok(buffered + fresh)
    }
}
