//! The parameters of the lists, and the layouts that follow from them. Writer and reader share every rule here.

use crate::error::Result;
use crate::sequence::{Bitmap, EliasFano, Pointers, Quantum, Set, Sums};

/// How much an index records of each term in each document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Detail {
    /// That the term occurs. Every count reads as 1.
    Documents,
    /// How often it occurs, for ranking.
    Counts,
    /// Where it occurs, for phrases and windows.
    #[default]
    Positions,
}

impl Detail {
    /// The detail that is stored as `code`. The code of a detail is its discriminant.
    pub(crate) fn from_code(code: u32) -> Option<Self> {
        [Self::Documents, Self::Counts, Self::Positions].get(code as usize).copied()
    }

    /// Advice for a message that refuses an index for having another detail than this.
    pub(crate) fn how_to_match(self) -> String {
        let name = format!("{self:?}").to_lowercase();
        format!(
            "to build an index that matches, give the writer the detail {name}, or pass `--detail {name}` to \
             `qsi build`"
        )
    }
}

/// What all lists of one index have in common.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding {
    pub(crate) documents: u32,
    pub(crate) detail: Detail,
    pub(crate) quantum: Quantum,
    /// A list is a bitmap if it has one in this many documents; with 0, only if that is smaller.
    pub(crate) bitmap_density: u32,
}

/// What must be known of a list before it can be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Summary {
    pub(crate) frequency: u32,
    pub(crate) occurrency: u64,
    /// The total, over its documents, of the last position.
    pub(crate) last_positions: u64,
    /// Whether some document has a position twice.
    pub(crate) repeats: bool,
}

/// Shorter lists decode too fast for a bitmap or for score bounds to repay their space.
pub(super) const LONG_LIST: u32 = 128;

impl Encoding {
    pub(crate) const DEFAULT_BITMAP_DENSITY: u32 = 16;

    /// The documents of a list, from bit `start` on and before bit `limit`.
    #[inline(always)]
    pub(super) fn documents_layout(&self, start: u64, limit: u64, frequency: u32) -> Result<Set> {
        let universe = self.documents;
        let bound = u64::from(universe).saturating_sub(1);
        let sequence = EliasFano::new(start, frequency.into(), bound, self.quantum, Pointers::Skip);
        if frequency >= LONG_LIST {
            let dense = u64::from(frequency) * u64::from(self.bitmap_density) >= universe.into();
            if dense || Bitmap::new(0, frequency, universe).end() < sequence.end() - start {
                return Ok(Set::Dense(Bitmap::new(start, frequency, universe).within(limit)?));
            }
        }
        Ok(Set::Sparse { sequence: sequence.within(limit)?, universe })
    }

    /// The counts of a list, from bit `start` on and before bit `limit`.
    #[inline]
    pub(super) fn counts_layout(&self, start: u64, limit: u64, frequency: u32, occurrency: u64) -> Result<Sums> {
        let length = u64::from(frequency);
        if occurrency == length {
            return Ok(Sums::Ones(length));
        }
        let sequence = EliasFano::new(start, length, occurrency - length, self.quantum, Pointers::Forward);
        Ok(Sums::Stored { sequence: sequence.within(limit)?, step: 1 })
    }

    #[inline]
    pub(super) fn has_bounds(&self, frequency: u32) -> bool {
        self.detail >= Detail::Counts && frequency >= LONG_LIST
    }
}
