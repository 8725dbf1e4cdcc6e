//! The few calls of the shipped libqsi.so that the experiments need. The Rust crate is not used, because here it would
//! be compiled for this processor, which the shipped library is not.

use crate::Result;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::{null, null_mut};

type Handle = *mut c_void;

/// `qs_index_stats`.
#[repr(C)]
#[derive(Default)]
pub struct Stats {
    size: u32,
    settings: [u32; 7],
    pub documents: u32,
    documents_with_tokens: u32,
    total_length: u64,
    pub terms: u64,
    pub postings: u64,
    pub occurrences: u64,
    memory: [u64; 2],
    host_data: [usize; 2],
}

/// `qs_list_sizes`.
#[repr(C)]
#[derive(Default)]
pub struct ListSizes {
    size: u32,
    pub is_bitmap: u32,
    pub pointer_bits: u64,
    pub count_bits: u64,
    pub position_bits: u64,
    bound_bits: u64,
}

#[link(name = "qsi")]
unsafe extern "C" {
    fn qs_error_message(error: Handle) -> *const c_char;
    fn qs_error_free(error: Handle);
    fn qs_open(path: *const c_char, options: *const c_void, out: &mut Handle, error: &mut Handle) -> i32;
    fn qs_close(index: Handle);
    fn qs_index_describe(index: Handle, stats: &mut Stats, error: &mut Handle) -> i32;
    fn qs_index_lengths(index: Handle, docs: *const u32, count: usize, out: *mut u32, error: &mut Handle) -> i32;
    fn qs_index_ordinal(index: Handle, term: *const u8, length: usize, out: &mut u64, error: &mut Handle) -> i32;
    fn qs_index_list_sizes(index: Handle, ordinal: u64, sizes: &mut ListSizes, error: &mut Handle) -> i32;
    fn qs_postings_open_at(index: Handle, ordinal: u64, out: &mut Handle, error: &mut Handle) -> i32;
    fn qs_postings_rewind(postings: Handle);
    fn qs_postings_next(postings: Handle) -> u32;
    fn qs_postings_skip_to(postings: Handle, target: u32) -> u32;
    fn qs_postings_frequency(postings: Handle) -> u32;
    fn qs_postings_count(postings: Handle) -> u32;
    fn qs_postings_read(postings: Handle, docs: *mut u32, counts: *mut u32, capacity: usize) -> usize;
    fn qs_postings_positions(postings: Handle) -> Handle;
    fn qs_positions_read(positions: Handle, out: *mut u32, capacity: usize) -> usize;
    fn qs_postings_status(postings: Handle, error: &mut Handle) -> i32;
    fn qs_postings_free(postings: Handle);
}

/// Makes a call that can fail, and returns what it wrote to its output.
fn call<T>(mut out: T, function: impl FnOnce(&mut T, &mut Handle) -> i32) -> Result<T> {
    let mut error = null_mut();
    if function(&mut out, &mut error) == 0 {
        return Ok(out);
    }
    // SAFETY: a failed call fills in the error, whose message lives until it is freed.
    unsafe {
        let message = CStr::from_ptr(qs_error_message(error)).to_string_lossy().into_owned();
        qs_error_free(error);
        Err(message.into())
    }
}

pub struct Index(Handle);

impl Index {
    pub fn open(path: &str) -> Result<Self> {
        let path = CString::new(path)?;
        // SAFETY: the path ends in a zero, and null options are allowed.
        call(null_mut(), |out, error| unsafe { qs_open(path.as_ptr(), null(), out, error) }).map(Self)
    }

    pub fn stats(&self) -> Result<Stats> {
        let stats = Stats { size: size_of::<Stats>() as u32, ..Stats::default() };
        // SAFETY: the index is open, and the struct states its size.
        call(stats, |out, error| unsafe { qs_index_describe(self.0, out, error) })
    }

    pub fn lengths(&self) -> Result<Vec<u32>> {
        let docs: Vec<u32> = (0..self.stats()?.documents).collect();
        // SAFETY: the index is open, and both arrays have the stated length.
        call(docs.clone(), |out, error| unsafe {
            qs_index_lengths(self.0, docs.as_ptr(), docs.len(), out.as_mut_ptr(), error)
        })
    }

    pub fn ordinal(&self, term: &str) -> Result<u64> {
        // SAFETY: the index is open, and the term has the stated length.
        call(0, |out, error| unsafe { qs_index_ordinal(self.0, term.as_ptr(), term.len(), out, error) })
    }

    pub fn list_sizes(&self, ordinal: u64) -> Result<ListSizes> {
        let sizes = ListSizes { size: size_of::<ListSizes>() as u32, ..ListSizes::default() };
        // SAFETY: the index is open, and the struct states its size.
        call(sizes, |out, error| unsafe { qs_index_list_sizes(self.0, ordinal, out, error) })
    }

    pub fn postings(&self, ordinal: u64) -> Result<Postings> {
        // SAFETY: the index is open, and the cursor keeps it alive.
        call(null_mut(), |out, error| unsafe { qs_postings_open_at(self.0, ordinal, out, error) }).map(Postings)
    }
}

impl Drop for Index {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, and is not used again.
        unsafe { qs_close(self.0) }
    }
}

pub struct Postings(Handle);

impl Postings {
    pub fn rewind(&mut self) {
        // SAFETY: the cursor is open.
        unsafe { qs_postings_rewind(self.0) }
    }

    pub fn frequency(&self) -> u32 {
        // SAFETY: the cursor is open.
        unsafe { qs_postings_frequency(self.0) }
    }

    pub fn skip_to(&mut self, target: u32) -> u32 {
        // SAFETY: the cursor is open.
        unsafe { qs_postings_skip_to(self.0, target) }
    }

    pub fn read(&mut self, docs: &mut [u32]) -> usize {
        // SAFETY: the cursor is open, the buffer has the stated capacity, and counts may be null.
        unsafe { qs_postings_read(self.0, docs.as_mut_ptr(), null_mut(), docs.len()) }
    }

    /// Moves to the next document and fills in its positions.
    pub fn next_with_positions(&mut self, positions: &mut Vec<u32>) -> Result<Option<u32>> {
        // SAFETY: the cursor is open, its positions cursor is used before it moves, and the buffer has its capacity.
        unsafe {
            let doc = qs_postings_next(self.0);
            if doc == u32::MAX {
                return call(None, |_, error| qs_postings_status(self.0, error));
            }
            positions.resize(qs_postings_count(self.0) as usize, 0);
            let found = qs_positions_read(qs_postings_positions(self.0), positions.as_mut_ptr(), positions.len());
            if found == positions.len() { Ok(Some(doc)) } else { Err("fewer positions than the count".into()) }
        }
    }
}

impl Drop for Postings {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, and is not used again.
        unsafe { qs_postings_free(self.0) }
    }
}
