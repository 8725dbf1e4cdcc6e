//! Temporary files.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result};

/// A file without a name, which vanishes when it is closed or its process dies. It is created by the first write.
pub(super) struct Scratch {
    folder: Arc<Path>,
    file: Option<File>,
    length: u64,
}

impl Scratch {
    pub fn new(folder: &Arc<Path>) -> Self {
        Self { folder: folder.clone(), file: None, length: 0 }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let file = match self.file.take() {
            Some(file) => file,
            None => tempfile::tempfile_in(&self.folder).map_err(|cause| self.failed("create", cause))?,
        };
        self.file.insert(file).write_all_at(bytes, self.length).map_err(|cause| self.failed("write", cause))?;
        self.length += bytes.len() as u64;
        Ok(())
    }

    pub fn read(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        let file = self.file.as_ref().ok_or(io::ErrorKind::UnexpectedEof.into());
        file.and_then(|file| file.read_exact_at(into, offset)).map_err(|cause| self.failed("read", cause))
    }

    /// Forgets the content. The file stays, to be written over.
    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// The error for content that cannot be what was appended.
    pub fn changed() -> Error {
        Error::new(ErrorKind::Io, "a temporary file did not give back what was written to it")
    }

    fn failed(&self, verb: &str, cause: io::Error) -> Error {
        temporary_file_error(verb, &self.folder, cause)
    }
}

pub(super) fn temporary_file_error(verb: &str, folder: &Path, cause: io::Error) -> Error {
    Error::io(format_args!("cannot {verb} a temporary file in {}", folder.display()), cause)
}
