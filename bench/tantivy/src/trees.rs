//! Tantivy's queries from the trees of queries.py: Boolean queries, terms, prefixes, and phrases with alternatives.

use std::ops::Bound::{Excluded, Included};

use tantivy::Term;
use tantivy::query::{BooleanQuery, InvertedIndexRangeQuery, Occur, PhraseQuery, Query, TermQuery};
use tantivy::schema::{Field, IndexRecordOption};

pub struct Trees<'a> {
    pub tokens: std::slice::Iter<'a, &'a str>,
    pub field: Field,
    pub option: IndexRecordOption,
}

impl<'a> Trees<'a> {
    /// The next clause, unless its operator has ended.
    pub fn clause(&mut self) -> Option<(Occur, Box<dyn Query>)> {
        let token = self.token()?;
        let (occur, name) = match token.split_at(1) {
            ("+", name) => (Occur::Must, name),
            ("-", name) => (Occur::MustNot, name),
            _ => (Occur::Should, token),
        };
        let query: Box<dyn Query> = match (name, name.strip_suffix('*')) {
            ("(bool:0", _) => Box::new(BooleanQuery::new(std::iter::from_fn(|| self.clause()).collect())),
            ("(phrase:0", _) => self.phrases(),
            (_, Some(start)) => {
                let range = (Included(self.term(start)), Excluded(self.term(&format!("{start}{}", char::MAX))));
                Box::new(InvertedIndexRangeQuery::new(range.0, range.1))
            }
            _ => Box::new(TermQuery::new(self.term(name), self.option)),
        };
        Some((occur, query))
    }

    /// Tantivy's slots have no alternatives, so it gets a phrase for each choice of words.
    fn phrases(&mut self) -> Box<dyn Query> {
        let mut phrases = vec![Vec::new()];
        while self.token().is_some() {
            let words: Vec<_> = std::iter::from_fn(|| self.token()).collect();
            let longer = |start: &Vec<Term>| -> Vec<_> {
                words.iter().map(|word| [&start[..], &[self.term(word)]].concat()).collect()
            };
            phrases = phrases.iter().flat_map(longer).collect();
        }
        Box::new(BooleanQuery::union(phrases.into_iter().map(|terms| Box::new(PhraseQuery::new(terms)) as _).collect()))
    }

    fn token(&mut self) -> Option<&'a str> {
        self.tokens.next().copied().filter(|&token| token != ")")
    }

    fn term(&self, word: &str) -> Term {
        Term::from_field_text(self.field, word)
    }
}
