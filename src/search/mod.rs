//! Running a query: a tree of operators that hand each other batches of documents.
//!
//! The cheapest operator of a conjunction proposes a batch and the others thin it out. Operators remember no place
//! in their lists, since a skip pointer finds it again once a batch; so a range can be searched twice, or backwards.

mod all;
mod bitmaps;
mod checker;
mod conjunction;
mod disjunction;
mod matches;
mod nested;
mod operator;
mod options;
mod plan;
mod prefix;
mod proximity;
mod read_ahead;
mod scan;
mod score_sums;
mod term;
mod term_counts;
mod threshold;
mod union;

pub use matches::Matches;
pub use options::{Filter, SearchOptions};

use crate::error::Result;
use crate::query::{Node, Query};
use crate::rank::{Hit, TopHits};
use crate::simd::Batch;
use operator::{Operator, Scored};
use plan::plan;
use read_ahead::ReadAhead;
use scan::Scan;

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
        let read_ahead = ReadAhead::begin(self, true)?;
        Ok(Matches::new(self, plan(self, options, true)?, read_ahead, options))
    }

    /// Plans the query and hands `run` its documents: all at once, or as they are requested from the disk.
    fn search(
        &self,
        options: &SearchOptions,
        scored: bool,
        mut run: impl FnMut(&mut dyn Operator, &mut Scan) -> Result<()>,
    ) -> Result<()> {
        // A term is counted from its metadata alone.
        let reads_lists = scored || options.filter.is_some() || !matches!(self.node(), Node::Term(_));
        let read_ahead = if reads_lists { ReadAhead::begin(self, scored)? } else { None };
        let (mut root, mut scan) = (plan(self, options, scored)?, Scan::new(self, options));
        let Some(read_ahead) = read_ahead else { return run(root.as_mut(), &mut scan) };
        while scan.proceed()? {
            let stretch = read_ahead.request_stretch(&scan.range, scored)?;
            scan.range.start = stretch.end;
            run(root.as_mut(), &mut scan.over(stretch))?;
        }
        Ok(())
    }
}
