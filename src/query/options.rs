//! What a host can ask of making a query, besides its text or pattern.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use super::tree::Combination;
use crate::cancel::{Cancel, Stop};
use crate::error::Result;
use crate::writer::Token;

/// The host's own way from the words of query text to terms.
pub trait Tokeniser: Send + Sync {
    /// Calls `emit` with each token that `text` has in `field`, and passes on its errors. Positions may leave gaps but
    /// not fall; tokens at one position are synonyms.
    ///
    /// If the text is `partial`, it is a prefix, a piece of a wildcard or an end of a range: it should be normalised,
    /// but not stemmed or dropped as a stop word. Those, but for a prefix, and a fuzzy word must give one position.
    fn tokens(&self, field: &str, text: &str, partial: bool, emit: &mut dyn FnMut(Token) -> Result<()>) -> Result<()>;
}

/// How query text is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// With all its operators. Anything malformed is an error.
    #[default]
    Strict,
    /// With the operators that are well formed, and the rest as words. It never gives a syntax error.
    Lenient,
    /// As words alone, with no operators or escapes; only typographic quotes make a phrase. It never gives a syntax
    /// error.
    Words,
}

/// How to make a query.
#[derive(Clone)]
#[non_exhaustive]
pub struct QueryOptions {
    /// By default, the strict one.
    pub syntax: Syntax,
    /// Whether a space between two words means AND. By default, it means OR.
    pub all_words: bool,
    /// Where a word that names no field is searched, each field with its weight. By default, in all with weight 1.
    pub fields: Vec<(String, f32)>,
    /// How several such fields give one score. By default, the best counts. BM25F applies to words of one term, and
    /// the best field counts for the rest.
    pub combination: Combination,
    /// Replaces the analysers of the fields.
    pub tokeniser: Option<Arc<dyn Tokeniser>>,
    /// A flag that ends the call, within a few milliseconds of work.
    pub cancel: Option<Cancel>,
    /// A time that ends it likewise.
    pub deadline: Option<Instant>,
}

impl QueryOptions {
    pub(super) fn stop(&self) -> Stop {
        Stop::new(self.cancel.clone(), self.deadline)
    }
}

impl Default for QueryOptions {
    fn default() -> Self {
        Self {
            syntax: Syntax::Strict,
            all_words: false,
            fields: Vec::new(),
            combination: Combination::DisMax(0.0),
            tokeniser: None,
            cancel: None,
            deadline: None,
        }
    }
}

impl fmt::Debug for QueryOptions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("QueryOptions")
            .field("syntax", &self.syntax)
            .field("all_words", &self.all_words)
            .field("fields", &self.fields)
            .field("combination", &self.combination)
            .finish_non_exhaustive()
    }
}
