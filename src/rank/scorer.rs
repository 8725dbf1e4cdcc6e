//! The score of one term or phrase in each document, and its bounds.

use std::sync::Arc;

use super::bm25::{Norms, saturate};
use crate::error::Result;
use crate::postings::{Record, TierHead, Tiers, by_code};
use crate::simd::{Batch, Floats, dispatch};

static COUNTS: [f32; 256] = by_code!(|code| Record::count(code) as f32);

#[derive(Clone)]
pub(crate) struct Scorer {
    weight: f32,
    /// Each count is first multiplied by this.
    count_factor: f32,
    form: Form,
}

#[derive(Clone)]
enum Form {
    /// Every match scores the weight.
    Constant,
    /// The weight times the count.
    Product,
    Bm25(Arc<Norms>),
}

impl Scorer {
    /// No count, and no frequency of a phrase, a window or a pattern, is greater.
    pub(crate) const MOST_FREQUENCY: f32 = (1u64 << 33) as f32;

    /// A score so small that margins for rounding, which are shares of it, would underflow.
    pub(crate) const TINY: f32 = 1e-30;

    pub(crate) fn constant(score: f32) -> Self {
        Self { weight: score.abs(), count_factor: 1.0, form: Form::Constant }
    }

    pub(super) fn product(weight: f32) -> Self {
        Self { form: Form::Product, ..Self::constant(weight) }
    }

    pub(super) fn bm25(weight: f32, norms: Arc<Norms>) -> Self {
        Self { form: Form::Bm25(norms), ..Self::constant(weight) }
    }

    /// The same, but it takes each count as `factor` times as great.
    pub(crate) fn with_counts_times(&self, factor: f32) -> Self {
        Self { count_factor: factor, ..self.clone() }
    }

    /// What no score exceeds.
    pub(crate) fn ceiling(&self) -> f32 {
        if let Form::Product = self.form { self.weight * Self::MOST_FREQUENCY } else { self.weight }
    }

    pub(crate) fn uses_counts(&self) -> bool {
        !matches!(self.form, Form::Constant)
    }

    #[inline]
    pub(crate) fn is_tiny(&self) -> bool {
        self.weight <= Self::TINY
    }

    /// By length code, the most that a count is multiplied by.
    #[inline(always)]
    fn inverse_norms(&self) -> &[f32; 256] {
        if let Form::Bm25(norms) = &self.form { &norms.inverses } else { &[1.0; 256] }
    }

    /// The best score of the postings that `records` bound, or minus infinity if there are none.
    #[inline]
    pub(crate) fn bound(&self, records: impl IntoIterator<Item = Record>) -> f32 {
        let (used, inverses) =
            (records.into_iter().filter(|&record| record != Record::default()), self.inverse_norms());
        let relative =
            |(count, length): (u8, u8)| COUNTS[usize::from(count)] * self.count_factor * inverses[usize::from(length)];
        // An unused pair may give a NaN, which loses every comparison.
        let greater = |best: f32, next: f32| if next > best { next } else { best };
        let best = used.map(|record| record.pairs().map(relative).fold(0.0, greater)).reduce(greater);
        best.map_or(f32::NEG_INFINITY, |best| self.of_relative_count(best))
    }

    /// For each of `tiers`, what no posting below it scores more than.
    ///
    /// Such a count is at most a ratio times the norm that grades go by. Ours is another line in the length, so the
    /// quotient of the two is greatest at the shortest or the longest. Combined lengths are rounded, and are no line.
    pub(crate) fn bounds_below(&self, tiers: &Tiers) -> impl Fn(&TierHead) -> f32 + use<'_> {
        let quotient = |code: u8| tiers.grading.norm(code) * self.inverse_norms()[usize::from(code)];
        let [shortest, longest] = tiers.length_codes;
        let greatest = match &self.form {
            Form::Bm25(norms) if norms.combined.is_some() => (shortest..=longest).map(quotient).fold(0.0, f32::max),
            _ => quotient(shortest).max(quotient(longest)),
        };
        // The margin covers rounding.
        let factor = greatest * self.count_factor * (1.0 + 1e-5);
        move |head| self.of_relative_count(head.ratio_below() * factor).abs()
    }

    /// The score of a count that has been divided by its norm.
    #[inline]
    fn of_relative_count(&self, relative_count: f32) -> f32 {
        match self.form {
            Form::Constant => self.weight,
            Form::Product => self.weight * relative_count,
            Form::Bm25(_) => saturate(self.weight, relative_count),
        }
    }

    /// The count that a posting under `record` needs at least, to score `threshold`. Some pair must score that.
    ///
    /// Pairs rise in count and in length. So the first that can score it has the shortest length that can, and that
    /// length takes the lowest count.
    #[inline]
    pub(crate) fn least_count(&self, record: Record, threshold: f32) -> u32 {
        if !self.uses_counts() || self.is_tiny() {
            return 0;
        }
        let (needed, mut beaten) = (self.least_relative_count(threshold) / self.count_factor, 0);
        for (count, length) in record.pairs() {
            let least = needed / self.inverse_norms()[usize::from(length)];
            if COUNTS[usize::from(count)] >= least {
                return (least as u32).saturating_add(1).max(beaten);
            }
            beaten = Record::count(count).saturating_add(1);
        }
        0
    }

    /// The formula reversed: the count over the norm that gives `score`. The margins keep it low, despite rounding.
    #[inline]
    fn least_relative_count(&self, score: f32) -> f32 {
        let (weight, margin) = (self.weight, 1.0 - 1e-5);
        match self.form {
            Form::Bm25(_) => (score - weight * 1e-6) / (weight * (1.0 + 1e-6) - score) * margin,
            _ => score / weight * margin,
        }
    }

    /// The score of each document, by its count.
    pub(crate) fn score_counts(&self, docs: &[u32], counts: &Batch, scores: &mut Floats) -> Result<()> {
        self.score(docs, counts, |count| count as f32, scores)
    }

    /// The same for counts that may be fractional.
    pub(crate) fn score_frequencies(&self, docs: &[u32], frequencies: &Floats, scores: &mut Floats) -> Result<()> {
        self.score(docs, &frequencies.0, f32::from_bits, scores)
    }

    #[inline(always)]
    fn score(&self, docs: &[u32], counts: &Batch, as_float: impl Fn(u32) -> f32, scores: &mut Floats) -> Result<()> {
        if let Form::Bm25(norms) = &self.form {
            norms.make_ready(docs)?;
        }
        match &self.form {
            Form::Constant => scores.fill_with_copies(self.weight, docs.len()),
            Form::Product => {
                let products = counts.iter().map(|&count| self.weight * (as_float(count) * self.count_factor));
                scores.fill_from(docs.len(), products)
            }
            Form::Bm25(norms) => dispatch!(norms.index.isa(), |_simd| {
                norms.look_up_inverses(docs, scores);
                // Copies, which the compiler knows that no store changes. Otherwise it would not use vectors.
                let Self { weight, count_factor, .. } = *self;
                for (bits, &count) in scores.0.whole_vectors_mut().iter_mut().zip(counts.whole_vectors()) {
                    *bits = saturate(weight, as_float(count) * count_factor * f32::from_bits(*bits)).to_bits();
                }
            }),
        }
        Ok(())
    }
}
