//! `qsi verify`: every checksum and structure of an index.

use std::io::Write;
use std::path::{Path, PathBuf};

use qsi::{Access, Index, OpenOptions};

use crate::failure::{Failure, Result};
use crate::print;

#[derive(clap::Args)]
pub struct Arguments {
    /// The index to check
    index: PathBuf,
}

/// Opens an index that will be read whole. With `verify`, it is refused if it is damaged anywhere.
pub fn open_whole(path: &Path, verify: bool) -> Result<Index> {
    let mut options = OpenOptions::default();
    options.verify = verify;
    options.access = Access::Sequential;
    Index::open(path, &options).map_err(|cause| Failure::in_file(path, cause))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    open_whole(&arguments.index, true)?;
    let mut out = print::stdout();
    writeln!(out, "{}: ok", print::escaped(arguments.index.as_os_str().as_encoded_bytes()))?;
    Ok(out.flush()?)
}
