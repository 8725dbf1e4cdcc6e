//! The cursor against plain vectors, under random orders of calls.

use fastrand::Rng;

use super::*;
use crate::error::ErrorKind;
use crate::simd::Isa;

struct Model {
    documents: u32,
    docs: Vec<u32>,
    positions: Vec<Vec<u32>>,
    lengths: Vec<u32>,
}

impl Model {
    fn random(rng: &mut Rng) -> Self {
        let (doc_gap, position_gap) = ([1, 3, 40, 1 << 19][rng.usize(..4)], [1, 30, 1 << 20][rng.usize(..3)]);
        let (least_gap, most) = (rng.u32(..4).min(1), [1, 3, 20][rng.usize(..3)]);
        let rising = |rng: &mut Rng, count: usize, least: u32, most: u32| -> Vec<u32> {
            let mut next = 0;
            let mut step = || {
                let value = next + rng.u32(..most);
                next = value + least;
                value
            };
            (0..count).map(|_| step()).collect()
        };
        let frequency = [0, 1, 127, 128, 129, 3000][rng.usize(..6)];
        let docs = rising(rng, frequency, 1, doc_gap);
        let mut positions = Vec::new();
        for _ in &docs {
            let count = if most > 1 && rng.u32(..300) == 0 { 3000 } else { rng.usize(1..=most) };
            positions.push(rising(rng, count, least_gap, position_gap));
        }
        let lengths = docs.iter().map(|_| rng.u32(..) >> rng.u32(18..32)).collect();
        Self { documents: docs.last().map_or(0, |last| last + rng.u32(1..100)), docs, positions, lengths }
    }

    fn counts(&self) -> Vec<u32> {
        self.positions.iter().map(|positions| positions.len() as u32).collect()
    }

    fn encode(&self, options: &ListOptions) -> Vec<u8> {
        encode_list(self.documents, &self.docs, &self.counts(), &self.positions.concat(), Some(&self.lengths), options)
            .unwrap()
    }
}

fn check_positions(rng: &mut Rng, cursor: &mut Postings, expected: &[u32]) {
    let (mut next, mut current) = (0, None);
    cursor.positions();
    for _ in 0..6 {
        let mut positions = cursor.resume_positions();
        if rng.bool() {
            let mut out = vec![0; rng.usize(1..200)];
            let count = positions.read(&mut out);
            assert_eq!(out[..count], expected[next..expected.len().min(next + out.len())]);
            (next, current) = (next + count, Some(out[..count].last().copied().unwrap_or(END)));
            continue;
        }
        let target = rng.bool().then(|| expected.get(rng.usize(..=expected.len())).map_or(END, |p| p + rng.u32(..2)));
        if target.is_none() || current < target {
            next += expected[next..].partition_point(|&position| Some(position) < target);
            current = Some(expected.get(next).copied().unwrap_or(END));
            next = expected.len().min(next + 1);
        }
        let found = match target {
            Some(target) => positions.skip_to(target),
            None => positions.next_position(),
        };
        assert_eq!(Some(found), current);
    }
}

fn check_intersect(rng: &mut Rng, cursor: &Postings, model: &Model) {
    let (first, stride) = (rng.usize(..=model.docs.len()), [1, 2, 30][rng.usize(..3)]);
    let near = model.docs[first..].iter().step_by(stride).take(1 << rng.u32(..11)).map(|doc| doc + rng.u32(..2));
    let mut docs: Vec<u32> = near.chain([model.documents + 1, END]).collect();
    docs.dedup();
    let ranks =
        docs.iter().enumerate().filter_map(|(place, doc)| Some((place as u32, model.docs.binary_search(doc).ok()?)));
    let (expected_places, ranks): (Vec<u32>, Vec<usize>) = ranks.unzip();
    let expected_positions: Vec<u32> = ranks.iter().flat_map(|&rank| model.positions[rank].clone()).collect();

    let (mut places, mut counts) = (vec![0; docs.len()], vec![0; docs.len()]);
    let mut positions = vec![0; (expected_positions.len() + 1).saturating_sub(rng.usize(..3))];
    let wanted = [rng.bool(), rng.bool(), rng.bool()];
    let mut out = Survivors {
        places: wanted[0].then_some(&mut places),
        counts: wanted[1].then_some(&mut counts),
        positions: wanted[2].then_some(&mut positions),
    };
    let (found, total) = cursor.intersect(&mut docs, &mut out).unwrap();
    assert_eq!(docs[..found], ranks.iter().map(|&rank| model.docs[rank]).collect::<Vec<_>>());
    let expected_counts: Vec<u32> = ranks.iter().map(|&rank| model.positions[rank].len() as u32).collect();
    assert!(!wanted[0] || places[..found] == expected_places);
    assert!(!wanted[1] || counts[..found] == expected_counts);
    assert_eq!(total, if wanted[2] { expected_positions.len() } else { 0 });
    assert!(positions.get(..total).is_none_or(|positions| expected_positions.starts_with(positions)));

    // Only a list of more than 2^32 positions would take this way by itself.
    if let Some(list) = &cursor.list {
        let mut stepped = vec![0; expected_positions.len()];
        intersect::step_positions(list, &docs[..found], &expected_counts, &mut stepped).unwrap();
        assert_eq!(stepped, expected_positions);
    }
}

fn check_walk(rng: &mut Rng, cursor: &mut Postings, model: &Model) {
    let (counts, len) = (model.counts(), model.docs.len());
    // One more than the index of the current document; past `len` at the end.
    let mut taken = 0;
    for _ in 0..150 {
        let (mut docs, mut found) = (vec![0; 1 << rng.u32(..8)], vec![0; 200]);
        let rest = taken.min(len);
        match rng.u32(..7) {
            0 | 1 => {
                assert_eq!(cursor.next_doc(), model.docs.get(taken).copied().unwrap_or(END));
                taken += 1;
            }
            2 | 3 => {
                let ahead = (rest + rng.usize(..2 * docs.len())).saturating_sub(2);
                let target = model.docs.get(ahead).map_or(model.documents, |doc| doc + rng.u32(..2));
                taken = taken.max(model.docs.partition_point(|&doc| doc < target) + 1);
                assert_eq!(cursor.skip_to(target), model.docs.get(taken - 1).copied().unwrap_or(END));
            }
            6 => {
                let start = model.docs.get(rest.saturating_sub(2)).map_or(0, |doc| doc + rng.u32(..2));
                let (end, first_bit, mut words) = (start + rng.u32(..300), rng.usize(..100), [0u64; 4]);
                let from = taken.saturating_sub(1).max(model.docs.partition_point(|&doc| doc < start));
                let cut = end.min(start + 256 - first_bit as u32);
                taken = from.max(model.docs.partition_point(|&doc| doc < cut)) + 1;
                let after = cursor.mark(start..end, &mut words, first_bit);
                assert_eq!(after, model.docs.get(taken - 1).copied().unwrap_or(END));
                let marked = (0..256).filter(|bit| words[bit / 64] >> (bit % 64) & 1 == 1);
                let expected = model.docs.iter().take(taken - 1).skip(from).copied();
                assert!(marked.map(|bit| start + (bit - first_bit) as u32).eq(expected));
            }
            4 => {
                let count = cursor.read(&mut docs, Some(&mut found));
                assert_eq!(count, docs.len().min(len - rest));
                assert_eq!((&docs[..count], &found[..count]), (&model.docs[rest..][..count], &counts[rest..][..count]));
                taken += count.max(1);
            }
            _ => {
                let mut positions = vec![0; rng.usize(..300)];
                let (count, used) = cursor.read_with_positions(&mut docs, &mut found, &mut positions);
                let fits = |n: &usize| counts[rest..][..*n].iter().sum::<u32>() as usize <= positions.len();
                let whole = (0..=docs.len().min(len - rest)).take_while(fits).last().unwrap();
                assert_eq!(count, whole.max(1).min(len - rest));
                assert_eq!((&docs[..count], &found[..count]), (&model.docs[rest..][..count], &counts[rest..][..count]));
                assert_eq!(positions[..used], model.positions[rest..][..whole].concat());
                taken += count.max(1);
            }
        }
        let current = taken.checked_sub(1).filter(|&at| at < len);
        assert_eq!((cursor.rank(), cursor.doc()), (current.map(|at| at as u32), current.map(|at| model.docs[at])));
        if rng.bool() {
            assert_eq!(cursor.count(), current.map_or(0, |at| counts[at]));
        }
        if rng.bool() {
            check_positions(rng, cursor, current.map_or(&[], |at| &model.positions[at]));
        }
        if rng.usize(..30) == 0 {
            check_intersect(rng, cursor, model);
        }
        if taken > len + 2 {
            cursor.rewind();
            taken = 0;
        }
    }
    cursor.status().unwrap();
}

fn check_bounds(cursor: &Postings, model: &Model) {
    for ((&doc, count), &length) in model.docs.iter().zip(model.counts()).zip(&model.lengths) {
        for bound in [cursor.block_bound(doc), cursor.list_bound()] {
            let covers = |impact: &Impact| impact.count >= count && impact.length <= coded_length(length_code(length));
            assert!(doc <= bound.last_doc && bound.impacts().iter().any(covers));
            assert!(bound.impacts().is_sorted_by(|a, b| a.count < b.count && a.length < b.length));
        }
    }
}

#[test]
fn cursors_equal_vectors() {
    let mut rng = Rng::with_seed(9);
    for round in 0..150 {
        let model = Model::random(&mut rng);
        let (quantum, bitmap_density) = ([2, 32, 256][round % 3], [0, 16, 64][round / 3 % 3]);
        let bytes = model.encode(&ListOptions { detail: Detail::Positions, quantum, bitmap_density });
        for isa in Isa::all() {
            let mut cursor = Postings::new(List::from_bytes(bytes.clone().into(), isa).unwrap());
            check_walk(&mut rng, &mut cursor, &model);
            check_bounds(&cursor, &model);
        }
    }
}

#[test]
fn most_small_steps_need_no_decoding() {
    for (gap, isa) in [2, 100].into_iter().flat_map(|gap| Isa::all().into_iter().map(move |isa| (gap, isa))) {
        let docs: Vec<u32> = (0..10_000).map(|rank| rank * gap).collect();
        let model =
            Model { documents: 10_000 * gap, positions: vec![vec![3, 8]; 10_000], lengths: vec![9; 10_000], docs };
        let mut cursor = Postings::new(List::from_bytes(model.encode(&ListOptions::default()).into(), isa).unwrap());
        let mut quick = [0; 4];
        for &doc in model.docs.iter().step_by(2) {
            quick[0] += usize::from(cursor.quick_skip_to(doc) == Some(doc));
            cursor.skip_to(doc);
            quick[1] += usize::from(cursor.quick_count() == Some(2));
            cursor.count();
            quick[2] += usize::from(cursor.quick_start_positions().is_some());
            cursor.positions();
            quick[3] += usize::from(cursor.quick_next_position() == Some(3));
        }
        assert!(quick.iter().all(|&steps| steps > 4500), "{quick:?} of 5000 steps with gaps of {gap}");
    }
}

#[test]
fn lower_details_leave_out_what_they_say() {
    for (detail, counts) in [(Detail::Documents, [1, 1, 1]), (Detail::Counts, [u32::MAX, 7, u32::MAX])] {
        let options = ListOptions { detail, ..ListOptions::default() };
        let bytes = encode_list(10, &[1, 5, 9], &[u32::MAX, 7, u32::MAX], &[], None, &options).unwrap();
        let mut cursor = Postings::from_bytes(bytes).unwrap();
        assert_eq!(cursor.occurrency(), counts.iter().map(|&count| u64::from(count)).sum());
        for (doc, count) in [1, 5, 9].into_iter().zip(counts) {
            assert_eq!((cursor.next_doc(), cursor.count(), cursor.positions().next_position()), (doc, count, END));
        }
        assert_eq!(cursor.status().unwrap_err().kind(), ErrorKind::MissingDetail);
    }
}

#[test]
fn bad_lists_are_refused_by_cause() {
    let refusal = |docs: &[u32], counts: &[u32], positions: &[u32]| {
        encode_list(10, docs, counts, positions, None, &ListOptions::default()).unwrap_err().to_string()
    };
    assert!(refusal(&[2, 2], &[1, 1], &[0, 0]).contains("out of order"));
    assert!(refusal(&[10], &[1], &[0]).contains("outside"));
    assert!(refusal(&[1], &[0], &[]).contains("count of 0"));
    assert!(refusal(&[1], &[3], &[0, 1]).contains("promise 3 positions and 2"));
    assert!(refusal(&[1], &[2], &[1, 0]).contains("positions of document 1"));
    assert!(refusal(&[1], &[1], &[END]).contains("limit"));
}

#[test]
fn bad_candidates_are_refused_by_cause() {
    let options = ListOptions { detail: Detail::Counts, ..ListOptions::default() };
    let cursor = Postings::from_bytes(encode_list(10, &[1, 5], &[1, 1], &[], None, &options).unwrap()).unwrap();
    let refusal = |docs: &mut [u32], mut out| cursor.intersect(docs, &mut out).unwrap_err().to_string();
    let [mut counts, mut positions] = [[0]; 2];
    assert!(refusal(&mut [1, 7, 5], Survivors::default()).contains("5 follows 7"));
    assert!(refusal(&mut [1, 5], Survivors { counts: Some(&mut counts), ..Survivors::default() }).contains("1 counts"));
    let with_positions = Survivors { positions: Some(&mut positions), ..Survivors::default() };
    assert!(refusal(&mut [1], with_positions).contains("without positions"));
}

#[test]
fn length_codes_round_down() {
    assert_eq!([23, 24, 39, 40, 41, 255].map(coded_length), [23, 24, 39, 40, 42, 2_013_265_944]);
    for code in 1..=u8::MAX {
        assert_eq!((length_code(coded_length(code)), length_code(coded_length(code) - 1)), (code, code - 1));
    }
    assert_eq!(length_code(u32::MAX), u8::MAX);
}
