//! Writing lists one after another, in bounded memory.

use std::path::Path;
use std::sync::Arc;

use super::bounds::BoundsEncoder;
use super::lists::Stream;
use super::offsets::Offsets;
use super::{Detail, Encoding, ListSections, Summary};
use crate::bits::{self, Spool};
use crate::error::{Error, Result};
use crate::sequence::{BitmapEncoder, EliasFano, Encoder, Set, Sums};

/// The bit stream of one of the three components, and where each list starts in it.
struct StreamWriter {
    bits: Spool,
    starts: Spool,
    encoder: Encoder,
}

/// Takes each list as `begin`, `push` and `push_positions` for each document, and `end`.
///
/// Callers see to it that documents rise, that positions never fall, and that the summary is true.
pub(crate) struct ListsWriter {
    encoding: Encoding,
    pointers: StreamWriter,
    counts: StreamWriter,
    positions: StreamWriter,
    bounds: Spool,
    offsets: Spool,
    bitmap: BitmapEncoder,
    bounds_encoder: BoundsEncoder,
    list: CurrentList,
}

/// The form of the list in hand, and its running sums as they are stored.
#[derive(Default)]
struct CurrentList {
    dense: bool,
    bounded: bool,
    counted: bool,
    count_sum: u64,
    position_step: u32,
    position_sum: u64,
    /// The least that the next position can be.
    next_position: u32,
}

impl ListsWriter {
    pub(crate) fn new(encoding: Encoding, spill: Option<Arc<Path>>) -> Self {
        let spool = || Spool::new(spill.clone());
        let stream = || StreamWriter { bits: spool(), starts: spool(), encoder: Encoder::new(spill.clone()) };
        Self {
            encoding,
            pointers: stream(),
            counts: stream(),
            positions: stream(),
            bounds: spool(),
            offsets: spool(),
            bitmap: BitmapEncoder::new(spill.clone()),
            bounds_encoder: BoundsEncoder::new(),
            list: CurrentList::default(),
        }
    }

    /// Starts a list of at least one document.
    pub(crate) fn begin(&mut self, summary: Summary) -> Result<()> {
        let (encoding, frequency) = (self.encoding, summary.frequency);
        let occurrency = if encoding.detail >= Detail::Counts { summary.occurrency } else { frequency.into() };
        if occurrency > EliasFano::MAX_LENGTH {
            return Err(Error::limit(format!("a term occurs {occurrency} times; the limit is 2^56 - 1")));
        }
        for stream in [&mut self.pointers, &mut self.counts, &mut self.positions] {
            stream.starts.write_bits(stream.bits.bit_len(), 64);
        }
        self.list = CurrentList { bounded: encoding.has_bounds(frequency), ..CurrentList::default() };

        let metadata = &mut self.pointers.bits;
        metadata.write_gamma(occurrency);
        if encoding.detail >= Detail::Counts && occurrency > 1 {
            metadata.write_gamma(occurrency - u64::from(frequency) + 1);
        }
        if self.list.bounded {
            metadata.write_gamma(self.bounds.byte_len() / 8 + 1);
            metadata.write_gamma(u64::from(self.bounds_encoder.begin(frequency, encoding.documents)) + 1);
        }
        match encoding.documents_layout(0, u64::MAX, frequency)? {
            Set::Sparse { sequence, .. } => self.pointers.encoder.begin(sequence),
            Set::Dense(_) => self.list.dense = true,
        }
        if let Sums::Stored { sequence, .. } = encoding.counts_layout(0, u64::MAX, frequency, occurrency)? {
            self.counts.encoder.begin(sequence);
            self.list.counted = true;
        }
        if encoding.detail == Detail::Positions {
            self.begin_positions(summary);
        }
        Ok(())
    }

    fn begin_positions(&mut self, summary: Summary) {
        let later_occurrences = summary.occurrency - u64::from(summary.frequency);
        let bound = summary.last_positions - if summary.repeats { 0 } else { later_occurrences };
        let low_width = EliasFano::low_width_for(summary.occurrency, bound);
        self.positions.bits.write_gamma(u64::from(low_width) + 1);
        if later_occurrences > 0 {
            self.positions.bits.write_bits(summary.repeats.into(), 1);
        }
        self.positions.encoder.begin(EliasFano::open_ended(0, summary.occurrency, low_width, self.encoding.quantum));
        self.list.position_step = (!summary.repeats).into();
    }

    /// Adds a document, with the code of its length.
    #[inline]
    pub(crate) fn push(&mut self, doc: u32, count: u32, length_code: u8) {
        if self.list.dense {
            self.bitmap.push(doc)
        } else {
            self.pointers.encoder.push(doc.into())
        }
        if self.list.counted {
            self.list.count_sum += u64::from(count - 1);
            self.counts.encoder.push(self.list.count_sum);
        }
        if self.list.bounded {
            self.bounds_encoder.push(doc, count, length_code);
        }
        self.list.next_position = 0;
    }

    /// Adds positions to the last document.
    #[inline]
    pub(crate) fn push_positions(&mut self, positions: &[u32]) {
        if self.encoding.detail == Detail::Positions {
            for &position in positions {
                self.list.position_sum += u64::from(position - self.list.next_position);
                self.list.next_position = position + self.list.position_step;
                self.positions.encoder.push(self.list.position_sum);
            }
        }
    }

    pub(crate) fn end(&mut self) -> Result<()> {
        if self.list.dense {
            self.bitmap.finish(self.encoding.documents, &mut self.pointers.bits)?;
        }
        if self.list.bounded {
            self.bounds_encoder.finish(self.encoding.documents, &mut self.bounds);
        }
        let encoded = [!self.list.dense, self.list.counted, self.encoding.detail == Detail::Positions];
        for (stream, encoded) in [&mut self.pointers, &mut self.counts, &mut self.positions].into_iter().zip(encoded) {
            if encoded {
                stream.encoder.finish(&mut stream.bits)?;
            }
            stream.bits.check()?;
        }
        Ok(())
    }

    /// The five sections.
    pub(crate) fn finish(self) -> Result<ListSections<Spool>> {
        let Self { encoding, mut pointers, mut counts, mut positions, bounds, mut offsets, .. } = self;
        let streams = &mut [&mut pointers, &mut counts, &mut positions][..Stream::of(encoding.detail).len()];
        for stream in streams {
            let (lists, bound) = (stream.starts.bit_len() / 64, stream.bits.byte_len() * 8);
            let layout = Offsets::layout(0, lists, bound);
            encode_starts(&mut stream.starts, layout, &mut stream.encoder, &mut offsets)?;
        }
        bounds.check().and(offsets.check())?;
        Ok(ListSections { pointers: pointers.bits, counts: counts.bits, positions: positions.bits, bounds, offsets })
    }
}

/// Turns where each list starts, in 64 bits each, into a sequence at the end of `out`.
pub(super) fn encode_starts(
    starts: &mut Spool,
    layout: EliasFano,
    encoder: &mut Encoder,
    out: &mut Spool,
) -> Result<()> {
    encoder.begin(layout);
    starts.drain(&mut |words| {
        (0..words.len()).step_by(8).for_each(|byte| encoder.push(bits::word_at(words, byte)));
        Ok(())
    })?;
    encoder.finish(out)
}
