//! The files of format version 1, which every release must read.
//!
//! `QSI_WRITE_SAMPLES=1 cargo test --test format` writes them again. That is right only before a version is released.

mod older;
mod samples;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use qsi::{
    Detail, END, Index, InstructionSet, MergeInput, OpenOptions, Postings, Query, SearchOptions, Sequence, merge,
};
use samples::{IndexSample, Posting};

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format/v1");
    if std::env::var_os("QSI_WRITE_SAMPLES").is_some() {
        samples::write_all(&folder).unwrap();
    }
    folder
});

/// The count and the positions that an index of this detail keeps.
fn kept(detail: Detail, positions: &[u32]) -> (u32, &[u32]) {
    let count = if detail == Detail::Documents { 1 } else { positions.len() as u32 };
    (count, if detail == Detail::Positions { positions } else { &[] })
}

fn assert_list(mut postings: Postings, detail: Detail, expected: &[Posting]) {
    // In order, and then each by way of the pointers.
    for rewinding in [false, true] {
        for (doc, positions) in expected {
            if rewinding {
                postings.rewind();
            }
            assert_eq!(if rewinding { postings.skip_to(*doc) } else { postings.next_doc() }, *doc);
            let (count, mut found) = (postings.count(), [0; 200]);
            let read = if detail == Detail::Positions { postings.positions().read(&mut found) } else { 0 };
            assert_eq!((count, &found[..read]), kept(detail, positions));
            assert!(postings.block_bound(*doc).impacts().iter().any(|impact| impact.count >= count));
        }
        assert_eq!(postings.next_doc(), END);
    }
    postings.status().unwrap();
}

#[test]
fn the_indices_give_their_answers() {
    for (sample, set) in samples::indices()
        .iter()
        .flat_map(|sample| InstructionSet::available().into_iter().map(move |set| (sample, set)))
    {
        let mut options = OpenOptions::default();
        (options.verify, options.instruction_set) = (true, Some(set));
        let index = Index::open(FOLDER.join(sample.file), &options).unwrap();
        let built = &sample.options;
        assert_eq!((index.format_version(), index.detail(), index.analyser()), (1, built.detail, built.analyser));
        assert_eq!((index.host_data(), index.documents()), (&built.host_data[..], sample.documents().end));
        for doc in sample.documents() {
            assert_eq!(index.length(doc).unwrap() as usize, sample.tokens(doc).len());
            assert_eq!(index.name(doc).unwrap(), sample.name(doc).as_deref());
        }
        let lists = sample.lists();
        assert_eq!(index.term_count(), lists.len() as u64);
        for (term, list) in lists {
            assert_list(index.postings(&term).unwrap(), built.detail, &list);
        }
    }
}

#[test]
fn values_stay_apart_and_pairs_give_their_phrases() {
    for (file, pairs) in [("values.qsi", 0), ("pairs.qsi", 2)] {
        let index = Index::open(FOLDER.join(file), &OpenOptions::default()).unwrap();
        let count = |text| Query::parse(&index, text).unwrap().count(&SearchOptions::default()).unwrap();
        assert_eq!(index.pairs(), pairs);
        assert_eq!(["\"to be\"", "\"be to\"", "\"to be to be\"", "ORDERED/999(be be)"].map(count), [2, 1, 0, 1]);
    }
}

#[test]
fn the_standalone_list_and_sequence_give_their_answers() {
    let read = |file| fs::read(FOLDER.join(file)).unwrap();
    assert_list(Postings::from_bytes(read("list.bin")).unwrap(), Detail::Positions, &samples::list());
    let (sequence, values) = (Sequence::from_bytes(read("sequence.bin")).unwrap(), samples::sequence());
    assert_eq!(sequence.len(), values.len() as u64);
    for (index, &value) in (0..).zip(&values) {
        assert_eq!(sequence.get(index).unwrap(), value);
        assert_eq!(sequence.skip_to(value).unwrap(), Some((index - index % 2, value)));
    }
}

#[test]
fn the_writers_still_give_these_bytes() {
    let written = tempfile::tempdir().unwrap();
    samples::write_all(written.path()).unwrap();
    assert_eq!(written.path().read_dir().unwrap().count(), FOLDER.read_dir().unwrap().count());
    for file in written.path().read_dir().unwrap().map(Result::unwrap) {
        assert!(fs::read(file.path()).unwrap() == fs::read(FOLDER.join(file.file_name())).unwrap(), "{file:?}");
    }
}

#[test]
fn a_merge_adds_tiers_and_page_checksums_to_an_older_index_and_changes_no_hit() {
    let (folder, sample) = (tempfile::tempdir().unwrap(), samples::indices().swap_remove(2));
    let [built, merged] = ["built", "merged"].map(|name| folder.path().join(name));
    let older = Index::open(FOLDER.join(sample.file), &OpenOptions::default()).unwrap();
    sample.write(&built).unwrap();
    merge(&[MergeInput { index: &older, live: None }], merged.as_path(), &sample.options, None).unwrap();
    assert!(fs::read(built).unwrap() == fs::read(&merged).unwrap());
    let newer = Index::open(merged, &OpenOptions::default()).unwrap();
    for name in ["tiers", "page checksums"] {
        let has_it = |index: &Index| index.sections().iter().any(|section| section.name == name);
        assert_eq!([&older, &newer].map(has_it), [false, true]);
    }
    for text in ["half", "half third", "+half +third eleventh", "\"half third\""] {
        let top = |index| Query::parse(index, text).unwrap().top(10, &SearchOptions::default()).unwrap();
        assert_eq!((top(&older).len(), top(&older)), (10, top(&newer)), "{text}");
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn printed_list(detail: Detail, list: &[Posting]) -> String {
    let posting = |(doc, positions): &Posting| {
        let (count, positions) = kept(detail, positions);
        format!(" {doc}x{count}{positions:?}")
    };
    list.iter().map(posting).collect()
}

/// What reader.py must print for an index.
fn printed_index(sample: &IndexSample) -> Vec<String> {
    let (options, lists) = (&sample.options, sample.lists());
    let detail = options.detail;
    let lengths = || sample.documents().map(|doc| sample.tokens(doc).len());
    let counts = || lists.values().flatten().map(|(_, positions)| kept(detail, positions).0);
    let (quantum, density, host) = (options.quantum, options.bitmap_density, hex(&options.host_data));
    let (with_tokens, total_length) = (lengths().filter(|&length| length > 0).count(), lengths().sum::<usize>());
    let mut lines = vec![
        format!(
            "detail {} analyser {} quantum {quantum} density {density} host {host}",
            detail as u8, sample.analyser_code
        ),
        format!("totals {with_tokens} {total_length} {} {}", counts().count(), counts().sum::<u32>()),
    ];
    let names = sample.documents().map(|doc| hex(&sample.name(doc).unwrap_or_default()));
    lines.extend(lengths().zip(names).map(|(length, name)| format!("document {length} {name}")));
    for doc in sample.documents() {
        let starts: String = sample.values(doc)[1..].iter().map(|value| format!(" {}", value[0].1)).collect();
        lines.extend((!starts.is_empty()).then(|| format!("values of {doc}{starts}")));
    }
    for (term, list) in &lists {
        let tiers = samples::PRINTED_TIERS.iter().find(|(own, _)| sample.has_tiers && own.as_bytes() == term);
        lines.push(format!("term {}{}{}", hex(term), printed_list(detail, list), tiers.map_or("", |(_, sizes)| sizes)));
    }
    if options.pairs > 0 {
        lines.extend(samples::PRINTED_PAIRS.map(String::from));
    }
    lines
}

fn read_by_the_specification(file: &Path) -> Vec<String> {
    let reader = Command::new("python3").arg(FOLDER.with_file_name("reader.py")).arg(file).output();
    let output = reader.expect("this test needs python3");
    assert!(output.status.success(), "{file:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}

#[test]
fn a_reader_of_the_specification_finds_the_same() {
    let mut expected: Vec<_> = samples::indices().iter().map(|sample| (sample.file, printed_index(sample))).collect();
    expected.push(("list.bin", vec![format!("list{}", printed_list(Detail::Positions, &samples::list()))]));
    expected.push(("sequence.bin", vec![format!("sequence {:?}", samples::sequence())]));
    for (file, lines) in expected {
        assert_eq!(read_by_the_specification(&FOLDER.join(file)), lines, "{file}");
    }
}
