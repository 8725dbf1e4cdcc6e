//! From a query tree to a tree of operators.

use super::SearchOptions;
use super::all::{All, nothing};
use super::conjunction::Conjunction;
use super::disjunction::Disjunction;
use super::nested::Nested;
use super::operator::BoxedOperator;
use super::prefix::merged_list;
use super::proximity::{Proximity, Shape};
use super::term::Term;
use crate::error::Result;
use crate::postings::Detail;
use crate::query::{self, Node, Occur, Query};
use crate::rank::{Bm25, Scorer};
use crate::simd::Isa;

/// The operator of `query`. Unless it is `scored`, all its matches score 0.
pub(super) fn plan(query: &Query, options: &SearchOptions, scored: bool) -> Result<BoxedOperator> {
    let bm25 = Bm25::new(options.k1, options.b, options.statistics.as_deref())?;
    Planner { options, bm25, isa: query.index().isa() }.operator(query, scored.then_some(1.0))
}

struct Planner<'a> {
    options: &'a SearchOptions,
    bm25: Bm25<'a>,
    isa: Isa,
}

/// The product of the boosts above a node, if its score is wanted.
type Boost = Option<f32>;

#[derive(Default)]
struct Clauses {
    required: Vec<BoxedOperator>,
    optional: Vec<BoxedOperator>,
    excluded: Vec<BoxedOperator>,
}

// Only `operator`, `boolean` and `candidates` recurse. The rest is kept out of their frames.
impl Planner<'_> {
    fn operator(&mut self, query: &Query, boost: Boost) -> Result<BoxedOperator> {
        match query.node() {
            Node::Boost(inner, factor) => self.operator(inner, boost.map(|boost| boost * factor)),
            Node::Boolean { clauses, minimum } => self.boolean(clauses, *minimum as usize, boost),
            Node::Phrase { .. } | Node::Window { .. } => match self.flat(query, boost)? {
                Some(operator) => Ok(operator),
                None => self.candidates(query).and_then(|candidates| self.nested(query, candidates, boost)),
            },
            _ => self.leaf(query, boost),
        }
    }

    #[inline(never)]
    fn leaf(&mut self, query: &Query, boost: Boost) -> Result<BoxedOperator> {
        let constant = boost.unwrap_or(0.0).abs();
        let (list, term) = match query.node() {
            Node::Term(term) => (term.list()?, Some(term)),
            Node::Prefix { index, ordinals, .. } => {
                (merged_list(index, ordinals.clone(), self.options.cancel.as_ref())?, None)
            }
            Node::All(index) => return Ok(Box::new(All { documents: index.documents(), score: constant })),
            _ => (None, None),
        };
        let Some(list) = list else { return Ok(nothing()) };
        let scorer = match term.zip(boost) {
            Some((term, boost)) => {
                self.bm25.scorer(&term.index, boost * self.bm25.idf(&term.index, &term.bytes, list.frequency()))
            }
            None => Scorer::constant(constant),
        };
        Ok(Box::new(Term::new(list, scorer)))
    }

    fn boolean(&mut self, clauses: &[(Occur, Query)], minimum: usize, boost: Boost) -> Result<BoxedOperator> {
        let decided = minimum == 0 && clauses.iter().any(|(occur, _)| matches!(occur, Occur::Must | Occur::Filter));
        prefetch(
            clauses.iter().map(|(_, clause)| clause),
            if boost.is_some() { Detail::Counts } else { Detail::Documents },
        );
        let mut parts = Clauses::default();
        for (occur, clause) in clauses {
            let (group, boost) = match occur {
                Occur::Must => (&mut parts.required, boost),
                Occur::Filter => (&mut parts.required, None),
                Occur::Should if decided && boost.is_none() => continue,
                Occur::Should => (&mut parts.optional, boost),
                Occur::MustNot => (&mut parts.excluded, None),
            };
            group.push(self.operator(clause, boost)?);
        }
        Ok(self.combine(parts, minimum))
    }

    #[inline(never)]
    fn combine(&self, clauses: Clauses, minimum: usize) -> BoxedOperator {
        let Clauses { mut required, mut optional, mut excluded } = clauses;
        let minimum = if required.is_empty() { minimum.max(1) } else { minimum };
        optional.retain(|clause| clause.cost() > 0);
        excluded.retain(|clause| clause.cost() > 0);
        if minimum > optional.len() || required.iter().any(|clause| clause.cost() == 0) {
            return nothing();
        }
        if minimum == optional.len() {
            required.append(&mut optional);
        } else if minimum > 0 {
            required.push(Box::new(Disjunction::new(self.isa, std::mem::take(&mut optional), minimum)));
        }
        if required.len() == 1 && optional.is_empty() && excluded.is_empty() {
            return required.swap_remove(0);
        }
        Box::new(Conjunction::new(self.isa, required, optional, excluded))
    }

    /// The batched operator of a phrase or a window, if its parts are a few plain terms.
    #[inline(never)]
    fn flat(&mut self, query: &Query, boost: Boost) -> Result<Option<BoxedOperator>> {
        let Some(shape) = Shape::of(query) else { return Ok(None) };
        prefetch(query.node().children(), Detail::Positions);
        let mut lists = Vec::with_capacity(shape.terms.len());
        for (term, _) in &shape.terms {
            let Some(list) = term.list()? else { return Ok(Some(nothing())) };
            lists.push(list);
        }
        let idfs = shape.terms.iter().zip(&lists);
        let idfs = idfs.map(|((term, _), list)| f64::from(self.bm25.idf(&term.index, &term.bytes, list.frequency())));
        let weight = boost.map(|boost| boost * idfs.sum::<f64>() as f32);
        let scorer = weight.map_or(Scorer::constant(0.0), |weight| self.bm25.scorer(query.index(), weight));
        Proximity::open(query, &shape, lists, scorer)
    }

    /// An operator that ignores positions, and so matches at least what a part of a phrase or a window does.
    fn candidates(&mut self, part: &Query) -> Result<BoxedOperator> {
        let mut clauses = Clauses::default();
        let group = match part.node() {
            Node::Phrase { .. } | Node::Window { .. } | Node::Boost(..) => &mut clauses.required,
            Node::Boolean { .. } => &mut clauses.optional,
            _ => return self.leaf(part, None),
        };
        for child in part.node().children() {
            group.push(self.candidates(child)?);
        }
        Ok(self.combine(clauses, 0))
    }

    #[inline(never)]
    fn nested(&mut self, query: &Query, candidates: BoxedOperator, boost: Boost) -> Result<BoxedOperator> {
        let Some(boost) = boost else { return Ok(Box::new(Nested::new(query, candidates, Scorer::constant(0.0)))) };
        let mut leaves = Vec::new();
        query.for_each_leaf(&mut |leaf| leaves.push(leaf));
        let mut idf = 0.0;
        for leaf in leaves {
            idf += match leaf {
                Node::Term(term) => {
                    let frequency = term.list()?.map_or(0, |list| list.frequency());
                    self.bm25.idf(&term.index, &term.bytes, frequency).into()
                }
                Node::Prefix { .. } => 1.0f64,
                _ => 0.0,
            };
        }
        Ok(Box::new(Nested::new(query, candidates, self.bm25.scorer(query.index(), boost * idf as f32))))
    }
}

/// Asks for the lists of the first few terms among `parts` before any is opened, so that their cache misses overlap.
#[inline(never)]
fn prefetch<'a>(parts: impl Iterator<Item = &'a Query>, detail: Detail) {
    for part in parts.take(16) {
        if let Node::Term(query::Term { index, ordinal: Some(ordinal), .. }) = part.node() {
            index.lists().prefetch_starts(*ordinal, detail);
        }
    }
}
