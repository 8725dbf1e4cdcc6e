//! Keeping a phrase or a window inside one value of a document.
//!
//! The gap between two values stops all but the widest. For those, the index records where each value starts.

use super::lists::Span;
use crate::query::{Node, Query};
use crate::text::VALUE_GAP;

/// Whether the positions alone would let a match of `query` span two values.
#[inline]
pub(crate) fn can_span_values(query: &Query, segment: usize) -> bool {
    query.field().index(segment).has_values() && can_cross_gap(query)
}

fn can_cross_gap(query: &Query) -> bool {
    let longest_step = match query.node() {
        Node::Window { width, .. } => width - 1,
        Node::Phrase { slots, slop } => {
            let mut offsets: Vec<u32> = slots.iter().map(|&(_, offset)| offset).collect();
            offsets.sort_unstable();
            slop.saturating_add(offsets.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0))
        }
        _ => 0,
    };
    longest_step > VALUE_GAP || query.node().children().any(can_cross_gap)
}

/// The number of the value that has `position`, given the starts of all but the first.
pub(super) fn value_at(starts: &[[u8; 4]], position: u32) -> usize {
    starts.partition_point(|&start| u32::from_le_bytes(start) <= position)
}

/// Those of a sorted list that start in one value.
pub(super) fn in_value<'a>(starts: &[[u8; 4]], value: usize, list: &'a [Span]) -> &'a [Span] {
    let from = &list[list.partition_point(|interval| value_at(starts, interval.first) < value)..];
    &from[..from.partition_point(|interval| value_at(starts, interval.first) == value)]
}
