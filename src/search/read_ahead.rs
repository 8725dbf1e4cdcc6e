//! Asking the disk for what a query will read, ahead and together.
//!
//! Under random access the system reads a page when it is touched, so a cold query would wait hundreds of times. Here
//! it asks for the lists of all its terms at once, a stretch of documents at a time.

use std::borrow::Cow;
use std::ops::Range;

use super::pairs::with_pairs;
use crate::cancel::Stop;
use crate::error::Result;
use crate::index::Index;
use crate::postings::{Detail, List};
use crate::query::{Node, Occur, Query};

/// About how much is requested at once. More would hold up the search, and might leave memory before it is used.
const STRETCH_BYTES: u64 = if cfg!(test) { 1 << 10 } else { 32 << 20 };

/// A step for one term may wait for the disk.
const REQUEST_NANOS: usize = 100_000;

/// What a query reads of the lists of one term, or of one run of a pattern's terms.
struct Leaf {
    index: Index,
    ordinals: Range<u64>,
    positional: bool,
    /// The last list of the run, once it is open. The earlier ones were requested whole in finding it.
    list: Option<List>,
    /// At most so many documents are looked up in it, because a clause that is required beside it has no more.
    candidates: u64,
}

pub(super) struct ReadAhead {
    leaves: Vec<Leaf>,
    documents_in_stretch: u32,
}

impl ReadAhead {
    /// Finds the lists of the query, unless the system reads ahead by itself or the index seems to be in memory.
    #[inline]
    pub(super) fn begin(query: &Query, scored: bool, stop: &Stop) -> Result<Option<Self>> {
        let pager = query.index().lists().pager().filter(|pager| pager.random_access);
        pager.and_then(|pager| pager.round(|| Self::find_lists(query, scored, stop))).transpose()
    }

    #[inline(never)]
    fn find_lists(query: &Query, scored: bool, stop: &Stop) -> Result<Self> {
        let mut leaves = Vec::new();
        collect_leaves(query, false, &mut leaves)?;
        // Each step reads what the one before it requested. Taking it for all leaves at once makes their waits overlap.
        for leaf in &leaves {
            stop.spend(REQUEST_NANOS)?;
            leaf.index.lists().request_offset_pointers(&leaf.ordinals, leaf.detail(scored));
        }
        for leaf in &leaves {
            stop.spend(REQUEST_NANOS)?;
            leaf.index.lists().request_offsets(&leaf.ordinals, leaf.detail(scored));
        }
        for leaf in &leaves {
            stop.spend(REQUEST_NANOS)?;
            leaf.index.lists().request_starts(&leaf.ordinals, leaf.detail(scored))?;
        }
        open_lists(query, false, &mut leaves, &mut 0, stop)?;
        let stretches = leaves.iter().map(Leaf::rough_bytes).fold(0, u64::saturating_add) / STRETCH_BYTES + 1;
        Ok(Self { leaves, documents_in_stretch: u64::from(query.documents()).div_ceil(stretches).max(1) as u32 })
    }

    /// Requests what the first stretch of `range` takes, and returns that stretch.
    #[inline(never)]
    pub(super) fn request_stretch(&self, range: &Range<u32>, scored: bool, stop: &Stop) -> Result<Range<u32>> {
        let stretch = range.start..range.end.min(range.start.saturating_add(self.documents_in_stretch));
        let mut indices: Vec<(&Index, u64)> = Vec::new();
        for leaf in &self.leaves {
            stop.spend(REQUEST_NANOS)?;
            let Some(list) = &leaf.list else { continue };
            let candidates = (leaf.candidates * stretch.len() as u64).div_ceil(leaf.index.documents().into());
            list.request(&stretch, leaf.detail(scored), candidates)?;
            match indices.iter_mut().find(|(index, _)| index.same_as(&leaf.index)) {
                Some((_, all_candidates)) => *all_candidates += candidates,
                None => indices.push((&leaf.index, candidates)),
            }
        }
        for (index, candidates) in indices.into_iter().filter(|_| scored) {
            index.request_length_codes(&stretch, candidates);
        }
        Ok(stretch)
    }
}

impl Leaf {
    fn detail(&self, scored: bool) -> Detail {
        match (self.positional, scored && self.ordinals.end - self.ordinals.start == 1) {
            (true, _) => Detail::Positions,
            (false, true) => Detail::Counts,
            (false, false) => Detail::Documents,
        }
    }

    /// A posting takes about a byte, and so does a position.
    fn rough_bytes(&self) -> u64 {
        let bytes = |list: &List| u64::from(list.frequency()) + if self.positional { list.occurrency() } else { 0 };
        self.list.as_ref().map_or(0, bytes)
    }
}

/// A phrase reads pairs where it can, unless it is a part of another.
fn as_read(query: &Query, positional: bool) -> Result<Cow<'_, Query>> {
    Ok(if positional { None } else { with_pairs(query)? }.map_or(Cow::Borrowed(query), Cow::Owned))
}

fn is_positional(query: &Query) -> bool {
    matches!(query.node(), Node::Phrase { .. } | Node::Window { .. })
}

fn collect_leaves(query: &Query, positional: bool, leaves: &mut Vec<Leaf>) -> Result<()> {
    let query = &*as_read(query, positional)?;
    for (index, ordinals) in query.node().lists() {
        leaves.try_reserve(1)?;
        leaves.push(Leaf { index: index.clone(), ordinals, positional, list: None, candidates: 0 });
    }
    query.node().children().try_for_each(|child| collect_leaves(child, positional || is_positional(query), leaves))
}

/// Opens the lists of `query`, whose leaves start at `next`, and sets their candidates. Returns the most matches that
/// it can have.
fn open_lists(query: &Query, positional: bool, leaves: &mut [Leaf], next: &mut usize, stop: &Stop) -> Result<u64> {
    let query = &*as_read(query, positional)?;
    let (first, documents) = (*next, u64::from(query.documents()));
    let (mut required, mut optional) = (None, 0);
    for (index, ordinals) in query.node().lists() {
        stop.spend(REQUEST_NANOS)?;
        let list = List::open(index.lists(), ordinals.end - 1)?;
        let most = if ordinals.end - ordinals.start == 1 { list.frequency().into() } else { documents };
        (leaves[*next].list, leaves[*next].candidates) = (Some(list), most);
        (optional, *next) = (optional + most, *next + 1);
    }
    for (place, child) in query.node().children().enumerate() {
        let most = open_lists(child, positional || is_positional(query), leaves, next, stop)?;
        let occur = match query.node() {
            Node::Boolean { clauses, .. } => clauses[place].0,
            Node::Combined(..) => Occur::Should,
            _ => Occur::Must,
        };
        match occur {
            Occur::Must | Occur::Filter => required = Some(most.min(required.unwrap_or(most))),
            Occur::Should => optional += most,
            Occur::MustNot => {}
        }
    }
    let most =
        if matches!(query.node(), Node::All(_)) { documents } else { required.unwrap_or(optional).min(documents) };
    leaves[first..*next].iter_mut().for_each(|leaf| leaf.candidates = leaf.candidates.min(most));
    Ok(most)
}

#[cfg(test)]
mod tests {
    use super::*;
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
                let stretch = ReadAhead::begin(&query, true, &Stop::new(None, None))
                    .unwrap()
                    .map(|read_ahead| read_ahead.documents_in_stretch);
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
