//! Statuses and `qs_error`.

use std::collections::TryReserveError;
use std::ffi::{CString, c_char};

use crate::{Error, ErrorKind};

/// The outcome of a call: QS_OK or a QS_ERROR_ number. Later releases may add numbers.
pub type qs_status = i32;

/// qs_status: the call succeeded.
pub const QS_OK: qs_status = 0;
/// qs_status: an argument, or the order of calls, breaks a stated rule.
pub const QS_ERROR_ARGUMENT: qs_status = 1;
/// qs_status: the operating system or the host's callback refused a read or a write.
pub const QS_ERROR_IO: qs_status = 2;
/// qs_status: the bytes are not an index, list or sequence.
pub const QS_ERROR_NOT_AN_INDEX: qs_status = 3;
/// qs_status: the bytes or the options need a later release.
pub const QS_ERROR_UNSUPPORTED: qs_status = 4;
/// qs_status: the bytes were changed or cut short.
pub const QS_ERROR_DAMAGED: qs_status = 5;
/// qs_status: query text is malformed; qs_error_offset points at the byte.
pub const QS_ERROR_SYNTAX: qs_status = 6;
/// qs_status: a stated limit was passed.
pub const QS_ERROR_LIMIT: qs_status = 7;
/// qs_status: the index was built without the counts or positions that the call needs.
pub const QS_ERROR_MISSING_DETAIL: qs_status = 8;
/// qs_status: an allocation failed.
pub const QS_ERROR_MEMORY: qs_status = 9;
/// qs_status: the call's qs_cancel was set, or its timeout passed.
pub const QS_ERROR_CANCELLED: qs_status = 10;
/// qs_status: a fault in this library. Free the cursor or writer that reported it.
pub const QS_ERROR_INTERNAL: qs_status = 11;
/// qs_status: the host's buffer is too small.
pub const QS_ERROR_BUFFER: qs_status = 12;

/// Why a call failed. The host owns it and frees it with qs_error_free. Any number of threads may read it.
#[derive(Clone, Debug)]
pub struct qs_error {
    pub(super) status: qs_status,
    offset: Option<usize>,
    pub(super) message: CString,
}

pub(super) type Outcome<T = ()> = Result<T, Box<qs_error>>;

#[cold]
pub(super) fn failure(status: qs_status, message: impl AsRef<str>) -> Box<qs_error> {
    // A message may quote a term, and a zero byte in it would cut the C string short.
    let message = CString::new(message.as_ref().replace('\0', "\\0")).unwrap_or_default();
    Box::new(qs_error { status, offset: None, message })
}

#[cold]
pub(super) fn invalid(message: impl AsRef<str>) -> Box<qs_error> {
    failure(QS_ERROR_ARGUMENT, message)
}

impl From<Error> for Box<qs_error> {
    #[cold]
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::InvalidArgument => QS_ERROR_ARGUMENT,
            ErrorKind::Io => QS_ERROR_IO,
            ErrorKind::NotAnIndex => QS_ERROR_NOT_AN_INDEX,
            ErrorKind::Unsupported => QS_ERROR_UNSUPPORTED,
            ErrorKind::Damaged => QS_ERROR_DAMAGED,
            ErrorKind::Syntax => QS_ERROR_SYNTAX,
            ErrorKind::Limit => QS_ERROR_LIMIT,
            ErrorKind::MissingDetail => QS_ERROR_MISSING_DETAIL,
            ErrorKind::OutOfMemory => QS_ERROR_MEMORY,
            ErrorKind::Cancelled => QS_ERROR_CANCELLED,
            ErrorKind::Internal => QS_ERROR_INTERNAL,
        };
        let mut converted = failure(status, error.to_string());
        converted.offset = error.offset();
        converted
    }
}

impl From<TryReserveError> for Box<qs_error> {
    fn from(cause: TryReserveError) -> Self {
        Error::from(cause).into()
    }
}

/// A sentence in UTF-8 that names the cause, NUL-terminated and valid until the error is freed. Its wording may
/// change between releases. A null error gives "no error".
#[unsafe(no_mangle)]
pub extern "C" fn qs_error_message(error: Option<&qs_error>) -> *const c_char {
    error.map_or(c"no error", |error| &error.message).as_ptr()
}

/// The status that the failed call returned. A null error gives QS_OK.
#[unsafe(no_mangle)]
pub extern "C" fn qs_error_status(error: Option<&qs_error>) -> qs_status {
    error.map_or(QS_OK, |error| error.status)
}

/// The byte of the host's text at which the error lies, or QS_NO_OFFSET.
#[unsafe(no_mangle)]
pub extern "C" fn qs_error_offset(error: Option<&qs_error>) -> usize {
    error.and_then(|error| error.offset).unwrap_or(usize::MAX)
}

/// Frees an error.
#[unsafe(no_mangle)]
pub extern "C" fn qs_error_free(error: Option<Box<qs_error>>) {
    drop(error);
}
