//! Many short lists merged in memory: as sorted documents while they are few, and then as bits.
//!
//! Bits alone would do in a small index. In one of millions of documents, clearing and reading them would take most of
//! the time of a rare pattern.

use crate::error::Result;
use crate::memory::reserve;
use crate::search::operator::doc_bits::{DocBits, Merge};
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::{BoxedOperator, Operator, count_proposed};
use crate::search::route::Route;
use crate::sequence::Set;
use crate::simd::{BATCH, Batch, Mask};

/// Sorting one document in costs about what clearing and reading this many bits does.
const BITS_PER_DOCUMENT: usize = 2048;

#[derive(Default)]
pub(crate) struct MergedLists {
    docs: Vec<u32>,
    /// Once they are made, they hold all the documents.
    bits: Option<Marked>,
    batch: Box<Batch>,
}

impl MergedLists {
    /// Adds the documents of a list that are in the range of the search.
    #[inline(always)]
    pub(crate) fn add(&mut self, search: &Search, list: &Set, data: &[u8]) -> Result<()> {
        let mut range = search.range.clone();
        if self.bits.is_none() && self.docs.len() + list.len() as usize > range.len() / BITS_PER_DOCUMENT {
            self.bits = Some(Marked::new(search, &std::mem::take(&mut self.docs))?);
        }
        search.stop.spend(20 + list.len() as usize)?;
        if let Some(marked) = &mut self.bits {
            marked.cost += u64::from(list.len());
        }
        if let Some(docs) = list.few_values(data) {
            Route::TinyListMerged.note(1);
            reserve(&mut self.docs, if self.bits.is_none() { list.len() as usize } else { 0 })?;
            for doc in docs {
                match &mut self.bits {
                    _ if !range.contains(&doc) => {}
                    Some(marked) => marked.bits.insert(doc),
                    None => self.docs.push(doc),
                }
            }
            return Ok(());
        }
        if let Some(marked) = &mut self.bits {
            return marked.bits.insert_list(search.isa, list, data, &mut self.batch);
        }
        while !range.is_empty() {
            list.fill(search.isa, data, &mut range, BATCH, &mut self.batch)?;
            reserve(&mut self.docs, self.batch.len())?;
            self.docs.extend_from_slice(&self.batch);
        }
        Ok(())
    }

    /// An operator whose matches score 0.
    pub(crate) fn finish(mut self) -> BoxedOperator {
        if let Some(bits) = self.bits {
            return Box::new(bits);
        }
        self.docs.sort_unstable();
        self.docs.dedup();
        Box::new(SortedDocs(self.docs))
    }
}

struct SortedDocs(Vec<u32>);

impl SortedDocs {
    fn starting_at(&self, first: u32) -> &[u32] {
        &self.0[self.0.partition_point(|&doc| doc < first)..]
    }
}

impl Operator for SortedDocs {
    fn cost(&self) -> u64 {
        self.0.len() as u64
    }

    fn upper_bound(&self) -> f32 {
        0.0
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        self.starting_at(doc).first().copied().unwrap_or(search.documents.max(doc))
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let rest = self.starting_at(scan.range.start);
        docs.copy_from(&rest[..rest.partition_point(|&doc| doc < scan.range.end).min(scan.limit)]);
        scan.skip_to(rest.get(docs.len()).copied().unwrap_or(u32::MAX));
        scan.apply_filter(docs);
        Ok(())
    }

    fn test(&mut self, _search: &Search, docs: &Batch) -> Result<Mask> {
        // There is at most one in thousands of documents, so each is looked up among the candidates.
        let (mut matching, last) = (Mask::default(), docs[docs.len() - 1]);
        for doc in self.starting_at(docs[0]).iter().take_while(|&&doc| doc <= last) {
            if let Ok(place) = docs.binary_search(doc) {
                matching.insert_lanes(place, 1);
            }
        }
        Ok(matching)
    }
}

struct Marked {
    /// Their window is the range of the search.
    bits: DocBits,
    cost: u64,
}

impl Marked {
    fn new(search: &Search, docs: &[u32]) -> Result<Self> {
        let mut bits = DocBits::default();
        bits.clear(search.range.clone())?;
        bits.insert_all(search.isa, docs);
        Ok(Self { bits, cost: docs.len() as u64 })
    }
}

impl Operator for Marked {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn upper_bound(&self) -> f32 {
        0.0
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.bits.propose(scan, self.cost, docs);
        Ok(())
    }

    fn test(&mut self, _search: &Search, docs: &Batch) -> Result<Mask> {
        Ok(self.bits.test(docs))
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        if scan.search.filter().is_some() || scan.range != self.bits.window() {
            return count_proposed(self, scan, scratch);
        }
        Route::CountedByBits.note(1);
        Ok(self.bits.count(scan.search.isa))
    }

    fn mark(&mut self, search: &Search, bits: &mut DocBits, _scratch: &mut Batch) -> Result<()> {
        bits.merge(search.isa, Merge::Union, &self.bits);
        Ok(())
    }
}
