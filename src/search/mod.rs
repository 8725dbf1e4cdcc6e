//! Running a query: a tree of operators that hand each other batches of documents.
//!
//! [`mod@plan`] simplifies the query and gives each of its nodes an [`Operator`]. The cheapest operator of a
//! conjunction proposes a batch of candidates and the others test it. No operator relies on its last place in a list,
//! since a skip pointer finds one again once a batch; so a range can be searched twice, or backwards.
//!
//! For the best `k`, the score of the worst hit so far is the *threshold*. Every operator has *upper bounds* on its
//! scores, and may leave out what cannot reach the threshold. Segments are searched one after another, by the same
//! statistics and with the same threshold.
//!
//! Each folder imports only from those before it: [`operator`], [`boolean`], [`leaf`], [`fields`], [`positional`],
//! [`mod@plan`], [`cursor`].

mod boolean;
mod cursor;
mod fields;
mod leaf;
mod operator;
mod options;
mod plan;
mod positional;
mod route;
#[cfg(test)]
mod tests;

pub use cursor::{Interval, Matches};
pub use options::SearchOptions;

use std::ops::Range;

use crate::error::Result;
use crate::query::Query;
use crate::rank::{Hit, TopHits};
use crate::simd::Batch;
use operator::scan::{Scan, Search};
use operator::{Operator, Scored};
use plan::Plan;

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
        self.search(options, false, |root, scan| {
            root.count_up_to(limit.saturating_sub(count), scan, &mut scratch).map(|found| count += found)
        })?;
        Ok(count.min(limit))
    }

    /// The `k` best matches, best first: exactly what scoring every match would give. Ties go to the lower document.
    pub fn top(&self, k: usize, options: &SearchOptions) -> Result<Vec<Hit>> {
        let (mut hits, mut scratch) = (TopHits::new(k, options.after)?, Scored::default());
        self.search(options, true, |root, scan| {
            hits.enter_segment(scan.search.base);
            root.top(scan, &mut hits, &mut scratch)
        })?;
        hits.into_hits()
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

    /// Plans the query in each segment and hands `run` its documents: all at once, or as they are requested from the
    /// disk.
    fn search(
        &self,
        options: &SearchOptions,
        scored: bool,
        mut run: impl FnMut(&mut dyn Operator, &mut Scan) -> Result<()>,
    ) -> Result<()> {
        let (segments, plan) = (self.segments(), Plan::new(self, options, scored)?);
        for segment in 0..segments.segment_count() {
            let search = Search::new(segments, segment, options)?;
            search.stop.spend_batch()?;
            if search.range.is_empty() {
                continue;
            }
            let (mut parts, read_ahead) = plan.in_any_order(&search)?;
            let mut run_parts = |range: Range<u32>| {
                parts.iter_mut().try_for_each(|part| run(part.as_mut(), &mut search.scan(range.clone())))
            };
            let Some(read_ahead) = read_ahead else {
                run_parts(search.range.clone())?;
                continue;
            };
            let mut scan = search.scan(search.range.clone());
            while scan.proceed()? {
                let stretch = read_ahead.request_stretch(&scan.range, scored, &search.stop)?;
                scan.range.start = stretch.end;
                run_parts(stretch)?;
            }
        }
        Ok(())
    }
}
