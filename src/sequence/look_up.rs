//! Reading the numbers at a batch of rising indices from their prefix sums.

use super::Sums;
use super::decode::Decoder;
use super::sums::{gap_per_select, out_of_range, read_run};
use crate::error::Result;
use crate::simd::{Batch, Isa, MAX_LANES, Simd, Vector, dispatch};

/// The most sums that a look-up decodes at once.
pub(super) const STRETCH: usize = 512;

/// A stretch is decoded if this many indices lie close together. Otherwise each of them is found by itself.
const CLUSTER: usize = 8;

impl Sums {
    /// For each of some rising indices, replaces it with the sum before that number, and puts the number in `numbers`.
    pub(crate) fn look_up(&self, isa: Isa, data: &[u8], indices: &mut Batch, numbers: &mut Batch) -> Result<()> {
        numbers.room_for(indices.len());
        let Self::Stored { sequence, step } = self else {
            numbers.fill(1);
            return Ok(());
        };
        dispatch!(sequence.kernels(isa), |simd| look_up(&Decoder::new(simd, data, sequence, *step), indices, numbers))
    }
}

/// Takes the indices a stretch at a time: all that lie within [`STRETCH`] of the first are picked from one decoded run,
/// unless they are so few that each is better found by itself.
///
/// ```text
/// while indices are left:
///     if the next CLUSTER lie close: decode the sums up to the last index of the stretch, and pick from those
///     else for each of them: follow a forward pointer to the sum before it, and read on to its own
///     a number is its own sum less the one before
/// ```
#[inline(always)]
fn look_up<S: Simd>(decoder: &Decoder<S>, indices: &mut Batch, numbers: &mut [u32]) -> Result<()> {
    let Decoder { simd, data, sequence, .. } = *decoder;
    let (mut sums, mut at, len) = (None, 0, indices.len());
    let widest_gap = gap_per_select::<S>();
    sequence.prefetch_values(data, indices);
    let indices = indices.room_for(len);
    while at < len {
        let first = indices[at];
        let next = (at + CLUSTER).min(len);
        if first == 0 || (next - at == CLUSTER && indices[next - 1].wrapping_sub(first) < CLUSTER as u32 * widest_gap) {
            let is_near = |index: u32| index.wrapping_sub(first) < STRETCH as u32 - 1;
            let mut end = at;
            while end + S::LANES < len && is_near(indices[end + S::LANES]) {
                end += S::LANES;
            }
            let near = (simd.load(indices, end) - simd.splat(first)).at_most(simd.splat(STRETCH as u32 - 2));
            end += (near & simd.first_lanes(len - end)).trailing_ones() as usize;
            if u64::from(indices[end - 1]) >= sequence.len() {
                return Err(out_of_range());
            }
            let place = sequence.place_of(simd, data, first.saturating_sub(1).into());
            let sums = match &mut sums {
                Some(sums) => sums,
                // Clearing it would be most of the work for a few indices that lie apart.
                none => none.insert([0; STRETCH + 4 * MAX_LANES]),
            };
            read_run(decoder, place, first == 0, sums, 0, indices[end - 1].wrapping_sub(first) as usize + 2)?;
            pick(simd, sums, first, &mut indices[at..end], &mut numbers[at..end])?;
            at = end;
            continue;
        }
        for (index, number) in indices[at..next].iter_mut().zip(&mut numbers[at..next]) {
            if !(1..sequence.len()).contains(&u64::from(*index)) {
                return Err(out_of_range());
            }
            let earlier = sequence.place_of(simd, data, u64::from(*index) - 1);
            let before = decoder.sum_at(earlier) as u32;
            let through = decoder.sum_at(sequence.place_after(simd, data, earlier)) as u32;
            (*index, *number) = (before, through.wrapping_sub(before));
        }
        at = next;
    }
    Ok(())
}

/// Replaces each index with the sum before its number, and writes that number. `sums` starts with sum `first`.
#[inline(always)]
fn pick<S: Simd>(simd: S, sums: &[u32], first: u32, indices: &mut [u32], numbers: &mut [u32]) -> Result<()> {
    let mut at = 0;
    while S::LANES > 1 && at + S::LANES <= indices.len() {
        // Close indices are picked from four vectors of sums by permutations.
        let (start, pair) = (indices[at].wrapping_sub(first) as usize, simd.splat(2 * S::LANES as u32));
        let offsets = simd.load(indices, at) - simd.splat(indices[at]);
        if offsets.at_most(simd.splat(4 * S::LANES as u32 - 2)) != simd.first_lanes(S::LANES) {
            pick_each(sums, first, &mut indices[at..][..S::LANES], &mut numbers[at..][..S::LANES])?;
        } else {
            let table = [0, 1, 2, 3].map(
                #[inline(always)]
                |vector| simd.load(sums, start + vector * S::LANES),
            );
            let next = offsets + simd.splat(1);
            let before = offsets.look_up(table[0], table[1]).replace_where_equal(
                offsets.look_up(table[2], table[3]),
                offsets & pair,
                pair,
            );
            let through = next.look_up(table[0], table[1]).replace_where_equal(
                next.look_up(table[2], table[3]),
                next & pair,
                pair,
            );
            simd.store(indices, at, before);
            simd.store(numbers, at, through - before);
        }
        at += S::LANES;
    }
    pick_each(sums, first, &mut indices[at..], &mut numbers[at..])
}

#[inline(always)]
fn pick_each(sums: &[u32], first: u32, indices: &mut [u32], numbers: &mut [u32]) -> Result<()> {
    for (index, number) in indices.iter_mut().zip(numbers) {
        // The early exit keeps the compiler from using gathers here, which are slower.
        let offset = index.wrapping_sub(first) as usize;
        let Some(&[before, through]) = sums.get(offset..offset + 2) else { return Err(out_of_range()) };
        (*index, *number) = (before, through.wrapping_sub(before));
    }
    Ok(())
}
