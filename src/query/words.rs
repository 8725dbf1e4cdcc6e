//! Turns the words, phrases and patterns of query text into terms, as a field turned its documents.

use std::ops::Bound;

use super::escapes::{unescape, unescape_text};
use super::field::Field;
use super::lexer::{syntax, unescaped};
use super::limits::{MAX_CLAUSES, Size, too_many_clauses};
use super::options::Tokeniser;
use super::pattern::Pattern;
use super::tree::{Combination, Node, Occur, Query};
use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::text::{Analyser, Quoted};

/// Reads pieces of query text, which still have their escapes, for one field.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    /// The whole text, of which the pieces are slices.
    pub query: &'a str,
    pub field: Field<'a>,
    pub tokeniser: Option<&'a dyn Tokeniser>,
    pub stop: &'a Stop,
}

impl Words<'_> {
    /// A word or a quoted phrase.
    pub fn phrase(self, text: &str, slop: u32) -> Result<Option<Query>> {
        let mut row = Row::default();
        self.tokens(text, false, |term, position| row.push(self.field.term(term, self.stop)?, position))?;
        row.finish(slop)
    }

    /// The terms of `text`, the last of them as a prefix.
    pub fn prefix(self, text: &str) -> Result<Option<Query>> {
        let prefix = |bytes: &[u8]| self.field.select(Pattern::Prefix(bytes.to_vec()), self.stop);
        let mut tokens = Vec::new();
        if text.is_empty() {
            return prefix(&[]).map(Some);
        } else if self.tokeniser.is_some() || self.field.analyser() == Analyser::Verbatim {
            tokens = self.all_tokens(text, true)?;
        } else {
            // Half a word has no stem, so the prefix is only normalised.
            let (word, mut last) = (unescape_text(text, self.start_of(text))?, None);
            self.field.analyser().unstemmed().tokens(&word, |token, range| last = Some((token.into(), range)));
            if let Some((last, range)) = last.filter(|(_, range)| range.end == word.len()) {
                self.field
                    .analyser()
                    .tokens(&word[..range.start], |term, _| tokens.push((term.into(), tokens.len() as u32)));
                tokens.push((last, tokens.len() as u32));
            }
        }
        let Some(&(_, last)) = tokens.last() else {
            return Err(syntax(self.start_of(text) + text.len(), "a * must follow a letter or a digit"));
        };
        let mut row = Row::default();
        for (term, position) in &tokens {
            row.push(if *position == last { prefix(term) } else { self.field.term(term, self.stop) }?, *position)?;
        }
        row.finish(0)
    }

    pub fn wildcard(self, text: &str) -> Result<Query> {
        let mut form = Vec::new();
        for literal in text.split(unescaped(|character| matches!(character, '*' | '?'))) {
            for byte in if literal.is_empty() { Vec::new() } else { self.one_term(literal, true)? } {
                form.extend(b"*?\\".contains(&byte).then_some(b'\\').into_iter().chain([byte]));
            }
            form.extend(text.as_bytes().get(self.start_of(literal) - self.start_of(text) + literal.len()));
        }
        self.field.select(Pattern::Wildcard(form), self.stop)
    }

    /// The word is whole, so it is stemmed as the terms were.
    pub fn fuzzy(self, text: &str, edits: u32) -> Result<Query> {
        let word = String::from_utf8(self.one_term(text, false)?);
        let word = word.map_err(|_| syntax(self.start_of(text), "a fuzzy word must be UTF-8"))?;
        self.field.select(Pattern::Fuzzy(word, edits), self.stop)
    }

    pub fn range(self, first: Bound<&str>, last: Bound<&str>) -> Result<Query> {
        let normalised = |end| match end {
            Bound::Included(text) => self.one_term(text, true).map(Bound::Included),
            Bound::Excluded(text) => self.one_term(text, true).map(Bound::Excluded),
            Bound::Unbounded => Ok(Bound::Unbounded),
        };
        self.field.select(Pattern::Range(normalised(first)?, normalised(last)?), self.stop)
    }

    /// The term of a piece of a pattern. Were it cut into several, or cut short, the pattern would quietly mean
    /// something else.
    fn one_term(self, text: &str, partial: bool) -> Result<Vec<u8>> {
        let (start, mut whole) = (self.start_of(text), None);
        if self.tokeniser.is_some() {
            let tokens = self.all_tokens(text, partial)?;
            whole = tokens.first().filter(|first| first.1 == tokens[tokens.len() - 1].1).map(|first| first.0.clone());
        } else if self.field.analyser() == Analyser::Verbatim {
            whole = Some(unescape(text, start)?.into_owned());
        } else {
            let (word, analyser) = (unescape_text(text, start)?, self.field.analyser());
            if partial { analyser.unstemmed() } else { analyser }.try_tokens(&word, |term, range| {
                whole = (range.len() == word.len()).then(|| term.into());
                self.stop.spend(100)
            })?;
        }
        whole.ok_or_else(|| {
            let text = Quoted(text.as_bytes());
            syntax(start, &format!("a wildcard, fuzzy word or end of a range must be one word, and {text} is not"))
        })
    }

    fn all_tokens(self, text: &str, partial: bool) -> Result<Vec<(Vec<u8>, u32)>> {
        let mut tokens = Vec::new();
        self.tokens(text, partial, |term, position| {
            tokens.push((term.to_vec(), position));
            if tokens.len() > MAX_CLAUSES { Err(too_many_clauses()) } else { self.stop.spend(100) }
        })?;
        Ok(tokens)
    }

    /// Calls `each` with every term and its position. Only the host's tokeniser is told that the text is `partial`.
    #[inline]
    fn tokens(self, text: &str, partial: bool, mut each: impl FnMut(&[u8], u32) -> Result<()>) -> Result<()> {
        let (start, mut position) = (self.start_of(text), 0);
        self.stop.spend(50 + 10 * text.len())?;
        if let Some(tokeniser) = self.tokeniser {
            return tokeniser.tokens(self.field.name(), &unescape_text(text, start)?, partial, &mut |token| {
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
        match self.field.analyser() {
            Analyser::Verbatim => (text.split(unescaped(char::is_whitespace)).filter(|word| !word.is_empty()))
                .try_for_each(|word| next(&unescape(word, self.start_of(word))?)),
            analyser => analyser.try_tokens(&unescape_text(text, start)?, |term, _| next(term.as_bytes())),
        }
    }

    fn start_of(self, piece: &str) -> usize {
        piece.as_ptr().addr() - self.query.as_ptr().addr()
    }
}

/// The terms of one word or quoted phrase, each with its position.
#[derive(Default)]
struct Row {
    /// Kept apart from the others so that a plain word allocates no list.
    last: Option<(Query, u32)>,
    earlier: Vec<(Query, u32)>,
}

impl Row {
    #[inline]
    fn push(&mut self, term: Query, position: u32) -> Result<()> {
        if let Some(last) = self.last.replace((term, position)) {
            Size { clauses: self.earlier.len(), ..last.0.size() }.checked()?;
            self.earlier.push(last);
        }
        Ok(())
    }

    /// Nothing if there was no term, the term if there was one, synonyms if all share a position, and otherwise their
    /// phrase.
    fn finish(mut self, slop: u32) -> Result<Option<Query>> {
        if self.earlier.is_empty() {
            return Ok(self.last.map(|(term, _)| term));
        }
        self.earlier.extend(self.last);
        let (first, all) = (&self.earlier[0], &self.earlier[..]);
        if first.1 == all[all.len() - 1].1 {
            let is_term = matches!(first.0.node(), Node::Term(_));
            let parts: Vec<_> = all.iter().map(|(term, _)| (term.clone(), 1.0)).collect();
            return Query::combine(&parts, if is_term { Combination::Synonyms } else { Combination::Constant })
                .map(Some);
        }
        if all.is_sorted_by(|one, next| one.1 < next.1) {
            return Query::from_slots(self.earlier, slop).map(Some);
        }
        let slots = all.chunk_by(|one, next| one.1 == next.1).map(|stacked| match stacked {
            [lone] => Ok(lone.clone()),
            _ => {
                let clauses = stacked.iter().map(|(term, _)| (Occur::Should, term.clone())).collect();
                Ok((Query::operator(Node::Boolean { clauses, minimum: 0 })?, stacked[0].1))
            }
        });
        Query::from_slots(slots.collect::<Result<_>>()?, slop).map(Some)
    }
}
