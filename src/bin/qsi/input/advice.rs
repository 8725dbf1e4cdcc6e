//! Noticing text that the default analyser serves badly.

use std::collections::HashSet;

use qsi::{Analyser, UnicodeOptions};

use crate::print::quoted;
use crate::report::Report;

#[derive(Default)]
pub struct Advice {
    /// Only a word with a new character is looked at, so a collection costs little more than a scan.
    seen: HashSet<char>,
    example: Option<String>,
}

impl Advice {
    /// Looks for a word that `unicode` would read otherwise, accents aside.
    pub fn read(&mut self, text: &str) {
        if self.example.is_some() || text.is_ascii() {
            return;
        }
        let mut options = UnicodeOptions::default();
        options.keep_accents = true;
        let terms = |analyser: Analyser, word: &str| {
            let mut terms = Vec::new();
            analyser.tokens(word, |term, _| terms.push(term.to_owned()));
            terms
        };
        let example = text.split_ascii_whitespace().filter(|word| !word.is_ascii()).find(|word| {
            let new = word.chars().filter(|&character| !character.is_ascii() && self.seen.insert(character)).count();
            new > 0 && terms(Analyser::Words, word) != terms(Analyser::unicode(options), word)
        });
        self.example = example.map(quoted);
    }

    pub fn note(&self, report: &Report) {
        if let Some(example) = &self.example {
            report.note(format!("text such as {example} would be found more easily with --analyser unicode"));
        }
    }
}
