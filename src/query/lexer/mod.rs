//! Cuts query text into tokens.

mod phrase;
mod prose;
mod range;
mod word;

use std::ops::Bound;

use super::options::Syntax;
use crate::error::{Result, syntax};
use phrase::QUOTES;

#[derive(Clone, Copy)]
pub(super) enum Token<'a> {
    /// The text of a token still has its escapes.
    Word(&'a str),
    Prefix(&'a str),
    Wildcard(&'a str),
    Fuzzy {
        text: &'a str,
        edits: u32,
    },
    Range(Bound<&'a str>, Bound<&'a str>),
    /// Text that has no operators and no escapes.
    Plain(&'a str),
    /// A name, without the colon that follows it.
    Field(&'a str),
    Phrase {
        text: &'a str,
        slop: u32,
        /// Whether a `*` follows, which makes a prefix of the last word.
        is_prefix: bool,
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

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    syntax: Syntax,
    /// Whether the terms come from an analyser that drops punctuation. Otherwise only ASCII has a meaning of its own.
    pub reads_punctuation: bool,
    /// Whether the text has named a field for the next token. Only then do `<` and `>` compare.
    pub is_in_named_field: bool,
    /// For each of [`QUOTES`], whether the text is known to have no more that close it.
    never_closed: [bool; QUOTES.len()],
    cursor: usize,
    /// How far the current token was read, if it is a word or in typographic quotes.
    scanned: usize,
    /// The end of the last such token that was refused. Trying each piece of it again would take quadratic time.
    plain_until: usize,
    /// The byte at which a boost stood before a `~`, as in `a^2~1`. It is the next token.
    early_boost: Option<usize>,
    /// The current token, and the byte at which it starts.
    pub token: Token<'a>,
    pub start: usize,
}

/// Whether `character` has a meaning of its own somewhere in a word.
pub(super) fn is_special(character: char) -> bool {
    character.is_whitespace() || r#"\+-!():^[]"{}~*?|&/<>"#.contains(character)
}

/// Whether it ends any word.
fn is_boundary(character: char) -> bool {
    character.is_whitespace() || matches!(character, '(' | ')' | '"' | '^')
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
    pub fn new(text: &'a str, syntax: Syntax) -> Self {
        Self {
            text,
            syntax,
            reads_punctuation: true,
            is_in_named_field: false,
            never_closed: [false; QUOTES.len()],
            cursor: 0,
            scanned: 0,
            plain_until: 0,
            early_boost: None,
            token: Token::End,
            start: 0,
        }
    }

    /// It fails only in the strict syntax.
    pub fn advance(&mut self) -> Result<()> {
        if let Some(start) = self.early_boost.take() {
            let end = std::mem::replace(&mut self.cursor, start);
            self.start = start;
            (self.token, self.cursor) = (self.boost()?, end);
            return Ok(());
        }
        self.skip_space();
        (self.start, self.scanned) = (self.cursor, 0);
        let found = match self.syntax {
            Syntax::Strict => Some(self.next_token()?),
            _ if self.start < self.plain_until => None,
            Syntax::Lenient => self.next_token().ok().filter(|token| !self.is_prose(token)),
            Syntax::Words if self.rest().is_empty() => Some(Token::End),
            Syntax::Words => self.typographic().map(|text| Token::Phrase { text, slop: 0, is_prefix: false }),
        };
        match found {
            Some(token) => self.token = token,
            None => self.read_as_plain(self.start),
        }
        Ok(())
    }

    fn next_token(&mut self) -> Result<Token<'a>> {
        let token = match self.rest().as_bytes() {
            [] => Token::End,
            [b'(', ..] => self.take(1, Token::Open),
            [b')', ..] => self.take(1, Token::Close),
            [b'+', ..] => self.sign(Token::Plus)?,
            [b'-' | b'!', ..] => self.sign(Token::Not)?,
            [b'&', b'&', ..] => self.take(2, Token::And),
            [b'|', b'|', ..] => self.take(2, Token::Or),
            [b'*', ..] if self.eat_all() => Token::All,
            [b'*' | b'?', ..] if self.follows_closer() => {
                return Err(syntax(
                    self.start,
                    "no wildcard can follow here; a phrase may end in a prefix, as in \"a b\"*",
                ));
            }
            [b'<' | b'>', ..] if self.is_in_named_field && !self.is_at_tag() => self.comparison()?,
            [b'^', ..] => self.boost()?,
            [b'"', ..] => self.quoted().and_then(|text| self.phrase(text))?,
            [b'[' | b'{', ..] => self.range()?,
            [b'~', ..] => return Err(syntax(self.start, "~ must follow a word or a closing quote")),
            _ => match self.typographic() {
                Some(text) => self.phrase(text)?,
                None => {
                    let word = self.word();
                    self.scanned = self.cursor;
                    word?
                }
            },
        };
        if matches!(token, Token::All) && !self.at_boundary() {
            return Err(syntax(self.cursor, "expected a space after *:*"));
        }
        Ok(token)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.cursor..]
    }

    #[inline]
    fn skip_space(&mut self) {
        self.cursor = self.after_space();
    }

    /// Where the next character that is not a space starts.
    #[inline]
    fn after_space(&self) -> usize {
        match self.text.as_bytes()[self.cursor..] {
            [] | [b'!'..=b'~', ..] => self.cursor,
            [b' ', b'!'..=b'~', ..] => self.cursor + 1,
            _ => self.text.len() - self.rest().trim_start().len(),
        }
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
        self.rest().chars().next().is_none_or(is_boundary)
    }

    /// Takes `character`, if nothing but space stands before it.
    fn eat_after_space(&mut self, character: char) -> bool {
        let after = self.rest().trim_start().strip_prefix(character);
        after.inspect(|after| self.cursor = self.text.len() - after.len()).is_some()
    }

    /// Takes `*:*`, which may have spaces.
    fn eat_all(&mut self) -> bool {
        let is_all = self.eat('*') && self.eat_after_space(':') && self.eat_after_space('*');
        if !is_all {
            self.cursor = self.start;
        }
        is_all
    }

    /// Whether a phrase or a group has just ended, with no space since.
    fn follows_closer(&self) -> bool {
        matches!(self.token, Token::Close | Token::Phrase { .. })
            && !self.text[..self.start].ends_with(char::is_whitespace)
    }

    /// As in Lucene, one that stands between spaces is a word.
    fn sign(&mut self, token: Token<'a>) -> Result<Token<'a>> {
        self.cursor += 1;
        match self.rest().chars().next() {
            None => {
                Err(syntax(self.start, "+, - and ! must stand right before a clause; to search for one, escape it"))
            }
            Some(next) if next.is_whitespace() => Ok(Token::Word(&self.text[self.start..self.cursor])),
            Some(_) => Ok(token),
        }
    }

    /// The characters from here to the next boundary, if they are all digits or points.
    fn numeral(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let length = rest.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
        self.cursor += length;
        (self.at_boundary() || self.rest().starts_with('~')).then_some(&rest[..length])
    }

    fn boost(&mut self) -> Result<Token<'a>> {
        self.cursor += 1;
        let boost = self.numeral().and_then(|digits| digits.parse().ok());
        boost.map(Token::Boost).ok_or_else(|| syntax(self.start + 1, "expected a boost such as 2 or 0.5 after ^"))
    }

    /// Takes a `~` that belongs to the word or phrase before. A boost or, if `may_be_spaced`, a space may come first.
    fn eat_tilde(&mut self, may_be_spaced: bool) -> bool {
        let (before, mut boost) = (self.cursor, None);
        let skip_space = |lexer: &mut Self| {
            if may_be_spaced {
                lexer.skip_space();
            }
        };
        skip_space(self);
        if self.rest().starts_with('^') {
            boost = Some(self.cursor);
            let is_boost = self.boost().is_ok();
            if is_boost { skip_space(self) } else { self.cursor = before }
        }
        let found = self.eat('~');
        if found {
            self.early_boost = boost
        } else {
            self.cursor = before
        }
        found
    }
}
