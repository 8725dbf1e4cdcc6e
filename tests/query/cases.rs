//! Known hard cases, with answers worked out from the definitions.

use qsi::{Index, Occur, Query, SearchOptions};

use crate::check::{all_hits, assert_close, best, check, pairs};
use crate::oracle::corpus::{Corpus, Field};
use crate::oracle::generate::seeded;
use crate::oracle::tree::Tree;

/// The intervals in the first match, or nothing if there is none.
fn intervals_of(query: &Query) -> Vec<(u32, u32)> {
    let options = SearchOptions::default();
    let mut matches = query.matches(&options).unwrap();
    let found = matches.next_doc() != qsi::END;
    assert_eq!(query.count(&options).unwrap() > 0, found, "{query}");
    assert_eq!(query.top(1, &options).unwrap().len(), usize::from(found), "{query}");
    if found { matches.intervals().unwrap().iter().map(|span| (span.first, span.last)).collect() } else { Vec::new() }
}

fn intervals(document: &str, text: &str) -> Vec<(u32, u32)> {
    intervals_of(&Query::parse(&Field::of_lines(&[document]).index(), text).unwrap())
}

fn placed(tokens: &[(&str, u32)]) -> Index {
    Field::new(vec![tokens.iter().map(|&(term, position)| (term.to_owned(), position)).collect()]).index()
}

fn phrase(indices: &[Index], slots: &[(Tree, u32)], slop: u32) -> Vec<(u32, u32)> {
    intervals_of(&Tree::Phrase(slots.to_vec(), slop).query(indices))
}

#[test]
fn a_repeated_word_needs_an_occurrence_of_its_own() {
    for slop in 0..10 {
        let found = intervals("a b x x x x x x a b", &format!("\"a a b\"~{slop}"));
        assert_eq!(!found.is_empty(), slop >= 7, "slop {slop}");
    }
    for text in ["WITHIN/16(a a)", "ORDERED/16(a a)", "\"a a\"~9", "WITHIN/16(a a*)", "WITHIN/16(a (b OR a))"] {
        assert_eq!(intervals("x a x", text), [], "{text}");
        assert_eq!(intervals("a x a", text), [(0, 2)], "{text}");
    }
    // The first part must leave `a` to the second.
    assert_eq!(intervals("a b", "WITHIN/2((a OR b) (a OR c))"), [(0, 1)]);
}

#[test]
fn a_term_twice_at_one_position_is_one_occurrence() {
    let index = placed(&[("a", 3), ("a", 3), ("b", 3)]);
    for (text, expected) in
        [("WITHIN/5(a a)", &[][..]), ("ORDERED/5(a b)", &[]), ("WITHIN/1(a b)", &[(3, 3)]), ("a", &[(3, 3)])]
    {
        assert_eq!(intervals_of(&Query::parse(&index, text).unwrap()), expected, "{text}");
    }
}

#[test]
fn a_repeated_position_does_not_crowd_a_later_match_out() {
    for before in 0..9 {
        let mut tokens: Vec<_> = (0..before).map(|position| ("a", position)).collect();
        tokens.extend([("a", 10), ("a", 10), ("b", 11), ("a", 20), ("b", 21), ("c", 22)]);
        let first = tokens.into_iter().map(|(term, position)| (term.to_owned(), position)).collect();
        // The other documents make `a` the rarest word, and `c` the commonest.
        let others = (0..20).map(|doc| vec![(if doc < 8 { "b" } else { "c" }.to_owned(), 0)]);
        let index = Field::new([first].into_iter().chain(others).collect()).index();
        assert_eq!(intervals_of(&Query::parse(&index, "\"a b c\"").unwrap()), [(20, 22)], "{before} before");
    }
}

#[test]
fn slop_does_not_depend_on_which_term_is_rarer() {
    for common in ["a", "b", "c"] {
        for (document, text, too_tight) in [("a c b", "\"a b c\"~2", "\"a b c\"~1"), ("a x b", "\"a b\"~1", "\"a b\"")]
        {
            let index = Field::of_lines(&[document, common, common, common]).index();
            assert_eq!(intervals_of(&Query::parse(&index, text).unwrap()), [(0, 2)], "{text}");
            assert_eq!(intervals_of(&Query::parse(&index, too_tight).unwrap()), [], "{too_tight}");
        }
    }
}

#[test]
fn offsets_step_over_a_dropped_stop_word() {
    let indices = [placed(&[("a", 1), ("b", 4)])];
    assert_eq!(phrase(&indices, &[(Tree::word("a"), 0), (Tree::word("b"), 3)], 0), [(1, 4)]);
    assert_eq!(phrase(&indices, &[(Tree::word("b"), 10), (Tree::word("a"), 7)], 0), [(1, 4)]);
    assert_eq!(phrase(&indices, &[(Tree::word("a"), 0), (Tree::word("b"), 2)], 0), []);
}

#[test]
fn a_phrase_does_not_cross_a_gap_between_values() {
    let index = placed(&[("a", 0), ("b", 1), ("c", 102), ("d", 103)]);
    assert_eq!(intervals_of(&Query::parse(&index, "\"b c\"").unwrap()), []);
    assert_eq!(intervals_of(&Query::parse(&index, "\"c d\"").unwrap()), [(102, 103)]);
}

#[test]
fn positions_offsets_and_distances_do_not_wrap() {
    let last = qsi::END - 1;
    let indices = [placed(&[("a", 0), ("b", last)])];
    let pair = |first: &str, second: &str, offset| [(Tree::word(first), 0), (Tree::word(second), offset)];
    assert_eq!(phrase(&indices, &pair("a", "b", last), 0), [(0, last)]);
    assert_eq!(phrase(&indices, &pair("b", "a", 2), 0), []);
    assert_eq!(phrase(&indices, &pair("b", "a", 2), 5), []);
    assert_eq!(phrase(&indices, &pair("a", "b", u32::MAX), 0), []);
    assert_eq!(phrase(&indices, &pair("a", "b", u32::MAX), 1), [(0, last)]);
    assert_eq!(phrase(&indices, &pair("b", "a", 1), u32::MAX), [(0, last)]);
    assert_eq!(phrase(&indices, &pair("b", "a", 2), u32::MAX), []);
    for (width, expected) in [(u32::MAX, &[(0, last)][..]), (last, &[]), (16, &[])] {
        for text in [format!("WITHIN/{width}(b a)"), format!("ORDERED/{width}(a b)")] {
            assert_eq!(intervals_of(&Query::parse(&indices[0], &text).unwrap()), expected, "{text}");
        }
    }
}

#[test]
fn windows_give_their_minimal_intervals() {
    assert_eq!(intervals("a b a c a b c", "ORDERED/99(a b c)"), [(0, 3), (4, 6)]);
    assert_eq!(intervals("a b a c a b c", "ORDERED/3(a b c)"), [(4, 6)]);
    assert_eq!(intervals("a b a c a b c", "WITHIN/99(a b c)"), [(1, 3), (3, 5), (4, 6)]);
    assert_eq!(intervals("c x a b x x a b", "WITHIN/4(\"a b\" c)"), [(0, 3)]);
    // The loose match of the phrase is the one that fits the window.
    assert_eq!(intervals("c b a b", "WITHIN/3(\"a b\"~2 c)"), [(0, 2)]);
}

#[test]
fn only_clauses_that_score_give_intervals() {
    assert_eq!(intervals("a b c d", "(a AND z) \"b c\" c (d -a)"), [(1, 2), (2, 2)]);
    let filtered = Tree::Boolean(vec![(Occur::Filter, Tree::word("a")), (Occur::Should, Tree::word("b"))], 0);
    assert_eq!(intervals_of(&filtered.query(&[Field::of_lines(&["a b"]).index()])), [(1, 1)]);
}

#[test]
fn a_slot_takes_synonyms_of_any_length() {
    let new_york = Tree::Phrase(vec![(Tree::word("new"), 0), (Tree::word("york"), 1)], 0);
    let slots = [(Tree::any([new_york, Tree::word("nyc"), Tree::word("new")]), 0), (Tree::word("city"), 1)];
    let indices = [Field::of_lines(&["new york city and nyc city but not york city"]).index()];
    assert_eq!(phrase(&indices, &slots, 0), [(0, 2), (4, 5)]);
}

#[test]
fn a_phrase_takes_a_word_from_one_index_and_a_tag_from_another() {
    let indices = ["they can fish the can", "PRON AUX VERB DET NOUN"].map(|line| Field::of_lines(&[line]).index());
    let tag = |tag: &str| Tree::Term(1, tag.to_owned());
    assert_eq!(phrase(&indices, &[(Tree::word("can"), 0), (tag("VERB"), 1)], 0), [(1, 2)]);
    assert_eq!(phrase(&indices, &[(Tree::word("can"), 0), (tag("NOUN"), 0)], 0), [(4, 4)]);
}

#[test]
fn scores_follow_the_documented_formula() {
    // Three documents have tokens, and their mean length is 4; the first has that length.
    let index = Field::of_lines(&["a b x a", "b x", "", "x x x x x x"]).index();
    let (a, b) = ((1.0_f64 + 2.5 / 1.5).ln(), (1.0_f64 + 1.5 / 2.5).ln());
    let saturated = |frequency: f64| frequency / (frequency + 1.2);
    for (text, expected) in [
        ("a", a * saturated(2.0)),
        ("+a^3 b", 3.0 * a * saturated(2.0) + b * saturated(1.0)),
        ("a*^2", 2.0),
        ("\"a b\"", (a + b) * saturated(1.0)),
        ("\"a b\"~3", (a + b) * saturated(1.0)),
        ("\"b a\"~3", (a + b) * saturated(1.0 / 3.0 + 1.0 / 2.0)),
        ("WITHIN/3(a b)", (a + b) * saturated(1.0 + 1.0 / 2.0)),
    ] {
        let hits = Query::parse(&index, text).unwrap().top(1, &SearchOptions::default()).unwrap();
        assert_eq!(hits[0].doc, 0, "{text}");
        assert_close(hits[0].score, expected, a + b, text);
    }
}

/// Moves one outstanding document across the edges of blocks and batches, among others that nearly tie with it.
#[test]
fn top_k_finds_the_best_document_wherever_it_stands() {
    let padded = |words: &str, length: usize| words.to_owned() + &" x".repeat(length - words.split(' ').count());
    let mut rng = seeded(40);
    for place in [1, 127, 128, 129, 255, 256, 511, 512, 513, 1023, 1024, 1499] {
        // Lengths 40 and 41 round to one byte, and 42 to the next.
        let mut lines: Vec<String> =
            (0..1500).map(|doc| padded(["a b", "a", "b a"][doc % 3], 40 + doc % 7 % 3)).collect();
        lines[place] = padded("a b", 2);
        lines[place - 1] = padded(&["a b"; 60].join(" "), 3000);
        lines[place / 2] = padded("c a b", 41);
        let corpus =
            Corpus::new(vec![Field::of_lines(&lines.iter().map(String::as_str).collect::<Vec<_>>())], &[(256, 16)]);
        let [a, b, c] = ["a", "b", "c"].map(Tree::word);
        for tree in [
            a.clone(),
            Tree::any([a.clone(), b.clone(), c.clone()]),
            Tree::any([Tree::Boost(Box::new(a.clone()), 5000.0), b.clone(), c]),
            Tree::Boolean(vec![(Occur::Must, a.clone()), (Occur::Must, b.clone())], 0),
            Tree::Phrase(vec![(a, 0), (b, 1)], 0),
        ] {
            assert!(check(&corpus, &tree, &mut rng));
        }
    }
}

/// Each `a` serves two windows, so the frequency of the window is above the count of its rarest term.
#[test]
fn top_k_allows_for_more_windows_than_occurrences() {
    let mut lines = vec!["a b b"; 2000];
    lines[1900] = "b a b";
    let index = Field::of_lines(&lines).index();
    let hits = Query::parse(&index, "WITHIN/2(a b)").unwrap().top(1, &SearchOptions::default()).unwrap();
    assert_eq!(hits[0].doc, 1900);
}

#[test]
fn an_unscored_match_all_leaves_the_scores_of_its_alternatives() {
    let index = Field::of_lines(&["b", "a"]).index();
    let (a, options) = (Query::term(&index, b"a").unwrap(), SearchOptions::default());
    let all = Query::boolean(&[(Occur::Filter, Query::all(&index).unwrap())], 0).unwrap();
    let query = Query::boolean(&[(Occur::Should, all), (Occur::Should, a.clone())], 0).unwrap();
    assert_eq!(query.top(2, &options).unwrap(), [a.top(1, &options).unwrap()[0], qsi::Hit { doc: 0, score: 0.0 }]);
}

#[test]
fn a_window_of_a_group_of_one_term_does_not_read_back_as_that_term() {
    let index = placed(&[("a", 0), ("a", 0)]);
    let group = Query::boolean(&[(Occur::Should, Query::term(&index, b"a").unwrap())], 0).unwrap();
    let text = Query::within(&[group], 5).unwrap().to_string();
    assert_eq!(Query::parse(&index, &text).unwrap_err().kind(), qsi::ErrorKind::Syntax, "{text}");
}

#[test]
fn a_huge_slop_and_offset_do_not_overflow() {
    let mut document: Vec<_> = (0..9).map(|position| ("a".to_owned(), position)).collect();
    document.extend([("b".to_owned(), 10_000_000), ("a".to_owned(), 20_000_000)]);
    // The other documents make `a` the rarer word.
    let indices = [Field::new([vec![document], vec![vec![("b".to_owned(), 0)]; 5]].concat()).index()];
    for far in [(1 << 29) - 1, 1_070_000_000, u32::MAX / 2] {
        let slots = [(Tree::word("b"), 0), (Tree::word("a"), far)];
        assert_eq!(phrase(&indices, &slots, far), [(10_000_000, 20_000_000)], "{far}");
    }
}

#[test]
fn a_subnormal_boost_loses_no_hit() {
    let (mut rng, options) = (fastrand::Rng::with_seed(1), SearchOptions::default());
    let mut line = || {
        let count = 1 + rng.usize(..4) * rng.usize(..4) * rng.usize(..3);
        "a ".repeat(count * usize::from(rng.bool())) + &"x ".repeat(rng.usize(..30))
    };
    let lines: Vec<String> = (0..4000).map(|_| line()).collect();
    let index = Field::of_lines(&lines.iter().map(String::as_str).collect::<Vec<_>>()).index();
    for boost in [1e-29, 1e-38, 5e-44, 1e-44] {
        let query = Query::boost(&Query::term(&index, b"a").unwrap(), boost).unwrap();
        assert_eq!(pairs(&query.top(30, &options).unwrap()), best(&all_hits(&query, &options), 30), "{boost}");
    }
}
