//! Putting the lists of pairs in place of the common words of an exact phrase.
//!
//! ```text
//! "one of the best"     one@0  of+the@1  best@3
//! "of the same"         of+the@0  the+same@1       two pairs may share a word
//! "of the"              of+the                     a term, whose count is the phrase's frequency
//! ```

use smallvec::SmallVec;

use crate::error::Result;
use crate::postings::List;
use crate::query::{Node, Query, Term};
use crate::sorting::sort_by_number;

/// What is read for one slot of a phrase or a window.
#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation")]
pub(super) enum Reading<'a> {
    /// A part of the query.
    Part(&'a Query),
    /// The list of two words in a row, unless they never are.
    Pair(Option<List>),
}

/// Slots with their offsets that have the matches and the frequencies of `query`, if pairs can serve it. Its slots must
/// be single words.
#[inline]
pub(super) fn with_pairs(query: &Query, segment: usize) -> Result<Option<Vec<(Reading<'_>, u32)>>> {
    let has_pairs = |(slot, _): &(Query, u32)| slot.field().index(segment).pair_lists().is_some();
    match query.node() {
        Node::Phrase { slots, slop: 0 } if slots.iter().any(has_pairs) => substitute(slots, segment),
        _ => Ok(None),
    }
}

#[inline(never)]
fn substitute(slots: &[(Query, u32)], segment: usize) -> Result<Option<Vec<(Reading<'_>, u32)>>> {
    let mut pairs = Vec::new();
    for (place, [(first, offset), (second, next)]) in slots.iter().zip(&slots[1..]).map(<[_; 2]>::from).enumerate() {
        if offset.checked_add(1) == Some(*next)
            && let (Node::Term(first), Node::Term(second)) = (first.node(), second.node())
            && let Some(list) = pair_of(first, second, segment).transpose()?
        {
            pairs.push((place, list));
        }
    }
    if pairs.is_empty() {
        return Ok(None);
    }
    // A pair is rarer than either of its words. So every word is covered if it can be, by the rarest pairs first.
    sort_by_number(&mut pairs, |(_, list)| list.as_ref().map_or(0, List::frequency).into());
    let (mut is_covered, mut chosen) = (SmallVec::<[bool; 8]>::from_elem(false, slots.len()), Vec::new());
    for (place, list) in pairs {
        if !(is_covered[place] && is_covered[place + 1]) {
            is_covered[place..=place + 1].fill(true);
            chosen.push((Reading::Pair(list), slots[place].1));
        }
    }
    let uncovered = slots.iter().zip(is_covered).filter(|(_, is_covered)| !is_covered);
    chosen.extend(uncovered.map(|((slot, offset), _)| (Reading::Part(slot), *offset)));
    Ok(Some(chosen))
}

/// Opens the list of two words, if both are common words of one index.
fn pair_of(first: &Term, second: &Term, segment: usize) -> Option<Result<Option<List>>> {
    let index = first.field.index(segment);
    let pairs = index.pair_lists().filter(|_| index.same_as(second.field.index(segment)))?;
    let [first, second] = [first, second].map(|word| pairs.number_of(word.ordinals[segment]?));
    Some(pairs.index.list(&[first?, second?]))
}
