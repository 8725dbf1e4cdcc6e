//! The operator of one list.

use std::ops::Range;

use super::bitmaps;
use super::operator::{Operator, Scored, count_by_filling};
use super::scan::Scan;
use super::threshold::Threshold;
use crate::error::Result;
use crate::postings::List;
use crate::rank::Scorer;
use crate::sequence::Set;
use crate::simd::{Batch, Mask};

/// How many blocks of score bounds make about one batch.
const BLOCKS_PER_BATCH: usize = 4;

/// The best of more blocks than this is seldom far below the bound of the whole list.
const MOST_BLOCKS_ASKED: usize = 16;

/// A list, and the batch reads that terms and phrases make of it.
pub(super) struct TermReader {
    pub(super) list: List,
}

impl TermReader {
    pub(super) fn new(list: List) -> Self {
        Self { list }
    }

    pub(super) fn bitmap(&self) -> Option<&[u8]> {
        match &self.list.docs {
            Set::Dense(bitmap) => Some(bitmap.words(self.list.data())),
            Set::Sparse { .. } => None,
        }
    }

    pub(super) fn upper_bound(&self, scorer: &Scorer) -> f32 {
        scorer.bound([self.list.bounds.whole(self.list.data())]).max(0.0)
    }

    /// Decodes the next documents of the scan, unfiltered, and returns the index of the first in the list.
    pub(super) fn fill(&self, scan: &mut Scan, docs: &mut Batch) -> Result<u32> {
        self.list.docs.fill(self.list.isa(), self.list.data(), &mut scan.range, scan.limit, docs)
    }

    /// Proposes the next documents of the scan that score `threshold` by their counts, with those scores, and with their
    /// indices in the list if there is a batch for them.
    pub(super) fn fill_scored(
        &mut self,
        scan: &mut Scan,
        scorer: &Scorer,
        threshold: Threshold,
        out: &mut Scored,
        mut ranks: Option<&mut Batch>,
    ) -> Result<()> {
        let (mut range, least_score, least_count) = self.promising(scan, scorer, threshold);
        let first = self.list.docs.fill(scan.isa, self.list.data(), &mut range, scan.limit, &mut out.docs)?;
        scan.range.start = range.start;
        let (len, counts) = (out.docs.len(), out.scores.room_for(out.docs.len()));
        if len > 0 && scorer.uses_counts() {
            self.list.counts()?.read_numbers(scan.isa, self.list.data(), first.into(), counts, len)?;
        }
        ranks.iter_mut().for_each(|ranks| ranks.count_from(first, len));
        let mut retain = |out: &mut Scored, kept: Mask| {
            out.retain(scan.isa, &kept);
            ranks.iter_mut().for_each(|ranks| ranks.retain(scan.isa, &kept));
        };
        // Counts and bits are at hand, and most postings fail here; lengths are a cache miss away.
        if least_count > 1 {
            retain(out, out.scores.at_least(scan.isa, least_count));
        }
        for bitmap in threshold.required_bitmaps() {
            retain(out, bitmaps::test(scan.isa, bitmap, &out.docs));
        }
        if let Some(allowed) = scan.allowed(&out.docs) {
            retain(out, allowed);
        }
        scorer.score_counts(&out.docs, &mut out.scores);
        if least_score > 0.0 {
            retain(out, out.scores.at_least(scan.isa, least_score.to_bits()));
        }
        Ok(())
    }

    /// The next stretch of the scan whose blocks may reach `threshold`, with the score and the count which that takes.
    fn promising(&self, scan: &Scan, scorer: &Scorer, threshold: Threshold) -> (Range<u32>, f32, u32) {
        if threshold.least <= 0.0 {
            return (scan.range.clone(), 0.0, 0);
        }
        let mut range = scan.range.start..scan.range.start;
        let (mut least_score, mut least_count, mut taken) = (f32::INFINITY, u32::MAX, 0);
        while range.end < scan.range.end && taken < BLOCKS_PER_BATCH {
            let (record, next) = self.list.bounds.block(self.list.data(), range.end);
            let (block, bound) = (range.end..next.min(scan.range.end), scorer.bound([record]));
            let needed = if bound < threshold.least { threshold.least } else { threshold.within(&block) };
            if bound >= needed {
                (least_score, least_count) =
                    (least_score.min(needed), least_count.min(scorer.least_count(record, needed)));
                (range.end, taken) = (block.end, taken + 1);
            } else if taken == 0 {
                range = block.end..block.end;
            } else {
                break;
            }
        }
        (range, least_score, least_count)
    }

    /// Replaces indices in the list with the number of positions before each, modulo 2^32, and fills `counts`.
    pub(super) fn look_up_counts(&mut self, ranks: &mut Batch, counts: &mut Batch) -> Result<()> {
        self.list.counts()?.look_up(self.list.isa(), self.list.data(), ranks, counts)
    }
}

pub(super) struct Term {
    reader: TermReader,
    scorer: Scorer,
    upper_bound: f32,
    /// The indices in the list of the last batch that it proposed, unless a filter thinned that.
    filled: Option<Range<u32>>,
}

impl Term {
    pub(super) fn new(list: List, scorer: Scorer) -> Self {
        let reader = TermReader::new(list);
        let upper_bound = if scorer.uses_counts() { reader.upper_bound(&scorer) } else { scorer.weight() };
        Self { reader, scorer, upper_bound, filled: None }
    }
}

impl Operator for Term {
    fn cost(&self) -> u64 {
        self.reader.list.frequency().into()
    }

    fn upper_bound(&self) -> f32 {
        self.upper_bound
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f32 {
        let list = &self.reader.list;
        let blocks = list.bounds.blocks(list.data(), range, MOST_BLOCKS_ASKED);
        blocks.map_or(self.upper_bound, |records| self.scorer.bound(records))
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let first = self.reader.fill(scan, docs)?;
        self.filled = scan.apply_filter(docs).is_none().then(|| first..first + docs.len() as u32);
        Ok(())
    }

    fn score_filled(&mut self, kept: &Mask, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        let Some(filled) = self.filled.clone() else { return self.score(docs, scores) };
        scores.room_for(docs.len());
        if self.scorer.uses_counts() {
            let mut ranks = Batch::default();
            ranks.count_from(filled.start, filled.len());
            ranks.retain(self.reader.list.isa(), kept);
            self.reader.look_up_counts(&mut ranks, scores)?;
        }
        self.scorer.score_counts(docs, scores);
        Ok(Mask::first(docs.len()))
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        let list = &self.reader.list;
        list.docs.probe(list.isa(), list.data(), docs)
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        let (list, isa) = (&self.reader.list, self.reader.list.isa());
        let mut ranks = Batch::default();
        let found = list.docs.probe_ranks(isa, list.data(), docs, &mut ranks)?;
        scores.room_for(ranks.len());
        if !ranks.is_empty() {
            if self.scorer.uses_counts() {
                self.reader.look_up_counts(&mut ranks, scores)?;
            }
            let matches = &mut ranks;
            matches.copy_from(docs);
            matches.retain(isa, &found);
            self.scorer.score_counts(matches, scores);
        }
        Ok(found)
    }

    fn fill_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        self.reader.fill_scored(scan, &self.scorer, threshold, out, None)
    }

    fn is_list(&self) -> bool {
        true
    }

    fn bitmap(&self) -> Option<&[u8]> {
        self.reader.bitmap()
    }

    fn mark(&mut self, scan: &mut Scan, words: &mut [u64], _scratch: &mut Batch) -> Result<()> {
        let list = &self.reader.list;
        list.docs.mark(list.isa(), list.data(), scan.range.clone(), words, 0)
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        let list = &self.reader.list;
        match (scan.filter, self.bitmap()) {
            (None, _) => scan.check_cancel().map(|()| list.docs.count(list.isa(), list.data(), &scan.range)),
            (Some(_), Some(bitmap)) => bitmaps::count(scan, &[bitmap], bitmaps::Combine::All),
            (Some(_), None) => count_by_filling(self, scan, scratch),
        }
    }
}
