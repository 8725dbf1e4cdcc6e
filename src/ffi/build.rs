//! What the writers and the merge share: their options, and the host's callbacks.

use std::ffi::{c_char, c_int, c_void};
use std::io;
use std::sync::Arc;

use super::analyser::{known_analyser, qs_analyser};
use super::arguments::{array, c_path, copied};
use super::cancel::qs_cancel;
use super::codec::{qs_detail, qs_list_options};
use super::error::{Outcome, invalid};
use super::sized::{self, Growing};
use crate::{BuildOptions, Output, Phase, Progress};

/// What a build is doing: one of QS_PHASE_. Later releases may add phases.
pub type qs_phase = u32;

/// qs_phase: taking in documents or postings.
pub const QS_PHASE_INVERTING: qs_phase = 1;
/// qs_phase: merging runs that were spilled to disk.
pub const QS_PHASE_MERGING: qs_phase = 2;
/// qs_phase: encoding lists.
pub const QS_PHASE_ENCODING: qs_phase = 3;
/// qs_phase: writing the index out.
pub const QS_PHASE_WRITING: qs_phase = 4;

/// Takes the next bytes of an index, which is written once, front to back. It returns 0 once it has taken them all, or
/// else an errno value, and the build fails with QS_ERROR_IO.
pub type qs_write_fn = Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const c_void, length: usize) -> c_int>;

/// Hears that `done` of a phase's `total` units are done. `total` is 0 if it is not known.
pub type qs_progress_fn = Option<unsafe extern "C" fn(context: *mut c_void, phase: qs_phase, done: u64, total: u64)>;

/// How to build an index. The same input and encoding give the same bytes, whatever the memory and the CPU.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_build_options {
    /// sizeof(qs_build_options).
    pub size: u32,
    /// 0 or QS_BUILD_COMPACT.
    pub flags: u32,
    /// Default: QS_DETAIL_POSITIONS.
    pub detail: qs_detail,
    /// Default: QS_ANALYSER_UNICODE, but a qs_writer that gets only tokens then records QS_ANALYSER_VERBATIM. Give a
    /// qs_term_writer the analyser that suits its terms.
    pub analyser: qs_analyser,
    /// The quantum: a power of two from 2 to 65536. Default: 256.
    pub quantum: u32,
    /// A list is a bitmap if its term is in at least one of this many documents. Default: 16.
    pub bitmap_density: u32,
    /// Bytes to use before spilling to temporary files. With SIZE_MAX only `pairs` need one. Default: 256 MiB.
    pub memory: usize,
    /// The folder for those files, NUL-terminated. Default: the index's own, or the system's with `write`.
    pub temp_dir: *const c_char,
    /// A few bytes of the host's to keep in the index.
    pub host_data: *const c_void,
    /// Bytes at `host_data`.
    pub host_data_length: usize,
    /// Unless null, stops the build when set.
    pub cancel: *const qs_cancel,
    /// Where the index goes if the path is null; null otherwise.
    pub write: qs_write_fn,
    /// Passed to `write`, until the writer is freed or the merge returns.
    pub write_context: *mut c_void,
    /// Unless null, is told of progress.
    pub progress: qs_progress_fn,
    /// Passed to `progress`, until the writer is freed or the merge returns.
    pub progress_context: *mut c_void,
    /// Each adjacent pair among this many of the commonest words, at most QS_MAX_PAIR_WORDS, gets a list of its own,
    /// which phrases use by themselves. It needs positions. Default: none.
    pub pairs: usize,
}

// SAFETY: integers, raw pointers and nullable function pointers, size first.
unsafe impl Growing for qs_build_options {
    const NAME: &str = "qs_build_options";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, pairs);
}

struct Callback<F>(F, *mut c_void);

// SAFETY: the host's contract: a callback runs on whichever thread is using its writer.
unsafe impl<F: Send> Send for Callback<F> {}
// SAFETY: a writer is used by one thread at a time and starts no other, so calls never overlap.
unsafe impl<F: Sync> Sync for Callback<F> {}

impl io::Write for Callback<unsafe extern "C" fn(*mut c_void, *const c_void, usize) -> c_int> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the host's contract: it gave this function for this context.
        match unsafe { self.0(self.1, bytes.as_ptr().cast(), bytes.len()) } {
            0 => Ok(bytes.len()),
            // Wrapped, so that EINTR fails like any other number instead of being retried for ever.
            code => Err(io::Error::other(format!("the write callback failed: {}", io::Error::from_raw_os_error(code)))),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Callback<unsafe extern "C" fn(*mut c_void, qs_phase, u64, u64)> {
    fn report(&self, progress: Progress) {
        let phase = match progress.phase {
            Phase::Inverting => QS_PHASE_INVERTING,
            Phase::Merging => QS_PHASE_MERGING,
            Phase::Encoding => QS_PHASE_ENCODING,
            Phase::Writing => QS_PHASE_WRITING,
        };
        // SAFETY: the host's contract: it gave this function for this context.
        unsafe { self.0(self.1, phase, progress.done, progress.total) }
    }
}

/// Safety: the host's contract for `path` and `options`.
pub(super) unsafe fn build_options(
    path: *const c_char,
    options: *const qs_build_options,
) -> Outcome<(Output, BuildOptions)> {
    // SAFETY: the caller's promise.
    let host = unsafe { sized::read(options) }?;
    // SAFETY: the caller's promise, which covers the pointers in the struct.
    let (path, temp_dir, host_data, cancel) = unsafe {
        let host_data = array(host.host_data.cast::<u8>(), host.host_data_length, "host_data")?;
        (c_path(path), c_path(host.temp_dir), host_data, host.cancel.as_ref())
    };
    let output = match (path, host.write) {
        (Some(path), None) => Output::from(path),
        (None, Some(write)) => Output::Stream(Box::new(Callback(write, host.write_context))),
        (None, None) => return Err(invalid("`path` is null, and there is no `write` callback")),
        (Some(_), Some(_)) => return Err(invalid("`path` and a `write` callback exclude each other")),
    };
    let qs_build_options { size, flags, detail, quantum, bitmap_density, .. } = host;
    let lists = qs_list_options { size, flags, detail, quantum, bitmap_density }.convert()?;
    let default = BuildOptions::default();
    let options = BuildOptions {
        detail: lists.detail,
        analyser: if host.analyser == 0 { default.analyser } else { known_analyser(host.analyser)? },
        tokens_are_analysed: host.analyser != 0,
        quantum: lists.quantum,
        bitmap_density: lists.bitmap_density,
        pairs: host.pairs.try_into().unwrap_or(u32::MAX),
        memory: if host.memory == 0 { default.memory } else { host.memory },
        temp_dir: temp_dir.map(Into::into),
        host_data: copied(host_data)?,
        cancel: cancel.map(|cancel| cancel.0.clone()),
        progress: host.progress.map(|progress| {
            let callback = Callback(progress, host.progress_context);
            Arc::new(move |progress| callback.report(progress)) as _
        }),
    };
    Ok((output, options))
}
