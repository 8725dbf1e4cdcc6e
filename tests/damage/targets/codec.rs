//! A standalone posting list or sequence.

use fastrand::Rng;
use qsi::{Detail, END, ListOptions, Postings, Sequence, encode_list};

use super::cursors::{walk_postings, walk_postings_once};
use super::{Target, choices, tolerate};

pub const TARGET: Target = Target { run: |input| read(input, walk_postings_once, 2), seeds };
pub const THOROUGH: Target = Target { run: |input| read(input, walk_postings, 12), seeds };

fn seeds() -> Vec<Vec<u8>> {
    let mut rng = Rng::with_seed(1);
    let mut rising = |length: usize, gaps: std::ops::RangeInclusive<u64>| -> Vec<u64> {
        let mut sum = 0;
        let next = |_| {
            sum += rng.u64(gaps.clone());
            sum
        };
        (0..length).map(next).collect()
    };
    let shapes = [(0, 0), (1, 9), (300, 1), (600, 40), (20, 1 << 58)];
    let mut seeds = Vec::from(shapes.map(|(length, gap)| Sequence::encode(&rising(length, 0..=gap)).unwrap()));
    for (length, gap, detail, quantum) in [
        (1, 5, Detail::Positions, 256),
        (40, 1 << 26, Detail::Positions, 2),
        (600, 2, Detail::Positions, 8),
        (300, 90, Detail::Counts, 16),
        (600, 50, Detail::Documents, 64),
    ] {
        let mut narrow = |length, gaps| rising(length, gaps).into_iter().map(|value| value as u32).collect::<Vec<_>>();
        let docs = narrow(length, 1..=gap);
        let counts: Vec<u32> = docs.iter().map(|doc| if doc % 97 == 0 { 80 } else { 1 + doc % 3 }).collect();
        let positions: Vec<u32> = counts.iter().flat_map(|&count| narrow(count as usize, gap % 2..=9)).collect();
        let mut options = ListOptions::default();
        (options.detail, options.quantum) = (detail, quantum);
        seeds.push(encode_list(docs[length - 1] + 3, &docs, &counts, &positions, Some(&counts), &options).unwrap());
    }
    seeds
}

fn read(input: &[u8], walk: fn(&mut Postings, u32, usize, &mut Rng), probes: usize) {
    let mut rng = choices(input);
    if let Some(mut postings) = tolerate(Postings::from_bytes(input.to_vec())) {
        walk(&mut postings, END, input.len(), &mut rng);
    }
    let Some(sequence) = tolerate(Sequence::from_bytes(input.to_vec())) else { return };
    let (length, mut values) = (sequence.len(), [0; 300]);
    assert!(length <= input.len() as u64 * 8, "more values than the data can hold");
    assert!(sequence.get(length).is_err());
    for _ in 0..probes {
        let rank = rng.u64(..=length);
        let near = tolerate(sequence.get(rank)).unwrap_or(u64::MAX);
        for target in [near, near.wrapping_add(1), rng.u64(..) >> rng.u32(..64)] {
            if let Some(Some((rank, value))) = tolerate(sequence.skip_to(target)) {
                assert!(rank < length && value >= target, "a skip to {target} gave {value} at {rank} of {length}");
            }
        }
        let read = tolerate(sequence.read(rank, &mut values[..rng.usize(..300)]));
        assert!(read.is_none_or(|read| read as u64 <= length - rank));
    }
}
