//! Making the file from lists that arrive in the order of their terms.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use super::document_table::{Lengths, Strings};
use super::file::{Content, write_file};
use super::list_buffer::ListBuffer;
use super::options::BuildOptions;
use super::output::{Destination, Output};
use super::pairs::CommonWords;
use super::progress::Monitor;
use super::scratch::{Scratch, temporary_file_error};
use crate::error::{Error, Result};
use crate::index::{DictionaryWriter, Header, MAX_PAIR_WORDS, SectionKind};
use crate::postings::{Detail, Encoding, ListsWriter, TiersWriter};
use crate::sequence::Quantum;
use crate::storage::PageChecksums;
use crate::text::Analyser;

/// A build from its start: checked options, an output that is known to work, and the table of documents.
pub(super) struct Build {
    pub detail: Detail,
    pub analyser: Analyser,
    /// The folder for temporary files.
    pub temp_dir: Arc<Path>,
    /// The same folder, unless what overflows its buffer is to stay in memory.
    pub spill: Option<Arc<Path>>,
    pub monitor: Monitor,
    pub lengths: Lengths,
    pub names: Strings,
    /// For each document, the positions at which its values after the first start.
    pub value_starts: Strings,
    /// Unless it is the index of the pairs, whose pages are those of its owner.
    pub has_page_checksums: bool,
    quantum: Quantum,
    bitmap_density: u32,
    host_data: Vec<u8>,
    /// Until the assembler takes them.
    common_words: Option<CommonWords>,
    destination: Destination,
}

impl Build {
    pub fn new(output: Output, options: &BuildOptions) -> Result<Self> {
        let quantum = Quantum::new(options.quantum)?;
        if options.pairs > MAX_PAIR_WORDS {
            return Err(Error::invalid(format!("pairs can have up to {MAX_PAIR_WORDS} words, not {}", options.pairs)));
        }
        if options.pairs > 0 && options.detail < Detail::Positions {
            return Err(Error::invalid("pairs need an index with positions"));
        }
        let mut host_data = Vec::new();
        host_data.try_reserve_exact(options.host_data.len())?;
        host_data.extend_from_slice(&options.host_data);
        let destination = Destination::open(output)?;
        let temp_dir: Arc<Path> = match &options.temp_dir {
            // Tried now, so that a wrong folder does not show only after hours of input.
            Some(folder) => tempfile::tempfile_in(folder)
                .and_then(|_| std::path::absolute(folder))
                .map_err(|cause| temporary_file_error("create", folder, cause))?,
            None => destination.default_temp_dir(),
        }
        .into();
        let spill = (options.memory < usize::MAX).then(|| temp_dir.clone());
        Ok(Self {
            detail: options.detail,
            analyser: options.analyser,
            monitor: Monitor::new(options.cancel.clone(), options.progress.clone()),
            lengths: Lengths::new(&spill),
            names: Strings::new(&spill),
            value_starts: Strings::new(&spill),
            common_words: (options.pairs > 0).then(|| CommonWords::new(options.clone(), Scratch::new(&spill))),
            has_page_checksums: true,
            temp_dir,
            spill,
            quantum,
            bitmap_density: options.bitmap_density,
            host_data,
            destination,
        })
    }
}

/// The last stage of a build, once every document has its length.
pub(super) struct Assembler {
    pub build: Build,
    /// The postings of the next term.
    pub list: ListBuffer,
    lists: ListsWriter,
    tiers: TiersWriter,
    dictionary: DictionaryWriter,
    header: Header,
    common_words: Option<CommonWords>,
}

impl Assembler {
    pub fn new(mut build: Build) -> Self {
        let Build { detail, analyser, quantum, bitmap_density, .. } = build;
        let encoding = Encoding { documents: build.lengths.documents(), detail, quantum, bitmap_density };
        Self {
            list: ListBuffer::new(detail, &build.spill),
            lists: ListsWriter::new(encoding, build.spill.clone()),
            tiers: TiersWriter::new(encoding, build.lengths.totals.grading(), build.spill.clone()),
            dictionary: DictionaryWriter::new(&build.spill),
            header: Header { encoding, analyser, terms: 0, postings: 0, occurrences: 0, lengths: build.lengths.totals },
            common_words: build.common_words.take(),
            build,
        }
    }

    /// Stores what is in `list` under `term`. A term without postings is dropped.
    pub fn end_term(&mut self, term: &[u8]) -> Result<()> {
        if self.list.is_empty() {
            return Ok(());
        }
        self.dictionary.push(term)?;
        self.list.close();
        if let Some(common_words) = &mut self.common_words {
            common_words.offer(self.header.terms, &self.list, &self.build.monitor)?;
        }
        let summary =
            self.list.encode(&mut self.lists, &mut self.tiers, &self.build.lengths.codes, &self.build.monitor)?;
        self.header.terms += 1;
        self.header.postings += u64::from(summary.frequency);
        self.header.occurrences = (self.header.occurrences.checked_add(summary.occurrency))
            .ok_or_else(|| Error::limit("the counts of all terms sum to 2^64 or more"))?;
        Ok(())
    }

    /// Writes the file. The pairs, if any were asked for, are a whole build of their own, which `index_pairs` runs.
    pub fn finish(self, index_pairs: fn(CommonWords, &Build) -> Result<File>) -> Result<()> {
        let Self { build, list, lists, tiers, dictionary, header, common_words } = self;
        drop(list);
        let pairs = common_words.map(|words| index_pairs(words, &build).and_then(Content::of_file)).transpose()?;
        let Build {
            mut monitor,
            lengths,
            names,
            value_starts,
            host_data,
            mut destination,
            spill,
            has_page_checksums,
            ..
        } = build;
        let documents = lengths.documents();
        let lists = lists.finish()?;
        let mut sections = vec![
            (SectionKind::HOST_DATA, Content::Held(host_data)),
            (SectionKind::TERM_BLOCKS, Content::Spooled(dictionary.keys)),
            (SectionKind::TERM_TEXT, Content::Spooled(dictionary.text)),
            (SectionKind::OFFSETS, Content::Spooled(lists.offsets)),
            (SectionKind::POINTERS, Content::Spooled(lists.pointers)),
            (SectionKind::COUNTS, Content::Spooled(lists.counts)),
            (SectionKind::POSITIONS, Content::Spooled(lists.positions)),
            (SectionKind::BOUNDS, Content::Spooled(lists.bounds)),
            (SectionKind::LENGTH_CODES, Content::Held(lengths.codes)),
            (SectionKind::LENGTH_RESIDUALS, Content::Spooled(lengths.residuals.encode(documents, &monitor)?)),
            (SectionKind::NAME_OFFSETS, Content::Spooled(names.sizes.encode(documents, &monitor)?)),
            (SectionKind::NAME_TEXT, Content::Spooled(names.text)),
            (SectionKind::VALUE_OFFSETS, Content::Spooled(value_starts.sizes.encode(documents, &monitor)?)),
            (SectionKind::VALUE_STARTS, Content::Spooled(value_starts.text)),
        ];
        sections.extend(pairs.map(|pairs| (SectionKind::PAIRS, pairs)));
        sections.extend(
            [SectionKind::TIER_OFFSETS, SectionKind::TIERS].into_iter().zip(tiers.finish()?.map(Content::Spooled)),
        );
        sections.retain(|(_, content)| content.len() > 0);
        write_file(
            &header,
            sections,
            has_page_checksums.then(|| PageChecksums::new(spill)),
            &mut destination,
            &mut monitor,
        )?;
        // Syncing can take long, and this is the last moment to turn back.
        monitor.poll()?;
        destination.commit()
    }
}
