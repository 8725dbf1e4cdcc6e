//! The tests' own form of a query.

use qsi::{Combination, Filter, Index, Occur, Pattern, Query, QueryOptions, Result, Segments};

/// A leaf names its field by number.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Term(usize, String),
    Prefix(usize, String),
    /// Any pattern but those that have a variant of their own.
    Select(usize, Pattern),
    All,
    Boolean(Vec<(Occur, Tree)>, u32),
    Boost(Box<Tree>, f32),
    Combined(Vec<(Tree, f32)>, Combination),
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

    /// Only the leaves that need a set of segments are made from one.
    pub fn query(&self, indices: &[Index]) -> Query {
        let set = segment(indices.iter().enumerate(), None);
        self.build(&|field, pattern| match pattern {
            Pattern::Term(term) => Query::term(&indices[field], &term),
            Pattern::Prefix(prefix) => Query::prefix(&indices[field], &prefix),
            Pattern::All => Query::all(&indices[field]),
            _ => set.select(&field_name(field), pattern, &QueryOptions::default()),
        })
    }

    pub fn query_over(&self, set: &Segments) -> Query {
        self.build(&|field, pattern| set.select(&field_name(field), pattern, &QueryOptions::default()))
    }

    fn build(&self, leaf: &dyn Fn(usize, Pattern) -> Result<Query>) -> Query {
        let queries = |parts: &[Self]| parts.iter().map(|part| part.build(leaf)).collect::<Vec<_>>();
        match self {
            Self::Term(field, term) => leaf(*field, Pattern::Term(term.clone().into())),
            Self::Prefix(field, prefix) => leaf(*field, Pattern::Prefix(prefix.clone().into())),
            Self::Select(field, pattern) => leaf(*field, pattern.clone()),
            Self::All => leaf(0, Pattern::All),
            Self::Boolean(clauses, minimum) => {
                let clauses: Vec<_> = clauses.iter().map(|(occur, clause)| (*occur, clause.build(leaf))).collect();
                Query::boolean(&clauses, *minimum)
            }
            Self::Boost(inner, boost) => Query::boost(&inner.build(leaf), *boost),
            Self::Combined(parts, combination) => {
                let parts: Vec<_> = parts.iter().map(|(part, weight)| (part.build(leaf), *weight)).collect();
                Query::combine(&parts, *combination)
            }
            Self::Phrase(slots, slop) => {
                let slots: Vec<_> = slots.iter().map(|(slot, offset)| (slot.build(leaf), *offset)).collect();
                Query::phrase(&slots, *slop)
            }
            Self::Within(parts, width) => Query::within(&queries(parts), *width),
            Self::Ordered(parts, width) => Query::ordered(&queries(parts), *width),
        }
        .unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }

    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Term(..) | Self::Prefix(..) | Self::Select(..) | Self::All => Vec::new(),
            Self::Boolean(clauses, _) => clauses.iter().map(|(_, clause)| clause).collect(),
            Self::Boost(inner, _) => vec![inner],
            Self::Combined(parts, _) => parts.iter().map(|(part, _)| part).collect(),
            Self::Phrase(slots, _) => slots.iter().map(|(slot, _)| slot).collect(),
            Self::Within(parts, _) | Self::Ordered(parts, _) => parts.iter().collect(),
        }
    }

    /// That of the first leaf.
    pub fn field(&self) -> usize {
        match self {
            Self::Term(field, _) | Self::Prefix(field, _) | Self::Select(field, _) => *field,
            _ => self.children().first().map_or(0, |child| child.field()),
        }
    }

    pub fn leaves(&self) -> Vec<&Self> {
        let children = self.children();
        if children.is_empty() { vec![self] } else { children.into_iter().flat_map(Self::leaves).collect() }
    }

    /// Whether some pattern scores as a term.
    pub fn ranks_a_pattern(&self) -> bool {
        match self {
            Self::Combined(parts, Combination::Bm25f | Combination::Synonyms) => {
                parts.iter().any(|(part, _)| !matches!(part, Self::Term(..)))
            }
            Self::Select(_, Pattern::Fuzzy(..)) => true,
            _ => self.children().into_iter().any(Self::ranks_a_pattern),
        }
    }

    /// The distinct fields of the terms and patterns, in order of first appearance.
    pub fn fields(&self) -> Vec<usize> {
        let mut fields = Vec::new();
        for leaf in self.leaves() {
            if *leaf != Self::All && !fields.contains(&leaf.field()) {
                fields.push(leaf.field());
            }
        }
        fields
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

fn field_name(field: usize) -> String {
    format!("f{field}")
}

/// A set of one segment, whose fields are given by number.
pub fn segment<'a>(fields: impl Iterator<Item = (usize, &'a Index)>, live: Option<Filter>) -> Segments {
    let named: Vec<_> = fields.map(|(field, index)| (field_name(field), index)).collect();
    Segments::new(&named.iter().map(|(name, index)| (name.as_str(), *index)).collect::<Vec<_>>(), live).unwrap()
}
