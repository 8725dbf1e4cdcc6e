//! Builds that meet a failing disk, or are killed.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use qsi::{BuildOptions, ErrorKind};

use crate::child;
use crate::model::*;

const FAILED: i32 = 3;

/// Enough to spill runs and a section.
fn new_documents() -> Vec<Document> {
    let mut documents = collection(1, 120);
    documents[0].name = Some(vec![b'n'; 600_000]);
    documents
}

fn small_budget() -> BuildOptions {
    options(|options| options.memory = 30_000)
}

/// In the child, builds and exits.
fn build_if_child() {
    let Some(path) = child::path() else { return };
    let result = write(path, &new_documents(), &small_budget());
    let status = if result.is_ok() { 0 } else { FAILED };
    if status == FAILED {
        assert_fails(result, ErrorKind::Io, "No space left on device");
    }
    std::process::exit(status);
}

/// A folder with an old index in it.
struct Site {
    folder: tempfile::TempDir,
    path: PathBuf,
    old: Vec<u8>,
    new: Vec<u8>,
}

impl Site {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().canonicalize().unwrap().join("index");
        let site =
            Self { folder, path, old: build(&[], &small_budget()), new: build(&new_documents(), &small_budget()) };
        site.rebuild();
        site
    }

    /// The next build must work, and leave nothing of any before it.
    fn rebuild(&self) {
        write(&self.path, &[], &small_budget()).unwrap();
        assert_eq!(files_in(self.folder.path()), ["index"]);
    }

    /// Whether the index is the new one. It must be that or the old one.
    fn was_replaced(&self) -> bool {
        let bytes = fs::read(&self.path).unwrap();
        assert!(bytes == self.old || bytes == self.new, "the index is neither the old nor the new one");
        bytes == self.new
    }
}

fn compile_saboteur(folder: &Path) -> PathBuf {
    let (source, library) = (concat!(env!("CARGO_MANIFEST_DIR"), "/tests/store/faults.c"), folder.join("faults.so"));
    let flags = ["-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", source, "-ldl", "-o"];
    assert!(Command::new("cc").args(flags).arg(&library).status().unwrap().success());
    library
}

/// Sabotages each file operation of a build in turn, with and without unnamed files.
fn sabotage_each_operation(kills: bool) {
    build_if_child();
    let (site, tools) = (Site::new(), tempfile::tempdir().unwrap());
    let saboteur = compile_saboteur(tools.path());
    for unnamed_files in [true, false] {
        let mut faults = BTreeMap::<String, u32>::new();
        for at in 0.. {
            let mut command = child::command(&site.path);
            command.env("LD_PRELOAD", &saboteur).env("FAULT_FOLDER", site.path.parent().unwrap());
            command.env("FAULT_AT", at.to_string());
            command
                .envs(kills.then_some(("FAULT_KILLS", "1")))
                .envs((!unnamed_files).then_some(("FAULT_NO_TMPFILE", "1")));
            let output = command.output().unwrap();
            let said = String::from_utf8(output.stderr).unwrap();
            let Some(operation) = said.trim().strip_prefix("fault in ") else {
                assert!(output.status.success() && site.was_replaced(), "{said}");
                break;
            };
            let replaced = site.was_replaced();
            if kills {
                assert_eq!(output.status.code(), None, "{said}");
            } else {
                // Only the opening of a file may have another way to go.
                assert!(!replaced || operation == "open", "{said}");
                assert_eq!(output.status.code(), Some(if replaced { 0 } else { FAILED }), "{said}");
                assert_eq!(files_in(site.folder.path()), ["index"], "{said}");
            }
            *faults.entry(operation.to_owned()).or_default() += 1;
            site.rebuild();
        }
        println!("kills: {kills}, unnamed files: {unnamed_files}, faults: {faults:?}");
        assert_eq!(Vec::from_iter(faults.keys()), ["open", "read", "rename", "sync", "write"]);
        assert_eq!(faults["sync"], 2, "the file and its folder");
        site.rebuild();
    }
}

#[test]
fn a_failure_of_any_file_operation_leaves_the_old_index_and_nothing_else() {
    sabotage_each_operation(false);
}

#[test]
fn a_kill_at_any_file_operation_leaves_a_whole_index() {
    sabotage_each_operation(true);
}

/// `QSI_TEST_KILLS` sets the number of builds.
#[test]
fn a_kill_at_a_random_moment_leaves_a_whole_index() {
    build_if_child();
    let (site, mut rng) = (Site::new(), fastrand::Rng::with_seed(6));
    let start = Instant::now();
    assert!(child::command(&site.path).status().unwrap().success() && site.was_replaced());
    let whole_build = start.elapsed();
    let rounds = std::env::var("QSI_TEST_KILLS").map_or(40, |rounds| rounds.parse().unwrap());
    let (mut killed, mut replaced) = (0, 0);
    for _ in 0..rounds {
        site.rebuild();
        let mut build = child::command(&site.path).spawn().unwrap();
        std::thread::sleep(whole_build.mul_f64(rng.f64()));
        build.kill().unwrap();
        killed += u32::from(build.wait().unwrap().code().is_none());
        replaced += u32::from(site.was_replaced());
    }
    site.rebuild();
    println!("{rounds} builds, {killed} killed before their end, {replaced} replaced the index");
    assert!(killed > 0, "every build ended before it was killed");
}
