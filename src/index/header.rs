//! The header of an index file and its table of sections, as docs/format.md specifies them.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::{Error, ErrorKind, Result};
use crate::postings::{Detail, Encoding, Grading};
use crate::sequence::Quantum;
use crate::storage::{CHECKSUM_BYTES, PageChecksums, PageMap};
use crate::text::{Analyser, Edition, Language, Quoted, UnicodeOptions};

/// The high bit and the line ends show up a transfer that treated the file as text.
pub(super) const MAGIC: [u8; 8] = *b"\x89QSI\r\n\x1a\n";
pub(super) const FORMAT_VERSION: u32 = 1;
const FIXED_BYTES: usize = 84;
const TABLE_ENTRY_BYTES: usize = 12;
/// So much is read at first, which is all of any header that we write.
const USUAL_HEADER_BYTES: usize = 1024;
/// Keeps the cost of opening constant, whatever the file claims.
const MAX_HEADER_BYTES: usize = 1 << 16;

/// In the order of their codes.
const PLAIN_ANALYSERS: [Analyser; 3] = [Analyser::Verbatim, Analyser::Words, Analyser::Stemmed];
/// The first code of each edition of the `unicode` analyser. Keeping accents adds 1, and a language twice its number.
const UNICODE_1: u8 = 128;
const UNICODE_2: u8 = 192;

/// The number that stands for a section in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SectionKind(u32);

impl SectionKind {
    pub const HOST_DATA: Self = Self(1);
    pub const TERM_BLOCKS: Self = Self(2);
    pub const TERM_TEXT: Self = Self(3);
    pub const OFFSETS: Self = Self(4);
    pub const POINTERS: Self = Self(5);
    pub const COUNTS: Self = Self(6);
    pub const POSITIONS: Self = Self(7);
    pub const BOUNDS: Self = Self(8);
    pub const LENGTH_CODES: Self = Self(9);
    pub const LENGTH_RESIDUALS: Self = Self(10);
    pub const NAME_OFFSETS: Self = Self(11);
    pub const NAME_TEXT: Self = Self(12);
    pub const VALUE_OFFSETS: Self = Self(13);
    pub const VALUE_STARTS: Self = Self(14);
    pub const PAIRS: Self = Self(15);
    pub const TIER_OFFSETS: Self = Self(16);
    pub const TIERS: Self = Self(17);
    /// It covers all the others, so no later kind may follow it.
    pub const PAGE_CHECKSUMS: Self = Self(u32::MAX);

    pub fn name(self) -> &'static str {
        match self {
            Self::HOST_DATA => "host data",
            Self::TERM_BLOCKS => "term blocks",
            Self::TERM_TEXT => "term text",
            Self::OFFSETS => "offsets",
            Self::POINTERS => "pointers",
            Self::COUNTS => "counts",
            Self::POSITIONS => "positions",
            Self::BOUNDS => "bounds",
            Self::LENGTH_CODES => "length codes",
            Self::LENGTH_RESIDUALS => "length residuals",
            Self::NAME_OFFSETS => "name offsets",
            Self::NAME_TEXT => "name text",
            Self::VALUE_OFFSETS => "value offsets",
            Self::VALUE_STARTS => "value starts",
            Self::PAIRS => "pairs",
            Self::TIER_OFFSETS => "tier offsets",
            Self::TIERS => "tiers",
            Self::PAGE_CHECKSUMS => "page checksums",
            _ => "unknown",
        }
    }

    /// An error that blames this section.
    #[cold]
    pub fn damaged(self, what: impl std::fmt::Display) -> Error {
        damaged_part(self.name(), what)
    }
}

/// What the header says of the index as a whole.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub encoding: Encoding,
    pub analyser: Analyser,
    pub terms: u64,
    pub postings: u64,
    pub occurrences: u64,
    pub lengths: LengthTotals,
}

/// Sums over the lengths of all documents.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct LengthTotals {
    pub documents_with_tokens: u32,
    pub length: u64,
    /// What the one-byte codes round off.
    pub residual: u64,
}

impl LengthTotals {
    pub fn grading(&self) -> Grading {
        Grading::new(self.length, self.documents_with_tokens)
    }

    pub fn add(&mut self, length: u32, residual: u32) {
        self.documents_with_tokens += u32::from(length > 0);
        self.length += u64::from(length);
        self.residual += u64::from(residual);
    }
}

impl Header {
    /// The bytes that it takes, with its checksum, if the file has so many `sections`.
    pub fn stored_bytes(sections: usize) -> usize {
        FIXED_BYTES + sections * TABLE_ENTRY_BYTES + CHECKSUM_BYTES
    }

    /// The header and its checksum, for sections of the given sizes.
    pub fn encode(&self, sections: &[(SectionKind, u64)]) -> Vec<u8> {
        let size = Self::stored_bytes(sections.len()) - CHECKSUM_BYTES;
        let Encoding { documents, detail, quantum, bitmap_density } = self.encoding;
        let (required_features, optional_features) = (0, 0);
        let mut out = MAGIC.to_vec();
        out.extend([FORMAT_VERSION, size as u32, required_features, optional_features].map(u32::to_le_bytes).concat());
        out.extend([detail as u8, analyser_code(self.analyser)]);
        out.extend((sections.len() as u16).to_le_bytes());
        let LengthTotals { documents_with_tokens, length, residual } = self.lengths;
        out.extend([quantum.get(), bitmap_density, documents, documents_with_tokens].map(u32::to_le_bytes).concat());
        out.extend([self.terms, self.postings, self.occurrences, length, residual].map(u64::to_le_bytes).concat());
        for (kind, bytes) in sections {
            out.extend(kind.0.to_le_bytes());
            out.extend(bytes.to_le_bytes());
        }
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out
    }

    /// Reads the header of the index that takes the bytes at `place`, and checks that its sections fill those exactly.
    /// `read` gives some bytes of the file.
    pub(super) fn read<'a>(
        place: Range<usize>,
        read: &dyn Fn(Range<usize>) -> Result<Cow<'a, [u8]>>,
    ) -> Result<(Self, Layout)> {
        let read_start = |bytes: usize| read(place.start..place.start + bytes.min(place.len()));
        let mut start = read_start(USUAL_HEADER_BYTES)?;
        let size = header_size(&start)?;
        if start.len() < size + CHECKSUM_BYTES {
            start = read_start(size + CHECKSUM_BYTES)?;
        }
        let header = checked_header(&start, size)?;
        // The version and the size, of four bytes each, have been read.
        let mut fields = Fields(&header[MAGIC.len() + 8..]);
        let (required_features, _optional_features) = (fields.u32()?, fields.u32()?);
        let [detail, analyser] = fields.take()?;
        let sections = usize::from(u16::from_le_bytes(fields.take()?));
        let (table, feature_names) = header[FIXED_BYTES..]
            .split_at_checked(sections * TABLE_ENTRY_BYTES)
            .ok_or_else(|| damaged("its table of sections is cut short"))?;
        if required_features != 0 {
            let names = if feature_names.is_empty() { String::new() } else { format!(" {}", Quoted(feature_names)) };
            let bit = required_features.trailing_zeros();
            return Err(unsupported(format_args!("the required feature{names} (bit {bit})")));
        }
        let detail = Detail::from_code(detail.into()).ok_or_else(|| unsupported(format_args!("detail {detail}")))?;
        let analyser = coded_analyser(analyser).ok_or_else(|| unsupported(format_args!("analyser {analyser}")))?;
        let quantum = Quantum::new(fields.u32()?).map_err(damaged)?;
        let (bitmap_density, documents, documents_with_tokens) = (fields.u32()?, fields.u32()?, fields.u32()?);
        let decoded = Self {
            encoding: Encoding { documents, detail, quantum, bitmap_density },
            analyser,
            terms: fields.u64()?,
            postings: fields.u64()?,
            occurrences: fields.u64()?,
            lengths: LengthTotals { documents_with_tokens, length: fields.u64()?, residual: fields.u64()? },
        };
        decoded.check_totals()?;
        Ok((decoded, Layout::decode(table, header.len(), place)?))
    }

    fn check_totals(&self) -> Result<()> {
        let documents = u64::from(self.encoding.documents);
        let with_tokens = u64::from(self.lengths.documents_with_tokens);
        let lists_agree = (self.terms..=self.terms.saturating_mul(documents)).contains(&self.postings)
            && self.postings <= self.occurrences;
        let lengths_agree = with_tokens <= documents
            && (with_tokens..=with_tokens * u64::from(u32::MAX)).contains(&self.lengths.length)
            && self.lengths.residual <= self.lengths.length;
        if lists_agree && lengths_agree { Ok(()) } else { Err(damaged("its totals contradict each other")) }
    }
}

fn analyser_code(analyser: Analyser) -> u8 {
    let Some(UnicodeOptions { keep_accents, stem, edition }) = analyser.unicode_options() else {
        return PLAIN_ANALYSERS.iter().take_while(|&&plain| plain != analyser).count() as u8;
    };
    let first = match edition {
        Edition::First => UNICODE_1,
        Edition::Second => UNICODE_2,
    };
    first + 2 * Language::number(stem) + u8::from(keep_accents)
}

fn coded_analyser(code: u8) -> Option<Analyser> {
    let (edition, settings) = match code {
        ..UNICODE_1 => return PLAIN_ANALYSERS.get(usize::from(code)).copied(),
        UNICODE_1..UNICODE_2 => (Edition::First, code - UNICODE_1),
        UNICODE_2.. => (Edition::Second, code - UNICODE_2),
    };
    let stem = Language::numbered((settings / 2).into())?;
    Some(Analyser::unicode(UnicodeOptions { keep_accents: settings % 2 == 1, stem, edition }))
}

/// The size of the header without its checksum, once its magic number and version have passed.
fn header_size(file: &[u8]) -> Result<usize> {
    check_magic(file)?;
    let mut fields = Fields(file.get(MAGIC.len()..).unwrap_or_default());
    let version = fields.u32()?;
    if version != FORMAT_VERSION {
        let message = format!("the header gives format version {version}; this release reads version {FORMAT_VERSION}");
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let size = fields.u32()? as usize;
    if !(FIXED_BYTES..=MAX_HEADER_BYTES).contains(&size) {
        return Err(damaged(format_args!("it cannot have {size} bytes")));
    }
    Ok(size)
}

fn checked_header(file: &[u8], size: usize) -> Result<&[u8]> {
    if file.len() < size + CHECKSUM_BYTES {
        return Err(truncated_header());
    }
    if !checksum_matches(file, 0..size) {
        return Err(damaged("its checksum does not match"));
    }
    Ok(&file[..size])
}

/// Refuses bytes that do not start as an index does.
pub(super) fn check_magic(start: &[u8]) -> Result<()> {
    let reason = match start {
        [] => "it is empty",
        _ if start.iter().zip(&MAGIC).any(|(found, magic)| found != magic) => "its header lacks the magic number",
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::NotAnIndex, format!("not an index: {reason}")))
}

/// Where the sections lie in the file. Each is followed by its checksum, and an empty one is left out.
pub(super) struct Layout {
    header: Range<usize>,
    sections: Vec<(SectionKind, Range<usize>)>,
}

impl Layout {
    fn decode(table: &[u8], header_bytes: usize, place: Range<usize>) -> Result<Self> {
        let mut sections: Vec<(SectionKind, Range<usize>)> = Vec::new();
        let mut fields = Fields(table);
        let (mut start, file_bytes) = (header_bytes + CHECKSUM_BYTES, place.len());
        while !fields.0.is_empty() {
            let (kind, bytes) = (SectionKind(fields.u32()?), fields.u64()?);
            if sections.last().is_some_and(|(previous, _)| previous.0 >= kind.0) {
                return Err(damaged("its sections are out of order"));
            }
            if bytes.saturating_add(CHECKSUM_BYTES as u64) > (file_bytes - start) as u64 {
                return Err(kind.damaged(format_args!("the file is truncated within it, at {file_bytes} bytes")));
            }
            if kind == SectionKind::PAGE_CHECKSUMS && bytes != PageChecksums::size_after(start as u64) {
                return Err(kind.damaged(format_args!("its size is not that for {start} bytes")));
            }
            sections.push((kind, place.start + start..place.start + start + bytes as usize));
            start += bytes as usize + CHECKSUM_BYTES;
        }
        if start != file_bytes {
            return Err(damaged(format_args!("it describes {start} bytes, and the file has {file_bytes}")));
        }
        Ok(Self { header: place.start..place.start + header_bytes, sections })
    }

    pub fn range(&self, kind: SectionKind) -> Range<usize> {
        self.sections.iter().find(|section| section.0 == kind).map_or(0..0, |section| section.1.clone())
    }

    /// The name and the bytes of the header and of each section, without their checksums.
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, Range<usize>)> {
        let sections = self.sections.iter().map(|(kind, range)| (kind.name(), range.clone()));
        std::iter::once(("header", self.header.clone())).chain(sections)
    }

    pub fn page_map(&self) -> PageMap {
        PageMap {
            checksums: Some(self.range(SectionKind::PAGE_CHECKSUMS)).filter(|section| !section.is_empty()),
            parts: self.parts().map(|(name, part)| (name, part.start..part.end + CHECKSUM_BYTES)).collect(),
        }
    }

    pub fn stored_bytes(part: &Range<usize>) -> u64 {
        (part.len() + CHECKSUM_BYTES) as u64
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(self.sections.as_slice())
    }
}

fn checksum_matches(file: &[u8], part: Range<usize>) -> bool {
    crc32fast::hash(&file[part.clone()]) == stored_checksum(file, &part)
}

/// The checksum that follows a part of the file.
pub(super) fn stored_checksum(file: &[u8], part: &Range<usize>) -> u32 {
    file[part.end..].first_chunk().map_or(0, |bytes| u32::from_le_bytes(*bytes))
}

/// An error that blames one of the [`Layout::parts`].
pub(super) fn damaged_part(name: &str, what: impl std::fmt::Display) -> Error {
    Error::damaged(format_args!("section \"{name}\": {what}"))
}

/// An error that blames the header.
pub(super) fn damaged(what: impl std::fmt::Display) -> Error {
    damaged_part("header", what)
}

fn truncated_header() -> Error {
    damaged("the file is truncated within it")
}

fn unsupported(what: std::fmt::Arguments) -> Error {
    Error::new(ErrorKind::Unsupported, format!("the index needs {what}, which this release does not know"))
}

/// The little-endian fields that are still to be read.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk().ok_or_else(truncated_header)?;
        self.0 = rest;
        Ok(*field)
    }

    fn u32(&mut self) -> Result<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Result<u64> {
        self.take().map(u64::from_le_bytes)
    }
}
