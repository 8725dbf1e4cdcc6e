//! Queries as people type them: the syntaxes that accept any text, typographic quotes, and prefixes of whole words.

use qsi::{
    Analyser, Detail, ErrorKind, Index, Language, Query, QueryOptions, SearchOptions, Segments, Syntax, UnicodeOptions,
};

use crate::check::{all_hits, pairs};
use crate::oracle::corpus::{crowded, text_index};
use crate::oracle::generate::{Generator, scaled, seeded};

fn index(analyser: Analyser, detail: Detail) -> Index {
    text_index(&["red wine", "a b c"], |options| (options.analyser, options.detail) = (analyser, detail))
}

fn usual() -> Segments {
    (&index(Analyser::Unicode, Detail::Positions)).into()
}

fn parse(set: &Segments, syntax: Syntax, all_words: bool, text: &str) -> Query {
    let mut options = QueryOptions::default();
    (options.syntax, options.all_words) = (syntax, all_words);
    set.parse(text, &options).unwrap_or_else(|error| panic!("{text:?} as {syntax:?}: {error}"))
}

fn assert_reads(set: &Segments, syntaxes: &[Syntax], table: &[(&str, &str)]) {
    for (&syntax, (text, expected)) in syntaxes.iter().flat_map(|syntax| table.iter().map(move |row| (syntax, row))) {
        assert_eq!(parse(set, syntax, false, text).to_string(), *expected, "{text} as {syntax:?}");
    }
}

const FORGIVING: [Syntax; 2] = [Syntax::Words, Syntax::Lenient];
const EVERY: [Syntax; 3] = [Syntax::Words, Syntax::Lenient, Syntax::Strict];

#[test]
fn ordinary_writing_is_searched_for_its_words() {
    let table = [
        ("what is red wine?", "what is red wine"),
        ("wine!", "wine"),
        ("red!wine", "red wine"),
        ("note: wine", "note wine"),
        ("red/wine", "red wine \"red wine\""),
        ("5\" wine", "5 wine"),
        ("5\" x 7\" frame", "5 x 7 frame"),
        ("(wine", "wine"),
        ("red) wine ()", "red wine"),
        ("red - wine", "red wine"),
        ("5 * 3 ??", "5 3"),
        ("--force c++* [sic] a\\", "force c sic a"),
        ("https://a.test/red?wine/1", "(https \"a test\" red \"https a test red\") (wine 1 \"wine 1\")"),
        ("", "*:* -*:*"),
        (" ?! ", "*:* -*:*"),
    ];
    assert_reads(&usual(), &FORGIVING, &table);
}

#[test]
fn the_strict_syntax_points_to_the_others() {
    let without_positions = index(Analyser::Words, Detail::Counts);
    for (text, kind) in
        [("wine!", ErrorKind::Syntax), ("note: a", ErrorKind::Syntax), ("wi-fi", ErrorKind::MissingDetail)]
    {
        let error = Query::parse(&without_positions, text).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains("words and lenient"), "{error}");
    }
}

#[test]
fn the_syntax_of_words_has_no_operators() {
    let table = [
        ("+red -wine AND \"a b\"~2 c* \\u0041", "red wine and a (b 2 \"b 2\") c u0041"),
        ("red,white (1,000) wi-fi", "red white 1,000 (wi fi \"wi fi\")"),
        ("图书馆，看书", "\"图 书 馆\" \"看 书\""),
        ("去图书馆买iPhone", "\"去 图\" \"图 书\" \"书 馆\" \"馆 买\" iphone"),
    ];
    assert_reads(&usual(), &[Syntax::Words], &table);
    let verbatim = (&index(Analyser::Verbatim, Detail::Positions)).into();
    assert_reads(&verbatim, &[Syntax::Words], &[("C++ a,b\\ “x y”", "C\\+\\+ a,b\\\\ “x y”")]);
}

#[test]
fn a_space_can_mean_and() {
    assert_eq!(
        parse(&usual(), Syntax::Words, true, "red, wi-fi OR 图书馆看书").to_string(),
        "+red +(+wi +fi \"wi fi\") +or +\"图 书 馆 看 书\""
    );
    for syntax in [Syntax::Strict, Syntax::Lenient] {
        let query = parse(&usual(), syntax, true, "a b -c OR d WITHIN/3(e (f g))");
        assert_eq!(query.to_string(), "(+a +b -c) (+d +WITHIN/3(e (f g)))");
    }
}

#[test]
fn the_lenient_syntax_honours_what_is_well_formed() {
    let table = [
        ("+red -\"old wine\" w?ne* why?", "+red -\"old wine\" w?ne* why"),
        ("+(red wine", "red wine"),
        ("-car \"red wine", "-car red wine"),
        ("AND red OR", "and red"),
        ("red AND wine) -", "+red +wine"),
        ("\"a b\"~x a^y +c~9", "\"a b\" x a y +c~2"),
        ("-a WITHIN/3(b -c) +wi-f?x", "-a (within 3 \"within 3\") (b -c) +\"wi f\" x"),
        ("-wine", "*:* -wine"),
        ("& -wine ?", "*:* -wine"),
        ("-wine AND ?", "*:* -wine"),
        ("a AND (NOT b) OR NOT c", "(+a +(*:* -b)) -c"),
    ];
    assert_reads(&usual(), &[Syntax::Lenient], &table);
    let [title, body] = [(); 2].map(|()| index(Analyser::Words, Detail::Positions));
    let fields = Segments::new(&[("t", &title), ("b", &body)], None).unwrap();
    assert_reads(
        &fields,
        &[Syntax::Lenient],
        &[("t:a? x:y t:* b:", "t:a DISMAX[(t:x t:y t:\"x y\") (b:x b:y b:\"x y\")] t:*")],
    );
    let too_deep = format!("{}-a", "(".repeat(500));
    assert_reads(&usual(), &[Syntax::Lenient], &[(&too_deep, "a")]);
}

#[test]
fn well_formed_text_means_the_same_to_the_lenient_syntax() {
    let fields = [crowded(&mut seeded(90), 100)];
    let (indices, mut generator, mut compared) = ([fields[0].index()], Generator::new(seeded(91), &fields, 20), 0);
    for _ in 0..scaled(1000) {
        let text = generator.tree(3).query(&indices).to_string();
        let is_prose =
            |word: &str| word.ends_with('?') || (word.contains('*') && !word.contains(['a', 'b', 'c', 'd', ':']));
        if let Ok(strict) = Query::parse(&indices[0], &text)
            && !text.split([' ', '(', ')', '^']).any(is_prose)
        {
            assert_eq!(parse(&(&indices[0]).into(), Syntax::Lenient, false, &text).to_string(), strict.to_string());
            compared += 1;
        }
    }
    assert!(compared > scaled(250), "{compared}");
}

#[test]
fn without_positions_a_phrase_asks_for_its_words() {
    let set = (&index(Analyser::Unicode, Detail::Counts)).into();
    assert_reads(&set, &FORGIVING, &[("wi_fi “red wine” 图书", "(+wi +fi) (+red +wine) (+图 +书)")]);
    assert_reads(&set, &[Syntax::Lenient], &[("a -\"red car\" wi-f*", "a -(+red +car) (+wi +f*)")]);
}

#[test]
fn a_field_has_no_phrases_if_any_segment_lacks_positions() {
    let [title, tags] = [Detail::Positions, Detail::Counts].map(|detail| index(Analyser::Words, detail));
    let [without, with] =
        [&[("t", &title)][..], &[("t", &title), ("g", &tags)]].map(|of| Segments::new(of, None).unwrap());
    for sets in [[without.clone(), with.clone()], [with, without]] {
        let set = Segments::join(&sets).unwrap();
        assert_reads(&set, &FORGIVING, &[("wi_fi", "DISMAX[t:\"wi fi\" (+g:wi +g:fi)]")]);
    }
}

#[test]
fn a_typographic_quote_needs_no_space_before_it() {
    let table = [
        ("搜索“red wine”", "\"搜 索\" \"red wine\""),
        ("搜索：「red wine」好", "\"搜 索\" \"red wine\" 好"),
        ("a,“red wine”b—«c d»", "a \"red wine\" b \"c d\""),
        ("5“red wine”", "5 \"red wine\""),
        ("a“b 5” c”", "a \"b 5\" c"),
    ];
    assert_reads(&usual(), &EVERY, &table);
    assert_reads(&usual(), &EVERY[1..], &[("a«b 5” x 7”", "\"a b\" 5 x 7")]);
}

/// In quadratic time, each of these would take hours.
#[test]
fn text_that_is_refused_is_not_read_again_and_again() {
    for (piece, end) in [("?", ""), (",", "/"), ("?\\ ", "/"), ("«,", "»~x"), ("“!", "")] {
        let text = format!("a {}{end}", piece.repeat(200_000));
        assert!(parse(&usual(), Syntax::Lenient, false, &text).to_string().starts_with('a'));
    }
}

#[test]
fn any_text_at_all_parses() {
    let pieces: Vec<&str> =
        "a|b|red|t:|x:| | | |(|)|\"|“|”|„|«|»|+|-|!|*|?|~|^|2|:|/|\\|\\u|\\xff|[|]|{|}| TO | AND | OR | NOT |&&|*:*|\
                             WITHIN/3(|ORDERED/|'|'s|l’|—|.|,|<|>=|에|图书|½|\u{301}|\0|，|^99999999999999999999"
            .split('|')
            .collect();
    let kinds = [
        (Analyser::Unicode, Detail::Positions),
        (Analyser::Stemmed, Detail::Documents),
        (Analyser::Verbatim, Detail::Positions),
    ];
    let indices = kinds.map(|(analyser, detail)| index(analyser, detail));
    let mut sets = indices.each_ref().map(Segments::from).to_vec();
    sets.push(Segments::new(&[("t", &indices[0]), ("a", &indices[1]), ("b", &indices[2])], None).unwrap());
    let mut rng = seeded(92);
    for round in 0..scaled(20_000) {
        let piece = |_| match rng.usize(..3000) {
            0 => "a".repeat(40_000),
            1..4 => pieces[rng.usize(..pieces.len())].repeat(300),
            4..150 => rng.char(..).to_string(),
            _ => pieces[rng.usize(..pieces.len())].to_owned(),
        };
        let text: String = (0..round % 24).map(piece).collect();
        let query = parse(&sets[rng.usize(..4)], FORGIVING[rng.usize(..2)], rng.bool(), &text);
        assert!(query.count(&SearchOptions::default()).unwrap() <= 2);
    }
}

#[test]
fn typographic_quotes_make_a_phrase() {
    for quoted in [
        "“red wine”",
        "„red wine“",
        "„red wine”",
        "”red wine”",
        "«red wine»",
        "« red wine »",
        "»red wine«",
        "「red wine」",
    ] {
        for analyser in [Analyser::Words, Analyser::Unicode] {
            let set = (&index(analyser, Detail::Positions)).into();
            assert_reads(&set, &EVERY, &[(&format!("a {quoted} b"), "a \"red wine\" b")]);
            assert_reads(&set, &EVERY[1..], &[(&format!("wine -{quoted}~2"), "wine -\"red wine\"~2")]);
        }
        let verbatim = Query::parse(&index(Analyser::Verbatim, Detail::Positions), quoted).unwrap();
        assert_eq!(verbatim.to_string(), quoted);
    }
    assert_reads(&usual(), &EVERY, &[("5” “red wine ‘a b’", "5 red wine a b")]);
    assert_reads(&usual(), &EVERY[1..], &[("\"a “b c” d\"", "\"a b c d\"")]);
}

#[test]
fn a_star_after_a_whole_word_keeps_its_matches() {
    let words = "experiment experiments experimental experience happy happiness running run runner \
        skies sky dying die chevaux cheval";
    let lines: Vec<String> = words.split(' ').map(|word| format!("the {word}")).collect();
    let mut french = UnicodeOptions::default();
    french.stem = Some(Language::French);
    for analyser in [Analyser::Stemmed, Analyser::unicode(french)] {
        let index = text_index(&lines.iter().map(String::as_str).collect::<Vec<_>>(), |it| it.analyser = analyser);
        let hits = |syntax, text: &str| {
            pairs(&all_hits(&parse(&(&index).into(), syntax, false, text), &SearchOptions::default()))
        };
        for (word, syntax) in words.split(' ').flat_map(|word| EVERY.map(|syntax| (word, syntax))) {
            let whole = hits(syntax, word);
            for starred in [format!("{word}*"), format!("the-{word}*"), format!("ORDERED/2(the {word}*)")] {
                let found = hits(syntax, &starred);
                assert!(
                    !whole.is_empty() && whole.iter().all(|hit| found.iter().any(|own| own.0 == hit.0)),
                    "{starred}"
                );
            }
            assert!(hits(Syntax::Strict, &format!("{word}*")).iter().all(|hit| hit.1 == 1.0), "{word}");
        }
    }
}

/// Its average length counts as 1, and its documents have the length 0.
#[test]
fn a_window_may_start_with_a_term_of_an_index_without_tokens() {
    let (empty, full) = (text_index(&[""], |_| {}), text_index(&["a b"], |_| {}));
    let term = |index, term: &str| (qsi::Occur::Should, Query::term(index, term.as_bytes()).unwrap());
    let either = Query::boolean(&[term(&empty, "a"), term(&full, "a")], 0).unwrap();
    let hits = Query::within(&[either, term(&full, "b").1], 2).unwrap().top(1, &SearchOptions::default()).unwrap();
    assert!((hits[0].score - 2.0 * (1.0 + 0.5 / 1.5f32).ln() / (1.0 + 1.2 * 0.25)).abs() < 1e-6, "{hits:?}");
}
