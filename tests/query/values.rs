//! A document of several values matches where one of them would as a document of its own.

use qsi::{
    Analyser, BuildOptions, END, Index, Interval, MergeInput, OpenOptions, Query, Scoring, SearchOptions, VALUE_GAP,
    merge,
};

use crate::check::{all_hits, assert_close, best, pairs};
use crate::oracle::corpus::{Field, build, crowded, text_index};
use crate::oracle::generate::{Generator, scaled, seeded};
use crate::oracle::tree::Tree;

fn file_of(documents: &[&[&str]]) -> Vec<u8> {
    let mut options = BuildOptions::default();
    options.analyser = Analyser::Verbatim;
    build(&options, |writer| documents.iter().for_each(|values| _ = writer.add_values(values, None).unwrap()))
}

fn open(file: Vec<u8>) -> Index {
    let mut options = OpenOptions::default();
    options.verify = true;
    Index::from_bytes(file, &options).unwrap()
}

fn intervals(query: &Query, doc: u32) -> Vec<Interval> {
    let mut matches = query.matches(&SearchOptions::default()).unwrap();
    if matches.skip_to(doc) == doc { matches.intervals().unwrap().to_vec() } else { Vec::new() }
}

/// Takes slops, widths and holes to just under the gap, to just past it, and far past.
fn widened(tree: Tree, by: u32) -> Tree {
    let each = |parts: Vec<Tree>| parts.into_iter().map(|part| widened(part, by)).collect();
    match tree {
        Tree::Phrase(slots, 0) => {
            // An even `by` leaves the offsets as they are, so that some exact phrases still match.
            let stretch = if by.is_multiple_of(2) { 1 } else { 1 + by.min(VALUE_GAP) };
            Tree::Phrase(slots.into_iter().map(|(slot, at)| (widened(slot, by), at * stretch)).collect(), 0)
        }
        Tree::Phrase(slots, slop) => Tree::Phrase(slots, slop.saturating_add(by)),
        Tree::Within(parts, width) => Tree::Within(each(parts), width.saturating_add(by)),
        Tree::Ordered(parts, width) => Tree::Ordered(each(parts), width.saturating_add(by)),
        _ => tree,
    }
}

#[test]
fn no_phrase_or_window_spans_two_values() {
    let (mut rng, mut matched) = (seeded(80), 0);
    let words = |tokens: &Vec<(String, u32)>| tokens.iter().map(|(term, _)| format!("{term} ")).collect::<String>();
    let texts: Vec<String> =
        (0..6).flat_map(|_| crowded(&mut rng, 20).documents).map(|tokens| words(&tokens)).collect();
    let values: Vec<&str> = texts.iter().map(String::as_str).collect();
    let (documents, fields) = (values.chunks(4).collect::<Vec<_>>(), [Field::of_lines(&values)]);
    let (together, apart) = ([open(file_of(&documents))], [fields[0].index()]);
    let (mut generator, mut frequencies) = (Generator::new(rng.fork(), &fields, 4), SearchOptions::default());
    frequencies.scoring = Scoring::DotProduct;
    for round in 0..scaled(600) {
        let tree = widened(generator.nested(1 + round as u32 % 2), [0, 97, 98, 99, 100, 101, 400, END][rng.usize(..8)]);
        let (query, of_values) = (tree.query(&together), tree.query(&apart));
        let mut expected = std::collections::BTreeMap::<u32, f64>::new();
        all_hits(&of_values, &frequencies)
            .iter()
            .for_each(|hit| *expected.entry(hit.doc / 4).or_default() += f64::from(hit.score));
        let hits = all_hits(&query, &frequencies);
        assert!(hits.iter().map(|hit| &hit.doc).eq(expected.keys()), "{query}");
        hits.iter().for_each(|hit| assert_close(hit.score, expected[&hit.doc], 0.0, &query));
        assert_eq!(query.count(&frequencies).unwrap(), hits.len() as u64, "{query}");
        assert_eq!(pairs(&query.top(3, &frequencies).unwrap()), best(&hits, 3), "{query}");

        let Some(doc) = hits.first().map(|hit| hit.doc) else { continue };
        let (mut start, mut shifted) = (0, Vec::new());
        for value in (4 * doc..4 * doc + 4).filter(|&value| !values[value as usize].is_empty()) {
            let own = intervals(&of_values, value).into_iter();
            shifted.extend(own.map(|at| Interval { first: start + at.first, last: start + at.last, ..at }));
            start += apart[0].length(value).unwrap() + VALUE_GAP;
        }
        assert_eq!(intervals(&query, doc), shifted, "{query}");
        matched += 1;
    }
    assert!(matched > scaled(200), "only {matched} queries matched anything");
}

#[test]
fn gaps_add_nothing_to_a_length_and_empty_values_leave_none() {
    assert!(file_of(&[&["", "a b", " "], &[]]) == file_of(&[&["a b"], &[""]]));
    let index = open(file_of(&[&["a b", "", "c"]]));
    assert_eq!((index.length(0).unwrap(), index.total_length()), (3, 3));
    assert_eq!(intervals(&Query::parse(&index, "c").unwrap(), 0), [Interval { first: 102, last: 102, field: 0 }]);
}

#[test]
fn a_merge_keeps_the_values_apart() {
    let (folder, plain) = (tempfile::tempdir().unwrap(), text_index(&["a b"], |it| it.analyser = Analyser::Verbatim));
    let (valued, path) = (open(file_of(&[&["c", "d"], &["a", "b", "c"]])), folder.path().join("merged"));
    let inputs = [MergeInput { index: &plain, live: None }, MergeInput { index: &valued, live: Some(&[0b10]) }];
    merge(&inputs, path.as_path(), &BuildOptions::default(), None).unwrap();
    assert!(std::fs::read(path).unwrap() == file_of(&[&["a b"], &["a", "b", "c"]]));
}
