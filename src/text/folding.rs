//! Making one spelling of the several that people use for a word.

use icu_properties::CodePointMapData;
use icu_properties::props::Script;

use super::characters::is_mark;
use super::{Edition, UnicodeOptions};

/// Appends `word`, which is decomposed and in lower case, with its letters folded and without its optional marks.
pub(super) fn fold_spelling(word: &str, options: UnicodeOptions, has_marks: bool, out: &mut String) {
    let mut base = ' ';
    for character in word.chars() {
        if has_marks && is_mark(character) {
            // The dot is what is left of a capital İ.
            let is_dropped = (base, character) == ('i', '\u{307}')
                || (!options.keep_accents && is_optional(base, character, options.edition));
            out.extend((!is_dropped).then_some(character));
            continue;
        }
        base = usual_letter(character, options.edition);
        // These have no decomposition.
        match base {
            _ if options.keep_accents => out.push(base),
            'ø' => out.push('o'),
            'ł' => out.push('l'),
            'đ' => out.push('d'),
            'ħ' => out.push('h'),
            'ŧ' => out.push('t'),
            'æ' => out.push_str("ae"),
            'œ' => out.push_str("oe"),
            _ if options.edition == Edition::First => out.push(base),
            ALEF_WASLA => out.push(ALEF),
            TEH_MARBUTA => out.push(HEH),
            _ => out.push(base),
        }
    }
}

const ALEF: char = '\u{627}';
const ALEF_WASLA: char = '\u{671}';
pub(super) const HEH: char = '\u{647}';
pub(super) const TEH_MARBUTA: char = '\u{629}';

/// One letter for those that differ only by the keyboard on which they were typed.
fn usual_letter(letter: char, edition: Edition) -> char {
    match letter {
        // Both small letters have the capital I.
        'ı' => 'i',
        _ if edition == Edition::First => letter,
        // Keheh is the kaf of Persian and Urdu.
        '\u{6a9}' => '\u{643}',
        // Farsi yeh and alef maksura are a yeh without its dots.
        '\u{6cc}' | '\u{649}' => '\u{64a}',
        // Urdu's heh goal, and the heh that carries a hamza in Persian.
        '\u{6c1}' | '\u{6d5}' => HEH,
        '\u{6c3}' => TEH_MARBUTA,
        _ => letter,
    }
}

/// Whether people often leave `mark` off `base`.
fn is_optional(base: char, mark: char, edition: Edition) -> bool {
    match CodePointMapData::<Script>::new().get(base) {
        Script::Latin | Script::Greek => true,
        _ if edition == Edition::First => false,
        Script::Arabic | Script::Hebrew => true,
        // The dots of ё, and the stress on a vowel. Other marks make letters of their own, such as й and ѓ.
        Script::Cyrillic => {
            (base, mark) == ('е', '\u{308}') || (matches!(mark, '\u{300}' | '\u{301}') && "аеиоуыэюяєі".contains(base))
        }
        _ => false,
    }
}
