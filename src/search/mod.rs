//! Running a query: a tree of operators that hand each other batches of documents.
//!
//! [`mod@plan`] simplifies the query and gives each of its nodes an [`Operator`](operator::Operator). The cheapest
//! operator of a conjunction proposes a batch of candidates and the others test it. No operator relies on its last
//! place in a list, since a skip pointer finds one again once a batch; so a range can be searched twice, or backwards.
//!
//! For the best `k`, the score of the worst hit so far is the *threshold*. Every operator has *upper bounds* on its
//! scores, and may leave out what cannot reach the threshold. All segments are ranked by the same statistics and
//! with the same threshold, in [turns](operator::turn) that read the best postings first.
//!
//! Each folder imports only from those before it: [`operator`], [`boolean`], [`leaf`], [`fields`], [`positional`],
//! [`mod@plan`], [`cursor`]. [`ranking`] runs the turns.

mod boolean;
mod cursor;
mod fields;
mod leaf;
mod operator;
mod options;
mod plan;
mod positional;
mod ranking;
mod route;
#[cfg(test)]
mod tests;

pub use cursor::{Interval, Matches};
pub use options::SearchOptions;

use crate::error::Result;
use crate::query::{Node, Query};
use crate::rank::Hit;
use crate::simd::Batch;
use operator::scan::Search;
use plan::{Plan, Planned};

/// The best matches, and how many there are in all.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Page {
    /// As [`Query::top`] gives them.
    pub hits: Vec<Hit>,
    /// As [`Query::count`] gives it: exact, unless it has reached [`SearchOptions::count_limit`].
    pub total: u64,
}

impl Query {
    /// How many documents match, up to [`SearchOptions::count_limit`].
    pub fn count(&self, options: &SearchOptions) -> Result<u64> {
        // Damaged lists can repeat documents, and a host may size an array by the count.
        let (limit, mut count, mut scratch) =
            (options.count_limit.min(self.segments().documents().into()), 0, Batch::default());
        let plan = Plan::new(self, options, false)?;
        for segment in 0..self.segments().segment_count() {
            let Some(search) = Search::begin(self.segments(), segment, options)? else { continue };
            if let Node::Term(term) = self.node()
                && search.filter().is_none()
                && search.range == (0..search.documents)
            {
                // Its metadata says so, and its list is not read.
                count += u64::from(term.frequency(segment)?);
                continue;
            }
            let Planned { mut root, read_ahead, .. } = plan.operator(&search, false)?;
            let mut count_in = |range| {
                let found = root.count_up_to(limit.saturating_sub(count), &mut search.scan(range), &mut scratch);
                found.map(|found| count += found)
            };
            match read_ahead {
                Some(read_ahead) => read_ahead.for_each_stretch(&search, false, count_in)?,
                None => count_in(search.range.clone())?,
            }
        }
        Ok(count.min(limit))
    }

    /// The `k` best matches, best first: exactly what scoring every match would give. Ties go to the lower document.
    pub fn top(&self, k: usize, options: &SearchOptions) -> Result<Vec<Hit>> {
        ranking::top(self, k, options)
    }

    /// The `k` best matches with the total.
    pub fn page(&self, k: usize, options: &SearchOptions) -> Result<Page> {
        // A pass that prunes and one that scores nothing are quicker together than one that scores every match.
        let hits = self.top(k, options)?;
        let are_all = hits.len() < k && options.after.is_none();
        Ok(Page {
            total: if are_all { options.count_limit.min(hits.len() as u64) } else { self.count(options)? },
            hits,
        })
    }

    /// A cursor over the matches, in order of document.
    pub fn matches(&self, options: &SearchOptions) -> Result<Matches> {
        Matches::new(self, options)
    }
}
