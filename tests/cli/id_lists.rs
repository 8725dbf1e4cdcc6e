//! Files of ids, for `merge --delete` and for `search --filter` and `--exclude`.

use crate::support::{Folder, library_index};

/// The numbers of the documents in `first.qsi` and `second.qsi` that the list names, by all three options alike.
#[track_caller]
fn named_by(folder: &Folder, list: &str) -> Vec<usize> {
    folder.write("list", list);
    let column = |text: String, at| text.lines().map(|line| line.split('\t').nth(at).unwrap().to_owned()).collect();
    let docs = |option| -> Vec<String> {
        column(folder.run(&format!("search first.qsi --segment second.qsi a --all {option} list")).text(), 0)
    };
    let new_numbers: Vec<String> =
        column(folder.run("merge first.qsi second.qsi -o m --delete list --map -").text(), 2);
    let (deleted, kept): (Vec<_>, Vec<_>) = (0..new_numbers.len()).partition(|&doc| new_numbers[doc] == "-");
    for (option, expected) in [("--filter", &deleted), ("--exclude", &kept)] {
        assert_eq!(docs(option), expected.iter().map(usize::to_string).collect::<Vec<_>>(), "{option} {list}");
    }
    deleted
}

fn indices(first: &[&str], second: &[&str]) -> Folder {
    let folder = Folder::new();
    for (name, ids) in [("first.qsi", first), ("second.qsi", second)] {
        folder.write(name, library_index(&ids.iter().map(|&id| (id, "a")).collect::<Vec<_>>()));
    }
    folder
}

#[test]
fn every_printed_id_reads_back_as_its_document_alone() {
    let ids = [
        r"C:\temp",
        "C:\temp",
        r"C:\\temp",
        "a",
        " a",
        "a ",
        "a\u{a0}",
        "\u{feff}a",
        r"\u{20}a",
        " ",
        "a\nb",
        r"a\nb",
        "\x1b",
        r"\x1b",
        "\\",
        "\\\t",
        "1",
        r"\#1",
        "#1",
    ];
    let folder = indices(&["", ""], &ids);
    let printed = folder.run("search first.qsi --segment second.qsi a --all --ids").text();
    assert_eq!(printed.lines().count(), 2 + ids.len());
    for (doc, line) in printed.lines().enumerate() {
        assert_eq!(named_by(&folder, line), [doc], "{line}");
    }
    let hits = folder.run("search first.qsi --segment second.qsi a --all").text();
    assert!(hits.lines().map(|hit| hit.split('\t').nth(2).unwrap()).skip(2).eq(printed.lines().skip(2)));
}

#[test]
fn a_line_is_a_number_only_where_no_index_has_ids() {
    assert_eq!(named_by(&indices(&["", ""], &[""]), "1\n2"), [1, 2]);
    let mixed = indices(&["", ""], &["1", "x"]);
    assert_eq!(named_by(&mixed, "1"), [2]);
    assert_eq!(named_by(&mixed, r"\#1"), [1]);
    assert_eq!(named_by(&mixed, "x\n2"), [3]);
    mixed.write("list", "x\n0\n");
    mixed.run("merge first.qsi second.qsi -o m --delete list").fails(&["list: line 2", r"\#0"]);
}

#[test]
fn an_id_with_a_bare_backslash_is_found_or_refused() {
    let folder = indices(&[r"DOMAIN\user"], &[r"C:\temp"]);
    assert_eq!(named_by(&folder, r"DOMAIN\user"), [0]);
    folder.write("list", r"C:\temp");
    folder.run("search second.qsi a --exclude list").fails(&["line 1", r"C:\\temp"]);
    assert!(folder.run("search second.qsi a --trec").text().starts_with(r"1 Q0 C:\temp 1 "));
}
