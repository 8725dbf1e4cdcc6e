//! Compares every way to run a query with the model.

use std::ops::Range;

use fastrand::Rng;
use qsi::{END, Filter, Hit, Matches, Query, Scoring, SearchOptions};

use crate::oracle::corpus::{Corpus, Field};
use crate::oracle::model::{Model, Scores};
use crate::oracle::tree::Tree;

/// Allows for single precision. Lucene's form of BM25 subtracts from the `weight`, so it loses a few of that one's
/// last bits however small the score is.
pub fn assert_close(found: f32, expected: f64, weight: f64, context: impl std::fmt::Display) {
    let tolerance = 1e-5 * expected + 2e-7 * weight;
    assert!((f64::from(found) - expected).abs() <= tolerance, "score {found}, not {expected}: {context}");
}

/// Every match with its score, read in batches.
pub fn all_hits(query: &Query, options: &SearchOptions) -> Vec<Hit> {
    let mut matches = query.matches(options).unwrap();
    let (mut hits, mut docs, mut scores) = (Vec::new(), [0; 700], [0.0; 700]);
    while let length @ 1.. = matches.read(&mut docs, Some(&mut scores)) {
        hits.extend(docs[..length].iter().zip(scores).map(|(&doc, score)| Hit { doc, score }));
    }
    matches.status().unwrap();
    hits
}

/// The best `k`, with ties going to the lower id.
pub fn best(hits: &[Hit], k: usize) -> Vec<(u32, f32)> {
    let mut pairs = pairs(hits);
    pairs.sort_by(|one, other| other.1.total_cmp(&one.1).then(one.0.cmp(&other.0)));
    pairs.truncate(k);
    pairs
}

/// Each hit as its document and score.
pub fn pairs(hits: &[Hit]) -> Vec<(u32, f32)> {
    hits.iter().map(|hit| (hit.doc, hit.score)).collect()
}

/// Checks `tree` under random scoring parameters on every variant of the corpus. Returns whether anything matched.
pub fn check(corpus: &Corpus, tree: &Tree, rng: &mut Rng) -> bool {
    let options = random_scoring(rng);
    let model = Model::new(&corpus.fields, &options);
    let (scores, seed) = (model.scores(tree), rng.u64(..));
    for variant in &corpus.variants {
        // Processors differ in their variants. This way a seed draws the same on all.
        let rng = &mut Rng::with_seed(seed ^ u64::from(crc32fast::hash(variant.name.as_bytes())));
        let query = tree.query(&variant.indices);
        let terms = query.terms();
        assert_eq!(terms.len(), tree.terms().len(), "{tree:?}");
        for ((index, bytes), (field, term)) in terms.into_iter().zip(tree.terms()) {
            assert!(index.same_as(&variant.indices[field]) && bytes == term.as_bytes(), "{tree:?}");
        }
        let fields =
            query.fields().into_iter().map(|(_, index)| variant.indices.iter().position(|own| own.same_as(index)));
        assert_eq!(fields.collect::<Option<_>>(), Some(tree.fields()), "{tree:?}");
        check_query(&model, tree, &query, options.clone(), scores.clone(), &variant.name, rng);
    }
    !scores.is_empty()
}

pub fn random_scoring(rng: &mut Rng) -> SearchOptions {
    let mut options = SearchOptions::default();
    match rng.usize(..8) {
        0 | 1 => (options.k1, options.b) = ([0.0, 0.4, 1.2, 9.0][rng.usize(..4)], [0.0, 0.3, 1.0][rng.usize(..3)]),
        2 => options.scoring = Scoring::DotProduct,
        _ => {}
    }
    options
}

/// Runs `query`, which is `tree` on the index that is `named`, in every way and under a random filter and range.
pub fn check_query(
    model: &Model,
    tree: &Tree,
    query: &Query,
    mut options: SearchOptions,
    mut expected: Scores,
    named: &str,
    rng: &mut Rng,
) {
    let restriction = restrict(&mut options, &mut expected, model.fields[0].documents.len() as u32, rng);
    let SearchOptions { k1, b, scoring, .. } = options;
    let context = format!("{query} on {named}, {scoring:?}, k1 {k1}, b {b}, {restriction}\n{tree:?}");
    let trial = Trial { model, tree, hits: all_hits(query, &options), query, options, context };
    trial.check_whole(&expected, rng);
    trial.check_page(rng);
    trial.check_walk(rng);
    trial.check_min_score(rng);
}

/// Sets a filter, a range, both or neither, and drops what they exclude from `expected`.
fn restrict(options: &mut SearchOptions, expected: &mut Scores, documents: u32, rng: &mut Rng) -> String {
    let mut description = String::from("no filter");
    if rng.usize(..3) == 0 {
        let whole = documents.div_ceil(8) as usize;
        let length = [whole, whole, whole + 9, rng.usize(..=whole)][rng.usize(..4)];
        let kind = rng.usize(..5);
        let byte = |at: usize| match kind {
            0 => rng.u8(..),
            1 => rng.u8(..) | rng.u8(..) | rng.u8(..) | rng.u8(..),
            2 => u8::from(rng.usize(..10) == 0) << rng.u8(..8),
            3 => [0, 255][at / 150 % 2],
            _ => 255,
        };
        let bytes: Vec<u8> = (0..length).map(byte).collect();
        expected.retain(|doc, _| bytes.get(*doc as usize / 8).is_some_and(|byte| byte >> (doc % 8) & 1 == 1));
        options.filter = Some(Filter::new(bytes));
        description = format!("filter of kind {kind} and {length} bytes");
    }
    if rng.usize(..3) == 0 {
        let start = [0, rng.u32(..=documents), rng.u32(..=documents) & !63][rng.usize(..3)];
        let end = [END, start + rng.u32(..70), rng.u32(start..=documents + 1)][rng.usize(..3)];
        options.range = Range { start, end };
        expected.retain(|doc, _| options.range.contains(doc));
    }
    format!("{description}, range {:?}", options.range)
}

struct Trial<'a> {
    model: &'a Model<'a>,
    tree: &'a Tree,
    query: &'a Query,
    options: SearchOptions,
    /// Once these agree with the model, every other way to get a score must give the very same bits.
    hits: Vec<Hit>,
    context: String,
}

impl Trial<'_> {
    fn check_whole(&self, expected: &Scores, rng: &mut Rng) {
        let Self { query, options, hits, context, .. } = self;
        let weight = self.model.weight(self.tree);
        for (at, (&doc, &score)) in expected.iter().enumerate() {
            assert_eq!(hits.get(at).map(|hit| hit.doc), Some(doc), "match number {at}: {context}");
            assert_close(hits[at].score, score, weight, format_args!("document {doc}: {context}"));
        }
        assert_eq!(hits.get(expected.len()).map(|hit| hit.doc), None, "a match too many: {context}");
        assert_eq!(query.count(options).unwrap(), hits.len() as u64, "count: {context}");
        let max_score = query.matches(options).unwrap().max_score();
        assert!(hits.iter().all(|hit| hit.score <= max_score), "a score is above the bound {max_score}: {context}");
        let ranking = best(hits, usize::MAX);
        for k in [10, rng.usize(..4), [rng.usize(4..200), 1000, usize::MAX][rng.usize(..3)]] {
            let top = pairs(&query.top(k, options).unwrap());
            let wrong = top.iter().zip(&ranking).enumerate().find(|(_, (found, expected))| found != expected);
            assert_eq!((top.len(), wrong), (k.min(hits.len()), None), "top {k}: {context}");
        }
    }

    /// A page goes on from any hit, and its total stops at the limit.
    fn check_page(&self, rng: &mut Rng) {
        let (ranking, mut options) = (best(&self.hits, usize::MAX), self.options.clone());
        let (k, most_passed) = (rng.usize(..12), [0, 30, usize::MAX][rng.usize(..3)]);
        let passed = rng.usize(..=ranking.len().min(most_passed));
        options.after = passed.checked_sub(1).map(|last| Hit { doc: ranking[last].0, score: ranking[last].1 });
        options.count_limit = [u64::MAX, rng.u64(..=2 * ranking.len() as u64), rng.u64(..20)][rng.usize(..3)];
        let (page, limit) = (self.query.page(k, &options).unwrap(), options.count_limit);
        let expected = (&ranking[passed..ranking.len().min(passed + k)], limit.min(ranking.len() as u64));
        assert_eq!((&pairs(&page.hits)[..], page.total), expected, "after {passed}, limit {limit}: {}", self.context);
    }

    /// Mixes steps, skips and batches, and asks about the current match now and then.
    fn check_walk(&self, rng: &mut Rng) {
        let Self { hits, context, .. } = self;
        let mut matches = self.query.matches(&self.options).unwrap();
        let stride = 2 + hits.last().map_or(0, |hit| hit.doc) / [4, 30, 200][rng.usize(..3)];
        let doc_at = |place: usize| hits.get(place).map_or(END, |hit| hit.doc);
        // How many hits the cursor has been on or over; one more than all once it has ended.
        let mut passed: usize = 0;
        let mut inspections = 0;
        while passed <= hits.len() {
            let here = passed.checked_sub(1).map_or(0, doc_at);
            match rng.usize(..5) {
                0 | 1 => {
                    assert_eq!(matches.next_doc(), doc_at(passed), "next after {here}: {context}");
                    passed += 1;
                }
                2 | 3 => {
                    let near = doc_at(passed + rng.usize(..3)).saturating_add(rng.u32(..2));
                    let target = [here + rng.u32(..stride), near, here.saturating_sub(rng.u32(..3))][rng.usize(..3)];
                    passed = passed.max(hits.partition_point(|hit| hit.doc < target) + 1);
                    assert_eq!(matches.skip_to(target), doc_at(passed - 1), "skip from {here} to {target}: {context}");
                }
                4 if rng.usize(..4) == 0 => passed += self.check_read_counts(&mut matches, passed, rng).max(1),
                _ => passed += self.check_read(&mut matches, passed, rng).max(1),
            }
            if let Some(hit) = hits.get(passed - 1) {
                assert_eq!(matches.doc(), Some(hit.doc), "{context}");
                if rng.bool() {
                    assert_eq!(matches.score(), hit.score, "score of {}: {context}", hit.doc);
                }
                if rng.usize(..=inspections) < 2 {
                    inspections += 2;
                    self.check_details(&mut matches, hit.doc);
                }
            }
        }
        assert_eq!(
            (matches.next_doc(), matches.skip_to(0), matches.read(&mut [0; 4], None)),
            (END, END, 0),
            "{context}"
        );
        matches.status().unwrap();
    }

    fn check_read(&self, matches: &mut Matches, passed: usize, rng: &mut Rng) -> usize {
        let capacity = 1 + rng.usize(..[3, 40, 1 + self.hits.len() / 8][passed % 3]);
        let (mut docs, mut scores, scored) = (vec![0; capacity], vec![0.0; capacity], rng.bool());
        let length = matches.read(&mut docs, scored.then_some(&mut scores[..]));
        assert_eq!(length == 0, passed == self.hits.len(), "read after {passed} matches: {}", self.context);
        for at in 0..length {
            let hit = self.hits.get(passed + at).map(|hit| (hit.doc, if scored { hit.score } else { 0.0 }));
            assert_eq!(Some((docs[at], scores[at])), hit, "read after {passed} matches: {}", self.context);
        }
        length
    }

    fn check_read_counts(&self, matches: &mut Matches, passed: usize, rng: &mut Rng) -> usize {
        let (capacity, terms) = (rng.usize(1..40), self.tree.terms());
        let (mut docs, mut lengths, mut counts) =
            (vec![0; capacity], vec![0; capacity], vec![9; terms.len() * capacity]);
        let read = matches.read_counts(&mut docs, &mut counts, Some(&mut lengths)).unwrap();
        assert_eq!(read == 0, passed == self.hits.len(), "counts after {passed} matches: {}", self.context);
        assert!(passed + read <= self.hits.len(), "counts of a match too many: {}", self.context);
        let first_field = terms.first().map(|&(field, _)| &self.model.fields[field]);
        for (at, (&doc, hit)) in docs[..read].iter().zip(&self.hits[passed..]).enumerate() {
            let expected =
                terms.iter().map(|(field, term)| self.model.fields[*field].positions(term, doc).len() as u32);
            assert_eq!(doc, hit.doc, "{}", self.context);
            assert!(
                counts.iter().copied().skip(at).step_by(capacity).eq(expected),
                "counts in {doc}: {}",
                self.context
            );
            let length = first_field.map(|field| field.documents[doc as usize].len() as u32);
            assert!(length.is_none_or(|length| length == lengths[at]), "{}", self.context);
        }
        read
    }

    fn check_details(&self, matches: &mut Matches, doc: u32) {
        let fields: &[Field] = self.model.fields;
        let terms = self.tree.terms();
        let expected: Vec<u32> =
            terms.iter().map(|(field, term)| fields[*field].positions(term, doc).len() as u32).collect();
        let mut counts = vec![u32::MAX; terms.len()];
        matches.term_counts(&mut counts).unwrap();
        assert_eq!(counts, expected, "term counts in {doc}: {}", self.context);

        let found: Vec<_> =
            matches.intervals().unwrap().iter().map(|at| ((at.first.into(), at.last.into()), at.field)).collect();
        let of_query = self.tree.fields();
        let place_of = |field| of_query.iter().position(|&own| own == field).unwrap();
        let highlights = self.model.highlights(self.tree, doc).unwrap();
        let mut expected: Vec<_> = highlights.into_iter().map(|(span, field)| (span, place_of(field))).collect();
        expected.sort_unstable();
        assert_eq!(found, expected, "intervals in {doc}: {}\n{:?}", self.context, fields[0].documents[doc as usize]);
    }

    /// Raises the least wanted score as a collector would. Only matches below it may go missing.
    fn check_min_score(&self, rng: &mut Rng) {
        let Self { hits, context, .. } = self;
        let mut matches = self.query.matches(&self.options).unwrap();
        let (mut threshold, mut rest) = (0.0, &hits[..]);
        loop {
            let doc =
                if rng.bool() { matches.next_doc() } else { matches.skip_to(matches.doc().map_or(0, |doc| doc + 1)) };
            let (skipped, from_here) = rest.split_at(rest.partition_point(|hit| hit.doc < doc));
            let lost = skipped.iter().find(|hit| hit.score >= threshold).map(|hit| (hit.doc, hit.score));
            assert_eq!(lost, None, "lost at a least score of {threshold}: {context}");
            if doc == END {
                return matches.status().unwrap();
            }
            let expected = from_here.first().map(|hit| (hit.doc, hit.score));
            assert_eq!(Some((doc, matches.score())), expected, "at a least score of {threshold}: {context}");
            rest = &from_here[1..];
            if rng.usize(..4) == 0 {
                threshold = hits[rng.usize(..hits.len())].score.max(threshold);
                matches.set_min_score(threshold);
            }
        }
    }
}
