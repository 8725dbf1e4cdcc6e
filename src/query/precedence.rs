//! Folds the clauses between one pair of parentheses into a tree.
//!
//! AND binds tighter than OR, and a space means OR. An exclusion applies to its conjunction if it is in one, and
//! otherwise to the whole group.

use super::tree::{Node, Occur, Query};
use crate::error::{Result, syntax};

/// What stands between a clause and the one before it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Link {
    Space,
    And,
    Or,
}

pub(super) struct Clause {
    pub link: Link,
    pub occur: Occur,
    /// Nothing if the analyser found no term in it.
    pub query: Option<Query>,
    pub start: usize,
}

impl Clause {
    pub fn excludes(&self) -> bool {
        self.occur == Occur::MustNot
    }
}

/// Takes the queries out of `clauses`, of which there is at least one. Given `all` documents, it refuses nothing: lone
/// exclusions are from those, and one next to OR applies to the whole group.
pub(super) fn fold(clauses: &mut [Clause], all: Option<&Query>) -> Result<Option<Query>> {
    let adds_nothing = |clause: &Clause| clause.excludes() || (all.is_some() && clause.query.is_none());
    let only_excludes = clauses.iter().all(adds_nothing);
    if only_excludes && all.is_none() {
        return Err(syntax(
            clauses[0].start,
            "there is nothing to exclude from; to mean all other documents, put *:* first",
        ));
    }
    // `a NOT b AND c` is one conjunction, not `a OR (NOT b AND c)`.
    for at in (1..clauses.len() - 1).rev() {
        if clauses[at].link == Link::Space && clauses[at].excludes() && clauses[at + 1].link == Link::And {
            clauses[at].link = Link::And;
        }
    }
    let mut group = Vec::with_capacity(clauses.len());
    let mut runs = clauses.chunk_by_mut(|_, next| next.link == Link::And).peekable();
    while let Some(run) = runs.next() {
        if run.iter().all(adds_nothing) {
            if all.is_none() && (run[0].link == Link::Or || runs.peek().is_some_and(|next| next[0].link == Link::Or)) {
                return Err(syntax(run[0].start, "an exclusion next to OR is ambiguous; add parentheses"));
            }
            group.extend(run.iter_mut().filter_map(|clause| Some((Occur::MustNot, clause.query.take()?))));
        } else {
            let occur = if run.iter().any(|clause| clause.occur == Occur::Must) { Occur::Must } else { Occur::Should };
            group.extend(conjunction(run)?.map(|query| (occur, query)));
        }
    }
    if let Some(all) = all.filter(|_| only_excludes && !group.is_empty()) {
        group.insert(0, (Occur::Should, all.clone()));
    }
    boolean(group)
}

fn conjunction(run: &mut [Clause]) -> Result<Option<Query>> {
    if let [lone] = run {
        return Ok(lone.query.take());
    }
    let occur = |clause: &Clause| if clause.excludes() { Occur::MustNot } else { Occur::Must };
    boolean(run.iter_mut().filter_map(|clause| Some((occur(clause), clause.query.take()?))).collect())
}

fn boolean(mut clauses: Vec<(Occur, Query)>) -> Result<Option<Query>> {
    match clauses[..] {
        [] | [(Occur::Must | Occur::Should, _)] => Ok(clauses.pop().map(|(_, query)| query)),
        _ => Query::operator(Node::Boolean { clauses, minimum: 0 }).map(Some),
    }
}
