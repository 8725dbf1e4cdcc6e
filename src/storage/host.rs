//! An index whose bytes the host reads for us, into memory that costs nothing until it is filled.

use std::io;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytes::Bytes;

use super::PAGE_BYTES;
use super::checksums::CHECKSUM_BYTES;
use super::mapping::Reserved;
use crate::error::{Error, Result};
use crate::memory::resize;

/// What [`OpenOptions::read_size`](crate::OpenOptions::read_size) is by default.
pub const DEFAULT_READ_SIZE: usize = 64 << 10;

/// The most bytes that a host's reader is asked for at once.
pub const MAX_READ_SIZE: usize = 16 << 20;

type Read = dyn Fn(u64, &mut [u8]) -> io::Result<()> + Send + Sync;

pub(crate) struct Host {
    read: Box<Read>,
    /// Requests start and end at multiples of this many pages, where those are missing.
    pub(super) pages_per_block: usize,
    memory: Reserved,
    checksum_bytes: AtomicU64,
    /// The section of page checksums, a block at a time. A block is empty until it is read.
    checksums: Mutex<Vec<Vec<u8>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Host {
    pub(crate) fn new(length: usize, read_size: usize, read: Box<Read>) -> Result<Self> {
        if !read_size.is_power_of_two() || !(PAGE_BYTES..=MAX_READ_SIZE).contains(&read_size) {
            return Err(Error::invalid(format!(
                "the read size is {read_size}; it must be a power of two from {PAGE_BYTES} to {MAX_READ_SIZE}"
            )));
        }
        Ok(Self {
            read,
            pages_per_block: read_size / PAGE_BYTES,
            memory: Reserved::new(length)?,
            checksum_bytes: AtomicU64::new(0),
            checksums: Mutex::default(),
        })
    }

    pub(crate) fn bytes(&self) -> Bytes {
        Bytes::from_owner(self.memory.clone())
    }

    pub(super) fn bytes_held(&self) -> u64 {
        self.checksum_bytes.load(Relaxed) + self.memory.bytes_placed()
    }

    /// Asks the host. The bytes are not checked.
    pub(crate) fn read(&self, bytes: Range<usize>) -> Result<Vec<u8>> {
        let mut buffer = Vec::new();
        resize(&mut buffer, bytes.len(), 0)?;
        if !bytes.is_empty() {
            (self.read)(bytes.start as u64, &mut buffer).map_err(|cause| {
                Error::io(format_args!("cannot read {} bytes at offset {}", bytes.len(), bytes.start), cause)
            })?;
        }
        Ok(buffer)
    }

    /// The stored checksums of `pages`, from the `section` that has them.
    pub(super) fn checksums(&self, section: &Range<usize>, pages: Range<usize>) -> Result<Vec<u8>> {
        let (size, mut found) = (self.block_bytes(), Vec::new());
        let wanted = pages.start * CHECKSUM_BYTES..pages.end * CHECKSUM_BYTES;
        for number in wanted.start / size..wanted.end.div_ceil(size) {
            let start = number * size;
            let own = wanted.start.saturating_sub(start)..size.min(wanted.end - start);
            if let Some(known) = lock(&self.checksums).get(number).and_then(|block| block.get(own.clone())) {
                found.extend_from_slice(known);
                continue;
            }
            let block = self.read(section.start + start..section.end.min(section.start + start + size))?;
            found.extend_from_slice(&block[own]);
            let blocks = &mut *lock(&self.checksums);
            resize(blocks, section.len().div_ceil(size), Vec::new())?;
            self.replace_block(&mut blocks[number], block);
        }
        Ok(found)
    }

    /// After a page has failed its check. The fault may have been in reading its checksum, and may pass.
    pub(super) fn forget_checksum(&self, page: usize) {
        if let Some(block) = lock(&self.checksums).get_mut(page * CHECKSUM_BYTES / self.block_bytes()) {
            self.replace_block(block, Vec::new());
        }
    }

    fn replace_block(&self, block: &mut Vec<u8>, new: Vec<u8>) {
        self.checksum_bytes.fetch_add((new.len() as u64).wrapping_sub(block.len() as u64), Relaxed);
        *block = new;
    }

    pub(super) fn block_bytes(&self) -> usize {
        self.pages_per_block * PAGE_BYTES
    }

    pub(super) fn memory(&self) -> &Reserved {
        &self.memory
    }
}
