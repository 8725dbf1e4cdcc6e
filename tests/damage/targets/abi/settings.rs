//! Calls on the flags and statistics that searches are given.

use std::ffi::c_void;

use qsi::ffi::*;

use super::building::release;
use super::{Call, Host, create, exclusive, expect, shared};

unsafe extern "C" fn poll(context: *mut c_void) -> bool {
    // SAFETY: the context is from `lend`, and has not been released.
    unsafe { (&*context.cast::<Vec<u8>>())[0] == 1 }
}

impl Host {
    pub(super) fn change_flag(&mut self, Call { slot, value, .. }: Call) {
        match value % 8 {
            0 => {
                let (flag, is_set) = exclusive(&mut self.flags[slot]);
                qs_cancel_set(flag.as_deref());
                assert_eq!(qs_cancel_is_set(flag.as_deref()), is_set.is_some());
                if let Some(is_set) = is_set {
                    *is_set = true;
                }
            }
            1..4 => self.flags[slot] = create(Some(false), |out, error| qs_cancel_new(out, error)),
            choice => {
                let (_, context) = self.lend(&[u8::from(choice == 4)], 0);
                // SAFETY: the context lives until `release`.
                self.flags[slot] = create(Some(choice == 4), |out, error| unsafe {
                    qs_cancel_new_polled(Some(poll), Some(release), context, out, error)
                });
            }
        }
    }

    /// Sets an index's own figures, which must leave its scores as they are.
    pub(super) fn set_statistics(&mut self, call: Call) {
        if call.value < 128 {
            self.statistics[call.slot] = create(Some(()), |out, error| qs_statistics_new(out, error));
        }
        let ((mut statistics, _), word) = (exclusive(&mut self.statistics[call.slot]), call.word());
        let (index, field) = shared(&self.indices[call.other]);
        let (documents, length, frequency) = field.map_or((0, 0, 0), |field| {
            (field.with_tokens as u64, field.total_length as u64, field.frequency(word) as u64)
        });
        let valid = statistics.is_some() && index.is_some();
        expect(valid, |error| qs_statistics_set_collection(statistics.as_deref_mut(), index, documents, length, error));
        // SAFETY: the word has its length.
        expect(valid, |error| unsafe {
            qs_statistics_set_frequency(statistics, index, word.as_ptr().cast(), word.len(), frequency, error)
        });
    }
}
