//! Queries written as JSON, which reach the constructors that query text has no syntax for.

use std::ops::Bound;

use qsi::{Combination, Occur, Pattern, Query, QueryOptions, Segments};
use serde_json::{Map, Value};

use crate::failure::{Failure, Result};
use crate::print::{listed, quoted};
use crate::searched::Searched;

const OCCURS: [(&str, Occur); 4] =
    [("must", Occur::Must), ("should", Occur::Should), ("must_not", Occur::MustNot), ("filter", Occur::Filter)];

const COMBINATIONS: [(&str, Combination); 4] = [
    ("dis_max", Combination::DisMax(0.0)),
    ("bm25f", Combination::Bm25f),
    ("synonyms", Combination::Synonyms),
    ("constant", Combination::Constant),
];

pub fn parse_text(set: &Segments, text: &str, options: &QueryOptions) -> Result<Query> {
    set.parse(text, options).map_err(|cause| Failure::in_query(text, cause))
}

pub fn parse(text: &str, searched: &Searched, options: &QueryOptions) -> Result<Query> {
    // The JSON parser limits the depth, and with it the recursion below.
    let tree = serde_json::from_str(text).map_err(|cause| Failure::new(format!("the query is not JSON: {cause}")))?;
    let field = searched.set.fields().next().filter(|_| searched.set.fields().len() == 1).map(|(name, _)| name.into());
    build(tree, &Scope { searched, set: &searched.set, field, options: options.clone() })
}

/// Where the terms of a node come from.
#[derive(Clone)]
struct Scope<'a> {
    searched: &'a Searched,
    set: &'a Segments,
    /// None if there are several, and the tree has not chosen.
    field: Option<String>,
    options: QueryOptions,
}

impl Scope<'_> {
    fn choose_field(&mut self, name: String) {
        (self.options.fields, self.options.combination) = (vec![(name.clone(), 1.0)], Combination::DisMax(0.0));
        self.field = Some(name);
    }
}

fn build(tree: Value, scope: &Scope) -> Result<Query> {
    let mut node = match tree {
        Value::String(text) => return parse_text(scope.set, &text, &scope.options),
        Value::Object(members) => Node { members, scope: scope.clone() },
        other => return Err(fault(format!("expected query text or an object, not {}", quoted(&other.to_string())))),
    };
    if let Some(name) = node.string("index")? {
        let named = scope.searched.parallel.iter().find(|(known, _)| *known == name);
        node.scope.set = &named.ok_or_else(|| fault(format!("no --parallel index is named {}", quoted(&name))))?.1;
        node.scope.choose_field(String::new());
    }
    if let Some(name) = node.string("field")? {
        node.scope.set = &scope.searched.set;
        node.scope.choose_field(name);
    }
    let boost = node.real("boost")?;
    let query = node.operator()?;
    if !node.members.is_empty() {
        return Err(fault(format!("unknown or misplaced keys: {}", listed(node.members.keys().map(String::as_str)))));
    }
    Ok(match boost {
        Some(boost) => Query::boost(&query, boost)?,
        None => query,
    })
}

fn fault(cause: String) -> Failure {
    Failure::new(format!("in the query tree: {cause}"))
}

fn as_u32(value: &Value) -> Option<u32> {
    value.as_u64()?.try_into().ok()
}

fn as_f32(value: &Value) -> Option<f32> {
    value.as_f64().map(|number| number as f32)
}

/// An object whose members are removed as they are understood.
struct Node<'a> {
    members: Map<String, Value>,
    scope: Scope<'a>,
}

impl Node<'_> {
    fn operator(&mut self) -> Result<Query> {
        if let Some(query) = self.members.remove("query") {
            return build(query, &self.scope);
        }
        let query = if let Some(pattern) = self.pattern()? {
            let Scope { set, field, options, .. } = &self.scope;
            let field = field.as_deref().or((pattern == Pattern::All).then_some(""));
            set.select(
                field.ok_or_else(|| fault(format!("{} needs a \"field\"", quoted(&pattern.to_string()))))?,
                pattern,
                options,
            )
        } else if let Some(query) = self.combination()? {
            Ok(query)
        } else if let Some(parts) = self.children("phrase")? {
            let offsets = self.take("offsets", "a whole number for each part", |value| {
                value.as_array().filter(|offsets| offsets.len() == parts.len())?.iter().map(as_u32).collect()
            })?;
            let offsets: Vec<u32> = offsets.unwrap_or_else(|| (0..).take(parts.len()).collect());
            let slots: Vec<_> = parts.into_iter().zip(offsets).collect();
            Query::phrase(&slots, self.number("slop")?.unwrap_or(0))
        } else if let Some(parts) = self.children("within")? {
            Query::within(&parts, self.width()?)
        } else if let Some(parts) = self.children("ordered")? {
            Query::ordered(&parts, self.width()?)
        } else {
            let mut clauses = Vec::new();
            for (key, occur) in OCCURS {
                clauses.extend(self.children(key)?.into_iter().flatten().map(|query| (occur, query)));
            }
            if clauses.is_empty() {
                let known = "query, term, terms, prefix, wildcard, fuzzy, range, all, dis_max, bm25f, synonyms, \
                             constant, phrase, within, ordered, must, should, must_not or filter";
                return Err(fault(format!("an object needs one of the keys {known}")));
            }
            Query::boolean(&clauses, self.number("minimum")?.unwrap_or(0))
        };
        Ok(query?)
    }

    fn pattern(&mut self) -> Result<Option<Pattern>> {
        let bytes = |value: &Value| value.as_str().map(Vec::from);
        let terms = |value: Value| value.as_array()?.iter().map(bytes).collect();
        let end =
            |value: &Value| if value.is_null() { Some(Bound::Unbounded) } else { bytes(value).map(Bound::Included) };
        let ends = |value: Value| match &value.as_array()?[..] {
            [first, last] => Some(Pattern::Range(end(first)?, end(last)?)),
            _ => None,
        };
        Ok(if let Some(term) = self.string("term")? {
            Some(Pattern::Term(term.into()))
        } else if let Some(terms) = self.take("terms", "an array of strings", terms)? {
            Some(Pattern::Set(terms))
        } else if let Some(prefix) = self.string("prefix")? {
            Some(Pattern::Prefix(prefix.into()))
        } else if let Some(form) = self.string("wildcard")? {
            Some(Pattern::Wildcard(form.into()))
        } else if let Some(word) = self.string("fuzzy")? {
            Some(Pattern::Fuzzy(word, self.number("edits")?.unwrap_or(2)))
        } else if let Some(range) = self.take("range", "an array of two, each a string or null", ends)? {
            Some(range)
        } else {
            self.take("all", "true", |value| (value == true).then_some(Pattern::All))?
        })
    }

    fn combination(&mut self) -> Result<Option<Query>> {
        for (key, mut combination) in COMBINATIONS {
            let Some(parts) = self.children(key)? else { continue };
            if let Combination::DisMax(tie_breaker) = &mut combination {
                *tie_breaker = self.real("tie")?.unwrap_or(0.0);
            }
            let weights = self.take("weights", "a number for each part", |value| {
                value.as_array().filter(|weights| weights.len() == parts.len())?.iter().map(as_f32).collect()
            })?;
            let weights: Vec<f32> = weights.unwrap_or_else(|| vec![1.0; parts.len()]);
            return Ok(Some(Query::combine(&parts.into_iter().zip(weights).collect::<Vec<_>>(), combination)?));
        }
        Ok(None)
    }

    fn take<T>(&mut self, key: &str, expected: &str, convert: impl FnOnce(Value) -> Option<T>) -> Result<Option<T>> {
        let converted = self.members.remove(key).map(convert);
        converted.map(|value| value.ok_or_else(|| fault(format!("\"{key}\" must be {expected}")))).transpose()
    }

    fn string(&mut self, key: &str) -> Result<Option<String>> {
        self.take(key, "a string", |value| value.as_str().map(str::to_owned))
    }

    fn number(&mut self, key: &str) -> Result<Option<u32>> {
        self.take(key, "a whole number", |value| as_u32(&value))
    }

    fn real(&mut self, key: &str) -> Result<Option<f32>> {
        self.take(key, "a number", |value| as_f32(&value))
    }

    fn width(&mut self) -> Result<u32> {
        self.number("width")?.ok_or_else(|| fault("a window needs a \"width\"".to_owned()))
    }

    fn children(&mut self, key: &str) -> Result<Option<Vec<Query>>> {
        let trees = self.take(key, "an array", |mut value| value.as_array_mut().map(std::mem::take))?;
        trees.map(|trees| trees.into_iter().map(|tree| build(tree, &self.scope)).collect()).transpose()
    }
}
