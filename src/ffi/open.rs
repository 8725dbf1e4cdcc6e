//! Opening and closing an index.

use std::ffi::{c_char, c_int, c_void};
use std::fs::File;
use std::mem::ManuallyDrop;
use std::os::fd::FromRawFd;

use super::arguments::{c_path, check_flags, required, unknown};
use super::error::{Outcome, invalid, qs_error, qs_status};
use super::guard::{create, free};
use super::host_bytes::{HostBytes, HostReader, Release, qs_release_fn};
use super::index::qs_index;
use super::library::{instruction_set, qs_instruction_set};
use super::sized::{self, Growing};
use crate::{Access, Index, OpenOptions};

/// qs_open_options.flags: read the file into memory instead of mapping it.
pub const QS_OPEN_LOAD: u32 = 1;
/// qs_open_options.flags: do qs_index_verify while opening.
pub const QS_OPEN_VERIFY: u32 = 2;
/// qs_open_options.flags: bring a mapped file's pages into memory now.
pub const QS_OPEN_PRELOAD: u32 = 4;

/// A hint to the operating system on how a mapped file will be read: one of QS_ACCESS_.
pub type qs_access = u32;

/// qs_access: no hint.
pub const QS_ACCESS_NORMAL: qs_access = 0;
/// qs_access: for an index that may not be in memory. The system reads nothing ahead, and each query asks for what it
/// needs; see qs_postings_prefetch for cursors.
pub const QS_ACCESS_RANDOM: qs_access = 1;
/// qs_access: read far ahead.
pub const QS_ACCESS_SEQUENTIAL: qs_access = 2;

/// How to open an index.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_open_options {
    /// sizeof(qs_open_options).
    pub size: u32,
    /// Any of QS_OPEN_.
    pub flags: u32,
    /// Default: QS_ACCESS_NORMAL.
    pub access: qs_access,
    /// The best set that this index may use. Default: no cap.
    pub instruction_set: qs_instruction_set,
    /// For qs_open_reader: the size of the blocks that it asks for, a power of two from 4 KiB to 16 MiB. A slow store
    /// wants large ones. Default: 64 KiB.
    pub read_size: u32,
}

// SAFETY: integers only, size first.
unsafe impl Growing for qs_open_options {
    const NAME: &str = "qs_open_options";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, read_size);
}

/// Safety: the host's contract for `options`.
unsafe fn open_options(options: *const qs_open_options) -> Outcome<OpenOptions> {
    // SAFETY: the caller's promise.
    let options = unsafe { sized::read(options) }?;
    check_flags(options.flags, QS_OPEN_LOAD | QS_OPEN_VERIFY | QS_OPEN_PRELOAD)?;
    Ok(OpenOptions {
        load: options.flags & QS_OPEN_LOAD != 0,
        verify: options.flags & QS_OPEN_VERIFY != 0,
        preload: options.flags & QS_OPEN_PRELOAD != 0,
        access: match options.access {
            QS_ACCESS_NORMAL => Access::Normal,
            QS_ACCESS_RANDOM => Access::Random,
            QS_ACCESS_SEQUENTIAL => Access::Sequential,
            other => return Err(unknown("access", other)),
        },
        instruction_set: (options.instruction_set != 0)
            .then(|| instruction_set(options.instruction_set))
            .transpose()?,
        read_size: (options.read_size != 0).then_some(options.read_size as usize),
    })
}

/// Opens the index at `path`; the host closes it with qs_close. By default the file is mapped, and opening takes the
/// same time for any size. Each page is checked when a call first needs it, so any call that reads the index can fail
/// with QS_ERROR_DAMAGED. A new index may be built onto the path meanwhile: this handle keeps the old one. But if
/// another process truncates a mapped file, reading it raises SIGBUS; QS_OPEN_LOAD avoids that.
/// Fails with QS_ERROR_IO, QS_ERROR_NOT_AN_INDEX, QS_ERROR_UNSUPPORTED or QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_open(
    path: *const c_char,
    options: *const qs_open_options,
    out: Option<&mut *mut qs_index>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    create(out, error, || {
        // SAFETY: the host's contract.
        let (path, options) = unsafe { (required(c_path(path), "path")?, open_options(options)?) };
        Ok(qs_index(Index::open(path, &options)?))
    })
}

/// As qs_open, for an index that takes `length` bytes from any `offset` of an open file. `fd` stays the host's: its
/// file position is left alone, and it may be closed as soon as the call returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_open_range(
    fd: c_int,
    offset: u64,
    length: u64,
    options: *const qs_open_options,
    out: Option<&mut *mut qs_index>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    create(out, error, || {
        if fd < 0 {
            return Err(invalid(format!("`fd` is {fd}, which is no file descriptor")));
        }
        // SAFETY: the host's contract; and the descriptor is only borrowed, since the file is never dropped.
        let (file, options) = unsafe { (ManuallyDrop::new(File::from_raw_fd(fd)), open_options(options)?) };
        Ok(qs_index(Index::open_range(&file, offset, length, &options)?))
    })
}

/// As qs_open, for an index in the host's memory, at any alignment. Nothing is copied, and nothing outside the bytes
/// is read. They must stay readable and unchanged until `release(context)`, which comes after the index and all the
/// cursors, queries and statistics made from it have been freed. Of the options, only QS_OPEN_VERIFY and
/// `instruction_set` apply.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_open_memory(
    bytes: *const c_void,
    length: usize,
    release: qs_release_fn,
    context: *mut c_void,
    options: *const qs_open_options,
    out: Option<&mut *mut qs_index>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    let release = Release(release, context);
    create(out, error, || {
        // SAFETY: the host's contract.
        let (bytes, options) = unsafe { (HostBytes::new(bytes, length, release, "bytes")?, open_options(options)?) };
        Ok(qs_index(Index::from_bytes(bytes, &options)?))
    })
}

/// Fills `bytes` with the `length` bytes at `offset` of an index, which always lie within it. Returns 0, or else an
/// errno value, which fails only the call that needed those bytes, with QS_ERROR_IO. It runs inside that call and on
/// its thread, so several threads may be in it at once. It must not use the cursor that the call is moving.
pub type qs_read_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, offset: u64, bytes: *mut c_void, length: usize) -> c_int>;

/// As qs_open, for an index of `length` bytes in the host's own storage, such as a database or an object store.
/// Opening reads the header and the host data. Every other page is read and checked when a call first needs it, so any
/// call that reads the index can fail with QS_ERROR_IO. What has been read stays in memory, and counts in
/// qs_index_stats.heap_bytes, until `release(context)`. That comes after the index and all the cursors, queries and
/// statistics made from it have been freed. QS_OPEN_LOAD and QS_OPEN_PRELOAD read all the pages now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_open_reader(
    length: u64,
    read: qs_read_fn,
    release: qs_release_fn,
    context: *mut c_void,
    options: *const qs_open_options,
    out: Option<&mut *mut qs_index>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    let release = Release(release, context);
    create(out, error, || {
        // SAFETY: the host's contract.
        let (reader, options) = unsafe { (HostReader::new(required(read, "read")?, release), open_options(options)?) };
        Ok(qs_index(Index::open_reader(length, move |offset, bytes| reader.read(offset, bytes), &options)?))
    })
}

/// Frees the handle. Cursors and queries made from it go on working, and the storage goes with the last of them.
#[unsafe(no_mangle)]
pub extern "C" fn qs_close(index: Option<Box<qs_index>>) {
    free(index);
}
