//! Bytes that stay the host's: in its memory, or behind its callback.

use std::ffi::{c_int, c_void};
use std::io;

use super::arguments::array;
use super::error::Outcome;

/// Tells the host that the library is done with what it lent. May be null. It is called exactly once: before
/// the opening call returns, if that fails or keeps no reference; otherwise inside the call that frees or re-aims the
/// last handle that uses what was lent, on that call's thread.
pub type qs_release_fn = Option<unsafe extern "C" fn(context: *mut c_void)>;

/// Calls the host back when dropped. An export makes it first of all, so that every way out passes through it.
pub(super) struct Release(pub(super) qs_release_fn, pub(super) *mut c_void);

impl Drop for Release {
    fn drop(&mut self) {
        if let Some(release) = self.0 {
            // SAFETY: the host's contract: it gave this function for this context.
            unsafe { release(self.1) }
        }
    }
}

pub(super) struct HostBytes {
    // Raw, because the bytes may be freed while this is being dropped.
    bytes: *const [u8],
    _release: Release,
}

// SAFETY: the host's contract: the bytes do not change, and any thread may release them.
unsafe impl Send for HostBytes {}

impl HostBytes {
    /// Safety: the bytes stay readable and unchanged until the result is dropped.
    pub(super) unsafe fn new(start: *const c_void, length: usize, release: Release, name: &str) -> Outcome<Self> {
        // SAFETY: the caller's promise.
        Ok(Self { bytes: unsafe { array(start.cast::<u8>(), length, name) }?, _release: release })
    }
}

impl AsRef<[u8]> for HostBytes {
    fn as_ref(&self) -> &[u8] {
        // SAFETY: promised to `new`.
        unsafe { &*self.bytes }
    }
}

type Read = unsafe extern "C" fn(*mut c_void, u64, *mut c_void, usize) -> c_int;

/// The callback, and the release that has its context.
pub(super) struct HostReader(Read, Release);

// SAFETY: the host's contract: any thread may read, and any may release.
unsafe impl Send for HostReader {}
// SAFETY: the host's contract: several threads may read at once.
unsafe impl Sync for HostReader {}

impl HostReader {
    /// Safety: `read` keeps the contract of `qs_read_fn` for that context, until the result is dropped.
    pub(super) unsafe fn new(read: Read, release: Release) -> Self {
        Self(read, release)
    }

    pub(super) fn read(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        // SAFETY: promised to `new`.
        match unsafe { self.0(self.1.1, offset, bytes.as_mut_ptr().cast(), bytes.len()) } {
            0 => Ok(()),
            errno => Err(io::Error::from_raw_os_error(errno)),
        }
    }
}
