//! What an index holds for each document: its length, its name, and where its values start.

use std::ops::Range;

use bytes::Bytes;

use super::header::{Header, SectionKind};
use crate::error::Result;
use crate::postings::{by_code, coded_length};
use crate::sequence::{EliasFano, Pointers, Quantum};
use crate::simd::{Batch, Isa};

/// For each code, the shortest length that has it, and by how much the longest exceeds that.
static LEAST_LENGTHS: [u32; 256] = by_code!(|code| coded_length(code));
static MOST_RESIDUALS: [u32; 256] =
    by_code!(|code| if code == u8::MAX { u32::MAX } else { coded_length(code + 1) - 1 } - coded_length(code));

/// The layout of the prefix sums of one size a document, starting with zero. It is stored unless `total` is zero.
pub(crate) fn sums_layout(documents: u32, total: u64) -> EliasFano {
    EliasFano::new(0, u64::from(documents) + 1, total, Quantum::with_shift(8), Pointers::Forward)
}

/// One size a document, stored as prefix sums.
pub(super) struct Sizes {
    pub kind: SectionKind,
    pub data: Bytes,
    pub layout: EliasFano,
    pub total: u64,
}

impl Sizes {
    fn open(kind: SectionKind, data: Bytes, documents: u32, total: u64) -> Result<Self> {
        let layout = sums_layout(documents, total);
        if data.len() as u64 != if total == 0 { 0 } else { layout.end().div_ceil(8) } {
            return Err(kind.damaged(format_args!("its size is not that of {documents} documents")));
        }
        Ok(Self { kind, data, layout, total })
    }

    /// The sums before and after a document.
    fn span(&self, isa: Isa, doc: u32) -> Result<Range<u64>> {
        if self.total == 0 {
            return Ok(0..0);
        }
        let sum = |index| self.layout.get(isa, &self.data, index).ok().filter(|&sum| sum <= self.total);
        match (sum(u64::from(doc)), sum(u64::from(doc) + 1)) {
            (Some(start), Some(end)) if start <= end => Ok(start..end),
            _ => Err(self.kind.damaged(format_args!("the entry of document {doc} is out of range"))),
        }
    }
}

/// Some bytes for each document.
pub(super) struct Strings {
    pub offsets: Sizes,
    bytes: Bytes,
}

impl Strings {
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    pub fn get(&self, isa: Isa, doc: u32) -> Result<&[u8]> {
        self.offsets.span(isa, doc).map(|span| &self.bytes[span.start as usize..span.end as usize])
    }
}

pub(super) struct DocumentTable {
    pub codes: Bytes,
    pub residuals: Sizes,
    pub names: Strings,
    pub value_starts: Strings,
}

impl DocumentTable {
    pub fn open(header: &Header, section: impl Fn(SectionKind) -> Bytes) -> Result<Self> {
        let documents = header.encoding.documents;
        let codes = section(SectionKind::LENGTH_CODES);
        if codes.len() != documents as usize {
            return Err(SectionKind::LENGTH_CODES.damaged(format_args!("its size is not {documents}")));
        }
        let sizes = |kind, total| Sizes::open(kind, section(kind), documents, total);
        let strings =
            |offsets, bytes: Bytes| sizes(offsets, bytes.len() as u64).map(|offsets| Strings { offsets, bytes });
        Ok(Self {
            codes,
            residuals: sizes(SectionKind::LENGTH_RESIDUALS, header.lengths.residual)?,
            names: strings(SectionKind::NAME_OFFSETS, section(SectionKind::NAME_TEXT))?,
            value_starts: strings(SectionKind::VALUE_OFFSETS, section(SectionKind::VALUE_STARTS))?,
        })
    }

    pub fn length(&self, isa: Isa, doc: u32) -> Result<u32> {
        let code = self.codes[doc as usize];
        let span = if MOST_RESIDUALS[usize::from(code)] == 0 { 0..0 } else { self.residuals.span(isa, doc)? };
        self.exact_length(doc, span.end - span.start)
    }

    /// The lengths of at most a batch of rising documents.
    pub fn lengths(&self, isa: Isa, docs: &[u32], lengths: &mut [u32]) -> Result<()> {
        let [mut indices, mut residuals] = <[Batch; 2]>::default();
        // Only a document whose code stands for several lengths has a residual, and sum 0 is stored ahead of them all.
        let (room, mut rounded) = (indices.room_for(docs.len()), 0);
        for (&doc, length) in docs.iter().zip(lengths.iter_mut()) {
            let code = usize::from(self.codes[doc as usize]);
            (*length, room[rounded]) = (LEAST_LENGTHS[code], doc + 1);
            rounded += usize::from(MOST_RESIDUALS[code] > 0);
        }
        if rounded == 0 || self.residuals.total == 0 {
            return Ok(());
        }
        indices.truncate(rounded);
        self.residuals.layout.as_sums()?.look_up(isa, &self.residuals.data, &mut indices, &mut residuals)?;
        let mut next = 0;
        for (&doc, length) in docs.iter().zip(lengths) {
            let has_residual = MOST_RESIDUALS[usize::from(self.codes[doc as usize])] > 0;
            *length = self.exact_length(doc, (residuals.padded()[next] * u32::from(has_residual)).into())?;
            next += usize::from(has_residual);
        }
        Ok(())
    }

    #[inline(always)]
    fn exact_length(&self, doc: u32, residual: u64) -> Result<u32> {
        let code = usize::from(self.codes[doc as usize]);
        if residual > MOST_RESIDUALS[code].into() {
            return Err(self.residuals.kind.damaged(format_args!("document {doc} is longer than its code allows")));
        }
        Ok(LEAST_LENGTHS[code] + residual as u32)
    }
}
