//! What `build` and `merge` share: the options and the output of an index that is being written.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use indicatif::HumanBytes;
use qsi::{BuildOptions, Cancel, Index, OpenOptions, Output, Phase, Progress};

use crate::failure::Result;
use crate::input::signature::INDEX_SIGNATURE;
use crate::report::Report;
use crate::{destination, interrupt, print};

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The index to write or replace; - is standard output
    #[arg(short, long, value_name = "INDEX")]
    pub output: PathBuf,
    /// Replace a file even if it is not of the kind being written, or if the input has no documents
    #[arg(long)]
    pub force: bool,
    /// Memory to use before spilling to temporary files, such as 64M or 2G
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = parse_size)]
    memory: usize,
    /// Where to spill [default: beside the index]
    #[arg(long, value_name = "FOLDER")]
    temp_dir: Option<PathBuf>,
    /// Make the index a little smaller, and conjunctions slower
    #[arg(long, conflicts_with = "bitmap_density")]
    compact: bool,
    /// Store as a bitmap each term that is in at least one document in N
    #[arg(long, value_name = "N")]
    bitmap_density: Option<u32>,
    /// Elements between skip pointers: a power of two from 2 to 65536
    #[arg(long, value_name = "N", value_parser = parse_quantum)]
    quantum: Option<u32>,
    /// Also list each adjacent pair among the N commonest words, for quicker phrases: up to 256, and 64 suits most text
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(qsi::MAX_PAIR_WORDS)))]
    pairs: Option<u32>,
    /// Print nothing but errors
    #[arg(short, long)]
    quiet: bool,
}

impl Arguments {
    /// Starts to catch interruptions, and lays the arguments over `options`.
    pub fn begin(&self, options: &mut BuildOptions) -> Result<Report> {
        destination::refuse_terminal(&self.output)?;
        if !self.force {
            destination::refuse_other_kind(&self.output, "an index", |start| start.starts_with(INDEX_SIGNATURE))?;
        }
        interrupt::catch()?;
        options.memory = self.memory;
        options.temp_dir.clone_from(&self.temp_dir);
        options.quantum = self.quantum.unwrap_or(options.quantum);
        options.pairs = self.pairs.unwrap_or(options.pairs);
        options.bitmap_density = if self.compact { 0 } else { self.bitmap_density.unwrap_or(options.bitmap_density) };

        let report = Report::new(self.quiet);
        let bar = report.clone();
        options.cancel = Some(Cancel::polled(|| interrupt::check().is_err()));
        options.progress = Some(Arc::new(move |progress: Progress| {
            // Inversion is shown as the share of the input that has been read.
            if progress.phase != Phase::Inverting && progress.total > 0 {
                bar.show(activity(progress.phase), progress.done, progress.total);
            }
        }));
        Ok(report)
    }

    /// For an input with no documents: fails if the output is an index that has some, or may have.
    pub fn refuse_emptying(&self) -> Result<()> {
        let is_empty = || Index::open(&self.output, &OpenOptions::default()).is_ok_and(|old| old.documents() == 0);
        if self.force || destination::old_start(&self.output)?.is_empty() || is_empty() {
            return Ok(());
        }
        Err(destination::would_empty(&self.output))
    }

    pub fn output(&self) -> Output {
        if destination::is_standard(&self.output) {
            Output::Stream(Box::new(print::Stdout))
        } else {
            self.output.clone().into()
        }
    }

    pub fn finish(&self, documents: u32, report: &Report) {
        let documents = print::counted(documents, "document");
        match fs::metadata(&self.output) {
            Ok(file) if !destination::is_standard(&self.output) => {
                report.finish(format!("wrote {}: {documents}, {}", self.output.display(), HumanBytes(file.len())));
            }
            _ => report.finish(format!("wrote {documents}")),
        }
    }
}

fn activity(phase: Phase) -> &'static str {
    match phase {
        Phase::Merging => "merging",
        Phase::Encoding => "encoding",
        _ => "writing",
    }
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let shift = match unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit) {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        "T" => Some(40),
        _ => None,
    };
    match number.trim().parse::<f64>().ok().zip(shift).map(|(number, shift)| number * (1u64 << shift) as f64) {
        Some(bytes) if bytes >= f64::from(1 << 20) => Ok(bytes as usize),
        Some(_) => Err("the least is 1M; a number with no unit counts bytes"),
        None => Err("expected a number and a unit, such as 64M or 2G"),
    }
}

fn parse_quantum(text: &str) -> Result<u32, &'static str> {
    let allowed = |quantum: &u32| quantum.is_power_of_two() && (2..=65536).contains(quantum);
    text.parse().ok().filter(allowed).ok_or("expected a power of two from 2 to 65536")
}
