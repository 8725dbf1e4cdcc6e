//! The operators of terms and patterns, alone or scored as one term.

use super::planner::{BYTES_PER_LEAF, Planner, SCRATCH_BYTES};
use super::rewrite::Boost;
use crate::error::Result;
use crate::postings::List;
use crate::query::{self, Combination, Node, Query};
use crate::rank::{Scorer, Scoring};
use crate::search::fields::summed_counts::summed_counts;
use crate::search::leaf::constant::nothing;
use crate::search::leaf::pattern::{Expansion, most_documents};
use crate::search::leaf::ranked_patterns::RankedPatterns;
use crate::search::leaf::term::Term;
use crate::search::operator::BoxedOperator;

impl Planner<'_> {
    pub(super) fn term(&mut self, query: &Query, term: &query::Term, boost: Boost) -> Result<BoxedOperator> {
        let Some(list) = self.open(term)? else { return Ok(nothing()) };
        let scorer = match boost {
            Some(boost) => self.scorer(query, boost, self.idf(query.node(), Some(list.frequency()))?)?,
            None => Scorer::constant(0.0),
        };
        Ok(Box::new(Term::new(list, scorer)))
    }

    /// The list of a term, if the segment has one.
    #[inline(always)]
    pub(super) fn open(&mut self, term: &query::Term) -> Result<Option<List>> {
        let Some(ordinal) = term.ordinals[self.search.segment] else { return Ok(None) };
        let index = term.field.index(self.search.segment);
        let list = List::open_in_place(index.lists(), ordinal)?;
        if let Some(read_ahead) = &mut self.read_ahead {
            read_ahead.note(index, &list, self.is_in_positional, list.frequency().into())?;
        }
        Ok(Some(list))
    }

    /// Tells the read-ahead of the last list of each run of terms. It has requested the others in finding that one.
    pub(super) fn note_runs(&mut self, word: &Node) -> Result<()> {
        let (Some(read_ahead), segment) = (&mut self.read_ahead, self.search.segment) else { return Ok(()) };
        let index = word.field().index(segment);
        word.lists(segment).try_for_each(|run| {
            self.search.stop.spend(500)?;
            let list = List::open(index.lists(), run.end - 1)?;
            read_ahead.note(index, &list, self.is_in_positional, index.documents().into())
        })
    }

    pub(super) fn pattern(&mut self, query: &Query, score: f32) -> Result<BoxedOperator> {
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
    pub(super) fn summed_counts(
        &mut self,
        parts: &[(Query, f32)],
        combination: Combination,
        boost: f32,
    ) -> Result<BoxedOperator> {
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
    pub(super) fn ranked_patterns(
        &mut self,
        parts: &[(Query, f32)],
        how: Combination,
        boost: f32,
    ) -> Result<BoxedOperator> {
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

    /// Scores by the lengths of the first field of `query`.
    pub(super) fn scorer(&mut self, query: &Query, boost: f32, idf: f32) -> Result<Scorer> {
        self.scorers.scorer(query.field(), boost, idf, &self.search.stop)
    }

    pub(super) fn idf(&self, term: &Node, in_segment: Option<u32>) -> Result<f32> {
        Ok(self.scorers.idf(term.field(), self.scorers.frequency(term, in_segment, &self.search.stop)?))
    }
}
