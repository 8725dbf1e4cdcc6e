//! A query as the command's JSON tree.

use std::sync::LazyLock;

use clap::Parser;
use qsi::{BuildOptions, QueryOptions};

use super::cursors::run_query;
use super::{Target, choices};
use crate::oracle::corpus::build;
use crate::query_tree;
use crate::searched::{Arguments, Searched};

pub const TARGET: Target = Target { run, seeds };

#[derive(Parser)]
struct Options {
    #[command(flatten)]
    searched: Arguments,
    #[arg(long)]
    tree: bool,
}

/// The fields `a` and `b`, and the parallel index `p`.
static SEARCHED: LazyLock<Searched> = LazyLock::new(|| {
    let lines = ["a b c a b", "c a a ab", "", "b"];
    let file = tempfile::NamedTempFile::new().unwrap();
    let bytes = build(&BuildOptions::default(), |writer| {
        lines.iter().for_each(|line| _ = writer.add_text(line, None).unwrap())
    });
    std::fs::write(&file, bytes).unwrap();
    let path = file.path().display();
    let (fields, parallel) = (format!("a={path},b={path}"), format!("p={path}"));
    let options = Options::try_parse_from(["qsi", &fields, "--parallel", &parallel, "--tree", "--load"]).unwrap();
    options.searched.open().ok().expect("the indices open")
});

fn seeds() -> Vec<Vec<u8>> {
    let trees = [
        r#"{"must":["a"],"should":["b",{"all":true}],"must_not":["ab"],"filter":["c"],"minimum":1}"#,
        r#"{"field":"a","phrase":[{"term":"a"},{"terms":["b","c"]}],"offsets":[0,2],"slop":1}"#,
        r#"{"field":"b","within":[{"prefix":"a"},{"ordered":["a","b"],"width":3}],"width":9}"#,
        r#"{"index":"p","dis_max":[{"wildcard":"a?"},{"fuzzy":"ab","edits":1}],"tie":0.5}"#,
        r#"{"bm25f":[{"field":"a","term":"a"},{"field":"b","term":"a"}],"weights":[1,2e3]}"#,
        r#"{"field":"a","constant":[{"synonyms":["a","b"]},{"range":["a",null]}]}"#,
        r#"{"query":"a:b^2","boost":1e9}"#,
    ];
    trees.map(Vec::from).into()
}

fn run(input: &[u8]) {
    if let Ok(query) = query_tree::parse(&String::from_utf8_lossy(input), &SEARCHED, &QueryOptions::default()) {
        run_query(&query, SEARCHED.set.documents(), &|| true, &mut choices(input));
    }
}

#[test]
fn the_seeds_are_queries() {
    for seed in seeds() {
        let text = String::from_utf8(seed).unwrap();
        assert!(query_tree::parse(&text, &SEARCHED, &QueryOptions::default()).is_ok(), "{text}");
    }
}
