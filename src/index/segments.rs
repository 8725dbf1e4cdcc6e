//! Indices that are searched as one: fields side by side, and segments one after another.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

use super::header::{Header, LengthTotals};
use super::{Filter, Index, OpenOptions};
use crate::error::{Error, Result};
use crate::memory::ensure_room;
use crate::postings::Encoding;
use crate::text::Quoted;

/// More than a set takes for each field of each segment, apart from its name.
const BYTES_PER_INDEX: usize = 512;

/// A set of segments, each with named fields and its live documents. A query made from it searches them all, and ranks
/// as one index of all their documents would.
///
/// Documents are numbered through the segments in order, deleted ones included. A set never changes, keeps its indices
/// alive, is cheap to clone, and may be used from many threads.
#[derive(Clone)]
pub struct Segments(Storage);

#[derive(Clone)]
enum Storage {
    /// The smallest set is kept in place, since a short query would notice an allocation for it.
    Inline(Index),
    Shared(Arc<Set>),
}

#[derive(Default)]
struct Set {
    /// Each with the number in the set of its first document.
    segments: Vec<(Arc<Segment>, u32)>,
    documents: u32,
    /// In order of first appearance.
    fields: Vec<FieldIndices>,
    numbers: HashMap<String, usize>,
    /// An index of nothing, which stands for any field that a segment lacks.
    absent: Option<Index>,
}

/// One segment as the host gave it, which any number of sets share.
struct Segment {
    fields: Vec<(String, Index)>,
    live: Option<Filter>,
}

struct FieldIndices {
    name: String,
    /// Those of the segments that have the field, each with its segment's place. There is at least one.
    indices: Vec<(usize, Index)>,
}

impl Segments {
    /// A set of one segment. Its fields are indices of the same documents, each under a name of its own.
    ///
    /// `live` has a bit for every document, and those whose bit is clear never match. They still count in the
    /// statistics, as in Lucene, until a merge drops them.
    pub fn new(fields: &[(&str, &Index)], live: Option<Filter>) -> Result<Self> {
        if let ([("", index)], None) = (fields, &live) {
            return Ok(Self::from(*index));
        }
        ensure_room(fields.iter().map(|(name, _)| bytes_of_field(name)).sum())?;
        Self::of(vec![Arc::new(Segment::new(fields, live)?)])
    }

    /// The segments of all of `sets`, in order. It shares them, and takes time for each segment but not for their
    /// documents.
    ///
    /// A field must have the same analyser and detail wherever it is. In a segment that lacks it, it is empty.
    pub fn join(sets: &[Segments]) -> Result<Self> {
        match sets {
            [] => return Err(Error::invalid("a set needs at least one segment, which may have no documents")),
            [only] => return Ok(only.clone()),
            _ => {}
        }
        let fields = sets.iter().flat_map(|set| (0..set.field_count()).map(move |field| (set, field)));
        ensure_room(fields.map(|(set, field)| set.indices(field).count() * bytes_of_field(set.name(field))).sum())?;
        let mut segments = Vec::new();
        for set in sets {
            match &set.0 {
                Storage::Inline(index) => segments.push(Arc::new(Segment::new(&[("", index)], None)?)),
                Storage::Shared(set) => segments.extend(set.segments.iter().map(|(segment, _)| Arc::clone(segment))),
            }
        }
        Self::of(segments)
    }

    fn of(segments: Vec<Arc<Segment>>) -> Result<Self> {
        let mut set = Set::default();
        segments.into_iter().try_for_each(|segment| set.push(segment))?;
        if let Some(partial) = set.fields.iter().find(|field| field.indices.len() < set.segments.len()) {
            set.absent = Some(index_of_nothing(&partial.indices[0].1)?);
        }
        Ok(Self(Storage::Shared(Arc::new(set))))
    }

    /// The number of documents in all the segments, deleted ones included.
    #[inline]
    pub fn documents(&self) -> u32 {
        match &self.0 {
            Storage::Inline(index) => index.documents(),
            Storage::Shared(set) => set.documents,
        }
    }

    /// The number of segments.
    #[inline]
    pub fn segment_count(&self) -> usize {
        self.shared().map_or(1, |set| set.segments.len())
    }

    /// The name of each field and the first index that has it, in order of first appearance.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&str, &Index)> {
        (0..self.field_count()).map(|field| (self.name(field), self.first_index(field)))
    }

    /// The place in the set of the segment that has `doc`, and the document's number in that segment.
    pub fn locate(&self, doc: u32) -> Result<(usize, u32)> {
        if doc >= self.documents() {
            return Err(Error::invalid(format!("no document {doc}: the segments have {} documents", self.documents())));
        }
        let segment = self.shared().map_or(0, |set| set.segments.partition_point(|&(_, base)| base <= doc) - 1);
        Ok((segment, doc - self.base(segment)))
    }

    /// The name of the field that `index` holds in some segment. A query gives an index with each of its terms.
    pub fn field_of(&self, index: &Index) -> Option<&str> {
        self.number_of(index).map(|field| self.name(field))
    }

    pub(super) fn number_of(&self, index: &Index) -> Option<usize> {
        (0..self.field_count()).find(|&field| self.indices(field).any(|own| own.same_as(index)))
    }

    pub(super) fn number_named(&self, name: &str) -> Option<usize> {
        self.shared().map_or(name.is_empty().then_some(0), |set| set.numbers.get(name).copied())
    }

    #[inline]
    fn shared(&self) -> Option<&Set> {
        if let Storage::Shared(set) = &self.0 { Some(set) } else { None }
    }

    pub(super) fn field_count(&self) -> usize {
        self.shared().map_or(1, |set| set.fields.len())
    }

    pub(super) fn name(&self, field: usize) -> &str {
        self.shared().map_or("", |set| &set.fields[field].name)
    }

    #[inline]
    pub(super) fn first_index(&self, field: usize) -> &Index {
        match &self.0 {
            Storage::Inline(index) => index,
            Storage::Shared(set) => &set.fields[field].indices[0].1,
        }
    }

    /// The indices of a field, in the segments that have it.
    pub(super) fn indices(&self, field: usize) -> impl Iterator<Item = &Index> {
        let later = self.shared().map_or(&[][..], |set| &set.fields[field].indices[1..]);
        [self.first_index(field)].into_iter().chain(later.iter().map(|(_, index)| index))
    }

    /// The index of a field in one segment. If the segment lacks the field, it has no terms and no documents.
    #[inline]
    pub(super) fn index(&self, field: usize, segment: usize) -> &Index {
        let Some(set) = self.shared() else { return self.first_index(field) };
        let indices = &set.fields[field].indices;
        match &set.absent {
            None => &indices[segment].1,
            Some(absent) => {
                indices.binary_search_by_key(&segment, |(place, _)| *place).map_or(absent, |at| &indices[at].1)
            }
        }
    }

    /// The number in the set of a segment's first document.
    #[inline]
    pub(crate) fn base(&self, segment: usize) -> u32 {
        self.shared().map_or(0, |set| set.segments[segment].1)
    }

    /// One of a segment's indices, which all have its documents.
    #[inline]
    pub(crate) fn any_index(&self, segment: usize) -> &Index {
        self.shared().map_or_else(|| self.first_index(0), |set| &set.segments[segment].0.fields[0].1)
    }

    #[inline]
    pub(crate) fn live(&self, segment: usize) -> Option<&Filter> {
        self.shared()?.segments[segment].0.live.as_ref()
    }

    /// Whether it is just an index: one segment with no deletions, and one field with no name.
    #[inline]
    pub(crate) fn is_lone_index(&self) -> bool {
        self.shared().is_none()
    }

    /// Whether it is one segment with no deletions, which adds nothing to its indices but their names.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.segment_count() == 1 && self.live(0).is_none()
    }

    pub(crate) fn same_as(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Storage::Inline(one), Storage::Inline(other)) => one.same_as(other),
            (Storage::Shared(one), Storage::Shared(other)) => Arc::ptr_eq(one, other),
            _ => false,
        }
    }
}

/// A set of one segment, whose one field has the empty name.
impl From<&Index> for Segments {
    #[inline]
    fn from(index: &Index) -> Self {
        Self(Storage::Inline(index.clone()))
    }
}

impl Segment {
    fn new(fields: &[(&str, &Index)], live: Option<Filter>) -> Result<Self> {
        let (first, documents) = match fields {
            [] => return Err(Error::invalid("a segment needs at least one field")),
            [(name, index), ..] => (Quoted(name.as_bytes()), index.documents()),
        };
        let (mut names, mut identities) = (HashSet::new(), HashSet::new());
        for (name, index) in fields {
            let (field, own) = (Quoted(name.as_bytes()), index.documents());
            let fault = if own != documents {
                format!("the fields of a segment disagree: {first} has {documents} documents, and {field} has {own}")
            } else if !names.insert(name) {
                format!("a segment has the field {field} twice")
            } else if !identities.insert(index.identity()) {
                format!("the index of the field {field} is already another field of its segment")
            } else {
                continue;
            };
            return Err(Error::invalid(fault));
        }
        if let Some(bytes) = live.as_ref().map(|live| live.bytes().len())
            && bytes < documents.div_ceil(8) as usize
        {
            return Err(Error::invalid(format!("{bytes} bytes of live bits are too few for {documents} documents")));
        }
        Ok(Self { fields: fields.iter().map(|&(name, index)| (name.to_owned(), index.clone())).collect(), live })
    }
}

impl Set {
    fn push(&mut self, segment: Arc<Segment>) -> Result<()> {
        segment.fields.iter().try_for_each(|(name, index)| self.admit_field(name, index))?;
        let base = self.documents;
        self.documents = (base.checked_add(segment.fields[0].1.documents()))
            .ok_or_else(|| Error::limit(format!("the segments have more than {} documents", u32::MAX)))?;
        self.segments.push((segment, base));
        Ok(())
    }

    /// Adds an index of the segment that is about to be pushed.
    fn admit_field(&mut self, name: &str, index: &Index) -> Result<()> {
        let segment = self.segments.len();
        let Some(&number) = self.numbers.get(name) else {
            self.numbers.insert(name.to_owned(), self.fields.len());
            self.fields.push(FieldIndices { name: name.to_owned(), indices: vec![(segment, index.clone())] });
            return Ok(());
        };
        let indices = &mut self.fields[number].indices;
        let [earlier, own] = [&indices[0].1, index].map(|index| (index.analyser(), index.detail()));
        if earlier == own {
            indices.push((segment, index.clone()));
            return Ok(());
        }
        let advice = if earlier.0 == own.0 { earlier.1.how_to_match() } else { earlier.0.how_to_match() };
        let [earlier, own] = [earlier, own]
            .map(|(analyser, detail)| format!("the analyser {analyser} and the detail {detail:?}").to_lowercase());
        let field = Quoted(name.as_bytes());
        Err(Error::invalid(format!(
            "the segments disagree on the field {field}: it has {own} in segment {segment}, and {earlier} before; \
             {advice}"
        )))
    }
}

/// The segment, the list of fields and their table each have a copy of the name.
fn bytes_of_field(name: &str) -> usize {
    BYTES_PER_INDEX + 3 * name.len()
}

fn index_of_nothing(like: &Index) -> Result<Index> {
    let encoding = Encoding { documents: 0, ..like.0.header.encoding };
    let header =
        Header { encoding, terms: 0, postings: 0, occurrences: 0, lengths: LengthTotals::default(), ..like.0.header };
    Index::from_bytes(header.encode(&[]), &OpenOptions::default())
}

impl fmt::Debug for Segments {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Segments")
            .field("segments", &self.segment_count())
            .field("fields", &self.fields().map(|(name, _)| name).collect::<Vec<_>>())
            .field("documents", &self.documents())
            .finish()
    }
}
