//! `qsi merge`: several indices as one.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use qsi::{BuildOptions, Index, MergeInput};

use crate::destination::{self, Destination};
use crate::failure::{Failure, Result};
use crate::{id_list, verify, writing};

#[derive(clap::Args)]
#[command(after_help = "The quantum and the bitmap density are those of the first index, unless they are given.")]
pub struct Arguments {
    /// The indices, in the order that their documents will have
    #[arg(value_name = "INDEX", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    writing: writing::Arguments,
    /// Leave out the documents whose ids this file lists, one a line
    #[arg(long, value_name = "FILE")]
    delete: Option<PathBuf>,
    /// Write a line for each old document: its index (from 0), its number there, and its new number or -
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
}

pub fn run(Arguments { inputs, writing, delete, map }: &Arguments) -> Result<()> {
    destination::refuse_overwriting(&writing.output, delete)?;
    if let Some(map) = map {
        destination::refuse_overwriting(map, inputs.iter().chain(delete).chain([&writing.output]))?;
        if destination::is_standard(map) && destination::is_standard(&writing.output) {
            return Err(Failure::usage("the index and the map cannot both go to standard output"));
        }
    }
    // Unverified damage would be written out again under fresh checksums.
    let indices = inputs.iter().map(|path| verify::open_verified(path)).collect::<Result<Vec<_>>>()?;
    let mut options = BuildOptions::default();
    options.quantum = indices[0].quantum();
    options.bitmap_density = indices[0].bitmap_density();
    options.host_data = indices[0].host_data().to_vec();
    let report = writing.begin(&mut options)?;

    let live = delete.as_ref().map(|path| id_list::unlisted(path, &indices, &report)).transpose()?.unwrap_or_default();
    // The map is complete before the index is replaced, so that failing to write it loses nothing.
    let map = map.as_ref().map(|path| {
        let mut destination = Destination::create(path)?;
        write_map(&indices, &live, &mut destination).map_err(|cause| Failure::in_file(path, cause))?;
        Ok::<_, Failure>(destination)
    });
    let map = map.transpose()?;
    let inputs: Vec<_> = indices
        .iter()
        .enumerate()
        .map(|(at, index)| MergeInput { index, live: live.get(at).map(Vec::as_slice) })
        .collect();
    let documents = qsi::merge(&inputs, writing.output(), &options, None)?;
    map.map(Destination::commit).transpose()?;
    writing.finish(documents, &report);
    Ok(())
}

/// A merge numbers the documents that it keeps in their order.
fn write_map(indices: &[Index], live: &[Vec<u8>], destination: &mut Destination) -> io::Result<()> {
    let mut out = BufWriter::new(destination);
    let mut kept = 0u64;
    for (at, index) in indices.iter().enumerate() {
        for doc in 0..index.documents() {
            if live.get(at).is_none_or(|live| live[doc as usize / 8] >> (doc % 8) & 1 == 1) {
                writeln!(out, "{at}\t{doc}\t{kept}")?;
                kept += 1;
            } else {
                writeln!(out, "{at}\t{doc}\t-")?;
            }
        }
    }
    out.flush()
}
