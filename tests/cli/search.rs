//! `qsi search`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use serde_json::{Value, json};

use crate::support::{Folder, Outcome, random_lines};

const ANIMALS: &str = "\
a\tthe quick brown fox
b\tthe lazy dog sleeps
c\tfox and dog and fox
d\ta brown dog is quick
";

fn animals() -> Folder {
    Folder::with_index("a.tsv", ANIMALS, "")
}

fn scores(outcome: Outcome) -> Vec<(u64, f64)> {
    let pair = |hit: &Value| (hit["doc"].as_u64().unwrap(), hit["score"].as_f64().unwrap());
    outcome.json()["hits"].as_array().unwrap().iter().map(pair).collect()
}

#[test]
fn every_operator_is_reachable() {
    let cases = [
        ("Fox", "a c"),
        ("fox OR lazy", "a b c"),
        ("+fox +dog", "c"),
        ("-fox dog", "b d"),
        ("dog NOT lazy", "c d"),
        ("sle* qu*^2", "a b d"),
        ("\"brown fox\"", "a"),
        ("\"quick fox\"~1", "a"),
        ("WITHIN/4(quick brown)", "a d"),
        ("ORDERED/4(brown quick)", "d"),
        ("unicorn", ""),
    ];
    let folder = animals();
    for (query, ids) in cases {
        assert_eq!(folder.matches(query, ""), ids, "{query}");
        assert_eq!(folder.search(query, "--count").text(), format!("{}\n", ids.split_whitespace().count()));
    }
    assert_eq!(folder.search("fox", "--count --json --load").json(), json!({"count": 2}));
    assert_eq!(folder.search("unicorn", "--json").json(), json!({"hits": []}));
    assert_eq!(Outcome::of(folder.command("search --count i.qsi").args(["-the +dog"])).text(), "2\n");
}

#[test]
fn scores_are_bm25_with_the_given_parameters() {
    let folder = animals();
    for (options, k1, b) in [("", 1.2, 0.75), ("--k1 0.9 --b 0.4", 0.9, 0.4)] {
        let bm25 = |tf: f64, length: f64| 2f64.ln() * tf / (tf + k1 * (1.0 - b + b * length / 4.5));
        let found = scores(folder.search("fox", &format!("--json {options}")));
        assert_eq!([found[0].0, found[1].0], [2, 0]);
        assert!((found[0].1 - bm25(2.0, 5.0)).abs() < 1e-6 && (found[1].1 - bm25(1.0, 4.0)).abs() < 1e-6);
        let line = folder.search("fox", &format!("--top 1 {options}")).text();
        assert_eq!(line, format!("2\t{:.6}\tc\n", found[0].1));
    }
    assert_eq!(folder.search("fox", "--top 18446744073709551615 --ids").text(), "c\na\n");
    assert_eq!(folder.search("fox", "--top 0").text(), "");
}

#[test]
fn hits_show_their_intervals_and_counts() {
    let folder = animals();
    let hits = folder.search("fox quick", "--intervals --explain --json").json()["hits"].clone();
    let of = |id: &str| hits.as_array().unwrap().iter().find(|hit| hit["id"] == id).unwrap();
    assert_eq!(of("a")["intervals"], json!([[1, 1], [3, 3]]));
    assert_eq!(of("c")["terms"], json!([{"term": "fox", "count": 2}, {"term": "quick", "count": 0}]));
    assert_eq!(of("d")["length"], 5);
    let line = folder.search("\"brown dog\"", "--all --intervals --explain").text();
    assert!(line.starts_with("3\t") && line.ends_with("\td\t1-2\t5\tbrown:1 dog:1\n"), "{line}");
}

#[test]
fn ranges_and_lists_of_ids_narrow_a_search() {
    let folder = animals();
    assert_eq!(folder.matches("dog", "--range 2.."), "c d");
    assert_eq!(folder.matches("dog", "--range ..3"), "b c");
    folder.write("some", "\u{feff}a\r\nc \r\n\r\nd\r\nzebra\r\n");
    folder.write("others", "d\n");
    assert_eq!(folder.matches("dog", "--filter some"), "c d");
    assert_eq!(folder.matches("dog", "--exclude some"), "b");
    assert_eq!(folder.matches("dog", "--filter some --exclude others"), "c");
    folder.search("dog", "--filter some").notes(&["1 id (line 5) matched no document: \"zebra\""]);
    assert_eq!(folder.run_on_stdin("search i.qsi dog --count --filter -", "b\n").text(), "1\n");
}

#[test]
fn trees_reach_the_constructors_and_parallel_indices() {
    let folder = animals();
    folder.write("tags.txt", "det adj adj noun\ndet adj noun verb\nnoun conj noun conj noun\ndet adj noun verb adj\n");
    folder.run("build tags.txt -o tags.qsi").succeeds();
    let cases = [
        (json!({"should": ["quick", "brown", "fox", "dog"], "minimum": 3}), "a d"),
        (json!({"must": [{"all": true}], "must_not": [{"prefix": "fo"}]}), "b d"),
        (json!({"filter": [{"term": "dog"}], "should": [{"query": "lazy", "boost": 2}]}), "b c d"),
        (json!({"phrase": ["the", "fox"], "offsets": [0, 3]}), "a"),
        (json!({"phrase": ["quick", "fox"], "slop": 1}), "a"),
        (json!({"phrase": ["brown", {"should": ["fox", "dog"]}]}), "a d"),
        (json!({"within": ["\"brown dog\"", "quick"], "width": 4}), "d"),
        (json!({"ordered": ["dog", "fox"], "width": 3}), "c"),
        (json!({"phrase": ["dog", {"index": "tag", "term": "verb"}]}), "b d"),
    ];
    for (tree, ids) in cases {
        assert_eq!(folder.matches(&tree.to_string(), "--tree --parallel tag=tags.qsi"), ids, "{tree}");
    }
    let faults = [
        (r#"{"term": "a", "slop": 1}"#, "\"slop\""),
        (r#"{"within": ["a", "b"]}"#, "width"),
        (r#"{"phrase": ["a", "b"], "offsets": [0]}"#, "offsets"),
        (r#"{"index": "x", "term": "a"}"#, "--parallel"),
        ("{}", "needs one of"),
        (&"{\"query\":".repeat(10_000), "not JSON"),
    ];
    for (tree, word) in faults {
        folder.search(tree, "--tree").fails(&[word]);
    }
}

#[test]
fn a_shard_scores_as_the_whole_collection_does() {
    let lines = random_lines(1, 300);
    let (whole, part) =
        (Folder::with_index("a", lines.concat(), ""), Folder::with_index("a", lines[..100].concat(), ""));
    part.run_on_stdin("build - -o rest.qsi", lines[100..].concat()).succeeds();
    let query = "w1 w7 \"w0 w1\"";
    let expected = scores(whole.search(query, "--json --range ..100"));
    assert_eq!(expected.len(), 10);
    assert_eq!(scores(part.search(query, "--json --shard rest.qsi")), expected);
    assert_ne!(scores(part.search(query, "--json")), expected);
}

#[test]
fn a_syntax_error_has_a_caret_under_its_byte() {
    let folder = animals();
    let stderr = folder.search("café 語 )", "").fails(&[]).stderr;
    assert!(stderr.ends_with("\n  café 語 )\n          ^\n"), "{stderr}");
    let stderr = folder.search(&format!("{0}) \x1b{0}", "é ".repeat(200)), "").fails(&["...", "\\x1b"]).stderr;
    let [_, shown, caret] = stderr.lines().collect::<Vec<_>>()[..] else { panic!("{stderr}") };
    assert_eq!(shown.chars().nth(caret.len() - 1), Some(')'));
}

#[test]
fn ids_and_terms_stay_text_whatever_their_bytes() {
    let id = b"\x1b[2J\t\n\xff\xc2\x9b\xe2\x80\xae\x7f\"\\";
    let folder = Folder::new();
    let mut options = qsi::BuildOptions::default();
    options.analyser = qsi::Analyser::Verbatim;
    let mut writer = qsi::Writer::new(folder.path("i.qsi"), &options).unwrap();
    writer
        .add_tokens(&[qsi::Token { term: b"a", position: 0 }, qsi::Token { term: id, position: 1 }], Some(id))
        .unwrap();
    writer.finish().unwrap();

    let shown = r#"\x1b[2J\t\n\xff\u{9b}\u{202e}\x7f"\\"#;
    assert_eq!(folder.matches("a", ""), shown);
    folder.write("ids", shown);
    assert_eq!(folder.search("a", "--count --filter ids").text(), "1\n");
    let stats = |options| Outcome::of(folder.command(options).arg(OsStr::from_bytes(id))).text();
    assert!(stats("stats i.qsi").contains(&shown.replace(r"\\", r"\")));

    for (text, path) in [(folder.search("a", "--json").text(), "/hits/0/id"), (stats("stats --json i.qsi"), "/term")] {
        assert!(text.trim_end().chars().all(|c| c.is_ascii_graphic() || c == '\u{fffd}'), "{text}");
        let object: Value = serde_json::from_str(&text).unwrap();
        assert_eq!(object.pointer(path).unwrap(), &*String::from_utf8_lossy(id));
        assert_eq!(object.pointer(&format!("{path}_hex")).unwrap(), "1b5b324a090affc29be280ae7f225c");
    }
    folder.run("export i.qsi -o a.ciff").fails(&["not UTF-8"]);
    folder.run("verify \x1b[2J").fails(&["\\x1b[2J"]);
}
