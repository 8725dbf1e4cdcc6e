//! `qsi search` for typed text, for files of topics, and for TREC runs.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use serde_json::{Value, json};

use crate::support::{Folder, Outcome, gzip};

fn wines() -> Folder {
    Folder::with_index("a.tsv", "a\tred wine\nb\twhite wine wine\nc\tred car\n", "")
}

#[test]
fn the_syntax_can_be_chosen_and_an_error_says_so() {
    let folder = wines();
    folder.search("wine!", "").fails(&["--syntax words", "--syntax lenient"]);
    assert_eq!(folder.matches("wine! -red", "--syntax lenient"), "b");
    assert_eq!(folder.matches("wine! -red", "--syntax words"), "a b c");
    assert_eq!(folder.matches("wine! -red", "--syntax words --all-words"), "a");
    let not_utf8 = |options| Outcome::of(folder.command(options).arg(OsStr::from_bytes(b"car\xff")));
    assert_eq!(not_utf8("search i.qsi --ids --syntax words").text(), "c\n");
    not_utf8("search i.qsi").rejects_usage(&["UTF-8"]);
}

#[test]
fn topics_in_any_form_give_the_run_of_their_single_searches() {
    let (folder, mut run) = (wines(), String::new());
    for (topic, query) in [("7", "white wine"), ("q2", "car")] {
        for (hit, rank) in folder.search(query, "--json").json()["hits"].as_array().unwrap().iter().zip(1..) {
            run += &format!("{topic} Q0 {} {rank} {} qsi\n", hit["id"].as_str().unwrap(), hit["score"]);
        }
    }
    assert_eq!(run.lines().count(), 3);
    let jsonl = [r#"{"_id":"7","text":"white wine","metadata":{}}"#, r#"{"query_id":"q2","query":"car"}"#];
    for (name, topics) in [
        ("q.tsv", "7\twhite wine?\nq2\t(car\nq3\t\n".as_bytes().to_vec()),
        ("q.tsv", b"\"7\"\t\"wine \"\"white\"\"\"\nq2\t\"car\"\n".to_vec()),
        ("q.txt.gz", gzip("\u{feff}7\twhite\twine\r\n\r\nq2 \tcar\r\n")),
        ("q.tsv", b"query\tnote\tqid\nwhite wine\tred\t7\ncar\t\tq2\n".to_vec()),
        ("q.tsv", b"7\t\x1b[31mwhite\x1b[0m wine\nq2\tcar\n".to_vec()),
        ("q.jsonl", jsonl.join("\n").into_bytes()),
        ("q", br#"[{"qid":7,"title":"white wine"},{"id":"q2","question":"car"}]"#.to_vec()),
    ] {
        folder.write(name, topics);
        assert_eq!(folder.run(&format!("search i.qsi --queries {name} --trec")).text(), run, "{name}");
    }
}

#[test]
fn every_layout_names_the_topic() {
    let folder = wines();
    let run = |options: &str| {
        folder.run_on_stdin(&format!("search i.qsi --queries - {options}"), "1\twhite\n2\tnone\n").text()
    };
    assert_eq!(run("--ids"), "1\tb\n");
    assert_eq!(run("--count"), "1\t1\n2\t0\n");
    assert_eq!(run("--total"), format!("1\ttotal\t1\n1\t{}2\ttotal\t0\n", folder.search("white", "").text()));
    let objects: Vec<Value> = run("--json --top 0 --total").lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(objects, [json!({"query": "1", "total": 1, "hits": []}), json!({"query": "2", "total": 0, "hits": []})]);
}

#[test]
fn topics_and_runs_that_would_mislead_are_refused() {
    let folder = wines();
    for (topics, options, words) in [
        ("1\tred\nwhite wine\n", "", &["line 2", "an id, a tab and a query"][..]),
        ("1\tred\n1\twine\n", "", &["line 2", "also on line 1"]),
        ("red wine\t1\n", "", &["line 1", "one word"]),
        ("{\"qid\":1,\"blurb\":\"red\"}\n", "", &["line 1", "\"query\""]),
        ("{\"qid\":1,\"query\":\"red\"}\n// end\n", "", &["line 2", "invalid JSON"]),
        ("\n", "", &["no queries"]),
        ("1\tred\n2\t(wine\n", "--syntax strict", &["line 2: query 2", "never closed"]),
    ] {
        folder.run_on_stdin(&format!("search i.qsi --queries - --trec {options}"), topics).fails(words);
    }
    Folder::with_index("a.tsv", "id\ttext\na b\tred\n", "").search("red", "--trec").fails(&["\"a b\"", "space"]);
    let twice = Folder::with_index("a.tsv", "a\tred\na\tred car\n", "").search("red", "--trec");
    assert!(twice.stderr.contains("1 hit left out") && twice.text().lines().count() == 1);
}
