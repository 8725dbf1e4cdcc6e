use std::ops::Range;

use qsi::{Analyser, ErrorKind, Index, MAX_TERM_LENGTH, Writer};
use unicode_normalization::char::is_combining_mark;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::model::{Document, assert_fails, assert_holds, capture, open, options};

fn tokens(analyser: Analyser, text: &str) -> Vec<(String, Range<usize>)> {
    let mut tokens = Vec::new();
    analyser.tokens(text, |term, range| tokens.push((term.to_owned(), range)));
    tokens
}

pub fn terms(analyser: Analyser, text: &str) -> Vec<String> {
    tokens(analyser, text).into_iter().map(|token| token.0).collect()
}

pub fn text_index(analyser: Analyser, texts: &[impl AsRef<str>]) -> Index {
    open(capture(|output| {
        let mut writer = Writer::new(output, &options(|options| options.analyser = analyser))?;
        texts.iter().try_for_each(|text| writer.add_text(text.as_ref(), None).map(drop))?;
        writer.finish()
    }))
}

/// The definition, one character at a time.
fn naive_words(text: &str) -> Vec<(String, Range<usize>)> {
    let (mut words, mut start) = (Vec::new(), None);
    for (at, c) in text.char_indices().chain([(text.len(), ' ')]) {
        if is_combining_mark(c) {
            continue;
        } else if c.is_alphanumeric() {
            start.get_or_insert(at);
        } else if let Some(start) = start.take() {
            words.push((text[start..at].to_lowercase().replace('ς', "σ").nfc().collect(), start..at));
        }
    }
    words
}

fn random_text(rng: &mut fastrand::Rng) -> String {
    let pieces = [
        "a",
        "z",
        "0",
        "9",
        "abcdefg",
        "A",
        "Z",
        " ",
        " ",
        "  ",
        "/",
        ":",
        "@",
        "[",
        "`",
        "{",
        "\0",
        "\x7f",
        "_",
        "é",
        "e\u{301}",
        "\u{301}",
        "Σ",
        "ß",
        "İ",
        "—",
        "\u{a0}",
        "語",
        "😀",
        "٣",
        "ि",
        "\u{1100}\u{1161}",
    ];
    let ascii = pieces.iter().take_while(|piece| piece.is_ascii()).count();
    let choices = if rng.bool() { pieces.len() } else { ascii };
    (0..rng.usize(..30)).map(|_| pieces[rng.usize(..choices)]).collect()
}

#[test]
fn examples() {
    let words = |text| terms(Analyser::Words, text).join("|");
    assert_eq!(words("Don't panic: x86_64, 3.14!"), "don|t|panic|x86|64|3|14");
    assert_eq!(words("CAFÉ cafe\u{301} Straße"), "café|café|straße");
    assert_eq!(words("ΟΔΟΣ οδος Москва"), "οδοσ|οδοσ|москва");
    assert_eq!(words("हिन्दी 日本語、한국어"), "हिन्दी|日本語|한국어");
    assert_eq!(words("\u{feff}\u{301} 😀 ..."), "");
    assert_eq!(terms(Analyser::Verbatim, " C++\tDon't\u{a0}É "), ["C++", "Don't", "É"]);
    assert_eq!(
        terms(Analyser::Stemmed, "Running generously, SKIES dying news"),
        ["run", "generous", "sky", "die", "news"]
    );
}

#[test]
fn words_and_their_places_follow_the_definition() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let text = random_text(&mut rng);
        assert_eq!(tokens(Analyser::Words, &text), naive_words(&text), "{text:?}");
    }
}

#[test]
fn every_character_gives_the_terms_of_its_decomposition() {
    for c in ('\0'..=char::MAX).filter(|&c| c.to_lowercase().nfd().ne([c])) {
        for text in [format!("{c}"), format!("a{c}b"), format!("{c}\u{323}")] {
            let found = terms(Analyser::Words, &text);
            assert_eq!(found, terms(Analyser::Words, &text.nfd().collect::<String>()), "{text:?}");
            assert_eq!(found, terms(Analyser::Words, &found.join(" ")), "{text:?} changes when analysed again");
            // The writer's check for long terms relies on the second.
            assert!(found.iter().all(|term| is_nfc(term) && term.len() <= 4 * text.len()), "{text:?}");
        }
    }
}

/// The checksum is that of release 1.1 as Rust 1.95 built it, with the standard library's tables of Unicode 17.
#[test]
fn the_older_analysers_give_the_same_terms_with_any_compiler() {
    let (mut found, mut by_std) = (crc32fast::Hasher::new(), crc32fast::Hasher::new());
    for text in ('\0'..=char::MAX).map(|c| format!("{c} a{c}b")) {
        found.update(
            [Analyser::Words, Analyser::Verbatim].map(|analyser| terms(analyser, &text).join("|")).concat().as_bytes(),
        );
        let words: Vec<_> = naive_words(&text).into_iter().map(|word| word.0).collect();
        by_std.update((words.join("|") + &text.split_whitespace().collect::<Vec<_>>().join("|")).as_bytes());
    }
    let found = found.finalize();
    assert_eq!(found == by_std.finalize(), char::UNICODE_VERSION.0 == 17);
    assert_eq!(found, 3_296_275_323);
}

#[test]
fn stemming_takes_words_of_any_script() {
    let pieces =
        ["é", "語", "𐐨", "y", "a", "b", "l", "w", "s", "e", "ed", "ing", "ies", "sses", "ly", "ation", "gener"];
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..50_000 {
        let word: String = (0..rng.usize(1..6)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        let [stem] = &terms(Analyser::Stemmed, &word)[..] else { panic!("{word}") };
        let foreign = |text: &str| text.chars().filter(|c| !c.is_ascii()).collect::<String>();
        assert!(!stem.is_empty() && stem.len() <= word.len() && foreign(stem) == foreign(&word), "{word}: {stem}");
    }
}

#[test]
fn an_index_of_text_holds_the_analysers_terms() {
    let mut rng = fastrand::Rng::with_seed(2);
    let texts: Vec<_> = (0..2000).map(|_| random_text(&mut rng) + " Running").collect();
    for analyser in [Analyser::Verbatim, Analyser::Words, Analyser::Stemmed] {
        let index = text_index(analyser, &texts);
        assert_eq!(index.analyser(), analyser);
        assert_holds(&index, &texts.iter().map(|text| Document::of(terms(analyser, text))).collect::<Vec<_>>());
    }
}

#[test]
fn a_long_word_is_refused_by_its_folded_length() {
    let fits = ["x".repeat(MAX_TERM_LENGTH), "\u{212a}".repeat(MAX_TERM_LENGTH)];
    let too_long = ["x".repeat(MAX_TERM_LENGTH + 1), "İ".repeat(MAX_TERM_LENGTH / 3 + 1), "X".repeat(1 << 20)];
    let index = open(capture(|output| {
        let mut writer = Writer::new(output, &options(|options| options.analyser = Analyser::Words))?;
        for word in &too_long {
            assert_fails(writer.add_text(&format!("before {word} after"), None), ErrorKind::Limit, "...\" is too long");
        }
        fits.iter().try_for_each(|word| writer.add_text(word, None).map(drop))?;
        writer.finish()
    }));
    assert_holds(&index, &["x", "k"].map(|letter| Document::of([letter.repeat(MAX_TERM_LENGTH)])));
}
