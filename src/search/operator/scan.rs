//! What the operators of one search share, and how far one of them has come.

use std::cell::{RefCell, RefMut};
use std::ops::Range;

use crate::bits;
use crate::cancel::Stop;
use crate::error::Result;
use crate::index::{Filter, Segments};
use crate::search::options::SearchOptions;
use crate::sequence::next_one;
use crate::simd::{BATCH, Batch, Floats, Isa, Mask};

/// A search of one segment, which numbers its documents from 0.
pub(crate) struct Search {
    pub(crate) isa: Isa,
    /// Its place in the set.
    pub(crate) segment: usize,
    /// The number that the host knows its first document by.
    pub(crate) base: u32,
    /// How many the segment has.
    pub(crate) documents: u32,
    /// The documents to search. All are in the index, and in the filter if there is one.
    pub(crate) range: Range<u32>,
    filter: Option<Filter>,
    pub(crate) stop: Stop,
    pub(crate) scratch: Scratch,
}

/// Batches that are lent to one list at a time, so that thousands of terms need none of their own.
#[derive(Default)]
pub(crate) struct Scratch {
    postings: RefCell<Option<Box<RanksAndCounts>>>,
    kept_postings: RefCell<Option<Box<KeptPostings>>>,
}

impl Scratch {
    pub(crate) fn swap(&self, other: &Self) {
        self.postings.swap(&other.postings);
        self.kept_postings.swap(&other.kept_postings);
    }
}

#[derive(Default)]
pub(crate) struct RanksAndCounts {
    pub(crate) ranks: Batch,
    pub(crate) counts: Batch,
}

/// Postings of one list that may reach the threshold.
#[derive(Default)]
pub(crate) struct KeptPostings {
    pub(crate) docs: Batch,
    pub(crate) scores: Floats,
    pub(crate) ranks: Batch,
}

impl Search {
    #[inline]
    pub(crate) fn new(segments: &Segments, segment: usize, options: &SearchOptions) -> Result<Self> {
        let (index, base, live) = (segments.any_index(segment), segments.base(segment), segments.live(segment));
        let filter_bits = options.filter.as_ref().map_or(u64::MAX, |filter| filter.bytes().len() as u64 * 8);
        let end = (u64::from(options.range.end).min(filter_bits) as u32).saturating_sub(base).min(index.documents());
        let range = options.range.start.saturating_sub(base).min(end)..end;
        let filter = match &options.filter {
            Some(filter) if base > 0 || live.is_some() => Some(filter_of_segment(filter, base, live, &range)?),
            filter => filter.as_ref().or(live).cloned(),
        };
        Ok(Self {
            isa: index.isa(),
            segment,
            base,
            documents: index.documents(),
            range,
            filter,
            stop: options.stop(),
            scratch: Scratch::default(),
        })
    }

    /// The same, unless the search is over or the segment has no document in its range.
    #[inline]
    pub(crate) fn begin(segments: &Segments, segment: usize, options: &SearchOptions) -> Result<Option<Self>> {
        let search = Self::new(segments, segment, options)?;
        search.stop.spend_batch()?;
        Ok((!search.range.is_empty()).then_some(search))
    }

    /// The same search over a part of its range.
    pub(crate) fn of_stretch(&self, range: Range<u32>, options: &SearchOptions) -> Self {
        Self { range, filter: self.filter.clone(), stop: options.stop(), scratch: Scratch::default(), ..*self }
    }

    #[inline]
    pub(crate) fn filter(&self) -> Option<&[u8]> {
        self.filter.as_ref().map(Filter::bytes)
    }

    /// It is made when first asked for, which most counts never do.
    #[inline]
    pub(crate) fn postings(&self) -> RefMut<'_, RanksAndCounts> {
        RefMut::map(self.scratch.postings.borrow_mut(), scratch)
    }

    /// Likewise.
    pub(crate) fn kept_postings(&self) -> RefMut<'_, KeptPostings> {
        RefMut::map(self.scratch.kept_postings.borrow_mut(), scratch)
    }

    pub(crate) fn scan(&self, range: Range<u32>) -> Scan<'_> {
        Scan { search: self, range, limit: BATCH }
    }

    /// How many of `matches` lie among `span` documents, if they are spread evenly.
    pub(crate) fn share_in(&self, span: usize, matches: u64) -> u64 {
        matches.saturating_mul(span as u64) / u64::from(self.documents.max(1))
    }

    /// Whether so few `matches` leave most words of a bitmap zero. Testing for those then costs less than it saves.
    pub(crate) fn is_sparse(&self, matches: u64) -> bool {
        self.share_in(256, matches) == 0
    }

    /// The reverse of `share_in`: how many documents hold `wanted` of `matches`.
    pub(crate) fn span_holding(&self, wanted: usize, matches: u64) -> usize {
        (wanted as u64 * u64::from(self.documents) / matches.max(1)).min(u32::MAX.into()) as usize
    }
}

/// The live documents that `filter` allows, of the segment that starts at `base`. It holds only within `range`.
#[inline(never)]
fn filter_of_segment(filter: &Filter, base: u32, live: Option<&Filter>, range: &Range<u32>) -> Result<Filter> {
    // So many whole bytes can be read at once from any bit.
    const STEP: usize = bits::WINDOW as usize / 8;
    let (first, end, mut bytes) = (range.start as usize / 8, range.end.div_ceil(8) as usize, Vec::new());
    bytes.try_reserve_exact(end + STEP)?;
    bytes.resize(first, 0);
    for at in (first..end).step_by(STEP) {
        let allowed = bits::field(filter.bytes(), u64::from(base) + 8 * at as u64, 8 * STEP as u32);
        let alive = live.map_or(u64::MAX, |live| bits::word_at(live.bytes(), at));
        bytes.extend_from_slice(&(allowed & alive).to_le_bytes()[..STEP]);
    }
    Ok(Filter::new(bytes))
}

#[derive(Clone)]
pub(crate) struct Scan<'a> {
    pub(crate) search: &'a Search,
    /// The documents that have not been examined. Unless a list is damaged, all are in the range of the search.
    pub(crate) range: Range<u32>,
    /// The most candidates to propose at once.
    pub(crate) limit: usize,
}

impl Scan<'_> {
    /// The first `span` documents that are left.
    pub(crate) fn window(&self, span: usize) -> Range<u32> {
        self.range.start..self.range.start + self.range.len().min(span) as u32
    }

    /// Whether documents are left. It passes over a stretch that the filter rules out, and fails if the search is over.
    #[inline]
    pub(crate) fn proceed(&mut self) -> Result<bool> {
        self.search.stop.spend_batch()?;
        if let Some(filter) = self.search.filter() {
            self.range.start = next_one(filter, self.range.clone());
        }
        Ok(!self.range.is_empty())
    }

    /// Moves on to `doc`, unless the scan is there or past it.
    pub(crate) fn skip_to(&mut self, doc: u32) {
        self.range.start = doc.min(self.range.end).max(self.range.start);
    }

    pub(crate) fn finish(&mut self) {
        self.range.start = self.range.end;
    }

    /// Which of `docs` the filter lets through, if there is one.
    #[inline]
    pub(crate) fn allowed(&self, docs: &[u32]) -> Option<Mask> {
        let filter = self.search.filter()?;
        Some(Mask::from_fn(docs.len(), |at| {
            filter.get(docs[at] as usize / 8).is_some_and(|byte| byte >> (docs[at] % 8) & 1 == 1)
        }))
    }

    /// Drops the documents that the filter rules out. Returns which were kept, if there is a filter.
    #[inline]
    pub(crate) fn apply_filter(&self, docs: &mut Batch) -> Option<Mask> {
        self.allowed(docs).inspect(|kept| docs.retain(self.search.isa, kept))
    }
}

/// Scratch space, made at its first use and outside the frames that recurse.
#[inline]
pub(crate) fn scratch<T: Default>(slot: &mut Option<Box<T>>) -> &mut T {
    #[inline(never)]
    fn make<T: Default>() -> Box<T> {
        Box::default()
    }
    slot.get_or_insert_with(make)
}
