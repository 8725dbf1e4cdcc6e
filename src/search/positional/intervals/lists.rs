//! Operations on sorted lists of intervals.

use crate::error::Result;
use crate::memory::{reserve, sort_runs};

/// An interval whose field goes without saying: a run of positions, with both ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub first: u32,
    pub last: u32,
}

impl Span {
    pub(super) fn width(self) -> u64 {
        u64::from(self.last - self.first) + 1
    }
}

pub(super) fn append(list: &mut Vec<Span>, more: &[Span]) -> Result<()> {
    reserve(list, more.len())?;
    list.extend_from_slice(more);
    Ok(())
}

pub(crate) fn sort<T: Ord>(list: &mut Vec<T>) -> Result<()> {
    sort_runs(list).map(|()| list.dedup())
}

/// Drops each interval of a sorted list that contains another.
pub(super) fn minimise(list: &mut Vec<Span>) {
    list.dedup_by_key(|interval| interval.first);
    let mut kept = 0;
    for at in 0..list.len() {
        while kept > 0 && list[kept - 1].last >= list[at].last {
            kept -= 1;
        }
        list[kept] = list[at];
        kept += 1;
    }
    list.truncate(kept);
}

/// Keeps the intervals that are also in `others`.
pub(super) fn intersect(list: &mut Vec<Span>, mut others: &[Span]) {
    list.retain(|interval| skip(&mut others, |other| other < interval) == Some(*interval));
}

/// Extends each interval of a minimal list by the earliest interval of `next` that starts after it.
pub(super) fn extend_in_order(list: &mut Vec<Span>, mut next: &[Span], width: u32) {
    list.retain_mut(|interval| {
        let Some(found) = skip(&mut next, |next| next.first <= interval.last) else { return false };
        interval.last = found.last;
        interval.width() <= u64::from(width)
    });
    minimise(list);
}

/// Extends each interval by every interval of `next` that starts exactly `step` after its end.
///
/// The result is not minimal, since a longer start of a phrase may be the only one that goes on.
pub(super) fn extend_phrase(list: &mut Vec<Span>, next: &mut Vec<Span>, step: u32) {
    // Of those with one end, only the shortest can lead to a minimal interval.
    list.sort_unstable_by_key(|interval| (interval.last, !interval.first));
    let mut starts = &list[..];
    next.retain_mut(|next| {
        let Some(end) = next.first.checked_sub(step) else { return false };
        let start = skip(&mut starts, |start| start.last < end).filter(|start| start.last == end);
        start.inspect(|start| next.first = start.first).is_some()
    });
    std::mem::swap(list, next);
}

/// Drops the intervals at the front that are `behind`, and returns the first that is left.
fn skip(list: &mut &[Span], behind: impl Fn(&Span) -> bool) -> Option<Span> {
    *list = &list[list.iter().take_while(|interval| behind(interval)).count()..];
    list.first().copied()
}
