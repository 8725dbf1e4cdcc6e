//! Lucene's one-byte code for a document's length: exact up to 39, and four significant bits beyond.

use crate::bits::width_of;

/// Codes below this stand for themselves, and the others for an excess over it.
const EXACT: u32 = 24;

/// The code of the greatest length that has one and is at most `length`.
#[inline]
pub(crate) fn length_code(length: u32) -> u8 {
    let Some(excess) = length.checked_sub(EXACT) else { return length as u8 };
    let dropped = width_of(excess.into()).saturating_sub(4);
    (EXACT + 8 * dropped + (excess >> dropped)).min(255) as u8
}

/// The length that `code` stands for.
#[inline]
pub(crate) const fn coded_length(code: u8) -> u32 {
    let Some(rest) = (code as u32).checked_sub(EXACT) else { return code as u32 };
    EXACT + if rest < 8 { rest } else { (rest & 7 | 8) << ((rest >> 3) - 1) }
}

/// A constant table with a value for each of the 256 codes.
macro_rules! by_code {
    (|$code:ident| $value:expr) => {{
        let (mut table, mut $code) = ([0 as _; 256], 0u8);
        loop {
            table[$code as usize] = $value;
            if $code == u8::MAX {
                break table;
            }
            $code += 1;
        }
    }};
}
pub(crate) use by_code;
