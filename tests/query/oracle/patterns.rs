//! Whether a pattern stands for a term, by the definitions.

use std::ops::RangeBounds;

use qsi::Pattern;

pub fn stands_for(pattern: &Pattern, term: &str) -> bool {
    let characters = |text: &str| text.chars().collect::<Vec<_>>();
    match pattern {
        Pattern::Wildcard(form) => fits(&characters(str::from_utf8(form).unwrap()), &characters(term)),
        Pattern::Fuzzy(word, edits) => is_within(&characters(word), &characters(term), *edits),
        Pattern::Range(first, last) => (first.clone(), last.clone()).contains(&term.as_bytes().to_vec()),
        Pattern::Set(terms) => terms.iter().any(|member| member == term.as_bytes()),
        _ => unreachable!(),
    }
}

/// The fewest edits that make `term` of `word`, if they are at most `most`.
pub fn edits_between(word: &str, term: &str, most: u32) -> Option<u32> {
    (0..=most).find(|&edits| stands_for(&Pattern::Fuzzy(word.to_owned(), edits), term))
}

fn fits(form: &[char], term: &[char]) -> bool {
    match (form, term) {
        (['*', rest @ ..], _) => (0..=term.len()).any(|skipped| fits(rest, &term[skipped..])),
        (['?', form @ ..], [_, term @ ..]) => fits(form, term),
        (['\\', wanted, form @ ..] | [wanted, form @ ..], [found, term @ ..]) => wanted == found && fits(form, term),
        _ => form.is_empty() && term.is_empty(),
    }
}

/// Tries every edit at every place.
fn is_within(word: &[char], term: &[char], edits: u32) -> bool {
    let then = |from_word: usize, from_term: usize, cost: u32| match (word.get(from_word..), term.get(from_term..)) {
        (Some(word), Some(term)) if cost <= edits => is_within(word, term, edits - cost),
        _ => false,
    };
    let is_swapped = matches!((word, term), ([a, b, ..], [c, d, ..]) if a == d && b == c);
    word == term
        || then(1, 1, u32::from(word.first() != term.first()))
        || then(1, 0, 1)
        || then(0, 1, 1)
        || (is_swapped && then(2, 2, 1))
}
