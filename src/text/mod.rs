//! The built-in analyser, which turns text into terms.

mod words;

use std::convert::Infallible;
use std::fmt::{self, Display};
use std::ops::Range;

use rust_stemmers::{Algorithm, Stemmer};

use crate::error::{Error, Result};
use words::Words;

/// The most bytes that a term may have. The empty term is a term.
pub const MAX_TERM_LENGTH: usize = 32_766;

/// How text becomes terms. An index records its analyser, and the query parser applies it to the query's words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Analyser {
    /// For the host's own tokens: text is split at white space and not changed.
    Verbatim,
    /// Runs of Unicode letters and digits with their combining marks, lower-cased and in normalisation form C.
    #[default]
    Words,
    /// [`Words`](Self::Words), each reduced to its English stem by the Porter2 algorithm.
    Stemmed,
}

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
        if self == Self::Stemmed { Self::Words } else { self }
    }

    /// As [`tokens`](Self::tokens), stopping at the first error.
    pub(crate) fn try_tokens<E>(
        &self,
        text: &str,
        mut each: impl FnMut(&str, Range<usize>) -> Result<(), E>,
    ) -> Result<(), E> {
        let stemmer = (*self == Self::Stemmed).then(|| Stemmer::create(Algorithm::English));
        let mut words = Words::new(text);
        // `each` is called in one place only, so that it is inlined.
        while let Some((word, range)) = if *self == Self::Verbatim { words.next_verbatim() } else { words.next_word() }
        {
            let stem = stemmer.as_ref().filter(|_| word.len() <= MAX_TERM_LENGTH).map(|stemmer| stemmer.stem(word));
            each(stem.as_deref().unwrap_or(word), range)?;
        }
        Ok(())
    }

    /// False only if no term of `text` is too long. Reads a few bytes in every few thousand of ordinary text.
    pub(crate) fn may_yield_long_term(&self, text: &str) -> bool {
        // Folding makes a word at most four times as long, and a word of twice this size covers a whole chunk.
        const CHUNK: usize = MAX_TERM_LENGTH / 8;
        text.as_bytes().chunks_exact(CHUNK).any(|chunk| !chunk.iter().any(u8::is_ascii_whitespace))
    }
}

/// Refuses a term that is longer than [`MAX_TERM_LENGTH`].
#[inline]
pub(crate) fn check_term(term: &[u8]) -> Result<()> {
    if term.len() > MAX_TERM_LENGTH {
        let (quoted, length) = (Quoted(term), term.len());
        return Err(Error::limit(format!(
            "the term {quoted} is too long: it has {length} bytes, and the limit is {MAX_TERM_LENGTH}"
        )));
    }
    Ok(())
}

/// The start of a term as a message shows it: in quotes, with control characters and stray bytes escaped.
pub(crate) struct Quoted<'a>(pub &'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 48;
        out.write_str("\"")?;
        for chunk in self.0[..self.0.len().min(SHOWN)].utf8_chunks() {
            write!(out, "{}{}", chunk.valid().escape_debug(), chunk.invalid().escape_ascii())?;
        }
        out.write_str(if self.0.len() > SHOWN { "...\"" } else { "\"" })
    }
}
