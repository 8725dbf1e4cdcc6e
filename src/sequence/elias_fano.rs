//! The Elias-Fano layout of `n` values that never fall and are at most `u`.
//!
//! The low `l = floor(log2(u / n))` bits of each value are stored as they are. The rest, its *high part*, is stored as
//! a one in the upper bits with that many zeros before it. This takes at most `2 + ceil(log2(u / n))` bits a value.
//! In the stream come forward pointers, skip pointers, lower bits and upper bits, in that order.
//!
//! Take the 5 values 3, 4, 7, 13 and 21, with `u` = 23. Then `l` = floor(log2(23 / 5)) = 2:
//!
//! ```text
//! index i          0      1      2      3       4
//! value            3      4      7      13      21
//! high, low      0, 11  1, 00  1, 11  3, 01   5, 01
//! its one is at    0      2      3      6       9        bit high + i
//!
//! lower bits     11 00 11 01 01
//! upper bits     1 0 1 1 0 0 1 0 0 1
//! ```
//!
//! To read value 3, find one number 3, at bit 6. Its high part is 6 - 3, so the value is 3 * 4 + 1 = 13. To skip to 12,
//! whose high part is 3, pass 3 zeros, which leads to bit 6 too. The values with one high part are a *bucket*.
//! [`Sequence`](super::Sequence) has an example that runs.

use std::ops::Range;

use crate::bits::{self, width_of};
use crate::error::{Error, Result};
use crate::simd::{Isa, Portable, UNPACK_WIDTH, dispatch, prefetch, prefetch_bits};

/// Where a read goes on: the next one at or after `bit` belongs to the value at `index`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub(crate) index: u64,
    /// Counted from the start of the upper bits, or of the bitmap.
    pub(crate) bit: u64,
}

impl Place {
    /// The zeros before this place.
    #[inline(always)]
    pub(super) fn high(self) -> u64 {
        self.bit.wrapping_sub(self.index)
    }
}

/// How many ones lie between forward pointers, and how many zeros between skip pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Quantum {
    shift: u32,
}

impl Quantum {
    /// Also part of the format: a standalone sequence has this quantum, and does not record it.
    pub(crate) const DEFAULT: Self = Self::with_shift(8);

    pub(crate) const fn with_shift(shift: u32) -> Self {
        Self { shift }
    }

    pub(crate) fn new(quantum: u32) -> Result<Self> {
        if !quantum.is_power_of_two() || !(2..=65536).contains(&quantum) {
            return Err(Error::invalid(format!("the quantum is {quantum}; it must be a power of two from 2 to 65536")));
        }
        Ok(Self { shift: quantum.trailing_zeros() })
    }

    pub(crate) fn get(self) -> u32 {
        1 << self.shift
    }

    /// The whole quanta in `count`, and what is left over.
    #[inline(always)]
    pub(super) fn split(self, count: u64) -> (u64, u64) {
        (count >> self.shift, count & bits::low_mask(self.shift))
    }
}

/// The pointers that a sequence carries: forward ones find an index, skip ones find a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pointers {
    Forward,
    Skip,
    Both,
}

/// Pointers of one width, numbered from 1. Pointer 0 is always zero and is not stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct PointerTable {
    pub(super) start: u64,
    pub(super) count: u64,
    pub(super) width: u32,
}

impl PointerTable {
    fn end(&self) -> u64 {
        self.start + self.count * u64::from(self.width)
    }

    #[inline(always)]
    pub(super) fn get(&self, data: &[u8], number: u64) -> u64 {
        let start = (self.start + number * u64::from(self.width)).saturating_sub(self.width.into());
        std::hint::select_unpredictable(number == 0, 0, bits::field(data, start, self.width))
    }
}

/// Every offset and width of one sequence. The writer and the reader both derive it from the same few numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EliasFano {
    pub(super) length: u64,
    /// The greatest high part that a value may have.
    pub(super) zeros: u64,
    pub(super) low_width: u32,
    pub(super) quantum: Quantum,
    /// Pointer `k` is the high part of value `k * quantum`.
    pub(super) forward: PointerTable,
    /// Pointer `k` is the number of values whose high part is below `k * quantum`.
    pub(super) skip: PointerTable,
    pub(super) lower_start: u64,
    pub(super) upper_start: u64,
    /// The upper bits stop at the last one, where otherwise they hold all `zeros`.
    pub(super) open_ended: bool,
}

impl EliasFano {
    /// No sequence is longer, so that no offset overflows.
    pub(crate) const MAX_LENGTH: u64 = (1 << 56) - 1;

    #[inline]
    pub(crate) fn new(start: u64, length: u64, bound: u64, quantum: Quantum, pointers: Pointers) -> Self {
        let low_width = Self::low_width_for(length, bound);
        let zeros = if length == 0 { 0 } else { bound >> low_width };
        Self::lay_out(start, length, zeros, low_width, quantum, pointers)
    }

    /// A sequence with forward pointers whose reader knows the width of the lower bits but not the bound.
    #[inline]
    pub(crate) fn open_ended(start: u64, length: u64, low_width: u32, quantum: Quantum) -> Self {
        Self { open_ended: true, ..Self::lay_out(start, length, 2 * length, low_width, quantum, Pointers::Forward) }
    }

    #[inline]
    pub(crate) fn low_width_for(length: u64, bound: u64) -> u32 {
        width_of(bound.checked_div(length).unwrap_or(0) >> 1)
    }

    #[inline]
    fn lay_out(start: u64, length: u64, zeros: u64, low_width: u32, quantum: Quantum, pointers: Pointers) -> Self {
        let count = |wanted: bool, items: u64| if wanted { quantum.split(items).0 } else { 0 };
        let forward_count = count(pointers != Pointers::Skip, length.saturating_sub(1));
        let forward = PointerTable { start, count: forward_count, width: width_of(zeros) };
        let skip_count = count(pointers != Pointers::Forward, zeros);
        let skip = PointerTable { start: forward.end(), count: skip_count, width: width_of(length) };
        let lower_start = skip.end();
        let upper_start = lower_start + length * u64::from(low_width);
        Self { length, zeros, low_width, quantum, forward, skip, lower_start, upper_start, open_ended: false }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> u64 {
        self.length
    }

    #[inline(always)]
    pub(crate) fn start(&self) -> u64 {
        self.forward.start
    }

    /// The bit after the sequence; if it is open-ended, a bit that its end does not pass.
    #[inline(always)]
    pub(crate) fn end(&self) -> u64 {
        self.upper_start + self.length + self.zeros
    }

    /// Refuses a layout that claims more values than the bits before `limit` can hold.
    #[inline]
    pub(crate) fn within(self, limit: u64) -> Result<Self> {
        let least_end = if self.open_ended { self.upper_start + self.length } else { self.end() };
        if least_end > limit { Err(Error::damaged("a sequence runs past the end of its section")) } else { Ok(self) }
    }

    /// Asks for the first few cache lines of each part, which for most sequences is all of them. A query opens all its
    /// lists before it reads any, so their misses overlap.
    #[inline]
    pub(crate) fn prefetch_start(&self, data: &[u8]) {
        const LINES: usize = 16;
        prefetch_bits(data, self.upper_start..self.end(), LINES);
        prefetch_bits(data, self.forward.start..self.upper_start, LINES);
    }

    /// Asks for the values at some rising indices: for all between them, if those take fewer cache lines.
    #[inline(always)]
    pub(super) fn prefetch_values(&self, data: &[u8], indices: &[u32]) {
        let [first, .., last] = *indices else { return };
        let (span, most) = (u64::from(last.wrapping_sub(first)), 2 * indices.len());
        // A value alone takes two lines of 512 bits. In a run it takes its lower bits and about two upper ones.
        if span * u64::from(self.low_width + 2) > 512 * most as u64 {
            return indices.iter().for_each(|&index| self.prefetch_value(data, index.into()));
        }
        let [start, end] = [first, last].map(|index| self.upper_start + self.pointed_place(data, index.into()).bit);
        prefetch_bits(data, start..end + 2 * u64::from(self.quantum.get()), most);
        prefetch_bits(data, self.low_start(first.into())..self.low_start(last.into()), most);
    }

    /// Asks for what [`EliasFano::get`] will read first.
    #[inline(always)]
    pub(crate) fn prefetch_value(&self, data: &[u8], index: u64) {
        prefetch(data, bits::byte_of(self.low_start(index)));
        prefetch(data, bits::byte_of(self.upper_start + self.pointed_place(data, index).bit));
    }

    /// The value at `index`. The sequence must have forward pointers.
    pub(crate) fn get(&self, isa: Isa, data: &[u8], index: u64) -> Result<u64> {
        if index >= self.length {
            return Err(Error::damaged(format_args!("value {index} is asked of a sequence of {}", self.length)));
        }
        dispatch!(isa, |simd| {
            let low = self.low(data, index);
            let place = self.place_of(simd, data, index);
            if place.high() > self.zeros {
                return Err(too_few_ones());
            }
            Ok(place.high() << self.low_width | low)
        })
    }

    /// The values from `index` on. The sequence must have forward pointers.
    #[inline(always)]
    pub(crate) fn values_from<'a>(&'a self, data: &'a [u8], index: u64) -> Values<'a> {
        Values { sequence: self, data, index, last: None }
    }

    /// Refuses `values`, decoded between two places, if any is outside the universe.
    #[inline(always)]
    pub(super) fn check_universe(&self, run: Range<Place>, values: &[u32], universe: u32) -> Result<()> {
        // High parts never fall, so only a run that reaches the last bucket has to be looked through.
        let inside = run.end.high() < self.zeros || values.iter().fold(0, |most, &value| value.max(most)) < universe;
        if inside && run.start.bit >= run.start.index {
            Ok(())
        } else {
            Err(Error::damaged("a value passes its bound"))
        }
    }

    #[inline(always)]
    pub(super) fn low_start(&self, index: u64) -> u64 {
        self.lower_start.wrapping_add(index.wrapping_mul(self.low_width.into()))
    }

    #[inline(always)]
    pub(super) fn low(&self, data: &[u8], index: u64) -> u64 {
        bits::wide_field(data, self.low_start(index), self.low_width)
    }

    /// The instruction set to unpack the lower bits with. Only very sparse sequences are too wide for vectors.
    #[inline(always)]
    pub(super) fn kernels(&self, isa: Isa) -> Isa {
        if self.low_width <= UNPACK_WIDTH { isa } else { Isa::Portable(Portable) }
    }
}

/// It is no iterator, whose adapters would not be inlined in a kernel. It reads nothing past the value that it gives.
pub(crate) struct Values<'a> {
    sequence: &'a EliasFano,
    data: &'a [u8],
    index: u64,
    last: Option<Place>,
}

impl Values<'_> {
    #[inline(always)]
    pub(crate) fn next_value(&mut self) -> Option<u64> {
        let Self { sequence, data, index, last } = *self;
        if index >= sequence.length {
            return None;
        }
        let place = match last {
            Some(last) => sequence.place_after(Portable, data, last),
            None => sequence.place_of(Portable, data, index),
        };
        (self.index, self.last) = (index + 1, Some(place));
        Some(place.high() << sequence.low_width | sequence.low(data, index))
    }
}

#[cold]
pub(super) fn too_few_ones() -> Error {
    Error::damaged("a sequence ends before its last value")
}
