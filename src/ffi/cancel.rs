//! `qs_cancel`.

use std::ffi::c_void;
use std::time::{Duration, Instant};

use super::arguments::required;
use super::error::{qs_error, qs_status};
use super::guard::{create, free};
use super::host_bytes::{Release, qs_release_fn};
use crate::Cancel;

/// A flag that searches, builds and merges poll between batches. Any number of threads may use it at once. Whatever
/// was given the flag keeps a share of it, so the handle may be freed as soon as that call has returned.
pub struct qs_cancel(pub(super) Cancel);

/// Makes a flag that is not set. The host frees it with qs_cancel_free.
#[unsafe(no_mangle)]
pub extern "C" fn qs_cancel_new(out: Option<&mut *mut qs_cancel>, error: Option<&mut *mut qs_error>) -> qs_status {
    create(out, error, || Ok(qs_cancel(Cancel::new())))
}

/// Says whether the host wants the work in hand to stop. It is called by all threads that work with the flag.
pub type qs_poll_fn = Option<unsafe extern "C" fn(context: *mut c_void) -> bool>;

struct HostPoll(unsafe extern "C" fn(context: *mut c_void) -> bool, Release);

// SAFETY: the host's contract: any thread that is given the flag may poll it and release it.
unsafe impl Send for HostPoll {}
// SAFETY: likewise, and at once.
unsafe impl Sync for HostPoll {}

impl HostPoll {
    fn should_stop(&self) -> bool {
        // SAFETY: the host's contract: it gave this function for this context, which is not yet released.
        unsafe { (self.0)(self.1.1) }
    }
}

/// Makes a flag that also sets itself once `poll(context)` returns true, for a host that has a flag of its own. Work
/// that was given it polls when it begins, and then about every 50 microseconds of a search, or for each document and
/// list of a build. `release(context)` comes after the last poll.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_cancel_new_polled(
    poll: qs_poll_fn,
    release: qs_release_fn,
    context: *mut c_void,
    out: Option<&mut *mut qs_cancel>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    let release = Release(release, context);
    create(out, error, move || {
        let host = HostPoll(required(poll, "poll")?, release);
        Ok(qs_cancel(Cancel::polled(move || host.should_stop())))
    })
}

/// Sets the flag for good: work that was given it ends with QS_ERROR_CANCELLED. Safe in a signal handler.
#[unsafe(no_mangle)]
pub extern "C" fn qs_cancel_set(cancel: Option<&qs_cancel>) {
    if let Some(cancel) = cancel {
        cancel.0.cancel();
    }
}

/// Whether the flag is set.
#[unsafe(no_mangle)]
pub extern "C" fn qs_cancel_is_set(cancel: Option<&qs_cancel>) -> bool {
    cancel.is_some_and(|cancel| cancel.0.is_cancelled())
}

/// Frees the handle, without setting the flag.
#[unsafe(no_mangle)]
pub extern "C" fn qs_cancel_free(cancel: Option<Box<qs_cancel>>) {
    free(cancel);
}

/// The time at which a timeout that starts now ends. 0 is none.
#[inline]
pub(super) fn deadline(timeout_nanos: u64) -> Option<Instant> {
    (timeout_nanos > 0).then(|| Instant::now().checked_add(Duration::from_nanos(timeout_nanos))).flatten()
}
