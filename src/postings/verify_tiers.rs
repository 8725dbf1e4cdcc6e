//! Checking that the tiers of a list hold exactly its postings of the grades that they claim.

use super::tiers::{Grading, TierHead, WORD_BYTES};
use super::verify::{Numbers, require};
use super::{List, Lists};
use crate::error::Result;
use crate::sequence::{Audit, expect_zeros};

/// Follows the two sections of the tiers from list to list.
pub(super) struct TierSectionsAudit<'a> {
    lists: &'a Lists,
    offsets: Option<Audit<'a>>,
    /// The bit at which the next list's tiers must start.
    next: u64,
}

impl<'a> TierSectionsAudit<'a> {
    pub(super) fn new(lists: &'a Lists) -> Self {
        let sections = lists.tiers.as_ref();
        let offsets = sections.map(|sections| Audit::new(sections.offsets.sequence, lists.data()));
        Self { lists, offsets, next: sections.map_or(0, |sections| 8 * sections.bytes.start as u64) }
    }

    /// Checks the offset of the next list.
    pub(super) fn pass_offset(&mut self) -> Result<()> {
        let (Some(offsets), Some(sections)) = (&mut self.offsets, &self.lists.tiers) else { return Ok(()) };
        let follows = offsets.next_value()? == (self.next / 8 - sections.bytes.start as u64) / WORD_BYTES;
        require(follows, "tiers do not start where those before them end")
    }

    /// Checks that the tiers of a list have had all their postings, and moves past them.
    pub(super) fn pass_list(&mut self, list: TiersAudit) -> Result<()> {
        for TierAudit { docs, counts, head, extra_occurrences } in list.tiers {
            require(extra_occurrences == head.extra_occurrences, "the counts of a tier have another sum")?;
            docs.finish()?;
            counts.finish()?;
        }
        self.next += (list.end - self.next).next_multiple_of(8 * WORD_BYTES);
        expect_zeros(self.lists.data(), list.end, self.next)
    }

    pub(super) fn finish_tiers(&self) -> Result<()> {
        let end = self.lists.tiers.as_ref().map_or(0, |sections| 8 * sections.bytes.end as u64);
        require(self.next == end, "its content does not end where it does")
    }

    /// The bit after the offsets, and the end of their section.
    pub(super) fn finish_offsets(self) -> Result<[u64; 2]> {
        let (Some(offsets), Some(sections)) = (self.offsets, &self.lists.tiers) else { return Ok([0, 0]) };
        Ok([offsets.finish()?, 8 * sections.offset_bytes.end as u64])
    }
}

struct TierAudit<'a> {
    head: TierHead,
    docs: Audit<'a>,
    counts: Numbers<'a>,
    extra_occurrences: u64,
}

/// The tiers of one list, which are shown its postings in turn.
pub(super) struct TiersAudit<'a> {
    tiers: Vec<TierAudit<'a>>,
    length_codes: [u8; 2],
    grading: Grading,
    /// The bit after them.
    end: u64,
}

impl<'a> TiersAudit<'a> {
    pub(super) fn new(list: &'a List) -> Result<Option<Self>> {
        let Some(mut stored) = list.tiers()? else { return Ok(None) };
        let mut tiers = Vec::new();
        while let Some(&head) = stored.left().first() {
            let [docs, counts] = stored.pass();
            let counts = head.counts(counts.within(stored.bits.end)?);
            let (docs, counts) = (Audit::new(docs, list.data()), Numbers::new(counts, list.data()));
            tiers.push(TierAudit { head, docs, counts, extra_occurrences: 0 });
        }
        require(tiers.is_sorted_by(|one, next| one.head.grade_below > next.head.grade_below), "grades do not fall")?;
        Ok(Some(Self { tiers, length_codes: stored.length_codes, grading: stored.grading, end: stored.bits.start }))
    }

    pub(super) fn pass(&mut self, doc: u32, count: u32, length_code: u8) -> Result<()> {
        let [shortest, longest] = self.length_codes;
        require((shortest..=longest).contains(&length_code), "a length is outside those of its list")?;
        let grade = Grading::grade(count, self.grading.norm(length_code));
        let Some(tier) = self.tiers.iter_mut().find(|tier| grade > tier.head.grade_below) else { return Ok(()) };
        tier.extra_occurrences += u64::from(count - 1);
        let is_there = tier.docs.next_value()? == doc.into() && tier.counts.take(1, u32::MAX)? == count;
        require(is_there, "a tier differs from the postings of its grades")
    }
}
