//! Where the documents of every format go.

use std::borrow::Cow;

use qsi::{Analyser, Writer};
use smallvec::SmallVec;

use super::arguments::Arguments;
use super::repairs::Repairs;
use crate::report::Report;

/// The values of one document. Most have one or two, which then cost no allocation.
type Values<T> = SmallVec<[T; 2]>;

/// Feeds the documents of any number of inputs to one writer.
pub struct Reader<'a> {
    pub(super) arguments: &'a Arguments,
    writer: &'a mut Writer,
    analyser: Analyser,
    pub(super) report: &'a Report,
    pub(super) documents: u32,
    repairs: Repairs,
}

impl<'a> Reader<'a> {
    pub fn new(arguments: &'a Arguments, writer: &'a mut Writer, analyser: Analyser, report: &'a Report) -> Self {
        Self { arguments, writer, analyser, report, documents: 0, repairs: Repairs::default() }
    }

    /// Returns the number of documents.
    pub fn finish(self) -> u32 {
        self.repairs.note(self.report);
        self.documents
    }

    /// Adds a document of any number of values.
    pub(super) fn add(&mut self, values: &[impl AsRef<str>], id: Option<&[u8]>) -> Result<(), String> {
        let Self { arguments, writer, analyser, repairs, .. } = self;
        let id = id.filter(|_| !arguments.no_id);
        let mut add =
            |values: &[Cow<str>]| writer.add_values(&values.iter().map(|value| &**value).collect::<Values<_>>(), id);
        let mut values: Values<Cow<str>> = values.iter().map(|value| value.as_ref().into()).collect();
        if *analyser != Analyser::Verbatim {
            repair_each(&mut values, |value| repairs.strip_colours(value));
        }
        let mut added = add(&values);
        if let Err(refusal) = &added
            && repair_each(&mut values, |value| repairs.cut_long_words(value, *analyser))
        {
            if !arguments.decoding.lossy {
                return Err(format!("{refusal}; --lossy cuts such words short"));
            }
            added = add(&values);
        }
        self.documents = added.map_err(|cause| cause.to_string())? + 1;
        Ok(())
    }
}

/// Replaces each value for which `repair` gives another, and returns whether there was one.
fn repair_each(values: &mut [Cow<str>], mut repair: impl FnMut(&str) -> Option<String>) -> bool {
    let mut any = false;
    for value in values {
        if let Some(repaired) = repair(value) {
            *value = repaired.into();
            any = true;
        }
    }
    any
}
