//! Whether, where and how often a word, a phrase or a window occurs in a document.

use super::lists::Span;
use super::source::{Opening, Source};
use super::values::{can_span_values, in_value, value_at};
use crate::cancel::Stop;
use crate::error::Result;
use crate::index::Index;
use crate::query::{Node, Query};

/// Evaluates a phrase or window, nested at will, in any documents. Rising order is fastest.
pub(crate) struct Evaluator {
    source: Source,
    /// The width up to which an interval counts as a whole occurrence.
    tight_width: u64,
    /// The index whose values a match must not span, if it otherwise could.
    values_of: Option<Index>,
    intervals: Vec<Span>,
}

fn value_starts(index: &Option<Index>, doc: u32) -> Result<&[[u8; 4]]> {
    index.as_ref().map_or(Ok(&[]), |index| index.value_starts(doc))
}

impl Evaluator {
    pub fn new(query: &Query, segment: usize, stop: &Stop) -> Result<Self> {
        let tight_width = if matches!(query.node(), Node::Window { .. }) { extent(query) } else { u64::MAX };
        let values_of = can_span_values(query, segment).then(|| query.field().index(segment).clone());
        Ok(Self {
            source: Source::new(query, Opening { segment, stop })?,
            tight_width,
            values_of,
            intervals: Vec::new(),
        })
    }

    pub fn matches(&mut self, doc: u32, stop: &Stop) -> Result<bool> {
        if value_starts(&self.values_of, doc)?.is_empty() {
            return self.source.matches(doc, stop, &mut self.intervals);
        }
        Ok(!self.intervals(doc, stop)?.is_empty())
    }

    pub fn intervals(&mut self, doc: u32, stop: &Stop) -> Result<&[Span]> {
        self.source.fill(doc, stop, &mut self.intervals)?;
        if let starts @ [_, ..] = value_starts(&self.values_of, doc)? {
            self.intervals.retain(|interval| value_at(starts, interval.first) == value_at(starts, interval.last));
        }
        Ok(&self.intervals)
    }

    /// The sum of 1 / (1 + slack) over the minimal matches; 0 if there are none.
    ///
    /// Only for an exact phrase is this bounded by the least count of the terms: `b a b` has two windows on `a b`.
    pub fn frequency(&mut self, doc: u32, stop: &Stop) -> Result<f32> {
        let (mut sum, tight_width) = (0.0, self.tight_width);
        let mut add = |slack: u64| sum += 1.0 / (1.0 + slack as f64);
        let Source::Sloppy { slots, slop } = &mut self.source else {
            self.intervals(doc, stop)?.iter().for_each(|interval| add(interval.width().saturating_sub(tight_width)));
            return Ok(sum as f32);
        };
        if !slots.load(doc, stop)? {
            return Ok(0.0);
        }
        // A range of drift does not show where its positions are, so each value is swept by itself.
        let starts = value_starts(&self.values_of, doc)?;
        let whole = if starts.is_empty() { Vec::new() } else { slots.sweep.lists.clone() };
        for value in 0..=starts.len() {
            stop.spend(50 * whole.len())?;
            for (list, all) in slots.sweep.lists.iter_mut().zip(&whole) {
                in_value(starts, value, all).clone_into(list);
            }
            slots.sweep.minimal_ranges(*slop, stop, |low, high| {
                add(high.abs_diff(low));
                Ok(true)
            })?;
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
