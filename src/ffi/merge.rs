//! `qs_merge`.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{array, check_flags, collect, nullable, offer, optional_mut};
use super::build::{build_options, qs_build_options};
use super::error::{Outcome, invalid, qs_error, qs_status};
use super::guard::call;
use super::index::{index_of, qs_index};
use super::sized::{self, Growing};
use crate::{MergeInput, merge};

/// One index to merge.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct qs_merge_input {
    /// sizeof(qs_merge_input), in every element of the array.
    pub size: u32,
    /// 0.
    pub flags: u32,
    /// The index.
    pub index: *const qs_index,
    /// Unless null, document d is kept only if bit d % 8 of byte d / 8 is set.
    pub live: *const u8,
    /// Bytes at `live`. Documents past its end are dropped.
    pub live_length: usize,
}

// SAFETY: integers and raw pointers, size first.
unsafe impl Growing for qs_merge_input {
    const NAME: &str = "qs_merge_input";
}

/// Safety: the host's contract for `inputs`, during `'a`.
unsafe fn merge_inputs<'a>(inputs: *const qs_merge_input, count: usize) -> Outcome<Vec<MergeInput<'a>>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    // SAFETY: the caller's promise. The host's structs may differ from ours in size, so the first gives the stride.
    unsafe {
        array(inputs.cast::<u32>(), 1, "inputs")?;
        let stride = sized::declared_size(inputs)?;
        let elements = array(inputs.cast::<MaybeUninit<u8>>(), count.saturating_mul(stride), "inputs")?;
        collect(elements.chunks_exact(stride).map(|element| {
            let element = element.as_ptr().cast::<qs_merge_input>();
            if sized::declared_size(element)? != stride {
                return Err(invalid("the elements of `inputs` differ in `size`"));
            }
            let input = sized::read(element)?;
            check_flags(input.flags, 0)?;
            Ok(MergeInput {
                index: index_of(input.index.as_ref())?,
                live: nullable(input.live, input.live_length, "live")?,
            })
        }))
    }
}

/// Writes one index of the live documents of `count` others, in their order, to `path` or through `options->write`, as
/// qs_writer_new does. The detail and the analyser come from the inputs, not from `options`. `map`, which may be null,
/// has `map_length` elements, one for each document of the inputs, end to end; each gets its new id, or QS_END if it
/// was dropped. `documents`, which may be null, gets the number kept.
/// Fails with QS_ERROR_ARGUMENT if the inputs do not go together, and with QS_ERROR_IO, QS_ERROR_DAMAGED,
/// QS_ERROR_LIMIT or QS_ERROR_CANCELLED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_merge(
    inputs: *const qs_merge_input,
    count: usize,
    path: *const c_char,
    options: *const qs_build_options,
    map: *mut u32,
    map_length: usize,
    documents: Option<&mut u32>,
    error: Option<&mut *mut qs_error>,
) -> qs_status {
    call(error, || {
        // SAFETY: the host's contract.
        let (inputs, (output, options), map) = unsafe {
            (merge_inputs(inputs, count)?, build_options(path, options)?, optional_mut(map, map_length, "map")?)
        };
        offer(documents, merge(&inputs, output, &options, map)?);
        Ok(())
    })
}
