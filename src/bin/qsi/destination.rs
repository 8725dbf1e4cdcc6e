//! Where results go. A file appears whole or not at all, and takes the place only of a file of its own kind.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use qsi::Replacement;

use crate::failure::{Failure, Result};
use crate::print;

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses to put binary data on a terminal.
pub fn refuse_terminal(output: &Path) -> Result<()> {
    if is_standard(output) && io::stdout().is_terminal() {
        return Err(Failure::usage("the output is binary: give -o a file, or redirect standard output"));
    }
    Ok(())
}

/// Refuses to write over one of `others`, which the command reads or also writes.
pub fn refuse_overwriting<'a>(output: &Path, others: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let (file, place) = (identity(output), Replacement::target_of(output).ok());
    // A file that is yet to be written has no identity, and is known by its place.
    let clashes = |other: &&PathBuf| match file {
        Some(_) => identity(other) == file,
        None => place.is_some() && !is_standard(other) && Replacement::target_of(other).ok() == place,
    };
    match others.into_iter().find(clashes) {
        Some(other) if !is_standard(output) => {
            Err(Failure::usage(format!("writing {} would destroy {}", output.display(), other.display())))
        }
        _ => Ok(()),
    }
}

/// The first bytes of what writing `output` would replace: none for a new file, a pipe or a terminal.
pub fn old_start(output: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    let stores = |old: fs::Metadata| old.is_file() || old.file_type().is_block_device();
    if !is_standard(output) && fs::metadata(output).is_ok_and(stores) {
        let read = File::open(output).and_then(|old| old.take(4096).read_to_end(&mut start));
        read.map_err(|cause| Failure::in_file(output, format!("{cause}; --force replaces it unread")))?;
    }
    Ok(start)
}

/// Refuses to replace a file that holds something other than `kind`, which `is_kind` tells by the first bytes.
pub fn refuse_other_kind(output: &Path, kind: &str, is_kind: impl FnOnce(&[u8]) -> bool) -> Result<()> {
    let start = old_start(output)?;
    if start.is_empty() || is_kind(&start) {
        return Ok(());
    }
    let output = output.display();
    Err(Failure::usage(format!("{output} is not {kind}, and writing one would destroy it; --force replaces it")))
}

/// The error for an input with no documents, which is often the sign that an earlier step failed.
pub fn would_empty(output: &Path) -> Failure {
    Failure::new(format!(
        "the input holds no documents, so {} is left as it was; --force replaces it",
        output.display()
    ))
}

/// An output other than an index. Dropped before `commit`, it leaves any old file as it was.
pub enum Destination {
    /// Standard output, a pipe or a device.
    Stream(Box<dyn Write>),
    File(Replacement),
}

impl Destination {
    pub fn create(path: &Path) -> Result<Self> {
        if is_standard(path) {
            Ok(Self::Stream(Box::new(print::Stdout)))
        } else if fs::metadata(path).is_ok_and(|old| !old.is_file()) {
            let device = File::options().write(true).open(path).map_err(|cause| Failure::in_file(path, cause))?;
            Ok(Self::Stream(Box::new(device)))
        } else {
            Ok(Self::File(Replacement::begin(path)?))
        }
    }

    pub fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::File(replacement) => replacement.file(),
        }
    }

    pub fn commit(self) -> Result<()> {
        match self {
            Self::Stream(mut stream) => Ok(stream.flush()?),
            Self::File(replacement) => Ok(replacement.sync().and_then(|()| replacement.commit())?),
        }
    }
}
