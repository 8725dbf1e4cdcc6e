//! The limit on the length of a term, and how a message shows one.

use std::fmt::{self, Display};

use crate::error::{Error, Result};

/// The most bytes that a term may have. The empty term is a term.
pub const MAX_TERM_LENGTH: usize = 32_766;

/// No folding brings a longer word within the limit on terms, so it is passed on as it stands.
pub(super) const LONGEST_FOLDED: usize = 8 * MAX_TERM_LENGTH;

/// Refuses a term that is longer than [`MAX_TERM_LENGTH`].
#[inline]
pub(crate) fn check_term(term: &[u8]) -> Result<()> {
    if term.len() > MAX_TERM_LENGTH {
        let (quoted, length) = (Quoted(term), term.len());
        return Err(Error::limit(format!(
            "the term {quoted} is too long: it has {length} bytes, and the limit is {MAX_TERM_LENGTH}"
        )));
    }
    Ok(())
}

/// The start of a term as a message shows it: in quotes, with control characters and stray bytes escaped.
pub(crate) struct Quoted<'a>(pub &'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 48;
        out.write_str("\"")?;
        for chunk in self.0[..self.0.len().min(SHOWN)].utf8_chunks() {
            write!(out, "{}{}", chunk.valid().escape_debug(), chunk.invalid().escape_ascii())?;
        }
        out.write_str(if self.0.len() > SHOWN { "...\"" } else { "\"" })
    }
}
