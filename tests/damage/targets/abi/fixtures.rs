//! Indices that are built once, so that a short program has something to read.

use std::ffi::CString;
use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::rc::Rc;

use fastrand::Rng;
use qsi::ffi::*;
use qsi::{Analyser, BuildOptions, Token, Writer};

use super::building::name_of;
use super::{Call, Host, create, sized};
use crate::oracle::corpus::{Field, crowded};
use crate::targets::sink::Sink;

struct Fixture {
    field: Rc<Field>,
    bytes: Vec<u8>,
    file: File,
}

thread_local! {
    /// The last slot starts empty.
    static FIXTURES: [Fixture; 3] = [fixture(5, 256, 16, 0), fixture(12, 2, 0, 0), fixture(36, 4, 4, 3)];
}

fn fixture(documents: usize, quantum: u32, bitmap_density: u32, pairs: u32) -> Fixture {
    let (field, sink) = (crowded(&mut Rng::with_seed(documents as u64), documents), Sink::default());
    let mut options = BuildOptions::default();
    (options.analyser, options.quantum) = (Analyser::Verbatim, quantum);
    (options.bitmap_density, options.pairs) = (bitmap_density, pairs);
    let mut writer = Writer::new(sink.output(), &options).unwrap();
    for document in &field.documents {
        let tokens: Vec<_> = document.iter().map(|(term, at)| Token { term: term.as_bytes(), position: *at }).collect();
        writer.add_tokens(&tokens, Some(name_of(document).as_bytes())).unwrap();
    }
    writer.finish().unwrap();
    let (bytes, mut file) = (sink.take(), tempfile::tempfile().unwrap());
    file.write_all(&bytes).unwrap();
    Fixture { field: Rc::new(field), bytes, file }
}

impl Host {
    pub(super) fn open_fixtures(&mut self) {
        FIXTURES.with(|fixtures| {
            for (slot, fixture) in fixtures.iter().enumerate() {
                // This value gives each slot an instruction set and an alignment of its own.
                self.open_bytes(&fixture.bytes, fixture.field.clone(), 0, slot, 9 * (3 - slot as u8));
            }
        });
    }

    pub(super) fn open_file(&mut self, Call { slot, other, value }: Call) {
        FIXTURES.with(|[Fixture { field, bytes, file }, ..]| {
            let (flags, access) = (u32::from(value % 8), u32::from(value / 8 % 4));
            // SAFETY: a sized struct.
            let options = qs_open_options { flags, access, ..unsafe { sized() } };
            // The model tells one opening from another by its field.
            let model = (access <= QS_ACCESS_SEQUENTIAL).then(|| Rc::new(Field::new(field.documents.clone())));
            // The file has no name, so that nothing is left behind.
            let path = CString::new(format!("/dev/fd/{}", file.as_raw_fd())).unwrap();
            // SAFETY: the path ends in NUL, and the file does not change.
            self.indices[slot] = create(model, |out, error| unsafe {
                match other % 2 {
                    0 => qs_open(path.as_ptr(), &options, out, error),
                    _ => qs_open_range(file.as_raw_fd(), 0, bytes.len() as u64, &options, out, error),
                }
            });
        });
    }
}
