//! A list of numbers stored as its prefix sums, so that both a number and the total before it are at hand.
//!
//! Sum `k` is the total of the first `k` numbers; sum 0 is zero and is not stored. If every number is at least `step`,
//! sum `k` is stored less `k * step`, which lowers the bound.

use super::decode::Decoder;
use super::{EliasFano, Place};
use crate::error::{Error, Result};
use crate::simd::{Isa, Simd, Vector, dispatch};

/// Decoding through a gap of this many sums costs about as much as following a pointer.
pub(super) const fn gap_per_select<S: Simd>() -> u32 {
    if S::LANES > 1 { 48 } else { 12 }
}

/// The most numbers that [`Sums::read_groups`] takes at once.
pub(crate) const MOST_IN_GROUPS: usize = 1024;

/// Where the prefix sums of a list lie.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sums {
    /// This many numbers, each of them 1. Nothing is stored.
    Ones(u64),
    /// With forward pointers, and fewer than 32 lower bits.
    Stored { sequence: EliasFano, step: u32 },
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
            Self::Stored { sequence, step } => dispatch!(sequence.kernels(isa), |simd| {
                let place = sequence.place_of(simd, data, first.saturating_sub(1));
                read_run(&Decoder::new(simd, data, sequence, *step), place, first == 0, out, 0, count).map(drop)
            }),
            Self::Ones(_) => {
                out.iter_mut().zip(first..first + count as u64).for_each(|(sum, k)| *sum = k as u32);
                Ok(())
            }
        }
    }

    /// Writes `count` numbers from number `first` on to `out`, and perhaps rubbish after them.
    pub(crate) fn read_numbers(&self, isa: Isa, data: &[u8], first: u64, out: &mut [u32], count: usize) -> Result<()> {
        if first.saturating_add(count as u64) > self.len() {
            return Err(out_of_range());
        }
        let Self::Stored { sequence, step } = self else {
            out[..count].fill(1);
            return Ok(());
        };
        dispatch!(sequence.kernels(isa), |simd| {
            let before = read_after(&Decoder::new(simd, data, sequence, *step), first, out, count)?;
            turn_into_differences(simd, before, out, count);
            Ok(())
        })
    }

    /// Splits the numbers from number `first` on into groups, and writes to `out` the running total of each group, less
    /// the step, and perhaps rubbish after them. Group `i` has `ends[i + 1] - ends[i]` numbers, and all together have
    /// at most [`MOST_IN_GROUPS`], which fit `out`. This turns the gaps of several documents into their positions.
    pub(crate) fn read_groups(&self, isa: Isa, data: &[u8], first: u64, ends: &[u32], out: &mut [u32]) -> Result<()> {
        let total = ends[ends.len() - 1].wrapping_sub(ends[0]) as usize;
        let Self::Stored { sequence, step } = self else { return Err(out_of_range()) };
        if first.saturating_add(total as u64) > self.len() {
            return Err(out_of_range());
        }
        dispatch!(sequence.kernels(isa), |simd| {
            let before = read_after(&Decoder::new(simd, data, sequence, *step), first, out, total)?;
            restart_totals(simd, before.wrapping_add(*step), *step, ends, out, total);
            Ok(())
        })
    }
}

impl EliasFano {
    /// Takes a sequence with forward pointers as the prefix sums of 32-bit numbers.
    pub(crate) fn as_sums(&self) -> Result<Sums> {
        if self.low_width >= u32::BITS {
            return Err(Error::damaged("prefix sums have too many lower bits"));
        }
        Ok(Sums::Stored { sequence: *self, step: 0 })
    }
}

#[cold]
pub(super) fn out_of_range() -> Error {
    Error::damaged("a range of counts or positions lies outside its list")
}

#[inline(always)]
fn turn_into_differences<S: Simd>(simd: S, before: u32, sums: &mut [u32], count: usize) {
    let (one_lane_back, mut earlier) = (simd.lane_numbers() + simd.splat(S::LANES as u32 - 1), simd.splat(before));
    for at in (0..count).step_by(S::LANES) {
        let these = simd.load(sums, at);
        simd.store(sums, at, these - one_lane_back.look_up(earlier, these));
        earlier = these;
    }
}

/// Writes the `count` sums after sum `first` to `out`, and returns that one.
#[inline(always)]
fn read_after<S: Simd>(decoder: &Decoder<S>, first: u64, out: &mut [u32], count: usize) -> Result<u32> {
    let (mut place, mut before) = (Place::default(), 0);
    if first > 0 {
        let earlier = decoder.sequence.place_of(decoder.simd, decoder.data, first - 1);
        (place, before) = (Place { index: first, bit: earlier.bit + 1 }, decoder.sum_at(earlier) as u32);
    }
    decoder.decode_roughly(place, out, 0, count)?;
    Ok(before)
}

/// Subtracts from each of `total` sums the base of its group: the sum before the group, plus `step`. Most groups are
/// far shorter than a vector. So each only notes how much its base exceeds the last, and a running total spreads the
/// bases.
///
/// ```text
/// sums   3 5 | 9 | 11 14      with a first base of 1, and a step of 1
/// rises  1 0 | 5 |  4  0
/// bases  1 1 | 6 | 10 10
/// ```
#[inline(always)]
fn restart_totals<S: Simd>(simd: S, mut base: u32, step: u32, ends: &[u32], sums: &mut [u32], total: usize) {
    let mut rises = [0; MOST_IN_GROUPS];
    rises[0] = base;
    for end in &ends[1..ends.len() - 1] {
        let start = end.wrapping_sub(ends[0]) as usize;
        // Only damage puts the ends out of order.
        let (Some(sum), Some(rise)) = (sums.get(start.wrapping_sub(1)), rises.get_mut(start)) else { break };
        (*rise, base) = (sum.wrapping_add(step).wrapping_sub(base), sum.wrapping_add(step));
    }
    let (last_lane, mut carried) = (simd.splat(S::LANES as u32 - 1), simd.splat(0));
    for at in (0..total).step_by(S::LANES) {
        let rise = simd.running_total(simd.load(&rises, at));
        simd.store(sums, at, simd.load(sums, at) - rise - carried);
        carried = carried + last_lane.look_up(rise, rise);
    }
}

/// Writes `count` sums to `out[at..]`, from the one at `place` on, or from the unstored sum 0 if `from_zero`.
/// Returns an upper bit that is near their end.
#[inline(always)]
pub(super) fn read_run<S: Simd>(
    decoder: &Decoder<S>,
    place: Place,
    from_zero: bool,
    out: &mut [u32],
    at: usize,
    count: usize,
) -> Result<u64> {
    if let Some(zero) = out.get_mut(at).filter(|_| from_zero) {
        *zero = 0;
    }
    let unstored = usize::from(from_zero);
    decoder.decode_roughly(place, out, at + unstored, count - unstored)
}
