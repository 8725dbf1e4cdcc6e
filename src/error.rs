//! What can go wrong, and how a caller is told.

use std::collections::TryReserveError;
use std::fmt::Display;
use std::io;

/// The result of every call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an [`Error`]. Each has a fixed status number in the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument, or the order of calls, breaks a stated rule.
    InvalidArgument,
    /// The operating system or the host's storage refused a read or a write.
    Io,
    /// The bytes are not an index.
    NotAnIndex,
    /// The bytes need a format version or a feature that this release does not know.
    Unsupported,
    /// The bytes were changed or cut short.
    Damaged,
    /// Query text is malformed; [`Error::offset`] points at the byte.
    Syntax,
    /// A stated limit was passed.
    Limit,
    /// The index was built without the counts or positions that the call needs.
    MissingDetail,
    /// An allocation failed.
    OutOfMemory,
    /// The caller cancelled the work, or a search passed its deadline.
    Cancelled,
    /// A fault in this library.
    Internal,
}

/// A failure, with a message that names its cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<Cause>);

// Boxed so that a `Result` on a hot path stays in registers.
#[derive(Clone, Debug)]
struct Cause {
    kind: ErrorKind,
    message: String,
    offset: Option<usize>,
}

impl Error {
    /// An error of the given class.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Cause { kind, message: message.into(), offset: None }))
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The byte of the query text at which the error lies, if it lies in query text.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.0.offset = Some(offset);
        self
    }

    /// Puts what was being done in front of the message.
    pub(crate) fn context(mut self, context: impl Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Puts a way out after the message.
    pub(crate) fn hint(mut self, hint: &str) -> Self {
        self.0.message = format!("{} ({hint})", self.0.message);
        self
    }

    #[cold]
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidArgument, message)
    }

    #[cold]
    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    #[cold]
    pub(crate) fn damaged(what: impl Display) -> Self {
        Self::new(ErrorKind::Damaged, format!("damaged data: {what}"))
    }

    #[cold]
    pub(crate) fn io(action: impl Display, cause: io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("{action}: {cause}"))
    }
}

impl From<TryReserveError> for Error {
    fn from(cause: TryReserveError) -> Self {
        Self::new(ErrorKind::OutOfMemory, format!("out of memory: {cause}"))
    }
}

/// An error in query text, at this byte.
#[cold]
pub(crate) fn syntax(offset: usize, message: &str) -> Error {
    Error::new(ErrorKind::Syntax, message).at(offset)
}
