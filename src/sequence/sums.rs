//! A list of numbers stored as its prefix sums, so that both a number and the total before it are at hand.
//!
//! Sum `k` is the total of the first `k` numbers; sum 0 is zero and is not stored. If every number is at least `step`,
//! sum `k` is stored less `k * step`, which lowers the bound.

use super::decode::Decoder;
use super::{EliasFano, Place};
use crate::bits;
use crate::error::{Error, Result};
use crate::simd::{BATCH, Batch, Isa, MAX_LANES, Mask, Simd, Vector, dispatch};

/// For each lane: decoding through a gap of this many sums costs about as much as following a pointer.
const GAP_PER_SELECT: u32 = 3;

/// Where the prefix sums of a list lie.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sums {
    /// This many numbers, each of them 1. Nothing is stored.
    Ones(u64),
    /// With forward pointers, and fewer than 32 lower bits.
    Stored { sequence: EliasFano, step: u32 },
}

/// The sums of several ranges of a list, modulo 2^32.
#[derive(Default)]
pub(crate) struct Runs {
    /// Longer than what is in use, so that a vector can be loaded from anywhere in a range.
    pub(crate) sums: Vec<u32>,
    /// For each range, where in `sums` its first sum stands. The others follow it.
    pub(crate) places: Batch,
    /// No two sums of one range differ by more.
    pub(crate) extent: u64,
}

impl Sums {
    /// How many numbers there are.
    #[inline]
    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::Ones(length) => *length,
            Self::Stored { sequence, .. } => sequence.len(),
        }
    }

    /// What every number is known to reach.
    #[inline]
    pub(crate) fn step(&self) -> u32 {
        match self {
            Self::Ones(_) => 1,
            Self::Stored { step, .. } => *step,
        }
    }

    /// Sum `k`, in full.
    pub(crate) fn get(&self, isa: Isa, data: &[u8], k: u64) -> Result<u64> {
        match self {
            Self::Stored { sequence, step } if k > 0 => {
                Ok(sequence.get(isa, data, k - 1)?.wrapping_add(k * u64::from(*step)))
            }
            _ => Ok(k),
        }
    }

    /// Writes `count` sums from sum `first` on to `out`, modulo 2^32, and perhaps rubbish after them.
    pub(crate) fn read(&self, isa: Isa, data: &[u8], first: u64, out: &mut [u32], count: usize) -> Result<()> {
        if first.saturating_add(count as u64) > self.len() + 1 {
            return Err(out_of_range());
        }
        match self {
            Self::Stored { sequence, step } if first + count as u64 > 1 => dispatch!(sequence.kernels(isa), |simd| {
                let from = sequence.pointed_place(data, first.saturating_sub(1));
                let decoder = Decoder::new(simd, data, sequence, *step);
                read_run(&decoder, from, first, out, 0, count).map(drop)
            }),
            _ => {
                out.iter_mut().zip(first..first + count as u64).for_each(|(sum, k)| *sum = k as u32);
                Ok(())
            }
        }
    }

    /// Fills `out` with the numbers from number `first` on.
    pub(crate) fn read_numbers(&self, isa: Isa, data: &[u8], mut first: u64, out: &mut [u32]) -> Result<()> {
        if let Self::Ones(_) = self {
            out.fill(1);
            return Ok(());
        }
        let mut batch = Batch::default();
        let sums = batch.room_for(BATCH);
        for numbers in out.chunks_mut(BATCH) {
            self.read(isa, data, first, sums, numbers.len() + 1)?;
            dispatch!(isa, |simd| differences(simd, sums, numbers));
            first += BATCH as u64;
        }
        Ok(())
    }

    /// Splits the numbers from number `first` on into groups of the given sizes, and fills `out` with the running total
    /// of each group, less the step. The sizes add up to the length of `out`, which is below [`BATCH`].
    pub(crate) fn read_groups(&self, isa: Isa, data: &[u8], first: u64, sizes: &[u32], out: &mut [u32]) -> Result<()> {
        let mut batch = Batch::default();
        let sums = batch.room_for(BATCH);
        self.read(isa, data, first, sums, out.len() + 1)?;
        dispatch!(isa, |simd| restart_totals(simd, sums, self.step(), sizes, out));
        Ok(())
    }

    /// For each of some rising indices, replaces it with the sum before that number, and puts the number in `numbers`.
    pub(crate) fn look_up(
        &self,
        isa: Isa,
        data: &[u8],
        indices: &mut Batch,
        numbers: &mut Batch,
        runs: &mut Runs,
    ) -> Result<()> {
        numbers.room_for(indices.len());
        numbers.fill(1);
        if let Self::Stored { .. } = self {
            self.gather(isa, data, indices, numbers, runs)?;
            for ((before, number), &place) in indices.iter_mut().zip(numbers.iter_mut()).zip(runs.places.iter()) {
                if let Some(&[first, second]) = runs.sums.get(place as usize..place as usize + 2) {
                    (*before, *number) = (first, second.wrapping_sub(first));
                }
            }
        }
        Ok(())
    }

    /// Reads sums `starts[i]` to `starts[i] + lengths[i]`, both included, for ranges that rise and share at most an end.
    ///
    /// Ranges that lie close are decoded in one run, gaps and all. The data of all runs is requested before any is read.
    pub(crate) fn gather(&self, isa: Isa, data: &[u8], starts: &Batch, lengths: &Batch, out: &mut Runs) -> Result<()> {
        match self {
            Self::Stored { sequence, step } => dispatch!(sequence.kernels(isa), |simd| {
                gather(&Decoder::new(simd, data, sequence, *step), starts, lengths, out)
            }),
            Self::Ones(_) => Err(Error::damaged("sums are asked of a list that stores none")),
        }
    }
}

#[cold]
fn out_of_range() -> Error {
    Error::damaged("a range of counts or positions lies outside its list")
}

#[inline(always)]
fn differences<S: Simd>(simd: S, sums: &[u32], numbers: &mut [u32]) {
    for at in (0..numbers.len()).step_by(S::LANES) {
        simd.store(numbers, at, simd.load(sums, at + 1) - simd.load(sums, at));
    }
}

/// Each store may run into the next group, which overwrites it: a short group costs one vector and no branch.
#[inline(always)]
fn restart_totals<S: Simd>(simd: S, sums: &[u32], step: u32, sizes: &[u32], out: &mut [u32]) {
    let mut start = 0;
    for &size in sizes {
        let (base, end) = (simd.splat(sums[start].wrapping_add(step)), start + size as usize);
        while start < end {
            simd.store(out, start, simd.load(sums, start + 1) - base);
            start += S::LANES;
        }
        start = end;
    }
}

/// Writes `count` sums from sum `first` on to `out[at..]`, searching from `from`. Returns how many upper bits they span.
#[inline(always)]
fn read_run<S: Simd>(
    decoder: &Decoder<S>,
    from: Place,
    first: u64,
    out: &mut [u32],
    at: usize,
    count: usize,
) -> Result<u64> {
    let Decoder { simd, data, sequence, .. } = *decoder;
    let (place, unstored) = if first == 0 {
        simd.store(out, at, simd.splat(0));
        (Place::default(), 1)
    } else {
        (sequence.advance(simd, data, from, first - 1), 0)
    };
    Ok(decoder.decode(place, out, at + unstored, count - unstored)?.bit - place.bit)
}

#[inline(always)]
fn gather<S: Simd>(decoder: &Decoder<S>, starts: &Batch, lengths: &Batch, out: &mut Runs) -> Result<()> {
    let Decoder { simd, data, sequence, .. } = *decoder;
    let ranges = starts.len();
    let (starts, lengths) = (starts.padded(), lengths.padded());
    let widest_gap = simd.splat(GAP_PER_SELECT * S::LANES.max(4) as u32);
    let limit = simd.splat(u32::try_from(sequence.len()).unwrap_or(u32::MAX));
    let (mut joined_to_next, mut unsound) = (Mask::default(), 0);
    for at in (0..ranges).step_by(S::LANES) {
        let (start, next) = (simd.load(starts, at), simd.load(starts, at + 1));
        let (end, followed) = (start + simd.load(lengths, at), simd.first_lanes(ranges - at - 1));
        unsound |= !(start.at_most(end) & end.at_most(limit)) & simd.first_lanes(ranges - at);
        unsound |= !end.at_most(next) & followed;
        joined_to_next.insert_lanes(at, (next - end).at_most(widest_gap) & followed);
    }
    if unsound != 0 {
        return Err(out_of_range());
    }
    let run_ends = Mask::first(ranges).without(joined_to_next);

    let (mut first, mut total) = (0, 0);
    for last in run_ends.places() {
        let index = u64::from(starts[first].saturating_sub(1));
        let pointed = sequence.pointed_place(data, index);
        let upper = bits::byte_of(sequence.upper_start + pointed.bit);
        simd.prefetch(data, upper);
        simd.prefetch(data, upper.wrapping_add(63));
        simd.prefetch(data, bits::byte_of(sequence.low_start(index)));
        total += u64::from(starts[last] + lengths[last] - starts[first]) + 1;
        first = last + 1;
    }
    let needed = u32::try_from(total).map_err(|_| out_of_range())? as usize + 4 * MAX_LANES;
    if out.sums.len() < needed {
        out.sums.clear();
        out.sums.try_reserve(needed)?;
        out.sums.resize(out.sums.capacity(), 0);
    }

    let places = out.places.room_for(ranges);
    let (mut first, mut at, mut widest) = (0, 0, 0);
    for last in run_ends.places() {
        let (start, count) = (starts[first], (starts[last] + lengths[last] - starts[first]) as usize + 1);
        let from = sequence.pointed_place(data, start.saturating_sub(1).into());
        widest = widest.max(read_run(decoder, from, start.into(), &mut out.sums, at, count)?);
        let shift = simd.splat((at as u32).wrapping_sub(start));
        while first <= last {
            simd.store(places, first, simd.load(starts, first) + shift);
            first += S::LANES;
        }
        (first, at) = (last + 1, at + count);
    }
    out.extent = (widest + 1).saturating_mul(1 << sequence.low_width);
    Ok(())
}
