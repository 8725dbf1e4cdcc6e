//! Reading only those sums of a long range that lie near given targets.

use super::decode::Decoder;
use super::sums::out_of_range;
use super::{Place, Runs, Sums};
use crate::bits::{self, WINDOW};
use crate::error::Result;
use crate::simd::{BATCH, Isa, Simd, dispatch};

/// How many sums are decoded at a time near a target: what a window of upper bits usually holds.
const SUMS_AT_ONCE: u64 = 32;

impl Sums {
    /// Appends to `out` sum `start`, which is the base, and then in order some of the `length` sums after it. Among
    /// them is every sum from `base + target` to `base + target + slack`, for each target. Targets rise, and may be
    /// negative. Returns the place of the base in `out.sums`, and how many sums follow it.
    pub(crate) fn append_near(
        &self,
        isa: Isa,
        data: &[u8],
        (start, length): (u32, u32),
        targets: impl Iterator<Item = i64>,
        slack: u32,
        out: &mut Runs,
    ) -> Result<(u32, u32)> {
        let end = u64::from(start) + u64::from(length);
        // Sound ranges do not overlap, so together they are no longer than the list.
        let sound = length > 0 && end <= self.len() && out.used as u64 <= self.len() + 2 * BATCH as u64;
        match self {
            Self::Stored { sequence, step } if sound => {
                let first = out.used;
                dispatch!(sequence.kernels(isa), |simd| {
                    Decoder::new(simd, data, sequence, *step).append_near(start.into(), end, targets, slack, out)
                })?;
                Ok((u32::try_from(first).map_err(|_| out_of_range())?, (out.used - first - 1) as u32))
            }
            _ => Err(out_of_range()),
        }
    }
}

impl<S: Simd> Decoder<'_, S> {
    /// ```text
    /// for each target:
    ///     if the last sum decoded is below it: gallop by forward pointers, and then by windows of upper bits
    ///     decode SUMS_AT_ONCE at a time, until one passes target + slack
    /// ```
    #[inline(always)]
    fn append_near(
        &self,
        start: u64,
        end: u64,
        targets: impl Iterator<Item = i64>,
        slack: u32,
        out: &mut Runs,
    ) -> Result<()> {
        let Self { simd, data, sequence, .. } = *self;
        let (mut place, mut base) = (Place::default(), 0);
        if start > 0 {
            let earlier = sequence.place_of(simd, data, start - 1);
            (place, base) = (Place { index: start, bit: earlier.bit + 1 }, self.sum_at(earlier));
        }
        out.extent = out.extent.max(self.sum_at(sequence.place_of(simd, data, end - 1)).wrapping_sub(base));
        out.extend_by(1)?[0] = base as u32;
        let mut reached = -1;
        for target in targets {
            if reached < target {
                place = self.gallop(place, end, base.saturating_add_signed(target));
            }
            while reached <= target + i64::from(slack) && place.index < end {
                let count = (end - place.index).min(SUMS_AT_ONCE) as usize;
                let sums = out.extend_by(count)?;
                place = self.decode(place, sums, 0, count)?;
                reached = sums[count - 1].wrapping_sub(base as u32).into();
            }
        }
        Ok(())
    }

    /// Moves towards index `end`, past sums that are below `target` whatever their lower bits.
    #[inline(always)]
    fn gallop(&self, mut place: Place, end: u64, target: u64) -> Place {
        let Self { data, sequence, step, .. } = *self;
        let passes = |place: Place| {
            let ceiling =
                (place.high().wrapping_add(1) << sequence.low_width).wrapping_add(place.index * u64::from(step));
            place.index < end && ceiling <= target
        };
        let quantum = u64::from(sequence.quantum.get());
        let mut leap = quantum;
        loop {
            let pointed = sequence.pointed_place(data, (place.index + leap).min(end - 1));
            if pointed.index > place.index && passes(pointed) {
                (place, leap) = (pointed, (2 * leap).min(end));
            } else if leap > quantum {
                leap /= 2;
            } else {
                break;
            }
        }
        while place.bit < sequence.length + sequence.zeros {
            let ones = bits::field(data, sequence.upper_start + place.bit, WINDOW).count_ones();
            let next = Place { index: place.index + u64::from(ones), bit: place.bit + u64::from(WINDOW) };
            if !passes(next) {
                break;
            }
            place = next;
        }
        place
    }
}
