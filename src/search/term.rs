//! The operator of one list.

use super::bitmaps;
use super::operator::{Operator, Scored, count_by_filling};
use super::scan::Scan;
use crate::error::Result;
use crate::postings::List;
use crate::rank::Scorer;
use crate::sequence::{Runs, Set, Sums};
use crate::simd::{Batch, Mask};

/// How many blocks of score bounds make about one batch.
const BLOCKS_PER_BATCH: usize = 4;

/// A list, and the batch reads that terms and phrases make of it.
pub(super) struct TermReader {
    pub(super) list: List,
    counts: Option<Sums>,
}

impl TermReader {
    pub(super) fn new(list: List) -> Self {
        Self { list, counts: None }
    }

    pub(super) fn bitmap(&self) -> Option<&[u8]> {
        match &self.list.docs {
            Set::Dense(bitmap) => Some(bitmap.words(self.list.data())),
            Set::Sparse { .. } => None,
        }
    }

    pub(super) fn max_score(&self, scorer: &Scorer) -> f32 {
        scorer.bound(self.list.bounds.whole(self.list.data())).max(0.0)
    }

    /// Decodes the next documents of the scan, unfiltered, and returns the index of the first in the list.
    pub(super) fn fill(&self, scan: &mut Scan, docs: &mut Batch) -> Result<u32> {
        self.list.docs.fill(self.list.isa(), self.list.data(), &mut scan.range, scan.limit, docs)
    }

    /// As [`TermReader::fill`], with counts. It passes over blocks in which nothing can score `floor`.
    pub(super) fn fill_promising(
        &mut self,
        scan: &mut Scan,
        scorer: &Scorer,
        floor: f32,
        docs: &mut Batch,
        counts: &mut Batch,
    ) -> Result<u32> {
        let mut promising = scan.clone();
        if floor > 0.0 {
            let (bounds, data, mut taken) = (self.list.bounds, self.list.data(), 0);
            promising.range.end = promising.range.start;
            while promising.range.end < scan.range.end && taken < BLOCKS_PER_BATCH {
                let (record, next) = bounds.block(data, promising.range.end);
                let next = next.min(scan.range.end);
                match (scorer.bound(record) >= floor, taken) {
                    (true, _) => (promising.range.end, taken) = (next, taken + 1),
                    (false, 0) => promising.range = next..next,
                    (false, _) => break,
                }
            }
        }
        let first = self.fill(&mut promising, docs)?;
        scan.range.start = promising.range.start;
        counts.room_for(docs.len());
        if !docs.is_empty() && scorer.uses_counts() {
            self.counts()?.read_numbers(self.list.isa(), self.list.data(), first.into(), counts)?;
        }
        Ok(first)
    }

    /// Replaces indices in the list with the number of positions before each, modulo 2^32, and fills `counts`.
    pub(super) fn look_up_counts(&mut self, ranks: &mut Batch, counts: &mut Batch, runs: &mut Runs) -> Result<()> {
        self.counts()?.look_up(self.list.isa(), self.list.data(), ranks, counts, runs)
    }

    fn counts(&mut self) -> Result<Sums> {
        match self.counts {
            Some(counts) => Ok(counts),
            None => Ok(*self.counts.insert(self.list.counts()?)),
        }
    }
}

pub(super) struct Term {
    reader: TermReader,
    scorer: Scorer,
    max_score: f32,
    /// Kept from batch to batch for its capacity.
    sums: Vec<u32>,
}

impl Term {
    pub(super) fn new(list: List, scorer: Scorer) -> Self {
        let reader = TermReader::new(list);
        let max_score = if scorer.uses_counts() { reader.max_score(&scorer) } else { scorer.weight() };
        Self { reader, scorer, max_score, sums: Vec::new() }
    }
}

impl Operator for Term {
    fn cost(&self) -> u64 {
        self.reader.list.frequency().into()
    }

    fn max_score(&self) -> f32 {
        self.max_score
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.reader.fill(scan, docs)?;
        scan.apply_filter(docs);
        Ok(())
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        let list = &self.reader.list;
        list.docs.probe(list.isa(), list.data(), docs)
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        let (list, isa) = (&self.reader.list, self.reader.list.isa());
        let mut ranks = Batch::default();
        let found = list.docs.probe_ranks(isa, list.data(), docs, &mut ranks)?;
        scores.truncate(0);
        if !ranks.is_empty() {
            let mut counts = Batch::default();
            if self.scorer.uses_counts() {
                let mut runs = Runs { sums: std::mem::take(&mut self.sums), ..Runs::default() };
                self.reader.look_up_counts(&mut ranks, &mut counts, &mut runs)?;
                self.sums = runs.sums;
            }
            let matches = &mut ranks;
            matches.copy_from(docs);
            matches.retain(isa, &found);
            self.scorer.score_counts(matches, &counts, scores);
        }
        Ok(found)
    }

    fn fill_scored(&mut self, scan: &mut Scan, floor: f32, out: &mut Scored) -> Result<()> {
        let mut counts = Batch::default();
        self.reader.fill_promising(scan, &self.scorer, floor, &mut out.docs, &mut counts)?;
        if let Some(kept) = scan.apply_filter(&mut out.docs) {
            counts.retain(scan.isa, &kept);
        }
        self.scorer.score_counts(&out.docs, &counts, &mut out.scores);
        out.keep_reaching(scan.isa, floor);
        Ok(())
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
