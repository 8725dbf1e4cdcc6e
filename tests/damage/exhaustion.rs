//! Work whose memory grows with segments, fields or terms ends with an error under any cap, and never aborts.

use qsi::{
    Combination, ErrorKind, Index, MergeInput, Occur, Output, Query, QueryOptions, Result, SearchOptions, Segments,
    Statistics,
};

use crate::memory::Account;
use crate::oracle::corpus::text_index;

/// What the library may allocate without checking.
const LEAST_CAP: isize = 512 << 10;

/// Runs `work` under ever greater caps until it succeeds. Returns that cap, which the least was not.
#[track_caller]
fn cap_that_serves<T>(work: impl Fn() -> Result<T>) -> isize {
    let mut cap = LEAST_CAP;
    while let Err(error) = Box::leak(Box::new(Account::capped(cap))).charge(|| work().map(drop)) {
        assert_eq!(error.kind(), ErrorKind::OutOfMemory, "{error}");
        cap += cap / 16;
    }
    assert!(cap > LEAST_CAP, "the work is too small to test anything");
    cap
}

fn words(pattern: &str, count: usize) -> String {
    (0..count).map(|number| pattern.replace('#', &number.to_string()) + " ").collect()
}

/// Each has one document, and ten fields whose names are its own.
fn segments_with_fields_of_their_own() -> Vec<Segments> {
    let indices: Vec<Index> = (0..10).map(|_| text_index(&["a b"], |_| {})).collect();
    let segment = |number| {
        let names: Vec<String> = (0..10).map(|field| format!("f{number}_{field}")).collect();
        Segments::new(&names.iter().map(String::as_str).zip(&indices).collect::<Vec<_>>(), None).unwrap()
    };
    (0..300).map(segment).collect()
}

/// Ranks, counts and highlights.
fn search(query: &Query) -> Result<()> {
    let options = SearchOptions::default();
    query.page(10, &options)?;
    let mut matches = query.matches(&options)?;
    matches.next_doc();
    matches.score();
    matches.intervals()?;
    matches.status()
}

#[test]
fn a_set_takes_memory_only_for_the_fields_that_its_segments_have() {
    let segments = segments_with_fields_of_their_own();
    assert!(cap_that_serves(|| Segments::join(&segments)) < 3 << 20);
    let set = Segments::join(&segments[..60]).unwrap();
    for combination in [Combination::DisMax(0.0), Combination::Bm25f] {
        let mut options = QueryOptions::default();
        options.combination = combination;
        cap_that_serves(|| search(&set.parse("a", &options)?));
    }
}

#[test]
fn many_segments() {
    let index = text_index(&["a b c", "b a"], |_| {});
    let segments = vec![Segments::from(&index); 3000];
    cap_that_serves(|| Segments::join(&segments));
    let set = Segments::join(&segments).unwrap();
    cap_that_serves(|| set.parse(&words("a# b#*", 30), &QueryOptions::default()));
    let query = set.parse("\"a b\" c* -x", &QueryOptions::default()).unwrap();
    cap_that_serves(|| query.matches(&SearchOptions::default()));
    let inputs = vec![MergeInput { index: &index, live: None }; 3000];
    cap_that_serves(|| qsi::merge(&inputs, Output::Stream(Box::new(std::io::sink())), &Default::default(), None));
}

#[test]
fn many_terms_in_a_query() {
    let index = text_index(&[&words("w#", 4000)[..]; 3], |_| {});
    for (pattern, count) in [("w#", 4000), ("+w#^2", 2000), ("(+w# +w1#)", 1000), ("\"w# w1\"~2", 300), ("w#*", 1000)] {
        let text = words(pattern, count);
        cap_that_serves(|| search(&Query::parse(&index, &text)?));
    }
    cap_that_serves(|| search(&Query::parse(&index, &format!("\"{}\"", words("w#", 3000)))?));
    let query = Query::parse(&index, &words("w#", 4000)).unwrap();
    let over_set = Segments::new(&[("body", &index)], None).unwrap().parse("w1", &QueryOptions::default()).unwrap();
    cap_that_serves(|| Query::boolean(&[(Occur::Must, query.clone()), (Occur::Must, over_set.clone())], 0));
    cap_that_serves(|| Statistics::sum(&query, &[Segments::from(&index)]));
}

#[test]
fn many_terms_in_a_pattern() {
    let (common, rare) = (words("w#", 3000), words("w#x", 50_000));
    let index = text_index(&[&vec![&common[..]; 70][..], &[&rare]].concat(), |_| {});
    let prefix = Query::prefix(&index, b"w").unwrap();
    let slots = [(Query::term(&index, b"w7x").unwrap(), 0), (prefix.clone(), 1)];
    for query in [Query::phrase(&slots, 0), Query::combine(&[(prefix.clone(), 1.0)], Combination::Synonyms), Ok(prefix)]
    {
        cap_that_serves(|| search(query.as_ref().unwrap()));
    }
}
