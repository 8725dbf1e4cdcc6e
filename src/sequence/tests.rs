//! Every kind of sequence against a plain vector, on every instruction set.

use fastrand::Rng;

use super::*;
use crate::bits::Spool;
use crate::error::ErrorKind;
use crate::simd::{BATCH, Batch, Isa, Mask};

/// Bits before each sequence, so that it starts inside a byte.
const START: u64 = 5;

/// Writes between garbage, to show that no reader depends on its neighbours.
fn between_garbage(write: impl FnOnce(&mut Spool)) -> Vec<u8> {
    let mut out = Spool::new(None);
    out.write_bits(31, START as u32);
    write(&mut out);
    out.write_bits(0xb7, 8);
    out.write_bits(u64::MAX, 64);
    out.into_bytes().unwrap()
}

fn encode(layout: EliasFano, values: impl IntoIterator<Item = u64>) -> Vec<u8> {
    let mut encoder = Encoder::new(None);
    encoder.begin(layout);
    values.into_iter().for_each(|value| encoder.push(value));
    between_garbage(|out| {
        encoder.finish(out).unwrap();
        assert!(if layout.open_ended { out.bit_len() <= layout.end() } else { out.bit_len() == layout.end() });
    })
}

fn sparse(values: &[u32], universe: u32, quantum: u32) -> (Set, Vec<u8>) {
    let quantum = Quantum::new(quantum).unwrap();
    let sequence = EliasFano::new(START, values.len() as u64, u64::from(universe) - 1, quantum, Pointers::Skip);
    (Set::Sparse { sequence, universe }, encode(sequence, values.iter().map(|&value| value.into())))
}

fn dense(values: &[u32], universe: u32) -> (Set, Vec<u8>) {
    let mut encoder = BitmapEncoder::new(None);
    values.iter().for_each(|&value| encoder.push(value));
    let data = between_garbage(|out| encoder.finish(universe, out).unwrap());
    (Set::Dense(Bitmap::new(START, values.len() as u32, universe)), data)
}

/// Distinct values, evenly spread or in clusters.
fn random_values(rng: &mut Rng, count: usize, universe: u32) -> Vec<u32> {
    let (clustered, mut value) = (rng.bool(), 0);
    let mut values: Vec<u32> = (0..count)
        .map(|_| {
            value = if clustered && rng.u32(..100) > 0 { (value + 1) % universe } else { rng.u32(..universe) };
            value
        })
        .collect();
    values.sort_unstable();
    values.dedup();
    values
}

fn check_set(rng: &mut Rng, (set, data): &(Set, Vec<u8>), values: &[u32]) {
    let universe = set.universe();
    for (isa, round) in Isa::all().into_iter().flat_map(|isa| (0..12).map(move |round| (isa, round))) {
        let near = values[rng.usize(..values.len())];
        let target = [0, near, near + 1, universe - 1, universe, rng.u32(..universe)][round % 6];
        let mut place = set.seek(isa, data, target);
        assert_eq!(place.index as usize, values.partition_point(|&value| value < target), "{isa:?} {target}");
        for expected in values[place.index as usize..].chunks(rng.usize(1..700)).take(4) {
            let mut out = vec![0; expected.len()];
            place = set.decode(isa, data, place, &mut out, expected.len()).unwrap();
            assert_eq!(out, expected, "{isa:?}");
        }

        let (range, first_bit) = (target..target.saturating_add(rng.u32(..3000)), rng.usize(..2) * rng.usize(..200));
        let (mut words, mut expected) = ([0; 40], [0; 40]);
        set.mark(isa, data, range.clone(), &mut words, first_bit, &mut Batch::default()).unwrap();
        for bit in values.iter().filter(|value| range.contains(value)).map(|v| first_bit + (v - target) as usize) {
            expected.iter_mut().skip(bit / 64).take(1).for_each(|word| *word |= 1 << (bit % 64));
        }
        assert_eq!(words, expected, "{isa:?}");

        let (count, from) = (1 << rng.u32(..9), rng.usize(..values.len()));
        let mut candidates = random_values(rng, count, universe);
        candidates.extend(values[from..].iter().step_by(rng.usize(1..80)).take(BATCH - count));
        candidates.sort_unstable();
        candidates.dedup();
        let expected = Mask::from_fn(candidates.len(), |at| values.binary_search(&candidates[at]).is_ok());
        let mut ranks = Batch::default();
        assert_eq!(set.probe(isa, data, &candidates).unwrap(), expected, "{isa:?}");
        assert_eq!(set.probe_ranks(isa, data, &candidates, &mut ranks).unwrap(), expected, "{isa:?}");
        assert!(ranks.iter().map(|&rank| rank as usize).eq(candidates.iter().flat_map(|c| values.binary_search(c))));
    }
}

#[test]
fn sets_equal_a_vector() {
    let mut rng = Rng::with_seed(5);
    for round in 0..240 {
        let quantum = [2, 8, 64, 256][round % 4];
        let universe = [1, 70, 4096, 100_000, 50_000_000, u32::MAX][round / 4 % 6];
        let count = [1, quantum - 1, quantum, quantum + 1, rng.u32(1..3000), 20_000][rng.usize(..6)];
        let values = random_values(&mut rng, count as usize, universe);
        check_set(&mut rng, &sparse(&values, universe, quantum), &values);
        if universe <= 100_000 {
            check_set(&mut rng, &dense(&values, universe), &values);
        }
    }
}

#[test]
fn skips_to_the_edges() {
    let crowded: Vec<u32> = [0].into_iter().chain(2048..=2053).chain([9000]).collect();
    for isa in Isa::all() {
        for (values, universe, target, index) in
            [(&[0][..], 64, 63, 1), (&[3, 9], 100, 50, 2), (&[3, 9], 100, 5000, 2), (&crowded, 9001, 2053, 6)]
        {
            for (set, data) in [sparse(values, universe, 2), dense(values, universe)] {
                assert_eq!(set.seek(isa, &data, target).index, index);
            }
        }
    }
}

#[test]
fn sums_equal_a_vector() {
    let mut rng = Rng::with_seed(6);
    for round in 0..120 {
        let (quantum, step) = (Quantum::new([2, 64, 256][round % 3]).unwrap(), round as u32 / 3 % 2);
        let (length, largest) = (rng.u32(1..6000), [1, 3, 500, 1 << 20, u32::MAX][round % 5]);
        let mut sums = vec![0u64];
        (0..length).for_each(|_| sums.push(sums[sums.len() - 1] + u64::from(rng.u32(step..=largest))));
        let stored = || (0..).zip(&sums).skip(1).map(|(k, sum)| sum - k * u64::from(step));
        let low_width = EliasFano::low_width_for(length.into(), stored().last().unwrap());
        let sequence = EliasFano::open_ended(START, length.into(), low_width, quantum);
        let (list, data) = (Sums::Stored { sequence, step }, encode(sequence, stored()));
        let wrapped: Vec<u32> = sums.iter().map(|&sum| sum as u32).collect();

        for isa in Isa::all() {
            let first = rng.usize(..length as usize);
            assert_eq!(list.get(isa, &data, first as u64).unwrap(), sums[first]);
            let mut numbers = vec![0; length as usize - first];
            list.read_numbers(isa, &data, first as u64, &mut numbers, length as usize - first).unwrap();
            assert!(numbers.iter().map(|&n| u64::from(n)).eq(sums[first..].windows(2).map(|pair| pair[1] - pair[0])));

            let (mut ranges, mut next, gap) = (Vec::new(), 0, 1 << rng.u32(..9));
            while next < length && ranges.len() < BATCH {
                ranges.push((next, length.min(next + rng.u32(1..40))));
                next = ranges[ranges.len() - 1].1 + rng.u32(..gap);
            }
            let (mut starts, mut lengths, mut runs) = (Batch::default(), Batch::default(), Runs::default());
            starts.copy_from(&ranges.iter().map(|range| range.0).collect::<Vec<_>>());
            lengths.copy_from(&ranges.iter().map(|range| range.1 - range.0).collect::<Vec<_>>());
            let mut before = Batch::default();
            let mut numbers = Batch::default();
            before.copy_from(&starts);
            list.look_up(isa, &data, &mut before, &mut numbers).unwrap();
            for ((&start, &before), &number) in starts.iter().zip(before.iter()).zip(numbers.iter()) {
                assert_eq!([before, before.wrapping_add(number)], wrapped[start as usize..][..2], "{isa:?}");
            }
            list.gather(isa, &data, &starts, &lengths, &mut runs).unwrap();
            for (&(start, end), &place) in ranges.iter().zip(&runs.places[..]) {
                assert!(runs.sums[place as usize..].starts_with(&wrapped[start as usize..=end as usize]), "{isa:?}");
                assert!(sums[end as usize] - sums[start as usize] <= runs.extent);
            }

            let (base, span) = (sums[first], (sums[length as usize] - sums[first]) as i64);
            let (slack, mut targets) = (rng.u32(..50), [(); 6].map(|()| rng.i64(-9..span + 9)));
            targets.sort_unstable();
            let range = (first as u32, length - first as u32);
            let (place, count) = list.append_near(isa, &data, range, targets.into_iter(), slack, &mut runs).unwrap();
            assert!(runs.extent >= span as u64);
            if span < 1 << 31 {
                let near = |sum: &u32| targets.iter().any(|t| (0..=slack.into()).contains(&(i64::from(*sum) - t)));
                let relative = |sums: &[u32]| sums.iter().map(|sum| sum.wrapping_sub(base as u32)).collect::<Vec<_>>();
                let (found, all) =
                    (relative(&runs.sums[place as usize..][..=count as usize]), relative(&wrapped[first..]));
                assert!(found[0] == 0 && found.is_sorted() && found.iter().all(|sum| all.binary_search(sum).is_ok()));
                assert!(found[1..].iter().copied().filter(near).eq(all[1..].iter().copied().filter(near)), "{isa:?}");
            }
        }
    }
}

#[test]
fn standalone_sequences_equal_a_vector() {
    let mut rng = Rng::with_seed(7);
    for round in 0..200 {
        let (length, bound) = ([0, 1, 2, 255, 256, 257, 3000][round % 7], u64::MAX >> rng.u32(..64));
        let mut values: Vec<u64> = (0..length).map(|_| rng.u64(..=bound) >> (round % 3 * rng.usize(..30))).collect();
        values.sort_unstable();
        let sequence = Sequence::from_bytes(Sequence::encode(&values).unwrap()).unwrap();
        assert!((0..).zip(&values).all(|(index, &value)| sequence.get(index).unwrap() == value));
        assert_eq!(sequence.get(length).unwrap_err().kind(), ErrorKind::InvalidArgument);
        for target in values.iter().flat_map(|&value| [value, value.wrapping_add(1)]).chain([0, u64::MAX]) {
            let index = values.partition_point(|&value| value < target);
            assert_eq!(sequence.skip_to(target).unwrap(), values.get(index).map(|&value| (index as u64, value)));
        }
        let (first, mut out) = (rng.usize(..=values.len()), vec![0; 4000]);
        let count = sequence.read(first as u64, &mut out).unwrap();
        assert_eq!(out[..count], values[first..]);
    }
}

#[test]
fn the_papers_example_and_bound_hold() {
    let layout = EliasFano::new(START, 5, 36, Quantum::new(4).unwrap(), Pointers::Both);
    let data = encode(layout, [5, 8, 8, 15, 32]);
    assert_eq!(layout.low_width, 2);
    for isa in Isa::all() {
        assert_eq!(Set::Sparse { sequence: layout, universe: 37 }.seek(isa, &data, 22).index, 4);
        assert_eq!(layout.get(isa, &data, 4).unwrap(), 32);
    }
    let mut rng = Rng::with_seed(8);
    for _ in 0..2000 {
        let length = rng.u64(1..100_000);
        let bound = length + (rng.u64(..1 << 40) >> rng.u32(..40));
        let layout = EliasFano::new(0, length, bound, Quantum::DEFAULT, Pointers::Both);
        let each = 2 + (bound as f64 / length as f64).log2().ceil() as u64;
        assert!(layout.end() - layout.lower_start <= each * length);
    }
}

#[test]
fn broken_promises_are_errors() {
    assert!(Sequence::encode(&[3, 2]).unwrap_err().to_string().contains("out of order"));

    let mut encoder = Encoder::new(None);
    encoder.begin(EliasFano::new(0, 3, 9, Quantum::DEFAULT, Pointers::Both));
    [1, 2].into_iter().for_each(|value| encoder.push(value));
    assert!(encoder.finish(&mut Spool::new(None)).unwrap_err().to_string().contains("3 values were promised"));

    for length in [EliasFano::MAX_LENGTH, u64::MAX] {
        let mut out = Tag { letter: b'S', kind: "" }.start();
        [length, 1 << 32, 1 << 32].into_iter().for_each(|number| out.write_gamma(number));
        assert_eq!(Sequence::from_bytes(out.into_bytes().unwrap()).unwrap_err().kind(), ErrorKind::Damaged);
    }
}
