//! What the operators of one search share, and how far one of them has come.

use std::cell::{RefCell, RefMut};
use std::ops::Range;

use super::{Filter, SearchOptions};
use crate::cancel::Stop;
use crate::error::Result;
use crate::query::Query;
use crate::sequence::next_one;
use crate::simd::{BATCH, Batch, Isa, Mask};

pub(super) struct Search {
    pub(super) isa: Isa,
    /// How many the index has.
    pub(super) documents: u32,
    /// The documents to search. All are in the index, and in the filter if there is one.
    pub(super) range: Range<u32>,
    filter: Option<Filter>,
    pub(super) stop: Stop,
    postings: RefCell<Option<Box<RanksAndCounts>>>,
}

#[derive(Default)]
pub(super) struct RanksAndCounts {
    pub(super) ranks: Batch,
    pub(super) counts: Batch,
}

impl Search {
    #[inline]
    pub(super) fn new(query: &Query, options: &SearchOptions) -> Self {
        let filter_bits = options.filter.as_ref().map_or(u64::MAX, |filter| filter.bytes().len() as u64 * 8);
        let end = u64::from(options.range.end.min(query.documents())).min(filter_bits) as u32;
        Self {
            isa: query.index().isa(),
            documents: query.documents(),
            range: options.range.start.min(end)..end,
            filter: options.filter.clone(),
            stop: Stop::new(options.cancel.clone(), options.deadline),
            postings: RefCell::default(),
        }
    }

    #[inline]
    pub(super) fn filter(&self) -> Option<&[u8]> {
        self.filter.as_ref().map(Filter::bytes)
    }

    /// Lent to one list at a time, so that thousands of terms need no batches of their own. Most counts never ask.
    #[inline]
    pub(super) fn postings(&self) -> RefMut<'_, RanksAndCounts> {
        RefMut::map(self.postings.borrow_mut(), scratch)
    }

    pub(super) fn scan(&self, range: Range<u32>) -> Scan<'_> {
        Scan { search: self, range, limit: BATCH }
    }

    /// How many of `matches` lie among `span` documents, if they are spread evenly.
    pub(super) fn share_in(&self, span: usize, matches: u64) -> u64 {
        matches.saturating_mul(span as u64) / u64::from(self.documents.max(1))
    }

    /// The reverse: how many documents hold `wanted` of `matches`.
    pub(super) fn span_holding(&self, wanted: usize, matches: u64) -> usize {
        (wanted as u64 * u64::from(self.documents) / matches.max(1)).min(u32::MAX.into()) as usize
    }
}

#[derive(Clone)]
pub(super) struct Scan<'a> {
    pub(super) search: &'a Search,
    /// The documents that have not been examined. All are in the range of the search.
    pub(super) range: Range<u32>,
    /// The most candidates to propose at once.
    pub(super) limit: usize,
}

impl Scan<'_> {
    /// The first `span` documents that are left.
    pub(super) fn window(&self, span: usize) -> Range<u32> {
        self.range.start..self.range.start + self.range.len().min(span) as u32
    }

    /// Whether documents are left. It passes over a stretch that the filter rules out, and fails if the search is over.
    #[inline]
    pub(super) fn proceed(&mut self) -> Result<bool> {
        self.search.stop.spend_batch()?;
        if let Some(filter) = self.search.filter() {
            self.range.start = next_one(filter, self.range.clone());
        }
        Ok(!self.range.is_empty())
    }

    /// Moves on to `doc`, unless the scan is there or past it.
    pub(super) fn skip_to(&mut self, doc: u32) {
        self.range.start = doc.min(self.range.end).max(self.range.start);
    }

    pub(super) fn finish(&mut self) {
        self.range.start = self.range.end;
    }

    /// Which of `docs` the filter lets through, if there is one.
    #[inline]
    pub(super) fn allowed(&self, docs: &[u32]) -> Option<Mask> {
        let filter = self.search.filter()?;
        Some(Mask::from_fn(docs.len(), |at| {
            filter.get(docs[at] as usize / 8).is_some_and(|byte| byte >> (docs[at] % 8) & 1 == 1)
        }))
    }

    /// Drops the documents that the filter rules out. Returns which were kept, if there is a filter.
    #[inline]
    pub(super) fn apply_filter(&self, docs: &mut Batch) -> Option<Mask> {
        self.allowed(docs).inspect(|kept| docs.retain(self.search.isa, kept))
    }
}

/// Scratch space, made at its first use and outside the frames that recurse.
#[inline]
pub(super) fn scratch<T: Default>(slot: &mut Option<Box<T>>) -> &mut T {
    #[inline(never)]
    fn make<T: Default>() -> Box<T> {
        Box::default()
    }
    slot.get_or_insert_with(make)
}
