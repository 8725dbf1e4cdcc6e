//! A set of segments answers as one index of all their documents does.

use std::sync::Arc;

use fastrand::Rng;
use qsi::{
    Analyser, Detail, ErrorKind, Filter, Index, Occur, Query, QueryOptions, Result, SearchOptions, Segments, Statistics,
};

use crate::check::{all_hits, check_query, pairs, random_scoring};
use crate::oracle::corpus::{Field, crowded, text_index, zipf};
use crate::oracle::generate::{Generator, scaled, seeded};
use crate::oracle::model::Model;
use crate::oracle::tree::segment;

/// Cuts the documents at random places, and deletes some. A segment may be empty, and may lack a field that has no
/// token there. Returns the set, and which documents are live.
fn cut(fields: &[Field], rng: &mut Rng) -> (Segments, Vec<bool>) {
    let documents = fields[0].documents.len();
    let mut cuts: Vec<usize> = (0..rng.usize(1..9)).map(|_| rng.usize(..=documents)).chain([0, documents]).collect();
    cuts.extend(rng.bool().then(|| documents.min(cuts[0] + 1)));
    cuts.sort_unstable();
    let (mut set, mut live) = (Vec::new(), Vec::new());
    for ends in cuts.windows(2) {
        let pieces = fields.iter().map(|field| Field::new(field.documents[ends[0]..ends[1]].to_vec())).enumerate();
        let kept = pieces.filter(|(field, piece)| *field == 0 || ends[1] == documents || piece.total_length > 0.0);
        let indices: Vec<_> = kept.map(|(field, piece)| (field, piece.index())).collect();
        let deleted_percent = [0, 0, 10, 60, 100][rng.usize(..5)];
        let own: Vec<bool> = (ends[0]..ends[1]).map(|_| rng.u32(..100) >= deleted_percent).collect();
        let bytes = own.chunks(8).map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit)));
        let filter = (deleted_percent > 0).then(|| Filter::new(bytes.collect::<Vec<u8>>()));
        set.push(segment(indices.iter().map(|(field, index)| (*field, index)), filter));
        set = vec![Segments::join(&set).unwrap()];
        live.extend(own);
    }
    (set.remove(0), live)
}

fn check_cuts(fields: &[Field], rounds: u64, rng: &mut Rng) -> u64 {
    let (whole, (set, live)) = (fields.iter().map(Field::index).collect::<Vec<_>>(), cut(fields, rng));
    let (mut generator, mut matched) = (Generator::new(rng.fork(), fields, 16), 0);
    for round in 0..rounds {
        let tree = match round % 4 {
            0 => generator.across_fields(),
            1 => generator.flat(round / 4),
            _ => generator.tree(3),
        };
        let (query, options) = (tree.query_over(&set), random_scoring(rng));
        let mut of_whole = all_hits(&tree.query(&whole), &options);
        of_whole.retain(|hit| live[hit.doc as usize]);
        assert!(pairs(&all_hits(&query, &options)) == pairs(&of_whole), "not to the last bit: {query} on {set:?}");
        matched += u64::from(!of_whole.is_empty());

        let model = Model::new(fields, &options);
        let mut expected = model.scores(&tree);
        expected.retain(|doc, _| live[*doc as usize]);
        check_query(&model, &tree, &query, options, expected, &format!("{set:?}"), rng);
    }
    matched
}

#[test]
fn a_small_index_cut_at_random_ranks_exactly_as_the_whole() {
    let (mut rng, mut matched) = (seeded(70), 0);
    for _ in 0..scaled(30) {
        let documents = rng.usize(1..100);
        let mut fields: Vec<_> = (0..3).map(|_| crowded(&mut rng, documents).documents).collect();
        fields[1..].iter_mut().for_each(|field| field[..rng.usize(..documents)].fill(Vec::new()));
        matched += check_cuts(&fields.into_iter().map(Field::new).collect::<Vec<_>>(), 80, &mut rng);
    }
    assert!(matched > scaled(30) * 20, "only {matched} queries matched anything");
}

#[test]
fn a_large_index_cut_at_random_ranks_exactly_as_the_whole() {
    let mut rng = seeded(71);
    let fields = [zipf(&mut rng, 9001, 3000, false), zipf(&mut rng, 9001, 300, true)];
    let matched: u64 = (0..scaled(3)).map(|_| check_cuts(&fields, 60, &mut rng)).sum();
    assert!(matched > scaled(3) * 15, "only {matched} queries matched anything");
}

fn one(name: &str, index: &Index) -> Segments {
    Segments::new(&[(name, index)], None).unwrap()
}

fn parse(set: &Segments, text: &str) -> Query {
    set.parse(text, &QueryOptions::default()).unwrap()
}

#[test]
fn documents_are_numbered_through_the_segments() {
    let indices = [&["a", "b"][..], &[], &["a", "c", "a"]].map(|lines| text_index(lines, |_| {}));
    let set = Segments::join(&indices.each_ref().map(Segments::from)).unwrap();
    let places: Vec<_> = (0..set.documents()).map(|doc| set.locate(doc).unwrap()).collect();
    assert_eq!(places, [(0, 0), (0, 1), (2, 0), (2, 1), (2, 2)]);
    assert_eq!(set.locate(5).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn the_index_that_stands_for_a_missing_field_is_sound_and_empty() {
    for lines in [&[][..], &["a", "b c"]] {
        let set = Segments::join(&[one("body", &text_index(lines, |_| {})), one("title", &text_index(&["a"], |_| {}))]);
        let query = parse(&set.unwrap(), "title:a");
        let (stand_in, _) = query.terms()[0];
        stand_in.verify().unwrap();
        assert_eq!((stand_in.documents() as usize, stand_in.total_length()), (lines.len(), 0));
    }
}

#[test]
fn statistics_for_any_segment_hold_for_the_whole_field() {
    let lines = ["a b", "b", "a a c", "c c", "a", "a b b"];
    let [whole, first, second] = [&lines[..], &lines[..2], &lines[2..4]].map(|lines| text_index(lines, |_| {}));
    let (mut statistics, mut options) = (Statistics::default(), SearchOptions::default());
    options.range = 0..4;
    let expected = Query::parse(&whole, "a").unwrap().top(9, &options).unwrap();
    let query = parse(&Segments::join(&[(&first).into(), (&second).into()]).unwrap(), "a");
    assert_ne!(query.top(9, &options).unwrap(), expected);
    statistics.set_collection(&second, 6, 12).unwrap();
    statistics.set_frequency(query.terms()[0].0, b"a", 4).unwrap();
    options.statistics = Some(Arc::new(statistics));
    assert_eq!(query.top(9, &options).unwrap(), expected);
}

#[test]
fn segments_that_disagree_are_refused_by_name() {
    fn assert_names<T: std::fmt::Debug>(result: Result<T>, words: &[&str]) {
        let error = result.unwrap_err();
        let is_named = words.iter().all(|word| error.to_string().contains(word));
        assert!(error.kind() == ErrorKind::InvalidArgument && is_named, "{error}");
    }
    let [short, long] = [&["a"][..], &["a"; 9]].map(|lines| text_index(lines, |_| {}));
    let stemmed = text_index(&["a"], |options| options.analyser = Analyser::Stemmed);
    let counts = text_index(&["a"], |options| options.detail = Detail::Counts);
    assert_names(Segments::new(&[], None), &["one field"]);
    assert_names(Segments::join(&[]), &["one segment"]);
    assert_names(Segments::new(&[("title", &short), ("body", &long)], None), &["\"title\" has 1", "\"body\" has 9"]);
    assert_names(Segments::new(&[("body", &short), ("body", &counts)], None), &["\"body\" twice"]);
    assert_names(Segments::new(&[("title", &short), ("body", &short)], None), &["\"body\" is already"]);
    assert_names(Segments::new(&[("body", &long)], Some(Filter::new([255]))), &["1 bytes", "9 documents"]);
    assert_names(Segments::join(&[one("body", &long), one("body", &stemmed)]), &["\"body\"", "stemmed", "segment 1"]);
    assert_names(Segments::join(&[one("body", &long), one("body", &counts)]), &["\"body\"", "counts", "positions"]);

    let [set, twin] = [(); 2].map(|()| Segments::join(&[one("body", &short), one("body", &long)]).unwrap());
    for stranger in [parse(&twin, "a"), Query::parse(&short, "a").unwrap()] {
        assert_names(Query::boolean(&[(Occur::Must, parse(&set, "a")), (Occur::Must, stranger)], 0), &["same set"]);
    }
}
