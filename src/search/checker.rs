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
    pub(super) fn thin(&mut self, isa: Isa, docs: &mut Batch, scoring: Option<(&Scorer, &mut Batch)>) -> Result<Mask> {
        let (mut matching, mut frequencies) = (Mask::default(), Batch::default());
        let room = frequencies.room_for(docs.len());
        for (at, &doc) in docs.iter().enumerate() {
            let evaluator = match &mut self.evaluator {
                Some(evaluator) => evaluator,
                none => none.insert(Box::new(Evaluator::new(&self.query)?)),
            };
            let frequency = match scoring {
                Some(_) => evaluator.frequency(doc)?,
                None => evaluator.matches(doc)?.into(),
            };
            matching.insert_lanes(at, (frequency > 0.0).into());
            room[at] = frequency.to_bits();
        }
        docs.retain(isa, &matching);
        if let Some((scorer, scores)) = scoring {
            frequencies.retain(isa, &matching);
            scorer.score_frequencies(docs, &frequencies, scores);
        }
        Ok(matching)
    }
}
