//! Ranking optional clauses by block-max MaxScore, over windows of documents.
//!
//! After Turtle and Flood, *Query evaluation: strategies and optimizations* (1995), with bounds for each window as in
//! Chakrabarti, Chaudhuri and Ganti, *Interval-based pruning for top-k processing over compressed lists* (ICDE 2011).
//!
//! In each window, clauses whose upper bounds add up to less than the threshold are *non-essential*: a document that
//! has only those cannot be a hit. With a threshold of 6:
//!
//! ```text
//! clause         the   of   red | wine  merlot
//! upper bound    0.6  0.9   3.8 |  4.7     9.1
//!                 non-essential | essential
//! ```
//!
//! 1. The postings of the essential clauses are scored and added up. Their documents are the candidates.
//! 2. The non-essential clauses are asked about the candidates, the rarest first. Before each, a candidate is dropped
//!    if its sum and the bounds still to come fall short.
//!
//! A clause with far fewer postings than there are candidates is made essential whatever its bound. So the time grows
//! with the postings, and not with candidates times clauses.

use std::ops::Range;

use super::accumulator::{Accumulator, DOCUMENTS_PER_DENSE_POSTING, MOST_DENSE_DOCUMENTS, most_documents};
use super::score_sums::{Goal, Role, ScoreSums};
use crate::error::Result;
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::threshold::{Threshold, add_upwards, share_of_one, share_of_sum, sum_upwards};
use crate::search::operator::{BoxedOperator, total_cost};
use crate::simd::Batch;
use crate::sorting::sort_by_number;

/// About how many essential postings a window has. The first has few, since it has no threshold to prune by.
const FIRST_POSTINGS: usize = 256;

/// Starting on a clause in a window costs about what scoring this many postings does.
const POSTINGS_PER_CLAUSE: usize = 128;

/// Later windows grow to this many for each essential clause. Narrower ones have tighter bounds, but measure slower.
const MOST_POSTINGS_PER_CLAUSE: usize = 2048;

/// Adding up this many takes a few milliseconds, in which a search cannot be stopped.
const MOST_POSTINGS: usize = 1 << 19;

/// Non-essential bounds that nearly reach the threshold let nearly every candidate through. They are kept to this share
/// of it, which was the fastest on passages.
const NON_ESSENTIAL_SHARE: f64 = 0.75;

/// A list is read, and not asked about each candidate, if the essential ones are this many times as long.
const CANDIDATES_PER_POSTING: u64 = 16;

/// A clause that may match in the window.
#[derive(Clone, Copy)]
struct Bounded {
    clause: usize,
    upper_bound: f32,
    cost: u64,
}

pub(crate) struct MaxScore {
    /// The clauses by rising bound for each posting: the first saves the most work for the least of the threshold.
    order: Vec<usize>,
    /// Those of the current window, in that order.
    essential: Vec<Bounded>,
    non_essential: Vec<Bounded>,
    non_essential_bound: f64,
    /// The threshold by which they were chosen.
    threshold: f32,
    candidates: Accumulator,
    /// How many candidates have been proposed, and the document after them.
    proposed: usize,
    next_doc: u32,
    postings_wanted: usize,
    essential_cost: u64,
}

impl MaxScore {
    #[inline(never)]
    pub(crate) fn new(clauses: &[BoxedOperator]) -> Box<Self> {
        let mut order: Vec<usize> = (0..clauses.len()).collect();
        // The bits of floats that are not negative are in the same order as the floats.
        sort_by_number(&mut order, |&clause| {
            (clauses[clause].upper_bound() / clauses[clause].cost() as f32).to_bits().into()
        });
        Box::new(Self {
            order,
            essential: Vec::new(),
            non_essential: Vec::new(),
            non_essential_bound: 0.0,
            threshold: 0.0,
            candidates: Accumulator::default(),
            proposed: 0,
            next_doc: 0,
            postings_wanted: FIRST_POSTINGS,
            essential_cost: total_cost(clauses),
        })
    }

    /// Proposes the next matches that may reach the threshold, and leaves their scores in `sums`.
    pub(crate) fn propose(
        &mut self,
        clauses: &mut [BoxedOperator],
        scan: &mut Scan,
        threshold: Threshold,
        docs: &mut Batch,
        sums: &mut ScoreSums,
    ) -> Result<()> {
        let (search, window) = (scan.search, &self.candidates.window);
        let goes_on = (self.next_doc..window.end).contains(&scan.range.start) && window.end <= scan.range.end;
        let least = match goes_on.then(|| threshold.least_sum_in(window)) {
            Some(least) if least >= self.threshold => least,
            _ => self.start_window(clauses, scan, threshold)?,
        };
        self.take_candidates(scan, docs, sums);

        let mut goal = Goal { threshold: least, to_come: self.non_essential_bound };
        for &Bounded { clause, upper_bound, .. } in self.non_essential.iter().rev() {
            if docs.is_empty() {
                return Ok(());
            }
            sums.add_towards(search, &mut goal, (Role::Optional, clauses[clause].as_mut()), upper_bound, docs)?;
        }
        sums.prune(search.isa, least, docs);
        Ok(())
    }

    /// Finds the candidates of the next window. Returns the threshold there.
    fn start_window(&mut self, clauses: &mut [BoxedOperator], scan: &Scan, threshold: Threshold) -> Result<f32> {
        let search = scan.search;
        let window = scan.window(self.next_span(search));
        self.postings_wanted = (2 * self.postings_wanted).min(MOST_POSTINGS_PER_CLAUSE * self.essential.len().max(4));
        (self.threshold, self.proposed, self.next_doc) = (threshold.least_sum_in(&window), 0, window.start);
        self.partition(clauses, search, &window)?;

        let cost = self.essential.iter().map(|essential| essential.cost).sum();
        self.essential_cost = (self.essential_cost / 4).max(cost);
        self.candidates.begin(window.clone(), search.share_in(window.len(), cost))?;
        let bounds = self.essential.iter().map(|essential| f64::from(essential.upper_bound));
        let all_bounds = bounds.fold(self.non_essential_bound, add_upwards);
        for &Bounded { clause, upper_bound, .. } in &self.essential {
            let least = share_of_one(self.threshold, add_upwards(all_bounds, -f64::from(upper_bound)));
            self.candidates.add(search, clauses[clause].as_mut(), least)?;
        }
        self.candidates.finish(search.isa, share_of_sum(self.threshold, self.non_essential_bound))?;
        Ok(self.threshold)
    }

    fn next_span(&self, search: &Search) -> usize {
        let least_postings = POSTINGS_PER_CLAUSE * self.essential.len().max(self.order.len() / 4);
        let span =
            search.span_holding(self.postings_wanted.max(least_postings).min(MOST_POSTINGS), self.essential_cost);
        let is_dense = self.essential_cost * DOCUMENTS_PER_DENSE_POSTING >= search.documents.into()
            && search.share_in(MOST_DENSE_DOCUMENTS, self.essential_cost) >= least_postings as u64 / 4;
        span.clamp(64, if is_dense { MOST_DENSE_DOCUMENTS } else { most_documents(self.order.len()) })
    }

    fn partition(&mut self, clauses: &mut [BoxedOperator], search: &Search, window: &Range<u32>) -> Result<()> {
        self.essential.clear();
        self.non_essential.clear();
        let mut total = 0.0;
        for &clause in &self.order {
            search.stop.spend(50)?;
            let operator = &mut clauses[clause];
            if operator.next_candidate(search, window.start) >= window.end {
                continue;
            }
            let upper_bound = operator.upper_bound_in(window);
            if upper_bound < 0.0 {
                continue;
            }
            let (bounded, with_it) =
                (Bounded { clause, upper_bound, cost: operator.cost() }, add_upwards(total, upper_bound.into()));
            if (with_it as f32) < self.threshold {
                self.non_essential.push(bounded);
                total = with_it;
            } else {
                self.essential.push(bounded);
            }
        }
        let mut cost: u64 = self.essential.iter().map(|essential| essential.cost).sum();
        while total > NON_ESSENTIAL_SHARE * f64::from(self.threshold)
            && let Some(last) = self.non_essential.pop_if(|last| last.cost < cost)
        {
            (cost, total) = (cost + last.cost, total - f64::from(last.upper_bound));
            self.essential.push(last);
        }
        self.essential.extend(self.non_essential.extract_if(.., |clause| clause.cost < cost / CANDIDATES_PER_POSTING));
        self.non_essential_bound = sum_upwards(self.non_essential.iter().map(|clause| clause.upper_bound));
        Ok(())
    }

    /// Moves the scan past the next batch of candidates.
    fn take_candidates(&mut self, scan: &mut Scan, docs: &mut Batch, sums: &mut ScoreSums) {
        let all = &self.candidates.docs;
        let first = self.proposed + all[self.proposed..].partition_point(|&doc| doc < scan.range.start);
        self.proposed = all.len().min(first + scan.limit);
        self.next_doc =
            all.get(self.proposed).map_or(self.candidates.window.end, |&doc| doc.min(self.candidates.window.end));
        docs.copy_from(&all[first..self.proposed]);
        sums.start_from_exact(scan.search.isa, &self.candidates.sums[first..self.proposed]);
        scan.skip_to(self.next_doc);
    }
}
