//! The statistics that a search scores by: the host's, or else the sums over all its segments.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::statistics::Statistics;
use crate::cancel::Stop;
use crate::error::Result;
use crate::index::{Index, Segments};
use crate::postings::Detail;
use crate::query::{Node, Query, Term};

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    /// Those that have a token.
    pub documents: u64,
    pub length: u64,
}

pub(crate) struct Collection<'a> {
    given: Option<&'a Statistics>,
    /// Only if there are several segments.
    shared: Option<Shared<'a>>,
}

/// The statistics of all the segments together, keyed by the number of the field.
struct Shared<'a> {
    segments: &'a Segments,
    totals: HashMap<usize, Totals, RandomState>,
    frequencies: HashMap<(usize, &'a [u8]), u64, RandomState>,
}

impl<'a> Collection<'a> {
    /// For a search that scores nothing.
    pub(crate) const UNUSED: Self = Self { given: None, shared: None };

    #[inline]
    pub(crate) fn of(query: &'a Query, given: Option<&'a Statistics>, stop: &Stop) -> Result<Self> {
        let several = query.segments().filter(|segments| segments.all().len() > 1);
        Ok(Self { given, shared: several.map(|segments| Shared::of(query, segments, given, stop)).transpose()? })
    }

    /// The frequency of a term in the collection, or nothing if the index's own is to be used.
    pub(super) fn frequency(&self, segment: usize, index: &Index, term: &[u8]) -> Option<u64> {
        match &self.shared {
            Some(shared) => shared.frequencies.get(&(shared.segments.all()[segment].field_of(index)?, term)).copied(),
            None => self.given?.frequency(index, term),
        }
    }

    pub(super) fn totals(&self, segment: usize, index: &Index) -> Totals {
        let known = match &self.shared {
            Some(shared) => {
                shared.segments.all()[segment].field_of(index).and_then(|field| shared.totals.get(&field).copied())
            }
            None => self.given.and_then(|given| given.totals(index)),
        };
        known.unwrap_or_else(|| own_totals(index))
    }
}

fn own_totals(index: &Index) -> Totals {
    Totals { documents: index.documents_with_tokens().into(), length: index.total_length() }
}

impl<'a> Shared<'a> {
    /// What the host gives for a field's index in any segment holds for the whole field.
    #[inline(never)]
    fn of(query: &'a Query, segments: &'a Segments, given: Option<&Statistics>, stop: &Stop) -> Result<Self> {
        let mut shared = Self { segments, totals: HashMap::default(), frequencies: HashMap::default() };
        let leaves: Vec<Vec<&Node>> = query.by_segment().iter().map(Query::leaves).collect();
        for (place, &leaf) in leaves[0].iter().enumerate() {
            let Some(field) = segments.all()[0].field_of(leaf.index()) else { continue };
            let indices = || segments.all().iter().map(|segment| &segment.indices[field]);
            shared.totals.entry(field).or_insert_with(|| {
                let add = |sum: Totals, own: Totals| Totals {
                    documents: sum.documents + own.documents,
                    length: sum.length.saturating_add(own.length),
                };
                let given = indices().find_map(|index| given?.totals(index));
                given.unwrap_or_else(|| indices().map(own_totals).fold(Totals::default(), add))
            });
            let Node::Term(Term { bytes, .. }) = leaf else { continue };
            let frequency = match indices().find_map(|index| given?.frequency(index, bytes)) {
                Some(frequency) => frequency,
                None => total_frequency(leaves.iter().map(|of_segment| of_segment[place]), stop)?,
            };
            shared.frequencies.insert((field, bytes), frequency);
        }
        Ok(shared)
    }
}

/// `copies` are one term in each segment.
fn total_frequency<'a>(copies: impl Iterator<Item = &'a Node> + Clone, stop: &Stop) -> Result<u64> {
    let mut lists = copies.flat_map(Node::lists);
    // The cache misses overlap, and the search is about to need the counts.
    lists.clone().for_each(|(index, ordinals)| index.lists().prefetch_starts(ordinals.start, Detail::Counts));
    lists.try_fold(0, |total, (index, ordinals)| {
        stop.spend(200)?;
        Ok(total + u64::from(index.lists().frequency(ordinals.start)?))
    })
}
