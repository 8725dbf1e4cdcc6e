//! Indices that are searched as one: fields side by side, and segments one after another.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use super::header::{Header, LengthTotals, SectionKind};
use super::{Filter, Index, OpenOptions};
use crate::error::{Error, Result};
use crate::postings::{Detail, Encoding};
use crate::text::Quoted;

/// A set of segments, each with named fields and its live documents. A query made from it searches them all, and ranks
/// as one index of all their documents would.
///
/// Documents are numbered through the segments in order, deleted ones included. A set never changes, keeps its indices
/// alive, is cheap to clone, and may be used from many threads.
#[derive(Clone)]
pub struct Segments(Arc<Set>);

struct Set {
    /// In order of first appearance, each with the first index that has the name.
    fields: Vec<(String, Index)>,
    numbers: HashMap<String, usize>,
    segments: Vec<Segment>,
}

/// One segment, as part of one set.
pub(crate) struct Segment {
    given: Arc<Given>,
    /// One for each field of the set. Those that the host did not give are empty.
    pub indices: Vec<Index>,
    /// The number in the set of its first document.
    pub base: u32,
}

/// One segment as the host gave it, which any number of sets share.
struct Given {
    fields: Vec<(String, Index)>,
    live: Option<Filter>,
    /// The file of an index of as many documents, all empty.
    empty_field: OnceLock<Bytes>,
}

impl Segments {
    /// A set of one segment. Its fields are indices of the same documents, each under a name of its own.
    ///
    /// `live` has a bit for every document, and those whose bit is clear never match. They still count in the
    /// statistics, as in Lucene, until a merge drops them.
    pub fn new(fields: &[(&str, &Index)], live: Option<Filter>) -> Result<Self> {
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
        let fields = fields.iter().map(|&(name, index)| (name.to_owned(), index.clone())).collect();
        Self::of(&[&Arc::new(Given { fields, live, empty_field: OnceLock::new() })])
    }

    /// The segments of all of `sets`, in order. It shares them, and takes time for each segment but not for their
    /// documents.
    ///
    /// A field must have the same analyser and detail wherever it is. In a segment that lacks it, it is empty.
    pub fn join(sets: &[Segments]) -> Result<Self> {
        if sets.is_empty() {
            return Err(Error::invalid("a set needs at least one segment, which may have no documents"));
        }
        Self::of(&sets.iter().flat_map(Self::all).map(|segment| &segment.given).collect::<Vec<_>>())
    }

    fn of(given: &[&Arc<Given>]) -> Result<Self> {
        let mut set = Set { fields: Vec::new(), numbers: HashMap::new(), segments: Vec::new() };
        for (number, segment) in given.iter().enumerate() {
            segment.fields.iter().try_for_each(|(name, index)| set.admit_field(name, index, number))?;
        }
        let mut base = 0u32;
        for &segment in given {
            let mut indices = vec![None; set.fields.len()];
            segment.fields.iter().for_each(|(name, index)| indices[set.numbers[name]] = Some(index.clone()));
            let indices = indices.into_iter().map(|index| index.map_or_else(|| segment.empty_field(), Ok));
            set.segments.push(Segment { given: Arc::clone(segment), indices: indices.collect::<Result<_>>()?, base });
            base = (base.checked_add(segment.fields[0].1.documents()))
                .ok_or_else(|| Error::limit(format!("the segments have more than {} documents", u32::MAX)))?;
        }
        Ok(Self(Arc::new(set)))
    }

    /// The number of documents in all the segments, deleted ones included.
    pub fn documents(&self) -> u32 {
        self.all().last().map_or(0, |last| last.base + last.indices[0].documents())
    }

    /// The place in the set of the segment that has `doc`, and the document's number in that segment.
    pub fn locate(&self, doc: u32) -> Result<(usize, u32)> {
        if doc >= self.documents() {
            return Err(Error::invalid(format!("no document {doc}: the segments have {} documents", self.documents())));
        }
        let segment = self.all().partition_point(|segment| segment.base <= doc) - 1;
        Ok((segment, doc - self.all()[segment].base))
    }

    /// The name of the field that `index` holds in some segment. A query gives an index with each of its terms.
    pub fn field_of(&self, index: &Index) -> Option<&str> {
        self.all().iter().find_map(|segment| segment.field_of(index)).map(|field| self.fields()[field].0.as_str())
    }

    pub(crate) fn all(&self) -> &[Segment] {
        &self.0.segments
    }

    /// Each field's name, and an index that has its analyser and detail.
    pub(crate) fn fields(&self) -> &[(String, Index)] {
        &self.0.fields
    }

    pub(crate) fn field_number(&self, name: &str) -> Result<usize> {
        self.0.numbers.get(name).copied().ok_or_else(|| {
            let known: Vec<_> =
                self.fields().iter().take(8).map(|(name, _)| Quoted(name.as_bytes()).to_string()).collect();
            let more = if self.fields().len() > known.len() { " and more" } else { "" };
            Error::invalid(format!("there is no field {}, only {}{more}", Quoted(name.as_bytes()), known.join(", ")))
        })
    }

    /// Whether it is one segment with no deletions, which adds nothing to its indices but their names.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(self.all(), [only] if only.live().is_none())
    }

    pub(crate) fn same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// A set of one segment, whose one field has the empty name.
impl From<&Index> for Segments {
    fn from(index: &Index) -> Self {
        let fields = vec![(String::new(), index.clone())];
        let given = Arc::new(Given { fields: fields.clone(), live: None, empty_field: OnceLock::new() });
        let segments = vec![Segment { given, indices: vec![index.clone()], base: 0 }];
        Self(Arc::new(Set { fields, numbers: HashMap::from([(String::new(), 0)]), segments }))
    }
}

impl Set {
    fn admit_field(&mut self, name: &str, index: &Index, segment: usize) -> Result<()> {
        let Some(&number) = self.numbers.get(name) else {
            self.numbers.insert(name.to_owned(), self.fields.len());
            self.fields.push((name.to_owned(), index.clone()));
            return Ok(());
        };
        let [earlier, own] = [&self.fields[number].1, index].map(|index| (index.analyser(), index.detail()));
        if earlier == own {
            return Ok(());
        }
        let [earlier, own] = [earlier, own]
            .map(|(analyser, detail)| format!("the analyser {analyser} and the detail {detail:?}").to_lowercase());
        let field = Quoted(name.as_bytes());
        Err(Error::invalid(format!(
            "the segments disagree on the field {field}: it has {own} in segment {segment}, and {earlier} before"
        )))
    }
}

impl Segment {
    pub fn live(&self) -> Option<&Filter> {
        self.given.live.as_ref()
    }

    /// The number of the field that `index` holds.
    pub fn field_of(&self, index: &Index) -> Option<usize> {
        self.indices.iter().position(|field| field.same_as(index))
    }
}

impl Given {
    /// Each call gives an index of its own, so that the terms of two missing fields stay distinct.
    fn empty_field(&self) -> Result<Index> {
        let file = match self.empty_field.get() {
            Some(file) => file,
            None => file_without_tokens(&self.fields[0].1).map(|file| self.empty_field.get_or_init(|| file))?,
        };
        Index::from_bytes(file.clone(), &OpenOptions::default())
    }
}

/// The file of an index with the documents of `like`, all empty.
fn file_without_tokens(like: &Index) -> Result<Bytes> {
    let encoding = Encoding { detail: Detail::Positions, ..like.0.header.encoding };
    let header =
        Header { encoding, terms: 0, postings: 0, occurrences: 0, lengths: LengthTotals::default(), ..like.0.header };
    let documents = like.documents() as usize;
    let mut file = header.encode(&[(SectionKind::LENGTH_CODES, documents as u64)][..documents.min(1)]);
    if documents > 0 {
        let start = file.len();
        file.try_reserve_exact(documents + size_of::<u32>())?;
        file.resize(start + documents, 0);
        file.extend(crc32fast::hash(&file[start..]).to_le_bytes());
    }
    Ok(file.into())
}

impl fmt::Debug for Segments {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Segments")
            .field("segments", &self.all().len())
            .field("fields", &self.fields().iter().map(|(name, _)| name).collect::<Vec<_>>())
            .field("documents", &self.documents())
            .finish()
    }
}
