//! The terms of one word or quoted phrase, and the query that they make.

use super::construct::has_positions;
use super::limits::Size;
use super::tree::{Combination, Node, Occur, Query};
use crate::error::Result;
use crate::memory::{ensure_room, push};
use crate::text::Analyser;

/// What a row may become.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    /// A part of a window, which must have positions.
    InWindow,
    Strict,
    /// Where the index has no positions, a phrase becomes the conjunction of its terms.
    Forgiving,
}

/// Terms, each with its position. Those at the last position may be prefixes.
#[derive(Default)]
pub(super) struct Row {
    /// Kept apart from the others so that a plain word allocates no list.
    last: Option<(Query, u32)>,
    earlier: Vec<(Query, u32)>,
}

impl Row {
    #[inline]
    pub fn push(&mut self, term: Query, position: u32) -> Result<()> {
        if let Some(last) = self.last.replace((term, position)) {
            // A row that is too long is refused before it has all been looked up.
            Size { clauses: self.earlier.len() as u32, ..last.0.size() }.checked()?;
            push(&mut self.earlier, last)?;
        }
        Ok(())
    }

    /// Each term may yet become a node of its own, with a list of children.
    fn make_room(&self) -> Result<()> {
        ensure_room(self.earlier.len() * 2 * size_of::<Node>())
    }

    /// Nothing if there was no term, the term if there was one, synonyms if all share a position, and otherwise their
    /// phrase.
    pub fn finish(mut self, slop: u32, usage: Usage) -> Result<Option<Query>> {
        if self.earlier.is_empty() {
            return Ok(self.last.map(|(term, _)| term));
        }
        self.make_room()?;
        self.earlier.extend(self.last);
        let (first, all) = (&self.earlier[0], &self.earlier[..]);
        if first.1 == all[all.len() - 1].1 {
            if usage == Usage::InWindow {
                return group(Occur::Should, all.iter().map(|(term, _)| term.clone())).map(Some);
            }
            let combination = if first.0.is_term() { Combination::Synonyms } else { Combination::Constant };
            let parts: Vec<_> = all.iter().map(|(term, _)| (term.clone(), 1.0)).collect();
            return Query::combine(&parts, combination).map(Some);
        }
        let can_be_phrase = usage != Usage::Forgiving || has_positions(first.0.field());
        let slots = if all.is_sorted_by(|one, next| one.1 < next.1) {
            self.earlier
        } else {
            let slot = |stacked: &[(Query, u32)]| {
                Ok((group(Occur::Should, stacked.iter().map(|(term, _)| term.clone()))?, stacked[0].1))
            };
            all.chunk_by(|one, next| one.1 == next.1).map(slot).collect::<Result<_>>()?
        };
        if can_be_phrase {
            Query::from_slots(slots, slop)
        } else {
            group(Occur::Must, slots.into_iter().map(|(slot, _)| slot))
        }
        .map(Some)
    }

    /// As [`Row::finish`] for text that may be a whole sentence without spaces. A run that is too long to be one word
    /// becomes any of its overlapping stretches of a word's length: `ABCDE` is `"A B" "B C" "C D" "D E"`.
    pub fn finish_as_any_words(mut self, analyser: Analyser) -> Result<Option<Query>> {
        let word_length = |(term, _): &(Query, u32)| match term.node() {
            Node::Term(term) => analyser.letters_per_word(&term.bytes),
            _ => None,
        };
        // Up to twice the usual length of a word, the row is still taken for one.
        let usual_length = self.earlier.iter().chain(&self.last).filter_map(word_length).max();
        if usual_length.is_none_or(|length| self.earlier.len() < 2 * length) {
            return self.finish(0, Usage::Forgiving);
        }
        self.make_room()?;
        self.earlier.extend(self.last);
        let mut words = Vec::new();
        for run in self.earlier.chunk_by(|one, next| word_length(one) == word_length(next)) {
            for stretch in run.windows(word_length(&run[0]).unwrap_or(run.len()).min(run.len())) {
                let (last, earlier) = (stretch.last().cloned(), stretch[..stretch.len() - 1].to_vec());
                words.extend(Self { last, earlier }.finish(0, Usage::Forgiving)?);
            }
        }
        group(Occur::Should, words.into_iter()).map(Some)
    }
}

/// There is at least one part.
fn group(occur: Occur, parts: impl Iterator<Item = Query>) -> Result<Query> {
    let mut clauses: Vec<_> = parts.map(|part| (occur, part)).collect();
    if clauses.len() == 1 {
        Ok(clauses.swap_remove(0).1)
    } else {
        Query::operator(Node::Boolean { clauses, minimum: 0 })
    }
}
