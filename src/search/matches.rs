//! The cursor over a query's matches: a buffer on top of its batches.

use std::fmt;
use std::ops::Range;

use super::operator::{BoxedOperator, Scored};
use super::read_ahead::ReadAhead;
use super::scan::Search;
use super::term_counts::TermCounts;
use super::threshold::Threshold;
use crate::error::{Error, Result};
use crate::postings::END;
use crate::query::intervals::Highlighter;
use crate::query::{Interval, Query};
use crate::simd::BATCH;

/// How much larger each batch is than the last, while the host reads on after a skip.
const GROWTH: usize = 4;

/// Examining this many candidates in a batch costs about what a search for one match does.
const LONG_SKIP: u64 = 16;

/// The documents that match a query, in order. It moves as a [`Postings`](crate::Postings) cursor does, and keeps its
/// query alive.
///
/// Scores cost nothing until they are asked for. If it ends on damage or cancellation, [`status`](Self::status) says
/// so.
pub struct Matches {
    query: Query,
    root: BoxedOperator,
    search: Box<Search>,
    unexamined: Range<u32>,
    /// The most candidates of the next batch, and of the first batch after a long skip.
    limit: usize,
    limit_after_skip: usize,
    read_ahead: Option<ReadAhead>,
    /// The documents before this one have been requested from the disk, and whether with their counts.
    requested: (u32, bool),
    buffer: Box<Scored>,
    /// The buffered matches that have been returned. The last of them is the current one.
    taken: usize,
    /// Whether the buffer has its scores. Once it has, later buffers are filled with theirs.
    scored: bool,
    min_score: f32,
    failure: Option<Error>,
    term_counts: Option<TermCounts>,
    highlighter: Option<Highlighter>,
}

impl Matches {
    pub(super) fn new(query: &Query, root: BoxedOperator, search: Search, read_ahead: Option<ReadAhead>) -> Self {
        Self {
            query: query.clone(),
            root,
            unexamined: search.range.clone(),
            search: Box::new(search),
            limit: BATCH,
            limit_after_skip: 1,
            read_ahead,
            requested: (0, false),
            buffer: Box::default(),
            taken: 0,
            scored: false,
            min_score: 0.0,
            failure: None,
            term_counts: None,
            highlighter: None,
        }
    }

    /// The current match; none before the first and after the last.
    #[inline]
    pub fn doc(&self) -> Option<u32> {
        self.buffer.docs.get(self.taken.wrapping_sub(1)).copied()
    }

    /// The next match, or [`END`].
    #[inline]
    pub fn next_doc(&mut self) -> u32 {
        if self.taken >= self.buffer.docs.len() && !self.refill() {
            return END;
        }
        self.taken += 1;
        self.buffer.docs[self.taken - 1]
    }

    /// The first match at or after `target`, or [`END`]. It stays put if it is there or past it.
    pub fn skip_to(&mut self, target: u32) -> u32 {
        let (from, current) = (self.taken.saturating_sub(1), self.doc());
        self.taken = from + self.buffer.docs[from..].partition_point(|&doc| doc < target);
        if self.taken == self.buffer.docs.len() {
            self.unexamined.start = self.unexamined.start.max(target);
            let passed =
                |doc| self.cost().saturating_mul(target.saturating_sub(doc).into()) / u64::from(self.query.documents());
            if current.is_none_or(|doc| passed(doc).max((self.taken - from) as u64) >= LONG_SKIP) {
                self.refill_after_skip();
            }
        }
        // Only damage leaves more to pass over.
        while self.next_doc() < target {}
        self.doc().unwrap_or(END)
    }

    /// A host that skips far is likely to do so again, so it gets a batch that is just large enough to hold a match.
    fn refill_after_skip(&mut self) {
        self.limit = self.limit_after_skip;
        self.refill();
        if self.limit > GROWTH * self.limit_after_skip {
            self.limit_after_skip = BATCH.min(2 * self.limit_after_skip);
        } else if self.buffer.docs.len() > 2 {
            self.limit_after_skip = (self.limit_after_skip / 2).max(1);
        }
    }

    /// The score of the current match, or 0 if there is none.
    pub fn score(&mut self) -> f32 {
        self.score_buffer();
        self.buffer.scores.get(self.taken.wrapping_sub(1)).unwrap_or(0.0)
    }

    /// Fills `docs`, and `scores` if given, with what follows the current match, and moves to the last one read.
    /// Returns how many it read, which may be fewer than fit; 0 is the end, unless there is no room.
    pub fn read(&mut self, docs: &mut [u32], scores: Option<&mut [f32]>) -> usize {
        let room = scores.as_ref().map_or(docs.len(), |scores| scores.len().min(docs.len()));
        if scores.is_some() {
            self.score_buffer();
        }
        if room == 0 || (self.taken >= self.buffer.docs.len() && !self.refill()) {
            return 0;
        }
        let taken = self.taken..self.buffer.docs.len().min(self.taken + room);
        docs[..taken.len()].copy_from_slice(&self.buffer.docs[taken.clone()]);
        if let Some(scores) = scores {
            let bits = self.buffer.scores.0.get(taken.clone()).unwrap_or_default();
            scores.iter_mut().zip(bits).for_each(|(score, &bits)| *score = f32::from_bits(bits));
        }
        self.taken = taken.end;
        taken.len()
    }

    /// No fewer than the matches: an estimate for a host that orders operators of its own.
    pub fn cost(&self) -> u64 {
        self.root.cost()
    }

    /// What no score exceeds.
    pub fn max_score(&self) -> f32 {
        self.root.upper_bound()
    }

    /// Lets the cursor leave out later matches that score below `score`, for a host that keeps its own best hits.
    pub fn set_min_score(&mut self, score: f32) {
        self.min_score = score.max(0.0);
    }

    /// The failure that ended the cursor, if one did.
    pub fn status(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// The count of each of [`Query::terms`] in the current match; all are 0 if there is none.
    pub fn term_counts(&mut self, counts: &mut [u32]) -> Result<()> {
        let term_counts = made_once(&mut self.term_counts, || TermCounts::new(&self.query))?;
        term_counts.check_room(counts.len(), 1)?;
        for (count, in_buffer) in counts.iter_mut().zip(term_counts.of(&self.buffer.docs)?) {
            *count = in_buffer.get(self.taken.wrapping_sub(1)).copied().unwrap_or(0);
        }
        Ok(())
    }

    /// As [`read`](Self::read), with what a host needs to rank by a formula of its own.
    ///
    /// `counts` has a row as long as `docs` for each of [`Query::terms`]: the count of term `t` in `docs[i]` goes to
    /// `counts[t * docs.len() + i]`. `lengths`, if given, is as long as `docs` and gets their exact lengths, in the
    /// index of the query's first term. Buffers of the wrong size are refused, and the cursor stays where it is.
    pub fn read_counts(&mut self, docs: &mut [u32], counts: &mut [u32], lengths: Option<&mut [u32]>) -> Result<usize> {
        made_once(&mut self.term_counts, || TermCounts::new(&self.query))?.check_room(counts.len(), docs.len())?;
        if let Some(room) = lengths.as_ref().map(|lengths| lengths.len()).filter(|&room| room < docs.len()) {
            return Err(Error::invalid(format!("there is room for {} documents and {room} lengths", docs.len())));
        }
        let read = self.read(docs, None);
        let Some(term_counts) = self.term_counts.as_mut().filter(|_| read > 0) else {
            return self.status().map(|()| 0);
        };
        for (row, in_buffer) in counts.chunks_mut(docs.len()).zip(term_counts.of(&self.buffer.docs)?) {
            match in_buffer.get(self.taken - read..self.taken) {
                Some(counts) => row[..read].copy_from_slice(counts),
                None => row[..read].fill(0),
            }
        }
        if let Some(lengths) = lengths {
            term_counts.first_index().unwrap_or(self.query.index()).lengths(&docs[..read], lengths)?;
        }
        Ok(read)
    }

    /// The stretches of the current match that matched, in order; none if there is no current match.
    pub fn intervals(&mut self) -> Result<&[Interval]> {
        let doc = self.doc();
        let highlighter = made_once(&mut self.highlighter, || Highlighter::new(&self.query, &self.search.stop))?;
        doc.map_or(Ok(&[]), |doc| highlighter.intervals(doc, &self.search.stop))
    }

    fn score_buffer(&mut self) {
        if !std::mem::replace(&mut self.scored, true) && !self.buffer.docs.is_empty() {
            let Scored { docs, scores } = &mut *self.buffer;
            if let Err(error) = self.root.score(&self.search, docs, scores) {
                self.fail(error);
            }
        }
    }

    /// Replaces the buffer with further matches. If there are none, the cursor ends.
    fn refill(&mut self) -> bool {
        self.taken = 0;
        self.buffer.clear();
        if let Some(counts) = &mut self.term_counts {
            counts.fresh = false;
        }
        self.scored |= self.min_score > 0.0;
        if let Err(error) = self.find_more() {
            self.fail(error);
        }
        !self.buffer.docs.is_empty()
    }

    fn find_more(&mut self) -> Result<()> {
        let mut scan = self.search.scan(self.unexamined.clone());
        while self.buffer.docs.is_empty() && !scan.range.is_empty() && scan.proceed()? {
            let (until, with_counts) = self.requested;
            let wants_counts = self.scored || self.term_counts.is_some();
            if let Some(read_ahead) = &self.read_ahead
                && (scan.range.start >= until || wants_counts != with_counts)
            {
                self.requested =
                    (read_ahead.request_stretch(&scan.range, wants_counts, &self.search.stop)?.end, wants_counts);
            }
            (scan.limit, self.limit) = (self.limit, BATCH.min(GROWTH * self.limit));
            if self.scored {
                self.root.propose_scored(&mut scan, Threshold::alone(self.min_score), &mut self.buffer)?;
            } else {
                self.root.propose(&mut scan, &mut self.buffer.docs)?;
            }
        }
        self.unexamined = scan.range;
        Ok(())
    }

    fn fail(&mut self, error: Error) {
        self.failure = Some(error);
        self.end();
    }

    /// Goes past the last match.
    pub(crate) fn end(&mut self) {
        (self.taken, self.unexamined) = (0, 0..0);
        self.buffer.clear();
    }
}

#[inline]
fn made_once<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&mut T> {
    match slot {
        Some(made) => Ok(made),
        none => Ok(none.insert(make()?)),
    }
}

impl fmt::Debug for Matches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("doc", &self.doc()).finish_non_exhaustive()
    }
}
