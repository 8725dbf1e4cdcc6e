//! The ranked characteristic function: one bit for each value of the universe, and samples of the ranks.
//!
//! It starts at a byte boundary. First come the samples, 32 bits each: the ones before each block of 256 bits. Then
//! come the bits, in whole 64-bit words.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::bits::{self, Spool};
use crate::error::{Error, Result};
use crate::simd::{BLOCK_BITS, Isa, Mask, OnesBuffer, Simd, Vector, dispatch};

/// Where a ranked bitmap lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bitmap {
    pub(super) length: u32,
    pub(super) universe: u32,
    pub(super) samples_start: usize,
    pub(super) words_start: usize,
}

impl Bitmap {
    /// The bitmap of `length` values below `universe`, from the first byte boundary at or after bit `start`.
    #[inline]
    pub(crate) fn new(start: u64, length: u32, universe: u32) -> Self {
        let samples_start = bits::byte_of(start + 7);
        let words_start = samples_start + 4 * universe.div_ceil(BLOCK_BITS) as usize;
        Self { length, universe, samples_start, words_start }
    }

    /// The bit after the bitmap.
    #[inline]
    pub(crate) fn end(&self) -> u64 {
        self.words_start as u64 * 8 + u64::from(self.universe).next_multiple_of(64)
    }

    #[inline]
    pub(crate) fn within(self, limit: u64) -> Result<Self> {
        if self.end() > limit { Err(Error::damaged("a bitmap runs past the end of its section")) } else { Ok(self) }
    }

    /// The bits alone.
    #[inline(always)]
    pub(crate) fn words<'a>(&self, data: &'a [u8]) -> &'a [u8] {
        data.get(self.words_start..bits::byte_of(self.end())).unwrap_or_default()
    }

    /// How many values are below `value`, which is in the universe.
    #[inline(always)]
    pub(super) fn rank<S: Simd>(&self, simd: S, data: &[u8], value: u32) -> u32 {
        let block_start = self.words_start + (value / BLOCK_BITS * (BLOCK_BITS / 8)) as usize;
        self.sample(data, value / BLOCK_BITS).wrapping_add(simd.ones_in_block(data, block_start, value % BLOCK_BITS))
    }

    /// Replaces rising values with their ranks.
    #[inline(always)]
    pub(super) fn turn_into_ranks<S: Simd>(&self, simd: S, data: &[u8], values: &mut [u32]) {
        let words = self.words(data);
        for at in (0..values.len()).step_by(S::LANES) {
            let (these, block) = (simd.load(values, at), values[at] / BLOCK_BITS);
            let first = block * (BLOCK_BITS / 32);
            let offsets = these.shift_right(simd.splat(5)) - simd.splat(first);
            if all_in_two_vectors(simd, offsets) {
                // A rank is the ones through the value's 32-bit word, less those of that word from the value on.
                let (low, high) = (simd.load_words(words, first), simd.load_words(words, first + S::LANES as u32));
                let through_low = simd.running_total(low.count_ones()) + simd.splat(self.sample(data, block));
                let carried = simd.splat(S::LANES as u32 - 1).look_up(through_low, through_low);
                let through = offsets.look_up(through_low, simd.running_total(high.count_ones()) + carried);
                let from_here_on = offsets.look_up(low, high).shift_right(these & simd.splat(31));
                simd.store(values, at, through - from_here_on.count_ones());
            } else {
                for value in values[at..].iter_mut().take(S::LANES) {
                    *value = self.rank(simd, data, *value);
                }
            }
        }
    }

    #[inline(always)]
    fn sample(&self, data: &[u8], block: u32) -> u32 {
        bits::word_at(data, self.samples_start + 4 * block as usize) as u32
    }

    /// ORs the bits in `range` into `words`, the first of them at `first_bit`.
    #[inline(always)]
    pub(super) fn mark(&self, data: &[u8], range: Range<u32>, words: &mut [u64], first_bit: usize) {
        let source = self.words(data);
        let (mut from, end) = (u64::from(range.start), u64::from(range.end));
        let fill = |word: &mut u64, from: &mut u64, shift: u32| {
            let taken = (end - *from).min(u64::from(64 - shift));
            let next = bits::field(source, *from, 32) | bits::field(source, *from + 32, 32) << 32;
            *word |= (next & u64::MAX >> (64 - taken)) << shift;
            *from += taken;
        };
        let Some([head, rest @ ..]) = words.get_mut(first_bit / 64..).filter(|_| from < end) else { return };
        fill(head, &mut from, first_bit as u32 % 64);
        let mut words = rest;
        if from % 8 == 0 {
            let whole = (end.saturating_sub(from) as usize / 64).min(words.len());
            let aligned = source.get(bits::byte_of(from)..).unwrap_or_default().as_chunks().0;
            words[..whole].iter_mut().zip(aligned).for_each(|(word, bytes)| *word |= u64::from_le_bytes(*bytes));
            (words, from) = (&mut words[whole..], from + whole as u64 * 64);
        }
        for word in words {
            if from == end {
                break;
            }
            fill(word, &mut from, 0);
        }
    }
}

/// The rising candidates whose bits are set. All lie within the whole 32-bit words of `words`.
#[inline(always)]
pub(crate) fn test_bits<S: Simd>(simd: S, words: &[u8], candidates: &[u32]) -> Mask {
    let one = simd.splat(1);
    Mask::from_vectors(
        simd,
        candidates.len(),
        #[inline(always)]
        |at| {
            let values = simd.load(candidates, at);
            let (numbers, first) = (values.shift_right(simd.splat(5)), candidates[at] / 32);
            let offsets = numbers - simd.splat(first);
            // Two loads and a permutation cost a fraction of a gather, and close candidates are the many.
            let words = if all_in_two_vectors(simd, offsets) {
                offsets.look_up(simd.load_words(words, first), simd.load_words(words, first + S::LANES as u32))
            } else {
                simd.gather(words, numbers)
            };
            (words.shift_right(values & simd.splat(31)) & one).equal(one)
        },
    )
}

#[inline(always)]
fn all_in_two_vectors<S: Simd>(simd: S, offsets: S::Vector) -> bool {
    S::LANES > 1 && offsets.at_most(simd.splat(2 * S::LANES as u32 - 1)) == simd.first_lanes(S::LANES)
}

/// The first one of `words` within `range`, or the end of the range.
#[inline]
pub(crate) fn next_one(words: &[u8], range: Range<u32>) -> u32 {
    let (mut bit, end) = (u64::from(range.start), u64::from(range.end));
    while bit < end {
        let window = bits::field(words, bit, bits::WINDOW);
        if window != 0 {
            return (bit + u64::from(window.trailing_zeros())).min(end) as u32;
        }
        // Whole cache lines of zeros are passed over by vectors.
        let next = bits::byte_of(bit + u64::from(bits::WINDOW));
        let lines = words.get(next..bits::byte_of(end).min(words.len())).unwrap_or_default().as_chunks::<64>().0;
        let empty = lines.iter().take_while(|line| line.iter().fold(0, |any, byte| any | byte) == 0).count();
        bit = (next + 64 * empty) as u64 * 8;
    }
    range.end
}

/// Sets bit `value + offset` of `words` for each value, where there is such a bit. The addition wraps.
pub(crate) fn set_bits(isa: Isa, values: &[u32], offset: usize, words: &mut [u64]) {
    dispatch!(isa, |_simd| {
        let mut set = |value: u32| {
            let bit = offset.wrapping_add(value as usize);
            if let Some(word) = words.get_mut(bit / 64) {
                *word |= 1 << (bit % 64);
            }
        };
        // Neighbours often share a word, and each would wait for the other's store. So four parts take turns.
        let quarter = values.len() / 4;
        let [first, second, third, fourth] = std::array::from_fn(|part| &values[part * quarter..][..quarter]);
        for at in 0..quarter {
            [first[at], second[at], third[at], fourth[at]].into_iter().for_each(&mut set);
        }
        values[4 * quarter..].iter().copied().for_each(set);
    });
}

/// Writes the positions of the first `count` ones within `range` to `out`, and perhaps rubbish after them.
/// `word` gives the 64-bit words by number. Returns how many it found, and moves the start of the range past them.
#[inline(always)]
pub(crate) fn decode_ones<S: Simd>(
    simd: S,
    word: impl Fn(usize) -> u64,
    are_most_words_zero: bool,
    range: &mut Range<u32>,
    out: &mut [u32],
    count: usize,
) -> usize {
    let (mut buffer, mut bits, mut found) = (OnesBuffer::new(), range.start.into()..range.end.into(), 0);
    while found < count && !bits.is_empty() {
        let ones = buffer.find(simd, &word, &mut bits, count - found, are_most_words_zero);
        let (origin, out) = (simd.splat(ones.origin as u32), &mut out[found..]);
        ones.for_vectors(
            simd,
            #[inline(always)]
            |offsets, rank| simd.store(out, rank, offsets + origin),
        );
        found += ones.len;
    }
    range.start = bits.start as u32;
    found
}

/// Writes a ranked bitmap in one pass. It can be used again after `finish`.
pub(crate) struct BitmapEncoder {
    samples: Spool,
    bits: Spool,
    pushed: u32,
}

impl BitmapEncoder {
    pub(crate) fn new(spill: Option<Arc<Path>>) -> Self {
        Self { samples: Spool::new(spill.clone()), bits: Spool::new(spill), pushed: 0 }
    }

    /// Appends a value. The caller keeps values rising and within the universe.
    #[inline]
    pub(crate) fn push(&mut self, value: u32) {
        self.write_samples(value / BLOCK_BITS + 1);
        self.bits.write_unary(u64::from(value).saturating_sub(self.bits.bit_len()));
        self.pushed += 1;
    }

    /// Appends the whole bitmap to `out`.
    pub(crate) fn finish(&mut self, universe: u32, out: &mut Spool) -> Result<()> {
        self.samples.check().and(self.bits.check())?;
        self.write_samples(universe.div_ceil(BLOCK_BITS));
        self.bits.write_zeros(u64::from(universe).next_multiple_of(64) - self.bits.bit_len());
        self.pushed = 0;
        out.pad_to_byte();
        out.append(&mut self.samples)?;
        out.append(&mut self.bits)
    }

    /// Writes those that are still missing for the first `blocks` blocks.
    #[inline]
    fn write_samples(&mut self, blocks: u32) {
        for _ in self.samples.bit_len() / 32..blocks.into() {
            self.samples.write_bits(self.pushed.into(), 32);
        }
    }
}
