//! The `unicode` analyser: equivalent forms give the same terms, and those never change.

use qsi::{Analyser, BuildOptions, Edition, ErrorKind, Language, MAX_TERM_LENGTH, UnicodeOptions, Writer};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::analyser::{terms, text_index};
use crate::model::{Document, assert_fails, assert_holds, capture, open};

const EDITIONS: [Edition; 2] = [Edition::First, Edition::Second];

fn of_edition(edition: Edition, keep_accents: bool, stem: Option<Language>) -> Analyser {
    let mut options = UnicodeOptions::default();
    (options.keep_accents, options.stem, options.edition) = (keep_accents, stem, edition);
    Analyser::unicode(options)
}

pub fn unicode(keep_accents: bool, stem: Option<Language>) -> Analyser {
    of_edition(Edition::default(), keep_accents, stem)
}

/// Characters of many scripts and kinds, and now and then any at all.
fn random_text(rng: &mut fastrand::Rng) -> String {
    const BLOCKS: [(u32, u32); 22] = [
        (0x2c, 0x33),
        (0x2c, 0x33),
        (0xff0c, 0xff13),
        (0x2024, 0x2027),
        (0x2480, 0x24a0),
        (0x5b0, 0x700),
        (0x20, 0x7f),
        (0x20, 0x7f),
        (0xa0, 0x250),
        (0x300, 0x370),
        (0x370, 0x460),
        (0x620, 0x660),
        (0x900, 0x980),
        (0xe00, 0xe60),
        (0x1100, 0x1200),
        (0x1e00, 0x2190),
        (0x3040, 0x3400),
        (0xac00, 0xac80),
        (0xfb00, 0xfff0),
        (0x1f1e6, 0x1f400),
        (0, 0x20000),
        (0, 0x110000),
    ];
    let blocks = [(); 3].map(|()| BLOCKS[rng.usize(..BLOCKS.len())]);
    let character = |_| {
        let (first, end) = blocks[rng.usize(..3)];
        char::from_u32(rng.u32(first..end)).filter(|&character| !is_trade_mark(character))
    };
    (0..12).filter_map(character).collect()
}

/// They are not read as their letters, which would join the word before them.
fn is_trade_mark(character: char) -> bool {
    "™℠🅪🅫🅬".contains(character)
}

fn assert_equivalent_forms_agree(analyser: Analyser, text: &str) {
    let expected = terms(analyser, text);
    let forms: [String; 4] = [text.nfc().collect(), text.nfd().collect(), text.nfkc().collect(), text.nfkd().collect()];
    for form in forms {
        assert_eq!(terms(analyser, &form), expected, "{text:?} as {form:?}");
    }
}

#[test]
fn equivalent_forms_of_random_text_give_the_same_terms() {
    let mut rng = fastrand::Rng::with_seed(14);
    for _ in 0..30_000 {
        let (text, language) = (random_text(&mut rng), Language::ALL[rng.usize(..Language::ALL.len())]);
        let (keep_accents, edition) = (rng.bool(), EDITIONS[usize::from(rng.u8(..) > 50)]);
        assert_equivalent_forms_agree(of_edition(edition, keep_accents, rng.bool().then_some(language)), &text);
        let (analyser, text) = (of_edition(edition, keep_accents, None), text.nfkd().collect::<String>());
        // That mark is a letter in capitals, and so may start a word.
        if !text.contains('\u{345}') {
            assert_eq!(terms(analyser, &text.to_uppercase()), terms(analyser, &text), "{text:?} in capitals");
        }
    }
}

#[test]
fn each_term_comes_from_the_bytes_that_it_names() {
    let mut rng = fastrand::Rng::with_seed(15);
    for _ in 0..10_000 {
        let (text, mut last) = (random_text(&mut rng), 0..0);
        Analyser::Unicode.tokens(&text, |term, range| {
            assert!(last.start <= range.start && last.end <= range.end, "{text:?}");
            assert!(terms(Analyser::Unicode, &text[range.clone()]).iter().any(|own| own == term), "{term} in {text:?}");
            last = range;
        });
    }
    let (text, mut places) = ("Ｓtra\u{ad}ße½ 図🍕\u{fe0f}!", Vec::new());
    Analyser::Unicode.tokens(text, |_, range| places.push(&text[range]));
    assert_eq!(places, ["Ｓtra\u{ad}ße½", "½", "図", "🍕\u{fe0f}"]);
}

/// Indices depend on these terms for ever. If a new version of a crate changes the checksum, do not take that version.
#[test]
fn every_character_gives_the_terms_that_it_always_has() {
    assert_eq!(EDITIONS.map(checksum_of_every_character), [2_476_398_956, 3_885_574_766]);
}

fn checksum_of_every_character(edition: Edition) -> u32 {
    let (mut checksum, [folding, keeping]) =
        (crc32fast::Hasher::new(), [false, true].map(|keep| of_edition(edition, keep, None)));
    for character in '\0'..=char::MAX {
        let (text, alone) = (format!("a{character}\u{301}b"), character.to_string());
        for (analyser, text) in [(folding, &text), (keeping, &text), (folding, &alone)] {
            let found = terms(analyser, text);
            checksum.update((found.join(" ") + "\n").as_bytes());
            // The writer's checks rely on these two limits.
            assert!(found.len() <= 2 * text.len() && found.iter().all(|term| term.len() <= 4 * text.len()), "{text:?}");
            assert!(found.iter().all(|term| is_nfc(term)), "{text:?}");
        }
        if text.nfkd().ne(text.chars()) && !is_trade_mark(character) {
            assert_equivalent_forms_agree(keeping, &text);
        }
    }
    checksum.finalize()
}

/// Words of endings alone are the ones that make stemmers stumble. Like the terms above, the stems are for ever.
#[test]
fn no_word_upsets_a_stemmer_and_stems_never_change() {
    let endings: Vec<&str> = "a e i o u n r s t en er es et ar ing ning heid lijk ung ssa lla kin ment ation ée ité \
        ból nak zione mente ção ación ando ului lar nin ki dır ι α σα ισα ίσα τε ετε θετε αντί ουμε ιδ ματ ами ов \
        ся ость ني ال ات ون ها கள் ஐ இல் உம் க்கு"
        .split_whitespace()
        .collect();
    let (mut rng, mut checksums) = (fastrand::Rng::with_seed(18), EDITIONS.map(|_| crc32fast::Hasher::new()));
    for _ in 0..20_000 {
        let near = rng.usize(..endings.len());
        let word: String = (0..rng.usize(1..5)).map(|_| endings[(near + rng.usize(..12)) % endings.len()]).collect();
        for &language in Language::ALL {
            let keep_accents = rng.bool();
            for (edition, checksum) in EDITIONS.into_iter().zip(&mut checksums) {
                checksum.update(terms(of_edition(edition, keep_accents, Some(language)), &word).join(" ").as_bytes());
            }
        }
    }
    assert_eq!(checksums.map(crc32fast::Hasher::finalize), [3_108_212_273; 2]);
    assert_eq!(terms(unicode(false, Some(Language::Greek)), "αντίθετε ίσαίσα").len(), 2);

    let suffixes = format!("ev{}", "ninki".repeat(6400));
    let on_small_stack = std::thread::Builder::new().stack_size(128 << 10);
    let stems = move || assert_eq!(terms(unicode(false, Some(Language::Turkish)), &suffixes), [&*suffixes]);
    on_small_stack.spawn(stems).unwrap().join().unwrap();
}

#[test]
fn on_ascii_its_first_edition_is_the_analyser_words() {
    let mut rng = fastrand::Rng::with_seed(16);
    for _ in 0..5000 {
        let text: String = (0..rng.usize(..40)).map(|_| char::from(rng.u8(..128))).collect();
        assert_eq!(terms(of_edition(Edition::First, false, None), &text), terms(Analyser::Words, &text));
        assert_eq!(
            terms(of_edition(Edition::First, false, Some(Language::English)), &text),
            terms(Analyser::Stemmed, &text)
        );
        if !text.contains(['.', ',']) {
            assert_eq!(terms(Analyser::Unicode, &text), terms(Analyser::Words, &text));
        }
    }
}

#[test]
fn an_index_records_every_setting() {
    let mut rng = fastrand::Rng::with_seed(17);
    let texts: Vec<_> = (0..30).map(|_| random_text(&mut rng) + " Naïvement").collect();
    let languages = Language::ALL.iter().copied().map(Some).chain([None]);
    let settings = languages.flat_map(|language| [(false, language), (true, language)]);
    for analyser in settings.flat_map(|(keep, stem)| EDITIONS.map(|edition| of_edition(edition, keep, stem))) {
        let index = text_index(analyser, &texts);
        assert_eq!(index.analyser(), analyser);
        assert_holds(&index, &texts.iter().map(|text| Document::of(terms(analyser, text))).collect::<Vec<_>>());
    }
}

#[test]
fn a_long_word_is_refused_by_its_folded_length() {
    let mut options = BuildOptions::default();
    options.analyser = Analyser::Unicode;
    let index = open(capture(|output| {
        let mut writer = Writer::new(output, &options)?;
        for word in ["ﷲ".repeat(MAX_TERM_LENGTH / 8 + 1), "É".repeat(1 << 20), "X".repeat(1 << 20)] {
            assert_fails(writer.add_values(&["before", &word], None), ErrorKind::Limit, "too long");
        }
        writer.add_text(&"x\u{ad}\u{ad}\u{ad}\u{ad}\u{ad}".repeat(MAX_TERM_LENGTH), None)?;
        writer.finish()
    }));
    assert_holds(&index, &[Document::of(["x".repeat(MAX_TERM_LENGTH)])]);
}
