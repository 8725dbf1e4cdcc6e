//! The grammar of query text.
//!
//! ```text
//! group   = clause { [ "AND" | "OR" ] clause }
//! clause  = [ "+" | "-" | "NOT" ] operand [ "^" number ]
//! operand = word | word "*" | phrase [ "~" slop ] | "*:*" | "(" group ")" | window "(" operand { operand } ")"
//! ```

use super::lexer::{Lexer, Token, syntax};
use super::limits::{MAX_DEPTH, MAX_QUERY_LENGTH, Size, too_deep};
use super::precedence::{Clause, Link, fold};
use super::tree::{Occur, Query};
use super::words::Row;
use crate::error::{Error, Result};
use crate::index::Index;

impl Query {
    /// Reads query text: Lucene's classic syntax without fields, ranges, fuzzy words and regular expressions, and with
    /// the windows `WITHIN/w(...)` and `ORDERED/w(...)`.
    ///
    /// Words go through the analyser of `index`. One that gives several terms is their phrase, and one that gives none
    /// is left out. [`Error::offset`] points at the byte that caused an error.
    pub fn parse(index: &Index, text: &str) -> Result<Self> {
        let used = Size { clauses: 0, ..Size::LEAF };
        let mut parser = Parser { index, lexer: Lexer::new(text), clauses: Vec::new(), depth: 0, used };
        let query = parser.whole(text).map_err(|error| {
            let offset = error.offset().unwrap_or(0);
            error.at(offset).context(format_args!("at byte {offset} of the query"))
        })?;
        Ok(query.unwrap_or_else(|| Self::nothing(index)))
    }
}

struct Parser<'a> {
    index: &'a Index,
    lexer: Lexer<'a>,
    /// The clauses of all the groups that are open, outermost first.
    clauses: Vec<Clause>,
    depth: usize,
    /// The words and phrases so far, so that a long text is refused where it passes a limit.
    used: Size,
}

/// An operand or a group, or nothing if the analyser found no term in it.
type Parsed = Result<Option<Query>>;

impl Parser<'_> {
    fn whole(&mut self, text: &str) -> Parsed {
        if text.len() > MAX_QUERY_LENGTH {
            return Err(Error::limit(format!("the query is longer than {MAX_QUERY_LENGTH} bytes")).at(MAX_QUERY_LENGTH));
        }
        self.lexer.advance()?;
        if self.lexer.token == Token::End {
            return Err(syntax(0, "the query is empty"));
        }
        let query = self.group(false)?;
        if self.lexer.token == Token::Close {
            return Err(self.unexpected("this parenthesis closes nothing"));
        }
        Ok(query)
    }

    fn group(&mut self, in_window: bool) -> Parsed {
        let (base, start) = (self.clauses.len(), self.lexer.start);
        let mut link = Link::Space;
        loop {
            let clause = self.clause(link, in_window)?;
            self.clauses.push(clause);
            link = match self.lexer.token {
                Token::End | Token::Close => break,
                Token::Or => Link::Or,
                Token::And if !in_window => Link::And,
                _ => Link::Space,
            };
            if link != Link::Space {
                self.lexer.advance()?;
            }
        }
        let query = fold(&mut self.clauses[base..]).map_err(placed(start));
        self.clauses.truncate(base);
        query
    }

    fn clause(&mut self, link: Link, in_window: bool) -> Result<Clause> {
        let start = self.lexer.start;
        let occur = match self.lexer.token {
            Token::Plus if !in_window => Occur::Must,
            Token::Not if !in_window => Occur::MustNot,
            _ => Occur::Should,
        };
        if occur != Occur::Should {
            self.lexer.advance()?;
        }
        let mut query = self.operand(in_window)?;
        if let (Token::Boost(boost), false) = (self.lexer.token, in_window) {
            query = query.map(|query| Query::boost(&query, boost)).transpose().map_err(placed(self.lexer.start))?;
            self.lexer.advance()?;
        }
        Ok(Clause { link, occur, query, start })
    }

    fn operand(&mut self, in_window: bool) -> Parsed {
        let start = self.lexer.start;
        let query = match self.lexer.token {
            Token::Open => self.enter().and_then(|()| self.group(in_window)).and_then(|query| self.leave(start, query)),
            Token::Window { width, ordered } => self.window(width, ordered).and_then(|query| self.leave(start, query)),
            _ => self.leaf(in_window),
        }
        .map_err(placed(start))?;
        self.lexer.advance()?;
        Ok(query)
    }

    fn window(&mut self, width: u32, ordered: bool) -> Parsed {
        self.enter()?;
        let mut parts = Vec::new();
        loop {
            parts.extend(self.operand(true)?);
            match self.lexer.token {
                Token::Close | Token::End => break,
                Token::Or => return Err(self.unexpected("alternatives in a window need parentheses of their own")),
                _ => {}
            }
        }
        if parts.is_empty() { Ok(None) } else { Query::from_parts(parts, width, ordered).map(Some) }
    }

    fn enter(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(too_deep()) } else { self.lexer.advance() }
    }

    fn leave(&mut self, start: usize, query: Option<Query>) -> Parsed {
        self.depth -= 1;
        if self.lexer.token == Token::Close {
            Ok(query)
        } else {
            Err(syntax(start, "this parenthesis is never closed"))
        }
    }

    // Out of line, to keep the frames of the recursion small.
    #[inline(never)]
    fn leaf(&mut self, in_window: bool) -> Parsed {
        let (row, start) = (Row::new(self.index), self.lexer.start);
        let query = match self.lexer.token {
            Token::Word(text) => row.words(text, start)?.finish(0)?,
            Token::Prefix(text) => row.prefix(text, start)?.finish(0)?,
            Token::Phrase { text, slop } => row.words(text, start + 1)?.finish(slop)?,
            Token::All if !in_window => Some(Query::all(self.index)?),
            Token::All | Token::Plus | Token::Not | Token::And | Token::Boost(_) if in_window => {
                return Err(self.unexpected("a window holds only words, prefixes, phrases, windows and (a OR b)"));
            }
            Token::End => return Err(self.unexpected("expected a word, a phrase or a group, but the query ends")),
            _ => return Err(self.unexpected("expected a word, a phrase or a group")),
        };
        self.used = self.used.with_child(query.as_ref().map_or(Size::LEAF, Query::size))?;
        Ok(query)
    }

    fn unexpected(&self, message: &str) -> Error {
        syntax(self.lexer.start, message)
    }
}

/// Gives an error a place in the text, unless it has a closer one.
fn placed(offset: usize) -> impl Fn(Error) -> Error {
    move |error| if error.offset().is_some() { error } else { error.at(offset) }
}
