//! What starts like a word: words, patterns, names of fields, and windows.

use super::{Lexer, Token, keyword};
use crate::error::{Result, syntax};
use crate::query::fuzzy::MOST_EDITS;
use crate::query::options::Syntax;

impl<'a> Lexer<'a> {
    pub(super) fn word(&mut self) -> Result<Token<'a>> {
        let mut is_wild = false;
        loop {
            self.cursor += self.rest().bytes().take_while(u8::is_ascii_alphanumeric).count();
            let (word, here) = (&self.text[self.start..self.cursor], self.cursor);
            if self.at_boundary() || self.opens_phrase(here) {
                if matches!(word, "WITHIN" | "ORDERED") && self.rest().starts_with('(') {
                    return Err(syntax(here, "a window needs a width, as in WITHIN/16(a b)"));
                }
                return if is_wild { Ok(Token::Wildcard(word)) } else { self.whole_word(word) };
            }
            let mut characters = self.rest().chars();
            let (character, next) = (characters.next().unwrap_or(' '), characters.next());
            self.cursor += character.len_utf8();
            let unsupported = match character {
                '\\' => {
                    self.cursor += next.ok_or_else(|| syntax(here, "nothing follows this backslash"))?.len_utf8();
                    continue;
                }
                '*' if !is_wild && (self.at_boundary() || self.opens_phrase(self.cursor)) => {
                    return Ok(Token::Prefix(word));
                }
                '/' if matches!(word, "WITHIN" | "ORDERED") => return self.window(word == "ORDERED"),
                '*' | '?' => {
                    is_wild = true;
                    continue;
                }
                ':' if !is_wild && !word.is_empty() => return Ok(Token::Field(word)),
                '~' if !is_wild => return self.fuzzy(word),
                '/' => "regular expressions are not supported, and the only windows are WITHIN and ORDERED",
                ':' => "a colon must follow the name of a field",
                '~' => "a wildcard cannot be fuzzy too",
                '[' | ']' | '{' | '}' => "brackets must enclose a range, as in [a TO b]",
                '!' => "! must stand before a clause",
                '&' | '|' if next == Some(character) => "&& and || need a space before them",
                _ => continue,
            };
            return Err(syntax(here, &format!("{unsupported}; to search for {character}, write \\{character}")));
        }
    }

    /// A word that has ended, which a colon or a `~` may still follow after a space.
    fn whole_word(&mut self, word: &'a str) -> Result<Token<'a>> {
        match keyword(word) {
            Some(operator) => Ok(operator),
            None if !matches!(self.text.as_bytes().get(self.after_space()), Some(b':' | b'~' | b'^')) => {
                Ok(Token::Word(word))
            }
            None if self.eat_after_space(':') => Ok(Token::Field(word)),
            // In ordinary writing, as in `takes ~2 hours`, a tilde after a space means "about".
            None if self.eat_tilde(self.syntax == Syntax::Strict) => self.fuzzy(word),
            None => Ok(Token::Word(word)),
        }
    }

    /// Reads the number after `~` as Lucene does. Below 1 it is a similarity: the share of the characters that stay.
    fn fuzzy(&mut self, text: &'a str) -> Result<Token<'a>> {
        let start = self.cursor;
        let edits = match self.numeral().map(|digits| (digits, digits.parse::<f32>())) {
            Some(("", _)) => MOST_EDITS,
            Some((_, Ok(edits))) if edits.fract() == 0.0 => edits as u32,
            Some((_, Ok(similarity @ ..1.0))) => ((1.0 - f64::from(similarity)) * text.chars().count() as f64) as u32,
            _ => return Err(syntax(start, "expected the edits of a fuzzy word after ~, or a similarity below 1")),
        };
        Ok(Token::Fuzzy { text, edits: edits.min(MOST_EDITS) })
    }

    fn window(&mut self, ordered: bool) -> Result<Token<'a>> {
        let (start, complaint) = (self.cursor, "expected the width of the window: a whole number from 1 to 2^32 - 1");
        let width = self.whole_number(complaint)?;
        if width == 0 {
            return Err(syntax(start, complaint));
        }
        self.skip_space();
        if !self.eat('(') {
            return Err(syntax(self.cursor, "expected ( after the width of the window"));
        }
        Ok(Token::Window { width, ordered })
    }

    fn whole_number(&mut self, complaint: &str) -> Result<u32> {
        let start = self.cursor;
        self.numeral().and_then(|digits| digits.parse().ok()).ok_or_else(|| syntax(start, complaint))
    }
}
