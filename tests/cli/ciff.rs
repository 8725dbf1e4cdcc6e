//! CIFF, against files that are put together here byte by byte.

use qsi::{BuildOptions, END, ErrorKind, Index, OpenOptions};
use serde_json::json;

use crate::support::{Folder, gzip, random_lines};

fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value > 127 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

fn delimited(bytes: &[u8]) -> Vec<u8> {
    [&varint(bytes.len() as u64), bytes].concat()
}

/// A field that is left out when it is 0, as proto3 does.
fn number(field: u8, value: i64) -> Vec<u8> {
    if value == 0 { Vec::new() } else { [vec![field << 3], varint(value as u64)].concat() }
}

fn string(field: u8, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [vec![field << 3 | 2], delimited(bytes.as_ref())].concat()
}

/// A header's fields, but for its description.
fn counts(lists: i64, records: i64, documents: i64, total_length: i64) -> Vec<u8> {
    let numbers = [1, lists, records, lists, documents, total_length].into_iter().zip(1..);
    let average = (total_length as f64 / documents as f64).to_le_bytes();
    numbers.flat_map(|(value, field)| number(field, value)).chain([7 << 3 | 1]).chain(average).collect()
}

fn header(lists: i64, documents: i64) -> Vec<u8> {
    delimited(&counts(lists, documents, documents, 1000))
}

fn posting(&(gap, count): &(i64, i64)) -> Vec<u8> {
    string(4, [number(1, gap), number(2, count)].concat())
}

fn list(term: &str, postings: &[(i64, i64)]) -> Vec<u8> {
    let occurrency = postings.iter().map(|posting| posting.1).sum();
    let head = [string(1, term), number(2, postings.len() as i64), number(3, occurrency)];
    delimited(&head.into_iter().chain(postings.iter().map(posting)).flatten().collect::<Vec<_>>())
}

fn record(doc: i64, name: &str, length: i64) -> Vec<u8> {
    delimited(&[number(1, doc), string(2, name), number(3, length)].concat())
}

fn records() -> Vec<u8> {
    [record(0, "x", 4), record(1, "y", 5), record(2, "z", 6)].concat()
}

/// Its terms are out of order, and its lengths do not sum to its header's total.
fn sample() -> Vec<u8> {
    [header(2, 3), list("text", &[(0, 1), (1, 1), (1, 3)]), list("Run", &[(2, 2)]), records()].concat()
}

fn import(file: &[u8]) -> qsi::Result<Index> {
    let folder = Folder::new();
    let imported = qsi::ciff::import(file, folder.path("i.qsi"), &BuildOptions::default());
    assert_eq!(folder.names().len(), usize::from(imported.is_ok()));
    imported?;
    let index = Index::from_bytes(folder.read("i.qsi"), &OpenOptions::default()).unwrap();
    index.verify().unwrap();
    Ok(index)
}

fn postings(index: &Index, term: &str) -> Vec<(u32, u32)> {
    let mut cursor = index.postings(term.as_bytes()).unwrap();
    std::iter::from_fn(|| Some((cursor.next_doc(), cursor.count())).filter(|(doc, _)| *doc != END)).collect()
}

fn documents(index: &Index) -> Vec<(&str, u32)> {
    let name = |doc| str::from_utf8(index.name(doc).unwrap().unwrap_or_default()).unwrap();
    (0..index.documents()).map(|doc| (name(doc), index.length(doc).unwrap())).collect()
}

#[test]
fn stored_ids_are_gaps_and_zeros_have_no_field() {
    let index = import(&sample()).unwrap();
    assert_eq!(postings(&index, "text"), [(0, 1), (1, 1), (2, 3)]);
    assert_eq!(postings(&index, "Run"), [(2, 2)]);
    assert_eq!(documents(&index), [("x", 4), ("y", 5), ("z", 6)]);
    assert_eq!(index.total_length(), 15);
}

#[test]
fn partial_exports_and_any_order_of_fields_and_records_are_accepted() {
    let only_some_lists = delimited(&[counts(2, 2, 4, 28), number(4, 900), string(15, "unknown")].concat());
    let term_last = delimited(&[posting(&(3, 2)), number(9, 1), string(1, "a")].concat());
    let file = [only_some_lists, term_last, list("empty", &[]), record(2, "z", 6), record(0, "x", 4)].concat();
    let index = import(&file).unwrap();
    assert_eq!((postings(&index, "a"), index.term_count()), (vec![(3, 2)], 1));
    assert_eq!(documents(&index), [("x", 4), ("", 7), ("z", 6), ("", 7)]);
    assert!(!import(&[header(0, 1), record(0, "", 1)].concat()).unwrap().has_names());
}

#[test]
fn faults_are_refused_by_name() {
    let with_list = |list: Vec<u8>| [header(1, 3), list, records()].concat();
    let with_record = |last: Vec<u8>| [header(0, 2), record(1, "y", 1), last].concat();
    let huge = i64::from(i32::MAX);
    let cases: [(Vec<u8>, &[&str]); 15] = [
        (with_list(list("far", &[(1, 1), (2, 1)])), &["\"far\"", "document 3", "only 3"]),
        (with_list(list("wrap", &[(2, 1), (huge, 1)])), &["\"wrap\"", "gaps"]),
        (with_list(list("same", &[(1, 1), (0, 1)])), &["\"same\"", "gap of 0"]),
        (with_list(list("back", &[(-1, 1)])), &["\"back\"", "gap of -1"]),
        (with_list(list("none", &[(1, 0)])), &["\"none\"", "count 0"]),
        (with_list(delimited(&[string(1, "df"), number(2, 1 << 60)].concat())), &["\"df\"", "frequency"]),
        ([header(2, 3), list("dup", &[(0, 1)]), list("dup", &[(1, 1)]), records()].concat(), &["\"dup\"", "twice"]),
        (with_record(record(1, "y", 1)), &["two records for document 1"]),
        (with_record(record(2, "z", 1)), &["record 2 of 2", "document 2"]),
        ([sample(), vec![0]].concat(), &["goes on"]),
        (delimited(&number(1, 2)), &["version 2"]),
        (b"Plain words, and no CIFF at all.".to_vec(), &["not a CIFF file"]),
        ([header(1, 3), varint(1 << 62), string(1, "lie")].concat(), &["list 1 of 1", "cut short"]),
        ([header(huge, huge), list("a", &[(huge - 1, 1)])].concat(), &["list 2", "cut short"]),
        (delimited(&counts(0, 0, huge, 0)), &["no record"]),
    ];
    for (file, words) in cases {
        let message = import(&file).err().unwrap().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
    }
    let long_term = import(&with_list(list(&"a".repeat(2 << 20), &[(0, 1)])));
    assert_eq!(long_term.err().unwrap().kind(), ErrorKind::Limit);
}

#[test]
fn every_truncation_is_refused_and_no_changed_byte_gives_a_bad_index() {
    let file = sample();
    for at in 0..file.len() {
        assert!(import(&file[..at]).is_err(), "cut at {at}");
        for mask in [1, 0x80, 0xff] {
            let mut changed = file.clone();
            changed[at] ^= mask;
            assert!(import(&changed).err().is_none_or(|error| error.kind() != ErrorKind::Internal));
        }
    }
}

#[test]
fn a_list_of_megabytes_goes_in_and_out_unchanged() {
    let length = 400_000;
    let stored: Vec<_> = (0..length).map(|doc| (doc.min(1), 1 + doc % 300)).collect();
    let body = [list("the", &stored), (0..length).flat_map(|doc| record(doc, "n", 300)).collect()].concat();
    let index = import(&[&header(1, length)[..], &body].concat()).unwrap();
    assert!(postings(&index, "the").into_iter().eq((0..length as u32).map(|doc| (doc, 1 + doc % 300))));
    let mut exported = Vec::new();
    qsi::ciff::export(&index, &mut exported).unwrap();
    assert!(exported[1 + usize::from(exported[0])..] == body);
}

#[test]
fn an_export_has_the_bytes_that_the_specification_gives() {
    let folder = Folder::with_index("a.txt", "b a b\nb\n", "");
    let description = string(8, "Exported by qsi. Terms are those of the analyser unicode.");
    let lists = [list("a", &[(0, 1)]), list("b", &[(0, 2), (1, 1)])].concat();
    let expected =
        [delimited(&[counts(2, 2, 2, 4), description].concat()), lists, record(0, "0", 3), record(1, "1", 1)];
    assert_eq!(folder.run("export i.qsi -o -").succeeds().stdout, expected.concat());
}

#[test]
fn a_round_trip_gives_the_index_without_positions() {
    let rows: String = random_lines(9, 2000).iter().zip(0..).map(|(line, at)| format!("é{at}\t{line}")).collect();
    let folder = Folder::with_index("a.tsv", rows, "--detail counts");
    folder.run("build a.tsv -o full.qsi").succeeds();
    for name in ["a.ciff", "a.ciff.gz"] {
        folder.run(&format!("export full.qsi -o {name}")).succeeds();
        assert_eq!(folder.read(name).starts_with(b"\x1f\x8b"), name.ends_with(".gz"));
        folder.run(&format!("build {name} -o back.qsi --analyser unicode")).succeeds();
        assert!(folder.read("back.qsi") == folder.read("i.qsi"));
    }
}

#[test]
fn an_import_takes_query_words_as_they_are_and_has_no_phrases() {
    let folder = Folder::new();
    folder.run_on_stdin("build - -o i.qsi", gzip(sample())).notes(&["3 documents"]);
    let term = folder.run("stats i.qsi text --json").json();
    assert_eq!([&term["frequency"], &term["occurrency"]], [&json!(3), &json!(5)]);
    assert_eq!([folder.matches("Run", ""), folder.matches("Texts", "")], ["z", ""]);
    folder.search("\"text Run\"", "").fails(&["positions"]);
    folder.build("a.ciff", sample(), "--stem").succeeds();
    assert_eq!(folder.matches("Texts", ""), "x y z");
    folder.run("build a.ciff -o i.qsi --detail positions").rejects_usage(&["no positions"]);
    folder.run("build a.ciff a.ciff -o i.qsi").rejects_usage(&["qsi merge"]);
}
