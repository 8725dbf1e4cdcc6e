//! Whether, and how often, a phrase or window occurs in a document.

use super::lists::Interval;
use super::source::Source;
use crate::cancel::Stop;
use crate::error::Result;
use crate::query::tree::{Node, Query};

/// Evaluates a phrase or window, nested at will, in any documents. Rising order is fastest.
pub(crate) struct Evaluator {
    source: Source,
    /// The width up to which an interval counts as a whole occurrence.
    tight_width: u64,
    intervals: Vec<Interval>,
}

impl Evaluator {
    pub fn new(query: &Query, stop: &Stop) -> Result<Self> {
        let tight_width = if matches!(query.node(), Node::Window { .. }) { extent(query) } else { u64::MAX };
        Ok(Self { source: Source::new(query, stop)?, tight_width, intervals: Vec::new() })
    }

    pub fn matches(&mut self, doc: u32, stop: &Stop) -> Result<bool> {
        self.source.matches(doc, stop, &mut self.intervals)
    }

    /// The sum of 1 / (1 + slack) over the minimal matches; 0 if there are none.
    ///
    /// Only for an exact phrase is this bounded by the least count of the terms: `b a b` has two windows on `a b`.
    pub fn frequency(&mut self, doc: u32, stop: &Stop) -> Result<f32> {
        let mut sum = 0.0;
        let mut add = |slack: u64| sum += 1.0 / (1.0 + slack as f64);
        if let Source::Sloppy { slots, slop } = &mut self.source {
            if slots.load(doc, stop)? {
                slots.sweep.minimal_ranges(*slop, stop, |low, high| {
                    add(high.abs_diff(low));
                    Ok(true)
                })?;
            }
        } else {
            self.source.fill(doc, stop, &mut self.intervals)?;
            self.intervals.iter().for_each(|interval| add(interval.width().saturating_sub(self.tight_width)));
        }
        Ok(sum as f32)
    }
}

/// The positions that a query takes when written out with nothing in between.
fn extent(query: &Query) -> u64 {
    let extents = query.node().children().map(extent);
    match query.node() {
        Node::Boolean { .. } => extents.min().unwrap_or(1),
        Node::Window { .. } => extents.sum(),
        Node::Phrase { slots, .. } => {
            let last_offset = slots.iter().map(|(_, offset)| u64::from(*offset)).max().unwrap_or(0);
            last_offset + 1 + extents.map(|extent| extent - 1).sum::<u64>()
        }
        _ => 1,
    }
}
