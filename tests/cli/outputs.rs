//! What a command that writes may replace, and what it must leave alone.

use crate::support::{Folder, gzip, library_index};

const WRITERS: [&str; 4] = ["build a.txt -o", "merge i.qsi -o", "export i.qsi -o", "merge i.qsi -o m.qsi --map"];

#[test]
fn only_a_file_of_the_kind_written_is_replaced_without_force() {
    let folder = Folder::with_index("a.txt", "red fox\nblue whale\n", "");
    let [index, _, ciff, map] = WRITERS.map(|writer| folder.run(&format!("{writer} -")).succeeds().stdout);
    let old_files = [
        ("index", index.clone()),
        ("index", index[..20].to_vec()),
        ("ciff", gzip(&ciff)),
        ("ciff", ciff.clone()),
        ("map", map.clone()),
        ("map", (0..3000).flat_map(|doc| format!("0\t{doc}\t{doc}\n").into_bytes()).collect()),
        ("empty", Vec::new()),
        ("other", b"my notes".to_vec()),
        ("other", gzip("my notes\n")),
        ("other", b"0\t0\t0\n1\t2\t3\n".to_vec()),
    ];
    for (writer, (kind, new)) in
        WRITERS.iter().zip([("index", &index), ("index", &index), ("ciff", &ciff), ("map", &map)])
    {
        for (old_kind, old) in &old_files {
            folder.write("out", old);
            let outcome = folder.run(&format!("{writer} out"));
            if [kind, "empty"].contains(old_kind) {
                outcome.succeeds();
            } else {
                outcome.rejects_usage(&["out is not", "--force"]);
                assert!(folder.read("out") == *old, "{writer} on {old_kind}");
                folder.run(&format!("{writer} out --force")).succeeds();
            }
            assert!(folder.read("out") == *new, "{writer} on {old_kind}");
        }
    }
}

#[test]
fn an_input_is_never_replaced_however_it_is_named() {
    let folder = Folder::with_index("a.txt", "red", "");
    folder.write("b.txt", "blue");
    folder.write("d/x.txt", "green");
    std::os::unix::fs::symlink("a.txt", folder.path("link")).unwrap();
    // The first is what the shell makes of `qsi build -o *.txt`.
    for arguments in [
        "build -o a.txt b.txt",
        "build d -o d/x.txt",
        "build b.txt -o link",
        "build a.txt -o link --force",
        "merge i.qsi --delete a.txt -o a.txt --force",
        "merge i.qsi -o m.qsi --map i.qsi --force",
        "export i.qsi -o i.qsi --force",
    ] {
        folder.run(arguments).rejects_usage(&["destroy"]);
    }
    folder.run_on_stdin("build - -o stdin", "black").rejects_usage(&["destroy"]);
    for (name, text) in [("a.txt", "red"), ("d/x.txt", "green"), ("stdin", "black")] {
        assert_eq!(folder.read(name), text.as_bytes());
    }
    for _ in 0..2 {
        folder.run("build d -o d/own.qsi").notes(&["1 document"]);
    }
}

#[test]
fn an_empty_input_replaces_documents_only_by_force() {
    let folder = Folder::with_index("a.txt", "red", "");
    let (good, empty) = (folder.read("i.qsi"), library_index(&[]));
    for (name, text) in [("blank.txt", "\n \n"), ("header.csv", "id,text\n"), ("none.json", "[]"), ("d/.hidden", "a")] {
        folder.write(name, text);
    }
    for _ in 0..2 {
        folder.run("build - -o empty.qsi").notes(&["holds no documents"]);
    }
    folder.run("export empty.qsi -o empty.ciff").succeeds();
    for command in
        ["build -", "build d", "build blank.txt header.csv none.json", "build empty.ciff", "merge empty.qsi empty.qsi"]
    {
        folder.write("i.qsi", &good);
        folder.run(&format!("{command} -o i.qsi")).fails(&["no documents", "i.qsi", "--force"]);
        assert!(folder.read("i.qsi") == good, "{command}");
        folder.run(&format!("{command} -o i.qsi --force")).notes(&["0 documents"]);
    }
    assert!(folder.read("i.qsi") == empty);

    folder.write("i.qsi", &good);
    folder.run("export i.qsi -o good.ciff").succeeds();
    folder.run("export empty.qsi -o good.ciff").fails(&["no documents", "--force"]);
    folder.run("build good.ciff -o back.qsi").notes(&["1 document"]);
}
