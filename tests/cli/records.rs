//! JSON Lines, TSV and CSV: fields, headers and quotes.

use crate::support::{Folder, assert_builds, library_index};

fn expected() -> Vec<u8> {
    library_index(&[("d1", "red fox"), ("22", "blue whale")])
}

#[test]
fn json_is_read_under_usual_or_chosen_keys() {
    let cases = [
        (r#"{"id":"d1","contents":"red fox"} | {"contents":"blue\nwh\u0061le","id":22}"#, ""),
        (r#"{"_id":"d1","Text":"red \ud83d fox","n":{"a":[1]}} | {"_id":"22","Text":[null,["blue whale"]]}"#, ""),
        (r#"{"k":"d1","a":"red fox","b":null} | {"k":"22","b":"blue whale"}"#, "--id k --text a --text b"),
        (r#"{"m":{"k":"d1","n":{"t":"red fox"}}} | {"m.n.t":"blue whale","m":{"k":22}}"#, "--id m.k --text m.n.t"),
        (r#"{"pid":"d1","passage":"red fox","docid":"x"} | {"pid":22,"passage":"blue whale","docid":"x"}"#, ""),
        (r#"{"pid":7,"text":"red fox","docid":"d1"} | {"pid":7,"text":"blue whale","docid":22}"#, ""),
        (r#"{ | "id": "d1", | "text": [ | "red fox" | ] | } | { | "id": 22, "text": "blue whale" }"#, ""),
        (r#"[{"id":"d1","text":"red ],\"} fox"},{"id":22,"text":"blue whale\\"}]"#, ""),
        (r#" | [ | { | "id": "d1", | "text": "red fox" | } ] | [] [{"id":22,"text":"blue whale"} | ] | "#, ""),
    ];
    let index = expected();
    cases.iter().for_each(|(text, options)| assert_builds(&index, "a.jsonl", text.replace('|', "\n"), options));
}

#[test]
fn json_that_cannot_be_read_is_refused_at_its_line() {
    let good = r#"{"id":"a","contents":"b"}"#;
    let cases: [(&str, &[&str]); 8] = [
        (r#"{"id":"c","contents":"d",}"#, &["invalid JSON", "at byte 26"]),
        (r#"{"id":"c","contents":"d"} x"#, &["invalid JSON"]),
        (r#"{"contents":"d"}"#, &["no id", "--no-id"]),
        (r#"{"id":["c","e"],"contents":"d"}"#, &["no id"]),
        (r#"{"id":"c","contents":{"en":"d"}}"#, &["object", "--text"]),
        (r#"{"id":"c","contents":"d","contents":"e"}"#, &["twice"]),
        (r#"[{"id":"c"}]"#, &["no JSON object"]),
        ("// a comment", &["invalid JSON", "ends on line 1"]),
    ];
    let folder = Folder::new();
    for (bad, words) in cases {
        folder.build("a.jsonl", format!("{good}\n\n{bad}\n"), "").fails(words).fails(&["a.jsonl: line 3:"]);
    }
    folder.build("a.jsonl", format!("{good}\n{{\n\"contents\": \"d\"\n}}"), "").fails(&["line 2", "no id"]);
    folder.build("a.jsonl", format!("A title\n{good}"), "").fails(&["line 1", "--skip"]);
    folder.build("a.jsonl", format!("A title\n{good}\n{{]"), "--skip 1").fails(&["line 3", "at byte 2"]);
    folder.build("a.jsonl", r#"{"id":1,"blurb":"x"}"#, "").fails(&["line 1", "\"blurb\"", "--text"]);
    folder.build("a.jsonl", good, "--text contents,tilte").fails(&["\"tilte\""]);
    folder
        .build("a.jsonl", format!("{{\"text\":{}{}}}", "[".repeat(99_999), "]".repeat(99_999)), "")
        .fails(&["line 1"]);
    folder.build("a.txt", "plain words", "--text a").rejects_usage(&["--text", "--format"]);
}

#[test]
fn what_is_left_out_of_records_is_noted() {
    let folder = Folder::new();
    let jsonl = "{\"id\":1,\"text\":\"a\"}\n{\"id\":2,\"url\":\"b\"}\n{\"id\":3,\"text\":\"a\"}";
    folder.build("a.jsonl", jsonl, "").notes(&["1 record (line 2) with no text", "not indexed: \"url\""]);
    assert_eq!(folder.matches("a", ""), "1 3");
    folder.build("a.tsv", "id\turl\ttext\n1\tb\t\n", "").notes(&["1 row (line 2) with no text", "\"url\""]);
    folder.build("a.tsv", "key\ttext\nk\tb\n", "").notes(&["line 1 was read as the header"]);
    folder.build("a.tsv", "k\tb\n", "--no-id").succeeds();
    assert_eq!(folder.matches("b", ""), "0");
}

#[test]
fn tables_are_read_with_or_without_a_header() {
    let cases = [
        ("d1|red fox/22|blue whale", ""),
        ("id|text/d1|red fox/22|blue whale", ""),
        ("ID |Contents /d1| red fox / 22 |blue whale", ""),
        ("text|id/red fox|d1/blue whale|22", ""),
        ("docno|summary/d1|red fox/22|blue whale", ""),
        ("|id|url|body/0|d1|x|red fox/1|22|y|blue whale", ""),
        ("id|text|/d1|red fox|/|/22|blue whale|/||", ""),
        ("id|text/d1|red fox/id|text/22|blue whale", ""),
        ("d1|red fox/22|blue|whale", ""),
        ("\"id\"|\"text\"/\"d1\"|\"red fox\"/\"22\"|\"blue \"\"whale\"\"\"", ""),
        ("id|text/d1|\"red//fox\"/22|\"blue|whale\"", ""),
        ("d1| \"red|fox\" /22|blue whale", ""),
        ("d1|\"red/fox\"/22|blue whale", ""),
        ("text|id/\"red/fox\"|d1/blue whale|22", ""),
        ("nr|inhalt/d1|red fox/22|blue whale", "--header"),
        ("a|b|c/|d1|red fox/blue whale|22|", "--id b --text c,a"),
        ("docid|pid|passage/x|d1|red fox/x|22|blue whale", ""),
        ("red fox|d1/blue whale|22", "--text 1"),
        ("d1|x||red fox/22|y||blue|whale", "--text 3,4"),
        ("Report|/|/id|text/d1|red fox/22|blue whale", "--skip 2"),
    ];
    let index = expected();
    for (table, options) in cases {
        for (name, separator) in [("a.tsv", "\t"), ("a.csv", ","), ("a.csv", ";")] {
            assert_builds(&index, name, table.replace('|', separator).replace('/', "\r\n"), options);
        }
    }
}

#[test]
fn a_quote_in_tsv_is_text_where_it_cannot_be_anything_else() {
    let index = expected();
    for table in ["d1\t\"red\" fox\n22\t\"blue whale\n", "d1\t\"red fox\n22\tblue \"whale\"\n"] {
        assert_builds(&index, "a.tsv", table, "");
    }
    let either = "d1\t\"red fox\n22\tblue whale\"\n";
    Folder::new().build("a.tsv", either, "").fails(&["line 1", "line 2", "--quotes paired", "--quotes literal"]);
    assert_builds(&index, "a.tsv", either, "--quotes literal");
    assert_builds(&library_index(&[("d1", "red fox 22 blue whale")]), "a.tsv", either, "--quotes paired");
}

#[test]
fn an_unclosed_quote_never_swallows_rows() {
    for rest in ["22,blue whale", "22,blue \"whale\"", "22,\"blue whale\"", "22,a 5\" whale"] {
        Folder::new().build("a.csv", format!("id,text\nd1,\"red fox\n{rest}\n"), "").fails(&["line 2", "--quotes"]);
    }
}

#[test]
fn an_ambiguous_table_is_refused_with_its_line_and_option() {
    let cases: [(&str, &str, &[&str]); 11] = [
        ("the big red fox|d1", "", &["line 1", "--text 1", "--text 2"]),
        ("nr|inhalt/d1|red fox", "", &["line 1", "--header", "--no-header"]),
        ("d1|text/d2|more", "", &["line 1", "--no-header"]),
        ("d1|x|red fox", "", &["line 1", "3 columns", "--text"]),
        ("id,text/d1,red fox", "", &["line 1", "--format csv"]),
        ("Export of 2024|//id|text/d1|red fox", "", &["line 3", "--skip 2"]),
        ("id|text/d1|red/fox", "", &["line 3", "1 column"]),
        ("text|id/red|fox|d1", "", &["line 2", "3 columns"]),
        ("id|text/|red fox", "", &["line 2", "no id", "--no-id"]),
        ("id|text/d1|\"red/fox/whale", "", &["line 2", "--quotes literal"]),
        ("id|text/d1|red fox", "--text body", &["line 1", "no column \"body\"", "\"id\", \"text\""]),
    ];
    let folder = Folder::new();
    for (table, options, words) in cases {
        folder.build("a.tsv", table.replace('|', "\t").replace('/', "\n"), options).fails(words);
    }
    folder.build("a.tsv", "x\t".repeat(70_000), "").fails(&["limit of 65536 columns"]);
    assert_eq!(folder.names(), ["a.tsv"]);
}

#[test]
fn any_jumble_of_syntax_gives_an_index_or_a_message() {
    let pieces: Vec<&str> =
        "id|text|d1|é語| |\t|\t|,|\n|\n|\r|\"|\"|\u{feff}|\x1b[|m|\0|{\"text\":|\"a\"|}|[|\\".split('|').collect();
    let options = ["", "--header", "--no-header", "--text 2", "--text 3,1 --id 2", "--quotes paired", "--skip 1"];
    let mut random = fastrand::Rng::with_seed(1);
    let folder = Folder::new();
    let mut built = 0;
    for _ in 0..300 {
        let (name, start) =
            random.choice([("a.tsv", "d1\t"), ("a.csv", "d1,"), ("a.jsonl", "{\"text\":"), ("a", "")]).unwrap();
        let text: String = (0..random.usize(..12)).map(|_| *random.choice(&pieces).unwrap()).collect();
        let outcome = folder.build(name, format!("{start}{text}"), random.choice(options).unwrap());
        assert!(
            matches!(outcome.status, Some(0..=2)) && outcome.stderr.starts_with("qsi: "),
            "{text:?}: {}",
            outcome.stderr
        );
        built += usize::from(outcome.status == Some(0));
    }
    assert!((50..250).contains(&built), "{built}");
}
