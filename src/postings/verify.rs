//! Checking that the lists of an index are well formed, fill their streams exactly, and stay within their bounds.

use std::sync::Arc;

use super::lists::Stream;
use super::verify_tiers::{TierSectionsAudit, TiersAudit};
use super::{Bounds, Detail, END, List, Lists, Record};
use crate::error::{Error, Result};
use crate::sequence::{Audit, SetAudit, Sums, expect_zeros};

const STREAM_NAMES: [&str; 3] = ["pointers", "counts", "positions"];

/// What the lists add up to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ListTotals {
    pub(crate) postings: u64,
    pub(crate) occurrences: u64,
}

/// Names the section in which a check failed.
trait Blame<T> {
    fn blame(self, section: &str) -> Result<T>;
}

impl<T> Blame<T> for Result<T> {
    #[inline]
    fn blame(self, section: &str) -> Result<T> {
        self.map_err(|error| error.context(format_args!("section \"{section}\"")))
    }
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::damaged(otherwise)) }
}

/// Checks every list, in time bounded by the size of the data. `length_codes` has one code for each document.
pub(crate) fn verify_lists(lists: &Arc<Lists>, length_codes: &[u8]) -> Result<ListTotals> {
    let streams = [Stream::Pointers, Stream::Counts, Stream::Positions].map(|stream| lists.bits(stream));
    let mut offsets: Vec<_> =
        lists.offsets.iter().flatten().map(|offsets| Audit::new(offsets.sequence, lists.data())).collect();
    let mut ends = Ends { streams: streams.clone().map(|bits| bits.start), bounds: lists.sections.bounds.start };
    let (mut totals, mut tier_sections) = (ListTotals::default(), TierSectionsAudit::new(lists));
    for ordinal in 0..lists.terms {
        let mut verify_list = || {
            for ((audit, bits), end) in offsets.iter_mut().zip(&streams).zip(ends.streams) {
                let follows = audit.next_value().blame("offsets")? == end - bits.start;
                require(follows, "a list does not start where the one before it ends").blame("offsets")?;
            }
            let list = List::open(lists, ordinal).blame("pointers")?;
            tier_sections.pass_offset().blame("tier offsets")?;
            let mut tiers = TiersAudit::new(&list).blame("tiers")?;
            ends.pass(&list, length_codes, &mut tiers)?;
            tiers.map_or(Ok(()), |tiers| tier_sections.pass_list(tiers)).blame("tiers")?;
            totals.postings += u64::from(list.frequency());
            totals.occurrences = totals.occurrences.saturating_add(list.occurrency());
            Ok(())
        };
        verify_list().map_err(|error: Error| error.context(format_args!("the list of term {ordinal}")))?;
    }
    let offsets_end = offsets.into_iter().try_fold(0, |_, audit| audit.finish()).blame("offsets")?;
    if lists.terms > 0 || !lists.sections.offsets.is_empty() {
        expect_end(lists.data(), offsets_end, lists.sections.offsets.end as u64 * 8).blame("offsets")?;
    }
    for ((bits, end), name) in streams.iter().zip(ends.streams).zip(STREAM_NAMES) {
        expect_end(lists.data(), end, bits.end).blame(name)?;
    }
    require(ends.bounds == lists.sections.bounds.end, "bytes follow the last bound").blame("bounds")?;
    tier_sections.finish_tiers().blame("tiers")?;
    let offsets_ends = tier_sections.finish_offsets();
    offsets_ends.and_then(|[end, section_end]| expect_end(lists.data(), end, section_end)).blame("tier offsets")?;
    Ok(totals)
}

/// Checks that only the padding of the last byte lies between `end` and the end of its section.
fn expect_end(data: &[u8], end: u64, section_end: u64) -> Result<()> {
    require(end.next_multiple_of(8) == section_end, "its content does not end where it does")?;
    expect_zeros(data, end, section_end)
}

/// Where the lists that were checked so far end: a bit of each stream, and a byte of the bounds.
struct Ends {
    streams: [u64; 3],
    bounds: usize,
}

impl Ends {
    /// Checks a list, and moves past it.
    fn pass(&mut self, list: &List, length_codes: &[u8], tiers: &mut Option<TiersAudit>) -> Result<()> {
        let (data, encoding) = (list.data(), list.lists.encoding);
        let mut docs = SetAudit::new(list.docs, data).blame("pointers")?;
        let mut counts = Numbers::new(list.counts().blame("counts")?.sums, data);
        let positions = (encoding.detail == Detail::Positions).then(|| list.positions());
        let mut positions = positions.transpose().blame("positions")?.map(|gaps| Numbers::new(gaps.sums, data));
        let mut occurrency = 0;
        for _ in 0..list.frequency() {
            let doc = docs.next_value().blame("pointers")?;
            let count = counts.take(1, u32::MAX).blame("counts")?;
            occurrency += u64::from(count);
            require(occurrency <= list.occurrency(), "counts add up to more than the occurrency").blame("counts")?;
            if let Some(gaps) = &mut positions {
                // The gaps of a document add up to its last position plus the step.
                gaps.take(count, END - 1 + gaps.step).blame("positions")?;
            }
            let covers = |record: Record| {
                record
                    .pairs()
                    .any(|(most, length)| Record::count(most) >= count && length <= length_codes[doc as usize])
            };
            let covered = covers(list.bounds.whole(data)) && covers(list.bounds.block(data, doc).0);
            require(covered, "a posting beats its score bound").blame("bounds")?;
            if let Some(tiers) = tiers {
                tiers.pass(doc, count, length_codes[doc as usize]).blame("tiers")?;
            }
        }
        require(occurrency == list.occurrency(), "counts add up to less than the occurrency").blame("counts")?;

        self.streams[0] = docs.finish().blame("pointers")?;
        for (stream, numbers) in [(1, Some(counts)), (2, positions)] {
            if let Some(end) = numbers.map_or(Ok(None), Numbers::finish).blame(STREAM_NAMES[stream])? {
                self.streams[stream] = end;
            }
        }
        if let Bounds::Stored { start, shift } = list.bounds {
            require(start == self.bounds, "bounds do not start where those before them end").blame("bounds")?;
            self.bounds += Bounds::stored_bytes(encoding.documents, shift) as usize;
        }
        Ok(())
    }
}

/// The numbers that prefix sums stand for.
pub(super) struct Numbers<'a> {
    audit: Option<Audit<'a>>,
    step: u32,
    stored_sum: u64,
}

impl<'a> Numbers<'a> {
    pub(super) fn new(sums: Sums, data: &'a [u8]) -> Self {
        let audit = match sums {
            Sums::Ones(_) => None,
            Sums::Stored { sequence, .. } => Some(Audit::new(sequence, data)),
        };
        Self { audit, step: sums.step(), stored_sum: 0 }
    }

    /// The total of the next `count` numbers, which must be at most `most`.
    pub(super) fn take(&mut self, count: u32, most: u32) -> Result<u32> {
        let before = self.stored_sum;
        if let Some(audit) = &mut self.audit {
            self.stored_sum = (0..count).try_fold(before, |_, _| audit.next_value())?;
        }
        let total = (self.stored_sum - before).saturating_add(u64::from(count * self.step));
        require(total <= most.into(), "a value passes its limit").map(|()| total as u32)
    }

    /// Checks that all were taken, and returns the bit after them if they are stored.
    pub(super) fn finish(self) -> Result<Option<u64>> {
        self.audit.map(Audit::finish).transpose()
    }
}
