//! From a query to a tree of operators.

use std::cell::OnceCell;

use smallvec::{SmallVec, smallvec};

use super::combined::combined;
use super::conjunction::Conjunction;
use super::constant::{All, ConstantScore, nothing};
use super::dis_max::DisMax;
use super::disjunction::Disjunction;
use super::expansion::{Expansion, most_documents};
use super::nested::Nested;
use super::operator::BoxedOperator;
use super::options::SearchOptions;
use super::pairs::{Reading, with_pairs};
use super::proximity::{Proximity, Shape, Source};
use super::ranked_patterns::RankedPatterns;
use super::rare_first;
use super::read_ahead::ReadAhead;
use super::rewrite::{Boost, Clause, Role, candidates, plain_phrases, rewrite, weighted_sum, without_positions};
use super::route::Route;
use super::scan::Search;
use super::summed_counts::summed_counts;
use super::term::Term;
use crate::error::Result;
use crate::memory::{ensure_room, push};
use crate::postings::List;
use crate::query::{self, Combination, Node, Query};
use crate::rank::{Collection, Scorer, Scorers, Scoring};

/// Looking a document up in a list costs about what decoding and filtering this many postings does.
const POSTINGS_PER_LOOK_UP: u64 = 16;

/// What the operator of a leaf takes, with its place in its parent.
const BYTES_PER_LEAF: usize = 2 * size_of::<Term>();

/// About the most scratch space that an operator with children makes while it runs, and that a slot of a phrase does.
const SCRATCH_BYTES: usize = 16 << 10;

/// What sorting and ranking a group take for each of its clauses.
const BYTES_PER_RANKED_CLAUSE: usize = 128;

/// What the searches of all the segments share.
pub(super) struct Plan<'a> {
    query: &'a Query,
    options: &'a SearchOptions,
    /// Unless it is, all matches score 0.
    scored: bool,
    collection: Collection<'a>,
    /// It is made while the first segment's lists are on their way.
    rewritten: OnceCell<Option<Clause<'a>>>,
}

impl<'a> Plan<'a> {
    #[inline]
    pub(super) fn new(query: &'a Query, options: &'a SearchOptions, scored: bool) -> Result<Self> {
        Scorers::check(options.k1, options.b)?;
        query.ensure_room_for_leaves()?;
        let collection = Collection::new(query.segments().segment_count(), options.statistics.as_deref());
        Ok(Self { query, options, scored, collection, rewritten: OnceCell::new() })
    }

    /// The operator of one segment, for a search that takes matches in order.
    pub(super) fn in_order(&self, search: &Search) -> Result<(BoxedOperator, Option<ReadAhead>)> {
        let mut planner = self.planner(search)?;
        Ok((planner.root(self.rewritten())?, planner.finish()?))
    }

    /// Operators that together have each match of one segment once, to be run in turn.
    pub(super) fn in_any_order(&self, search: &Search) -> Result<(SmallVec<[BoxedOperator; 2]>, Option<ReadAhead>)> {
        let (mut planner, root) = (self.planner(search)?, self.rewritten());
        let parts = match root.filter(|_| self.scored).map(|root| rare_first::split(root, search)).transpose()? {
            Some(Some([rare, rest])) => {
                Route::RareFirst.note(1);
                smallvec![planner.root(Some(&rare))?, planner.root(Some(&rest))?]
            }
            _ => smallvec![planner.root(root)?],
        };
        Ok((parts, planner.finish()?))
    }

    #[inline]
    fn planner<'b>(&'b self, search: &'b Search) -> Result<Planner<'b>> {
        let SearchOptions { scoring, k1, b, .. } = *self.options;
        Ok(Planner {
            search,
            read_ahead: ReadAhead::begin(self.query, self.scored, search)?,
            scorers: Scorers::new(scoring, k1, b, &self.collection, search.segment),
            is_in_positional: false,
            scratch_bytes: 0,
        })
    }

    fn rewritten(&self) -> Option<&Clause<'a>> {
        self.rewritten.get_or_init(|| rewrite(self.query, self.scored.then_some(1.0))).as_ref()
    }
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
    /// It is told of each list that is opened.
    read_ahead: Option<ReadAhead>,
    /// Whether the leaves are those of a phrase or a window, which will read their positions.
    is_in_positional: bool,
    scratch_bytes: usize,
}

#[derive(Default)]
struct Clauses {
    required: Vec<BoxedOperator>,
    optional: Vec<BoxedOperator>,
    excluded: Vec<BoxedOperator>,
}

// Only `operator`, `boolean` and `dis_max` recurse deeply. The rest is kept out of their frames.
impl Planner<'_> {
    fn root(&mut self, root: Option<&Clause>) -> Result<BoxedOperator> {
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

    /// The operators make their scratch space as they run, in ways that cannot fail.
    fn finish(self) -> Result<Option<ReadAhead>> {
        ensure_room(self.scratch_bytes).map(|()| self.read_ahead)
    }

    fn operator_or_nothing(&mut self, clause: Option<Clause>) -> Result<BoxedOperator> {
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
        self.scratch_bytes += SCRATCH_BYTES;
        let mut operators = Vec::new();
        for clause in clauses {
            push(&mut operators, self.operator(clause)?)?;
        }
        Ok(combined(operators, DisMax::new(tie_breaker)))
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
            Node::Term(term) => {
                let Some(list) = self.open(term)? else { return Ok(nothing()) };
                let scorer = match boost {
                    Some(boost) => self.scorer(query, boost, self.idf(node, Some(list.frequency()))?)?,
                    None => Scorer::constant(0.0),
                };
                Box::new(Term::new(list, scorer))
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

    /// The list of a term, if the segment has one.
    #[inline]
    fn open(&mut self, term: &query::Term) -> Result<Option<List>> {
        let list = term.list(self.search.segment)?;
        if let (Some(read_ahead), Some(list)) = (&mut self.read_ahead, &list) {
            let index = term.field.index(self.search.segment);
            read_ahead.note(index, list, self.is_in_positional, list.frequency().into())?;
        }
        Ok(list)
    }

    /// Tells the read-ahead of the last list of each run of terms. It has requested the others in finding that one.
    fn note_runs(&mut self, word: &Node) -> Result<()> {
        let (Some(read_ahead), segment) = (&mut self.read_ahead, self.search.segment) else { return Ok(()) };
        let index = word.field().index(segment);
        word.lists(segment).try_for_each(|run| {
            self.search.stop.spend(500)?;
            let list = List::open(index.lists(), run.end - 1)?;
            read_ahead.note(index, &list, self.is_in_positional, index.documents().into())
        })
    }

    fn pattern(&mut self, query: &Query, score: f32) -> Result<BoxedOperator> {
        self.note_runs(query.node())?;
        let (segment, mut ordinals) = (self.search.segment, query.node().lists(self.search.segment).flatten());
        Ok(match (ordinals.next(), ordinals.next()) {
            (None, _) => nothing(),
            (Some(only), None) => {
                Box::new(Term::new(List::open(query.field().index(segment).lists(), only)?, Scorer::constant(score)))
            }
            _ => {
                self.scratch_bytes += SCRATCH_BYTES;
                Box::new(Expansion::new(query, segment, score)?)
            }
        })
    }

    /// The operator of BM25F or of synonyms. As in Lucene, their idf is that of the commonest.
    #[inline(never)]
    fn summed_counts(&mut self, parts: &[(Query, f32)], combination: Combination, boost: f32) -> Result<BoxedOperator> {
        self.search.stop.allocate(parts.len() * 4 * BYTES_PER_LEAF)?;
        self.scratch_bytes += SCRATCH_BYTES;
        let (mut lists, mut frequency) = (Vec::with_capacity(parts.len()), 0);
        for (part, _) in parts {
            self.search.stop.spend(500)?;
            let Node::Term(term) = part.node() else { unreachable!("patterns have another operator") };
            let list = self.open(term)?;
            let own = list.as_ref().map_or(0, List::frequency);
            frequency = frequency.max(self.scorers.frequency(part.node(), Some(own), &self.search.stop)?);
            lists.push(list);
        }
        let terms = lists.into_iter().zip(parts).zip(self.one_term_scorers(parts, combination, boost, frequency)?);
        Ok(summed_counts(terms.filter_map(|((list, (_, weight)), scorer)| Some((list?, *weight, scorer))).collect()))
    }

    /// The same where some part is a pattern.
    #[inline(never)]
    fn ranked_patterns(&mut self, parts: &[(Query, f32)], how: Combination, boost: f32) -> Result<BoxedOperator> {
        self.search.stop.allocate(parts.len() * BYTES_PER_LEAF)?;
        let (mut cost, mut frequency) = (0, 0);
        for (part, _) in parts {
            self.note_runs(part.node())?;
            cost += most_documents(part.node(), self.search.segment)?;
            frequency = frequency.max(self.scorers.frequency(part.node(), None, &self.search.stop)?);
        }
        let scorer = self.one_term_scorers(parts, how, boost, frequency)?.swap_remove(0);
        Ok(Box::new(RankedPatterns::new(parts, cost.min(self.search.documents.into()), scorer)))
    }

    /// A scorer for each of `parts`, which score as one term of this frequency.
    fn one_term_scorers(
        &mut self,
        parts: &[(Query, f32)],
        combination: Combination,
        boost: f32,
        frequency: u64,
    ) -> Result<Vec<Scorer>> {
        if combination == Combination::Bm25f && self.scorers.scoring() == Scoring::Bm25 {
            return self.scorers.bm25f(parts, boost, frequency, &self.search.stop);
        }
        let first = &parts[0].0;
        Ok(vec![self.scorer(first, boost, self.scorers.idf(first.field(), frequency))?; parts.len()])
    }

    /// The operator of a phrase or a window: on vectors if its parts are single words, and else a document at a time.
    fn positional(&mut self, query: &Query, boost: Boost) -> Result<BoxedOperator> {
        if boost.is_none()
            && let Some(phrases) = plain_phrases(query)
        {
            Route::PlainPhrases.note(1);
            return self.operator_or_nothing(rewrite(&phrases, None));
        }
        let segment = self.search.segment;
        let Some(mut shape) = Shape::of(query, segment) else {
            self.scratch_bytes += SCRATCH_BYTES;
            let scorer = self.positional_scorer(query, boost, &[])?;
            return Ok(Box::new(Nested::new(query, self.operator_or_nothing(candidates(query))?, scorer)));
        };
        self.search.stop.allocate(shape.offsets.len() * SCRATCH_BYTES)?;
        self.scratch_bytes += SCRATCH_BYTES;
        let Some(paired) = with_pairs(query, segment)? else {
            let Some(sources) = self.sources(query, query.node().children().map(Reading::Part))? else {
                return Ok(nothing());
            };
            let scorer = self.positional_scorer(query, boost, &sources)?;
            return Ok(Box::new(Proximity::new(query, segment, shape, sources, scorer)?));
        };
        // Pairs find the matches, but the words score them.
        Route::Pairs.note(1);
        shape.offsets = paired.iter().map(|(_, offset)| *offset).collect();
        self.is_in_positional = paired.len() > 1;
        let Some(mut sources) = self.sources(query, paired.into_iter().map(|(reading, _)| reading))? else {
            return Ok(nothing());
        };
        let scorer = self.positional_scorer(query, boost, &[])?;
        if sources.len() == 1
            && let Some(Source::Term(pair)) = sources.pop()
        {
            return Ok(Box::new(Term::new(pair, scorer)));
        }
        Ok(Box::new(Proximity::new(query, segment, shape, sources, scorer)?))
    }

    /// The sources of the slots of `query`, unless the segment lacks one.
    fn sources<'q>(&mut self, query: &Query, slots: impl Iterator<Item = Reading<'q>>) -> Result<Option<Vec<Source>>> {
        let mut sources = Vec::new();
        for slot in slots {
            let list = match slot {
                Reading::Pair(list) => {
                    if let (Some(read_ahead), Some(list)) = (&mut self.read_ahead, &list) {
                        let index = query.field().index(self.search.segment);
                        read_ahead.note(index, list, self.is_in_positional, list.frequency().into())?;
                    }
                    list
                }
                Reading::Part(part) => match part.node() {
                    Node::Term(term) => self.open(term)?,
                    _ => {
                        sources.push(Source::alternatives(part, self.operator_or_nothing(candidates(part))?));
                        continue;
                    }
                },
            };
            let Some(list) = list else { return Ok(None) };
            sources.push(Source::Term(list));
        }
        Ok(Some(sources))
    }

    /// `sources` are those of the parts of `query`, if they are known.
    fn positional_scorer(&mut self, query: &Query, boost: Boost, sources: &[Source]) -> Result<Scorer> {
        let Some(boost) = boost else { return Ok(Scorer::constant(0.0)) };
        self.scorer(query, boost, self.total_idf(query, sources)?)
    }

    /// Scores by the lengths of the first field of `query`.
    fn scorer(&mut self, query: &Query, boost: f32, idf: f32) -> Result<Scorer> {
        self.scorers.scorer(query.field(), boost, idf, &self.search.stop)
    }

    fn idf(&self, term: &Node, in_segment: Option<u32>) -> Result<f32> {
        Ok(self.scorers.idf(term.field(), self.scorers.frequency(term, in_segment, &self.search.stop)?))
    }

    /// The sum over all the terms of a phrase or a window. A pattern counts 1.
    fn total_idf(&self, query: &Query, sources: &[Source]) -> Result<f32> {
        let mut total = 0.0;
        for (place, part) in query.node().children().enumerate() {
            if part.is_term() {
                total += f64::from(self.idf(part.node(), sources.get(place).map(|source| source.cost() as u32))?);
                continue;
            }
            for leaf in part.leaves() {
                total += if let Node::Term(_) = leaf { self.idf(leaf, None)?.into() } else { 1.0f64 };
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
