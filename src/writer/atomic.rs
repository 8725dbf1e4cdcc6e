//! Replacing a file in one step, so that a reader sees the old one or the new one whatever happens to the writer.
//!
//! Where the system allows it, the new file has no name until it is whole. While it has a temporary name it is
//! locked, and a lock dies with its process: so any later build can tell a dead build's file and remove it.

use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const TEMPORARY_PREFIX: &str = ".qsi-tmp-";
const TEMPORARY_DIGITS: usize = 16;

/// A file that is being written to take the place of `target`. The `qsi` command writes its other files so too.
#[doc(hidden)]
pub struct Replacement {
    file: File,
    name: Option<TemporaryName>,
    target: PathBuf,
    folder: PathBuf,
}

impl Replacement {
    pub fn begin(path: &Path) -> Result<Self> {
        Self::create(path).map_err(|cause| Error::io(format_args!("cannot create {}", path.display()), cause))
    }

    fn create(path: &Path) -> io::Result<Self> {
        let target = Self::target_of(path)?;
        let folder = target.parent().ok_or(ErrorKind::IsADirectory)?.to_owned();
        sweep(&folder);
        let (file, name) = match unnamed::create(&folder) {
            Some(file) => (file, None),
            None => create_named(&folder).map(|(file, name)| (file, Some(name)))?,
        };
        if let Ok(old) = fs::metadata(&target) {
            // Only root may give a file away, and some file systems have no owners or permissions to keep.
            let _ = fchown(&file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&file, None, Some(old.gid())));
            let _ = file.set_permissions(old.permissions());
        }
        Ok(Self { file, name, target, folder })
    }

    /// The canonical path of the file to replace, which need not exist. A device or a folder is never replaced.
    pub fn target_of(path: &Path) -> io::Result<PathBuf> {
        match fs::metadata(path) {
            Ok(old) if old.is_file() => fs::canonicalize(path),
            Ok(old) if old.is_dir() => Err(io::Error::other("it is a folder")),
            Ok(_) => Err(io::Error::other("it exists and is not a regular file")),
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause),
            Err(cause) if path.as_os_str().as_encoded_bytes().ends_with(b"/") => Err(cause),
            Err(cause) => match fs::read_link(path) {
                Ok(link) => Self::target_of(&path.with_file_name(link)),
                Err(_) => Ok(fs::canonicalize(path.with_file_name("."))?.join(path.file_name().ok_or(cause)?)),
            },
        }
    }

    /// So that `cp` and its like refuse to change the file in place, which would kill a process that has mapped it.
    pub(crate) fn forbid_writing(&self) {
        // Some file systems have no permissions.
        let _ = self.file.metadata().and_then(|metadata| {
            let mut permissions = metadata.permissions();
            permissions.set_readonly(true);
            self.file.set_permissions(permissions)
        });
    }

    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn sync(&self) -> Result<()> {
        sync(&self.file).map_err(|cause| Error::io(format_args!("cannot sync {}", self.target.display()), cause))
    }

    /// Puts the file, which the caller has synced, in its place.
    pub fn commit(mut self) -> Result<()> {
        self.rename().map_err(|cause| Error::io(format_args!("cannot replace {}", self.target.display()), cause))
    }

    fn rename(&mut self) -> io::Result<()> {
        let name = match self.name.take() {
            Some(name) => name,
            None => TemporaryName::claim(&self.folder, |name| unnamed::link(&self.file, name))?.1,
        };
        // A second name for the old file lets a failure of the last step be undone too.
        let old = TemporaryName::claim(&self.folder, |name| fs::hard_link(&self.target, name));
        fs::rename(&name.0, &self.target)?;
        sync_folder(&self.folder).inspect_err(|_| {
            let _ = match &old {
                Ok(((), old)) => fs::rename(&old.0, &self.target),
                Err(cause) if cause.kind() == ErrorKind::NotFound => fs::remove_file(&self.target),
                Err(_) => Ok(()),
            };
        })
    }
}

/// On macOS `sync_all` is F_FULLFSYNC, which also empties the drive's cache. Network file systems lack that.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        #[cfg(target_vendor = "apple")]
        Err(cause) if matches!(cause.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY | libc::EINVAL)) => {
            Ok(rustix::fs::fsync(file)?)
        }
        outcome => outcome,
    }
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).and_then(|folder| sync(&folder)).or_else(|cause| match cause.kind() {
        // A folder that may not be read, or a file system that does not sync folders.
        ErrorKind::PermissionDenied | ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(cause),
    })
}

fn create_named(folder: &Path) -> io::Result<(File, TemporaryName)> {
    for _ in 0..100 {
        let (file, name) = TemporaryName::claim(folder, |name| File::create_new(name))?;
        // Another build may sweep the file before it is locked. Where there are no locks, nobody sweeps.
        if !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && file.metadata()?.nlink() > 0 {
            return Ok((file, name));
        }
    }
    Err(io::Error::other("its temporary file keeps being removed"))
}

/// Removes what dead builds left in `folder`.
fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().map_while(Result::ok) {
        let name = entry.file_name();
        let digits = name.as_encoded_bytes().strip_prefix(TEMPORARY_PREFIX.as_bytes()).unwrap_or_default();
        if digits.len() == TEMPORARY_DIGITS
            && digits.iter().all(u8::is_ascii_hexdigit)
            && let Ok(file) =
                File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(entry.path())
            && file.try_lock_shared().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// A name in the target's folder that is removed when this is dropped.
struct TemporaryName(PathBuf);

impl TemporaryName {
    /// Draws a name at random, which `create` must make and not overwrite.
    fn claim<T>(folder: &Path, create: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let random = RandomState::new().hash_one(std::process::id());
        let name = folder.join(format!("{TEMPORARY_PREFIX}{random:0TEMPORARY_DIGITS$x}"));
        Ok((create(&name)?, Self(name)))
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        // After a rename it is gone already.
        let _ = fs::remove_file(&self.0);
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    use super::*;

    /// A locked file without a name, if the file system has them and it can be named later.
    pub fn create(folder: &Path) -> Option<File> {
        let file = File::options().write(true).custom_flags(libc::O_TMPFILE).open(folder).ok()?;
        let _ = file.try_lock();
        fs::metadata(handle(&file)).is_ok().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}
