//! Finding the terms that an automaton accepts, without reading most of the others.
//!
//! Terms share their first bytes with the term before, so the automaton's states for those bytes are kept and it reads
//! only the rest. Where it gives up on a byte, so it would on every term that shares that byte: those are passed over
//! inside a block, and whole blocks are passed over by their keys. For `w?r*`, `wab` leads straight to `war`.

use std::ops::Range;

use smallvec::SmallVec;

use super::Index;
use super::dictionary::BLOCK_TERMS;
use super::header::SectionKind;
use crate::cancel::Stop;
use crate::error::{Error, ErrorKind, Result};

/// Some terms of one index, as rising runs of ordinals.
#[derive(Clone, Default)]
pub(crate) struct Ordinals {
    runs: SmallVec<[Range<u64>; 1]>,
    len: u64,
}

impl Ordinals {
    /// Adds terms that come after all the others.
    pub fn push(&mut self, run: Range<u64>) -> Result<()> {
        self.runs
            .try_reserve(1)
            .map_err(|_| Error::new(ErrorKind::OutOfMemory, "out of memory for a pattern's terms"))?;
        self.len += run.end.saturating_sub(run.start);
        match self.runs.last_mut() {
            _ if run.is_empty() => {}
            Some(last) if last.end == run.start => last.end = run.end,
            _ => self.runs.push(run),
        }
        Ok(())
    }

    /// None is empty.
    pub fn runs(&self) -> &[Range<u64>] {
        &self.runs
    }

    pub fn len(&self) -> u64 {
        self.len
    }
}

/// A deterministic automaton over the bytes of a term.
pub(crate) trait Sieve {
    fn start(&self) -> u32;

    /// Nothing if no term that goes on with `byte` can be accepted.
    fn step(&self, state: u32, byte: u8) -> Option<u32>;

    /// Whether `term`, whose bytes led to `state`, is accepted.
    fn accepts(&self, state: u32, term: &[u8], stop: &Stop) -> Result<bool>;
}

impl Index {
    /// The terms that `sieve` accepts. It gives up once they are more than `most`.
    pub(crate) fn sift(&self, sieve: &impl Sieve, most: u64, stop: &Stop) -> Result<Ordinals> {
        let (dictionary, mut found, mut block) = (self.dictionary(), Ordinals::default(), 0);
        // State `i` follows `i` bytes of the term. They end at the byte that the sieve refused, if it did.
        let (mut term, mut states) = (Vec::new(), vec![sieve.start()]);
        while block * BLOCK_TERMS < self.term_count() && found.len() <= most {
            let (key, first_offset) = dictionary.block(block);
            let mut offset = first_offset;
            states.truncate(1);
            term.clear();
            term.extend_from_slice(key);
            let mut refused_at = usize::MAX;
            for ordinal in block * BLOCK_TERMS..self.term_count().min((block + 1) * BLOCK_TERMS) {
                let entry = dictionary.entry(offset)?;
                offset = entry.end;
                if entry.shared > refused_at {
                    continue;
                }
                if entry.shared > term.len() {
                    return Err(SectionKind::TERM_TEXT.damaged("a term shares more bytes than the one before it has"));
                }
                term.truncate(entry.shared);
                term.extend_from_slice(entry.suffix);
                states.truncate(entry.shared + 1);
                let mut state = states[states.len() - 1];
                while let Some(next) = term.get(states.len() - 1).and_then(|&byte| sieve.step(state, byte)) {
                    state = next;
                    states.push(state);
                }
                refused_at = if states.len() > term.len() { usize::MAX } else { states.len() - 1 };
                if refused_at == usize::MAX && sieve.accepts(state, &term, stop)? {
                    found.push(ordinal..ordinal + 1)?;
                }
            }
            stop.spend(200 + 2 * (offset - first_offset))?;
            block += 1;
            if refused_at != usize::MAX {
                let Some(next) = next_possible(sieve, &mut term[..=refused_at], &states) else { break };
                block = dictionary.block_reaching(next, block);
            }
        }
        Ok(found)
    }
}

/// The least start of a term that comes after all those with `refused` and that the sieve does not refuse.
fn next_possible<'a>(sieve: &impl Sieve, refused: &'a mut [u8], states: &[u32]) -> Option<&'a [u8]> {
    let (at, byte) = (0..refused.len()).rev().find_map(|at| {
        let mut greater = (refused[at]..=u8::MAX).skip(1);
        greater.find(|&byte| sieve.step(states[at], byte).is_some()).map(|byte| (at, byte))
    })?;
    refused[at] = byte;
    Some(&refused[..=at])
}
