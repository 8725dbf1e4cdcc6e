//! The definitions of docs/queries.md and docs/ranking.md, by brute force.
//!
//! A phrase or window tries every way to give each part an interval. The only shortcut is to abandon a choice that
//! already breaks the definition.

use std::collections::{BTreeMap, BTreeSet};

use qsi::{Combination, Occur, Pattern, Scoring, SearchOptions};

use super::corpus::Field;
use super::patterns::{edits_between, stands_for};
use super::tree::Tree;

/// First and last position, or least and greatest drift.
pub type Span = (i64, i64);

/// The score of each matching document.
pub type Scores = BTreeMap<u32, f64>;

pub struct Model<'a> {
    pub fields: &'a [Field],
    pub k1: f64,
    pub b: f64,
    pub scoring: Scoring,
}

impl<'a> Model<'a> {
    pub fn new(fields: &'a [Field], options: &SearchOptions) -> Self {
        Self { fields, k1: options.k1.into(), b: options.b.into(), scoring: options.scoring }
    }

    pub fn scores(&self, tree: &Tree) -> Scores {
        match tree {
            Tree::Term(field, term) => {
                let counts = self
                    .documents(tree)
                    .into_iter()
                    .map(|doc| (doc, self.fields[*field].positions(term, doc).len() as f64));
                self.bm25(tree, counts)
            }
            Tree::Select(field, Pattern::Fuzzy(word, most)) if self.scoring == Scoring::Bm25 => {
                // For each document, the count of the terms with each number of edits.
                let mut counts = BTreeMap::<u32, BTreeMap<u32, f64>>::new();
                for (term, list) in &self.fields[*field].inverted {
                    let Some(edits) = edits_between(word, term, *most) else { continue };
                    for (doc, positions) in list {
                        *counts.entry(*doc).or_default().entry(edits).or_default() += positions.len() as f64;
                    }
                }
                let nearest = |doc: &u32| counts[doc].first_key_value().unwrap();
                let (weight, bm25) =
                    (self.weight(tree), self.bm25(tree, counts.keys().map(|doc| (*doc, *nearest(doc).1))));
                bm25.into_iter()
                    .map(|(doc, bm25)| (doc, (weight * f64::from(2 - nearest(&doc).0) + bm25) / 3.0))
                    .collect()
            }
            Tree::Prefix(..) | Tree::Select(..) | Tree::All => {
                self.documents(tree).into_iter().map(|doc| (doc, 1.0)).collect()
            }
            Tree::Boost(inner, boost) => {
                self.scores(inner).into_iter().map(|(doc, score)| (doc, score * f64::from(*boost))).collect()
            }
            Tree::Boolean(clauses, minimum) => {
                let mut tallies: BTreeMap<u32, (Vec<Occur>, f64)> = BTreeMap::new();
                for (occur, clause) in clauses {
                    for (doc, score) in self.scores(clause) {
                        let (matched, sum) = tallies.entry(doc).or_default();
                        matched.push(*occur);
                        *sum += if *occur == Occur::Filter { 0.0 } else { score };
                    }
                }
                let accepted = tallies.into_iter().filter(|(_, (matched, _))| accepts(clauses, *minimum, matched));
                accepted.map(|(doc, (_, sum))| (doc, sum)).collect()
            }
            Tree::Combined(parts, Combination::DisMax(tie_breaker)) => {
                self.best_of(parts, |score, weight| score * weight, (*tie_breaker).into())
            }
            Tree::Combined(parts, Combination::Constant) => self.best_of(parts, |_, weight| weight, 0.0),
            Tree::Combined(parts, _) => {
                let count = |doc: u32, (part, weight): &(Tree, f32)| {
                    let tokens = self.fields[part.field()].documents[doc as usize].iter();
                    tokens.filter(|(term, _)| expands_to(part, term)).count() as f64 * f64::from(*weight)
                };
                let counts = |doc| (doc, parts.iter().map(|part| count(doc, part)).sum());
                self.bm25(tree, self.documents(tree).into_iter().map(counts))
            }
            _ => {
                let frequencies = self.documents(tree).into_iter().map(|doc| (doc, self.frequency(tree, doc)));
                self.bm25(tree, frequencies.filter(|(_, frequency)| *frequency > 0.0))
            }
        }
    }

    fn best_of(&self, parts: &[(Tree, f32)], weigh: fn(f64, f64) -> f64, tie_breaker: f64) -> Scores {
        let mut all: BTreeMap<u32, Vec<f64>> = BTreeMap::new();
        for (part, weight) in parts {
            for (doc, score) in self.scores(part) {
                all.entry(doc).or_default().push(weigh(score, (*weight).into()));
            }
        }
        let total = |scores: Vec<f64>| {
            let best = scores.iter().copied().fold(0.0, f64::max);
            best + tie_breaker * (scores.iter().sum::<f64>() - best)
        };
        all.into_iter().map(|(doc, scores)| (doc, total(scores))).collect()
    }

    /// The intervals to highlight in `doc`, each with its field, or nothing if it does not match.
    pub fn highlights(&self, tree: &Tree, doc: u32) -> Option<BTreeSet<(Span, usize)>> {
        match tree {
            Tree::All => Some(BTreeSet::new()),
            Tree::Boost(inner, _) => self.highlights(inner, doc),
            Tree::Combined(..) => self.highlights(&Tree::any(tree.children().into_iter().cloned()), doc),
            Tree::Boolean(clauses, minimum) => {
                let found = clauses.iter().filter_map(|(occur, clause)| Some((*occur, self.highlights(clause, doc)?)));
                let (matched, spans): (Vec<Occur>, Vec<_>) = found.unzip();
                let shown = matched.iter().zip(spans).filter(|(occur, _)| **occur != Occur::Filter);
                accepts(clauses, *minimum, &matched).then(|| shown.flat_map(|(_, spans)| spans).collect())
            }
            _ => {
                let spans: BTreeSet<_> =
                    self.intervals(tree, doc).into_iter().map(|span| (span, tree.field())).collect();
                Some(spans).filter(|spans| !spans.is_empty())
            }
        }
    }

    /// The documents that have the terms that a leaf, or a part of a phrase or window, needs.
    fn documents(&self, tree: &Tree) -> BTreeSet<u32> {
        let children = tree.children().into_iter().map(|child| self.documents(child));
        match tree {
            Tree::Term(field, term) => {
                self.fields[*field].inverted.get(term).into_iter().flat_map(BTreeMap::keys).copied().collect()
            }
            Tree::Prefix(field, _) | Tree::Select(field, _) => {
                let lists = self.fields[*field].inverted.iter().filter(|(term, _)| expands_to(tree, term));
                lists.flat_map(|(_, list)| list.keys().copied()).collect()
            }
            Tree::All => (0..self.fields[0].documents.len() as u32).collect(),
            Tree::Boolean(..) | Tree::Combined(..) => children.flatten().collect(),
            _ => children.reduce(|one, other| &one & &other).unwrap(),
        }
    }

    /// The sum of boost times idf over the leaves, which no score exceeds.
    pub fn weight(&self, tree: &Tree) -> f64 {
        match tree {
            Tree::Term(..) | Tree::Combined(_, Combination::Bm25f | Combination::Synonyms) => {
                let frequency = tree.leaves().into_iter().map(|word| self.word_frequency(word)).fold(0.0, f64::max);
                let documents =
                    tree.leaves().iter().map(|word| self.fields[word.field()].with_tokens).fold(0.0, f64::max);
                if frequency == 0.0 { 0.0 } else { (1.0 + (documents - frequency + 0.5) / (frequency + 0.5)).ln() }
            }
            Tree::Combined(parts, _) => parts.iter().map(|(part, weight)| self.weight(part) * f64::from(*weight)).sum(),
            Tree::Select(field, Pattern::Fuzzy(word, most)) if self.scoring == Scoring::Bm25 => {
                let within = |edits| vec![(Tree::Select(*field, Pattern::Fuzzy(word.clone(), edits)), 1.0)];
                let mut idfs =
                    (0..=*most).map(|edits| self.weight(&Tree::Combined(within(edits), Combination::Synonyms)));
                idfs.find(|idf| *idf > 0.0).unwrap_or(0.0)
            }
            Tree::Prefix(..) | Tree::Select(..) | Tree::All => 1.0,
            Tree::Phrase(..) | Tree::Within(..) | Tree::Ordered(..) => tree
                .leaves()
                .into_iter()
                .map(|leaf| if let Tree::Term(..) = leaf { self.weight(leaf) } else { 1.0 })
                .sum(),
            Tree::Boost(inner, boost) => self.weight(inner) * f64::from(*boost),
            _ => tree.children().into_iter().map(|child| self.weight(child)).sum(),
        }
    }

    /// That of a pattern is the sum of its terms', up to the documents that have a token.
    fn word_frequency(&self, word: &Tree) -> f64 {
        let field = &self.fields[word.field()];
        if let Tree::Term(_, term) = word {
            return field.frequency(term) as f64;
        }
        let lists = field.inverted.iter().filter(|(term, _)| expands_to(word, term));
        field.with_tokens.min(lists.map(|(_, list)| list.len()).sum::<usize>() as f64)
    }

    fn bm25(&self, tree: &Tree, frequencies: impl Iterator<Item = (u32, f64)>) -> Scores {
        if self.scoring == Scoring::DotProduct {
            return frequencies.collect();
        }
        // The fields whose lengths count, each with its weight.
        let fields: Vec<(&Field, f64)> = match tree {
            Tree::Combined(parts, Combination::Bm25f) => {
                parts.iter().map(|(part, weight)| (&self.fields[part.field()], f64::from(*weight))).collect()
            }
            _ => vec![(&self.fields[tree.field()], 1.0)],
        };
        let total = fields.iter().fold(0.0, |total, (field, weight)| (total + weight * field.total_length).floor());
        let average = total.max(1.0) / fields.iter().map(|(field, _)| field.with_tokens).fold(1.0, f64::max);
        let weight = self.weight(tree);
        let score = |doc: u32, frequency: f64| {
            let lengths =
                fields.iter().map(|(field, weight)| weight * rounded_length(field.documents[doc as usize].len()));
            let length = rounded_length(lengths.sum::<f64>().round() as usize);
            weight * frequency / (frequency + self.k1 * (1.0 - self.b + self.b * length / average))
        };
        frequencies.map(|(doc, frequency)| (doc, score(doc, frequency))).collect()
    }

    fn frequency(&self, tree: &Tree, doc: u32) -> f64 {
        let slacks: Vec<i64> = match tree {
            Tree::Phrase(_, 0) => self.intervals(tree, doc).iter().map(|_| 0).collect(),
            Tree::Phrase(slots, slop) => {
                let drifts = self.sloppy(slots, *slop, doc, |chosen| drift(slots, chosen));
                drifts.iter().map(|(least, greatest)| greatest - least).collect()
            }
            _ => self.intervals(tree, doc).iter().map(|&span| (width(span) - extent(tree)).max(0)).collect(),
        };
        slacks.into_iter().map(|slack| 1.0 / (1.0 + slack as f64)).sum()
    }

    fn intervals(&self, tree: &Tree, doc: u32) -> BTreeSet<Span> {
        let point = |position: &u32| (i64::from(*position), i64::from(*position));
        let minimal_of =
            |parts: &[Tree]| parts.iter().map(|part| minimal(self.intervals(part, doc))).collect::<Vec<_>>();
        match tree {
            Tree::Term(field, term) => self.fields[*field].positions(term, doc).iter().map(point).collect(),
            Tree::Prefix(field, _) | Tree::Select(field, _) => {
                let tokens = self.fields[*field].documents[doc as usize].iter();
                tokens.filter(|(term, _)| expands_to(tree, term)).map(|(_, position)| point(position)).collect()
            }
            Tree::Boolean(clauses, _) => clauses.iter().flat_map(|(_, clause)| self.intervals(clause, doc)).collect(),
            Tree::Phrase(slots, 0) => {
                let mut slots = slots.clone();
                slots.sort_by_key(|(_, offset)| *offset);
                let lists: Vec<_> = slots.iter().map(|(slot, _)| self.intervals(slot, doc)).collect();
                let follows = |chosen: &[Span], at: usize| match i64::from(slots[at].1 - slots[at - 1].1) {
                    0 => chosen[at] == chosen[at - 1],
                    step => chosen[at].0 == chosen[at - 1].1 + step,
                };
                let reach = i64::from(slots[slots.len() - 1].1 - slots[0].1) + widest(&lists);
                search(&lists, reach, &|chosen| (1..chosen.len()).all(|at| follows(chosen, at)), &hull)
            }
            Tree::Phrase(slots, slop) => self.sloppy(slots, *slop, doc, hull),
            Tree::Within(parts, limit) => {
                let rivals = rivals(&tree.children());
                let allowed = |chosen: &[Span]| {
                    let last = chosen.len() - 1;
                    width(hull(chosen)) <= i64::from(*limit)
                        && (0..last).all(|other| !rivals[last][other] || chosen[last] != chosen[other])
                };
                search(&minimal_of(parts), i64::from(*limit), &allowed, &hull)
            }
            Tree::Ordered(parts, limit) => {
                let allowed = |chosen: &[Span]| {
                    width(hull(chosen)) <= i64::from(*limit) && chosen.windows(2).all(|pair| pair[0].1 < pair[1].0)
                };
                search(&minimal_of(parts), i64::from(*limit), &allowed, &hull)
            }
            Tree::All | Tree::Boost(..) | Tree::Combined(..) => unreachable!(),
        }
    }

    fn sloppy(&self, slots: &[(Tree, u32)], slop: u32, doc: u32, measure: impl Fn(&[Span]) -> Span) -> BTreeSet<Span> {
        let lists: Vec<_> = slots.iter().map(|(slot, _)| self.intervals(slot, doc)).collect();
        let rivals = rivals(&slots.iter().map(|(slot, _)| slot).collect::<Vec<_>>());
        let allowed = |chosen: &[Span]| {
            let last = chosen.len() - 1;
            // Rivals take the same occurrence exactly if they have the same offset.
            let fair = |other: usize| (chosen[last] == chosen[other]) == (slots[last].1 == slots[other].1);
            width(drift(slots, chosen)) <= i64::from(slop) + 1
                && (0..last).all(|other| !rivals[last][other] || fair(other))
        };
        let reach = i64::from(slop) + slots.iter().map(|(_, offset)| i64::from(*offset)).max().unwrap();
        search(&lists, reach, &allowed, &measure)
    }
}

fn expands_to(leaf: &Tree, term: &str) -> bool {
    match leaf {
        Tree::Term(_, own) => term == own,
        Tree::Prefix(_, prefix) => term.starts_with(prefix),
        Tree::Select(_, pattern) => stands_for(pattern, term),
        _ => unreachable!(),
    }
}

/// A wildcard shares terms as the prefix before its first special character does, and other patterns as the empty one.
fn as_prefix(leaf: &Tree) -> Tree {
    match leaf {
        Tree::Select(field, Pattern::Wildcard(form)) => {
            let literal = str::from_utf8(form).unwrap().chars().take_while(|&character| !"*?\\".contains(character));
            Tree::Prefix(*field, literal.collect())
        }
        Tree::Select(field, _) => Tree::Prefix(*field, String::new()),
        _ => leaf.clone(),
    }
}

fn accepts(clauses: &[(Occur, Tree)], minimum: u32, matched: &[Occur]) -> bool {
    let is_required = |occur: &Occur| matches!(occur, Occur::Must | Occur::Filter);
    let required = clauses.iter().filter(|(occur, _)| is_required(occur)).count();
    let optional = matched.iter().filter(|occur| **occur == Occur::Should).count();
    matched.iter().filter(|occur| is_required(occur)).count() == required
        && !matched.contains(&Occur::MustNot)
        && optional >= minimum as usize
        && required + optional > 0
}

/// The minimal measures of all allowed ways to choose one span from each list. No two start over `reach` apart.
fn search(
    lists: &[BTreeSet<Span>],
    reach: i64,
    allowed: &dyn Fn(&[Span]) -> bool,
    measure: &dyn Fn(&[Span]) -> Span,
) -> BTreeSet<Span> {
    let mut choices: Vec<Vec<Span>> = lists[0].iter().map(|span| vec![*span]).collect();
    let mut found = BTreeSet::new();
    while let Some(mut chosen) = choices.pop() {
        if !allowed(&chosen) {
            continue;
        }
        let Some(list) = lists.get(chosen.len()) else {
            found.insert(measure(&chosen));
            continue;
        };
        for span in list.range((chosen[0].0 - reach, i64::MIN)..=(chosen[0].0 + reach, i64::MAX)) {
            chosen.push(*span);
            if allowed(&chosen) {
                choices.push(chosen.clone());
            }
            chosen.pop();
        }
    }
    minimal(found)
}

fn minimal(spans: BTreeSet<Span>) -> BTreeSet<Span> {
    let holds_another = |span: &Span| {
        spans.range((span.0, i64::MIN)..=(span.1, i64::MAX)).any(|other| other != span && other.1 <= span.1)
    };
    spans.iter().filter(|span| !holds_another(span)).copied().collect()
}

fn width(span: Span) -> i64 {
    span.1 - span.0 + 1
}

fn widest(lists: &[BTreeSet<Span>]) -> i64 {
    lists.iter().filter_map(|list| list.iter().copied().map(width).max()).sum()
}

fn hull(spans: &[Span]) -> Span {
    spans.iter().fold((i64::MAX, i64::MIN), |hull, span| (hull.0.min(span.0), hull.1.max(span.1)))
}

/// The least and greatest of position less offset, over the slots that have been given a span.
fn drift(slots: &[(Tree, u32)], chosen: &[Span]) -> Span {
    let drifts = chosen.iter().zip(slots).map(|(span, (_, offset))| span.0 - i64::from(*offset));
    (drifts.clone().min().unwrap(), drifts.max().unwrap())
}

/// For each two parts, whether they share a term, directly or through other parts.
fn rivals(parts: &[&Tree]) -> Vec<Vec<bool>> {
    let covers = |one: &Tree, other: &Tree| match (one, other) {
        (Tree::Prefix(a, prefix), Tree::Term(b, word) | Tree::Prefix(b, word)) => a == b && word.starts_with(prefix),
        _ => one == other,
    };
    let leaves: Vec<Vec<Tree>> = parts.iter().map(|part| part.leaves().into_iter().map(as_prefix).collect()).collect();
    let share = |one: &[Tree], other: &[Tree]| one.iter().any(|a| other.iter().any(|b| covers(a, b) || covers(b, a)));
    let mut linked: Vec<Vec<bool>> =
        leaves.iter().map(|one| leaves.iter().map(|other| share(one, other)).collect()).collect();
    for via in 0..parts.len() {
        let onward = linked[via].clone();
        for row in linked.iter_mut().filter(|row| row[via]) {
            row.iter_mut().zip(&onward).for_each(|(cell, onward)| *cell |= onward);
        }
    }
    linked
}

/// The width that a match can have with no slack.
fn extent(tree: &Tree) -> i64 {
    let extents = tree.children().into_iter().map(extent);
    match tree {
        Tree::Boolean(..) => extents.min().unwrap(),
        Tree::Within(..) | Tree::Ordered(..) => extents.sum(),
        Tree::Phrase(slots, _) => {
            let offsets: Vec<Span> = slots.iter().map(|(_, offset)| (i64::from(*offset), i64::from(*offset))).collect();
            width(hull(&offsets)) + extents.map(|extent| extent - 1).sum::<i64>()
        }
        _ => 1,
    }
}

/// The greatest length that one byte can stand for and that is no more than `length`.
fn rounded_length(length: usize) -> f64 {
    let length_of = |code: usize| match code.checked_sub(24).map(|rest| (rest & 7, rest >> 3)) {
        None => code,
        Some((mantissa, 0)) => 24 + mantissa,
        Some((mantissa, exponent)) => 24 + ((mantissa | 8) << (exponent - 1)),
    };
    (0..256).map(length_of).take_while(|&value| value <= length).last().unwrap() as f64
}
