//! Quasi-succinct sequences, after Sebastiano Vigna, *Quasi-Succinct Indices* (WSDM 2013).
//!
//! The types here are layouts: they say where a sequence lies and hold no data. Each read is given the data and starts
//! from a pointer, so reads come in any order and from any thread. On damaged data they give wrong values or an error,
//! in time bounded by the layout.

mod bitmap;
mod decode;
mod elias_fano;
mod encoder;
mod extent;
mod gather;
mod look_up;
mod near;
mod probe;
mod select;
mod set;
mod set_cursor;
mod standalone;
mod sums;
mod sums_buffer;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use bitmap::{Bitmap, BitmapEncoder, decode_ones, next_one, set_bits, test_bits};
pub(crate) use elias_fano::{EliasFano, Place, Pointers, Quantum, Values};
pub(crate) use encoder::Encoder;
pub(crate) use gather::Runs;
pub(crate) use set::Set;
pub(crate) use set_cursor::SetCursor;
pub use standalone::Sequence;
pub(crate) use standalone::Tag;
pub(crate) use sums::{MOST_IN_GROUPS, Sums};
pub(crate) use sums_buffer::SumsBuffer;
pub(crate) use verify::{Audit, SetAudit, expect_zeros};
