//! Telling the host how far a build has come, and hearing that it should stop.

use std::cell::Cell;
use std::sync::Arc;

use crate::cancel::Cancel;
use crate::error::Result;

/// A stage of a build. They come in this order, and a build may leave some out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Phase {
    /// Taking input. Counts documents, or postings for a [`TermWriter`](crate::TermWriter); the total is unknown.
    Inverting,
    /// Merging spilled runs into fewer, when there are too many to read at once. Counts lists in runs.
    Merging,
    /// Encoding the lists. Counts lists in runs, or in the indices that are being merged.
    Encoding,
    /// Writing the index. Counts bytes.
    Writing,
}

/// How far a build has come. Within a phase `done` never falls, and it ends at `total` if that is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage.
    pub phase: Phase,
    /// The work done in this stage.
    pub done: u64,
    /// All the work of this stage, or 0 if that is unknown.
    pub total: u64,
}

/// The listener hears at least once in this many polls, so it can cancel even within one long list.
const POLLS_A_REPORT: u32 = 1024;

pub(super) struct Monitor {
    cancel: Option<Cancel>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    progress: Progress,
    next_report: u64,
    polls: Cell<u32>,
}

impl Monitor {
    pub fn new(cancel: Option<Cancel>, listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>) -> Self {
        let progress = Progress { phase: Phase::Inverting, done: 0, total: 0 };
        Self { cancel, listener, progress, next_report: 0, polls: Cell::new(0) }
    }

    /// Fails if the host has cancelled. To be called every few thousand postings.
    #[inline]
    pub fn poll(&self) -> Result<()> {
        if self.polls.replace(self.polls.get() + 1) == POLLS_A_REPORT {
            self.tell();
        }
        self.cancel.as_ref().map_or(Ok(()), Cancel::poll)
    }

    pub fn begin(&mut self, phase: Phase, total: u64) -> Result<()> {
        self.progress = Progress { phase, done: 0, total };
        self.report();
        self.poll()
    }

    pub fn advance(&mut self, work: u64) -> Result<()> {
        self.progress.done += work;
        if self.progress.done >= self.next_report {
            self.report();
        }
        self.poll()
    }

    fn report(&mut self) {
        let Progress { done, total, .. } = self.progress;
        // Every thousandth of the phase and at its end, or every 1000 units if its end is unknown.
        self.next_report = if total == 0 { done + 1000 } else { total.min(done + total.div_ceil(1000)) };
        self.tell();
    }

    fn tell(&self) {
        self.polls.set(0);
        if let Some(listener) = &self.listener {
            listener(self.progress);
        }
    }
}
