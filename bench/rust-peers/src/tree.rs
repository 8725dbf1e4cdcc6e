//! The queries of the workload that Tantivy or lucene-rs can run. ../../trees.py defines the written form.

use crate::{TEXT, TITLE};

const WRITTEN_AS_TREES: [&str; 12] = [
    "term", "prefix", "synonyms", "question", "passage", "optional", "not", "groups", "tree", "titles", "texts",
    "fields",
];

#[derive(Clone, Copy)]
pub enum Role {
    Must,
    Should,
    MustNot,
    Filter,
}

/// A field and a word.
pub type Word<'a> = (&'static str, &'a str);

pub enum Tree<'a> {
    Term(Word<'a>),
    Prefix(Word<'a>),
    Wildcard(&'a str),
    /// With its number of edits.
    Fuzzy(&'a str, u8),
    All,
    /// With how many of the optional clauses must match.
    Boolean(Vec<(Role, Tree<'a>)>, usize),
    Boost(Box<Tree<'a>>, f32),
    Phrase(Vec<Word<'a>>),
    /// With its tie-breaker.
    DisMax(Vec<Tree<'a>>, f32),
}

impl<'a> Tree<'a> {
    pub fn of(shape: &str, words: &[&'a str], is_ranked: bool) -> Option<Self> {
        let term = |word| Self::Term((TEXT, word));
        let in_both_fields =
            |word| Self::DisMax(vec![Self::Boost(Box::new(Self::Term((TITLE, word))), 2.0), term(word)], 0.1);
        let each = |role, clause: &dyn Fn(&'a str) -> Self| words.iter().map(|word| (role, clause(word))).collect();
        Some(match shape {
            "and" => Self::Boolean(each(Role::Must, &term), 0),
            "or" | "segments" => Self::Boolean(each(Role::Should, &term), 0),
            "dismax" => Self::Boolean(each(Role::Should, &in_both_fields), 0),
            "phrase" => Self::Phrase(words.iter().map(|&word| (TEXT, word)).collect()),
            "wildcard" => Self::Wildcard(words[0]),
            "fuzzy1" if !is_ranked => Self::Fuzzy(words[0], 1),
            "fuzzy2" if !is_ranked => Self::Fuzzy(words[0], 2),
            _ if WRITTEN_AS_TREES.contains(&shape) => Self::read(&mut &words[..], is_ranked)?.1,
            _ => return None,
        })
    }

    /// Takes one clause off the front of `tokens`.
    fn read(tokens: &mut &[&'a str], is_ranked: bool) -> Option<(Role, Self)> {
        let token = *tokens.split_off_first()?;
        let (role, name) = match token.split_at(1) {
            ("+", name) => (Role::Must, name),
            ("-", name) => (Role::MustNot, name),
            ("#", name) => (Role::Filter, name),
            _ => (Role::Should, token),
        };
        let Some((operator, number)) = name.strip_prefix('(').and_then(|name| name.split_once(':')) else {
            return Some((role, Self::leaf(name)));
        };
        let (number, mut clauses) = (number.parse().ok()?, Vec::new());
        while *tokens.first()? != ")" {
            clauses.push(Self::read(tokens, is_ranked)?);
        }
        *tokens = &tokens[1..];
        let tree = match operator {
            "bool" => Self::Boolean(clauses, number),
            "boost" => Self::Boost(Box::new(clauses.pop()?.1), number as f32),
            "dismax" => Self::DisMax(clauses.into_iter().map(|(_, part)| part).collect(), number as f32 / 10.0),
            "phrase" if number == 0 => Self::phrases(&clauses, is_ranked)?,
            _ => return None,
        };
        Some((role, tree))
    }

    fn leaf(name: &'a str) -> Self {
        let (field, word) = name.strip_prefix("title:").map_or((TEXT, name), |word| (TITLE, word));
        match word.strip_suffix('*') {
            Some("") => Self::All,
            Some(start) => Self::Prefix((field, start)),
            None => Self::Term((field, word)),
        }
    }

    /// These peers' slots have no alternatives. A phrase for each choice of words has the same matches, though not the
    /// same scores.
    fn phrases(slots: &[(Role, Self)], is_ranked: bool) -> Option<Self> {
        let word = |tree: &Self| if let Self::Term(word) = tree { Some(*word) } else { None };
        let mut phrases = vec![Vec::new()];
        for (_, slot) in slots {
            let words: Vec<_> = match slot {
                Self::Boolean(words, _) if !is_ranked => {
                    words.iter().map(|(_, own)| word(own)).collect::<Option<_>>()?
                }
                _ => vec![word(slot)?],
            };
            phrases =
                phrases.iter().flat_map(|start| words.iter().map(|&word| [&start[..], &[word]].concat())).collect();
        }
        Some(match phrases.len() {
            1 => Self::Phrase(phrases.pop()?),
            _ => Self::Boolean(phrases.into_iter().map(|words| (Role::Should, Self::Phrase(words))).collect(), 0),
        })
    }
}
