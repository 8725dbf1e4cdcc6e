//! Memory from the system: a mapped file, and room that costs nothing until it is touched.

#![allow(unsafe_code)]

use std::alloc::{Layout, alloc_zeroed};
use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use memmap2::{Mmap, MmapOptions, MmapRaw};

use super::PAGE_BYTES;
use crate::error::{Error, ErrorKind, Result};

/// The range must lie within the file.
pub(crate) fn map_file(file: &File, offset: u64, length: usize, preload: bool) -> io::Result<Mmap> {
    let mut request = MmapOptions::new();
    request.offset(offset).len(length);
    if preload {
        request.populate();
    }
    // SAFETY: the mapping is read-only and lies within the file. Our writers replace a file and never change it in
    // place; `Index::open` states that nobody else may, and offers `load` to hosts that cannot promise it.
    unsafe { request.map(file) }
}

/// Room for a whole index. A page reads as zeros until it is put in place. Clones share it.
#[derive(Clone)]
pub(super) struct Reserved(Arc<Room>);

struct Room {
    mapping: MmapRaw,
    length: usize,
    /// Locked while pages are put in place, so that each is written once, but never while the host reads.
    bytes_placed: Mutex<u64>,
}

impl AsRef<[u8]> for Reserved {
    fn as_ref(&self) -> &[u8] {
        // SAFETY: the mapping is readable and has that length. Only pages that are not ready ever change, and what is
        // loaded from those is never used. A reader learns that a page is ready by an acquiring load.
        unsafe { std::slice::from_raw_parts(self.0.mapping.as_ptr(), self.0.length) }
    }
}

impl Reserved {
    pub(super) fn new(length: usize) -> Result<Self> {
        let mapping = MmapOptions::new().len(length).no_reserve_swap().map_anon().map_err(|cause| {
            Error::new(ErrorKind::OutOfMemory, format!("cannot reserve {length} bytes for the index: {cause}"))
        })?;
        // A huge page would take 2 MiB for each small read. A hint that is refused costs only memory.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::NoHugePage);
        Ok(Self(Arc::new(Room { mapping: mapping.into(), length, bytes_placed: Mutex::new(0) })))
    }

    pub(super) fn bytes_placed(&self) -> u64 {
        *self.placing().bytes_placed
    }

    pub(super) fn placing(&self) -> Placing<'_> {
        Placing { room: &self.0, bytes_placed: self.0.bytes_placed.lock().unwrap_or_else(PoisonError::into_inner) }
    }
}

/// The right to put pages in place.
pub(super) struct Placing<'a> {
    room: &'a Room,
    bytes_placed: MutexGuard<'a, u64>,
}

impl Placing<'_> {
    /// Takes the memory of several pages at once, which is quicker than a fault for each.
    pub(super) fn prepare(&self, _pages: &Range<usize>) {
        // An older system refuses, which costs only speed.
        #[cfg(target_os = "linux")]
        let _ = {
            let (Room { mapping, length, .. }, start) = (self.room, _pages.start * PAGE_BYTES);
            mapping.advise_range(memmap2::Advice::PopulateWrite, start, (_pages.len() * PAGE_BYTES).min(length - start))
        };
    }

    /// The page must not be ready yet.
    pub(super) fn place(&mut self, page: usize, bytes: &[u8]) {
        let (Room { mapping, length, .. }, start) = (self.room, page * PAGE_BYTES);
        assert!(start + bytes.len() <= *length);
        // SAFETY: the bytes lie in the mapping, the lock keeps other writers out, and no reader uses the page yet.
        unsafe { mapping.as_mut_ptr().add(start).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        *self.bytes_placed += bytes.len() as u64;
    }
}

/// Unlike a vector that is filled, it leaves a large allocation untouched, so opening takes the same for any size.
pub(super) fn zeroed_words(count: usize) -> Result<Box<[AtomicU64]>> {
    let layout = Layout::array::<AtomicU64>(count).ok().filter(|_| count > 0);
    // SAFETY: the layout is not empty.
    let start = layout.map_or(std::ptr::null_mut(), |layout| unsafe { alloc_zeroed(layout) });
    if start.is_null() {
        return Err(Error::new(ErrorKind::OutOfMemory, "out of memory: no room for a bit for each page"));
    }
    // SAFETY: it was allocated as such a box would be, and zeros are valid words.
    Ok(unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(start.cast(), count)) })
}

/// A number that grows whenever this process reads from a disk.
pub(crate) fn disk_reads() -> u64 {
    // SAFETY: the struct holds only integers, and the call writes only to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &raw mut usage);
        usage
    };
    (usage.ru_inblock as u64).wrapping_add(usage.ru_majflt as u64)
}
