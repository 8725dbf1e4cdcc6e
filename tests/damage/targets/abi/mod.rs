//! Any sequence of C calls, against a model: handles are made, used and freed in any order, and may be null.
//!
//! Each call takes four bytes of the input: what to do, two slots of handles, and a value. Every function of
//! the header must be called here, which `c-tests/check_abi.py` checks.

#![allow(unsafe_code)]

mod batches;
mod building;
mod codec;
mod cursors;
mod fixtures;
mod indices;
mod library;
mod queries;
mod segments;
mod settings;
mod term_writer;

use std::ffi::{CStr, c_char};
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use fastrand::Rng;
use qsi::ffi::*;

use super::Target;
use crate::oracle::corpus::{Document, Field};

pub const TARGET: Target = Target { run, seeds: short_programs };
pub const THOROUGH: Target = Target { run, seeds: long_programs };

const SLOTS: usize = 4;
const KINDS_OF_HANDLE: u8 = 10;
const WORDS: [&str; 8] = ["a", "b", "ab", "c", "ba", "d", "", "absent"];

/// A handle with what the model knows of it. An empty slot is passed as null.
type Slot<H, M> = Option<(Box<H>, M)>;

#[derive(Default)]
struct Host {
    /// The writer goes before the buffer that it writes to.
    writers: [Slot<qs_writer, (building::Buffer, Vec<Document>)>; SLOTS],
    indices: [Slot<qs_index, Rc<Field>>; SLOTS],
    terms: [Slot<qs_terms, (Rc<Field>, usize)>; SLOTS],
    postings: [Slot<qs_postings, cursors::List>; SLOTS],
    queries: [Slot<qs_query, queries::Asked>; SLOTS],
    matches: [Slot<qs_matches, (queries::Asked, cursors::Walk)>; SLOTS],
    sets: [Slot<qs_segments, Rc<segments::Set>>; SLOTS],
    sequences: [Slot<qs_sequence, Vec<u64>>; SLOTS],
    /// With whether each is set.
    flags: [Slot<qs_cancel, bool>; SLOTS],
    statistics: [Slot<qs_statistics, ()>; SLOTS],
    /// The library holds a second reference to each until it calls back to release it.
    files: Vec<Arc<Vec<u8>>>,
}

#[derive(Clone, Copy)]
struct Call {
    slot: usize,
    other: usize,
    value: u8,
}

impl Call {
    fn word(self) -> &'static str {
        WORDS[usize::from(self.value) % WORDS.len()]
    }
}

type Action = fn(&mut Host, Call);

/// Calls that go together, each after those that make its handles.
const GROUPS: [&[Action]; 10] = [
    &[Host::new_writer, Host::add_documents, Host::add_text, Host::finish_writer],
    &[Host::merge, Host::write_terms],
    &[Host::open_file, Host::inspect_index, Host::ask_library, Host::free],
    &[Host::open_terms, Host::move_terms, Host::read_terms],
    &[Host::open_postings, Host::move_postings, Host::read_positions, Host::move_postings, Host::batch_of_postings],
    &[Host::encode_list, Host::open_postings_at, Host::inspect_postings, Host::encode_sequence, Host::read_sequence],
    &[Host::leaf_query, Host::leaf_query, Host::operator_query, Host::change_flag, Host::set_statistics, Host::search],
    &[
        Host::leaf_query,
        Host::inspect_query,
        Host::open_matches,
        Host::move_matches,
        Host::move_matches,
        Host::count_terms,
    ],
    &[Host::new_set, Host::join_sets, Host::select, Host::parse_with_tokeniser, Host::search, Host::search_as_shard],
    &[Host::new_set, Host::join_sets, Host::leaf_query, Host::select, Host::operator_query, Host::search],
];

static CALLS: LazyLock<Vec<Action>> = LazyLock::new(|| GROUPS.concat());

/// The calls of one group, twice, on the first two slots.
fn short_programs() -> Vec<Vec<u8>> {
    let (mut rng, mut programs, mut first) = (Rng::with_seed(1), Vec::new(), 0);
    for group in GROUPS {
        let calls = first..first + group.len() as u8;
        for _ in 0..8 {
            let steps = [0, 1].into_iter().flat_map(|slot| calls.clone().map(move |call| (call, slot)));
            programs.push(steps.flat_map(|(call, slot)| [call, slot, rng.u8(..=slot), rng.u8(..240)]).collect());
        }
        first = calls.end;
    }
    programs
}

/// Random calls, after calls 0, 1 and 3 of the first group have built an index in each slot.
fn long_programs() -> Vec<Vec<u8>> {
    let program = |seed| {
        let mut rng = Rng::with_seed(seed);
        let mut program: Vec<u8> =
            (0..SLOTS as u8).flat_map(|slot| [0, 1, 3].map(|call| [call, slot, slot, rng.u8(..)])).flatten().collect();
        program.extend(std::iter::repeat_with(|| rng.u8(..)).take(4 * 12 * CALLS.len()));
        program
    };
    (0..8).map(program).collect()
}

fn run(input: &[u8]) {
    let mut host = Host::default();
    host.open_fixtures();
    for &[call, slot, other, value] in input.as_chunks().0 {
        let (slot, other) = (usize::from(slot) % SLOTS, usize::from(other) % SLOTS);
        CALLS[usize::from(call) % CALLS.len()](&mut host, Call { slot, other, value });
    }
    for kind in 0..KINDS_OF_HANDLE {
        (0..SLOTS).for_each(|slot| host.free(Call { slot, other: 0, value: kind }));
    }
    assert!(host.files.iter().all(|file| Arc::strong_count(file) == 1), "the host's memory was never released");
}

impl Host {
    fn free(&mut self, Call { slot, value, .. }: Call) {
        fn free_with<H, M>(slot: &mut Slot<H, M>, free: extern "C" fn(Option<Box<H>>)) {
            let (handle, _model) = slot.take().unzip();
            free(handle);
        }
        match value % KINDS_OF_HANDLE {
            0 => free_with(&mut self.writers[slot], qs_writer_free),
            1 => free_with(&mut self.indices[slot], qs_close),
            2 => free_with(&mut self.terms[slot], qs_terms_free),
            3 => free_with(&mut self.postings[slot], qs_postings_free),
            4 => free_with(&mut self.queries[slot], qs_query_free),
            5 => free_with(&mut self.matches[slot], qs_matches_free),
            6 => free_with(&mut self.sets[slot], qs_segments_free),
            7 => free_with(&mut self.sequences[slot], qs_sequence_free),
            8 => free_with(&mut self.flags[slot], qs_cancel_free),
            _ => free_with(&mut self.statistics[slot], qs_statistics_free),
        }
    }
}

fn shared<H, M>(slot: &Slot<H, M>) -> (Option<&H>, Option<&M>) {
    slot.as_ref().map(|(handle, model)| (&**handle, model)).unzip()
}

fn exclusive<H, M>(slot: &mut Slot<H, M>) -> (Option<&mut H>, Option<&mut M>) {
    slot.as_mut().map(|(handle, model)| (&mut **handle, model)).unzip()
}

type ErrorOut<'a> = Option<&'a mut *mut qs_error>;

/// Makes a call that must succeed if it is `valid`, and otherwise be refused with a message. Returns `valid`.
#[track_caller]
fn expect(valid: bool, call: impl FnOnce(ErrorOut) -> qs_status) -> bool {
    expect_status(if valid { QS_OK } else { QS_ERROR_ARGUMENT }, call)
}

#[track_caller]
fn expect_status(expected: qs_status, call: impl FnOnce(ErrorOut) -> qs_status) -> bool {
    let valid = expected == QS_OK;
    let mut error = std::ptr::null_mut();
    let status = call(Some(&mut error));
    // SAFETY: a failed call hands over an error, whose message lives as long as it does.
    let error = (!error.is_null()).then(|| unsafe { Box::from_raw(error) });
    // SAFETY: as above; a null error has an empty message.
    let message = unsafe { CStr::from_ptr(qs_error_message(error.as_deref())) };
    assert_eq!((status, qs_error_status(error.as_deref())), (expected, expected), "{message:?}");
    assert!(status != QS_ERROR_SYNTAX || qs_error_offset(error.as_deref()) != usize::MAX);
    assert_eq!(error.is_some() && !message.is_empty(), !valid);
    qs_error_free(error);
    valid
}

/// Makes a call that must give a handle exactly if the model has something to say of one.
#[track_caller]
fn create<H, M>(model: Option<M>, call: impl FnOnce(Option<&mut *mut H>, ErrorOut) -> qs_status) -> Slot<H, M> {
    let mut out = std::ptr::dangling_mut();
    assert_eq!(expect(model.is_some(), |error| call(Some(&mut out), error)), !out.is_null());
    // SAFETY: a call that succeeds hands over a boxed handle.
    model.map(|model| (unsafe { Box::from_raw(out) }, model))
}

/// Asks a size query for its size, offers too little, and returns what it puts in just enough.
#[track_caller]
fn fetch<T: Copy>(
    valid: bool,
    blank: T,
    call: impl Fn(*mut T, usize, Option<&mut usize>, ErrorOut) -> qs_status,
) -> Option<Vec<T>> {
    let mut size = 0;
    expect(valid, |error| call(std::ptr::null_mut(), 0, Some(&mut size), error)).then(|| {
        if size > 1 {
            let mut short = vec![blank; size - 1];
            expect_status(QS_ERROR_BUFFER, |error| call(short.as_mut_ptr(), short.len(), Some(&mut size), error));
        }
        let mut items = vec![blank; size];
        expect(true, |error| call(items.as_mut_ptr(), items.len(), Some(&mut size), error));
        assert_eq!(size, items.len());
        items
    })
}

/// # Safety
/// The library must have lent that many bytes, and not yet have taken them back.
unsafe fn lent<'a>(bytes: *const c_char, length: usize) -> &'a [u8] {
    // SAFETY: the caller's promise.
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(bytes.cast(), length) } }
}

fn pointer<H>(handle: Option<&H>) -> *const H {
    handle.map_or(std::ptr::null(), std::ptr::from_ref)
}

/// A zeroed struct with its `size` set, as the header asks.
///
/// # Safety
/// `T` must be one of the sized structs.
unsafe fn sized<T>() -> T {
    // SAFETY: those structs are integers and nullable pointers, and start with a `u32`.
    unsafe {
        let mut value: T = std::mem::zeroed();
        (&raw mut value).cast::<u32>().write(size_of::<T>() as u32);
        value
    }
}
