//! Cuts query text into tokens, and refuses the parts of Lucene's syntax that we do not have.

use crate::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    /// The text of these three still has its escapes.
    Word(&'a str),
    Prefix(&'a str),
    Phrase {
        text: &'a str,
        slop: u32,
    },
    /// The opening of a window, up to and with its parenthesis.
    Window {
        width: u32,
        ordered: bool,
    },
    All,
    Open,
    Close,
    Boost(f32),
    Plus,
    Not,
    And,
    Or,
    End,
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    cursor: usize,
    /// The current token, and the byte at which it starts.
    pub token: Token<'a>,
    pub start: usize,
}

#[cold]
pub(super) fn syntax(offset: usize, message: &str) -> Error {
    Error::new(ErrorKind::Syntax, message).at(offset)
}

/// Whether `character` has a meaning of its own somewhere in a word.
pub(super) fn is_special(character: char) -> bool {
    character.is_whitespace() || r#"\+-!():^[]"{}~*?|&/"#.contains(character)
}

/// The operator that `word` spells, if any.
pub(super) fn keyword(word: &str) -> Option<Token<'static>> {
    match word {
        "AND" => Some(Token::And),
        "OR" => Some(Token::Or),
        "NOT" => Some(Token::Not),
        _ => None,
    }
}

impl<'a> Lexer<'a> {
    /// A lexer that stands before the first token.
    pub fn new(text: &'a str) -> Self {
        Self { text, cursor: 0, token: Token::End, start: 0 }
    }

    pub fn advance(&mut self) -> Result<()> {
        self.start = self.text.len() - self.rest().trim_start().len();
        self.cursor = self.start;
        self.token = match self.rest().as_bytes() {
            [] => Token::End,
            [b'(', ..] => self.take(1, Token::Open),
            [b')', ..] => self.take(1, Token::Close),
            [b'+', ..] => self.sign(Token::Plus)?,
            [b'-' | b'!', ..] => self.sign(Token::Not)?,
            [b'&', b'&', ..] => self.take(2, Token::And),
            [b'|', b'|', ..] => self.take(2, Token::Or),
            [b'*', b':', b'*', ..] => self.take(3, Token::All),
            [b'^', ..] => self.boost()?,
            [b'"', ..] => self.phrase()?,
            [b'~', ..] => return Err(syntax(self.start, "~ must come right after the closing quote of a phrase")),
            _ => self.word()?,
        };
        if self.token == Token::All && !self.at_boundary() {
            return Err(syntax(self.cursor, "expected a space after *:*"));
        }
        Ok(())
    }

    fn rest(&self) -> &'a str {
        &self.text[self.cursor..]
    }

    fn take(&mut self, bytes: usize, token: Token<'a>) -> Token<'a> {
        self.cursor += bytes;
        token
    }

    fn eat(&mut self, character: char) -> bool {
        let found = self.rest().starts_with(character);
        self.cursor += usize::from(found);
        found
    }

    fn at_boundary(&self) -> bool {
        self.rest().chars().next().is_none_or(|next| next.is_whitespace() || matches!(next, '(' | ')' | '"' | '^'))
    }

    fn sign(&mut self, token: Token<'a>) -> Result<Token<'a>> {
        self.cursor += 1;
        if self.rest().chars().next().is_none_or(char::is_whitespace) {
            return Err(syntax(
                self.start,
                "+, - and ! must stand right before a clause; to search for one, escape it",
            ));
        }
        Ok(token)
    }

    /// The characters from here to the next boundary, if they are all digits or points.
    fn numeral(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let length = rest.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
        self.cursor += length;
        self.at_boundary().then_some(&rest[..length])
    }

    fn whole_number(&mut self, complaint: &str) -> Result<u32> {
        let start = self.cursor;
        self.numeral().and_then(|digits| digits.parse().ok()).ok_or_else(|| syntax(start, complaint))
    }

    fn boost(&mut self) -> Result<Token<'a>> {
        self.cursor += 1;
        let boost = self.numeral().and_then(|digits| digits.parse().ok());
        boost.map(Token::Boost).ok_or_else(|| syntax(self.start + 1, "expected a boost such as 2 or 0.5 after ^"))
    }

    fn phrase(&mut self) -> Result<Token<'a>> {
        let mut end = self.start + 1;
        loop {
            match self.text.as_bytes().get(end) {
                None => return Err(syntax(self.start, "this quote is never closed")),
                Some(b'"') => break,
                Some(b'\\') => end += 2,
                Some(_) => end += 1,
            }
        }
        self.cursor = end + 1;
        let complaint = "expected a slop after ~: a whole number below 2^32";
        let slop = if self.eat('~') { self.whole_number(complaint)? } else { 0 };
        Ok(Token::Phrase { text: &self.text[self.start + 1..end], slop })
    }

    fn window(&mut self, ordered: bool) -> Result<Token<'a>> {
        let (start, complaint) = (self.cursor, "expected the width of the window: a whole number from 1 to 2^32 - 1");
        let width = self.whole_number(complaint)?;
        if width == 0 {
            return Err(syntax(start, complaint));
        }
        self.cursor = self.text.len() - self.rest().trim_start().len();
        if !self.eat('(') {
            return Err(syntax(self.cursor, "expected ( after the width of the window"));
        }
        Ok(Token::Window { width, ordered })
    }

    fn word(&mut self) -> Result<Token<'a>> {
        loop {
            self.cursor += self.rest().bytes().take_while(u8::is_ascii_alphanumeric).count();
            let (word, here) = (&self.text[self.start..self.cursor], self.cursor);
            if self.at_boundary() {
                if matches!(word, "WITHIN" | "ORDERED") && self.rest().starts_with('(') {
                    return Err(syntax(here, "a window needs a width, as in WITHIN/16(a b)"));
                }
                return Ok(keyword(word).unwrap_or(Token::Word(word)));
            }
            let mut characters = self.rest().chars();
            let (character, next) = (characters.next().unwrap_or(' '), characters.next());
            self.cursor += character.len_utf8();
            let unsupported = match character {
                '\\' => {
                    self.cursor += next.ok_or_else(|| syntax(here, "nothing follows this backslash"))?.len_utf8();
                    continue;
                }
                '*' if !word.is_empty() && self.at_boundary() => return Ok(Token::Prefix(word)),
                '/' if matches!(word, "WITHIN" | "ORDERED") => return self.window(word == "ORDERED"),
                '*' | '?' => "the only wildcard is a * at the end of a word",
                '/' => "regular expressions are not supported, and the only windows are WITHIN and ORDERED",
                ':' => "fields are not supported",
                '~' => "fuzzy words are not supported",
                '[' | ']' | '{' | '}' => "ranges are not supported",
                '!' => "! must stand before a clause",
                '&' | '|' if next == Some(character) => "&& and || need a space before them",
                _ => continue,
            };
            return Err(syntax(here, &format!("{unsupported}; to search for {character}, write \\{character}")));
        }
    }
}
