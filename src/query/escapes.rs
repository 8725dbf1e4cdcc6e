//! The backslash escapes of query text.

use std::borrow::Cow;

use crate::error::{Result, syntax};

/// `text` without its escapes, which must leave it UTF-8.
#[inline]
pub(super) fn unescape_text(text: &str, start: usize) -> Result<Cow<'_, str>> {
    match unescape(text, start)? {
        Cow::Borrowed(_) => Ok(Cow::Borrowed(text)),
        Cow::Owned(bytes) => (String::from_utf8(bytes).map(Cow::Owned))
            .map_err(|_| syntax(start, "this must be text, but its \\x escapes are not UTF-8")),
    }
}

/// Resolves `\uXXXX` to a character, `\xXX` to a byte, and a backslash before anything else to that thing. The text
/// starts at byte `start` of the query.
pub(super) fn unescape(text: &str, start: usize) -> Result<Cow<'_, [u8]>> {
    if text.bytes().all(|byte| byte != b'\\') {
        return Ok(Cow::Borrowed(text.as_bytes()));
    }
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let Some((&first, after)) = rest.split_first() {
        let malformed = |message| syntax(start + text.len() - after.len() - 1, message);
        rest = match (first, after) {
            (b'\\', [b'u', ..]) => {
                let (character, after) = unicode_escape(rest)
                    .ok_or_else(|| malformed("\\u needs four hexadecimal digits, and a surrogate needs its pair"))?;
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                after
            }
            (b'\\', [b'x', digits @ ..]) => {
                let (byte, after) =
                    hexadecimal(digits, 2).ok_or_else(|| malformed("\\x needs two hexadecimal digits"))?;
                bytes.push(byte as u8);
                after
            }
            (b'\\', [byte, after @ ..]) => {
                bytes.push(*byte);
                after
            }
            _ => {
                bytes.push(first);
                after
            }
        };
    }
    Ok(Cow::Owned(bytes))
}

pub(super) fn is_unicode_escape(text: &str) -> bool {
    text.strip_prefix("\\u").is_some_and(|digits| hexadecimal(digits.as_bytes(), 4).is_some())
}

pub(super) fn is_byte_escape(text: &str) -> bool {
    text.strip_prefix("\\x").is_some_and(|digits| hexadecimal(digits.as_bytes(), 2).is_some())
}

fn unicode_escape(text: &[u8]) -> Option<(char, &[u8])> {
    let (unit, rest) = hexadecimal(text.strip_prefix(b"\\u")?, 4)?;
    if let Some(character) = char::from_u32(unit.into()) {
        return Some((character, rest));
    }
    let (second, rest) = hexadecimal(rest.strip_prefix(b"\\u")?, 4)?;
    Some((char::decode_utf16([unit, second]).next()?.ok()?, rest))
}

fn hexadecimal(text: &[u8], digits: usize) -> Option<(u16, &[u8])> {
    let (digits, rest) = text.split_at_checked(digits)?;
    let value = digits.iter().try_fold(0, |value, &digit| Some(value * 16 + char::from(digit).to_digit(16)? as u16))?;
    Some((value, rest))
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
