//! The section of pairs. `tests/query` checks the phrases that use it.

use std::collections::BTreeMap;

use qsi::{Detail, ErrorKind, Index, MergeInput, TermWriter, Writer, merge};

use crate::model::*;
use crate::older::without_page_checksums;
use crate::verify::{parts, verified};

fn section(bytes: &[u8]) -> Vec<u8> {
    let (_, range) = parts(bytes).into_iter().find(|(name, _)| *name == "pairs").unwrap();
    bytes[range.start..range.end - 4].to_vec()
}

#[test]
fn it_lists_each_adjacent_pair_of_the_commonest_words() {
    for (seed, words) in [(1, 1), (2, 5), (3, 64), (4, 256)] {
        let documents = collection(seed, 700);
        let inverted = invert(&documents);
        let mut common: Vec<&[u8]> = inverted.keys().copied().collect();
        common.sort_by_key(|term| -inverted[term].iter().map(|(_, positions)| positions.len() as i64).sum::<i64>());
        common.truncate(words as usize);
        common.sort();
        let mut expected = BTreeMap::<_, Vec<(u32, u32)>>::new();
        for (doc, document) in (0..).zip(&documents) {
            let numbered =
                |(term, position): &(Vec<u8>, u32)| Some((common.binary_search(&&term[..]).ok()? as u8, *position));
            let tokens: Vec<_> = document.tokens.iter().filter_map(numbered).collect();
            for (first, position) in &tokens {
                for (second, _) in tokens.iter().filter(|(_, next)| *next == position + 1) {
                    expected.entry(vec![*first, *second]).or_default().push((doc, *position));
                }
            }
        }
        expected.values_mut().for_each(Vec::dedup);
        assert!(!expected.is_empty());

        let bytes = build(&documents, &options(|options| options.pairs = words));
        let (index, pairs) = (verified(bytes.clone()).unwrap(), open(section(&bytes)));
        assert_holds(&index, &documents);
        assert_eq!((index.pairs(), pairs.term_count()), (words, expected.len() as u64));
        for (pair, places) in expected {
            let (mut list, mut found) = (pairs.postings(&pair).unwrap(), Vec::new());
            while list.next_doc() != qsi::END {
                let (doc, mut positions) = (list.doc().unwrap(), vec![0; list.count() as usize]);
                list.positions().read(&mut positions);
                found.extend(positions.into_iter().map(|position| (doc, position)));
            }
            assert_eq!(found, places);
        }
    }
}

#[test]
fn every_writer_and_budget_gives_the_same_bytes() {
    let (documents, with_pairs) = (collection(5, 2500), options(|options| options.pairs = 40));
    let expected = build(&documents, &with_pairs);
    assert!(build(&documents, &options(|options| (options.pairs, options.memory) = (40, 1))) == expected);

    let halves = [index_of(&documents[..900]), open(build(&documents[900..], &options(|options| options.pairs = 3)))];
    let merged = |inputs: &[Index], options| {
        let inputs: Vec<_> = inputs.iter().map(|index| MergeInput { index, live: None }).collect();
        capture(|output| merge(&inputs, output, options, None))
    };
    let without_pairs = options(|_| ());
    assert!(merged(&halves, &with_pairs) == expected);
    assert!(merged(&[open(expected.clone())], &without_pairs) == build(&documents, &without_pairs));

    let by_terms = capture(|output| {
        let mut writer = TermWriter::new(output, documents.len() as u32, &with_pairs)?;
        for (term, list) in invert(&documents) {
            writer.begin_term(term)?;
            list.iter()
                .try_for_each(|(doc, positions)| writer.add_postings(&[*doc], &[positions.len() as u32], positions))?;
        }
        writer.finish()
    });
    assert!(section(&by_terms) == section(&expected));
}

#[test]
fn an_index_with_too_few_words_or_none_keeps_the_setting() {
    for documents in [vec![], vec![Document::of(["alone"])]] {
        assert_eq!(verified(build(&documents, &options(|options| options.pairs = 64))).unwrap().pairs(), 64);
    }
}

#[test]
fn impossible_settings_are_refused_at_once() {
    let start = |options| try_capture(|output| Writer::new(output, &options));
    assert_fails(start(options(|options| options.pairs = 257)), ErrorKind::InvalidArgument, "up to 256");
    let without_positions = options(|options| (options.pairs, options.detail) = (1, Detail::Counts));
    assert_fails(start(without_positions), ErrorKind::InvalidArgument, "positions");
}

#[test]
fn verification_finds_changed_bytes_and_the_pairs_of_other_text() {
    let indexed = |words| without_page_checksums(&build(&[Document::of(words)], &options(|options| options.pairs = 2)));
    let (bytes, other) = (indexed(["a", "b", "a", "c"]), indexed(["b", "a", "b", "c"]));
    let range = parts(&bytes).pop().unwrap().1;
    for at in range.start..range.end - 4 {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        let (section, checksum) = changed[range.clone()].split_last_chunk_mut().unwrap();
        *checksum = crc32fast::hash(section).to_le_bytes();
        assert_fails(verified(changed), ErrorKind::Damaged, "pairs");
    }
    let swapped = [&bytes[..range.start], &other[parts(&other).pop().unwrap().1]].concat();
    assert_fails(verified(swapped), ErrorKind::Damaged, "disagrees with the positions");
}
