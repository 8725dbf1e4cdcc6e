//! The built-in analysers, which turn text into terms.

mod analyser;
mod language;
mod stemmer;
mod term;
mod tokens;
mod unicode;
mod words;

pub use analyser::{Analyser, UnicodeOptions};
pub use language::Language;
pub use term::MAX_TERM_LENGTH;
pub(crate) use term::{Quoted, check_term};

/// How many positions are left empty between two values of a document.
pub const VALUE_GAP: u32 = 100;
