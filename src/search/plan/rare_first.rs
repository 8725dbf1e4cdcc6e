//! Ranking a conjunction of alternatives in two parts: the documents that have one of its rare words, and then the
//! rest.
//!
//! ```text
//! +(of lacewing) +(flies syn)     +(of lacewing) +(flies syn) #(lacewing flies)     and then
//!                                 +of +syn -(lacewing flies)
//! ```
//!
//! The clause marked `#` is required but scores nothing.
//!
//! A rare word has the highest bound and is too short for block bounds, so while it is in the query nothing can be
//! passed over. The first part is quick and raises the threshold, and the second has lower bounds to hold against it.

use super::rewrite::{Clause, Role};
use crate::error::Result;
use crate::query::Node;
use crate::search::operator::scan::Search;

/// A query whose lead has fewer postings is over before it has been planned twice.
const LEAST_COST: u64 = 2048;

/// A document of the first part costs about what this many postings of the lead do.
const POSTINGS_PER_RARE_DOCUMENT: u64 = 8;

/// The two parts, if splitting is likely to pay. Together they have each match of `root` once, with the very same
/// score.
pub(super) fn split<'a>(root: &Clause<'a>, search: &Search) -> Result<Option<[Clause<'a>; 2]>> {
    let Clause::Boolean { clauses, minimum: 0 } = root else { return Ok(None) };
    if !clauses.iter().any(|clause| matches!(clause, (Role::Required, Clause::Boolean { minimum: 1, .. }))) {
        return Ok(None);
    }
    let mut lead_cost = u64::MAX;
    for (_, clause) in clauses.iter().filter(|(role, _)| *role == Role::Required) {
        lead_cost = lead_cost.min(cost(clause, search)?);
    }
    if !(LEAST_COST..u64::MAX).contains(&lead_cost) {
        return Ok(None);
    }
    let (mut rest, mut rare, mut budget) = (clauses.clone(), Vec::new(), lead_cost / POSTINGS_PER_RARE_DOCUMENT);
    for (role, group) in &mut rest {
        let (Role::Required, Clause::Boolean { clauses: words, minimum: 1 }) = (role, &mut *group) else { continue };
        for at in (0..words.len()).rev() {
            if let Clause::Leaf(word, Some(_)) = words[at].1
                && let Some(left) = budget.checked_sub(cost(&words[at].1, search)?)
            {
                budget = left;
                words.swap_remove(at);
                rare.push((Role::Optional, Clause::Leaf(word, None)));
            }
        }
        // Each group costs more than the budget, so none is left empty.
        if let [(_, only)] = &words[..] {
            *group = only.clone();
        }
    }
    if rare.is_empty() {
        return Ok(None);
    }
    let (mut first, rare) = (clauses.clone(), Clause::Boolean { clauses: rare, minimum: 1 });
    first.push((Role::Required, rare.clone()));
    rest.push((Role::Excluded, rare));
    Ok(Some([first, rest].map(|clauses| Clause::Boolean { clauses, minimum: 0 })))
}

/// The postings of a term or of alternative terms, and `u64::MAX` for anything else.
fn cost(clause: &Clause, search: &Search) -> Result<u64> {
    search.stop.spend(200)?;
    match clause {
        Clause::Leaf(query, _) => match query.node() {
            Node::Term(term) => term.frequency(search.segment).map(u64::from),
            _ => Ok(u64::MAX),
        },
        Clause::Boolean { clauses, minimum: 1 } => {
            clauses.iter().try_fold(0, |total, (_, clause)| Ok(cost(clause, search)?.saturating_add(total)))
        }
        _ => Ok(u64::MAX),
    }
}
