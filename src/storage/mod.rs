//! The bytes of an index, which are checked a page at a time, when they are first needed.
//!
//! A page is *ready* once it is in memory and has passed its checksum. Whoever is about to read some bytes first makes
//! them ready, a list or a batch at a time, so kernels read plain slices. A load may reach into a page that is not
//! ready, as it may reach past its list, but nothing that it finds there is used.

mod checksums;
mod host;
mod mapping;
mod pager;
mod pages;
mod region;

pub(crate) use checksums::{CHECKSUM_BYTES, PAGE_BYTES, PageChecksums};
pub(crate) use host::Host;
pub use host::{DEFAULT_READ_SIZE, MAX_READ_SIZE};
pub(crate) use mapping::{disk_reads, map_file};
pub(crate) use pager::{BYTES_PER_WAIT, Pager};
pub(crate) use pages::{PageMap, Pages, Source};
pub(crate) use region::Region;
