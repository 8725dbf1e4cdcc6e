//! Quotes, straight and typographic, and what may follow a phrase.

use super::{Lexer, Token};
use crate::error::{Result, syntax};
use crate::query::escapes::unescaped;
use crate::query::options::Syntax;

/// Each typographic quote that opens a phrase, with those that close it. Single curly ones are mostly apostrophes.
pub(super) const QUOTES: [(char, &[char]); 12] = [
    ('“', &['”', '“']),
    ('„', &['“', '”']),
    ('‟', &['”']),
    ('”', &['”']),
    ('«', &['»']),
    ('»', &['«']),
    ('‹', &['›']),
    ('›', &['‹']),
    ('「', &['」']),
    ('『', &['』']),
    ('〝', &['〞', '〟']),
    ('＂', &['＂']),
];

/// These open a phrase right after a word too, as they do in Chinese. The others may stand for inches there.
pub(super) fn is_opening_quote(character: char) -> bool {
    matches!(character, '“' | '„' | '‟' | '«' | '‹' | '「' | '『' | '〝')
}

impl<'a> Lexer<'a> {
    /// The text from the quote that is next to the one that closes it.
    pub(super) fn quoted(&mut self) -> Result<&'a str> {
        let (open, mut end) = (self.cursor, self.cursor + 1);
        loop {
            match self.text.as_bytes().get(end) {
                None => return Err(syntax(open, "this quote is never closed")),
                Some(b'"') => break,
                Some(b'\\') => end += 2,
                Some(_) => end += 1,
            }
        }
        self.cursor = end + 1;
        Ok(&self.text[open + 1..end])
    }

    /// The same for a typographic quote, if one is next and is ever closed. Otherwise it is just punctuation.
    #[inline]
    pub(super) fn typographic(&mut self) -> Option<&'a str> {
        let (text, end) = self.typographic_at(self.cursor)?;
        (self.cursor, self.scanned) = (end, end);
        Some(text)
    }

    /// The text in the quotes that open at byte `at`, and the byte after them.
    #[inline]
    fn typographic_at(&mut self, at: usize) -> Option<(&'a str, usize)> {
        let mut characters = self.text[at..].chars();
        let open = characters.next().filter(|next| !next.is_ascii() && self.reads_punctuation)?;
        let kind = QUOTES.iter().position(|&(quote, _)| quote == open).filter(|&kind| !self.never_closed[kind])?;
        let (rest, is_closer) = (characters.as_str(), |character| QUOTES[kind].1.contains(&character));
        let length = if self.syntax == Syntax::Words { rest.find(is_closer) } else { rest.find(unescaped(is_closer)) };
        self.never_closed[kind] = length.is_none();
        let (text, after) = rest.split_at(length?);
        Some((text, self.text.len() - after.len() + after.chars().next()?.len_utf8()))
    }

    /// Whether a word must end at byte `at`, for a phrase to begin.
    pub(super) fn opens_phrase(&mut self, at: usize) -> bool {
        self.text[at..].starts_with(is_opening_quote) && self.typographic_at(at).is_some()
    }

    /// Reads the star and the slop after a closing quote.
    pub(super) fn phrase(&mut self, text: &'a str) -> Result<Token<'a>> {
        let after_quote = self.cursor;
        let is_prefix = self.eat('*') && (self.at_boundary() || self.rest().starts_with('~'));
        let before_slop = after_quote + usize::from(is_prefix);
        self.cursor = before_slop;
        let slop = match if self.eat_tilde(true) { self.slop() } else { Ok(0) } {
            Err(_) if self.syntax == Syntax::Lenient => {
                (self.cursor, self.early_boost) = (before_slop, None);
                0
            }
            slop => slop?,
        };
        Ok(Token::Phrase { text, slop, is_prefix })
    }

    /// As in Lucene, a fraction is dropped, and no number means 0.
    fn slop(&mut self) -> Result<u32> {
        let start = self.cursor;
        let slop =
            self.numeral().and_then(|digits| if digits.is_empty() { Some(0.0) } else { digits.parse::<f64>().ok() });
        let slop = slop.and_then(|slop| u32::try_from(slop as u64).ok());
        slop.ok_or_else(|| syntax(start, "expected a slop after ~: a number below 2^32"))
    }
}
