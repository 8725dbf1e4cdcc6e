//! The terms within a few edits of a word, by a Levenshtein automaton.
//!
//! After Schulz and Mihov, *Fast string correction with Levenshtein automata* (2002).

use std::sync::OnceLock;

use levenshtein_automata::{DFA, Distance, LevenshteinAutomatonBuilder, SINK_STATE};

use super::limits::MAX_FUZZY_LENGTH;
use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::index::{Index, Ordinals, Sieve};
use crate::text::Quoted;

pub(crate) const MOST_EDITS: u32 = 2;

pub(super) struct Fuzzy(DFA);

impl Fuzzy {
    pub fn new(word: &str, edits: u32) -> Result<Self> {
        /// For each number of edits, the tables that serve any word.
        static BUILDERS: [OnceLock<LevenshteinAutomatonBuilder>; MOST_EDITS as usize + 1] =
            [const { OnceLock::new() }; _];
        let builder = BUILDERS.get(edits as usize);
        let builder = builder
            .ok_or_else(|| Error::invalid(format!("a fuzzy word has at most {MOST_EDITS} edits, not {edits}")))?;
        if word.chars().nth(MAX_FUZZY_LENGTH).is_some() {
            let word = Quoted(word.as_bytes());
            return Err(Error::limit(format!("the fuzzy word {word} has more than {MAX_FUZZY_LENGTH} characters")));
        }
        Ok(Self(builder.get_or_init(|| LevenshteinAutomatonBuilder::new(edits as u8, true)).build_dfa(word)))
    }

    /// For each number of edits from none to `edits`, the terms of `index` that are at most so far from the word.
    pub fn terms(&self, index: &Index, edits: u32, stop: &Stop) -> Result<Vec<Ordinals>> {
        let mut within = vec![Ordinals::default(); edits as usize + 1];
        index.sift(self, stop, |ordinal, state| {
            let mut wide_enough = within.iter_mut().skip(self.0.distance(state).to_u8().into());
            wide_enough.try_for_each(|found| found.push(ordinal..ordinal + 1))
        })?;
        Ok(within)
    }
}

impl Sieve for Fuzzy {
    fn start(&self) -> u32 {
        self.0.initial_state()
    }

    #[inline]
    fn step(&self, state: u32, byte: u8) -> Option<u32> {
        Some(self.0.transition(state, byte)).filter(|&next| next != SINK_STATE)
    }

    #[inline]
    fn accepts(&self, state: u32, term: &[u8], _stop: &Stop) -> Result<bool> {
        Ok(matches!(self.0.distance(state), Distance::Exact(_)) && str::from_utf8(term).is_ok())
    }
}
