//! Spilled runs: sorted, gap-coded lists, end to end in one temporary file however many runs there are.
//!
//! A run is a series of lists. A list is its term, then pieces of codes, then an empty piece; the term and each piece
//! follow their length in two bytes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::codes::{RunSink, SLACK};
use super::progress::{Monitor, Phase};
use super::scratch::Scratch;
use super::table::LARGEST_BLOCK;
use crate::error::Result;
use crate::text::MAX_TERM_LENGTH;

/// Holds any piece whose length fits two bytes.
const BUFFER_BYTES: usize = 1 << 16;
const _: () = assert!(MAX_TERM_LENGTH < BUFFER_BYTES && LARGEST_BLOCK < BUFFER_BYTES);

pub(super) struct Runs {
    spill: Option<Arc<Path>>,
    file: Scratch,
    ranges: Vec<Range<u64>>,
    lists: u64,
}

impl Runs {
    pub fn new(spill: &Option<Arc<Path>>) -> Self {
        Self { spill: spill.clone(), file: Scratch::new(spill), ranges: Vec::new(), lists: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The number of lists in all runs.
    pub fn lists(&self) -> u64 {
        self.lists
    }

    /// Adds the run that `fill` writes. Each of its lists is `work` units of progress.
    pub fn add(
        &mut self,
        monitor: &mut Monitor,
        work: u64,
        fill: impl FnOnce(&mut dyn RunSink) -> Result<()>,
    ) -> Result<()> {
        let start = self.file.len();
        let mut writer = RunWriter { runs: self, buffer: Vec::new(), monitor, work };
        fill(&mut writer)?;
        writer.flush()?;
        self.ranges.try_reserve(1)?;
        self.ranges.push(start..self.file.len());
        Ok(())
    }

    /// Merges neighbouring runs until `budget` holds a reader for each.
    pub fn reduce(&mut self, budget: usize, monitor: &mut Monitor) -> Result<()> {
        let width = (budget / (2 * (BUFFER_BYTES + MAX_TERM_LENGTH))).clamp(16, 1024);
        // Each pass joins `width` runs into one. The last merge is left to `drain`.
        let passes = self.ranges.len().saturating_sub(1).checked_ilog(width).unwrap_or(0);
        if passes > 0 {
            monitor.begin(Phase::Merging, u64::from(passes) * self.lists)?;
        }
        for _ in 0..passes {
            let mut merged = Self::new(&self.spill);
            for group in self.ranges.chunks(width) {
                merged.add(monitor, 1, |sink| merge(&self.file, group, sink))?;
            }
            *self = merged;
        }
        Ok(())
    }

    pub fn drain(self, sink: &mut dyn RunSink) -> Result<()> {
        merge(&self.file, &self.ranges, sink)
    }
}

fn merge(file: &Scratch, ranges: &[Range<u64>], sink: &mut dyn RunSink) -> Result<()> {
    let mut readers = Vec::new();
    let mut next_terms = BinaryHeap::new();
    for (run, range) in ranges.iter().filter(|range| !range.is_empty()).enumerate() {
        let mut reader = RunReader::new(file, range.clone())?;
        next_terms.push(Reverse((reader.term()?.to_vec(), run)));
        readers.push(reader);
    }
    while let Some(mut first) = next_terms.peek_mut() {
        let Reverse((term, run)) = &mut *first;
        let reader = &mut readers[*run];
        sink.begin(term)?;
        loop {
            let padded = reader.padded_piece()?;
            if padded.len() == SLACK {
                break;
            }
            sink.codes(padded)?;
        }
        sink.end()?;
        if reader.is_done() {
            PeekMut::pop(first);
        } else {
            reader.term()?.clone_into(term);
        }
    }
    Ok(())
}

struct RunWriter<'a> {
    runs: &'a mut Runs,
    buffer: Vec<u8>,
    monitor: &'a mut Monitor,
    work: u64,
}

impl RunWriter<'_> {
    fn piece(&mut self, bytes: &[u8]) -> Result<()> {
        self.buffer.extend_from_slice(&(bytes.len() as u16).to_le_bytes());
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() < 4 * BUFFER_BYTES { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result<()> {
        self.runs.file.append(&self.buffer)?;
        self.buffer.clear();
        self.monitor.poll()
    }
}

impl RunSink for RunWriter<'_> {
    fn begin(&mut self, term: &[u8]) -> Result<()> {
        self.piece(term)
    }

    fn codes(&mut self, padded: &[u8]) -> Result<()> {
        if padded.len() > SLACK { self.piece(&padded[..padded.len() - SLACK]) } else { Ok(()) }
    }

    fn end(&mut self) -> Result<()> {
        self.runs.lists += 1;
        self.piece(&[])?;
        self.monitor.advance(self.work)
    }
}

struct RunReader<'a> {
    file: &'a Scratch,
    unread: Range<u64>,
    buffer: Vec<u8>,
    buffered: Range<usize>,
}

impl<'a> RunReader<'a> {
    fn new(file: &'a Scratch, unread: Range<u64>) -> Result<Self> {
        let mut buffer = Vec::new();
        buffer.try_reserve_exact(BUFFER_BYTES + SLACK)?;
        buffer.resize(BUFFER_BYTES + SLACK, 0);
        Ok(Self { file, unread, buffer, buffered: 0..0 })
    }

    fn is_done(&self) -> bool {
        self.unread.is_empty() && self.buffered.is_empty()
    }

    fn term(&mut self) -> Result<&[u8]> {
        self.padded_piece().map(|padded| &padded[..padded.len() - SLACK])
    }

    fn padded_piece(&mut self) -> Result<&[u8]> {
        let length = self.take_padded(2)?;
        let length = u16::from_le_bytes([length[0], length[1]]);
        self.take_padded(length.into())
    }

    fn take_padded(&mut self, bytes: usize) -> Result<&[u8]> {
        if self.buffered.len() < bytes {
            let kept = self.buffered.len();
            self.buffer.copy_within(self.buffered.clone(), 0);
            let more = (self.unread.end - self.unread.start).min((BUFFER_BYTES - kept) as u64) as usize;
            if kept + more < bytes {
                return Err(Scratch::changed());
            }
            self.file.read(self.unread.start, &mut self.buffer[kept..kept + more])?;
            self.unread.start += more as u64;
            self.buffered = 0..kept + more;
        }
        let start = self.buffered.start;
        self.buffered.start += bytes;
        Ok(&self.buffer[start..start + bytes + SLACK])
    }
}
