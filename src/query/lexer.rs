//! Cuts query text into tokens, and refuses the parts of Lucene's syntax that we do not have.

use std::ops::Bound;

use super::fuzzy::MOST_EDITS;
use super::options::Syntax;
use crate::error::{Error, ErrorKind, Result};

/// Each typographic quote that opens a phrase, with those that close it. Single curly ones are mostly apostrophes.
const QUOTES: [(char, &[char]); 12] = [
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

/// Punctuation that parts words as a space does. A hyphen, a point or a slash joins them into a phrase.
const BETWEEN_WORDS: &str = ",;!?()、。，；！？（）";

#[derive(Clone, Copy, PartialEq)]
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
    /// For each of [`QUOTES`], whether the text is known to have no more that close it.
    never_closed: [bool; QUOTES.len()],
    cursor: usize,
    /// How far the current token was read, if it is a word or in typographic quotes.
    scanned: usize,
    /// The end of the last such token that was refused. Trying each piece of it again would take quadratic time.
    plain_until: usize,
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

/// These open a phrase right after a word too, as they do in Chinese. The others may stand for inches there.
fn is_opening_quote(character: char) -> bool {
    matches!(character, '“' | '„' | '‟' | '«' | '‹' | '「' | '『' | '〝')
}

/// Like `test`, but false for a character that a backslash escapes. It must be given every character, in order.
pub(super) fn unescaped(test: impl Fn(char) -> bool) -> impl FnMut(char) -> bool {
    let mut is_escaped = false;
    move |character| {
        let passes = !is_escaped && test(character);
        is_escaped = !is_escaped && character == '\\';
        passes
    }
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
            never_closed: [false; QUOTES.len()],
            cursor: 0,
            scanned: 0,
            plain_until: 0,
            token: Token::End,
            start: 0,
        }
    }

    /// It fails only in the strict syntax.
    pub fn advance(&mut self) -> Result<()> {
        self.skip_space();
        (self.start, self.scanned) = (self.cursor, 0);
        let found = match self.syntax {
            Syntax::Strict => Some(self.next_token()?),
            _ if self.start < self.plain_until => None,
            Syntax::Lenient => self.next_token().ok().filter(|token| !self.is_prose(token)),
            Syntax::Words if self.rest().is_empty() => Some(Token::End),
            Syntax::Words => self.typographic().map(|text| Token::Phrase { text, slop: 0 }),
        };
        match found {
            Some(token) => self.token = token,
            None => self.read_as_plain(self.start),
        }
        Ok(())
    }

    /// Goes back to the token at `start` and reads it as a word, whatever it looked like.
    pub fn read_as_plain(&mut self, start: usize) {
        self.plain_until = if start == self.start { self.plain_until.max(self.scanned) } else { 0 };
        (self.start, self.cursor) = (start, start);
        let rest = self.rest();
        let is_lenient = self.syntax == Syntax::Lenient;
        let is_digit = |at: usize| rest.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
        let end_at = |(at, character): (usize, char)| match character {
            _ if character.is_whitespace() => Some(at),
            '(' | ')' if is_lenient && at > 0 => Some(at),
            _ if at > 0 && start + at >= self.plain_until && self.opens_phrase(start + at) => Some(at),
            // Between digits, as in `1,000`, punctuation ends no word.
            _ if !self.reads_punctuation || (at > 0 && is_digit(at - 1) && is_digit(at + 1)) => None,
            _ => BETWEEN_WORDS.contains(character).then(|| at + character.len_utf8()),
        };
        let length = rest.char_indices().find_map(end_at).unwrap_or(rest.len());
        self.token = self.take(length, Token::Plain(&rest[..length]));
    }

    /// Whether a valid token is more likely ordinary writing: `wine?`, `5 * 3`, `--force`, the inches of `5" x 7"`.
    fn is_prose(&self, token: &Token) -> bool {
        match token {
            Token::Wildcard(text) => text.ends_with('?') || text.bytes().all(|byte| byte.is_ascii_punctuation()),
            Token::Prefix(text) => text.is_empty() && !self.text[..self.start].ends_with(':'),
            Token::Plus | Token::Not => self.rest().starts_with(['+', '-', '!']),
            Token::Phrase { .. } => {
                let (before, phrase) = self.text.split_at(self.start);
                before.ends_with(|last: char| last.is_ascii_digit()) && !phrase.starts_with(is_opening_quote)
            }
            _ => false,
        }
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
            [b'*', b':', b'*', ..] => self.take(3, Token::All),
            [b'^', ..] => self.boost()?,
            [b'"', ..] => self.quoted().and_then(|text| self.phrase(text))?,
            [b'[' | b'{', ..] => self.range()?,
            [b'~', ..] => return Err(syntax(self.start, "~ must come right after a word or a closing quote")),
            _ => match self.typographic() {
                Some(text) => self.phrase(text)?,
                None => {
                    let word = self.word();
                    self.scanned = self.cursor;
                    word?
                }
            },
        };
        if token == Token::All && !self.at_boundary() {
            return Err(syntax(self.cursor, "expected a space after *:*"));
        }
        Ok(token)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.cursor..]
    }

    fn skip_space(&mut self) {
        self.cursor = self.text.len() - self.rest().trim_start().len();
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

    /// The text from the quote that is next to the one that closes it.
    fn quoted(&mut self) -> Result<&'a str> {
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
    fn typographic(&mut self) -> Option<&'a str> {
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
    fn opens_phrase(&mut self, at: usize) -> bool {
        self.text[at..].starts_with(is_opening_quote) && self.typographic_at(at).is_some()
    }

    /// Reads the slop after a closing quote.
    fn phrase(&mut self, text: &'a str) -> Result<Token<'a>> {
        let after_quote = self.cursor;
        let complaint = "expected a slop after ~: a whole number below 2^32";
        match if self.eat('~') { self.whole_number(complaint) } else { Ok(0) } {
            Err(_) if self.syntax == Syntax::Lenient => {
                self.cursor = after_quote;
                Ok(Token::Phrase { text, slop: 0 })
            }
            slop => Ok(Token::Phrase { text, slop: slop? }),
        }
    }

    fn range(&mut self) -> Result<Token<'a>> {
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

    fn fuzzy(&mut self, text: &'a str) -> Result<Token<'a>> {
        let (start, complaint) = (self.cursor, "expected the edits of a fuzzy word after ~: 0, 1 or 2");
        let edits = if self.at_boundary() { MOST_EDITS } else { self.whole_number(complaint)? };
        if edits > MOST_EDITS { Err(syntax(start, complaint)) } else { Ok(Token::Fuzzy { text, edits }) }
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

    fn word(&mut self) -> Result<Token<'a>> {
        let mut is_wild = false;
        loop {
            self.cursor += self.rest().bytes().take_while(u8::is_ascii_alphanumeric).count();
            let (word, here) = (&self.text[self.start..self.cursor], self.cursor);
            if self.at_boundary() || self.opens_phrase(here) {
                if matches!(word, "WITHIN" | "ORDERED") && self.rest().starts_with('(') {
                    return Err(syntax(here, "a window needs a width, as in WITHIN/16(a b)"));
                }
                return Ok(if is_wild { Token::Wildcard(word) } else { keyword(word).unwrap_or(Token::Word(word)) });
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
}
