//! The cursor over a query's matches: a buffer on top of its batches.

use std::fmt;
use std::ops::Range;

use super::SearchOptions;
use super::floor::Floor;
use super::operator::{BoxedOperator, Scored};
use super::scan::Scan;
use super::term_counts::TermCounts;
use crate::error::{Error, Result};
use crate::postings::END;
use crate::query::intervals::Highlighter;
use crate::query::{Interval, Query};
use crate::simd::BATCH;

/// The candidates examined after a skip past the buffer. Batches double from there while the host reads on.
const AFTER_SKIP: usize = 32;

/// The documents that match a query, in order. It moves as a [`Postings`](crate::Postings) cursor does, and keeps its query alive.
///
/// Scores cost nothing until they are asked for. If it ends on damage or cancellation, [`status`](Self::status) says so.
pub struct Matches {
    query: Query,
    root: BoxedOperator,
    options: SearchOptions,
    unexamined: Range<u32>,
    limit: usize,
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
    pub(super) fn new(query: &Query, root: BoxedOperator, options: &SearchOptions) -> Self {
        Self {
            query: query.clone(),
            root,
            options: options.clone(),
            unexamined: Scan::new(query, options).range,
            limit: BATCH,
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
        let from = self.taken.saturating_sub(1);
        self.taken = from + self.buffer.docs[from..].partition_point(|&doc| doc < target);
        if self.taken == self.buffer.docs.len() && target > self.unexamined.start {
            let examined = self.buffer.docs.first().map_or(0, |&first| self.unexamined.start.saturating_sub(first));
            if target - self.unexamined.start > examined {
                self.limit = AFTER_SKIP;
            }
            self.unexamined.start = target;
        }
        // Only damage leaves more to pass over.
        while self.next_doc() < target {}
        self.doc().unwrap_or(END)
    }

    /// The score of the current match, or 0 if there is none.
    pub fn score(&mut self) -> f32 {
        self.score_buffer();
        self.buffer.scores.get(self.taken.wrapping_sub(1)).map_or(0.0, |&score| f32::from_bits(score))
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
            let bits = self.buffer.scores.get(taken.clone()).unwrap_or_default();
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
        self.root.max_score()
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
        let term_counts = match &mut self.term_counts {
            Some(term_counts) => term_counts,
            none => none.insert(TermCounts::new(&self.query)?),
        };
        term_counts.get(&self.buffer.docs, self.taken.wrapping_sub(1), counts)
    }

    /// The stretches of the current match that matched, in order; none if there is no current match.
    pub fn intervals(&mut self) -> Result<&[Interval]> {
        let doc = self.doc();
        let highlighter = match &mut self.highlighter {
            Some(highlighter) => highlighter,
            none => none.insert(Highlighter::new(&self.query)?),
        };
        doc.map_or(Ok(&[]), |doc| highlighter.intervals(doc))
    }

    fn score_buffer(&mut self) {
        if !std::mem::replace(&mut self.scored, true) && !self.buffer.docs.is_empty() {
            let Scored { docs, scores } = &mut *self.buffer;
            if let Err(error) = self.root.score(docs, scores) {
                self.fail(error);
            }
        }
    }

    /// Replaces the buffer with further matches. If there are none, the cursor ends.
    fn refill(&mut self) -> bool {
        self.taken = 0;
        self.buffer.clear();
        self.term_counts.iter_mut().for_each(|counts| counts.fresh = false);
        self.scored |= self.min_score > 0.0;
        if let Err(error) = self.search() {
            self.fail(error);
        }
        !self.buffer.docs.is_empty()
    }

    fn search(&mut self) -> Result<()> {
        let mut scan = Scan::new(&self.query, &self.options).over(self.unexamined.clone());
        while self.buffer.docs.is_empty() && !scan.range.is_empty() && scan.proceed()? {
            (scan.limit, self.limit) = (self.limit, BATCH.min(2 * self.limit));
            if self.scored {
                self.root.fill_scored(&mut scan, Floor::alone(self.min_score), &mut self.buffer)?;
            } else {
                self.root.fill(&mut scan, &mut self.buffer.docs)?;
            }
        }
        self.unexamined = scan.range;
        Ok(())
    }

    fn fail(&mut self, error: Error) {
        self.failure = Some(error);
        (self.taken, self.unexamined) = (0, 0..0);
        self.buffer.clear();
    }
}

impl fmt::Debug for Matches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("doc", &self.doc()).finish_non_exhaustive()
    }
}
