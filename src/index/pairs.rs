//! Lists for pairs of common words that stand side by side, which spare a phrase the longest lists of positions.
//!
//! The section is a whole index of the same documents. Its terms are pairs, at the positions of their first words, and
//! its host data lists the common words.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;
use std::sync::Arc;

use super::header::{Header, SectionKind};
use super::{Index, Pairs, Parts};
use crate::error::{Error, ErrorKind, Result};
use crate::postings::{Detail, END, Postings};
use crate::simd::Isa;
use crate::storage::Pages;

/// The most words that [`BuildOptions::pairs`](crate::BuildOptions::pairs) can ask for.
pub const MAX_PAIR_WORDS: u32 = 256;

/// The term of a pair: the numbers of its two words. The common words are numbered in the order of their ordinals.
pub(crate) type Pair = [u8; 2];

/// A document and a position in it, as one number that rises with both.
pub(crate) type Place = u64;

pub(crate) fn place_of(doc: u32, position: u32) -> Place {
    u64::from(doc) << 32 | u64::from(position)
}

impl Pairs {
    /// The host data of their index.
    pub fn describe(setting: u32, ordinals: impl Iterator<Item = u64>) -> Vec<u8> {
        std::iter::once(setting.into()).chain(ordinals).flat_map(u64::to_le_bytes).collect()
    }

    /// Those at a `place` among the pages of their owner.
    pub(super) fn open(pages: &Pages, place: Range<usize>, owner: &Header, isa: Isa) -> Result<Self> {
        let parts = Header::read(place, &|part| pages.get(part).map(Cow::Borrowed))
            .and_then(|(header, layout)| Parts::open(pages.clone(), header, layout, isa));
        let index = Index(Arc::new(parts.map_err(blamed)?));
        let setting = index.host_data().first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
        let fits = (1..=MAX_PAIR_WORDS.into()).contains(&setting)
            && index.host_data().len() as u64 == 8 * (1 + setting.min(owner.terms))
            && (index.documents(), index.detail()) == (owner.encoding.documents, Detail::Positions)
            && owner.encoding.detail == Detail::Positions;
        if fits { Ok(Self { index, setting: setting as u32 }) } else { Err(damaged("it does not fit the index")) }
    }

    /// The ordinals of the common words, rising.
    fn words(&self) -> &[[u8; 8]] {
        &self.index.host_data().as_chunks().0[1..]
    }

    /// The number of the word at `ordinal`, if it is a common one.
    pub fn number_of(&self, ordinal: u64) -> Option<u8> {
        self.words().binary_search_by_key(&ordinal, |word| u64::from_le_bytes(*word)).ok().map(|number| number as u8)
    }

    /// Checks their index, and that it has just the pairs that the lists of `owner` give.
    pub(super) fn verify(&self, owner: &Index) -> Result<()> {
        self.index.verify().map_err(blamed)?;
        let words: Vec<u64> = self.words().iter().map(|word| u64::from_le_bytes(*word)).collect();
        let are_terms =
            words.is_sorted_by(|one, next| one < next) && words.iter().all(|&word| word < owner.term_count());
        if !are_terms || self.index.length_codes() != owner.length_codes() {
            return Err(damaged("its words or its lengths are not those of the index"));
        }
        // The two give their occurrences in different orders, so sums of hashes are compared.
        let (hasher, mut difference) = (foldhash::quality::RandomState::default(), 0u64);
        let hash = |pair: &[u8], place: Place| std::hash::BuildHasher::hash_one(&hasher, (pair, place));
        let mut lists = words.iter().map(|&word| owner.postings_at(word)).collect::<Result<Vec<_>>>()?;
        for_each_pair(
            words.len(),
            |word| next_place(&mut lists[word]),
            |pair, place| {
                difference = difference.wrapping_add(hash(&pair, place));
                Ok(())
            },
        )?;
        let (mut terms, mut list) = (self.index.terms(), Postings::empty());
        while let Some(pair) = terms.next_term()? {
            self.index.aim(&mut list, pair)?;
            while let Some(place) = next_place(&mut list)? {
                difference = difference.wrapping_sub(hash(pair, place));
            }
        }
        if difference == 0 { Ok(()) } else { Err(damaged("it disagrees with the positions of its words")) }
    }
}

/// Whatever is wrong with their own index is damage to the section, unless the fault is the machine's.
fn blamed(error: Error) -> Error {
    if matches!(error.kind(), ErrorKind::Io | ErrorKind::OutOfMemory) { error } else { damaged(error) }
}

fn damaged(what: impl std::fmt::Display) -> Error {
    SectionKind::PAIRS.damaged(what)
}

fn next_place(list: &mut Postings) -> Result<Option<Place>> {
    let mut position = list.resume_positions().next_position();
    if position == END && list.next_doc() != END {
        position = list.positions().next_position();
    }
    match list.doc() {
        Some(doc) if position != END => Ok(Some(place_of(doc, position))),
        _ => list.status().map(|()| None),
    }
}

/// Gives `each` every pair among some `words`, in order of place. `next_place` steps through the occurrences of a word.
///
/// Several words may stand at one place. One that stands there twice counts once, as it does in a phrase.
pub(crate) fn for_each_pair(
    words: usize,
    mut next_place: impl FnMut(usize) -> Result<Option<Place>>,
    mut each: impl FnMut(Pair, Place) -> Result<()>,
) -> Result<()> {
    let mut upcoming = BinaryHeap::new();
    for word in 0..words {
        upcoming.extend(next_place(word)?.map(|place| Reverse((place, word as u8))));
    }
    let (mut current, mut here, mut before) = (0, Vec::new(), Vec::new());
    while let Some(mut first) = upcoming.peek_mut() {
        let Reverse((place, word)) = *first;
        if place != current {
            std::mem::swap(&mut here, &mut before);
            here.clear();
            // No position is `u32::MAX`, so places that differ by one are in the same document.
            if place.wrapping_sub(current) != 1 {
                before.clear();
            }
            current = place;
        }
        if here.last() != Some(&word) {
            here.push(word);
            before.iter().try_for_each(|&earlier| each([earlier, word], place - 1))?;
        }
        match next_place(word.into())? {
            Some(next) => first.0.0 = next,
            None => _ = PeekMut::pop(first),
        }
    }
    Ok(())
}
