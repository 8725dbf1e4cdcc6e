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
        assert!((0..).zip(&expected).all(|(rank, &position)| simd.select_in_word(word, rank) == position));
    }
}

#[test]
fn bit_operations_equal_plain_loops() {
    Isa::all().into_iter().for_each(|isa| dispatch!(isa, |simd| check_bit_operations(simd)));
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
        let odd = Mask::from_fn(batch.len(), |at| batch[at] % 2 == 1);
        batch.spread(isa, &large, len);
        assert!(batch.iter().copied().eq(items.iter().map(|&item| item * (item >> 31))));
        assert_eq!(large.narrowed(&odd), Mask::from_fn(len, |at| items[at] >= 1 << 31 && items[at] % 2 == 1));
    }
}
