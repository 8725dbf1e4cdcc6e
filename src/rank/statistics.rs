//! Figures of a whole collection, given by the host.

use std::collections::HashMap;
use std::fmt;

use super::collection::Totals;
use crate::error::{Error, Result};
use crate::index::Index;

/// Collection and term statistics that replace an index's own, so that shards score as their whole would.
///
/// What is not set comes from the index, or from all the segments of a set. What is set for a field's index in one
/// segment holds for the whole field. The statistics keep alive the indices that they speak of.
#[derive(Clone, Default)]
pub struct Statistics {
    indices: Vec<Figures>,
}

#[derive(Clone)]
struct Figures {
    index: Index,
    totals: Option<Totals>,
    frequencies: HashMap<Box<[u8]>, u64>,
}

impl Statistics {
    /// Sets the totals by which `index` scores: the sums over all shards of [`Index::documents_with_tokens`] and of
    /// [`Index::total_length`].
    pub fn set_collection(&mut self, index: &Index, documents_with_tokens: u64, total_length: u64) -> Result<()> {
        if total_length < documents_with_tokens || (documents_with_tokens == 0 && total_length > 0) {
            return Err(Error::invalid(format!(
                "{documents_with_tokens} documents with tokens cannot have a total length of {total_length}"
            )));
        }
        self.entry(index).totals = Some(Totals { documents: documents_with_tokens, length: total_length });
        Ok(())
    }

    /// Sets the frequency by which a term of `index` scores: its sum over all shards.
    pub fn set_frequency(&mut self, index: &Index, term: &[u8], frequency: u64) -> Result<()> {
        let mut key = Vec::new();
        key.try_reserve_exact(term.len())?;
        key.extend_from_slice(term);
        let frequencies = &mut self.entry(index).frequencies;
        frequencies.try_reserve(1)?;
        frequencies.insert(key.into(), frequency);
        Ok(())
    }

    pub(super) fn totals(&self, index: &Index) -> Option<Totals> {
        self.of(index)?.totals
    }

    pub(super) fn frequency(&self, index: &Index, term: &[u8]) -> Option<u64> {
        self.of(index)?.frequencies.get(term).copied()
    }

    fn of(&self, index: &Index) -> Option<&Figures> {
        self.indices.iter().find(|figures| figures.index.same_as(index))
    }

    fn entry(&mut self, index: &Index) -> &mut Figures {
        let at = self.indices.iter().position(|figures| figures.index.same_as(index)).unwrap_or_else(|| {
            self.indices.push(Figures { index: index.clone(), totals: None, frequencies: HashMap::new() });
            self.indices.len() - 1
        });
        &mut self.indices[at]
    }
}

impl fmt::Debug for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Statistics").field("indices", &self.indices.len()).finish_non_exhaustive()
    }
}
