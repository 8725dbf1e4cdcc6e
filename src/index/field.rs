//! One field of a set, through all its segments.

use super::{Index, Segments};
use crate::error::{Error, Result};
use crate::text::Quoted;

/// So many names are listed in the message about an unknown one.
const MOST_NAMES_LISTED: usize = 8;

/// It keeps its set alive.
#[derive(Clone)]
pub(crate) struct Field {
    segments: Segments,
    number: usize,
}

impl Field {
    /// The one field of the set of `index`.
    #[inline]
    pub fn of_index(index: &Index) -> Self {
        Self { segments: index.into(), number: 0 }
    }

    /// Each field of a set. There is at least one.
    pub fn all(segments: &Segments) -> impl ExactSizeIterator<Item = Self> {
        (0..segments.field_count()).map(|number| Self { segments: segments.clone(), number })
    }

    pub fn first(segments: &Segments) -> Self {
        Self { segments: segments.clone(), number: 0 }
    }

    pub fn named(segments: &Segments, name: &str) -> Result<Self> {
        let number = segments.number_named(name).ok_or_else(|| unknown_field(segments, name))?;
        Ok(Self { segments: segments.clone(), number })
    }

    /// The field that has `index` in some segment.
    pub fn holding(segments: &Segments, index: &Index) -> Option<Self> {
        segments.number_of(index).map(|number| Self { segments: segments.clone(), number })
    }

    #[inline]
    pub fn segments(&self) -> &Segments {
        &self.segments
    }

    pub fn name(&self) -> &str {
        self.segments.name(self.number)
    }

    /// The index by which hosts know the field. It has the analyser and the detail of them all.
    #[inline]
    pub fn first_index(&self) -> &Index {
        self.segments.first_index(self.number)
    }

    /// Its index in one segment. If the segment lacks the field, that index has no terms and no documents.
    #[inline]
    pub fn index(&self, segment: usize) -> &Index {
        self.segments.index(self.number, segment)
    }

    /// The same for each segment in turn.
    #[inline]
    pub fn indices(&self) -> impl ExactSizeIterator<Item = &Index> + Clone {
        (0..self.segments.segment_count()).map(|segment| self.index(segment))
    }

    /// A number that tells it from the other fields of a query. Within one segment those may come from several sets.
    #[inline]
    pub fn identity(&self) -> usize {
        if self.segments.segment_count() == 1 { self.first_index().identity() } else { self.number }
    }
}

#[cold]
fn unknown_field(segments: &Segments, name: &str) -> Error {
    let known = segments.fields().take(MOST_NAMES_LISTED).map(|(name, _)| Quoted(name.as_bytes()).to_string());
    let known = known.collect::<Vec<_>>().join(", ");
    let more = if segments.field_count() > MOST_NAMES_LISTED { " and more" } else { "" };
    Error::invalid(format!("there is no field {}, only {known}{more}", Quoted(name.as_bytes())))
}
