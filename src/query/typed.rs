//! What people mean by the punctuation inside a word that they type.
//!
//! ```text
//! Peru's             peru "peru s"                        the word is found without its clitic
//! reefs—bleaching    reefs bleaching "reefs bleaching"    the words are found apart, and rank higher in a row
//! ```

use std::ops::Range;

use super::construct::has_positions;
use super::limits::{MAX_CLAUSES, too_many_clauses};
use super::row::Usage;
use super::tree::{Node, Occur, Query};
use super::words::Words;
use crate::error::Result;
use crate::memory::push;
use crate::text::clitics::{self, is_apostrophe};

/// Which punctuation parts one word from the next. Any other joins terms into a phrase.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Breaks {
    Never,
    /// Dashes and ellipses, but not hyphens.
    AtDashes,
    /// All but an apostrophe and the joints of `U.S.`, `x86_64` and `AT&T`.
    AtPunctuation,
}

impl Breaks {
    /// `gap` is what stands between two terms.
    fn is_at(self, gap: &str) -> bool {
        match self {
            Self::Never => false,
            Self::AtDashes => gap.contains(['‒', '–', '—', '―', '…']) || gap.contains("--") || gap.contains("..."),
            Self::AtPunctuation => !matches!(gap, "" | "." | "_" | "&") && gap.strip_prefix(is_apostrophe) != Some(""),
        }
    }
}

impl Words<'_> {
    /// A word of a syntax that has operators.
    #[inline]
    pub fn word(self, text: &str) -> Result<Option<Query>> {
        if self.is_term_as_typed(text) {
            return self.term(text.as_bytes()).map(Some);
        }
        if self.is_one_term_or_literal(text) {
            return self.phrase(text, 0);
        }
        let breaks = if self.usage == Usage::Forgiving { Breaks::AtDashes } else { Breaks::Never };
        self.any_of_its_words(text, breaks, |word| self.phrase(word, 0))
    }

    /// Text between two spaces, where the syntax found no operator.
    pub fn plain(self, text: &str, breaks: Breaks) -> Result<Option<Query>> {
        if self.usage == Usage::InWindow || self.is_one_term_or_literal(text) {
            return self.phrase(text, 0);
        }
        self.any_of_its_words(text, breaks, |word| self.unspaced(word))
    }

    #[inline]
    fn is_one_term_or_literal(self, text: &str) -> bool {
        text.bytes().all(|byte| byte.is_ascii_alphanumeric())
            || self.folding_analyser().is_none()
            || self.is_escaped(text)
    }

    /// With `all_words`, it is all of them. `read` makes the query of one word.
    #[inline(never)]
    fn any_of_its_words(
        self,
        text: &str,
        breaks: Breaks,
        read: impl Fn(&str) -> Result<Option<Query>>,
    ) -> Result<Option<Query>> {
        let occur = if self.options.all_words { Occur::Must } else { Occur::Should };
        let (mut clauses, mut is_loosened) = (Vec::new(), false);
        for word in self.cut(text, breaks)? {
            let word = self.without_clitics(&text[word]);
            let guessed = clitics::guess(word, self.analyser()).filter(|_| self.usage == Usage::Forgiving);
            if let Some(query) = read(guessed.unwrap_or(word))? {
                is_loosened |= guessed.is_some() || !clauses.is_empty();
                push(&mut clauses, (occur, query))?;
            }
        }
        if !is_loosened {
            return Ok(clauses.pop().map(|(_, only)| only));
        }
        if has_positions(self.field) {
            clauses.extend(self.phrase(text, 0)?.map(|in_a_row| (Occur::Should, in_a_row)));
        }
        Query::operator(Node::Boolean { clauses, minimum: 0 }).map(Some)
    }

    /// Where the words of `text` lie, without the punctuation around them.
    fn cut(self, text: &str, breaks: Breaks) -> Result<Vec<Range<usize>>> {
        let mut words = Vec::<Range<usize>>::new();
        self.analyser().unstemmed().try_tokens(text, |_, term| {
            match words.last_mut() {
                // Terms overlap where one character gives several.
                Some(last) if !text.get(last.end..term.start).is_some_and(|gap| breaks.is_at(gap)) => {
                    last.end = term.end
                }
                _ => push(&mut words, term)?,
            }
            if words.len() > MAX_CLAUSES { Err(too_many_clauses()) } else { self.stop.spend(100) }
        })?;
        Ok(words)
    }
}
