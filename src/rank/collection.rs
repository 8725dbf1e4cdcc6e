//! The statistics that a search scores by: the host's, or else the sums over all its segments.

use std::cell::RefCell;
use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::statistics::{Statistics, Totals, total_frequency};
use crate::cancel::Stop;
use crate::error::Result;
use crate::index::Field;
use crate::query::Node;

pub(crate) struct Collection<'a> {
    given: Option<&'a Statistics>,
    /// Only if there are several segments, which all ask the same.
    known: Option<Box<Known>>,
}

#[derive(Default)]
struct Known {
    /// By the identity of the field.
    totals: RefCell<HashMap<usize, Totals, RandomState>>,
    /// By the address of the leaf.
    frequencies: RefCell<HashMap<usize, u64, RandomState>>,
}

impl<'a> Collection<'a> {
    /// The query must outlive it.
    #[inline]
    pub(crate) fn new(segments: usize, given: Option<&'a Statistics>) -> Self {
        Self { given, known: (segments > 1).then(Box::default) }
    }

    #[inline]
    pub(super) fn totals(&self, field: &Field) -> Totals {
        let find = || self.given.and_then(|given| given.totals(field)).unwrap_or_else(|| Totals::default().with(field));
        match &self.known {
            Some(known) => *known.totals.borrow_mut().entry(field.identity()).or_insert_with(find),
            None => find(),
        }
    }

    /// How many documents have a term or a pattern. `in_segment` is that number in the current segment, if it is known.
    #[inline]
    pub(super) fn frequency(&self, word: &Node, in_segment: Option<u32>, stop: &Stop) -> Result<u64> {
        match (&self.known, in_segment) {
            (None, Some(own)) => Ok(self.given.and_then(|given| given.frequency(word)).unwrap_or(own.into())),
            (None, None) => self.find_frequency(word, stop),
            (Some(known), _) => {
                let address = std::ptr::from_ref(word).addr();
                if let Some(&frequency) = known.frequencies.borrow().get(&address) {
                    return Ok(frequency);
                }
                let (frequency, mut table) = (self.find_frequency(word, stop)?, known.frequencies.borrow_mut());
                table.try_reserve(1)?;
                table.insert(address, frequency);
                Ok(frequency)
            }
        }
    }

    #[inline(never)]
    fn find_frequency(&self, word: &Node, stop: &Stop) -> Result<u64> {
        let given = self.given.and_then(|given| given.frequency(word));
        if let Node::Term(_) = word {
            return given.map_or_else(|| total_frequency(word, stop), Ok);
        }
        // A pattern's sum counts a document once for each term that it has, and so may pass their number. Where the
        // host gave the size of the collection but not that sum, the share of the documents stays what it is here.
        let (own, all) = (Totals::default().with(word.field()).documents, self.totals(word.field()).documents);
        let scaled = |sum: u64| (u128::from(sum) * u128::from(all)).div_ceil(own.max(1).into()).min(all.into()) as u64;
        Ok(given.map_or_else(|| total_frequency(word, stop).map(scaled), Ok)?.min(all))
    }
}
