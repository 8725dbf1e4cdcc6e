//! Changes to a document's text without which its words would be lost.

use qsi::{Analyser, MAX_TERM_LENGTH};

use crate::print::counted;
use crate::report::Report;

/// The bytes that are kept of a word that is too long for a term.
const CUT_WORD: usize = 255;

#[derive(Default)]
pub struct Repairs {
    colour_codes: u64,
    long_words: u64,
}

impl Repairs {
    /// The text without terminal colour codes, if it has any. `ESC[31m` before `error` would make it `31merror`.
    pub fn strip_colours(&mut self, text: &str) -> Option<String> {
        let (mut stripped, mut copied) = (String::new(), 0);
        for escape in memchr::memchr_iter(0x1b, text.as_bytes()) {
            let Some(code) = text[escape + 1..].strip_prefix('[') else { continue };
            let command = code.trim_start_matches(|character| matches!(character, '0'..='9' | ';' | ':'));
            // `K` erases the rest of the line, and grep and gcc send it with each colour.
            if let Some(after) = command.strip_prefix(['m', 'K']) {
                stripped += &text[copied..escape];
                copied = text.len() - after.len();
                self.colour_codes += 1;
            }
        }
        (copied > 0).then(|| stripped + &text[copied..])
    }

    /// The text with its over-long words cut, if it has any.
    pub fn cut_long_words(&mut self, text: &str, analyser: Analyser) -> Option<String> {
        let (mut shortened, mut copied) = (String::new(), 0);
        analyser.tokens(text, |term, word| {
            if term.len() > MAX_TERM_LENGTH {
                let cut = (word.start..=word.start + CUT_WORD).rfind(|&at| text.is_char_boundary(at));
                shortened += &text[copied..cut.unwrap_or(word.start)];
                copied = word.end;
                self.long_words += 1;
            }
        });
        (copied > 0).then(|| shortened + &text[copied..])
    }

    pub fn note(&self, report: &Report) {
        if self.colour_codes > 0 {
            report.note(format!("{} removed", counted(self.colour_codes, "terminal colour code")));
        }
        if self.long_words > 0 {
            report.note(format!("{} cut to {CUT_WORD} bytes", counted(self.long_words, "over-long word")));
        }
    }
}
