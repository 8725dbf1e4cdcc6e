//! Clitics: the little words that are written onto another, as in `Peru's`, `l'hôpital` and `Ankara'da`.
//!
//! The analysers make terms of them. A query leaves them out, so that it also finds the word where it stands alone.

use super::{Analyser, Language};

const APOSTROPHES: [char; 8] = ['\'', '’', '‘', 'ʼ', 'ʻ', '´', '`', '＇'];

const FRENCH_ELISIONS: &str = "c d j l m n qu s t jusqu lorsqu puisqu quoiqu";
const ITALIAN_ELISIONS: &str = "c d l m s t v un gl all coll dall dell nell sull agl dagl degl negl sugl quell quest";

/// The commonest particles that follow a Korean noun, the longer first.
const KOREAN_PARTICLES: &str = "에서는 에서 에게 으로 부터 까지 보다 처럼 에는 은 는 이 가 을 를 에 의 도 로 와 과";

pub(crate) fn is_apostrophe(character: char) -> bool {
    APOSTROPHES.contains(&character)
}

/// `word` without the clitics of its language.
pub(crate) fn strip(word: &str, language: Language) -> &str {
    match language {
        Language::French => without_elision(word, FRENCH_ELISIONS),
        Language::Italian => without_elision(word, ITALIAN_ELISIONS),
        Language::Turkish => word.split(is_apostrophe).next().filter(|name| !name.is_empty()),
        _ => without_possessive(word),
    }
    .unwrap_or(word)
}

/// `word` without what is a clitic in some language, if it has any such and `analyser` makes terms of it.
pub(crate) fn guess(word: &str, analyser: Analyser) -> Option<&str> {
    let elided = |word| without_elision(word, FRENCH_ELISIONS).or_else(|| without_elision(word, ITALIAN_ELISIONS));
    if let Some(owner) = without_possessive(word) {
        return Some(elided(owner).unwrap_or(owner));
    }
    match word.split_once(is_apostrophe) {
        // `O'Brien` and `can't` are not about `o` and `can`.
        Some((start, end)) => {
            elided(word).or_else(|| (start.chars().nth(1).is_some() && !end.eq_ignore_ascii_case("t")).then_some(start))
        }
        None => (KOREAN_PARTICLES.split(' '))
            .filter(|particle| analyser.letters_per_word(particle.as_bytes()).is_some())
            .find_map(|particle| word.strip_suffix(particle)),
    }
    .filter(|rest| !rest.is_empty())
}

fn without_possessive(word: &str) -> Option<&str> {
    word.strip_suffix(['s', 'S'])?.strip_suffix(is_apostrophe).filter(|owner| !owner.is_empty())
}

fn without_elision<'a>(word: &'a str, elisions: &str) -> Option<&'a str> {
    let (start, rest) = word.split_once(is_apostrophe)?;
    (!rest.is_empty() && elisions.split(' ').any(|elision| elision.eq_ignore_ascii_case(start))).then_some(rest)
}
