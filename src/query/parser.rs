//! The grammar of query text.
//!
//! ```text
//! group   = clause { [ "AND" | "OR" ] clause }
//! clause  = [ "+" | "-" | "NOT" ] operand [ "^" number ]
//! operand = [ field ":" ] ( leaf | "*:*" | "(" group ")" | window "(" operand { operand } ")" )
//! leaf    = word | word "*" | wildcard | word "~" [ edits ] | range | comparison | phrase [ "*" ] [ "~" slop ]
//! ```
//!
//! The other syntaxes use the same grammar. In `words` the lexer finds no operator. In `lenient`, an operand that fails
//! is read again as plain text, and stray operators and parentheses are dropped.

use std::borrow::Cow;
use std::collections::HashSet;

use smallvec::SmallVec;

use super::construct::are_of_different_fields;
use super::escapes::unescape_text;
use super::lexer::{Lexer, Token};
use super::limits::{MAX_DEPTH, MAX_QUERY_LENGTH, Size, too_deep};
use super::options::{QueryOptions, Syntax};
use super::precedence::{Clause, Link, fold};
use super::row::Usage;
use super::tree::{Combination, Node, Occur, Query};
use super::typed::Breaks;
use super::words::Words;
use crate::cancel::Stop;
use crate::error::{Error, ErrorKind, Result, syntax};
use crate::index::{Field, Index, Segments};
use crate::memory::{ensure_room, push};
use crate::text::{Analyser, Quoted};

/// About what the operators around a clause take: its boost, its group and its default fields.
const BYTES_PER_CLAUSE: usize = 512;

impl Query {
    /// Reads query text: Lucene's classic syntax without regular expressions, and with the windows `WITHIN/w(...)` and
    /// `ORDERED/w(...)`. For fields and options there is [`Segments::parse`].
    ///
    /// Words go through the analyser of `index`. One that gives several terms is their phrase, and one that gives none
    /// is left out. [`Error::offset`] points at the byte that caused an error.
    pub fn parse(index: &Index, text: &str) -> Result<Self> {
        Parser::new(text, &[(Field::of_index(index), 1.0)], &QueryOptions::default()).parse()
    }
}

impl Segments {
    /// As [`Query::parse`], where the text may also name fields: `title:word` or `title:(a b)`.
    pub fn parse(&self, text: &str, options: &QueryOptions) -> Result<Query> {
        options.combination.check()?;
        if options.combination == Combination::Synonyms {
            return Err(Error::invalid("default fields cannot be combined as synonyms, which share one field"));
        }
        let count = if options.fields.is_empty() { self.fields().len() } else { options.fields.len() };
        ensure_room(4 * count * size_of::<(Field, f32)>())?;
        let (mut defaults, mut names) = (SmallVec::<[_; 4]>::with_capacity(count), HashSet::new());
        for (name, weight) in &options.fields {
            if count > 1 && !names.insert(name) {
                return Err(Error::invalid(format!("the default field {} is given twice", Quoted(name.as_bytes()))));
            }
            defaults.push((Field::named(self, name)?, options.combination.checked_weight(*weight)?));
        }
        if defaults.is_empty() {
            defaults.extend(Field::all(self).map(|field| (field, 1.0)));
        }
        match Parser::new(text, &defaults, options).parse() {
            // What cannot be mended in place, such as nesting past the limit.
            Err(error) if options.syntax == Syntax::Lenient && is_the_texts_fault(&error) => {
                Parser::new(text, &defaults, &QueryOptions { syntax: Syntax::Words, ..options.clone() }).parse()
            }
            parsed => parsed,
        }
    }
}

fn is_the_texts_fault(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Limit | ErrorKind::MissingDetail)
}

struct Parser<'a> {
    text: &'a str,
    /// At least one, each with its weight.
    default_fields: &'a [(Field, f32)],
    options: &'a QueryOptions,
    stop: Stop,
    lexer: Lexer<'a>,
    /// The field of the operand that is being read, unless it is for the default ones.
    field: Option<Cow<'a, Field>>,
    /// The clauses of all the groups that are open, outermost first.
    clauses: Vec<Clause>,
    depth: usize,
    /// Whether a sign stands before the operand that is being read.
    is_signed: bool,
    /// The words and phrases so far, so that a long text is refused where it passes a limit.
    used: Size,
}

/// An operand or a group, or nothing if the analyser found no term in it.
type Parsed = Result<Option<Query>>;

impl<'a> Parser<'a> {
    fn new(text: &'a str, default_fields: &'a [(Field, f32)], options: &'a QueryOptions) -> Self {
        Self {
            text,
            default_fields,
            options,
            stop: options.stop(),
            lexer: Lexer::new(text, options.syntax),
            field: match (default_fields, options.combination) {
                ([(only, 1.0)], Combination::DisMax(_)) => Some(Cow::Borrowed(only)),
                _ => None,
            },
            clauses: Vec::new(),
            depth: 0,
            is_signed: false,
            used: Size { clauses: 0, ..Size::LEAF },
        }
    }

    fn parse(&mut self) -> Result<Query> {
        let query = self.whole().map_err(|error| {
            let offset = error.offset().unwrap_or(0);
            let error = error.at(offset).context(format_args!("at byte {offset} of the query"));
            match error.kind() {
                ErrorKind::Syntax | ErrorKind::MissingDetail => {
                    error.hint("the syntaxes words and lenient accept any text")
                }
                _ => error,
            }
        })?;
        query.map_or_else(|| Query::leaf(Node::Nothing(self.first_field())), Ok)
    }

    fn first_field(&self) -> Field {
        self.default_fields[0].0.clone()
    }

    fn is_strict(&self) -> bool {
        self.options.syntax == Syntax::Strict
    }

    fn advance(&mut self) -> Result<()> {
        let drops_punctuation =
            |field: &Field| self.options.tokeniser.is_some() || field.first_index().analyser() != Analyser::Verbatim;
        self.lexer.reads_punctuation = match &self.field {
            Some(field) => drops_punctuation(field),
            None => self.default_fields.iter().any(|(field, _)| drops_punctuation(field)),
        };
        self.lexer.is_in_named_field = matches!(self.field, Some(Cow::Owned(_)));
        self.stop.spend(20)?;
        self.lexer.advance()?;
        while matches!(self.lexer.token, Token::Close) && self.depth == 0 && !self.is_strict() {
            self.stop.spend(20)?;
            self.lexer.advance()?;
        }
        Ok(())
    }

    fn whole(&mut self) -> Parsed {
        if self.text.len() > MAX_QUERY_LENGTH {
            return Err(Error::limit(format!("the query is longer than {MAX_QUERY_LENGTH} bytes")).at(MAX_QUERY_LENGTH));
        }
        self.advance()?;
        if matches!(self.lexer.token, Token::End) && self.is_strict() {
            return Err(syntax(0, "the query is empty"));
        }
        let query = self.group(false)?;
        if matches!(self.lexer.token, Token::Close) {
            return Err(self.unexpected("this parenthesis closes nothing"));
        }
        Ok(query)
    }

    fn group(&mut self, in_window: bool) -> Parsed {
        let (base, start) = (self.clauses.len(), self.lexer.start);
        let mut link = Link::Space;
        loop {
            let clause = self.clause(link, in_window)?;
            // Only the strict syntax counts clauses without terms against the limit. The others keep one of a run.
            if clause.query.is_some()
                || self.is_strict()
                || self.clauses[base..].last().is_none_or(|last| last.query.is_some())
            {
                self.stop.allocate(BYTES_PER_CLAUSE)?;
                push(&mut self.clauses, clause)?;
            }
            link = match self.lexer.token {
                Token::End | Token::Close => break,
                Token::Or => Link::Or,
                Token::And if !in_window => Link::And,
                _ => Link::Space,
            };
            if link != Link::Space {
                self.advance()?;
            } else if self.options.all_words && !in_window {
                link = Link::And;
            }
        }
        self.end_group(base).map_err(placed(start))
    }

    #[inline(never)]
    fn end_group(&mut self, base: usize) -> Parsed {
        let forgives_exclusions = !self.is_strict() && self.clauses[base..].iter().any(Clause::excludes);
        let all = forgives_exclusions.then(|| Query::leaf(Node::All(self.first_field()))).transpose()?;
        self.stop.allocate(size_of_val(&self.clauses[base..]))?;
        let query = fold(&mut self.clauses[base..], all.as_ref());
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
        self.is_signed = occur != Occur::Should;
        if self.is_signed {
            self.advance()?;
        }
        let mut query = self.operand(in_window)?;
        if let (Token::Boost(boost), false) = (self.lexer.token, in_window) {
            query = query.map(|query| Query::boost(&query, boost)).transpose().map_err(placed(self.lexer.start))?;
            self.advance()?;
        }
        Ok(Clause { link, occur, query, start })
    }

    fn operand(&mut self, in_window: bool) -> Parsed {
        let (outer, forgives) = (self.field.clone(), !self.is_strict() && !in_window);
        if let Token::Field(name) = self.lexer.token {
            self.enter_field(name).or_else(|error| self.forgive(error, forgives, self.lexer.start))?;
        }
        let (start, is_group) = (self.lexer.start, matches!(self.lexer.token, Token::Open));
        if forgives && matches!(self.lexer.token, Token::End | Token::Close) {
            self.field = outer;
            return Ok(None);
        }
        let (field, depth, clauses) = (self.field.clone(), self.depth, self.clauses.len());
        let query = self.in_its_fields(in_window).or_else(|error| {
            // Undo what the failed reading left open, so that it can be tried again as plain text.
            (self.field, self.depth) = (field, depth);
            self.clauses.truncate(clauses);
            self.forgive(error, forgives && !is_group, start).and_then(|()| self.in_its_fields(false))
        });
        self.field = outer;
        let query = query.map_err(placed(start))?;
        self.advance()?;
        Ok(query)
    }

    /// Goes back to `start` and takes what stands there as plain text, if it `forgives` and that can help.
    #[inline(never)]
    fn forgive(&mut self, error: Error, forgives: bool, start: usize) -> Result<()> {
        if !forgives || !is_the_texts_fault(&error) {
            return Err(error);
        }
        self.lexer.read_as_plain(start);
        Ok(())
    }

    #[inline(never)]
    fn enter_field(&mut self, name: &str) -> Result<()> {
        let (start, colon) = (self.lexer.start, self.lexer.start + name.len());
        let refusal = |cause: &str| syntax(colon, &format!("{cause}; to search for :, write \\:"));
        let segments = self.default_fields[0].0.segments();
        if segments.fields().all(|(name, _)| name.is_empty()) {
            return Err(refusal(&format!("there is no field {}: this index has no fields", Quoted(name.as_bytes()))));
        }
        let field = Field::named(segments, &unescape_text(name, start)?);
        self.field = Some(Cow::Owned(field.map_err(|error| refusal(&error.to_string()))?));
        self.advance()
    }

    /// Reads an operand up to its last token.
    fn in_its_fields(&mut self, in_window: bool) -> Parsed {
        let start = self.lexer.start;
        match (self.lexer.token, &self.field) {
            (Token::Open, _) => {
                self.enter().and_then(|()| self.group(in_window)).and_then(|query| self.leave(start, query))
            }
            (Token::All, _) => self.leaf(in_window),
            (_, None) => self.in_default_fields(),
            (Token::Window { width, ordered }, _) => {
                self.window(width, ordered).and_then(|query| self.leave(start, query))
            }
            (_, Some(_)) => self.leaf(in_window),
        }
    }

    /// Reads a leaf or a window once for each default field, so that no window spans two.
    #[inline(never)]
    fn in_default_fields(&mut self) -> Parsed {
        let (before, mut parts) = (self.lexer.clone(), Vec::new());
        for (field, weight) in self.default_fields {
            (self.lexer, self.field) = (before.clone(), Some(Cow::Borrowed(field)));
            parts.extend(self.in_its_fields(false)?.map(|part| (part, *weight)));
        }
        if parts.len() > 1 {
            Query::share_idf_if_fuzzy(&mut parts, &self.stop)?;
        }
        // Even terms may not suit it: each reading of `WITHIN/5(title:a)` gives the same one.
        let suit_bm25f = || {
            parts.iter().all(|(part, _)| part.is_term()) && are_of_different_fields(parts.iter().map(|(part, _)| part))
        };
        match (&parts[..], self.options.combination) {
            ([], _) => return Ok(None),
            ([(only, weight)], Combination::DisMax(_)) => Query::boost(only, *weight),
            (_, Combination::Bm25f) if !suit_bm25f() => Query::combine(&parts, Combination::DisMax(0.0)),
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
        if self.depth > MAX_DEPTH { Err(too_deep()) } else { self.advance() }
    }

    fn leave(&mut self, start: usize, query: Option<Query>) -> Parsed {
        self.depth -= 1;
        if matches!(self.lexer.token, Token::Close) || !self.is_strict() {
            Ok(query)
        } else {
            Err(syntax(start, "this parenthesis is never closed"))
        }
    }

    // Out of line, to keep the frames of the recursion small.
    #[inline(never)]
    fn leaf(&mut self, in_window: bool) -> Parsed {
        let field = self.field.as_deref().unwrap_or(&self.default_fields[0].0);
        let has_escapes = match self.lexer.token {
            Token::Plain(_) => false,
            Token::Phrase { text, .. } | Token::Prefix(text) if self.lexer.is_path(text) => false,
            _ => self.options.syntax != Syntax::Words,
        };
        let usage = match in_window {
            true => Usage::InWindow,
            false if self.is_strict() => Usage::Strict,
            false => Usage::Forgiving,
        };
        let words = Words { query: self.text, field, options: self.options, stop: &self.stop, usage, has_escapes };
        let query = match self.lexer.token {
            Token::Word(text) => words.word(text)?,
            // `-a/b` is not meant to exclude every document that has `a`.
            Token::Plain(text) if self.is_signed => words.plain(text, Breaks::AtDashes)?,
            Token::Plain(text) => words.plain(text, Breaks::AtPunctuation)?,
            Token::Phrase { text, slop, is_prefix: false } => words.phrase(text, slop)?,
            Token::Phrase { text, slop, is_prefix: true } => words.phrase_with_prefix(text, slop)?,
            Token::Prefix(text) => words.prefix(text)?,
            Token::Wildcard(text) => Some(words.wildcard(text)?),
            Token::Fuzzy { text, edits } => Some(words.fuzzy(text, edits)?),
            Token::Range(first, last) => Some(words.range(first, last)?),
            Token::All if !in_window => Some(Query::leaf(Node::All(self.first_field()))?),
            Token::All | Token::Plus | Token::Not | Token::And | Token::Boost(_) if in_window => {
                return Err(self.unexpected("a window holds only words, patterns, phrases, windows and (a OR b)"));
            }
            Token::End => return Err(self.unexpected("expected a word, a phrase or a group, but the query ends")),
            _ => return Err(self.unexpected("expected a word, a phrase or a group")),
        };
        if query.is_some() || self.is_strict() {
            self.used = self.used.with_child(query.as_ref().map_or(Size::LEAF, Query::size))?;
        }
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
