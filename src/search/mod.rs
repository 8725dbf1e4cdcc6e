//! Running a query: a tree of operators that hand each other batches of documents.
//!
//! The cheapest operator of a conjunction proposes a batch and the others thin it out. Operators remember no place
//! in their lists, since a skip pointer finds it again once a batch; so a range can be searched twice, or backwards.

mod all;
mod bitmaps;
mod checker;
mod conjunction;
mod disjunction;
mod floor;
mod matches;
mod nested;
mod operator;
mod options;
mod plan;
mod prefix;
mod proximity;
mod scan;
mod tally;
mod term;
mod term_counts;
mod union;

pub use matches::Matches;
pub use options::{Filter, SearchOptions};

use crate::error::Result;
use crate::query::Query;
use crate::rank::{Hit, TopHits};
use crate::simd::Batch;
use operator::Scored;
use plan::plan;
use scan::Scan;

impl Query {
    /// How many documents match.
    pub fn count(&self, options: &SearchOptions) -> Result<u64> {
        let count = plan(self, options, false)?.count(&mut Scan::new(self, options), &mut Batch::default())?;
        // Damaged lists can repeat documents, and a host may size an array by the count.
        Ok(count.min(self.documents().into()))
    }

    /// The `k` best matches, best first: exactly what scoring every match would give. Ties go to the lower document.
    pub fn top(&self, k: usize, options: &SearchOptions) -> Result<Vec<Hit>> {
        let mut hits = TopHits::new(k);
        plan(self, options, true)?.top(&mut Scan::new(self, options), &mut hits, &mut Scored::default())?;
        hits.into_hits()
    }

    /// A cursor over the matches, in order of document.
    pub fn matches(&self, options: &SearchOptions) -> Result<Matches> {
        Ok(Matches::new(self, plan(self, options, true)?, options))
    }
}
