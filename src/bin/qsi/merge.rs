//! `qsi merge`: several indices as one.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use qsi::{BuildOptions, ErrorKind, Index, MergeInput};

use crate::destination::{self, Destination};
use crate::failure::{Failure, Result};
use crate::report::Report;
use crate::{id_list, print, verify, writing};

#[derive(clap::Args)]
#[command(after_help = "The quantum, the bitmap density and the pairs are those of the first index, unless given.")]
pub struct Arguments {
    /// The indices, in the order that their documents will have
    #[arg(value_name = "INDEX", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    writing: writing::Arguments,
    /// Leave out the documents whose ids this file lists, one a line
    #[arg(long, value_name = "FILE")]
    delete: Option<PathBuf>,
    /// Of documents with the same id, keep only the last
    #[arg(long)]
    replace: bool,
    /// Write a line for each old document: its index (from 0), its number there, and its new number or -
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
}

pub fn run(Arguments { inputs, writing, delete, replace, map }: &Arguments) -> Result<()> {
    destination::refuse_overwriting(&writing.output, delete)?;
    if let Some(map) = map {
        destination::refuse_overwriting(map, inputs.iter().chain(delete).chain([&writing.output]))?;
        if !writing.force {
            destination::refuse_other_kind(map, "a map", is_map)?;
        }
        if destination::is_standard(map) && destination::is_standard(&writing.output) {
            return Err(Failure::usage("the index and the map cannot both go to standard output"));
        }
    }
    // The library's merge verifies their checksums.
    let indices = inputs.iter().map(|path| verify::open_whole(path, false)).collect::<Result<Vec<_>>>()?;
    let mut options = BuildOptions::default();
    options.quantum = indices[0].quantum();
    options.bitmap_density = indices[0].bitmap_density();
    options.pairs = indices[0].pairs();
    options.host_data = indices[0].host_data().to_vec();
    let report = writing.begin(&mut options)?;
    if indices.iter().all(|index| index.documents() == 0) {
        writing.refuse_emptying()?;
    }

    let mut live: Vec<Vec<u8>> = match delete {
        Some(path) => id_list::unlisted(path, &indices, &report)?,
        None => indices.iter().map(|index| vec![u8::MAX; index.documents().div_ceil(8) as usize]).collect(),
    };
    if delete.is_some() {
        note_lost_updates(&indices, &live, &report)?;
    }
    if *replace {
        keep_last_of_each_id(&indices, &mut live, &report)?;
    }
    // The map is complete before the index is replaced, so that failing to write it loses nothing.
    let map = map.as_ref().map(|path| {
        let mut destination = Destination::create(path)?;
        write_map(&indices, &live, destination.writer()).map_err(|cause| Failure::in_file(path, cause))?;
        Ok::<_, Failure>(destination)
    });
    let map = map.transpose()?;
    let sources: Vec<_> =
        indices.iter().zip(&live).map(|(index, live)| MergeInput { index, live: Some(live) }).collect();
    let documents =
        qsi::merge(&sources, writing.output(), &options, None).map_err(|cause| name_damaged(inputs, cause))?;
    map.map(Destination::commit).transpose()?;
    writing.finish(documents, &report);
    Ok(())
}

/// The library knows a damaged input only by its number.
fn name_damaged(inputs: &[PathBuf], cause: qsi::Error) -> Failure {
    let suspects = if cause.kind() == ErrorKind::Damaged { inputs } else { &[] };
    suspects.iter().find_map(|path| verify::open_whole(path, true).err()).unwrap_or_else(|| cause.into())
}

fn is_set(bitmap: &[u8], doc: u32) -> bool {
    bitmap[doc as usize / 8] >> (doc % 8) & 1 == 1
}

/// Deleting an id to update its document deletes the new version too, which is seldom what was meant.
fn note_lost_updates(indices: &[Index], live: &[Vec<u8>], report: &Report) -> Result<()> {
    let mut first_inputs = HashMap::new();
    for (at, index) in indices.iter().enumerate() {
        for doc in (0..index.documents()).filter(|&doc| !is_set(&live[at], doc)) {
            if let Some(id) = id_list::id_of(index, doc)?.filter(|&id| *first_inputs.entry(id).or_insert(at) != at) {
                let id = print::quoted(&String::from_utf8_lossy(id));
                let advice = "to keep the last version of each id, pass --replace and do not list it";
                report.note(format!("--delete removes {id} from several inputs, the newest too; {advice}"));
                return Ok(());
            }
        }
    }
    Ok(())
}

fn keep_last_of_each_id(indices: &[Index], live: &mut [Vec<u8>], report: &Report) -> Result<()> {
    let (mut later_ids, mut replaced, mut without_id) = (HashSet::new(), 0u64, 0u64);
    for (index, live) in indices.iter().zip(live).rev() {
        for doc in (0..index.documents()).rev() {
            let Some(id) = id_list::id_of(index, doc)? else {
                without_id += 1;
                continue;
            };
            if !later_ids.insert(id) && is_set(live, doc) {
                live[doc as usize / 8] &= !(1 << (doc % 8));
                replaced += 1;
            }
        }
    }
    let kept = if without_id > 0 {
        format!("; {} with no id kept", print::counted(without_id, "document"))
    } else {
        String::new()
    };
    report.note(format!("{} replaced by later ones{kept}", print::counted(replaced, "document")));
    Ok(())
}

/// A merge numbers the documents that it keeps in their order.
fn write_map(indices: &[Index], live: &[Vec<u8>], destination: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::new(destination);
    let mut kept = 0u64;
    for (at, index) in indices.iter().enumerate() {
        for doc in 0..index.documents() {
            if is_set(&live[at], doc) {
                writeln!(out, "{at}\t{doc}\t{kept}")?;
                kept += 1;
            } else {
                writeln!(out, "{at}\t{doc}\t-")?;
            }
        }
    }
    out.flush()
}

/// Whether the whole lines of `start` are as `write_map` writes them: two numbers, and then the new one or `-`.
fn is_map(start: &[u8]) -> bool {
    let (start, mut kept) = (String::from_utf8_lossy(start), 0u64..);
    let is_number = |cell: &str| cell.parse::<u32>().is_ok();
    let is_entry = |line: &str| match line.split('\t').collect::<Vec<_>>()[..] {
        [input, old, new] => is_number(input) && is_number(old) && (new == "-" || new.parse().ok() == kept.next()),
        _ => false,
    };
    start.rsplit_once('\n').is_some_and(|(lines, _)| lines.split('\n').all(is_entry))
}
