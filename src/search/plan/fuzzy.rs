//! The operator of a fuzzy word that is ranked.

use super::planner::{BYTES_PER_LEAF, Planner, SCRATCH_BYTES};
use crate::error::Result;
use crate::postings::List;
use crate::query::{MOST_EDITS, Query};
use crate::rank::Scorer;
use crate::search::fields::summed_counts::summed_counts;
use crate::search::leaf::constant::nothing;
use crate::search::leaf::fuzzy::{Fuzzy, Ring};
use crate::search::leaf::pattern::most_documents;
use crate::search::leaf::ranked_patterns::RankedPatterns;
use crate::search::operator::BoxedOperator;

/// The lists of a ring with no more terms than this skip blocks. Those of a wider ring are read through.
const FEW_TERMS: usize = 8;

impl Planner<'_> {
    /// Each ring has an equal share of the boost times the idf.
    #[inline(never)]
    pub(super) fn fuzzy(&mut self, word: &Query, boost: f32) -> Result<BoxedOperator> {
        self.note_runs(word.node())?;
        let share = boost * self.fuzzy_idf(word)? / (MOST_EDITS + 1) as f32;
        let (scorer, mut rings) = (self.scorer(word, 1.0, share)?, Vec::new());
        for (within, edits) in word.by_edits().zip(0..) {
            let terms = self.as_one_term(within, &scorer)?;
            rings.extend((terms.cost() > 0).then(|| Ring { terms, floor: share * (MOST_EDITS - edits) as f32 }));
        }
        Ok(if rings.is_empty() { nothing() } else { Box::new(Fuzzy::new(rings)) })
    }

    /// That of the nearest terms that any document has, in the field where they are commonest.
    fn fuzzy_idf(&self, word: &Query) -> Result<f32> {
        let in_all_fields = word.node().as_fuzzy().and_then(|fuzzy| fuzzy.in_all_fields.as_deref());
        for edits in 0..=MOST_EDITS as usize {
            let mut least = f32::INFINITY;
            for within in
                in_all_fields.unwrap_or(std::slice::from_ref(word)).iter().filter_map(|own| own.by_edits().nth(edits))
            {
                self.search.stop.spend(100)?;
                if let frequency @ 1.. = self.scorers.frequency(within.node(), None, &self.search.stop)? {
                    least = least.min(self.scorers.idf(within.field(), frequency));
                }
            }
            if least.is_finite() {
                return Ok(least);
            }
        }
        Ok(0.0)
    }

    fn as_one_term(&mut self, pattern: &Query, scorer: &Scorer) -> Result<BoxedOperator> {
        self.search.stop.allocate(FEW_TERMS * 4 * BYTES_PER_LEAF)?;
        self.scratch_bytes += SCRATCH_BYTES;
        let segment = self.search.segment;
        let ordinals = pattern.node().lists(segment).flatten();
        if ordinals.clone().nth(FEW_TERMS).is_some() {
            let cost = most_documents(pattern.node(), segment)?;
            return Ok(Box::new(RankedPatterns::new(&[(pattern.clone(), 1.0)], cost, scorer.clone())));
        }
        let lists = pattern.field().index(segment).lists();
        let terms = ordinals.map(|ordinal| Ok((List::open(lists, ordinal)?, 1.0, scorer.clone())));
        terms.collect::<Result<_>>().map(summed_counts)
    }
}
