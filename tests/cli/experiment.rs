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
        ("q.csv", b"Query ID;Query\r\n;\r\n7;white; wine\r\nq2;\"car\"\r\n".to_vec()),
        ("q.csv", b"7,\"white, wine\"\nq2,car,,\n".to_vec()),
        ("q.txt", b"7,white, wine\n\nq2,car\n".to_vec()),
        ("q.txt", b"TEXT,QID\nwhite wine,7\ncar,q2".to_vec()),
        (
            "q",
            b"<top>\n<num> Number: 007\n<dom> Domain: red\n<title> Topic: white\nwine\n\n\
              <desc> Description:\nred\n</top>\n\n<top>\n<num> Number: q2\n<title> car\n</top>"
                .to_vec(),
        ),
        ("q", b"<TOP>\r<NUM> Number: 7\r<TITLE> white wine\r<TOP>\r<NUM>q2\r<TITLE>car".to_vec()),
        (
            "q.txt",
            b"Topics\n<top><num>Number: 7 </num><title>\nwhite <i>wine</i>\n</title><desc>red</desc></top>\
              <top><num>q2</num><title>car</title></top>"
                .to_vec(),
        ),
        (
            "q.xml",
            b"<?xml version='1.0'?>\n<topics>\n<!-- <topic> -->\n\
              <topic type='red' number='7'><query>white &amp; wine</query>\
              <subtopic number=\"1\">red</subtopic></topic>\n\
              <topic><number>q2</number><query><![CDATA[car]]></query></topic></topics>"
                .to_vec(),
        ),
    ] {
        folder.write(name, topics);
        assert_eq!(folder.run(&format!("search i.qsi --queries {name} --trec")).text(), run, "{name}");
    }
}

#[test]
fn queries_without_ids_are_numbered_and_prose_has_no_operators() {
    let folder = wines();
    let ids = |name: &str, topics: &str, options: &str| {
        folder.write(name, topics);
        folder.run(&format!("search i.qsi --queries {name} --ids --all {options}")).text()
    };
    let expected = "1\tb\n2\tc\n";
    for (name, topics) in [
        ("q.txt", "white, dry\n\n10,000 car"),
        ("q.txt", "query\r\nwhite\r\n,,\r\ncar\r\n"),
        ("q.csv", "Query\n\"white, dry\"\ncar\n"),
        ("q.tsv", "white\ncar\n"),
        ("q.tsv", "1;white\n2;car\n"),
        ("q", "1:white\n2:4:car\n"),
        ("q", "1\twhite AND dry -white\n2\t\"old car\" OR w* *\n"),
    ] {
        assert_eq!(ids(name, topics, ""), expected, "{topics}");
    }
    assert_eq!(ids("q", "1984 white\n2001 car\n", "--queries-format lines"), expected);
    assert_eq!(ids("q", "1\twine -red\n", "--syntax lenient"), "1\tb\n");
    for (name, topics) in [
        ("q", "<top><num>1<title>white<desc>Description: car<narr>red</top>"),
        ("q.csv", "id,title,desc,narr\n1,white,car,red"),
        ("q", r#"{"id": 1, "title": "white", "desc": "car", "narr": "red"}"#),
    ] {
        assert_eq!(ids(name, topics, "--query-fields title,desc"), "1\tb\n1\tc\n", "{topics}");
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
        ("1 red\n2 white wine\n", "", &["id or a word", "--queries-format lines"]),
        ("query,qid\nred, white,1\n", "", &["line 2", "3 columns"]),
        ("\n<top>\n<num>1\n<desc>red\n</top>", "", &["line 2", "\"desc\"", "--query-fields"]),
        ("<top><title>red</top>", "", &["<num>"]),
        ("<DOC>red</DOC>", "", &["no <top>"]),
        ("\n", "", &["no queries"]),
        ("1\tred\n2\t(wine\n", "--syntax strict", &["line 2: query 2", "never closed"]),
    ] {
        folder.run_on_stdin(&format!("search i.qsi --queries - --trec {options}"), topics).fails(words);
    }
    Folder::with_index("a.tsv", "id\ttext\na b\tred\n", "").search("red", "--trec").fails(&["\"a b\"", "space"]);
    let twice = Folder::with_index("a.tsv", "a\tred\na\tred car\n", "").search("red", "--trec");
    assert!(twice.stderr.contains("1 hit left out") && twice.text().lines().count() == 1);
}
