//! Many threads share one index and one query, while others open, close and replace the file.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use qsi::{BuildOptions, Hit, Index, OpenOptions, Query, SearchOptions, Writer};

use crate::memory::Account;
use crate::oracle::corpus::{Field, zipf};
use crate::oracle::generate::{scaled, seeded};

const READERS: usize = 4;
const ROUNDS: usize = 10;
const QUERIES: usize = 1_000_000;
const TEXTS: [&str; 5] = ["+w0 +w5", "w7 w9 c3", "\"w0 w6\"", "WITHIN/8(w8 w2)", "ORDERED/5(w11 (w0 OR c1*))"];

type Answer = (u64, Vec<Hit>);

fn write(field: &Field, path: &Path) {
    let mut writer = Writer::new(path, &BuildOptions::default()).unwrap();
    for tokens in &field.documents {
        writer.add_text(&tokens.iter().map(|(term, _)| term.as_str()).collect::<Vec<_>>().join(" "), None).unwrap();
    }
    writer.finish().unwrap();
}

fn answer(query: &Query) -> Answer {
    let options = SearchOptions::default();
    (query.count(&options).unwrap(), query.top(3, &options).unwrap())
}

fn parse_all(index: &Index) -> [Query; 5] {
    TEXTS.map(|text| Query::parse(index, text).unwrap())
}

#[test]
fn answers_stay_right_and_memory_stays_flat_over_a_million_queries() {
    static ACCOUNT: Account = Account::capped(isize::MAX);
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("index");
    let versions = [40, 41].map(|documents| zipf(&mut seeded(documents as u64), documents, 20, false));
    let expected = versions.each_ref().map(|field| {
        write(field, path);
        parse_all(&Index::open(path, &OpenOptions::default()).unwrap()).each_ref().map(answer)
    });
    assert!(expected[0] != expected[1] && expected[1].iter().any(|(count, _)| *count > 0));

    // This mapping outlives every replacement of its file.
    let index = Index::open(path, &OpenOptions::default()).unwrap();
    let shared = parse_all(&index);
    let read = || {
        // Each answer is two queries. Half are parsed afresh.
        for turn in 0..QUERIES / ROUNDS / READERS / 2 {
            let kind = turn % TEXTS.len();
            let query = if turn % 2 == 0 { shared[kind].clone() } else { Query::parse(&index, TEXTS[kind]).unwrap() };
            assert_eq!(answer(&query), expected[1][kind]);
        }
    };
    let reopen = |turn: usize| {
        let mut options = OpenOptions::default();
        (options.load, options.verify) = (turn.is_multiple_of(2), true);
        // The index is closed before its queries run.
        let queries = parse_all(&Index::open(path, &options).unwrap());
        assert!(expected.contains(&queries.each_ref().map(answer)));
    };
    let replace = |turn: usize| write(&versions[turn % 2], path);

    let mut live = Vec::new();
    for _ in 0..scaled(ROUNDS as u64) {
        let done = AtomicBool::new(false);
        let until_done = |work: &dyn Fn(usize)| {
            for turn in (0..).take_while(|&turn| turn < 2 || !done.load(Relaxed)) {
                ACCOUNT.charge(|| work(turn));
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
        };
        std::thread::scope(|scope| {
            scope.spawn(|| until_done(&reopen));
            scope.spawn(|| until_done(&replace));
            let outcomes = [(); READERS].map(|()| scope.spawn(|| ACCOUNT.charge(read))).map(|reader| reader.join());
            done.store(true, Relaxed);
            assert!(outcomes.iter().all(Result::is_ok));
        });
        live.push(ACCOUNT.live());
    }
    // Each new thread leaves a little behind on the account: what it sets up for itself is freed after `charge`.
    let growth = live[live.len() - 1] - live[0];
    assert!(growth <= 1024 * live.len() as isize, "bytes held after each round: {live:?}");
    assert!((1..16 << 20).contains(&ACCOUNT.take_peak()));
}
