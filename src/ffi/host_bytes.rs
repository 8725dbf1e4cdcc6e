//! Memory that stays the host's.

use std::ffi::c_void;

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
