//! The positions of a term or a pattern in any document.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lists::{Interval, push, sort};
use crate::END;
use crate::cancel::Stop;
use crate::error::Result;
use crate::index::Index;
use crate::postings::Postings;
use crate::query::Query;

pub(super) struct TermLeaf {
    postings: Postings,
    /// The document last asked for. The list has nothing from there up to where the cursor stands.
    target: u32,
}

impl TermLeaf {
    #[inline(never)]
    pub fn new(index: &Index, ordinal: Option<u64>) -> Result<Box<Self>> {
        let postings = ordinal.map_or_else(|| Ok(Postings::new(None)), |ordinal| index.postings_at(ordinal))?;
        Ok(Box::new(Self { postings, target: 0 }))
    }

    /// Whether the term is in `doc`. If so, and `out` is given, its positions are added to it.
    pub fn find(&mut self, doc: u32, stop: &Stop, out: Option<&mut Vec<Interval>>) -> Result<bool> {
        if doc < self.target {
            self.postings.rewind();
        }
        self.target = doc;
        stop.spend(50)?;
        let found = self.postings.skip_to(doc) == doc;
        if let (true, Some(out)) = (found, out) {
            read_positions(&mut self.postings, stop, out)?;
        }
        self.postings.status().map(|()| found)
    }
}

/// A pattern may stand for a million terms, so they share one cursor and each keeps only its next document.
pub(super) struct PatternLeaf {
    pattern: Query,
    postings: Postings,
    /// For each term, a document before which it has none from `target` on.
    upcoming: BinaryHeap<Reverse<(u32, u64)>>,
    /// The document after the one last asked for.
    target: u32,
}

impl PatternLeaf {
    #[inline(never)]
    pub fn new(pattern: &Query) -> Box<Self> {
        let (postings, upcoming) = (Postings::new(None), BinaryHeap::new());
        Box::new(Self { pattern: pattern.clone(), postings, upcoming, target: END })
    }

    /// Whether any of the terms is in `doc`. If `out` is given, it must be empty, and gets their positions.
    pub fn find(&mut self, doc: u32, stop: &Stop, mut out: Option<&mut Vec<Interval>>) -> Result<bool> {
        if doc < self.target {
            self.upcoming.clear();
            for (_, ordinals) in self.pattern.node().lists() {
                self.upcoming.try_reserve(ordinals.clone().count())?;
                self.upcoming.extend(ordinals.map(|ordinal| Reverse((0, ordinal))));
            }
        }
        self.target = doc + 1;
        let mut found = false;
        while let Some(mut earliest) = self.upcoming.peek_mut().filter(|earliest| earliest.0.0 <= doc) {
            let Reverse((next, ordinal)) = &mut *earliest;
            stop.spend(200)?;
            self.pattern.index().aim_at(&mut self.postings, *ordinal)?;
            *next = self.postings.skip_to(doc);
            if *next == doc {
                found = true;
                out.as_mut().map_or(Ok(()), |out| read_positions(&mut self.postings, stop, out))?;
                *next = self.postings.next_doc();
            }
            *next = (*next).max(doc + 1);
            self.postings.status()?;
        }
        if let Some(out) = out {
            sort(out);
        }
        Ok(found)
    }
}

/// Keeps only rising positions: a term twice at one position is one occurrence, and damage must not break the order.
fn read_positions(postings: &mut Postings, stop: &Stop, out: &mut Vec<Interval>) -> Result<()> {
    let mut positions = postings.positions();
    let (mut batch, mut least) = ([0; 64], 0);
    loop {
        let length = positions.read(&mut batch);
        if length == 0 {
            return Ok(());
        }
        stop.spend(200)?;
        for &position in &batch[..length] {
            if (least..END).contains(&position) {
                push(out, Interval { first: position, last: position })?;
                least = position + 1;
            }
        }
    }
}
