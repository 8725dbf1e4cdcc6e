//! Patterns that score as one term, by the weighted sum of the counts of all their terms.
//!
//! Asking thousands of lists about each batch would take far longer than reading them through. So when the operator is
//! first asked something, it marks their documents, numbers those, and adds each posting to its document's sum.

use crate::error::Result;
use crate::memory::resize;
use crate::postings::List;
use crate::query::Query;
use crate::rank::Scorer;
use crate::search::operator::doc_bits::DocBits;
use crate::search::operator::scan::{RanksAndCounts, Scan, Search};
use crate::search::operator::threshold::Threshold;
use crate::search::operator::{Operator, Scored};
use crate::search::route::Route;
use crate::simd::{BATCH, Batch, Floats, Mask, dispatch};

pub(crate) struct RankedPatterns {
    /// Terms and patterns, each with its weight.
    parts: Vec<(Query, f32)>,
    cost: u64,
    scorer: Scorer,
    summed: Option<Summed>,
}

struct Summed {
    docs: DocBits,
    /// By the number of the document among `docs`.
    sums: Vec<f32>,
}

impl RankedPatterns {
    pub(crate) fn new(parts: &[(Query, f32)], cost: u64, scorer: Scorer) -> Self {
        Self { parts: parts.to_vec(), cost, scorer, summed: None }
    }

    fn summed(&mut self, search: &Search) -> Result<&Summed> {
        match &mut self.summed {
            Some(summed) => Ok(summed),
            none => Ok(none.insert(Summed::read(&self.parts, search)?)),
        }
    }

    /// `docs` all match.
    #[inline(never)]
    fn score_matches(&mut self, search: &Search, docs: &[u32], scores: &mut Floats) -> Result<()> {
        let (Summed { docs: all, sums }, mut counts) = (self.summed(search)?, Floats::default());
        dispatch!(search.isa, |_simd| {
            let rank_of = all.ranks();
            let sum_of = |&doc: &u32| sums.get(rank_of(doc)).map_or(0.0, |sum| sum.min(Scorer::MOST_FREQUENCY));
            counts.fill_from(docs.len(), docs.iter().map(sum_of));
        });
        self.scorer.score_frequencies(docs, &counts, scores)
    }
}

impl Summed {
    #[inline(never)]
    fn read(parts: &[(Query, f32)], search: &Search) -> Result<Self> {
        let (mut docs, mut sums, mut batch) = (DocBits::default(), Vec::new(), Box::<Batch>::default());
        docs.clear(search.range.clone())?;
        for (part, _) in parts {
            let lists = part.field().index(search.segment).lists();
            lists.for_each_documents(part.node().lists(search.segment), |_, list| {
                search.stop.spend(50 + list.len() as usize)?;
                docs.insert_list(search.isa, list, lists.data(), &mut batch)
            })?;
        }
        resize(&mut sums, docs.number(search.isa)?, 0.0)?;
        let mut summed = Self { docs, sums };
        // A document's counts are added in the order of parts and terms, which is the same in any segment.
        for (part, weight) in parts {
            let lists = part.field().index(search.segment).lists();
            for ordinal in part.node().lists(search.segment).flatten() {
                summed.add(search, &List::open(lists, ordinal)?, *weight)?;
            }
        }
        Ok(summed)
    }

    fn add(&mut self, search: &Search, list: &List, weight: f32) -> Result<()> {
        let RanksAndCounts { ranks: docs, counts } = &mut *search.postings();
        let mut range = search.range.clone();
        while !range.is_empty() {
            let first_rank = list.docs.fill(search.isa, list.data(), &mut range, BATCH, docs)?;
            search.stop.spend(200 + 4 * docs.len())?;
            if docs.is_empty() {
                continue;
            }
            Route::CountsSummed.note(docs.len());
            let room = counts.room_for(docs.len());
            list.read_counts(first_rank.into(), room, docs.len())?;
            dispatch!(search.isa, |_simd| {
                let (rank_of, sums) = (self.docs.ranks(), &mut self.sums[..]);
                for (&doc, &count) in docs.iter().zip(counts.iter()) {
                    // Only damage gives a document that was not marked.
                    if let Some(sum) = sums.get_mut(rank_of(doc)) {
                        *sum += count as f32 * weight;
                    }
                }
            });
        }
        Ok(())
    }
}

impl Operator for RankedPatterns {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn upper_bound(&self) -> f32 {
        self.scorer.ceiling()
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let cost = self.cost;
        self.summed(scan.search).map(|summed| summed.docs.propose(scan, cost, docs))
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        Ok(self.summed(search)?.docs.test(docs))
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        let matching = self.test(search, docs)?;
        let matches = &mut search.postings().ranks;
        matches.copy_from(docs);
        matches.retain(search.isa, &matching);
        self.score_matches(search, matches, scores).map(|()| matching)
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        self.propose(scan, &mut out.docs)?;
        self.score_matches(scan.search, &out.docs, &mut out.scores)?;
        out.retain_at_least(scan.search.isa, threshold.least);
        Ok(())
    }
}
