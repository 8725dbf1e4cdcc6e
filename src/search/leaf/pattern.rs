//! The documents that have any of the terms that a prefix or another pattern stands for.
//!
//! Nothing is read until the operator is first asked something. Then the few long lists become clauses of a
//! disjunction, which reads only what it needs of them. The many short ones are merged, within the range of the search,
//! into one more clause.

use super::merged::MergedLists;
use super::term::Term;
use crate::error::Result;
use crate::memory::push;
use crate::postings::List;
use crate::query::{Node, Query};
use crate::rank::Scorer;
use crate::search::boolean::disjunction::Disjunction;
use crate::search::operator::doc_bits::DocBits;
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::{BoxedOperator, Operator};
use crate::search::route::Route;
use crate::simd::{Batch, Mask, dispatch};

/// A list with one document in this many is long: starting on it in each window of a union costs little beside reading
/// it.
const LONG: u32 = 256;

/// So few terms are all kept apart, whatever their length.
const FEW_TERMS: usize = 4;

/// The postings of more runs of terms than this are estimated as if the terms between them counted too.
const MOST_RUNS_MEASURED: usize = 256;

pub(crate) struct Expansion {
    pattern: Query,
    cost: u64,
    score: f32,
    terms: Option<BoxedOperator>,
}

/// No fewer than the documents of a segment that have a term or a pattern.
pub(crate) fn most_documents(word: &Node, segment: usize) -> Result<u64> {
    let (index, runs) = (word.field().index(segment), word.lists(segment));
    let postings = match (runs.clone().next(), runs.clone().skip(MOST_RUNS_MEASURED).last()) {
        (Some(first), Some(last)) => index.lists().most_postings(&(first.start..last.end))?,
        _ => runs.map(|run| index.lists().most_postings(&run)).sum::<Result<u64>>()?,
    };
    Ok(postings.min(index.documents().into()))
}

impl Expansion {
    pub(crate) fn new(pattern: &Query, segment: usize, score: f32) -> Result<Self> {
        Ok(Self { pattern: pattern.clone(), cost: most_documents(pattern.node(), segment)?, score, terms: None })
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
        let runs = self.pattern.node().lists(search.segment);
        let lists = self.pattern.field().index(search.segment).lists();
        let are_few = runs.clone().flatten().nth(FEW_TERMS).is_none();
        let (mut clauses, mut short) = (Vec::<BoxedOperator>::new(), MergedLists::default());
        dispatch!(search.isa, |_simd| {
            lists.for_each_documents(
                runs,
                #[inline(always)]
                |ordinal, docs| {
                    if !are_few && docs.len() <= search.documents / LONG + 64 {
                        return short.add(search, docs, lists.data());
                    }
                    search.stop.spend(500)?;
                    search.stop.allocate(2 * size_of::<Term>())?;
                    push(&mut clauses, Box::new(Term::new(List::open(lists, ordinal)?, Scorer::constant(0.0))))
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

    fn mark(&mut self, search: &Search, bits: &mut DocBits, scratch: &mut Batch) -> Result<()> {
        self.terms(search)?.mark(search, bits, scratch)
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        self.terms(scan.search)?.count(scan, scratch)
    }
}
