//! Running a query: a tree of operators that hand each other batches of documents.
//!
//! [`rewrite`] simplifies the query, and [`mod@plan`] gives each of its nodes an [`Operator`]. The cheapest
//! operator of a conjunction proposes a batch of candidates and the others test it. No operator relies on its last
//! place in a list, since a skip pointer finds one again once a batch; so a range can be searched twice, or backwards.
//!
//! For the best `k`, the score of the worst hit so far is the *threshold*. Every operator has *upper bounds* on its
//! scores, and may leave out what cannot reach the threshold: [`block_max`] does so for one list, [`max_score`] for
//! many, and [`rare_first`] for a conjunction of alternatives.

mod accumulator;
mod bitmaps;
mod block_max;
mod conjunction;
mod constant;
mod disjunction;
mod matches;
mod max_score;
mod merged;
mod nested;
mod operator;
mod options;
mod plan;
mod prefix;
mod proximity;
mod rare_first;
mod read_ahead;
mod rewrite;
mod route;
mod scan;
mod score_sums;
mod term;
mod term_counts;
#[cfg(test)]
mod tests;
mod threshold;
mod union;

pub use matches::Matches;
pub use options::{Filter, SearchOptions};

use std::ops::Range;

use crate::error::Result;
use crate::query::{Node, Query};
use crate::rank::{Hit, TopHits};
use crate::simd::Batch;
use operator::{Operator, Scored};
use plan::{plan, plan_parts};
use read_ahead::ReadAhead;
use scan::{Scan, Search};

impl Query {
    /// How many documents match.
    pub fn count(&self, options: &SearchOptions) -> Result<u64> {
        let (mut count, mut scratch) = (0, Batch::default());
        self.search(options, false, |root, scan| root.count(scan, &mut scratch).map(|found| count += found))?;
        // Damaged lists can repeat documents, and a host may size an array by the count.
        Ok(count.min(self.documents().into()))
    }

    /// The `k` best matches, best first: exactly what scoring every match would give. Ties go to the lower document.
    pub fn top(&self, k: usize, options: &SearchOptions) -> Result<Vec<Hit>> {
        let (mut hits, mut scratch) = (TopHits::new(k), Scored::default());
        self.search(options, true, |root, scan| root.top(scan, &mut hits, &mut scratch))?;
        hits.into_hits()
    }

    /// A cursor over the matches, in order of document.
    pub fn matches(&self, options: &SearchOptions) -> Result<Matches> {
        let search = Search::new(self, options);
        let read_ahead = ReadAhead::begin(self, true, &search.stop)?;
        Ok(Matches::new(self, plan(self, &search, options)?, search, read_ahead))
    }

    /// Plans the query and hands `run` its documents: all at once, or as they are requested from the disk.
    fn search(
        &self,
        options: &SearchOptions,
        scored: bool,
        mut run: impl FnMut(&mut dyn Operator, &mut Scan) -> Result<()>,
    ) -> Result<()> {
        let search = Search::new(self, options);
        search.stop.spend_batch()?;
        // A term is counted from its metadata alone.
        let reads_lists = scored || options.filter.is_some() || !matches!(self.node(), Node::Term(_));
        let read_ahead = if reads_lists { ReadAhead::begin(self, scored, &search.stop)? } else { None };
        let mut parts = plan_parts(self, &search, options, scored)?;
        let mut run_parts = |range: Range<u32>| {
            parts.iter_mut().try_for_each(|part| run(part.as_mut(), &mut search.scan(range.clone())))
        };
        let Some(read_ahead) = read_ahead else { return run_parts(search.range.clone()) };
        let mut scan = search.scan(search.range.clone());
        while scan.proceed()? {
            let stretch = read_ahead.request_stretch(&scan.range, scored, &search.stop)?;
            scan.range.start = stretch.end;
            run_parts(stretch)?;
        }
        Ok(())
    }
}
