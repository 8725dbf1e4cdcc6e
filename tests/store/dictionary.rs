use std::collections::BTreeSet;

use fastrand::Rng;
use qsi::{END, ErrorKind, MAX_TERM_LENGTH};

use crate::model::{Document, assert_fails, docs_of, index_of};

/// Terms over few bytes, so that many are prefixes of others and tie in the keys of their blocks.
fn random_term(rng: &mut Rng) -> Vec<u8> {
    let mut term = vec![[0, b'a', 255][rng.usize(..3)]; [0, 0, 7, 10, 14, 300][rng.usize(..6)]];
    let length = [3, 6, 20][rng.usize(..3)];
    term.extend((0..rng.usize(..=length)).map(|_| [0, 1, b'a', 255][rng.usize(..4)]));
    term
}

#[test]
fn look_ups_and_seeks_equal_a_sorted_vector() {
    let mut rng = Rng::with_seed(3);
    for size in [0, 1, 2, 31, 32, 33, 64, 65, 500, 6000] {
        let mut set = BTreeSet::new();
        while set.len() < size {
            set.insert(random_term(&mut rng));
        }
        let sorted: Vec<_> = set.into_iter().collect();
        let index = index_of(&sorted.iter().map(|term| Document::of([term])).collect::<Vec<_>>());
        let mut terms = index.terms();
        let absent: Vec<_> = (0..3000).map(|_| random_term(&mut rng)).collect();
        for probe in sorted.iter().chain(&absent) {
            let place = sorted.binary_search(probe);
            assert_eq!(index.ordinal(probe).unwrap(), place.ok().map(|ordinal| ordinal as u64));
            assert_eq!(docs_of(&mut index.postings(probe).unwrap()), Vec::from_iter(place.map(|doc| doc as u32)));

            let mut at = place.unwrap_or_else(|next| next);
            let expected = |at: usize| sorted.get(at).map(Vec::as_slice);
            assert_eq!(terms.seek(probe).unwrap(), expected(at));
            assert_eq!(terms.next_term().unwrap(), expected(at + 1));
            at = (at + rng.usize(..6)).saturating_sub(2);
            assert_eq!(terms.seek_ordinal(at as u64).unwrap(), expected(at));
            assert_eq!((terms.term(), terms.ordinal()), (expected(at), expected(at).map(|_| at as u64)));
        }
    }
}

#[test]
fn terms_that_are_not_there_are_not_found() {
    let index = index_of(&[Document::of(["a", "b"])]);
    for term in [&b"z"[..], b"", b"a\0", b"\0", &[b'a'; MAX_TERM_LENGTH + 1]] {
        assert_eq!(index.ordinal(term).unwrap(), None);
        assert_eq!(index.postings(term).unwrap().next_doc(), END);
    }
    assert_fails(index.postings_at(2).map(drop), ErrorKind::InvalidArgument, "ordinal 2");
    assert_fails(index.list_sizes(u64::MAX), ErrorKind::InvalidArgument, "2 terms");
}

#[test]
fn the_cursor_has_no_term_before_the_first_or_after_the_last() {
    let mut terms = index_of(&[Document::of(["a"])]).terms();
    assert_eq!((terms.term(), terms.ordinal()), (None, None));
    assert_fails(terms.frequency(), ErrorKind::InvalidArgument, "not on a term");
    assert_eq!(terms.next_term().unwrap(), Some(&b"a"[..]));
    assert_eq!(terms.next_term().unwrap(), None);
    assert_eq!(terms.next_term().unwrap(), None);
    assert_fails(terms.occurrency(), ErrorKind::InvalidArgument, "not on a term");
    assert_eq!(terms.seek_ordinal(0).unwrap(), Some(&b"a"[..]));
    assert_eq!(terms.seek_ordinal(u64::MAX).unwrap(), None);
}

#[test]
fn a_cursor_can_be_aimed_at_any_term_of_any_index() {
    let first = index_of(&[Document::of(["a"]), Document::of(["a", "b"])]);
    let second = index_of(&[Document::of(["b"])]);
    let mut postings = first.postings(b"a").unwrap();
    postings.next_doc();
    first.aim(&mut postings, b"b").unwrap();
    assert_eq!(docs_of(&mut postings), [1]);
    second.aim_at(&mut postings, 0).unwrap();
    assert_eq!(docs_of(&mut postings), [0]);
    first.aim(&mut postings, b"c").unwrap();
    assert_eq!(postings.next_doc(), END);
}
