//! The few vector operations that batch kernels are made of, once for each instruction set.
//!
//! A kernel is written once, in safe code, as an `#[inline(always)]` function generic over [`Simd`]. [`dispatch!`]
//! inlines it into one entry point for each instruction set, so the choice is paid once a batch.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod batch;
#[cfg(any(target_arch = "x86_64", neon))]
mod byte_tables;
mod choice;
#[cfg(neon)]
mod neon;
mod ones;
mod portable;
mod prefetch;
mod step;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use batch::{BATCH, Batch, Floats, Mask};
pub use choice::InstructionSet;
pub(crate) use choice::{Isa, dispatch};
pub(crate) use ones::OnesBuffer;
pub(crate) use portable::Portable;
pub(crate) use prefetch::{prefetch, prefetch_bits};
pub(crate) use step::{GROUP, count_ones, first_at_least};
pub(crate) use vector::{BLOCK_BITS, MAX_LANES, Simd, UNPACK_WIDTH, Vector};
