//! Calls that make and run queries.

use std::ptr::null;
use std::rc::Rc;

use qsi::ffi::*;
use qsi::{Combination, Occur, SearchOptions};

use super::cursors::Walk;
use super::{Call, Host, create, exclusive, expect, shared, sized};
use crate::oracle::corpus::Field;
use crate::oracle::model::{Model, Scores};
use crate::oracle::tree::Tree;

/// Keeps the model's work small.
const MAX_LEAVES: usize = 6;

const WEIGHTS: [f32; 2] = [1.0, 0.5];

/// The model of a query.
#[derive(Clone)]
pub struct Asked {
    field: Rc<Field>,
    tree: Tree,
    scores: Scores,
}

impl Asked {
    fn new(field: &Rc<Field>, tree: Tree) -> Self {
        Self { scores: model(field).scores(&tree), field: field.clone(), tree }
    }

    fn check_score(&self, doc: u32, score: f32) {
        let expected = self.scores.get(&doc).map_or(0.0, |score| *score);
        assert!((f64::from(score) - expected).abs() <= 1e-4 * expected, "{score}, not {expected}: {:?}", self.tree);
    }
}

fn model(field: &Field) -> Model<'_> {
    Model::new(std::slice::from_ref(field), &SearchOptions::default())
}

fn has_positions(tree: &Tree, only_words: bool) -> bool {
    match tree {
        Tree::Term(..) | Tree::Prefix(..) | Tree::Select(..) => true,
        Tree::Phrase(..) | Tree::Within(..) | Tree::Ordered(..) => !only_words,
        Tree::Boolean(clauses, minimum) => {
            *minimum <= 1
                && clauses.iter().all(|(occur, clause)| *occur == Occur::Should && has_positions(clause, only_words))
        }
        Tree::All | Tree::Boost(..) | Tree::Combined(..) => false,
    }
}

/// Options that keep a search to the documents from `first_doc` on.
fn starting_at(first_doc: u32) -> qs_search_options {
    // SAFETY: a sized struct.
    qs_search_options { first_doc, ..unsafe { sized() } }
}

impl Host {
    pub(super) fn leaf_query(&mut self, call: Call) {
        let ((index, field), word, kind) = (shared(&self.indices[call.other]), call.word(), call.value / 8 % 8);
        let tree = match kind {
            0 => Tree::All,
            1 => Tree::Prefix(0, word.to_owned()),
            _ => Tree::word(word),
        };
        // SAFETY: the word has its length.
        self.queries[call.slot] = create(field.map(|field| Asked::new(field, tree)), |out, error| unsafe {
            match kind {
                0 => qs_query_all(index, out, error),
                1 => qs_query_prefix(index, word.as_ptr().cast(), word.len(), out, error),
                2 if !word.is_empty() => qs_query_parse(index, word.as_ptr().cast(), word.len(), out, error),
                _ => qs_query_term(index, word.as_ptr().cast(), word.len(), out, error),
            }
        });
    }

    /// Joins the queries in two slots, and leaves the result in the first if there is one.
    pub(super) fn operator_query(&mut self, Call { slot, other, value }: Call) {
        let ((first, one), (second, another)) = (shared(&self.queries[slot]), shared(&self.queries[other]));
        let (parts, kind, number) = ([first, second], value % 7, u32::from(value / 7 % 4));
        let occurs = [value / 20 % 4, value / 60 % 4].map(|choice| {
            let choices = [
                (QS_OCCUR_SHOULD, Occur::Should),
                (QS_OCCUR_MUST, Occur::Must),
                (QS_OCCUR_MUST_NOT, Occur::MustNot),
                (QS_OCCUR_FILTER, Occur::Filter),
            ];
            choices[usize::from(choice)]
        });
        let mut tree = None;
        if kind == 4 {
            tree = one.map(|one| Tree::Boost(Box::new(one.tree.clone()), number as f32));
        } else if let (Some(one), Some(another)) = (one, another)
            && one.field.documents.len() == another.field.documents.len()
        {
            if !Rc::ptr_eq(&one.field, &another.field) {
                return; // Parallel indices are valid, but this model holds one.
            }
            let trees = [one.tree.clone(), another.tree.clone()];
            let positional = trees.iter().all(|tree| has_positions(tree, kind == 1 && number > 0));
            let are_terms = trees.iter().all(|tree| matches!(tree, Tree::Term(..)));
            let weighted = trees.clone().into_iter().zip(WEIGHTS).collect();
            tree = match kind {
                5 if number < 3 => Some(Tree::Combined(weighted, Combination::DisMax(number as f32 / 2.0))),
                6 if are_terms => Some(Tree::Combined(weighted, Combination::Synonyms)),
                0 => Some(Tree::Boolean(occurs.iter().map(|occur| occur.1).zip(trees).collect(), number / 2)),
                1 if positional => Some(Tree::Phrase(trees.into_iter().zip(0..).collect(), number)),
                2 if positional && number > 0 => Some(Tree::Within(trees.into(), 2 * number)),
                3 if positional && number > 0 => Some(Tree::Ordered(trees.into(), 2 * number)),
                _ => None,
            };
        }
        if tree.as_ref().is_some_and(|tree| tree.leaves().len() > MAX_LEAVES || depth(tree) > 2 * MAX_LEAVES) {
            return;
        }
        // SAFETY: each array has two elements.
        let made = create(one.zip(tree).map(|(one, tree)| Asked::new(&one.field, tree)), |out, error| unsafe {
            match kind {
                0 => qs_query_boolean(parts.as_ptr(), occurs.map(|occur| occur.0).as_ptr(), 2, number / 2, out, error),
                1 => qs_query_phrase(parts.as_ptr(), [0, 1].as_ptr(), 2, number, out, error),
                2 => qs_query_within(parts.as_ptr(), 2, 2 * number, out, error),
                3 => qs_query_ordered(parts.as_ptr(), 2, 2 * number, out, error),
                4 => qs_query_boost(first, number as f32, out, error),
                _ => {
                    let combination = if kind == 5 { QS_COMBINE_DIS_MAX } else { QS_COMBINE_SYNONYMS };
                    qs_query_combine(parts.as_ptr(), WEIGHTS.as_ptr(), 2, combination, number as f32 / 2.0, out, error)
                }
            }
        });
        if made.is_some() {
            self.queries[slot] = made;
        }
    }

    pub(super) fn search(&mut self, Call { slot, other, value }: Call) {
        let ((query, asked), options) = (shared(&self.queries[slot]), starting_at(other as u32));
        let (mut count, mut found, k) = (0, 0, usize::from(value % 16));
        let mut hits: Vec<qs_hit> = (0..k).map(|_| qs_hit { doc: 0, score: 0.0 }).collect();
        // SAFETY: the options have their size, and there is room for k hits.
        unsafe {
            expect(query.is_some(), |error| qs_query_count(query, &options, Some(&mut count), error));
            expect(query.is_some(), |error| match value / 16 % 2 {
                0 => qs_query_top(query, &options, hits.as_mut_ptr(), k, Some(&mut found), error),
                _ => qs_query_page(query, &options, hits.as_mut_ptr(), k, Some(&mut found), Some(&mut count), error),
            });
        }
        let Some(asked) = asked else { return };
        let mut ranking: Vec<_> = asked.scores.range(options.first_doc..).collect();
        ranking.sort_by(|one, other| other.1.total_cmp(one.1));
        assert_eq!((count as usize, found), (ranking.len(), k.min(ranking.len())), "{:?}", asked.tree);
        for (hit, (best, _)) in hits[..found].iter().zip(ranking) {
            asked.check_score(hit.doc, hit.score);
            asked.check_score(*best, hit.score);
        }
    }

    pub(super) fn open_matches(&mut self, Call { slot, other, value }: Call) {
        let ((query, asked), options) = (shared(&self.queries[other]), starting_at(u32::from(value % 4)));
        let model =
            asked.map(|asked| (asked.clone(), Walk::new(asked.scores.range(options.first_doc..).map(|(doc, _)| *doc))));
        // SAFETY: the options have their size.
        self.matches[slot] = create(model, |out, error| unsafe { qs_matches_open(query, &options, out, error) });
    }

    pub(super) fn move_matches(&mut self, Call { slot, other, value }: Call) {
        let ((mut matches, model_of), mut empty) = (exclusive(&mut self.matches[slot]), Walk::default());
        let (asked, walk) = model_of.map(|(asked, walk)| (&*asked, walk)).unzip();
        let (walk, handle) = (walk.unwrap_or(&mut empty), matches.as_deref_mut());
        match other {
            0 | 1 => assert_eq!(qs_matches_next(handle), walk.next()),
            2 => {
                let (target, expected) = walk.skip(value);
                assert_eq!(qs_matches_skip_to(handle, target), expected);
            }
            _ => {
                let mut docs = vec![0; 1 + usize::from(value % 8)];
                // SAFETY: the array has the capacity.
                let read = unsafe { qs_matches_read(handle, docs.as_mut_ptr(), std::ptr::null_mut(), docs.len()) };
                walk.check_read(&docs[..read]);
            }
        }
        let doc = walk.current();
        assert_eq!(qs_matches_doc(matches.as_deref()), doc);
        expect(matches.is_some(), |error| qs_matches_status(matches.as_deref(), error));
        let Some(asked) = asked else { return };
        asked.check_score(doc, qs_matches_score(matches.as_deref_mut()));
        if doc != QS_END && value >= 128 {
            let (mut intervals, mut count) = (null(), 0);
            expect(true, |error| qs_matches_intervals(matches, Some(&mut intervals), Some(&mut count), error));
            // SAFETY: the cursor lends that many intervals until its next call.
            let found =
                (0..count).map(|at| unsafe { &*intervals.add(at) }).map(|span| (span.first.into(), span.last.into()));
            assert!(found.eq(model(&asked.field).highlights(&asked.tree, doc).unwrap()), "{:?}", asked.tree);
        }
    }
}

fn depth(tree: &Tree) -> usize {
    1 + tree.children().into_iter().map(depth).max().unwrap_or(0)
}
