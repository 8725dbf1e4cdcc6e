//! The one place where a panic stops, and the shapes of call that are built on it.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::arguments::required;
use super::error::{Outcome, QS_ERROR_INTERNAL, QS_OK, failure, invalid, qs_error, qs_status};

/// Runs `work` and turns a panic into an error. Callers retire whatever a panic may have left half changed.
#[inline(always)]
fn guard<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(internal(panic)))
}

#[cold]
fn internal(panic: Box<dyn Any + Send>) -> Box<qs_error> {
    let text = panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    failure(QS_ERROR_INTERNAL, format!("a fault in libqsi: {}", text.unwrap_or("no message")))
}

/// Rust's default hook prints a panic. The C library has a Rust runtime of its own, so replacing that hook touches
/// nobody else's. A Rust host shares the runtime with us, and keeps its hook.
#[inline]
fn silence_panics() {
    static SILENCED: std::sync::Once = std::sync::Once::new();
    if cfg!(qsi_c_library) {
        SILENCED.call_once(|| std::panic::set_hook(Box::new(|_| ())));
    }
}

/// A call that returns a status.
#[inline]
pub(super) fn call(error: Option<&mut *mut qs_error>, work: impl FnOnce() -> Outcome) -> qs_status {
    silence_panics();
    guard(work).map_or_else(|cause| report(cause, error), |()| QS_OK)
}

#[cold]
fn report(cause: Box<qs_error>, error: Option<&mut *mut qs_error>) -> qs_status {
    let status = cause.status;
    if let Some(error) = error {
        *error = Box::into_raw(cause);
    }
    status
}

/// A call that makes a handle: `out` is null unless it succeeds.
#[inline]
pub(super) fn create<T>(
    out: Option<&mut *mut T>,
    error: Option<&mut *mut qs_error>,
    make: impl FnOnce() -> Outcome<T>,
) -> qs_status {
    create_boxed(out, error, || make().map(Box::new))
}

#[inline]
pub(super) fn create_boxed<T>(
    out: Option<&mut *mut T>,
    error: Option<&mut *mut qs_error>,
    make: impl FnOnce() -> Outcome<Box<T>>,
) -> qs_status {
    call(error, || {
        let out = required(out, "out")?;
        let made = guard(make);
        *out = std::ptr::null_mut();
        *out = Box::into_raw(made?);
        Ok(())
    })
}

/// A call that frees a handle.
pub(super) fn free<T>(handle: Option<Box<T>>) {
    call(None, || {
        drop(handle);
        Ok(())
    });
}

/// A call that only reads a handle and has no status.
#[inline(always)]
pub(super) fn peek<H, T>(handle: Option<&H>, otherwise: T, read: impl FnOnce(&H) -> T) -> T {
    handle.and_then(|handle| guard(|| Ok(read(handle))).ok()).unwrap_or(otherwise)
}

/// A cursor whose steps have no status: a step that fails ends it, and the cause waits for the status call.
pub(super) struct Cursor<C> {
    inner: C,
    fault: Option<Box<qs_error>>,
}

/// A cursor whose commonest steps cannot fail or panic, and so need no guard.
pub(super) trait Ending {
    /// Puts it where those steps give up, so that they need not look for a fault.
    fn end(&mut self);
}

// Out of line, so that a step saves no registers for it.
#[cold]
#[inline(never)]
fn keep(fault: &mut Option<Box<qs_error>>, cause: Box<qs_error>) {
    *fault = Some(cause);
}

impl<C: Ending> Cursor<C> {
    pub(super) const fn new(inner: C) -> Self {
        Self { inner, fault: None }
    }

    /// For the steps that need no guard.
    #[inline(always)]
    pub(super) fn unguarded(&mut self) -> &mut C {
        &mut self.inner
    }

    /// Runs `work` under the guard. Gives `ended` if it fails, if an earlier step did, or if there is no cursor.
    #[inline(always)]
    pub(super) fn step<T>(cursor: Option<&mut Self>, ended: T, work: impl FnOnce(&mut C) -> Outcome<T>) -> T {
        let Some(Self { inner, fault: fault @ None }) = cursor else { return ended };
        guard(|| work(inner)).unwrap_or_else(|cause| {
            keep(fault, cause);
            inner.end();
            ended
        })
    }

    #[inline(always)]
    pub(super) fn peek<T>(cursor: Option<&Self>, ended: T, read: impl FnOnce(&C) -> T) -> T {
        peek(cursor.filter(|cursor| cursor.fault.is_none()).map(|cursor| &cursor.inner), ended, read)
    }

    pub(super) fn get(&self) -> Outcome<&C> {
        self.fault.clone().map_or(Ok(&self.inner), Err)
    }

    pub(super) fn get_mut(&mut self) -> Outcome<&mut C> {
        self.fault.clone().map_or(Ok(&mut self.inner), Err)
    }

    /// For work that starts the cursor afresh, whatever state it is in.
    pub(super) fn restart(&mut self, work: impl FnOnce(&mut C) -> crate::Result<()>) -> Outcome {
        work(&mut self.inner)?;
        self.fault = None;
        Ok(())
    }
}

/// Answers with `$quick` if that can, and otherwise with `$step` under the guard. The guard stands in a function of its
/// own that cannot unwind, so the export jumps to it and needs no stack frame.
macro_rules! quickly_or_guarded {
    ($cursor:ident: $type:ty $(, $argument:ident)?; $quick:expr, $ended:expr, $step:expr) => {{
        #[cold]
        #[inline(never)]
        extern "C" fn guarded(cursor: &mut Cursor<$type> $(, $argument: u32)?) -> u32 {
            Cursor::step(Some(cursor), $ended, |$cursor| Ok($step))
        }
        let quick = {
            let $cursor = $cursor.unguarded();
            $quick
        };
        match quick {
            Some(answer) => answer,
            None => guarded($cursor $(, $argument)?),
        }
    }};
}
pub(super) use quickly_or_guarded;

/// A writer that is gone once it has finished or panicked, so that a half-changed one never writes an index.
pub(super) struct Unfinished<W>(Option<Box<W>>);

impl<W> Unfinished<W> {
    pub(super) fn new(writer: W) -> Self {
        Self(Some(Box::new(writer)))
    }

    pub(super) fn take(&mut self) -> Outcome<Box<W>> {
        self.0.take().ok_or_else(|| invalid("the writer has finished; all that is left is to free it"))
    }

    pub(super) fn with<T>(&mut self, work: impl FnOnce(&mut W) -> crate::Result<T>) -> Outcome<T> {
        let mut writer = self.take()?;
        let result = work(&mut writer);
        self.0 = Some(writer);
        Ok(result?)
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;
    use crate::ffi::{QS_ERROR_ARGUMENT, qs_error_message};

    #[test]
    fn a_panic_becomes_a_status_with_its_message_and_a_null_handle() {
        let (mut out, mut error) = (std::ptr::dangling_mut::<u8>(), std::ptr::null_mut());
        assert_eq!(create(Some(&mut out), Some(&mut error), || panic!("a\0{}", 7)), QS_ERROR_INTERNAL);
        assert!(out.is_null());
        // SAFETY: the failed call made this error, and its message lives as long as it does.
        let message = unsafe { CStr::from_ptr(qs_error_message(Some(&Box::from_raw(error)))).to_owned() };
        assert_eq!(message.as_c_str(), c"a fault in libqsi: a\\07");
    }

    impl Ending for i32 {
        fn end(&mut self) {
            *self = -1;
        }
    }

    #[test]
    fn a_panic_ends_a_cursor_until_it_restarts() {
        let mut cursor = Cursor::new(5);
        assert_eq!(Cursor::step(Some(&mut cursor), 0, |_| panic!("step")), 0);
        assert_eq!(Cursor::step(Some(&mut cursor), 0, |inner| Ok(*inner)), 0);
        assert_eq!(cursor.get().unwrap_err().status, QS_ERROR_INTERNAL);
        assert_eq!(*cursor.unguarded(), -1);
        cursor
            .restart(|inner| {
                *inner = 5;
                Ok(())
            })
            .unwrap();
        assert_eq!(Cursor::step(Some(&mut cursor), 0, |inner| Ok(*inner)), 5);
    }

    #[test]
    fn a_writer_that_panicked_cannot_finish() {
        let mut writer = Unfinished::new(());
        assert_eq!(call(None, || writer.with(|()| panic!("add"))), QS_ERROR_INTERNAL);
        assert_eq!(writer.take().unwrap_err().status, QS_ERROR_ARGUMENT);
    }
}
