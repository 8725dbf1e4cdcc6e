//! Each kind of query takes its fast route. `tests/query` checks the answers.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::route::{Route, STEPS};
use crate::{
    BuildOptions, Combination, END, Filter, Index, Occur, OpenOptions, Output, Query, QueryOptions, Scoring,
    SearchOptions, Segments, Writer,
};

const DOCUMENTS: usize = 60_000;

/// Word `wN` is about `N` times as rare as `w1`.
static ZIPF: LazyLock<Index> = LazyLock::new(|| index_of(zipf_documents()));

fn zipf_documents() -> impl Iterator<Item = String> {
    let mut rng = fastrand::Rng::with_seed(3);
    (0..DOCUMENTS)
        .map(move |_| (0..rng.usize(1..40)).map(|_| format!("w{} ", 50_000f64.powf(rng.f64()) as u32)).collect())
}

/// Each document has the words of the next for its title.
fn two_fields() -> Segments {
    static TITLES: LazyLock<Index> = LazyLock::new(|| index_of(zipf_documents().skip(1).chain([String::new()])));
    Segments::new(&[("title", &TITLES), ("body", &ZIPF)], None).unwrap()
}

fn index_of(documents: impl Iterator<Item = String>) -> Index {
    index_with(&BuildOptions::default(), documents)
}

fn index_with(options: &BuildOptions, documents: impl Iterator<Item = String>) -> Index {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    let mut writer = Writer::new(Output::Path(path.clone()), options).unwrap();
    documents.for_each(|text| _ = writer.add_text(&text, None).unwrap());
    writer.finish().unwrap();
    Index::open(&path, &OpenOptions::default()).unwrap()
}

#[derive(Debug, PartialEq)]
struct Steps(Vec<(Route, usize)>);

impl Steps {
    fn of(search: impl FnOnce()) -> Self {
        STEPS.take();
        search();
        Self(STEPS.take())
    }

    fn on(&self, wanted: Route) -> usize {
        self.0.iter().filter(|(route, _)| *route == wanted).map(|(_, steps)| steps).sum()
    }
}

fn parse(text: &str) -> Query {
    Query::parse(&ZIPF, text).unwrap()
}

fn count(query: &Query) -> u64 {
    query.count(&SearchOptions::default()).unwrap()
}

fn counting(query: &Query) -> Steps {
    Steps::of(|| _ = count(query))
}

fn ranking(query: &Query) -> Steps {
    Steps::of(|| assert_eq!(query.top(10, &SearchOptions::default()).unwrap().len(), 10))
}

fn words(numbers: impl Iterator<Item = usize>) -> String {
    numbers.map(|number| format!("w{number} ")).collect()
}

fn phrase(slots: &[&str], slop: u32) -> Query {
    Query::phrase(&slots.iter().map(|slot| parse(slot)).zip(0..).collect::<Vec<_>>(), slop).unwrap()
}

#[test]
fn equivalent_trees_do_the_same_work() {
    let flat = parse("w2 w9 w30 w70 w150 w400 w900 w2000");
    let beside_all = Query::boolean(&[(Occur::Must, flat.clone()), (Occur::Filter, Query::all(&ZIPF).unwrap())], 0);
    let expected = ranking(&flat);
    assert!(expected.on(Route::PostingsScored) > 0);
    assert_eq!(ranking(&parse("(w2 w9) (w30 w70) (w150 (w400 w900 absent)) w2000")), expected);
    assert_eq!(ranking(&beside_all.unwrap()), expected);
    assert_eq!(ranking(&parse("w5 w80 w5")), ranking(&parse("w5^2 w80")));
}

#[test]
fn common_words_are_ranked_from_their_tiers_alone_or_in_any_query() {
    let (word, fields) = (ranking(&parse("w1")), two_fields());
    assert_eq!(word.on(Route::TierTaken), 1);
    assert!(word.on(Route::PostingsScored) < 64);
    let segments = Segments::join(&vec![Segments::from(&*ZIPF); 3]).unwrap();
    let in_set = |set: &Segments, text| set.parse(text, &QueryOptions::default()).unwrap();
    let texts = ["w1 w2", "+w1 +w2", "+w1 w2 -w9", "w1~1"];
    for query in texts.map(parse).into_iter().chain([in_set(&fields, "w1"), in_set(&segments, "w1 w2")]) {
        let steps = ranking(&query);
        assert!(steps.on(Route::TierTaken) > 0, "{query}");
        assert!(
            steps.on(Route::PostingsScored) < count(&query) as usize / 2,
            "{query}: {}",
            steps.on(Route::PostingsScored)
        );
    }
}

#[test]
fn a_common_phrase_is_ranked_from_the_tiers_of_a_word() {
    let mut rng = fastrand::Rng::with_seed(4);
    let index = index_of((0..DOCUMENTS).map(|_| "a b ".repeat(rng.usize(1..9)) + &"x ".repeat(rng.usize(..60))));
    let steps = ranking(&Query::parse(&index, "\"a b\"").unwrap());
    assert!(steps.on(Route::TierTaken) > 0 && steps.on(Route::PostingsScored) < DOCUMENTS / 16);
}

#[test]
fn tiers_serve_other_parameters_filters_and_later_pages() {
    let (query, defaults) = (parse("w1"), SearchOptions::default);
    let after = query.top(30, &defaults()).unwrap().pop();
    let filter = Some(Filter::new(vec![0x11; DOCUMENTS / 8]));
    for options in [
        SearchOptions { k1: 0.9, b: 0.4, ..defaults() },
        SearchOptions { filter, ..defaults() },
        SearchOptions { after, ..defaults() },
    ] {
        let steps = Steps::of(|| _ = query.top(10, &options).unwrap());
        assert!(
            steps.on(Route::TierTaken) > 0 && steps.on(Route::PostingsScored) < count(&query) as usize / 10,
            "{options:?}"
        );
    }
}

#[test]
fn the_better_of_two_fields_takes_about_the_work_of_each_alone() {
    let (set, words) = (two_fields(), words([2, 3, 7, 20, 50, 130, 400, 1000].into_iter()));
    let parts = ["title", "body"]
        .map(|field| (set.parse(&format!("{field}:({words})"), &QueryOptions::default()).unwrap(), 1.0));
    let work = |steps: Steps| steps.on(Route::PostingsScored) + steps.on(Route::CandidatesAsked);
    let alone: usize = parts.iter().map(|(part, _)| work(ranking(part))).sum();
    for (tie_breaker, most) in [(0.0, alone + alone / 5), (0.1, 2 * alone)] {
        let steps = ranking(&Query::combine(&parts, Combination::DisMax(tie_breaker)).unwrap());
        assert_eq!(steps.on(Route::RankedByShares) > 0, tie_breaker > 0.0);
        let together = work(steps);
        assert!(together <= most, "{tie_breaker}: {together} against {alone}");
    }
}

#[test]
fn a_query_with_more_clauses_than_turns_is_finished_in_order() {
    let group = |number: usize| (parse(&words(100 + 9 * number..109 + 9 * number)), 1.0);
    let best_of = |first: usize| {
        (Query::combine(&(first..first + 8).map(group).collect::<Vec<_>>(), Combination::DisMax(0.2)).unwrap(), 1.0)
    };
    let query = Query::combine(&(0..64).step_by(8).map(best_of).collect::<Vec<_>>(), Combination::DisMax(0.0)).unwrap();
    let (options, mut hits) = (SearchOptions::default(), Vec::new());
    assert_eq!(Steps::of(|| hits = query.top(5000, &options).unwrap()).on(Route::TurnsCutShort), 1);
    let mut all = query.matches(&options).unwrap();
    let mut scores: Vec<f32> = std::iter::from_fn(|| (all.next_doc() != END).then(|| all.score())).collect();
    scores.sort_by(|one, other| other.total_cmp(one));
    assert_eq!(hits.iter().map(|hit| hit.score).collect::<Vec<_>>(), scores[..5000]);
}

#[test]
fn a_thousand_optional_words_lead_rather_than_start_again_in_each_batch() {
    let steps = ranking(&parse(&format!("+w3 {}", words(100..1100))));
    assert!(steps.on(Route::DenseSums) + steps.on(Route::SparseSums) < 20);
}

#[test]
fn only_the_outermost_disjunction_max_plans_its_parts_twice() {
    let wrap = |inner, _| Query::combine(&[(inner, 1.0), (parse("w901 w902"), 1.0)], Combination::DisMax(0.1)).unwrap();
    let query = (0..30).fold(parse(&words(1000..1100)), wrap);
    assert_eq!(ranking(&query).on(Route::LeafPlanned), 2 * query.leaves().len());
}

#[test]
fn words_of_like_frequency_are_added_up_rather_than_asked_about_each_other() {
    let steps = ranking(&parse(&words(30..46)));
    assert!(steps.on(Route::DenseSums) > 0);
}

#[test]
fn a_window_as_narrow_as_its_parts_does_the_work_of_the_equal_phrase() {
    let equals =
        [("ORDERED/2((w1 w2) (w3 w4))", &["w1 w2", "w3 w4"][..]), ("ORDERED/3(\"w1 w2\" w1)", &["w1", "w2", "w1"])];
    for ((window, slots), search) in
        equals.into_iter().flat_map(|equal| [(equal, counting as fn(&Query) -> Steps), (equal, ranking)])
    {
        let mut steps = search(&parse(window));
        steps.0.retain(|(route, _)| *route != Route::WindowAsPhrase);
        assert_eq!(steps, search(&phrase(slots, 0)), "{window}");
    }
    assert_eq!(counting(&parse("ORDERED/3(w1 w2)")).on(Route::WindowAsPhrase), 0);
}

#[test]
fn an_optional_bitmap_that_every_hit_needs_is_tested_before_lengths_are_fetched() {
    // Short documents with one word keep the bounds of every block above the threshold.
    let text = |doc| if doc % 70 == 0 { "a b" } else { ["a", "b", "b", "x", "x"][doc % 5] }.to_owned();
    let steps = ranking(&Query::parse(&index_of((0..DOCUMENTS).map(text)), "a b").unwrap());
    assert!((1..steps.on(Route::PostingsScored) / 5).contains(&steps.on(Route::LengthsFetched)));
}

#[test]
fn a_long_or_leaves_most_postings_of_its_common_words_unread() {
    let numbers = (1..30).map(|step| step * step);
    let postings: u64 = numbers.clone().map(|number| count(&parse(&format!("w{number}")))).sum();
    let steps = ranking(&parse(&words(numbers)));
    assert!(steps.on(Route::DenseSums) > 0);
    assert!(steps.on(Route::PostingsScored) + steps.on(Route::CandidatesAsked) < postings as usize / 2);
}

#[test]
fn the_work_on_many_rare_words_follows_their_postings() {
    for clauses in [1000, 16_000] {
        let query = parse(&words(30_000..30_000 + clauses));
        let steps = ranking(&query);
        assert!(clauses > 1000 || steps.on(Route::SparseSums) > 0);
        assert!(steps.on(Route::PostingsScored) + steps.on(Route::CandidatesAsked) < 4 * count(&query) as usize);
    }
}

#[test]
fn a_pattern_of_tiny_lists_is_merged_without_batches_and_counted_by_its_bits() {
    let steps = counting(&parse("w49???"));
    assert!(steps.on(Route::TinyListMerged) > 100);
    assert_eq!(steps.on(Route::CountedByBits), 1);
}

#[test]
fn phrases_of_common_words_read_pairs_and_score_the_same_to_the_last_bit() {
    let paired = index_with(&BuildOptions { pairs: 4, ..BuildOptions::default() }, zipf_documents());
    let all_hits = |query: &Query| query.top(DOCUMENTS, &SearchOptions::default()).unwrap();
    for (words, uses_pairs) in [("w1 w2", true), ("w1 w1 w4", true), ("w9 w2 w1", true), ("w1 w5 w2", false)] {
        let [plain, with_pairs] = [&*ZIPF, &paired].map(|index| Query::parse(index, &format!("\"{words}\"")).unwrap());
        assert_eq!(all_hits(&plain), all_hits(&with_pairs));
        let [before, after] = [&plain, &with_pairs].map(counting);
        assert_eq!(
            (after.on(Route::Pairs), ranking(&with_pairs).on(Route::Pairs)),
            (uses_pairs.into(), uses_pairs.into())
        );
        assert_eq!(2 * after.on(Route::PositionsCompared) < before.on(Route::PositionsCompared), uses_pairs, "{words}");
    }
}

#[test]
fn loose_phrases_and_slots_of_several_terms_stay_on_vectors_and_use_the_threshold() {
    let queries = [
        parse("\"w1 w2\"~3"),
        parse("WITHIN/6(w1 w2)"),
        parse("ORDERED/9(w1 w2 w3)"),
        phrase(&["w2 w3", "w1"], 0),
        phrase(&["w2 w3", "w1"], 2),
        phrase(&["w20*", "w1"], 0),
    ];
    for query in queries {
        let (counted, ranked) = (counting(&query), ranking(&query));
        let scored = Steps::of(|| _ = query.top(DOCUMENTS, &SearchOptions::default()).unwrap());
        for steps in [&counted, &ranked, &scored] {
            assert_eq!((steps.on(Route::DecidedAlone), steps.on(Route::TakenInPieces)), (0, 0), "{query}");
        }
        let compared = [ranked, scored].map(|steps| steps.on(Route::PositionsCompared));
        assert!((1..compared[1]).contains(&compared[0]), "{query}: {compared:?}");
    }
    assert_eq!(ranking(&phrase(&["w20*"], 0)).on(Route::DecidedAlone), 0);
    assert!(counting(&parse("WITHIN/9(\"w1 w2\" w3)")).on(Route::DecidedAlone) > 0);
}

#[test]
fn a_few_alternatives_are_counted_as_plain_phrases() {
    assert_eq!(counting(&phrase(&["w2 w3", "w1 w4"], 0)).on(Route::PlainPhrases), 1);
    assert_eq!(counting(&phrase(&["w2 w3 w5 w6", "w1 w4 w7"], 0)).on(Route::PlainPhrases), 0);
}

#[test]
fn a_batch_with_too_many_positions_is_halved_until_it_suits_the_kernels() {
    let index = index_of((0..40).map(|_| "a b ".repeat(30_000)));
    let steps = ranking(&Query::parse(&index, "\"a b\"").unwrap());
    assert_eq!((steps.on(Route::TakenInPieces), steps.on(Route::DecidedAlone)), (40, 0));
}

#[test]
fn a_prefix_is_not_expanded_until_a_candidate_reaches_it() {
    assert_eq!(counting(&parse("+absent +w1*")).on(Route::PatternExpanded), 0);
    assert_eq!(counting(&parse("+\"w9000 w9001\" +w1*")).on(Route::PatternExpanded), 0);
    assert_eq!(counting(&parse("+w9000 +w1*")).on(Route::PatternExpanded), 1);
}

#[test]
fn a_pattern_in_two_fields_reads_each_posting_about_once() {
    let set = two_fields();
    let in_both = |make: &dyn Fn(Query) -> Query, how| {
        let part = |text| (make(set.parse(text, &QueryOptions::default()).unwrap()), 1.0);
        ranking(&Query::combine(&[part("title:w3*"), part("body:w3*")], how).unwrap())
    };
    let distinct = |text: String| text.split(' ').filter(|word| word.starts_with("w3")).collect::<HashSet<_>>().len();
    let postings = 2 * zipf_documents().map(distinct).sum::<usize>();
    assert!(
        (postings - 40..=postings).contains(&in_both(&|prefix| prefix, Combination::Bm25f).on(Route::CountsSummed))
    );
    let as_slot = in_both(&|prefix| Query::phrase(&[(prefix, 0)], 0).unwrap(), Combination::DisMax(0.0));
    assert!((1..2 * postings).contains(&as_slot.on(Route::TermsAsked)), "{}", as_slot.on(Route::TermsAsked));
}

#[test]
fn only_a_sparse_filter_leads() {
    let query = parse(&words(1..100));
    for (one_byte_in, leads) in [(100, 1), (1, 0)] {
        let bytes: Vec<u8> = (0..DOCUMENTS / 8).map(|byte| if byte % one_byte_in == 0 { 0xf7 } else { 0 }).collect();
        let options = SearchOptions { filter: Some(Filter::new(bytes)), ..SearchOptions::default() };
        assert_eq!(Steps::of(|| _ = query.top(10, &options).unwrap()).on(Route::FilterLeads), leads);
    }
}

#[test]
fn the_rare_words_of_groups_go_first_and_leave_the_common_ones_unread() {
    let steps = ranking(&parse("+(w1 w900) +(w2 w3 w700)"));
    assert!(steps.on(Route::PostingsScored) <= (count(&parse("w900")) + count(&parse("w700"))) as usize);
}

#[test]
fn only_a_dense_conjunction_is_counted_by_words() {
    assert_eq!(counting(&parse("+w1 +(w2 w50) -w90")).on(Route::CountedByWords), 1);
    assert_eq!(counting(&parse("+w900 +(w2 w50) -w90")).on(Route::CountedByWords), 0);
}

#[test]
fn a_leading_phrase_reads_positions_only_where_a_selective_clause_matches() {
    let compared = |text| counting(&parse(text)).on(Route::PositionsCompared);
    assert!(compared("+\"w30 w1\" +w20") < compared("\"w30 w1\"") / 4);
}

#[test]
fn a_lead_is_not_planned_again_at_every_level_above_it() {
    let innermost = format!("(\"w900 w901\" {})", words(40_000..40_100));
    let query = parse(&(0..20).fold(innermost, |inner, level| format!("((+w20 +{inner}) w{})", 9000 + level)));
    assert!(counting(&query).on(Route::LeafPlanned) <= 2 * query.leaves().len() + 20);
}

#[test]
fn combined_words_prune_as_their_commonest_does_and_ask_every_clause_only_about_the_rest() {
    let (common, rare) = (parse("w1"), parse("w300"));
    for combination in [Combination::DisMax(0.1), Combination::Synonyms] {
        let steps = ranking(&Query::combine(&[(common.clone(), 1.0), (rare.clone(), 0.5)], combination).unwrap());
        assert!(steps.on(Route::PostingsScored) < count(&common) as usize / 2, "{combination:?}");
        assert!((1..=count(&rare) as usize + 50).contains(&steps.on(Route::ScoredByEveryClause)), "{combination:?}");
    }
}

#[test]
fn bm25f_and_dot_products_leave_a_common_word_unread() {
    let titles = index_of((0..DOCUMENTS).map(|doc| format!("w{}", doc % 1000)));
    let (set, mut fields) =
        (Segments::new(&[("title", &titles), ("body", &ZIPF)], None).unwrap(), QueryOptions::default());
    fields.combination = Combination::Bm25f;
    let most = count(&parse("w1")) as usize / 10;
    assert!(ranking(&set.parse("w1 w300", &fields).unwrap()).on(Route::PostingsScored) < most);
    let (query, options) =
        (parse("w1 w300^20"), SearchOptions { scoring: Scoring::DotProduct, ..SearchOptions::default() });
    assert!(Steps::of(|| _ = query.top(10, &options).unwrap()).on(Route::PostingsScored) < most);
}

#[test]
fn the_threshold_carries_from_segment_to_segment() {
    let scored = |copies| {
        let set = Segments::join(&vec![Segments::from(&*ZIPF); copies]).unwrap();
        ranking(&set.parse("w3 w8 w20", &QueryOptions::default()).unwrap()).on(Route::CandidatesAsked)
    };
    assert!(scored(20) < 15 * scored(1), "{} against {}", scored(20), scored(1));
}

#[test]
fn a_count_stops_soon_after_its_limit() {
    let compared = |count_limit| {
        let options = SearchOptions { count_limit, ..SearchOptions::default() };
        Steps::of(|| _ = parse("\"w1 w2\"").count(&options).unwrap()).on(Route::PositionsCompared)
    };
    assert!(compared(100) < compared(u64::MAX) / 5);
}

#[test]
fn a_few_postings_far_apart_are_sorted_rather_than_summed_in_a_table() {
    assert!(ranking(&parse(&words(49_000..49_018))).on(Route::SortedSums) > 0);
}

#[test]
fn a_fuzzy_word_reads_other_terms_only_if_it_needs_more_hits() {
    assert_eq!(ranking(&parse("w25~2")).on(Route::CountsSummed), 0);
    let one_edit = ranking(&parse("x25~2")).on(Route::CountsSummed);
    assert!(one_edit < count(&parse("x25~2")) as usize / 10, "{one_edit}");
    assert!(ranking(&parse("w49999~2")).on(Route::CountsSummed) > 0);
}
