//! The cursor over one term's documents.
//!
//! A host calls it for every posting, so each step has a `quick_` form that answers from what is already decoded, or
//! gives up. That form calls nothing and cannot fail, which lets the C ABI try it before setting up any guard.

use std::fmt;

use super::positions::PositionsState;
use super::{BlockBound, END, List, Positions, Record};
use crate::error::{Error, Result};
use crate::sequence::{SetCursor, SumsBuffer};

/// The documents that have a term, in order, with its count and positions in each.
///
/// It starts before the first document, keeps its index alive, and has no undefined order of calls. Once it returns
/// [`END`] it keeps doing so, and [`status`](Self::status) tells damage from the true end. Counts and positions cost
/// nothing until they are asked for.
pub struct Postings {
    pub(super) list: Option<List>,
    pub(super) docs: SetCursor,
    pub(super) counts: SumsBuffer,
    pub(super) positions: PositionsState,
    failure: Option<Error>,
}

impl Postings {
    /// A cursor over no documents.
    #[inline(always)]
    pub(crate) fn empty() -> Self {
        Self {
            list: None,
            docs: SetCursor::empty(),
            counts: SumsBuffer::empty(),
            positions: PositionsState::empty(),
            failure: None,
        }
    }

    #[inline]
    pub(crate) fn new(list: Option<List>) -> Self {
        let mut postings = Self::empty();
        postings.reset(list);
        postings
    }

    /// Aims the cursor at another list.
    pub(crate) fn reset(&mut self, list: Option<List>) {
        (self.list, self.failure) = (list, None);
        match &self.list {
            Some(list) => self.docs.aim(list.isa(), &list.docs, list.lists.pages.bytes()),
            None => self.docs = SetCursor::empty(),
        }
        self.counts.clear();
        self.positions.reset();
    }

    /// Goes back to before the first document.
    pub fn rewind(&mut self) {
        self.docs.rewind();
        self.positions.clear(END);
    }

    /// How many documents have the term.
    pub fn frequency(&self) -> u32 {
        self.list.as_ref().map_or(0, List::frequency)
    }

    /// How often the term occurs in all. Without counts, this is the frequency.
    pub fn occurrency(&self) -> u64 {
        self.list.as_ref().map_or(0, List::occurrency)
    }

    /// The current document; none before the first and after the last.
    #[inline]
    pub fn doc(&self) -> Option<u32> {
        Some(self.docs.current()).filter(|&doc| doc != END)
    }

    /// The index of the current document in the list.
    #[inline]
    pub fn rank(&self) -> Option<u32> {
        self.list.as_ref().and_then(|list| self.docs.rank(&list.docs, list.data()))
    }

    /// The first failure that this cursor or its positions met.
    pub fn status(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// The next document, or [`END`].
    #[inline]
    pub fn next_doc(&mut self) -> u32 {
        self.quick_next_doc().unwrap_or_else(|| self.decode_to(|docs, list| docs.next(&list.docs, list.data())))
    }

    #[inline(always)]
    pub(crate) fn quick_next_doc(&mut self) -> Option<u32> {
        self.docs.quick_next()
    }

    /// The first document at or after `target`, or [`END`]. It stays put if it is there or past it.
    #[inline]
    pub fn skip_to(&mut self, target: u32) -> u32 {
        self.quick_skip_to(target)
            .unwrap_or_else(|| self.decode_to(|docs, list| docs.skip_to(&list.docs, list.data(), target)))
    }

    #[inline(always)]
    pub(crate) fn quick_skip_to(&mut self, target: u32) -> Option<u32> {
        self.docs.quick_skip_to(target)
    }

    #[inline]
    fn decode_to(&mut self, step: impl FnOnce(&mut SetCursor, &List) -> Result<Option<u32>>) -> u32 {
        let doc = self.list.as_ref().map_or(Ok(None), |list| step(&mut self.docs, list));
        self.or_fail(doc).flatten().unwrap_or(END)
    }

    /// The number of occurrences in the current document, or 0 if there is none.
    #[inline]
    pub fn count(&mut self) -> u32 {
        let Some(rank) = self.rank() else { return 0 };
        let sums = self.count_sums(rank.into());
        self.or_fail(sums).map_or(0, |(_, count)| count)
    }

    #[inline(always)]
    pub(crate) fn quick_count(&self) -> Option<u32> {
        self.decoded_count_sums(self.docs.quick_rank()?.into()).map(|(_, count)| count)
    }

    /// The sum of the counts before the document at `rank`, modulo 2^32, and its own count.
    #[inline(always)]
    pub(super) fn count_sums(&mut self, rank: u64) -> Result<(u32, u32)> {
        if let (None, Some(list)) = (self.counts.find(rank, 1), &self.list) {
            self.counts.load(list.isa(), list.counts_at(rank..rank + 1)?, list.data(), rank, 1)?;
        }
        Ok(self.decoded_count_sums(rank).unwrap_or_default())
    }

    #[inline(always)]
    fn decoded_count_sums(&self, rank: u64) -> Option<(u32, u32)> {
        let place = self.counts.find(rank, 1)?;
        let before = self.counts.at(place);
        Some((before, self.counts.at(place + 1).wrapping_sub(before)))
    }

    /// A cursor before the first position of the current document. It is empty if there is no current document, or if
    /// the index has no positions; then [`status`](Self::status) says so.
    #[inline]
    pub fn positions(&mut self) -> Positions<'_> {
        self.positions.clear(self.docs.current());
        if let Err(error) = self.start_positions() {
            self.failure.get_or_insert(error);
        }
        self.resume_positions()
    }

    #[inline]
    fn start_positions(&mut self) -> Result<()> {
        let Some(rank) = self.rank() else { return Ok(()) };
        let (before, count) = self.count_sums(rank.into())?;
        let Some(list) = &self.list else { return Ok(()) };
        self.positions.start(list, list.unwrapped_positions_before(rank.into(), before)?, count)
    }

    #[inline(always)]
    pub(crate) fn quick_start_positions(&mut self) -> Option<()> {
        let (before, count) = self.decoded_count_sums(self.docs.quick_rank()?.into())?;
        // In a list of 2^32 positions or more, `before` may have wrapped.
        u32::try_from(self.occurrency()).ok()?;
        self.positions.quick_start(self.docs.current(), before.into(), count)
    }

    /// The cursor that [`positions`](Self::positions) last lent, where it stood. It is empty once the document changes.
    #[inline]
    pub fn resume_positions(&mut self) -> Positions<'_> {
        if !self.positions.is_in(self.docs.current()) {
            self.positions.clear(self.docs.current());
        }
        Positions { list: self.list.as_ref(), state: &mut self.positions, failure: &mut self.failure }
    }

    #[inline(always)]
    pub(crate) fn quick_next_position(&mut self) -> Option<u32> {
        self.positions.is_in(self.docs.current()).then(|| self.positions.quick_next())?
    }

    #[inline(always)]
    pub(crate) fn quick_skip_to_position(&mut self, target: u32) -> Option<u32> {
        self.positions.is_in(self.docs.current()).then(|| self.positions.quick_skip_to(target))?
    }

    /// The bound of the block that holds `target`. It does not move the cursor.
    pub fn block_bound(&self, target: u32) -> BlockBound {
        let (record, next) = match &self.list {
            Some(list) if target < list.docs.universe() => list.bounds.block(list.data(), target),
            _ => (Record::default(), END),
        };
        BlockBound::new(if next == END { END } else { next - 1 }, record)
    }

    /// The bound of the whole list.
    pub fn list_bound(&self) -> BlockBound {
        BlockBound::new(END, self.list.as_ref().map_or_else(Record::default, |list| list.bounds.whole(list.data())))
    }

    /// Goes past the last document, where every `quick_` form gives up or finds nothing.
    pub(crate) fn end(&mut self) {
        self.docs.end();
    }

    /// Ends the cursor on a failure.
    #[inline(always)]
    pub(super) fn or_fail<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.failure.get_or_insert(error);
                self.end();
                None
            }
        }
    }
}

impl fmt::Debug for Postings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Postings").field("frequency", &self.frequency()).field("doc", &self.doc()).finish()
    }
}
