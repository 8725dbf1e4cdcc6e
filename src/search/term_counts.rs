//! The count of each of a query's terms in a batch of its matches, for a host that ranks by itself.

use super::term::TermReader;
use crate::error::{Error, Result};
use crate::postings::List;
use crate::query::Query;
use crate::simd::Batch;

pub(super) struct TermCounts {
    terms: Vec<(Option<TermReader>, Batch)>,
    /// Whether the counts are those of the current batch.
    pub(super) fresh: bool,
}

impl TermCounts {
    pub(super) fn new(query: &Query) -> Result<Self> {
        let (leaves, mut terms) = (query.terms(), Vec::new());
        terms.try_reserve_exact(leaves.len())?;
        for (index, term) in leaves {
            let list = index.ordinal(term)?.map(|ordinal| List::open(index.lists(), ordinal)).transpose()?;
            terms.push((list.map(TermReader::new), Batch::default()));
        }
        Ok(Self { terms, fresh: false })
    }

    /// Each term's count in `docs[place]`, or 0 if there is no such document.
    #[inline]
    pub(super) fn get(&mut self, docs: &Batch, place: usize, out: &mut [u32]) -> Result<()> {
        if out.len() != self.terms.len() {
            let (terms, room) = (self.terms.len(), out.len());
            return Err(Error::invalid(format!("the query has {terms} terms and there is room for {room}")));
        }
        if !self.fresh {
            self.read(docs)?;
        }
        out.iter_mut().zip(&self.terms).for_each(|(count, (_, counts))| *count = *counts.get(place).unwrap_or(&0));
        Ok(())
    }

    fn read(&mut self, docs: &Batch) -> Result<()> {
        let mut ranks = Batch::default();
        for (reader, counts) in &mut self.terms {
            let Some(reader) = reader else { continue };
            let isa = reader.list.isa();
            let found = reader.list.docs.probe_ranks(isa, reader.list.data(), docs, &mut ranks)?;
            reader.look_up_counts(&mut ranks, counts)?;
            counts.spread(isa, &found, docs.len());
        }
        self.fresh = true;
        Ok(())
    }
}
