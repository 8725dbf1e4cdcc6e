//! `qsi export`: an index as CIFF.

use std::io::{self, Read, Write};
use std::path::PathBuf;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use crate::destination::{self, Destination};
use crate::failure::{Failure, Result};
use crate::input::signature::starts_like_ciff;
use crate::report::Report;
use crate::{interrupt, print, verify};

#[derive(clap::Args)]
pub struct Arguments {
    /// The index to export
    index: PathBuf,
    /// The CIFF file to write, gzipped if it ends in .gz; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Replace a file even if it is not CIFF, or if the index has no documents
    #[arg(long)]
    force: bool,
    /// Print nothing but errors
    #[arg(short, long)]
    quiet: bool,
}

pub fn run(Arguments { index: path, output, force, quiet }: &Arguments) -> Result<()> {
    destination::refuse_terminal(output)?;
    destination::refuse_overwriting(output, [path])?;
    if !force {
        destination::refuse_other_kind(output, "a CIFF file", is_ciff)?;
    }
    // CIFF has no checksums, so damage that got into it would never be found.
    let index = verify::open_whole(path, true)?;
    if !force && index.documents() == 0 && !destination::old_start(output)?.is_empty() {
        return Err(destination::would_empty(output));
    }
    interrupt::catch()?;
    let report = Report::new(*quiet);
    report.begin("writing", None);

    let mut destination = Destination::create(output)?;
    let export = |writer: &mut dyn Write| {
        qsi::ciff::export(&index, Watched { writer, report: &report }).map_err(|cause| Failure::in_file(output, cause))
    };
    if output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut gzip = GzEncoder::new(destination.writer(), Compression::default());
        export(&mut gzip)?;
        gzip.finish().map_err(|cause| Failure::in_file(output, cause))?;
    } else {
        export(destination.writer())?;
    }
    destination.commit()?;
    let (documents, terms) =
        (print::counted(index.documents(), "document"), print::counted(index.term_count(), "term"));
    report.finish(format!("exported {documents} and {terms}"));
    Ok(())
}

fn is_ciff(start: &[u8]) -> bool {
    let mut unzipped = [0; 5];
    starts_like_ciff(if GzDecoder::new(start).read_exact(&mut unzipped).is_ok() { &unzipped } else { start })
}

/// Moves the progress bar, and stops when the user interrupts.
struct Watched<'a> {
    writer: &'a mut dyn Write,
    report: &'a Report,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        interrupt::check()?;
        self.writer.write(bytes).inspect(|&written| self.report.advance(written))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
