//! Comparing the positions of words, for a whole batch of candidates.
//!
//! Most documents have few occurrences of a word, so one round of vector comparisons, with no branch on the data,
//! settles most candidates.

use std::hint::select_unpredictable;

use super::shape::{MOST_WORDS, Rule};
use crate::simd::{Batch, Mask, Simd, Vector};

/// How many positions of the rarer word one round takes.
const LEAD_STEP: usize = 4;

/// The positions of one word in each candidate, as prefix sums.
#[derive(Clone, Copy)]
pub(super) struct Spans<'a> {
    /// For each candidate, the sum before its positions and then a sum for each.
    pub(super) sums: &'a [u32],
    pub(super) places: &'a [u32],
    pub(super) counts: &'a [u32],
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

impl Spans<'_> {
    pub(super) fn positions(&self, candidate: usize) -> impl Iterator<Item = u32> {
        let Span { at, end, base } = self.span(candidate);
        self.sums[at..end].iter().map(move |sum| sum.wrapping_sub(base))
    }

    #[inline(always)]
    fn span(&self, candidate: usize) -> Span {
        let at = self.places[candidate] as usize + 1;
        Span { at, end: at + self.counts[candidate] as usize, base: self.sums[at - 1].wrapping_sub(self.shift) }
    }
}

/// One round: the next few positions of the lead against the next vector of the other word's.
struct Round<S: Simd> {
    others: S::Vector,
    /// The lanes of `others` that lie at an allowed distance from some position of the lead.
    hits: u32,
    /// Whether both words are at their last positions.
    last: bool,
}

impl<S: Simd> Round<S> {
    /// `gap` is what the other word's sum exceeds the lead's by at the least distance allowed.
    #[inline(always)]
    fn compare(simd: S, (lead, a): (&[u32], Span), (other, b): (&[u32], Span), gap: u32, slack: u32) -> Self {
        let others = simd.load(other, b.at);
        let aligned = others - simd.splat(gap);
        let mut nearest = aligned - simd.splat(lead[a.end.min(a.at + 1) - 1]);
        for step in 2..=LEAD_STEP {
            nearest = nearest.min(aligned - simd.splat(lead[a.end.min(a.at + step) - 1]));
        }
        let hits = nearest.at_most(simd.splat(slack)) & simd.first_lanes(b.end - b.at);
        Self { others, hits, last: (a.end - a.at <= LEAD_STEP) & (b.end - b.at <= S::LANES) }
    }

    /// Moves on the word that lags. Returns whether both have positions left.
    #[inline(always)]
    fn advance((lead, a): (&[u32], &mut Span), (other, b): (&[u32], &mut Span), gap: u32) -> bool {
        let (a_next, b_next) = (a.end.min(a.at + LEAD_STEP), b.end.min(b.at + S::LANES));
        let other_lags = (other[b_next - 1].wrapping_sub(gap).wrapping_sub(lead[a_next - 1]) as i32) < 0;
        (a.at, b.at) = select_unpredictable(other_lags, (a.at, b_next), (a_next, b.at));
        (a.at < a.end) & (b.at < b.end)
    }
}

/// The candidates in which `other` follows `lead` somewhere by `least`, a wrapped number, plus at most `slack`.
#[inline(always)]
pub(super) fn any_pair<S: Simd>(simd: S, lead: Spans, other: Spans, (least, slack): (u32, u32)) -> Mask {
    Mask::from_fn(
        lead.counts.len(),
        #[inline(always)]
        |candidate| {
            let (mut a, mut b) = (lead.span(candidate), other.span(candidate));
            let gap = b.base.wrapping_sub(a.base).wrapping_add(least);
            loop {
                let round = Round::compare(simd, (lead.sums, a), (other.sums, b), gap, slack);
                if (round.hits | u32::from(round.last)) != 0
                    || !Round::<S>::advance((lead.sums, &mut a), (other.sums, &mut b), gap)
                {
                    return round.hits != 0;
                }
            }
        },
    )
}

/// Finds the positions that `other` has in common with `lead`, and writes them as spans with the shift of `lead`.
/// `sums` has room for the sums of `other` and one more for each candidate.
#[inline(always)]
pub(super) fn common<S: Simd>(
    simd: S,
    lead: Spans,
    other: Spans,
    sums: &mut [u32],
    places: &mut Batch,
    counts: &mut Batch,
) {
    let candidates = lead.counts.len();
    let (places, counts, mut used) = (places.room_for(candidates), counts.room_for(candidates), 0);
    for candidate in 0..candidates {
        let (mut a, mut b) = (lead.span(candidate), other.span(candidate));
        let (gap, most, mut count) = (b.base.wrapping_sub(a.base), b.end - b.at, 0);
        sums[used] = b.base.wrapping_add(lead.shift);
        loop {
            let round = Round::compare(simd, (lead.sums, a), (other.sums, b), gap, 0);
            simd.store(sums, used + 1 + count, round.others.compress(round.hits));
            // Repeated positions can be found twice, and must not overflow.
            count = most.min(count + round.hits.count_ones() as usize);
            if round.last || !Round::<S>::advance((lead.sums, &mut a), (other.sums, &mut b), gap) {
                break;
            }
        }
        (places[candidate], counts[candidate]) = (used as u32, count as u32);
        used += count + 1;
    }
}

/// The candidates in which all the words lie in one window. They are in the order of the query.
#[inline(always)]
pub(super) fn any_window<S: Simd>(simd: S, words: &[Spans], rule: Rule) -> Mask {
    let (reach, ordered) = match rule {
        Rule::Exact => (0, false),
        Rule::Near { reach } => (reach, false),
        Rule::Ordered { reach } => (reach, true),
    };
    let mut spans = [Span::default(); MOST_WORDS];
    Mask::from_fn(
        words[0].counts.len(),
        #[inline(always)]
        |candidate| {
            spans.iter_mut().zip(words).for_each(|(span, word)| *span = word.span(candidate));
            // No window starts before `start`. Each round takes the first occurrences from there on.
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
                if last - reach <= start {
                    return false; // Only damage puts positions out of order.
                }
                start = last - reach;
            }
        },
    )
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
