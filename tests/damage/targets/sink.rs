//! Indices written to memory.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use qsi::{Index, OpenOptions, Output};

#[derive(Clone, Default)]
pub struct Sink(Arc<Mutex<Vec<u8>>>);

impl Sink {
    pub fn output(&self) -> Output {
        Output::Stream(Box::new(self.clone()))
    }

    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock().unwrap())
    }

    /// Whatever a writer was fed, what it writes without complaint must be a sound index.
    pub fn verified(&self) -> Index {
        let index = Index::from_bytes(self.take(), &OpenOptions::default()).unwrap();
        index.verify().unwrap();
        index
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
