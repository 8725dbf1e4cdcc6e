//! Unordered windows and sloppy phrases: every part takes an interval, and parts that share a term take different ones.
//!
//! Both sweep a least start from left to right, and at each step find the earliest end by which all parts can be served
//! (Boldi and Vigna, *Efficient optimally lazy algorithms for minimal-interval semantics*). A sloppy phrase measures in
//! drift: a position less the offset of its slot.

use std::ops::Range;

use super::lists::{Span, minimise};
use crate::cancel::Stop;
use crate::error::Result;
use crate::memory::push;
use crate::query::MAX_OVERLAPPING_PARTS;

/// One part, with a cursor on its list.
#[derive(Clone, Copy)]
struct Part {
    list: usize,
    offset: i64,
    next: usize,
}

#[derive(Clone, Copy)]
enum Scale {
    Position,
    Drift,
}

impl Part {
    fn measure(&self, position: u32, scale: Scale) -> i64 {
        match scale {
            Scale::Position => i64::from(position),
            Scale::Drift => i64::from(position) - self.offset,
        }
    }
}

/// What the parts may take, and how their choice is judged.
#[derive(Clone, Copy)]
struct Choice<'a> {
    lists: &'a [Vec<Span>],
    scale: Scale,
    max_drift: i64,
}

impl Choice<'_> {
    /// The interval at `place` in the list of `part`, with the measure of its end.
    fn get(&self, part: &Part, place: usize) -> Option<(i64, Span)> {
        let interval = *self.lists[part.list].get(place)?;
        let allowed = part.measure(interval.last, Scale::Drift) <= self.max_drift;
        allowed.then(|| (part.measure(interval.last, self.scale), interval))
    }

    /// The earliest end for parts that share one list and rise in offset: they take its intervals in turn.
    fn in_turn(&self, parts: &[Part]) -> Option<i64> {
        let (mut free, mut end) = (0, i64::MIN);
        for part in parts {
            let place = part.next.max(free);
            end = end.max(self.get(part, place)?.0);
            free = place + 1;
        }
        Some(end)
    }

    /// The earliest end for parts whose lists overlap: a bottleneck assignment, by augmenting paths.
    #[inline(never)]
    fn by_matching(&self, parts: &[Part]) -> Option<i64> {
        let mut taken = [Span::default(); MAX_OVERLAPPING_PARTS];
        let mut end = i64::MIN;
        for newcomer in 0..parts.len() {
            // For each part that has been asked to move: the next place it will try, and the part that asked.
            let mut asked = [None; MAX_OVERLAPPING_PARTS];
            asked[newcomer] = Some((parts[newcomer].next, newcomer));
            let (mut mover, mut wanted) = loop {
                let tries = (0..=newcomer).filter_map(|part| Some((self.get(&parts[part], asked[part]?.0)?, part)));
                let ((last, interval), part) = tries.min()?;
                asked[part].as_mut()?.0 += 1;
                end = end.max(last);
                match taken[..newcomer].iter().position(|taken| *taken == interval) {
                    Some(owner) => _ = asked[owner].get_or_insert((parts[owner].next, part)),
                    None => break (part, interval),
                }
            };
            while mover != newcomer {
                wanted = std::mem::replace(&mut taken[mover], wanted);
                mover = asked[mover]?.1;
            }
            taken[newcomer] = wanted;
        }
        Some(end)
    }
}

#[derive(Default)]
pub(super) struct Sweep {
    /// The minimal intervals of each distinct part in the current document.
    pub lists: Vec<Vec<Span>>,
    parts: Vec<Part>,
    /// The parts that overlap stand together.
    groups: Vec<Range<usize>>,
    /// The cursors to go back to, after a sloppy phrase has tried each drift from one start.
    saved: Vec<Part>,
    /// Roughly what it costs to find one earliest end.
    nanos_per_step: usize,
}

impl Sweep {
    /// Adds a group of overlapping parts, each as the number of its list and its offset, in rising order of both.
    pub fn add_group(&mut self, group: impl Iterator<Item = (usize, u32)>) {
        let start = self.parts.len();
        for (list, offset) in group {
            self.lists.resize_with(list + 1, Vec::new);
            self.parts.push(Part { list, offset: offset.into(), next: 0 });
        }
        self.groups.push(start..self.parts.len());
        let group = &self.parts[start..];
        self.nanos_per_step += 4 * if share_list(group) { group.len() } else { group.len().pow(3) };
    }

    /// Reports in order each minimal range of drift that serves all parts and whose ends differ by at most `spread`,
    /// until `report` returns false.
    pub fn minimal_ranges(
        &mut self,
        spread: u32,
        stop: &Stop,
        mut report: impl FnMut(i64, i64) -> Result<bool>,
    ) -> Result<()> {
        self.parts.iter_mut().for_each(|part| part.next = 0);
        let (mut least_start, mut pending) = (i64::MIN, None);
        while let Some(low) = self.raise(least_start, Scale::Drift) {
            stop.spend(self.nanos_per_step)?;
            let Some(high) = self.earliest_end(Scale::Drift, i64::MAX) else { break };
            // A range is minimal once a later start has been seen to need a later end.
            if let Some((first, last)) = pending.take()
                && last < high
                && !report(first, last)?
            {
                return Ok(());
            }
            if high - low <= i64::from(spread) {
                pending = Some((low, high));
            }
            least_start = (low + 1).max(high - i64::from(spread));
        }
        pending.map_or(Ok(()), |(first, last)| report(first, last).map(drop))
    }

    /// Fills `out` with the minimal intervals of positions that hold a match of a sloppy phrase.
    pub fn sloppy_intervals(&mut self, slop: u32, stop: &Stop, out: &mut Vec<Span>) -> Result<()> {
        self.parts.iter_mut().for_each(|part| part.next = 0);
        let in_turn = self.groups.iter().all(|group| share_list(&self.parts[group.clone()]));
        let mut least_start = 0;
        while let Some(first) = self.raise_to_match(least_start, slop, stop)? {
            self.saved.clone_from(&self.parts);
            // A match that starts at `first` has a drift of `first` or less. Try each as the least of the match.
            let mut drift = i64::MIN;
            while let Some(least) = self.raise(drift, Scale::Drift).filter(|&least| least <= first) {
                stop.spend(self.nanos_per_step)?;
                if let Some(last) = self.earliest_end(Scale::Position, least + i64::from(slop)) {
                    push(out, Span { first: first as u32, last: last as u32 })?;
                }
                if in_turn {
                    break; // No later drift can end sooner.
                }
                drift = least + 1;
            }
            std::mem::swap(&mut self.parts, &mut self.saved);
            least_start = first + 1;
        }
        out.sort_unstable();
        minimise(out);
        Ok(())
    }

    /// Moves the parts to position `least_start`, then on until their least drift has a match. Returns their least
    /// position.
    fn raise_to_match(&mut self, least_start: i64, slop: u32, stop: &Stop) -> Result<Option<i64>> {
        let mut needed = self.raise(least_start, Scale::Position).map(|_| i64::MIN);
        while let Some(least) = needed.and_then(|needed| self.raise(needed, Scale::Drift)) {
            stop.spend(self.nanos_per_step)?;
            needed = self.earliest_end(Scale::Drift, i64::MAX).map(|end| end - i64::from(slop));
            if needed.is_some_and(|needed| needed <= least) {
                return Ok(self.raise(least_start, Scale::Position));
            }
        }
        Ok(None)
    }

    /// Moves every part past what starts below `least_start`, and returns the least start, unless a part has run out.
    fn raise(&mut self, least_start: i64, scale: Scale) -> Option<i64> {
        let mut least = i64::MAX;
        for part in &mut self.parts {
            let list = &self.lists[part.list];
            let is_below = |interval: &Span| part.measure(interval.first, scale) < least_start;
            // Most moves are short. But thousands of parts may each move far, and no deadline is looked at here.
            let rest = &list[part.next.min(list.len())..];
            part.next +=
                rest.iter().take(8).position(|next| !is_below(next)).unwrap_or_else(|| rest.partition_point(is_below));
            least = least.min(part.measure(list.get(part.next)?.first, scale));
        }
        Some(least)
    }

    fn earliest_end(&self, scale: Scale, max_drift: i64) -> Option<i64> {
        let choice = Choice { lists: &self.lists, scale, max_drift };
        self.groups.iter().try_fold(i64::MIN, |end, group| {
            let parts = &self.parts[group.clone()];
            Some(end.max(if share_list(parts) { choice.in_turn(parts) } else { choice.by_matching(parts) }?))
        })
    }
}

fn share_list(parts: &[Part]) -> bool {
    parts[0].list == parts[parts.len() - 1].list
}
