//! Telling ordinary writing from operators, for the syntaxes that accept any text.

use super::phrase::is_opening_quote;
use super::{Lexer, Token, keyword};
use crate::query::escapes::{is_byte_escape, is_unicode_escape};
use crate::query::options::Syntax;
use crate::text::is_digit;

/// Punctuation that parts words as a space does. Words with any other between them rank higher in a row.
const BETWEEN_WORDS: &str = ",;!?()、。，；！？（）";

fn starts_with_number(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(is_digit)
}

impl<'a> Lexer<'a> {
    /// Goes back to the token at `start` and reads it as a word, whatever it looked like.
    pub fn read_as_plain(&mut self, start: usize) {
        self.plain_until = if start == self.start { self.plain_until.max(self.scanned) } else { 0 };
        (self.start, self.cursor, self.early_boost) = (start, start, None);
        let rest = self.rest();
        let is_lenient = self.syntax == Syntax::Lenient;
        let is_between_digits = |at: usize, mark: char| {
            rest[..at].ends_with(is_digit) && rest[at + mark.len_utf8()..].starts_with(is_digit)
        };
        let end_at = |(at, character): (usize, char)| match character {
            _ if character.is_whitespace() => Some(at),
            '(' | ')' if is_lenient && at > 0 => Some(at),
            _ if at > 0 && start + at >= self.plain_until && self.opens_phrase(start + at) => Some(at),
            // Between digits, as in `1,000`, punctuation ends no word.
            _ if !self.reads_punctuation || is_between_digits(at, character) => None,
            _ => BETWEEN_WORDS.contains(character).then(|| at + character.len_utf8()),
        };
        let length = rest.char_indices().find_map(end_at).unwrap_or(rest.len());
        self.token = self.take(length, Token::Plain(&rest[..length]));
    }

    /// Whether a valid token is more likely ordinary writing: `wine?`, `5 * 3`, `--force`, `-70`, `src\main`, or the
    /// inches of `5" x 7"`.
    pub(super) fn is_prose(&self, token: &Token) -> bool {
        match token {
            Token::Word(text) | Token::Wildcard(text) | Token::Fuzzy { text, .. } if self.is_path(text) => true,
            Token::Wildcard(text) => text.ends_with('?') || text.bytes().all(|byte| byte.is_ascii_punctuation()),
            Token::Prefix(text) => text.is_empty() && !self.text[..self.start].ends_with(':'),
            Token::Not if self.text[self.start..].strip_prefix('-').is_some_and(starts_with_number) => true,
            Token::Plus | Token::Not => self.rest().starts_with(['+', '-', '!']),
            Token::Phrase { .. } => {
                let (before, phrase) = self.text.split_at(self.start);
                before.ends_with(|last: char| last.is_ascii_digit()) && !phrase.starts_with(is_opening_quote)
            }
            _ => false,
        }
    }

    /// Whether the lenient syntax takes the backslashes of `text` for those of a path, and not for escapes.
    pub fn is_path(&self, text: &str) -> bool {
        // Only an index of the host's own tokens has terms that are not text.
        let is_escape = |escape: &str| {
            keyword(&escape[1..]).is_some()
                || is_unicode_escape(escape)
                || (!self.reads_punctuation && is_byte_escape(escape))
        };
        let escapes_letter = |at: usize| text[at + 1..].starts_with(char::is_alphanumeric) && !is_escape(&text[at..]);
        self.syntax == Syntax::Lenient && text.match_indices('\\').any(|(at, _)| escapes_letter(at))
    }
}
