//! Building an index one document at a time.

use std::fmt;

use super::document_table::{Strings, too_many_documents};
use super::inversion::Inversion;
use super::key::Key;
use super::options::BuildOptions;
use super::output::Output;
use crate::error::{Error, Result};
use crate::postings::{Detail, END};
use crate::text::{Analyser, Quoted, VALUE_GAP, check_term};

/// One occurrence of a term in a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    /// Any bytes, up to [`MAX_TERM_LENGTH`](crate::MAX_TERM_LENGTH).
    pub term: &'a [u8],
    /// Below [`END`], and not below that of the token before.
    pub position: u32,
}

/// Builds an index from documents, which get the ids 0, 1, 2 and so on.
///
/// A document that is refused leaves the writer as it was. After any other error, every call returns that error.
/// Nothing is written to the output before [`finish`](Self::finish), and dropping the writer abandons the build.
pub struct Writer {
    inversion: Inversion,
    /// Whether the index is to record its analyser even if that is the default.
    is_analysed: bool,
}

impl Writer {
    /// Starts a build. It fails now if the options are wrong or a file cannot be made at the output's path.
    pub fn new(output: impl Into<Output>, options: &BuildOptions) -> Result<Self> {
        Ok(Self { inversion: Inversion::new(output.into(), options)?, is_analysed: options.tokens_are_analysed })
    }

    /// Adds a document through the analyser of the options, and returns its id. An empty name is no name.
    pub fn add_text(&mut self, text: &str, name: Option<&[u8]>) -> Result<u32> {
        self.add_values(&[text], name)
    }

    /// As [`add_text`](Self::add_text), for a document of several values that no phrase or window spans.
    ///
    /// [`VALUE_GAP`] positions are left empty between two values that have tokens. They do not add to the length.
    pub fn add_values(&mut self, values: &[&str], name: Option<&[u8]>) -> Result<u32> {
        let analyser = self.inversion.build.analyser;
        let doc =
            self.add(name, || check_values(analyser, values), |inversion, doc| invert_values(inversion, doc, values))?;
        self.is_analysed = true;
        Ok(doc)
    }

    /// Adds a document as the host's own tokens, and returns its id. Its length is the number of tokens.
    ///
    /// Positions may leave gaps and may repeat, with different terms or the same one.
    pub fn add_tokens(&mut self, tokens: &[Token], name: Option<&[u8]>) -> Result<u32> {
        self.add(name, || check_tokens(tokens), |inversion, doc| invert_tokens(inversion, doc, tokens))
    }

    fn add(
        &mut self,
        name: Option<&[u8]>,
        check: impl FnOnce() -> Result<()>,
        invert: impl FnOnce(&mut Inversion, u32) -> Result<u32>,
    ) -> Result<u32> {
        self.inversion.check()?;
        let doc = self.inversion.build.lengths.documents();
        if doc == END {
            return Err(too_many_documents());
        }
        let name = name.unwrap_or_default();
        Strings::check(name).and_then(|_| check()).map_err(|error| error.context(format_args!("document {doc}")))?;
        self.inversion.change(|inversion| {
            let length = invert(inversion, doc)?;
            inversion.build.lengths.push(length)?;
            inversion.build.names.push(name)?;
            inversion.build.monitor.advance(1)?;
            Ok(doc)
        })
    }

    /// Writes the index. On an error, a file at the output's path is as it was.
    ///
    /// If every document came as the host's tokens, the default analyser is recorded as [`Analyser::Verbatim`]: queries
    /// could not otherwise name a token such as `C++`. [`BuildOptions::tokens_are_analysed`] prevents that.
    pub fn finish(mut self) -> Result<()> {
        let build = &mut self.inversion.build;
        if !self.is_analysed && build.lengths.documents() > 0 && build.analyser == Analyser::default() {
            build.analyser = Analyser::Verbatim;
        }
        self.inversion.finish()
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Writer").field("documents", &self.inversion.build.lengths.documents()).finish_non_exhaustive()
    }
}

/// Tokens are added in batches, so that their cache misses overlap.
const BATCH: usize = 64;

/// Adds the values of a document, and returns its length.
fn invert_values(inversion: &mut Inversion, doc: u32, values: &[&str]) -> Result<u32> {
    let (mut length, mut next_start, mut starts) = (0, 0u32, Vec::new());
    for value in values {
        if let tokens @ 1.. = invert_text(inversion, doc, value, next_start)? {
            if length > 0 && inversion.build.detail == Detail::Positions {
                starts.try_reserve(size_of::<u32>())?;
                starts.extend(next_start.to_le_bytes());
            }
            (length, next_start) = (length + tokens, (next_start + tokens).saturating_add(VALUE_GAP));
        }
    }
    inversion.build.value_starts.push(&starts).map(|()| length)
}

/// Adds a text from a position on, and returns its length.
fn invert_text(inversion: &mut Inversion, doc: u32, text: &str, start: u32) -> Result<u32> {
    let (mut keys, mut waiting, mut length) = ([Key::default(); BATCH], 0, 0);
    let (maker, analyser) = (inversion.keys.clone(), inversion.build.analyser);
    let mut add =
        |keys: &[Key]| add_batch(inversion, doc, keys, start + length..).map(|()| length += keys.len() as u32);
    analyser.try_tokens(text, |term, range| {
        let from = &text.as_bytes()[range.start..];
        if from.as_ptr() != term.as_ptr() {
            // The analyser changed the word, and keeps it only until the next.
            add(&keys[..std::mem::take(&mut waiting)])?;
            return add(&[maker.key(term.as_bytes())]);
        }
        keys[waiting] = maker.prefix_key(from, term.len());
        waiting = (waiting + 1) % BATCH;
        if waiting == 0 { add(&keys) } else { Ok(()) }
    })?;
    add(&keys[..waiting])?;
    Ok(length)
}

fn invert_tokens(inversion: &mut Inversion, doc: u32, tokens: &[Token]) -> Result<u32> {
    let mut keys = [Key::default(); BATCH];
    for batch in tokens.chunks(BATCH) {
        keys.iter_mut().zip(batch).for_each(|(key, token)| *key = inversion.keys.key(token.term));
        add_batch(inversion, doc, &keys[..batch.len()], batch.iter().map(|token| token.position))?;
    }
    inversion.build.value_starts.push(&[]).map(|()| tokens.len() as u32)
}

#[inline(never)]
fn add_batch(inversion: &mut Inversion, doc: u32, keys: &[Key], positions: impl Iterator<Item = u32>) -> Result<()> {
    inversion.table.warm(keys);
    for (&key, position) in keys.iter().zip(positions) {
        let record = inversion.record(key)?;
        inversion.add_occurrence(record, doc, position);
    }
    inversion.build.monitor.poll()
}

/// Finds what would stop a text halfway. Ordinary text is not analysed twice for it.
fn check_values(analyser: Analyser, values: &[&str]) -> Result<()> {
    // No character gives more than two tokens for each of its bytes.
    let most_positions = values.iter().map(|value| 2 * value.len() as u64 + u64::from(VALUE_GAP)).sum::<u64>();
    if most_positions < END.into() && !values.iter().any(|value| analyser.may_yield_long_term(value)) {
        return Ok(());
    }
    let mut positions = 0;
    for value in values {
        let mut gap = if positions > 0 { VALUE_GAP as usize } else { 0 };
        analyser.try_tokens(value, |term, _| {
            positions += 1 + std::mem::take(&mut gap);
            check_term(term.as_bytes())
        })?;
    }
    check_length(positions)
}

fn check_tokens(tokens: &[Token]) -> Result<()> {
    let mut previous = 0;
    for (index, &Token { term, position }) in tokens.iter().enumerate() {
        check_term(term)?;
        if position < previous {
            let term = Quoted(term);
            return Err(Error::invalid(format!(
                "positions must not decrease, but token {index}, {term}, has position {position} after {previous}"
            )));
        }
        previous = position;
    }
    check_position(previous)?;
    check_length(tokens.len())
}

pub(super) fn check_position(position: u32) -> Result<()> {
    if position == END { Err(Error::limit(format!("a position must be below {END}"))) } else { Ok(()) }
}

fn check_length(tokens: usize) -> Result<()> {
    if tokens > END as usize { Err(Error::limit(format!("a document has at most {END} tokens"))) } else { Ok(()) }
}
