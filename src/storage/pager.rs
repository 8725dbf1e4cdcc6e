//! Asking the system for pages of a mapped index ahead of their use.
//!
//! Each request is a system call, which takes about as long as a short query. So a pager rests while the process is
//! seen to read nothing from any disk. `mincore` could not tell us that: it calls every page of a read-only file
//! resident.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::time::Instant;

use memmap2::{Advice, Mmap};

/// Linux cuts one request down to the disk's read-ahead, which is this much by default.
const MOST_BYTES_A_REQUEST: usize = 128 << 10;

/// A disk reads about this many bytes in the time that it takes to begin.
pub(crate) const BYTES_PER_WAIT: usize = 64 << 10;

/// After this many rounds in a row without a read, the index is taken to be in memory.
const QUIET_ROUNDS: u32 = 16;

/// It then rests for this many times as long as a round takes, and so uses 0.2% of one thread.
const REST: u64 = 500;

pub(crate) struct Pager {
    mapping: Arc<Mmap>,
    /// Whether the system reads no further than the page that is touched, so that queries must ask for themselves.
    pub(crate) random_access: bool,
    /// A number that grows whenever the process reads from a disk.
    disk_reads: fn() -> u64,
    disk_reads_seen: AtomicU64,
    quiet_rounds: AtomicU32,
    opened: Instant,
    /// In nanoseconds since `opened`.
    rests_until: AtomicU64,
}

impl Pager {
    pub(crate) fn new(mapping: Arc<Mmap>, random_access: bool, disk_reads: fn() -> u64) -> Self {
        Self {
            mapping,
            random_access,
            disk_reads,
            disk_reads_seen: AtomicU64::new(0),
            quiet_rounds: AtomicU32::new(0),
            opened: Instant::now(),
            rests_until: AtomicU64::new(0),
        }
    }

    /// Runs `ask`, which makes the requests of one query or term, unless the pager is resting.
    pub(crate) fn round<T>(&self, ask: impl FnOnce() -> T) -> Option<T> {
        let now = || self.opened.elapsed().as_nanos() as u64;
        let start = now();
        if start < self.rests_until.load(Relaxed) {
            return None;
        }
        let (answer, reads) = (ask(), (self.disk_reads)());
        let quiet = self.disk_reads_seen.swap(reads, Relaxed) == reads;
        let quiet_rounds = if quiet { QUIET_ROUNDS.min(self.quiet_rounds.load(Relaxed) + 1) } else { 0 };
        self.quiet_rounds.store(quiet_rounds, Relaxed);
        if quiet_rounds == QUIET_ROUNDS {
            self.rests_until.store(start + REST * (now() - start), Relaxed);
        }
        Some(answer)
    }

    /// Starts the reading of some bytes of the index, and does not wait for them.
    pub(super) fn request(&self, bytes: Range<usize>) {
        let [first, end] = [bytes.start, bytes.end].map(|byte| byte.min(self.mapping.len()));
        for start in (first..end).step_by(MOST_BYTES_A_REQUEST / 2) {
            // A request starts at a page boundary, so half of the most is sure not to be cut. One that is refused costs
            // only speed.
            let _ = self.mapping.advise_range(Advice::WillNeed, start, (end - start).min(MOST_BYTES_A_REQUEST / 2));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pager_rests_only_while_the_disk_does() {
        static READS: AtomicU64 = AtomicU64::new(0);
        let mapping = memmap2::MmapMut::map_anon(1).unwrap().make_read_only().unwrap();
        let pager = Pager::new(Arc::new(mapping), true, || READS.load(Relaxed));
        assert!((0..100).all(|_| pager.round(|| READS.fetch_add(1, Relaxed)).is_some()));

        // The last of these rounds is long enough to earn a rest that outlasts the test.
        assert!((1..QUIET_ROUNDS).all(|_| pager.round(|| ()).is_some()));
        assert!(pager.round(|| std::thread::sleep(std::time::Duration::from_millis(100))).is_some());
        assert!(pager.round(|| ()).is_none());

        pager.rests_until.store(0, Relaxed);
        READS.fetch_add(1, Relaxed);
        assert!((0..QUIET_ROUNDS).all(|_| pager.round(|| ()).is_some()));
    }
}
