//! Figures of a whole collection: given by the host, or summed over shards.

use std::collections::HashMap;
use std::fmt;

use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::index::{Field, Index, Segments};
use crate::memory::ensure_room;
use crate::postings::Detail;
use crate::query::{Node, Query};
use crate::text::Quoted;

/// More than a table takes for one entry, apart from the bytes of its key, even while it grows.
const BYTES_PER_ENTRY: usize = 512;

/// Collection and term statistics that replace an index's own, so that shards score as their whole would.
///
/// What is not set comes from the index, or from all the segments of a set. What is set for a field's index in one
/// segment holds for the whole field. The statistics keep alive the indices that they speak of.
#[derive(Clone, Default)]
pub struct Statistics {
    /// By the identity of their index.
    figures: HashMap<usize, Figures>,
    /// No less than all that it holds.
    bytes: usize,
}

#[derive(Clone)]
struct Figures {
    /// Keeps its identity from passing to another index.
    _index: Index,
    totals: Option<Totals>,
    frequencies: HashMap<Box<[u8]>, u64>,
    pattern_frequencies: Vec<(Query, u64)>,
}

/// The size of a field.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    /// Those that have a token.
    pub documents: u64,
    pub length: u64,
}

impl Totals {
    /// The same with all the segments of `field`.
    #[inline]
    pub fn with(self, field: &Field) -> Self {
        field.indices().fold(self, |sum, index| Self {
            documents: sum.documents + u64::from(index.documents_with_tokens()),
            length: sum.length.saturating_add(index.total_length()),
        })
    }
}

/// The sum, over all segments, of the frequencies of a term or of a pattern's terms.
pub(super) fn total_frequency(word: &Node, stop: &Stop) -> Result<u64> {
    let (indices, mut total) = (word.field().indices().enumerate(), 0);
    if let Node::Term(term) = word {
        // The cache misses overlap, and a search is about to need the counts.
        for (segment, index) in indices.clone() {
            term.ordinals[segment].map_or(Ok(()), |ordinal| index.lists().prefetch_starts(ordinal, Detail::Counts))?;
        }
        for (segment, _) in indices {
            stop.spend(200)?;
            total += u64::from(term.frequency(segment)?);
        }
        return Ok(total);
    }
    for (segment, index) in indices {
        index.lists().for_each_documents(word.lists(segment), |_, docs| {
            total += u64::from(docs.len());
            stop.spend(20)
        })?;
    }
    Ok(total)
}

impl Statistics {
    /// What `query` needs in order to score as if other `shards` were part of its set. Fields are matched by name.
    pub fn sum(query: &Query, shards: &[Segments]) -> Result<Self> {
        let (mut statistics, stop) = (Self::default(), Stop::default());
        statistics.add(query, false, shards, &stop)?;
        Ok(statistics)
    }

    /// A pattern other than a fuzzy word has a frequency only where it `scores_as_term`.
    fn add(&mut self, query: &Query, scores_as_term: bool, shards: &[Segments], stop: &Stop) -> Result<()> {
        let node = query.node();
        if node.as_fuzzy().is_some() {
            return query.by_edits().try_for_each(|within| self.add_word(within, true, shards, stop));
        }
        if node.is_word() {
            return self.add_word(query, scores_as_term, shards, stop);
        }
        node.children().try_for_each(|child| self.add(child, node.scores_as_one_term(), shards, stop))
    }

    #[inline(never)]
    fn add_word(&mut self, query: &Query, scores_as_term: bool, shards: &[Segments], stop: &Stop) -> Result<()> {
        let (word, field) = (query.node(), query.field());
        let (index, has_frequency) = (field.first_index(), scores_as_term || query.is_term());
        let (mut totals, mut frequency) = (Totals::default(), 0);
        let others = shards.iter().filter_map(|shard| Field::named(shard, field.name()).ok());
        for shard in others.chain([field.clone()]) {
            let (own, other) = (index.analyser(), shard.first_index().analyser());
            if own != other {
                let name = Quoted(field.name().as_bytes());
                return Err(Error::invalid(format!("the field {name} has the analyser {own}, and in a shard {other}")));
            }
            totals = totals.with(&shard);
            if has_frequency {
                frequency += total_frequency(query.in_field(shard, stop)?.node(), stop)?;
            }
        }
        self.entry(index)?.totals = Some(totals);
        if let Node::Term(term) = word {
            self.set_frequency(index, &term.bytes, frequency)?;
        } else if scores_as_term {
            self.grow(0)?;
            self.entry(index)?.pattern_frequencies.push((query.clone(), frequency));
        }
        Ok(())
    }

    /// Sets the totals by which `index` scores: the sums over all shards of [`Index::documents_with_tokens`] and of
    /// [`Index::total_length`].
    pub fn set_collection(&mut self, index: &Index, documents_with_tokens: u64, total_length: u64) -> Result<()> {
        if total_length < documents_with_tokens || (documents_with_tokens == 0 && total_length > 0) {
            return Err(Error::invalid(format!(
                "{documents_with_tokens} documents with tokens cannot have a total length of {total_length}"
            )));
        }
        self.entry(index)?.totals = Some(Totals { documents: documents_with_tokens, length: total_length });
        Ok(())
    }

    /// Sets the frequency by which a term of `index` scores: its sum over all shards.
    pub fn set_frequency(&mut self, index: &Index, term: &[u8], frequency: u64) -> Result<()> {
        match self.entry(index)?.frequencies.get_mut(term) {
            Some(known) => *known = frequency,
            None => {
                self.grow(term.len())?;
                self.entry(index)?.frequencies.insert(term.into(), frequency);
            }
        }
        Ok(())
    }

    /// Fails unless there is memory for a clone.
    pub(crate) fn ensure_room_for_clone(&self) -> Result<()> {
        ensure_room(self.bytes)
    }

    pub(super) fn totals(&self, field: &Field) -> Option<Totals> {
        self.of(field).find_map(|figures| figures.totals)
    }

    /// That of a term or a pattern.
    pub(super) fn frequency(&self, word: &Node) -> Option<u64> {
        self.of(word.field()).find_map(|figures| match word {
            Node::Term(term) => figures.frequencies.get(&term.bytes[..]).copied(),
            _ => {
                let known = figures.pattern_frequencies.iter().find(|(known, _)| is_same_pattern(known.node(), word));
                known.map(|(_, frequency)| *frequency)
            }
        })
    }

    fn of(&self, field: &Field) -> impl Iterator<Item = &Figures> {
        field.indices().filter_map(|index| self.figures.get(&index.identity()))
    }

    fn entry(&mut self, index: &Index) -> Result<&mut Figures> {
        if !self.figures.contains_key(&index.identity()) {
            self.grow(0)?;
        }
        let (frequencies, pattern_frequencies) = Default::default();
        let figures = Figures { _index: index.clone(), totals: None, frequencies, pattern_frequencies };
        Ok(self.figures.entry(index.identity()).or_insert(figures))
    }

    /// Makes sure of room for one more entry. Each time that the size doubles, it checks for the next doubling.
    fn grow(&mut self, key_bytes: usize) -> Result<()> {
        let bytes = self.bytes + BYTES_PER_ENTRY + key_bytes;
        if bytes.next_power_of_two() > self.bytes.next_power_of_two() {
            ensure_room(bytes.next_power_of_two())?;
        }
        self.bytes = bytes;
        Ok(())
    }
}

fn is_same_pattern(one: &Node, other: &Node) -> bool {
    matches!((one, other), (Node::Expansion(one), Node::Expansion(other)) if one.has_form_of(other))
}

impl fmt::Debug for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Statistics").field("indices", &self.figures.len()).finish_non_exhaustive()
    }
}
