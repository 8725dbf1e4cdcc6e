//! Ranges, in brackets or as comparisons.

use std::ops::Bound;

use super::{Lexer, Token, is_boundary};
use crate::error::{Result, syntax};
use crate::query::escapes::unescaped;

impl<'a> Lexer<'a> {
    pub(super) fn range(&mut self) -> Result<Token<'a>> {
        let start = self.start;
        let malformed = || syntax(start, "a range is written [a TO b] or {a TO b}; to search for a bracket, escape it");
        let includes_first = self.rest().starts_with('[');
        self.cursor += 1;
        let mut words = [None; 3];
        for word in &mut words {
            self.skip_space();
            *word = match self.range_word()? {
                ("", false) => return Err(malformed()),
                ("*", false) => None,
                (text, _) => Some(text),
            };
        }
        self.skip_space();
        let includes_last = self.eat(']');
        if !includes_last && !self.eat('}') {
            return Err(malformed());
        }
        let [first, Some("TO"), last] = words else { return Err(malformed()) };
        if !self.at_boundary() {
            return Err(syntax(self.cursor, "expected a space after the range"));
        }
        let bound = |end, is_included| match end {
            None => Bound::Unbounded,
            Some(end) if is_included => Bound::Included(end),
            Some(end) => Bound::Excluded(end),
        };
        Ok(Token::Range(bound(first, includes_first), bound(last, includes_last)))
    }

    /// The next word inside a range, and whether it was in quotes.
    fn range_word(&mut self) -> Result<(&'a str, bool)> {
        if self.rest().starts_with('"') {
            return Ok((self.quoted()?, true));
        }
        let rest = self.rest();
        let length = rest.find(unescaped(|character| character.is_whitespace() || "[]{}".contains(character)));
        let word = &rest[..length.unwrap_or(rest.len())];
        self.cursor += word.len();
        Ok((word, false))
    }

    /// `>a`, `>=a`, `<a` or `<=a`, as a range with an open end.
    pub(super) fn comparison(&mut self) -> Result<Token<'a>> {
        let is_greater = self.rest().starts_with('>');
        self.cursor += 1;
        let is_included = self.eat('=');
        self.skip_space();
        let term = match self.up_to_boundary() {
            "" if self.rest().starts_with('"') => self.quoted()?,
            "" => return Err(syntax(self.start, "expected a word to compare with; to search for < or >, escape it")),
            word => {
                self.cursor += word.len();
                word
            }
        };
        self.scanned = self.cursor;
        let end = if is_included { Bound::Included(term) } else { Bound::Excluded(term) };
        Ok(if is_greater { Token::Range(end, Bound::Unbounded) } else { Token::Range(Bound::Unbounded, end) })
    }

    /// Whether a word such as `<div>` is next.
    pub(super) fn is_at_tag(&self) -> bool {
        self.rest().starts_with('<') && self.up_to_boundary().ends_with('>')
    }

    fn up_to_boundary(&self) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(unescaped(is_boundary)).unwrap_or(rest.len())]
    }
}
