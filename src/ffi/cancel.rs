//! `qs_cancel`.

use std::time::{Duration, Instant};

use super::error::{qs_error, qs_status};
use super::guard::{create, free};
use crate::Cancel;

/// A flag that searches, builds and merges poll between batches. Any number of threads may use it at once. Whatever
/// was given the flag keeps a share of it, so the handle may be freed as soon as that call has returned.
pub struct qs_cancel(pub(super) Cancel);

/// Makes a flag that is not set. The host frees it with qs_cancel_free.
#[unsafe(no_mangle)]
pub extern "C" fn qs_cancel_new(out: Option<&mut *mut qs_cancel>, error: Option<&mut *mut qs_error>) -> qs_status {
    create(out, error, || Ok(qs_cancel(Cancel::new())))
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
