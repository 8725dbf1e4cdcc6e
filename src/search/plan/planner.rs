//! Choosing the operator of each clause, in one segment.

use super::read_ahead::ReadAhead;
use super::rewrite::{Boost, Clause, Role, weighted_sum, without_positions};
use crate::error::Result;
use crate::memory::push;
use crate::query::{Node, Query};
use crate::rank::{Scorers, Scoring};
use crate::search::boolean::conjunction::Conjunction;
use crate::search::boolean::disjunction::Disjunction;
use crate::search::fields::combined::combined;
use crate::search::fields::dis_max::DisMax;
use crate::search::fields::shares::Shares;
use crate::search::leaf::constant::{All, ConstantScore, nothing};
use crate::search::leaf::term::Term;
use crate::search::operator::scan::Search;
use crate::search::operator::{BoxedOperator, MOST_BOUNDS_ASKED};
use crate::search::route::Route;

/// Looking a document up in a list costs about what decoding and filtering this many postings does.
const POSTINGS_PER_LOOK_UP: u64 = 16;

/// What the operator of a leaf takes, with its place in its parent.
pub(super) const BYTES_PER_LEAF: usize = 2 * size_of::<Term>();

/// About the most scratch space that an operator with children makes while it runs, and that a slot of a phrase does.
pub(super) const SCRATCH_BYTES: usize = 16 << 10;

/// What sorting and ranking a group take for each of its clauses.
const BYTES_PER_RANKED_CLAUSE: usize = 128;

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

pub(super) struct Planner<'a> {
    pub search: &'a Search,
    pub scorers: Scorers<'a>,
    /// It is told of each list that is opened.
    pub read_ahead: Option<ReadAhead>,
    /// Whether the leaves are those of a phrase or a window, which will read their positions.
    pub is_in_positional: bool,
    /// Only for turns, and not within other [`Shares`], each of which plans its parts twice.
    pub may_use_shares: bool,
    pub scratch_bytes: usize,
}

#[derive(Default)]
struct Clauses {
    required: Vec<BoxedOperator>,
    optional: Vec<BoxedOperator>,
    excluded: Vec<BoxedOperator>,
}

// Only `operator`, `boolean` and `dis_max` recurse deeply. The rest is kept out of their frames.
impl Planner<'_> {
    pub(super) fn root(&mut self, root: Option<&Clause>) -> Result<BoxedOperator> {
        let (search, root) = (self.search, root.map_or_else(|| Ok(nothing()), |root| self.operator(root))?);
        Ok(match allowed_if_fewer(search, search.share_in(search.range.len(), root.cost()) / POSTINGS_PER_LOOK_UP) {
            Some(0) => nothing(),
            Some(cost) => {
                Route::FilterLeads.note(1);
                Box::new(Conjunction::new(vec![Box::new(All { cost, score: 0.0 }), root], Vec::new(), Vec::new()))
            }
            None => root,
        })
    }

    pub(super) fn operator_or_nothing(&mut self, clause: Option<Clause>) -> Result<BoxedOperator> {
        clause.map_or_else(|| Ok(nothing()), |clause| self.operator(&clause))
    }

    fn operator(&mut self, clause: &Clause) -> Result<BoxedOperator> {
        self.search.stop.allocate(BYTES_PER_LEAF)?;
        let first_read = self.read_ahead.as_ref().map_or(0, ReadAhead::noted);
        let operator = match clause {
            Clause::Leaf(query, boost) => self.leaf(query, *boost)?,
            Clause::Boolean { clauses, minimum } => self.boolean(clauses, *minimum)?,
            Clause::DisMax(clauses, tie_breaker) => self.dis_max(clauses, *tie_breaker)?,
            Clause::Constant(inner, score) => Box::new(ConstantScore { inner: self.operator(inner)?, score: *score }),
        };
        if let Some(read_ahead) = &mut self.read_ahead {
            read_ahead.limit_candidates(first_read, operator.cost());
        }
        Ok(operator)
    }

    #[inline(never)]
    fn dis_max(&mut self, clauses: &[Clause], tie_breaker: f32) -> Result<BoxedOperator> {
        let has_group = clauses.iter().any(|clause| matches!(clause, Clause::Boolean { .. }));
        let has_shares = self.may_use_shares && tie_breaker > 0.0 && has_group && clauses.len() <= MOST_BOUNDS_ASKED;
        let outer = self.may_use_shares;
        self.may_use_shares &= !has_shares;
        let parts = if has_shares { self.alternatives(clauses)? } else { Vec::new() };
        let whole = combined(self.alternatives(clauses)?, DisMax::new(tie_breaker));
        self.may_use_shares = outer;
        Ok(if parts.len() > 1 { Box::new(Shares::new(whole, parts, tie_breaker)) } else { whole })
    }

    /// The operators of those that the segment can match.
    fn alternatives(&mut self, clauses: &[Clause]) -> Result<Vec<BoxedOperator>> {
        self.scratch_bytes += SCRATCH_BYTES;
        let mut operators = Vec::new();
        for clause in clauses {
            push(&mut operators, self.operator(clause)?)?;
        }
        operators.retain(|operator| operator.cost() > 0);
        Ok(operators)
    }

    fn boolean(&mut self, clauses: &[(Role, Clause)], minimum: usize) -> Result<BoxedOperator> {
        self.scratch_bytes += SCRATCH_BYTES + clauses.len() * BYTES_PER_RANKED_CLAUSE;
        let mut operators = Clauses::default();
        for (role, clause) in clauses {
            let operator = self.operator(clause)?;
            match role {
                // Only other segments have its terms.
                Role::Required if operator.cost() == 0 => return Ok(nothing()),
                _ if operator.cost() == 0 => {}
                Role::Required => push(&mut operators.required, operator)?,
                Role::Optional => push(&mut operators.optional, operator)?,
                Role::Excluded => push(&mut operators.excluded, operator)?,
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
        let (node, constant) = (query.node(), boost.unwrap_or(0.0).abs());
        Ok(match node {
            Node::Term(term) => self.term(query, term, boost)?,
            Node::Expansion(_)
                if boost.is_some() && node.as_fuzzy().is_some() && self.scorers.scoring() == Scoring::Bm25 =>
            {
                self.fuzzy(query, constant)?
            }
            Node::Expansion(_) => self.pattern(query, constant)?,
            Node::Combined(parts, combination) if !node.children().all(Query::is_term) => {
                self.ranked_patterns(parts, *combination, constant)?
            }
            Node::Combined(parts, _) if self.scorers.scoring() == Scoring::DotProduct => {
                self.operator_or_nothing(weighted_sum(parts, boost))?
            }
            Node::Combined(parts, combination) => self.summed_counts(parts, *combination, constant)?,
            Node::All(_) => Box::new(All { cost: self.search.documents.into(), score: constant }),
            _ => {
                let outer = std::mem::replace(&mut self.is_in_positional, true);
                let operator = self.positional(query, boost)?;
                self.is_in_positional = outer;
                operator
            }
        })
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
