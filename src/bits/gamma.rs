//! Elias's gamma code: for a positive value of `w + 1` bits, `w` zeros, a one, and the value's low `w` bits.

use super::{WINDOW, field, low_mask};
use crate::error::{Error, Result};

/// Reads self-delimiting metadata from a bit stream.
pub(crate) struct GammaReader<'a> {
    data: &'a [u8],
    bit: u64,
}

impl<'a> GammaReader<'a> {
    pub(crate) fn new(data: &'a [u8], bit: u64) -> Self {
        Self { data, bit }
    }

    /// No code that it accepts is longer.
    pub(crate) const MOST_BITS: u64 = 2 * WINDOW as u64;

    /// The bit after the last one read.
    pub(crate) fn position(&self) -> u64 {
        self.bit
    }

    /// A value from 1 to 2^56 - 1.
    #[inline]
    pub(crate) fn positive(&mut self) -> Result<u64> {
        let width = field(self.data, self.bit, WINDOW).trailing_zeros();
        if width >= WINDOW {
            return Err(Error::damaged("a gamma code does not end"));
        }
        let rest = field(self.data, self.bit + u64::from(width) + 1, width);
        self.bit += 2 * u64::from(width) + 1;
        Ok(low_mask(width) + 1 + rest)
    }

    /// A value that was written plus one, because it may be zero.
    #[inline]
    pub(crate) fn natural(&mut self) -> Result<u64> {
        Ok(self.positive()? - 1)
    }

    /// A field of at most 57 bits.
    #[inline]
    pub(crate) fn field(&mut self, width: u32) -> u64 {
        self.bit += u64::from(width);
        field(self.data, self.bit - u64::from(width), width)
    }
}
