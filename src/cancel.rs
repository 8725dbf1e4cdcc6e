//! Stopping a search, a build or a merge: from another thread, or at a deadline.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::error::{Error, ErrorKind, Result};
use crate::memory::{UNCHECKED_BYTES, ensure_room};

/// A flag that long calls poll between batches. Clones share the flag, and once set it stays set.
#[derive(Clone, Default)]
pub struct Cancel(Arc<Flag>);

#[derive(Default)]
struct Flag {
    is_set: AtomicBool,
    should_stop: Option<Box<dyn Fn() -> bool + Send + Sync>>,
}

impl Cancel {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// A flag that also sets itself once `should_stop` returns true, for a host that has a flag of its own.
    ///
    /// Work that was given the flag calls the function on its own thread: when it begins, and then about every 50 µs
    /// of a search, or for each document and list of a build.
    pub fn polled(should_stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Arc::new(Flag { should_stop: Some(Box::new(should_stop)), ..Flag::default() }))
    }

    /// Makes every call that was given this flag end with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.is_set.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_set.load(Ordering::Relaxed)
    }

    /// Asks the host, if there is one to ask, and fails if the flag is set.
    pub(crate) fn poll(&self) -> Result<()> {
        if !self.is_cancelled() && self.0.should_stop.as_ref().is_some_and(|should_stop| should_stop()) {
            self.cancel();
        }
        self.check()
    }

    fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::new(ErrorKind::Cancelled, "cancelled by the caller")) } else { Ok(()) }
    }
}

impl fmt::Debug for Cancel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Cancel").field(&self.is_cancelled()).finish()
    }
}

/// Reading the clock takes about 30 ns, so doing it once in this many nanoseconds costs a search nothing.
const NANOS_BETWEEN_POLLS: usize = 50_000;

/// What [`Stop::spend_batch`] takes the work of one batch to be.
const NANOS_PER_BATCH: usize = 2000;

/// What ends one search early. Every loop whose length the query or the data decides reports its work here, and its
/// small allocations.
#[derive(Default)]
pub(crate) struct Stop {
    cancel: Option<Cancel>,
    deadline: Option<Instant>,
    nanos_until_poll: Cell<usize>,
    unchecked_bytes: Cell<usize>,
}

impl Stop {
    pub(crate) fn new(cancel: Option<Cancel>, deadline: Option<Instant>) -> Self {
        Self { cancel, deadline, ..Self::default() }
    }

    /// Notes that about so many bytes will now be allocated in ways that cannot fail, and fails if they might.
    #[inline]
    pub(crate) fn allocate(&self, bytes: usize) -> Result<()> {
        let unchecked = self.unchecked_bytes.get() + bytes;
        self.unchecked_bytes.set(if unchecked < UNCHECKED_BYTES { unchecked } else { 0 });
        ensure_room(unchecked)
    }

    /// What has been noted since the last check.
    pub(crate) fn unchecked_bytes(&self) -> usize {
        self.unchecked_bytes.get()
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
        self.spend(NANOS_PER_BATCH)
    }

    #[cold]
    fn poll(&self) -> Result<()> {
        self.cancel.as_ref().map_or(Ok(()), Cancel::poll)?;
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::new(ErrorKind::Cancelled, "the search passed its deadline"));
        }
        self.nanos_until_poll.set(NANOS_BETWEEN_POLLS);
        Ok(())
    }
}
