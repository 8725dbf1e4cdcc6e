//! What an index holds for each document: its length, its name, and where its values start.

use std::ops::Range;

use bytes::Bytes;

use super::header::{Header, Layout, SectionKind};
use crate::error::Result;
use crate::postings::{by_code, coded_length};
use crate::sequence::{EliasFano, Pointers, Quantum};
use crate::simd::{Batch, Isa};
use crate::storage::{Pages, Region};

/// For each code, the shortest length that has it, and by how much the longest exceeds that.
static LEAST_LENGTHS: [u32; 256] = by_code!(|code| coded_length(code));
static MOST_RESIDUALS: [u32; 256] =
    by_code!(|code| if code == u8::MAX { u32::MAX } else { coded_length(code + 1) - 1 } - coded_length(code));

/// The layout of the prefix sums of one size a document, starting with zero, from bit `start` on. It is stored unless
/// `total` is zero.
pub(crate) fn sums_layout(start: u64, documents: u32, total: u64) -> EliasFano {
    EliasFano::new(start, u64::from(documents) + 1, total, Quantum::with_shift(8), Pointers::Forward)
}

/// One size a document, stored as prefix sums.
pub(super) struct Sizes {
    pub kind: SectionKind,
    pub region: Region,
    pub layout: EliasFano,
    pub total: u64,
}

impl Sizes {
    fn open(kind: SectionKind, section: Range<usize>, documents: u32, total: u64) -> Result<Self> {
        let layout = sums_layout(8 * section.start as u64, documents, total);
        if section.end as u64 != if total == 0 { section.start as u64 } else { layout.end().div_ceil(8) } {
            return Err(kind.damaged(format_args!("its size is not that of {documents} documents")));
        }
        Ok(Self { kind, region: Region::new(section), layout, total })
    }

    /// The sums before and after a document.
    fn span(&self, isa: Isa, pages: &Pages, doc: u32) -> Result<Range<u64>> {
        if self.total == 0 {
            return Ok(0..0);
        }
        self.region.make_values_ready(pages, &self.layout, doc.into()..u64::from(doc) + 2)?;
        let sum = |index| self.layout.get(isa, pages.bytes(), index).ok().filter(|&sum| sum <= self.total);
        match (sum(u64::from(doc)), sum(u64::from(doc) + 1)) {
            (Some(start), Some(end)) if start <= end => Ok(start..end),
            _ => Err(self.kind.damaged(format_args!("the entry of document {doc} is out of range"))),
        }
    }
}

/// Some bytes for each document.
pub(super) struct Strings {
    pub offsets: Sizes,
    section: Range<usize>,
}

impl Strings {
    pub fn is_empty(&self) -> bool {
        self.section.is_empty()
    }

    fn get<'a>(&self, isa: Isa, pages: &'a Pages, doc: u32) -> Result<&'a [u8]> {
        let span = self.offsets.span(isa, pages, doc)?;
        pages.get(self.section.start + span.start as usize..self.section.start + span.end as usize)
    }
}

pub(super) struct DocumentTable {
    pages: Pages,
    isa: Isa,
    codes: Bytes,
    code_region: Region,
    pub residuals: Sizes,
    pub names: Strings,
    pub value_starts: Strings,
}

impl DocumentTable {
    pub fn open(pages: &Pages, isa: Isa, header: &Header, layout: &Layout) -> Result<Self> {
        let (documents, codes) = (header.encoding.documents, layout.range(SectionKind::LENGTH_CODES));
        if codes.len() != documents as usize {
            return Err(SectionKind::LENGTH_CODES.damaged(format_args!("its size is not {documents}")));
        }
        let sizes = |kind, total| Sizes::open(kind, layout.range(kind), documents, total);
        let strings = |offsets, text| {
            let section = layout.range(text);
            sizes(offsets, section.len() as u64).map(|offsets| Strings { offsets, section })
        };
        Ok(Self {
            pages: pages.clone(),
            isa,
            codes: pages.bytes().slice(codes.clone()),
            code_region: Region::new(codes),
            residuals: sizes(SectionKind::LENGTH_RESIDUALS, header.lengths.residual)?,
            names: strings(SectionKind::NAME_OFFSETS, SectionKind::NAME_TEXT)?,
            value_starts: strings(SectionKind::VALUE_OFFSETS, SectionKind::VALUE_STARTS)?,
        })
    }

    pub fn name(&self, doc: u32) -> Result<&[u8]> {
        self.names.get(self.isa, &self.pages, doc)
    }

    pub fn value_starts(&self, doc: u32) -> Result<&[u8]> {
        self.value_starts.get(self.isa, &self.pages, doc)
    }

    /// Only those that are ready may be used.
    #[inline]
    pub fn codes(&self) -> &[u8] {
        &self.codes
    }

    #[inline(always)]
    pub fn make_codes_ready(&self, docs: &[u32]) -> Result<()> {
        if self.code_region.make_ready_for(&self.pages, docs.len())? { Ok(()) } else { self.make_each_code_ready(docs) }
    }

    #[inline(never)]
    fn make_each_code_ready(&self, docs: &[u32]) -> Result<()> {
        let mut bytes = docs.iter().map(|&doc| self.code_region.bytes.start + doc as usize);
        bytes.try_for_each(|byte| self.code_region.make_part_ready(&self.pages, byte..byte + 1))
    }

    pub fn length(&self, doc: u32) -> Result<u32> {
        self.make_codes_ready(&[doc])?;
        let has_residual = MOST_RESIDUALS[usize::from(self.codes[doc as usize])] > 0;
        let span = if has_residual { self.residuals.span(self.isa, &self.pages, doc)? } else { 0..0 };
        self.exact_length(doc, span.end - span.start)
    }

    /// The lengths of at most a batch of rising documents.
    pub fn lengths(&self, docs: &[u32], lengths: &mut [u32]) -> Result<()> {
        self.make_codes_ready(docs)?;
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
        let sums = self.residuals.layout.as_sums()?;
        self.residuals.region.make_batch_ready(&self.pages, &sums, &indices, &[])?;
        sums.look_up(self.isa, self.pages.bytes(), &mut indices, &mut residuals)?;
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
