use std::path::Path;
use std::sync::{Arc, Mutex};

use qsi::{BuildOptions, Cancel, ErrorKind, MergeInput, Phase, Progress, Writer, merge};

use crate::model::*;

type Job<'a> = &'a dyn Fn(&Path, &BuildOptions) -> qsi::Result<()>;

/// Runs `job` with a small budget, and cancels it from its report number `cancel_at`.
fn run(job: Job, path: &Path, cancel_at: usize) -> (qsi::Result<()>, Vec<Progress>) {
    let (reports, cancel) = (Arc::new(Mutex::new(Vec::new())), Cancel::new());
    let seen = reports.clone();
    let options = options(|options| {
        (options.memory, options.cancel) = (0, Some(cancel.clone()));
        options.progress = Some(Arc::new(move |progress| {
            let mut seen = seen.lock().unwrap();
            if seen.len() == cancel_at {
                cancel.cancel();
            }
            seen.push(progress);
        }));
    });
    let result = job(path, &options);
    (result, reports.lock().unwrap().clone())
}

fn assert_reports_and_cancels(job: Job, phases: &[Phase]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    let (result, reports) = run(job, &path, usize::MAX);
    result.unwrap();
    assert!(reports.is_sorted_by_key(|report| (report.phase, report.done)));
    assert_eq!(reports.last().unwrap().done, path.metadata().unwrap().len());
    let by_phase = || reports.chunk_by(|left, right| left.phase == right.phase);
    assert_eq!(by_phase().map(|phase| phase[0].phase).collect::<Vec<_>>(), phases);

    std::fs::write(&path, "old").unwrap();
    let mut first = 0;
    for phase in by_phase() {
        let last = phase.last().unwrap();
        assert_eq!(last.total, if last.phase == Phase::Inverting { 0 } else { last.done });
        for cancel_at in [first, first + phase.len() / 2, first + phase.len() - 1] {
            let (result, reports) = run(job, &path, cancel_at);
            assert_fails(result, ErrorKind::Cancelled, "cancelled");
            assert_eq!(reports.len(), cancel_at + 1, "work went on after the cancellation");
            assert_eq!((std::fs::read(&path).unwrap(), files_in(folder.path()).len()), (b"old".to_vec(), 1));
        }
        first += phase.len();
    }
}

#[test]
fn a_build_reports_and_can_be_cancelled_in_every_phase() {
    let documents = collection(1, 400);
    let phases = [Phase::Inverting, Phase::Merging, Phase::Encoding, Phase::Writing];
    assert_reports_and_cancels(&|path, options| write(path, &documents, options), &phases);
}

#[test]
fn a_merge_reports_and_can_be_cancelled_in_every_phase() {
    let index = index_of(&collection(1, 300));
    let inputs = [MergeInput { index: &index, live: None }; 2];
    let job = |path: &Path, options: &BuildOptions| merge(&inputs, path, options, None).map(drop);
    assert_reports_and_cancels(&job, &[Phase::Encoding, Phase::Writing]);
}

#[test]
fn one_long_document_can_be_cancelled_and_the_writer_stays_failed() {
    let job = |path: &Path, options: &BuildOptions| {
        let mut writer = Writer::new(path, options)?;
        assert_fails(writer.add_text(&"a ".repeat(3_000_000), None), ErrorKind::Cancelled, "cancelled");
        assert_fails(writer.add_text("b", None), ErrorKind::Cancelled, "cancelled");
        writer.finish()
    };
    let folder = tempfile::tempdir().unwrap();
    let (result, reports) = run(&job, &folder.path().join("index"), 0);
    assert_fails(result, ErrorKind::Cancelled, "cancelled");
    assert_eq!((reports[0].done, files_in(folder.path()).len()), (0, 0));
}
