//! Turns the words, phrases and patterns of query text into terms, as a field turned its documents.

use std::borrow::Cow;
use std::ops::Bound;

use super::escapes::{unescape, unescape_text};
use super::lexer::{syntax, unescaped};
use super::limits::{MAX_CLAUSES, too_many_clauses};
use super::options::QueryOptions;
use super::pattern::Pattern;
use super::row::{Row, Usage};
use super::tree::Query;
use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::index::Field;
use crate::memory::push;
use crate::text::{Analyser, MAX_TERM_LENGTH, Quoted};

/// Reads pieces of query text for one field.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    /// The whole text, of which the pieces are slices.
    pub query: &'a str,
    pub field: &'a Field,
    pub options: &'a QueryOptions,
    pub stop: &'a Stop,
    pub usage: Usage,
    /// Whether a backslash in the pieces escapes what follows it.
    pub has_escapes: bool,
}

impl Words<'_> {
    /// A word or a quoted phrase.
    pub fn phrase(self, text: &str, slop: u32) -> Result<Option<Query>> {
        self.row(text, |row| row.finish(slop, self.usage))
    }

    /// Text between two spaces, where the syntax found no operator.
    pub fn plain(self, text: &str) -> Result<Option<Query>> {
        if self.usage == Usage::InWindow || self.options.all_words || self.options.tokeniser.is_some() {
            return self.phrase(text, 0);
        }
        self.row(text, |row| row.finish_as_any_words(self.analyser()))
    }

    #[inline]
    fn row(self, text: &str, finish: impl FnOnce(Row) -> Result<Option<Query>>) -> Result<Option<Query>> {
        let (mut row, mut can_match) = (Row::default(), true);
        self.tokens(text, false, |term, position| {
            // No index has so long a term.
            can_match &= term.len() <= MAX_TERM_LENGTH || self.usage != Usage::Forgiving;
            if can_match { row.push(self.term(term)?, position) } else { Ok(()) }
        })?;
        if can_match { finish(row) } else { self.select(Pattern::None).map(Some) }
    }

    /// The terms of `text`, the last of them as a prefix.
    pub fn prefix(self, text: &str) -> Result<Option<Query>> {
        if text.is_empty() {
            return self.select(Pattern::Prefix(Vec::new())).map(Some);
        }
        let (tokens, mut row) = (self.all_tokens(text, true)?, Row::default());
        // Half a word has no stem, so the prefix is only normalised. But it may be whole, and indexed as its stem.
        let (mut unstemmed, mut reaches_the_star) = (None, true);
        if let Some(analyser) = self.folding_analyser() {
            let word = self.text_of(text)?;
            analyser.unstemmed().tokens(&word, |token, range| {
                (unstemmed, reaches_the_star) = (Some(token.as_bytes().to_vec()), range.end == word.len());
            });
        }
        let Some(&(_, last)) = tokens.last().filter(|_| reaches_the_star) else {
            return Err(syntax(self.start_of(text) + text.len(), "a * must follow a letter or a digit"));
        };
        for (term, position) in tokens {
            let query = match unstemmed.take_if(|_| position == last) {
                _ if position < last => self.term(&term),
                Some(prefix) if !term.starts_with(&prefix) => {
                    Query::expand(self.field.clone(), Pattern::Prefix(prefix), Some(term), self.stop)
                }
                prefix => self.select(Pattern::Prefix(prefix.unwrap_or(term))),
            };
            row.push(query?, position)?;
        }
        row.finish(0, self.usage)
    }

    pub fn wildcard(self, text: &str) -> Result<Query> {
        let mut form = Vec::new();
        for literal in text.split(unescaped(|character| matches!(character, '*' | '?'))) {
            let normalised = if literal.is_empty() { Vec::new() } else { self.one_term(literal, true)? };
            for byte in normalised {
                if b"*?\\".contains(&byte) {
                    form.push(b'\\');
                }
                form.push(byte);
            }
            // The `*` or `?` that ended the literal, unless the text did.
            let end = self.start_of(literal) - self.start_of(text) + literal.len();
            form.extend(text.as_bytes().get(end));
        }
        self.select(Pattern::Wildcard(form))
    }

    /// The word is whole, so it is stemmed as the terms were.
    pub fn fuzzy(self, text: &str, edits: u32) -> Result<Query> {
        let word = String::from_utf8(self.one_term(text, false)?);
        let word = word.map_err(|_| syntax(self.start_of(text), "a fuzzy word must be UTF-8"))?;
        self.select(Pattern::Fuzzy(word, edits))
    }

    pub fn range(self, first: Bound<&str>, last: Bound<&str>) -> Result<Query> {
        let normalised = |end| match end {
            Bound::Included(text) => self.one_term(text, true).map(Bound::Included),
            Bound::Excluded(text) => self.one_term(text, true).map(Bound::Excluded),
            Bound::Unbounded => Ok(Bound::Unbounded),
        };
        self.select(Pattern::Range(normalised(first)?, normalised(last)?))
    }

    /// The term of a piece of a pattern. Were it cut into several, or cut short, the pattern would quietly mean
    /// something else.
    fn one_term(self, text: &str, partial: bool) -> Result<Vec<u8>> {
        let (start, mut whole) = (self.start_of(text), None);
        if let Some(analyser) = self.folding_analyser() {
            let (word, mut terms) = (self.text_of(text)?, 0);
            if partial { analyser.unstemmed() } else { analyser }.try_tokens(&word, |term, range| {
                let is_word = range.len() == word.len() && analyser.letters_per_word(term.as_bytes()).is_none();
                (whole, terms) = ((is_word && terms == 0).then(|| term.into()), terms + 1);
                self.stop.spend(100)
            })?;
        } else if self.options.tokeniser.is_some() {
            // Tokens at one position are synonyms, and the first stands for them.
            let tokens = self.all_tokens(text, partial)?;
            whole = tokens.first().filter(|first| first.1 == tokens[tokens.len() - 1].1).map(|first| first.0.clone());
        } else {
            whole = Some(unescape(text, start)?.into_owned());
        }
        whole.ok_or_else(|| {
            let text = Quoted(text.as_bytes());
            syntax(start, &format!("a wildcard, fuzzy word or end of a range must be one word, and {text} is not"))
        })
    }

    fn all_tokens(self, text: &str, partial: bool) -> Result<Vec<(Vec<u8>, u32)>> {
        let mut tokens = Vec::new();
        self.tokens(text, partial, |term, position| {
            self.stop.allocate(term.len() + size_of::<Vec<u8>>())?;
            push(&mut tokens, (term.to_vec(), position))?;
            if tokens.len() > MAX_CLAUSES { Err(too_many_clauses()) } else { self.stop.spend(100) }
        })?;
        Ok(tokens)
    }

    /// Calls `each` with every term and its position. Only the host's tokeniser is told that the text is `partial`.
    #[inline]
    fn tokens(self, text: &str, partial: bool, mut each: impl FnMut(&[u8], u32) -> Result<()>) -> Result<()> {
        let mut position = 0;
        self.stop.spend(50 + 10 * text.len())?;
        if let Some(tokeniser) = &self.options.tokeniser {
            return tokeniser.tokens(self.field.name(), &self.text_of(text)?, partial, &mut |token| {
                if token.position < std::mem::replace(&mut position, token.position) {
                    return Err(Error::invalid("the positions of the host's tokeniser fall"));
                }
                each(token.term, token.position)
            });
        }
        let mut next = |term: &[u8]| {
            position += 1;
            each(term, position - 1)
        };
        match self.analyser() {
            Analyser::Verbatim if self.has_escapes => {
                (text.split(unescaped(char::is_whitespace)).filter(|word| !word.is_empty()))
                    .try_for_each(|word| next(&unescape(word, self.start_of(word))?))
            }
            analyser => analyser.try_tokens(&self.text_of(text)?, |term, _| next(term.as_bytes())),
        }
    }

    fn term(self, term: &[u8]) -> Result<Query> {
        Query::of_term(self.field.clone(), term, self.stop)
    }

    fn select(self, pattern: Pattern) -> Result<Query> {
        Query::of_pattern(self.field.clone(), pattern, self.stop)
    }

    fn analyser(self) -> Analyser {
        self.field.first_index().analyser()
    }

    /// The field's analyser, unless it changes nothing or the host's tokeniser replaces it.
    fn folding_analyser(self) -> Option<Analyser> {
        Some(self.analyser()).filter(|&analyser| analyser != Analyser::Verbatim && self.options.tokeniser.is_none())
    }

    #[inline]
    fn text_of(self, piece: &str) -> Result<Cow<'_, str>> {
        if self.has_escapes { unescape_text(piece, self.start_of(piece)) } else { Ok(piece.into()) }
    }

    fn start_of(self, piece: &str) -> usize {
        piece.as_ptr().addr() - self.query.as_ptr().addr()
    }
}
