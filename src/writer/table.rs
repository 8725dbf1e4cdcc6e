//! The run that is being gathered in memory: a hash table of terms, each with a chain of blocks of codes.
//!
//! Everything but the table's slots lies in one arena. A term's record is its state, the rest of its bytes and its
//! first block, side by side, so that a rare term costs one cache miss after its slot.

use std::hint::black_box;

use super::codes::{Code, RunSink, SLACK};
use super::key::{HEAD_BYTES, Key};
use crate::error::Result;

// Offsets of the fields of a record.
const HEAD: usize = 0;
const LENGTH: usize = 8;
/// One more than the last document, or zero.
const AFTER_DOC: usize = 12;
/// The last position in that document.
const POSITION: usize = 16;
/// Where the next code goes.
const TAIL: usize = 20;
/// Where the last block's room ends and its link starts.
const LINK: usize = 24;
const RECORD_BYTES: usize = 28;

/// A link ends each block. It holds the address of the next block and the end of this one's codes; until there is a
/// next block it holds nothing, but the byte after it says how large this block is.
const LINK_BYTES: usize = SLACK;
/// The bytes for codes in a term's first block, its second and so on; the last size repeats. With its link and that
/// byte, each block but the first takes a power of two.
const BLOCK_ROOMS: [usize; 9] = [11, 23, 55, 119, 247, 503, 1015, 2039, 4087];
/// The most bytes of codes that a sink is handed at once.
pub(super) const LARGEST_BLOCK: usize = BLOCK_ROOMS[BLOCK_ROOMS.len() - 1];
const FEWEST_SLOTS: usize = 256;
/// Addresses have 32 bits.
const LARGEST_BUDGET: usize = 3 << 30;

/// The address of a term's record.
#[derive(Clone, Copy)]
pub(super) struct Record(usize);

pub(super) struct Table {
    /// Zero, or a hash above the address of a record. At most half are in use.
    slots: Vec<u64>,
    arena: Vec<u8>,
    terms: usize,
}

impl Table {
    pub fn new() -> Self {
        Self { slots: vec![0], arena: Vec::new(), terms: 0 }
    }

    pub fn terms(&self) -> usize {
        self.terms
    }

    /// Whether a new term of `term_bytes` and one occurrence fit without growing.
    #[inline(always)]
    pub fn has_room(&self, term_bytes: usize) -> bool {
        self.arena.capacity() - self.arena.len() >= Self::headroom(term_bytes) && 2 * self.terms + 2 <= self.slots.len()
    }

    /// A new record, and a new block for each of the two codes that an occurrence may take.
    fn headroom(term_bytes: usize) -> usize {
        RECORD_BYTES + term_bytes + 2 * (LARGEST_BLOCK + LINK_BYTES + 1)
    }

    /// Makes [`has_room`](Self::has_room) true, unless the table has terms and would then pass `budget`.
    pub fn grow(&mut self, term_bytes: usize, budget: usize) -> Result<bool> {
        let needed = self.arena.len() + Self::headroom(term_bytes);
        let crowded = 2 * self.terms + 2 > self.slots.len();
        let slots = if crowded { FEWEST_SLOTS.max(2 * self.slots.len()) } else { self.slots.len() };
        // While slots are moved, the old and the new are both in memory.
        let slot_bytes = size_of::<u64>() * (slots + if crowded { self.slots.len() } else { 0 });
        let allowed = budget.min(LARGEST_BUDGET).saturating_sub(slot_bytes);
        if needed > allowed && self.terms > 0 {
            return Ok(false);
        }
        self.arena.shrink_to(allowed.max(needed));
        if self.arena.capacity() < needed {
            self.arena.try_reserve_exact((2 * needed).min(allowed).max(needed) - self.arena.len())?;
        }
        if crowded {
            self.move_slots(slots)?;
        }
        Ok(true)
    }

    fn move_slots(&mut self, count: usize) -> Result<()> {
        let mut slots = Vec::new();
        slots.try_reserve_exact(count)?;
        slots.resize(count, 0);
        for &slot in self.slots.iter().filter(|&&slot| slot != 0) {
            let mut at = (slot >> 32) as usize & (count - 1);
            while slots[at] != 0 {
                at = (at + 1) & (count - 1);
            }
            slots[at] = slot;
        }
        self.slots = slots;
        Ok(())
    }

    /// Loads what look-ups of these keys will need. The loads do not wait for each other, as those of look-ups would.
    #[inline(always)]
    pub fn warm(&self, keys: &[Key]) {
        let address = |key: &Key| self.slots[key.hash as usize & (self.slots.len() - 1)] as u32 as usize;
        let touch = |at: usize| self.arena.get(at).map_or(0, |&byte| usize::from(byte));
        let tail = |key| self.arena.get(address(key) + TAIL..).and_then(<[u8]>::first_chunk).copied();
        // Each pass needs what the one before has loaded: the slots, then the records, then their last blocks.
        black_box(keys.iter().map(address).sum::<usize>());
        black_box(keys.iter().map(|key| touch(address(key)) + touch(address(key) + RECORD_BYTES)).sum::<usize>());
        black_box(keys.iter().filter_map(tail).map(|tail| touch(u32::from_le_bytes(tail) as usize)).sum::<usize>());
    }

    /// The record of a term, or else the slot for it.
    #[inline(always)]
    fn probe(&self, key: Key) -> Result<Record, usize> {
        let hash = u64::from(key.hash);
        let mut at = hash as usize;
        loop {
            at &= self.slots.len() - 1;
            let slot = self.slots[at];
            if slot >> 32 == hash {
                let record = Record(slot as u32 as usize);
                if self.head(record) == key.head
                    && self.field(record.0 + LENGTH) == key.term.len()
                    && (key.term.len() <= HEAD_BYTES || self.rest(record) == key.rest())
                {
                    return Ok(record);
                }
            } else if slot == 0 {
                return Err(at);
            }
            at += 1;
        }
    }

    pub fn contains(&self, key: Key) -> bool {
        self.probe(key).is_ok()
    }

    /// Finds or adds a term. The caller has made room.
    #[inline(always)]
    pub fn record(&mut self, key: Key) -> Record {
        self.probe(key).unwrap_or_else(|at| self.insert(key, at))
    }

    #[inline(never)]
    fn insert(&mut self, key: Key, at: usize) -> Record {
        let record = Record(self.arena.len());
        self.arena.extend_from_slice(&key.head.to_le_bytes());
        self.arena.resize(record.0 + RECORD_BYTES, 0);
        self.arena.extend_from_slice(key.rest());
        self.set_field(record.0 + LENGTH, key.term.len());
        self.add_block(record, 0);
        self.slots[at] = u64::from(key.hash) << 32 | record.0 as u64;
        self.terms += 1;
        record
    }

    fn add_block(&mut self, record: Record, level: usize) {
        let start = self.arena.len();
        self.set_field(record.0 + TAIL, start);
        self.set_field(record.0 + LINK, start + BLOCK_ROOMS[level]);
        self.arena.resize(start + BLOCK_ROOMS[level] + LINK_BYTES, 0);
        self.arena.push(level as u8);
    }

    /// Moves a term on to `doc`, and returns whether that is a new document for it in this run.
    #[inline(always)]
    pub fn enter_document(&mut self, record: Record, doc: u32) -> bool {
        let gap = doc + 1 - self.field(record.0 + AFTER_DOC) as u32;
        if gap > 0 {
            self.set_field(record.0 + AFTER_DOC, doc as usize + 1);
            self.set_field(record.0 + POSITION, 0);
            self.append(record, Code::document(gap));
        }
        gap > 0
    }

    #[inline(always)]
    pub fn append_position(&mut self, record: Record, position: u32) {
        let gap = position - self.field(record.0 + POSITION) as u32;
        self.set_field(record.0 + POSITION, position as usize);
        self.append(record, Code::within_document(gap));
    }

    #[inline(always)]
    pub fn append(&mut self, record: Record, code: Code) {
        let mut tail = self.field(record.0 + TAIL);
        if tail + code.bytes as usize > self.field(record.0 + LINK) {
            tail = self.chain_block(record);
        }
        self.arena[tail..tail + SLACK].copy_from_slice(&code.word.to_le_bytes());
        self.set_field(record.0 + TAIL, tail + code.bytes as usize);
    }

    #[inline(never)]
    fn chain_block(&mut self, record: Record) -> usize {
        let (link, next) = (self.field(record.0 + LINK), self.arena.len());
        self.set_field(link, next);
        self.set_field(link + 4, self.field(record.0 + TAIL));
        self.add_block(record, next_level(self.arena[link + LINK_BYTES].into()));
        next
    }

    /// Hands over every list in the order of the terms, and leaves the table empty with its memory kept.
    pub fn drain(&mut self, sink: &mut dyn RunSink) -> Result<()> {
        let mut slots = std::mem::take(&mut self.slots);
        let mut term = Vec::new();
        let drained = self.sort_in(&mut slots).iter().try_for_each(|&[head, address]| {
            let record = Record(address as usize);
            term.clear();
            term.extend_from_slice(&head.to_be_bytes());
            term.extend_from_slice(self.rest(record));
            sink.begin(&term[..self.field(record.0 + LENGTH)])?;
            self.drain_blocks(record, sink)?;
            sink.end()
        });
        slots.fill(0);
        self.slots = slots;
        self.arena.clear();
        self.terms = 0;
        drained
    }

    /// Turns the slots, which are at most half full, into pairs of a big-endian head and an address, sorted by term.
    fn sort_in<'a>(&self, slots: &'a mut [u64]) -> &'a [[u64; 2]] {
        let mut kept = 0;
        for at in 0..slots.len() {
            slots[kept] = slots[at];
            kept += usize::from(slots[at] != 0);
        }
        for at in (0..self.terms).rev() {
            let address = slots[at] as u32;
            slots[2 * at] = self.head(Record(address as usize)).swap_bytes();
            slots[2 * at + 1] = address.into();
        }
        let pairs = &mut slots.as_chunks_mut().0[..self.terms];
        pairs.sort_unstable_by_key(|&[head, _]| head);
        for tied in pairs.chunk_by_mut(|left, right| left[0] == right[0]) {
            tied.sort_unstable_by_key(|&[_, address]| {
                let record = Record(address as usize);
                (self.rest(record), self.field(record.0 + LENGTH))
            });
        }
        pairs
    }

    fn drain_blocks(&self, record: Record, sink: &mut dyn RunSink) -> Result<()> {
        let (mut start, mut level) = (record.0 + RECORD_BYTES + self.rest(record).len(), 0);
        loop {
            let link = start + BLOCK_ROOMS[level];
            if link == self.field(record.0 + LINK) {
                return sink.codes(&self.arena[start..self.field(record.0 + TAIL) + SLACK]);
            }
            sink.codes(&self.arena[start..self.field(link + 4) + SLACK])?;
            (start, level) = (self.field(link), next_level(level));
        }
    }

    #[inline(always)]
    fn head(&self, record: Record) -> u64 {
        u64::from_le_bytes(self.bytes(record.0 + HEAD))
    }

    #[inline(always)]
    fn rest(&self, record: Record) -> &[u8] {
        &self.arena[record.0 + RECORD_BYTES..][..self.field(record.0 + LENGTH).saturating_sub(HEAD_BYTES)]
    }

    #[inline(always)]
    fn field(&self, at: usize) -> usize {
        u32::from_le_bytes(self.bytes(at)) as usize
    }

    #[inline(always)]
    fn set_field(&mut self, at: usize, value: usize) {
        self.arena[at..at + 4].copy_from_slice(&(value as u32).to_le_bytes());
    }

    #[inline(always)]
    fn bytes<const N: usize>(&self, at: usize) -> [u8; N] {
        let mut bytes = [0; N];
        bytes.copy_from_slice(&self.arena[at..at + N]);
        bytes
    }
}

fn next_level(level: usize) -> usize {
    (level + 1).min(BLOCK_ROOMS.len() - 1)
}
