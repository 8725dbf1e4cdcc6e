//! The words of the `unicode` analyser.
//!
//! Text is cut into words *after* each character is replaced by its compatibility decomposition, so equivalent forms
//! cannot be cut differently. Each word is then folded, and composed again:
//!
//! ```text
//! ＣＡＦÉで🍕    C A F E ´ | て ゛ | 🍕    cafe で 🍕
//! ```
//!
//! Nothing here asks the standard library about a character, since its tables change with the compiler. A character
//! that the pinned tables do not know is a separator.

use std::ops::Range;

use icu_casemap::CaseMapper;
use icu_properties::props::{
    DefaultIgnorableCodePoint, EmojiModifier, ExtendedPictographic, GeneralCategory, GeneralCategoryGroup, LineBreak,
    RegionalIndicator, Script,
};
use icu_properties::{CodePointMapData, CodePointSetData};
use smallvec::SmallVec;
use unicode_normalization::char::decompose_compatible;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::term::LONGEST_FOLDED;

/// The part that a decomposed character plays in a word.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Separator,
    /// It is passed over, as if it were not there.
    Invisible,
    /// It goes with whatever comes before it.
    Mark,
    /// A letter or a digit. A run of them is a word.
    Letter,
    /// It is a word by itself: an emoji, or a letter of a script that has no spaces.
    Alone,
    /// Two of them are a flag.
    HalfFlag,
}

fn category_of(character: char) -> GeneralCategory {
    CodePointMapData::<GeneralCategory>::new().get(character)
}

/// Digits count too.
pub(super) fn is_letter(character: char) -> bool {
    GeneralCategoryGroup::Letter.union(GeneralCategoryGroup::Number).contains(category_of(character))
}

fn class_of(character: char) -> Class {
    match character {
        // A zero-width space, and the letters that people type for an apostrophe.
        '\u{200b}' | '\u{2b9}'..='\u{2bf}' | '©' | '®' => Class::Separator,
        // The tatweel only stretches an Arabic word.
        '\u{640}' => Class::Invisible,
        _ if CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(character) => Class::Invisible,
        _ if GeneralCategoryGroup::Mark.contains(category_of(character)) => Class::Mark,
        _ if is_letter(character) => {
            if usual_word_length(character).is_some() {
                Class::Alone
            } else {
                Class::Letter
            }
        }
        _ if CodePointSetData::new::<EmojiModifier>().contains(character) => Class::Invisible,
        _ if CodePointSetData::new::<ExtendedPictographic>().contains(character) => Class::Alone,
        _ if CodePointSetData::new::<RegionalIndicator>().contains(character) => Class::HalfFlag,
        _ => Class::Separator,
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

fn decomposed(character: char) -> SmallVec<[char; 4]> {
    let mut pieces = SmallVec::new();
    match character {
        // These would add their letters to the word before them.
        '™' | '℠' | '🅪' | '🅫' | '🅬' => pieces.push(' '),
        _ if category_of(character) == GeneralCategory::Unassigned => pieces.push(character),
        _ => decompose_compatible(character, |piece| pieces.push(piece)),
    }
    pieces
}

/// Takes words from a text. One character may give several, as `½` does.
#[derive(Default)]
pub(super) struct UnicodeWords {
    /// How many pieces of the next character belong to earlier words.
    pieces_taken: usize,
    /// The current word, decomposed.
    word: String,
    reordered: String,
}

impl UnicodeWords {
    /// Puts the first word from byte `at` on in `folded`, moves `at` past it, and returns the bytes that it came from.
    pub fn next(
        &mut self,
        text: &str,
        at: &mut usize,
        keep_accents: bool,
        folded: &mut String,
    ) -> Option<Range<usize>> {
        let (range, has_marks) = self.cut(text, at)?;
        folded.clear();
        if self.word.len() > LONGEST_FOLDED {
            folded.push_str(&self.word);
            return Some(range);
        }
        if has_marks {
            self.reordered.clear();
            self.reordered.extend(self.word.nfd());
            std::mem::swap(&mut self.word, &mut self.reordered);
        }
        fold_accents(&CaseMapper::new().fold_string(&self.word), keep_accents, has_marks, folded);
        if is_nfc_quick(folded.chars()) != IsNormalized::Yes {
            std::mem::swap(&mut self.word, folded);
            folded.clear();
            folded.extend(self.word.nfc());
        }
        Some(range)
    }

    /// Fills `word`, and returns its bytes in the text and whether it has marks.
    fn cut(&mut self, text: &str, at: &mut usize) -> Option<(Range<usize>, bool)> {
        // `open` is the class of the word that has begun, or `Separator` until one has.
        let (mut range, mut has_marks, mut open) = (0..0, false, Class::Separator);
        self.word.clear();
        while let Some(character) = text[*at..].chars().next() {
            for &piece in &decomposed(character)[self.pieces_taken..] {
                let class = class_of(piece);
                match (open, class) {
                    (Class::Separator, Class::Separator | Class::Invisible | Class::Mark) => {}
                    (Class::Separator, _) => (open, range.start) = (class, *at),
                    (_, Class::Invisible) | (Class::Letter, Class::Letter) => {}
                    (_, Class::Mark) => has_marks = true,
                    (Class::HalfFlag, Class::HalfFlag) => open = Class::Alone,
                    _ => return Some((range, has_marks)),
                }
                if open != Class::Separator && class != Class::Invisible && self.word.len() <= LONGEST_FOLDED {
                    self.word.push(piece);
                }
                (self.pieces_taken, range.end) = (self.pieces_taken + 1, *at + character.len_utf8());
            }
            (self.pieces_taken, *at) = (0, *at + character.len_utf8());
        }
        (open != Class::Separator).then_some((range, has_marks))
    }
}

/// Appends `word`, which is decomposed and in lower case, without the accents of its Latin and Greek letters.
pub(super) fn fold_accents(word: &str, keep_accents: bool, has_marks: bool, out: &mut String) {
    let mut base = ' ';
    for character in word.chars() {
        if has_marks && class_of(character) == Class::Mark {
            let is_accent = matches!(CodePointMapData::<Script>::new().get(base), Script::Latin | Script::Greek);
            // The dot is what is left of a capital İ.
            let is_dropped = is_accent && (!keep_accents || (base, character) == ('i', '\u{307}'));
            out.extend((!is_dropped).then_some(character));
            continue;
        }
        // Both small letters have the capital I.
        base = if character == 'ı' { 'i' } else { character };
        // These have no decomposition.
        match base {
            _ if keep_accents => out.push(base),
            'ø' => out.push('o'),
            'ł' => out.push('l'),
            'đ' => out.push('d'),
            'ħ' => out.push('h'),
            'ŧ' => out.push('t'),
            'æ' => out.push_str("ae"),
            'œ' => out.push_str("oe"),
            _ => out.push(base),
        }
    }
}
