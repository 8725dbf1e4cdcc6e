//! The frequency of a sloppy phrase or a window in one candidate: the sum of 1 / (1 + slack) over its minimal matches.
//!
//! This is what [`intervals`](crate::search::positional::intervals) defines, for slots that share no term and
//! whose positions are at hand.

use super::kernels::Spans;
use super::shape::{MOST_SLOTS, Rule};
use crate::cancel::Stop;
use crate::error::Result;

/// The positions of one slot that are still to be looked at.
#[derive(Clone, Copy, Default)]
struct Positions<'a> {
    sums: &'a [u32],
    base: u32,
}

impl Positions<'_> {
    /// Drops the positions below `least`, and returns the next.
    #[inline(always)]
    fn first_from(&mut self, least: u32) -> Option<u32> {
        loop {
            let (sum, rest) = self.sums.split_first()?;
            if sum.wrapping_sub(self.base) >= least {
                return Some(sum.wrapping_sub(self.base));
            }
            self.sums = rest;
        }
    }
}

/// Writes the bits of each candidate's frequency to `out`. `slots` are in the order of the query.
///
/// A least start sweeps from left to right, and each step takes the match that ends first. That match is minimal unless
/// the next one ends at the same place. For `WITHIN/3(a b)` on `a a b a`, the steps find [0, 2], [1, 2] and [2, 3], of
/// which the last two are minimal.
pub(super) fn frequencies(slots: &[Spans], rule: Rule, tight_spread: u32, stop: &Stop, out: &mut [u32]) -> Result<()> {
    let (reach, is_ordered) = rule.reach_and_order();
    let mut all = [Positions::default(); MOST_SLOTS];
    let all = &mut all[..slots.len()];
    for (candidate, frequency) in out.iter_mut().enumerate() {
        for (positions, slot) in all.iter_mut().zip(slots) {
            (positions.sums, positions.base) = slot.sums_and_base(candidate);
        }
        // The last match found, as where it ends and what it would add.
        let (mut least_start, mut sum, mut pending) = (0, 0.0, (0, 0.0));
        while let Some((first, last)) = earliest_match(all, least_start, is_ordered) {
            stop.spend(4 * slots.len())?;
            if pending.0 < last {
                sum += pending.1;
            }
            let spread = last - first;
            let weight =
                if spread <= reach { 1.0 / (1.0 + f64::from(spread.saturating_sub(tight_spread))) } else { 0.0 };
            pending = (last, weight);
            let Some(after_first) = first.checked_add(1) else { break };
            least_start = after_first.max(last.saturating_sub(reach));
        }
        *frequency = ((sum + pending.1) as f32).to_bits();
    }
    Ok(())
}

/// The first and last positions of the match that takes each slot's first occurrence from `least_start` on.
#[inline(always)]
fn earliest_match(slots: &mut [Positions], least_start: u32, is_ordered: bool) -> Option<(u32, u32)> {
    let (mut first, mut last, mut least) = (u32::MAX, 0, least_start);
    for slot in slots {
        let position = slot.first_from(least)?;
        (first, last) = (first.min(position), last.max(position));
        if is_ordered {
            least = position.checked_add(1)?;
        }
    }
    Some((first, last))
}
