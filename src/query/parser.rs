//! The grammar of query text.
//!
//! ```text
//! group   = clause { [ "AND" | "OR" ] clause }
//! clause  = [ "+" | "-" | "NOT" ] operand [ "^" number ]
//! operand = [ field ":" ] ( leaf | "*:*" | "(" group ")" | window "(" operand { operand } ")" )
//! leaf    = word | word "*" | wildcard | word "~" [ edits ] | range | phrase [ "~" slop ]
//! ```

use super::escapes::unescape_text;
use super::field::Field;
use super::lexer::{Lexer, Token, syntax};
use super::limits::{MAX_DEPTH, MAX_QUERY_LENGTH, Size, too_deep};
use super::options::{QueryOptions, Tokeniser};
use super::precedence::{Clause, Link, fold};
use super::tree::{Combination, Node, Occur, Query};
use super::words::Words;
use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::index::{Index, Segments};
use crate::text::Quoted;

impl Query {
    /// Reads query text: Lucene's classic syntax without regular expressions, and with the windows `WITHIN/w(...)` and
    /// `ORDERED/w(...)`. For fields and options there is [`Segments::parse`].
    ///
    /// Words go through the analyser of `index`. One that gives several terms is their phrase, and one that gives none
    /// is left out. [`Error::offset`] points at the byte that caused an error.
    pub fn parse(index: &Index, text: &str) -> Result<Self> {
        Parser::new(text, &[(Field::Lone(index), 1.0)], &QueryOptions::default()).parse()
    }
}

impl Segments {
    /// As [`Query::parse`], where the text may also name fields: `title:word` or `title:(a b)`.
    pub fn parse(&self, text: &str, options: &QueryOptions) -> Result<Query> {
        options.combination.check()?;
        if options.combination == Combination::Synonyms {
            return Err(Error::invalid("default fields cannot be combined as synonyms, which share one field"));
        }
        let mut defaults = Vec::new();
        for (place, (name, weight)) in options.fields.iter().enumerate() {
            if options.fields[..place].iter().any(|(earlier, _)| earlier == name) {
                return Err(Error::invalid(format!("the default field {} is given twice", Quoted(name.as_bytes()))));
            }
            defaults.push((Field::Of(self, self.field_number(name)?), options.combination.checked_weight(*weight)?));
        }
        if defaults.is_empty() {
            defaults.extend((0..self.fields().len()).map(|number| (Field::Of(self, number), 1.0)));
        }
        Parser::new(text, &defaults, options).parse()
    }
}

struct Parser<'a> {
    text: &'a str,
    /// At least one, each with its weight.
    default_fields: &'a [(Field<'a>, f32)],
    combination: Combination,
    tokeniser: Option<&'a dyn Tokeniser>,
    stop: Stop,
    lexer: Lexer<'a>,
    /// The field of the operand that is being read, unless it is for the default ones.
    field: Option<Field<'a>>,
    /// The clauses of all the groups that are open, outermost first.
    clauses: Vec<Clause>,
    depth: usize,
    /// The words and phrases so far, so that a long text is refused where it passes a limit.
    used: Size,
}

/// An operand or a group, or nothing if the analyser found no term in it.
type Parsed = Result<Option<Query>>;

impl<'a> Parser<'a> {
    fn new(text: &'a str, default_fields: &'a [(Field<'a>, f32)], options: &'a QueryOptions) -> Self {
        Self {
            text,
            default_fields,
            combination: options.combination,
            tokeniser: options.tokeniser.as_deref(),
            stop: options.stop(),
            lexer: Lexer::new(text),
            field: match (default_fields, options.combination) {
                ([(only, 1.0)], Combination::DisMax(_)) => Some(*only),
                _ => None,
            },
            clauses: Vec::new(),
            depth: 0,
            used: Size { clauses: 0, ..Size::LEAF },
        }
    }

    fn parse(&mut self) -> Result<Query> {
        let query = self.whole().map_err(|error| {
            let offset = error.offset().unwrap_or(0);
            error.at(offset).context(format_args!("at byte {offset} of the query"))
        })?;
        query.map_or_else(|| self.default_fields[0].0.leaf(Node::Nothing), Ok)
    }

    fn whole(&mut self) -> Parsed {
        if self.text.len() > MAX_QUERY_LENGTH {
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
        let outer = self.field;
        if let Token::Field(name) = self.lexer.token {
            self.enter_field(name)?;
        }
        let start = self.lexer.start;
        let query = self.in_its_fields(in_window).map_err(placed(start))?;
        self.field = outer;
        self.lexer.advance()?;
        Ok(query)
    }

    #[inline(never)]
    fn enter_field(&mut self, name: &str) -> Result<()> {
        let (start, colon) = (self.lexer.start, self.lexer.start + name.len());
        let refusal = |cause: &str| syntax(colon, &format!("{cause}; to search for :, write \\:"));
        self.field = Some(match self.default_fields[0].0 {
            Field::Of(segments, _) if segments.fields().iter().any(|(name, _)| !name.is_empty()) => {
                let number = segments.field_number(&unescape_text(name, start)?);
                Field::Of(segments, number.map_err(|error| refusal(&error.to_string()))?)
            }
            _ => {
                return Err(refusal(&format!(
                    "there is no field {}: this index has no fields",
                    Quoted(name.as_bytes())
                )));
            }
        });
        self.lexer.advance()
    }

    /// Reads an operand up to its last token.
    fn in_its_fields(&mut self, in_window: bool) -> Parsed {
        let start = self.lexer.start;
        match (self.lexer.token, self.field) {
            (Token::Open, _) => {
                self.enter().and_then(|()| self.group(in_window)).and_then(|query| self.leave(start, query))
            }
            (Token::All, _) => self.leaf(self.default_fields[0].0, in_window),
            (_, None) => self.in_default_fields(),
            (Token::Window { width, ordered }, _) => {
                self.window(width, ordered).and_then(|query| self.leave(start, query))
            }
            (_, Some(field)) => self.leaf(field, in_window),
        }
    }

    /// Reads a leaf or a window once for each default field, so that no window spans two.
    #[inline(never)]
    fn in_default_fields(&mut self) -> Parsed {
        let (before, mut parts) = (self.lexer.clone(), Vec::new());
        for &(field, weight) in self.default_fields {
            (self.lexer, self.field) = (before.clone(), Some(field));
            parts.extend(self.in_its_fields(false)?.map(|part| (part, weight)));
        }
        let are_terms = parts.iter().all(|(part, _)| matches!(part.node(), Node::Term(_)));
        match (&parts[..], self.combination) {
            ([], _) => return Ok(None),
            ([(only, weight)], Combination::DisMax(_)) => Query::boost(only, *weight),
            (_, Combination::Bm25f) if !are_terms => Query::combine(&parts, Combination::DisMax(0.0)),
            (_, combination) => Query::combine(&parts, combination),
        }
        .map(Some)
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
        self.stop.spend(100)?;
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
    fn leaf(&mut self, field: Field, in_window: bool) -> Parsed {
        let words = Words { query: self.text, field, tokeniser: self.tokeniser, stop: &self.stop };
        let query = match self.lexer.token {
            Token::Word(text) => words.phrase(text, 0)?,
            Token::Phrase { text, slop } => words.phrase(text, slop)?,
            Token::Prefix(text) => words.prefix(text)?,
            Token::Wildcard(text) => Some(words.wildcard(text)?),
            Token::Fuzzy { text, edits } => Some(words.fuzzy(text, edits)?),
            Token::Range(first, last) => Some(words.range(first, last)?),
            Token::All if !in_window => Some(field.leaf(Node::All)?),
            Token::All | Token::Plus | Token::Not | Token::And | Token::Boost(_) if in_window => {
                return Err(self.unexpected("a window holds only words, patterns, phrases, windows and (a OR b)"));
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
