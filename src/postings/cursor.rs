//! The cursor over one term's documents.

use std::fmt;
use std::ops::Range;

use super::positions::PositionsState;
use super::window::Window;
use super::{BlockBound, END, List, Positions, Record};
use crate::error::{Error, Result};
use crate::sequence::Place;
use crate::simd::BATCH;

const BUFFER: usize = 128;

/// How many buffered documents a skip compares at once.
const GROUP: usize = 16;

/// What a long skip decodes: one vector.
const AFTER_SKIP: usize = 16;

/// The documents that have a term, in order, with its count and positions in each.
///
/// It starts before the first document, keeps its index alive, and has no undefined order of calls. Once it returns
/// [`END`] it keeps doing so, and [`status`](Self::status) tells damage from the true end. Counts and positions cost
/// nothing until they are asked for.
pub struct Postings {
    list: Option<List>,
    /// The buffered documents that have been returned. The last of them is the current one.
    taken: usize,
    len: usize,
    /// Where decoding goes on after the buffer.
    place: Place,
    ended: bool,
    failure: Option<Error>,
    /// A group of [`END`] follows the buffered documents.
    docs: [u32; BUFFER + GROUP],
    counts: Window,
    positions: PositionsState,
    /// The index in the list of the document that `positions` is in.
    positions_rank: Option<u32>,
}

impl Postings {
    #[inline]
    pub(crate) fn new(list: Option<List>) -> Self {
        Self {
            list,
            taken: 0,
            len: 0,
            place: Place::default(),
            ended: false,
            failure: None,
            docs: [END; BUFFER + GROUP],
            counts: Window::CLOSED,
            positions: PositionsState::EMPTY,
            positions_rank: None,
        }
    }

    /// Aims the cursor at another list.
    pub(crate) fn reset(&mut self, list: Option<List>) {
        (self.list, self.failure) = (list, None);
        self.counts.close();
        self.positions.window.close();
        self.rewind();
    }

    /// Goes back to before the first document.
    pub fn rewind(&mut self) {
        (self.taken, self.len, self.place, self.ended) = (0, 0, Place::default(), false);
        self.positions_rank = None;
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
        self.docs.get(self.taken.wrapping_sub(1)).copied()
    }

    /// The index of the current document in the list.
    #[inline]
    pub fn rank(&self) -> Option<u32> {
        self.taken.checked_sub(1).map(|at| (self.place.index - (self.len - at) as u64) as u32)
    }

    /// The first failure that this cursor or its positions met.
    pub fn status(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// The next document, or [`END`].
    #[inline]
    pub fn next_doc(&mut self) -> u32 {
        if self.taken >= self.len && !self.refill(BUFFER) {
            return END;
        }
        self.taken += 1;
        self.docs[(self.taken - 1) % BUFFER]
    }

    /// The first document at or after `target`, or [`END`]. It stays put if it is there or past it.
    #[inline]
    pub fn skip_to(&mut self, target: u32) -> u32 {
        let from = self.taken.saturating_sub(1);
        let doc = match self.docs[from..self.len.max(from)] {
            [.., last] if last >= target => {
                // Whole groups are counted, not searched: no branch depends on where in a group the target lies.
                let mut at = from;
                while let Some(group) = self.docs[at..].first_chunk::<GROUP>() {
                    let below = group.iter().map(|&doc| u32::from(doc < target)).sum::<u32>() as usize;
                    at += below;
                    if below < GROUP {
                        break;
                    }
                }
                let at = at.min(self.len - 1);
                self.taken = at + 1;
                self.docs[at]
            }
            _ => self.skip_past_buffer(target),
        };
        if doc < target { self.fall_short() } else { doc }
    }

    /// Only damage leaves a skip short of its target, and a host's loop may rely on reaching it.
    #[cold]
    fn fall_short(&mut self) -> u32 {
        self.or_fail(Err(Error::damaged("documents are out of order"))).unwrap_or(END)
    }

    fn skip_past_buffer(&mut self, target: u32) -> u32 {
        let Some(list) = self.list.as_ref().filter(|_| !self.ended) else { return self.end() };
        let place = list.docs.seek(list.isa(), list.data(), target);
        let near = self.len > 0 && place.index < self.place.index + AFTER_SKIP as u64;
        // Only damaged pointers lead backwards, and following them could go on for ever.
        if place.index >= self.place.index {
            self.place = place;
        }
        if self.refill(if near { BUFFER } else { AFTER_SKIP }) { self.next_doc() } else { END }
    }

    /// The number of occurrences in the current document, or 0 if there is none.
    #[inline]
    pub fn count(&mut self) -> u32 {
        let count = self.count_sums().map(|sums| sums.map_or(0, |(before, after)| after.wrapping_sub(before)));
        self.or_fail(count).unwrap_or(0)
    }

    /// Fills `docs`, and `counts` if given, with what follows the current document, and moves to the last one read.
    /// Returns how many it read; 0 is the end, unless there is no room. What lies past them is unspecified.
    pub fn read(&mut self, docs: &mut [u32], counts: Option<&mut [u32]>) -> usize {
        let room = counts.as_ref().map_or(docs.len(), |counts| counts.len().min(docs.len()));
        if room == 0 {
            return 0;
        }
        let read = self.try_read(&mut docs[..room], counts);
        let count = self.or_fail(read).unwrap_or(0);
        if count == 0 {
            self.end();
        }
        count
    }

    fn try_read(&mut self, docs: &mut [u32], counts: Option<&mut [u32]>) -> Result<usize> {
        let Some(list) = self.list.as_ref().filter(|_| !self.ended) else { return Ok(0) };
        let buffered = (self.len - self.taken).min(docs.len());
        let first = self.place.index - (self.len - self.taken) as u64;
        docs[..buffered].copy_from_slice(&self.docs[self.taken..][..buffered]);
        self.taken += buffered;

        let fresh = (docs.len() - buffered).min((u64::from(list.frequency()) - self.place.index) as usize);
        if let Some(counts) = counts {
            let sums = self.counts.open(|| list.counts())?;
            sums.read_numbers(list.isa(), list.data(), first, counts, buffered + fresh)?;
        }
        if fresh > 0 {
            self.place = list.docs.decode(list.isa(), list.data(), self.place, &mut docs[buffered..], fresh)?;
            self.docs[0] = docs[buffered + fresh - 1];
            self.set_buffer(1, 1);
        }
        Ok(buffered + fresh)
    }

    /// Reads whole documents with their positions, end to end, for as long as all three buffers have room. Returns how
    /// many documents and how many positions it read.
    ///
    /// If the positions of the very next document do not fit, it reads that document alone and no positions; take them
    /// from [`positions`](Self::positions).
    pub fn read_with_positions(
        &mut self,
        docs: &mut [u32],
        counts: &mut [u32],
        positions: &mut [u32],
    ) -> (usize, usize) {
        let (mut read, mut used) = (0, 0);
        while read < docs.len().min(counts.len()) {
            if let Some(run) = self.read_run(&mut docs[read..], &mut counts[read..], &mut positions[used..]) {
                (read, used) = (read + run.0, used + run.1);
                continue;
            }
            let Some((doc, count)) = self.peek() else { break };
            let room = positions.get_mut(used..used + count as usize);
            if room.is_none() && read > 0 {
                break;
            }
            self.next_doc();
            (docs[read], counts[read]) = (doc, count);
            read += 1;
            match room.map(|room| self.positions().read(room)) {
                Some(taken) if taken == count as usize => used += taken,
                Some(_) if read > 1 => return (read - 1, used),
                _ => break,
            }
        }
        if read == 0 && docs.len().min(counts.len()) > 0 {
            self.end();
        }
        (read, used)
    }

    /// Reads as many documents as have their positions in one batch. It leaves a longer document, the end and any
    /// fault in counts or positions to the caller, who goes one document at a time.
    fn read_run(&mut self, docs: &mut [u32], counts: &mut [u32], positions: &mut [u32]) -> Option<(usize, usize)> {
        let next = self.place.index - (self.len - self.taken) as u64;
        let list = self.list.as_ref().filter(|list| !self.ended && next < list.frequency().into())?;
        let (isa, data, room) = (list.isa(), list.data(), docs.len().min(counts.len()));
        let count_sums = *self.counts.open(|| list.counts()).ok()?;
        let starts = self.counts.from(list, next, 2, room as u64 + 1).ok()?;
        let mut total = 0;
        let fitting = starts.windows(2).zip(&mut counts[..room]).map_while(|(pair, count)| {
            *count = pair[1].wrapping_sub(pair[0]);
            (*count as usize <= positions.len().min(BATCH - 1) - total).then(|| total += *count as usize)
        });
        let documents = Some(fitting.count()).filter(|&documents| documents > 0)?;
        let before = match u32::try_from(list.occurrency()) {
            Ok(_) => starts[0].into(),
            Err(_) => count_sums.get(isa, data, next).ok()?,
        };
        let gaps = self.positions.window.open(|| list.positions()).ok()?;
        gaps.read_groups(isa, data, before, &counts[..documents], &mut positions[..total]).ok()?;
        (self.read(&mut docs[..documents], None) > 0).then_some((documents, total))
    }

    /// Skips to `range.start`, and for each document `d` from there on in the range sets bit
    /// `first_bit + d - range.start` of `words`. The range is cut to what `words` holds, and no bit is cleared.
    /// Moves to the first document after the range and returns it.
    pub fn mark(&mut self, range: Range<u32>, words: &mut [u64], first_bit: usize) -> u32 {
        let room = u32::try_from(words.len().saturating_mul(64).saturating_sub(first_bit)).unwrap_or(u32::MAX);
        let (first, end) = (self.skip_to(range.start), range.end.min(range.start.saturating_add(room)));
        if let Some(list) = self.list.as_ref().filter(|_| (range.start..end).contains(&first)) {
            let first_bit = first_bit + (first - range.start) as usize;
            let marked = list.docs.mark(list.isa(), list.data(), first..end, words, first_bit);
            self.or_fail(marked);
        }
        self.skip_to(end)
    }

    /// The next document and its count, without moving.
    #[inline]
    fn peek(&mut self) -> Option<(u32, u32)> {
        if self.taken >= self.len {
            let list = self.list.as_ref().filter(|_| !self.ended)?;
            // The current document stays in the buffer.
            let kept = self.doc().map_or(0, |doc| {
                self.docs[0] = doc;
                1
            });
            let count = (BUFFER - kept).min((u64::from(list.frequency()) - self.place.index) as usize);
            if count == 0 {
                return None;
            }
            let place = list.docs.decode(list.isa(), list.data(), self.place, &mut self.docs[kept..], count);
            self.place = self.or_fail(place)?;
            self.set_buffer(kept, kept + count);
        }
        self.taken += 1;
        let next = (self.doc()?, self.count());
        self.taken = self.taken.checked_sub(1)?;
        Some(next)
    }

    /// A cursor before the first position of the current document. It is empty if there is no current document, or if
    /// the index has no positions; then [`status`](Self::status) says so.
    #[inline]
    pub fn positions(&mut self) -> Positions<'_> {
        self.positions.clear();
        self.positions_rank = self.rank();
        if let Err(error) = self.start_positions() {
            self.failure.get_or_insert(error);
        }
        self.resume_positions()
    }

    /// The cursor that [`positions`](Self::positions) last lent, where it stood. It is empty once the document changes.
    #[inline]
    pub fn resume_positions(&mut self) -> Positions<'_> {
        if self.positions_rank != self.rank() || self.positions_rank.is_none() {
            self.positions.clear();
        }
        Positions { list: self.list.as_ref(), state: &mut self.positions, failure: &mut self.failure }
    }

    #[inline]
    fn start_positions(&mut self) -> Result<()> {
        let (Some((before, after)), Some(rank), Some(list)) = (self.count_sums()?, self.rank(), &self.list) else {
            return Ok(());
        };
        let exact = match u32::try_from(list.occurrency()) {
            Ok(_) => before.into(),
            Err(_) => self.counts.open(|| list.counts())?.get(list.isa(), list.data(), rank.into())?,
        };
        self.positions.start(list, exact, after.wrapping_sub(before))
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

    /// The sums of the counts before and through the current document, modulo 2^32.
    #[inline(always)]
    fn count_sums(&mut self) -> Result<Option<(u32, u32)>> {
        let (Some(rank), Some(list)) = (self.rank(), &self.list) else { return Ok(None) };
        self.counts.open(|| list.counts())?;
        let sums = self.counts.from(list, rank.into(), 2, 2)?;
        Ok(Some((sums[0], sums[1])))
    }

    /// Replaces the buffer with up to `wanted` further documents. If there are none, the cursor ends.
    fn refill(&mut self, wanted: usize) -> bool {
        let left = u64::from(self.frequency()) - self.place.index;
        let count = left.min(wanted as u64) as usize;
        let Some(list) = self.list.as_ref().filter(|_| !self.ended && count > 0) else {
            self.end();
            return false;
        };
        let place = list.docs.decode(list.isa(), list.data(), self.place, &mut self.docs, count);
        let Some(place) = self.or_fail(place) else { return false };
        self.place = place;
        self.set_buffer(0, count);
        true
    }

    #[inline]
    fn set_buffer(&mut self, taken: usize, len: usize) {
        (self.taken, self.len) = (taken, len);
        self.docs[len..][..GROUP].fill(END);
    }

    fn end(&mut self) -> u32 {
        (self.taken, self.len, self.ended) = (0, 0, true);
        END
    }

    /// Ends the cursor on a failure.
    #[inline(always)]
    fn or_fail<T>(&mut self, result: Result<T>) -> Option<T> {
        result
            .map_err(|error| {
                self.failure.get_or_insert(error);
                self.end();
            })
            .ok()
    }
}

impl fmt::Debug for Postings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Postings").field("frequency", &self.frequency()).field("doc", &self.doc()).finish()
    }
}
