//! Reducing a folded word to its stem.

use std::borrow::Cow;

use frostem::Algorithm;
use unicode_normalization::UnicodeNormalization;

use super::folding::{HEH, TEH_MARBUTA, fold_spelling};
use super::{Analyser, Edition, Language, MAX_TERM_LENGTH, UnicodeOptions};

/// No real word is longer, in bytes. The Turkish stemmer recurses once for each suffix.
const LONGEST_STEMMED: usize = 256;

pub(super) enum Stemmer {
    /// From another crate than the rest, because the analyser `stemmed` must give the same terms for ever.
    English(rust_stemmers::Stemmer),
    Other {
        algorithm: Algorithm,
        language: Language,
        options: UnicodeOptions,
    },
}

impl Stemmer {
    pub fn of(analyser: Analyser) -> Option<Self> {
        let language = analyser.language()?;
        let algorithm = match language {
            Language::English => {
                return Some(Self::English(rust_stemmers::Stemmer::create(rust_stemmers::Algorithm::English)));
            }
            Language::Arabic => Algorithm::Arabic,
            Language::Danish => Algorithm::Danish,
            Language::Dutch => Algorithm::Dutch,
            Language::Finnish => Algorithm::Finnish,
            Language::French => Algorithm::French,
            Language::German => Algorithm::German,
            Language::Greek => Algorithm::Greek,
            Language::Hungarian => Algorithm::Hungarian,
            Language::Italian => Algorithm::Italian,
            Language::Norwegian => Algorithm::Norwegian,
            Language::Portuguese => Algorithm::Portuguese,
            Language::Romanian => Algorithm::Romanian,
            Language::Russian => Algorithm::Russian,
            Language::Spanish => Algorithm::Spanish,
            Language::Swedish => Algorithm::Swedish,
            Language::Tamil => Algorithm::Tamil,
            Language::Turkish => Algorithm::Turkish,
        };
        Some(Self::Other { algorithm, language, options: analyser.unicode_options()? })
    }

    pub fn stem<'a>(&self, word: &'a str) -> Cow<'a, str> {
        match *self {
            Self::English(ref stemmer) if word.len() <= MAX_TERM_LENGTH => stemmer.stem(word),
            Self::Other { algorithm, language, options } if word.len() <= LONGEST_STEMMED => {
                let stemmer = frostem::Stemmer::new(algorithm);
                let Some(unfolded) = unfold(word, language, options) else { return stemmer.stem(word) };
                let mut folded = String::new();
                fold_spelling(&stemmer.stem(&unfolded).nfd().collect::<String>(), options, true, &mut folded);
                folded.nfc().collect::<String>().into()
            }
            _ => word.into(),
        }
    }
}

/// Gives a folded word back the accents by which its stemmer knows the commonest endings. They are guessed from the
/// folded word alone, so a word still finds the same with or without its accents.
fn unfold(word: &str, language: Language, options: UnicodeOptions) -> Option<String> {
    let endings = match language {
        Language::Turkish => return Some(with_vowel_harmony(word, options.keep_accents)),
        _ if options.keep_accents => return None,
        Language::Arabic if options.edition != Edition::First => {
            return word.strip_suffix(HEH).map(|start| format!("{start}{TEH_MARBUTA}"));
        }
        Language::French => "ée ées ité ités ière ières",
        Language::Hungarian => "ból ből tól től ról ről nál nél ért ként höz",
        Language::Portuguese => "ção ções ência ências ância âncias ável ível",
        Language::Romanian => "ație ația ații ației ațiile ațiilor ități itățile ităților",
        Language::Spanish => "ción logía logías",
        _ => return None,
    };
    endings.split(' ').find_map(|ending| {
        let mut letters = word.chars();
        let mut bare = ending.chars().rev().map(|letter| letter.nfd().next());
        bare.all(|letter| letter == letters.next_back()).then(|| format!("{}{ending}", letters.as_str()))
    })
}

/// A Turkish suffix counts only if its vowel agrees with the one before. The last `a` or `e` tells front from back.
fn with_vowel_harmony(word: &str, keep_accents: bool) -> String {
    match word.chars().rfind(|letter| matches!(letter, 'a' | 'e')) {
        Some('a') => word.replace('i', "ı"),
        Some(_) if !keep_accents => word.replace('o', "ö").replace('u', "ü"),
        _ => word.to_owned(),
    }
}
