//! Where in a document any query matches.

use super::evaluator::Evaluator;
use super::lists::{Interval, append, sort};
use crate::cancel::Stop;
use crate::error::Result;
use crate::query::construct::need_positions;
use crate::query::tree::{Node, Occur, Query};

/// Finds the intervals of the terms, patterns, phrases and windows that give a document its score.
pub(crate) struct Highlighter {
    root: Clause,
    intervals: Vec<Interval>,
}

enum Clause {
    Constant(bool),
    /// Gives its intervals.
    Shown(Box<Evaluator>),
    /// Lies under `MustNot` or `Filter`, so only matches or not.
    Hidden(Box<Evaluator>),
    Boolean {
        clauses: Vec<(Occur, Clause)>,
        minimum: u32,
    },
}

impl Highlighter {
    pub fn new(query: &Query, stop: &Stop) -> Result<Self> {
        Ok(Self { root: Clause::new(query, true, stop)?, intervals: Vec::new() })
    }

    /// The distinct intervals, sorted by first and then last position. Those of different clauses may overlap.
    pub fn intervals(&mut self, doc: u32, stop: &Stop) -> Result<&[Interval]> {
        self.intervals.clear();
        self.root.collect(doc, stop, &mut self.intervals)?;
        sort(&mut self.intervals);
        Ok(&self.intervals)
    }
}

impl Clause {
    fn new(query: &Query, shown: bool, stop: &Stop) -> Result<Self> {
        match query.node() {
            Node::All(_) => Ok(Self::Constant(true)),
            Node::Nothing(_) => Ok(Self::Constant(false)),
            Node::Boost(inner, _) => Self::new(inner, shown, stop),
            Node::Combined(parts, _) => {
                let mut clauses = Vec::with_capacity(parts.len());
                for (part, _) in parts {
                    clauses.push((Occur::Should, Self::new(part, shown, stop)?));
                }
                Ok(Self::Boolean { clauses, minimum: 1 })
            }
            Node::Boolean { clauses: queries, minimum } => {
                let mut clauses = Vec::with_capacity(queries.len());
                for (occur, query) in queries {
                    clauses
                        .push((*occur, Self::new(query, shown && matches!(occur, Occur::Must | Occur::Should), stop)?));
                }
                let required = queries.iter().any(|(occur, _)| matches!(occur, Occur::Must | Occur::Filter));
                Ok(Self::Boolean { clauses, minimum: (*minimum).max(u32::from(!required)) })
            }
            _ if shown => {
                need_positions(query.index(), "reading the intervals of a match")?;
                Evaluator::new(query, stop).map(Box::new).map(Self::Shown)
            }
            _ => Evaluator::new(query, stop).map(Box::new).map(Self::Hidden),
        }
    }

    /// Whether the clause matches `doc`. Only if it does are its intervals added to `out`.
    fn collect(&mut self, doc: u32, stop: &Stop, out: &mut Vec<Interval>) -> Result<bool> {
        match self {
            Self::Constant(matches) => Ok(*matches),
            Self::Hidden(evaluator) => evaluator.matches(doc, stop),
            Self::Shown(evaluator) => {
                let own = evaluator.intervals(doc, stop)?;
                append(out, own).map(|()| !own.is_empty())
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
