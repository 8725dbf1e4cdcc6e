//! Calls that write an index from lists.

use std::ptr::null;

use qsi::ffi::*;

use super::building::{Buffer, name_of, options};
use super::cursors::List;
use super::{Call, Host, create, expect};

impl Host {
    /// Writes what another index holds, with calls in between that must be refused and do no harm.
    pub(super) fn write_terms(&mut self, Call { slot, other, value }: Call) {
        let Some(field) = self.indices[other].as_ref().map(|(_, field)| field.clone()) else { return };
        let (buffer, documents) = (Buffer::default(), field.documents.len() as u32);
        let (options, valid) = options(&buffer, value);
        let lengths: Vec<u32> = field.documents.iter().map(|tokens| tokens.len() as u32).collect();
        let mut terms: Vec<&String> = field.inverted.keys().collect();
        if value & 8 != 0 {
            terms.reverse();
        }
        // SAFETY: each array has the length that goes with it, and the buffer outlives the writer.
        let mut writer = unsafe {
            let made =
                create(valid.then_some(()), |out, error| qs_term_writer_new(null(), documents, &options, out, error));
            let (mut writer, _) = made.unzip();
            expect(false, |error| qs_term_writer_add_postings(writer.as_deref_mut(), &0, &1, 1, &0, 1, error));
            if value & 16 != 0 {
                expect(false, |error| qs_term_writer_set_lengths(writer.as_deref_mut(), documents, &1, 1, error));
                expect(valid, |error| {
                    qs_term_writer_set_lengths(writer.as_deref_mut(), 0, lengths.as_ptr(), lengths.len(), error)
                });
            }
            for (doc, name) in field.documents.iter().map(name_of).chain(["extra"]).enumerate() {
                expect(valid && doc < lengths.len(), |error| {
                    qs_term_writer_add_name(writer.as_deref_mut(), name.as_ptr().cast(), name.len(), error)
                });
            }
            for term in terms {
                let (docs, counts, positions) = List::of(&field, term).arrays();
                expect(valid, |error| {
                    qs_term_writer_begin_term(writer.as_deref_mut(), term.as_ptr().cast(), term.len(), error)
                });
                expect(valid, |error| {
                    let (writer, count) = (writer.as_deref_mut(), docs.len());
                    qs_term_writer_add_postings(
                        writer,
                        docs.as_ptr(),
                        counts.as_ptr(),
                        count,
                        positions.as_ptr(),
                        positions.len(),
                        error,
                    )
                });
                expect(false, |error| {
                    qs_term_writer_add_postings(writer.as_deref_mut(), &docs[0], &1, 1, &0, 1, error)
                });
            }
            writer
        };
        let finished = value & 64 == 0 && expect(valid, |error| qs_term_writer_finish(writer.as_deref_mut(), error));
        qs_term_writer_free(writer);
        if finished {
            self.open(&buffer, field.documents.clone(), slot, value);
        }
    }
}
