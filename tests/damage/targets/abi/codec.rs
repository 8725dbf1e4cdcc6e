//! Calls that encode and read standalone lists and sequences.

use std::ptr::null;

use fastrand::Rng;
use qsi::ffi::*;

use super::building::release;
use super::cursors::List;
use super::{Call, Host, create, expect, fetch, shared, sized};

impl Host {
    pub(super) fn encode_list(&mut self, call: Call) {
        let Some((_, field)) = &self.indices[call.other] else { return };
        let (list, documents) = (List::of(field, call.word()), field.documents.len() as u32);
        let (docs, counts, positions) = list.arrays();
        // SAFETY: a sized struct.
        let options = qs_list_options { quantum: u32::from(call.value / 8 % 4) * 2, ..unsafe { sized() } };
        // SAFETY: each array has the length that goes with it.
        let Some(encoded) = fetch(options.quantum != 6, 0u8, |buffer, capacity, length, error| unsafe {
            let (count, total) = (docs.len(), positions.len());
            let (docs, counts, positions) = (docs.as_ptr(), counts.as_ptr(), positions.as_ptr());
            qs_postings_encode(
                documents,
                docs,
                counts,
                null(),
                count,
                positions,
                total,
                &options,
                buffer.cast(),
                capacity,
                length,
                error,
            )
        }) else {
            return;
        };
        let (bytes, context) = self.lend(&encoded, call.value / 32);
        // SAFETY: the context keeps the bytes until `release`.
        self.postings[call.slot] = create(Some(list), |out, error| unsafe {
            qs_postings_open_memory(bytes, encoded.len(), Some(release), context, out, error)
        });
    }

    pub(super) fn encode_sequence(&mut self, Call { slot, other, value }: Call) {
        let mut rng = Rng::with_seed(value.into());
        let mut values: Vec<u64> = (0..value / 4).map(|_| rng.u64(..) >> [58, 50, 20, 0][other]).collect();
        if value % 8 != 7 {
            values.sort_unstable();
        }
        // SAFETY: each array has the length that goes with it.
        let Some(encoded) = fetch(values.is_sorted(), 0u8, |buffer, capacity, length, error| unsafe {
            qs_sequence_encode(values.as_ptr(), values.len(), buffer.cast(), capacity, length, error)
        }) else {
            return;
        };
        let (bytes, context) = self.lend(&encoded, value);
        // SAFETY: the context keeps the bytes until `release`.
        self.sequences[slot] = create(Some(values), |out, error| unsafe {
            qs_sequence_open_memory(bytes, encoded.len(), Some(release), context, out, error)
        });
    }

    pub(super) fn read_sequence(&mut self, Call { slot, other, value }: Call) {
        let (sequence, values) = shared(&self.sequences[slot]);
        let values = values.map_or(&[][..], Vec::as_slice);
        assert_eq!(qs_sequence_length(sequence), values.len() as u64);
        let (at, mut rank, mut found) = (usize::from(value) % (values.len() + 1), 0, 0);
        if expect(at < values.len(), |error| qs_sequence_get(sequence, at as u64, Some(&mut found), error)) {
            assert_eq!(found, values[at]);
        }
        let target = found.wrapping_add(other as u64).wrapping_sub(1);
        if expect(sequence.is_some(), |error| {
            qs_sequence_skip_to(sequence, target, Some(&mut rank), Some(&mut found), error)
        }) {
            let expected = values.partition_point(|&value| value < target);
            assert_eq!((rank as usize, found), (expected, values.get(expected).map_or(0, |value| *value)));
        }
        let (mut batch, mut read) = (vec![0; 1 + 9 * other], 0);
        // SAFETY: the array has the capacity.
        expect(sequence.is_some(), |error| unsafe {
            qs_sequence_read(sequence, at as u64, batch.as_mut_ptr(), batch.len(), Some(&mut read), error)
        });
        assert!(values[at..].starts_with(&batch[..read]) && (read > 0 || at == values.len()));
    }
}
