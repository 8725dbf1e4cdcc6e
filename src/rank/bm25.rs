//! BM25, with Lucene's order of floating-point operations.
//!
//! That order makes a score rise with the count and fall with the length even after rounding, so bounds need no margin.
//! Scores are never negative.

use std::sync::Arc;

use super::Statistics;
use crate::error::{Error, Result};
use crate::index::Index;
use crate::postings::{Record, by_code, coded_length};
use crate::simd::{Floats, dispatch};

static LENGTHS: [f32; 256] = by_code!(|code| coded_length(code) as f32);
static COUNTS: [f32; 256] = by_code!(|code| Record::count(code) as f32);

/// The parameters of one search. It makes the scorers of that search's terms and phrases.
pub(crate) struct Bm25<'a> {
    k1: f32,
    b: f32,
    statistics: Option<&'a Statistics>,
    norms: Vec<Arc<Norms>>,
}

/// What the length of each document of one index does to its scores.
struct Norms {
    index: Index,
    /// By length code, `1 / (k1 * (1 - b + b * dl / avgdl))`.
    inverses: [f32; 256],
}

impl<'a> Bm25<'a> {
    pub(crate) fn new(k1: f32, b: f32, statistics: Option<&'a Statistics>) -> Result<Self> {
        if !(0.0..f32::INFINITY).contains(&k1) {
            return Err(Error::invalid(format!("k1 is {k1}; it must be finite and not negative")));
        }
        if !(0.0..=1.0).contains(&b) {
            return Err(Error::invalid(format!("b is {b}; it must be from 0 to 1")));
        }
        Ok(Self { k1: k1.abs(), b, statistics, norms: Vec::new() })
    }

    /// The weight of a term whose own index has it in `frequency` documents; 0 if no document has it.
    pub(crate) fn idf(&self, index: &Index, term: &[u8], frequency: u32) -> f32 {
        let given = self.statistics.and_then(|statistics| statistics.of(index)?.frequencies.get(term));
        let frequency = given.copied().unwrap_or(frequency.into());
        if frequency == 0 {
            return 0.0;
        }
        let others = self.collection(index).0.saturating_sub(frequency);
        (1.0 + (others as f64 + 0.5) / (frequency as f64 + 0.5)).ln() as f32
    }

    /// Scores by the lengths of `index`. The weight is the boost times the idf.
    pub(crate) fn scorer(&mut self, index: &Index, weight: f32) -> Scorer {
        let at = self.norms.iter().position(|norms| norms.index.same_as(index)).unwrap_or_else(|| {
            self.norms.push(Arc::new(self.make_norms(index)));
            self.norms.len() - 1
        });
        Scorer { weight: weight.abs(), norms: Some(Arc::clone(&self.norms[at])) }
    }

    fn collection(&self, index: &Index) -> (u64, u64) {
        let given = self.statistics.and_then(|statistics| statistics.of(index)?.collection);
        given.unwrap_or_else(|| (index.documents_with_tokens().into(), index.total_length()))
    }

    fn make_norms(&self, index: &Index) -> Norms {
        let (k1, b, (documents, total)) = (self.k1, self.b, self.collection(index));
        let average = (total.max(1) as f64 / documents.max(1) as f64) as f32;
        let mut inverses = [0.0; 256];
        dispatch!(index.isa(), |_simd| {
            for (inverse, length) in inverses.iter_mut().zip(&LENGTHS) {
                *inverse = 1.0 / (k1 * ((1.0 - b) + b * length / average));
            }
        });
        Norms { index: index.clone(), inverses }
    }
}

/// The score of one term or phrase.
#[derive(Clone)]
pub(crate) struct Scorer {
    weight: f32,
    /// Without them, every match scores the weight.
    norms: Option<Arc<Norms>>,
}

impl Scorer {
    pub(crate) fn constant(score: f32) -> Self {
        Self { weight: score.abs(), norms: None }
    }

    /// What no score exceeds.
    pub(crate) fn weight(&self) -> f32 {
        self.weight
    }

    pub(crate) fn uses_counts(&self) -> bool {
        self.norms.is_some()
    }

    /// The best score of the postings that `records` bound, or minus infinity if there are none.
    #[inline]
    pub(crate) fn bound(&self, records: impl IntoIterator<Item = Record>) -> f32 {
        let mut used = records.into_iter().filter(|&record| record != Record::default());
        let Some(norms) = &self.norms else { return used.next().map_or(f32::NEG_INFINITY, |_| self.weight) };
        let relative = |(count, length): (u8, u8)| COUNTS[usize::from(count)] * norms.inverses[usize::from(length)];
        // An unused pair may give a NaN, which loses every comparison.
        let greater = |best: f32, next: f32| if next > best { next } else { best };
        let best = used.map(|record| record.pairs().map(relative).fold(0.0, greater)).reduce(greater);
        best.map_or(f32::NEG_INFINITY, |best| saturate(self.weight, best))
    }

    /// A count that no posting under `record` scores `threshold` without. Some pair of the record must score it.
    #[inline]
    pub(crate) fn least_count(&self, record: Record, threshold: f32) -> u32 {
        // The margins below would underflow beside a tiny weight.
        let Some(norms) = self.norms.as_ref().filter(|_| self.weight > 1e-30) else { return 0 };
        // Below the exact value by more than rounding can lift a score.
        let needed = (threshold - self.weight * 1e-6) / (self.weight * (1.0 + 1e-6) - threshold) * (1.0 - 1e-5);
        let mut beaten = 0;
        for (count, length) in record.pairs() {
            let least = needed / norms.inverses[usize::from(length)];
            if COUNTS[usize::from(count)] >= least {
                return (least as u32).saturating_add(1).max(beaten);
            }
            beaten = Record::count(count).saturating_add(1);
        }
        0
    }

    /// A scorer that takes each count as `factor` times as great, and so bounds a frequency of at most that.
    pub(crate) fn with_counts_times(&self, factor: f32) -> Self {
        let scaled = |norms: &Arc<Norms>| {
            // A little more, since the product is rounded in another order than a score's.
            let inverses = norms.inverses.map(|inverse| inverse * factor * (1.0 + 1e-6));
            Arc::new(Norms { index: norms.index.clone(), inverses })
        };
        if factor == 1.0 { self.clone() } else { Self { weight: self.weight, norms: self.norms.as_ref().map(scaled) } }
    }

    /// The score of each document, by its count.
    pub(crate) fn score_counts(&self, docs: &[u32], counts: &[u32], scores: &mut Floats) {
        self.score(docs, counts.iter().map(|&count| count as f32), scores);
    }

    /// The same for counts that may be fractional.
    #[inline(always)]
    pub(crate) fn score(&self, docs: &[u32], counts: impl Iterator<Item = f32>, scores: &mut Floats) {
        let Some(norms) = &self.norms else { return scores.fill_with_copies(self.weight, docs.len()) };
        let codes = norms.index.length_codes();
        let inverse = |doc: u32| norms.inverses[usize::from(codes.get(doc as usize).copied().unwrap_or(0))];
        scores.fill_from(docs.len(), counts.zip(docs).map(|(count, &doc)| count * inverse(doc)));
        let weight = self.weight;
        dispatch!(norms.index.isa(), |_simd| {
            for bits in scores.0.iter_mut() {
                *bits = saturate(weight, f32::from_bits(*bits)).to_bits();
            }
        });
    }
}

#[inline(always)]
fn saturate(weight: f32, relative_count: f32) -> f32 {
    weight - weight / (1.0 + relative_count)
}
