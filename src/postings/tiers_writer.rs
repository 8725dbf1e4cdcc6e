//! Choosing the tiers of one list after another, and writing them in bounded memory.
//!
//! One pass over a list counts the postings of each grade. Tiers end between grades, so that fixes their sizes, and a
//! second pass hands each posting to its tier.

use std::path::Path;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Encoding;
use super::tiers::{GRADE_BITS, Grade, Grading, TIER_COUNT_BITS, TierHead, WORD_BYTES, offsets_layout};
use super::writer::encode_starts;
use crate::bits::Spool;
use crate::error::Result;
use crate::memory::resize;
use crate::sequence::Encoder;

/// The tiers hold at most one in so many of a list's postings.
const POSTINGS_PER_TIERED: u32 = 16;

/// Each tier, with those before it, may hold this many times as much as those do.
const GROWTH: u32 = 4;

/// The first tier has room for at least this many postings.
const LEAST_ROOM: u32 = 16;

/// A tier of fewer postings could not fill a first page of hits.
const SHORTEST_TIER: u32 = 10;

/// A count of 1 to 2^32 over a norm of 1 to 2^35 lies between the floats of these grades.
const GRADES: std::ops::RangeInclusive<Grade> = (127 - 35) << 7..=(127 + 32) << 7;

/// A list that can be read more than once.
pub(crate) trait Replay {
    /// Gives `each` the document, the count and the length code of every posting.
    fn for_each(&self, each: impl FnMut(u32, u32, u8)) -> Result<()>;
}

#[derive(Clone, Copy, Default)]
struct Tally {
    postings: u32,
    extra_occurrences: u64,
}

struct TierEncoder {
    docs: Encoder,
    counts: Encoder,
    count_sum: u64,
}

pub(crate) struct TiersWriter {
    encoding: Encoding,
    /// By length code.
    norms: [f32; 256],
    /// By grade, from the first of [`GRADES`] on. Between lists they are all zero.
    tallies: Vec<Tally>,
    encoders: Vec<TierEncoder>,
    bits: Spool,
    starts: Spool,
    spill: Option<Arc<Path>>,
}

impl TiersWriter {
    pub(crate) fn new(encoding: Encoding, grading: Grading, spill: Option<Arc<Path>>) -> Self {
        Self {
            encoding,
            norms: std::array::from_fn(|code| grading.norm(code as u8)),
            tallies: Vec::new(),
            encoders: Vec::new(),
            bits: Spool::new(spill.clone()),
            starts: Spool::new(spill.clone()),
            spill,
        }
    }

    /// To be called for every term.
    pub(crate) fn add(&mut self, frequency: u32, list: &impl Replay) -> Result<()> {
        self.starts.write_bits(self.bits.byte_len() / WORD_BYTES, 64);
        if !self.encoding.has_tiers(frequency) {
            return Ok(());
        }
        resize(&mut self.tallies, GRADES.len(), Tally::default())?;
        let (norms, tallies) = (&self.norms, &mut self.tallies[..]);
        let (mut shortest, mut longest, mut lowest, mut highest) = (u8::MAX, 0, Grade::MAX, 0);
        list.for_each(|_, count, length| {
            let grade = Grading::grade(count, norms[usize::from(length)]).clamp(*GRADES.start(), *GRADES.end());
            let tally = &mut tallies[usize::from(grade - GRADES.start())];
            (tally.postings, tally.extra_occurrences) =
                (tally.postings + 1, tally.extra_occurrences + u64::from(count - 1));
            (shortest, longest) = (shortest.min(length), longest.max(length));
            (lowest, highest) = (lowest.min(grade), highest.max(grade));
        })?;
        let best_first = (lowest..=highest).rev();
        let taken = best_first.map(|grade| (grade, std::mem::take(&mut tallies[usize::from(grade - GRADES.start())])));
        let heads = cut(frequency, taken.filter(|(_, tally)| tally.postings > 0));

        self.bits.write_bytes(&[shortest, longest]);
        self.bits.write_bits(heads.len() as u64, TIER_COUNT_BITS);
        for head in &heads {
            self.bits.write_gamma(head.postings.into());
            self.bits.write_gamma(head.extra_occurrences + 1);
            self.bits.write_bits(head.grade_below.into(), GRADE_BITS);
        }
        self.write_postings(&heads, list)?;
        self.bits.write_zeros(self.bits.bit_len().wrapping_neg() % (8 * WORD_BYTES));
        self.bits.check()
    }

    fn write_postings(&mut self, heads: &[TierHead], list: &impl Replay) -> Result<()> {
        let Some(last) = heads.last() else { return Ok(()) };
        while self.encoders.len() < heads.len() {
            let [docs, counts] = [(); 2].map(|()| Encoder::new(self.spill.clone()));
            self.encoders.push(TierEncoder { docs, counts, count_sum: 0 });
        }
        let (norms, encoders) = (&self.norms, &mut self.encoders[..heads.len()]);
        for (encoder, head) in encoders.iter_mut().zip(heads) {
            let [docs, counts] = head.sequences(0, self.encoding.documents);
            encoder.docs.begin(docs);
            encoder.counts.begin(counts);
            encoder.count_sum = 0;
        }
        list.for_each(|doc, count, length| {
            let grade = Grading::grade(count, norms[usize::from(length)]);
            if grade > last.grade_below {
                let tier = heads.iter().filter(|head| grade <= head.grade_below).count();
                let encoder = &mut encoders[tier];
                encoder.docs.push(doc.into());
                if heads[tier].extra_occurrences > 0 {
                    encoder.count_sum += u64::from(count - 1);
                    encoder.counts.push(encoder.count_sum);
                }
            }
        })?;
        encoders
            .iter_mut()
            .try_for_each(|tier| tier.docs.finish(&mut self.bits).and_then(|()| tier.counts.finish(&mut self.bits)))
    }

    /// The sections of the offsets and of the tiers. Both are empty if no list is long enough.
    pub(crate) fn finish(mut self) -> Result<[Spool; 2]> {
        let mut offsets = Spool::new(self.spill.clone());
        if self.bits.bit_len() > 0 {
            let layout = offsets_layout(0, self.starts.bit_len() / 64, self.bits.byte_len());
            encode_starts(&mut self.starts, layout, &mut Encoder::new(self.spill), &mut offsets)?;
        }
        offsets.check().map(|()| [offsets, self.bits])
    }
}

/// The tiers of a list that has these grades, the highest first. It reads them all.
fn cut(frequency: u32, grades: impl Iterator<Item = (Grade, Tally)>) -> SmallVec<[TierHead; 16]> {
    let most = frequency / POSTINGS_PER_TIERED;
    let ends = std::iter::successors(Some(most), |end| Some(end / GROWTH).filter(|&end| end >= LEAST_ROOM));
    let mut ends: SmallVec<[u32; 16]> = ends.collect();
    let (mut heads, mut tier, mut passed) = (SmallVec::new(), TierHead::default(), 0);
    for (grade, Tally { postings, extra_occurrences }) in grades {
        passed += postings;
        while ends.last().is_some_and(|&end| passed > end) {
            ends.pop();
            if tier.postings >= SHORTEST_TIER {
                heads.push(TierHead { grade_below: grade, ..std::mem::take(&mut tier) });
            }
        }
        tier.postings += postings;
        tier.extra_occurrences += extra_occurrences;
    }
    heads
}
