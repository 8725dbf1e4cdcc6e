//! Asking an Elias-Fano sequence which of a batch of rising candidates it holds.

use super::decode::Decoder;
use super::{EliasFano, Place};
use crate::bits;
use crate::error::Result;
use crate::simd::{BATCH, Batch, MAX_LANES, Mask, OnesBuffer, Simd, Vector};

/// With more values than this for each candidate, finding the bucket of each beats decoding them all.
const fn values_per_candidate<S: Simd>() -> usize {
    if S::LANES > 1 { 3 * S::LANES / 2 } else { 8 }
}

/// Listing the next buckets pays if more than this many candidates lie in them.
const CLUSTER: usize = 3;

impl EliasFano {
    /// The candidates that are values. With `RANKS`, each one's index goes to its own place in `ranks`.
    ///
    /// ```text
    /// if few values lie between the first candidate and the last: decode those, and merge
    /// else while candidates are left:
    ///     if the next few lie close: list the buckets from there on, and compare the lower bits in each one's own
    ///     else follow a skip pointer to the bucket of the next, and compare the lower bits there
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
            if end.saturating_sub(start.index) <= (candidates.len() * values_per_candidate::<S>()) as u64 {
                return self.merge::<S, RANKS>(simd, data, start, end, candidates, ranks);
            }
        }
        let (unpacker, mut found, mut at) = (simd.unpacker(self.low_width), Mask::default(), 0);
        while let Some(&candidate) = candidates.get(at) {
            let are_close = candidates
                .get(at + CLUSTER)
                .is_some_and(|later| later.wrapping_sub(candidate) >> self.low_width < BATCH as u32);
            if S::LANES > 1 && are_close {
                let next = self.probe_buckets::<S, RANKS>(simd, data, candidates, at, &mut found, ranks);
                if std::mem::replace(&mut at, next) < next {
                    continue;
                }
            }
            let (place, is_found) = self.seek(simd, &unpacker, data, candidate);
            if RANKS {
                ranks[at] = place.index as u32;
            }
            found.insert_lanes(at, is_found.into());
            at += 1;
        }
        Ok(found)
    }

    /// Decides the candidates from `at` on that lie in the next few hundred buckets, and returns the place after them.
    /// It lists the zeros of the upper bits, between which the buckets lie, and so reads the lower bits of no others.
    #[inline(always)]
    fn probe_buckets<S: Simd, const RANKS: bool>(
        &self,
        simd: S,
        data: &[u8],
        candidates: &[u32],
        mut at: usize,
        found: &mut Mask,
        ranks: &mut [u32],
    ) -> usize {
        let Self { low_width, lower_start, upper_start, .. } = *self;
        let [first_high, last_high] = [at, candidates.len() - 1].map(|at| candidates[at] >> low_width);
        let mut upper = (upper_start + self.bucket(simd, data, first_high.into()).bit).wrapping_sub(1)..self.end();
        // No zero comes before the first bucket.
        if first_high == 0 || upper.is_empty() {
            return at;
        }
        let (mut buffer, wanted) = (OnesBuffer::new(), last_high.wrapping_sub(first_high) as usize + 2);
        let zeros = buffer.find(simd, |number| !bits::word_at(data, number * 8), &mut upper, wanted, false);
        let (origin, zeros) = ((zeros.origin + 1).wrapping_sub(upper_start) as u32, zeros.offsets());
        let (unpacker, mut hits) = (simd.unpacker(low_width), 0u64);
        while let Some(&candidate) = candidates.get(at)
            && let number = (candidate >> low_width).wrapping_sub(first_high) as usize
            && let Some(&[before, after]) = zeros.get(number..number + 2)
        {
            let mut index = origin.wrapping_add(before.into()).wrapping_sub(candidate >> low_width);
            let (low, mut left) =
                (simd.splat(candidate & bits::low_mask(low_width) as u32), usize::from(after - before - 1));
            let equal = loop {
                let lows = simd.unpack(&unpacker, data, lower_start + u64::from(index) * u64::from(low_width));
                let equal = lows.equal(low) & simd.first_lanes(left);
                if left <= S::LANES || equal != 0 {
                    break equal;
                }
                (index, left) = (index.wrapping_add(S::LANES as u32), left - S::LANES);
            };
            if RANKS {
                ranks[at] = index.wrapping_add(equal.trailing_zeros());
            }
            hits |= u64::from(equal != 0) << (at % 64);
            at += 1;
            if at.is_multiple_of(64) {
                found.insert_word(at - 1, std::mem::take(&mut hits));
            }
        }
        found.insert_word(at, hits);
        at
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

#[cfg(test)]
mod tests {
    use crate::bits::Spool;
    use crate::sequence::{EliasFano, Encoder, Pointers, Quantum};
    use crate::simd::{Isa, Mask, dispatch};

    #[test]
    fn close_candidates_are_decided_by_one_listing_of_buckets_however_full() {
        let values: Vec<u32> = (0..40_000).filter(|value| value % 61 == 0 || (9000..9200).contains(value)).collect();
        let sequence = EliasFano::new(0, values.len() as u64, 39_999, Quantum::DEFAULT, Pointers::Skip);
        let (mut encoder, mut bits) = (Encoder::new(None), Spool::new(None));
        encoder.begin(sequence);
        values.iter().for_each(|&value| encoder.push(value.into()));
        encoder.finish(&mut bits).unwrap();
        let (data, candidates) = (bits.into_bytes().unwrap(), (5000..13_000).step_by(47).collect::<Vec<u32>>());
        let expected: Vec<_> = candidates.iter().map(|candidate| values.binary_search(candidate).ok()).collect();
        for isa in Isa::all() {
            let (mut found, mut ranks) = (Mask::default(), vec![0; candidates.len()]);
            let decided = dispatch!(isa, |simd| sequence.probe_buckets::<_, true>(
                simd,
                &data,
                &candidates,
                0,
                &mut found,
                &mut ranks
            ));
            let mut answers = vec![None; decided];
            found.places().for_each(|place| answers[place] = Some(ranks[place] as usize));
            assert_eq!(answers, expected, "{isa:?}");
        }
    }
}
