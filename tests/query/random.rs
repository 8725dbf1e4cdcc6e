//! Random queries equal the model, on every instruction set and across quanta and bitmap densities.

use std::sync::LazyLock;

use fastrand::Rng;
use qsi::Occur;

use crate::check::check;
use crate::oracle::corpus::{Corpus, Field, crowded, lopsided, sparse, zipf};
use crate::oracle::generate::{Generator, scaled, seeded};
use crate::oracle::tree::Tree;

/// Large enough for many batches, skip pointers and blocks of score bounds in a list.
pub static LARGE: LazyLock<Corpus> = LazyLock::new(|| {
    let mut rng = seeded(1);
    Corpus::new(vec![zipf(&mut rng, 30_011, 3000, false)], &[(256, 16), (8, 0)])
});

/// Two parallel indices, with gaps, stacked terms and huge positions.
pub static IRREGULAR: LazyLock<Corpus> = LazyLock::new(|| {
    let mut rng = seeded(2);
    let fields = vec![zipf(&mut rng, 5003, 400, true), zipf(&mut rng, 5003, 30, false)];
    Corpus::new(fields, &[(64, 200), (2, 4)])
});

fn run(corpus: &Corpus, purpose: u64, rounds: u64, draw: impl Fn(&mut Generator, u64) -> Tree) {
    let mut generator = Generator::new(seeded(purpose), &corpus.fields, 16);
    let rounds = scaled(rounds);
    let matched = (0..rounds).filter(|&round| check(corpus, &draw(&mut generator, round), &mut generator.rng)).count();
    assert!(matched as u64 * 3 > rounds, "only {matched} of {rounds} queries matched anything");
}

/// Many small corpora, in which a query meets every arrangement of its words.
fn run_crowded(purpose: u64, corpora: u64, draw: impl Fn(&mut Generator, u64) -> Tree) {
    let (mut rng, mut matched) = (seeded(purpose), 0);
    for _ in 0..scaled(corpora) {
        let documents = [1, 2, 63, 64, 65, 130][rng.usize(..6)];
        let fields = (0..rng.usize(1..=2)).map(|_| crowded(&mut rng, documents)).collect();
        let corpus = Corpus::new(fields, &[(1 << rng.u32(1..9), [0, 2, 16, 1000][rng.usize(..4)])]);
        let mut generator = Generator::new(rng.fork(), &corpus.fields, u32::MAX);
        matched += (0..100).filter(|&round| check(&corpus, &draw(&mut generator, round), &mut rng)).count() as u64;
    }
    assert!(matched > scaled(corpora) * 20, "only {matched} queries matched anything");
}

#[test]
fn flat_queries_on_small_corpora() {
    run_crowded(10, 16, |generator, round| generator.flat(round));
}

#[test]
fn nested_phrases_and_windows_on_small_corpora() {
    run_crowded(11, 24, |generator, round| generator.nested(1 + round as u32 % 3));
}

#[test]
fn trees_on_small_corpora() {
    run_crowded(12, 16, |generator, _| generator.tree(4));
}

#[test]
fn flat_queries_on_a_large_corpus() {
    run(&LARGE, 20, 250, |generator, round| generator.flat(round));
}

#[test]
fn words_of_very_different_counts_in_long_documents() {
    let mut rng = seeded(23);
    let corpus = Corpus::new(vec![lopsided(&mut rng, 12)], &[(256, 16), (4, 0)]);
    let mut matched = 0;
    for round in 0..scaled(60) {
        let mut words = ["a", "b", "c", "d", "e", "f", "g"];
        rng.shuffle(&mut words);
        let (parts, width) = (words[..rng.usize(2..=3)].iter().map(|word| Tree::word(word)), rng.u32(3..12));
        let tree = match round % 4 {
            0 => Tree::Phrase(parts.zip(0..).collect(), 0),
            1 => Tree::Phrase(parts.zip(0..).collect(), width / 3),
            2 => Tree::Within(parts.collect(), width),
            _ => Tree::Ordered(parts.collect(), width),
        };
        matched += u64::from(check(&corpus, &tree, &mut rng));
    }
    assert!(matched * 2 > scaled(60), "only {matched} queries matched anything");
}

#[test]
fn wide_disjunctions_on_a_large_corpus() {
    run(&LARGE, 21, 10, |generator, _| generator.wide_or());
}

#[test]
fn trees_on_a_large_corpus() {
    run(&LARGE, 22, 40, |generator, _| generator.tree(3));
}

#[test]
fn flat_queries_on_irregular_parallel_indices() {
    run(&IRREGULAR, 30, 250, |generator, round| generator.flat(round));
}

#[test]
fn trees_on_irregular_parallel_indices() {
    run(&IRREGULAR, 31, 100, |generator, round| if round % 10 == 0 { generator.wide_or() } else { generator.tree(3) });
}

#[test]
fn words_across_fields() {
    run(&IRREGULAR, 32, 120, |generator, _| generator.across_fields());
    run(&LARGE, 33, 20, |generator, _| generator.across_fields());
}

/// The dictionary has many blocks, terms longer than a block's key, and characters of one to four bytes.
#[test]
fn patterns_on_a_large_dictionary() {
    let (mut rng, letters) = (seeded(34), ['a', 'a', 'b', 'c', '1', '*', '\\', 'é', 'è', '語', '🍕', '\0']);
    let mut word = || {
        let start = ["", "", "", "abcabcabca", "語語語語"][rng.usize(..5)];
        (start.chars().chain((0..rng.usize(..7)).map(|_| letters[rng.usize(..letters.len())])).collect(), 0)
    };
    let corpus = Corpus::new(vec![Field::new((0..6000).map(|_| vec![word()]).collect())], &[(256, 16)]);
    run(&corpus, 35, 300, |generator, _| {
        generator.choose_document();
        generator.pattern()
    });
}

/// Longer than the widest window of a union or of MaxScore, so that each query crosses several.
#[test]
fn ranked_queries_on_a_corpus_of_many_windows() {
    let corpus = Corpus::new(vec![sparse(&mut seeded(24), 900_000)], &[(256, 16)]);
    run(&corpus, 25, 16, |generator, round| if round % 2 == 0 { generator.wide_or() } else { generator.tree(2) });
}

/// With so few leaves, clauses repeat, contradict each other and match everything or nothing, so every rewrite applies.
#[test]
fn boolean_trees_of_a_few_leaves() {
    fn draw(rng: &mut Rng, depth: u32) -> Tree {
        let occurs = [Occur::Must, Occur::Should, Occur::Should, Occur::Should, Occur::MustNot, Occur::Filter];
        match rng.usize(..if depth == 0 { 6 } else { 16 }) {
            0..4 => Tree::word(["a", "b", "b", "absent"][rng.usize(..4)]),
            4 => Tree::All,
            5 => Tree::Prefix(0, "a".into()),
            6 => Tree::Boost(Box::new(draw(rng, depth - 1)), [0.0, 2.0][rng.usize(..2)]),
            _ => {
                let clauses = (0..rng.usize(1..4)).map(|_| (occurs[rng.usize(..6)], draw(rng, depth - 1))).collect();
                Tree::Boolean(clauses, [0, 0, 0, 1, 2][rng.usize(..5)])
            }
        }
    }
    let corpus = Corpus::new(vec![Field::of_lines(&["c", "a", "b", "a b", "ab", "ab b", "a ab"])], &[(256, 16)]);
    run(&corpus, 40, 10_000, |generator, _| draw(&mut generator.rng, 3));
}

/// Each group has a common word, and perhaps rare ones that are ranked first.
#[test]
fn conjunctions_of_alternatives_on_a_large_corpus() {
    run(&LARGE, 41, 40, |Generator { rng, .. }, _| {
        let mut clauses = Vec::new();
        for occur in [Occur::Must, [Occur::Must, Occur::Filter, Occur::Should, Occur::MustNot][rng.usize(..4)]] {
            let ranks = [rng.u32(..4), rng.u32(..3000), rng.u32(..300)];
            let words = ranks[..rng.usize(2..=3)].iter().map(|rank| (Occur::Should, Tree::word(&format!("w{rank}"))));
            clauses.push((occur, Tree::Boolean(words.collect(), 0)));
        }
        Tree::Boolean(clauses, 0)
    });
}
