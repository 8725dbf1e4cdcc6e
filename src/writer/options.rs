//! The parameters of a build or a merge.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::progress::Progress;
use crate::cancel::Cancel;
use crate::postings::{Detail, Encoding};
use crate::sequence::Quantum;
use crate::text::Analyser;

/// How an index is built. `memory`, `temp_dir`, `cancel` and `progress` do not change its bytes.
#[derive(Clone)]
#[non_exhaustive]
pub struct BuildOptions {
    /// How much the lists hold. Default: positions.
    pub detail: Detail,
    /// What turns text into terms, now and in queries. Default: [`Analyser::Unicode`].
    pub analyser: Analyser,
    /// Whether the host's own tokens are terms of the default analyser. Unless they are, a [`Writer`](crate::Writer)
    /// that has that analyser and gets only tokens records [`Analyser::Verbatim`]. Default: false.
    pub tokens_are_analysed: bool,
    /// The distance between skip pointers and between forward pointers: a power of two from 2 to 65536. Default: 256.
    pub quantum: u32,
    /// A list is a bitmap if it has one document in this many. 0 is the compact setting: only where a bitmap is
    /// smaller. Default: 16.
    pub bitmap_density: u32,
    /// Each adjacent pair among this many of the commonest words gets a list of its own, which phrases use by
    /// themselves. At most [`MAX_PAIR_WORDS`](crate::MAX_PAIR_WORDS), and it needs positions. Default: 0.
    pub pairs: u32,
    /// The bytes in which postings are gathered before they spill to a temporary file. Default: 256 MiB.
    /// With `usize::MAX` the whole build stays in memory, and only `pairs` need a temporary file.
    pub memory: usize,
    /// Where temporary files go. Default: beside the index, or the system's temporary folder for a stream.
    pub temp_dir: Option<PathBuf>,
    /// Any bytes, which [`Index::host_data`](crate::Index::host_data) gives back.
    pub host_data: Vec<u8>,
    /// Ends the work, and leaves the old index in place.
    pub cancel: Option<Cancel>,
    /// Called now and then on the thread that is building.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            detail: Detail::Positions,
            analyser: Analyser::default(),
            tokens_are_analysed: false,
            quantum: Quantum::DEFAULT.get(),
            bitmap_density: Encoding::DEFAULT_BITMAP_DENSITY,
            pairs: 0,
            memory: 256 << 20,
            temp_dir: None,
            host_data: Vec::new(),
            cancel: None,
            progress: None,
        }
    }
}

impl fmt::Debug for BuildOptions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("BuildOptions")
            .field("detail", &self.detail)
            .field("analyser", &self.analyser)
            .field("tokens_are_analysed", &self.tokens_are_analysed)
            .field("quantum", &self.quantum)
            .field("bitmap_density", &self.bitmap_density)
            .field("pairs", &self.pairs)
            .field("memory", &self.memory)
            .field("temp_dir", &self.temp_dir)
            .finish_non_exhaustive()
    }
}
