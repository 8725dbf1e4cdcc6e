//! The fuzz targets. Each takes any bytes at all, and panics if the library breaks a promise.

pub mod abi;
#[cfg(feature = "cli")]
pub mod ciff;
pub mod codec;
mod cursors;
pub mod index;
pub mod parser;
mod sink;

use fastrand::Rng;

pub struct Target {
    pub run: fn(&[u8]),
    /// Good inputs from which to start.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

/// The choices that a target makes follow from the end of its input, so that a run can be repeated.
fn choices(input: &[u8]) -> Rng {
    Rng::with_seed(input.last_chunk().map_or(0, |bytes| u32::from_le_bytes(*bytes).into()))
}

/// Takes any outcome but a fault in the library.
fn tolerate<T>(result: qsi::Result<T>) -> Option<T> {
    result.inspect_err(|error| assert_ne!(error.kind(), qsi::ErrorKind::Internal, "{error}")).ok()
}
