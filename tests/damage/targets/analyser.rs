//! Text, under each analyser and each of its settings.

use std::sync::LazyLock;

use qsi::{Analyser, Edition, Language, UnicodeOptions};

use super::{Target, split_choice, with_choice};

pub const TARGET: Target = Target { run, seeds };

static ANALYSERS: LazyLock<Vec<Analyser>> = LazyLock::new(|| {
    let mut analysers = vec![Analyser::Verbatim, Analyser::Words, Analyser::Stemmed];
    for stem in Language::ALL.iter().copied().map(Some).chain([None]) {
        for (keep_accents, edition) in [(false, Edition::First), (false, Edition::Second), (true, Edition::Second)] {
            let mut options = UnicodeOptions::default();
            (options.stem, options.keep_accents, options.edition) = (stem, keep_accents, edition);
            analysers.push(Analyser::unicode(options));
        }
    }
    analysers
});

fn seeds() -> Vec<Vec<u8>> {
    let texts = [
        "Running dogs' cafe\u{301}s, Straße İstanbul'da häuser co\u{ad}op 3.14 .5 1,٠٠٠ ﬁn ½ Ǆ",
        "Ελληνικές книгами والكتابات புத்தகங்கள்",
        "图书馆 ｶﾞタ 한국어 \u{1112}\u{1161} ภาษา 👩\u{200d}🔬 🇫🇷 1\u{fe0f}\u{20e3} ㌀ ﷺ",
    ];
    (0..ANALYSERS.len()).flat_map(|choice| texts.map(|text| with_choice(text, choice))).collect()
}

fn run(input: &[u8]) {
    let (choice, text) = split_choice(input);
    let (text, mut start) = (String::from_utf8_lossy(text), 0);
    ANALYSERS[choice % ANALYSERS.len()].tokens(&text, |term, range| {
        assert!(range.start >= start, "{term:?} at {range:?} comes after a token at {start}");
        start = range.start;
        let word = &text[range];
        assert!(!term.is_empty() && !word.is_empty(), "{word:?} gives {term:?}");
        // A writer relies on this to rule out long terms without analysing the text.
        assert!(term.len() <= 4 * word.len(), "{word:?} grows to {term:?}");
    });
}
