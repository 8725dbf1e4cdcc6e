//! Unordered windows and sloppy phrases: every part takes an interval, and rivals take different ones.
//!
//! Both raise a floor step by step, and at each step find the earliest point by which all parts can be served.
//! A sloppy phrase measures in drift: a position less the offset of its slot.

use std::ops::Range;

use super::lists::{Interval, minimise, push};
use crate::error::Result;
use crate::query::limits::MAX_OVERLAPPING_PARTS;

/// One part, with a cursor on its list.
#[derive(Clone, Copy)]
struct Lane {
    list: usize,
    offset: i64,
    next: usize,
}

#[derive(Clone, Copy)]
enum Scale {
    Position,
    Drift,
}

impl Lane {
    fn measure(&self, position: u32, scale: Scale) -> i64 {
        match scale {
            Scale::Position => i64::from(position),
            Scale::Drift => i64::from(position) - self.offset,
        }
    }
}

/// What the lanes may take, and how their choice is judged.
#[derive(Clone, Copy)]
struct Choice<'a> {
    lists: &'a [Vec<Interval>],
    scale: Scale,
    max_drift: i64,
}

impl Choice<'_> {
    /// The interval at `place` in the list of `lane`, with the measure of its end.
    fn get(&self, lane: &Lane, place: usize) -> Option<(i64, Interval)> {
        let interval = *self.lists[lane.list].get(place)?;
        let allowed = lane.measure(interval.last, Scale::Drift) <= self.max_drift;
        allowed.then(|| (lane.measure(interval.last, self.scale), interval))
    }

    /// The earliest end for lanes that share one list and rise in offset: they take its intervals in turn.
    fn in_turn(&self, lanes: &[Lane]) -> Option<i64> {
        let (mut free, mut end) = (0, i64::MIN);
        for lane in lanes {
            let place = lane.next.max(free);
            end = end.max(self.get(lane, place)?.0);
            free = place + 1;
        }
        Some(end)
    }

    /// The earliest end for lanes whose lists overlap: a bottleneck assignment, by augmenting paths.
    #[inline(never)]
    fn by_matching(&self, lanes: &[Lane]) -> Option<i64> {
        let mut taken = [Interval::default(); MAX_OVERLAPPING_PARTS];
        let mut end = i64::MIN;
        for newcomer in 0..lanes.len() {
            // For each lane that has been asked to move: the next place it will try, and the lane that asked.
            let mut asked = [None; MAX_OVERLAPPING_PARTS];
            asked[newcomer] = Some((lanes[newcomer].next, newcomer));
            let (mut mover, mut wanted) = loop {
                let tries = (0..=newcomer).filter_map(|lane| Some((self.get(&lanes[lane], asked[lane]?.0)?, lane)));
                let ((last, interval), lane) = tries.min()?;
                asked[lane].as_mut()?.0 += 1;
                end = end.max(last);
                match taken[..newcomer].iter().position(|taken| *taken == interval) {
                    Some(owner) => _ = asked[owner].get_or_insert((lanes[owner].next, lane)),
                    None => break (lane, interval),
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
pub(super) struct Lanes {
    /// The minimal intervals of each distinct part in the current document.
    pub lists: Vec<Vec<Interval>>,
    lanes: Vec<Lane>,
    rivals: Vec<Range<usize>>,
    saved: Vec<Lane>,
}

impl Lanes {
    /// Adds a group of rivals, each as the number of its list and its offset, in rising order of both.
    pub fn add_rivals(&mut self, rivals: impl Iterator<Item = (usize, u32)>) {
        let start = self.lanes.len();
        for (list, offset) in rivals {
            self.lists.resize_with(list + 1, Vec::new);
            self.lanes.push(Lane { list, offset: offset.into(), next: 0 });
        }
        self.rivals.push(start..self.lanes.len());
    }

    /// Reports in order each minimal range of drift that serves all lanes and whose ends differ by at most `spread`,
    /// until `report` returns false.
    pub fn sweep(&mut self, spread: u32, mut report: impl FnMut(i64, i64) -> Result<bool>) -> Result<()> {
        self.lanes.iter_mut().for_each(|lane| lane.next = 0);
        let (mut floor, mut pending) = (i64::MIN, None);
        while let Some(low) = self.raise(floor, Scale::Drift) {
            let Some(high) = self.earliest_end(Scale::Drift, i64::MAX) else { break };
            // A range is minimal once a higher floor has been seen to need a later end.
            if let Some((first, last)) = pending.take()
                && last < high
                && !report(first, last)?
            {
                return Ok(());
            }
            if high - low <= i64::from(spread) {
                pending = Some((low, high));
            }
            floor = (low + 1).max(high - i64::from(spread));
        }
        pending.map_or(Ok(()), |(first, last)| report(first, last).map(drop))
    }

    /// Fills `out` with the minimal intervals of positions that hold a match of a sloppy phrase.
    pub fn sloppy_intervals(&mut self, slop: u32, out: &mut Vec<Interval>) -> Result<()> {
        self.lanes.iter_mut().for_each(|lane| lane.next = 0);
        let in_turn = self.rivals.iter().all(|rivals| share_list(&self.lanes[rivals.clone()]));
        let mut floor = 0;
        while let Some(first) = self.raise_to_match(floor, slop) {
            self.saved.clone_from(&self.lanes);
            // A match that starts at `first` has a drift of `first` or less. Try each as the least of the match.
            let mut drift = i64::MIN;
            while let Some(least) = self.raise(drift, Scale::Drift).filter(|&least| least <= first) {
                if let Some(last) = self.earliest_end(Scale::Position, least + i64::from(slop)) {
                    push(out, Interval { first: first as u32, last: last as u32 })?;
                }
                if in_turn {
                    break; // No later drift can end sooner.
                }
                drift = least + 1;
            }
            std::mem::swap(&mut self.lanes, &mut self.saved);
            floor = first + 1;
        }
        out.sort_unstable();
        minimise(out);
        Ok(())
    }

    /// Moves the lanes to position `floor`, then on until their least drift has a match. Returns their least position.
    fn raise_to_match(&mut self, floor: i64, slop: u32) -> Option<i64> {
        self.raise(floor, Scale::Position)?;
        let mut needed = i64::MIN;
        loop {
            let least = self.raise(needed, Scale::Drift)?;
            needed = self.earliest_end(Scale::Drift, i64::MAX)? - i64::from(slop);
            if needed <= least {
                return self.raise(floor, Scale::Position);
            }
        }
    }

    /// Moves every lane past what starts below `floor`, and returns the least start, unless a lane has run out.
    fn raise(&mut self, floor: i64, scale: Scale) -> Option<i64> {
        let mut least = i64::MAX;
        for lane in &mut self.lanes {
            let list = &self.lists[lane.list];
            while lane.measure(list.get(lane.next)?.first, scale) < floor {
                lane.next += 1;
            }
            least = least.min(lane.measure(list[lane.next].first, scale));
        }
        Some(least)
    }

    fn earliest_end(&self, scale: Scale, max_drift: i64) -> Option<i64> {
        let choice = Choice { lists: &self.lists, scale, max_drift };
        self.rivals.iter().try_fold(i64::MIN, |end, rivals| {
            let lanes = &self.lanes[rivals.clone()];
            Some(end.max(if share_list(lanes) { choice.in_turn(lanes) } else { choice.by_matching(lanes) }?))
        })
    }
}

fn share_list(lanes: &[Lane]) -> bool {
    lanes[0].list == lanes[lanes.len() - 1].list
}
