//! Calls that write, merge and open indices.

use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::ptr::null;
use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;
use qsi::ffi::*;

use super::{Call, Host, create, exclusive, expect, pointer, shared, sized};
use crate::oracle::corpus::{Document, Field, crowded};

/// Keeps repeated merges, and so the model's work, small.
pub const MAX_DOCUMENTS: usize = 700;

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

pub unsafe extern "C" fn release(context: *mut c_void) {
    // SAFETY: the context is the reference that `lend` gave away.
    drop(unsafe { Arc::from_raw(context.cast::<Vec<u8>>()) });
}

/// A document goes by its first term, so that the model need not keep names.
pub fn name_of(tokens: &Document) -> &str {
    tokens.first().map_or("", |(term, _)| term)
}

/// Options that write to `buffer`, and whether they are valid.
pub fn options(buffer: &Buffer, value: u8) -> (qs_build_options, bool) {
    // SAFETY: a sized struct.
    let mut options: qs_build_options = unsafe { sized() };
    options.write = Some(write);
    options.write_context = Rc::as_ptr(buffer).cast_mut().cast();
    (options.analyser, options.quantum) = (QS_ANALYSER_VERBATIM, [0, 2, 16][usize::from(value % 3)]);
    options.flags = if value & 4 == 0 { 0 } else { QS_BUILD_COMPACT };
    // Seldom, since pairs go through a temporary file.
    options.pairs = if value % 32 == 31 { 3 } else { 0 };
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
            let (name, mut doc) = (name_of(&tokens), 0);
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
                    name.as_ptr().cast(),
                    name.len(),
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

    /// Adds the same words as one text, or as two values.
    pub(super) fn add_text(&mut self, call: Call) {
        let ((writer, model), word) = (exclusive(&mut self.writers[call.slot]), call.word());
        let (text, as_values) = (format!("a b {word}"), call.value & 8 != 0);
        let positions = [0, 1, if as_values { 2 + QS_VALUE_GAP } else { 2 }];
        let tokens: Document = text.split_whitespace().map(str::to_owned).zip(positions).collect();
        let (lengths, name, mut doc) = ([4, word.len() as u32], name_of(&tokens), 0);
        // SAFETY: each array has the length that goes with it.
        expect(writer.is_some(), |error| unsafe {
            let (bytes, length, id, doc) = (text.as_ptr().cast(), text.len(), name.as_ptr().cast(), Some(&mut doc));
            match as_values {
                true => qs_writer_add_values(writer, bytes, length, lengths.as_ptr(), 2, id, name.len(), doc, error),
                false => qs_writer_add_text(writer, bytes, length, id, name.len(), doc, error),
            }
        });
        if let Some((_, documents)) = model {
            assert_eq!(doc as usize, documents.len());
            documents.push(tokens);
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
            input.index = pointer(index);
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

    pub(super) fn open(&mut self, buffer: &Buffer, documents: Vec<Document>, slot: usize, value: u8) {
        self.open_bytes(&buffer.take(), Rc::new(Field::new(documents)), QS_OPEN_VERIFY, slot, value);
    }

    pub(super) fn open_bytes(&mut self, file: &[u8], field: Rc<Field>, flags: u32, slot: usize, value: u8) {
        // SAFETY: a sized struct.
        let options = qs_open_options { flags, instruction_set: u32::from(value / 8 % 4), ..unsafe { sized() } };
        let (bytes, context) = self.lend(file, value);
        let is_unshifted = value.is_multiple_of(8);
        // SAFETY: the context keeps the bytes until `release`.
        self.indices[slot] = create(Some(field), |out, error| unsafe {
            if is_unshifted {
                qs_open_reader(file.len() as u64, Some(read_lent), Some(release), context, &options, out, error)
            } else {
                qs_open_memory(bytes, file.len(), Some(release), context, &options, out, error)
            }
        });
    }

    /// A copy of the bytes, at any alignment and flush against the end of its allocation, and a context for `release`.
    pub(super) fn lend(&mut self, bytes: &[u8], value: u8) -> (*const c_void, *mut c_void) {
        let shift = usize::from(value % 8);
        let file = Arc::new([&[0; 8][..shift], bytes].concat());
        // Bytes that were released too early are freed here, where a sanitizer will see their next use.
        self.files.retain(|file| Arc::strong_count(file) > 1);
        self.files.push(file.clone());
        (file[shift..].as_ptr().cast(), Arc::into_raw(file).cast_mut().cast())
    }
}

/// Safety: `context` is from [`Host::lend`], and `bytes` has room for `length`.
unsafe extern "C" fn read_lent(context: *mut c_void, offset: u64, bytes: *mut c_void, length: usize) -> i32 {
    // SAFETY: the caller's promise.
    let (file, bytes) = unsafe { (&*context.cast::<Vec<u8>>(), std::slice::from_raw_parts_mut(bytes.cast(), length)) };
    bytes.copy_from_slice(&file[offset as usize..][..length]);
    0
}
