//! BM25 and BM25F, with Lucene's order of floating-point operations.
//!
//! That order makes a score rise with the count and fall with the length even after rounding, so bounds need no margin.
//! Scores are never negative.

use std::sync::Arc;

use super::statistics::Totals;
use crate::error::Result;
use crate::index::Index;
use crate::postings::{by_code, coded_length, length_code};
use crate::simd::{BATCH, Floats, Isa, dispatch};

static LENGTHS: [f32; 256] = by_code!(|code| coded_length(code) as f32);

/// The weight of a term that `frequency` of so many documents have; 0 if none has it.
pub(super) fn idf(documents: u64, frequency: u64) -> f32 {
    let others = documents.saturating_sub(frequency);
    if frequency == 0 { 0.0 } else { (1.0 + (others as f64 + 0.5) / (frequency as f64 + 0.5)).ln() as f32 }
}

/// The score of a count that has been divided by its document's norm.
#[inline(always)]
pub(super) fn saturate(weight: f32, relative_count: f32) -> f32 {
    weight - weight / (1.0 + relative_count)
}

/// What the length of each document of one index does to its scores.
pub(super) struct Norms {
    pub index: Index,
    /// By the length code in that index, `1 / (k1 * (1 - b + b * dl / avgdl))`. If lengths are combined, it is the most
    /// that this can be, whatever the other fields hold.
    pub inverses: Box<[f32; 256]>,
    pub combined: Option<Arc<CombinedLengths>>,
}

/// The lengths of BM25F: the weighted sum of those of its fields, rounded to a code again.
pub(super) struct CombinedLengths {
    pub fields: Vec<(Index, f32)>,
    /// By that code.
    inverses: Box<[f32; 256]>,
}

/// A box of its own keeps each allocation small enough for the allocator's quick path.
#[inline]
fn inverses(isa: Isa, k1: f32, b: f32, totals: Totals) -> Box<[f32; 256]> {
    let (average, mut inverses) =
        ((totals.length.max(1) as f64 / totals.documents.max(1) as f64) as f32, Box::new(LENGTHS));
    dispatch!(isa, |_simd| {
        for (inverse, length) in inverses.iter_mut().zip(&LENGTHS) {
            *inverse = 1.0 / (k1 * ((1.0 - b) + b * length / average));
        }
    });
    inverses
}

/// The code of a length that need not be whole.
#[inline(always)]
fn rounded_code(length: f32) -> usize {
    length_code((f64::from(length) + 0.5) as u32).into()
}

#[inline(always)]
fn code_of(codes: &[u8], doc: u32) -> usize {
    codes.get(doc as usize).copied().unwrap_or(0).into()
}

impl CombinedLengths {
    pub fn new(fields: Vec<(Index, f32)>, k1: f32, b: f32, totals: Totals) -> Self {
        Self { inverses: inverses(fields[0].0.isa(), k1, b, totals), fields }
    }
}

impl Norms {
    pub fn new(index: &Index, k1: f32, b: f32, totals: Totals) -> Self {
        Self { index: index.clone(), inverses: inverses(index.isa(), k1, b, totals), combined: None }
    }

    /// Those of one of the fields of `combined`.
    pub fn of_field(combined: &Arc<CombinedLengths>, field: usize) -> Self {
        let (index, weight) = &combined.fields[field];
        let inverses = Box::new(LENGTHS.map(|length| combined.inverses[rounded_code(weight * length)]));
        Self { index: index.clone(), inverses, combined: Some(Arc::clone(combined)) }
    }

    /// Makes ready the lengths of `docs`.
    #[inline(always)]
    pub fn make_ready(&self, docs: &[u32]) -> Result<()> {
        match &self.combined {
            Some(combined) => combined.fields.iter().try_for_each(|(index, _)| index.make_length_codes_ready(docs)),
            None => self.index.make_length_codes_ready(docs),
        }
    }

    /// Fills `out` with the inverse of the norm of each document, once those are ready.
    #[inline(always)]
    pub fn look_up_inverses(&self, docs: &[u32], out: &mut Floats) {
        if let Some(combined) = &self.combined {
            return combined.look_up_inverses(docs, out);
        }
        let (codes, inverses) = (self.index.length_codes(), &*self.inverses);
        out.fill_from(docs.len(), docs.iter().map(|&doc| inverses[code_of(codes, doc)]));
    }
}

impl CombinedLengths {
    #[inline(never)]
    fn look_up_inverses(&self, docs: &[u32], out: &mut Floats) {
        let lengths = &mut [0.0; BATCH][..docs.len()];
        for (index, weight) in &self.fields {
            let codes = index.length_codes();
            lengths.iter_mut().zip(docs).for_each(|(length, &doc)| *length += weight * LENGTHS[code_of(codes, doc)]);
        }
        out.fill_from(docs.len(), lengths.iter().map(|&length| self.inverses[rounded_code(length)]));
    }
}
