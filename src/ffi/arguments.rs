//! From the host's pointers to Rust values, and back into the host's buffers.

use std::ffi::{CStr, OsStr, c_char};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::error::{Outcome, QS_ERROR_BUFFER, failure, invalid, qs_error};
use crate::{Error, ErrorKind};

#[inline]
pub(super) fn required<T>(argument: Option<T>, name: &str) -> Outcome<T> {
    argument.ok_or_else(|| null(name))
}

pub(super) fn check_not_null<T>(pointer: *const T, name: &str) -> Outcome {
    if pointer.is_null() { Err(null(name)) } else { Ok(()) }
}

#[cold]
fn null(name: &str) -> Box<qs_error> {
    invalid(format!("`{name}` is null"))
}

#[cold]
pub(super) fn unknown(name: &str, value: u32) -> Box<qs_error> {
    invalid(format!("{value} is not a known value of `{name}`"))
}

pub(super) fn check_flags(flags: u32, known: u32) -> Outcome {
    match flags & !known {
        0 => Ok(()),
        others => Err(invalid(format!("`flags` has unknown bits: {others:#x}"))),
    }
}

/// Fills an output that the host may leave out.
#[inline]
pub(super) fn offer<T>(output: Option<&mut T>, value: T) {
    if let Some(output) = output {
        *output = value;
    }
}

#[inline]
fn check_array<T>(start: *const T, length: usize, name: &str) -> Outcome {
    if start.is_null() {
        Err(null(name))
    } else if !start.is_aligned() || length > isize::MAX as usize / size_of::<T>() {
        Err(impossible_array(name, length))
    } else {
        Ok(())
    }
}

#[cold]
fn impossible_array(name: &str, length: usize) -> Box<qs_error> {
    invalid(format!("`{name}` is misaligned, or its length ({length}) is more than memory can hold"))
}

/// Safety: unless null, `start` points at `length` values that nobody changes during `'a`.
#[inline]
pub(super) unsafe fn array<'a, T>(start: *const T, length: usize, name: &str) -> Outcome<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check_array(start, length, name)?;
    // SAFETY: checked above as far as can be; the caller promises the rest.
    Ok(unsafe { std::slice::from_raw_parts(start, length) })
}

/// Safety: unless null, `start` points at room for `length` values that nobody else uses during `'a`.
#[inline]
pub(super) unsafe fn array_mut<'a, T>(start: *mut T, length: usize, name: &str) -> Outcome<&'a mut [T]> {
    if length == 0 {
        return Ok(&mut []);
    }
    check_array(start, length, name)?;
    // SAFETY: checked above as far as can be; the caller promises the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(start, length) })
}

/// An array that shares its length with another, and is left out by a null pointer. Safety: as for [`array`].
#[inline]
pub(super) unsafe fn optional<'a, T>(start: *const T, length: usize, name: &str) -> Outcome<Option<&'a [T]>> {
    // SAFETY: the caller's promise.
    (!start.is_null()).then(|| unsafe { array(start, length, name) }).transpose()
}

/// Safety: as for [`array_mut`].
#[inline]
pub(super) unsafe fn optional_mut<'a, T>(start: *mut T, length: usize, name: &str) -> Outcome<Option<&'a mut [T]>> {
    // SAFETY: the caller's promise.
    (!start.is_null()).then(|| unsafe { array_mut(start, length, name) }).transpose()
}

/// An array with a length of its own, left out by a null pointer and a length of 0. Safety: as for [`array`].
pub(super) unsafe fn nullable<'a, T>(start: *const T, length: usize, name: &str) -> Outcome<Option<&'a [T]>> {
    // SAFETY: the caller's promise.
    (!start.is_null() || length > 0).then(|| unsafe { array(start, length, name) }).transpose()
}

/// Safety: as for [`array`].
#[inline]
pub(super) unsafe fn bytes<'a>(start: *const c_char, length: usize, name: &str) -> Outcome<&'a [u8]> {
    // SAFETY: the caller's promise.
    unsafe { array(start.cast(), length, name) }
}

/// The `count` pieces that lie end to end in `length` bytes. Safety: as for [`array`], for both pointers.
pub(super) unsafe fn pieces<'a>(
    start: *const c_char,
    length: usize,
    lengths: *const u32,
    count: usize,
    name: &str,
) -> Outcome<Vec<&'a [u8]>> {
    // SAFETY: the caller's promise.
    let (mut rest, lengths) = unsafe { (bytes(start, length, name)?, array(lengths, count, "lengths")?) };
    let mismatch = || invalid(format!("`lengths` do not add up to the {length} bytes of `{name}`"));
    let pieces = collect(lengths.iter().map(|&length| rest.split_off(..length as usize).ok_or_else(mismatch)))?;
    if rest.is_empty() { Ok(pieces) } else { Err(mismatch()) }
}

pub(super) fn utf8(text: &[u8], kind: ErrorKind) -> Outcome<&str> {
    str::from_utf8(text).map_err(|cause| {
        let offset = cause.valid_up_to();
        Error::new(kind, format!("the text is not UTF-8 at byte {offset}")).at(offset).into()
    })
}

/// Safety: unless null, `path` is NUL-terminated and nobody changes it during `'a`.
pub(super) unsafe fn c_path<'a>(path: *const c_char) -> Option<&'a Path> {
    // SAFETY: not null, and the caller's promise.
    (!path.is_null()).then(|| Path::new(OsStr::from_bytes(unsafe { CStr::from_ptr(path) }.to_bytes())))
}

/// Collects as many values as the host asked for, without aborting if they do not fit in memory.
pub(super) fn collect<T>(values: impl ExactSizeIterator<Item = Outcome<T>>) -> Outcome<Vec<T>> {
    let mut collected = Vec::new();
    collected.try_reserve_exact(values.len())?;
    for value in values {
        collected.push(value?);
    }
    Ok(collected)
}

/// As `to_vec`, without aborting.
pub(super) fn copied(bytes: &[u8]) -> Outcome<Vec<u8>> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(bytes.len())?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}

#[cold]
pub(super) fn too_small(name: &str, capacity: usize, needed: usize) -> Box<qs_error> {
    failure(QS_ERROR_BUFFER, format!("`{name}` has room for {capacity}, and {needed} are needed"))
}

/// Answers a size query: always reports the length, and copies the values if there is a buffer.
pub(super) fn deliver<T: Copy>(values: &[T], buffer: Option<&mut [T]>, length: &mut usize, name: &str) -> Outcome {
    *length = values.len();
    if let Some(buffer) = buffer {
        let capacity = buffer.len();
        buffer.get_mut(..values.len()).ok_or_else(|| too_small(name, capacity, values.len()))?.copy_from_slice(values);
    }
    Ok(())
}
