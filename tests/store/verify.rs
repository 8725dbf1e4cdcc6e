use std::collections::BTreeSet;
use std::ops::Range;

use qsi::{END, ErrorKind, Index, MergeInput, OpenOptions, Query, SearchOptions, merge};

use crate::model::*;
use crate::older::without_page_checksums;
use crate::sealing::resealed;

/// A small index that has every section, bitmaps, sparse lists with bounds, a tier, and pointers of both kinds.
fn specimen() -> Vec<u8> {
    let mut documents = vec![Document::default(); 900];
    for (doc, document) in documents.iter_mut().enumerate() {
        let rare = format!("rare-{doc}");
        let terms = [("dense", 2), ("dense", 18), ("dense", 54), ("sparse", 7), (&rare, 25)];
        *document = Document::of(terms.iter().filter(|(_, every)| doc % every == 0).map(|(term, _)| term));
    }
    documents[3] = Document::of(vec!["long"; 45]);
    documents[4] = Document { tokens: vec![(b"twice".to_vec(), 9); 2], name: Some(b"named".to_vec()) };
    build(
        &documents,
        &options(|options| (options.quantum, options.bitmap_density, options.host_data) = (16, 2, vec![1, 2])),
    )
}

pub fn verified(bytes: Vec<u8>) -> qsi::Result<Index> {
    Index::from_bytes(bytes, &open_options(|options| options.verify = true))
}

/// Each part of the file, with its checksum.
pub fn parts(bytes: &[u8]) -> Vec<(&'static str, Range<usize>)> {
    let mut end = 0;
    let place = |section: qsi::Section| {
        end += section.bytes as usize;
        (section.name, end - section.bytes as usize..end)
    };
    open(bytes.to_vec()).sections().into_iter().map(place).collect()
}

#[test]
fn any_changed_byte_is_found_and_its_section_named() {
    let bytes = specimen();
    assert_eq!(parts(&bytes).len(), 16);
    for (name, range) in parts(&bytes) {
        for at in range.clone() {
            let mut changed = bytes.clone();
            changed[at] ^= 1 << (at % 8);
            let error = verified(changed).unwrap_err();
            // Opening checks the first page, which has the host data. Its checksum is the first of their section.
            let is_first_checksum = name == "page checksums" && at < range.start + 4;
            let blamed = if is_first_checksum { "the page at byte 0" } else { name };
            assert!(error.to_string().contains(blamed), "byte {at} of {name}: {error}");
        }
    }
}

#[test]
fn any_truncation_is_found_by_opening() {
    let bytes = specimen();
    for (name, range) in parts(&bytes) {
        for length in range.filter(|&length| length > 0) {
            let words = format!("\"{name}\": the file is truncated");
            assert_fails(
                Index::from_bytes(bytes[..length].to_vec(), &OpenOptions::default()),
                ErrorKind::Damaged,
                &words,
            );
        }
    }
}

/// Reads an index in one way, and checks that every other way agrees.
fn assert_consistent(index: &Index) {
    let mut terms = index.terms();
    for ordinal in 0..index.term_count() {
        let term = terms.next_term().unwrap().unwrap();
        assert_eq!(index.ordinal(term).unwrap(), Some(ordinal));
        let top = |k| Query::term(index, term).unwrap().top(k, &SearchOptions::default()).unwrap();
        assert!(top(usize::MAX).starts_with(&top(3)));
        let mut postings = index.postings_at(ordinal).unwrap();
        let docs = docs_of(&mut postings);
        assert!(docs.is_sorted_by(|left, right| left < right) && docs.len() == postings.frequency() as usize);
        let mut occurrences = 0;
        for (rank, &doc) in (0..).zip(&docs) {
            postings.rewind();
            assert_eq!((postings.skip_to(doc), postings.rank()), (doc, Some(rank)));
            let (count, mut positions) = (postings.count(), [0; 100]);
            let read = postings.positions().read(&mut positions);
            assert!(read == count as usize && positions[..read].is_sorted() && positions[read - 1] < END);
            let length = index.length(doc).unwrap();
            for bound in [postings.block_bound(doc), postings.list_bound()] {
                assert!(bound.impacts().iter().any(|impact| impact.count >= count && impact.length <= length));
            }
            occurrences += u64::from(count);
        }
        assert_eq!(occurrences, postings.occurrency());
        postings.status().unwrap();
    }
    assert_eq!(
        (0..index.documents()).map(|doc| u64::from(index.length(doc).unwrap())).sum::<u64>(),
        index.total_length()
    );
    let names = (0..index.documents()).filter_map(|doc| index.name(doc).unwrap());
    assert_eq!(names.map(<[u8]>::len).sum::<usize>(), b"named".len());
}

fn assert_merge_fails_or_is_sound(bytes: Vec<u8>) {
    let Ok(index) = Index::from_bytes(bytes, &OpenOptions::default()) else { return };
    match try_capture(|output| merge(&[MergeInput { index: &index, live: None }], output, &options(|_| ()), None)) {
        Ok(merged) => assert_eq!(open(merged).documents(), index.documents()),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Damaged, "{error}"),
    }
}

/// A changed bit may give another sound index, for instance with another term or position, but nothing else.
#[test]
fn what_passes_under_repaired_checksums_is_consistent() {
    let bytes = specimen();
    let (mut messages, mut passed, mut flips) = (BTreeSet::new(), 0, 0);
    for (_, range) in parts(&bytes) {
        // Every bit of the lists, and some of the sections that have no inner structure.
        for bit in (range.start * 8..(range.end - 4) * 8).step_by(if range.len() > 800 { 13 } else { 1 }) {
            let mut changed = bytes.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            let changed = resealed(&changed);
            flips += 1;
            if bit % 3 == 0 {
                assert_merge_fails_or_is_sound(changed.clone());
            }
            match verified(changed) {
                Ok(index) => {
                    assert_consistent(&index);
                    passed += 1;
                }
                Err(error) => _ = messages.insert(error.to_string()),
            }
        }
    }
    println!("{flips} bits changed; {passed} gave another sound index");
    assert!(passed > 0, "no index was checked for consistency");
    let expected = [
        ("term text", "out of order"),
        ("term text", "disagrees with its block"),
        ("offsets", "does not start where"),
        ("pointers", "skip pointer"),
        ("pointers", "rank of a bitmap"),
        ("pointers", "number of ones"),
        ("counts", "forward pointer"),
        ("positions", "forward pointer"),
        ("bounds", "beats its score bound"),
        ("tiers", "differs from the postings of its grades"),
        ("tiers", "a length is outside"),
        ("tier offsets", "do not start where"),
        ("length codes", "do not sum"),
        ("length residuals", "forward pointer"),
        ("name offsets", "damaged"),
        ("header", "not those of the lists"),
    ];
    for (section, fault) in expected {
        assert!(
            messages.iter().any(|message| message.contains(section) && message.contains(fault)),
            "{section}: {fault}"
        );
    }
}

/// The specimen with its header changed by `change`, and then mended in size and checksum.
fn with_header(change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let bytes = without_page_checksums(&specimen());
    let end = parts(&bytes)[0].1.end;
    let mut header = bytes[..end - 4].to_vec();
    change(&mut header);
    let size = header.len() as u32;
    header[12..16].copy_from_slice(&size.to_le_bytes());
    [&header, &crc32fast::hash(&header).to_le_bytes()[..], &bytes[end..]].concat()
}

#[test]
fn what_a_later_release_needs_is_refused_by_name() {
    let unsupported = ErrorKind::Unsupported;
    assert_fails(verified(with_header(|header| header[8] = 2)), unsupported, "format version 2");
    assert_fails(verified(with_header(|header| header[25] = 9)), unsupported, "analyser 9");
    let partitioned = with_header(|header| {
        header[16] = 8;
        header.extend(b"partitioned-lists");
    });
    assert_fails(verified(partitioned), unsupported, "required feature \"partitioned-lists\" (bit 3)");
}

#[test]
fn what_a_later_release_may_add_is_passed_over() {
    let mut bytes = with_header(|header| {
        header[20] = 1;
        header[26] += 1;
        header.extend([&99u32.to_le_bytes()[..], &5u64.to_le_bytes()].concat());
    });
    bytes.extend([&b"extra"[..], &crc32fast::hash(b"extra").to_le_bytes()].concat());
    assert_consistent(&verified(bytes.clone()).unwrap());
    *bytes.last_mut().unwrap() ^= 1;
    assert_fails(verified(bytes), ErrorKind::Damaged, "section \"unknown\"");
}

#[test]
fn counts_that_no_bytes_back_are_refused_by_opening() {
    // The top bytes of the numbers of documents, terms, postings and occurrences, and of the first section's size.
    for at in [39, 51, 59, 67, 95] {
        let bytes = with_header(|header| header[at] = 0xff);
        assert_fails(Index::from_bytes(bytes, &OpenOptions::default()), ErrorKind::Damaged, "section");
    }
}
