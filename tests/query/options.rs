//! Shared statistics, ranges, and indices with less detail or no documents.

use std::sync::Arc;

use qsi::{Combination, Detail, END, ErrorKind, Hit, Query, QueryOptions, SearchOptions, Segments, Statistics};

use crate::check::{all_hits, best, pairs};
use crate::oracle::corpus::{Field, text_index, zipf};
use crate::oracle::generate::{Generator, scaled, seeded};
use crate::random::LARGE;

#[test]
fn two_shards_with_shared_statistics_rank_as_the_whole() {
    const SPLIT: usize = 1700;
    let fields = [zipf(&mut seeded(50), 4000, 2000, false)];
    let whole = [fields[0].index()];
    let (first, second) = fields[0].documents.split_at(SPLIT);
    let shards = [first, second].map(|documents| [Field::new(documents.to_vec()).index()]);
    let mut generator = Generator::new(seeded(51), &fields, 16);
    let mut unshared_differs = 0;
    for round in 0..scaled(200) {
        let tree = if round % 3 == 0 { generator.tree(3) } else { generator.flat(round) };
        // No call sets the frequency of a pattern. `Statistics::sum` finds it, and has a test of its own.
        if tree.ranks_a_pattern() {
            continue;
        }
        let mut statistics = Statistics::default();
        for [shard] in &shards {
            statistics.set_collection(shard, whole[0].documents_with_tokens().into(), whole[0].total_length()).unwrap();
            for (_, term) in tree.terms() {
                statistics.set_frequency(shard, term.as_bytes(), fields[0].frequency(term) as u64).unwrap();
            }
        }
        let merged = |options: &SearchOptions| {
            let mut hits = tree.query(&shards[0]).top(10, options).unwrap();
            let later = tree.query(&shards[1]).top(10, options).unwrap();
            hits.extend(later.iter().map(|hit| Hit { doc: hit.doc + SPLIT as u32, score: hit.score }));
            best(&hits, 10)
        };
        let mut options = SearchOptions::default();
        let expected = pairs(&tree.query(&whole).top(10, &options).unwrap());
        unshared_differs += u64::from(merged(&options) != expected);
        options.statistics = Some(Arc::new(statistics));
        assert_eq!(merged(&options), expected, "{tree:?}");
    }
    assert!(unshared_differs > scaled(50), "the shards hardly needed the statistics");
}

const EVERY_KIND: [&str; 13] = [
    "w0",
    "+w0 +w1",
    "+every +w9",
    "w0 w1 w40",
    "w0 -w1",
    "w1*",
    "w?1",
    "w10~1",
    "*:*",
    "\"w0 w1\"",
    "\"w0 w0\"~2",
    "WITHIN/9(w0 w1)",
    "ORDERED/9((w0 OR w2) w1)",
];

pub fn every_kind() -> impl Iterator<Item = Query> {
    let index = &LARGE.variants[0].indices[0];
    let parse = |text: &str| Query::parse(index, text).unwrap();
    let combinations = [Combination::DisMax(0.1), Combination::Synonyms, Combination::Constant];
    let combined = combinations.map(|how| Query::combine(&[(parse("w0"), 1.0), (parse("w7"), 2.0)], how).unwrap());
    let twice = Segments::join(&[index.into(), index.into()]).unwrap().parse("w0 w7", &QueryOptions::default());
    EVERY_KIND.map(parse).into_iter().chain(combined).chain([twice.unwrap()])
}

#[test]
fn ranges_split_a_query_over_threads() {
    for query in every_kind() {
        let search = |range| {
            let mut options = SearchOptions::default();
            options.range = range;
            all_hits(&query, &options)
        };
        let pieces = std::thread::scope(|scope| {
            [0..777, 777..20_480, 20_480..END]
                .map(|range| scope.spawn(|| search(range)))
                .map(|thread| thread.join().unwrap())
        });
        assert_eq!(pairs(&pieces.concat()), pairs(&search(0..END)), "{query}");
    }
}

#[test]
fn bad_scoring_parameters_are_refused() {
    let query = every_kind().next().unwrap();
    for (k1, b) in [(-1.0, 0.5), (f32::NAN, 0.5), (f32::INFINITY, 0.5), (1.2, -0.1), (1.2, 1.1), (1.2, f32::NAN)] {
        let mut options = SearchOptions::default();
        (options.k1, options.b) = (k1, b);
        assert_eq!(query.top(1, &options).unwrap_err().kind(), ErrorKind::InvalidArgument, "k1 {k1}, b {b}");
    }
}

#[test]
fn an_index_without_positions_ranks_but_has_no_phrases_or_intervals() {
    let options = SearchOptions::default();
    for (detail, expected) in [(Detail::Documents, [0, 1]), (Detail::Counts, [1, 0])] {
        let index = text_index(&["a b b", "a a b", "c"], |options| options.detail = detail);
        for (text, offset) in [("c \"a b\"", 2), ("c a-b", 2), ("(WITHIN/2(a b))", 1), ("ORDERED/2(a b*)", 0)] {
            let error = Query::parse(&index, text).unwrap_err();
            assert_eq!((error.kind(), error.offset()), (ErrorKind::MissingDetail, Some(offset)), "{text}");
        }
        let query = Query::parse(&index, "\"a\"").unwrap();
        assert_eq!(query.top(5, &options).unwrap().iter().map(|hit| hit.doc).collect::<Vec<_>>(), expected);
        let mut matches = query.matches(&options).unwrap();
        assert_eq!(matches.next_doc(), 0);
        assert_eq!(matches.intervals().unwrap_err().kind(), ErrorKind::MissingDetail);
    }
}

#[test]
fn an_index_without_tokens_matches_only_match_all() {
    for lines in [&[][..], &["", ""]] {
        let index = text_index(lines, |_| {});
        for text in EVERY_KIND {
            let (query, options) = (Query::parse(&index, text).unwrap(), SearchOptions::default());
            let expected = if text == "*:*" { lines.len() } else { 0 };
            assert_eq!(query.count(&options).unwrap(), expected as u64, "{text}");
            assert_eq!(query.top(10, &options).unwrap().len(), expected, "{text}");
            assert_eq!(all_hits(&query, &options).len(), expected, "{text}");
        }
    }
}
