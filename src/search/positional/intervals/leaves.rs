//! The positions of a term or a pattern in any document.

use super::lists::{Span, sort};
use crate::END;
use crate::cancel::Stop;
use crate::error::Result;
use crate::memory::push;
use crate::postings::Postings;
use crate::query::{Query, Term};
use crate::search::positional::upcoming::{Seen, Upcoming};

pub(super) struct TermLeaf {
    postings: Postings,
    /// The document last asked for. The list has nothing from there up to where the cursor stands.
    target: u32,
}

impl TermLeaf {
    #[inline(never)]
    pub fn new(term: &Term, segment: usize) -> Result<Box<Self>> {
        Ok(Box::new(Self { postings: Postings::new(term.list(segment)?), target: 0 }))
    }

    /// Whether the term is in `doc`. If so, and `out` is given, its positions are added to it.
    pub fn find(&mut self, doc: u32, stop: &Stop, out: Option<&mut Vec<Span>>) -> Result<bool> {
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

/// A pattern may stand for millions of terms, so they share one cursor and each keeps only its next document.
pub(super) struct PatternLeaf {
    pattern: Query,
    segment: usize,
    postings: Postings,
    upcoming: Upcoming,
}

impl PatternLeaf {
    #[inline(never)]
    pub fn new(pattern: &Query, segment: usize) -> Box<Self> {
        let (postings, upcoming) = (Postings::new(None), Upcoming::default());
        Box::new(Self { pattern: pattern.clone(), segment, postings, upcoming })
    }

    /// Whether any of the terms is in `doc`. If `out` is given, it must be empty, and gets their positions.
    pub fn find(&mut self, doc: u32, stop: &Stop, mut out: Option<&mut Vec<Span>>) -> Result<bool> {
        let Self { pattern, segment, postings, upcoming } = self;
        let mut found = false;
        upcoming.visit(doc..=doc, pattern.node().lists(*segment).flatten(), stop, |ordinal| {
            stop.spend(200)?;
            pattern.field().index(*segment).aim_at(postings, ordinal)?;
            let mut next_doc = postings.skip_to(doc);
            let is_in_stretch = next_doc == doc;
            if is_in_stretch {
                found = true;
                out.as_mut().map_or(Ok(()), |out| read_positions(postings, stop, out))?;
                next_doc = postings.next_doc();
            }
            postings.status().map(|()| Some(Seen { is_in_stretch, next_doc }))
        })?;
        if let Some(out) = out {
            sort(out)?;
        }
        Ok(found)
    }
}

/// Keeps only rising positions: a term twice at one position is one occurrence, and damage must not break the order.
fn read_positions(postings: &mut Postings, stop: &Stop, out: &mut Vec<Span>) -> Result<()> {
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
                push(out, Span { first: position, last: position })?;
                least = position + 1;
            }
        }
    }
}
