//! How fuzzy words rank. The random trees check their exact scores.

use std::sync::Arc;

use qsi::{Index, Query, QueryOptions, SearchOptions, Segments, Statistics};

use crate::check::pairs;
use crate::oracle::corpus::text_index;

fn index(texts: &[&str]) -> Index {
    text_index(texts, |_| {})
}

fn best(query: &Query) -> Vec<u32> {
    query.top(10, &SearchOptions::default()).unwrap().iter().map(|hit| hit.doc).collect()
}

#[test]
fn the_exact_word_comes_first_and_then_the_fewest_edits_and_the_best_bm25() {
    let long = format!("butter {}", "x ".repeat(500));
    let mut texts = vec!["bitten bitten bitten"; 20];
    texts.extend(["bitter x x x", "better batter better", "bitten butter x x x x", &long, "butter", "other"]);
    let index = index(&texts);
    assert_eq!(best(&Query::parse(&index, "butter~").unwrap()), [24, 22, 23, 21, 20, 0, 1, 2, 3, 4]);
    assert_eq!(best(&Query::parse(&index, "butter~1").unwrap()), [24, 22, 23, 21, 20]);
    assert_eq!(best(&Query::parse(&index, "buttre~ +x").unwrap()), [22, 23, 20]);
}

#[test]
fn a_rare_misspelling_in_one_field_ranks_below_the_word_in_another() {
    let (mut titles, mut bodies) = (vec!["bitter"], vec!["x"]);
    titles.extend(["x"; 5]);
    bodies.extend(["butter"; 5]);
    let set = Segments::new(&[("title", &index(&titles)), ("body", &index(&bodies))], None).unwrap();
    assert_eq!(best(&set.parse("butter~", &QueryOptions::default()).unwrap()), [1, 2, 3, 4, 5, 0]);
}

#[test]
fn a_shard_that_lacks_the_exact_word_scores_as_in_the_whole() {
    let texts = ["bitter x", "bitten", "better better", "butter", "butter x", "butter", "x"];
    let (whole, first, second) = (index(&texts), index(&texts[..3]), index(&texts[3..]));
    let mut options = SearchOptions::default();
    let mut expected = pairs(&Query::parse(&whole, "butter~").unwrap().top(10, &options).unwrap());
    expected.retain(|(doc, _)| *doc < 3);
    let query = Query::parse(&first, "butter~").unwrap();
    assert_ne!(pairs(&query.top(10, &options).unwrap()), expected);
    options.statistics = Some(Arc::new(Statistics::sum(&query, &[(&second).into()]).unwrap()));
    assert_eq!(pairs(&query.top(10, &options).unwrap()), expected);
}
