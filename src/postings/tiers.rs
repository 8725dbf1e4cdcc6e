//! Tiers: the best postings of a long list, kept again in a few short lists, the best first.
//!
//! Postings are ordered by their *grade*, which rises with BM25 at the usual `b`. Each tier is in order of document,
//! and says what grade no later posting passes. That limits counts by lengths, and so holds for any ranking.

use std::ops::Range;

use smallvec::SmallVec;

use super::lists::bit_range;
use super::offsets::Offsets;
use super::{Detail, Encoding, List, Lists, coded_length};
use crate::bits::{self, GammaReader};
use crate::error::{Error, Result};
use crate::sequence::{EliasFano, Pointers, Quantum, Set, Sums};

/// A shorter list is scored whole in less time than its tiers would save.
pub(super) const TIERED_LIST: u32 = 256;

/// The tiers of a list start at a multiple of this many bytes.
pub(super) const WORD_BYTES: u64 = 8;

pub(super) const TIER_COUNT_BITS: u32 = 4;
pub(super) const GRADE_BITS: u32 = 16;

/// What stands before a list's first tier takes no more: each tier has two gamma codes and a grade there.
const MOST_HEAD_BITS: u64 = (1 << TIER_COUNT_BITS) * (2 * GammaReader::MOST_BITS + GRADE_BITS as u64);

/// The upper half of the bits of a float.
pub(super) type Grade = u16;

impl Encoding {
    #[inline]
    pub(crate) fn has_tiers(&self, frequency: u32) -> bool {
        self.detail >= Detail::Counts && frequency >= TIERED_LIST
    }
}

/// Turns a count and a length into a grade.
#[derive(Clone, Copy)]
pub(crate) struct Grading {
    mean_length: f32,
}

impl Grading {
    pub(crate) fn new(total_length: u64, documents_with_tokens: u32) -> Self {
        Self { mean_length: ((total_length as f64 / f64::from(documents_with_tokens.max(1))) as f32).max(1.0) }
    }

    /// In proportion to BM25's norm at `b` = 0.75.
    #[inline]
    pub(crate) fn norm(self, length_code: u8) -> f32 {
        self.mean_length + 3.0 * coded_length(length_code) as f32
    }

    #[inline]
    pub(super) fn grade(count: u32, norm: f32) -> Grade {
        ((count as f32 / norm).to_bits() >> GRADE_BITS) as Grade
    }
}

/// Where the tiers of an index lie.
pub(crate) struct TierSections {
    /// For each term, the word at which its tiers start.
    pub(super) offsets: Offsets,
    pub(super) offset_bytes: Range<usize>,
    pub(super) bytes: Range<usize>,
    pub(super) grading: Grading,
}

impl TierSections {
    /// Nothing if the index has no tiers.
    pub(crate) fn new(
        offset_bytes: Range<usize>,
        bytes: Range<usize>,
        terms: u64,
        grading: Grading,
    ) -> Result<Option<Self>> {
        if offset_bytes.is_empty() && bytes.is_empty() {
            return Ok(None);
        }
        let Range { start, end } = bit_range(&offset_bytes);
        let offsets = offsets_layout(start, terms.min(end), bytes.len() as u64).within(end);
        let offsets = offsets.map_err(|error| error.context("section \"tier offsets\""))?;
        Ok(Some(Self { offsets: Offsets::new(offsets), offset_bytes, bytes, grading }))
    }
}

pub(super) fn offsets_layout(start: u64, terms: u64, tier_bytes: u64) -> EliasFano {
    Offsets::layout(start, terms, tier_bytes / WORD_BYTES)
}

/// What the head of a list's tiers says of one of them.
#[derive(Clone, Copy, Default)]
pub(crate) struct TierHead {
    pub(crate) postings: u32,
    /// No posting of the list that is in neither this tier nor an earlier one has a higher grade.
    pub(super) grade_below: Grade,
    /// The sum of its counts, less its postings.
    pub(super) extra_occurrences: u64,
}

impl TierHead {
    /// What the count of such a posting stays under, when it is divided by its [norm](Grading::norm).
    #[inline]
    pub(crate) fn ratio_below(&self) -> f32 {
        f32::from_bits(u32::from(self.grade_below.saturating_add(1)) << GRADE_BITS)
    }

    /// The layouts of the tier, from bit `start` on.
    #[inline]
    pub(super) fn sequences(&self, start: u64, documents: u32) -> [EliasFano; 2] {
        let postings = u64::from(self.postings);
        let docs = EliasFano::new(start, postings, u64::from(documents) - 1, Quantum::DEFAULT, Pointers::Skip);
        let stored_counts = if self.extra_occurrences > 0 { postings } else { 0 };
        [docs, EliasFano::new(docs.end(), stored_counts, self.extra_occurrences, Quantum::DEFAULT, Pointers::Forward)]
    }

    /// `sequence` is the second of those.
    #[inline]
    pub(super) fn counts(&self, sequence: EliasFano) -> Sums {
        if self.extra_occurrences > 0 { Sums::Stored { sequence, step: 1 } } else { Sums::Ones(self.postings.into()) }
    }
}

/// The postings of one tier.
pub(crate) struct Tier {
    pub(crate) docs: Set,
    pub(crate) counts: Sums,
}

/// The tiers of one list, from the best that has not been taken on.
pub(crate) struct Tiers {
    heads: SmallVec<[TierHead; 6]>,
    taken: usize,
    documents: u32,
    /// Where the next tier starts, and the section ends.
    pub(super) bits: Range<u64>,
    /// The least and the greatest length code in the list.
    pub(crate) length_codes: [u8; 2],
    pub(crate) grading: Grading,
}

impl Tiers {
    #[inline]
    pub(crate) fn left(&self) -> &[TierHead] {
        &self.heads[self.taken..]
    }

    /// The next tier of `list`, which must have one left.
    pub(crate) fn take(&mut self, list: &List) -> Result<Tier> {
        let (universe, head, [docs, counts]) = (self.documents, self.heads[self.taken], self.pass());
        counts.within(self.bits.end)?;
        docs.prefetch_start(list.data());
        counts.prefetch_start(list.data());
        list.lists.pages.make_bits_ready(docs.start()..counts.end())?;
        Ok(Tier { docs: Set::Sparse { sequence: docs, universe }, counts: head.counts(counts) })
    }

    /// Moves past the next tier, and returns its layouts.
    pub(crate) fn pass(&mut self) -> [EliasFano; 2] {
        let sequences = self.heads[self.taken].sequences(self.bits.start, self.documents);
        (self.taken, self.bits.start) = (self.taken + 1, sequences[1].end());
        sequences
    }
}

impl Lists {
    /// The bits from where the tiers of a list start to where their section ends.
    pub(super) fn locate_tiers(&self, sections: &TierSections, ordinal: u64) -> Result<Range<u64>> {
        let offset = sections.offsets.get(self.isa, &self.pages, ordinal)?.saturating_mul(WORD_BYTES);
        let Range { start, end } = sections.bytes;
        Ok(8 * offset.saturating_add(start as u64).min(end as u64)..8 * end as u64)
    }
}

impl List {
    /// Those of its index, if it has tiers there.
    #[inline]
    pub(super) fn tier_sections(&self) -> Option<&TierSections> {
        self.lists.tiers.as_ref().filter(|_| self.lists.encoding.has_tiers(self.frequency()))
    }

    #[inline]
    pub(crate) fn has_tiers(&self) -> bool {
        self.tier_sections().is_some()
    }

    /// Nothing if it has none. A long list whose best postings are too many to tell apart has an empty set of tiers.
    pub(crate) fn tiers(&self) -> Result<Option<Tiers>> {
        let Some(sections) = self.tier_sections() else { return Ok(None) };
        let Range { start, end } = self.lists.locate_tiers(sections, self.ordinal)?;
        self.lists.pages.make_bits_ready(start..start + MOST_HEAD_BITS)?;
        let data = self.data();
        let [shortest, longest, ..] = bits::word_at(data, bits::byte_of(start)).to_le_bytes();
        let (mut fields, mut heads) = (GammaReader::new(data, start + 2 * u64::from(u8::BITS)), SmallVec::new());
        for _ in 0..fields.field(TIER_COUNT_BITS) {
            let (postings, extra_occurrences) = (fields.positive()?, fields.natural()?);
            if postings >= self.frequency().into() || extra_occurrences >= postings << u32::BITS {
                return Err(Error::damaged("the size of a tier is impossible"));
            }
            let grade_below = fields.field(GRADE_BITS) as Grade;
            heads.push(TierHead { postings: postings as u32, grade_below, extra_occurrences });
        }
        let (bits, grading) = (fields.position()..end, sections.grading);
        Ok(Some(Tiers {
            heads,
            taken: 0,
            documents: self.docs.universe(),
            bits,
            length_codes: [shortest, longest],
            grading,
        }))
    }
}
