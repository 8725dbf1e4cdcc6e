//! One list of documents in each codec, read through that codec's fastest calls.

use crate::ffi::Postings;
use bitpacking::BitPacker;
use mem_dbg::{MemSize, SizeFlags};
use roaring::RoaringBitmap;
use sux::dict::EliasFanoBuilder;
use sux::dict::elias_fano::EfDict;
use sux::traits::{Succ, TryIntoUnaligned, Unaligned};

const BATCH: usize = 512;

/// Sums wrap, so that adding up costs next to nothing.
pub trait List {
    fn bits(&self) -> u64;
    fn sum_of_all(&mut self) -> u32;
    /// Each target lies past the successor of the one before, and has a successor.
    fn sum_of_successors(&mut self, targets: &[u32]) -> u32;
}

pub fn sum(values: impl IntoIterator<Item = u32>) -> u32 {
    values.into_iter().fold(0, u32::wrapping_add)
}

/// On a cache line, so that no codec's vector stores straddle two.
#[repr(align(64))]
struct Buffer<const LENGTH: usize>([u32; LENGTH]);

fn sum_of_batches(mut read: impl FnMut(&mut [u32]) -> usize) -> u32 {
    let Buffer(batch) = &mut Buffer([0; BATCH]);
    sum(std::iter::from_fn(|| {
        let found = read(batch);
        (found > 0).then(|| sum(batch[..found].iter().copied()))
    }))
}

pub struct Qsi {
    pub postings: Postings,
    pub bits: u64,
}

impl List for Qsi {
    fn bits(&self) -> u64 {
        self.bits
    }

    fn sum_of_all(&mut self) -> u32 {
        self.postings.rewind();
        sum_of_batches(|batch| self.postings.read(batch))
    }

    fn sum_of_successors(&mut self, targets: &[u32]) -> u32 {
        self.postings.rewind();
        sum(targets.iter().map(|&target| self.postings.skip_to(target)))
    }
}

/// Blocks of bit-packed gaps, with each block's last document and width for skipping, as engines lay them out.
pub struct Packed<P, const BLOCK: usize> {
    packer: P,
    bytes: Vec<u8>,
    lasts: Vec<u32>,
    widths: Vec<u8>,
    length: usize,
}

impl<P: BitPacker, const BLOCK: usize> Packed<P, BLOCK> {
    pub fn new(docs: &[u32]) -> Self {
        let packer = P::new();
        let mut list = Self { packer, bytes: Vec::new(), lasts: Vec::new(), widths: Vec::new(), length: docs.len() };
        for chunk in docs.chunks(BLOCK) {
            let padding = chunk[chunk.len() - 1] + 1..;
            let block: Vec<u32> = chunk.iter().copied().chain(padding).take(BLOCK).collect();
            let (before, start) = (list.lasts.last().copied(), list.bytes.len());
            let width = packer.num_bits_strictly_sorted(before, &block);
            list.bytes.resize(start + P::compressed_block_size(width), 0);
            packer.compress_strictly_sorted(before, &block, &mut list.bytes[start..], width);
            list.lasts.push(block[BLOCK - 1]);
            list.widths.push(width);
        }
        list
    }

    fn unpack(&self, number: usize, offset: usize, block: &mut [u32; BLOCK]) -> usize {
        let before = number.checked_sub(1).map(|previous| self.lasts[previous]);
        self.packer.decompress_strictly_sorted(before, &self.bytes[offset..], block, self.widths[number])
    }
}

impl<P: BitPacker, const BLOCK: usize> List for Packed<P, BLOCK> {
    fn bits(&self) -> u64 {
        8 * (self.bytes.len() + size_of_val(&self.lasts[..]) + self.widths.len()) as u64
    }

    fn sum_of_all(&mut self) -> u32 {
        let (Buffer(block), mut offset) = (&mut Buffer([0; BLOCK]), 0);
        sum((0..self.lasts.len()).map(|number| {
            offset += self.unpack(number, offset, block);
            let left = self.length - number * BLOCK;
            if left >= BLOCK { sum(block.iter().copied()) } else { sum(block[..left].iter().copied()) }
        }))
    }

    fn sum_of_successors(&mut self, targets: &[u32]) -> u32 {
        let (Buffer(block), mut number, mut offset) = (&mut Buffer([0; BLOCK]), 0, 0);
        self.unpack(0, 0, block);
        sum(targets.iter().map(|&target| {
            if self.lasts[number] < target {
                while self.lasts[number] < target {
                    offset += P::compressed_block_size(self.widths[number]);
                    number += 1;
                }
                self.unpack(number, offset, block);
            }
            block[block.partition_point(|&doc| doc < target)]
        }))
    }
}

pub struct Sux(Unaligned<EfDict<u64>>);

impl Sux {
    pub fn new(docs: &[u32]) -> Self {
        let mut builder = EliasFanoBuilder::new(docs.len(), u64::from(docs[docs.len() - 1]));
        builder.extend(docs.iter().copied().map(u64::from));
        Self(builder.build_with_dict().try_into_unaligned().expect("32-bit values allow unaligned reads"))
    }
}

impl List for Sux {
    fn bits(&self) -> u64 {
        8 * self.0.mem_size(SizeFlags::default()) as u64
    }

    fn sum_of_all(&mut self) -> u32 {
        sum(self.0.iter().map(|doc| doc as u32))
    }

    fn sum_of_successors(&mut self, targets: &[u32]) -> u32 {
        sum(targets.iter().map(|&target| self.0.succ(u64::from(target)).map_or(0, |(_, doc)| doc as u32)))
    }
}

pub struct Roaring {
    bitmap: RoaringBitmap,
    can_batch: bool,
}

impl Roaring {
    /// With `runs`, stretches of consecutive documents are stored as such where that is smaller.
    pub fn new(docs: &[u32], runs: bool) -> Self {
        let mut bitmap: RoaringBitmap = docs.iter().collect();
        if runs {
            bitmap.optimize();
        }
        // In roaring 0.12.0, next_many loses a run that fills a whole container.
        let whole = |&doc: &u32| doc & 0xffff == 0 && bitmap.contains_range(doc..=doc | 0xffff);
        Self { can_batch: !(runs && docs.iter().any(whole)), bitmap }
    }
}

impl List for Roaring {
    fn bits(&self) -> u64 {
        8 * self.bitmap.serialized_size() as u64
    }

    fn sum_of_all(&mut self) -> u32 {
        let mut docs = self.bitmap.iter();
        if self.can_batch { sum_of_batches(|batch| docs.next_many(batch).len()) } else { sum(docs) }
    }

    fn sum_of_successors(&mut self, targets: &[u32]) -> u32 {
        let mut docs = self.bitmap.iter();
        sum(targets.iter().map(|&target| {
            docs.advance_to(target);
            docs.next().unwrap_or(0)
        }))
    }
}
