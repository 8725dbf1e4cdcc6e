//! Score bounds: for a long list, and for each block of it, a few (count, length) pairs that no posting beats.
//!
//! A block is a range of `2^shift` document ids, so finding a document's block is a shift. Pairs, unlike scores, hold
//! for any ranking that rises with the count and falls with the length.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::{END, by_code, coded_length, length_code};
use crate::bits::{self, Spool};

const PAIRS: usize = 4;

/// A block has from this many postings to twice as many, on average.
const BLOCK_POSTINGS: u64 = 96;

/// Bounds the work that one query spends on one list's bounds.
const MOST_BLOCKS: u32 = 1 << 16;

/// A count, and a document length as scoring sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Impact {
    /// No less than the counts that it stands for.
    pub count: u32,
    /// No more than the rounded lengths that it stands for.
    pub length: u32,
}

/// Limits on the postings of a range of documents, for a host that ranks by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockBound {
    /// The last document of the range.
    pub last_doc: u32,
    impacts: [Impact; PAIRS],
    len: usize,
}

impl BlockBound {
    /// At most four impacts, rising in both fields; none if the range has no posting.
    /// For each posting there is one whose count is no lower and whose length is no higher.
    pub fn impacts(&self) -> &[Impact] {
        &self.impacts[..self.len]
    }

    pub(super) fn new(last_doc: u32, record: Record) -> Self {
        static COUNTS: [u32; 256] = by_code!(|code| Record::count(code));
        static LENGTHS: [u32; 256] = by_code!(|code| coded_length(code));
        let mut bound = Self { last_doc, impacts: Default::default(), len: 0 };
        for (count, length) in record.pairs() {
            let impact = Impact { count: COUNTS[usize::from(count)], length: LENGTHS[usize::from(length)] };
            bound.impacts[bound.len % PAIRS] = select_unpredictable(count > 0, impact, Impact::default());
            bound.len += usize::from(count > 0);
        }
        bound
    }
}

/// The stored form of a bound: four count codes, then four length codes. An unused pair is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Record([u8; 2 * PAIRS]);

impl Record {
    const BYTES: usize = size_of::<Self>();

    /// Each count code with its length code.
    #[inline(always)]
    pub(crate) fn pairs(self) -> impl Iterator<Item = (u8, u8)> {
        (0..PAIRS).map(move |pair| (self.0[pair], self.0[PAIRS + pair]))
    }

    /// The count that `code` stands for. Counts use the code of lengths, rounded up.
    #[inline(always)]
    pub(crate) const fn count(code: u8) -> u32 {
        if code == u8::MAX { u32::MAX } else { coded_length(code) }
    }

    #[inline]
    fn count_code(count: u32) -> u8 {
        let below = length_code(count);
        below.saturating_add((coded_length(below) < count).into())
    }
}

/// Where the bounds of one list lie.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Bounds {
    /// A short list stores none, and all that is known is a limit on its counts.
    Derived { most: u32 },
    /// A record for the whole list at byte `start`, then one for each block.
    Stored { start: usize, shift: u32 },
}

impl Bounds {
    pub(super) fn stored_bytes(documents: u32, shift: u32) -> u64 {
        (1 + u64::from(documents).div_ceil(1 << shift)) * Record::BYTES as u64
    }

    /// Those of the file that they take.
    #[inline]
    pub(super) fn bytes(&self, documents: u32) -> Range<usize> {
        match *self {
            Self::Derived { .. } => 0..0,
            Self::Stored { start, shift } => start..start + Self::stored_bytes(documents, shift) as usize,
        }
    }

    #[inline]
    pub(crate) fn whole(&self, data: &[u8]) -> Record {
        match *self {
            Self::Derived { most } => Record([Record::count_code(most), 0, 0, 0, 0, 0, 0, 0]),
            Self::Stored { start, .. } => Record(bits::word_at(data, start).to_le_bytes()),
        }
    }

    /// The records of the blocks that meet `range`, unless there are none or more than `most`.
    #[inline]
    pub(crate) fn blocks(&self, data: &[u8], range: &Range<u32>, most: usize) -> Option<impl Iterator<Item = Record>> {
        let Self::Stored { start, shift } = *self else { return None };
        let [first, last] = [range.start, range.end.checked_sub(1)?].map(|doc| (u64::from(doc) >> shift) as usize + 1);
        let records = data.get(start + first * Record::BYTES..start + (last + 1) * Record::BYTES)?.as_chunks().0;
        (records.len() <= most).then(|| records.iter().map(|&bytes| Record(bytes)))
    }

    /// The record of the block of `doc`, and the document after that block.
    #[inline(always)]
    pub(crate) fn block(&self, data: &[u8], doc: u32) -> (Record, u32) {
        match *self {
            Self::Derived { .. } => (self.whole(data), END),
            Self::Stored { start, shift } => {
                let next = (u64::from(doc) >> shift) + 1;
                let record = Record(bits::word_at(data, start + next as usize * Record::BYTES).to_le_bytes());
                (record, (next << shift).min(END.into()) as u32)
            }
        }
    }
}

/// The shortest length seen with each count, from which the pairs that nothing beats follow.
struct Frontier {
    shortest: [u16; 256],
    highest: u8,
    postings: u64,
    /// The sum of their length codes, for the mean.
    length_codes: u64,
}

impl Frontier {
    const UNSEEN: u16 = u16::MAX;
    const EMPTY: Self = Self { shortest: [Self::UNSEEN; 256], highest: 0, postings: 0, length_codes: 0 };

    #[inline]
    fn add(&mut self, count: u8, length: u8) {
        let shortest = &mut self.shortest[usize::from(count)];
        *shortest = (*shortest).min(length.into());
        self.highest = self.highest.max(count);
        self.postings += 1;
        self.length_codes += u64::from(length);
    }

    /// Cuts the frontier down to a record, and forgets it.
    fn take(&mut self, pairs: &mut Vec<(u8, u8)>) -> Record {
        pairs.clear();
        let mut shortest = Self::UNSEEN;
        for count in (1..=self.highest).rev() {
            let length = std::mem::replace(&mut self.shortest[usize::from(count)], Self::UNSEEN);
            if length < shortest {
                pairs.push((count, length as u8));
                shortest = length;
            }
        }
        pairs.reverse();

        // Two neighbours merge into the higher count and the shorter length. Merge where BM25 would score that lowest,
        // going by a typical length of these postings, so that the best pairs stay exact.
        let damping = u64::from(coded_length((self.length_codes / self.postings.max(1)) as u8)) / 4 + 1;
        while pairs.len() > PAIRS {
            let merged_score = |at: &usize| {
                let (count, length) = (Record::count(pairs[at + 1].0), coded_length(pairs[*at].1));
                (u64::from(count) << 32) / (u64::from(length) + damping)
            };
            let at = (0..pairs.len() - 1).min_by_key(merged_score).unwrap_or(0);
            pairs[at].0 = pairs.remove(at + 1).0;
        }
        (self.highest, self.postings, self.length_codes) = (0, 0, 0);
        let mut record = Record::default();
        for (at, &(count, length)) in pairs.iter().enumerate() {
            (record.0[at], record.0[PAIRS + at]) = (count, length);
        }
        record
    }
}

/// Collects the bounds of one list after another.
pub(super) struct BoundsEncoder {
    shift: u32,
    whole: Frontier,
    block: Frontier,
    records: Vec<Record>,
    pairs: Vec<(u8, u8)>,
}

impl BoundsEncoder {
    pub(super) fn new() -> Self {
        Self { shift: 0, whole: Frontier::EMPTY, block: Frontier::EMPTY, records: Vec::new(), pairs: Vec::new() }
    }

    /// Starts a list, and returns the shift of its blocks.
    pub(super) fn begin(&mut self, frequency: u32, documents: u32) -> u32 {
        let span = (BLOCK_POSTINGS * u64::from(documents)).div_ceil(frequency.into());
        self.shift = span.max(documents.div_ceil(MOST_BLOCKS).into()).next_power_of_two().trailing_zeros();
        self.shift
    }

    #[inline]
    pub(super) fn push(&mut self, doc: u32, count: u32, length: u8) {
        self.close_blocks(u64::from(doc) >> self.shift);
        self.block.add(Record::count_code(count), length);
    }

    pub(super) fn finish(&mut self, documents: u32, out: &mut Spool) {
        self.close_blocks(u64::from(documents).div_ceil(1 << self.shift));
        out.write_bytes(&self.whole.take(&mut self.pairs).0);
        self.records.drain(..).for_each(|record| out.write_bytes(&record.0));
    }

    #[inline]
    fn close_blocks(&mut self, blocks: u64) {
        while (self.records.len() as u64) < blocks {
            self.records.push(self.block.take(&mut self.pairs));
            // From the merged pairs, so that the bound of the list covers each block's, as Lucene requires.
            self.pairs.iter().for_each(|&(count, length)| self.whole.add(count, length));
        }
    }
}
