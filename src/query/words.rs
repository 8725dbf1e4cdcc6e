//! Turns the words, phrases and patterns of query text into terms, as a field turned its documents.

use std::borrow::Cow;
use std::ops::Bound;

use super::escapes::{unescape, unescape_text, unescaped};
use super::limits::{MAX_CLAUSES, too_many_clauses};
use super::options::QueryOptions;
use super::pattern::Pattern;
use super::row::{Row, Usage};
use super::tree::Query;
use crate::cancel::Stop;
use crate::error::{Error, Result, syntax};
use crate::index::Field;
use crate::memory::push;
use crate::text::{Analyser, MAX_TERM_LENGTH, Quoted, clitics, is_digit};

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

    /// A word that is its own term under any of our analysers but a stemmer, as most words are.
    #[inline]
    pub fn is_term_as_typed(self, text: &str) -> bool {
        text.len() <= MAX_TERM_LENGTH
            && text.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit())
            && self.options.tokeniser.is_none()
            && self.analyser().language().is_none()
    }

    /// Text that may be a whole sentence in a script without spaces.
    pub fn unspaced(self, text: &str) -> Result<Option<Query>> {
        if self.options.all_words {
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
        let text = self.without_clitics(text);
        let last = self.last_unstemmed(text)?;
        let tokens = self.all_tokens(text, true)?;
        if tokens.is_empty() || last.as_ref().is_some_and(|(_, reaches_the_star)| !reaches_the_star) {
            return Err(syntax(self.start_of(text) + text.len(), "a * must follow a letter or a digit"));
        }
        self.ending_in_prefix(tokens, last.map(|(prefix, _)| prefix), 0)
    }

    /// A quoted phrase whose last word is a prefix.
    pub fn phrase_with_prefix(self, text: &str, slop: u32) -> Result<Option<Query>> {
        let mut tokens = self.all_tokens(text, true)?;
        if self.options.tokeniser.is_some() {
            // The words before the last are whole, so the host is to stem or drop them as usual.
            let whole = text.trim_end().trim_end_matches(|last: char| !last.is_whitespace()).trim_end();
            let end = self.all_tokens(whole, true)?.last().map(|&(_, position)| position);
            tokens.retain(|&(_, position)| Some(position) > end);
            let earlier = self.all_tokens(whole, false)?.into_iter().filter(|&(_, position)| Some(position) <= end);
            tokens.splice(..0, earlier);
        }
        self.ending_in_prefix(tokens, self.last_unstemmed(text)?.map(|(prefix, _)| prefix), slop)
    }

    /// If the field's analyser folds text, its last term without stemming, and whether that reaches the end.
    fn last_unstemmed(self, text: &str) -> Result<Option<(String, bool)>> {
        let Some(analyser) = self.folding_analyser() else { return Ok(None) };
        let (text, mut last) = (self.text_of(text)?, None);
        analyser.unstemmed().tokens(&text, |term, range| {
            let is_half_number =
                &text[range.end..] == "." && term.ends_with(is_digit) && analyser.keeps_numbers_whole();
            last = Some(if is_half_number {
                (format!("{term}."), true)
            } else {
                (term.to_owned(), range.end == text.len())
            });
        });
        Ok(last)
    }

    /// The row of `tokens`, of which those at the last position are prefixes. Half a word has no stem, so `unstemmed`
    /// takes their place if it is given.
    fn ending_in_prefix(
        self,
        tokens: Vec<(Vec<u8>, u32)>,
        mut unstemmed: Option<String>,
        slop: u32,
    ) -> Result<Option<Query>> {
        let (last, mut row) = (tokens.last().map_or(0, |&(_, position)| position), Row::default());
        for (term, position) in tokens {
            let query = match unstemmed.take_if(|_| position == last) {
                _ if position < last => self.term(&term),
                Some(prefix) => {
                    self.stop.spend(100 * prefix.len())?;
                    let stems = self.analyser().stems_beyond(&prefix);
                    Query::expand(self.field.clone(), Pattern::Prefix(prefix.into()), stems, self.stop)
                }
                None => self.select(Pattern::Prefix(term)),
            };
            row.push(query?, position)?;
        }
        row.finish(slop, self.usage)
    }

    /// `word` without the clitics of the language by which the field is stemmed. A backslash keeps them.
    pub fn without_clitics(self, word: &str) -> &str {
        let language = self.folding_analyser().and_then(Analyser::language).filter(|_| !self.is_escaped(word));
        language.map_or(word, |language| clitics::strip(word, language))
    }

    pub fn is_escaped(self, text: &str) -> bool {
        self.has_escapes && text.contains('\\')
    }

    pub fn wildcard(self, text: &str) -> Result<Query> {
        let mut form = Vec::new();
        for literal in text.split(unescaped(|character| matches!(character, '*' | '?'))) {
            // The `*` or `?` that ends the literal, unless the text does.
            let end = text.as_bytes().get(self.start_of(literal) - self.start_of(text) + literal.len());
            for byte in self.literal(literal, !form.is_empty(), end.is_some())? {
                if b"*?\\".contains(&byte) {
                    form.push(b'\\');
                }
                form.push(byte);
            }
            form.extend(end);
        }
        self.select(Pattern::Wildcard(form))
    }

    /// A piece of a wildcard, normalised. Beside a `*` or `?` it may have the point of a number, as in `1.*.2`.
    fn literal(self, text: &str, follows_wild: bool, precedes_wild: bool) -> Result<Vec<u8>> {
        let has_numbers = self.folding_analyser().is_some_and(Analyser::keeps_numbers_whole);
        let starts_number = |rest: &&str| has_numbers && follows_wild && rest.chars().next().is_none_or(is_digit);
        let (first, text) = text.strip_prefix('.').filter(starts_number).map_or(("", text), |rest| (".", rest));
        let ends_number = |rest: &&str| has_numbers && precedes_wild && rest.ends_with(is_digit);
        let (text, last) = text.strip_suffix('.').filter(ends_number).map_or((text, ""), |rest| (rest, "."));
        let word = if text.is_empty() { Vec::new() } else { self.one_term(text, true)? };
        Ok([first.as_bytes(), &word, last.as_bytes()].concat())
    }

    /// The word is whole, so it is stemmed as the terms were.
    pub fn fuzzy(self, text: &str, edits: u32) -> Result<Query> {
        let word = String::from_utf8(self.one_term(self.without_clitics(text), false)?);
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

    pub fn term(self, term: &[u8]) -> Result<Query> {
        Query::of_term(self.field.clone(), term, self.stop)
    }

    fn select(self, pattern: Pattern) -> Result<Query> {
        Query::of_pattern(self.field.clone(), pattern, self.stop)
    }

    pub fn analyser(self) -> Analyser {
        self.field.first_index().analyser()
    }

    /// The field's analyser, unless it changes nothing or the host's tokeniser replaces it.
    pub fn folding_analyser(self) -> Option<Analyser> {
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
