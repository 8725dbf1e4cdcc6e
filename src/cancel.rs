//! Stopping a search, a build or a merge: from another thread, or at a deadline.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::error::{Error, ErrorKind, Result};

/// A flag that long calls poll between batches. Clones share the flag, and once set it stays set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every call that was given this flag end with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::new(ErrorKind::Cancelled, "cancelled by the caller")) } else { Ok(()) }
    }
}

/// Reading the clock takes about 30 ns, so once in this many costs a search nothing.
const NANOS_BETWEEN_POLLS: usize = 50_000;

/// What ends one search early. Every loop whose length the query or the data decides reports its work here.
pub(crate) struct Stop {
    cancel: Option<Cancel>,
    deadline: Option<Instant>,
    nanos_until_poll: Cell<usize>,
}

impl Stop {
    pub(crate) fn new(cancel: Option<Cancel>, deadline: Option<Instant>) -> Self {
        Self { cancel, deadline, nanos_until_poll: Cell::new(0) }
    }

    /// Notes work of very roughly `nanos`, and fails if the search is found to be over.
    #[inline(always)]
    pub(crate) fn spend(&self, nanos: usize) -> Result<()> {
        match self.nanos_until_poll.get().checked_sub(nanos) {
            Some(left) => self.nanos_until_poll.set(left),
            None => self.poll()?,
        }
        Ok(())
    }

    /// The same for a batch. The flag is cheap, and is looked at every time.
    #[inline]
    pub(crate) fn spend_batch(&self) -> Result<()> {
        self.cancel.as_ref().map_or(Ok(()), Cancel::check)?;
        self.spend(2000)
    }

    #[cold]
    fn poll(&self) -> Result<()> {
        self.cancel.as_ref().map_or(Ok(()), Cancel::check)?;
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::new(ErrorKind::Cancelled, "the search passed its deadline"));
        }
        self.nanos_until_poll.set(NANOS_BETWEEN_POLLS);
        Ok(())
    }
}
