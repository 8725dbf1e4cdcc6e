use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use qsi::{MAX_TERM_LENGTH, Phase};

use crate::model::*;

#[test]
fn any_budget_gives_the_same_bytes() {
    let mut documents = collection(2, 2500);
    // Longer than a run, and with a repeated position wherever a run may end.
    documents[1000].tokens = (0..60_000).map(|index| (vec![b'h', (index / 2 % 3) as u8], index / 2)).collect();
    documents[1001] = Document::of([[b'x'; MAX_TERM_LENGTH], [b'y'; MAX_TERM_LENGTH]]);
    for detail in DETAILS {
        let whole = build(&documents, &options(|options| options.detail = detail));
        assert_holds(&open(whole.clone()), &documents);
        for (memory, many_runs) in [(0, true), (40_000, true), (250_000, false)] {
            let merged_runs = Arc::new(AtomicBool::new(false));
            let seen = merged_runs.clone();
            let options = options(|options| {
                (options.detail, options.memory) = (detail, memory);
                options.progress = Some(Arc::new(move |progress| {
                    seen.fetch_or(progress.phase == Phase::Merging, Ordering::Relaxed);
                }));
            });
            assert!(build(&documents, &options) == whole, "{detail:?} in {memory} bytes");
            assert_eq!(merged_runs.load(Ordering::Relaxed), many_runs, "{detail:?} in {memory} bytes");
        }
    }
}

#[test]
fn a_list_longer_than_its_buffers_is_kept_whole() {
    let mut documents = vec![Document::of(["a", "a"]); 150_000];
    documents[70_000] = Document::of(vec!["a"; 300_000]);
    assert_holds(&index_of(&documents), &documents);
}

#[cfg(target_os = "linux")]
mod resident {
    use std::path::Path;

    use qsi::{Index, OpenOptions, Writer};

    use crate::child;
    use crate::model::options;

    const BUDGET: usize = 1 << 20;
    /// For buffers whose size does not depend on the input.
    const ALLOWANCE: usize = 14 << 20;

    fn peak_bytes() -> usize {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        line.trim_end_matches("kB").trim().parse::<usize>().unwrap() << 10
    }

    /// Builds in a process of its own, whose peak must stay near the budget, and which may open few files.
    fn assert_within_budget(text: impl Fn() -> String, fill: impl Fn(&mut Writer, &str), occurrences: u64) {
        let build = |path: &Path| {
            let text = text();
            let before = peak_bytes();
            let mut writer =
                Writer::new(path, &options(|options| (options.memory, options.pairs) = (BUDGET, 8))).unwrap();
            fill(&mut writer, &text);
            assert!(Path::new("/proc/self/fd").read_dir().unwrap().count() < 12);
            writer.finish().unwrap();
            let grown = peak_bytes() - before;
            assert!(grown < BUDGET + ALLOWANCE, "the build took {grown} bytes");
        };
        if let Some(path) = child::path() {
            return build(&path);
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        assert!(child::command(&path).status().unwrap().success());
        assert_eq!(Index::open(&path, &OpenOptions::default()).unwrap().occurrence_count(), occurrences);
    }

    #[test]
    fn one_huge_document_of_one_term() {
        assert_within_budget(
            || "a ".repeat(8_000_000),
            |writer, text| _ = writer.add_text(text, None).unwrap(),
            8_000_000,
        );
    }

    #[test]
    fn one_huge_list() {
        let fill =
            |writer: &mut Writer, text: &str| (0..1_500_000).for_each(|_| _ = writer.add_text(text, None).unwrap());
        assert_within_budget(|| "a a".into(), fill, 3_000_000);
    }

    #[test]
    fn a_million_distinct_terms() {
        let fill = |writer: &mut Writer, _: &str| {
            for doc in 0..1000 {
                let text: String =
                    (0..1000).map(|word| format!("{:x} ", (word * 1000 + doc) * 2_654_435_761u64)).collect();
                writer.add_text(&text, None).unwrap();
            }
        };
        assert_within_budget(String::new, fill, 1_000_000);
    }
}
