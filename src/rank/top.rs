//! The best `k` hits seen so far.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::best::{Best, FEW};
use crate::error::{Error, Result};
use crate::simd::{BATCH, Floats, Isa, dispatch};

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

/// Hits may come in any order. A document may come again in a later turn, with the same score or a lower one.
pub(crate) struct TopHits {
    k: usize,
    /// Only hits with a lower key may enter.
    after: u64,
    /// The number of the first document of the segment that is being searched.
    base: u32,
    batches: u32,
    best: Best,
    known: Known,
}

/// The documents that would have entered in an earlier turn, or did. Any other would fail again.
#[derive(Default)]
struct Known {
    /// A word of bits for each 64 documents, which keeps the many hits before a late page small.
    words: HashMap<u32, u64, FixedState>,
    /// Of the current segment.
    is_first_turn: bool,
    is_last_turn: bool,
}

impl Known {
    /// Whether `doc` is new.
    #[inline]
    fn note(&mut self, doc: u32) -> bool {
        let (number, bit) = (doc / u64::BITS, 1 << (doc % u64::BITS));
        if self.is_last_turn {
            return self.is_first_turn || self.words.get(&number).is_none_or(|word| word & bit == 0);
        }
        let word = self.words.entry(number).or_default();
        std::mem::replace(word, *word | bit) & bit == 0
    }
}

impl TopHits {
    /// For the best of the hits that rank below `after`.
    pub(crate) fn new(k: usize, after: Option<Hit>) -> Result<Self> {
        let after = match after {
            None => u64::MAX,
            Some(Hit { doc, score }) if score >= 0.0 => Hit::key(doc, score.abs().to_bits()),
            Some(Hit { score, .. }) => return Err(Error::invalid(format!("no hit to go on from can score {score}"))),
        };
        Ok(Self { k, after, base: 0, batches: 0, best: Best::new(k), known: Known::default() })
    }

    /// From now on, documents are those of the segment that starts at `base`. The threshold carries over.
    pub(crate) fn enter_segment(&mut self, base: u32) {
        self.base = base;
    }

    /// Among the turns of that segment.
    pub(crate) fn begin_turn(&mut self, is_first: bool, is_last: bool) {
        (self.known.is_first_turn, self.known.is_last_turn) = (is_first, is_last);
    }

    /// How many more it takes to have a threshold.
    pub(crate) fn lacking(&self) -> usize {
        self.k - self.best.len()
    }

    /// The least score with which a document from `first_doc` on could enter.
    pub(crate) fn threshold(&self, first_doc: u32) -> f32 {
        match self.best.least().map(Hit::from_key) {
            _ if self.lacking() > 0 => 0.0,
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
        let (base, after) = (self.base, self.after);
        let mut contenders = scores.at_least(isa, self.threshold(0));
        if self.k <= FEW && after == u64::MAX && contenders.len() > FEW {
            contenders = contenders & scores.at_least(isa, reached_by(isa, self.k, scores));
        }
        if contenders.is_empty() {
            return Ok(());
        }
        // A few hits are searched for a document sooner than it is noted.
        let is_noted = after < u64::MAX || self.k > FEW;
        if is_noted && !self.known.is_last_turn {
            // Room for the first few times as many as are wanted saves growing it step by step.
            let likely = (self.k.min(BATCH * 2) * 3).saturating_sub(self.known.words.len());
            self.known.words.try_reserve(contenders.len().max(likely))?;
        }
        self.best.reserve(self.lacking().min(docs.len()))?;
        for key in contenders.places().map(|at| Hit::key(base.wrapping_add(docs[at]), scores.0[at])) {
            if self.lacking() == 0 && self.best.least().is_none_or(|least| key <= least) {
                continue;
            }
            let doc = Hit::from_key(key).doc;
            let is_new = match &self.best {
                Best::Few { .. } if !is_noted && self.known.is_first_turn => true,
                Best::Few { keys, .. } if !is_noted => {
                    !keys.iter().fold(false, |any, &own| any | (Hit::from_key(own).doc == doc))
                }
                _ => self.known.note(doc),
            };
            if is_new && key < after {
                self.best.insert(self.k, key);
            }
        }
        Ok(())
    }

    /// The hits, best first.
    pub(crate) fn into_hits(self) -> Result<Vec<Hit>> {
        let mut hits = Vec::new();
        hits.try_reserve_exact(self.best.len())?;
        self.best.for_each_falling(|key| hits.push(Hit::from_key(key)));
        Ok(hits)
    }
}

/// A score that at least `k` of `scores` reach, and seldom many more: the k-th of the best scores of [`FEW`] groups.
fn reached_by(isa: Isa, k: usize, scores: &Floats) -> f32 {
    dispatch!(isa, |_simd| {
        // The bits of floats that are not negative are in the same order as the floats.
        let (mut best, mut reaching) = ([0; FEW], [0u32; FEW]);
        for row in scores.0.as_chunks::<FEW>().0 {
            best.iter_mut().zip(row).for_each(|(best, &score)| *best = score.max(*best));
        }
        for other in best {
            reaching.iter_mut().zip(best).for_each(|(reaching, own)| *reaching += u32::from(other >= own));
        }
        let reached = best.iter().zip(reaching).map(|(&score, reaching)| if reaching >= k as u32 { score } else { 0 });
        f32::from_bits(reached.fold(0, u32::max))
    })
}
