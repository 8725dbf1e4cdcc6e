//! How far a search has come, and what it may look at.

use std::ops::Range;

use super::SearchOptions;
use crate::bits;
use crate::cancel::Cancel;
use crate::error::Result;
use crate::query::Query;
use crate::simd::{BATCH, Batch, Isa, Mask};

#[derive(Clone)]
pub(super) struct Scan<'a> {
    /// The documents that have not been examined. All are in the index.
    pub(super) range: Range<u32>,
    /// The most candidates to propose at once.
    pub(super) limit: usize,
    /// How many the index has.
    pub(super) documents: u32,
    pub(super) filter: Option<&'a [u8]>,
    pub(super) isa: Isa,
    cancel: Option<&'a Cancel>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(query: &Query, options: &'a SearchOptions) -> Self {
        let filter = options.filter.as_ref().map(|filter| filter.bytes());
        let filtered = filter.map_or(u32::MAX, |bytes| u32::try_from(bytes.len() as u64 * 8).unwrap_or(u32::MAX));
        let range = options.range.start..options.range.end.min(query.documents()).min(filtered);
        Self {
            range,
            limit: BATCH,
            documents: query.documents(),
            filter,
            isa: query.index().isa(),
            cancel: options.cancel.as_ref(),
        }
    }

    /// The same search over other documents.
    pub(super) fn over(&self, range: Range<u32>) -> Self {
        Self { range, ..self.clone() }
    }

    pub(super) fn check_cancel(&self) -> Result<()> {
        self.cancel.map_or(Ok(()), Cancel::check)
    }

    /// Whether documents are left. It passes over a stretch that the filter rules out.
    #[inline]
    pub(super) fn proceed(&mut self) -> Result<bool> {
        self.check_cancel()?;
        if let Some(filter) = self.filter {
            while !self.range.is_empty() && bits::field(filter, self.range.start.into(), bits::WINDOW) == 0 {
                self.range.start = self.range.start.saturating_add(bits::WINDOW).min(self.range.end);
            }
        }
        Ok(!self.range.is_empty())
    }

    pub(super) fn finish(&mut self) {
        self.range.start = self.range.end;
    }

    /// Which of `docs` the filter lets through, if there is one.
    #[inline]
    pub(super) fn allowed(&self, docs: &[u32]) -> Option<Mask> {
        let filter = self.filter?;
        Some(Mask::from_fn(docs.len(), |at| {
            filter.get(docs[at] as usize / 8).is_some_and(|byte| byte >> (docs[at] % 8) & 1 == 1)
        }))
    }

    /// Drops the documents that the filter rules out. Returns which were kept, if there is a filter.
    #[inline]
    pub(super) fn apply_filter(&self, docs: &mut Batch) -> Option<Mask> {
        self.allowed(docs).inspect(|kept| docs.retain(self.isa, kept))
    }
}
