//! Calls that make and run queries.

use std::ptr::null;
use std::rc::Rc;

use qsi::ffi::*;
use qsi::{Combination, Occur, SearchOptions};

use super::cursors::Walk;
use super::segments::Set;
use super::{Call, Host, create, exclusive, expect, expect_status, fetch, lent, pointer, shared, sized};
use crate::oracle::corpus::Field;
use crate::oracle::model::{Model, Scores};
use crate::oracle::tree::Tree;

/// Keeps the model's work small.
const MAX_LEAVES: usize = 6;

const WEIGHTS: [f32; 2] = [1.0, 0.5];

/// The model of a query.
#[derive(Clone)]
pub struct Asked {
    set: Rc<Set>,
    tree: Tree,
    scores: Scores,
}

impl Asked {
    pub fn new(set: &Rc<Set>, tree: Tree) -> Self {
        Self::among(&set.field, set, tree)
    }

    /// Scores by the statistics of `whole`, which starts with the documents of the set.
    fn among(whole: &Field, set: &Rc<Set>, tree: Tree) -> Self {
        let mut scores = model(whole).scores(&tree);
        scores.retain(|doc, _| (*doc as usize) < set.field.documents.len() && set.deleted.binary_search(doc).is_err());
        Self { set: set.clone(), tree, scores }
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
        self.queries[call.slot] = create(field.map(|field| Asked::new(&Set::lone(field), tree)), |out, error| unsafe {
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
        let (mut tree, mut set) = (None, one.map(|one| &one.set));
        if kind == 4 {
            tree = one.map(|one| Tree::Boost(Box::new(one.tree.clone()), number as f32));
        } else if let (Some(one), Some(another)) = (one, another) {
            set = [(&one.set, &another.set), (&another.set, &one.set)]
                .into_iter()
                .find(|(set, other)| set.takes_in(other))
                .map(|(set, _)| set);
            if set.is_none() && one.set.field.documents.len() == another.set.field.documents.len() {
                return; // Parallel indices are valid, but this model holds one.
            }
            let trees = [one.tree.clone(), another.tree.clone()];
            let positional = trees.iter().all(|tree| has_positions(tree, kind == 1 && number > 0));
            let are_words =
                trees.iter().all(|tree| matches!(tree, Tree::Term(..) | Tree::Prefix(..) | Tree::Select(..)));
            let weighted = trees.clone().into_iter().zip(WEIGHTS).collect();
            tree = match kind {
                5 if number < 3 => Some(Tree::Combined(weighted, Combination::DisMax(number as f32 / 2.0))),
                6 if are_words => Some(Tree::Combined(weighted, Combination::Synonyms)),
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
        let made = create(set.zip(tree).map(|(set, tree)| Asked::new(set, tree)), |out, error| unsafe {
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
        let ((query, asked), mut options) = (shared(&self.queries[slot]), starting_at(other as u32));
        // The figures of one index would replace those of all the segments.
        if asked.is_none_or(|asked| asked.set.segments.len() == 1) {
            options.statistics = pointer(shared(&self.statistics[other]).0);
        }
        let (flag, is_set) = shared(&self.flags[other]);
        options.cancel = pointer(flag);
        if query.is_some() && is_set == Some(&true) {
            // SAFETY: the options have their size.
            expect_status(QS_ERROR_CANCELLED, |error| unsafe { qs_query_count(query, &options, Some(&mut 0), error) });
            options.cancel = null();
        }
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

    /// Ranks a query by statistics that are summed over its own set and another.
    pub(super) fn search_as_shard(&mut self, Call { slot, other, .. }: Call) {
        let ((query, asked), (shard, rest)) = (shared(&self.queries[slot]), shared(&self.sets[other]));
        let model = asked.zip(rest).map(|(Asked { set, tree, .. }, rest)| {
            let later = if set.name() == rest.name() { &rest.field.documents[..] } else { &[] };
            Asked::among(&Field::new([&set.field.documents[..], later].concat()), set, tree.clone())
        });
        // SAFETY: the array has one element.
        let sums = create(model, |out, error| unsafe { qs_statistics_sum(query, [shard].as_ptr(), 1, out, error) });
        let Some((sums, asked)) = sums else { return };
        let options = qs_search_options { statistics: &*sums, ..starting_at(0) };
        let (mut best, mut found) = (qs_hit { doc: QS_END, score: 0.0 }, 0);
        // SAFETY: the options have their size, and there is room for one hit.
        expect(true, |error| unsafe { qs_query_top(query, &options, &mut best, 1, Some(&mut found), error) });
        assert_eq!(found, asked.scores.len().min(1), "{:?}", asked.tree);
        asked.check_score(best.doc, best.score);
        qs_statistics_free(Some(sums));
    }

    pub(super) fn inspect_query(&mut self, Call { slot, value, .. }: Call) {
        let (query, asked) = shared(&self.queries[slot]);
        if value % 2 == 0 {
            // SAFETY: the array has the capacity.
            let text = fetch(query.is_some(), 0u8, |text, capacity, length, error| unsafe {
                qs_query_format(query, text.cast(), capacity, length, error)
            });
            return assert!(text.is_none_or(|text| str::from_utf8(&text).is_ok()));
        }
        let blank = qs_leaf { index: null(), term: null(), length: 0 };
        // SAFETY: the array has the capacity.
        let leaves = fetch(query.is_some(), blank, |leaves, capacity, count, error| unsafe {
            qs_query_leaves(query, leaves, capacity, count, error)
        });
        let Some((leaves, asked)) = leaves.zip(asked) else { return };
        // SAFETY: the query lends its terms until it is freed.
        let terms = leaves.iter().map(|leaf| unsafe { lent(leaf.term, leaf.length) });
        assert!(terms.eq(asked.tree.terms().iter().map(|(_, term)| term.as_bytes())), "{:?}", asked.tree);
    }

    /// Reads a batch of matches with the counts of their terms, and asks again for those of the last.
    pub(super) fn count_terms(&mut self, Call { slot, other, .. }: Call) {
        let (mut matches, model) = exclusive(&mut self.matches[slot]);
        let (cost, most) = (qs_matches_cost(matches.as_deref()), qs_matches_max_score(matches.as_deref()));
        // No match scores less, so none may be left out.
        qs_matches_set_min_score(matches.as_deref_mut(), 0.0);
        let (leaves, capacity, mut found) =
            (model.as_ref().map_or(0, |(asked, _)| asked.tree.terms().len()), 1 + other, 0);
        let (mut docs, mut counts, mut last) = (vec![0; capacity], vec![0; leaves * capacity], vec![0; leaves]);
        // SAFETY: each array has the length that goes with it.
        expect(matches.is_some(), |error| unsafe {
            let (matches, docs, counts) = (matches.as_deref_mut(), docs.as_mut_ptr(), counts.as_mut_ptr());
            qs_matches_read_counts(
                matches,
                docs,
                counts,
                leaves,
                std::ptr::null_mut(),
                capacity,
                Some(&mut found),
                error,
            )
        });
        let Some((asked, walk)) = model else { return assert_eq!((cost, most), (0, 0.0)) };
        walk.check_read(&docs[..found]);
        if found == 0 {
            return;
        }
        assert!(cost > 0 && asked.scores[&docs[0]] <= f64::from(most) * (1.0 + 1e-4), "{:?}", asked.tree);
        // SAFETY: the array has the length that goes with it.
        expect(true, |error| unsafe { qs_matches_counts(matches, last.as_mut_ptr(), leaves, error) });
        for (leaf, (_, term)) in asked.tree.terms().into_iter().enumerate() {
            let expected: Vec<u32> =
                docs[..found].iter().map(|&doc| asked.set.field.positions(term, doc).len() as u32).collect();
            assert_eq!((&counts[leaf * capacity..][..found], last[leaf]), (&expected[..], expected[found - 1]));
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
            let (mut intervals, mut fields, mut count, mut field_count) = (null(), null(), 0, 0);
            expect(true, |error| {
                qs_matches_intervals(matches.as_deref_mut(), Some(&mut intervals), Some(&mut count), error)
            });
            expect(true, |error| qs_matches_interval_fields(matches, Some(&mut fields), Some(&mut field_count), error));
            assert_eq!(field_count, count);
            // SAFETY: the cursor lends that many fields until it moves.
            (0..count).for_each(|at| asked.set.check_field(unsafe { &*fields.add(at) }));
            // SAFETY: and as many intervals.
            let spans = (0..count).map(|at| unsafe { &*intervals.add(at) });
            let found = spans.map(|span| ((span.first.into(), span.last.into()), 0));
            assert!(found.eq(model(&asked.set.field).highlights(&asked.tree, doc).unwrap()), "{:?}", asked.tree);
        }
    }
}

fn depth(tree: &Tree) -> usize {
    1 + tree.children().into_iter().map(depth).max().unwrap_or(0)
}
