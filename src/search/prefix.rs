//! The documents that have any of a range of terms.
//!
//! Nothing is read until the operator is first asked something. Then the few long lists become clauses of a
//! disjunction, which reads only what it needs of them. The many short ones are merged, within the range of the search,
//! into one more clause.

use std::ops::Range;

use super::disjunction::Disjunction;
use super::merged::MergedLists;
use super::operator::{BoxedOperator, Operator};
use super::route::Route;
use super::scan::{Scan, Search};
use super::term::Term;
use crate::error::Result;
use crate::index::Index;
use crate::postings::List;
use crate::rank::Scorer;
use crate::simd::{Batch, Mask, dispatch};

/// A list with one document in this many is long: starting on it in each window of a union costs little beside reading
/// it.
const LONG: u32 = 256;

/// So few terms are all kept apart, whatever their length.
const FEW_TERMS: u64 = 4;

pub(super) struct Prefix {
    index: Index,
    ordinals: Range<u64>,
    cost: u64,
    score: f32,
    terms: Option<BoxedOperator>,
}

impl Prefix {
    pub(super) fn new(index: &Index, ordinals: Range<u64>, score: f32) -> Result<Self> {
        let cost = index.lists().most_postings(&ordinals)?.min(index.documents().into());
        Ok(Self { index: index.clone(), ordinals, cost, score, terms: None })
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
        Route::PrefixExpanded.note(1);
        let (lists, are_few) = (self.index.lists(), self.ordinals.end - self.ordinals.start <= FEW_TERMS);
        let (mut clauses, mut short) = (Vec::<BoxedOperator>::new(), MergedLists::default());
        dispatch!(search.isa, |_simd| {
            lists.for_each_documents(
                self.ordinals.clone(),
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

impl Operator for Prefix {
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
