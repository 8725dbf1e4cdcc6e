//! Many short lists merged in memory: as sorted documents while they are few, and then as bits.

use std::ops::Range;

use super::operator::{BoxedOperator, Operator, count_proposed};
use super::route::Route;
use super::scan::{Scan, Search};
use crate::bits::low_mask;
use crate::error::Result;
use crate::sequence::{Set, decode_ones, set_bits};
use crate::simd::{BATCH, Batch, Mask, dispatch};

/// Sorting one document in costs about what clearing and reading this many bits does.
const BITS_PER_DOCUMENT: usize = 2048;

#[derive(Default)]
pub(super) struct MergedLists {
    docs: Vec<u32>,
    /// Once they are made, they hold all the documents.
    bits: Option<DocBits>,
    batch: Box<Batch>,
}

impl MergedLists {
    /// Adds the documents of a list that are in the range of the search.
    #[inline(always)]
    pub(super) fn add(&mut self, search: &Search, list: &Set, data: &[u8]) -> Result<()> {
        let mut range = search.range.clone();
        if self.bits.is_none() && self.docs.len() + list.len() as usize > range.len() / BITS_PER_DOCUMENT {
            self.bits = Some(DocBits::new(search, &std::mem::take(&mut self.docs))?);
        }
        search.stop.spend(20 + list.len() as usize)?;
        if let Some(docs) = list.few_values(data) {
            Route::TinyListMerged.note(1);
            self.docs.try_reserve(if self.bits.is_none() { list.len() as usize } else { 0 })?;
            for doc in docs {
                match &mut self.bits {
                    _ if !range.contains(&doc) => {}
                    Some(bits) => bits.insert(doc),
                    None => self.docs.push(doc),
                }
            }
            return Ok(());
        }
        if let Some(bits) = &mut self.bits {
            bits.cost += u64::from(list.len());
            let first_bit = (range.start - bits.origin) as usize;
            return list.mark(search.isa, data, range, &mut bits.words, first_bit, &mut self.batch);
        }
        while !range.is_empty() {
            list.fill(search.isa, data, &mut range, BATCH, &mut self.batch)?;
            self.docs.try_reserve(self.batch.len())?;
            self.docs.extend_from_slice(&self.batch);
        }
        Ok(())
    }

    /// An operator whose matches score 0.
    pub(super) fn finish(mut self) -> BoxedOperator {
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

struct DocBits {
    /// The document of bit 0: a multiple of 64.
    origin: u32,
    words: Vec<u64>,
    cost: u64,
}

impl DocBits {
    fn new(search: &Search, docs: &[u32]) -> Result<Self> {
        let range = &search.range;
        let (origin, mut words) = (range.start & !63, Vec::new());
        let len = (range.end - origin).div_ceil(64) as usize;
        words.try_reserve_exact(len)?;
        words.resize(len, 0);
        set_bits(search.isa, docs, (origin as usize).wrapping_neg(), &mut words);
        Ok(Self { origin, words, cost: docs.len() as u64 })
    }

    #[inline]
    fn insert(&mut self, doc: u32) {
        self.words[(doc - self.origin) as usize / 64] |= 1 << (doc % 64);
        self.cost += 1;
    }

    /// The word that has this number in the whole index.
    #[inline(always)]
    fn word(&self, number: usize) -> u64 {
        self.words.get(number.wrapping_sub(self.origin as usize / 64)).copied().unwrap_or(0)
    }
}

impl Operator for DocBits {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn upper_bound(&self) -> f32 {
        0.0
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let (is_sparse, room) = (scan.search.is_sparse(self.cost), docs.room_for(scan.limit));
        let found = dispatch!(scan.search.isa, |simd| {
            decode_ones(simd, |number| self.word(number), is_sparse, &mut scan.range, room, scan.limit)
        });
        docs.truncate(found);
        scan.apply_filter(docs);
        Ok(())
    }

    fn test(&mut self, _search: &Search, docs: &Batch) -> Result<Mask> {
        Ok(Mask::from_fn(docs.len(), |at| self.word(docs[at] as usize / 64) >> (docs[at] % 64) & 1 == 1))
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        if scan.search.filter().is_some() || scan.range != scan.search.range {
            return count_proposed(self, scan, scratch);
        }
        Route::CountedByBits.note(1);
        Ok(dispatch!(scan.search.isa, |_simd| self.words.iter().map(|word| u64::from(word.count_ones())).sum()))
    }

    fn mark(&mut self, scan: &mut Scan, origin: u32, words: &mut [u64], _scratch: &mut Batch) -> Result<()> {
        debug_assert!(origin.is_multiple_of(64));
        // A damaged list can propose candidates outside the range, and a union then marks a window there.
        let Range { start, end } = scan.range.start.max(self.origin)..scan.range.end.min(scan.search.range.end);
        if start < end {
            let (first, last) = (start as usize / 64, (end as usize - 1) / 64);
            let words = &mut words[first - origin as usize / 64..=last - origin as usize / 64];
            let own = &self.words[first - self.origin as usize / 64..];
            // The bits of the first and last words that lie outside the scan are put back as they were.
            let (before, after) =
                (words[0] & low_mask(start % 64), words[last - first] & !(u64::MAX >> (end.wrapping_neg() % 64)));
            words.iter_mut().zip(own).for_each(|(word, own)| *word |= own);
            words[0] = words[0] & !low_mask(start % 64) | before;
            words[last - first] = words[last - first] & u64::MAX >> (end.wrapping_neg() % 64) | after;
        }
        Ok(())
    }
}
