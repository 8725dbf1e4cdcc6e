//! Testing a host's own candidates against a list, a batch at a time.

use super::positions::PositionsState;
use super::{List, Positions, Postings};
use crate::error::{Error, Result};
use crate::sequence::Runs;
use crate::simd::{BATCH, Batch};

/// Where [`Postings::intersect`] writes what it learns of the candidates that survive. What is left out is not read.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Survivors<'a> {
    /// The place of each among the candidates, by which a host thins arrays of its own. As long as the candidates.
    pub places: Option<&'a mut [u32]>,
    /// The term's count in each. As long as the candidates.
    pub counts: Option<&'a mut [u32]>,
    /// The term's positions in each, end to end. They are whole only if all of them fit.
    pub positions: Option<&'a mut [u32]>,
}

impl Postings {
    /// Moves to the front of `docs` those that have the term. They must rise. Returns how many there are and, if
    /// positions are wanted, how many positions they have. The cursor does not move, and its place does not matter.
    pub fn intersect(&self, docs: &mut [u32], out: &mut Survivors) -> Result<(usize, usize)> {
        check_candidates(docs, out)?;
        let Some(list) = &self.list else { return Ok((0, 0)) };
        if out.positions.is_some() {
            // An index without positions is refused before `docs` is changed.
            list.positions()?;
        }
        let needs_counts = out.positions.is_some() || out.counts.is_some();
        let (isa, inside) = (list.isa(), docs.partition_point(|&doc| doc < list.docs.universe()));
        let ([mut batch, mut starts, mut counts], mut runs) = (<[Batch; 3]>::default(), None);
        let (mut survivors, mut positions) = (0, 0usize);
        for first in (0..inside).step_by(BATCH) {
            batch.copy_from(&docs[first..inside.min(first + BATCH)]);
            let tested = batch.len();
            let found = if needs_counts {
                list.probe_counts(&batch, &mut starts, &mut counts)?
            } else {
                list.docs.probe(isa, list.data(), &batch)?
            };
            batch.retain(isa, &found);
            let written = survivors..survivors + batch.len();
            survivors = written.end;
            docs[written.clone()].copy_from_slice(&batch);
            if let Some(out) = &mut out.counts {
                out[written.clone()].copy_from_slice(&counts);
            }
            if let Some(out) = &mut out.positions {
                let start = positions;
                positions = counts.iter().fold(start, |total, &count| total.saturating_add(count as usize));
                if positions as u64 > list.occurrency() {
                    // A host may size a buffer by this number.
                    return Err(Error::damaged("counts add up to more than the occurrency of their term"));
                }
                match out.get_mut(start..positions) {
                    None => {}
                    Some(out) if u32::try_from(list.occurrency()).is_err() => {
                        step_positions(list, &batch, &counts, out)?
                    }
                    Some(out) => gather_positions(list, &starts, &counts, runs.get_or_insert_default(), out)?,
                }
            }
            if let Some(out) = &mut out.places {
                batch.count_from(first as u32, tested);
                batch.retain(isa, &found);
                out[written].copy_from_slice(&batch);
            }
        }
        Ok((survivors, positions))
    }
}

fn check_candidates(docs: &[u32], out: &Survivors) -> Result<()> {
    let pairs = || docs.iter().zip(docs.iter().skip(1));
    // Without an early exit, the first pass runs on vectors.
    if pairs().fold(false, |disorder, (earlier, later)| disorder | (earlier >= later))
        && let Some((earlier, later)) = pairs().find(|(earlier, later)| earlier >= later)
    {
        return Err(Error::invalid(format!("candidates must rise, but {later} follows {earlier}")));
    }
    for (name, room) in [("places", &out.places), ("counts", &out.counts)] {
        if let Some(room) = room.as_ref().map(|room| room.len()).filter(|&room| room < docs.len()) {
            return Err(Error::invalid(format!("there are {} candidates and room for {room} {name}", docs.len())));
        }
    }
    Ok(())
}

/// Fills `out` with the positions of documents that have these `counts`, and `starts` positions before their own.
fn gather_positions(list: &List, starts: &Batch, counts: &Batch, runs: &mut Runs, out: &mut [u32]) -> Result<()> {
    list.gather_positions(starts, counts, runs)?;
    runs.write_totals(list.isa(), counts, list.position_step()?, out);
    Ok(())
}

/// The same, a document at a time, for a list with more positions than a batch can number.
pub(super) fn step_positions(list: &List, docs: &[u32], counts: &[u32], mut out: &mut [u32]) -> Result<()> {
    let (mut state, mut failure) = (PositionsState::empty(), None);
    for (&doc, &count) in docs.iter().zip(counts) {
        let rank = list.docs.seek(list.isa(), list.data(), doc).index;
        state.clear(doc);
        state.start(list, list.positions_before(rank)?, count)?;
        let own = out.split_off_mut(..count as usize).unwrap_or_default();
        Positions { list: Some(list), state: &mut state, failure: &mut failure }.read(own);
    }
    failure.map_or(Ok(()), Err)
}
