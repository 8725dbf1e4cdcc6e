//! The parameters of `qsi build`, and `stats`, `verify` and `merge`.

use std::collections::HashSet;

use serde_json::json;

use crate::support::{Folder, Outcome, random_lines};

#[test]
fn build_parameters_reach_the_index() {
    let cases = [
        ("", "bitmap_density", json!(16)),
        ("--compact", "bitmap_density", json!(0)),
        ("--bitmap-density 4", "bitmap_density", json!(4)),
        ("--quantum 64", "quantum", json!(64)),
        ("--pairs 64", "pairs", json!(64)),
        ("--detail documents", "detail", json!("documents")),
        ("--detail counts", "detail", json!("counts")),
        ("--analyser verbatim", "analyser", json!("verbatim")),
        ("--stem", "analyser", json!("unicode (stemmed as english)")),
    ];
    for (options, key, value) in cases {
        assert_eq!(Folder::with_index("a.txt", "a b", options).run("stats i.qsi --json").json()[key], value);
    }
    let stemmed = Folder::with_index("a.txt", "she runs\nhe ran\n", "--stem");
    assert_eq!(stemmed.matches("Running", ""), "0");
    assert_eq!(stemmed.run("stats i.qsi Running --json").json()["term"], "run");
    Folder::with_index("a.txt", "a b", "--detail counts").search("\"a b\"", "").fails(&["positions"]);
}

#[test]
fn the_memory_budget_changes_no_byte() {
    let folder = Folder::with_index("a.txt", random_lines(2, 60_000).concat(), "");
    folder.write("spill/keep", "");
    folder.run("build a.txt -o small.qsi --memory 1MiB --temp-dir spill").succeeds();
    assert!(folder.read("small.qsi") == folder.read("i.qsi"));
    assert_eq!(folder.path("spill").read_dir().unwrap().count(), 1);
    folder.run("build a.txt -o small.qsi --memory 1M --temp-dir missing").fails(&["missing"]);
}

#[test]
fn a_file_that_is_yet_to_be_written_is_known_by_any_of_its_paths() {
    let folder = Folder::with_index("a.txt", "a", "");
    folder.write("sub/other", "");
    std::os::unix::fs::symlink("new", folder.path("link")).unwrap();
    for map in ["new", "./new", "sub/../new", "link"] {
        folder.run(&format!("merge i.qsi -o new --map {map}")).rejects_usage(&["destroy"]);
    }
    folder.run("export i.qsi -o link").succeeds();
    assert!(folder.path("link").is_symlink() && !folder.read("new").is_empty());
}

#[test]
fn pairs_change_no_answer_and_outlast_a_merge() {
    let folder = Folder::with_index("a.txt", random_lines(5, 3000).concat(), "");
    folder.run("build a.txt -o paired.qsi --pairs 8").succeeds();
    let best = |index: &str| Outcome::of(folder.command("search --total").args([index, "\"w0 w1\""])).text();
    assert!(best("i.qsi").lines().count() > 5);
    assert_eq!(best("paired.qsi"), best("i.qsi"));

    folder.run("merge paired.qsi -o kept.qsi").succeeds();
    folder.run("merge i.qsi -o added.qsi --pairs 8").succeeds();
    folder.run("merge paired.qsi -o dropped.qsi --pairs 0").succeeds();
    for (merged, like) in [("kept.qsi", "paired.qsi"), ("added.qsi", "paired.qsi"), ("dropped.qsi", "i.qsi")] {
        assert!(folder.read(merged) == folder.read(like), "{merged}");
    }
    folder.run("build a.txt -o no.qsi --pairs 257").rejects_usage(&["--pairs", "256"]);
    folder.run("build a.txt -o no.qsi --pairs 8 --detail counts").fails(&["pairs", "positions"]);
}

#[test]
fn stats_agree_with_the_text_and_the_file() {
    let lines = random_lines(3, 3000);
    let folder = Folder::with_index("a.txt", lines.concat(), "");
    let stats = folder.run("stats i.qsi --json").json();
    let occurrences = lines.concat().split_whitespace().count();
    assert_eq!([&stats["documents"], &stats["occurrences"]], [3000, occurrences]);
    assert_eq!(stats["bytes"], folder.read("i.qsi").len());
    let postings: usize = lines.iter().map(|line| line.split_whitespace().collect::<HashSet<_>>().len()).sum();
    for (element, elements) in [("pointer", postings), ("count", postings), ("position", occurrences)] {
        let bits = stats["sections"][format!("{element}s")].as_f64().unwrap() * 8.0;
        assert!((stats[format!("bits_per_{element}")].as_f64().unwrap() - bits / elements as f64).abs() < 0.006);
    }
    assert!(folder.run("stats i.qsi").text().contains("\ndocuments               3000\n"));

    let counts: Vec<usize> = lines.iter().map(|line| line.split_whitespace().filter(|w| *w == "w1").count()).collect();
    let term = folder.run("stats i.qsi W1 --json --bounds").json();
    assert_eq!(term["frequency"], counts.iter().filter(|&&count| count > 0).count());
    assert_eq!(term["occurrency"], counts.iter().sum::<usize>());
    assert_eq!(term["encoding"], "bitmap");
    let mut first = 0;
    for block in term["blocks"].as_array().unwrap() {
        let last = block["last_doc"].as_u64().unwrap() as usize;
        let bound = block["bounds"].as_array().unwrap().last().unwrap()[0].as_u64().unwrap() as usize;
        assert!(counts[first..=last].iter().all(|&count| count <= bound));
        first = last + 1;
    }
    assert!(counts[first..].iter().all(|&count| count == 0));
    assert_eq!(folder.run("stats i.qsi absent --json").json()["frequency"], 0);
    folder.run("stats i.qsi w1-w2").fails(&["several terms"]);
}

#[test]
fn damage_is_found_and_never_copied() {
    let folder = Folder::with_index("a.txt", random_lines(4, 500).concat(), "");
    assert_eq!(folder.run("verify i.qsi").text(), "i.qsi: ok\n");
    let mut bytes = folder.read("i.qsi");
    folder.write("cut.qsi", &bytes[..bytes.len() - 1]);
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    folder.write("bad.qsi", bytes);
    for command in ["verify {}", "merge i.qsi {} -o out", "export {} -o out"] {
        for (file, cause) in [("bad.qsi", "section"), ("cut.qsi", "damaged"), ("a.txt", "not an index")] {
            folder.run(&command.replace("{}", file)).fails(&[file, cause]);
        }
    }
    assert_eq!(folder.names(), ["a.txt", "bad.qsi", "cut.qsi", "i.qsi"]);
}

#[test]
fn merging_halves_gives_the_bytes_of_the_whole() {
    let lines = random_lines(5, 2000);
    let options = "--compact --quantum 32 --stem";
    let folder = Folder::with_index("a.txt", lines.concat(), options);
    for (name, half) in [("a", &lines[..700]), ("b", &lines[700..])] {
        folder.run_on_stdin(&format!("build - -o {name} {options}"), half.concat()).succeeds();
    }
    folder.run("merge a b -o a").notes(&["2000 documents"]);
    assert!(folder.read("a") == folder.read("i.qsi"));
}

#[test]
fn a_merge_deletes_by_id_or_number_and_writes_the_map() {
    for (format, deleted) in [("tsv", "b\nc\n"), ("tsv --no-id", "1\n2\n")] {
        let folder = Folder::new();
        for (name, rows) in
            [("x", "a\tred fox\nb\tred ant\n"), ("y", "c\tbee\nd\tred dog\n"), ("z", "a\tred fox\nd\tred dog")]
        {
            folder.run_on_stdin(&format!("build - -o {name} --format {format}"), rows).succeeds();
        }
        folder.write("deleted", deleted);
        folder.run("merge x y -o i.qsi --delete deleted --map missing/map").fails(&["missing/map"]);
        folder.run("merge x y -o i.qsi --map x").rejects_usage(&["destroy"]);
        assert!(!folder.path("i.qsi").exists());
        folder.run("merge x y -o i.qsi --delete deleted --map map").succeeds();
        assert_eq!(folder.read("map"), b"0\t0\t0\n0\t1\t-\n1\t0\t-\n1\t1\t1\n");
        assert!(folder.read("i.qsi") == folder.read("z"));
    }
}
