//! The bytes of one input, ungzipped, with the first of them open to inspection.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use crate::destination::is_standard;
use crate::failure::{Failure, Result};
use crate::interrupt;
use crate::report::Report;

pub const BLOCK: usize = 64 << 10;

pub struct Source {
    /// The path, or "standard input".
    pub name: PathBuf,
    head: Vec<u8>,
    tail: Box<dyn Read>,
}

impl Source {
    pub fn open(path: &Path, report: &Report) -> Result<Self> {
        let (name, file) = match is_standard(path) {
            true => (Path::new("standard input"), io::stdin().as_fd().try_clone_to_owned().map(File::from)),
            false => (path, File::open(path)),
        };
        let open = || {
            let file = file?;
            let may_block = !file.metadata()?.is_file();
            Self::of_reader(name, Box::new(WatchedFile { file, may_block, report: report.clone() }))
        };
        open().map_err(|cause| Failure::in_file(name, cause))
    }

    pub fn of_reader(name: &Path, reader: Box<dyn Read>) -> io::Result<Self> {
        let source = Self::new(name, reader)?;
        match source.head.starts_with(b"\x1f\x8b") {
            true => Self::new(name, Box::new(Gzip(MultiGzDecoder::new(source.into_reader())))),
            false => Ok(source),
        }
    }

    fn new(name: &Path, mut tail: Box<dyn Read>) -> io::Result<Self> {
        let mut head = Vec::new();
        if tail.by_ref().take(BLOCK as u64).read_to_end(&mut head)? < BLOCK {
            // A terminal would wait for a second end of input.
            tail = Box::new(io::empty());
        }
        Ok(Self { name: name.to_owned(), head, tail })
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    pub fn into_reader(self) -> Box<dyn BufRead> {
        Box::new(Cursor::new(self.head).chain(BufReader::with_capacity(BLOCK, self.tail)))
    }
}

/// Moves the progress bar, and stops when the user interrupts, even while a pipe is silent.
struct WatchedFile {
    file: File,
    may_block: bool,
    report: Report,
}

impl WatchedFile {
    fn is_ready(&self) -> bool {
        let patience = Timespec { tv_sec: 0, tv_nsec: 200_000_000 };
        !matches!(poll(&mut [PollFd::new(&self.file, PollFlags::IN)], Some(&patience)), Ok(0) | Err(Errno::INTR))
    }
}

impl Read for WatchedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            interrupt::check()?;
            if !self.may_block || self.is_ready() {
                return self.file.read(buffer).inspect(|&read| self.report.advance(read));
            }
        }
    }
}

/// Says of an error that it arose in decompression.
struct Gzip<R>(R);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| match cause.raw_os_error() {
            Some(_) => cause,
            None => io::Error::other(format!("the gzip data is damaged or cut short: {cause}")),
        })
    }
}
