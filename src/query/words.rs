//! Turns the words and quoted phrases of query text into terms, as the index turned its documents.

use std::borrow::Cow;

use super::lexer::syntax;
use super::limits::{MAX_CLAUSES, too_many_clauses};
use super::tree::Query;
use crate::error::{Error, Result};
use crate::index::Index;
use crate::text::Analyser;

/// The terms of one word or quoted phrase, gathered in a row.
pub(super) struct Row<'a> {
    index: &'a Index,
    /// Kept apart from the others so that a plain word allocates no list.
    last: Option<Query>,
    earlier: Vec<(Query, u32)>,
    failure: Option<Error>,
}

impl<'a> Row<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self { index, last: None, earlier: Vec::new(), failure: None }
    }

    /// Adds the terms of `text`, which starts at byte `start` of the query.
    pub fn words(mut self, text: &str, start: usize) -> Result<Self> {
        let index = self.index;
        match index.analyser() {
            Analyser::Verbatim => {
                for (offset, word) in split_at_spaces(text) {
                    self.push(Query::term(index, &unescape(word, start + offset)?));
                }
            }
            _ if !has_escape(text) => self.analyse(text),
            _ => self.analyse(as_text(&unescape(text, start)?, start)?),
        }
        Ok(self)
    }

    /// Adds the terms of `text`, the last of them as a prefix.
    pub fn prefix(mut self, text: &str, start: usize) -> Result<Self> {
        let bytes = unescape(text, start)?;
        if self.index.analyser() == Analyser::Verbatim {
            self.push(Query::prefix(self.index, &bytes));
            return Ok(self);
        }
        // Half a word has no stem, so the prefix is only normalised.
        let word = as_text(&bytes, start)?;
        let (mut prefix, mut place) = (String::new(), 0..0);
        self.index.analyser().prefix_tokens(word, |token, range| {
            token.clone_into(&mut prefix);
            place = range;
        });
        if place.end != word.len() {
            return Err(syntax(start + text.len(), "a * must follow a letter or a digit"));
        }
        self.analyse(&word[..place.start]);
        self.push(Query::prefix(self.index, prefix.as_bytes()));
        Ok(self)
    }

    /// Nothing if there was no term, the term if there was one, and otherwise their phrase.
    pub fn finish(mut self, slop: u32) -> Result<Option<Query>> {
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        if self.earlier.is_empty() {
            return Ok(self.last);
        }
        self.settle_last();
        Query::from_slots(self.earlier, slop).map(Some)
    }

    fn analyse(&mut self, text: &str) {
        let index = self.index;
        index.analyser().tokens(text, |token, _| {
            if self.failure.is_none() {
                self.push(Query::term(index, token.as_bytes()));
            }
        });
    }

    fn push(&mut self, term: Result<Query>) {
        match term {
            Ok(_) if self.earlier.len() >= MAX_CLAUSES => _ = self.failure.get_or_insert_with(too_many_clauses),
            Ok(term) => {
                self.settle_last();
                self.last = Some(term);
            }
            Err(error) => _ = self.failure.get_or_insert(error),
        }
    }

    fn settle_last(&mut self) {
        if let Some(last) = self.last.take() {
            self.earlier.push((last, self.earlier.len() as u32));
        }
    }
}

/// The runs between spaces that are not escaped, each with its offset.
fn split_at_spaces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut escaped = false;
    text.split(move |character: char| {
        let splits = !escaped && character.is_whitespace();
        escaped = !escaped && character == '\\';
        splits
    })
    .filter(|word| !word.is_empty())
    .map(move |word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}

fn as_text(bytes: &[u8], start: usize) -> Result<&str> {
    str::from_utf8(bytes).map_err(|_| syntax(start, "this index holds text, but the \\x escapes here are not UTF-8"))
}

fn has_escape(text: &str) -> bool {
    text.bytes().any(|byte| byte == b'\\')
}

/// Resolves `\uXXXX` to a character, `\xXX` to a byte, and a backslash before anything else to that thing.
fn unescape(text: &str, start: usize) -> Result<Cow<'_, [u8]>> {
    if !has_escape(text) {
        return Ok(Cow::Borrowed(text.as_bytes()));
    }
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let Some((&first, after)) = rest.split_first() {
        let malformed = |message| syntax(start + text.len() - after.len() - 1, message);
        rest = match (first, after) {
            (b'\\', [b'u', ..]) => {
                let (character, after) = unicode_escape(rest)
                    .ok_or_else(|| malformed("\\u needs four hexadecimal digits, and a surrogate needs its pair"))?;
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                after
            }
            (b'\\', [b'x', digits @ ..]) => {
                let (byte, after) =
                    hexadecimal(digits, 2).ok_or_else(|| malformed("\\x needs two hexadecimal digits"))?;
                bytes.push(byte as u8);
                after
            }
            (b'\\', [byte, after @ ..]) => {
                bytes.push(*byte);
                after
            }
            _ => {
                bytes.push(first);
                after
            }
        };
    }
    Ok(Cow::Owned(bytes))
}

fn unicode_escape(text: &[u8]) -> Option<(char, &[u8])> {
    let (unit, rest) = hexadecimal(text.strip_prefix(b"\\u")?, 4)?;
    if let Some(character) = char::from_u32(unit.into()) {
        return Some((character, rest));
    }
    let (second, rest) = hexadecimal(rest.strip_prefix(b"\\u")?, 4)?;
    Some((char::decode_utf16([unit, second]).next()?.ok()?, rest))
}

fn hexadecimal(text: &[u8], digits: usize) -> Option<(u16, &[u8])> {
    let (digits, rest) = text.split_at_checked(digits)?;
    let value = digits.iter().try_fold(0, |value, &digit| Some(value * 16 + char::from(digit).to_digit(16)? as u16))?;
    Some((value, rest))
}
