//! The `qsi` command.

mod build;
mod destination;
mod export;
mod failure;
mod hits;
mod id_list;
mod input;
mod interrupt;
mod merge;
mod print;
mod query_tree;
mod report;
mod search;
mod searched;
mod stats;
mod verify;
mod writing;

use std::process::ExitCode;

use clap::Parser;

/// Build and search quasi-succinct inverted indices.
#[derive(Parser)]
#[command(name = "qsi", version, after_help = "Exit status: 0 on success, 1 on an error, 2 on wrong usage.")]
enum Command {
    /// Index text, JSON, TSV, CSV, TREC documents, a folder or a CIFF file
    Build(build::Arguments),
    /// Rank, list or count the documents that match a query
    Search(search::Arguments),
    /// Show the contents and sizes of an index, or of one term
    Stats(stats::Arguments),
    /// Check every checksum and structure of an index
    Verify(verify::Arguments),
    /// Join indices into one, leaving out deleted documents
    Merge(merge::Arguments),
    /// Write an index in the Common Index File Format
    Export(export::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Build(arguments) => build::run(&arguments),
        Command::Search(arguments) => search::run(&arguments),
        Command::Stats(arguments) => stats::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Merge(arguments) => merge::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
    };
    interrupt::die_if_signalled();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has all that it wants.
        Err(_) if print::pipe_was_closed() => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
