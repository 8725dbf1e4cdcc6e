//! Which pages of an index are ready, and making the others so.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};

use bytes::Bytes;

use super::checksums::CHECKSUM_BYTES;
use super::mapping::zeroed_words;
use super::{BYTES_PER_WAIT, Host, MAX_READ_SIZE, PAGE_BYTES, Pager};
use crate::bits::byte_of;
use crate::error::{Error, Result};
use crate::simd::prefetch;

/// A search or an offset takes several reads that depend on each other, so the host is asked for so many blocks at
/// once.
const FEW_BLOCKS: usize = 16;

/// Where the bytes of an index come from.
pub(crate) enum Source {
    Memory,
    Mapping(Pager),
    Host(Host),
}

/// What the header says that pages need.
pub(crate) struct PageMap {
    /// The section of page checksums, which covers all the bytes before it. Older indices have none.
    pub(crate) checksums: Option<Range<usize>>,
    /// The name and the bytes of each part of the file.
    pub(crate) parts: Vec<(&'static str, Range<usize>)>,
}

/// The bytes of a file. Clones share them.
#[derive(Clone)]
pub(crate) struct Pages {
    bytes: Bytes,
    /// Unless the bytes are plain memory without checksums.
    state: Option<Arc<State>>,
}

struct State {
    /// One bit a page. It is empty if all are ready from the start.
    ready: Box<[AtomicU64]>,
    map: PageMap,
    source: Source,
}

impl Pages {
    /// Bytes that have no checksums, and are all there.
    pub(crate) fn unchecked(bytes: Bytes) -> Self {
        Self { bytes, state: None }
    }

    pub(crate) fn new(bytes: Bytes, source: Source, map: PageMap) -> Result<Self> {
        let are_ready = map.checksums.is_none() && !matches!(source, Source::Host(_));
        let ready = if are_ready { Box::default() } else { zeroed_words(bytes.len() / PAGE_BYTES / 64 + 1)? };
        Ok(Self { bytes, state: Some(Arc::new(State { ready, map, source })) })
    }

    /// All of them, of which only those that are ready may be used.
    #[inline(always)]
    pub(crate) fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    #[inline]
    pub(crate) fn pager(&self) -> Option<&Pager> {
        if let Source::Mapping(pager) = &self.state.as_ref()?.source { Some(pager) } else { None }
    }

    /// Whether the bytes come from the host's reader.
    pub(crate) fn are_fetched(&self) -> bool {
        self.state.as_ref().is_some_and(|state| matches!(state.source, Source::Host(_)))
    }

    /// The most bytes that are quicker to read at once than by so many scattered `reads`.
    pub(super) fn worth_reading_for(&self, reads: usize) -> usize {
        match self.state.as_ref().map(|state| &state.source) {
            Some(Source::Host(host)) => reads.max(FEW_BLOCKS).saturating_mul(host.block_bytes()),
            _ => reads.saturating_mul(BYTES_PER_WAIT),
        }
    }

    /// What has been allocated, and read from the host.
    pub(crate) fn heap_bytes(&self) -> u64 {
        let Some(state) = &self.state else { return 0 };
        let held = if let Source::Host(host) = &state.source { host.bytes_held() } else { 0 };
        held + (size_of::<State>() + size_of_val(&*state.ready) + size_of_val(&*state.map.parts)) as u64
    }

    /// The pages that hold those of some bytes that are in the file.
    #[inline(always)]
    fn pages_of(&self, bytes: &Range<usize>) -> Range<usize> {
        let end = bytes.end.min(self.bytes.len());
        if bytes.start < end { bytes.start / PAGE_BYTES..(end - 1) / PAGE_BYTES + 1 } else { 0..0 }
    }

    #[inline(always)]
    pub(crate) fn are_ready(&self, bytes: &Range<usize>) -> bool {
        self.state.as_ref().is_none_or(|state| state.first_missing(self.pages_of(bytes)).is_none())
    }

    /// Asks for the cache lines of a byte, and of the bit that says whether it is ready.
    #[inline(always)]
    pub(crate) fn prefetch(&self, byte: usize) {
        prefetch(&self.bytes, byte);
        if let Some(state) = &self.state {
            prefetch(&state.ready, byte / PAGE_BYTES / 64);
        }
    }

    /// How many of the pages of some bytes are ready, and how many are not.
    pub(super) fn tally(&self, bytes: &Range<usize>) -> (usize, usize) {
        let (pages, Some(state)) = (self.pages_of(bytes), &self.state) else { return (0, 0) };
        let in_word = |number: usize| {
            let from = |page: usize| u64::MAX.unbounded_shl(page.saturating_sub(64 * number).min(64) as u32);
            (state.missing_in(number) & from(pages.start) & !from(pages.end)).count_ones() as usize
        };
        let missing: usize = (pages.start / 64..pages.end.div_ceil(64)).map(in_word).sum();
        (pages.len() - missing, missing)
    }

    /// Fails if a page of these bytes is damaged or cannot be read. It is tried again when it is next needed.
    #[inline(always)]
    pub(crate) fn make_ready(&self, bytes: Range<usize>) -> Result<()> {
        if self.are_ready(&bytes) { Ok(()) } else { self.make_missing_ready(bytes) }
    }

    #[inline(always)]
    pub(crate) fn make_bits_ready(&self, bits: Range<u64>) -> Result<()> {
        self.make_ready(bytes_of(&bits))
    }

    /// Makes them ready, and lends them.
    pub(crate) fn get(&self, bytes: Range<usize>) -> Result<&[u8]> {
        self.make_ready(bytes.clone()).map(|()| &self.bytes[bytes])
    }

    #[cold]
    #[inline(never)]
    fn make_missing_ready(&self, bytes: Range<usize>) -> Result<()> {
        let (mut left, Some(state)) = (self.pages_of(&bytes), &self.state) else { return Ok(()) };
        while let Some(first) = state.first_missing(left.clone()) {
            let tried = match &state.source {
                Source::Host(host) => self.fetch(state, host, first..left.end)?,
                _ => self.check(state, first..left.end),
            };
            if let Some(damaged) = state.first_missing(first..tried.min(left.end)) {
                return Err(state.map.blame(damaged));
            }
            left.start = tried;
        }
        Ok(())
    }

    /// Checks the first of `wanted` and the missing pages that follow it. Returns the page after them.
    fn check(&self, state: &State, wanted: Range<usize>) -> usize {
        let run = wanted.start..state.end_of_missing(wanted);
        if run.len() > 1 && self.pager().is_some_and(|pager| pager.random_access) {
            self.request(run.start * PAGE_BYTES..run.end * PAGE_BYTES);
        }
        let stored = &self.bytes[state.map.checksums.clone().unwrap_or_default()];
        for page in run.clone() {
            if state.map.is_sound(page, &self.bytes[page * PAGE_BYTES..], stored.get(page * CHECKSUM_BYTES..)) {
                state.set_ready(page);
            }
        }
        run.end
    }

    /// The same by one request to the host, which is widened to whole blocks.
    fn fetch(&self, state: &State, host: &Host, wanted: Range<usize>) -> Result<usize> {
        let block_start = wanted.start - wanted.start % host.pages_per_block;
        let start =
            (block_start..wanted.start).rfind(|&page| state.is_ready(page)).map_or(block_start, |page| page + 1);
        let limit = wanted.end.next_multiple_of(host.pages_per_block).min(block_start + MAX_READ_SIZE / PAGE_BYTES);
        let run = start..state.end_of_missing(wanted.start..limit.min(self.bytes.len().div_ceil(PAGE_BYTES)));
        let stored = match &state.map.checksums {
            Some(section) => {
                let [start, end] = [run.start, run.end].map(|page| page.min(section.len() / CHECKSUM_BYTES));
                host.checksums(section, start..end)?
            }
            None => Vec::new(),
        };
        let fetched = host.read(run.start * PAGE_BYTES..self.bytes.len().min(run.end * PAGE_BYTES))?;
        let mut placing = host.memory().placing();
        if run.len() > 1 {
            placing.prepare(&run);
        }
        for (page, bytes) in run.clone().zip(fetched.chunks(PAGE_BYTES)).filter(|&(page, _)| !state.is_ready(page)) {
            if state.map.is_sound(page, bytes, stored.get((page - run.start) * CHECKSUM_BYTES..)) {
                placing.place(page, bytes);
                state.set_ready(page);
            } else {
                host.forget_checksum(page);
            }
        }
        Ok(run.end)
    }

    /// Starts the reading of some bytes of a mapped file, and of their checksums if those are still needed.
    pub(crate) fn request(&self, bytes: Range<usize>) {
        let (Some(state), Some(pager)) = (&self.state, self.pager()) else { return };
        if let Some(section) = state.map.checksums.as_ref().filter(|_| !self.are_ready(&bytes)) {
            let pages = self.pages_of(&bytes);
            pager.request(section.start + pages.start * CHECKSUM_BYTES..section.start + pages.end * CHECKSUM_BYTES);
        }
        pager.request(bytes);
    }
}

impl State {
    /// The pages that are not ready, among the 64 of one word.
    #[inline(always)]
    fn missing_in(&self, word: usize) -> u64 {
        self.ready.get(word).map_or(0, |ready| !ready.load(Acquire))
    }

    fn is_ready(&self, page: usize) -> bool {
        self.missing_in(page / 64) >> (page % 64) & 1 == 0
    }

    fn set_ready(&self, page: usize) {
        self.ready[page / 64].fetch_or(1 << (page % 64), Release);
    }

    #[inline(always)]
    fn first_missing(&self, Range { mut start, end }: Range<usize>) -> Option<usize> {
        loop {
            let missing = self.missing_in(start / 64) >> (start % 64);
            start = if missing == 0 { (start | 63) + 1 } else { start + missing.trailing_zeros() as usize };
            if start >= end {
                return None;
            } else if missing != 0 {
                return Some(start);
            }
        }
    }

    /// The first of `pages` that is ready, after the first; or their end.
    fn end_of_missing(&self, pages: Range<usize>) -> usize {
        (pages.start + 1..pages.end).find(|&page| self.is_ready(page)).unwrap_or(pages.end)
    }
}

impl PageMap {
    /// `bytes` and `stored` start with the page and its checksum. A page that has none passes.
    fn is_sound(&self, page: usize, bytes: &[u8], stored: Option<&[u8]>) -> bool {
        let covered = self.checksums.as_ref().map_or(0, |section| section.start.saturating_sub(page * PAGE_BYTES));
        let checksum = || crc32fast::hash(&bytes[..covered.min(PAGE_BYTES)]).to_le_bytes();
        covered == 0 || stored.is_some_and(|stored| stored.starts_with(&checksum()))
    }

    /// It names the parts of the file that the page has bytes of.
    fn blame(&self, page: usize) -> Error {
        let start = page * PAGE_BYTES;
        let parts = self.parts.iter().filter(|(_, part)| part.start < start + PAGE_BYTES && part.end > start);
        let names = parts.map(|(name, _)| format!("\"{name}\"")).collect::<Vec<_>>().join(" or ");
        Error::damaged(format_args!("section {names}: the page at byte {start} does not match its checksum"))
    }
}

#[inline(always)]
pub(super) fn bytes_of(bits: &Range<u64>) -> Range<usize> {
    if bits.is_empty() { 0..0 } else { byte_of(bits.start)..byte_of(bits.end - 1).saturating_add(1) }
}
