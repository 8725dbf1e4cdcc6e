//! Reading the postings that follow a cursor, a batch at a time.

use std::ops::Range;

use super::Postings;
use crate::error::{ErrorKind, Result};
use crate::sequence::MOST_IN_GROUPS;
use crate::simd::{BATCH, Batch};

impl Postings {
    /// Fills `docs`, and `counts` if given, with what follows the current document, and moves to the last one read.
    /// Returns how many it read; 0 is the end, unless there is no room. What lies past them is unspecified.
    pub fn read(&mut self, docs: &mut [u32], counts: Option<&mut [u32]>) -> usize {
        let room = counts.as_ref().map_or(docs.len(), |counts| counts.len().min(docs.len()));
        if room == 0 {
            return 0;
        }
        let read = self.try_read(&mut docs[..room], counts);
        let count = self.or_fail(read).unwrap_or(0);
        if count == 0 {
            self.end();
        }
        count
    }

    fn try_read(&mut self, docs: &mut [u32], counts: Option<&mut [u32]>) -> Result<usize> {
        let first = self.upcoming().start;
        let Some(list) = &self.list else { return Ok(0) };
        let read = self.docs.read(&list.docs, list.data(), docs)?;
        if let Some(counts) = counts.filter(|_| read > 0) {
            list.read_counts(first, counts, read)?;
        }
        Ok(read)
    }

    /// The indices in the list of the documents after the current one.
    fn upcoming(&mut self) -> Range<u64> {
        self.list.as_ref().map_or(0..0, |list| self.docs.upcoming(&list.docs, list.data()))
    }

    /// Reads whole documents with their positions, end to end, for as long as all three buffers have room. Returns how
    /// many documents and how many positions it read.
    ///
    /// If the positions of the very next document do not fit, it reads that document alone and no positions; take them
    /// from [`positions`](Self::positions).
    pub fn read_with_positions(
        &mut self,
        docs: &mut [u32],
        counts: &mut [u32],
        positions: &mut [u32],
    ) -> (usize, usize) {
        let (room, mut read, mut used) = (docs.len().min(counts.len()), 0, 0);
        while read < room
            && let Some(rank) = self.upcoming().next()
        {
            let run = self.read_run(&mut docs[read..room], &mut counts[read..room], &mut positions[used..]);
            let Some(run) = self.or_fail(run) else { break };
            if let Some(run) = run {
                (read, used) = (read + run.0, used + run.1);
                continue;
            }
            let sums = self.count_sums(rank);
            let Some((_, count)) = self.or_fail(sums) else { break };
            let fits = count as usize <= positions.len() - used;
            if (!fits && read > 0) || self.read(&mut docs[read..=read], None) == 0 {
                break;
            }
            counts[read] = count;
            read += 1;
            match fits.then(|| self.positions().read(&mut positions[used..][..count as usize])) {
                Some(taken) if taken == count as usize => used += taken,
                Some(_) if read > 1 => return (read - 1, used),
                _ => break,
            }
        }
        if read == 0 && room > 0 {
            self.end();
        }
        (read, used)
    }

    /// Reads as many documents as have their positions in one run. It leaves a longer document, and any fault of the
    /// index, to the caller, who goes one document at a time. A failed read is not tried again.
    fn read_run(
        &mut self,
        docs: &mut [u32],
        counts: &mut [u32],
        positions: &mut [u32],
    ) -> Result<Option<(usize, usize)>> {
        match self.decode_run(docs.len(), counts, positions) {
            Err(error) if error.kind() == ErrorKind::Io => Err(error),
            Ok(Some(run)) => Ok((self.read(&mut docs[..run.0], None) == run.0).then_some(run)),
            _ => Ok(None),
        }
    }

    /// The counts and positions of at most so many `documents`. It does not move the cursor.
    fn decode_run(
        &mut self,
        documents: usize,
        counts: &mut [u32],
        positions: &mut [u32],
    ) -> Result<Option<(usize, usize)>> {
        let (ranks, room) = (self.upcoming(), positions.len().min(MOST_IN_GROUPS));
        let Some(list) = &self.list else { return Ok(None) };
        let likely_to_fit = room as u64 * u64::from(list.frequency()) / list.occurrency() + 8;
        let tried =
            likely_to_fit.min(ranks.end.saturating_sub(ranks.start)).min(documents.min(BATCH - 1) as u64) as usize;
        let mut ends = Batch::default();
        list.counts_at(ranks.start..ranks.start + tried as u64)?.read(
            list.isa(),
            list.data(),
            ranks.start,
            ends.room_for(tried + 1),
            tried + 1,
        )?;
        let documents = ends[1..].partition_point(|end| end.wrapping_sub(ends[0]) as usize <= room);
        let (ends, total) = (&ends[..=documents], ends[documents].wrapping_sub(ends[0]) as usize);
        let mut ored_counts = 0;
        for ((count, start), end) in counts.iter_mut().zip(ends).zip(&ends[1..]) {
            *count = end.wrapping_sub(*start);
            ored_counts |= *count;
        }
        // Damaged counts can wrap round, and so seem to fit.
        if !(1..=room).contains(&total) || ored_counts as usize >= 2 * MOST_IN_GROUPS {
            return Ok(None);
        }
        let before = list.unwrapped_positions_before(ranks.start, ends[0])?;
        list.positions_at(before..before + total as u64)?.read_groups(
            list.isa(),
            list.data(),
            before,
            ends,
            positions,
        )?;
        Ok(Some((documents, total)))
    }

    /// Skips to `range.start`, and for each document `d` from there on in the range sets bit
    /// `first_bit + d - range.start` of `words`. The range is cut to what `words` holds, and no bit is cleared.
    /// Moves to the first document after the range and returns it.
    pub fn mark(&mut self, range: Range<u32>, words: &mut [u64], first_bit: usize) -> u32 {
        let room = u32::try_from(words.len().saturating_mul(64).saturating_sub(first_bit)).unwrap_or(u32::MAX);
        let (first, end) = (self.skip_to(range.start), range.end.min(range.start.saturating_add(room)));
        if let Some(list) = self.list.as_ref().filter(|_| (range.start..end).contains(&first)) {
            let first_bit = first_bit + (first - range.start) as usize;
            let marked = list.docs.mark(list.isa(), list.data(), first..end, words, first_bit, &mut Batch::default());
            self.or_fail(marked);
        }
        self.skip_to(end)
    }
}
