//! Drives cursors and queries over data that may be damaged.
//!
//! Answers may be wrong, but ids lie inside the index, a skip reaches its target, and every cursor comes to an end.

use fastrand::Rng;
use qsi::{Detail, END, Filter, Postings, Query, SearchOptions, Survivors};

use super::tolerate;

/// Whether the index passes verification. That is slow, so it is asked only once something looks wrong.
pub type Sound<'a> = &'a dyn Fn() -> bool;

/// Counts the values that a cursor gives, each of which must lie below `limit`.
struct Tally {
    limit: u32,
    allowance: usize,
}

impl Tally {
    /// Whether the cursor goes on.
    fn step(&mut self, value: u32, target: u32) -> bool {
        assert!(value >= target, "a skip to {target} gave {value}");
        value != END && self.batch(&[value])
    }

    fn batch(&mut self, values: &[u32]) -> bool {
        assert!(values.iter().all(|&value| value < self.limit), "{values:?} must be below {}", self.limit);
        self.allowance = self.allowance.checked_sub(values.len()).expect("a cursor gives more than its data can hold");
        !values.is_empty()
    }
}

fn next_target(here: Option<u32>, rng: &mut Rng) -> u32 {
    let most = [2, 2, 8, 8, 40, 300, 1 << rng.u32(1..32)][rng.usize(..7)];
    here.unwrap_or(0).saturating_add(rng.u32(1..most))
}

/// Walks a list that is held in `bytes` bytes, in batches and then by all kinds of step.
pub fn walk_postings(postings: &mut Postings, documents: u32, bytes: usize, rng: &mut Rng) {
    for mixed in [false, true] {
        walk(postings, documents, bytes, mixed, 8, rng);
    }
}

/// One of those walks, with fewer detours.
pub fn walk_postings_once(postings: &mut Postings, documents: u32, bytes: usize, rng: &mut Rng) {
    walk(postings, documents, bytes, rng.bool(), rng.u32(..3), rng);
}

fn walk(postings: &mut Postings, documents: u32, bytes: usize, mixed: bool, mut detours: u32, rng: &mut Rng) {
    let (mut docs, mut counts, mut positions) = ([0; 600], [0; 600], [0; 900]);
    assert!(postings.list_bound().impacts().len() <= 4);
    let mut tally = Tally { limit: documents, allowance: bytes * 8 };
    loop {
        let room = if mixed { rng.usize(1..20) } else { rng.usize(1..=docs.len()) };
        let (docs, counts) = (&mut docs[..room], &mut counts[..room]);
        let goes_on = match rng.usize(..if mixed { 8 } else { 3 }) {
            with_counts @ (0 | 1) => {
                let read = postings.read(docs, (with_counts == 1).then_some(counts));
                tally.batch(&docs[..read])
            }
            2 => {
                let (read, _) = postings.read_with_positions(docs, counts, &mut positions[..rng.usize(..900)]);
                tally.batch(&docs[..read])
            }
            3 => tally.step(postings.next_doc(), 0),
            _ => {
                let target = next_target(postings.doc(), rng);
                postings.block_bound(target);
                tally.step(postings.skip_to(target), target)
            }
        };
        if !goes_on {
            break;
        }
        if detours > 0 && rng.bool() {
            detours -= 1;
            walk_positions(postings, bytes, rng);
            intersect(postings, bytes, rng);
        }
    }
    assert_eq!((postings.next_doc(), postings.skip_to(0), postings.count()), (END, END, 0));
    tolerate(postings.status());
    postings.rewind();
}

fn intersect(postings: &Postings, bytes: usize, rng: &mut Rng) {
    let (first, stride) = (postings.doc().unwrap_or(0), 1 << rng.u32(..8));
    let candidates: Vec<u32> = (first..END).step_by(stride).take(rng.usize(..600)).collect();
    let (mut docs, mut places, mut counts, mut positions) = (candidates.clone(), [0; 600], [0; 600], [0; 900]);
    let mut out = Survivors::default();
    (out.places, out.counts, out.positions) =
        (Some(&mut places[..]), Some(&mut counts[..]), rng.bool().then_some(&mut positions[..]));
    if let Some((found, occurrences)) = tolerate(postings.intersect(&mut docs, &mut out)) {
        assert!((0..found).all(|at| docs[at] == candidates[places[at] as usize]) && occurrences <= bytes * 8);
    }
    tolerate(postings.prefetch(first..next_target(Some(first), rng), Detail::Positions));
}

fn walk_positions(postings: &mut Postings, bytes: usize, rng: &mut Rng) {
    postings.count();
    let (mut cursor, mut batch) = (postings.positions(), [0; 100]);
    let (mut allowance, mut here) = (bytes * 8, None);
    loop {
        let read = match rng.usize(..3) {
            0 => cursor.read(&mut batch[..rng.usize(1..100)]),
            1 => usize::from(cursor.next_position() != END),
            _ => {
                let target = next_target(here, rng);
                here = Some(cursor.skip_to(target));
                assert!(here >= Some(target), "a skip to position {target} gave {here:?}");
                usize::from(here != Some(END))
            }
        };
        if read == 0 {
            return;
        }
        allowance = allowance.checked_sub(read).expect("more positions than the data can hold");
    }
}

/// Counts, ranks and walks a query. On `sound` data, the three must succeed and agree.
pub fn run_query(query: &Query, documents: u32, sound: Sound, rng: &mut Rng) {
    let mut options = SearchOptions::default();
    if rng.usize(..4) == 0 {
        options.filter = Some(Filter::new(vec![rng.u8(..); rng.usize(..=documents as usize / 4)]));
        options.range = rng.u32(..=documents / 2)..rng.u32(documents / 2..=documents);
    }
    let k = [1, 10, usize::MAX][rng.usize(..3)];
    let (count, top) = (tolerate(query.count(&options)), tolerate(query.top(k, &options)));
    assert!(count.is_none_or(|count| count <= documents.into()), "{query} counts {count:?} of {documents}");
    assert!(top.iter().flatten().all(|hit| hit.doc < documents), "{query} gives {top:?} of {documents}");
    let agree = top.as_ref().zip(count).is_some_and(|(top, count)| top.len() == k.min(count as usize));
    assert!(agree || !sound(), "{query} counts {count:?} and gives {top:?}");

    let Some(mut matches) = tolerate(query.matches(&options)) else { return };
    let mut tally = Tally { limit: documents, allowance: documents as usize };
    let (mut docs, mut scores, mut counts) = ([0; 300], [0.0; 300], vec![0; query.terms().len()]);
    let mut detours = 3;
    while match rng.usize(..5) {
        0 => tally.step(matches.next_doc(), 0),
        1 => {
            let target = next_target(matches.doc(), rng);
            tally.step(matches.skip_to(target), target)
        }
        2 => {
            let (docs, mut counts) = (&mut docs[..40], vec![0; 40 * counts.len()]);
            // A damaged count or length fails the call, and the cursor goes on.
            let read = tolerate(matches.read_counts(docs, &mut counts, Some(&mut [0; 40])));
            match read {
                Some(read) => tally.batch(&docs[..read]),
                None => tally.step(matches.next_doc(), 0),
            }
        }
        _ => {
            let read = matches.read(&mut docs, rng.bool().then_some(&mut scores[..]));
            tally.batch(&docs[..read])
        }
    } {
        if detours > 0 {
            detours -= 1;
            let score = matches.score();
            assert!(score <= matches.max_score() || !sound(), "{query} scores {score}");
            matches.set_min_score(score * rng.f32());
            tolerate(matches.term_counts(&mut counts));
            assert!(
                tolerate(matches.intervals()).into_iter().flatten().all(|interval| interval.first <= interval.last)
            );
        }
    }
    assert_eq!(matches.next_doc(), END);
    tolerate(matches.status());
}
