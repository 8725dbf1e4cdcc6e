//! Where an index goes.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::atomic::Replacement;
use crate::error::{Error, Result};

/// Where an index goes.
#[non_exhaustive]
pub enum Output {
    /// A file, which is replaced in one step when the new index is whole and on the disk. It has no write permission.
    Path(PathBuf),
    /// The host's storage. It is written once, front to back, when the build finishes, and then flushed.
    Stream(Box<dyn Write + Send>),
}

impl From<PathBuf> for Output {
    fn from(path: PathBuf) -> Self {
        Self::Path(path)
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Output {
    fn from(path: &P) -> Self {
        Self::Path(path.as_ref().to_owned())
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => out.debug_tuple("Path").field(path).finish(),
            Self::Stream(_) => out.write_str("Stream"),
        }
    }
}

/// Written in whole, aligned pieces of this size, a file can stay in Linux's page cache as huge pages.
const PIECE_BYTES: usize = 2 << 20;
/// An index of up to this size is not worth the allocation of a whole piece.
const SMALL_BYTES: usize = 16 << 10;

/// An output that is ready to be written. Dropping it leaves no trace in the file system.
pub(super) enum Destination {
    File(Replacement),
    Stream(Box<dyn Write + Send>),
}

impl Destination {
    pub fn open(output: Output) -> Result<Self> {
        match output {
            Output::Path(path) => Replacement::begin(&path).inspect(Replacement::forbid_writing).map(Self::File),
            Output::Stream(stream) => Ok(Self::Stream(stream)),
        }
    }

    /// Beside a file there must be room for an index, while the system's temporary folder may be held in memory.
    pub fn default_temp_dir(&self) -> PathBuf {
        match self {
            Self::File(file) => file.folder().to_owned(),
            Self::Stream(_) => std::env::temp_dir(),
        }
    }

    /// Lets `fill` write all the bytes, and brings them to the disk.
    pub fn write(&mut self, fill: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>) -> Result<()> {
        let (action, sink): (_, &mut dyn Write) = match self {
            Self::File(file) => (format!("cannot write {}", file.target().display()), file.file()),
            Self::Stream(stream) => ("cannot write the index to the stream".to_owned(), stream),
        };
        let failed = |cause: io::Error| Error::io(&action, cause);
        let mut piece = Vec::new();
        fill(&mut |mut bytes| {
            let room = if piece.len() + bytes.len() <= SMALL_BYTES { SMALL_BYTES } else { PIECE_BYTES };
            piece.try_reserve_exact(room - piece.len())?;
            while let Some(filling) = bytes.split_off(..PIECE_BYTES - piece.len()) {
                piece.extend_from_slice(filling);
                sink.write_all(&piece).map_err(failed)?;
                piece.clear();
            }
            piece.extend_from_slice(bytes);
            Ok(())
        })?;
        sink.write_all(&piece).and_then(|()| sink.flush()).map_err(failed)?;
        if let Self::File(file) = self { file.sync() } else { Ok(()) }
    }

    pub fn commit(self) -> Result<()> {
        if let Self::File(file) = self { file.commit() } else { Ok(()) }
    }
}
