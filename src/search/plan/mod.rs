//! From a query to a tree of operators for each segment.

mod fuzzy;
mod pairs;
mod phrases;
mod planner;
mod read_ahead;
mod rewrite;
mod words;

use std::cell::OnceCell;

use crate::error::Result;
use crate::memory::ensure_room;
use crate::query::Query;
use crate::rank::{Collection, Scorers};
use crate::search::operator::BoxedOperator;
use crate::search::operator::scan::Search;
use crate::search::options::SearchOptions;
use planner::Planner;
pub(crate) use read_ahead::ReadAhead;
use rewrite::{Clause, rewrite};

/// What the searches of all the segments share.
pub(crate) struct Plan<'a> {
    query: &'a Query,
    options: &'a SearchOptions,
    /// Unless it is, all matches score 0.
    scored: bool,
    collection: Collection<'a>,
    /// It is made while the first segment's lists are on their way.
    rewritten: OnceCell<Option<Clause<'a>>>,
}

/// What runs in one segment.
pub(crate) struct Planned {
    pub(crate) root: BoxedOperator,
    /// Only if the segment is on a disk.
    pub(crate) read_ahead: Option<ReadAhead>,
    /// About the most that the operators will allocate as they run.
    pub(crate) scratch_bytes: usize,
}

impl<'a> Plan<'a> {
    #[inline]
    pub(crate) fn new(query: &'a Query, options: &'a SearchOptions, scored: bool) -> Result<Self> {
        Scorers::check(options.k1, options.b)?;
        query.ensure_room_for_leaves()?;
        let collection = Collection::new(query.segments().segment_count(), options.statistics.as_deref());
        Ok(Self { query, options, scored, collection, rewritten: OnceCell::new() })
    }

    /// The operator of one segment, which will take turns or else give its matches in order.
    #[inline]
    pub(crate) fn operator(&self, search: &Search, takes_turns: bool) -> Result<Planned> {
        let SearchOptions { scoring, k1, b, .. } = *self.options;
        let mut planner = Planner {
            search,
            read_ahead: ReadAhead::begin(self.query, self.scored, search)?,
            scorers: Scorers::new(scoring, k1, b, &self.collection, search.segment),
            is_in_positional: false,
            may_use_shares: takes_turns,
            scratch_bytes: 0,
        };
        let (root, scratch_bytes) = (planner.root(self.rewritten())?, planner.scratch_bytes);
        // The operators make their scratch space as they run, in ways that cannot fail.
        ensure_room(scratch_bytes).map(|()| Planned { root, read_ahead: planner.read_ahead, scratch_bytes })
    }

    fn rewritten(&self) -> Option<&Clause<'a>> {
        self.rewritten.get_or_init(|| rewrite(self.query, self.scored.then_some(1.0))).as_ref()
    }
}
