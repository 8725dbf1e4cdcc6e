//! The tests' own form of a query.

use qsi::{Index, Occur, Query};

/// A leaf names its field by number.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Term(usize, String),
    Prefix(usize, String),
    All,
    Boolean(Vec<(Occur, Tree)>, u32),
    Boost(Box<Tree>, f32),
    Phrase(Vec<(Tree, u32)>, u32),
    Within(Vec<Tree>, u32),
    Ordered(Vec<Tree>, u32),
}

impl Tree {
    pub fn word(term: &str) -> Self {
        Self::Term(0, term.to_owned())
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Boolean(parts.into_iter().map(|part| (Occur::Should, part)).collect(), 0)
    }

    pub fn query(&self, indices: &[Index]) -> Query {
        let queries = |parts: &[Self]| parts.iter().map(|part| part.query(indices)).collect::<Vec<_>>();
        match self {
            Self::Term(field, term) => Query::term(&indices[*field], term.as_bytes()),
            Self::Prefix(field, prefix) => Query::prefix(&indices[*field], prefix.as_bytes()),
            Self::All => Query::all(&indices[0]),
            Self::Boolean(clauses, minimum) => {
                let clauses: Vec<_> = clauses.iter().map(|(occur, clause)| (*occur, clause.query(indices))).collect();
                Query::boolean(&clauses, *minimum)
            }
            Self::Boost(inner, boost) => Query::boost(&inner.query(indices), *boost),
            Self::Phrase(slots, slop) => {
                let slots: Vec<_> = slots.iter().map(|(slot, offset)| (slot.query(indices), *offset)).collect();
                Query::phrase(&slots, *slop)
            }
            Self::Within(parts, width) => Query::within(&queries(parts), *width),
            Self::Ordered(parts, width) => Query::ordered(&queries(parts), *width),
        }
        .unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }

    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Term(..) | Self::Prefix(..) | Self::All => Vec::new(),
            Self::Boolean(clauses, _) => clauses.iter().map(|(_, clause)| clause).collect(),
            Self::Boost(inner, _) => vec![inner],
            Self::Phrase(slots, _) => slots.iter().map(|(slot, _)| slot).collect(),
            Self::Within(parts, _) | Self::Ordered(parts, _) => parts.iter().collect(),
        }
    }

    pub fn leaves(&self) -> Vec<&Self> {
        let children = self.children();
        if children.is_empty() { vec![self] } else { children.into_iter().flat_map(Self::leaves).collect() }
    }

    /// The distinct terms with their fields, in order of first appearance.
    pub fn terms(&self) -> Vec<(usize, &str)> {
        let mut terms = Vec::new();
        for leaf in self.leaves() {
            match leaf {
                Self::Term(field, term) if !terms.contains(&(*field, term.as_str())) => terms.push((*field, term)),
                _ => {}
            }
        }
        terms
    }
}
