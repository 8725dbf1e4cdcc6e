//! Queries written as JSON, which reach the constructors that query text has no syntax for.

use qsi::{Index, Occur, Query};
use serde_json::{Map, Value};

use crate::failure::{Failure, Result};
use crate::print::{listed, quoted};

const OCCURS: [(&str, Occur); 4] =
    [("must", Occur::Must), ("should", Occur::Should), ("must_not", Occur::MustNot), ("filter", Occur::Filter)];

pub fn parse_text(index: &Index, text: &str) -> Result<Query> {
    Query::parse(index, text).map_err(|cause| Failure::in_query(text, cause))
}

/// `parallel` has the indices that a node may name.
pub fn parse(text: &str, index: &Index, parallel: &[(&str, Index)]) -> Result<Query> {
    // The JSON parser limits the depth, and with it the recursion below.
    let tree = serde_json::from_str(text).map_err(|cause| Failure::new(format!("the query is not JSON: {cause}")))?;
    build(tree, index, parallel)
}

fn build(tree: Value, index: &Index, parallel: &[(&str, Index)]) -> Result<Query> {
    let mut node = match tree {
        Value::String(text) => return parse_text(index, &text),
        Value::Object(members) => Node { members, index, parallel },
        other => return Err(fault(format!("expected query text or an object, not {}", quoted(&other.to_string())))),
    };
    if let Some(name) = node.string("index")? {
        let named = parallel.iter().find(|(known, _)| *known == name);
        node.index = &named.ok_or_else(|| fault(format!("no --parallel index is named {}", quoted(&name))))?.1;
    }
    let boost = node.take("boost", "a number", |value| value.as_f64())?;
    let query = node.operator()?;
    if !node.members.is_empty() {
        return Err(fault(format!("unknown or misplaced keys: {}", listed(node.members.keys().map(String::as_str)))));
    }
    Ok(match boost {
        Some(boost) => Query::boost(&query, boost as f32)?,
        None => query,
    })
}

fn fault(cause: String) -> Failure {
    Failure::new(format!("in the query tree: {cause}"))
}

fn as_u32(value: &Value) -> Option<u32> {
    value.as_u64()?.try_into().ok()
}

/// An object whose members are removed as they are understood.
struct Node<'a> {
    members: Map<String, Value>,
    index: &'a Index,
    parallel: &'a [(&'a str, Index)],
}

impl Node<'_> {
    fn operator(&mut self) -> Result<Query> {
        if let Some(query) = self.members.remove("query") {
            return build(query, self.index, self.parallel);
        }
        let query = if let Some(term) = self.string("term")? {
            Query::term(self.index, term.as_bytes())
        } else if let Some(prefix) = self.string("prefix")? {
            Query::prefix(self.index, prefix.as_bytes())
        } else if self.take("all", "true", |value| (value == true).then_some(()))?.is_some() {
            Query::all(self.index)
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
                let known = "query, term, prefix, all, phrase, within, ordered, must, should, must_not or filter";
                return Err(fault(format!("an object needs one of the keys {known}")));
            }
            Query::boolean(&clauses, self.number("minimum")?.unwrap_or(0))
        };
        Ok(query?)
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

    fn width(&mut self) -> Result<u32> {
        self.number("width")?.ok_or_else(|| fault("a window needs a \"width\"".to_owned()))
    }

    fn children(&mut self, key: &str) -> Result<Option<Vec<Query>>> {
        let trees = self.take(key, "an array", |mut value| value.as_array_mut().map(std::mem::take))?;
        trees.map(|trees| trees.into_iter().map(|tree| build(tree, self.index, self.parallel)).collect()).transpose()
    }
}
