//! From a query to a tree of operators.

use smallvec::{SmallVec, smallvec};

use super::combined::combined;
use super::conjunction::Conjunction;
use super::constant::{All, ConstantScore, nothing};
use super::dis_max::DisMax;
use super::disjunction::Disjunction;
use super::expansion::Expansion;
use super::nested::Nested;
use super::operator::BoxedOperator;
use super::pairs::with_pairs;
use super::proximity::{Proximity, Shape, Source};
use super::rare_first;
use super::rewrite::{Boost, Clause, Role, candidates, plain_phrases, rewrite, weighted_sum, without_positions};
use super::route::Route;
use super::scan::Search;
use super::summed_counts::summed_counts;
use super::term::Term;
use crate::error::Result;
use crate::postings::{Detail, List};
use crate::query::{self, Combination, Node, Query};
use crate::rank::{Scorer, Scorers, Scoring};

/// Looking a document up in a list costs about what decoding and filtering this many postings does.
const POSTINGS_PER_LOOK_UP: u64 = 16;

/// The operator of `query`, with scores.
pub(super) fn plan(query: &Query, search: &Search, scorers: Scorers) -> Result<BoxedOperator> {
    Planner { search, scorers }.root(prefetch_and_rewrite(query, true))
}

/// The same for a search that takes matches in any order: operators that together have each match once, to be run in
/// turn. Unless it is `scored`, all matches score 0.
pub(super) fn plan_parts(
    query: &Query,
    search: &Search,
    scorers: Scorers,
    scored: bool,
) -> Result<SmallVec<[BoxedOperator; 2]>> {
    let (root, mut planner) = (prefetch_and_rewrite(query, scored), Planner { search, scorers });
    if let Some(root) = root.as_ref().filter(|_| scored)
        && let Some(parts) = rare_first::split(root, &search.stop)?
    {
        Route::RareFirst.note(1);
        return parts.into_iter().map(|part| planner.root(Some(part))).collect();
    }
    Ok(smallvec![planner.root(root)?])
}

/// About how many documents the host's filter allows, if they are fewer than `most`. It should then lead the search.
fn allowed_if_fewer(search: &Search, most: u64) -> Option<u64> {
    let bytes = search.filter()?.get(search.range.start as usize / 8..search.range.end.div_ceil(8) as usize)?;
    // A query with few postings is over before the filter has been counted.
    if most < bytes.len() as u64 / 1024 {
        return None;
    }
    let mut allowed = 0;
    for chunk in bytes.chunks(256).filter(|chunk| chunk.iter().fold(0, |any, byte| any | byte) != 0) {
        allowed += chunk.iter().map(|byte| u64::from(byte.count_ones())).sum::<u64>();
        if allowed >= most {
            return None;
        }
    }
    Some(allowed)
}

struct Planner<'a> {
    search: &'a Search,
    scorers: Scorers<'a>,
}

#[derive(Default)]
struct Clauses {
    required: Vec<BoxedOperator>,
    optional: Vec<BoxedOperator>,
    excluded: Vec<BoxedOperator>,
}

// Only `operator`, `boolean` and `dis_max` recurse deeply. The rest is kept out of their frames.
impl Planner<'_> {
    fn root(&mut self, root: Option<Clause>) -> Result<BoxedOperator> {
        let (search, root) = (self.search, self.operator_or_nothing(root)?);
        Ok(match allowed_if_fewer(search, search.share_in(search.range.len(), root.cost()) / POSTINGS_PER_LOOK_UP) {
            Some(0) => nothing(),
            Some(cost) => {
                Route::FilterLeads.note(1);
                Box::new(Conjunction::new(vec![Box::new(All { cost, score: 0.0 }), root], Vec::new(), Vec::new()))
            }
            None => root,
        })
    }

    fn operator_or_nothing(&mut self, clause: Option<Clause>) -> Result<BoxedOperator> {
        clause.map_or_else(|| Ok(nothing()), |clause| self.operator(&clause))
    }

    fn operator(&mut self, clause: &Clause) -> Result<BoxedOperator> {
        match clause {
            Clause::Leaf(query, boost) => self.leaf(query, *boost),
            Clause::Boolean { clauses, minimum } => self.boolean(clauses, *minimum),
            Clause::DisMax(clauses, tie_breaker) => self.dis_max(clauses, *tie_breaker),
            Clause::Constant(inner, score) => {
                Ok(Box::new(ConstantScore { inner: self.operator(inner)?, score: *score }))
            }
        }
    }

    #[inline(never)]
    fn dis_max(&mut self, clauses: &[Clause], tie_breaker: f32) -> Result<BoxedOperator> {
        let mut operators = Vec::with_capacity(clauses.len());
        for clause in clauses {
            operators.push(self.operator(clause)?);
        }
        Ok(combined(operators, DisMax::new(tie_breaker)))
    }

    fn boolean(&mut self, clauses: &[(Role, Clause)], minimum: usize) -> Result<BoxedOperator> {
        let mut operators = Clauses::default();
        for (role, clause) in clauses {
            let operator = self.operator(clause)?;
            match role {
                // Only other segments have its terms.
                Role::Required if operator.cost() == 0 => return Ok(nothing()),
                _ if operator.cost() == 0 => {}
                Role::Required => operators.required.push(operator),
                Role::Optional => operators.optional.push(operator),
                Role::Excluded => operators.excluded.push(operator),
            }
        }
        if let Some(place) = self.lead_that_should_wait(&operators)
            && let Some((_, lead)) = clauses.iter().filter(|(role, _)| *role == Role::Required).nth(place)
            // A deep one would be planned again by each conjunction above it.
            && lead.is_shallow()
        {
            operators.required.push(self.operator_or_nothing(without_positions(lead))?);
        }
        Ok(boolean_operator(operators, minimum))
    }

    /// The cheapest required clause, if it reads positions and another could first rule out most of its candidates. Its
    /// words alone should then lead.
    #[inline(never)]
    fn lead_that_should_wait(&self, Clauses { required, excluded, .. }: &Clauses) -> Option<usize> {
        let costs = required.iter().map(|clause| (clause.cost(), clause.reads_positions()));
        let (place, (cost, true)) = costs.enumerate().min_by_key(|&(_, cost)| cost)? else { return None };
        let is_selective = |clause: &BoxedOperator| clause.cost() < u64::from(self.search.documents) / 4;
        let others = required.iter().filter(|clause| is_selective(clause));
        let mut others = others.chain(excluded.iter().filter(|clause| clause.cost() >= cost));
        others.any(|clause| !clause.reads_positions()).then_some(place)
    }

    #[inline(never)]
    fn leaf(&mut self, query: &Query, boost: Boost) -> Result<BoxedOperator> {
        self.search.stop.spend(500)?;
        Route::LeafPlanned.note(1);
        let constant = boost.unwrap_or(0.0).abs();
        Ok(match query.node() {
            Node::Term(term) => {
                let Some(list) = term.list()? else { return Ok(nothing()) };
                let scorer = match boost {
                    Some(boost) => self.scorers.scorer(&term.index, boost, self.idf(term, list.frequency())),
                    None => Scorer::constant(0.0),
                };
                Box::new(Term::new(list, scorer))
            }
            Node::Expansion(query::Expansion { index, ordinals, .. }) => match ordinals.runs() {
                [] => nothing(),
                [run] if ordinals.len() == 1 => {
                    Box::new(Term::new(List::open(index.lists(), run.start)?, Scorer::constant(constant)))
                }
                _ => Box::new(Expansion::new(query, index, ordinals, constant)?),
            },
            Node::Combined(parts, _) if self.scorers.scoring() == Scoring::DotProduct => {
                self.operator_or_nothing(weighted_sum(parts, boost))?
            }
            Node::Combined(parts, combination) => self.summed_counts(parts, *combination, constant)?,
            Node::All(index) => Box::new(All { cost: index.documents().into(), score: constant }),
            _ => self.positional(query, boost)?,
        })
    }

    /// The operator of BM25F or of synonyms. As in Lucene, their idf is that of the commonest.
    #[inline(never)]
    fn summed_counts(&mut self, parts: &[(Query, f32)], combination: Combination, boost: f32) -> Result<BoxedOperator> {
        let (mut lists, mut frequency) = (Vec::with_capacity(parts.len()), 0);
        for (part, _) in parts {
            self.search.stop.spend(500)?;
            let Node::Term(term) = part.node() else { unreachable!("the constructor takes only terms") };
            let list = term.list()?;
            let own = list.as_ref().map_or(0, List::frequency);
            frequency = frequency.max(self.scorers.frequency(&term.index, &term.bytes, own));
            lists.push(list);
        }
        let scorers = if combination == Combination::Bm25f {
            let fields: Vec<_> = parts.iter().map(|(part, weight)| (part.index(), *weight)).collect();
            self.scorers.bm25f(&fields, boost, frequency)
        } else {
            let index = parts[0].0.index();
            vec![self.scorers.scorer(index, boost, self.scorers.idf(index, frequency)); parts.len()]
        };
        let terms = lists.into_iter().zip(parts).zip(scorers);
        Ok(summed_counts(terms.filter_map(|((list, (_, weight)), scorer)| Some((list?, *weight, scorer))).collect()))
    }

    /// The operator of a phrase or a window: on vectors if its parts are single words, and else a document at a time.
    fn positional(&mut self, query: &Query, boost: Boost) -> Result<BoxedOperator> {
        if boost.is_none()
            && let Some(phrases) = plain_phrases(query)
        {
            Route::PlainPhrases.note(1);
            return self.operator_or_nothing(rewrite(&phrases, None));
        }
        // Pairs may find the matches, but the words score them.
        let paired = with_pairs(query)?.inspect(|_| Route::Pairs.note(1));
        let matched = paired.as_ref().unwrap_or(query);
        if let Node::Term(pair) = matched.node() {
            let Some(list) = pair.list()? else { return Ok(nothing()) };
            return Ok(Box::new(Term::new(list, self.positional_scorer(query, boost, &[])?)));
        }
        let Some(shape) = Shape::of(matched) else {
            let scorer = self.positional_scorer(query, boost, &[])?;
            return Ok(Box::new(Nested::new(query, self.operator_or_nothing(candidates(query))?, scorer)));
        };
        let mut sources = Vec::new();
        for part in matched.node().children() {
            sources.push(match part.node() {
                Node::Term(term) => match term.list()? {
                    Some(list) => Source::Term(list),
                    None => return Ok(nothing()),
                },
                _ => Source::alternatives(part, self.operator_or_nothing(candidates(part))?),
            });
        }
        let scorer = self.positional_scorer(query, boost, if paired.is_none() { &sources } else { &[] })?;
        Ok(Box::new(Proximity::new(query, shape, sources, scorer)?))
    }

    /// `sources` are those of the parts of `query`, if they are known.
    fn positional_scorer(&mut self, query: &Query, boost: Boost, sources: &[Source]) -> Result<Scorer> {
        let Some(boost) = boost else { return Ok(Scorer::constant(0.0)) };
        let idf = self.total_idf(query, sources)?;
        Ok(self.scorers.scorer(query.index(), boost, idf))
    }

    fn idf(&self, term: &query::Term, frequency: u32) -> f32 {
        self.scorers.idf(&term.index, self.scorers.frequency(&term.index, &term.bytes, frequency))
    }

    /// The sum over all the terms of a phrase or a window. A pattern counts 1.
    fn total_idf(&self, query: &Query, sources: &[Source]) -> Result<f32> {
        let mut total = 0.0;
        for (place, part) in query.node().children().enumerate() {
            if let (Node::Term(term), Some(source)) = (part.node(), sources.get(place)) {
                total += f64::from(self.idf(term, source.cost() as u32));
                continue;
            }
            for leaf in part.leaves() {
                self.search.stop.spend(200)?;
                total += match leaf {
                    Node::Term(term) => self.idf(term, term.frequency()?).into(),
                    _ => 1.0f64,
                };
            }
        }
        Ok(total as f32)
    }
}

#[inline(never)]
fn boolean_operator(clauses: Clauses, minimum: usize) -> BoxedOperator {
    let Clauses { required, mut optional, excluded } = clauses;
    if minimum > optional.len() {
        nothing()
    } else if minimum == 1 && optional.len() == 1 {
        optional.swap_remove(0)
    } else if minimum > 0 {
        Box::new(Disjunction::new(optional, minimum))
    } else {
        Box::new(Conjunction::new(required, optional, excluded))
    }
}

/// The lists of the first few terms are asked for, so that their cache misses overlap each other and the rewriting.
fn prefetch_and_rewrite(query: &Query, scored: bool) -> Option<Clause<'_>> {
    fn visit(query: &Query, detail: Detail, nodes_left: &mut u32) {
        let detail = match query.node() {
            Node::Term(query::Term { index, ordinal: Some(ordinal), .. }) => {
                return index.lists().prefetch_starts(*ordinal, detail);
            }
            Node::Phrase { .. } | Node::Window { .. } => Detail::Positions,
            _ => detail,
        };
        for child in query.node().children() {
            let Some(left) = nodes_left.checked_sub(1) else { return };
            *nodes_left = left;
            visit(child, detail, nodes_left);
        }
    }
    if !query.is_term() {
        visit(query, if scored { Detail::Counts } else { Detail::Documents }, &mut 24);
    }
    rewrite(query, scored.then_some(1.0))
}
