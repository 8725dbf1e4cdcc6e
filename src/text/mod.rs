//! The built-in analysers, which turn text into terms.
//!
//! No analyser asks the standard library about a character outside ASCII, since its tables change with the compiler.

mod analyser;
mod characters;
pub(crate) mod clitics;
mod endings;
mod folding;
mod language;
mod numbers;
mod stemmer;
mod term;
mod tokens;
mod unicode;
mod words;

pub use analyser::{Analyser, Edition, UnicodeOptions};
pub(crate) use characters::is_digit;
pub use language::Language;
pub use term::MAX_TERM_LENGTH;
pub(crate) use term::{Quoted, check_term};

/// How many positions are left empty between two values of a document.
pub const VALUE_GAP: u32 = 100;
