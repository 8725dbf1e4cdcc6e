//! The `k` greatest of the keys that it is given.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::Result;

/// Up to this many are kept in order. Inserting among them has no branch to mispredict, as a heap has at each level.
pub(super) const FEW: usize = 16;

pub(super) enum Best {
    /// Falling, and then zeros.
    Few {
        keys: [u64; FEW],
        len: usize,
    },
    /// Fewer than `k`, in no order. Making a heap of them all at once is quicker than a key at a time.
    Filling(Vec<Reverse<u64>>),
    Many(BinaryHeap<Reverse<u64>>),
}

impl Best {
    pub(super) fn new(k: usize) -> Self {
        if k <= FEW { Self::Few { keys: [0; FEW], len: 0 } } else { Self::Filling(Vec::new()) }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Few { len, .. } => *len,
            Self::Filling(keys) => keys.len(),
            Self::Many(heap) => heap.len(),
        }
    }

    /// It is known only once there are `k`.
    #[inline]
    pub(super) fn least(&self) -> Option<u64> {
        match self {
            Self::Few { keys, len } => keys.get(len.wrapping_sub(1)).copied(),
            Self::Filling(_) => None,
            Self::Many(heap) => heap.peek().map(|least| least.0),
        }
    }

    /// Makes room for so many `more`.
    pub(super) fn reserve(&mut self, more: usize) -> Result<()> {
        if let Self::Filling(keys) = self {
            keys.try_reserve(more)?;
        }
        Ok(())
    }

    /// Adds a key. If it has `k`, that is above the least, which goes.
    #[inline(always)]
    pub(super) fn insert(&mut self, k: usize, key: u64) {
        match self {
            Self::Few { keys, len } => {
                let mut above = u64::MAX;
                for own in &mut keys[..k.min(FEW)] {
                    (*own, above) = (key.min(above).max(*own), *own);
                }
                *len = k.min(*len + 1);
            }
            Self::Filling(keys) => {
                keys.push(Reverse(key));
                if keys.len() == k {
                    *self = Self::Many(std::mem::take(keys).into());
                }
            }
            Self::Many(heap) => heap.peek_mut().into_iter().for_each(|mut least| *least = Reverse(key)),
        }
    }

    /// Gives `each` the keys, the greatest first.
    pub(super) fn for_each_falling(self, each: impl FnMut(u64)) {
        let mut keys = match self {
            Self::Few { keys, len } => return keys.into_iter().take(len).for_each(each),
            Self::Filling(keys) => keys,
            Self::Many(heap) => heap.into_vec(),
        };
        keys.sort_unstable();
        keys.into_iter().map(|key| key.0).for_each(each);
    }
}
