//! The documents of a range of terms, merged into one list, so that a prefix needs no cursor for each term.

use std::ops::Range;

use crate::cancel::Cancel;
use crate::error::Result;
use crate::index::Index;
use crate::postings::{Detail, List, ListOptions, encode_list};
use crate::sequence::set_bits;
use crate::simd::{BATCH, Batch};

/// The union of the lists of `ordinals`, unless there are none.
#[inline(never)]
pub(super) fn merged_list(index: &Index, ordinals: Range<u64>, cancel: Option<&Cancel>) -> Result<Option<List>> {
    if ordinals.end.saturating_sub(ordinals.start) <= 1 {
        return ordinals.map(|ordinal| List::open(index.lists(), ordinal)).next().transpose();
    }
    let (documents, isa) = (index.documents(), index.isa());
    let (mut docs, mut words, mut batch) = (Vec::new(), Vec::<u64>::new(), Batch::default());
    // Documents are listed until a bitmap of them would be smaller.
    let word_count = documents.div_ceil(64) as usize;
    for ordinal in ordinals {
        cancel.map_or(Ok(()), Cancel::check)?;
        let (list, mut range) = (List::open(index.lists(), ordinal)?, 0..documents);
        if words.is_empty() && docs.len() + list.frequency() as usize > word_count {
            words.try_reserve_exact(word_count)?;
            words.resize(word_count, 0);
            set_bits(&std::mem::take(&mut docs), 0, &mut words);
        }
        if !words.is_empty() {
            list.docs.mark(isa, list.data(), range, &mut words, 0)?;
            continue;
        }
        while !range.is_empty() {
            list.docs.fill(isa, list.data(), &mut range, BATCH, &mut batch)?;
            docs.try_reserve(batch.len())?;
            docs.extend_from_slice(&batch);
        }
    }
    docs.sort_unstable();
    docs.dedup();
    docs.try_reserve_exact(words.iter().map(|word| word.count_ones() as usize).sum())?;
    for (number, mut word) in words.into_iter().enumerate() {
        while word != 0 {
            docs.push(number as u32 * 64 + word.trailing_zeros());
            word &= word - 1;
        }
    }
    let options = ListOptions { detail: Detail::Documents, ..ListOptions::default() };
    List::from_bytes(encode_list(documents, &docs, &[], &[], None, &options)?.into(), isa)
}
