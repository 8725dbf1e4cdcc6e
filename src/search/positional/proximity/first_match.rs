//! Stopping at a document's first match, in batch form.
//!
//! When only the fact of a match is wanted, a document with many occurrences of the rarest slot is first tried on a few
//! of them. It is examined again, whole, only if those fail.

use crate::simd::{Batch, Isa};

/// With fewer occurrences than this, reading them all costs less than the chance of a second look.
const MANY_OCCURRENCES: u32 = 128;

/// What the first round of a comparison takes.
const OCCURRENCES_TRIED: u32 = 4;

/// How many more documents may fail the first try than pass it, before a query gives trying up.
const PATIENCE: i64 = 16;

#[derive(Default)]
pub(super) struct FirstMatch {
    /// The documents that were cut short.
    tried: Vec<u32>,
    failures_over_passes: i64,
}

impl FirstMatch {
    pub(super) fn is_worth_trying(&self) -> bool {
        self.failures_over_passes < PATIENCE
    }

    /// Lowers the large counts of the rarest slot in `docs`.
    pub(super) fn cut_short(&mut self, isa: Isa, docs: &[u32], counts: &mut Batch) {
        for candidate in counts.at_least(isa, MANY_OCCURRENCES).places() {
            counts[candidate] = OCCURRENCES_TRIED;
            self.tried.push(docs[candidate]);
        }
    }

    /// The documents that were cut short and are not among the matches.
    pub(super) fn take_undecided(&mut self, matches: &[u32]) -> Vec<u32> {
        let tried = self.tried.len();
        let undecided: Vec<u32> = self.tried.drain(..).filter(|doc| matches.binary_search(doc).is_err()).collect();
        self.failures_over_passes += 2 * undecided.len() as i64 - tried as i64;
        undecided
    }
}
