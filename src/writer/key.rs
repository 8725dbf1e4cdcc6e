//! Terms, prepared for the writer's hash table.

use std::hash::{BuildHasher, Hasher, RandomState};

use foldhash::SharedSeed;
use foldhash::quality::SeedableRandomState;

pub(super) const HEAD_BYTES: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Key<'a> {
    pub term: &'a [u8],
    /// The first eight bytes as a little-endian number, padded with zeros.
    pub head: u64,
    /// Never zero.
    pub hash: u32,
}

impl<'a> Key<'a> {
    /// The bytes after the head.
    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        self.term.get(HEAD_BYTES..).unwrap_or_default()
    }
}

/// Makes keys with a hash that has a secret seed, so that input cannot be written to collide.
#[derive(Clone)]
pub(super) struct KeyMaker(SeedableRandomState);

impl KeyMaker {
    pub fn new() -> Self {
        Self(SeedableRandomState::with_seed(RandomState::new().hash_one(0), SharedSeed::global_random()))
    }

    #[inline(always)]
    pub fn key<'a>(&self, term: &'a [u8]) -> Key<'a> {
        self.prefix_key(term, term.len())
    }

    /// The key of the first `length` bytes of `text`. The bytes after them save a branch on the length.
    #[inline(always)]
    pub fn prefix_key<'a>(&self, text: &'a [u8], length: usize) -> Key<'a> {
        let word = match text.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => text.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        let head = word & !u64::MAX.unbounded_shl(8 * length.min(HEAD_BYTES) as u32);
        let key = Key { term: &text[..length], head, hash: 0 };
        let mut hasher = self.0.build_hasher();
        hasher.write_u64(head);
        if length > HEAD_BYTES {
            hasher.write(key.rest());
        }
        Key { hash: (hasher.finish() >> 32) as u32 | 1 << 31, ..key }
    }
}
