use qsi::{Analyser, BuildOptions, END, ErrorKind, Index, InstructionSet, MAX_TERM_LENGTH, Token, Writer};

use crate::model::*;

#[test]
fn an_index_holds_its_documents_in_every_setting() {
    let mut seed = 0;
    for detail in DETAILS {
        for (quantum, bitmap_density) in [(2, 0), (8, 1), (16, 100_000), (256, 16), (65536, 4)] {
            seed += 1;
            let documents = collection(seed, 700);
            let options = options(|options| {
                (options.detail, options.quantum, options.bitmap_density) = (detail, quantum, bitmap_density);
                options.host_data = vec![0xfe; seed as usize % 3];
            });
            let bytes = build(&documents, &options);
            for set in InstructionSet::available() {
                let checked = open_options(|options| (options.instruction_set, options.verify) = (Some(set), true));
                let index = Index::from_bytes(bytes.clone(), &checked).unwrap();
                assert_holds(&index, &documents);
                assert_eq!(
                    (index.detail(), index.quantum(), index.bitmap_density()),
                    (detail, quantum, bitmap_density)
                );
                assert_eq!(index.host_data(), options.host_data);
                assert_eq!(index.sections().iter().map(|section| section.bytes).sum::<u64>(), bytes.len() as u64);
            }
        }
    }
}

#[test]
fn collections_without_documents_or_without_tokens() {
    for documents in [vec![], vec![Document::default(); 3]] {
        let index = index_of(&documents);
        assert_holds(&index, &documents);
        assert_fails(index.length(3), ErrorKind::InvalidArgument, "no document 3");
        assert_fails(index.name(END), ErrorKind::InvalidArgument, "no document");
    }
}

#[test]
fn position_sums_pass_32_bits() {
    let tokens = [0, 0, 1 << 31, END - 1, END - 1].map(|position| (b"far".to_vec(), position)).to_vec();
    let documents = vec![Document { tokens, name: None }; 600];
    assert_holds(&index_of(&documents), &documents);
}

#[test]
fn a_refused_document_changes_nothing() {
    let documents = collection(1, 20);
    let long = [b'x'; MAX_TERM_LENGTH + 1];
    let token = |term, position| Token { term, position };
    let refusals = [
        (token(b"late", 6), ErrorKind::InvalidArgument, "token 1, \"late\", has position 6 after 7"),
        (token(&long, 8), ErrorKind::Limit, "32767 bytes, and the limit is 32766"),
        (token(b"end", END), ErrorKind::Limit, "position must be below"),
    ];
    let bytes = capture(|output| {
        let mut writer = Writer::new(output, &options(|_| ()))?;
        for (doc, document) in (0..).zip(&documents) {
            for (bad, kind, words) in refusals {
                assert_fails(writer.add_tokens(&[token(b"fine", 7), bad], Some(b"refused")), kind, words);
            }
            assert_eq!(add(&mut writer, document)?, doc);
        }
        writer.finish()
    });
    assert!(bytes == build(&documents, &options(|_| ())));
}

#[test]
fn host_tokens_are_queried_as_they_are_by_default() {
    let documents = [Document::of(["C++"])];
    assert_eq!(open(build(&documents, &BuildOptions::default())).analyser(), Analyser::Verbatim);
    let stemmed = options(|options| options.analyser = Analyser::Stemmed);
    assert_eq!(open(build(&documents, &stemmed)).analyser(), Analyser::Stemmed);
    let mut analysed = BuildOptions::default();
    analysed.tokens_are_analysed = true;
    assert_eq!(open(build(&documents, &analysed)).analyser(), Analyser::Unicode);
}

#[test]
fn a_wrong_quantum_is_refused_at_once() {
    for quantum in [0, 1, 100, 1 << 17] {
        let writer =
            Writer::new(qsi::Output::Stream(Box::new(Vec::new())), &options(|options| options.quantum = quantum));
        assert_fails(writer, ErrorKind::InvalidArgument, "quantum");
    }
}
