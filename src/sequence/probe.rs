//! Asking an Elias-Fano sequence which of a batch of rising candidates it holds.

use super::decode::Decoder;
use super::{EliasFano, Place};
use crate::error::Result;
use crate::simd::{BATCH, Batch, MAX_LANES, Mask, Simd, Vector};

/// With more values than this for each candidate, skipping to each beats decoding them all.
const fn values_per_skip<S: Simd>() -> usize {
    if S::LANES > 1 { 64 } else { 8 }
}

impl EliasFano {
    /// The candidates that are values. With `RANKS`, each one's index goes to its own place in `ranks`.
    ///
    /// ```text
    /// if few values lie between the first candidate and the last: decode those, and merge
    /// else for each candidate: follow a skip pointer to its bucket, and compare the lower bits there
    /// ```
    #[inline(always)]
    pub(super) fn probe<S: Simd, const RANKS: bool>(
        &self,
        simd: S,
        data: &[u8],
        candidates: &[u32],
        ranks: &mut [u32],
    ) -> Result<Mask> {
        if let [first, _, _, .., last] = *candidates {
            let start = self.bucket(simd, data, u64::from(first) >> self.low_width);
            let end = self.bucket(simd, data, (u64::from(last) >> self.low_width) + 1).index;
            if end.saturating_sub(start.index) <= (candidates.len() * values_per_skip::<S>()) as u64 {
                return self.merge::<S, RANKS>(simd, data, start, end, candidates, ranks);
            }
        }
        let unpacker = simd.unpacker(self.low_width);
        Ok(Mask::from_fn(
            candidates.len(),
            #[inline(always)]
            |at| {
                let (place, found) = self.seek(simd, &unpacker, data, candidates[at]);
                if RANKS {
                    ranks[at] = place.index as u32;
                }
                found
            },
        ))
    }

    /// Walks a vector of candidates and two vectors of values side by side; each lane does its own binary search.
    ///
    /// ```text
    /// for each batch of decoded values, followed by a filling that is above every candidate:
    ///     while values and candidates are left:
    ///         below = 0, in every lane
    ///         for step in LANES, LANES / 2, ... 1:
    ///             below += step, in the lanes where values[below + step - 1] < candidate
    ///         a lane is found if values[below] == candidate
    ///         move on in the values or in the candidates, whichever end lower; in both if they end alike
    /// ```
    #[inline(always)]
    fn merge<S: Simd, const RANKS: bool>(
        &self,
        simd: S,
        data: &[u8],
        mut place: Place,
        end: u64,
        candidates: &[u32],
        ranks: &mut [u32],
    ) -> Result<Mask> {
        let decoder = Decoder::new(simd, data, self, 0);
        let mut batch = Batch::default();
        let values = batch.room_for(BATCH);
        let (mut found, mut at) = (Mask::default(), 0);
        while place.index < end && at < candidates.len() {
            let (first_rank, count) = (place.index as u32, (end - place.index).min(BATCH as u64) as usize);
            place = decoder.decode(place, values, 0, count)?;
            values[count..count + 2 * MAX_LANES].fill(u32::MAX);
            let mut value_at = 0;
            while value_at < count && at < candidates.len() {
                let (low, high) = (simd.load(values, value_at), simd.load(values, value_at + S::LANES));
                let wanted = simd.load(candidates, at);
                let (mut below, mut step) = (simd.splat(0), S::LANES as u32);
                while step > 0 {
                    let middle = (below + simd.splat(step - 1)).look_up(low, high);
                    below = below.add_where_less(simd.splat(step), middle, wanted);
                    step /= 2;
                }
                let nearest = below.look_up(low, high);
                found.insert_lanes(at, nearest.equal(wanted));
                if RANKS {
                    let rank = below + simd.splat(first_rank.wrapping_add(value_at as u32));
                    let known = simd.load(ranks, at).replace_where_equal(rank, nearest, wanted);
                    simd.store(ranks, at, known);
                }
                let last_wanted = candidates[(at + S::LANES).min(candidates.len()) - 1];
                let last_value = values[value_at + 2 * S::LANES - 1];
                at += usize::from(last_wanted <= last_value) * S::LANES;
                value_at += usize::from(last_value <= last_wanted) * 2 * S::LANES;
            }
        }
        Ok(found & Mask::first(candidates.len()))
    }
}
