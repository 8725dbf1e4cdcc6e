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
    /// Score as if this other index, given as INDEX is, were part of the collection; may be repeated
    #[arg(long, value_name = "INDEX", conflicts_with = "parallel")]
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
    pub parallel: Vec<(String, Segments)>,
    /// For each segment, the index that its ids and lengths come from: the first that has ids, or else the first.
    leading: Vec<Index>,
    shards: Vec<Segments>,
}

impl Arguments {
    pub fn open(&self) -> Result<Searched> {
        let segments = [&self.index].into_iter().chain(&self.segment).map(|path| self.open_fields(path));
        let segments = segments.collect::<Result<Vec<_>>>()?;
        let leading_of = |fields: &Vec<(String, Index)>| {
            fields.iter().find(|(_, index)| index.has_names()).unwrap_or(&fields[0]).1.clone()
        };
        let leading: Vec<Index> = segments.iter().map(leading_of).collect();
        let mut live = self.live(&leading)?.into_iter().map(Filter::new);
        let sets = segments.iter().map(|fields| set_of(fields, live.next())).collect::<Result<Vec<_>>>()?;
        let shards = self.shard.iter().map(|path| set_of(&self.open_fields(path)?, None));
        let (set, shards) = (Segments::join(&sets)?, shards.collect::<Result<Vec<_>>>()?);
        let are_unnamed = || shards.iter().chain([&set]).flat_map(Segments::fields).map(|(name, _)| name.is_empty());
        if are_unnamed().any(|is_unnamed| is_unnamed) && !are_unnamed().all(|is_unnamed| is_unnamed) {
            return Err(Failure::usage("name the fields of every segment and shard, as in body=a.qsi, or of none"));
        }
        let parallel = self.parallel.iter().map(|(name, path)| Ok((name.clone(), (&self.open_index(path)?).into())));
        Ok(Searched { set, parallel: parallel.collect::<Result<_>>()?, leading, shards })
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
        Ok(id_list::label(self.id_of(doc)?, doc.into(), self.has_ids()))
    }

    /// The name of the field that `index` holds, or that --parallel gave it.
    pub fn field_name(&self, index: &Index) -> Option<&str> {
        let parallel = || self.parallel.iter().find(|(_, set)| set.field_of(index).is_some());
        self.set.field_of(index).or_else(|| parallel().map(|(name, _)| name.as_str())).filter(|name| !name.is_empty())
    }

    pub fn length(&self, doc: u32) -> qsi::Result<u32> {
        self.set.locate(doc).and_then(|(segment, own)| self.leading[segment].length(own))
    }

    /// The statistics of the index and the other shards together, if there are any.
    pub fn statistics(&self, query: &Query) -> Result<Option<Statistics>> {
        Ok((!self.shards.is_empty()).then(|| Statistics::sum(query, &self.shards)).transpose()?)
    }
}

fn set_of(fields: &[(String, Index)], live: Option<Filter>) -> Result<Segments> {
    Ok(Segments::new(&fields.iter().map(|(name, index)| (name.as_str(), index)).collect::<Vec<_>>(), live)?)
}

fn parse_named(text: &str) -> Result<(String, PathBuf), &'static str> {
    text.split_once('=').map(|(name, path)| (name.to_owned(), path.into())).ok_or("expected NAME=INDEX")
}
