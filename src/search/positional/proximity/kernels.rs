//! Comparing the positions of slots, for a whole batch of candidates.
//!
//! Most documents have few occurrences of a word, so one round of vector comparisons, with no branch on the data,
//! settles most candidates. A round holds a vector of the other slot's positions against a few of the lead's. For
//! `"red wine"`, with red at 3 and 20, and wine at 4, 9 and 30:
//!
//! ```text
//! wine, less 1 for its offset     3     8    29
//! less red's 3                    0     5    26
//! less red's 20                 -17   -12     9      these wrap round to huge numbers
//! the least in each lane          0     5     9      at most the slack, 0: a match in lane 0
//! ```

use std::hint::select_unpredictable;

use super::shape::{Distances, MOST_SLOTS, Rule};
use crate::cancel::Stop;
use crate::error::Result;
use crate::simd::{BATCH, Batch, Mask, Simd, Vector};

/// How many positions of the rarer word the first round takes, and each round of a candidate that it did not verify.
const FIRST_STEP: usize = 4;
const LATER_STEP: usize = 8;

/// The positions of one word in each candidate, as prefix sums.
#[derive(Clone, Copy)]
pub(super) struct Spans<'a> {
    /// For each candidate, the sum before its positions and then a sum for each.
    pub(super) sums: &'a [u32],
    pub(super) places: &'a Batch,
    pub(super) counts: &'a Batch,
    /// Added to each difference of sums, so that the words of a phrase get equal positions.
    pub(super) shift: u32,
}

/// The positions of one word in one candidate that are still to be looked at.
#[derive(Clone, Copy, Default)]
struct Span {
    at: usize,
    end: usize,
    /// What a sum exceeds its shifted position by.
    base: u32,
}

impl<'a> Spans<'a> {
    pub(super) fn positions(&self, candidate: usize) -> impl Iterator<Item = u32> {
        let (sums, base) = self.sums_and_base(candidate);
        sums.iter().map(move |sum| sum.wrapping_sub(base))
    }

    /// The sums of a candidate's positions, and what each exceeds its shifted position by.
    #[inline(always)]
    pub(super) fn sums_and_base(&self, candidate: usize) -> (&'a [u32], u32) {
        let Span { at, end, base } = self.span(candidate);
        (&self.sums[at..end], base)
    }

    #[inline(always)]
    fn span(&self, candidate: usize) -> Span {
        let at = self.places.padded()[candidate % BATCH] as usize + 1;
        Span {
            at,
            end: at + self.counts.padded()[candidate % BATCH] as usize,
            base: self.sums[at - 1].wrapping_sub(self.shift),
        }
    }
}

/// Both words of a pair in one candidate.
struct Pair<'a> {
    lead: &'a [u32],
    other: &'a [u32],
    /// What is left of `lead`, and of `other`.
    a: Span,
    b: Span,
    /// What the other word's sum exceeds the lead's by at the least distance allowed.
    gap: u32,
}

impl<'a> Pair<'a> {
    #[inline(always)]
    fn new(lead: &Spans<'a>, other: &Spans<'a>, candidate: usize, least: u32) -> Self {
        let (a, b) = (lead.span(candidate), other.span(candidate));
        Self { lead: lead.sums, other: other.sums, a, b, gap: b.base.wrapping_sub(a.base).wrapping_add(least) }
    }

    /// One round: the next vector of the other word's sums, and its lanes that lie at an allowed distance from one of
    /// the lead's next `STEP`.
    #[inline(always)]
    fn compare<S: Simd, const STEP: usize>(&self, simd: S, slack: u32) -> (S::Vector, u32) {
        let others = simd.load(self.other, self.b.at);
        let (aligned, leads) = (others - simd.splat(self.gap), &self.lead[self.a.at..self.a.at + STEP]);
        let last = (self.a.end - self.a.at).wrapping_sub(1);
        let mut nearest = aligned - simd.splat(leads[0]);
        for step in 1..STEP {
            nearest = nearest.min(aligned - simd.splat(leads[step.min(last)]));
        }
        (others, nearest.at_most(simd.splat(slack)) & simd.first_lanes(self.b.end - self.b.at))
    }

    /// Moves on the word that lags. Returns whether another round is needed.
    #[inline(always)]
    fn advance<S: Simd, const STEP: usize>(&mut self) -> bool {
        let Self { lead, other, a, b, gap } = self;
        let (a_next, b_next) = (a.end.min(a.at + STEP), b.end.min(b.at + S::LANES));
        if (a_next == a.end) & (b_next == b.end) {
            return false;
        }
        let other_lags = (other[b_next - 1].wrapping_sub(*gap).wrapping_sub(lead[a_next - 1]) as i32) < 0;
        (a.at, b.at) = select_unpredictable(other_lags, (a.at, b_next), (a_next, b.at));
        (a.at < a.end) & (b.at < b.end)
    }
}

/// The candidates in which `other` follows `lead` somewhere at one of the `distances`.
#[inline(always)]
pub(super) fn any_pair<S: Simd>(simd: S, lead: Spans, other: Spans, distances: Distances) -> Mask {
    let (candidates, least, slack) = (lead.counts.len(), distances.least as u32, distances.slack);
    let mut found = Mask::from_fn(
        candidates,
        #[inline(always)]
        |candidate| Pair::new(&lead, &other, candidate, least).compare::<S, FIRST_STEP>(simd, slack).1 != 0,
    );
    let short = Mask::from_vectors(
        simd,
        candidates,
        #[inline(always)]
        |at| {
            simd.load(lead.counts.padded(), at).at_most(simd.splat(FIRST_STEP as u32))
                & simd.load(other.counts.padded(), at).at_most(simd.splat(S::LANES as u32))
        },
    );
    for candidate in Mask::first(candidates).without(short | found).places() {
        let mut pair = Pair::new(&lead, &other, candidate, least);
        let mut hits = pair.compare::<S, LATER_STEP>(simd, slack).1;
        while pair.advance::<S, LATER_STEP>() && hits == 0 {
            hits = pair.compare::<S, LATER_STEP>(simd, slack).1;
        }
        found.insert_lanes(candidate, (hits != 0).into());
    }
    found
}

/// The positions that two slots have in common, as the spans of the first.
#[derive(Default)]
pub(super) struct Common {
    pub(super) sums: Vec<u32>,
    pub(super) places: Batch,
    pub(super) counts: Batch,
}

/// Finds the positions that `other` has in common with `lead`. A candidate has at most as many as `most` says, and
/// `out` has room for those and one more sum.
#[inline(always)]
pub(super) fn common<S: Simd>(simd: S, lead: Spans, other: Spans, most: &Batch, out: &mut Common) {
    let (candidates, sums, mut used) = (lead.counts.len(), &mut out.sums[..], 0);
    let (places, counts) = (out.places.room_for(candidates), out.counts.room_for(candidates));
    for (candidate, &most) in most.iter().enumerate() {
        let (mut pair, mut count, mut found) = (Pair::new(&lead, &other, candidate, 0), 0, 0);
        sums[used] = pair.b.base.wrapping_add(lead.shift);
        loop {
            // A position that the lead has twice may be met in two rounds, and is taken in the first.
            let ((others, hits), vector) = (pair.compare::<S, FIRST_STEP>(simd, 0), pair.b.at);
            simd.store(sums, used + 1 + count, others.compress(hits & !found));
            // Only damage finds more.
            count = (count + (hits & !found).count_ones() as usize).min(most as usize);
            if !pair.advance::<S, FIRST_STEP>() {
                break;
            }
            found = select_unpredictable(pair.b.at == vector, found | hits, 0);
        }
        (places[candidate], counts[candidate]) = (used as u32, count as u32);
        used += count + 1;
    }
}

/// The candidates in which all the slots lie in one window. They are in the order of the query.
///
/// No window starts before `start`, which is 0 at first. Each round takes every slot's first occurrence from there on.
/// If those reach from 2 to 30 and a window may reach over 7, none starts before 23.
#[inline(always)]
pub(super) fn any_window<S: Simd>(simd: S, words: &[Spans], rule: Rule, stop: &Stop) -> Result<Mask> {
    let ((reach, ordered), mut stopped) = (rule.reach_and_order(), Ok(()));
    let mut spans = [Span::default(); MOST_SLOTS];
    let found = Mask::from_fn(
        words[0].counts.len(),
        #[inline(always)]
        |candidate| {
            spans.iter_mut().zip(words).for_each(|(span, word)| *span = word.span(candidate));
            let mut start = 0;
            loop {
                let (mut first, mut last, mut from) = (u32::MAX, 0, start);
                for (span, word) in spans.iter_mut().zip(words) {
                    let Some(position) = skip_to(simd, word.sums, span, from) else { return false };
                    (first, last) = (first.min(position), last.max(position));
                    from = if ordered { position.saturating_add(1) } else { start };
                }
                if last - first <= reach {
                    return true;
                }
                if let Err(cause) = stop.spend(4 * words.len()) {
                    stopped = Err(cause);
                }
                // Only damage puts positions out of order.
                if last - reach <= start || stopped.is_err() {
                    return false;
                }
                start = last - reach;
            }
        },
    );
    stopped.map(|()| found)
}

/// The first position of `span` at or after `target`.
#[inline(always)]
fn skip_to<S: Simd>(simd: S, sums: &[u32], span: &mut Span, target: u32) -> Option<u32> {
    loop {
        let positions = simd.load(sums, span.at) - simd.splat(span.base);
        let below = (!simd.splat(target).at_most(positions) & simd.first_lanes(span.end - span.at)).count_ones();
        span.at += below as usize;
        if (below as usize) < S::LANES {
            return (span.at < span.end).then(|| sums[span.at].wrapping_sub(span.base));
        }
    }
}
