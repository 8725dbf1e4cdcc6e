//! The best hits are those of scoring every match, on lists that are long enough for several tiers.

use std::sync::Arc;

use fastrand::Rng;
use qsi::{Combination, Filter, Hit, Occur, Query, Scoring, SearchOptions, Segments, Statistics};

use crate::check::{all_hits, best, pairs};
use crate::oracle::corpus::{Field, zipf};
use crate::oracle::generate::{Generator, scaled, seeded};
use crate::oracle::tree::{Tree, segment};

/// About so many in 256 documents.
fn some_of(documents: usize, in_256: u8, rng: &mut Rng) -> Filter {
    let mut byte = || (0..8).fold(0, |byte, bit| byte | u8::from(rng.u8(..) < in_256) << bit);
    Filter::new((0..documents.div_ceil(8)).map(|_| byte()).collect::<Vec<u8>>())
}

/// Segments of two fields, of which some have deletions. The first is long enough for phrases to take tiers.
fn segments(rng: &mut Rng) -> ([Field; 2], Vec<Segments>) {
    let mut of_size = |documents| {
        let fields = [zipf(rng, documents, 600, false), zipf(rng, documents, 60, false)];
        let (indices, live) = (fields.each_ref().map(Field::index), rng.bool().then(|| some_of(documents, 200, rng)));
        (segment(indices.iter().enumerate(), live), fields)
    };
    let (first, fields) = of_size(40_000);
    (fields, vec![first, of_size(7000).0, of_size(300).0])
}

fn random_options(query: &Query, set: &Segments, rng: &mut Rng) -> SearchOptions {
    let mut options = SearchOptions::default();
    match rng.usize(..8) {
        0..3 => (options.k1, options.b) = (3.0 * rng.f32(), rng.f32()),
        3 => (options.k1, options.b) = ([0.0, 1e-6, 1e6][rng.usize(..3)], [0.0, 1.0][rng.usize(..2)]),
        4 => options.scoring = Scoring::DotProduct,
        _ => {}
    }
    if rng.usize(..3) == 0 {
        let mut statistics = Statistics::default();
        for (_, index) in set.fields() {
            let documents = rng.u64(50_000..1_000_000);
            statistics.set_collection(index, documents, documents * rng.u64(1..200)).unwrap();
        }
        for (index, term) in query.terms().into_iter().filter(|_| rng.bool()).collect::<Vec<_>>() {
            statistics.set_frequency(index, term, rng.u64(1..50_000)).unwrap();
        }
        options.statistics = Some(Arc::new(statistics));
    }
    if rng.usize(..3) == 0 {
        options.filter = Some(some_of(set.documents() as usize, [2, 30, 200][rng.usize(..3)], rng));
    }
    options
}

/// Mostly of common words, which are those with tiers.
fn common_tree(generator: &mut Generator, round: u64) -> Tree {
    let mut rng = generator.rng.fork();
    let words: Vec<_> = (0..rng.usize(1..[4, 14][round as usize % 2]))
        .map(|_| format!("w{}", 40f64.powf(rng.f64()) as u32 - 1))
        .collect();
    let in_field =
        |field, occur| Tree::Boolean(words.iter().map(|word| (occur, Tree::Term(field, word.clone()))).collect(), 0);
    let occur = if words.len() < 4 && rng.bool() { Occur::Must } else { Occur::Should };
    let how = Combination::DisMax([0.0, 0.1, 0.6][rng.usize(..3)]);
    let best_field = || Tree::Combined(vec![(in_field(0, occur), 1.0), (in_field(1, Occur::Should), 2.0)], how);
    let two_commonest = || vec![Tree::Term(1, "w0".into()), Tree::Term(1, words[0].clone())];
    match round / 2 % 9 {
        0 => in_field(0, occur),
        1 => best_field(),
        2 => Tree::Boolean(vec![(occur, best_field()), (occur, generator.tree(1))], 0),
        3 => Tree::Boolean(vec![(Occur::Must, Tree::word("w1")), (occur, in_field(1, Occur::Should))], 0),
        4 if occur == Occur::Must => Tree::Within(two_commonest(), 3),
        4 => Tree::Phrase(two_commonest().into_iter().zip(0..).collect(), rng.u32(..2)),
        5 | 6 => generator.across_fields(),
        _ => generator.tree(3),
    }
}

#[test]
fn every_page_equals_scoring_all_matches_under_any_parameters_statistics_filter_and_deletions() {
    let mut rng = seeded(90);
    let (fields, segments) = segments(&mut rng);
    let (mut generator, mut full_pages) = (Generator::new(rng.fork(), &fields, 16), 0);
    for round in 0..scaled(360) {
        let set = Segments::join(&segments[..rng.usize(1..=segments.len())]).unwrap();
        let query = common_tree(&mut generator, round).query_over(&set);
        let mut options = random_options(&query, &set, &mut rng);
        let ranking = best(&all_hits(&query, &options), usize::MAX);
        for passed in [0, 0, rng.usize(..40), rng.usize(..=ranking.len())] {
            let (passed, k) = (passed.min(ranking.len()), [1, 10, 10, 16, 17, 100, 1000][rng.usize(..7)]);
            options.after = passed.checked_sub(1).map(|last| Hit { doc: ranking[last].0, score: ranking[last].1 });
            let (found, expected) =
                (pairs(&query.top(k, &options).unwrap()), &ranking[passed..ranking.len().min(passed + k)]);
            let SearchOptions { k1, b, scoring, .. } = options;
            assert!(found == expected, "round {round}, top {k} after {passed} of {query}: {scoring:?}, k1 {k1}, b {b}");
            full_pages += u64::from(found.len() == k);
        }
    }
    assert!(full_pages > scaled(360) * 2, "only {full_pages} pages were full");
}

#[test]
fn more_segments_than_take_turns_together_share_one_ranking() {
    let mut rng = seeded(91);
    let indices = [0; 3].map(|_| zipf(&mut rng, 2000, 50, false).index());
    let set = Segments::join(
        &(0..70).map(|_| segment([(0, &indices[rng.usize(..3)])].into_iter(), None)).collect::<Vec<_>>(),
    )
    .unwrap();
    for words in [&["w0"][..], &["w1", "w7"]] {
        let (query, options) =
            (Tree::any(words.iter().map(|word| Tree::word(word))).query_over(&set), SearchOptions::default());
        assert_eq!(pairs(&query.top(100, &options).unwrap()), best(&all_hits(&query, &options), 100));
    }
}

#[test]
fn scores_too_small_for_their_margins_lose_no_hit() {
    let (mut rng, options) = (seeded(92), SearchOptions::default());
    let index = [zipf(&mut rng, 3000, 50, false).index()];
    for round in 0..scaled(300) {
        let mut word = || Tree::word(&format!("w{}", rng.usize(..30)));
        let parts = vec![(word(), 1.0), (if round % 2 == 0 { word() } else { Tree::any([word(), word()]) }, 1.0)];
        let best_part = Tree::Combined(parts, Combination::DisMax([0.1, 0.5][rng.usize(..2)]));
        let query = Tree::Boost(Box::new(best_part), [1e-45, 1e-44, 1e-43, 1e-30][rng.usize(..4)]).query(&index);
        let k = rng.usize(1..12);
        assert_eq!(pairs(&query.top(k, &options).unwrap()), best(&all_hits(&query, &options), k), "{query}");
    }
}
