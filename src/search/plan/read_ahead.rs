//! Asking the disk for what a query will read, ahead and together.
//!
//! Under random access the system reads a page when it is touched, so a cold query would wait hundreds of times. Here
//! it asks for the lists of all its terms at once, a stretch of documents at a time.

use std::ops::Range;

use crate::cancel::Stop;
use crate::error::Result;
use crate::index::Index;
use crate::memory::push;
use crate::postings::{Detail, List};
use crate::query::{Node, Query, Term};
use crate::search::operator::scan::Search;

/// About how much is requested at once. More would hold up the search, and might leave memory before it is used.
const STRETCH_BYTES: u64 = if cfg!(test) { 1 << 10 } else { 32 << 20 };

/// A step for one term may wait for the disk.
const REQUEST_NANOS: usize = 100_000;

/// The cache lines of so many of a query's first nodes are asked for.
const MOST_NODES_PREFETCHED: usize = 24;

/// What a search reads of one list.
struct Read {
    /// The index of its field.
    index: Index,
    list: List,
    positional: bool,
    /// At most so many documents are looked up in it, because an operator above it has no more.
    candidates: u64,
}

/// The lists that a plan reads, as the planner noted them.
pub(crate) struct ReadAhead {
    reads: Vec<Read>,
    documents: u32,
    rough_bytes: u64,
}

impl ReadAhead {
    /// Brings near the start of each list of the query, which the planner is about to open. Only if that takes the disk
    /// is there more to read ahead: not if the system reads ahead by itself, or the index seems to be in memory.
    #[inline]
    pub(super) fn begin(query: &Query, scored: bool, search: &Search) -> Result<Option<Self>> {
        let (segment, detail) = (search.segment, if scored { Detail::Counts } else { Detail::Documents });
        let pager =
            query.field().segments().any_index(segment).lists().pages().pager().filter(|pager| pager.random_access);
        if let Some(requested) = pager.and_then(|pager| pager.round(|| request_starts(query, detail, search))) {
            return requested.map(|()| Some(Self { reads: Vec::new(), documents: search.documents, rough_bytes: 0 }));
        }
        if !query.is_term() {
            for_each_word(query, detail, &mut { MOST_NODES_PREFETCHED }, &mut |word, detail| {
                let Node::Term(Term { field, ordinals, .. }) = word else { return Ok(()) };
                ordinals[segment]
                    .map_or(Ok(()), |ordinal| field.index(segment).lists().prefetch_starts(ordinal, detail))
            })?;
        }
        Ok(None)
    }

    /// Notes a list of `index`, or of its pairs, in which at most so many `candidates` are looked up.
    pub(super) fn note(&mut self, index: &Index, list: &List, positional: bool, candidates: u64) -> Result<()> {
        // A posting takes about a byte, and so does a position.
        let bytes = u64::from(list.frequency()) + if positional { list.occurrency() } else { 0 };
        self.rough_bytes = self.rough_bytes.saturating_add(bytes);
        push(&mut self.reads, Read { index: index.clone(), list: list.clone(), positional, candidates })
    }

    /// How many lists have been noted.
    pub(super) fn noted(&self) -> usize {
        self.reads.len()
    }

    /// The lists from the `first` on lie under an operator that has at most so many matches.
    pub(super) fn limit_candidates(&mut self, first: usize, most: u64) {
        self.reads[first..].iter_mut().for_each(|read| read.candidates = read.candidates.min(most));
    }

    fn documents_in_stretch(&self) -> u32 {
        u64::from(self.documents).div_ceil(self.rough_bytes / STRETCH_BYTES + 1).max(1) as u32
    }

    /// Gives `each` the documents of the search a stretch at a time, once that has been requested.
    pub(crate) fn for_each_stretch(
        &self,
        search: &Search,
        scored: bool,
        mut each: impl FnMut(Range<u32>) -> Result<()>,
    ) -> Result<()> {
        let mut scan = search.scan(search.range.clone());
        while scan.proceed()? {
            let stretch = self.request_stretch(&scan.range, scored, &search.stop)?;
            scan.range.start = stretch.end;
            each(stretch)?;
        }
        Ok(())
    }

    /// Requests what the first stretch of `range` takes, and returns that stretch.
    #[inline(never)]
    pub(crate) fn request_stretch(&self, range: &Range<u32>, scored: bool, stop: &Stop) -> Result<Range<u32>> {
        let stretch = range.start..range.end.min(range.start.saturating_add(self.documents_in_stretch()));
        let mut indices: Vec<(&Index, u64)> = Vec::new();
        for read in &self.reads {
            stop.spend(REQUEST_NANOS)?;
            let candidates = (read.candidates * stretch.len() as u64).div_ceil(self.documents.into());
            let detail = match (read.positional, scored) {
                (true, _) => Detail::Positions,
                (false, true) => Detail::Counts,
                (false, false) => Detail::Documents,
            };
            read.list.request(&stretch, detail, candidates)?;
            if scored {
                read.list.request_tiers(candidates)?;
            }
            match indices.iter_mut().find(|(index, _)| index.same_as(&read.index)) {
                Some((_, all_candidates)) => *all_candidates += candidates,
                None => push(&mut indices, (&read.index, candidates))?,
            }
        }
        for (index, candidates) in indices.into_iter().filter(|_| scored) {
            index.request_length_codes(&stretch, candidates);
        }
        Ok(stretch)
    }
}

/// The three dependent reads that find a list.
enum Step {
    OffsetPointers,
    Offsets,
    Starts,
}

/// Requests the start of each list. Of a run of a pattern's lists, that brings all but the last whole.
///
/// Each step reads what the one before it requested. Taking it for all the words at once makes their waits overlap.
#[inline(never)]
fn request_starts(query: &Query, detail: Detail, search: &Search) -> Result<()> {
    for step in [Step::OffsetPointers, Step::Offsets, Step::Starts] {
        for_each_word(query, detail, &mut { usize::MAX }, &mut |word, detail| {
            let lists = word.field().index(search.segment).lists();
            for run in word.lists(search.segment) {
                search.stop.spend(REQUEST_NANOS)?;
                match step {
                    Step::OffsetPointers => lists.request_offset_pointers(&run, detail),
                    Step::Offsets => lists.request_offsets(&run, detail),
                    Step::Starts => lists.request_starts(&run, detail)?,
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Visits the terms and patterns among the first `nodes_left`, each with the most that a search reads of it.
fn for_each_word(
    query: &Query,
    detail: Detail,
    nodes_left: &mut usize,
    visit: &mut impl FnMut(&Node, Detail) -> Result<()>,
) -> Result<()> {
    let node = query.node();
    let detail = match node {
        Node::Term(_) => return visit(node, detail),
        // It scores a constant.
        Node::Expansion(_) if detail == Detail::Counts && node.as_fuzzy().is_none() => {
            return visit(node, Detail::Documents);
        }
        Node::Expansion(_) => return visit(node, detail),
        Node::Phrase { .. } | Node::Window { .. } => Detail::Positions,
        _ => detail,
    };
    for child in node.children() {
        let Some(left) = nodes_left.checked_sub(1) else { break };
        *nodes_left = left;
        if node.scores_as_one_term() {
            visit(child.node(), detail)
        } else {
            for_each_word(child, detail, nodes_left, visit)
        }?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::plan::Plan;
    use crate::{Access, BuildOptions, END, OpenOptions, Output, SearchOptions, Writer};

    #[test]
    fn a_search_in_stretches_equals_one_of_the_whole() {
        let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(5));
        let path = folder.path().join("index");
        let options = BuildOptions { pairs: 2, ..BuildOptions::default() };
        let mut writer = Writer::new(Output::Path(path.clone()), &options).unwrap();
        for _ in 0..5000 {
            let words: Vec<_> = (0..rng.usize(..9)).map(|_| format!("w{}", rng.u32(1..400).ilog2())).collect();
            writer.add_text(&words.join(" "), None).unwrap();
        }
        writer.finish().unwrap();
        for text in ["w8 w7 w1", "+w8 +w6 -w5", "\"w6 w8\"", "\"w7 w8 w6\" WITHIN/5(\"w8 w7\" w6)", "+w* w7"] {
            let [whole, in_stretches] = [Access::Normal, Access::Random].map(|access| {
                let index = Index::open(&path, &OpenOptions { access, ..OpenOptions::default() }).unwrap();
                let (query, options) = (Query::parse(&index, text).unwrap(), SearchOptions::default());
                let search = Search::new(query.segments(), 0, &options).unwrap();
                let stretch = Plan::new(&query, &options, true)
                    .unwrap()
                    .operator(&search, false)
                    .unwrap()
                    .read_ahead
                    .map(|read_ahead| read_ahead.documents_in_stretch());
                assert_eq!(stretch.is_some_and(|stretch| stretch < 2500), access == Access::Random);
                let mut matches = query.matches(&options).unwrap();
                let docs: Vec<_> =
                    std::iter::repeat_with(|| matches.next_doc()).take_while(|&doc| doc != END).collect();
                (query.count(&options).unwrap(), query.top(50, &options).unwrap(), docs)
            });
            assert_eq!(whole, in_stretches, "{text}");
        }
    }
}
