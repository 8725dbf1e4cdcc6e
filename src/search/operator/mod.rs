//! What every node of a running query can do.

pub(crate) mod bitmaps;
pub(crate) mod doc_bits;
pub(crate) mod scan;
pub(crate) mod threshold;
pub(crate) mod turn;

use std::ops::Range;

use crate::error::Result;
use crate::postings::List;
use crate::simd::{Batch, Floats, Isa, Mask};
use crate::sorting::sort_by_pair;
use doc_bits::DocBits;
use scan::{Scan, Search};
use threshold::{Threshold, sum_upwards};
use turn::{Aim, Left, Turn};

/// Counting a shorter stretch of documents would take no less time.
const LEAST_COUNTED_SPAN: usize = 4096;

/// Documents, each with its score.
#[derive(Default)]
pub(crate) struct Scored {
    pub(crate) docs: Batch,
    pub(crate) scores: Floats,
}

impl Scored {
    pub(crate) fn clear(&mut self) {
        self.docs.truncate(0);
        self.scores.clear();
    }

    pub(crate) fn retain_at_least(&mut self, isa: Isa, least: f32) {
        if least > 0.0 {
            Batch::retain_at_least(isa, least.to_bits(), [&mut self.scores.0, &mut self.docs]);
        }
    }
}

pub(crate) type BoxedOperator = Box<dyn Operator>;

/// An operator either *proposes* its next matches, or *tests* candidates that another proposed.
///
/// The scoring methods that are given here suit an operator whose every match scores its upper bound.
///
/// One that proposes applies the host's filter, so one that tests need not. A batch of candidates is not empty, lies in
/// the index and, unless that is damaged, rises. Operators with children keep their scratch space on the heap, because
/// queries nest and host stacks may be small.
pub(crate) trait Operator: Send {
    /// No fewer than the matches; 0 only if there are none.
    fn cost(&self) -> u64;

    /// What no score exceeds.
    fn upper_bound(&self) -> f32;

    /// What no score in `range` exceeds. It may be minus infinity if nothing there matches.
    fn upper_bound_in(&self, _range: &Range<u32>) -> f32 {
        self.upper_bound()
    }

    /// A document before which nothing from `doc` on matches. For a [list](Operator::list), that is its next match.
    fn next_candidate(&mut self, _search: &Search, doc: u32) -> u32 {
        doc
    }

    /// The matches, if they are stored as they are.
    fn list(&self) -> Option<&List> {
        None
    }

    /// Whether deciding a match takes positions, which cost ten times what documents do.
    fn reads_positions(&self) -> bool {
        false
    }

    /// Replaces `docs` with the next matches, perhaps none, and moves the scan past them. The scan must have documents
    /// left, and always moves.
    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()>;

    /// Which of `docs` match.
    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask>;

    /// Which of `docs` match; `scores` becomes the scores of just those.
    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        self.test(search, docs).inspect(|matching| scores.fill_with_copies(self.upper_bound(), matching.len()))
    }

    /// As [`Operator::score`], for the documents of the last [`Operator::propose`] that are in `kept`.
    fn score_proposed(&mut self, search: &Search, _kept: &Mask, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        self.score(search, docs, scores)
    }

    /// As [`Operator::propose`], with scores. It may leave out matches that score below the threshold.
    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        out.clear();
        if self.upper_bound() < threshold.least {
            scan.finish();
            return Ok(());
        }
        self.propose(scan, &mut out.docs)?;
        out.scores.fill_with_copies(self.upper_bound(), out.docs.len());
        Ok(())
    }

    /// Inserts in `bits` its matches in their window. It may ignore the filter.
    fn mark(&mut self, search: &Search, bits: &mut DocBits, scratch: &mut Batch) -> Result<()> {
        mark_proposed(self, search, bits, scratch)
    }

    /// Counts the matches of the scan.
    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        count_proposed(self, scan, scratch)
    }

    /// Chooses what it would propose in the next [turn], should that be its own.
    fn choose_turn(&mut self, _search: &Search, aim: Aim) -> Result<Turn> {
        Ok(Turn::last(self, aim))
    }

    /// As [`Operator::propose_scored`], for the matches of the chosen turn.
    fn propose_turn(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        self.propose_scored(scan, threshold, out)
    }

    /// Lowers its bounds to what the turn has left. If that is nothing, it is asked no more.
    fn end_turn(&mut self) -> Left {
        Left::Nothing
    }
}

impl dyn Operator + '_ {
    /// As [`Operator::count`], but it may stop once it has `enough`.
    pub(crate) fn count_up_to(&mut self, enough: u64, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        if enough >= self.cost().min(scan.range.len() as u64) {
            return self.count(scan, scratch);
        }
        // The cost may be far above the matches, so each stretch is twice as long as the last.
        let (search, mut count) = (scan.search, 0);
        let mut span = search.span_holding(enough as usize, self.cost()).max(LEAST_COUNTED_SPAN);
        while count < enough && scan.proceed()? {
            let stretch = scan.window(span);
            (scan.range.start, span) = (stretch.end, span.saturating_mul(2));
            count += self.count(&mut search.scan(stretch), scratch)?;
        }
        Ok(count)
    }

    /// The matches, one bit a document, if they are stored that way.
    pub(crate) fn bitmap(&self) -> Option<&[u8]> {
        self.list()?.bitmap()
    }

    /// Keeps those of `docs` that match, or with `wanted` false, those that do not. Returns which.
    pub(crate) fn retain_where(&mut self, wanted: bool, search: &Search, docs: &mut Batch) -> Result<Mask> {
        if docs.is_empty() {
            return Ok(Mask::default());
        }
        let matching = self.test(search, docs)?;
        debug_assert!(matching.without(Mask::first(docs.len())).is_empty());
        let kept = if wanted { matching } else { Mask::first(docs.len()).without(matching) };
        docs.retain(search.isa, &kept);
        Ok(kept)
    }
}

pub(crate) fn mark_proposed<O: Operator + ?Sized>(
    operator: &mut O,
    search: &Search,
    bits: &mut DocBits,
    docs: &mut Batch,
) -> Result<()> {
    let mut scan = search.scan(bits.window());
    while scan.proceed()? {
        operator.propose(&mut scan, docs)?;
        bits.insert_all(search.isa, docs);
    }
    Ok(())
}

pub(crate) fn count_proposed<O: Operator + ?Sized>(operator: &mut O, scan: &mut Scan, docs: &mut Batch) -> Result<u64> {
    let mut count = 0;
    while scan.proceed()? {
        let start = scan.range.start;
        operator.propose(scan, docs)?;
        debug_assert!(scan.range.start > start && docs.len() <= scan.limit);
        count += docs.len() as u64;
    }
    Ok(count)
}

/// [`Operator::propose_scored`] or [`Operator::propose_turn`].
pub(crate) type Propose = fn(&mut (dyn Operator + 'static), &mut Scan, Threshold, &mut Scored) -> Result<()>;

/// Lends `clauses` to `work`, with the one at `lead` moved to the front.
#[inline]
pub(crate) fn with_first<T>(
    clauses: &mut [BoxedOperator],
    lead: usize,
    work: impl FnOnce(&mut [BoxedOperator]) -> T,
) -> T {
    (0..lead).rev().for_each(|place| clauses.swap(place, place + 1));
    let result = work(clauses);
    (0..lead).for_each(|place| clauses.swap(place, place + 1));
    result
}

/// A stable sort by rising key.
#[inline(never)]
pub(crate) fn sort_clauses(clauses: &mut [BoxedOperator], key: fn(&BoxedOperator) -> (u64, u64)) {
    sort_by_pair(clauses, key);
}

pub(crate) fn total_cost(clauses: &[BoxedOperator]) -> u64 {
    clauses.iter().map(|clause| clause.cost()).sum()
}

pub(crate) fn total_bound(clauses: &[BoxedOperator]) -> f64 {
    sum_upwards(clauses.iter().map(|clause| clause.upper_bound()))
}

/// Past this many clauses, asking each for its bound in a range costs more than the block that it might save.
pub(crate) const MOST_BOUNDS_ASKED: usize = 8;
