//! Each limit is met by a refusal, not by an attempt: the calls here run under a small cap on memory.

use qsi::{
    BuildOptions, END, ErrorKind, MAX_CLAUSES, MAX_QUERY_LENGTH, Occur, Output, Query, QueryOptions, Result,
    SearchOptions, Segments, Syntax, TermWriter, Token, Writer,
};

use crate::memory::Account;
use crate::oracle::corpus::{Field, text_index};

const CAP: isize = 8 << 20;
/// The size of an input that could not be copied under the cap.
const HUGE: usize = 2 * CAP as usize;

/// Runs `work`, which must not even ask for more than the cap.
fn under_cap<T>(work: impl FnOnce() -> T) -> T {
    let account = Box::leak(Box::new(Account::capped(CAP)));
    let result = account.charge(work);
    assert!(account.take_peak() <= CAP);
    result
}

#[track_caller]
fn assert_refused<T>(kind: ErrorKind, work: impl FnOnce() -> Result<T>) {
    let error = under_cap(|| work().err()).expect("not refused");
    assert!(error.kind() == kind && error.to_string().len() < 300, "{:?}: {error}", error.kind());
}

fn nowhere() -> Output {
    Output::Stream(Box::new(std::io::sink()))
}

#[test]
fn oversized_queries() {
    let words: Vec<String> = (0..5000).map(|number| format!("w{number}")).collect();
    let index = text_index(&[&words.join(" ")], |_| {});
    let filled = |piece: &str| piece.repeat(MAX_QUERY_LENGTH / piece.len() - 1);
    let overlapping = format!("WITHIN/9({})", words.iter().map(|word| format!("(a {word})")).collect::<String>());
    for text in [
        "a".repeat(HUGE),
        filled("a"),
        filled("É"),
        filled("("),
        filled("a "),
        filled("a-"),
        filled("& "),
        filled("w* "),
        filled("WITHIN/9("),
        format!("\"{}\"", filled("ab ")),
        format!("a^{}", filled("99")),
        overlapping,
    ] {
        assert_refused(ErrorKind::Limit, || Query::parse(&index, &text));
    }

    for (syntax, piece) in [Syntax::Words, Syntax::Lenient]
        .into_iter()
        .flat_map(|syntax| ["& ", "(", "« ", "a"].map(|piece| (syntax, piece)))
    {
        let (text, mut options) = (filled(piece), QueryOptions::default());
        options.syntax = syntax;
        let query = under_cap(|| Segments::from(&index).parse(&text, &options)).unwrap();
        assert_eq!(query.count(&SearchOptions::default()).unwrap(), 0);
    }

    let (term, long) = (Query::term(&index, b"w1").unwrap(), vec![b'a'; HUGE]);
    let clauses = vec![(Occur::Should, term); 100 * MAX_CLAUSES];
    assert_refused(ErrorKind::Limit, || Query::boolean(&clauses, 0));
    assert_refused(ErrorKind::Limit, || Query::term(&index, &long));
}

#[test]
fn any_k_costs_no_more_than_the_index_has_documents() {
    let query = Query::parse(&Field::of_lines(&["a", "a b"]).index(), "a b").unwrap();
    assert_eq!(under_cap(|| query.top(usize::MAX, &SearchOptions::default())).unwrap().len(), 2);
}

#[test]
fn oversized_documents() {
    let (long, mut writer) = ("A".repeat(HUGE), Writer::new(nowhere(), &BuildOptions::default()).unwrap());
    assert_refused(ErrorKind::Limit, || writer.add_text(&long, None));
    assert_refused(ErrorKind::Limit, || writer.add_tokens(&[Token { term: long.as_bytes(), position: 0 }], None));
    assert_refused(ErrorKind::Limit, || writer.add_tokens(&[Token { term: b"a", position: END }], None));
    assert_eq!(writer.add_text("a", None).unwrap(), 0);

    let mut writer = under_cap(|| TermWriter::new(nowhere(), END, &BuildOptions::default())).unwrap();
    assert_refused(ErrorKind::Limit, || writer.begin_term(long.as_bytes()));
    writer.begin_term(b"a").unwrap();
    assert_refused(ErrorKind::InvalidArgument, || writer.add_postings(&[END], &[1], &[0]));
    assert_refused(ErrorKind::InvalidArgument, || writer.add_postings(&[0], &[u32::MAX], &[0]));
}

#[test]
fn memory_that_the_input_needs_and_cannot_have_is_an_error() {
    static SMALL: Account = Account::capped(512 << 10);
    let index = text_index(&vec!["a b"; 200_000], |_| {});
    let long = text_index(&[&"a b ".repeat(200_000)], |_| {});
    let options = SearchOptions::default();
    let ranked = Query::parse(&index, "a").unwrap();
    assert_eq!(SMALL.charge(|| ranked.top(usize::MAX, &options)).unwrap_err().kind(), ErrorKind::OutOfMemory);
    for text in ["WITHIN/9(a (b c))", "\"a b\"", "\"a b\"~2", "WITHIN/9(a b)", "ORDERED/9(a b)"] {
        let query = Query::parse(&long, text).unwrap();
        // A path that never holds a whole document's positions may succeed.
        let outcome = SMALL.charge(|| query.top(1, &options).map(|hits| hits.len()));
        assert!(matches!(outcome.map_err(|error| error.kind()), Ok(1) | Err(ErrorKind::OutOfMemory)), "{text}");
    }
}
