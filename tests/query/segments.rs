//! A set of segments answers as one index of all their documents does.

use std::sync::Arc;

use fastrand::Rng;
use qsi::{
    Analyser, Detail, ErrorKind, Filter, Index, Occur, Pattern, Query, QueryOptions, Result, SearchOptions, Segments,
    Statistics,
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
fn a_set_gives_its_size_and_each_field_with_the_first_index_that_has_it() {
    let (body, title) = (text_index(&["a", "b c"], |_| {}), text_index(&["a"], |_| {}));
    let set = Segments::join(&[one("body", &body), one("title", &title), one("body", &title)]).unwrap();
    assert_eq!((set.documents(), set.segment_count()), (4, 3));
    let fields: Vec<_> = set.fields().map(|(name, index)| (name, index.documents())).collect();
    assert_eq!(fields, [("body", 2), ("title", 1)]);
    assert!(parse(&set, "title:a").terms()[0].0.same_as(&title));
    let nothing = set.select("", Pattern::None, &QueryOptions::default()).unwrap();
    assert_eq!(nothing.count(&SearchOptions::default()).unwrap(), 0);
}

#[test]
fn a_query_on_an_index_stands_for_its_field_in_a_set_that_has_it() {
    let [first, second] = [["a b", "a b c", "a"], ["ab b", "a b", "b"]].map(|lines| text_index(&lines, |_| {}));
    let older = Segments::new(&[("body", &first)], Some(Filter::new([0b110]))).unwrap();
    let both = Segments::join(&[older.clone(), one("body", &second)]).unwrap();
    let options = SearchOptions::default();
    for (set, index) in [(&older, &first), (&both, &first), (&both, &second)] {
        for text in ["a", "a*", "\"a b\" -c", "*:*", "&"] {
            let beside_b = |part| Query::boolean(&[(Occur::Must, part), (Occur::Must, parse(set, "b"))], 0).unwrap();
            let short = beside_b(Query::parse(index, text).unwrap());
            assert_eq!(all_hits(&short, &options), all_hits(&beside_b(parse(set, text)), &options), "{short}");
        }
    }
    let clauses = [(Occur::Must, Query::term(&first, b"a").unwrap()), (Occur::Must, parse(&both, "b"))];
    let mut docs: Vec<_> =
        Query::boolean(&clauses, 0).unwrap().top(9, &options).unwrap().iter().map(|hit| hit.doc).collect();
    docs.sort_unstable();
    assert_eq!(docs, [1, 4]);
}

#[test]
fn summed_statistics_make_a_shard_score_as_the_whole() {
    let mut rng = seeded(72);
    let fields = [zipf(&mut rng, 300, 200, false), zipf(&mut rng, 300, 30, false)];
    let [whole, own, other] = [0..300, 0..100, 100..300].map(|docs| {
        let indices = fields.each_ref().map(|field| Field::new(field.documents[docs.clone()].to_vec()).index());
        segment(indices.iter().enumerate(), None)
    });
    let mut generator = Generator::new(rng.fork(), &fields, 16);
    for round in 0..scaled(200) {
        let tree = if round % 2 == 0 { generator.across_fields() } else { generator.tree(3) };
        let (query, mut options) = (tree.query_over(&own), SearchOptions::default());
        options.range = 0..100;
        let expected = all_hits(&tree.query_over(&whole), &options);
        options.statistics = Some(Arc::new(Statistics::sum(&query, std::slice::from_ref(&other)).unwrap()));
        for (found, expected) in all_hits(&query, &options).iter().zip(&expected) {
            assert!(
                found.doc == expected.doc && (found.score - expected.score).abs() <= 1e-5 * expected.score,
                "{query}"
            );
        }
        assert_eq!(query.count(&options).unwrap(), expected.len() as u64);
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

    assert_names(
        Statistics::sum(&parse(&one("body", &short), "a"), &[one("body", &stemmed)]),
        &["\"body\"", "stemmed"],
    );

    let [set, twin] = [(); 2].map(|()| Segments::join(&[one("body", &short), one("body", &long)]).unwrap());
    for stranger in [parse(&twin, "a"), Query::parse(&counts, "a").unwrap()] {
        assert_names(Query::boolean(&[(Occur::Must, parse(&set, "a")), (Occur::Must, stranger)], 0), &["same set"]);
    }
}
