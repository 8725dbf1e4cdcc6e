//! Calls that need no handle.

use std::ptr::null_mut;

use qsi::ffi::*;

use super::{Call, Host, fetch};

impl Host {
    pub(super) fn ask_library(&mut self, call: Call) {
        assert!(!qs_version().is_null() && qs_version_number() == QS_VERSION_NUMBER);
        assert!(qs_instruction_set_available(qs_instruction_set_in_use()));
        let set = u32::from(call.value % 8);
        assert_eq!(qs_instruction_set_name(set).is_null(), !(1..=QS_INSTRUCTION_SET_NEON).contains(&set));

        let (analyser, text) = (u32::from(call.value / 8 % 7), format!("b {} c", call.word()));
        let valid = (1..=QS_ANALYSER_UNICODE_1).contains(&analyser);
        // SAFETY: each array has the length that goes with it.
        let tokens = fetch(valid, qs_token { length: 0, start: 0, end: 0 }, |tokens, capacity, count, error| unsafe {
            let (bytes, length) = (text.as_ptr().cast(), text.len());
            qs_analyser_tokens(analyser, bytes, length, null_mut(), 0, Some(&mut 0), tokens, capacity, count, error)
        });
        assert!(
            tokens.is_none_or(|tokens| tokens
                .iter()
                .map(|token| &text[token.start..token.end])
                .eq(text.split_whitespace()))
        );
    }
}
