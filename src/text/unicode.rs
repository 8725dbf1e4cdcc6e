//! The words of the `unicode` analyser.
//!
//! Text is cut into words *after* each character is replaced by the pieces of its compatibility decomposition, so
//! equivalent forms cannot be cut differently. Each word is then folded, and composed again:
//!
//! ```text
//! ＣＡＦÉで🍕    C A F E ´ | て ゛ | 🍕    cafe で 🍕
//! ```
//!
//! A character that the pinned tables do not know is a separator.

use std::ops::Range;

use icu_casemap::CaseMapper;
use icu_properties::CodePointSetData;
use icu_properties::props::{
    DefaultIgnorableCodePoint, EmojiModifier, ExtendedPictographic, HangulSyllableType, RegionalIndicator,
};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::characters::{decomposed, hangul_type, is_letter, is_mark, usual_word_length, with_ascii_digits};
use super::folding::fold_spelling;
use super::numbers::{self, LONGEST_NUMBER};
use super::term::LONGEST_FOLDED;
use super::{Edition, UnicodeOptions};

/// The part that a piece plays in a word.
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
    /// The three parts of a Korean syllable, which is a word by itself.
    LeadingJamo,
    VowelJamo,
    TrailingJamo,
}

#[inline]
fn class_of(piece: char, edition: Edition) -> Class {
    match piece {
        _ if piece.is_ascii_alphanumeric() => Class::Letter,
        // With ASCII: a zero-width space, and the letters that people type for an apostrophe.
        '\0'..='\x7f' | '\u{200b}' | '\u{2b9}'..='\u{2bf}' | '©' | '®' => Class::Separator,
        // The tatweel only stretches an Arabic word.
        '\u{640}' => Class::Invisible,
        _ if CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(piece) => Class::Invisible,
        _ if is_mark(piece) => Class::Mark,
        _ if is_letter(piece) => class_of_letter(piece, edition),
        _ if CodePointSetData::new::<EmojiModifier>().contains(piece) => Class::Invisible,
        _ if CodePointSetData::new::<ExtendedPictographic>().contains(piece) => Class::Alone,
        _ if CodePointSetData::new::<RegionalIndicator>().contains(piece) => Class::HalfFlag,
        _ => Class::Separator,
    }
}

fn class_of_letter(letter: char, edition: Edition) -> Class {
    match hangul_type(letter) {
        _ if usual_word_length(letter).is_some() => Class::Alone,
        _ if edition == Edition::First => Class::Letter,
        HangulSyllableType::LeadingJamo => Class::LeadingJamo,
        HangulSyllableType::VowelJamo => Class::VowelJamo,
        HangulSyllableType::TrailingJamo => Class::TrailingJamo,
        _ => Class::Letter,
    }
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
        options: UnicodeOptions,
        folded: &mut String,
    ) -> Option<Range<usize>> {
        let (range, has_marks) = self.cut(text, at, options.edition)?;
        folded.clear();
        if self.word.len() > LONGEST_FOLDED || self.word.is_ascii() {
            folded.push_str(&self.word);
            folded.make_ascii_lowercase();
            return Some(range);
        }
        if has_marks {
            self.reordered.clear();
            self.reordered.extend(self.word.nfd());
            std::mem::swap(&mut self.word, &mut self.reordered);
        }
        fold_spelling(&CaseMapper::new().fold_string(&self.word), options, has_marks, folded);
        if is_nfc_quick(folded.chars()) != IsNormalized::Yes {
            std::mem::swap(&mut self.word, folded);
            folded.clear();
            folded.extend(self.word.nfc());
        }
        Some(range)
    }

    /// Fills `word`, and returns its bytes in the text and whether it has marks.
    fn cut(&mut self, text: &str, at: &mut usize, edition: Edition) -> Option<(Range<usize>, bool)> {
        // `open` is the class of the word that has begun, or `Separator` until one has.
        let (mut range, mut has_marks, mut open) = (0..0, false, Class::Separator);
        self.word.clear();
        while let Some(character) = text[*at..].chars().next() {
            for &piece in &decomposed(character)[self.pieces_taken..] {
                let piece = if edition == Edition::First { piece } else { with_ascii_digits(piece) };
                let is_of_number =
                    matches!(piece, '.' | ',') && edition != Edition::First && self.is_of_number(text, *at);
                let class = if is_of_number { Class::Letter } else { class_of(piece, edition) };
                match (open, class) {
                    (Class::Separator, Class::Separator | Class::Invisible | Class::Mark) => {}
                    (Class::Separator, _) => (open, range.start) = (class, *at),
                    (_, Class::Invisible) | (Class::Letter, Class::Letter) => {}
                    (_, Class::Mark) => has_marks = true,
                    (Class::HalfFlag, Class::HalfFlag) => open = Class::Alone,
                    (Class::LeadingJamo, Class::VowelJamo) | (Class::VowelJamo, Class::TrailingJamo) => open = class,
                    _ => return Some((range, has_marks)),
                }
                if is_of_number && self.word.is_empty() {
                    self.word.push('0');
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

    /// Whether the next piece, which is a point or a comma, goes on with the word or starts one as in `.5`.
    fn is_of_number(&self, text: &str, at: usize) -> bool {
        let mut ahead = text[at..].chars().flat_map(decomposed).map(with_ascii_digits);
        let taken: Vec<char> = ahead.by_ref().take(self.pieces_taken).collect();
        let behind = text[..at].chars().rev().flat_map(|earlier| decomposed(earlier).into_iter().rev());
        let mut before = taken.into_iter().rev().chain(behind.map(with_ascii_digits));
        let Some(mark) = ahead.next() else { return false };
        if !self.word.is_empty() {
            return self.word.len() < LONGEST_NUMBER && numbers::is_inside(mark, before, ahead);
        }
        mark == '.'
            && ahead.next().is_some_and(|next| next.is_ascii_digit())
            && before.next().is_none_or(|last| last != '.' && class_of(last, Edition::Second) == Class::Separator)
    }
}
