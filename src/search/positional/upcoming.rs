//! Which of a pattern's many terms have a document in a stretch, without asking them all.
//!
//! A heap holds each term's next document. Searches often step back a little, to score what they have just proposed,
//! so what was taken from the heap is remembered and put back. The time then follows the postings that are passed, and
//! not the terms times the stretches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::RangeInclusive;

use crate::cancel::Stop;
use crate::error::Result;
use crate::memory::{ensure_room, push};
use crate::postings::END;

/// So many steps are remembered, and two more for each term. Starting over then costs less than they did.
const LEAST_REMEMBERED: usize = 4096;

/// A document, and a term that has none between the last stretch and that one.
type Entry = Reverse<(u32, u64)>;

/// What the reader of a term found.
pub(crate) struct Seen {
    pub is_in_stretch: bool,
    /// Its first document after the stretch, or [`END`].
    pub next_doc: u32,
}

#[derive(Default)]
pub(crate) struct Upcoming {
    heap: BinaryHeap<Entry>,
    /// What was taken from the heap, each with a document that is after all those that its term then passed.
    taken: BinaryHeap<(u32, Entry)>,
    /// How far back `taken` can restore the heap; none if every term must be asked anew.
    remembered_from: Option<u32>,
    term_count: usize,
    /// The terms to read, each with the document of its entry.
    due: Vec<(u64, u32)>,
}

impl Upcoming {
    /// Calls `read` once with each of `terms` that may have one of `docs`, until it gives up by returning none. Returns
    /// whether it never did.
    pub fn visit(
        &mut self,
        docs: RangeInclusive<u32>,
        terms: impl Iterator<Item = u64>,
        stop: &Stop,
        mut read: impl FnMut(u64) -> Result<Option<Seen>>,
    ) -> Result<bool> {
        let (first, last) = docs.into_inner();
        let (after, remembered) = (last.saturating_add(1), self.remembered_from.take().filter(|&from| from <= first));
        match remembered {
            Some(_) => self.take_due(first, last, stop)?,
            None => self.start_over(terms)?,
        }
        reserve_in(&mut self.heap, self.due.len())?;
        reserve_in(&mut self.taken, self.due.len())?;
        for &(term, doc) in &self.due {
            let Some(Seen { is_in_stretch, next_doc }) = read(term)? else { return Ok(false) };
            self.taken.push((if is_in_stretch { after } else { first }, Reverse((doc, term))));
            if next_doc != END {
                self.heap.push(Reverse((next_doc.max(after), term)));
            }
        }
        self.remembered_from = remembered.or(Some(0));
        if self.taken.len() > LEAST_REMEMBERED + 2 * self.term_count {
            self.taken.retain(|&(passed, _)| passed > first);
            self.remembered_from = Some(first);
        }
        Ok(true)
    }

    fn start_over(&mut self, mut terms: impl Iterator<Item = u64>) -> Result<()> {
        self.heap.clear();
        self.taken.clear();
        self.due.clear();
        terms.try_for_each(|term| push(&mut self.due, (term, 0)))?;
        self.term_count = self.due.len();
        Ok(())
    }

    fn take_due(&mut self, first: u32, last: u32, stop: &Stop) -> Result<()> {
        while let Some((_, entry)) = self.taken.peek_mut().filter(|top| top.0 > first).map(PeekMut::pop) {
            stop.spend(100)?;
            reserve_in(&mut self.heap, 1)?;
            self.heap.push(entry);
        }
        self.due.clear();
        while let Some(Reverse((doc, term))) = self.heap.peek_mut().filter(|top| top.0.0 <= last).map(PeekMut::pop) {
            stop.spend(100)?;
            push(&mut self.due, (term, doc))?;
        }
        // A term that was put back is in the heap with its later document too. The earliest stands for both.
        self.due.sort_unstable();
        self.due.dedup_by_key(|(term, _)| *term);
        Ok(())
    }
}

fn reserve_in<T: Ord>(heap: &mut BinaryHeap<T>, more: usize) -> Result<()> {
    if heap.capacity() - heap.len() < more {
        ensure_room(2 * (heap.len() + more) * size_of::<T>())?;
    }
    Ok(heap.try_reserve(more)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stepping_back_finds_every_term_and_reads_few() {
        let (mut rng, stop) = (fastrand::Rng::with_seed(1), Stop::default());
        let docs_of = |_| std::iter::repeat_with(|| rng.u32(..100_000)).take(5).collect::<Vec<_>>();
        let lists: Vec<Vec<u32>> = (0..2000).map(docs_of).collect();
        let (mut upcoming, mut reads) = (Upcoming::default(), 0);
        for start in (0..100_000u32).step_by(100) {
            for docs in [start..=start + 99, start + 20..=start + 60, start.saturating_sub(50)..=start + 99] {
                let has_one = |term: &u64| lists[*term as usize].iter().any(|doc| docs.contains(doc));
                let mut asked = Vec::new();
                let read = |term: u64| {
                    asked.push(term);
                    let later = lists[term as usize].iter().filter(|&doc| doc > docs.end());
                    Ok(Some(Seen { is_in_stretch: has_one(&term), next_doc: *later.min().unwrap_or(&END) }))
                };
                assert!(upcoming.visit(docs.clone(), 0..2000, &stop, read).unwrap());
                assert!((0..2000).filter(has_one).all(|term| asked.contains(&term)));
                reads += asked.len();
            }
        }
        // Asking every term about every stretch would take six million.
        assert!(reads < 100_000, "{reads}");
    }
}
