//! The unit of work that kernels and operators pass around, and sets of its members.

use std::ops::{BitAnd, BitOr, Deref, DerefMut};

use super::{Isa, MAX_LANES, Simd, Vector, dispatch};

/// The most documents in a batch.
pub(crate) const BATCH: usize = 512;

/// Room past a full batch, so that kernels can store whole vectors.
const ROOM: usize = BATCH + 4 * MAX_LANES;

/// Up to [`BATCH`] numbers. It dereferences to those in use.
#[repr(C, align(64))]
pub(crate) struct Batch {
    items: [u32; ROOM],
    len: usize,
    /// Without it the compiler would clear a new batch in one place, and then copy it to its own.
    _padding: [u8; 64 - size_of::<usize>()],
}

impl Default for Batch {
    #[inline(always)]
    fn default() -> Self {
        Self { items: [0; ROOM], len: 0, _padding: [0; _] }
    }
}

impl Batch {
    /// The numbers in use and the unspecified ones after them.
    #[inline(always)]
    pub(crate) fn padded(&self) -> &[u32] {
        &self.items
    }

    /// The numbers in use, and unspecified ones that fill the last vector. A plain loop over these has no slow
    /// remainder.
    #[inline(always)]
    pub(crate) fn whole_vectors(&self) -> &[u32] {
        &self.items[..self.len().next_multiple_of(MAX_LANES)]
    }

    #[inline(always)]
    pub(crate) fn whole_vectors_mut(&mut self) -> &mut [u32] {
        let len = self.whole_vectors().len();
        &mut self.items[..len]
    }

    /// Puts the first `len` numbers in use, whatever they hold, and lends all the room to fill them.
    #[inline(always)]
    pub(crate) fn room_for(&mut self, len: usize) -> &mut [u32] {
        self.len = len.min(BATCH);
        &mut self.items
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn copy_from(&mut self, items: &[u32]) {
        self.room_for(items.len())[..items.len()].copy_from_slice(items);
    }

    /// Appends numbers, which must fit.
    pub(crate) fn extend_from(&mut self, items: &[u32]) {
        let before = self.len();
        self.room_for(before + items.len())[before..][..items.len()].copy_from_slice(items);
    }

    #[inline]
    pub(crate) fn fill_with_copies(&mut self, item: u32, len: usize) {
        self.room_for(len);
        self.fill(item);
    }

    /// Becomes `len` consecutive numbers.
    #[inline(always)]
    pub(crate) fn count_from(&mut self, first: u32, len: usize) {
        self.room_for(len);
        self.iter_mut().zip(0u32..).for_each(|(item, step)| *item = first.wrapping_add(step));
    }

    /// The places of the numbers that are at least `least`.
    pub(crate) fn at_least(&self, isa: Isa, least: u32) -> Mask {
        dispatch!(isa, |simd| {
            Mask::from_vectors(
                simd,
                self.len(),
                #[inline(always)]
                |at| simd.splat(least).at_most(simd.load(&self.items, at)),
            )
        })
    }

    /// Keeps the members of `keep`, in order.
    #[inline]
    pub(crate) fn retain(&mut self, isa: Isa, keep: &Mask) {
        Self::retain_all(isa, keep, [self]);
    }

    /// The same in each of several batches of one length.
    #[inline]
    pub(crate) fn retain_all<const N: usize>(isa: Isa, keep: &Mask, batches: [&mut Self; N]) {
        if !batches[0].is_empty() {
            dispatch!(isa, |simd| match keep.len() {
                kept if (1..batches[0].len()).contains(&kept) => Self::compress(
                    simd,
                    batches,
                    #[inline(always)]
                    |_, at| keep.lanes(simd, at)
                ),
                kept => batches.into_iter().for_each(|batch| batch.truncate(kept)),
            });
        }
    }

    /// Keeps, in each of several batches of one length, the places where the first has at least `least`.
    #[inline]
    pub(crate) fn retain_at_least<const N: usize>(isa: Isa, least: u32, batches: [&mut Self; N]) {
        Self::retain_between(isa, [least, u32::MAX], batches);
    }

    /// The same for the places where the first has from `least` to `most`, which is no less.
    #[inline]
    pub(crate) fn retain_between<const N: usize>(isa: Isa, [least, most]: [u32; 2], batches: [&mut Self; N]) {
        let len = batches[0].len();
        if len > 0 {
            dispatch!(isa, |simd| Self::compress(
                simd,
                batches,
                #[inline(always)]
                |numbers, at| (numbers - simd.splat(least)).at_most(simd.splat(most - least))
                    & simd.first_lanes(len - at)
            ));
        }
    }

    /// The reverse of [`Batch::retain`]: becomes `len` numbers, its own at the places of `to` and zeros between them.
    pub(crate) fn spread(&mut self, isa: Isa, to: &Mask, len: usize) {
        dispatch!(isa, |simd| self.spread_with(simd, to, len));
    }

    #[inline(always)]
    fn spread_with<S: Simd>(&mut self, simd: S, to: &Mask, len: usize) {
        let (mut left, items) = (to.len(), self.room_for(len));
        for at in (0..len).step_by(S::LANES).rev() {
            let lanes = to.lanes(simd, at);
            left -= lanes.count_ones() as usize;
            let spread = simd.load(items, left).expand(lanes);
            simd.store(items, at, spread);
        }
    }

    #[inline(always)]
    fn compress<S: Simd, const N: usize>(
        simd: S,
        mut batches: [&mut Self; N],
        lanes_kept: impl Fn(S::Vector, usize) -> u32,
    ) {
        let (len, mut at, mut kept) = (batches[0].len(), 0, 0);
        while at < len {
            let lanes = lanes_kept(simd.load(&batches[0].items, at), at);
            for batch in &mut batches {
                let packed = simd.load(&batch.items, at).compress(lanes);
                simd.store(&mut batch.items, kept, packed);
            }
            (at, kept) = (at + S::LANES, kept + lanes.count_ones() as usize);
        }
        batches.into_iter().for_each(|batch| batch.truncate(kept));
    }
}

impl Deref for Batch {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.items[..self.len.min(BATCH)]
    }
}

impl DerefMut for Batch {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.items[..self.len.min(BATCH)]
    }
}

/// A batch of floats. It holds their bits, which the kernels move, and compare if no float is negative.
#[derive(Default)]
pub(crate) struct Floats(pub(crate) Batch);

impl Floats {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, place: usize) -> Option<f32> {
        self.0.get(place).map(|&bits| f32::from_bits(bits))
    }

    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = f32> {
        self.0.iter().map(|&bits| f32::from_bits(bits))
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.0.truncate(0);
    }

    #[inline]
    pub(crate) fn fill_with_copies(&mut self, value: f32, len: usize) {
        self.0.fill_with_copies(value.to_bits(), len);
    }

    /// Becomes the first `len` of `values`.
    #[inline(always)]
    pub(crate) fn fill_from(&mut self, len: usize, values: impl Iterator<Item = f32>) {
        self.0.room_for(len);
        self.0.iter_mut().zip(values).for_each(|(bits, value)| *bits = value.to_bits());
    }

    /// The places of the floats that are at least `least`.
    #[inline]
    pub(crate) fn at_least(&self, isa: Isa, least: f32) -> Mask {
        if least > 0.0 { self.0.at_least(isa, least.to_bits()) } else { Mask::first(self.len()) }
    }
}

const WORDS: usize = BATCH / 64;

/// A set of places in a batch. Whoever makes one leaves out the places past the batch's length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mask([u64; WORDS]);

impl Mask {
    /// The first `len` places.
    #[inline(always)]
    pub(crate) fn first(len: usize) -> Self {
        Self(std::array::from_fn(|word| match len.saturating_sub(word * 64) {
            64.. => u64::MAX,
            rest => (1 << rest) - 1,
        }))
    }

    /// The places below `len` that pass `test`, which is asked in order.
    #[inline(always)]
    pub(crate) fn from_fn(len: usize, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut mask = Self::default();
        for (word, first) in mask.0.iter_mut().zip((0..len).step_by(64)) {
            let mut bits = 0;
            for bit in 0..(len - first).min(64) {
                bits |= u64::from(test(first + bit)) << bit;
            }
            *word = bits;
        }
        mask
    }

    /// The places below `len` that pass `test`, which compares the vector that starts at a place.
    #[inline(always)]
    pub(crate) fn from_vectors<S: Simd>(_: S, len: usize, mut test: impl FnMut(usize) -> u32) -> Self {
        let mut mask = Self::default();
        for at in (0..len.min(BATCH)).step_by(S::LANES) {
            mask.insert_lanes(at, test(at));
        }
        mask & Self::first(len)
    }

    /// Adds the places that a comparison of the vector at `at` names.
    #[inline(always)]
    pub(crate) fn insert_lanes(&mut self, at: usize, lanes: u32) {
        self.0[at / 64 % WORDS] |= u64::from(lanes) << (at % 64);
    }

    /// Adds places of the 64 that `at` is among.
    #[inline(always)]
    pub(crate) fn insert_word(&mut self, at: usize, places: u64) {
        self.0[at / 64 % WORDS] |= places;
    }

    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S, at: usize) -> u32 {
        (self.0[at / 64 % WORDS] >> (at % 64)) as u32 & simd.first_lanes(S::LANES)
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub(crate) fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    /// The members, in order.
    #[inline(always)]
    pub(crate) fn places(&self) -> Places<'_> {
        Places { words: &self.0, number: 0, rest: self.0[0] }
    }

    /// The members whose rank is in `inner`: what is left after retaining `self` and then `inner`.
    pub(crate) fn narrowed(&self, inner: &Self) -> Self {
        let mut mask = Self::default();
        for (rank, place) in self.places().enumerate() {
            mask.insert_lanes(place, (inner.0[rank / 64 % WORDS] >> (rank % 64)) as u32 & 1);
        }
        mask
    }
}

/// The members of a [`Mask`].
pub(crate) struct Places<'a> {
    words: &'a [u64; WORDS],
    number: usize,
    rest: u64,
}

impl Iterator for Places<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.rest == 0 {
            self.number += 1;
            self.rest = *self.words.get(self.number)?;
        }
        let place = self.number * 64 + self.rest.trailing_zeros() as usize;
        self.rest &= self.rest - 1;
        Some(place % BATCH)
    }
}

impl BitAnd for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}
