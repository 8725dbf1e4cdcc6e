//! Deciding a phrase or a window one document at a time, by the full interval semantics.

use crate::error::Result;
use crate::query::Query;
use crate::query::intervals::Evaluator;
use crate::rank::Scorer;
use crate::simd::{Batch, Isa, Mask};

/// It opens its cursors at the first document, which the flat operators seldom send it.
pub(super) struct Checker {
    query: Query,
    evaluator: Option<Box<Evaluator>>,
}

impl Checker {
    pub(super) fn new(query: &Query) -> Self {
        Self { query: query.clone(), evaluator: None }
    }

    /// Keeps the documents that match, and returns which. With `scoring`, it also scores them.
    #[inline(never)]
    pub(super) fn retain_where(
        &mut self,
        isa: Isa,
        docs: &mut Batch,
        scoring: Option<(&Scorer, &mut Batch)>,
    ) -> Result<Mask> {
        let (scorer, mut scores) = scoring.unzip();
        let mut matching = Mask::default();
        for (at, &doc) in docs.iter().enumerate() {
            let evaluator = match &mut self.evaluator {
                Some(evaluator) => evaluator,
                none => none.insert(Box::new(Evaluator::new(&self.query)?)),
            };
            let matches = match &mut scores {
                Some(scores) => {
                    let frequency = evaluator.frequency(doc)?;
                    scores.room_for(docs.len())[at] = frequency.to_bits();
                    frequency > 0.0
                }
                None => evaluator.matches(doc)?,
            };
            matching.insert_lanes(at, matches.into());
        }
        docs.retain(isa, &matching);
        if let Some((scorer, scores)) = scorer.zip(scores) {
            scores.retain(isa, &matching);
            scorer.score_frequencies(docs, scores);
        }
        Ok(matching)
    }
}
