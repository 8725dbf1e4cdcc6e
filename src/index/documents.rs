//! What an index holds for each document: its length and its name.

use std::ops::Range;

use bytes::Bytes;

use super::header::{Header, SectionKind};
use crate::error::Result;
use crate::postings::coded_length;
use crate::sequence::{EliasFano, Pointers, Quantum};
use crate::simd::Isa;

/// The layout of the prefix sums of one size a document, starting with zero. It is stored unless `total` is zero.
pub(crate) fn sums_layout(documents: u32, total: u64) -> EliasFano {
    EliasFano::new(0, u64::from(documents) + 1, total, Quantum::with_shift(8), Pointers::Forward)
}

/// One size a document, stored as prefix sums.
pub(super) struct Sums {
    pub kind: SectionKind,
    pub data: Bytes,
    pub layout: EliasFano,
    pub total: u64,
}

impl Sums {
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

pub(super) struct DocumentTable {
    pub codes: Bytes,
    pub residuals: Sums,
    pub name_offsets: Sums,
    name_text: Bytes,
}

impl DocumentTable {
    pub fn open(header: &Header, section: impl Fn(SectionKind) -> Bytes) -> Result<Self> {
        let documents = header.encoding.documents;
        let codes = section(SectionKind::LENGTH_CODES);
        if codes.len() != documents as usize {
            return Err(SectionKind::LENGTH_CODES.damaged(format_args!("its size is not {documents}")));
        }
        let sums = |kind, total| Sums::open(kind, section(kind), documents, total);
        let name_text = section(SectionKind::NAME_TEXT);
        Ok(Self {
            codes,
            residuals: sums(SectionKind::LENGTH_RESIDUALS, header.lengths.residual)?,
            name_offsets: sums(SectionKind::NAME_OFFSETS, name_text.len() as u64)?,
            name_text,
        })
    }

    pub fn length(&self, isa: Isa, doc: u32) -> Result<u32> {
        let code = self.codes[doc as usize];
        let rounded = coded_length(code);
        let longest = code.checked_add(1).map_or(u32::MAX, |next| coded_length(next) - 1);
        if rounded == longest {
            return Ok(rounded);
        }
        let span = self.residuals.span(isa, doc)?;
        match u32::try_from(span.end - span.start) {
            Ok(residual) if residual <= longest - rounded => Ok(rounded + residual),
            _ => Err(self.residuals.kind.damaged(format_args!("document {doc} is longer than its code allows"))),
        }
    }

    pub fn has_names(&self) -> bool {
        !self.name_text.is_empty()
    }

    pub fn name(&self, isa: Isa, doc: u32) -> Result<Option<&[u8]>> {
        let span = self.name_offsets.span(isa, doc)?;
        Ok((!span.is_empty()).then(|| &self.name_text[span.start as usize..span.end as usize]))
    }
}
