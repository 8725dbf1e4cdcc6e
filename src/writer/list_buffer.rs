//! One term's postings, held until they are all known: Elias-Fano needs a list's length and bound before its values.

use std::path::Path;
use std::sync::Arc;

use super::progress::Monitor;
use super::scratch::Scratch;
use super::values::Values;
use crate::error::Result;
use crate::postings::{Detail, END, ListsWriter, Replay, Summary, TiersWriter};

/// Holds a list of any length in bounded memory. Callers keep documents and positions in order.
pub(super) struct ListBuffer {
    detail: Detail,
    /// Pairs of a document and its count.
    postings: Values,
    positions: Values,
    summary: Summary,
    /// The posting that may still grow; `END` if there is none.
    doc: u32,
    count: u32,
    last_position: u32,
}

impl ListBuffer {
    pub fn new(detail: Detail, spill: &Option<Arc<Path>>) -> Self {
        let (postings, positions) = (Values::new(spill), Values::new(spill));
        Self { detail, postings, positions, summary: Summary::default(), doc: END, count: 0, last_position: END }
    }

    pub fn detail(&self) -> Detail {
        self.detail
    }

    pub fn is_empty(&self) -> bool {
        self.doc == END
    }

    /// Starts the posting of `doc`, or goes on with it if it is the current one.
    #[inline(always)]
    pub fn document(&mut self, doc: u32) {
        if doc == self.doc {
            return;
        }
        if self.doc != END {
            let count = if self.detail == Detail::Documents { 1 } else { self.count };
            self.postings.push(self.doc);
            self.postings.push(count);
            self.summary.frequency += 1;
            self.summary.occurrency += u64::from(count);
            if self.detail == Detail::Positions {
                self.summary.last_positions += u64::from(self.last_position);
            }
        }
        (self.doc, self.count, self.last_position) = (doc, 0, END);
    }

    /// Adds occurrences whose positions are not kept.
    #[inline(always)]
    pub fn occurrences(&mut self, count: u32) {
        self.count += count;
    }

    #[inline(always)]
    pub fn position(&mut self, position: u32) {
        self.summary.repeats |= position == self.last_position;
        self.positions.push(position);
        self.last_position = position;
        self.count += 1;
    }

    /// Moves a long list to temporary files. To be called every few thousand additions.
    pub fn relieve(&mut self) -> Result<()> {
        self.postings.relieve()?;
        self.positions.relieve()
    }

    /// Ends the list, which must not be empty. What follows reads it.
    pub fn close(&mut self) {
        self.document(END);
    }

    pub fn occurrency(&self) -> u64 {
        self.summary.occurrency
    }

    /// Gives `each` the document and the position of every occurrence.
    pub fn for_each_position(&self, monitor: &Monitor, mut each: impl FnMut(u32, u32) -> Result<()>) -> Result<()> {
        self.replay(monitor, |doc, _, positions| positions.iter().try_for_each(|&position| each(doc, position)))
    }

    /// Encodes the list, and makes room for the next.
    pub fn encode(
        &mut self,
        lists: &mut ListsWriter,
        tiers: &mut TiersWriter,
        length_codes: &[u8],
        monitor: &Monitor,
    ) -> Result<Summary> {
        let summary = std::mem::take(&mut self.summary);
        lists.begin(summary)?;
        self.replay(
            monitor,
            #[inline(always)]
            |doc, count, positions| {
                if let Some(count) = count {
                    lists.push(doc, count, *length_codes.get(doc as usize).ok_or_else(Scratch::changed)?);
                }
                lists.push_positions(positions);
                Ok(())
            },
        )?;
        lists.end()?;
        tiers.add(summary.frequency, &WithLengths { postings: &self.postings, length_codes, monitor })?;
        self.postings.clear();
        self.positions.clear();
        Ok(summary)
    }

    /// Calls `each(doc, Some(count), &[])` for every document, and then `each(doc, None, positions)` for each piece of
    /// its positions.
    #[inline(always)]
    fn replay(&self, monitor: &Monitor, mut each: impl FnMut(u32, Option<u32>, &[u32]) -> Result<()>) -> Result<()> {
        let (mut postings, mut positions) = (self.postings.reader(), self.positions.reader());
        while let batch @ [_, ..] = postings.take(1 << 12)?.as_chunks().0 {
            monitor.poll()?;
            for &[doc, count] in batch {
                each(doc, Some(count), &[])?;
                let mut wanted = if self.detail == Detail::Positions { count as usize } else { 0 };
                while wanted > 0 {
                    let some @ [_, ..] = positions.take(wanted)? else { return Err(Scratch::changed()) };
                    each(doc, None, some)?;
                    wanted -= some.len();
                }
            }
        }
        Ok(())
    }
}

/// The postings of a list without their positions, and with the lengths of their documents.
struct WithLengths<'a> {
    postings: &'a Values,
    length_codes: &'a [u8],
    monitor: &'a Monitor,
}

impl Replay for WithLengths<'_> {
    #[inline(always)]
    fn for_each(&self, mut each: impl FnMut(u32, u32, u8)) -> Result<()> {
        let mut postings = self.postings.reader();
        while let batch @ [_, ..] = postings.take(1 << 14)?.as_chunks().0 {
            self.monitor.poll()?;
            for &[doc, count] in batch {
                each(doc, count, *self.length_codes.get(doc as usize).ok_or_else(Scratch::changed)?);
            }
        }
        Ok(())
    }
}
