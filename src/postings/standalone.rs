//! One list in bytes of its own, for an engine that keeps its own dictionary.

use std::sync::Arc;

use bytes::Bytes;

use super::{Detail, END, Encoding, List, ListSections, Lists, ListsWriter, Postings, Summary, length_code};
use crate::bits;
use crate::error::{Error, Result};
use crate::sequence::{Quantum, Tag};
use crate::simd::Isa;
use crate::storage::Pages;

const TAG: Tag = Tag { letter: b'L', kind: "posting list" };

/// How [`encode_list`] encodes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListOptions {
    /// What to record. By default, positions.
    pub detail: Detail,
    /// The spacing of forward and skip pointers: a power of two from 2 to 65536. By default 256.
    pub quantum: u32,
    /// A long list with one in this many documents becomes a bitmap; with 0, only if that is smaller. By default 16.
    pub bitmap_density: u32,
}

impl Default for ListOptions {
    fn default() -> Self {
        let quantum = Quantum::DEFAULT.get();
        Self { detail: Detail::default(), quantum, bitmap_density: Encoding::DEFAULT_BITMAP_DENSITY }
    }
}

/// Encodes the list of one term in a collection of `documents` documents; [`Postings::from_bytes`] reads it.
///
/// `docs` rise. `counts` has one count for each, and `positions` has the positions of one document after another;
/// either is ignored if the detail leaves it out. `lengths`, one for each of `docs`, makes score bounds tighter.
pub fn encode_list(
    documents: u32,
    docs: &[u32],
    counts: &[u32],
    positions: &[u32],
    lengths: Option<&[u32]>,
    options: &ListOptions,
) -> Result<Vec<u8>> {
    let ListOptions { detail, quantum, bitmap_density } = *options;
    let encoding = Encoding { documents, detail, quantum: Quantum::new(quantum)?, bitmap_density };
    let summary = summarise(&encoding, docs, counts, positions)?;
    if let Some(lengths) = lengths.filter(|lengths| lengths.len() != docs.len()) {
        return Err(Error::invalid(format!("there are {} documents and {} lengths", docs.len(), lengths.len())));
    }
    let mut writer = ListsWriter::new(encoding, None);
    if !docs.is_empty() {
        writer.begin(summary)?;
        let mut rest = positions;
        for (at, &doc) in docs.iter().enumerate() {
            let count = if detail >= Detail::Counts { counts[at] } else { 1 };
            writer.push(doc, count, lengths.map_or(0, |lengths| length_code(lengths[at])));
            writer.push_positions(rest.split_off(..count as usize).unwrap_or_default());
        }
        writer.end()?;
    }

    let ListSections { pointers, counts, positions, bounds, .. } = writer.finish()?;
    let mut parts = [pointers, counts, positions, bounds];
    let mut out = TAG.start();
    let parameters = [documents, detail as u32, quantum.trailing_zeros(), bitmap_density].map(u64::from);
    for number in parameters.into_iter().chain(parts.iter().map(|part| part.byte_len())) {
        out.write_gamma(number + 1);
    }
    for part in &mut parts {
        out.pad_to_byte();
        out.append(part)?;
    }
    out.into_bytes()
}

fn summarise(encoding: &Encoding, docs: &[u32], counts: &[u32], mut positions: &[u32]) -> Result<Summary> {
    if let Some(pair) = docs.windows(2).find(|pair| pair[0] >= pair[1]) {
        return Err(Error::invalid(format!("documents are out of order: {} follows {}", pair[1], pair[0])));
    }
    if let Some(last) = docs.last().filter(|&&last| last >= encoding.documents) {
        return Err(Error::invalid(format!("document {last} is outside a collection of {}", encoding.documents)));
    }
    let mut summary = Summary { frequency: docs.len() as u32, ..Summary::default() };
    if encoding.detail == Detail::Documents {
        return Ok(summary);
    }
    if counts.len() != docs.len() {
        return Err(Error::invalid(format!("there are {} documents and {} counts", docs.len(), counts.len())));
    }
    if let Some(at) = counts.iter().position(|&count| count == 0) {
        return Err(Error::invalid(format!("document {} has a count of 0", docs[at])));
    }
    summary.occurrency = counts.iter().map(|&count| u64::from(count)).sum();
    if encoding.detail == Detail::Counts {
        return Ok(summary);
    }
    if summary.occurrency != positions.len() as u64 {
        let (promised, given) = (summary.occurrency, positions.len());
        return Err(Error::invalid(format!("the counts promise {promised} positions and {given} are given")));
    }
    for (doc, &count) in docs.iter().zip(counts) {
        let own = positions.split_off(..count as usize).unwrap_or_default();
        if !own.is_sorted() {
            return Err(Error::invalid(format!("the positions of document {doc} are out of order")));
        }
        if own.last() == Some(&END) {
            return Err(Error::limit(format!("document {doc} has position {END}; the limit is {}", END - 1)));
        }
        summary.last_positions += own.last().map_or(0, |&last| u64::from(last));
        summary.repeats |= own.windows(2).any(|pair| pair[0] == pair[1]);
    }
    Ok(summary)
}

impl Postings {
    /// A cursor on bytes from [`encode_list`], read in place at any alignment. The owner is dropped with the cursor.
    pub fn from_bytes(owner: impl AsRef<[u8]> + Send + 'static) -> Result<Self> {
        List::from_bytes(Bytes::from_owner(owner), Isa::select(None)).map(Self::new)
    }
}

impl List {
    /// The list that [`encode_list`] wrote, unless it is empty.
    pub(crate) fn from_bytes(data: Bytes, isa: Isa) -> Result<Option<Self>> {
        let malformed = || Error::damaged("the header of a posting list is malformed");
        let mut header = TAG.read(&data)?;
        let mut parameter = || u32::try_from(header.natural()?).map_err(|_| malformed());
        let encoding = Encoding {
            documents: parameter()?,
            detail: Detail::from_code(parameter()?).ok_or_else(malformed)?,
            quantum: Quantum::new(1u32.checked_shl(parameter()?).unwrap_or(0)).map_err(|_| malformed())?,
            bitmap_density: parameter()?,
        };
        let sizes = [header.natural()?, header.natural()?, header.natural()?, header.natural()?];
        let mut next = bits::byte_of(header.position() + 7);
        if next as u64 + sizes.iter().sum::<u64>() > data.len() as u64 {
            return Err(Error::damaged("a posting list is cut short"));
        }
        let [pointers, counts, positions, bounds] = sizes.map(|size| {
            next += size as usize;
            next - size as usize..next
        });
        if pointers.is_empty() {
            return Ok(None);
        }
        let sections = ListSections { pointers, counts, positions, bounds, offsets: 0..0 };
        let lists = Arc::new(Lists {
            pages: Pages::unchecked(data),
            sections,
            encoding,
            terms: 1,
            isa,
            offsets: Default::default(),
            tiers: None,
        });
        Self::open(&lists, 0).map(Some)
    }
}
