//! The operators of phrases and windows.

use super::pairs::{Reading, with_pairs};
use super::planner::{Planner, SCRATCH_BYTES};
use super::rewrite::{Boost, candidates, equal_phrase, plain_phrases, rewrite};
use crate::error::Result;
use crate::query::{Node, Query};
use crate::rank::Scorer;
use crate::search::leaf::constant::nothing;
use crate::search::leaf::term::Term;
use crate::search::operator::BoxedOperator;
use crate::search::positional::nested::Nested;
use crate::search::positional::proximity::{Proximity, Shape, Source};
use crate::search::route::Route;

impl Planner<'_> {
    /// The operator of a phrase or a window: on vectors if its parts are single words, and else a document at a time.
    pub(super) fn positional(&mut self, query: &Query, boost: Boost) -> Result<BoxedOperator> {
        if let Some(phrase) = equal_phrase(query) {
            Route::WindowAsPhrase.note(1);
            return self.positional(&phrase, boost);
        }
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
