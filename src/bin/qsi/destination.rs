//! Where results go. A file appears whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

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
    let (file, place) = (identity(output), resolve(output).ok());
    // A file that is yet to be written has no identity, and is known by its place.
    let clashes = |other: &&PathBuf| match file {
        Some(_) => identity(other) == file,
        None => place.is_some() && !is_standard(other) && resolve(other).ok() == place,
    };
    match others.into_iter().find(clashes) {
        Some(other) if !is_standard(output) => {
            Err(Failure::usage(format!("writing {} would destroy {}", output.display(), other.display())))
        }
        _ => Ok(()),
    }
}

/// The absolute path of the file that `path` leads to through any symbolic links, whether or not that file exists.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let names_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
    match (fs::canonicalize(path), path.file_name()) {
        (Err(cause), Some(name)) if cause.kind() == io::ErrorKind::NotFound && !names_folder => {
            match fs::read_link(path) {
                Ok(link) => resolve(&path.with_file_name(link)),
                Err(_) => Ok(fs::canonicalize(path.with_file_name("."))?.join(name)),
            }
        }
        (resolved, _) => resolved,
    }
}

/// An output other than an index. Dropped before `commit`, it leaves any old file as it was.
pub enum Destination {
    /// Standard output, a pipe or a device.
    Stream(Box<dyn Write>),
    File {
        draft: NamedTempFile,
        path: PathBuf,
    },
}

impl Destination {
    pub fn create(path: &Path) -> Result<Self> {
        if is_standard(path) {
            return Ok(Self::Stream(Box::new(print::Stdout)));
        }
        Self::create_file(path).map_err(|cause| Failure::in_file(path, cause))
    }

    fn create_file(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self::Stream(Box::new(File::options().write(true).open(path)?)));
        }
        let path = resolve(path)?;
        let folder = path.parent().unwrap_or(&path);
        let permissions = old.as_ref().map_or(Permissions::from_mode(0o666), |old| old.permissions());
        let draft = tempfile::Builder::new().prefix(".qsi-").permissions(permissions).tempfile_in(folder)?;
        if let Some(old) = old {
            // Only root may give a file away. The umask has narrowed the permissions.
            let _ = fchown(&draft, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&draft, None, Some(old.gid())));
            let _ = draft.as_file().set_permissions(old.permissions());
        }
        Ok(Self::File { draft, path })
    }

    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        if let Self::File { draft, path } = self {
            let synced = draft.as_file().sync_all();
            let renamed = synced.and_then(|()| draft.persist(&path).map_err(|failed| failed.error));
            renamed.map_err(|cause| Failure::in_file(&path, cause))?;
        }
        Ok(())
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::File { draft, .. } => draft.as_file_mut(),
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
