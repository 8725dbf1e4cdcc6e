//! Temporary files.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result};

/// A file without a name, which vanishes when it is closed or its process dies. It is created by the first write.
/// Without a folder, its bytes stay in memory.
pub(super) struct Scratch {
    folder: Option<Arc<Path>>,
    file: Option<File>,
    held: Vec<u8>,
    length: u64,
}

impl Scratch {
    pub fn new(folder: &Option<Arc<Path>>) -> Self {
        Self { folder: folder.clone(), file: None, held: Vec::new(), length: 0 }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some(folder) = &self.folder {
            let failed = |verb, cause| temporary_file_error(verb, folder, cause);
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(folder).map_err(|cause| failed("create", cause))?),
            };
            file.write_all_at(bytes, self.length).map_err(|cause| failed("write", cause))?;
        } else {
            self.held.try_reserve(bytes.len())?;
            self.held.extend_from_slice(bytes);
        }
        self.length += bytes.len() as u64;
        Ok(())
    }

    pub fn read(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        let Some(folder) = &self.folder else {
            into.copy_from_slice(&self.held[offset as usize..][..into.len()]);
            return Ok(());
        };
        let file = self.file.as_ref().ok_or(io::ErrorKind::UnexpectedEof.into());
        file.and_then(|file| file.read_exact_at(into, offset))
            .map_err(|cause| temporary_file_error("read", folder, cause))
    }

    /// Forgets the content. The file stays, to be written over.
    pub fn clear(&mut self) {
        self.held.clear();
        self.length = 0;
    }

    /// The error for content that cannot be what was appended.
    pub fn changed() -> Error {
        Error::new(ErrorKind::Io, "a temporary file did not give back what was written to it")
    }
}

pub(super) fn temporary_file_error(verb: &str, folder: &Path, cause: io::Error) -> Error {
    Error::io(format_args!("cannot {verb} a temporary file in {}", folder.display()), cause)
}
