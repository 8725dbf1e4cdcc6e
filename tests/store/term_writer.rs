use fastrand::Rng;
use qsi::{BuildOptions, Detail, END, ErrorKind, MAX_TERM_LENGTH, Output, TermWriter};

use crate::model::*;

/// Gives the terms in random order, and each list in random pieces.
fn write_terms(output: Output, documents: &[Document], options: &BuildOptions, rng: &mut Rng) -> qsi::Result<()> {
    let mut writer = TermWriter::new(output, documents.len() as u32, options)?;
    let mut lists: Vec<_> = invert(documents).into_iter().collect();
    lists.push((b"no postings", Vec::new()));
    rng.shuffle(&mut lists);
    for (term, list) in &lists {
        writer.begin_term(term)?;
        writer.add_postings(&[], &[], &[])?;
        for piece in list.chunks(rng.usize(1..200)) {
            let (docs, counts): (Vec<_>, Vec<_>) = piece.iter().map(|(doc, own)| (*doc, own.len() as u32)).unzip();
            let positions: Vec<_> = piece.iter().flat_map(|(_, own)| own.iter().copied()).collect();
            writer.add_postings(&docs, &counts, &positions)?;
        }
    }
    let named = documents.iter().rposition(|document| document.name.is_some()).map_or(0, |last| last + 1);
    documents[..named].iter().try_for_each(|document| writer.add_name(document.name.as_deref().unwrap_or_default()))?;
    writer.finish()
}

#[test]
fn lists_give_the_bytes_that_their_documents_give() {
    let mut rng = Rng::with_seed(4);
    for (seed, detail) in (1..).zip(DETAILS) {
        let mut documents = collection(seed, 900);
        documents[5] = Document::of(vec!["long"; 30_000]);
        for memory in [0, 1 << 28] {
            let options = options(|options| (options.detail, options.memory) = (detail, memory));
            let bytes = capture(|output| write_terms(output, &documents, &options, &mut rng));
            assert!(bytes == build(&documents, &options), "{detail:?} in {memory} bytes");
        }
    }
}

#[test]
fn the_hosts_lengths_replace_the_sums_of_counts() {
    let lengths: Vec<u32> =
        (0..32).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]).chain([u32::MAX; 2]).collect();
    let index = open(capture(|output| {
        let mut writer = TermWriter::new(output, 5100, &options(|options| options.detail = Detail::Counts))?;
        writer.begin_term(b"a")?;
        writer.add_postings(&[0, 5001], &[7, u32::MAX], &[])?;
        writer.set_lengths(5000, &lengths)?;
        writer.set_lengths(5100, &[])?;
        writer.begin_term(b"b")?;
        writer.add_postings(&[5001], &[u32::MAX], &[])?;
        writer.finish()
    }));
    assert_eq!(index.length(0).unwrap(), 0);
    assert_eq!((5000..).take(lengths.len()).map(|doc| index.length(doc).unwrap()).collect::<Vec<_>>(), lengths);
    let (docs, mut found): (Vec<u32>, _) = ((5000..).take(lengths.len()).collect(), vec![0; lengths.len()]);
    index.lengths(&docs, &mut found).unwrap();
    assert_eq!(found, lengths);
    assert_eq!(index.total_length(), lengths.iter().map(|&length| u64::from(length)).sum::<u64>());
    assert_eq!(index.occurrence_count(), 7 + 2 * u64::from(u32::MAX));
}

#[test]
fn documents_alone_need_no_counts() {
    let options = options(|options| options.detail = Detail::Documents);
    let index = open(capture(|output| {
        let mut writer = TermWriter::new(output, 2, &options)?;
        writer.begin_term(b"a")?;
        writer.add_postings(&[1], &[], &[])?;
        writer.finish()
    }));
    assert_holds(&index, &[Document::default(), Document::of(["a"])]);
}

#[test]
fn a_refused_call_changes_nothing() {
    let invalid = ErrorKind::InvalidArgument;
    let index = open(capture(|output| {
        let mut writer = TermWriter::new(output, 3, &options(|_| ()))?;
        assert_fails(writer.add_postings(&[0], &[1], &[0]), invalid, "before any term");
        writer.begin_term(b"a")?;
        writer.add_postings(&[0], &[1], &[0])?;
        assert_fails(writer.add_postings(&[0], &[1], &[0]), invalid, "the term \"a\": documents must rise");
        assert_fails(writer.add_postings(&[2, 1], &[1, 1], &[0, 0]), invalid, "1 comes after 2");
        assert_fails(writer.add_postings(&[1, 3], &[1, 1], &[0, 0]), invalid, "document 3 is outside");
        assert_fails(writer.add_postings(&[1], &[], &[0]), invalid, "0 counts");
        assert_fails(writer.add_postings(&[1], &[0], &[]), invalid, "count of zero");
        assert_fails(writer.add_postings(&[1], &[2], &[0]), invalid, "fewer positions");
        assert_fails(writer.add_postings(&[1], &[1], &[0, 1]), invalid, "more positions");
        assert_fails(writer.add_postings(&[1], &[2], &[1, 0]), invalid, "decrease");
        assert_fails(writer.add_postings(&[1], &[1], &[END]), ErrorKind::Limit, "position");
        assert_fails(writer.set_lengths(2, &[1, 1]), invalid, "do not fit");
        assert_fails(writer.begin_term(b"a"), invalid, "\"a\" was given twice");
        assert_fails(writer.begin_term(&[0; MAX_TERM_LENGTH + 1]), ErrorKind::Limit, "too long");
        writer.add_postings(&[1], &[2], &[0, 1])?;
        (0..3).try_for_each(|_| writer.add_name(b""))?;
        assert_fails(writer.add_name(b"fourth"), invalid, "more names");
        writer.finish()
    }));
    assert_holds(&index, &[Document::of(["a"]), Document::of(["a", "a"]), Document::default()]);
}

#[test]
fn a_term_given_again_after_a_spill_is_refused_at_the_end() {
    let options = options(|options| (options.detail, options.memory) = (Detail::Documents, 0));
    let mut writer = TermWriter::new(Output::Stream(Box::new(Vec::new())), 5000, &options).unwrap();
    for doc in 0..5000 {
        writer.begin_term(format!("t{}", doc % 4999).as_bytes()).unwrap();
        writer.add_postings(&[doc], &[], &[]).unwrap();
    }
    assert_fails(writer.finish(), ErrorKind::InvalidArgument, "\"t0\" was given twice");
}
