//! Which of a pattern's many terms have a document in a stretch, without asking them all.
//!
//! A heap holds each term's next document. Searches often step back a little, to score what they have just proposed,
//! so what was taken from the heap is remembered and put back. The time then follows the postings that are passed, and
//! not the terms times the stretches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use crate::cancel::Stop;
use crate::error::Result;
use crate::memory::push;
use crate::postings::END;

/// So many steps are remembered, and two more for each term. Starting over then costs less than they did.
const LEAST_REMEMBERED: usize = 4096;

/// A document, and a term that has none between the last stretch and that one.
type Entry = Reverse<(u32, u64)>;

#[derive(Default)]
pub(crate) struct Upcoming {
    heap: BinaryHeap<Entry>,
    /// What was taken from the heap, each with the last document of the stretch that took it.
    taken: Vec<(u32, Entry)>,
    /// How far back `taken` can restore the heap; none if every term must be asked anew.
    remembered_from: Option<u32>,
    term_count: usize,
    due: Vec<u64>,
}

impl Upcoming {
    /// Calls `read` once with each of `terms` that may have one of `docs`. It returns the term's first document after
    /// those, or none to give up. Returns whether it never gave up.
    pub fn visit(
        &mut self,
        docs: RangeInclusive<u32>,
        terms: impl Iterator<Item = u64>,
        stop: &Stop,
        mut read: impl FnMut(u64) -> Result<Option<u32>>,
    ) -> Result<bool> {
        let (first, last) = docs.into_inner();
        let (after, remembered) = (last.saturating_add(1), self.remembered_from.take().filter(|&from| from <= first));
        match remembered {
            Some(_) => self.take_due(first, last, stop)?,
            None => self.start_over(terms)?,
        }
        self.heap.try_reserve(self.due.len())?;
        for &term in &self.due {
            match read(term)? {
                None => return Ok(false),
                Some(END) => {}
                Some(next) => self.heap.push(Reverse((next.max(after), term))),
            }
        }
        let remembered = remembered.filter(|_| self.taken.len() <= LEAST_REMEMBERED + 2 * self.term_count);
        if remembered.is_none() {
            self.taken.clear();
        }
        self.remembered_from = remembered.or(Some(after));
        Ok(true)
    }

    fn start_over(&mut self, mut terms: impl Iterator<Item = u64>) -> Result<()> {
        self.heap.clear();
        self.due.clear();
        terms.try_for_each(|term| push(&mut self.due, term))?;
        self.term_count = self.due.len();
        Ok(())
    }

    fn take_due(&mut self, first: u32, last: u32, stop: &Stop) -> Result<()> {
        while let Some((_, entry)) = self.taken.pop_if(|(until, _)| *until >= first) {
            stop.spend(20)?;
            self.heap.try_reserve(1)?;
            self.heap.push(entry);
        }
        self.due.clear();
        while let Some(&entry @ Reverse((doc, term))) = self.heap.peek()
            && doc <= last
        {
            stop.spend(100)?;
            self.heap.pop();
            push(&mut self.taken, (last, entry))?;
            push(&mut self.due, term)?;
        }
        // A term that was put back is in the heap with its later document too.
        self.due.sort_unstable();
        self.due.dedup();
        Ok(())
    }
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
                let mut asked = Vec::new();
                let read = |term: u64| {
                    asked.push(term);
                    Ok(Some(*lists[term as usize].iter().filter(|&doc| doc > docs.end()).min().unwrap_or(&END)))
                };
                assert!(upcoming.visit(docs.clone(), 0..2000, &stop, read).unwrap());
                let has_one = |term: &u64| lists[*term as usize].iter().any(|doc| docs.contains(doc));
                assert!((0..2000).filter(has_one).all(|term| asked.contains(&term)));
                reads += asked.len();
            }
        }
        // Asking every term about every stretch would take six million.
        assert!(reads < 100_000, "{reads}");
    }
}
