//! Reading a sequence from its first bit to its last, and checking everything that other reads take on trust.

use super::elias_fano::too_few_ones;
use super::{Bitmap, EliasFano, Set};
use crate::bits::{self, WINDOW};
use crate::error::{Error, Result};
use crate::simd::BLOCK_BITS;

/// The first one in `from..end`, or `end`.
fn next_one(data: &[u8], mut from: u64, end: u64) -> u64 {
    while from < end {
        match bits::field(data, from, WINDOW) {
            0 => from += u64::from(WINDOW),
            window => return end.min(from + u64::from(window.trailing_zeros())),
        }
    }
    end
}

/// Refuses a one in `from..end`.
pub(crate) fn expect_zeros(data: &[u8], from: u64, end: u64) -> Result<()> {
    if next_one(data, from, end) < end { Err(Error::damaged("a bit is set after the last value")) } else { Ok(()) }
}

/// The values of an Elias-Fano sequence in turn, with its pointers checked on the way.
pub(crate) struct Audit<'a> {
    sequence: EliasFano,
    data: &'a [u8],
    index: u64,
    /// The upper bit after the last one that was read.
    bit: u64,
    value: u64,
    skips_checked: u64,
}

impl<'a> Audit<'a> {
    pub(crate) fn new(sequence: EliasFano, data: &'a [u8]) -> Self {
        Self { sequence, data, index: 0, bit: sequence.upper_start, value: 0, skips_checked: 0 }
    }

    pub(crate) fn next_value(&mut self) -> Result<u64> {
        let sequence = self.sequence;
        if self.index == sequence.length {
            return Err(Error::damaged("a sequence has too few values"));
        }
        let end = sequence.upper_start + self.index + sequence.zeros + 1;
        let one = next_one(self.data, self.bit, end);
        if one == end {
            return Err(too_few_ones());
        }
        let high = one - sequence.upper_start - self.index;
        let (number, rest) = sequence.quantum.split(self.index);
        if rest == 0
            && (1..=sequence.forward.count).contains(&number)
            && sequence.forward.get(self.data, number) != high
        {
            return Err(Error::damaged("a forward pointer is wrong"));
        }
        self.check_skips(sequence.quantum.split(high).0)?;
        let value = high << sequence.low_width | sequence.low(self.data, self.index);
        if value < self.value {
            return Err(Error::damaged("values are out of order"));
        }
        (self.index, self.bit, self.value) = (self.index + 1, one + 1, value);
        Ok(value)
    }

    /// Checks that every value was read, and returns the bit after the sequence.
    pub(crate) fn finish(mut self) -> Result<u64> {
        if self.index < self.sequence.length {
            return Err(Error::damaged("a sequence has too many values"));
        }
        self.check_skips(u64::MAX)?;
        let end = if self.sequence.open_ended { self.bit } else { self.sequence.end() };
        expect_zeros(self.data, self.bit, end).map(|()| end)
    }

    fn check_skips(&mut self, through: u64) -> Result<()> {
        while self.skips_checked < through.min(self.sequence.skip.count) {
            self.skips_checked += 1;
            if self.sequence.skip.get(self.data, self.skips_checked) != self.index {
                return Err(Error::damaged("a skip pointer is wrong"));
            }
        }
        Ok(())
    }
}

/// The values of a set in turn, in either of its forms.
pub(crate) struct SetAudit<'a> {
    form: Form<'a>,
    universe: u64,
    /// The least that the next value can be.
    least: u64,
}

enum Form<'a> {
    Sparse(Audit<'a>),
    Dense(Bitmap, &'a [u8]),
}

impl<'a> SetAudit<'a> {
    pub(crate) fn new(set: Set, data: &'a [u8]) -> Result<Self> {
        let form = match set {
            Set::Sparse { sequence, .. } => Form::Sparse(Audit::new(sequence, data)),
            Set::Dense(bitmap) => check_ranks(&bitmap, data).map(|()| Form::Dense(bitmap, data))?,
        };
        Ok(Self { form, universe: set.universe().into(), least: 0 })
    }

    pub(crate) fn next_value(&mut self) -> Result<u32> {
        let value = match &mut self.form {
            Form::Sparse(audit) => audit.next_value()?,
            Form::Dense(bitmap, data) => next_one(bitmap.words(data), self.least, self.universe),
        };
        if !(self.least..self.universe).contains(&value) {
            return Err(Error::damaged("a value repeats or passes its bound"));
        }
        self.least = value + 1;
        Ok(value as u32)
    }

    /// The bit after the set, once all its values were read.
    pub(crate) fn finish(self) -> Result<u64> {
        match self.form {
            Form::Sparse(audit) => audit.finish(),
            Form::Dense(bitmap, _) => Ok(bitmap.end()),
        }
    }
}

fn check_ranks(bitmap: &Bitmap, data: &[u8]) -> Result<()> {
    let mut ones = 0;
    for (number, block) in bitmap.words(data).chunks(BLOCK_BITS as usize / 8).enumerate() {
        if bits::field(data, 8 * (bitmap.samples_start + 4 * number) as u64, 32) != ones {
            return Err(Error::damaged("a rank of a bitmap is wrong"));
        }
        ones += block.iter().map(|byte| u64::from(byte.count_ones())).sum::<u64>();
    }
    if ones == bitmap.length.into() { Ok(()) } else { Err(Error::damaged("a bitmap has the wrong number of ones")) }
}
