//! One word of a phrase or a window, and what is known of it for each candidate.

use smallvec::SmallVec;

use super::kernels::Spans;
use super::shape::NARROW;
use crate::error::Result;
use crate::postings::List;
use crate::search::term::TermReader;
use crate::sequence::{Runs, Sums};
use crate::simd::{Batch, Isa, Mask};

/// A skip inside a list of positions costs about as much as decoding and comparing this many, and a first one more.
const POSITIONS_PER_SKIP: u32 = 48;
const SKIPS_TO_START: u32 = 2;

/// How much has been read for the current batch. Each stage is paid only for the candidates that reach it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Unread,
    /// `starts` holds indices in the list.
    Ranks,
    /// `starts` holds the number of earlier positions, and `counts` is filled.
    Counts,
    /// `runs` and `counts` hold the positions.
    Positions,
}

pub(super) struct Word {
    pub(super) reader: TermReader,
    pub(super) positions: Sums,
    /// Its place among the words of the query.
    pub(super) number: usize,
    pub(super) shift: u32,
    pub(super) stage: Stage,
    pub(super) starts: Batch,
    pub(super) counts: Batch,
    pub(super) runs: Runs,
}

impl Word {
    /// `lag` is how far its offset is below the greatest.
    pub(super) fn new(list: List, positions: Sums, number: usize, lag: u32) -> Self {
        Self {
            reader: TermReader::new(list),
            positions,
            number,
            shift: lag.wrapping_sub(positions.step()),
            stage: Stage::Unread,
            starts: Batch::default(),
            counts: Batch::default(),
            runs: Runs::default(),
        }
    }

    /// Which of `docs` have the word. The caller then keeps just those, in every other word.
    pub(super) fn probe(&mut self, docs: &Batch) -> Result<Mask> {
        let list = &self.reader.list;
        // A bitmap finds ranks as cheaply later, for fewer candidates.
        if self.reader.bitmap().is_some() {
            return list.docs.probe(list.isa(), list.data(), docs);
        }
        self.stage = Stage::Ranks;
        list.docs.probe_ranks(list.isa(), list.data(), docs, &mut self.starts)
    }

    /// Reads the counts of `docs`, which all have the word.
    pub(super) fn read_counts(&mut self, docs: &Batch) -> Result<()> {
        if self.stage == Stage::Unread {
            let list = &self.reader.list;
            self.starts.copy_from(docs);
            list.docs.turn_into_ranks(list.isa(), list.data(), &mut self.starts);
        }
        self.stage = Stage::Counts;
        self.reader.look_up_counts(&mut self.starts, &mut self.counts)
    }

    /// Reads the positions that go with the counts. Returns whether all are small enough for the kernels.
    pub(super) fn read_positions(&mut self) -> Result<bool> {
        let list = &self.reader.list;
        self.positions.gather(list.isa(), list.data(), &self.starts, &self.counts, &mut self.runs)?;
        self.stage = Stage::Positions;
        Ok(self.runs.extent < NARROW.into())
    }

    /// The same, but a long list of positions is skipped through, for those that follow one of `lead` by `least`, a
    /// wrapped number, plus at most `slack`.
    pub(super) fn read_positions_near(&mut self, lead: Spans, (least, slack): (u32, u32)) -> Result<bool> {
        let mut long = SmallVec::<[(usize, u32); 16]>::new();
        for candidate in self.counts.at_least(self.reader.list.isa(), SKIPS_TO_START * POSITIONS_PER_SKIP).places() {
            if self.counts[candidate] / POSITIONS_PER_SKIP >= lead.counts[candidate].saturating_add(SKIPS_TO_START) {
                long.push((candidate, std::mem::take(&mut self.counts[candidate])));
            }
        }
        self.read_positions()?;
        let (list, offset) = (&self.reader.list, i64::from(least as i32) - i64::from(self.shift as i32));
        for (candidate, count) in long {
            let targets = lead.positions(candidate).map(|position| i64::from(position) + offset);
            let range = (self.starts[candidate], count);
            (self.runs.places[candidate], self.counts[candidate]) =
                self.positions.append_near(list.isa(), list.data(), range, targets, slack, &mut self.runs)?;
        }
        Ok(self.runs.extent < NARROW.into())
    }

    pub(super) fn spans(&self) -> Spans<'_> {
        Spans { sums: &self.runs.sums, places: &self.runs.places, counts: &self.counts, shift: self.shift }
    }

    pub(super) fn retain(&mut self, isa: Isa, kept: &Mask) {
        match self.stage {
            Stage::Unread => return,
            Stage::Ranks | Stage::Counts => self.starts.retain(isa, kept),
            Stage::Positions => self.runs.places.retain(isa, kept),
        }
        if self.stage != Stage::Ranks {
            self.counts.retain(isa, kept);
        }
    }
}
