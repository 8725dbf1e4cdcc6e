//! Finding the terms that an automaton accepts, without reading most of the others.
//!
//! Terms share their first bytes with the term before, so the automaton's states for those bytes are kept and it reads
//! only the rest. Where it gives up on a byte, so it would on every term that shares that byte: those are passed over
//! inside a block, and whole blocks are passed over by their keys. For `w?r*`, `wab` leads straight to `war`.

use super::Index;
use super::dictionary::{BLOCK_TERMS, shares_too_much};
use crate::cancel::Stop;
use crate::error::Result;

/// Nearly every term adds fewer bytes than this to the one before.
const SHORT_SUFFIX: usize = 16;

/// A deterministic automaton over the bytes of a term.
pub(crate) trait Sieve {
    fn start(&self) -> u32;

    /// Nothing if no term that goes on with `byte` can be accepted.
    fn step(&self, state: u32, byte: u8) -> Option<u32>;

    /// Whether every byte leads from `state` back to it.
    fn is_settled(&self, _state: u32) -> bool {
        false
    }

    /// Whether `term`, whose bytes led to `state`, is accepted.
    fn accepts(&self, state: u32, term: &[u8], stop: &Stop) -> Result<bool>;
}

impl Index {
    /// Calls `found` with the ordinal of each term that `sieve` accepts, and with the state in which it does.
    pub(crate) fn sift(
        &self,
        sieve: &impl Sieve,
        stop: &Stop,
        mut found: impl FnMut(u64, u32) -> Result<()>,
    ) -> Result<()> {
        let (dictionary, mut block) = (self.dictionary(), 0);
        let mut path = Path { bytes: vec![0; 64], states: vec![sieve.start(); 64], read: 0, settled_at: usize::MAX };
        while block * BLOCK_TERMS < self.term_count() {
            let (key, first_offset) = dictionary.block(block)?;
            let (mut offset, first) = (first_offset, dictionary.entry(first_offset)?);
            let mut is_refused =
                path.follow(sieve, 0, key.get(..first.shared).ok_or_else(shares_too_much)?, &[]).is_none();
            for ordinal in block * BLOCK_TERMS..self.term_count().min((block + 1) * BLOCK_TERMS) {
                let entry = dictionary.entry(offset)?;
                offset = entry.end;
                if entry.shared > path.read {
                    if is_refused { continue } else { return Err(shares_too_much()) }
                }
                let state =
                    path.follow(sieve, entry.shared, entry.suffix, dictionary.text_from(offset - entry.suffix.len()));
                is_refused = state.is_none();
                if let Some(state) = state
                    && sieve.accepts(state, &path.bytes[..path.read], stop)?
                {
                    found(ordinal, state)?;
                }
            }
            stop.spend(200 + 2 * (offset - first_offset))?;
            block += 1;
            if is_refused {
                let Some(next) = path.next_possible(sieve) else { break };
                block = dictionary.block_reaching(next, block)?;
            }
        }
        Ok(())
    }
}

/// The start of the current term, as far as the sieve has taken it.
struct Path {
    /// The first `read` were taken. If the sieve refused the next, that one is here too.
    bytes: Vec<u8>,
    read: usize,
    /// State `i` follows `i` bytes. None are kept after the first that is settled.
    states: Vec<u32>,
    /// The number of that state, or `usize::MAX`.
    settled_at: usize,
}

impl Path {
    /// Goes on from the first `shared` bytes with `suffix`, and returns the state after it unless the sieve refuses.
    /// `padded` starts with the suffix, or is empty.
    #[inline(always)]
    fn follow(&mut self, sieve: &impl Sieve, shared: usize, suffix: &[u8], padded: &[u8]) -> Option<u32> {
        let end = shared + suffix.len();
        if self.bytes.len() <= end + SHORT_SUFFIX {
            self.bytes.resize(2 * end + SHORT_SUFFIX, 0);
            self.states.resize(self.bytes.len(), 0);
        }
        // A copy of a fixed size has no call and no branch to mispredict.
        match padded.first_chunk::<SHORT_SUFFIX>().filter(|_| suffix.len() <= SHORT_SUFFIX) {
            Some(chunk) => self.bytes[shared..shared + SHORT_SUFFIX].copy_from_slice(chunk),
            None => self.bytes[shared..end].copy_from_slice(suffix),
        }
        self.read = end;
        if self.settled_at <= shared {
            return Some(self.states[self.settled_at]);
        }
        self.settled_at = usize::MAX;
        let mut state = self.states[shared];
        for (at, &byte) in (shared..).zip(suffix) {
            if sieve.is_settled(state) {
                self.settled_at = at;
                break;
            }
            let Some(next) = sieve.step(state, byte) else {
                self.read = at;
                return None;
            };
            (state, self.states[at + 1]) = (next, next);
        }
        Some(state)
    }

    /// After a refusal, the least start of a later term that the sieve would not refuse.
    fn next_possible(&mut self, sieve: &impl Sieve) -> Option<&[u8]> {
        let (at, byte) = (0..=self.read).rev().find_map(|at| {
            let mut greater = (self.bytes[at]..u8::MAX).map(|byte| byte + 1);
            greater.find(|&byte| sieve.step(self.states[at], byte).is_some()).map(|byte| (at, byte))
        })?;
        self.bytes[at] = byte;
        Some(&self.bytes[..=at])
    }
}
