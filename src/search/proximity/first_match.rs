//! Stopping at a document's first match, in batch form.
//!
//! When only the fact of a match is wanted, a document with many occurrences of the rarest word is first tried on a few
//! of them. It is examined again, whole, only if those fail.

use crate::simd::{Batch, Isa};

const MANY: u32 = 24;
const FEW: u32 = 4;

/// How many more documents may fail a glance than pass one, before a query gives trying_first up.
const PATIENCE: i64 = 16;

#[derive(Default)]
pub(super) struct FirstMatch {
    /// The documents that were cut short, and then those of them that are still open.
    docs: Vec<u32>,
    failures_over_passes: i64,
    looking_again: bool,
}

impl FirstMatch {
    /// Starts a batch, and returns whether to glance at it.
    pub(super) fn begin(&mut self, allowed: bool) -> bool {
        self.docs.clear();
        !std::mem::take(&mut self.looking_again) && allowed && self.failures_over_passes < PATIENCE
    }

    /// Lowers the large counts of the rarest word in `docs`.
    pub(super) fn cut_short(&mut self, isa: Isa, docs: &[u32], counts: &mut Batch) {
        for candidate in counts.at_least(isa, MANY).places() {
            counts[candidate] = FEW;
            self.docs.push(docs[candidate]);
        }
    }

    /// Forgets the documents that matched, and returns whether any are left. If so, they must be the next batch.
    pub(super) fn keep_unmatched(&mut self, matches: &[u32]) -> bool {
        let tried = self.docs.len();
        self.docs.retain(|doc| matches.binary_search(doc).is_err());
        self.failures_over_passes += 2 * self.docs.len() as i64 - tried as i64;
        self.looking_again = !self.docs.is_empty();
        self.looking_again
    }

    pub(super) fn unsettled(&self) -> &[u32] {
        &self.docs
    }
}
