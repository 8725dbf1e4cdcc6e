//! How large a query may be. Every constructor checks, so no tree past these limits ever exists.

use crate::error::{Error, Result};

/// The most levels in a query tree, and the most parentheses open at once in query text. A term is one level.
pub const MAX_DEPTH: usize = 100;

/// The most terms, prefixes and operators in a query. A subquery counts each time it appears.
pub const MAX_CLAUSES: usize = 16_384;

/// The most that a query's clauses times its segments may come to, since it is planned for each segment.
pub const MAX_SEGMENT_CLAUSES: usize = 1 << 22;

/// The most terms that may be given in a set. Any other pattern may stand for all the terms of an index.
pub const MAX_PREFIX_TERMS: usize = 1 << 20;

/// The most characters in a fuzzy word.
pub const MAX_FUZZY_LENGTH: usize = 64;

/// The most parts of one unordered window or sloppy phrase that may share terms without all being the same.
pub const MAX_OVERLAPPING_PARTS: usize = 32;

/// The most bytes of query text.
pub const MAX_QUERY_LENGTH: usize = 1 << 20;

/// The greatest boost, and the greatest product of nested boosts. It keeps every score finite.
pub const MAX_BOOST: f32 = 1e20;

/// What a tree uses of each limit. It is small, so that a node is moved without a call.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub depth: u32,
    pub clauses: u32,
    pub segments: u32,
    /// The greatest product of boosts from the root down to any node.
    pub boost: f32,
}

impl Size {
    pub const LEAF: Self = Self { depth: 1, clauses: 1, segments: 1, boost: 1.0 };

    /// The size of this node with one more child.
    pub fn with_child(self, child: Self) -> Result<Self> {
        Self {
            depth: self.depth.max(child.depth + 1),
            clauses: self.clauses + child.clauses,
            segments: self.segments.max(child.segments),
            boost: self.boost.max(child.boost),
        }
        .checked()
    }

    #[inline]
    pub fn checked(self) -> Result<Self> {
        if self.depth as usize > MAX_DEPTH {
            Err(too_deep())
        } else if self.clauses as usize > MAX_CLAUSES {
            Err(too_many_clauses())
        } else if self.clauses.saturating_mul(self.segments) as usize > MAX_SEGMENT_CLAUSES {
            let segments = self.segments;
            Err(Error::limit(format!("the query's clauses times its {segments} segments pass {MAX_SEGMENT_CLAUSES}")))
        } else if self.boost > MAX_BOOST {
            Err(Error::limit(format!("the boosts of the query multiply to more than {MAX_BOOST:e}")))
        } else {
            Ok(self)
        }
    }
}

#[cold]
pub(super) fn too_deep() -> Error {
    Error::limit(format!("the query is nested more than {MAX_DEPTH} levels deep"))
}

#[cold]
pub(super) fn too_many_clauses() -> Error {
    Error::limit(format!("the query has more than {MAX_CLAUSES} clauses"))
}
