//! What the analysers know of single characters, from the pinned tables of Unicode 18.

use icu_properties::props::{
    Alphabetic, GeneralCategory, GeneralCategoryGroup, HangulSyllableType, LineBreak, WhiteSpace,
};
use icu_properties::{CodePointMapData, CodePointSetData};
use smallvec::SmallVec;
use unicode_normalization::char::decompose_compatible;

/// The first and last of each range whose letters and digits all came with Unicode 18.
#[rustfmt::skip]
const NEW_IN_UNICODE_18: [(u32, u32); 22] = [
    (0x558, 0x558), (0x58b, 0x58c), (0x208f, 0x208f), (0x209d, 0x209f), (0xa7dd, 0xa7e2), (0xab6c, 0xab6d),
    (0x107bb, 0x107bf), (0x10ed9, 0x10eee), (0x11b0a, 0x11b0a), (0x11df1, 0x11df1), (0x1246f, 0x1247f),
    (0x12550, 0x12686), (0x18cd6, 0x18cda), (0x18d1f, 0x18d20), (0x18e00, 0x191d2), (0x1b123, 0x1b128),
    (0x1b168, 0x1b168), (0x1d6a6, 0x1d6a6), (0x1df1f, 0x1df24), (0x1df2b, 0x1dfff), (0x2b81e, 0x2b81e),
    (0x3d000, 0x3fc3f),
];

fn category_of(character: char) -> GeneralCategory {
    CodePointMapData::<GeneralCategory>::new().get(character)
}

/// Digits count too.
pub(super) fn is_letter(character: char) -> bool {
    GeneralCategoryGroup::Letter.union(GeneralCategoryGroup::Number).contains(category_of(character))
}

/// The letters and digits of the analyser `words`, whose indices were first built by Unicode 17.
pub(super) fn is_alphanumeric_in_unicode_17(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphanumeric();
    }
    let code = u32::from(character);
    let range = NEW_IN_UNICODE_18.get(NEW_IN_UNICODE_18.partition_point(|&(_, last)| last < code));
    range.is_none_or(|&(first, _)| code < first)
        && (is_letter(character) || CodePointSetData::new::<Alphabetic>().contains(character))
}

pub(super) fn is_mark(character: char) -> bool {
    !character.is_ascii() && GeneralCategoryGroup::Mark.contains(category_of(character))
}

pub(super) fn is_space(character: char) -> bool {
    match character {
        '\0'..='\x7f' => matches!(character, ' ' | '\t'..='\r'),
        _ => CodePointSetData::new::<WhiteSpace>().contains(character),
    }
}

/// A decimal digit of any script.
pub(crate) fn is_digit(character: char) -> bool {
    category_of(character) == GeneralCategory::DecimalNumber
}

/// The ASCII form of a digit, or of Arabic's decimal and thousands separators. Anything else stays as it is.
pub(super) fn with_ascii_digits(character: char) -> char {
    match character {
        '\u{66b}' => '.',
        '\u{66c}' => ',',
        _ if character.is_ascii() || !is_digit(character) => character,
        // Unicode encodes the digits of a script in a row, from zero to nine. Some such rows adjoin.
        _ => char::from(b'0' + (('\0'..character).rev().take_while(|&before| is_digit(before)).count() % 10) as u8),
    }
}

/// For a letter of a script that has no spaces, about how many make a word. Such a script is one whose lines may break
/// between letters, or need a dictionary to break.
pub(super) fn usual_word_length(letter: char) -> Option<usize> {
    match CodePointMapData::<LineBreak>::new().get(letter) {
        LineBreak::Ideographic | LineBreak::ConditionalJapaneseStarter | LineBreak::Nonstarter => Some(2),
        LineBreak::ComplexContext | LineBreak::Aksara | LineBreak::AksaraStart => Some(4),
        _ => None,
    }
}

pub(super) fn hangul_type(character: char) -> HangulSyllableType {
    CodePointMapData::<HangulSyllableType>::new().get(character)
}

/// Its compatibility decomposition. One that the pinned tables do not know has none.
#[inline]
pub(super) fn decomposed(character: char) -> SmallVec<[char; 4]> {
    let mut pieces = SmallVec::new();
    match character {
        // These would add their letters to the word before them.
        '™' | '℠' | '🅪' | '🅫' | '🅬' => pieces.push(' '),
        _ if character.is_ascii() || category_of(character) == GeneralCategory::Unassigned => pieces.push(character),
        _ => decompose_compatible(character, |piece| pieces.push(piece)),
    }
    pieces
}
