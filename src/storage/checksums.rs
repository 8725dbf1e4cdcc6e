//! The section that has a checksum for each page of the file before it.

use std::path::Path;
use std::sync::Arc;

use crate::bits::Spool;

/// Part of the format. It is what most systems read at the least, so a check seldom reads more than the query does.
pub(crate) const PAGE_BYTES: usize = 4096;

/// Of a CRC-32, be it that of a page, a section or the header.
pub(crate) const CHECKSUM_BYTES: usize = size_of::<u32>();

/// Makes the section from the bytes of a file as they are written.
pub(crate) struct PageChecksums {
    section: Spool,
    page: crc32fast::Hasher,
    bytes_in_page: usize,
}

impl PageChecksums {
    /// The size of the section, if so many bytes come before it.
    pub(crate) fn size_after(bytes: u64) -> u64 {
        bytes.div_ceil(PAGE_BYTES as u64) * CHECKSUM_BYTES as u64
    }

    pub(crate) fn new(spill: Option<Arc<Path>>) -> Self {
        Self { section: Spool::new(spill), page: crc32fast::Hasher::new(), bytes_in_page: 0 }
    }

    pub(crate) fn add(&mut self, mut bytes: &[u8]) {
        while let Some(rest_of_page) = bytes.split_off(..PAGE_BYTES - self.bytes_in_page) {
            self.page.update(rest_of_page);
            self.end_page();
        }
        self.page.update(bytes);
        self.bytes_in_page += bytes.len();
    }

    pub(crate) fn finish(mut self) -> Spool {
        if self.bytes_in_page > 0 {
            self.end_page();
        }
        self.section
    }

    fn end_page(&mut self) {
        self.section.write_bits(std::mem::take(&mut self.page).finalize().into(), u32::BITS);
        self.bytes_in_page = 0;
    }
}
