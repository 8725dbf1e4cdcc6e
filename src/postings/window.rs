//! The few prefix sums that a cursor has decoded around its place.

use super::List;
use crate::error::Result;
use crate::sequence::Sums;

const CAPACITY: usize = 128;
const SHORT_READ: u64 = 16;

/// A view of counts or of positions that opens its list at the first read. It reads far ahead while its user moves
/// on in small steps, and little after a jump.
pub(super) struct Window {
    sums: Option<Sums>,
    first: u64,
    len: usize,
    values: [u32; CAPACITY],
}

impl Window {
    pub(super) const CLOSED: Self = Self { sums: None, first: 0, len: 0, values: [0; CAPACITY] };

    pub(super) fn close(&mut self) {
        (self.sums, self.first, self.len) = (None, 0, 0);
    }

    #[inline]
    pub(super) fn open(&mut self, layout: impl FnOnce() -> Result<Sums>) -> Result<&Sums> {
        match &mut self.sums {
            Some(sums) => Ok(sums),
            none => Ok(none.insert(layout()?)),
        }
    }

    /// Sums from sum `first` on, modulo 2^32: at least `least` of them, which is 1 or 2. `likely` is how many the
    /// caller expects to use. The window must be open.
    #[inline(always)]
    pub(super) fn from(&mut self, list: &List, first: u64, least: usize, likely: u64) -> Result<&[u32]> {
        let offset = first.wrapping_sub(self.first);
        if offset >= self.len.saturating_sub(least - 1) as u64 {
            return self.refill(list, first, least, likely);
        }
        Ok(&self.values[offset as usize..self.len])
    }

    fn refill(&mut self, list: &List, first: u64, least: usize, likely: u64) -> Result<&[u32]> {
        let sums = self.sums.unwrap_or(Sums::Ones(0));
        let near = self.len > 0 && first.wrapping_sub(self.first) <= self.len as u64 + SHORT_READ;
        let wanted = if near { CAPACITY as u64 } else { likely.clamp(SHORT_READ, CAPACITY as u64) };
        let count = (wanted.min((sums.len() + 1).saturating_sub(first)) as usize).max(least);
        self.len = 0;
        sums.read(list.isa(), list.data(), first, &mut self.values, count)?;
        (self.first, self.len) = (first, count);
        Ok(&self.values[..count])
    }
}
