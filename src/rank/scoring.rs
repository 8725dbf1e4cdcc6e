//! The formula of one search, and the scorers that it gives that search's terms and phrases.

use std::sync::Arc;

use smallvec::SmallVec;

use super::bm25::{self, CombinedLengths, Norms};
use super::collection::Collection;
use super::scorer::Scorer;
use super::statistics::Totals;
use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::index::Field;
use crate::query::{Node, Query};

/// Twice the table of 256 floats.
const BYTES_PER_NORMS: usize = 2 << 10;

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
    /// Those made so far, for the terms that follow, each with the identity of its field.
    norms: SmallVec<[(usize, Arc<Norms>); 2]>,
    /// The same for BM25F, with the identity and the weight of each field.
    combined_norms: Vec<Vec<(usize, f32, Arc<Norms>)>>,
}

impl<'a> Scorers<'a> {
    pub(crate) fn check(k1: f32, b: f32) -> Result<()> {
        if !(0.0..f32::INFINITY).contains(&k1) {
            return Err(Error::invalid(format!("k1 is {k1}; it must be finite and not negative")));
        }
        if !(0.0..=1.0).contains(&b) {
            return Err(Error::invalid(format!("b is {b}; it must be from 0 to 1")));
        }
        Ok(())
    }

    /// `k1` and `b` have passed [`Scorers::check`].
    #[inline]
    pub(crate) fn new(scoring: Scoring, k1: f32, b: f32, collection: &'a Collection, segment: usize) -> Self {
        Self { scoring, k1: k1.abs(), b, collection, segment, norms: SmallVec::new(), combined_norms: Vec::new() }
    }

    pub(crate) fn scoring(&self) -> Scoring {
        self.scoring
    }

    /// How many documents of the collection have a term or a pattern. `in_segment` is how many of this segment do, if
    /// that is known.
    #[inline]
    pub(crate) fn frequency(&self, word: &Node, in_segment: Option<u32>, stop: &Stop) -> Result<u64> {
        self.collection.frequency(word, in_segment, stop)
    }

    /// The idf of a term of `field` that has this frequency in the collection.
    pub(crate) fn idf(&self, field: &Field, frequency: u64) -> f32 {
        bm25::idf(self.collection.totals(field).documents, frequency)
    }

    /// Scores by the lengths of `field`.
    pub(crate) fn scorer(&mut self, field: &Field, boost: f32, idf: f32, stop: &Stop) -> Result<Scorer> {
        if self.scoring == Scoring::DotProduct {
            return Ok(Scorer::product(boost));
        }
        let identity = field.identity();
        if let Some((_, norms)) = self.norms.iter().find(|(known, _)| *known == identity) {
            return Ok(Scorer::bm25(boost * idf, Arc::clone(norms)));
        }
        stop.allocate(BYTES_PER_NORMS)?;
        let norms = Arc::new(Norms::new(field.index(self.segment), self.k1, self.b, self.collection.totals(field)));
        self.norms.push((identity, Arc::clone(&norms)));
        Ok(Scorer::bm25(boost * idf, norms))
    }

    /// For each of `parts`, a scorer of BM25F, whose term has this frequency. It leaves the counts unweighted.
    pub(crate) fn bm25f(
        &mut self,
        parts: &[(Query, f32)],
        boost: f32,
        frequency: u64,
        stop: &Stop,
    ) -> Result<Vec<Scorer>> {
        let mut totals = Totals::default();
        for (part, weight) in parts {
            let own = self.collection.totals(part.field());
            totals.documents = totals.documents.max(own.documents);
            totals.length = (totals.length as f64 + f64::from(*weight) * own.length as f64) as u64;
        }
        let fields = parts.iter().map(|(part, weight)| (part.field().identity(), *weight));
        let is_of_fields = |known: &Vec<(usize, f32, _)>| known.iter().map(|own| (own.0, own.1)).eq(fields.clone());
        let known = self.combined_norms.iter().position(is_of_fields);
        if known.is_none() {
            stop.allocate((parts.len() + 1) * BYTES_PER_NORMS)?;
            let indices = parts.iter().map(|(part, weight)| (part.field().index(self.segment).clone(), *weight));
            let combined = Arc::new(CombinedLengths::new(indices.collect(), self.k1, self.b, totals));
            let norms = |(place, (field, weight))| (field, weight, Arc::new(Norms::of_field(&combined, place)));
            self.combined_norms.push(fields.enumerate().map(norms).collect());
        }
        let weight = boost * bm25::idf(totals.documents, frequency);
        let norms = &self.combined_norms[known.unwrap_or(self.combined_norms.len() - 1)];
        Ok(norms.iter().map(|(.., norms)| Scorer::bm25(weight, Arc::clone(norms))).collect())
    }
}
