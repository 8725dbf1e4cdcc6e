//! Terms that score as one, by the weighted sum of their counts: BM25F and synonyms.
//!
//! BM25 is `weight * r / (1 + r)`, where `r` is the count over the document's norm. The terms' `r` add up, so their
//! bounds are turned back into `r`, added, and turned into a score again.

use super::combined::{Formula, combined};
use crate::error::Result;
use crate::postings::List;
use crate::rank::Scorer;
use crate::search::leaf::term::Term;
use crate::search::operator::BoxedOperator;
use crate::search::operator::scan::{RanksAndCounts, Search};
use crate::simd::{Batch, Floats, Mask, dispatch};

/// More than rounding moves a score by, as a share of the weight.
const MARGIN: f64 = 1e-6;

struct SummedCounts {
    /// Each with its weight, in the order of the query, which is that of the sum.
    lists: Vec<(List, f32)>,
    scorer: Scorer,
    sums: Vec<f32>,
}

/// `terms` has each list with its weight and a scorer. The scorers differ only in the lengths that their bounds go by.
pub(crate) fn summed_counts(terms: Vec<(List, f32, Scorer)>) -> BoxedOperator {
    let scorer = terms.first().map_or(Scorer::constant(0.0), |(_, _, scorer)| scorer.clone());
    let alone = |(list, weight, scorer): &(List, f32, Scorer)| -> BoxedOperator {
        Box::new(Term::new(list.clone(), scorer.with_counts_times(*weight)))
    };
    let clauses = terms.iter().map(alone).collect();
    let lists = terms.into_iter().map(|(list, weight, _)| (list, weight)).collect();
    combined(clauses, SummedCounts { lists, scorer, sums: Vec::new() })
}

impl SummedCounts {
    /// The `r` of a score, moved by `margin`. It is infinite if no `r` gives so much.
    fn relative_count(&self, score: f32, margin: f64) -> f64 {
        let share = f64::from(score) / f64::from(self.scorer.ceiling()) + margin;
        if share < 1.0 { share / (1.0 - share) * (1.0 + margin * self.lists.len() as f64) } else { f64::INFINITY }
    }

    /// The reverse.
    fn score_of(&self, relative_count: f64, margin: f64) -> f32 {
        (f64::from(self.scorer.ceiling()) * (1.0 - 1.0 / (1.0 + relative_count) + margin).clamp(0.0, 1.0)) as f32
    }
}

impl Formula for SummedCounts {
    type Bounds = f64;

    fn with_bound(&self, sum: f64, upper_bound: f32) -> f64 {
        if self.scorer.is_tiny() { f64::INFINITY } else { sum + self.relative_count(upper_bound, MARGIN) }
    }

    fn upper_bound(&self, sum: f64) -> f32 {
        self.score_of(sum, MARGIN)
    }

    fn least_beside(&self, sum: f64, threshold: f32) -> f32 {
        let missing = self.relative_count(threshold, -MARGIN) - sum;
        if missing > 0.0 && !self.scorer.is_tiny() { self.score_of(missing, -MARGIN) } else { 0.0 }
    }

    fn score(&mut self, search: &Search, _: &mut [BoxedOperator], docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        let (RanksAndCounts { ranks, counts }, mut any) = (&mut *search.postings(), Mask::default());
        self.sums.clear();
        self.sums.resize(docs.len(), 0.0);
        for (list, weight) in &self.lists {
            search.stop.spend_batch()?;
            let found = list.probe_counts(docs, ranks, counts)?;
            if !found.is_empty() {
                any = any | found;
                counts.spread(search.isa, &found, docs.len());
                dispatch!(search.isa, |_simd| {
                    self.sums.iter_mut().zip(counts.iter()).for_each(|(sum, &count)| *sum += count as f32 * weight);
                });
            }
        }
        let (matches, mut sums) = (ranks, Floats::default());
        matches.copy_from(docs);
        sums.fill_from(docs.len(), self.sums.iter().copied());
        Batch::retain_all(search.isa, &any, [matches, &mut sums.0]);
        self.scorer.score_frequencies(matches, &sums, scores)?;
        Ok(any)
    }
}
