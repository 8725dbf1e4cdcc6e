//! Calls that fill several of the host's arrays at once. Each array is allocated to size, for the sanitizer's sake.

use qsi::ffi::*;

use super::cursors::List;
use super::{Call, Host, exclusive, expect_status};

impl Host {
    pub(super) fn read_terms(&mut self, Call { slot, other, value }: Call) {
        let ((terms, model), capacity, mut found) = (exclusive(&mut self.terms[slot]), 1 + other, 0);
        let (mut bytes, mut lengths) = (vec![0u8; 1 + usize::from(value % 8)], vec![0; capacity]);
        let (mut frequencies, mut occurrencies) = (vec![0; capacity], vec![0; capacity]);
        let status = match model.as_ref().map(|(field, next)| field.inverted.keys().nth(*next)) {
            None => QS_ERROR_ARGUMENT,
            Some(Some(first)) if first.len() > bytes.len() => QS_ERROR_BUFFER,
            Some(_) => QS_OK,
        };
        // SAFETY: each array has the length that goes with it.
        let read = expect_status(status, |error| unsafe {
            let (text, lengths) = (bytes.as_mut_ptr().cast(), lengths.as_mut_ptr());
            let (frequencies, occurrencies) = (frequencies.as_mut_ptr(), occurrencies.as_mut_ptr());
            qs_terms_read(
                terms,
                text,
                bytes.len(),
                lengths,
                frequencies,
                occurrencies,
                capacity,
                Some(&mut found),
                error,
            )
        });
        let (true, Some((field, next))) = (read, model) else { return };
        assert!(found > 0 || *next >= field.inverted.len());
        let mut rest = &bytes[..];
        for at in 0..found {
            let (term, list) = field.inverted.iter().nth(*next + at).unwrap();
            assert_eq!(rest.split_off(..lengths[at] as usize), Some(term.as_bytes()));
            assert_eq!(
                (frequencies[at] as usize, occurrencies[at] as usize),
                (list.len(), list.values().flatten().count())
            );
        }
        *next += found;
    }

    pub(super) fn batch_of_postings(&mut self, Call { slot, other, value }: Call) {
        let ((postings, list), mut empty) = (exclusive(&mut self.postings[slot]), List::default());
        [read_with_positions, mark, intersect][(other + usize::from(value / 64)) % 3](
            postings,
            list.unwrap_or(&mut empty),
            value,
        );
    }
}

fn read_with_positions(postings: Option<&mut qs_postings>, list: &mut List, value: u8) {
    let (capacity, room, mut found) = (1 + usize::from(value % 4), usize::from(value / 4 % 16), 0);
    let (mut docs, mut counts, mut positions) = (vec![0; capacity], vec![0; capacity], vec![0; room]);
    // SAFETY: each array has the length that goes with it.
    let read = unsafe {
        let (docs, counts) = (docs.as_mut_ptr(), counts.as_mut_ptr());
        qs_postings_read_positions(postings, docs, counts, capacity, positions.as_mut_ptr(), room, Some(&mut found))
    };
    list.walk.check_read(&docs[..read]);
    assert!((0..read).all(|at| counts[at] as usize == list.positions(docs[at]).len()));
    let expected: Vec<u32> = docs[..read].iter().flat_map(|&doc| list.positions(doc)).copied().collect();
    assert!(if expected.len() > room { (read, found) == (1, 0) } else { positions[..found] == expected });
}

fn mark(postings: Option<&mut qs_postings>, list: &mut List, value: u8) {
    let (first, first_bit, mut word) = (u32::from(value % 8), u32::from(value / 8 % 8) * 9, 0u64);
    let end = first + 1 + u32::from(value / 3);
    // SAFETY: the array has one word.
    let after = unsafe { qs_postings_mark(postings, first, end, &mut word, 1, first_bit as usize) };
    let (mut doc, mut expected) = (list.walk.skip_to(first), 0);
    while doc < end.min(first + 64 - first_bit) {
        expected |= 1 << (first_bit + doc - first);
        doc = list.walk.next();
    }
    assert_eq!((word, after), (expected, doc));
}

fn intersect(postings: Option<&mut qs_postings>, list: &mut List, value: u8) {
    let candidates: Vec<u32> = (0..).step_by(1 + usize::from(value % 4)).take(usize::from(value / 4)).collect();
    let survivors: Vec<u32> = candidates.iter().copied().filter(|doc| list.walk.values.contains(doc)).collect();
    let expected: Vec<u32> = survivors.iter().flat_map(|&doc| list.positions(doc)).copied().collect();
    let (count, room, mut found, mut total) = (candidates.len(), 1 + usize::from(value % 64), 0, 0);
    let (mut docs, mut places, mut counts) = (candidates.clone(), vec![0; count], vec![0; count]);
    let mut positions = vec![0; room];
    let status = if expected.len() > room { QS_ERROR_BUFFER } else { QS_OK };
    // SAFETY: each array has the length that goes with it.
    let fit = expect_status(if postings.is_some() { status } else { QS_ERROR_ARGUMENT }, |error| unsafe {
        let (docs, places, counts) = (docs.as_mut_ptr(), places.as_mut_ptr(), counts.as_mut_ptr());
        let (list, positions) = (postings.as_deref(), positions.as_mut_ptr());
        qs_postings_intersect(
            list,
            docs,
            count,
            places,
            counts,
            Some(&mut found),
            positions,
            room,
            Some(&mut total),
            error,
        )
    });
    assert_eq!(docs[..found], survivors);
    assert!((0..found).all(|at| candidates[places[at] as usize] == docs[at]));
    assert!((0..found).all(|at| counts[at] as usize == list.positions(docs[at]).len()));
    assert!(!fit || positions[..total] == expected);
}
