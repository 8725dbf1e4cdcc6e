//! Where the bytes of an open index live: a mapping, the heap, or the host's memory.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use memmap2::{Advice, Mmap, MmapOptions};

use super::header::{MAGIC, check_magic};
use crate::error::{Error, Result};
use crate::postings::Pager;
use crate::simd::InstructionSet;

/// How an index is opened.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Read the file into memory instead of mapping it. The file may then be changed or truncated without harm.
    pub load: bool,
    /// Run [`Index::verify`](super::Index::verify) before returning.
    pub verify: bool,
    /// Bring all of a mapped file into memory now, so that the first queries do not wait for the disk.
    pub preload: bool,
    /// How a mapped file will be read.
    pub access: Access,
    /// The most that this index may use. `QSI_SIMD` and the processor may lower it further.
    pub instruction_set: Option<InstructionSet>,
}

/// A hint to the operating system on how a mapped file will be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Some reading ahead.
    #[default]
    Normal,
    /// For queries on an index that may not be in memory: the system reads nothing ahead, and each query asks for what
    /// it needs.
    Random,
    /// Much reading ahead: for merging, exporting and verifying.
    Sequential,
}

/// The memory behind an open index. Bytes that the host lent are in neither figure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryUse {
    /// Bytes of file that are mapped, resident or not.
    pub mapped: u64,
    /// Bytes allocated.
    pub heap: u64,
}

pub(super) struct Storage {
    pub bytes: Bytes,
    pub memory: MemoryUse,
    /// Of a mapped file, until the lists take it.
    pub pager: Option<Pager>,
}

struct SharedMapping(Arc<Mmap>);

impl AsRef<[u8]> for SharedMapping {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Storage {
    /// Some of the bytes, for an index that lies inside this one.
    pub fn part(&self, bytes: Range<usize>) -> Self {
        let pager = self.pager.as_ref().map(|pager| pager.starting_at(bytes.start));
        Self { bytes: self.bytes.slice(bytes), memory: MemoryUse::default(), pager }
    }

    pub fn lent(owner: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self { bytes: Bytes::from_owner(owner), memory: MemoryUse::default(), pager: None }
    }

    pub fn of_path(path: &Path, options: &OpenOptions) -> Result<Self> {
        // Without the flag, opening a named pipe would wait for a writer.
        let file = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path);
        let file = file.map_err(|cause| Error::io("cannot open it", cause))?;
        Self::of_range(&file, 0, size_of_file(&file)?, options)
    }

    pub fn of_range(file: &File, offset: u64, length: u64, options: &OpenOptions) -> Result<Self> {
        let size = size_of_file(file)?;
        if offset.checked_add(length).is_none_or(|end| end > size) {
            return Err(Error::invalid(format!(
                "{length} bytes at offset {offset} lie outside a file of {size} bytes"
            )));
        }
        let bytes = usize::try_from(length).map_err(|_| Error::limit("the index is larger than the address space"))?;
        // Before the cost of loading or preloading what may be any large file.
        let mut start = [0; MAGIC.len()];
        let start = &mut start[..bytes.min(MAGIC.len())];
        read(file, start, offset)?;
        check_magic(start)?;
        Ok(if options.load {
            Self { bytes: load(file, offset, bytes)?, memory: MemoryUse { mapped: 0, heap: length }, pager: None }
        } else {
            let mapping =
                Arc::new(map(file, offset, bytes, options).map_err(|cause| Error::io("cannot map it", cause))?);
            let pager = Some(Pager::new(Arc::clone(&mapping), options.access == Access::Random, disk_reads));
            Self {
                bytes: Bytes::from_owner(SharedMapping(mapping)),
                memory: MemoryUse { mapped: length, heap: 0 },
                pager,
            }
        })
    }
}

fn size_of_file(file: &File) -> Result<u64> {
    let size = file.metadata().and_then(|metadata| match metadata.file_type() {
        kind if kind.is_file() => Ok(metadata.len()),
        kind if kind.is_dir() => Err(io::Error::other("it is a folder")),
        _ => Err(io::Error::other("it is not a regular file")),
    });
    size.map_err(|cause| Error::io("cannot open it", cause))
}

fn read(file: &File, into: &mut [u8], offset: u64) -> Result<()> {
    file.read_exact_at(into, offset).map_err(|cause| Error::io("cannot read it", cause))
}

fn load(file: &File, offset: u64, length: usize) -> Result<Bytes> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length)?;
    bytes.resize(length, 0);
    read(file, &mut bytes, offset)?;
    Ok(Bytes::from_owner(bytes))
}

#[allow(unsafe_code)]
fn map(file: &File, offset: u64, length: usize, options: &OpenOptions) -> io::Result<Mmap> {
    let mut request = MmapOptions::new();
    request.offset(offset).len(length);
    if options.preload {
        request.populate();
    }
    // SAFETY: the mapping is read-only and lies within the file. Our writers replace a file and never change it in
    // place; `Index::open` states that nobody else may, and offers `load` to hosts that cannot promise it.
    let mapping = unsafe { request.map(file)? };
    let advice = match options.access {
        Access::Normal => None,
        Access::Random => Some(Advice::Random),
        Access::Sequential => Some(Advice::Sequential),
    };
    for advice in advice.into_iter().chain(options.preload.then_some(Advice::WillNeed)) {
        // A hint that is refused costs only speed.
        let _ = mapping.advise(advice);
    }
    Ok(mapping)
}

/// A number that grows whenever this process reads from a disk.
#[allow(unsafe_code)]
fn disk_reads() -> u64 {
    // SAFETY: the struct holds only integers, and the call writes only to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &raw mut usage);
        usage
    };
    (usage.ru_inblock as u64).wrapping_add(usage.ru_majflt as u64)
}
