//! Where in a document any query matches.

use std::collections::HashMap;

use crate::cancel::Stop;
use crate::error::Result;
use crate::memory::{push, reserve};
use crate::query::{Node, Occur, Query, has_positions, lacks_positions};
use crate::search::positional::intervals::{Evaluator, Span, sort};

/// A run of positions in one field of a document, with both ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    /// The first position.
    pub first: u32,
    /// The last position.
    pub last: u32,
    /// The place of its field in [`Query::fields`]. That of a phrase or a window is the field of its first word.
    pub field: usize,
}

/// Finds the intervals of the terms, patterns, phrases and windows that give a document its score.
pub(super) struct Highlighter {
    root: Clause,
    /// The document that `intervals` are of.
    doc: Option<u32>,
    intervals: Vec<Interval>,
}

enum Clause {
    Constant(bool),
    /// Gives its intervals, which lie in the field that has this place.
    Shown(Box<Evaluator>, usize),
    /// Lies under `MustNot` or `Filter`, or in a field without positions, so only matches or not.
    Hidden(Box<Evaluator>),
    Boolean {
        clauses: Vec<(Occur, Clause)>,
        minimum: u32,
    },
}

impl Highlighter {
    pub fn new(query: &Query, segment: usize, stop: &Stop) -> Result<Self> {
        query.ensure_room_for_leaves()?;
        let places = query.distinct_fields().iter().map(|field| field.identity()).zip(0..).collect();
        let mut builder = Builder { segment, stop, places, shows_some: false, cannot_show_some: false };
        let root = builder.clause(query, true)?;
        if builder.cannot_show_some && !builder.shows_some {
            return Err(lacks_positions("reading the intervals of a match"));
        }
        Ok(Self { root, doc: None, intervals: Vec::new() })
    }

    /// The distinct intervals, sorted by first position, last position and field. Those of different clauses may
    /// overlap.
    pub fn intervals(&mut self, doc: u32, stop: &Stop) -> Result<&[Interval]> {
        if self.doc.take() != Some(doc) {
            self.intervals.clear();
            self.root.collect(doc, stop, &mut self.intervals)?;
            sort(&mut self.intervals)?;
        }
        self.doc = Some(doc);
        Ok(&self.intervals)
    }
}

struct Builder<'a> {
    segment: usize,
    stop: &'a Stop,
    /// The place of each field among those of the query, by its identity.
    places: HashMap<usize, usize>,
    /// Whether the clauses that score have a field with positions, and one without.
    shows_some: bool,
    cannot_show_some: bool,
}

impl Builder<'_> {
    fn clause(&mut self, query: &Query, scores: bool) -> Result<Clause> {
        match query.node() {
            Node::All(_) => Ok(Clause::Constant(true)),
            Node::Nothing(_) => Ok(Clause::Constant(false)),
            Node::Boost(inner, _) => self.clause(inner, scores),
            Node::Combined(parts, _) => {
                self.boolean(&mut parts.iter().map(|(part, _)| (Occur::Should, part)), 1, scores)
            }
            Node::Boolean { clauses, minimum } => {
                let required = clauses.iter().any(|(occur, _)| matches!(occur, Occur::Must | Occur::Filter));
                let minimum = (*minimum).max(u32::from(!required));
                self.boolean(&mut clauses.iter().map(|(occur, clause)| (*occur, clause)), minimum, scores)
            }
            _ => self.positional(query, scores),
        }
    }

    fn boolean(
        &mut self,
        queries: &mut dyn Iterator<Item = (Occur, &Query)>,
        minimum: u32,
        scores: bool,
    ) -> Result<Clause> {
        let mut clauses = Vec::new();
        for (occur, query) in queries {
            push(&mut clauses, (occur, self.clause(query, scores && matches!(occur, Occur::Must | Occur::Should))?))?;
        }
        Ok(Clause::Boolean { clauses, minimum })
    }

    #[inline(never)]
    fn positional(&mut self, query: &Query, scores: bool) -> Result<Clause> {
        let evaluator = Box::new(Evaluator::new(query, self.segment, self.stop)?);
        if scores && has_positions(query.field()) {
            self.shows_some = true;
            return Ok(Clause::Shown(evaluator, self.places[&query.field().identity()]));
        }
        self.cannot_show_some |= scores;
        Ok(Clause::Hidden(evaluator))
    }
}

impl Clause {
    /// Whether the clause matches `doc`. Only if it does are its intervals added to `out`.
    fn collect(&mut self, doc: u32, stop: &Stop, out: &mut Vec<Interval>) -> Result<bool> {
        match self {
            Self::Constant(matches) => Ok(*matches),
            Self::Hidden(evaluator) => evaluator.matches(doc, stop),
            Self::Shown(evaluator, field) => {
                let own = evaluator.intervals(doc, stop)?;
                reserve(out, own.len())?;
                out.extend(own.iter().map(|&Span { first, last }| Interval { first, last, field: *field }));
                Ok(!own.is_empty())
            }
            Self::Boolean { clauses, minimum } => {
                let (before, mut optional, mut possible) = (out.len(), 0, true);
                for (occur, clause) in clauses {
                    match (*occur, clause.collect(doc, stop, out)?) {
                        (Occur::Must | Occur::Filter, false) | (Occur::MustNot, true) => {
                            possible = false;
                            break;
                        }
                        (Occur::Should, true) => optional += 1,
                        _ => {}
                    }
                }
                let matches = possible && optional >= *minimum;
                if !matches {
                    out.truncate(before);
                }
                Ok(matches)
            }
        }
    }
}
