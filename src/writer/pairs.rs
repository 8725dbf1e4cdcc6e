//! Making the index of pairs, which [`Pairs`] describes.
//!
//! Which words are the commonest is known only after the last list. So each list that is among the commonest so far is
//! noted in a temporary file. At the end those that still are give their pairs to a build of their own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::ops::Range;

use super::assembler::Build;
use super::inversion::Inversion;
use super::list_buffer::ListBuffer;
use super::options::BuildOptions;
use super::output::Output;
use super::scratch::{Scratch, temporary_file_error};
use crate::error::Result;
use crate::index::{Pairs, Place, for_each_pair, place_of};
use crate::postings::coded_length;

/// What is written or read at once. Each common word has a buffer of this size.
const TRANSFER_BYTES: usize = 16 << 10;

pub(super) struct CommonWords {
    /// Those of the whole build.
    options: BuildOptions,
    /// The least common is on top.
    words: BinaryHeap<Word>,
    /// For each word, the gaps between its places: 7 bits a byte, with the top bit set if more follow.
    notes: Scratch,
}

/// Of two that occur equally often, the earlier term is the commoner.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Word {
    occurrency: Reverse<u64>,
    ordinal: u64,
    /// Where its notes start and end.
    bytes: (u64, u64),
}

impl CommonWords {
    pub fn new(options: BuildOptions, notes: Scratch) -> Self {
        Self { options, words: BinaryHeap::new(), notes }
    }

    /// Considers the term at `ordinal`, whose list is closed.
    pub fn offer(&mut self, ordinal: u64, list: &ListBuffer, build: &Build) -> Result<()> {
        let occurrency = Reverse(list.occurrency());
        if self.words.len() == self.options.pairs as usize {
            if self.words.peek().is_some_and(|least| least.occurrency <= occurrency) {
                return Ok(());
            }
            self.words.pop();
        }
        let (start, mut buffer, mut previous) = (self.notes.len(), Vec::new(), 0);
        list.for_each_position(&build.monitor, |doc, position| {
            let mut gap = place_of(doc, position) - std::mem::replace(&mut previous, place_of(doc, position));
            while gap >= 0x80 {
                buffer.push(gap as u8 | 0x80);
                gap >>= 7;
            }
            buffer.push(gap as u8);
            if buffer.len() >= TRANSFER_BYTES {
                self.notes.append(&std::mem::take(&mut buffer))?;
            }
            Ok(())
        })?;
        self.notes.append(&buffer)?;
        self.words.push(Word { occurrency, ordinal, bytes: (start, self.notes.len()) });
        Ok(())
    }

    /// The index of their pairs, in a temporary file.
    pub fn index_pairs(self, build: &Build) -> Result<File> {
        let mut words = self.words.into_vec();
        words.sort_by_key(|word| word.ordinal);
        let failed = |cause| temporary_file_error("create", &build.spill, cause);
        let file = tempfile::tempfile_in(&build.spill).map_err(failed)?;
        let options = BuildOptions {
            host_data: Pairs::describe(self.options.pairs, words.iter().map(|word| word.ordinal)),
            temp_dir: Some(build.spill.to_path_buf()),
            analyser: crate::text::Analyser::Verbatim,
            pairs: 0,
            progress: None,
            ..self.options
        };
        let mut pairs = Inversion::new(Output::Stream(Box::new(file.try_clone().map_err(failed)?)), &options)?;
        pairs.other_bytes = build.lengths.codes.len();
        // Score bounds need only the codes of the lengths.
        build.lengths.codes.iter().try_for_each(|&code| pairs.build.lengths.push(coded_length(code)))?;

        let reader = |word: &Word| NotesReader { unread: word.bytes.0..word.bytes.1, ..NotesReader::default() };
        let mut readers: Vec<_> = words.iter().map(reader).collect();
        let next_place = |word: usize| readers[word].next_place(&self.notes, build);
        for_each_pair(words.len(), next_place, |pair, place| {
            let record = pairs.record(pairs.keys.key(&pair))?;
            pairs.add_occurrence(record, (place >> 32) as u32, place as u32);
            Ok(())
        })?;
        pairs.finish().map(|()| file)
    }
}

#[derive(Default)]
struct NotesReader {
    unread: Range<u64>,
    buffer: Vec<u8>,
    used: usize,
    place: Place,
}

impl NotesReader {
    #[inline]
    fn next_place(&mut self, notes: &Scratch, build: &Build) -> Result<Option<Place>> {
        for shift in (0..u64::BITS).step_by(7) {
            if self.used == self.buffer.len() {
                if self.unread.is_empty() {
                    return Ok(None);
                }
                build.monitor.poll()?;
                self.buffer.resize((self.unread.end - self.unread.start).min(TRANSFER_BYTES as u64) as usize, 0);
                notes.read(self.unread.start, &mut self.buffer)?;
                (self.unread.start, self.used) = (self.unread.start + self.buffer.len() as u64, 0);
            }
            let byte = self.buffer[self.used];
            (self.place, self.used) = (self.place.wrapping_add(u64::from(byte & 0x7f) << shift), self.used + 1);
            if byte < 0x80 {
                return Ok(Some(self.place));
            }
        }
        Err(Scratch::changed())
    }
}
