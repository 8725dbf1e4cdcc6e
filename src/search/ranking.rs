//! Finding the best hits of all segments, a [turn](super::operator::turn) at a time.
//!
//! The segment with the highest upper bound has the next turn. So the threshold is nearly final before any segment
//! reads a long list, and many are never read at all.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::operator::scan::{Scratch, Search};
use super::operator::threshold::Threshold;
use super::operator::turn::{Aim, Left};
use super::operator::{BoxedOperator, Operator, Propose, Scored};
use super::options::SearchOptions;
use super::plan::{Plan, Planned};
use super::route::Route;
use crate::error::Result;
use crate::memory::{UNCHECKED_BYTES, ensure_room};
use crate::query::Query;
use crate::rank::{Hit, TopHits};

/// Segments take turns in groups of at most this many.
const MOST_TOGETHER: usize = 32;

/// A group also ends once its operators come to this much memory.
const MOST_BYTES_TOGETHER: usize = 512 << 10;

/// Every turn visits the whole query. After so many, the rest is read in order, lest the time grow as its square.
const MOST_TURNS: usize = 256;

pub(super) fn top(query: &Query, k: usize, options: &SearchOptions) -> Result<Vec<Hit>> {
    let mut hits = TopHits::new(k, options.after)?;
    let (plan, mut scored) = (Plan::new(query, options, true)?, Scored::default());
    let mut ranking = Ranking { hits: &mut hits, scored: &mut scored, scratch: Scratch::default() };
    let (mut together, mut bytes) = (SmallVec::<[Contender; 1]>::new(), 0);
    for segment in 0..query.segments().segment_count() {
        let Some(search) = Search::begin(query.segments(), segment, options)? else { continue };
        let Planned { root, read_ahead, scratch_bytes } = plan.operator(&search, true)?;
        if let Some(read_ahead) = read_ahead {
            let mut planned = Some(root);
            read_ahead.for_each_stretch(&search, true, |stretch| {
                // Turns use an operator up, so each stretch is a search of its own.
                let search = search.of_stretch(stretch, options);
                let root = planned.take().map_or_else(|| plan.operator(&search, true).map(|again| again.root), Ok)?;
                let mut contender = Contender { search, root, turns_taken: 0 };
                while ranking.take_turn(&mut contender)? == Left::Something {}
                Ok(())
            })?;
            continue;
        }
        let before = bytes;
        bytes += scratch_bytes + search.stop.unchecked_bytes();
        together.push(Contender { search, root, turns_taken: 0 });
        if together.len() == MOST_TOGETHER || bytes >= MOST_BYTES_TOGETHER {
            ranking.finish(&mut together)?;
            bytes = 0;
        } else if before < UNCHECKED_BYTES && bytes >= UNCHECKED_BYTES {
            ensure_room(MOST_BYTES_TOGETHER)?;
        }
    }
    ranking.finish(&mut together)?;
    hits.into_hits()
}

/// A segment that takes turns.
struct Contender {
    search: Search,
    root: BoxedOperator,
    turns_taken: usize,
}

struct Ranking<'a> {
    hits: &'a mut TopHits,
    scored: &'a mut Scored,
    /// It is lent to the segment whose turn it is.
    scratch: Scratch,
}

impl Ranking<'_> {
    /// Lets `contenders` take turns until none is left. Of equal bounds the earlier goes first, since it wins ties.
    fn finish(&mut self, contenders: &mut SmallVec<[Contender; 1]>) -> Result<()> {
        let promise = |contender: &Contender| (contender.root.upper_bound().to_bits(), Reverse(contender.search.base));
        while let Some(next) = (0..contenders.len()).max_by_key(|&place| promise(&contenders[place])) {
            contenders[next].search.scratch.swap(&self.scratch);
            let left = self.take_turn(&mut contenders[next])?;
            contenders[next].search.scratch.swap(&self.scratch);
            if left == Left::Nothing {
                contenders.swap_remove(next);
            }
        }
        Ok(())
    }

    fn take_turn(&mut self, Contender { search, root, turns_taken }: &mut Contender) -> Result<Left> {
        let Self { hits, scored, .. } = self;
        hits.enter_segment(search.base);
        let (upper_bound, threshold) = (root.upper_bound(), hits.threshold(search.range.start));
        let Some(aim) = Aim::of_query(upper_bound, threshold, hits.lacking()) else { return Ok(Left::Nothing) };
        let must_end = *turns_taken == MOST_TURNS;
        hits.begin_turn(*turns_taken == 0, must_end || root.choose_turn(search, aim)?.is_last);
        Route::TurnsCutShort.note(must_end.into());
        *turns_taken += 1;
        let propose: Propose = if must_end { Operator::propose_scored } else { Operator::propose_turn };
        let mut scan = search.scan(search.range.clone());
        while scan.proceed()? && upper_bound >= hits.threshold(scan.range.start) {
            scan.limit = hits.batch_limit();
            let threshold = Threshold::alone(hits.threshold(scan.range.start));
            propose(root.as_mut(), &mut scan, threshold, scored)?;
            debug_assert!(scored.docs.len() == scored.scores.len());
            hits.offer(search.isa, &scored.docs, &scored.scores)?;
        }
        Ok(if must_end { Left::Nothing } else { root.end_turn() })
    }
}
