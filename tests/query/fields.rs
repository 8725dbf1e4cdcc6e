//! Query text over named fields: defaults, the host's tokeniser, and what is refused.

use std::sync::Arc;

use qsi::{
    Analyser, Combination, Detail, Error, ErrorKind, Hit, Pattern, Query, QueryOptions, Result, SearchOptions,
    Segments, Token, Tokeniser,
};

use crate::oracle::corpus::text_index;

fn set() -> Segments {
    let (title, body) =
        (text_index(&["Red wine"], |_| {}), text_index(&["wines"], |it| it.analyser = Analyser::Stemmed));
    let id = text_index(&["AB-1"], |options| options.analyser = Analyser::Verbatim);
    Segments::new(&[("title", &title), ("body", &body), ("the id", &id)], None).unwrap()
}

fn defaults(fields: &[(&str, f32)], combination: Combination) -> QueryOptions {
    let mut options = QueryOptions::default();
    options.fields = fields.iter().map(|&(name, weight)| (name.to_owned(), weight)).collect();
    options.combination = combination;
    options
}

fn assert_reads(options: &QueryOptions, table: &[(&str, &str)]) {
    for (text, expected) in table {
        let query = set().parse(text, options).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(query.to_string(), *expected, "{text}");
    }
}

#[test]
fn a_field_holds_for_the_operand_after_it_and_has_its_own_analyser() {
    let table = [
        ("Wines", "body:wine"),
        ("+title:Wines wines", "+title:wines body:wine"),
        ("title: (a -b body:c d)^2 e", "(title:a -title:b body:c title:d)^2 body:e"),
        ("title:\"a b\"~1 the\\ id:AB-?", "title:\"a b\"~1 the\\ id:AB\\-?"),
        ("title:* title:[a TO b} title:a~1 title:*:*", "title:* title:[a TO b} title:a~1 *:*"),
        ("title:WITHIN/3(a body:b)", "WITHIN/3(title:a body:b)"),
    ];
    let options = defaults(&[("body", 1.0)], Combination::DisMax(0.0));
    assert_reads(&options, &table);
    assert_reads(&options, &table.map(|(_, printed)| (printed, printed)));
}

#[test]
fn each_word_is_searched_in_every_default_field() {
    assert_reads(
        &QueryOptions::default(),
        &[("Wines", "DISMAX[title:wines body:wine the\\ id:Wines]"), ("&", "the\\ id:\\&^1")],
    );
    let both = [("title", 2.0), ("body", 1.0)];
    assert_reads(
        &defaults(&both, Combination::DisMax(0.1)),
        &[
            ("+a title:b *:* &", "+DISMAX[title:a^2 body:a]~0.1 title:b *:*"),
            ("WITHIN/3(a b*)", "DISMAX[WITHIN/3(title:a title:b*)^2 WITHIN/3(body:a body:b*)]~0.1"),
        ],
    );
    assert_reads(
        &defaults(&both, Combination::Bm25f),
        &[
            ("a \"a b\"", "BM25F[title:a^2 body:a] DISMAX[title:\"a b\"^2 body:\"a b\"]"),
            ("WITHIN/3(body:a)", "DISMAX[body:a^2 body:a]"),
        ],
    );
    assert_reads(&defaults(&both[..1], Combination::DisMax(0.5)), &[("a b", "title:a^2 title:b^2")]);
}

#[test]
fn each_interval_has_its_field_and_a_field_without_positions_gives_none() {
    let (subject, body) = (text_index(&["re invoice"], |_| {}), text_index(&["due friday or monday"], |_| {}));
    let tags = text_index(&["paid"], |options| options.detail = Detail::Counts);
    let set = Segments::new(&[("body", &body), ("subject", &subject), ("tags", &tags)], None).unwrap();
    let marks = |text| {
        let query = set.parse(text, &QueryOptions::default())?;
        let mut matches = query.matches(&SearchOptions::default())?;
        assert_eq!(matches.next_doc(), 0);
        let named = |at: &qsi::Interval| format!("{}:{}-{}", query.fields()[at.field].0, at.first, at.last);
        Ok::<_, Error>(matches.intervals()?.iter().map(named).collect::<Vec<_>>().join(" "))
    };
    assert_eq!(marks("subject:invoice body:friday").unwrap(), "subject:1-1 body:1-1");
    assert_eq!(marks("+tags:paid +body:\"or monday\" invoice").unwrap(), "subject:1-1 body:2-3");
    assert_eq!(marks("paid").unwrap(), "");
    assert_eq!(marks("tags:paid").unwrap_err().kind(), ErrorKind::MissingDetail);
}

#[test]
fn a_ranked_prefix_has_an_idf() {
    let index = text_index(&["the then there", "the theory", "a zebra", "they", "the the"], |_| {});
    let ranked = |prefix: &[u8]| Query::combine(&[(Query::prefix(&index, prefix)?, 1.0)], Combination::Synonyms);
    let either = [b"the", b"zeb"].map(|prefix| (qsi::Occur::Should, ranked(prefix).unwrap()));
    let hits = Query::boolean(&either, 0).unwrap().top(2, &SearchOptions::default()).unwrap();
    assert_eq!((hits[0].doc, hits[1].doc), (2, 0));
}

/// Upper-cases, drops `the`, and stacks `vino` on `wine`.
struct Shouting;

impl Tokeniser for Shouting {
    fn tokens(&self, field: &str, text: &str, partial: bool, emit: &mut dyn FnMut(Token) -> Result<()>) -> Result<()> {
        for (word, position) in text.split(' ').zip(5..) {
            match word {
                "fail" => return Err(Error::new(ErrorKind::Io, format!("no model for {field}"))),
                "back" => emit(Token { term: b"", position: 0 })?,
                "the" if !partial => continue,
                "wine" => emit(Token { term: b"VINO", position })?,
                _ => {}
            }
            emit(Token { term: word.to_uppercase().as_bytes(), position })?;
        }
        Ok(())
    }
}

#[test]
fn the_host_can_lend_its_tokeniser() {
    let mut options = defaults(&[("body", 1.0)], Combination::DisMax(0.0));
    options.tokeniser = Some(Arc::new(Shouting));
    assert_reads(
        &options,
        &[
            ("wi-fi the title:caf\\u00e9", "body:WI\\-FI title:CAFÉ"),
            ("WITHIN/3(wine wine*)", "WITHIN/3((body:VINO body:WINE) (body:VINO* body:WINE*))"),
            ("\"red the the\"*", "PHRASE/0(body:RED@0 body:THE*@2)"),
            ("wine", "SYNONYMS[body:VINO body:WINE]"),
            ("\"red the wine\"~1", "PHRASE/1(body:RED@0 (body:VINO body:WINE)@2)"),
            (
                "the* wine* the?a b~1 [the TO z]",
                "body:THE* CONSTANT[body:VINO* body:WINE*] body:THE?A body:B~1 body:[THE TO Z]",
            ),
        ],
    );
    for (text, kind, cause) in [
        ("a title:fail", ErrorKind::Io, "byte 8 of the query: no model for title"),
        ("\"a back\"", ErrorKind::InvalidArgument, "fall"),
        ("the~1", ErrorKind::Syntax, "one word"),
    ] {
        let error = set().parse(text, &options).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn an_unknown_field_is_named_with_those_that_there_are() {
    let plain = QueryOptions::default();
    let in_text = set().parse("a titel:b", &plain).unwrap_err();
    assert_eq!((in_text.kind(), in_text.offset()), (ErrorKind::Syntax, Some(7)));
    let in_options = set().parse("a", &defaults(&[("titel", 1.0)], Combination::Bm25f)).unwrap_err();
    let in_pattern = set().select("titel", Pattern::Term("a".into()), &plain).unwrap_err();
    assert_eq!([in_options.kind(), in_pattern.kind()], [ErrorKind::InvalidArgument; 2]);
    for error in [in_text, in_options, in_pattern] {
        assert!(error.to_string().contains("no field \"titel\", only \"title\", \"body\""), "{error}");
    }
}

#[test]
fn combinations_patterns_and_pages_refuse_what_has_no_meaning() {
    let (set, plain) = (set(), QueryOptions::default());
    let [a, b, other, phrase] =
        ["title:a", "title:b", "body:a", "body:a-b"].map(|text| set.parse(text, &plain).unwrap());
    let pair = |second: &Query, weight, how| Query::combine(&[(a.clone(), 1.0), (second.clone(), weight)], how);
    let mut after_nothing = SearchOptions::default();
    after_nothing.after = Some(Hit { doc: 0, score: f32::NAN });
    for (refusal, cause) in [
        (Query::combine(&[], Combination::Constant), "one clause"),
        (pair(&b, 1.0, Combination::DisMax(1.5)), "tie-breaker"),
        (pair(&b, 1.0, Combination::DisMax(f32::NAN)), "tie-breaker"),
        (pair(&b, -1.0, Combination::Constant), "zero or more"),
        (pair(&b, 1.0, Combination::Bm25f), "different field"),
        (pair(&phrase, 1.0, Combination::Bm25f), "must be terms"),
        (pair(&other, 0.0, Combination::Bm25f), "1e-6"),
        (pair(&other, 1.0, Combination::Synonyms), "one field"),
        (Query::within(&[a.clone(), pair(&b, 1.0, Combination::Synonyms).unwrap()], 3), "part of a phrase"),
        (set.parse("a", &defaults(&[("body", f32::NAN)], Combination::DisMax(0.0))), "zero or more"),
        (set.parse("a", &defaults(&[("body", 1.0); 2], Combination::Bm25f)), "twice"),
        (set.parse("a", &defaults(&[], Combination::Synonyms)), "synonyms"),
        (set.select("body", Pattern::Fuzzy("a".into(), 3), &plain), "2 edits"),
        (set.select("body", Pattern::Wildcard("a\\".into()), &plain), "backslash"),
        (a.top(1, &after_nothing).map(|_| a.clone()), "NaN"),
    ] {
        let error = refusal.expect_err(cause);
        assert!(error.kind() == ErrorKind::InvalidArgument && error.to_string().contains(cause), "{error}");
    }
}
