//! What `qsi search` searches: one index, or segments with named fields.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use qsi::{Access, Filter, Index, OpenOptions, Query, Segments, Statistics};

use crate::failure::{Failure, Result};
use crate::id_list;
use crate::report::Report;

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The index to search, or the indices of several fields: title=a.qsi,body=b.qsi
    index: PathBuf,
    /// More documents, given as INDEX is, to search and rank together with it; may be repeated
    #[arg(long, value_name = "INDEX")]
    segment: Vec<PathBuf>,
    /// Match only the documents whose ids this file lists, one a line
    #[arg(long, value_name = "FILE")]
    filter: Option<PathBuf>,
    /// Match none of the documents whose ids this file lists
    #[arg(long, value_name = "FILE")]
    exclude: Option<PathBuf>,
    /// Score as if this other index were part of the collection; may be repeated
    #[arg(long, value_name = "INDEX", conflicts_with_all = ["parallel", "segment"])]
    shard: Vec<PathBuf>,
    /// Another index of the same documents, which a tree names as {"index": NAME, ...}; may be repeated
    #[arg(long, value_name = "NAME=INDEX", requires = "tree", conflicts_with = "segment", value_parser = parse_named)]
    parallel: Vec<(String, PathBuf)>,
    /// Read indices into memory instead of mapping them
    #[arg(long)]
    load: bool,
}

pub struct Searched {
    pub set: Segments,
    /// In order of first appearance. A lone index has one, which is empty.
    pub field_names: Vec<String>,
    pub parallel: Vec<(String, Segments)>,
    /// For each segment, the index that its ids and lengths come from: the first that has ids, or else the first.
    leading: Vec<Index>,
    shards: Vec<Index>,
}

impl Arguments {
    pub fn open(&self) -> Result<Searched> {
        let segments = [&self.index].into_iter().chain(&self.segment).map(|path| self.open_fields(path));
        let segments = segments.collect::<Result<Vec<_>>>()?;
        if !self.shard.is_empty() && segments[0].len() > 1 {
            return Err(Failure::usage("--shard is for one field; with several, give the other shards as --segment"));
        }
        let leading_of = |fields: &Vec<(String, Index)>| {
            fields.iter().find(|(_, index)| index.has_names()).unwrap_or(&fields[0]).1.clone()
        };
        let leading: Vec<Index> = segments.iter().map(leading_of).collect();
        let (mut live, mut sets) = (self.live(&leading)?.into_iter(), Vec::new());
        let mut field_names: Vec<String> = Vec::new();
        for fields in &segments {
            let fields: Vec<_> = fields.iter().map(|(name, index)| (name.as_str(), index)).collect();
            sets.push(Segments::new(&fields, live.next().map(Filter::new))?);
            for (name, _) in fields {
                if !field_names.iter().any(|known| known == name) {
                    field_names.push(name.to_owned());
                }
            }
        }
        if field_names.len() > 1 && field_names.iter().any(String::is_empty) {
            return Err(Failure::usage("name the fields of every segment, as in body=a.qsi, or of none"));
        }
        let parallel = self.parallel.iter().map(|(name, path)| Ok((name.clone(), (&self.open_index(path)?).into())));
        Ok(Searched {
            set: Segments::join(&sets)?,
            field_names,
            parallel: parallel.collect::<Result<_>>()?,
            leading,
            shards: self.shard.iter().map(|path| self.open_index(path)).collect::<Result<_>>()?,
        })
    }

    /// A file that exists is that file, whatever its name looks like.
    fn open_fields(&self, segment: &Path) -> Result<Vec<(String, Index)>> {
        let named = segment.to_str().and_then(|text| text.split(',').map(|field| parse_named(field).ok()).collect());
        let fields = named.filter(|_| !segment.exists()).unwrap_or_else(|| vec![(String::new(), segment.to_owned())]);
        fields.into_iter().map(|(name, path)| Ok((name, self.open_index(&path)?))).collect()
    }

    fn open_index(&self, path: &Path) -> Result<Index> {
        let mut options = OpenOptions::default();
        (options.load, options.access) = (self.load, Access::Random);
        Index::open(path, &options).map_err(|cause| Failure::in_file(path, cause))
    }

    /// For each segment, a bitmap of the documents that may match; or none at all.
    fn live(&self, segments: &[Index]) -> Result<Vec<Vec<u8>>> {
        let report = Report::without_bar();
        let listed = self.filter.as_ref().map(|path| id_list::listed(path, segments, &report)).transpose()?;
        let unlisted = self.exclude.as_ref().map(|path| id_list::unlisted(path, segments, &report)).transpose()?;
        let both = |mut all: Vec<Vec<u8>>, other: Vec<Vec<u8>>| {
            all.iter_mut().flatten().zip(other.iter().flatten()).for_each(|(byte, other)| *byte &= other);
            all
        };
        Ok(listed.into_iter().chain(unlisted).reduce(both).unwrap_or_default())
    }
}

impl Searched {
    pub fn has_ids(&self) -> bool {
        self.leading.iter().any(Index::has_names)
    }

    pub fn id_of(&self, doc: u32) -> qsi::Result<Option<&[u8]>> {
        self.set.locate(doc).and_then(|(segment, own)| id_list::id_of(&self.leading[segment], own))
    }

    /// The id as it is printed, or else the number.
    pub fn label(&self, doc: u32) -> qsi::Result<Cow<'_, str>> {
        self.set.locate(doc).and_then(|(segment, own)| id_list::label(&self.leading[segment], own, (doc - own).into()))
    }

    pub fn length(&self, doc: u32) -> qsi::Result<u32> {
        self.set.locate(doc).and_then(|(segment, own)| self.leading[segment].length(own))
    }

    /// The statistics of the index and the other shards together, if there are any.
    pub fn statistics(&self, query: &Query) -> Result<Option<Statistics>> {
        if self.shards.is_empty() {
            return Ok(None);
        }
        let (index, shards) = (&self.leading[0], self.shards.iter().chain(&self.leading));
        let documents = shards.clone().map(|shard| u64::from(shard.documents_with_tokens())).sum();
        let length = shards.clone().map(Index::total_length).fold(0, u64::saturating_add);
        let mut statistics = Statistics::default();
        statistics.set_collection(index, documents, length)?;
        for (_, term) in query.terms() {
            let frequencies = shards.clone().map(|shard| Ok(u64::from(shard.postings(term)?.frequency())));
            statistics.set_frequency(index, term, frequencies.sum::<Result<u64>>()?)?;
        }
        Ok(Some(statistics))
    }
}

fn parse_named(text: &str) -> Result<(String, PathBuf), &'static str> {
    text.split_once('=').map(|(name, path)| (name.to_owned(), path.into())).ok_or("expected NAME=INDEX")
}
