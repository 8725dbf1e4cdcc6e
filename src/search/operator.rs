//! What every node of a running query can do.

use std::ops::Range;

use super::scan::Scan;
use super::threshold::Threshold;
use crate::error::Result;
use crate::rank::TopHits;
use crate::sequence::set_bits;
use crate::simd::{Batch, Isa, Mask};

/// Documents, and the bits of their scores.
#[derive(Default)]
pub(super) struct Scored {
    pub(super) docs: Batch,
    pub(super) scores: Batch,
}

impl Scored {
    pub(super) fn clear(&mut self) {
        self.docs.truncate(0);
        self.scores.truncate(0);
    }

    pub(super) fn retain(&mut self, isa: Isa, kept: &Mask) {
        Batch::retain_all(isa, kept, &mut [&mut self.docs, &mut self.scores]);
    }
}

pub(super) type BoxedOperator = Box<dyn Operator>;

/// An operator either *proposes* its next matches, or *tests* candidates that another proposed.
///
/// One that proposes applies the scan's filter, so one that tests need not. Candidates rise and lie in the index.
/// Operators with children keep their scratch space on the heap, because queries nest and host stacks may be small.
pub(super) trait Operator: Send {
    /// No fewer than the matches; 0 only if there are none.
    fn cost(&self) -> u64;

    /// What no score exceeds.
    fn upper_bound(&self) -> f32;

    /// What no score in `range` exceeds; minus infinity if nothing there matches.
    fn upper_bound_in(&self, _range: &Range<u32>) -> f32 {
        self.upper_bound()
    }

    /// Replaces `docs` with the next matches, perhaps none, and moves the scan past them. The scan must have documents
    /// left, and always moves.
    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()>;

    /// Which of `docs` match.
    fn test(&mut self, docs: &Batch) -> Result<Mask>;

    /// Which of `docs` match; `scores` becomes the scores of just those.
    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask>;

    /// As [`Operator::score`], for the documents of the last [`Operator::fill`] that are in `kept`.
    fn score_filled(&mut self, _kept: &Mask, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        self.score(docs, scores)
    }

    /// As [`Operator::fill`], with scores. It may leave out matches that score below `threshold`.
    fn fill_scored(&mut self, scan: &mut Scan, _floor: Threshold, out: &mut Scored) -> Result<()> {
        self.fill(scan, &mut out.docs)?;
        let matching = self.score(&out.docs, &mut out.scores)?;
        out.docs.retain(scan.isa, &matching);
        Ok(())
    }

    /// Whether its next match is found as quickly however far it is.
    fn is_list(&self) -> bool {
        false
    }

    /// The matches, one bit a document, if they are stored that way.
    fn bitmap(&self) -> Option<&[u8]> {
        None
    }

    /// Sets a bit for each match of the scan; bit 0 of `words` is its first document. It may ignore the filter.
    fn mark(&mut self, scan: &mut Scan, words: &mut [u64], scratch: &mut Batch) -> Result<()> {
        let offset = (scan.range.start as usize).wrapping_neg();
        while scan.proceed()? {
            self.fill(scan, scratch)?;
            set_bits(scratch, offset, words);
        }
        Ok(())
    }

    /// Counts the matches of the scan.
    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        count_by_filling(self, scan, scratch)
    }

    /// Offers `hits` every match of the scan that could enter them.
    fn top(&mut self, scan: &mut Scan, hits: &mut TopHits, scratch: &mut Scored) -> Result<()> {
        top_in_order(self, scan, hits, scratch)
    }
}

pub(super) fn count_by_filling<O: Operator + ?Sized>(
    operator: &mut O,
    scan: &mut Scan,
    docs: &mut Batch,
) -> Result<u64> {
    let mut count = 0;
    while scan.proceed()? {
        operator.fill(scan, docs)?;
        count += docs.len() as u64;
    }
    Ok(count)
}

pub(super) fn top_in_order<O: Operator + ?Sized>(
    operator: &mut O,
    scan: &mut Scan,
    hits: &mut TopHits,
    scored: &mut Scored,
) -> Result<()> {
    while scan.proceed()? && operator.upper_bound() >= hits.threshold(scan.range.start) {
        scan.limit = hits.batch_limit();
        operator.fill_scored(scan, Threshold::alone(hits.threshold(scan.range.start)), scored)?;
        hits.offer(&scored.docs, &scored.scores)?;
    }
    Ok(())
}

/// Keeps those of `docs` that `operator` matches, or with `wanted` false, those that it does not. Returns which.
pub(super) fn retain_where(isa: Isa, operator: &mut dyn Operator, wanted: bool, docs: &mut Batch) -> Result<Mask> {
    if docs.is_empty() {
        return Ok(Mask::default());
    }
    let matching = operator.test(docs)?;
    let kept = if wanted { matching } else { Mask::first(docs.len()).without(matching) };
    docs.retain(isa, &kept);
    Ok(kept)
}

/// Scratch space, made at its first use and outside the frames that recurse.
#[inline]
pub(super) fn scratch<T: Default>(slot: &mut Option<Box<T>>) -> &mut T {
    #[inline(never)]
    fn make<T: Default>() -> Box<T> {
        Box::default()
    }
    slot.get_or_insert_with(make)
}
