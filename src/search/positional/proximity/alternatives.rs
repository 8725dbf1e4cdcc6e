//! The positions of a slot that any of several terms can fill: synonyms, or a prefix.
//!
//! Each term's positions are read for the whole batch, as those of a plain slot are. They are then dealt out to their
//! candidates and merged, so that the kernels see one word.

use super::shape::{MOST_POSITIONS, NARROW};
use crate::error::Result;
use crate::index::Index;
use crate::memory::{push, reserve, resize, sort_runs};
use crate::postings::{END, List};
use crate::query::Query;
use crate::search::operator::BoxedOperator;
use crate::search::operator::scan::{RanksAndCounts, Search};
use crate::search::positional::upcoming::{Seen, Upcoming};
use crate::search::route::Route;
use crate::sequence::Runs;
use crate::simd::{Batch, Mask};

/// A prefix may stand for millions of terms. Lists shorter than this are opened each time, and so take little memory.
const SHORTEST_KEPT_OPEN: u32 = 32;

/// So few terms are all kept open.
const FEW_MEMBERS: usize = 16;

pub(crate) struct Alternatives {
    part: Query,
    pub(super) docs: BoxedOperator,
    /// The index of each leaf of the part, and each of their terms; none until positions are first read.
    indices: Vec<Index>,
    members: Vec<Member>,
    open_lists: Vec<List>,
    upcoming: Upcoming,
    read: ReadPositions,
}

#[derive(Clone, Copy)]
enum Member {
    /// Its place among the indices, and its ordinal there.
    Closed(u32, u64),
    /// Its place among the open lists.
    Open(usize),
}

#[derive(Default)]
struct ReadPositions {
    gathered: Runs,
    /// The positions of one member after another, and the candidate of each.
    positions: Vec<u32>,
    pieces: Vec<Piece>,
}

/// The positions of one term in one candidate.
struct Piece {
    candidate: u16,
    count: u32,
}

impl Alternatives {
    pub(super) fn new(part: &Query, docs: BoxedOperator) -> Self {
        let (indices, members, open_lists, upcoming, read) = Default::default();
        Self { part: part.clone(), docs, indices, members, open_lists, upcoming, read }
    }

    /// Fills `counts` and `runs` with the distinct positions in each of `docs`, unless they are too many or too large
    /// for the kernels.
    pub(super) fn read(&mut self, search: &Search, docs: &Batch, counts: &mut Batch, runs: &mut Runs) -> Result<bool> {
        if self.indices.is_empty() {
            self.find_members(search)?;
        }
        let Self { indices, members, open_lists, upcoming, read, .. } = self;
        let (first, last) = (docs[0], docs[docs.len() - 1]);
        read.positions.clear();
        read.pieces.clear();
        let mut read_member = |list: &List| {
            Route::TermsAsked.note(1);
            let first_from = |doc| match list.docs.first_from(search.isa, list.data(), doc) {
                next if next < search.documents => next,
                _ => END,
            };
            match first_from(first) {
                next_doc if next_doc > last => {
                    search.stop.spend(200).map(|()| Some(Seen { is_in_stretch: false, next_doc }))
                }
                _ => {
                    let next_doc = first_from(last.saturating_add(1));
                    Ok(read.add(search, list, docs)?.then_some(Seen { is_in_stretch: true, next_doc }))
                }
            }
        };
        let suits = upcoming.visit(first..=last, 0..members.len() as u64, &search.stop, |number| {
            let list = match members[number as usize] {
                Member::Open(place) => return read_member(&open_lists[place]),
                Member::Closed(index, ordinal) => List::open(indices[index as usize].lists(), ordinal)?,
            };
            let seen = read_member(&list);
            if members.len() <= FEW_MEMBERS || list.frequency() >= SHORTEST_KEPT_OPEN {
                push(open_lists, list)?;
                members[number as usize] = Member::Open(open_lists.len() - 1);
            }
            seen
        })?;
        if suits {
            read.deal_out(search, docs.len(), counts, runs)?;
        }
        Ok(suits)
    }

    fn find_members(&mut self, search: &Search) -> Result<()> {
        self.part.ensure_room_for_leaves()?;
        for (leaf, place) in self.part.leaves().into_iter().zip(0..) {
            push(&mut self.indices, leaf.field().index(search.segment).clone())?;
            for ordinal in leaf.lists(search.segment).flatten() {
                search.stop.spend(2)?;
                push(&mut self.members, Member::Closed(place, ordinal))?;
            }
        }
        Ok(())
    }
}

impl ReadPositions {
    /// Appends to `positions` and `pieces`.
    fn add(&mut self, search: &Search, list: &List, docs: &Batch) -> Result<bool> {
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
        list.gather_positions(starts, counts, &mut self.gathered)?;
        resize(&mut self.positions, before + total as usize, 0)?;
        self.gathered.write_totals(search.isa, counts, list.position_step()?, &mut self.positions[before..]);
        reserve(&mut self.pieces, counts.len())?;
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
        resize(&mut runs.sums, used as usize + Runs::SPARE, 0)?;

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
            counts[candidate] = sort_distinct(own)? as u32;
        }
        Ok(())
    }
}

/// Sorts a few rising runs, moves the distinct values to the front, and returns how many those are.
fn sort_distinct(positions: &mut [u32]) -> Result<usize> {
    sort_runs(positions)?;
    let mut kept = positions.len().min(1);
    for at in 1..positions.len() {
        positions[kept] = positions[at];
        kept += usize::from(positions[kept] != positions[kept - 1]);
    }
    Ok(kept)
}
