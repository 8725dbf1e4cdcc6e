//! The formula of one search, and the scorers that it gives that search's terms and phrases.

use std::sync::Arc;

use super::bm25::{self, CombinedLengths, Norms};
use super::collection::{Collection, Totals};
use super::scorer::Scorer;
use crate::error::{Error, Result};
use crate::index::Index;

/// How a term's count becomes its score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scoring {
    /// BM25, as Lucene computes it.
    #[default]
    Bm25,
    /// The boost times the stored count, with no idf or length: for learned sparse indices, whose counts are weights.
    DotProduct,
}

/// Makes the scorers of one segment.
pub(crate) struct Scorers<'a> {
    scoring: Scoring,
    k1: f32,
    b: f32,
    collection: &'a Collection<'a>,
    segment: usize,
    /// Those made so far, for the terms that follow.
    norms: Vec<Arc<Norms>>,
}

impl<'a> Scorers<'a> {
    pub(crate) fn new(scoring: Scoring, k1: f32, b: f32, collection: &'a Collection, segment: usize) -> Result<Self> {
        if !(0.0..f32::INFINITY).contains(&k1) {
            return Err(Error::invalid(format!("k1 is {k1}; it must be finite and not negative")));
        }
        if !(0.0..=1.0).contains(&b) {
            return Err(Error::invalid(format!("b is {b}; it must be from 0 to 1")));
        }
        Ok(Self { scoring, k1: k1.abs(), b, collection, segment, norms: Vec::new() })
    }

    pub(crate) fn scoring(&self) -> Scoring {
        self.scoring
    }

    /// How many documents of the collection have a term that `own` documents of its index have.
    pub(crate) fn frequency(&self, index: &Index, term: &[u8], own: u32) -> u64 {
        self.collection.frequency(self.segment, index, term).unwrap_or(own.into())
    }

    /// The idf of a term of `index` that has this frequency in the collection.
    pub(crate) fn idf(&self, index: &Index, frequency: u64) -> f32 {
        bm25::idf(self.collection.totals(self.segment, index).documents, frequency)
    }

    /// Scores by the lengths of `index`.
    pub(crate) fn scorer(&mut self, index: &Index, boost: f32, idf: f32) -> Scorer {
        if self.scoring == Scoring::DotProduct {
            return Scorer::product(boost);
        }
        let known = self.norms.iter().position(|norms| norms.index.same_as(index) && norms.combined.is_none());
        let at = known.unwrap_or_else(|| {
            self.norms.push(Arc::new(Norms::new(index, self.k1, self.b, self.collection.totals(self.segment, index))));
            self.norms.len() - 1
        });
        Scorer::bm25(boost * idf, Arc::clone(&self.norms[at]))
    }

    /// For each of `fields`, a scorer of BM25F, whose term has this frequency. It leaves the counts unweighted.
    pub(crate) fn bm25f(&mut self, fields: &[(&Index, f32)], boost: f32, frequency: u64) -> Vec<Scorer> {
        let mut totals = Totals::default();
        for &(index, weight) in fields {
            let own = self.collection.totals(self.segment, index);
            totals.documents = totals.documents.max(own.documents);
            totals.length = (totals.length as f64 + f64::from(weight) * own.length as f64) as u64;
        }
        let is_of_fields = |combined: &CombinedLengths| {
            let own = combined.fields.iter().map(|(index, weight)| (index.identity(), *weight));
            own.eq(fields.iter().map(|(index, weight)| (index.identity(), *weight)))
        };
        let known = self.norms.iter().position(|norms| norms.combined.as_deref().is_some_and(is_of_fields));
        let first = known.unwrap_or_else(|| {
            let owned = fields.iter().map(|&(index, weight)| (index.clone(), weight)).collect();
            let combined = Arc::new(CombinedLengths::new(owned, self.k1, self.b, totals));
            self.norms.extend((0..fields.len()).map(|field| Arc::new(Norms::of_field(&combined, field))));
            self.norms.len() - fields.len()
        });
        let weight = boost * bm25::idf(totals.documents, frequency);
        self.norms[first..][..fields.len()].iter().map(|norms| Scorer::bm25(weight, Arc::clone(norms))).collect()
    }
}
