//! Gathering postings within a memory budget, which both writers share.

use std::fs::File;

use super::assembler::{Assembler, Build};
use super::codes::{Code, Decoder};
use super::key::{Key, KeyMaker};
use super::options::BuildOptions;
use super::output::Output;
use super::pairs::CommonWords;
use super::progress::Phase;
use super::runs::Runs;
use super::scratch::temporary_file_error;
use super::table::{Record, Table};
use crate::error::{Error, Result};
use crate::postings::{Detail, coded_length};

/// A smaller budget is raised to this.
const SMALLEST_BUDGET: usize = 16 << 10;

pub(super) struct Inversion {
    pub build: Build,
    pub table: Table,
    pub keys: KeyMaker,
    /// What the writer holds besides, which comes out of the budget.
    pub other_bytes: usize,
    budget: usize,
    runs: Runs,
    failure: Option<Error>,
}

impl Inversion {
    pub fn new(output: Output, options: &BuildOptions) -> Result<Self> {
        let build = Build::new(output, options)?;
        let runs = Runs::new(&build.spill);
        Ok(Self {
            build,
            table: Table::new(),
            keys: KeyMaker::new(),
            other_bytes: 0,
            budget: options.memory,
            runs,
            failure: None,
        })
    }

    /// Runs a change that cannot be undone halfway: after it fails, so does every later one.
    #[inline(always)]
    pub fn change<T>(&mut self, change: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.check()?;
        change(self).inspect_err(|error| self.failure = Some(error.clone()))
    }

    pub fn check(&self) -> Result<()> {
        self.failure.clone().map_or_else(|| self.build.monitor.poll(), Err)
    }

    /// The record of a term, with room for one more occurrence. It lasts until the next call, which may spill it.
    #[inline(always)]
    pub fn record(&mut self, key: Key) -> Result<Record> {
        self.make_room(key.term.len())?;
        Ok(self.table.record(key))
    }

    /// Makes room for a term and one occurrence, and returns whether records from before are still there.
    #[inline(always)]
    pub fn make_room(&mut self, term_bytes: usize) -> Result<bool> {
        if self.table.has_room(term_bytes) { Ok(true) } else { self.grow_or_spill(term_bytes) }
    }

    #[inline(never)]
    fn grow_or_spill(&mut self, term_bytes: usize) -> Result<bool> {
        let others = self.other_bytes + self.build.lengths.codes.len();
        // Runs must not shrink to nothing when the documents alone fill the budget.
        let budget = self.budget.saturating_sub(others).max(self.budget / 4).max(SMALLEST_BUDGET);
        let kept = self.table.grow(term_bytes, budget)?;
        if !kept {
            self.spill()?;
            self.table.grow(term_bytes, budget)?;
        }
        Ok(kept)
    }

    fn spill(&mut self) -> Result<()> {
        self.runs.add(&mut self.build.monitor, 0, |sink| self.table.drain(sink))
    }

    /// Adds an occurrence. Those of one term come in order.
    #[inline(always)]
    pub fn add_occurrence(&mut self, record: Record, doc: u32, position: u32) {
        let first = self.table.enter_document(record, doc);
        match self.build.detail {
            Detail::Positions => self.table.append_position(record, position),
            Detail::Counts if !first => self.table.append(record, Code::within_document(1)),
            _ => {}
        }
    }

    /// Writes the index. Every document has its length by now.
    pub fn finish(mut self) -> Result<()> {
        self.check()?;
        if !self.runs.is_empty() {
            self.spill()?;
            // Its memory goes to the readers of the runs.
            self.table = Table::new();
            self.runs.reduce(self.budget, &mut self.build.monitor)?;
        }
        let Self { mut build, mut table, runs, .. } = self;
        build.monitor.begin(Phase::Encoding, runs.lists() + table.terms() as u64)?;
        let mut decoder = Decoder::new(Assembler::new(build));
        if runs.is_empty() { table.drain(&mut decoder) } else { runs.drain(&mut decoder) }?;
        drop(table);
        decoder.into_assembler()?.finish(index_pairs)
    }
}

/// The index of the pairs of the common `words` of `build`, in a temporary file.
pub(super) fn index_pairs(words: CommonWords, build: &Build) -> Result<File> {
    let failed = |cause| temporary_file_error("create", &build.temp_dir, cause);
    let file = tempfile::tempfile_in(&build.temp_dir).map_err(failed)?;
    let output = Output::Stream(Box::new(file.try_clone().map_err(failed)?));
    let mut pairs = Inversion::new(output, &words.options_for_pairs(&build.temp_dir))?;
    pairs.build.has_page_checksums = false;
    pairs.other_bytes = build.lengths.codes.len();
    // Score bounds need only the codes of the lengths.
    build.lengths.codes.iter().try_for_each(|&code| pairs.build.lengths.push(coded_length(code)))?;
    words.for_each_pair(&build.monitor, |pair, doc, position| {
        let record = pairs.record(pairs.keys.key(pair))?;
        pairs.add_occurrence(record, doc, position);
        Ok(())
    })?;
    pairs.finish().map(|()| file)
}
