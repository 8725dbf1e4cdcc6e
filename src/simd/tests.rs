//! Every back end against plain loops, at every alignment and up to the end of the data.

use super::*;

fn lanes<S: Simd>(simd: S, vector: S::Vector) -> Vec<u32> {
    let mut lanes = vec![0; S::LANES];
    simd.store(&mut lanes, 0, vector);
    lanes
}

fn bit(data: &[u8], at: usize) -> u32 {
    data.get(at / 8).map_or(0, |byte| u32::from(byte >> (at % 8) & 1))
}

fn check_bit_operations<S: Simd>(simd: S) {
    let mut rng = fastrand::Rng::with_seed(3);
    let data: Vec<u8> = (0..100).map(|_| rng.u8(..)).collect();
    for width in 0..=UNPACK_WIDTH as usize {
        for start in 0..data.len() * 8 + 9 {
            let field = |lane: usize| (0..width).map(|k| bit(&data, start + lane * width + k) << k).sum::<u32>();
            let unpacked = simd.unpack(&simd.unpacker(width as u32), &data, start as u64);
            assert_eq!(lanes(simd, unpacked), (0..S::LANES).map(field).collect::<Vec<_>>());
        }
    }
    for byte in 0..data.len() + 2 {
        let ones = |count: usize| (0..count).map(|k| bit(&data, byte * 8 + k)).sum::<u32>();
        for count in 0..BLOCK_BITS {
            assert_eq!(simd.ones_in_block(&data, byte, count), ones(count as usize));
            let (offset, before) = simd.approach(&data, byte, 0, count.into());
            assert!(before <= count.into() && before == ones(offset * 8).into());
        }
    }
    for round in 0..500 {
        let word = [rng.u64(..), rng.u64(..) & rng.u64(..), rng.u64(..) | rng.u64(..), u64::MAX, 1 << 63][round % 5];
        let expected: Vec<u32> = (0..64).filter(|k| word >> k & 1 == 1).collect();
        let count = rng.usize(..=expected.len());
        let mut found = vec![99; count];
        simd.for_ones::<64>(word, count, |positions, rank| simd.store(&mut found, rank, positions));
        assert_eq!(found, expected[..count]);
        // The room ends anywhere, and nothing may be written outside it.
        let (mut stored, end) = ([7; 100], 3 + rng.usize(count..80));
        simd.store_ones::<64>(word, count, 1000, &mut stored[..end], 3);
        assert!(stored[3..3 + count].iter().zip(&expected).all(|(stored, position)| *stored == 1000 + position));
        assert!(stored[..3].iter().chain(&stored[end..]).all(|&untouched| untouched == 7));
        assert!((0..).zip(&expected).all(|(rank, &position)| simd.select_in_word(word, rank) == position));
    }
}

#[test]
fn bit_operations_equal_plain_loops() {
    Isa::all().into_iter().for_each(|isa| dispatch!(isa, |simd| check_bit_operations(simd)));
}

fn check_runs_of_ones<S: Simd>(simd: S) {
    let mut rng = fastrand::Rng::with_seed(6);
    for round in 0..200 {
        // The sparsest runs span more bits than an offset can count.
        let (one_in, mut words) = ([1, 2, 9, 300, 40_000][round % 5], vec![0u64; 3000]);
        let start = rng.u64(..5000);
        let (mut bits, mut found) = (start..start + rng.u64(1..(2000 * one_in).min(180_000)), Vec::new());
        let ones: Vec<u64> = (0..bits.end + 200).filter(|_| rng.u64(..one_in) == 0).collect();
        ones.iter().for_each(|&one| words[one as usize / 64] |= 1 << (one % 64));
        let expected: Vec<u64> = ones.into_iter().filter(|one| bits.contains(one)).collect();
        while !bits.is_empty() {
            let (mut buffer, wanted) = (OnesBuffer::new(), rng.usize(1..2 * BATCH));
            let ones = buffer.find(simd, |number| words[number], &mut bits, wanted, rng.bool());
            assert!(ones.len <= wanted);
            ones.for_vectors(simd, |offsets, rank| {
                let offsets = lanes(simd, offsets).into_iter().take(ones.len - rank);
                found.extend(offsets.map(|offset| ones.origin + u64::from(offset)));
            });
        }
        assert_eq!(found, expected);
    }
}

#[test]
fn the_ones_of_long_runs_equal_plain_loops() {
    Isa::all().into_iter().for_each(|isa| dispatch!(isa, |simd| check_runs_of_ones(simd)));
}

fn check_lane_operations<S: Simd>(simd: S) {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..2000 {
        // Few distinct values make equal lanes, and large ones show a signed comparison.
        let mut draw = |_| [rng.u32(..), rng.u32(..3), u32::MAX - rng.u32(..3)][rng.usize(..3)];
        let [a, b, c]: [Vec<u32>; 3] = [(); 3].map(|()| (0..S::LANES).map(&mut draw).collect());
        let [x, y, z] = [&a, &b, &c].map(|numbers| simd.load(numbers, 0));
        let check = |vector, lane: &dyn Fn(usize) -> u32| {
            assert_eq!(lanes(simd, vector), (0..S::LANES).map(lane).collect::<Vec<_>>());
        };
        let bits = |test: &dyn Fn(usize) -> bool| (0..S::LANES).map(|lane| u32::from(test(lane)) << lane).sum::<u32>();
        assert_eq!([x.equal(y), x.at_most(y)], [bits(&|i| a[i] == b[i]), bits(&|i| a[i] <= b[i])]);
        check(x.shift_left(y & simd.splat(31)), &|i| a[i] << (b[i] % 32));
        check(x.shift_right(y & simd.splat(31)), &|i| a[i] >> (b[i] % 32));
        check(x.times(y) - z, &|i| a[i].wrapping_mul(b[i]).wrapping_sub(c[i]));
        check(x.min(y).count_ones(), &|i| a[i].min(b[i]).count_ones());
        check(z.add_where_less(x, x, y), &|i| c[i].wrapping_add(if a[i] < b[i] { a[i] } else { 0 }));
        check(z.replace_where_equal(x, x, y), &|i| if a[i] == b[i] { a[i] } else { c[i] });
        check(simd.running_total(x), &|i| a[..=i].iter().fold(0, |sum, lane| lane.wrapping_add(sum)));
        let (table, indices) = ([&a[..], &b[..]].concat(), z & simd.splat(2 * S::LANES as u32 - 1));
        let words: Vec<u8> = table.iter().flat_map(|word| word.to_le_bytes()).collect();
        check(indices.look_up(x, y), &|i| table[c[i] as usize % table.len()]);
        check(simd.gather(&words, indices), &|i| table[c[i] as usize % table.len()]);
        let at = rng.usize(..table.len() + 2);
        check(simd.load(&table, at), &|i| table.get(at + i).copied().unwrap_or(0));
        check(simd.load_words(&words, at as u32), &|i| table.get(at + i).copied().unwrap_or(0));
    }
}

#[test]
fn lane_operations_equal_plain_loops() {
    Isa::all().into_iter().for_each(|isa| dispatch!(isa, |simd| check_lane_operations(simd)));
}

#[test]
fn a_processor_has_only_the_sets_of_its_kind() {
    use InstructionSet::*;
    let available = InstructionSet::available();
    assert!(available.is_sorted() && available.last() == Some(&InstructionSet::in_use()));
    if cfg!(neon) {
        let capped = std::env::var("QSI_SIMD").is_ok_and(|cap| cap == "portable");
        assert_eq!(available, if capped { &[Portable][..] } else { &[Portable, Neon] });
        assert!(InstructionSet::in_use() < Avx2);
    } else {
        assert!(!available.contains(&Neon) && Isa::select(Some(Neon)).instruction_set() == Portable);
    }
}

#[test]
fn batches_retain_what_masks_name() {
    let mut rng = fastrand::Rng::with_seed(4);
    for (isa, len) in Isa::all().into_iter().flat_map(|isa| (0..=BATCH).map(move |len| (isa, len))) {
        let items: Vec<u32> = (0..len).map(|_| rng.u32(..)).collect();
        let large = dispatch!(isa, |simd| {
            Mask::from_vectors(simd, len, |at| simd.splat(1 << 31).at_most(simd.load(&items, at)))
        });
        let mut batch = Batch::default();
        batch.copy_from(&items);
        batch.retain(isa, &large);
        assert!(batch.iter().eq(items.iter().filter(|&&item| item >= 1 << 31)));
        let (mut thinned, mut places) = (Batch::default(), Batch::default());
        thinned.copy_from(&items);
        places.count_from(0, len);
        Batch::retain_at_least(isa, 1 << 31, [&mut thinned, &mut places]);
        assert!(*thinned == *batch && places.iter().map(|&place| place as usize).eq(large.places()));
        let odd = Mask::from_fn(batch.len(), |at| batch[at] % 2 == 1);
        batch.spread(isa, &large, len);
        assert!(batch.iter().copied().eq(items.iter().map(|&item| item * (item >> 31))));
        assert_eq!(large.narrowed(&odd), Mask::from_fn(len, |at| items[at] >= 1 << 31 && items[at] % 2 == 1));
    }
}
