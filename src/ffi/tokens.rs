//! The host's tokens, and its tokeniser.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null;

use super::arguments::{collect, optional, pieces};
use super::error::Outcome;
use crate::{Error, Result, Token, Tokeniser};

/// Tokens of the host's.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_tokens {
    /// Their terms, end to end.
    pub terms: *const c_char,
    /// Bytes at `terms`.
    pub terms_length: usize,
    /// Bytes in each term.
    pub lengths: *const u32,
    /// They may leave gaps and repeat, but not fall. Null stands for 0, 1, 2 and so on.
    pub positions: *const u32,
    /// The number of tokens.
    pub count: usize,
}

/// Turns a word or a phrase of query text, which is UTF-8 without escapes, into the tokens that it has in a field.
/// Tokens at one position are synonyms. If the text is `partial`, it is a prefix, a piece of a wildcard or an end of a
/// range: normalise it, but do not stem or drop it. Those, but for a prefix, and a fuzzy word must
/// give one position.
///
/// It fills `*tokens`, which starts empty, with memory that stays valid until it is called again or the parse returns.
/// It returns 0, or else any other number, and the parse fails with QS_ERROR_ARGUMENT.
pub type qs_tokenise_fn = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        field: *const c_char,
        field_length: usize,
        text: *const c_char,
        length: usize,
        partial: bool,
        tokens: *mut qs_tokens,
    ) -> c_int,
>;

impl qs_tokens {
    /// Safety: the host's contract for its pointers, during `'a`.
    pub(super) unsafe fn unpack<'a>(self) -> Outcome<Vec<Token<'a>>> {
        let Self { terms, terms_length, lengths, positions, count } = self;
        // SAFETY: the caller's promise.
        let (terms, positions) = unsafe {
            (pieces(terms, terms_length, lengths, count, "terms")?, optional(positions, count, "positions")?)
        };
        let position = |place: usize| positions.map_or(u32::try_from(place).unwrap_or(u32::MAX), |all| all[place]);
        collect(terms.into_iter().enumerate().map(|(place, term)| Ok(Token { term, position: position(place) })))
    }
}

/// It lives for one call, on that call's thread.
pub(super) struct HostTokeniser(pub qs_tokenise_fn, pub *mut c_void);

// SAFETY: it never leaves the thread of the call that made it.
unsafe impl Send for HostTokeniser {}
// SAFETY: as above.
unsafe impl Sync for HostTokeniser {}

impl Tokeniser for HostTokeniser {
    fn tokens(&self, field: &str, text: &str, partial: bool, emit: &mut dyn FnMut(Token) -> Result<()>) -> Result<()> {
        let Some(tokenise) = self.0 else { return Ok(()) };
        let mut tokens = qs_tokens { terms: null(), terms_length: 0, lengths: null(), positions: null(), count: 0 };
        let (field_start, start) = (field.as_ptr().cast(), text.as_ptr().cast());
        // SAFETY: the host's contract: it gave this function for this context.
        let code = unsafe { tokenise(self.1, field_start, field.len(), start, text.len(), partial, &raw mut tokens) };
        if code != 0 {
            return Err(Error::invalid(format!("the tokeniser failed with {code}")));
        }
        // SAFETY: the host's contract: the tokens last until the next call.
        let tokens = unsafe { tokens.unpack() }
            .map_err(|cause| Error::invalid(format!("the tokeniser's tokens: {}", cause.message.to_string_lossy())))?;
        tokens.into_iter().try_for_each(emit)
    }
}
