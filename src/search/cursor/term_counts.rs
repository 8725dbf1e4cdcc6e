//! The count of each of a query's terms in a batch of its matches, for a host that ranks by itself.

use crate::error::{Error, Result};
use crate::index::Index;
use crate::memory::reserve;
use crate::postings::List;
use crate::query::Query;
use crate::simd::Batch;

pub(super) struct TermCounts {
    terms: Vec<(Option<List>, Batch)>,
    /// That of the first term, or else of the first leaf.
    first_index: Index,
    /// Whether the counts are those of the current batch.
    pub(super) fresh: bool,
}

impl TermCounts {
    pub(super) fn new(query: &Query, segment: usize) -> Result<Self> {
        query.ensure_room_for_leaves()?;
        let (leaves, mut terms) = (query.distinct_terms(), Vec::new());
        reserve(&mut terms, leaves.len())?;
        let first_index = leaves.first().map_or(query.field(), |term| &term.field).index(segment).clone();
        for term in leaves {
            terms.push((term.list(segment)?, Batch::default()));
        }
        Ok(Self { terms, first_index, fresh: false })
    }

    /// Puts the length of each of `docs` in `lengths`.
    pub(super) fn lengths(&self, docs: &[u32], lengths: &mut [u32]) -> Result<()> {
        // Only a field that the segment lacks has no documents.
        if self.first_index.documents() == 0 {
            lengths[..docs.len()].fill(0);
            return Ok(());
        }
        self.first_index.lengths(docs, lengths)
    }

    /// Refuses room for another number of terms.
    pub(super) fn check_room(&self, room: usize, each: usize) -> Result<()> {
        let terms = self.terms.len();
        if terms.checked_mul(each) == Some(room) {
            return Ok(());
        }
        Err(Error::invalid(format!("the query has {terms} terms and there is room for {}", room / each.max(1))))
    }

    /// For each term, its counts in `docs`; none for a term that the index lacks.
    #[inline]
    pub(super) fn of(&mut self, docs: &Batch) -> Result<impl Iterator<Item = &[u32]>> {
        if !self.fresh {
            self.read(docs)?;
        }
        Ok(self.terms.iter().map(|(_, counts)| &counts[..]))
    }

    fn read(&mut self, docs: &Batch) -> Result<()> {
        let mut starts = Batch::default();
        for (list, counts) in &mut self.terms {
            let Some(list) = list else { continue };
            let found = list.probe_counts(docs, &mut starts, counts)?;
            if counts.len() < docs.len() {
                counts.spread(list.isa(), &found, docs.len());
            }
        }
        self.fresh = true;
        Ok(())
    }
}
