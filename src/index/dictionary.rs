//! The sorted terms, front-coded in blocks.
//!
//! A look-up is a search over one 16-byte key a block, then a scan of one block that compares the lengths of
//! shared prefixes and rebuilds no term.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;

use super::header::SectionKind;
use crate::bits::Spool;
use crate::error::{Error, Result};
use crate::simd::prefetch;
use crate::storage::{Pages, Region};
use crate::text::MAX_TERM_LENGTH;

pub(super) const BLOCK_TERMS: u64 = 32;
/// A key is a big-endian number: this many bytes of the block's first term, padded with zeros, then its offset.
const PREFIX_BYTES: usize = 11;
const KEY_BYTES: usize = 16;
const OFFSET_MASK: u128 = (1 << (8 * (KEY_BYTES - PREFIX_BYTES))) - 1;
/// In either half of an entry's first byte, says that the length follows in two bytes.
const LONG: usize = 15;

type Key = [u8; KEY_BYTES];

/// One term, given as a change to the one before it, or to the key for the first of a block.
pub(super) struct Entry<'a> {
    pub shared: usize,
    pub suffix: &'a [u8],
    /// The offset of the next entry.
    pub end: usize,
}

/// Where a term is or would be.
pub(super) struct Lookup {
    /// The number of terms that are smaller.
    pub ordinal: u64,
    pub found: bool,
}

pub(super) struct Dictionary {
    keys: Bytes,
    text: Bytes,
    terms: u64,
    pages: Pages,
    key_region: Region,
    text_region: Region,
}

impl Dictionary {
    pub fn open(pages: &Pages, keys: Range<usize>, text: Range<usize>, terms: u64) -> Result<Self> {
        if keys.len() as u64 != terms.div_ceil(BLOCK_TERMS) * KEY_BYTES as u64 {
            return Err(SectionKind::TERM_BLOCKS.damaged(format_args!("its size is not that of {terms} terms")));
        }
        if (text.len() as u64) < terms {
            return Err(SectionKind::TERM_TEXT.damaged(format_args!("it is too short for {terms} terms")));
        }
        let [key_region, text_region] = [&keys, &text].map(|section| Region::new(section.clone()));
        let [keys, text] = [keys, text].map(|section| pages.bytes().slice(section));
        Ok(Self { keys, text, terms, pages: pages.clone(), key_region, text_region })
    }

    pub fn text_bytes(&self) -> usize {
        self.text.len()
    }

    fn keys(&self) -> &[Key] {
        self.keys.as_chunks().0
    }

    /// The key of a block, once it is ready.
    #[inline(always)]
    fn key(&self, block: usize) -> Result<&Key> {
        if !self.key_region.is_ready(&self.pages) {
            let start = self.key_region.bytes.start + block * KEY_BYTES;
            self.key_region.make_part_ready(&self.pages, start..start + KEY_BYTES)?;
        }
        Ok(&self.keys()[block])
    }

    /// The same, and the entries of the block are ready too.
    #[inline(always)]
    fn open_block(&self, block: usize) -> Result<&Key> {
        if !self.text_region.is_ready(&self.pages) {
            self.make_entries_ready(block)?;
        }
        self.key(block)
    }

    #[inline(never)]
    fn make_entries_ready(&self, block: usize) -> Result<()> {
        let end = if block + 1 < self.keys().len() { offset_of(self.key(block + 1)?) } else { self.text.len() };
        let text_start = self.text_region.bytes.start;
        self.text_region.make_part_ready(&self.pages, text_start + offset_of(self.key(block)?)..text_start + end)
    }

    /// Makes the entries of a block ready. Returns the bytes on which the first builds, and its offset.
    #[inline]
    pub fn block(&self, block: u64) -> Result<(&[u8], usize)> {
        self.open_block(block as usize).map(|key| (&key[..PREFIX_BYTES], offset_of(key)))
    }

    /// Its block must be ready.
    #[inline(always)]
    pub fn entry(&self, offset: usize) -> Result<Entry<'_>> {
        read_entry(&self.text, offset).ok_or_else(|| SectionKind::TERM_TEXT.damaged("an entry runs past its end"))
    }

    #[inline(always)]
    pub fn text_from(&self, offset: usize) -> &[u8] {
        self.text.get(offset..).unwrap_or_default()
    }

    pub fn find(&self, term: &[u8]) -> Result<Lookup> {
        self.find_in(self.block_of(term)?, term)
    }

    /// The block where `term` is or would be, unless it comes before them all. It asks for that block's cache lines.
    #[inline(always)]
    pub fn block_of(&self, term: &[u8]) -> Result<Option<usize>> {
        let block = self.blocks_up_to(term, prefix_of(term))?.checked_sub(1);
        let ask =
            |block: &usize| (0..=2).for_each(|line| prefetch(&self.text, offset_of(&self.keys()[*block]) + 64 * line));
        Ok(block.inspect(ask))
    }

    #[inline(always)]
    pub fn find_in(&self, block: Option<usize>, term: &[u8]) -> Result<Lookup> {
        let Some(block) = block else { return Ok(Lookup { ordinal: 0, found: false }) };
        let (key, prefix) = (self.open_block(block)?, prefix_of(term));
        let mut entry = self.entry(offset_of(key))?;
        // How many bytes `term` shares with the last term that was found smaller.
        let mut matched = ((u128::from_be_bytes(*key) ^ prefix).leading_zeros() as usize / 8).min(entry.shared);
        matched = matched.min(term.len());
        let mut ordinal = block as u64 * BLOCK_TERMS;
        let end = self.terms.min(ordinal + BLOCK_TERMS);
        loop {
            // An entry is smaller too if it shares more than `matched` bytes, or as many and its next byte is lower.
            // One comparison tells both, because each branch here is as likely as not to be mispredicted.
            let wanted = sort_key(matched, term.get(matched));
            while sort_key(entry.shared, entry.suffix.first()) < wanted {
                ordinal += 1;
                if ordinal == end {
                    return Ok(Lookup { ordinal, found: false });
                }
                entry = self.entry(entry.end)?;
            }
            if entry.shared < matched {
                return Ok(Lookup { ordinal, found: false });
            }
            let rest = &term[matched..];
            let common = common_prefix(entry.suffix, rest);
            let order = entry.suffix.get(common).cmp(&rest.get(common));
            if order.is_ge() {
                return Ok(Lookup { ordinal, found: order.is_eq() });
            }
            // From here on the entry compares as smaller.
            (matched, entry.shared) = (matched + common, usize::from(u16::MAX));
        }
    }

    /// The first block from `block` on that may have a term at or after `term`. The search is quicker the nearer it is.
    pub fn block_reaching(&self, term: &[u8], block: u64) -> Result<u64> {
        let (block, blocks, prefix, mut reach) = (block as usize, self.keys().len(), prefix_of(term), 1);
        while block + reach < blocks && u128::from_be_bytes(*self.key(block + reach)?) < prefix {
            reach *= 2;
        }
        Ok(self.first_key_from(prefix, block + reach / 2 + 1..blocks.min(block + reach))? as u64 - 1)
    }

    /// The first of `blocks` whose key is at least `least`, or the block after them.
    fn first_key_from(&self, least: u128, blocks: Range<usize>) -> Result<usize> {
        let Range { start: mut low, end: mut high } = blocks;
        while low < high {
            let middle = low.midpoint(high);
            let is_below = u128::from_be_bytes(*self.key(middle)?) < least;
            (low, high) = select_unpredictable(is_below, (middle + 1, high), (low, middle));
        }
        Ok(low)
    }

    /// The number of blocks whose first term is at most `term`.
    #[inline(always)]
    fn blocks_up_to(&self, term: &[u8], prefix: u128) -> Result<usize> {
        let keys = self.keys();
        let mut high = match self.key_region.is_ready(&self.pages) {
            true => count_up_to(keys, prefix | OFFSET_MASK),
            false => self.first_key_from((prefix | OFFSET_MASK).saturating_add(1), 0..keys.len())?,
        };
        if keys[..high].last().is_none_or(|key| u128::from_be_bytes(*key) < prefix) {
            return Ok(high);
        }
        // Some keys tie with the term, so their whole first terms decide.
        let mut low = self.first_key_from(prefix, 0..high)?;
        while low < high {
            let middle = low + (high - low) / 2;
            let first = self.entry(offset_of(self.open_block(middle)?))?;
            let start = &keys[middle][..first.shared.min(PREFIX_BYTES)];
            if (start, first.suffix) <= term.split_at(start.len().min(term.len())) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Ok(low)
    }

    /// Whether `term` is stored as it must be to follow `previous` at `offset`, on which `find` relies.
    pub fn is_canonical(&self, ordinal: u64, offset: usize, previous: &[u8], term: &[u8]) -> Result<bool> {
        let keyed = !ordinal.is_multiple_of(BLOCK_TERMS)
            || self.keys()[(ordinal / BLOCK_TERMS) as usize] == key_of(term, offset as u64);
        Ok(keyed && self.entry(offset)?.shared == shared_bytes(ordinal, previous, term))
    }
}

#[cold]
pub(super) fn shares_too_much() -> Error {
    SectionKind::TERM_TEXT.damaged("a term shares more bytes than the one before it has")
}

#[inline(always)]
fn read_entry(text: &[u8], offset: usize) -> Option<Entry<'_>> {
    let lengths = usize::from(*text.get(offset)?);
    let (mut shared, mut suffix, mut at) = (lengths >> 4, lengths & 15, offset + 1);
    if shared == LONG || suffix == LONG {
        for length in [&mut shared, &mut suffix] {
            if *length == LONG {
                *length = usize::from(u16::from_le_bytes(*text.get(at..)?.first_chunk()?));
                at += 2;
            }
        }
        if shared + suffix > MAX_TERM_LENGTH {
            return None;
        }
    }
    Some(Entry { shared, suffix: text.get(at..at + suffix)?, end: at + suffix })
}

/// Orders the terms that follow one term, given how many bytes each shares with it and the byte after those. The more
/// it shares, the earlier it comes: after `cart` come `carts` (4, `s`), `cat` (2, `t`) and `cow` (1, `o`).
#[inline(always)]
fn sort_key(shared: usize, next: Option<&u8>) -> isize {
    isize::from(*next.unwrap_or(&0)) - ((shared as isize) << 8)
}

/// The number of keys that are at most `limit`. Each step loads three keys at once, to wait for memory half as often.
#[inline(always)]
fn count_up_to(mut keys: &[Key], limit: u128) -> usize {
    let within = |key: &Key| usize::from(u128::from_be_bytes(*key) <= limit);
    let mut before = 0;
    while keys.len() > 4 {
        let step = keys.len() / 4;
        let passed = step * (within(&keys[step - 1]) + within(&keys[2 * step - 1]) + within(&keys[3 * step - 1]));
        keys = &keys[passed..][..keys.len() - 3 * step];
        before += passed;
    }
    before + keys.iter().map(within).sum::<usize>()
}

/// The start of a term as in a key. Two loads that may overlap cover it, where a loop's end would be mispredicted.
#[inline(always)]
fn prefix_of(term: &[u8]) -> u128 {
    fn from_ends<const N: usize>(start: &[u8]) -> Option<u128> {
        let widen = |bytes: &[u8; N]| u128::from_be_bytes(std::array::from_fn(|at| *bytes.get(at).unwrap_or(&0)));
        Some(widen(start.first_chunk()?) | widen(start.last_chunk()?) >> (8 * (start.len() - N)))
    }
    let start = &term[..term.len().min(PREFIX_BYTES)];
    let long = from_ends::<8>(start).or_else(|| from_ends::<4>(start));
    long.or_else(|| from_ends::<2>(start)).or_else(|| from_ends::<1>(start)).unwrap_or(0)
}

fn key_of(first_term: &[u8], offset: u64) -> Key {
    (prefix_of(first_term) | u128::from(offset)).to_be_bytes()
}

fn offset_of(key: &Key) -> usize {
    (u128::from_be_bytes(*key) & OFFSET_MASK) as usize
}

fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    left.iter().zip(right).take_while(|(left, right)| left == right).count()
}

fn shared_bytes(ordinal: u64, previous: &[u8], term: &[u8]) -> usize {
    if ordinal.is_multiple_of(BLOCK_TERMS) { term.len().min(PREFIX_BYTES) } else { common_prefix(previous, term) }
}

/// Writes the two sections of a dictionary.
pub(crate) struct DictionaryWriter {
    pub keys: Spool,
    pub text: Spool,
    pub terms: u64,
    previous: Vec<u8>,
}

impl DictionaryWriter {
    pub fn new(spill: &Option<Arc<Path>>) -> Self {
        let spool = || Spool::new(spill.clone());
        Self { keys: spool(), text: spool(), terms: 0, previous: Vec::new() }
    }

    /// Appends a term, which the caller keeps within the limit on length.
    pub fn push(&mut self, term: &[u8]) -> Result<()> {
        if self.terms > 0 && *term <= *self.previous {
            return Err(SectionKind::TERM_TEXT.damaged("terms are out of order"));
        }
        if self.terms.is_multiple_of(BLOCK_TERMS) {
            if u128::from(self.text.byte_len()) > OFFSET_MASK {
                return Err(Error::limit("the terms take more than 1 TiB"));
            }
            self.keys.write_bytes(&key_of(term, self.text.byte_len()));
        }
        let shared = shared_bytes(self.terms, &self.previous, term);
        let suffix = &term[shared..];
        self.text.write_bits((shared.min(LONG) << 4 | suffix.len().min(LONG)) as u64, 8);
        for length in [shared, suffix.len()].into_iter().filter(|&length| length >= LONG) {
            self.text.write_bits(length as u64, 16);
        }
        self.text.write_bytes(suffix);
        self.previous.clear();
        self.previous.extend_from_slice(term);
        self.terms += 1;
        self.keys.check().and(self.text.check())
    }
}
