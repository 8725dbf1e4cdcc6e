//! Putting the lists of pairs in place of the common words of an exact phrase.
//!
//! ```text
//! "one of the best"     one@0  of+the@1  best@3
//! "of the same"         of+the@0  the+same@1       two pairs may share a word
//! "of the"              of+the                     a term, whose count is the phrase's frequency
//! ```

use smallvec::SmallVec;

use super::proximity::Shape;
use crate::error::Result;
use crate::query::{Node, Query, Term};

/// A query with the matches and the frequencies of `query`, if that is a phrase which pairs can serve.
#[inline]
pub(super) fn with_pairs(query: &Query) -> Result<Option<Query>> {
    match query.node() {
        Node::Phrase { slots, slop: 0 } if slots.iter().any(|(slot, _)| slot.index().pair_lists().is_some()) => {
            substitute(query, slots)
        }
        _ => Ok(None),
    }
}

#[inline(never)]
fn substitute(query: &Query, slots: &[(Query, u32)]) -> Result<Option<Query>> {
    let mut pairs = SmallVec::<[_; 4]>::new();
    for (place, [(first, offset), (second, next)]) in slots.iter().zip(&slots[1..]).map(<[_; 2]>::from).enumerate() {
        if offset.checked_add(1) == Some(*next)
            && let (Node::Term(first), Node::Term(second)) = (first.node(), second.node())
            && let Some((frequency, pair)) = pair_of(first, second)?
        {
            pairs.push((frequency, place, pair));
        }
    }
    // A slot that holds a phrase pushes the later ones along, and pairs know nothing of a document's values.
    if pairs.is_empty() || Shape::of(query).is_none() {
        return Ok(None);
    }
    // A pair is rarer than either of its words. So every word is covered if it can be, by the rarest pairs first.
    pairs.sort_by_key(|&(frequency, place, _)| (frequency, place));
    let (mut is_covered, mut chosen) = (SmallVec::<[bool; 8]>::from_elem(false, slots.len()), Vec::new());
    for (_, place, pair) in pairs {
        if !(is_covered[place] && is_covered[place + 1]) {
            is_covered[place..=place + 1].fill(true);
            chosen.push((pair, slots[place].1));
        }
    }
    chosen.extend(slots.iter().zip(is_covered).filter(|(_, is_covered)| !is_covered).map(|(slot, _)| slot.clone()));
    Query::phrase(&chosen, 0).map(Some)
}

/// The term of two words, and its frequency, if both are common words of one index.
fn pair_of(first: &Term, second: &Term) -> Result<Option<(u32, Query)>> {
    let Some(pairs) = first.index.pair_lists().filter(|_| first.index.same_as(&second.index)) else { return Ok(None) };
    let [Some(first), Some(second)] = [first, second].map(|word| pairs.number_of(word.ordinal?)) else {
        return Ok(None);
    };
    let pair = Query::term(&pairs.index, &[first, second])?;
    let Node::Term(term) = pair.node() else { unreachable!("it was made as a term") };
    Ok(Some((term.frequency()?, pair)))
}
