//! The best `k` hits seen so far.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::{Error, Result};
use crate::simd::{BATCH, Floats, Isa};

/// A matching document and its score.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Hit {
    /// The document.
    pub doc: u32,
    /// Its score, which is never negative.
    pub score: f32,
}

impl Hit {
    /// A number that is greater for a better hit. Ties go to the lower document.
    pub(crate) fn key(doc: u32, score_bits: u32) -> u64 {
        u64::from(score_bits) << 32 | u64::from(!doc)
    }

    pub(crate) fn from_key(key: u64) -> Self {
        Self { doc: !(key as u32), score: f32::from_bits((key >> 32) as u32) }
    }
}

/// Hits may come in any order, each document once.
pub(crate) struct TopHits {
    k: usize,
    /// Only hits with a lower key may enter.
    after: u64,
    /// The number of the first document of the segment that is being searched.
    base: u32,
    batches: u32,
    worst_first: BinaryHeap<Reverse<u64>>,
}

impl TopHits {
    /// For the best of the hits that rank below `after`.
    pub(crate) fn new(k: usize, after: Option<Hit>) -> Result<Self> {
        let after = match after {
            None => u64::MAX,
            Some(Hit { doc, score }) if score >= 0.0 => Hit::key(doc, score.abs().to_bits()),
            Some(Hit { score, .. }) => return Err(Error::invalid(format!("no hit to go on from can score {score}"))),
        };
        Ok(Self { k, after, base: 0, batches: 0, worst_first: BinaryHeap::new() })
    }

    /// From now on, documents are those of the segment that starts at `base`. The threshold carries over.
    pub(crate) fn enter_segment(&mut self, base: u32) {
        self.base = base;
    }

    pub(crate) fn k(&self) -> usize {
        self.k
    }

    /// The least score with which a document from `first_doc` on could enter.
    pub(crate) fn threshold(&self, first_doc: u32) -> f32 {
        match self.worst_first.peek().map(|&Reverse(key)| Hit::from_key(key)) {
            _ if self.worst_first.len() < self.k => 0.0,
            Some(worst) if self.base.saturating_add(first_doc) < worst.doc => worst.score,
            Some(worst) => worst.score.next_up(),
            None => f32::INFINITY,
        }
    }

    /// How many candidates to examine next. The first batch is short, since it has no threshold to prune by.
    pub(crate) fn batch_limit(&self) -> usize {
        if self.batches == 0 { BATCH / 4 } else { BATCH }
    }

    pub(crate) fn offer(&mut self, isa: Isa, docs: &[u32], scores: &Floats) -> Result<()> {
        self.batches = self.batches.saturating_add(1);
        let (base, after, contenders) = (self.base, self.after, scores.at_least(isa, self.threshold(0)));
        let mut keys = contenders.places().map(|at| Hit::key(base.wrapping_add(docs[at]), scores.0[at]));
        let free = (self.k - self.worst_first.len()).min(docs.len());
        self.worst_first.try_reserve(free)?;
        self.worst_first.extend(keys.by_ref().filter(|&key| key < after).take(free).map(Reverse));
        let mut least = self.worst_first.peek().map_or(u64::MAX, |worst| worst.0);
        for key in keys {
            if key > least && key < after {
                if let Some(mut worst) = self.worst_first.peek_mut() {
                    *worst = Reverse(key);
                }
                least = self.worst_first.peek().map_or(u64::MAX, |worst| worst.0);
            }
        }
        Ok(())
    }

    /// The hits, best first.
    pub(crate) fn into_hits(self) -> Result<Vec<Hit>> {
        let mut hits = Vec::new();
        hits.try_reserve_exact(self.worst_first.len())?;
        let mut keys = self.worst_first.into_vec();
        keys.sort_unstable();
        hits.extend(keys.into_iter().map(|Reverse(key)| Hit::from_key(key)));
        Ok(hits)
    }
}
