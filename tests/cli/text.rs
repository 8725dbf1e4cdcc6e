//! Plain text and folders; and encodings, line ends and gzip, which all formats share.

use std::fs;

use crate::support::{Folder, assert_builds, gzip, library_index, utf16};

const PLAIN: &str = "Café au lait\nnaïve résumé\nthe end\n";
const TSV: &str = "id\ttext\na1\tCafé au lait\nb2\tnaïve résumé\nc3\tthe end\n";
const CSV: &str = "id,text\na1,Café au lait\nb2,naïve résumé\nc3,the end\n";
const JSONL: &str = r#"{"id": "a1", "contents": "Café au lait"}
{"id": "b2", "contents": "naïve résumé"}
{"id": "c3", "contents": "the end"}
"#;

fn expected(ids: [&str; 3]) -> Vec<u8> {
    library_index(&ids.into_iter().zip(PLAIN.lines()).collect::<Vec<_>>())
}

fn samples() -> [(&'static str, &'static str, Vec<u8>); 4] {
    let named = || expected(["a1", "b2", "c3"]);
    [("a.txt", PLAIN, expected([""; 3])), ("a.tsv", TSV, named()), ("a.csv", CSV, named()), ("a.jsonl", JSONL, named())]
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

#[test]
fn files_as_people_save_them_give_the_index_of_a_clean_one() {
    for (name, clean, index) in samples() {
        let marked = format!("\u{feff}{clean}");
        let (top, bottom) = clean.split_at(clean.find('\n').unwrap() + 1);
        let texts = [
            clean.to_owned(),
            marked.clone(),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replacen('\n', "\r\n", 1),
            clean.trim_end().to_owned(),
            format!("\n{}\x1a", clean.replace('\n', "\n  \n\n")),
            clean.replace('é', "e\u{301}").replace('ï', "i\u{308}"),
            clean.replace("au lait", "au\u{a0}lait\0").replace("\0\"", "\""),
            format!("\u{feff}{top}\u{feff}{bottom}"),
        ];
        texts.iter().for_each(|text| assert_builds(&index, name, text, ""));
        assert_builds(&index, name, utf16(&marked, u16::to_le_bytes), "");
        assert_builds(&index, name, utf16(&marked, u16::to_be_bytes), "--encoding latin1");
        assert_builds(&index, name, utf16(clean, u16::to_le_bytes), "--encoding utf-16le");
        assert_builds(&index, name, &marked, "--encoding latin1");
        assert_builds(&index, name, clean.replace("the end", "the \u{fffd} end"), "--encoding utf-8");
        assert_builds(&index, name, windows_1252(clean), "--encoding windows-1252");
        assert_builds(&index, name, format!("A title\n\n{clean}"), "--skip 2");
        assert_builds(&index, &name.to_uppercase(), clean, "");
        assert_builds(&index, &format!("{name}.gz"), gzip(utf16(&marked, u16::to_le_bytes)), "");
        assert_builds(&index, name, [gzip(top), gzip(bottom)].concat(), "");
    }
}

#[test]
fn standard_input_is_read_by_its_content_and_says_so() {
    let folder = Folder::new();
    for (text, note) in [(JSONL, "read as JSON Lines"), (TSV, "read as TSV"), (CSV, "read as CSV")] {
        folder.run_on_stdin("build - -o i.qsi", gzip(text)).notes(&[note, "--format lines"]);
        assert!(folder.read("i.qsi") == expected(["a1", "b2", "c3"]));
        folder.run_on_stdin("build - -o i.qsi", format!("A title\n\n{text}")).notes(&["plain text", "--skip"]);
        folder.build("a.txt", text, "").notes(&["read as plain text", "--format"]);
        assert_eq!(folder.matches("+end", ""), (text.lines().count() - 1).to_string());
    }
    assert!(folder.run_on_stdin("build - -o -", PLAIN).succeeds().stdout == expected([""; 3]));
}

#[test]
fn an_unknown_encoding_is_refused_with_its_line_and_option() {
    let folder = Folder::new();
    let stray = [&b"fine\r\n".repeat(50_000)[..], b"the caf\xe9 shut\n"].concat();
    folder.build("a.txt", &stray, "").fails(&["a.txt: line 50001", "after \"the caf\"", "--encoding", "--lossy"]);
    folder.build("a.txt", b"cut \xc3", "").fails(&["line 1", "UTF-8"]);
    folder.build("a.txt", b"a\n\x82\xa0\x82 b", "--encoding shift_jis").fails(&["line 2", "Shift_JIS", "あ"]);
    folder.build("a.txt", utf16(PLAIN, u16::to_le_bytes), "").fails(&["--encoding utf-16le"]);
    folder.build("a.txt", utf16("привет, мир\n", u16::to_be_bytes), "").fails(&["--encoding utf-16be"]);
    folder.build("a.txt", b"\xff\xfe\0\0a\0\0\0", "").fails(&["UTF-32"]);
    folder.build("a.xlsx", b"PK\x03\x04 and so on", "").fails(&["zip", "not text"]);
    folder.build("a.txt", PLAIN, "--encoding klingon").rejects_usage(&["windows-1252"]);
    assert_eq!(folder.names(), ["a.txt", "a.xlsx"]);
    folder.build("a.txt", &stray, "--lossy").notes(&["1 invalid byte sequence (line 50001)"]);
    assert_eq!(folder.matches("\"caf shut\"", ""), "50000");
}

#[test]
fn characters_and_line_ends_may_straddle_any_block() {
    // Lines of 7 bytes put every part of one at the end of some block whose size is a power of two.
    let folder = Folder::with_index("a.txt", "é語\r\n".repeat(70_000), "--keep-blank");
    assert!(folder.read("i.qsi") == library_index(&vec![("", "é語"); 70_000]));
}

#[test]
fn what_changes_the_numbering_is_noted() {
    let folder = Folder::new();
    folder.build("a.txt", "a\n\n \nb\n", "").notes(&["2 blank lines (first at line 2)", "--keep-blank"]);
    assert_eq!(folder.matches("b", ""), "1");
    folder.build("a.txt", "a\n\n \nb\n", "--keep-blank").notes(&["4 documents"]);
    assert_eq!(folder.matches("b", ""), "3");
    folder.build("a.txt", "a\nb\rc\nd\n", "").notes(&["1 lone carriage return (line 2)"]);
    folder.build("a.txt", "", "--force").notes(&["holds no documents"]);
    assert_eq!(folder.search("a", "--count").text(), "0\n");
    assert_eq!(folder.build("a.txt", "a\n\nb\n", "--quiet").succeeds().stderr, "");
}

#[test]
fn colour_codes_do_not_stick_to_words() {
    let folder = Folder::new();
    folder.build("a.log", PLAIN.replace("Caf", "\x1b[01;31m\x1b[KCaf\x1b[m"), "").notes(&["3 terminal colour codes"]);
    assert!(folder.read("i.qsi") == expected([""; 3]));
}

#[test]
fn an_over_long_word_is_refused_or_cut() {
    let text = format!("a\nbefore {} after\n", "ж".repeat(qsi::MAX_TERM_LENGTH));
    let folder = Folder::new();
    folder.build("a.txt", &text, "").fails(&["line 2", "too long", "--lossy"]);
    folder.build("a.txt", &text, "--lossy").notes(&["1 over-long word cut"]);
    assert_eq!(folder.matches(&format!("\"before {} after\"", "ж".repeat(127)), ""), "1");
}

#[test]
fn a_failed_build_keeps_the_old_index() {
    let folder = Folder::with_index("a.txt", PLAIN, "");
    let whole = gzip(PLAIN.repeat(10_000));
    folder.build("a.gz", &whole[..whole.len() - 9], "").fails(&["a.gz", "gzip", "cut short"]);
    folder.run("build a.txt missing.txt -o i.qsi").fails(&["missing.txt", "No such file"]);
    folder.run("build a.txt -o missing/i.qsi").fails(&["missing"]);
    folder.run("build a.txt -o ./a.txt").rejects_usage(&["destroy"]);
    assert_eq!(folder.names(), ["a.gz", "a.txt", "i.qsi"]);
    assert!(folder.read("i.qsi") == expected([""; 3]));
    assert_eq!(folder.read("a.txt"), PLAIN.as_bytes());
}

#[test]
fn a_folder_has_one_document_a_file_and_names_what_it_skips() {
    let folder = Folder::new();
    folder.write("d/b/one.md", "naïve\r\n\r\nrésumé\r\n");
    folder.write("d/a.txt", utf16("\u{feff}Café au\nlait", u16::to_le_bytes));
    folder.write("d/c.txt.gz", gzip("the end"));
    folder.write("d/.git/config", "secret");
    folder.write("d/logo.png", b"\x89PNG\r\n");
    folder.write("d/old.qsi", expected([""; 3]));
    std::os::unix::fs::symlink("nowhere", folder.path("d/.#lock")).unwrap();
    folder.run("build d -o i.qsi").notes(&["hidden: .#lock, .git", "not text: logo.png, old.qsi"]);
    assert!(folder.read("i.qsi") == expected(["a.txt", "b/one.md", "c.txt.gz"]));

    folder.write("e/a.txt", "lait");
    folder.run("build d e -o i.qsi").succeeds();
    assert_eq!(folder.matches("lait", ""), "d/a.txt e/a.txt");
    folder.run("build d/b/one.md e/a.txt --format files -o i.qsi").succeeds();
    assert_eq!(folder.matches("\"naïve résumé\"", ""), "d/b/one.md");

    folder.write("e/b.txt", b"one\ntwo\ncaf\xe9 au lait");
    folder.run("build e -o i.qsi").fails(&["e/b.txt: line 3", "--encoding"]);
    fs::remove_file(folder.path("e/b.txt")).unwrap();
    std::os::unix::fs::symlink(".", folder.path("e/again")).unwrap();
    folder.run("build e -o i.qsi").fails(&["loop"]);
}

#[test]
fn a_folder_of_records_is_read_with_a_format() {
    let folder = Folder::new();
    for (number, line) in JSONL.lines().enumerate() {
        folder.write(&format!("d/{number}.jsonl"), line);
    }
    folder.run("build d -o i.qsi").notes(&["one document each", "--format"]);
    folder.run("build d -o i.qsi --format jsonl").succeeds();
    assert!(folder.read("i.qsi") == expected(["a1", "b2", "c3"]));
}
