//! Opening an index: from a mapping, the heap, the host's memory, or the host's reader.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use memmap2::{Advice, Mmap};

use super::dictionary::Dictionary;
use super::documents::DocumentTable;
use super::header::{Header, Layout, MAGIC, SectionKind, check_magic};
use super::{Index, Pairs, Parts};
use crate::error::{Error, Result};
use crate::postings::{Detail, ListSections, Lists, TierSections};
use crate::simd::{InstructionSet, Isa};
use crate::storage::{DEFAULT_READ_SIZE, Host, Pager, Pages, Source, disk_reads, map_file};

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
    /// The size of the blocks that [a host's reader](Index::open_reader) is asked for: a power of two from 4 KiB to
    /// [`MAX_READ_SIZE`](crate::MAX_READ_SIZE). By default [`DEFAULT_READ_SIZE`].
    pub read_size: Option<usize>,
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
    /// Bytes allocated, with those that the host's reader has given so far.
    pub heap: u64,
}

/// The bytes of a file whose header is still to be read.
struct Storage {
    bytes: Bytes,
    source: Source,
    memory: MemoryUse,
}

struct SharedMapping(Arc<Mmap>);

impl AsRef<[u8]> for SharedMapping {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Index {
    /// Opens the index at `path`. Unless it is loaded, preloaded or verified, this reads only its header and the host
    /// data. Each other page is checked when it is first needed.
    ///
    /// A mapped file may be replaced or deleted, but must not be changed in place: reading one that was truncated
    /// raises `SIGBUS`. Set [`OpenOptions::load`] where that can happen.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        let path = path.as_ref();
        let index = Storage::of_path(path, options).and_then(|storage| Self::new(storage, options));
        index.map_err(|error| error.context(path.display()))
    }

    /// As [`open`](Self::open), for an index that is exactly `length` bytes at any `offset` of a larger file.
    /// The file may be closed afterwards, and its position is not moved.
    pub fn open_range(file: &File, offset: u64, length: u64, options: &OpenOptions) -> Result<Self> {
        Self::new(Storage::of_range(file, offset, length, options)?, options)
    }

    /// Opens an index in the caller's memory, at any alignment and without a copy. `owner` is dropped with the last
    /// user of the index. Of the options, only `verify` and `instruction_set` apply.
    pub fn from_bytes(owner: impl AsRef<[u8]> + Send + 'static, options: &OpenOptions) -> Result<Self> {
        let bytes = Bytes::from_owner(owner);
        Self::new(Storage { bytes, source: Source::Memory, memory: MemoryUse::default() }, options)
    }

    /// Opens an index of `length` bytes that lies in the host's own storage. `read` must fill its buffer with the bytes
    /// at an offset, and may be called by several threads at once.
    ///
    /// Pages are read when they are first needed, and are kept until the last user of the index is dropped. A failed
    /// read fails only the call that needed it. `load` and `preload` read all the pages now.
    pub fn open_reader(
        length: u64,
        read: impl Fn(u64, &mut [u8]) -> io::Result<()> + Send + Sync + 'static,
        options: &OpenOptions,
    ) -> Result<Self> {
        let host = Host::new(addressable(length)?, options.read_size.unwrap_or(DEFAULT_READ_SIZE), Box::new(read))?;
        Self::new(Storage { bytes: host.bytes(), source: Source::Host(host), memory: MemoryUse::default() }, options)
    }

    fn new(Storage { bytes, source, memory }: Storage, options: &OpenOptions) -> Result<Self> {
        let (header, layout) = Header::read(0..bytes.len(), &|part| match &source {
            Source::Host(host) => host.read(part).map(Cow::Owned),
            _ => Ok(Cow::Borrowed(&bytes[part])),
        })?;
        let pages = Pages::new(bytes, source, layout.page_map())?;
        if pages.are_fetched() && (options.load || options.preload) {
            pages.make_ready(0..pages.bytes().len())?;
        }
        let isa = Isa::select(options.instruction_set);
        let pairs = Some(layout.range(SectionKind::PAIRS)).filter(|place| !place.is_empty());
        let pairs = pairs.map(|place| Pairs::open(&pages, place, &header, isa)).transpose()?;
        let index = Self(Arc::new(Parts { memory, pairs, ..Parts::open(pages, header, layout, isa)? }));
        if options.verify {
            index.verify()?;
        }
        Ok(index)
    }
}

impl Parts {
    /// All but the pairs, which the index of the pairs must not have, or a file could nest them without end.
    pub(super) fn open(pages: Pages, header: Header, layout: Layout, isa: Isa) -> Result<Self> {
        let section = |kind| layout.range(kind);
        let dictionary =
            Dictionary::open(&pages, section(SectionKind::TERM_BLOCKS), section(SectionKind::TERM_TEXT), header.terms)?;
        let documents = DocumentTable::open(&pages, isa, &header, &layout)?;
        let sections = ListSections {
            pointers: section(SectionKind::POINTERS),
            counts: section(SectionKind::COUNTS),
            positions: section(SectionKind::POSITIONS),
            bounds: section(SectionKind::BOUNDS),
            offsets: section(SectionKind::OFFSETS),
        };
        // Every posting and every position takes a bit at least.
        let positions = if header.encoding.detail == Detail::Positions { header.occurrences } else { 0 };
        for (kind, values) in [(SectionKind::POINTERS, header.postings), (SectionKind::POSITIONS, positions)] {
            if values.div_ceil(8) > section(kind).len() as u64 {
                return Err(kind.damaged(format_args!("it is too short for the header's {values} values")));
            }
        }
        let [offsets, tiers] = [SectionKind::TIER_OFFSETS, SectionKind::TIERS].map(section);
        let tiers = TierSections::new(offsets, tiers, header.terms, header.lengths.grading())?;
        // It is lent by a call that cannot fail.
        pages.make_ready(section(SectionKind::HOST_DATA))?;
        let lists = Lists::open(pages, sections, tiers, header.encoding, header.terms, isa)?;
        Ok(Self { memory: MemoryUse::default(), header, layout, dictionary, documents, lists, pairs: None, isa })
    }
}

impl Storage {
    fn of_path(path: &Path, options: &OpenOptions) -> Result<Self> {
        // Without the flag, opening a named pipe would wait for a writer.
        let file = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path);
        let file = file.map_err(|cause| Error::io("cannot open it", cause))?;
        Self::of_range(&file, 0, size_of_file(&file)?, options)
    }

    fn of_range(file: &File, offset: u64, length: u64, options: &OpenOptions) -> Result<Self> {
        let size = size_of_file(file)?;
        if offset.checked_add(length).is_none_or(|end| end > size) {
            return Err(Error::invalid(format!(
                "{length} bytes at offset {offset} lie outside a file of {size} bytes"
            )));
        }
        let bytes = addressable(length)?;
        // Before the cost of loading or preloading what may be any large file.
        let mut start = [0; MAGIC.len()];
        let start = &mut start[..bytes.min(MAGIC.len())];
        read(file, start, offset)?;
        check_magic(start)?;
        Ok(if options.load {
            Self {
                bytes: load(file, offset, bytes)?,
                memory: MemoryUse { mapped: 0, heap: length },
                source: Source::Memory,
            }
        } else {
            let mapping =
                Arc::new(map(file, offset, bytes, options).map_err(|cause| Error::io("cannot map it", cause))?);
            let source =
                Source::Mapping(Pager::new(Arc::clone(&mapping), options.access == Access::Random, disk_reads));
            Self {
                bytes: Bytes::from_owner(SharedMapping(mapping)),
                memory: MemoryUse { mapped: length, heap: 0 },
                source,
            }
        })
    }
}

fn addressable(length: u64) -> Result<usize> {
    let length = isize::try_from(length).map_err(|_| Error::limit("the index is larger than the address space"))?;
    Ok(length.cast_unsigned())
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

fn map(file: &File, offset: u64, length: usize, options: &OpenOptions) -> io::Result<Mmap> {
    let mapping = map_file(file, offset, length, options.preload)?;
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
