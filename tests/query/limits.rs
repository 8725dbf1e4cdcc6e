//! Queries at each limit work, on a small stack too, and those just past it are refused.

use qsi::{
    Combination, ErrorKind, Index, MAX_BOOST, MAX_CLAUSES, MAX_DEPTH, MAX_FUZZY_LENGTH, MAX_OVERLAPPING_PARTS,
    MAX_PREFIX_TERMS, MAX_QUERY_LENGTH, MAX_SEGMENT_CLAUSES, MAX_TERM_LENGTH, Occur, Pattern, Query, QueryOptions,
    Result, SearchOptions, Segments,
};

use crate::check::all_hits;
use crate::oracle::corpus::{Field, text_index};

fn assert_refused(result: Result<Query>, cause: &str) {
    let error = result.err().unwrap_or_else(|| panic!("not refused for {cause}"));
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(cause), "{error}");
}

fn on_a_small_stack(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, work).unwrap().join().unwrap();
    });
}

/// Does everything that can be done with a query that matches the first document.
fn exercise(query: &Query) {
    let options = SearchOptions::default();
    let hits = all_hits(query, &options);
    assert!(hits[0].doc == 0 && hits[0].score.is_finite());
    assert_eq!(query.count(&options).unwrap(), hits.len() as u64);
    assert_eq!(query.top(1, &options).unwrap().len(), 1);
    let mut matches = query.matches(&options).unwrap();
    assert_eq!(matches.skip_to(0), 0);
    assert!(matches.score() <= matches.max_score() && !matches.intervals().unwrap().is_empty());
    matches.term_counts(&mut vec![0; query.terms().len()]).unwrap();
    assert!(!query.to_string().is_empty());
}

fn small_index() -> Index {
    text_index(&[&"a b ".repeat(2 * MAX_DEPTH), "b c", "a"], |_| {})
}

#[test]
fn the_deepest_trees_fit_a_small_stack() {
    let index = small_index();
    let [a, b, c] = ["a", "b", "c"].map(|term| Query::parse(&index, term).unwrap());
    let pair = |occur, inner: Query, other_occur, other: &Query, minimum| {
        Query::boolean(&[(occur, inner), (other_occur, other.clone())], minimum)
    };
    let wrap = |kind: usize, inner: Query| match kind {
        0 => pair(Occur::Must, inner, Occur::Must, &b, 0),
        1 => pair(Occur::Should, inner, Occur::Should, &c, 0),
        2 => pair(Occur::Must, inner, Occur::MustNot, &c, 0),
        3 => pair(Occur::Should, inner, Occur::Filter, &b, 0),
        4 => pair(Occur::Should, inner, Occur::Should, &b, 2),
        5 => Query::boost(&inner, 1.1),
        6 => Query::within(&[inner, b.clone()], 1000),
        7 => Query::ordered(&[inner, b.clone()], 1000),
        8 => Query::phrase(&[(inner, 0), (a.clone(), 2)], 0),
        9 => Query::combine(&[(inner, 1.0), (b.clone(), 1.0)], Combination::DisMax(0.1)),
        _ => Query::combine(&[(inner, 1.0), (b.clone(), 2.0)], Combination::Constant),
    };
    let patterns: [&[usize]; 16] = [
        &[0],
        &[1],
        &[2],
        &[3],
        &[4],
        &[5],
        &[6],
        &[7],
        &[8],
        &[0, 1],
        &[2, 3, 4, 5],
        &[6, 1],
        &[8, 1],
        &[9],
        &[10],
        &[9, 0],
    ];
    for pattern in patterns {
        on_a_small_stack(|| {
            let kinds = pattern.iter().cycle().take(MAX_DEPTH - 1);
            let deepest = kinds.fold(a.clone(), |inner, &kind| wrap(kind, inner).unwrap());
            exercise(&deepest);
            assert_refused(wrap(0, deepest), "deep");
        });
    }
}

#[test]
fn the_deepest_text_fits_a_small_stack() {
    let index = small_index();
    on_a_small_stack(|| {
        for open in ["(", "+b +(", "WITHIN/999(b ", "ORDERED/999(a "] {
            let nested = |depth: usize| Query::parse(&index, &format!("{}a{}", open.repeat(depth), ")".repeat(depth)));
            exercise(&nested(MAX_DEPTH - 1).unwrap());
            assert_refused(nested(MAX_DEPTH + 1), "deep");
            assert_refused(nested(50_000), "deep");
        }
        let set = Segments::new(&[("a", &index), ("b", &small_index())], None).unwrap();
        let text = format!("{}a{}", "WITHIN/999(b ".repeat(MAX_DEPTH - 2), ")".repeat(MAX_DEPTH - 2));
        exercise(&set.parse(&text, &QueryOptions::default()).unwrap());
    });
}

#[test]
fn the_widest_queries_fit_a_small_stack() {
    let words: Vec<String> = (0..MAX_CLAUSES).map(|number| format!("w{number}")).collect();
    let index = Field::of_lines(&[&words.join(" "), "w1"]).index();
    on_a_small_stack(|| {
        for (open, between, close) in [
            ("", " ", ""),
            ("", " AND ", ""),
            ("\"", " ", "\""),
            ("WITHIN/99999(", " ", ")"),
            ("ORDERED/99999(", " ", ")"),
        ] {
            let parse = |words: &[String]| Query::parse(&index, &format!("{open}{}{close}", words.join(between)));
            exercise(&parse(&words[1..]).unwrap());
            assert_refused(parse(&words), "clauses");
        }
    });
}

#[test]
fn a_word_may_repeat_hundreds_of_times() {
    let index = Field::of_lines(&[&"a ".repeat(10_000)]).index();
    let words = "a ".repeat(500);
    for text in [
        format!("\"{words}\""),
        format!("\"{words}\"~1"),
        format!("WITHIN/500({words})"),
        format!("ORDERED/500({words})"),
    ] {
        let mut matches = Query::parse(&index, &text).unwrap().matches(&SearchOptions::default()).unwrap();
        assert_eq!((matches.next_doc(), matches.intervals().unwrap().len()), (0, 10_000 - 499));
    }
}

#[test]
fn a_shared_subquery_counts_each_time() {
    let double = |query: Query| Query::boolean(&[(Occur::Should, query.clone()), (Occur::Must, query)], 0);
    let term = Query::term(&small_index(), b"a").unwrap();
    assert_refused((0..40).try_fold(term, |query, _| double(query)), "clauses");
}

#[test]
fn a_pattern_may_stand_for_any_number_of_terms_but_a_set_and_a_fuzzy_word_have_limits() {
    let words: Vec<String> = (0..=MAX_PREFIX_TERMS).map(|number| format!("w{number}")).collect();
    let index = text_index(&[&words.join(" "), "x"], |_| {});
    let options = SearchOptions::default();
    assert_eq!(Query::parse(&index, "+w* +w*? +[w0 TO x}").unwrap().count(&options).unwrap(), 1);
    let prefix = Query::prefix(&index, b"w").unwrap();
    exercise(&Query::combine(&[(prefix.clone(), 1.0)], Combination::Synonyms).unwrap());
    let phrase = Query::phrase(&[(Query::term(&index, b"w7").unwrap(), 0), (prefix, 1)], 0).unwrap();
    assert_eq!(phrase.count(&options).unwrap(), 1);
    let set = Pattern::Set(words.into_iter().map(String::into_bytes).collect());
    assert_refused(Segments::from(&index).select("", set, &QueryOptions::default()), "the set has more");
    let fuzzy = |length| Query::parse(&index, &format!("w0 {}~2", "ж".repeat(length)));
    exercise(&fuzzy(MAX_FUZZY_LENGTH).unwrap());
    assert_refused(fuzzy(MAX_FUZZY_LENGTH + 1), "the fuzzy word \"ж");
}

#[test]
fn a_query_over_many_segments_has_fewer_clauses() {
    const SEGMENTS: usize = 2048;
    let set = Segments::join(&vec![Segments::from(&small_index()); SEGMENTS]).unwrap();
    let word = set.parse("a", &QueryOptions::default()).unwrap();
    let any = |words| Query::boolean(&vec![(Occur::Should, word.clone()); words], 0);
    let widest = any(MAX_SEGMENT_CLAUSES / SEGMENTS - 1).unwrap();
    assert_eq!(widest.count(&SearchOptions::default()).unwrap(), 2 * SEGMENTS as u64);
    assert_refused(any(MAX_SEGMENT_CLAUSES / SEGMENTS), "2048 segments");
}

#[test]
fn parts_may_repeat_freely_but_overlap_only_so_far() {
    let index = small_index();
    let window = |parts: String| Query::parse(&index, &format!("WITHIN/999({parts})"));
    exercise(&window("(a OR c) ".repeat(150)).unwrap());
    let overlapping = |count: usize| window((0..count).map(|number| format!("(a OR w{number}) ")).collect());
    exercise(&overlapping(MAX_OVERLAPPING_PARTS).unwrap());
    assert_refused(overlapping(MAX_OVERLAPPING_PARTS + 1), "share terms");
}

#[test]
fn text_terms_and_boosts_have_limits() {
    let index = Field::of_lines(&["a"]).index();
    let padded = |length: usize| Query::parse(&index, &format!("a{}", " ".repeat(length - 1)));
    exercise(&padded(MAX_QUERY_LENGTH).unwrap());
    assert_refused(padded(MAX_QUERY_LENGTH + 1), "longer");

    exercise(&Query::parse(&index, &format!("a {}", "b".repeat(MAX_TERM_LENGTH))).unwrap());
    assert_refused(Query::parse(&index, &"b".repeat(MAX_TERM_LENGTH + 1)), "too long");
    assert_refused(Query::prefix(&index, &vec![0; MAX_TERM_LENGTH + 1]), "too long");

    let term = Query::term(&index, b"a").unwrap();
    let greatest = Query::boost(&term, MAX_BOOST).unwrap();
    exercise(&greatest);
    assert_refused(Query::boost(&greatest, 2.0), "boosts");
    assert_refused(Query::boost(&Query::boost(&term, 0.0).unwrap(), f32::INFINITY), "boosts");
}
