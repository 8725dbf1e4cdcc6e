//! Under random access, a file that is not in memory is asked for ahead of its use.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use fastrand::Rng;
use qsi::{Access, Detail, END, Index, Query, SearchOptions};
use rustix::fs::{Advice, fadvise};

use crate::model::*;

/// How often this thread has touched a page that nobody had asked for.
fn major_faults() -> u64 {
    let figures = fs::read_to_string("/proc/thread-self/stat").unwrap();
    figures.rsplit_once(')').unwrap().1.split_whitespace().nth(9).unwrap().parse().unwrap()
}

/// What `work` answers on the file once that is dropped from memory, and the faults that it takes.
fn cold(path: &Path, work: impl Fn(&Index) -> u64) -> (u64, u64) {
    let options = open_options(|options| options.access = Access::Random);
    // The first run brings in the pages of this program.
    work(&Index::open(path, &options).unwrap());
    let file = File::open(path).unwrap();
    file.sync_all().unwrap();
    fadvise(&file, 0, None, Advice::DontNeed).unwrap();
    let (index, before) = (Index::open(path, &options).unwrap(), major_faults());
    (work(&index), major_faults() - before)
}

fn walk(index: &Index, prefetch: bool) -> u64 {
    let (mut postings, mut sum) = (index.postings(b"1").unwrap(), 0);
    if prefetch {
        postings.prefetch(0..END, Detail::Positions).unwrap();
    }
    while postings.next_doc() != END {
        sum += u64::from(postings.positions().next_position());
    }
    sum
}

#[test]
fn queries_and_prefetching_cursors_seldom_wait_for_a_page() {
    let mut rng = Rng::with_seed(3);
    let documents: Vec<_> = (0..40_000).map(|_| Document::of((0..40).map(|_| rng.u8(..4).to_string()))).collect();
    let file = tempfile::NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::write(file.path(), build(&documents, &options(|_| ()))).unwrap();

    let (sum, unaided) = cold(file.path(), |index| walk(index, false));
    if unaided == 0 {
        let cause = format!("the file system of {} keeps its files in memory", file.path().display());
        assert!(std::env::var_os("CI").is_none_or(|ci| ci.is_empty()), "nothing can be tested: {cause}");
        // The test harness would swallow what `eprintln!` writes.
        return writeln!(io::stderr(), "*** SKIPPED the test of cold files: {cause} ***").unwrap();
    }
    let (same_sum, aided) = cold(file.path(), |index| walk(index, true));
    assert!(sum == same_sum && unaided > 20 && aided < 10, "{unaided} faults without a prefetch, {aided} with one");

    let has_phrase =
        |document: &&Document| document.tokens.windows(2).any(|pair| pair[0].0 == b"0" && pair[1].0 == b"1");
    let expected = documents.iter().filter(has_phrase).count() as u64;
    let (phrase, options) = (|index: &Index| Query::parse(index, "\"0 1\"").unwrap(), SearchOptions::default());
    let ways: [&dyn Fn(&Index) -> u64; 3] = [
        &|index| phrase(index).count(&options).unwrap(),
        &|index| phrase(index).top(usize::MAX, &options).unwrap().len() as u64,
        &|index| {
            let mut matches = phrase(index).matches(&options).unwrap();
            std::iter::from_fn(|| (matches.next_doc() != END).then(|| matches.score())).count() as u64
        },
    ];
    for way in ways {
        let (count, faults) = cold(file.path(), way);
        assert!(count == expected && faults < 10, "{count} matches of {expected}, and {faults} faults");
    }
}
