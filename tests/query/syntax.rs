//! Query text: what it means, what is refused and where, and how a query prints.

use qsi::{Analyser, ErrorKind, Index, Occur, Query, SearchOptions};

use crate::check::{all_hits, pairs};
use crate::oracle::corpus::{crowded, text_index};
use crate::oracle::generate::{Generator, scaled, seeded};
use crate::oracle::tree::Tree;

fn index(analyser: Analyser) -> Index {
    text_index(&["a b c"], |options| options.analyser = analyser)
}

fn assert_reads(analyser: Analyser, table: &[(&str, &str)]) {
    let index = index(analyser);
    for (text, expected) in table {
        let query = Query::parse(&index, text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(query.to_string(), *expected, "{text}");
    }
}

#[test]
fn operators_and_their_precedence() {
    assert_reads(
        Analyser::Words,
        &[
            (" a\t\u{3000}b\n", "a b"),
            ("a OR b || c", "a b c"),
            ("a AND b && c", "+a +b +c"),
            ("+a b -c !d", "+a b -c -d"),
            ("a and b or c not d", "a and b or c not d"),
            ("a AND b OR c AND d", "(+a +b) (+c +d)"),
            ("a b AND c", "a (+b +c)"),
            ("+a AND b c", "+(+a +b) c"),
            ("a NOT c", "a -c"),
            ("NOT c a", "-c a"),
            ("a OR b NOT c", "a b -c"),
            ("a AND NOT c OR d", "(+a -c) d"),
            ("a AND b NOT c", "(+a +b) -c"),
            ("a NOT b NOT c AND d", "+a -b -c +d"),
            ("NOT a AND b", "-a +b"),
            ("a OR (*:* NOT b)", "a (*:* -b)"),
            ("((a))", "a"),
            ("+(a b)^2 -(c d)", "+(a b)^2 -(c d)"),
            ("a^0.5 b*^3 \"a b\"~2^4 (a^2)^3", "a^0.5 b*^3 \"a b\"~2^4 (a^2)^3"),
            ("\"a b\"~0 \"a\"~2", "\"a b\" a"),
            ("a(b)\"c d\"", "a b \"c d\""),
            ("+WITHIN/16 (a b)^2", "WITHIN/16(a b)^2"),
            (
                "ORDERED/9(a* \"b c\"~1 (d OR \"e f\" g) WITHIN/2(h i))",
                "ORDERED/9(a* \"b c\"~1 (d \"e f\" g) WITHIN/2(h i))",
            ),
            ("WITHIN/3(a)", "a"),
            ("WITHIN ORDERED", "within ordered"),
        ],
    );
}

#[test]
fn words_go_through_the_analyser() {
    assert_reads(
        Analyser::Words,
        &[
            ("Café CAFE\u{301} caf\\u00e9", "café café café"),
            ("wi-fi AT&T c++", "\"wi fi\" \"at t\" c"),
            ("\"Hello, (big) \\\"World\\\": AND x*\"", "\"hello big world and x\""),
            ("CAF* Wi-F*", "caf* \"wi f\"*"),
            ("a\\:b \\AND", "\"a b\" and"),
            ("rock & roll", "rock roll"),
            ("+... +a AND \"\"^2 -(& &)", "a"),
            ("WITHIN/3(a & b)", "WITHIN/3(a b)"),
            ("& -a", "-a"),
            ("W?r*D *É a** * a~ Word~1^2", "w?r*d *é a** * a~2 word~1^2"),
            ("[A TO b] {a TO \"B\"] [ * TO  b} {TO TO *}", "[a TO b] {a TO b] [* TO b} {to TO *]"),
            ("WITHIN/3(a? b~1 [c TO d])", "WITHIN/3(a? b~1 [c TO d])"),
            ("...", "*:* -*:*"),
            ("*:* -*:*", "*:* -*:*"),
        ],
    );
    assert_reads(
        Analyser::Stemmed,
        &[
            ("Running \"ponies ran\" running* ponies-running*", "run \"poni ran\" running* \"poni running\"*"),
            ("running~1 runn?ng [running TO z]", "run~1 runn?ng [running TO z]"),
        ],
    );
    let nothing = Query::parse(&index(Analyser::Words), "...").unwrap();
    assert_eq!(nothing.count(&SearchOptions::default()).unwrap(), 0);
}

#[test]
fn an_index_of_host_tokens_takes_words_as_they_are() {
    let index = index(Analyser::Verbatim);
    let query = Query::parse(&index, r#"Wi-Fi & a\ b\* \u0000\ud83d\ude00\xff "C++ x\ y\\ \"z" \OR"#).unwrap();
    let terms: Vec<&[u8]> = query.terms().into_iter().map(|(_, term)| term).collect();
    assert_eq!(terms, [&b"Wi-Fi"[..], b"&", b"a b*", b"\0\xf0\x9f\x98\x80\xff", b"C++", b"x y\\", b"\"z", b"OR"]);
}

/// In each text, the error must point at the byte after the `§`.
#[test]
fn errors_point_at_the_byte_and_name_the_cause() {
    let index = index(Analyser::Words);
    for (marked, cause) in [
        ("§", "empty"),
        ("§  ", "empty"),
        ("é title§:a", "fields"),
        ("§:a", "name of a field"),
        ("a~§b", "edits"),
        ("a~§1.5", "edits"),
        ("a?§~1", "fuzzy too"),
        ("§wi-fi~1", "one word"),
        ("a?§b-c", "one word"),
        ("[a TO §2020-01]", "one word"),
        ("§[a b]", "[a TO b]"),
        ("§[a TO b", "[a TO b]"),
        ("§[]", "[a TO b]"),
        ("[a TO b]§c", "space"),
        ("a§[b TO c]", "brackets"),
        ("a* §~2", "closing quote"),
        ("(a b)§*", "wildcard"),
        ("(a b)§~2", "closing quote"),
        ("§/a.*/", "regular expressions"),
        ("within§/3(a b)", "WITHIN"),
        ("*:*§a", "space"),
        ("c++§*", "letter"),
        ("a§&&b", "space"),
        ("a§||b", "space"),
        ("a§!", "before a clause"),
        ("a §+", "right before"),
        ("+§-a", "expected a word"),
        ("a AND§", "ends"),
        ("§OR a", "expected a word"),
        ("a AND §OR b", "expected a word"),
        ("a (§)", "expected a word"),
        ("a §(b (c)", "never closed"),
        ("a§) b", "closes nothing"),
        ("a §\"b c", "never closed"),
        ("§\"b\\\"", "never closed"),
        ("a§\\", "backslash"),
        ("a§\\u12", "four"),
        ("\"a §\\ud83d b\"", "pair"),
        ("a§\\xg0", "two"),
        ("§a\\xff", "UTF-8"),
        ("a^§", "boost"),
        ("a^§-1", "boost"),
        ("a^§1e3", "boost"),
        ("a^§1.2.3", "boost"),
        ("a^2§^3", "expected a word"),
        ("\"a b\"~§x", "slop"),
        ("\"a b\"~§4294967296", "slop"),
        ("WITHIN§(a b)", "width"),
        ("WITHIN/§(a b)", "width"),
        ("WITHIN/§0(a b)", "width"),
        ("ORDERED/3 §a b", "expected ("),
        ("§ORDERED/3(a b", "never closed"),
        ("WITHIN/3(§)", "expected a word"),
        ("WITHIN/3(a §OR b)", "parentheses"),
        ("WITHIN/3(a §-b)", "a window holds only"),
        ("WITHIN/3(a§^2 b)", "a window holds only"),
        ("WITHIN/3(a (b §AND c))", "a window holds only"),
        ("WITHIN/3(a §*:*)", "a window holds only"),
        ("§-a", "nothing to exclude"),
        ("a AND (§NOT b)", "nothing to exclude"),
        ("a OR §NOT b", "ambiguous"),
        ("a §NOT b OR c", "ambiguous"),
    ] {
        let offset = marked.find('§').unwrap();
        let error = Query::parse(&index, &marked.replace('§', "")).expect_err(marked);
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Syntax, Some(offset)), "{marked}: {error}");
        let message = error.to_string();
        assert!(message.contains(cause) && message.contains(&format!("byte {offset}")), "{marked}: {error}");
    }
}

#[test]
fn constructors_refuse_what_has_no_meaning() {
    let (index, larger) = (index(Analyser::Words), text_index(&["a", "b"], |_| {}));
    let parse = |text| Query::parse(&index, text).unwrap();
    let (a, other) = (parse("a"), Query::term(&larger, b"a").unwrap());
    let two_of = Query::boolean(&[(Occur::Should, a.clone()), (Occur::Should, parse("b"))], 2).unwrap();
    let mut refusals = vec![
        Query::boolean(&[], 0),
        Query::phrase(&[], 0),
        Query::ordered(&[], 1),
        Query::within(&[a.clone(), a.clone()], 0),
        Query::boost(&a, -1.0),
        Query::boost(&a, f32::NAN),
        Query::boolean(&[(Occur::Must, a.clone()), (Occur::MustNot, other.clone())], 0),
        Query::phrase(&[(a.clone(), 0), (other, 1)], 0),
        Query::phrase(&[(a.clone(), 0), (parse("c \"a b\""), 1)], 1),
    ];
    for part in [parse("*:*"), parse("a^2"), parse("+a +b"), parse("a (b -c)"), two_of] {
        refusals.push(Query::within(&[a.clone(), part], 5));
    }
    for (place, refusal) in refusals.into_iter().enumerate() {
        assert_eq!(refusal.unwrap_err().kind(), ErrorKind::InvalidArgument, "number {place}");
    }
}

#[test]
fn a_printed_query_reads_back_with_the_same_answers_or_is_refused() {
    let fields = [crowded(&mut seeded(60), 100)];
    let indices = [fields[0].index()];
    let (mut generator, options) = (Generator::new(seeded(61), &fields, 20), SearchOptions::default());
    let mut read_back = 0;
    for _ in 0..scaled(1300) {
        let query = generator.tree(3).query(&indices);
        match Query::parse(&indices[0], &query.to_string()) {
            Ok(again) => {
                let (found, expected) = (pairs(&all_hits(&again, &options)), pairs(&all_hits(&query, &options)));
                let close = |(a, b): (&(u32, f32), &(u32, f32))| a.0 == b.0 && (a.1 - b.1).abs() <= 1e-5 * b.1;
                assert!(
                    found.len() == expected.len() && found.iter().zip(&expected).all(close),
                    "{query} became {again}"
                );
                read_back += 1;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Syntax, "{query}: {error}"),
        }
    }
    assert!(read_back > scaled(400));
    let holes = Tree::Phrase(vec![(Tree::word("a"), 1), (Tree::word(""), 4)], 2);
    let tree = Tree::Boolean(vec![(Occur::Filter, Tree::word("b")), (Occur::Should, holes)], 1);
    assert_eq!(tree.query(&indices).to_string(), "(+b^0 PHRASE/2(a@0 []@3))~1");
}

#[test]
fn any_term_prints_as_text_that_reads_back() {
    let (index, mut rng) = (index(Analyser::Verbatim), seeded(62));
    let pieces = ["AND", "OR", "WITHIN", "/", "3", "u", "x", "é", "\u{85}", "\u{2003}", "\\", "\"", "*", "&", "|"];
    for _ in 0..scaled(3000) {
        let piece =
            |_| if rng.bool() { pieces[rng.usize(..pieces.len())].as_bytes().to_vec() } else { vec![rng.u8(..)] };
        let term: Vec<u8> = (0..3).flat_map(piece).collect();
        let term = &term[..rng.usize(1..=term.len())];
        let word = Query::term(&index, term).unwrap();
        for query in [Query::phrase(&[(word.clone(), 0), (word.clone(), 1)], 0).unwrap(), word] {
            let text = query.to_string();
            assert!(!text.contains(char::is_control), "{text:?}");
            let again = Query::parse(&index, &text).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!((again.terms()[0].1, again.to_string()), (term, text));
        }
    }
}
