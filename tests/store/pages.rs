//! By default, a changed bit gives an error or changes no answer.

use std::sync::Arc;

use fastrand::Rng;
use qsi::{ErrorKind, Index, InstructionSet, OpenOptions, Query, SearchOptions};

use crate::model::*;
use crate::older::without_page_checksums;
use crate::reader::{Store, by_pages};
use crate::readings::{FILE, Reading, SOUND};
use crate::verify::parts;

struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// What `read` gives while one bit of the file is changed.
fn with_flip<T>(
    file: &mut Arc<Vec<u8>>,
    bit: usize,
    options: &OpenOptions,
    read: impl Fn(&Index) -> qsi::Result<T>,
) -> qsi::Result<T> {
    let flip = |file: &mut Arc<Vec<u8>>| Arc::get_mut(file).unwrap()[bit / 8] ^= 1 << (bit % 8);
    flip(file);
    let found = Index::from_bytes(Shared(Arc::clone(file)), options).and_then(|index| read(&index));
    flip(file);
    found
}

#[test]
fn every_answer_is_right_or_an_error() {
    let [mut checked, mut unchecked] = [FILE.clone(), without_page_checksums(&FILE)].map(Arc::new);
    let (mut rng, [mut right, mut refused, mut wrong_if_unchecked]) = (Rng::with_seed(1), [0; 3]);
    for reading in (0..320).map(Reading) {
        // The bits are drawn from the pages that it reads, and from those beside them.
        let (store, expected) = (Arc::new(Store::default()), reading.of(&SOUND).unwrap());
        reading.of(&store.open(&FILE, &by_pages()).unwrap()).unwrap();
        let requests = store.requests.lock().unwrap().clone();
        for _ in 0..12 {
            let request = &requests[rng.usize(..requests.len())];
            let bit = rng.usize(8 * request.start.saturating_sub(500).max(20)..8 * FILE.len().min(request.end + 500));
            for set in InstructionSet::available() {
                let options = open_options(|options| options.instruction_set = Some(set));
                match with_flip(&mut checked, bit, &options, |index| reading.of(index)) {
                    Ok(found) => (assert!(found == expected, "{reading:?}, bit {bit}, {set:?}"), right += 1),
                    Err(error) => (assert_eq!(error.kind(), ErrorKind::Damaged, "{error}"), refused += 1),
                };
            }
            // Its header is one entry shorter.
            if let Some(same_bit) = bit.checked_sub(8 * 12).filter(|&bit| bit < 8 * unchecked.len()) {
                let found = with_flip(&mut unchecked, same_bit, &OpenOptions::default(), |index| reading.of(index));
                wrong_if_unchecked += usize::from(found.is_ok_and(|found| found != expected));
            }
        }
    }
    assert!(right > 200 && refused > 2000 && wrong_if_unchecked > 30, "{right}, {refused}, {wrong_if_unchecked}");
}

#[test]
fn damage_is_named_and_spares_the_searches_that_do_not_touch_it() {
    let mut file = FILE.clone();
    let positions = parts(&file).into_iter().find(|part| part.0 == "positions").unwrap().1;
    let terms_before = (0..SOUND.ordinal(b"w0").unwrap().unwrap()).map(|term| SOUND.list_sizes(term).unwrap());
    let in_the_longest_list =
        positions.start + terms_before.map(|sizes| sizes.position_bits / 8).sum::<u64>() as usize + 300_000;
    file[in_the_longest_list] ^= 1;
    let index = Index::from_bytes(file, &OpenOptions::default()).unwrap();
    let top = |index: &Index, text: &str, range| {
        let mut options = SearchOptions::default();
        options.range = range;
        Query::parse(index, text)?.top(100_000, &options)
    };
    let page = in_the_longest_list - in_the_longest_list % 4096;
    for _ in 0..2 {
        let words = format!("section \"positions\": the page at byte {page} does not match");
        assert_fails(top(&index, "\"w0 w3\"~1", 0..u32::MAX), ErrorKind::Damaged, &words);
        for (text, range) in [("w0 w3", 0..u32::MAX), ("\"w5 w3\"", 0..u32::MAX), ("\"w0 w3\"~1", 0..5000)] {
            assert_eq!(top(&index, text, range.clone()).unwrap(), top(&SOUND, text, range).unwrap());
        }
    }
}
