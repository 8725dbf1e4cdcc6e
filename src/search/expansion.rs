//! The documents that have any of the terms that a prefix or another pattern stands for.
//!
//! Nothing is read until the operator is first asked something. Then the few long lists become clauses of a
//! disjunction, which reads only what it needs of them. The many short ones are merged, within the range of the search,
//! into one more clause.

use super::disjunction::Disjunction;
use super::merged::MergedLists;
use super::operator::{BoxedOperator, Operator};
use super::route::Route;
use super::scan::{Scan, Search};
use super::term::Term;
use crate::error::Result;
use crate::index::{Index, Ordinals};
use crate::postings::List;
use crate::query::Query;
use crate::rank::Scorer;
use crate::simd::{Batch, Mask, dispatch};

/// A list with one document in this many is long: starting on it in each window of a union costs little beside reading
/// it.
const LONG: u32 = 256;

/// So few terms are all kept apart, whatever their length.
const FEW_TERMS: u64 = 4;

/// The postings of more runs of terms than this are estimated as if the terms between them counted too.
const MOST_RUNS_MEASURED: usize = 256;

pub(super) struct Expansion {
    pattern: Query,
    term_count: u64,
    cost: u64,
    score: f32,
    terms: Option<BoxedOperator>,
}

impl Expansion {
    /// `ordinals` are those of `pattern` in `index`.
    pub(super) fn new(pattern: &Query, index: &Index, ordinals: &Ordinals, score: f32) -> Result<Self> {
        let (lists, runs) = (index.lists(), ordinals.runs());
        let postings = match runs {
            [first, .., last] if runs.len() > MOST_RUNS_MEASURED => lists.most_postings(&(first.start..last.end))?,
            _ => runs.iter().map(|run| lists.most_postings(run)).sum::<Result<u64>>()?,
        };
        let cost = postings.min(index.documents().into());
        Ok(Self { pattern: pattern.clone(), term_count: ordinals.len(), cost, score, terms: None })
    }

    fn terms(&mut self, search: &Search) -> Result<&mut BoxedOperator> {
        let terms = match self.terms.take() {
            Some(terms) => terms,
            None => self.expand(search)?,
        };
        Ok(self.terms.insert(terms))
    }

    #[inline(never)]
    fn expand(&self, search: &Search) -> Result<BoxedOperator> {
        Route::PatternExpanded.note(1);
        let (lists, are_few) = (self.pattern.index().lists(), self.term_count <= FEW_TERMS);
        let (mut clauses, mut short) = (Vec::<BoxedOperator>::new(), MergedLists::default());
        dispatch!(search.isa, |_simd| {
            lists.for_each_documents(
                self.pattern.node().lists().map(|(_, run)| run),
                #[inline(always)]
                |ordinal, docs| {
                    if !are_few && docs.len() <= search.documents / LONG + 64 {
                        return short.add(search, docs, lists.data());
                    }
                    search.stop.spend(500)?;
                    clauses.try_reserve(1)?;
                    clauses.push(Box::new(Term::new(List::open(lists, ordinal)?, Scorer::constant(0.0))));
                    Ok(())
                },
            )
        })?;
        if !are_few {
            clauses.push(short.finish());
        }
        Ok(if clauses.len() == 1 { clauses.swap_remove(0) } else { Box::new(Disjunction::new(clauses, 1)) })
    }
}

impl Operator for Expansion {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn upper_bound(&self) -> f32 {
        self.score
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.terms(scan.search)?.propose(scan, docs)
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        self.terms(search)?.test(search, docs)
    }

    fn mark(&mut self, scan: &mut Scan, origin: u32, words: &mut [u64], scratch: &mut Batch) -> Result<()> {
        self.terms(scan.search)?.mark(scan, origin, words, scratch)
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        self.terms(scan.search)?.count(scan, scratch)
    }
}
