//! The positions of a slot that any of several terms can fill: synonyms, or a prefix.
//!
//! Each term's positions are read for the whole batch, as those of a plain slot are. They are then dealt out to their
//! candidates and merged, so that the kernels see one word.

use super::shape::NARROW;
use super::slot::MOST_POSITIONS;
use crate::error::Result;
use crate::postings::List;
use crate::query::{Node, Query};
use crate::search::operator::BoxedOperator;
use crate::search::scan::{RanksAndCounts, Search};
use crate::sequence::Runs;
use crate::simd::{Batch, Mask};

/// A prefix may stand for a million terms. Lists shorter than this are opened each time, and so take little memory.
const SHORTEST_KEPT_OPEN: u32 = 32;

pub(in crate::search) struct Alternatives {
    part: Query,
    pub(super) docs: BoxedOperator,
    /// For each term of the part, in order; none until positions are first read.
    members: Vec<Member>,
    /// No member has a document from here to before its `next_doc`.
    searched_from: u32,
    gathered: Runs,
    /// The positions of one member after another, and the candidate of each.
    positions: Vec<u32>,
    pieces: Vec<Piece>,
}

#[derive(Default)]
struct Member {
    next_doc: u32,
    list: Option<Box<List>>,
}

/// The positions of one term in one candidate.
struct Piece {
    candidate: u16,
    count: u32,
}

impl Alternatives {
    pub(super) fn new(part: &Query, docs: BoxedOperator) -> Self {
        let (members, positions, pieces) = Default::default();
        Self { part: part.clone(), docs, members, searched_from: 0, gathered: Runs::default(), positions, pieces }
    }

    /// Fills `counts` and `runs` with the distinct positions in each of `docs`, unless they are too many or too large
    /// for the kernels.
    pub(super) fn read(&mut self, search: &Search, docs: &Batch, counts: &mut Batch, runs: &mut Runs) -> Result<bool> {
        let (first, last) = (docs[0], docs[docs.len() - 1]);
        if first < self.searched_from {
            self.members.iter_mut().for_each(|member| member.next_doc = 0);
        }
        self.searched_from = last.saturating_add(1);
        self.positions.clear();
        self.pieces.clear();

        let (part, mut number) = (self.part.clone(), 0);
        for (index, ordinals) in part.leaves().into_iter().flat_map(Node::lists) {
            let members = number + ordinals.clone().count();
            if let Some(missing @ 1..) = members.checked_sub(self.members.len()) {
                self.members.try_reserve(missing)?;
                self.members.resize_with(members, Member::default);
            }
            search.stop.spend(members - number)?;
            for (number, ordinal) in (number..members).zip(ordinals) {
                if self.members[number].next_doc > last {
                    continue;
                }
                let list = match self.members[number].list.take() {
                    Some(list) => list,
                    None => Box::new(List::open(index.lists(), ordinal)?),
                };
                if !self.read_member(search, &list, docs)? {
                    return Ok(false);
                }
                let next_doc = list.docs.first_from(search.isa, list.data(), self.searched_from);
                let is_kept = members <= 16 || list.frequency() >= SHORTEST_KEPT_OPEN;
                self.members[number] = Member { next_doc, list: is_kept.then_some(list) };
            }
            number = members;
        }
        self.deal_out(search, docs.len(), counts, runs).map(|()| true)
    }

    /// Appends to `positions` and `pieces`.
    fn read_member(&mut self, search: &Search, list: &List, docs: &Batch) -> Result<bool> {
        let RanksAndCounts { ranks: starts, counts } = &mut *search.postings();
        let found = list.probe_counts(docs, starts, counts)?;
        let (before, total) = (self.positions.len(), counts.iter().map(|&count| u64::from(count)).sum::<u64>());
        if before as u64 + total > MOST_POSITIONS || list.occurrency() > i32::MAX as u64 {
            return Ok(false);
        }
        search.stop.spend(1000 + 10 * total as usize)?;
        if counts.is_empty() {
            return Ok(true);
        }
        let gaps = list.positions()?;
        gaps.gather(search.isa, list.data(), starts, counts, &mut self.gathered)?;
        self.positions.try_reserve(total as usize)?;
        self.positions.resize(before + total as usize, 0);
        self.gathered.write_totals(search.isa, counts, gaps.step(), &mut self.positions[before..]);
        self.pieces.try_reserve(counts.len())?;
        self.pieces
            .extend(found.places().zip(counts.iter()).map(|(place, &count)| Piece { candidate: place as u16, count }));
        Ok(self.gathered.extent < NARROW.into())
    }

    /// Lays out each candidate's positions as prefix sums: a zero, and then the positions themselves.
    fn deal_out(&mut self, search: &Search, candidates: usize, counts: &mut Batch, runs: &mut Runs) -> Result<()> {
        counts.fill_with_copies(0, candidates);
        for piece in &self.pieces {
            counts[usize::from(piece.candidate)] += piece.count;
        }
        let mut used = 0;
        runs.places.room_for(candidates);
        for (place, count) in runs.places.iter_mut().zip(counts.iter_mut()) {
            (*place, used) = (used, used + 1 + std::mem::take(count));
        }
        runs.sums.clear();
        runs.sums.try_reserve(used as usize + Runs::SPARE)?;
        runs.sums.resize(used as usize + Runs::SPARE, 0);

        let (mut positions, mut unsorted) = (&self.positions[..], Mask::default());
        for &Piece { candidate, count } in &self.pieces {
            let candidate = usize::from(candidate);
            let (own, end) =
                (positions.split_off(..count as usize).unwrap_or_default(), runs.places[candidate] + counts[candidate]);
            let mut is_rising = counts[candidate] == 0;
            let mut previous = None;
            for (sum, &position) in runs.sums[end as usize + 1..].iter_mut().zip(own) {
                is_rising &= previous < Some(position);
                (*sum, previous) = (position, Some(position));
            }
            unsorted.insert_lanes(candidate, (!is_rising).into());
            counts[candidate] += count;
        }
        for candidate in unsorted.places() {
            search.stop.spend(20 * counts[candidate] as usize)?;
            let own = &mut runs.sums[runs.places[candidate] as usize + 1..][..counts[candidate] as usize];
            counts[candidate] = sort_distinct(own) as u32;
        }
        Ok(())
    }
}

/// Sorts a few rising runs, moves the distinct values to the front, and returns how many those are.
fn sort_distinct(positions: &mut [u32]) -> usize {
    positions.sort();
    let mut kept = positions.len().min(1);
    for at in 1..positions.len() {
        positions[kept] = positions[at];
        kept += usize::from(positions[kept] != positions[kept - 1]);
    }
    kept
}
