//! The cursor over one document's positions.

use std::ops::Range;

use super::window::Window;
use super::{END, List};
use crate::error::{Error, Result};

/// With more positions left than this, a skip halves them by direct access before it decodes any.
const LINEAR_SKIP: u64 = 1024;

/// What a postings cursor keeps for the positions cursor that it lends.
pub(super) struct PositionsState {
    pub(super) window: Window,
    /// The sums that are still to be returned.
    left: Range<u64>,
    /// What a sum exceeds its position by.
    base: u32,
    current: Option<u32>,
}

impl PositionsState {
    pub(super) const EMPTY: Self = Self { window: Window::CLOSED, left: 0..0, base: 0, current: None };

    #[inline]
    pub(super) fn clear(&mut self) {
        (self.left, self.current) = (0..0, None);
    }

    /// Moves to the `count` positions that have `before` others ahead of them in the list.
    #[inline]
    pub(super) fn start(&mut self, list: &List, before: u64, count: u32) -> Result<()> {
        let sums = self.window.open(|| list.positions())?;
        let (step, end) = (sums.step(), before.saturating_add(count.into()));
        if end > sums.len() {
            return Err(Error::damaged("counts add up to more than the occurrency"));
        }
        self.base = self.window.from(list, before, 1, u64::from(count) + 1)?[0].wrapping_add(step);
        self.left = before + 1..end + 1;
        Ok(())
    }

    /// The decoded sums that come next; there must be some left.
    #[inline(always)]
    fn upcoming(&mut self, list: &List) -> Result<&[u32]> {
        let left = self.left.end - self.left.start;
        let sums = self.window.from(list, self.left.start, 1, left)?;
        Ok(&sums[..left.min(sums.len() as u64) as usize])
    }

    #[inline]
    fn read(&mut self, list: &List, out: &mut [u32]) -> Result<usize> {
        let (base, mut done) = (self.base, 0);
        while done < out.len() && !self.left.is_empty() {
            let sums = self.upcoming(list)?;
            let taken = sums.len().min(out.len() - done);
            out[done..].iter_mut().zip(sums).for_each(|(position, sum)| *position = sum.wrapping_sub(base));
            done += taken;
            self.left.start += taken as u64;
        }
        Ok(done)
    }

    /// Drops the positions below `target`.
    fn drop_below(&mut self, list: &List, target: u32) -> Result<()> {
        let (base, mut end) = (self.base, self.left.end);
        while end - self.left.start > LINEAR_SKIP {
            let middle = self.left.start.midpoint(end);
            let sum = self.window.open(|| list.positions())?.get(list.isa(), list.data(), middle)?;
            if (sum as u32).wrapping_sub(base) < target { self.left.start = middle + 1 } else { end = middle }
        }
        while !self.left.is_empty() {
            let sums = self.upcoming(list)?;
            let below = sums.partition_point(|sum| sum.wrapping_sub(base) < target);
            let found = below < sums.len();
            self.left.start += below as u64;
            if found {
                break;
            }
        }
        Ok(())
    }
}

/// The positions of a term in one document, in order. It starts before the first.
///
/// If it ends on damaged data, the [`status`](super::Postings::status) of its postings cursor says so.
pub struct Positions<'a> {
    pub(super) list: Option<&'a List>,
    pub(super) state: &'a mut PositionsState,
    pub(super) failure: &'a mut Option<Error>,
}

impl Positions<'_> {
    /// The next position, or [`END`].
    #[inline]
    pub fn next_position(&mut self) -> u32 {
        let base = self.state.base;
        let next = self.attempt(|state, list| {
            let sum = state.upcoming(list)?[0];
            state.left.start += 1;
            Ok(sum.wrapping_sub(base))
        });
        *self.state.current.insert(next.unwrap_or(END))
    }

    /// The first position at or after `target`, or [`END`]. It stays put if it is there or past it.
    pub fn skip_to(&mut self, target: u32) -> u32 {
        match self.state.current {
            Some(current) if current >= target => current,
            _ => {
                self.attempt(|state, list| state.drop_below(list, target));
                // Only damage leaves more to pass over.
                while self.next_position() < target {}
                self.state.current.unwrap_or(END)
            }
        }
    }

    /// Fills `out` with the positions after the current one and moves to the last of them. Returns how many; 0 is the
    /// end, unless `out` is empty.
    #[inline]
    pub fn read(&mut self, out: &mut [u32]) -> usize {
        let count = self.attempt(|state, list| state.read(list, out)).unwrap_or(0);
        if !out.is_empty() {
            self.state.current = Some(out[..count].last().copied().unwrap_or(END));
        }
        count
    }

    /// Runs `step` if positions are left. A failure ends the cursor.
    #[inline(always)]
    fn attempt<T>(&mut self, step: impl FnOnce(&mut PositionsState, &List) -> Result<T>) -> Option<T> {
        let list = self.list.filter(|_| !self.state.left.is_empty())?;
        step(self.state, list)
            .map_err(|error| {
                self.state.left = 0..0;
                self.failure.get_or_insert(error);
            })
            .ok()
    }
}
