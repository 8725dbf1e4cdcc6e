//! Seeded random queries.

use std::ops::Bound;

use fastrand::Rng;
use qsi::{Combination, Occur, Pattern};

use super::corpus::Field;
use super::tree::Tree;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// A generator of its own for each `purpose`, under the seed of this run.
pub fn seeded(purpose: u64) -> Rng {
    Rng::with_seed(setting("QSI_TEST_SEED", 1) << 32 | purpose)
}

pub fn scaled(rounds: u64) -> u64 {
    rounds * setting("QSI_TEST_SCALE", 1)
}

/// Draws most words from one stretch of one document, so that conjunctions and phrases have matches.
pub struct Generator<'a> {
    pub rng: Rng,
    fields: &'a [Field],
    doc: usize,
    place: usize,
    /// The greatest slop or width. The model's time grows with it.
    reach: u32,
}

impl<'a> Generator<'a> {
    pub fn new(rng: Rng, fields: &'a [Field], reach: u32) -> Self {
        Self { rng, fields, doc: 0, place: 0, reach }
    }

    pub fn choose_document(&mut self) {
        self.doc = self.rng.usize(..self.fields[0].documents.len());
        self.place = self.rng.usize(..1000);
    }

    fn word(&mut self) -> (usize, String) {
        let field = if self.rng.usize(..5) == 0 { self.rng.usize(..self.fields.len()) } else { 0 };
        (field, self.word_in(field))
    }

    fn word_in(&mut self, field: usize) -> String {
        let Field { documents, inverted, .. } = &self.fields[field];
        let tokens = &documents[self.doc];
        self.place += [1, 1, 1, 1, 1, 1, 1, 2, 0, 5][self.rng.usize(..10)];
        let term = match self.rng.usize(..60) {
            0 => None,
            1..5 => inverted.keys().nth(self.rng.usize(..=inverted.len())),
            _ if tokens.is_empty() => inverted.keys().next(),
            _ => Some(&tokens[self.place % tokens.len()].0),
        };
        term.map_or("absent", String::as_str).to_owned()
    }

    fn term(&mut self) -> Tree {
        let (field, term) = self.word();
        Tree::Term(field, term)
    }

    fn prefix(&mut self) -> Tree {
        let (field, mut term) = self.word();
        term.truncate(self.rng.usize(term.len().min(3)..=term.len()) - usize::from(self.rng.usize(..6) == 0));
        Tree::Prefix(field, term)
    }

    /// A pattern that stands for some word, or nearly does.
    pub fn pattern(&mut self) -> Tree {
        let (field, word) = self.word();
        let other = |this: &mut Self| this.word_in(field).into_bytes();
        let pattern = match self.rng.usize(..6) {
            0 => Pattern::Set(self.several(0, 5, other)),
            1 => {
                let mut ends = [word.into_bytes(), other(self)];
                if self.rng.usize(..8) > 0 {
                    ends.sort();
                }
                let [first, last] = ends.map(|end| match self.rng.usize(..5) {
                    0 => Bound::Unbounded,
                    1 | 2 => Bound::Included(end),
                    _ => Bound::Excluded(end),
                });
                Pattern::Range(first, last)
            }
            2 | 3 => {
                let mut characters: Vec<char> = word.chars().collect();
                let at = self.rng.usize(..=characters.len());
                match self.rng.usize(..4) {
                    0 if at + 1 < characters.len() => characters.swap(at, at + 1),
                    1 => characters.insert(at, ['a', '1', 'é'][self.rng.usize(..3)]),
                    _ => {}
                }
                Pattern::Fuzzy(characters.into_iter().collect(), self.rng.u32(..=2))
            }
            _ => {
                let piece = |character: char| match self.rng.usize(..9) {
                    0 | 1 => "?".to_owned(),
                    2 => "*".to_owned(),
                    3 => format!("*\\{character}"),
                    _ if "*?\\".contains(character) => format!("\\{character}"),
                    _ => character.to_string(),
                };
                Pattern::Wildcard(word.chars().map(piece).collect::<String>().into_bytes())
            }
        };
        Tree::Select(field, pattern)
    }

    /// A word in several fields, its synonyms, or the best of trees of up to `depth`.
    fn combined(&mut self, depth: u32) -> Tree {
        let (field, word) = self.word();
        let (is_prefix, start) = (self.rng.usize(..6) == 0, word.chars().take(3).collect::<String>());
        let in_field =
            |field| if is_prefix { Tree::Prefix(field, start.clone()) } else { Tree::Term(field, word.clone()) };
        let mut in_each_field: Vec<_> = (0..self.fields.len()).map(in_field).collect();
        self.rng.shuffle(&mut in_each_field);
        let dis_max = Combination::DisMax([0.0, 0.0, 0.1, 0.7, 1.0][self.rng.usize(..5)]);
        let (parts, combination) = match self.rng.usize(..8) {
            0 | 1 => (in_each_field, Combination::Bm25f),
            2 if is_prefix => {
                let pattern = self.pattern();
                let terms = self.several(0, 2, |this| Tree::Term(pattern.field(), this.word_in(pattern.field())));
                ([vec![pattern], terms].concat(), Combination::Synonyms)
            }
            2 | 3 => (self.several(1, 4, |this| Tree::Term(field, this.word_in(field))), Combination::Synonyms),
            4 => (in_each_field, dis_max),
            5 => (self.several(1, 2, |this| this.subtree(depth)), Combination::Constant),
            _ => (self.several(1, 4, |this| this.subtree(depth)), dis_max),
        };
        // A length times one of these is exact in single precision, so the model rounds the sum as the library does.
        let weighted = parts.into_iter().map(|part| (part, [1.0, 1.0, 1.0, 0.25, 2.0, 5.5][self.rng.usize(..6)]));
        Tree::Combined(weighted.collect(), combination)
    }

    /// What an engine makes of a few words over several fields.
    pub fn across_fields(&mut self) -> Tree {
        self.choose_document();
        let (occur, most) =
            ([Occur::Should, Occur::Should, Occur::Must][self.rng.usize(..3)], [1, 3, 20][self.rng.usize(..3)]);
        let most = if occur == Occur::Must { most.min(3) } else { most };
        Tree::Boolean(self.several(1, most, |this| (occur, this.combined(0))), 0)
    }

    fn several<T>(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(least..=most)).map(|_| make(self)).collect()
    }

    fn distance(&mut self) -> u32 {
        let most = [2, 4, 8, 16, self.reach][self.rng.usize(..5)].min(self.reach);
        if self.rng.bool() { most } else { self.rng.u32(1..=most) }
    }

    fn boosted(&mut self, tree: Tree) -> Tree {
        Tree::Boost(Box::new(tree), [0.0, 0.01, 0.5, 1.0, 2.0, 3.7, 100.0][self.rng.usize(..7)])
    }

    /// Mostly offsets in a row; otherwise with holes and repeats, in any order.
    fn phrase(&mut self, slots: Vec<Tree>, slop: u32) -> Tree {
        let irregular = self.rng.usize(..4) == 0;
        let mut offset = if irregular { self.rng.u32(..3) } else { 0 };
        let mut place = |slot| {
            let at = offset;
            offset += if irregular { self.rng.u32(..3) } else { 1 };
            (slot, at)
        };
        let mut slots: Vec<_> = slots.into_iter().map(&mut place).collect();
        if irregular {
            self.rng.shuffle(&mut slots);
        }
        Tree::Phrase(slots, slop)
    }

    /// One operator straight over two to five terms: the queries with paths of their own.
    pub fn flat(&mut self, kind: u64) -> Tree {
        self.choose_document();
        let most = [2, 3, 3, 5][self.rng.usize(..4)];
        let mut terms = self.several(2, most, Self::term);
        let mut under = |this: &mut Self, occurs: &[Occur]| {
            let mut clause = |term| {
                let term = if this.rng.usize(..8) == 0 { this.boosted(term) } else { term };
                (occurs[this.rng.usize(..occurs.len())], term)
            };
            terms.drain(..).map(&mut clause).collect()
        };
        let distance = self.distance();
        match kind % 10 {
            0 => terms.remove(0),
            1 | 2 => Tree::Boolean(under(self, &[Occur::Must]), 0),
            3 | 4 => Tree::Boolean(under(self, &[Occur::Should]), [0, 0, 0, 2][self.rng.usize(..4)]),
            5 => Tree::Boolean(
                under(self, &[Occur::Must, Occur::Should, Occur::Should, Occur::MustNot, Occur::Filter]),
                0,
            ),
            6 => self.phrase(terms, 0),
            7 => self.phrase(terms, distance),
            8 => Tree::Within(terms, distance),
            _ if self.rng.usize(..3) == 0 => Tree::Ordered(terms.clone(), terms.len() as u32),
            _ => Tree::Ordered(terms, distance),
        }
    }

    pub fn wide_or(&mut self) -> Tree {
        let most = [12, 40, 300][self.rng.usize(..3)];
        let clauses = self.several(6, most, |this| {
            this.choose_document();
            let term = this.term();
            (Occur::Should, if this.rng.usize(..4) == 0 { this.boosted(term) } else { term })
        });
        Tree::Boolean(clauses, [0, 0, 0, 1, 2, 5][self.rng.usize(..6)])
    }

    pub fn tree(&mut self, depth: u32) -> Tree {
        self.choose_document();
        self.subtree(depth)
    }

    fn subtree(&mut self, depth: u32) -> Tree {
        match if depth == 0 { self.rng.usize(..14) } else { self.rng.usize(11..38) } {
            0 => self.pattern(),
            1..12 => self.term(),
            12 => self.prefix(),
            13 => Tree::All,
            14..17 => {
                let inner = self.subtree(depth - 1);
                self.boosted(inner)
            }
            17..22 => self.positional(depth.min(2)),
            22..26 => self.combined(depth - 1),
            _ => {
                let mixed = [Occur::Must, Occur::Should, Occur::Should, Occur::Should, Occur::MustNot, Occur::Filter];
                let occurs = [&mixed[..], &mixed[..], &mixed[..1], &mixed[1..2]][self.rng.usize(..4)];
                let clauses = self.several(1, 4, |this| {
                    let depth = this.rng.u32(..depth);
                    (occurs[this.rng.usize(..occurs.len())], this.subtree(depth))
                });
                Tree::Boolean(clauses, [0, 0, 0, 0, 0, 1, 1, 2, 3][self.rng.usize(..9)])
            }
        }
    }

    /// A phrase or window, with up to `depth` levels of them.
    pub fn nested(&mut self, depth: u32) -> Tree {
        self.choose_document();
        self.positional(depth)
    }

    fn positional(&mut self, depth: u32) -> Tree {
        let (kind, distance) = (self.rng.usize(..4), self.distance());
        let most = self.rng.usize(2..=4);
        let mut parts = self.several(2, most, |this| this.part(if kind == 0 { 0 } else { depth - 1 }));
        match self.rng.usize(..12) {
            0 => parts.push(parts[0].clone()),
            1 if !matches!(parts[0], Tree::Term(..)) => parts.truncate(1),
            _ => {}
        }
        match kind {
            0 => self.phrase(parts, distance),
            1 => self.phrase(parts, 0),
            2 => Tree::Within(parts, distance),
            _ => Tree::Ordered(parts, distance),
        }
    }

    fn part(&mut self, depth: u32) -> Tree {
        match self.rng.usize(..10) {
            0 if self.rng.usize(..3) == 0 => self.pattern(),
            0 => self.prefix(),
            1 | 2 => Tree::any(self.several(1, 3, |this| this.part(depth))),
            3..6 if depth > 0 => self.positional(depth),
            _ => self.term(),
        }
    }
}
