//! The cursor over a query's matches: a buffer on top of its batches.

use std::fmt;
use std::ops::Range;

use super::highlighter::{Highlighter, Interval};
use super::term_counts::TermCounts;
use crate::error::{Error, Result};
use crate::memory::push;
use crate::postings::END;
use crate::query::Query;
use crate::search::operator::scan::Search;
use crate::search::operator::threshold::Threshold;
use crate::search::operator::{BoxedOperator, Scored};
use crate::search::options::SearchOptions;
use crate::search::plan::{Plan, Planned, ReadAhead};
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
    segment: SegmentMatches,
    /// The segments after that one, the last first.
    later: Vec<SegmentMatches>,
    cost: u64,
    max_score: f32,
    /// This and the buffer number documents as the segment does.
    unexamined: Range<u32>,
    /// The most candidates of the next batch, and of the first batch after a long skip.
    limit: usize,
    limit_after_skip: usize,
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

/// A query, planned for one segment.
struct SegmentMatches {
    root: BoxedOperator,
    search: Box<Search>,
    read_ahead: Option<ReadAhead>,
}

impl Matches {
    pub(crate) fn new(query: &Query, options: &SearchOptions) -> Result<Self> {
        let (segments, plan, stop) = (query.segments(), Plan::new(query, options, true)?, options.stop());
        let plan_segment = |segment| -> Result<_> {
            let search = Box::new(Search::new(segments, segment, options)?);
            let Planned { root, read_ahead, .. } = plan.operator(&search, false)?;
            // Each search checks only its own allocations, but the cursor holds them all.
            stop.allocate(size_of::<Search>() + search.stop.unchecked_bytes())?;
            Ok(SegmentMatches { root, search, read_ahead })
        };
        let (segment, mut later) = (plan_segment(0)?, Vec::new());
        (1..segments.segment_count()).rev().try_for_each(|segment| push(&mut later, plan_segment(segment)?))?;
        let roots = later.iter().chain([&segment]).map(|segment| &segment.root);
        Ok(Self {
            query: query.clone(),
            cost: roots.clone().map(|root| root.cost()).sum(),
            max_score: roots.map(|root| root.upper_bound()).fold(0.0, f32::max),
            unexamined: segment.search.range.clone(),
            segment,
            later,
            limit: BATCH,
            limit_after_skip: 1,
            requested: (0, false),
            buffer: Box::default(),
            taken: 0,
            scored: false,
            min_score: 0.0,
            failure: None,
            term_counts: None,
            highlighter: None,
        })
    }

    /// The current match; none before the first and after the last.
    #[inline]
    pub fn doc(&self) -> Option<u32> {
        self.doc_in_segment().map(|doc| self.base() + doc)
    }

    #[inline]
    fn doc_in_segment(&self) -> Option<u32> {
        self.buffer.docs.get(self.taken.wrapping_sub(1)).copied()
    }

    #[inline]
    fn base(&self) -> u32 {
        self.segment.search.base
    }

    /// The next match, or [`END`].
    #[inline]
    pub fn next_doc(&mut self) -> u32 {
        if self.taken >= self.buffer.docs.len() && !self.refill() {
            return END;
        }
        self.taken += 1;
        self.base() + self.buffer.docs[self.taken - 1]
    }

    /// The first match at or after `target`, or [`END`]. It stays put if it is there or past it.
    pub fn skip_to(&mut self, target: u32) -> u32 {
        while self.later.last().is_some_and(|next| next.search.base <= target) {
            self.next_segment();
        }
        let (from, current, wanted) =
            (self.taken.saturating_sub(1), self.doc_in_segment(), target.saturating_sub(self.base()));
        self.taken = from + self.buffer.docs[from..].partition_point(|&doc| doc < wanted);
        if self.taken == self.buffer.docs.len() {
            self.unexamined.start = self.unexamined.start.max(wanted);
            let SegmentMatches { root, search, .. } = &self.segment;
            let passed = |doc| search.share_in(wanted.saturating_sub(doc) as usize, root.cost());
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
        // Each batch raises the limit, so this says that one batch was not enough.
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
        let base = self.base();
        docs.iter_mut().zip(&self.buffer.docs[taken.clone()]).for_each(|(doc, own)| *doc = base + own);
        if let Some(scores) = scores {
            let bits = self.buffer.scores.0.get(taken.clone()).unwrap_or_default();
            scores.iter_mut().zip(bits).for_each(|(score, &bits)| *score = f32::from_bits(bits));
        }
        self.taken = taken.end;
        taken.len()
    }

    /// No fewer than the matches: an estimate for a host that orders operators of its own.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// What no score exceeds.
    pub fn max_score(&self) -> f32 {
        self.max_score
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
        let term_counts =
            made_once(&mut self.term_counts, || TermCounts::new(&self.query, self.segment.search.segment))?;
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
        made_once(&mut self.term_counts, || TermCounts::new(&self.query, self.segment.search.segment))?
            .check_room(counts.len(), docs.len())?;
        if let Some(room) = lengths.as_ref().map(|lengths| lengths.len()).filter(|&room| room < docs.len()) {
            return Err(Error::invalid(format!("there is room for {} documents and {room} lengths", docs.len())));
        }
        let read = self.read(docs, None);
        if read == 0 {
            return self.status().map(|()| 0);
        }
        // It may have moved to another segment.
        let term_counts =
            made_once(&mut self.term_counts, || TermCounts::new(&self.query, self.segment.search.segment))?;
        for (row, in_buffer) in counts.chunks_mut(docs.len()).zip(term_counts.of(&self.buffer.docs)?) {
            match in_buffer.get(self.taken - read..self.taken) {
                Some(counts) => row[..read].copy_from_slice(counts),
                None => row[..read].fill(0),
            }
        }
        if let Some(lengths) = lengths {
            term_counts.lengths(&self.buffer.docs[self.taken - read..self.taken], lengths)?;
        }
        Ok(read)
    }

    /// The query that it runs.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// The stretches of the current match that matched, in order and each with its field; none if there is no current
    /// match. A field without positions gives none, and the call fails if all the fields that score are such.
    pub fn intervals(&mut self) -> Result<&[Interval]> {
        let (doc, search) = (self.doc_in_segment(), &self.segment.search);
        let highlighter =
            made_once(&mut self.highlighter, || Highlighter::new(&self.query, search.segment, &search.stop))?;
        doc.map_or(Ok(&[]), |doc| highlighter.intervals(doc, &search.stop))
    }

    fn score_buffer(&mut self) {
        if !std::mem::replace(&mut self.scored, true) && !self.buffer.docs.is_empty() {
            let Scored { docs, scores } = &mut *self.buffer;
            if let Err(error) = self.segment.root.score(&self.segment.search, docs, scores) {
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
        self.find_in_segment()?;
        while self.buffer.docs.is_empty() && !self.later.is_empty() {
            self.next_segment();
            self.find_in_segment()?;
        }
        Ok(())
    }

    fn find_in_segment(&mut self) -> Result<()> {
        let SegmentMatches { root, search, read_ahead, .. } = &mut self.segment;
        let mut scan = search.scan(self.unexamined.clone());
        while self.buffer.docs.is_empty() && !scan.range.is_empty() && scan.proceed()? {
            let (until, with_counts) = self.requested;
            let wants_counts = self.scored || self.term_counts.is_some();
            if let Some(read_ahead) = read_ahead
                && (scan.range.start >= until || wants_counts != with_counts)
            {
                self.requested =
                    (read_ahead.request_stretch(&scan.range, wants_counts, &search.stop)?.end, wants_counts);
            }
            (scan.limit, self.limit) = (self.limit, BATCH.min(GROWTH * self.limit));
            if self.scored {
                root.propose_scored(&mut scan, Threshold::alone(self.min_score), &mut self.buffer)?;
            } else {
                root.propose(&mut scan, &mut self.buffer.docs)?;
            }
        }
        self.unexamined = scan.range;
        Ok(())
    }

    /// Stands before the first document of the next segment.
    #[inline(never)]
    fn next_segment(&mut self) {
        if let Some(next) = self.later.pop() {
            (self.taken, self.unexamined, self.requested) = (0, next.search.range.clone(), (0, false));
            (self.segment, self.term_counts, self.highlighter) = (next, None, None);
            self.buffer.clear();
        }
    }

    fn fail(&mut self, error: Error) {
        self.failure = Some(error);
        self.end();
    }

    /// Goes past the last match.
    pub(crate) fn end(&mut self) {
        (self.taken, self.unexamined) = (0, 0..0);
        self.later.clear();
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
