//! Finding the common words for the index of pairs, which [`Pairs`] describes.
//!
//! Which words are the commonest is known only after the last list. So each list that is among the commonest so far is
//! noted in a temporary file. At the end those that still are give their pairs to a build of their own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::path::Path;

use super::list_buffer::ListBuffer;
use super::options::BuildOptions;
use super::progress::Monitor;
use super::scratch::Scratch;
use crate::error::Result;
use crate::index::{Pairs, Place, for_each_pair, place_of};
use crate::sorting::sort_by_number;
use crate::text::Analyser;

/// What is written or read at once. Each common word has a buffer of this size.
const TRANSFER_BYTES: usize = 16 << 10;

pub(super) struct CommonWords {
    /// Those of the whole build, without the host's data.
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
        Self { options: BuildOptions { host_data: Vec::new(), ..options }, words: BinaryHeap::new(), notes }
    }

    /// Considers the term at `ordinal`, whose list is closed.
    pub fn offer(&mut self, ordinal: u64, list: &ListBuffer, monitor: &Monitor) -> Result<()> {
        let occurrency = Reverse(list.occurrency());
        if self.words.len() == self.options.pairs as usize {
            if self.words.peek().is_some_and(|least| least.occurrency <= occurrency) {
                return Ok(());
            }
            self.words.pop();
        }
        let (start, mut buffer, mut previous) = (self.notes.len(), Vec::new(), 0);
        list.for_each_position(monitor, |doc, position| {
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

    /// The options for the index of their pairs, whose temporary files go to `spill`.
    pub fn options_for_pairs(&self, spill: &Path) -> BuildOptions {
        BuildOptions {
            host_data: Pairs::describe(self.options.pairs, self.by_ordinal().iter().map(|word| word.ordinal)),
            temp_dir: Some(spill.to_path_buf()),
            analyser: Analyser::Verbatim,
            pairs: 0,
            progress: None,
            ..self.options.clone()
        }
    }

    /// Gives `each` every pair of them with its document and position, in order of place.
    pub fn for_each_pair(&self, monitor: &Monitor, mut each: impl FnMut(&[u8], u32, u32) -> Result<()>) -> Result<()> {
        let reader = |word: &Word| NotesReader { unread: word.bytes.0..word.bytes.1, ..NotesReader::default() };
        let mut readers: Vec<_> = self.by_ordinal().into_iter().map(reader).collect();
        let next_place = |word: usize| readers[word].next_place(&self.notes, monitor);
        for_each_pair(self.words.len(), next_place, |pair, place| each(&pair, (place >> 32) as u32, place as u32))
    }

    fn by_ordinal(&self) -> Vec<&Word> {
        let mut words: Vec<_> = self.words.iter().collect();
        sort_by_number(&mut words, |word| word.ordinal);
        words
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
    fn next_place(&mut self, notes: &Scratch, monitor: &Monitor) -> Result<Option<Place>> {
        for shift in (0..u64::BITS).step_by(7) {
            if self.used == self.buffer.len() {
                if self.unread.is_empty() {
                    return Ok(None);
                }
                monitor.poll()?;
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
