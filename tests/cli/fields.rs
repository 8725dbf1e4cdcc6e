//! `qsi search` over fields and segments, and its pages.

use serde_json::{Value, json};

use crate::support::{Folder, Outcome};

const RECORDS: [&str; 2] = [
    "id\ttitle\tbody\na\tred wine\ta glass of wine\nb\twhite bread\tred red wine and bread\n",
    "id\ttitle\tbody\nc\twinter\tthe word is wine\nd\tred\tnothing to drink\n",
];

const IN_SEGMENTS: &str = "title=t0.qsi,body=b0.qsi --segment title=t1.qsi,body=b1.qsi";

fn built() -> Folder {
    let folder = Folder::new();
    for (number, records) in RECORDS.iter().enumerate() {
        folder.write("in.tsv", records);
        folder.run(&format!("build in.tsv --text title -o t{number}.qsi")).succeeds();
        folder.run(&format!("build in.tsv --text body -o b{number}.qsi")).succeeds();
    }
    folder.run("merge t0.qsi t1.qsi -o t.qsi").succeeds();
    folder.run("merge b0.qsi b1.qsi -o b.qsi").succeeds();
    folder
}

fn search(folder: &Folder, arguments: &str, query: &str) -> Outcome {
    Outcome::of(folder.command(&format!("search {arguments}")).arg(query))
}

fn score_of(hits: &Value, id: &str) -> f64 {
    hits["hits"].as_array().unwrap().iter().find(|hit| hit["id"] == id).unwrap()["score"].as_f64().unwrap()
}

#[test]
fn segments_answer_as_their_merge_does() {
    let folder = built();
    folder.write("deleted", "a\nd\n");
    for (query, options, ids) in [
        ("red", "", "a b d"),
        ("title:(red white) -body:glass", "", "b d"),
        ("red", "--fields body", "b"),
        ("red wine", "--fields title^2,body --tie 0.3 --exclude deleted", "b c"),
        ("+red +wine", "--bm25f --fields title^3,body", "a b"),
        ("title:w?n*r body:glas~1", "--range 0..3", "a c"),
        ("title:[b TO c]", "", "b"),
        (r#"{"field": "body", "terms": ["glass", "drink"]}"#, "--tree", "a d"),
        (r#"{"field": "title", "should": [{"wildcard": "*d"}, {"fuzzy": "wintre", "edits": 1}]}"#, "--tree", "a b c d"),
        (r#"{"field": "title", "range": ["wine", null]}"#, "--tree", "a c"),
        (r#"{"field": "body", "synonyms": ["glass", "drink"], "weights": [1, 0.5]}"#, "--tree", "a d"),
        (r#"{"bm25f": ["title:bread", {"field": "body", "term": "bread"}]}"#, "--tree", "b"),
        (r#"{"dis_max": [{"constant": ["white"]}, "word"], "tie": 0.5}"#, "--tree", "b c"),
    ] {
        let [whole, in_segments] = ["title=t.qsi,body=b.qsi", IN_SEGMENTS]
            .map(|indices| search(&folder, &format!("{indices} {options} --json --explain --intervals"), query).json());
        assert_eq!(in_segments, whole, "{query}");
        let listed = search(&folder, &format!("{IN_SEGMENTS} {options} --all --ids"), query).text();
        assert_eq!(listed.split_whitespace().collect::<Vec<_>>().join(" "), ids, "{query}");
    }
    let explained = search(&folder, &format!("{IN_SEGMENTS} --explain --top 1"), "winter").text();
    assert!(explained.ends_with("\tc\t1\ttitle:winter:1 body:winter:0\n"), "{explained}");
}

#[test]
fn intervals_name_their_fields() {
    let folder = built();
    let run =
        |options: &str| search(&folder, &format!("{IN_SEGMENTS} --intervals {options}"), "+title:wine +body:glass");
    assert!(run("").text().ends_with("\ta\ttitle:1-1 body:1-1\n"), "{}", run("").text());
    let hit = &run("--json").json()["hits"][0];
    assert_eq!((&hit["intervals"], &hit["interval_fields"]), (&json!([[1, 1], [1, 1]]), &json!(["title", "body"])));
}

#[test]
fn a_shard_with_fields_scores_as_a_segment_does() {
    let folder = built();
    let [shard, segment] = [IN_SEGMENTS.replace("--segment", "--shard"), format!("{IN_SEGMENTS} --range ..2")]
        .map(|arguments| search(&folder, &format!("{arguments} --json"), "red wine").json());
    assert_eq!(shard, segment);
}

#[test]
fn scores_follow_the_options() {
    let folder = built();
    let score = |options: &str, query, id| {
        score_of(&search(&folder, &format!("{IN_SEGMENTS} --json {options}"), query).json(), id)
    };
    let (title, body) = (score("", "title:wine", "a"), score("", "body:wine", "a"));
    assert!((score("--fields title^2,body --tie 0.5", "wine", "a") - (2.0 * title + 0.5 * body)).abs() < 1e-6);
    // The term is in 3 bodies of 4. Its count is 2 + 1, and the length 2 * 2 + 4, of 28 in all.
    let bm25f = (1.0 + 1.5 / 3.5f64).ln() * 3.0 / (3.0 + 1.2 * (0.25 + 0.75 * 8.0 / 7.0));
    assert!((score("--fields title^2,body --bm25f", "wine", "a") - bm25f).abs() < 1e-6);
    assert_eq!(score("--fields body --dot-product", "red^3 wine^0.5", "b"), 6.5);
}

#[test]
fn a_page_has_its_total_and_goes_on_from_a_hit() {
    let folder = built();
    let run = |options: &str| search(&folder, &format!("{IN_SEGMENTS} {options}"), "red wine");
    let all = run("").text();
    let lines: Vec<_> = all.split_inclusive('\n').collect();
    assert_eq!(run("--top 2 --total").text(), format!("total\t4\n{}", lines[..2].concat()));
    assert_eq!(run(&format!("--after {}", &lines[1][..1])).text(), lines[2..].concat());
    assert_eq!(run("--top 0 --total --count-limit 3 --json").json(), json!({"total": 3, "hits": []}));
    assert_eq!(run("--count --count-limit 2").text(), "2\n");
    run("--after 9").fails(&["document 9 is not a match"]);
}

#[test]
fn what_does_not_fit_is_named() {
    let folder = built();
    folder.run("build in.tsv --text body --stem -o stemmed.qsi").succeeds();
    for (arguments, query, words) in [
        (IN_SEGMENTS, "titel:red", &["\"titel\"", "\"title\", \"body\""][..]),
        ("title=t.qsi --fields body", "red", &["no field \"body\""]),
        ("title=t.qsi,body=b0.qsi", "red", &["\"title\" has 4", "\"body\" has 2"]),
        ("body=b0.qsi --segment body=stemmed.qsi", "red", &["\"body\"", "stemmed"]),
        ("title=t.qsi,body=absent.qsi", "red", &["absent.qsi"]),
        ("title=t.qsi,body=b.qsi --tree", r#"{"term": "red"}"#, &["\"field\""]),
        ("b.qsi --timeout 0.000000001", "r?d", &["--timeout"]),
    ] {
        search(&folder, arguments, query).fails(words);
    }
    std::fs::copy(folder.path("t.qsi"), folder.path("body=b.qsi")).unwrap();
    assert_eq!(search(&folder, "body=b.qsi --ids", "winter").text(), "c\n");
}
