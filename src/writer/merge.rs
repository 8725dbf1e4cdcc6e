//! Merging indices into one, without their deleted documents.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::assembler::{Assembler, Build};
use super::document_table::too_many_documents;
use super::inversion::index_pairs;
use super::options::BuildOptions;
use super::output::Output;
use super::progress::Phase;
use crate::error::{Error, ErrorKind, Result};
use crate::index::{Index, Terms};
use crate::memory::ensure_room;
use crate::postings::{Detail, END, Postings};

/// An index to merge.
#[derive(Clone, Copy, Debug)]
pub struct MergeInput<'a> {
    /// The index.
    pub index: &'a Index,
    /// The documents to keep, or `None` for all: bit `d % 8` of byte `d / 8` is set to keep document `d`. Documents
    /// past its end are dropped.
    pub live: Option<&'a [u8]>,
}

/// Writes one index that has the live documents of `inputs` in their order, and returns their number.
///
/// The result has the bytes that a build from those documents would give. The inputs must agree in detail and
/// analyser, which replace those of `options`; their checksums are verified first. The output may be the path of an
/// input. `map` needs one entry for each document of each input, end to end, and gets its new id or [`END`].
pub fn merge(
    inputs: &[MergeInput],
    output: impl Into<Output>,
    options: &BuildOptions,
    map: Option<&mut [u32]>,
) -> Result<u32> {
    let first = check_inputs(inputs, map.as_deref())?;
    let options = BuildOptions { detail: first.detail(), analyser: first.analyser(), ..options.clone() };
    let mut build = Build::new(output.into(), &options)?;
    // Each source also has a few small buffers for its current term.
    ensure_room(inputs.len() * 4 * size_of::<Source>())?;
    let mut sources = Vec::with_capacity(inputs.len());
    for (number, input) in inputs.iter().enumerate() {
        sources.push(Source::new(input, &mut build).map_err(|error| blame(error, number))?);
    }
    let documents = build.lengths.documents();
    build.monitor.begin(Phase::Encoding, inputs.iter().map(|input| input.index.term_count()).sum())?;
    let mut assembler = Assembler::new(build);
    merge_lists(&mut sources, &mut assembler)?;
    assembler.finish(index_pairs)?;
    let new_ids = sources.iter().flat_map(|source| (0..source.index.documents()).map(|doc| source.ids.get(doc)));
    map.into_iter().flatten().zip(new_ids).for_each(|(entry, id)| *entry = id.unwrap_or(END));
    Ok(documents)
}

/// Returns the index whose detail and analyser the result takes.
fn check_inputs<'a>(inputs: &[MergeInput<'a>], map: Option<&[u32]>) -> Result<&'a Index> {
    // An index without documents has nothing to disagree about.
    let model = inputs.iter().position(|input| input.index.documents() > 0).unwrap_or(0);
    let first = inputs.get(model).ok_or_else(|| Error::invalid("a merge needs at least one input"))?.index;
    for (number, MergeInput { index, .. }) in inputs.iter().enumerate().filter(|(_, input)| input.index.documents() > 0)
    {
        let differs = |what, own: String, first: String| {
            Error::invalid(format!("input {number} has the {what} {own}, but input {model} has {first}"))
        };
        if index.detail() != first.detail() {
            let error = differs("detail", format!("{:?}", index.detail()), format!("{:?}", first.detail()));
            return Err(error.hint(&first.detail().how_to_match()));
        }
        if index.analyser() != first.analyser() {
            let error = differs("analyser", index.analyser().to_string(), first.analyser().to_string());
            return Err(error.hint(&first.analyser().how_to_match()));
        }
    }
    let documents: u64 = inputs.iter().map(|input| u64::from(input.index.documents())).sum();
    if let Some(entries) = map.map(<[u32]>::len).filter(|&entries| entries as u64 != documents) {
        return Err(Error::invalid(format!(
            "the map has {entries} entries, but the inputs have {documents} documents"
        )));
    }
    Ok(first)
}

fn blame(error: Error, input: usize) -> Error {
    if error.kind() == ErrorKind::Damaged { error.context(format_args!("input {input}")) } else { error }
}

fn merge_lists(sources: &mut [Source], assembler: &mut Assembler) -> Result<()> {
    let mut next_terms = BinaryHeap::new();
    next_terms.try_reserve_exact(sources.len())?;
    for (number, source) in sources.iter_mut().enumerate() {
        let first = source.terms.next_term().map_err(|error| blame(error, number))?;
        next_terms.extend(first.map(|term| Reverse((term.to_vec(), number))));
    }
    let mut copier = Copier::new();
    let mut current = Vec::new();
    while let Some(mut first) = next_terms.peek_mut() {
        let Reverse((term, number)) = &mut *first;
        if *term != current {
            assembler.end_term(&current)?;
            current.clone_from(term);
        }
        let source = &mut sources[*number];
        let next = copier.copy(source, assembler).and_then(|()| source.term_after(term));
        match next.map_err(|error| blame(error, *number))? {
            Some(next) => next.clone_into(term),
            None => drop(PeekMut::pop(first)),
        }
        assembler.build.monitor.advance(1)?;
    }
    assembler.end_term(&current)
}

struct Source<'a> {
    index: &'a Index,
    terms: Terms,
    ids: NewIds,
    /// What the header leaves for the lists to come. Lists that overlap could otherwise make a small file endless.
    postings_left: u64,
    occurrences_left: u64,
}

impl<'a> Source<'a> {
    /// Checks an input, and adds the lengths, names and values of its live documents to `build`.
    fn new(input: &MergeInput<'a>, build: &mut Build) -> Result<Self> {
        let index = input.index;
        // Otherwise damage would come out under fresh checksums.
        index.verify_checksums(&|| build.monitor.poll())?;
        let ids = NewIds::new(build.lengths.documents(), index.documents(), input.live)?;
        for doc in (0..index.documents()).filter(|&doc| ids.get(doc).is_some()) {
            build.monitor.poll()?;
            build.lengths.push(index.length(doc)?)?;
            build.names.push(index.name(doc)?.unwrap_or_default())?;
            build.value_starts.push(index.value_starts(doc)?.as_flattened())?;
        }
        Ok(Self {
            index,
            terms: index.terms(),
            ids,
            postings_left: index.posting_count(),
            occurrences_left: index.occurrence_count(),
        })
    }

    /// Points `postings` at the list of the current term.
    fn aim(&mut self, postings: &mut Postings) -> Result<()> {
        self.index.aim_at(postings, self.terms.ordinal().unwrap_or(u64::MAX))?;
        let less = |left: u64, spent| {
            left.checked_sub(spent).ok_or_else(|| Error::damaged("the lists pass the header's totals"))
        };
        self.postings_left = less(self.postings_left, postings.frequency().into())?;
        self.occurrences_left = less(self.occurrences_left, postings.occurrency())?;
        Ok(())
    }

    fn term_after(&mut self, term: &[u8]) -> Result<Option<&[u8]>> {
        match self.terms.next_term()? {
            Some(next) if next <= term => Err(Error::damaged("terms are out of order")),
            next => Ok(next),
        }
    }
}

/// The new ids of one input's documents.
struct NewIds {
    first: u32,
    /// If some are dropped: for every 32 documents, which are live and the new id of the first that is.
    groups: Option<Vec<(u32, u32)>>,
}

impl NewIds {
    fn new(first: u32, documents: u32, live: Option<&[u8]>) -> Result<Self> {
        let add = |id: u32, more| id.checked_add(more).ok_or_else(too_many_documents);
        let Some(live) = live else { return add(first, documents).map(|_| Self { first, groups: None }) };
        let mut groups = Vec::new();
        groups.try_reserve_exact(live.len().div_ceil(4).min(documents.div_ceil(32) as usize))?;
        let mut next = first;
        for (bytes, start) in live.chunks(4).zip((0..documents).step_by(32)) {
            let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
            let bits = bits & !u32::MAX.unbounded_shl(documents - start);
            groups.push((bits, next));
            next = add(next, bits.count_ones())?;
        }
        Ok(Self { first, groups: Some(groups) })
    }

    fn get(&self, doc: u32) -> Option<u32> {
        let Some(groups) = &self.groups else { return Some(self.first + doc) };
        let (&(bits, first), bit) = (groups.get(doc as usize / 32)?, 1 << (doc % 32));
        (bits & bit != 0).then(|| first + (bits & (bit - 1)).count_ones())
    }
}

/// Copies lists in batches, checking their order: checksums do not prove that our writer made the file.
struct Copier {
    postings: Postings,
    docs: Vec<u32>,
    counts: Vec<u32>,
    positions: Vec<u32>,
}

impl Copier {
    fn new() -> Self {
        Self { postings: Postings::new(None), docs: vec![0; 512], counts: vec![0; 512], positions: vec![0; 1 << 13] }
    }

    /// Appends the live postings of the source's current term to the assembler's list.
    fn copy(&mut self, source: &mut Source, assembler: &mut Assembler) -> Result<()> {
        let Self { postings, docs, counts, positions } = self;
        source.aim(postings)?;
        let with_positions = source.index.detail() == Detail::Positions;
        let mut previous = None;
        loop {
            let (read, positions_read) = if with_positions {
                postings.read_with_positions(docs, counts, positions)
            } else {
                (postings.read(docs, Some(counts)), 0)
            };
            if read == 0 {
                return postings.status();
            }
            let mut unused = 0..positions_read;
            for (&doc, &count) in docs[..read].iter().zip(&counts[..read]) {
                if previous.replace(doc) >= Some(doc) || count == 0 {
                    return Err(malformed());
                }
                let own = unused.start..unused.end.min(unused.start.saturating_add(count as usize));
                unused.start = own.end;
                let Some(id) = source.ids.get(doc) else { continue };
                assembler.list.document(id);
                if !with_positions {
                    assembler.list.occurrences(count);
                } else if own.len() == count as usize {
                    copy_positions(&positions[own], 0, assembler)?;
                } else if read == 1 {
                    // A document whose positions do not fit comes alone, and without them.
                    copy_many_positions(postings, count, positions, assembler)?;
                } else {
                    return Err(malformed());
                }
            }
            assembler.list.relieve()?;
            assembler.build.monitor.poll()?;
        }
    }
}

/// Copies the positions of a document that has more than `buffer` holds.
fn copy_many_positions(
    postings: &mut Postings,
    count: u32,
    buffer: &mut [u32],
    assembler: &mut Assembler,
) -> Result<()> {
    let (mut cursor, mut left, mut least) = (postings.positions(), count as usize, 0);
    while left > 0 {
        let wanted = left.min(buffer.len());
        let read = cursor.read(&mut buffer[..wanted]);
        least = copy_positions(&buffer[..read], least, assembler)?;
        left -= read;
        assembler.list.relieve()?;
        assembler.build.monitor.poll()?;
    }
    Ok(())
}

/// Copies at least one position, none below `least`, and returns the last.
fn copy_positions(positions: &[u32], least: u32, assembler: &mut Assembler) -> Result<u32> {
    match (positions.first(), positions.last()) {
        (Some(&first), Some(&last)) if first >= least && last < END && positions.is_sorted() => {
            positions.iter().for_each(|&position| assembler.list.position(position));
            Ok(last)
        }
        _ => Err(malformed()),
    }
}

fn malformed() -> Error {
    Error::damaged("a list is out of order, or lacks counts or positions")
}
