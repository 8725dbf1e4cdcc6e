//! `qsi stats`: what an index or one of its terms holds, and what that costs.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use qsi::{Detail, END, Index, InstructionSet, OpenOptions, Postings};
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::print;

#[derive(clap::Args)]
pub struct Arguments {
    /// The index to describe
    index: PathBuf,
    /// A term, or a word that the index's analyser turns into one
    #[arg(allow_hyphen_values = true)]
    term: Option<OsString>,
    /// Also list the blocks of the term, each with the (count, length) pairs that bound its scores
    #[arg(long, requires = "term")]
    bounds: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Figures in the order in which they are shown, each under its JSON key.
type Figures = Vec<(&'static str, Value)>;

pub fn run(arguments: &Arguments) -> Result<()> {
    let in_index = |cause| Failure::in_file(&arguments.index, cause);
    let index = Index::open(&arguments.index, &OpenOptions::default()).map_err(in_index)?;
    let mut out = print::stdout();
    match &arguments.term {
        None => show_index(&index, arguments.json, &mut out)?,
        Some(word) => show_term(&index, &term_for(&index, word)?, arguments, &mut out)?,
    }
    Ok(out.flush()?)
}

fn show_index(index: &Index, as_json: bool, out: &mut impl Write) -> Result<()> {
    let sections = index.sections();
    let bits = |name| sections.iter().filter(|section| section.name == name).map(|section| section.bytes * 8).sum();
    let mut figures: Figures = vec![
        ("format_version", index.format_version().into()),
        ("detail", format!("{:?}", index.detail()).to_lowercase().into()),
        ("analyser", index.analyser().to_string().into()),
        ("quantum", index.quantum().into()),
        ("bitmap_density", index.bitmap_density().into()),
        ("pairs", index.pairs().into()),
        ("instruction_set", InstructionSet::in_use().name().into()),
        ("ids", index.has_names().into()),
        ("documents", index.documents().into()),
        ("documents_with_tokens", index.documents_with_tokens().into()),
        ("total_length", index.total_length().into()),
        ("terms", index.term_count().into()),
        ("postings", index.posting_count().into()),
        ("occurrences", index.occurrence_count().into()),
    ];
    let streams = ["pointers", "counts", "positions"].map(bits);
    figures.extend(bits_each(index, streams, index.posting_count(), index.occurrence_count()));
    figures.push(("bytes", sections.iter().map(|section| section.bytes).sum::<u64>().into()));

    if as_json {
        let mut object = Value::from_iter(figures);
        object["sections"] = sections.iter().map(|section| (section.name, section.bytes)).collect();
        return Ok(writeln!(out, "{}", print::json(&object))?);
    }
    write_figures(&figures, out)?;
    for section in &sections {
        writeln!(out, "  {:22}{}", section.name, section.bytes)?;
    }
    Ok(())
}

/// The word itself if the dictionary has it, or else what the analyser makes of it.
fn term_for(index: &Index, word: &OsString) -> Result<Vec<u8>> {
    let mut terms = Vec::new();
    if let (None, Some(text)) = (index.ordinal(word.as_encoded_bytes())?, word.to_str()) {
        index.analyser().tokens(text, |term, _| terms.push(term.to_owned()));
    }
    match &terms[..] {
        [] => Ok(word.as_encoded_bytes().to_vec()),
        [term] => Ok(term.clone().into_bytes()),
        several => {
            let terms = print::listed(several.iter().map(String::as_str));
            Err(Failure::new(format!("the analyser makes several terms of this: {terms}; give one of them")))
        }
    }
}

fn show_term(index: &Index, term: &[u8], arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let mut postings = index.postings(term)?;
    let (frequency, occurrency) = (postings.frequency(), postings.occurrency());
    let mut figures: Figures = vec![("frequency", frequency.into()), ("occurrency", occurrency.into())];
    if let Some(ordinal) = index.ordinal(term)? {
        let sizes = index.list_sizes(ordinal)?;
        figures.extend([
            ("ordinal", ordinal.into()),
            ("encoding", if sizes.bitmap { "bitmap" } else { "elias-fano" }.into()),
            ("pointer_bits", sizes.pointer_bits.into()),
            ("count_bits", sizes.count_bits.into()),
            ("position_bits", sizes.position_bits.into()),
            ("bound_bits", sizes.bound_bits.into()),
        ]);
        let streams = [sizes.pointer_bits, sizes.count_bits, sizes.position_bits];
        figures.extend(bits_each(index, streams, frequency.into(), occurrency));
    }
    let blocks = if arguments.bounds { blocks(&mut postings)? } else { Vec::new() };

    if arguments.json {
        let mut object = Value::from_iter(figures);
        print::set_bytes(&mut object, "term", term);
        if arguments.bounds {
            object["blocks"] = blocks.iter().map(|(last, pairs)| json!({"last_doc": last, "bounds": pairs})).collect();
        }
        return Ok(writeln!(out, "{}", print::json(&object))?);
    }
    figures.insert(0, ("term", print::escaped(term).into()));
    write_figures(&figures, out)?;
    for (last, pairs) in blocks {
        let pairs: Vec<_> = pairs.iter().map(|(count, length)| format!("({count}, {length})")).collect();
        writeln!(out, "{:24}{}", format!("block to {last}"), pairs.join(" "))?;
    }
    Ok(())
}

/// The last document of a block, and its (count, length) pairs.
type Block = (u32, Vec<(u32, u32)>);

fn blocks(postings: &mut Postings) -> Result<Vec<Block>> {
    let mut blocks = Vec::new();
    let mut doc = postings.next_doc();
    while doc != END {
        let bound = postings.block_bound(doc);
        let mut last = doc;
        loop {
            doc = postings.next_doc();
            if doc == END || doc > bound.last_doc {
                break;
            }
            last = doc;
        }
        blocks.push((last, bound.impacts().iter().map(|impact| (impact.count, impact.length)).collect()));
    }
    postings.status()?;
    Ok(blocks)
}

/// The paper's measure of size, for each stream that the index has.
fn bits_each(index: &Index, [pointers, counts, positions]: [u64; 3], postings: u64, occurrences: u64) -> Figures {
    let streams = [
        ("bits_per_pointer", Detail::Documents, pointers, postings),
        ("bits_per_count", Detail::Counts, counts, postings),
        ("bits_per_position", Detail::Positions, positions, occurrences),
    ];
    let present = streams.into_iter().filter(|&(_, detail, _, elements)| detail <= index.detail() && elements > 0);
    present
        .map(|(key, _, bits, elements)| (key, ((bits as f64 / elements as f64 * 100.0).round() / 100.0).into()))
        .collect()
}

fn write_figures(figures: &Figures, out: &mut impl Write) -> Result<()> {
    for (key, value) in figures {
        let value = match value {
            Value::String(text) => text.clone(),
            Value::Bool(flag) => if *flag { "yes" } else { "no" }.to_owned(),
            other => other.to_string(),
        };
        writeln!(out, "{:24}{value}", key.replace('_', " "))?;
    }
    Ok(())
}
