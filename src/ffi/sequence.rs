//! `qs_sequence`.

use std::ffi::c_void;

use super::arguments::{array, array_mut, deliver, offer, optional_mut, required};
use super::error::{qs_error, qs_status};
use super::guard::{call, create, free, peek};
use super::host_bytes::{HostBytes, Release, qs_release_fn};
use crate::Sequence;

/// An Elias-Fano sequence of 64-bit values that never fall. It does not change, and any number of threads may use it at
/// once. Each read can fail with QS_ERROR_DAMAGED. The host frees it with qs_sequence_free.
pub struct qs_sequence(Sequence);

/// Encodes `count` values. `buffer` is a size query, answered in `*length`; asking costs as much as encoding.
/// Fails with QS_ERROR_ARGUMENT if a value is below the one before it, and with QS_ERROR_BUFFER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_sequence_encode(
    values: *const u64,
    count: usize,
    buffer: *mut c_void,
    capacity: usize,
    length: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    // SAFETY: the host's contract.
    call(error, || unsafe {
        let encoded = Sequence::encode(array(values, count, "values")?)?;
        deliver(&encoded, optional_mut(buffer.cast(), capacity, "buffer")?, required(length, "length")?, "buffer")
    })
}

/// Opens bytes from qs_sequence_encode, at any alignment. Nothing is copied, and nothing outside the bytes is read.
/// They must stay readable and unchanged until `release(context)`.
/// Fails with QS_ERROR_NOT_AN_INDEX, QS_ERROR_UNSUPPORTED or QS_ERROR_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_sequence_open_memory(
    bytes: *const c_void,
    length: usize,
    release: qs_release_fn,
    context: *mut c_void,
    out: Option<&mut *mut qs_sequence>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    let release = Release(release, context);
    create(out, error, || {
        // SAFETY: the host's contract.
        Ok(qs_sequence(Sequence::from_bytes(unsafe { HostBytes::new(bytes, length, release, "bytes") }?)?))
    })
}

/// The number of values.
#[unsafe(no_mangle)]
pub extern "C" fn qs_sequence_length(sequence: Option<&qs_sequence>) -> u64 {
    peek(sequence, 0, |sequence| sequence.0.len())
}

/// The value of a given rank. Fails with QS_ERROR_ARGUMENT unless `rank` is below the length.
#[unsafe(no_mangle)]
pub extern "C" fn qs_sequence_get(
    sequence: Option<&qs_sequence>,
    rank: u64,
    value: Option<&mut u64>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        *required(value, "value")? = required(sequence, "sequence")?.0.get(rank)?;
        Ok(())
    })
}

/// The first value at or above `target`, and its rank. If there is none, `*rank` is the length and `*value` is 0.
/// Either output may be null.
#[unsafe(no_mangle)]
pub extern "C" fn qs_sequence_skip_to(
    sequence: Option<&qs_sequence>,
    target: u64,
    rank: Option<&mut u64>,
    value: Option<&mut u64>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        let sequence = &required(sequence, "sequence")?.0;
        let found = sequence.skip_to(target)?.unwrap_or((sequence.len(), 0));
        offer(rank, found.0);
        offer(value, found.1);
        Ok(())
    })
}

/// Decodes up to `capacity` values from rank `first` on. `*found` is their number; 0 means the end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_sequence_read(
    sequence: Option<&qs_sequence>,
    first: u64,
    values: *mut u64,
    capacity: usize,
    found: Option<&mut usize>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let values = unsafe { array_mut(values, capacity, "values") }?;
        *required(found, "found")? = required(sequence, "sequence")?.0.read(first, values)?;
        Ok(())
    })
}

/// Frees the sequence and releases its bytes.
#[unsafe(no_mangle)]
pub extern "C" fn qs_sequence_free(sequence: Option<Box<qs_sequence>>) {
    free(sequence);
}
