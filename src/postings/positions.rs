//! The cursor over one document's positions.

use std::ops::Range;

use super::{END, List};
use crate::bits::seldom;
use crate::error::{Error, Result};
use crate::sequence::SumsBuffer;
use crate::simd::{GROUP, first_at_least};

/// With more positions left than this, a skip halves them by direct access before it decodes any.
const LINEAR_SKIP: u64 = 1024;

/// What a postings cursor keeps for the positions cursor that it lends. A position is its sum less `base`.
#[repr(C)]
pub(super) struct PositionsState {
    /// The document that the positions belong to.
    doc: u32,
    base: u32,
    /// What the list leaves out of every gap.
    step: u32,
    /// The position last returned, or -1.
    current: i64,
    /// The places in `sums` of the positions that come next.
    decoded: Range<usize>,
    /// The numbers of the document's sums after those.
    undecoded: Range<u64>,
    sums: SumsBuffer,
}

impl PositionsState {
    #[inline(always)]
    pub(super) fn empty() -> Self {
        Self { doc: END, base: 0, step: 0, current: -1, decoded: 0..0, undecoded: 0..0, sums: SumsBuffer::empty() }
    }

    /// Forgets the list.
    pub(super) fn reset(&mut self) {
        self.clear(END);
        self.sums.clear();
    }

    /// Stands in `doc`, with no positions to give.
    #[inline(always)]
    pub(super) fn clear(&mut self, doc: u32) {
        (self.doc, self.current, self.decoded, self.undecoded) = (doc, -1, 0..0, 0..0);
    }

    #[inline(always)]
    pub(super) fn is_in(&self, doc: u32) -> bool {
        self.doc == doc
    }

    /// Moves to the `count` positions of `doc`, which have `before` others ahead of them in the list.
    #[inline(always)]
    pub(super) fn quick_start(&mut self, doc: u32, before: u64, count: u32) -> Option<()> {
        let place = self.sums.find(before, count)?;
        self.clear(doc);
        self.base = self.sums.at(place).wrapping_add(self.step);
        self.decoded = place + 1..place + 1 + count as usize;
        Some(())
    }

    /// The same in the current document, whether or not its positions are decoded.
    #[inline]
    pub(super) fn start(&mut self, list: &List, before: u64, count: u32) -> Result<()> {
        if self.quick_start(self.doc, before, count).is_none() {
            let gaps = list.positions_at(before..before)?;
            let place = self.sums.load(list.isa(), gaps, list.data(), before, count)?;
            self.step = gaps.step();
            self.base = self.sums.at(place).wrapping_add(self.step);
            self.take_loaded(place + 1, before + 1..before + 1 + u64::from(count));
        }
        Ok(())
    }

    /// Takes the sums of `left` that were just loaded, from `place` on.
    #[inline]
    fn take_loaded(&mut self, place: usize, left: Range<u64>) {
        let loaded = (left.end - left.start).min((self.sums.values().len() - place) as u64);
        (self.decoded, self.undecoded) = (place..place + loaded as usize, left.start + loaded..left.end);
    }

    /// Replaces the decoded positions with those that follow.
    fn decode_more(&mut self, list: &List) -> Result<()> {
        let left = self.undecoded.clone();
        let more = (left.end - left.start - 1) as u32;
        let place =
            self.sums.load(list.isa(), list.positions_at(left.start..left.start)?, list.data(), left.start, more)?;
        self.take_loaded(place, left);
        Ok(())
    }

    /// The next position, unless it has yet to be decoded.
    #[inline(always)]
    pub(super) fn quick_next(&mut self) -> Option<u32> {
        let position = match self.decoded.next() {
            Some(place) => self.sums.at(place).wrapping_sub(self.base),
            None => {
                seldom();
                self.undecoded.is_empty().then_some(END)?
            }
        };
        self.current = position.into();
        Some(position)
    }

    /// The first position at or after `target`, unless it has yet to be decoded. It passes lower ones either way.
    #[inline(always)]
    pub(super) fn quick_skip_to(&mut self, target: u32) -> Option<u32> {
        if self.current >= target.into() {
            return Some(self.current as u32);
        }
        while !self.decoded.is_empty() {
            let positions = self.sums.group_at(self.decoded.start).map(|sum| sum.wrapping_sub(self.base));
            let below = first_at_least(&positions, target).unwrap_or(GROUP);
            self.decoded.start = self.decoded.end.min(self.decoded.start + below);
            if below < GROUP {
                break;
            }
        }
        self.quick_next()
    }

    /// Drops most of the undecoded positions below `target`.
    fn bisect(&mut self, list: &List, target: u32) -> Result<()> {
        let mut end = self.undecoded.end;
        while end - self.undecoded.start > LINEAR_SKIP {
            let middle = self.undecoded.start.midpoint(end);
            let sum = list.positions_at(middle..middle)?.get(list.isa(), list.data(), middle)?;
            if (sum as u32).wrapping_sub(self.base) < target { self.undecoded.start = middle } else { end = middle }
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
        loop {
            match self.state.quick_next() {
                Some(position) => return position,
                None => self.attempt(PositionsState::decode_more),
            }
        }
    }

    /// The first position at or after `target`, or [`END`]. It stays put if it is there or past it.
    #[inline]
    pub fn skip_to(&mut self, target: u32) -> u32 {
        if let Some(position) = self.state.quick_skip_to(target) {
            return position;
        }
        self.attempt(|state, list| state.bisect(list, target));
        loop {
            self.attempt(PositionsState::decode_more);
            if let Some(position) = self.state.quick_skip_to(target) {
                return position;
            }
        }
    }

    /// Fills `out` with the positions after the current one and moves to the last of them. Returns how many; 0 is the
    /// end, unless `out` is empty.
    #[inline]
    pub fn read(&mut self, out: &mut [u32]) -> usize {
        let mut done = 0;
        loop {
            let PositionsState { base, decoded, undecoded, sums, .. } = &mut *self.state;
            let taken = decoded.len().min(out.len() - done);
            for (position, sum) in out[done..].iter_mut().zip(&sums.values()[decoded.clone()]) {
                *position = sum.wrapping_sub(*base);
            }
            (decoded.start, done) = (decoded.start + taken, done + taken);
            if done == out.len() || undecoded.is_empty() {
                break;
            }
            self.attempt(PositionsState::decode_more);
        }
        if !out.is_empty() {
            self.state.current = out[..done].last().copied().unwrap_or(END).into();
        }
        done
    }

    /// Runs `step` if positions are left to decode. A failure ends the cursor.
    fn attempt(&mut self, step: impl FnOnce(&mut PositionsState, &List) -> Result<()>) {
        let Some(list) = self.list.filter(|_| !self.state.undecoded.is_empty()) else { return };
        if let Err(error) = step(self.state, list) {
            (self.state.decoded, self.state.undecoded) = (0..0, 0..0);
            self.failure.get_or_insert(error);
        }
    }
}
