//! Running an analyser over a text: its words, then their stems.

use std::convert::Infallible;
use std::ops::Range;

use icu_properties::props::HangulSyllableType;

use super::characters::{hangul_type, is_letter, usual_word_length};
use super::stemmer::Stemmer;
use super::words::Words;
use super::{Analyser, Edition, MAX_TERM_LENGTH, UnicodeOptions};

impl Analyser {
    /// Calls `each` with every term of `text` in order, and with the bytes of `text` that it came from.
    ///
    /// A term may be longer than [`MAX_TERM_LENGTH`]; a writer refuses such a document.
    pub fn tokens(&self, text: &str, mut each: impl FnMut(&str, Range<usize>)) {
        let Ok(()) = self.try_tokens(text, |term, range| {
            each(term, range);
            Ok::<(), Infallible>(())
        });
    }

    /// The same without stemming, for part of a word: the stem of a prefix need not be a prefix of the stems.
    pub(crate) fn unstemmed(self) -> Self {
        match self.unicode_options() {
            Some(options) => Self::unicode(UnicodeOptions { stem: None, ..options }),
            None if self == Self::Stemmed => Self::Words,
            None => self,
        }
    }

    /// If one of its terms is a single letter or syllable, of which its script's words have several, about how many.
    pub(crate) fn letters_per_word(self, term: &[u8]) -> Option<usize> {
        let first = term.utf8_chunks().next()?.valid().chars().next().filter(|&first| is_letter(first))?;
        match self.unicode_options()?.edition {
            Edition::Second if hangul_type(first) != HangulSyllableType::NotApplicable => Some(2),
            _ => usual_word_length(first),
        }
    }

    /// As [`tokens`](Self::tokens), stopping at the first error.
    pub(crate) fn try_tokens<E>(
        &self,
        text: &str,
        mut each: impl FnMut(&str, Range<usize>) -> Result<(), E>,
    ) -> Result<(), E> {
        let stemmer = Stemmer::of(*self);
        let (mut words, is_verbatim) = (Words::new(text, *self), matches!(self, Self::Verbatim));
        // `each` is called in one place only, so that it is inlined.
        while let Some((word, range)) = if is_verbatim { words.next_verbatim() } else { words.next_word() } {
            let stem = stemmer.as_ref().map(|stemmer| stemmer.stem(word));
            each(stem.as_deref().filter(|stem| !stem.is_empty()).unwrap_or(word), range)?;
        }
        Ok(())
    }

    /// False only if no term of `text` is too long. Reads a few bytes in every few thousand of ordinary text.
    pub(crate) fn may_yield_long_term(&self, text: &str) -> bool {
        // Folding makes a word at most four times as long. So one that gives too long a term is over two chunks long,
        // and covers a whole chunk wherever it starts.
        const CHUNK: usize = MAX_TERM_LENGTH / 8;
        text.as_bytes().chunks_exact(CHUNK).any(|chunk| !chunk.iter().any(u8::is_ascii_whitespace))
    }
}
