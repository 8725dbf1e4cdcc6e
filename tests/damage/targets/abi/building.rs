//! Calls that write, merge and open indices.

use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::ptr::null;
use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;
use qsi::ffi::*;

use super::{Call, Host, create, exclusive, expect, shared, sized};
use crate::oracle::corpus::{Document, Field, crowded};

/// Keeps repeated merges, and so the model's work, small.
const MAX_DOCUMENTS: usize = 700;

pub type Buffer = Rc<RefCell<Vec<u8>>>;

unsafe extern "C" fn write(context: *mut c_void, bytes: *const c_void, length: usize) -> c_int {
    // SAFETY: the context is the buffer of `options`, which outlives its writer, and the library lends the bytes.
    unsafe {
        (*context.cast::<RefCell<Vec<u8>>>())
            .borrow_mut()
            .extend(std::slice::from_raw_parts(bytes.cast::<u8>(), length))
    };
    0
}

unsafe extern "C" fn release(context: *mut c_void) {
    // SAFETY: the context is the reference that `open` gave away.
    drop(unsafe { Arc::from_raw(context.cast::<Vec<u8>>()) });
}

/// Options that write to `buffer`, and whether they are valid.
fn options(buffer: &Buffer, value: u8) -> (qs_build_options, bool) {
    // SAFETY: a sized struct.
    let mut options: qs_build_options = unsafe { sized() };
    options.write = Some(write);
    options.write_context = Rc::as_ptr(buffer).cast_mut().cast();
    (options.analyser, options.quantum) = (QS_ANALYSER_VERBATIM, [0, 2, 16][usize::from(value % 3)]);
    options.flags = if value & 4 == 0 { 0 } else { QS_BUILD_COMPACT };
    match value {
        253 => options.quantum = 3,
        254 => options.analyser = 99,
        255 => options.size = 1,
        _ => return (options, true),
    }
    (options, false)
}

impl Host {
    pub(super) fn new_writer(&mut self, Call { slot, value, .. }: Call) {
        let buffer = Buffer::default();
        let (options, valid) = options(&buffer, value);
        let model = valid.then_some((buffer, Vec::new()));
        // SAFETY: the buffer is stored beside the writer.
        self.writers[slot] = create(model, |out, error| unsafe { qs_writer_new(null(), &options, out, error) });
    }

    pub(super) fn add_documents(&mut self, Call { slot, value, .. }: Call) {
        let count = if value < 240 { 1 + value % 16 } else { value };
        for (number, mut tokens) in
            crowded(&mut Rng::with_seed(value.into()), count.into()).documents.into_iter().enumerate()
        {
            let (writer, model) = exclusive(&mut self.writers[slot]);
            if model.as_ref().is_some_and(|(_, documents)| documents.len() >= MAX_DOCUMENTS) {
                return;
            }
            if number == 5 {
                tokens.reverse();
            }
            let terms: String = tokens.iter().map(|(term, _)| term.as_str()).collect();
            let (lengths, positions): (Vec<u32>, Vec<u32>) =
                tokens.iter().map(|(term, at)| (term.len() as u32, at)).unzip();
            let mut doc = 0;
            // SAFETY: each array has the length that goes with it.
            let added = expect(writer.is_some() && positions.is_sorted(), |error| unsafe {
                let (text, lengths, positions) = (terms.as_ptr().cast(), lengths.as_ptr(), positions.as_ptr());
                qs_writer_add_tokens(
                    writer,
                    text,
                    terms.len(),
                    lengths,
                    positions,
                    tokens.len(),
                    null(),
                    0,
                    Some(&mut doc),
                    error,
                )
            });
            if let (true, Some((_, documents))) = (added, model) {
                assert_eq!(doc as usize, documents.len());
                documents.push(tokens);
            }
        }
    }

    pub(super) fn finish_writer(&mut self, call: Call) {
        let (mut writer, model) = self.writers[call.slot].take().unzip();
        expect(writer.is_some(), |error| qs_writer_finish(writer.as_deref_mut(), error));
        expect(false, |error| qs_writer_finish(writer.as_deref_mut(), error));
        qs_writer_free(writer);
        if let Some((buffer, documents)) = model {
            self.open(&buffer, documents, call.other, call.value);
        }
    }

    pub(super) fn merge(&mut self, Call { slot, other, value }: Call) {
        let live = [value; MAX_DOCUMENTS / 16];
        let (mut kept, mut expected_map, mut all_open) = (Vec::new(), Vec::new(), true);
        let inputs = [slot, other].map(|slot| {
            let (index, field) = shared(&self.indices[slot]);
            all_open &= index.is_some();
            for (doc, tokens) in field.into_iter().flat_map(|field| &field.documents).enumerate() {
                let keep = live.get(doc / 8).is_some_and(|byte| byte >> (doc % 8) & 1 == 1);
                expected_map.push(if keep { kept.len() as u32 } else { QS_END });
                kept.extend(keep.then(|| tokens.clone()));
            }
            // SAFETY: a sized struct.
            let mut input: qs_merge_input = unsafe { sized() };
            input.index = index.map_or(null(), std::ptr::from_ref);
            (input.live, input.live_length) = (live.as_ptr(), live.len());
            input
        });
        let (buffer, mut map) = (Buffer::default(), vec![0; expected_map.len()]);
        let (options, valid) = options(&buffer, value);
        // SAFETY: each array has the length that goes with it, and the buffer outlives the call.
        if expect(valid && all_open, |error| unsafe {
            qs_merge(inputs.as_ptr(), 2, null(), &options, map.as_mut_ptr(), map.len(), None, error)
        }) {
            assert_eq!(map, expected_map);
            self.open(&buffer, kept, slot, value);
        }
    }

    fn open(&mut self, buffer: &Buffer, documents: Vec<Document>, slot: usize, value: u8) {
        // At any alignment, and flush against the end of its allocation.
        let shift = usize::from(value % 8);
        let file = Arc::new([&[0; 8][..shift], &buffer.take()].concat());
        // SAFETY: a sized struct.
        let mut options: qs_open_options = unsafe { sized() };
        (options.flags, options.instruction_set) = (QS_OPEN_VERIFY, u32::from(value / 8 % 4));
        // SAFETY: the reference that is given away keeps the bytes until `release`.
        self.indices[slot] = create(Some(Rc::new(Field::new(documents))), |out, error| unsafe {
            let (bytes, context) = (&file[shift..], Arc::into_raw(file.clone()).cast_mut().cast());
            qs_open_memory(bytes.as_ptr().cast(), bytes.len(), Some(release), context, &options, out, error)
        });
        // Bytes that were released too early are freed here, where a sanitizer will see their next use.
        self.files.retain(|file| Arc::strong_count(file) > 1);
        self.files.push(file);
    }
}
