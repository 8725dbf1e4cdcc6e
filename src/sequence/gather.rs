//! Reading the prefix sums of a batch of ranges.

use super::decode::Decoder;
use super::sums::{gap_per_select, out_of_range, read_run};
use super::{Place, Sums};
use crate::bits::{self, WINDOW};
use crate::error::{Error, Result};
use crate::memory::resize;
use crate::simd::{Batch, Isa, MAX_LANES, Mask, Simd, Vector, dispatch, prefetch};

/// The sums of several ranges of a list, modulo 2^32.
#[derive(Default)]
pub(crate) struct Runs {
    /// Longer than what is in use, so that a vector can be loaded from anywhere in a range.
    pub(crate) sums: Vec<u32>,
    /// For each range, where in `sums` its first sum stands. The others follow it.
    pub(crate) places: Batch,
    /// No two sums of one range differ by more.
    pub(crate) extent: u64,
    pub(super) used: usize,
    runs: Vec<Run>,
}

/// Ranges that are decoded in one go.
struct Run {
    place: Place,
    start: u32,
    numbers: u32,
}

impl Runs {
    /// How many sums follow those in use.
    pub(crate) const SPARE: usize = 4 * MAX_LANES;

    /// Puts `count` more sums in use, and lends them with the spare ones after them.
    #[inline]
    pub(super) fn extend_by(&mut self, count: usize) -> Result<&mut [u32]> {
        let first = self.used;
        self.used += count;
        if self.sums.len() < self.used + Self::SPARE {
            resize(&mut self.sums, self.used + Self::SPARE, 0)?;
        }
        Ok(&mut self.sums[first..])
    }

    /// Fills `out` with the running total of each gathered range, less `step`. Their `lengths` add up to its own.
    pub(crate) fn write_totals(&self, isa: Isa, lengths: &[u32], step: u32, out: &mut [u32]) {
        dispatch!(isa, |simd| {
            let mut written = 0;
            for (&place, &length) in self.places.iter().zip(lengths) {
                let base = simd.splat(self.sums[place as usize].wrapping_add(step));
                // The last store runs into the next range, which overwrites it.
                for at in (0..length as usize).step_by(simd.lanes()) {
                    simd.store(out, written + at, simd.load(&self.sums, place as usize + 1 + at) - base);
                }
                written += length as usize;
            }
        });
    }
}

impl Sums {
    /// Reads sums `starts[i]` to `starts[i] + lengths[i]`, both included, for ranges that rise and share at most an
    /// end.
    ///
    /// Ranges that lie close are decoded in one run, gaps and all. The data of all runs is requested before any is
    /// read.
    pub(crate) fn gather(&self, isa: Isa, data: &[u8], starts: &Batch, lengths: &Batch, out: &mut Runs) -> Result<()> {
        match self {
            Self::Stored { sequence, step } => dispatch!(sequence.kernels(isa), |simd| {
                gather(&Decoder::new(simd, data, sequence, *step), starts, lengths, out)
            }),
            Self::Ones(_) => Err(Error::damaged("sums are asked of a list that stores none")),
        }
    }
}

/// ```text
/// join each range to the next if the gap between them is short; a chain of joined ranges is a run
/// for each run: read its forward pointer, and ask for the cache lines that it leads to
/// for each run: count ones from there to its first sum
/// for each run: decode it
/// ```
#[inline(always)]
fn gather<S: Simd>(decoder: &Decoder<S>, starts: &Batch, lengths: &Batch, out: &mut Runs) -> Result<()> {
    let Decoder { simd, data, sequence, .. } = *decoder;
    let ranges = starts.len();
    let (starts, lengths) = (starts.padded(), lengths.padded());
    let widest_gap = simd.splat(gap_per_select::<S>());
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

    // Each loop is short and free of dependencies, so that the processor overlaps the cache misses of many runs.
    let (runs, mut first, mut total) = (&mut out.runs, 0, 0);
    runs.clear();
    runs.try_reserve(ranges)?;
    let places = out.places.room_for(ranges);
    for last in run_ends.places() {
        let start = starts[first];
        let index = u64::from(start.saturating_sub(1));
        let place = sequence.pointed_place(data, index);
        let upper = bits::byte_of(sequence.upper_start + place.bit);
        prefetch(data, upper);
        prefetch(data, upper.wrapping_add(63));
        prefetch(data, bits::byte_of(sequence.low_start(index)));
        let shift = simd.splat((total as u32).wrapping_sub(start));
        while first <= last {
            simd.store(places, first, simd.load(starts, first) + shift);
            first += S::LANES;
        }
        let numbers = starts[last] + lengths[last] - start;
        prefetch(data, bits::byte_of(sequence.low_start(index + u64::from(numbers))).wrapping_add(31));
        runs.push(Run { place, start, numbers });
        (first, total) = (last + 1, total + u64::from(numbers) + 1);
    }
    for run in runs.iter_mut() {
        run.place = sequence.advance(simd, data, run.place, run.start.saturating_sub(1).into());
    }

    out.used = 0;
    out.extend_by(u32::try_from(total).map_err(|_| out_of_range())? as usize)?;
    let (sums, mut at, mut widest) = (&mut out.sums[..], 0, 0);
    for &Run { place, start, numbers } in &out.runs {
        let end = read_run(decoder, place, start == 0, sums, at, numbers as usize + 1)?;
        (at, widest) = (at + numbers as usize + 1, widest.max(end - if start == 0 { 0 } else { place.bit }));
    }
    out.extent = (widest + u64::from(WINDOW)).saturating_mul(1 << sequence.low_width);
    Ok(())
}
