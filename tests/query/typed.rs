//! Typed queries find what their writers meant, with no option but the syntax or the stemmer.

use qsi::{Analyser, ErrorKind, Index, Language, Query, QueryOptions, SearchOptions, Segments, Syntax, UnicodeOptions};

use crate::oracle::corpus::text_index;

const FORGIVING: [Syntax; 2] = [Syntax::Words, Syntax::Lenient];
const WITH_OPERATORS: [Syntax; 2] = [Syntax::Strict, Syntax::Lenient];
const EVERY: [Syntax; 3] = [Syntax::Words, Syntax::Lenient, Syntax::Strict];

fn plain(texts: &[&str]) -> Segments {
    Segments::new(&[("f", &text_index(texts, |_| {}))], None).unwrap()
}

fn stemmer(language: Language) -> Analyser {
    let mut options = UnicodeOptions::default();
    options.stem = Some(language);
    Analyser::unicode(options)
}

fn stemmed(language: Language, texts: &[&str]) -> Index {
    text_index(texts, |options| options.analyser = stemmer(language))
}

/// The matches, best first.
fn ranked_with(set: &Segments, options: &QueryOptions, text: &str) -> Vec<u32> {
    let query = set.parse(text, options).unwrap_or_else(|error| panic!("{text}: {error}"));
    query.top(1000, &SearchOptions::default()).unwrap().iter().map(|hit| hit.doc).collect()
}

#[track_caller]
fn assert_ranks(set: &Segments, syntaxes: &[Syntax], text: &str, expected: &[u32]) {
    for &syntax in syntaxes {
        let mut options = QueryOptions::default();
        options.syntax = syntax;
        assert_eq!(ranked_with(set, &options, text), expected, "{text} as {syntax:?}");
    }
}

#[test]
fn a_word_is_found_without_its_clitic() {
    for (language, typed, alone, with_another) in [
        (Language::English, "Peru's", "in Peru", "Chile's"),
        (Language::English, "O'BRIEN'S", "O'Brien", "Brien's"),
        (Language::Dutch, "auto's", "de auto", "foto's"),
        (Language::French, "l'hôpital", "un hôpital", "l'école"),
        (Language::French, "Jusqu'ici", "par ici", "jusqu'à"),
        (Language::Italian, "dell'oro", "con oro", "dell'acqua"),
        (Language::Turkish, "Ankara'da", "güzel Ankara", "Bursa'da"),
        (Language::Turkish, "Ay'dan", "güzel Ay", "Mars'dan"),
    ] {
        for typed in ["'", "’", "ʼ", "´"].map(|apostrophe| typed.replace('\'', apostrophe)) {
            let texts = [alone, &typed, with_another];
            for text in [&typed, &format!("{typed}."), &format!("‘{typed}’")] {
                assert_ranks(&plain(&texts), &FORGIVING, text, &[1, 0]);
                let set = (&stemmed(language, &[alone, with_another])).into();
                assert_ranks(&set, &EVERY, text, &[0]);
                assert_ranks(&set, &WITH_OPERATORS, &format!("\"{text}\""), &[]);
            }
        }
    }
    let french = (&stemmed(Language::French, &["un hôpital", "l'école"])).into();
    for text in ["l'hôp*", "l'hopitl~1", "WITHIN/2(un l'hôpital)"] {
        assert_ranks(&french, &WITH_OPERATORS, text, &[0]);
    }
    let set = plain(&["can", "can't", "o", "O'Brien", "학교가", "학교에서", "학생"]);
    assert_ranks(&set, &EVERY, "can't", &[1]);
    assert_ranks(&set, &EVERY, "O'Brien", &[3]);
    assert_ranks(&set, &FORGIVING, "학교에서", &[5, 4]);
}

#[test]
fn punctuation_parts_words_and_those_in_a_row_rank_higher() {
    let set = plain(&["bleaching of reefs", "reefs bleaching x", "reefs x x", "x x x"]);
    for dash in ["—", "–", "--", "…", "...", "/"] {
        assert_ranks(&set, &FORGIVING, &format!("reefs{dash}bleaching"), &[1, 0, 2]);
    }
    assert_ranks(&set, &[Syntax::Words], "reefs-bleaching", &[1, 0, 2]);
    assert_ranks(&set, &WITH_OPERATORS, "reefs-bleaching", &[1]);
    assert_ranks(&set, &[Syntax::Lenient], "x -reefs/bleaching", &[3, 2]);
    let mut options = QueryOptions::default();
    (options.syntax, options.all_words) = (Syntax::Words, true);
    assert_eq!(ranked_with(&set, &options, "reefs—bleaching"), [1, 0]);
    assert_ranks(&plain(&["U.S. AT&T x86_64", "s u t at 64 x86"]), &EVERY, "U.S. AT&T x86_64", &[0]);
}

#[test]
fn a_phrase_may_end_in_a_prefix() {
    let set = plain(&["night train", "night bus", "day train", "night old tram", "trap night"]);
    for text in
        [r#""night tra"*"#, "“night tra”*", r#""Night TRA "*"#, r#"f:"night tra"*^2"#, r#"WITHIN/2("night tra"*)"#]
    {
        assert_ranks(&set, &WITH_OPERATORS, text, &[0]);
    }
    assert_ranks(&set, &WITH_OPERATORS, r#""night tra"*~1"#, &[0, 3]);
    assert_ranks(&set, &WITH_OPERATORS, r#"""*"#, &[]);
    assert_ranks(
        &(&stemmed(Language::English, &["running ponies", "ponies run"])).into(),
        &WITH_OPERATORS,
        r#""runs ponie"*"#,
        &[0],
    );
    for text in ["(bus)*", "(bus)?", r#""night bus"?"#, r#""night bus"**"#] {
        assert_eq!(set.parse(text, &QueryOptions::default()).unwrap_err().kind(), ErrorKind::Syntax, "{text}");
        assert_ranks(&set, &[Syntax::Lenient], text, &[1]);
    }
}

#[test]
fn in_english_another_letter_of_a_word_never_loses_it() {
    const ENDINGS: &str = "y s es ies ed ing ings ingly edly ly ness nesses ity ities ibility abilities ation ations \
        ational ationally ization izations izers alism alistically ements ently ences ancies fully fulness fulnesses \
        ively iveness ivities ously ousness ically icated icities lessly lessness ably ators";
    let manual = concat!(include_str!("../../README.md"), include_str!("../../docs/internals.md")).to_lowercase();
    let mut words: Vec<String> = manual.split(|c: char| !c.is_ascii_lowercase()).map(String::from).collect();
    words.extend(
        "university universities dying lying skies skis idly gently ugly early only singly"
            .split(' ')
            .map(String::from),
    );
    for root in ["hop", "hope", "hopp", "gener", "happi", "condit", "feas", "agre", "tr", "biolo"] {
        words.extend(ENDINGS.split(' ').map(|ending| format!("{root}{ending}")));
    }
    words.retain(|word| !word.is_empty());
    words.sort();
    words.dedup();
    let index = stemmed(Language::English, &words.iter().map(String::as_str).collect::<Vec<_>>());
    for (doc, word) in (0..).zip(&words) {
        let mut options = SearchOptions::default();
        options.range = doc..doc + 1;
        for prefix in (3.min(word.len())..=word.len()).map(|typed| format!("{}*", &word[..typed])) {
            assert_eq!(Query::parse(&index, &prefix).unwrap().count(&options).unwrap(), 1, "{prefix} loses {word}");
        }
    }
    for analyser in [Analyser::Stemmed, stemmer(Language::English)] {
        let set = (&text_index(&["car", "cart", "university"], |options| options.analyser = analyser)).into();
        assert_ranks(&set, &WITH_OPERATORS, "cart*", &[1]);
        assert_ranks(&set, &WITH_OPERATORS, "universit*", &[2]);
    }
}

#[test]
fn negative_numbers_and_paths_are_words_to_the_lenient_syntax() {
    let set =
        plain(&["-70 degrees", "20 degrees", "edit src/main/app.yaml", "the main road", "C:\\users\\bin\\x64", "-0.5"]);
    for (text, expected) in [
        ("-70 degrees", &[0, 1][..]),
        ("degrees -70°F", &[0, 1]),
        ("-.5", &[5]),
        (r"src\main\app.yaml", &[2, 3]),
        (r"C:\users\", &[4]),
        (r"bin\x64", &[4]),
    ] {
        assert_ranks(&set, &FORGIVING, text, expected);
    }
    for text in [r#""src\main\app.yaml""#, r"+src\main\app.yaml", r"src\main\ap*", r"\u0073rc"] {
        assert_ranks(&set, &[Syntax::Lenient], text, &[2]);
    }
    for text in ["degrees NOT 70", "degrees -\"70\""] {
        assert_ranks(&set, &WITH_OPERATORS, text, &[1]);
    }
    assert_ranks(&set, &[Syntax::Strict], "degrees -70", &[1]);
}

/// The meanings are those that the classic parser of Lucene 9.12 gives.
#[test]
fn lucenes_looser_forms_mean_what_they_do_there() {
    let set = plain(&["a"]);
    let read = |syntax, text| {
        let mut options = QueryOptions::default();
        options.syntax = syntax;
        set.parse(text, &options).unwrap_or_else(|error| panic!("{text}: {error}")).to_string()
    };
    for (text, expected) in [
        ("red~0.8 red~0.5 harbour~0.8 harbour~0.5", "f:red~0 f:red~1 f:harbour~1 f:harbour~2"),
        ("red~3 red~1.0 red^2~1", "f:red~2 f:red~1 f:red~1^2"),
        (r#""a b" ~1 "a b"~1.5 "a b"~ "a b"^2~3"#, r#"f:"a b"~1 f:"a b"~1 f:"a b" f:"a b"~3^2"#),
        ("f : red f :(a b) * : *", "f:red (f:a f:b) *:*"),
        ("a - b + c ! d", "f:a f:b f:c f:d"),
    ] {
        for syntax in WITH_OPERATORS {
            assert_eq!(read(syntax, text), expected, "{text} as {syntax:?}");
        }
    }
    assert_eq!(read(Syntax::Strict, "red ~1 red ^2 ~"), "f:red~1 f:red~2^2");
    assert_eq!(read(Syntax::Lenient, "takes ~2 hours"), "f:takes f:2 f:hours");
}

#[test]
fn a_comparison_in_a_field_is_a_range() {
    let set = plain(&["899", "900", "901", "<900>"]);
    for (text, expected) in [
        ("f:>900", &[2][..]),
        ("f:>=900", &[1, 2, 3]),
        ("f:<900", &[0]),
        ("f:<= \"900\"", &[0, 1, 3]),
        ("f:(>899 AND <901)^2", &[1, 3]),
        ("f:<900>", &[1, 3]),
        (">900", &[1, 3]),
    ] {
        assert_ranks(&set, &WITH_OPERATORS, text, expected);
    }
    assert!(set.parse("f:>", &QueryOptions::default()).unwrap_err().to_string().contains("compare"));
}

#[test]
fn a_pattern_may_hold_part_of_a_number() {
    let set = plain(&["3.11.2", "3.9", "31", "3"]);
    for (text, expected) in
        [("3.*", &[0, 1][..]), ("3.1*", &[0]), ("?.9", &[1]), ("3.*.2", &[0]), ("*.9", &[1]), ("3*", &[0, 1, 2, 3])]
    {
        assert_ranks(&set, &WITH_OPERATORS, text, expected);
    }
}
