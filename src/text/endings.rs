//! The stems of the words that a prefix may be the start of.
//!
//! `universit` is longer than `univers`, the stem of `university`, and so starts no term of a stemmed index. But it
//! ends in the start of an ending, and the stemmer can be asked about the word that this completes.

use super::stemmer::Stemmer;
use super::{Analyser, Language};

/// What the English stemmer takes off or changes, as words spell it.
const ENGLISH: &str = "able ably al alism ality alize ally ance ancy ant ate ation ational ative ator bility bly ed \
    edly eed eedly ement ence ency ent ently er es ful fully fulness ible ic ical icate icity ied ies ing ingly ion \
    ism ity ive iveness ivity ization ize izer lessly li logy ly ment ness ous ously ousness sses tional";

/// Before these the stemmer also changes the letters of the word itself, as in `running` and `dying`.
const ENGLISH_AFTER_ANY_LETTER: [&str; 2] = ["ed", "ing"];

impl Analyser {
    /// Those that do not start with `prefix`, which is folded and not stemmed. In English they are the stems of all
    /// its words, and in any other language only its own.
    pub(crate) fn stems_beyond(self, prefix: &str) -> Vec<String> {
        let Some(stemmer) = Stemmer::of(self) else { return Vec::new() };
        let mut remainders = vec![""];
        if self.language() == Some(Language::English) {
            let cuts = ENGLISH.split(' ').flat_map(|ending| (1..ending.len()).map(|typed| ending.split_at(typed)));
            remainders.extend(cuts.filter(|(typed, _)| prefix.ends_with(typed)).map(|(_, remainder)| remainder));
            remainders.extend(ENGLISH_AFTER_ANY_LETTER);
        }
        let stems = remainders.iter().map(|remainder| stemmer.stem(&format!("{prefix}{remainder}")).into_owned());
        let mut distinct = Vec::new();
        for stem in stems.filter(|stem| !stem.is_empty() && !stem.starts_with(prefix)) {
            if let Err(place) = distinct.binary_search(&stem) {
                distinct.insert(place, stem);
            }
        }
        distinct
    }
}
