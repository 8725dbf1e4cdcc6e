//! The fuzz targets. Each takes any bytes at all, and panics if the library breaks a promise.
//!
//! A fuzzer needs many inputs a second, so a module's `TARGET` lets the input choose a little of the work. The seeded
//! tests have few inputs, and also run its `THOROUGH`, if it has one, which does all of the work on each.

pub mod abi;
pub mod analyser;
#[cfg(feature = "cli")]
pub mod ciff;
pub mod codec;
mod cursors;
pub mod index;
pub mod parser;
#[cfg(feature = "cli")]
pub mod records;
#[path = "../../format/sealing.rs"]
mod sealing;
mod sink;
#[cfg(feature = "cli")]
pub mod tree;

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

/// The last byte of an input, which chooses how the rest is read, and the rest.
fn split_choice(input: &[u8]) -> (usize, &[u8]) {
    input.split_last().map_or((0, input), |(choice, rest)| (usize::from(*choice), rest))
}

fn with_choice(bytes: impl AsRef<[u8]>, choice: usize) -> Vec<u8> {
    [bytes.as_ref(), &[choice as u8]].concat()
}

/// Takes any outcome but a fault in the library.
fn tolerate<T>(result: qsi::Result<T>) -> Option<T> {
    result.inspect_err(|error| assert_ne!(error.kind(), qsi::ErrorKind::Internal, "{error}")).ok()
}
