//! A monotone sequence of 64-bit values in bytes of its own.

use bytes::Bytes;

use super::elias_fano::too_few_ones;
use super::{EliasFano, Encoder, Pointers, Quantum};
use crate::bits::{self, GammaReader, Spool, WINDOW};
use crate::error::{Error, ErrorKind, Result};
use crate::simd::{Isa, dispatch};

/// The two bytes that open standalone data: a letter for its kind, and its format version.
#[derive(Clone, Copy)]
pub(crate) struct Tag {
    pub(crate) letter: u8,
    pub(crate) kind: &'static str,
}

impl Tag {
    const VERSION: u8 = 1;

    pub(crate) fn start(self) -> Spool {
        let mut out = Spool::new(None);
        out.write_bytes(&[self.letter, Self::VERSION]);
        out
    }

    /// Checks the tag and returns a reader for what follows it.
    pub(crate) fn read(self, data: &[u8]) -> Result<GammaReader<'_>> {
        let Self { letter, kind } = self;
        match *data {
            [first, Self::VERSION, ..] if first == letter => Ok(GammaReader::new(data, 16)),
            [first, version, ..] if first == letter => Err(Error::new(
                ErrorKind::Unsupported,
                format!("the {kind} has format version {version}, and this release reads version {}", Self::VERSION),
            )),
            _ => Err(Error::new(ErrorKind::NotAnIndex, format!("the bytes are not an encoded {kind}"))),
        }
    }
}

const TAG: Tag = Tag { letter: b'S', kind: "sequence" };

/// Values that never fall, in Elias-Fano form: about `2 + log2(last / length)` bits each.
///
/// ```
/// let sequence = qsi::Sequence::from_bytes(qsi::Sequence::encode(&[5, 8, 8, 15, 32])?)?;
/// assert_eq!(sequence.get(3)?, 15);
/// assert_eq!(sequence.skip_to(22)?, Some((4, 32)));
/// # Ok::<(), qsi::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sequence {
    data: Bytes,
    layout: EliasFano,
    isa: Isa,
}

impl Sequence {
    /// The bytes that hold `values`. Fails if a value is below the one before it.
    pub fn encode(values: &[u64]) -> Result<Vec<u8>> {
        if let Some(at) = values.windows(2).position(|pair| pair[0] > pair[1]) {
            let (index, value, before) = (at + 1, values[at + 1], values[at]);
            return Err(Error::invalid(format!("values are out of order: {value} at index {index} follows {before}")));
        }
        let (length, bound) = (values.len() as u64, values.last().copied().unwrap_or(0));
        let mut out = TAG.start();
        for number in [length, bound >> 32, bound & bits::low_mask(32)] {
            out.write_gamma(number + 1);
        }
        let mut encoder = Encoder::new(None);
        encoder.begin(EliasFano::new(0, length, bound, Quantum::DEFAULT, Pointers::Both));
        values.iter().for_each(|&value| encoder.push(value));
        encoder.finish(&mut out)?;
        out.into_bytes()
    }

    /// Reads encoded bytes in place, at any alignment. The owner is dropped with the last clone.
    pub fn from_bytes(owner: impl AsRef<[u8]> + Send + 'static) -> Result<Self> {
        let data = Bytes::from_owner(owner);
        let mut header = TAG.read(&data)?;
        let (length, bound) = (header.natural()?, header.natural()? << 32 | header.natural()?);
        let layout = EliasFano::new(header.position(), length, bound, Quantum::DEFAULT, Pointers::Both);
        Ok(Self { layout: layout.within(data.len() as u64 * 8)?, data, isa: Isa::select(None) })
    }

    /// How many values there are.
    pub fn len(&self) -> u64 {
        self.layout.len()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value at `index`, which must be below the length.
    pub fn get(&self, index: u64) -> Result<u64> {
        if index >= self.len() {
            return Err(Error::invalid(format!("index {index} is past the end of a sequence of {}", self.len())));
        }
        self.layout.get(self.isa, &self.data, index)
    }

    /// The index and the value of the first value at or after `target`, if there is one.
    pub fn skip_to(&self, target: u64) -> Result<Option<(u64, u64)>> {
        let (layout, data) = (&self.layout, &self.data[..]);
        let (high, low) = (target >> layout.low_width, target & bits::low_mask(layout.low_width));
        let [mut first, mut end] = [high, high.saturating_add(1)]
            .map(|high| dispatch!(self.isa, |simd| layout.bucket(simd, data, high).index));
        while first < end {
            let middle = first.midpoint(end);
            if layout.low(data, middle) < low { first = middle + 1 } else { end = middle }
        }
        match (first < self.len()).then(|| self.get(first)).transpose()? {
            Some(value) if value < target => Err(Error::damaged("values are out of order")),
            value => Ok(value.map(|value| (first, value))),
        }
    }

    /// Fills `out` with the values from index `first` on, and returns how many there were.
    pub fn read(&self, first: u64, out: &mut [u64]) -> Result<usize> {
        let (layout, data) = (&self.layout, &self.data[..]);
        let count = self.len().saturating_sub(first).min(out.len() as u64) as usize;
        if count == 0 {
            return Ok(0);
        }
        dispatch!(self.isa, |simd| {
            let mut bit = layout.place_of(simd, data, first).bit;
            let mut word = bits::field(data, layout.upper_start + bit, WINDOW);
            for (index, value) in (first..).zip(&mut out[..count]) {
                while word == 0 {
                    bit += u64::from(WINDOW);
                    if bit >= layout.length + layout.zeros {
                        return Err(too_few_ones());
                    }
                    word = bits::field(data, layout.upper_start + bit, WINDOW);
                }
                let high = (bit + u64::from(word.trailing_zeros())).wrapping_sub(index);
                *value = high << layout.low_width | layout.low(data, index);
                word &= word - 1;
            }
            Ok(count)
        })
    }
}
