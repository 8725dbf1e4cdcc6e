//! One slot of a phrase or a window, and what is known of it for each candidate.

use smallvec::SmallVec;

use super::alternatives::Alternatives;
use super::kernels::Spans;
use super::shape::{Distances, MOST_POSITIONS, NARROW};
use crate::error::Result;
use crate::postings::List;
use crate::query::Query;
use crate::search::operator::BoxedOperator;
use crate::search::operator::scan::{Scan, Search};
use crate::sequence::Runs;
use crate::simd::{Batch, Isa, Mask};

/// A skip inside a list of positions costs about as much as decoding and comparing this many, and a first one more.
const POSITIONS_PER_SKIP: u32 = 48;
const SKIPS_TO_START: u32 = 2;

/// The terms that can stand in a slot.
#[expect(clippy::large_enum_variant, reason = "nearly every slot is a term, and a box would cost an allocation")]
pub(crate) enum Source {
    Term(List),
    Alternatives(Box<Alternatives>),
}

impl Source {
    /// `docs` matches the documents that have any term of `part`.
    pub(crate) fn alternatives(part: &Query, docs: BoxedOperator) -> Self {
        Self::Alternatives(Box::new(Alternatives::new(part, docs)))
    }

    pub(super) fn list(&self) -> Option<&List> {
        match self {
            Self::Term(list) => Some(list),
            Self::Alternatives(_) => None,
        }
    }

    /// No fewer than its documents; for a term, its frequency.
    pub(crate) fn cost(&self) -> u64 {
        match self {
            Self::Term(list) => list.frequency().into(),
            Self::Alternatives(alternatives) => alternatives.docs.cost(),
        }
    }

    /// What it costs to read whole. A document takes about as long as eight positions, and twice that to merge.
    pub(super) fn effort(&self) -> u64 {
        self.list().map_or(16 * self.cost(), |list| 8 * self.cost() + list.occurrency())
    }
}

/// How much has been read for the current batch. Each stage is paid only for the candidates that reach it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Stage {
    Unread,
    /// `places` holds the index of each candidate in the list of documents.
    Ranks,
    /// `places` holds where its positions start in the list of positions, and `counts` how many it has.
    Counts,
    /// `runs` and `counts` hold the positions.
    Positions,
}

pub(super) struct Slot {
    pub(super) source: Source,
    /// Its place among the parts of the query.
    pub(super) number: usize,
    /// Whether no document has one position twice.
    pub(super) is_strictly_rising: bool,
    /// As [`Spans::shift`].
    shift: u32,
    pub(super) stage: Stage,
    pub(super) places: Batch,
    pub(super) counts: Batch,
    pub(super) runs: Runs,
}

impl Slot {
    /// `lag` is how far its offset is below the greatest. For a term, `step` is what every gap between its positions is
    /// known to reach.
    #[inline(always)]
    pub(super) fn new(source: Source, number: usize, lag: u32, step: Option<u32>) -> Self {
        Self {
            source,
            number,
            is_strictly_rising: step != Some(0),
            shift: lag.wrapping_sub(step.unwrap_or(0)),
            stage: Stage::Unread,
            places: Batch::default(),
            counts: Batch::default(),
            runs: Runs::default(),
        }
    }

    pub(super) fn bitmap(&self) -> Option<&[u8]> {
        self.source.list()?.bitmap()
    }

    /// As [`Operator::propose`](crate::search::operator::Operator::propose), for the documents that have the slot.
    pub(super) fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let list = match &mut self.source {
            Source::Term(list) => list,
            Source::Alternatives(alternatives) => return alternatives.docs.propose(scan, docs),
        };
        let first_rank = list.docs.fill(list.isa(), list.data(), &mut scan.range, scan.limit, docs)?;
        self.places.count_from(first_rank, docs.len());
        self.stage = Stage::Ranks;
        if let Some(kept) = scan.apply_filter(docs) {
            self.retain(scan.search.isa, &kept);
        }
        Ok(())
    }

    /// Which of `docs` have the slot. The caller then keeps just those, in every other slot.
    pub(super) fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        match &mut self.source {
            Source::Alternatives(alternatives) => alternatives.docs.test(search, docs),
            // A bitmap finds ranks as cheaply later, for fewer candidates.
            Source::Term(list) if list.bitmap().is_some() => list.docs.probe(list.isa(), list.data(), docs),
            Source::Term(list) => {
                self.stage = Stage::Ranks;
                list.docs.probe_ranks(list.isa(), list.data(), docs, &mut self.places)
            }
        }
    }

    /// Reads the counts of `docs`, which all have the slot; of alternatives, the positions too. Returns whether they
    /// suit the kernels.
    pub(super) fn read_counts(&mut self, search: &Search, docs: &Batch) -> Result<bool> {
        match &mut self.source {
            Source::Alternatives(alternatives) => {
                self.stage = Stage::Positions;
                alternatives.read(search, docs, &mut self.counts, &mut self.runs)
            }
            Source::Term(list) => {
                if self.stage == Stage::Unread {
                    self.places.copy_from(docs);
                    list.docs.turn_into_ranks(list.isa(), list.data(), &mut self.places);
                }
                self.stage = Stage::Counts;
                list.look_up_counts(&mut self.places, &mut self.counts).map(|()| true)
            }
        }
    }

    /// Reads the positions that go with the counts. Returns whether they are few and small enough for the kernels.
    pub(super) fn read_positions(&mut self, search: &Search) -> Result<bool> {
        let Source::Term(list) = &self.source else { return Ok(true) };
        let total = self.counts.iter().map(|&count| u64::from(count)).sum::<u64>();
        if total > MOST_POSITIONS {
            return Ok(false);
        }
        search.stop.spend(2 * total as usize)?;
        list.gather_positions(&self.places, &self.counts, &mut self.runs)?;
        self.stage = Stage::Positions;
        Ok(self.runs.extent < NARROW.into())
    }

    /// The same, but a long list of positions is skipped through, for those at the right distances from one of `lead`.
    pub(super) fn read_positions_near(&mut self, search: &Search, lead: Spans, distances: Distances) -> Result<bool> {
        if self.stage == Stage::Positions {
            return Ok(true);
        }
        let mut long = SmallVec::<[(usize, u32); 16]>::new();
        for candidate in self.counts.at_least(search.isa, SKIPS_TO_START * POSITIONS_PER_SKIP).places() {
            // A skip saves nothing if every target takes in much of the document.
            let cost_of_target =
                POSITIONS_PER_SKIP.saturating_add(distances.slack.saturating_sub(2 * POSITIONS_PER_SKIP));
            if self.counts[candidate] / cost_of_target >= lead.counts[candidate].saturating_add(SKIPS_TO_START) {
                long.push((candidate, std::mem::take(&mut self.counts[candidate])));
            }
        }
        let suits = self.read_positions(search)?;
        let Some(list) = self.source.list().filter(|_| suits) else { return Ok(false) };
        let offset = i64::from(distances.least) - i64::from(self.shift as i32);
        for (candidate, count) in long {
            search.stop.spend(100 * lead.counts[candidate] as usize)?;
            let targets = lead.positions(candidate).map(|position| i64::from(position) + offset);
            let range = (self.places[candidate], count);
            let gaps = list.positions_at(range.0.into()..u64::from(range.0) + u64::from(count))?;
            (self.runs.places[candidate], self.counts[candidate]) =
                gaps.append_near(list.isa(), list.data(), range, targets, distances.slack, &mut self.runs)?;
        }
        Ok(self.runs.extent < NARROW.into())
    }

    pub(super) fn spans(&self) -> Spans<'_> {
        Spans { sums: &self.runs.sums, places: &self.runs.places, counts: &self.counts, shift: self.shift }
    }

    pub(super) fn retain(&mut self, isa: Isa, kept: &Mask) {
        match self.stage {
            Stage::Unread => {}
            Stage::Ranks => self.places.retain(isa, kept),
            Stage::Counts => Batch::retain_all(isa, kept, [&mut self.places, &mut self.counts]),
            Stage::Positions => Batch::retain_all(isa, kept, [&mut self.runs.places, &mut self.counts]),
        }
    }
}
