//! Calls that report on an open index.

use std::ptr::null;
use std::rc::Rc;

use qsi::ffi::*;

use super::building::name_of;
use super::{Call, Host, expect, lent, shared, sized};

impl Host {
    pub(super) fn inspect_index(&mut self, call: Call) {
        let ((index, field), (other, other_field)) =
            (shared(&self.indices[call.slot]), shared(&self.indices[call.other]));
        let same = field.zip(other_field).is_some_and(|(one, other)| Rc::ptr_eq(one, other));
        assert_eq!(qs_index_same(index, other), same);
        if call.value >= 224 {
            expect(index.is_some(), |error| qs_index_verify(index, error));
        }

        let (word, mut ordinal, number) = (call.word(), 0, u32::from(call.value / 8));
        // SAFETY: sized structs.
        let (mut stats, mut sizes): (qs_index_stats, qs_list_sizes) = unsafe { (sized(), sized()) };
        // SAFETY: the structs have their size, and the word its length.
        unsafe {
            expect(index.is_some(), |error| qs_index_describe(index, &mut stats, error));
            expect(index.is_some(), |error| {
                qs_index_ordinal(index, word.as_ptr().cast(), word.len(), Some(&mut ordinal), error)
            });
            expect(ordinal < stats.terms, |error| qs_index_list_sizes(index, ordinal, &mut sizes, error));
        }
        let (mut name, mut size, mut length) = (null(), 0, 0);
        expect(number < stats.sections, |error| {
            qs_index_section(index, number, Some(&mut name), Some(&mut size), Some(&mut 0), error)
        });
        let tokens = field.and_then(|field| field.documents.get(number as usize));
        expect(tokens.is_some(), |error| qs_index_name(index, number, Some(&mut name), Some(&mut size), error));
        // SAFETY: each array has one element.
        expect(tokens.is_some(), |error| unsafe { qs_index_lengths(index, &number, 1, &mut length, error) });
        if let Some(tokens) = tokens {
            // SAFETY: the index lends the name until it is closed.
            assert_eq!((unsafe { lent(name, size) }, length as usize), (name_of(tokens).as_bytes(), tokens.len()));
        }

        let Some(field) = field else { return };
        let totals = (field.documents.len(), field.inverted.len(), field.total_length);
        assert_eq!((stats.documents as usize, stats.terms as usize, stats.total_length as f64), totals);
        assert_eq!(ordinal, field.inverted.keys().position(|term| term == word).map_or(QS_NO_ORDINAL, |at| at as u64));
    }
}
