//! Calls on the cursors over terms, postings and positions.

use std::ptr::null_mut;

use qsi::ffi::*;

use super::{Call, Host, create, exclusive, expect, shared, sized};
use crate::oracle::corpus::Field;

/// The model of any cursor over rising values. That of a null handle is empty.
#[derive(Default)]
pub struct Walk {
    pub values: Vec<u32>,
    /// How many values the cursor has been on or over; one more than all once it has ended.
    passed: usize,
}

impl Walk {
    pub fn new(values: impl IntoIterator<Item = u32>) -> Self {
        Self { values: values.into_iter().collect(), passed: 0 }
    }

    pub fn current(&self) -> u32 {
        self.passed.checked_sub(1).and_then(|rank| self.values.get(rank)).map_or(QS_END, |value| *value)
    }

    pub fn next(&mut self) -> u32 {
        self.passed = self.values.len().min(self.passed) + 1;
        self.current()
    }

    /// A target a little behind or ahead, and where a skip to it must land.
    pub fn skip(&mut self, value: u8) -> (u32, u32) {
        let here = if self.passed == 0 { 0 } else { self.current() };
        let target = here.saturating_sub(2).saturating_add([0, 1, 2, 3, 4, 9, 70, QS_END][usize::from(value % 8)]);
        (target, self.skip_to(target))
    }

    pub fn skip_to(&mut self, target: u32) -> u32 {
        self.passed = self.passed.max(self.values.partition_point(|&value| value < target) + 1);
        self.current()
    }

    /// Checks what a batch call gave. It may stop short, but gives nothing only at the end.
    pub fn check_read(&mut self, found: &[u32]) {
        assert!(found.iter().all(|&value| value == self.next()), "{found:?} from {:?}", self.values);
        assert!(!found.is_empty() || self.next() == QS_END);
    }
}

#[derive(Default)]
pub struct List {
    pub walk: Walk,
    positions: std::collections::BTreeMap<u32, Vec<u32>>,
}

impl List {
    pub fn of(field: &Field, term: &str) -> Self {
        let positions = field.inverted.get(term).cloned().unwrap_or_default();
        Self { walk: Walk::new(positions.keys().copied()), positions }
    }

    /// Its documents, their counts, and their positions end to end.
    pub fn arrays(&self) -> (Vec<u32>, Vec<u32>, Vec<u32>) {
        let counts = self.positions.values().map(|positions| positions.len() as u32).collect();
        (self.walk.values.clone(), counts, self.positions.values().flatten().copied().collect())
    }

    pub fn positions(&self, doc: u32) -> &[u32] {
        self.positions.get(&doc).map_or(&[], Vec::as_slice)
    }
}

impl Host {
    pub(super) fn open_terms(&mut self, Call { slot, other, .. }: Call) {
        let (index, field) = shared(&self.indices[other]);
        self.terms[slot] = create(field.map(|field| (field.clone(), 0)), |out, error| qs_terms_open(index, out, error));
    }

    pub(super) fn move_terms(&mut self, call: Call) {
        let ((terms, model), word) = (exclusive(&mut self.terms[call.slot]), call.word());
        // SAFETY: a sized struct.
        let mut term: qs_term = unsafe { sized() };
        // SAFETY: the word has its length, and the struct its size.
        expect(terms.is_some(), |error| unsafe {
            match call.other {
                0 => qs_terms_seek(terms, word.as_ptr().cast(), word.len(), &mut term, error),
                1 if call.value >= 128 => qs_terms_seek_at(terms, u64::from(call.value % 8), &mut term, error),
                _ => qs_terms_next(terms, &mut term, error),
            }
        });
        let Some((field, next)) = model else { return };
        if call.other == 0 {
            *next = field.inverted.keys().filter(|term| term.as_str() < word).count();
        } else if call.other == 1 && call.value >= 128 {
            *next = usize::from(call.value % 8);
        }
        match field.inverted.iter().nth(*next) {
            Some((expected, list)) => {
                // SAFETY: the cursor lends the bytes until its next call.
                let bytes = unsafe { std::slice::from_raw_parts(term.bytes.cast::<u8>(), term.length) };
                assert_eq!(
                    (term.ordinal, bytes, term.frequency),
                    (*next as u64, expected.as_bytes(), list.len() as u32)
                );
            }
            None => assert_eq!(term.ordinal, QS_NO_ORDINAL),
        }
        *next += 1;
    }

    /// Makes a cursor, or aims the one that is there.
    pub(super) fn open_postings(&mut self, call: Call) {
        let ((index, field), word) = (shared(&self.indices[call.other]), call.word());
        let list = field.map(|field| List::of(field, word));
        match (&mut self.postings[call.slot], list) {
            (Some((postings, model)), Some(list)) => {
                // SAFETY: the word has its length.
                expect(true, |error| unsafe {
                    qs_postings_aim(Some(postings), index, word.as_ptr().cast(), word.len(), error)
                });
                *model = list;
            }
            (slot, list) => {
                // SAFETY: the word has its length.
                *slot = create(list, |out, error| unsafe {
                    qs_postings_open(index, word.as_ptr().cast(), word.len(), out, error)
                })
            }
        }
    }

    /// The same by ordinal.
    pub(super) fn open_postings_at(&mut self, Call { slot, other, value }: Call) {
        let ((index, field), ordinal) = (shared(&self.indices[other]), value % 8);
        let list = field.and_then(|field| Some(List::of(field, field.inverted.keys().nth(ordinal.into())?)));
        match (&mut self.postings[slot], list) {
            (Some((postings, model)), Some(list)) => {
                expect(true, |error| qs_postings_aim_at(Some(postings), index, ordinal.into(), error));
                *model = list;
            }
            (slot, list) => *slot = create(list, |out, error| qs_postings_open_at(index, ordinal.into(), out, error)),
        }
    }

    pub(super) fn inspect_postings(&mut self, Call { slot, other, value }: Call) {
        let ((mut postings, list), mut empty) = (exclusive(&mut self.postings[slot]), List::default());
        let (is_open, list, target) = (list.is_some(), list.unwrap_or(&mut empty), u32::from(value / 4));
        let ((docs, counts, positions), handle) = (list.arrays(), postings.as_deref());
        let rank = docs.binary_search(&list.walk.current()).map_or(QS_END, |rank| rank as u32);
        let found = (qs_postings_rank(handle), qs_postings_frequency(handle), qs_postings_occurrency(handle));
        assert_eq!(found, (rank, docs.len() as u32, positions.len() as u64));
        let detail = 1 + other as u32;
        expect(is_open && detail <= QS_DETAIL_POSITIONS, |error| {
            qs_postings_prefetch(handle, target, QS_END, detail, error)
        });

        // SAFETY: a sized struct.
        let mut bound: qs_bound = unsafe { sized() };
        // SAFETY: the struct has its size.
        expect(is_open, |error| unsafe {
            match target {
                0 => qs_postings_list_bound(postings.as_deref_mut(), &mut bound, error),
                _ => qs_postings_block_bound(postings.as_deref_mut(), target, &mut bound, error),
            }
        });
        let most = bound.impacts[..bound.impact_count as usize].iter().map(|impact| impact.count).max();
        assert!(
            docs.iter().zip(counts).all(|(doc, count)| !(target..=bound.last_doc).contains(doc) || Some(count) <= most)
        );
        assert_eq!(qs_postings_doc(postings.as_deref()), list.walk.current());
    }

    pub(super) fn move_postings(&mut self, Call { slot, other, value }: Call) {
        let ((mut postings, list), mut empty) = (exclusive(&mut self.postings[slot]), List::default());
        let (list, handle) = (list.unwrap_or(&mut empty), postings.as_deref_mut());
        match other {
            0 => assert_eq!(qs_postings_next(handle), list.walk.next()),
            1 => {
                let (target, expected) = list.walk.skip(value);
                assert_eq!(qs_postings_skip_to(handle, target), expected);
            }
            2 if value < 64 => {
                qs_postings_rewind(handle);
                list.walk.passed = 0;
            }
            _ => {
                let capacity = 1 + usize::from(value % 32);
                let (mut docs, mut counts) = (vec![0; capacity], vec![0; capacity]);
                let wanted = if other == 2 { null_mut() } else { counts.as_mut_ptr() };
                // SAFETY: both arrays have the capacity.
                let read = unsafe { qs_postings_read(handle, docs.as_mut_ptr(), wanted, capacity) };
                list.walk.check_read(&docs[..read]);
                assert!(other == 2 || (0..read).all(|at| counts[at] as usize == list.positions(docs[at]).len()));
            }
        }
        assert_eq!(qs_postings_doc(postings.as_deref()), list.walk.current());
        expect(postings.is_some(), |error| qs_postings_status(postings.as_deref(), error));
    }

    pub(super) fn read_positions(&mut self, Call { slot, value, .. }: Call) {
        let (mut postings, list) = exclusive(&mut self.postings[slot]);
        let mut walk = list.map_or_else(Walk::default, |list| Walk::new(list.positions(list.walk.current()).to_vec()));
        assert_eq!(qs_postings_count(postings.as_deref_mut()) as usize, walk.values.len());
        let mut positions = qs_postings_positions(postings);
        for choice in [value, value >> 2, value >> 4, value >> 5] {
            let (handle, mut batch) = (positions.as_deref_mut(), [0; 3]);
            match choice % 3 {
                0 => assert_eq!(qs_positions_next(handle), walk.next()),
                1 => {
                    let (target, expected) = walk.skip(choice);
                    assert_eq!(qs_positions_skip_to(handle, target), expected);
                }
                _ => {
                    // SAFETY: the array has the capacity.
                    let read = unsafe { qs_positions_read(handle, batch.as_mut_ptr(), batch.len()) };
                    walk.check_read(&batch[..read]);
                }
            }
        }
    }
}
