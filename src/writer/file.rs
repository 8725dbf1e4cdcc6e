//! Writing the header and the sections of an index, with their checksums.

use std::fs::File;
use std::os::unix::fs::FileExt;

use super::output::Destination;
use super::progress::{Monitor, Phase};
use crate::bits::Spool;
use crate::error::{Error, Result};
use crate::index::{Header, SectionKind};
use crate::storage::{CHECKSUM_BYTES, PageChecksums};

/// The bytes of one section.
pub(super) enum Content {
    Held(Vec<u8>),
    Spooled(Spool),
    /// With its size.
    File(File, u64),
}

const PIECE_BYTES: usize = 1 << 18;

fn unreadable(cause: std::io::Error) -> Error {
    Error::io("cannot read a temporary file back", cause)
}

impl Content {
    pub(super) fn of_file(file: File) -> Result<Self> {
        let size = file.metadata().map_err(unreadable)?.len();
        Ok(Self::File(file, size))
    }

    pub(super) fn len(&self) -> u64 {
        match self {
            Self::Held(bytes) => bytes.len() as u64,
            Self::Spooled(spool) => spool.byte_len(),
            Self::File(_, size) => *size,
        }
    }

    fn drain(self, sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        match self {
            Self::Held(bytes) => bytes.chunks(PIECE_BYTES).try_for_each(sink),
            Self::Spooled(mut spool) => spool.drain(sink),
            Self::File(file, size) => (0..size).step_by(PIECE_BYTES).try_for_each(|start| {
                let mut piece = vec![0; (size - start).min(PIECE_BYTES as u64) as usize];
                file.read_exact_at(&mut piece, start).map_err(unreadable)?;
                sink(&piece)
            }),
        }
    }
}

/// Writes `sections`, which are in order and not empty, and after them `page_checksums` if those are wanted.
pub(super) fn write_file(
    header: &Header,
    sections: Vec<(SectionKind, Content)>,
    mut page_checksums: Option<PageChecksums>,
    destination: &mut Destination,
    monitor: &mut Monitor,
) -> Result<()> {
    let size_with = |table: &[(SectionKind, u64)], sections: usize| {
        table.iter().map(|(_, bytes)| bytes + CHECKSUM_BYTES as u64).sum::<u64>()
            + Header::stored_bytes(sections) as u64
    };
    let mut table: Vec<_> = sections.iter().map(|(kind, content)| (*kind, content.len())).collect();
    if page_checksums.is_some() {
        table.push((SectionKind::PAGE_CHECKSUMS, PageChecksums::size_after(size_with(&table, table.len() + 1))));
    }
    monitor.begin(Phase::Writing, size_with(&table, table.len()))?;
    destination.write(|sink| {
        let mut write = |bytes: &[u8]| sink(bytes).and_then(|()| monitor.advance(bytes.len() as u64));
        let mut write_pages = |bytes: &[u8]| {
            page_checksums.iter_mut().for_each(|checksums| checksums.add(bytes));
            write(bytes)
        };
        write_pages(&header.encode(&table))?;
        sections.into_iter().try_for_each(|(_, content)| write_section(content, &mut write_pages))?;
        page_checksums.map_or(Ok(()), |checksums| write_section(Content::Spooled(checksums.finish()), &mut write))
    })
}

fn write_section(content: Content, write: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut checksum = crc32fast::Hasher::new();
    content.drain(&mut |bytes| {
        checksum.update(bytes);
        write(bytes)
    })?;
    write(&checksum.finalize().to_le_bytes())
}
