//! From a query to a tree of operators for each segment.

mod fuzzy;
mod pairs;
mod phrases;
mod planner;
mod rare_first;
mod read_ahead;
mod rewrite;
mod words;

use std::cell::OnceCell;

use smallvec::{SmallVec, smallvec};

use crate::error::Result;
use crate::query::Query;
use crate::rank::{Collection, Scorers};
use crate::search::operator::BoxedOperator;
use crate::search::operator::scan::Search;
use crate::search::options::SearchOptions;
use crate::search::route::Route;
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

impl<'a> Plan<'a> {
    #[inline]
    pub(crate) fn new(query: &'a Query, options: &'a SearchOptions, scored: bool) -> Result<Self> {
        Scorers::check(options.k1, options.b)?;
        query.ensure_room_for_leaves()?;
        let collection = Collection::new(query.segments().segment_count(), options.statistics.as_deref());
        Ok(Self { query, options, scored, collection, rewritten: OnceCell::new() })
    }

    /// The operator of one segment, for a search that takes matches in order.
    pub(crate) fn in_order(&self, search: &Search) -> Result<(BoxedOperator, Option<ReadAhead>)> {
        let mut planner = self.planner(search)?;
        Ok((planner.root(self.rewritten())?, planner.finish()?))
    }

    /// Operators that together have each match of one segment once, to be run in turn.
    pub(crate) fn in_any_order(&self, search: &Search) -> Result<(SmallVec<[BoxedOperator; 2]>, Option<ReadAhead>)> {
        let (mut planner, root) = (self.planner(search)?, self.rewritten());
        let parts = match root.filter(|_| self.scored).map(|root| rare_first::split(root, search)).transpose()? {
            Some(Some([rare, rest])) => {
                Route::RareFirst.note(1);
                smallvec![planner.root(Some(&rare))?, planner.root(Some(&rest))?]
            }
            _ => smallvec![planner.root(root)?],
        };
        Ok((parts, planner.finish()?))
    }

    #[inline]
    fn planner<'b>(&'b self, search: &'b Search) -> Result<Planner<'b>> {
        let SearchOptions { scoring, k1, b, .. } = *self.options;
        Ok(Planner {
            search,
            read_ahead: ReadAhead::begin(self.query, self.scored, search)?,
            scorers: Scorers::new(scoring, k1, b, &self.collection, search.segment),
            is_in_positional: false,
            scratch_bytes: 0,
        })
    }

    fn rewritten(&self) -> Option<&Clause<'a>> {
        self.rewritten.get_or_init(|| rewrite(self.query, self.scored.then_some(1.0))).as_ref()
    }
}
