//! Gathering the lengths, names and value starts of documents.

use std::path::Path;
use std::sync::Arc;

use super::progress::Monitor;
use super::values::Values;
use crate::bits::Spool;
use crate::error::{Error, Result};
use crate::index::{LengthTotals, sums_layout};
use crate::postings::{END, coded_length, length_code};
use crate::sequence::Encoder;

/// One size a document, to be stored as prefix sums. Documents at the end that were not given one have size zero.
pub(super) struct Sizes {
    values: Values,
    spill: Option<Arc<Path>>,
    /// The sizes in `values`: those given, less the zeros at the end.
    stored: u32,
    given: u32,
    total: u64,
}

impl Sizes {
    fn new(spill: &Option<Arc<Path>>) -> Self {
        Self { values: Values::new(spill), spill: spill.clone(), stored: 0, given: 0, total: 0 }
    }

    fn push(&mut self, size: u32) -> Result<()> {
        self.given += 1;
        self.total += u64::from(size);
        // Zeros wait for a size that is not zero, so an index without names spends nothing on them.
        while size > 0 && self.stored < self.given {
            self.stored += 1;
            self.values.push(if self.stored == self.given { size } else { 0 });
            self.values.relieve()?;
        }
        Ok(())
    }

    pub fn encode(&self, documents: u32, monitor: &Monitor) -> Result<Spool> {
        let mut section = Spool::new(self.spill.clone());
        if self.total == 0 {
            return Ok(section);
        }
        let mut encoder = Encoder::new(self.spill.clone());
        encoder.begin(sums_layout(0, documents, self.total));
        encoder.push(0);
        let (mut sizes, mut sum) = (self.values.reader(), 0);
        while let batch @ [_, ..] = sizes.take(1 << 14)? {
            monitor.poll()?;
            for &size in batch {
                sum += u64::from(size);
                encoder.push(sum);
            }
        }
        (self.stored..documents).for_each(|_| encoder.push(sum));
        encoder.finish(&mut section)?;
        Ok(section)
    }
}

/// The lengths of the documents so far. Their one-byte codes stay in memory, because score bounds need them.
pub(super) struct Lengths {
    pub codes: Vec<u8>,
    pub residuals: Sizes,
    pub totals: LengthTotals,
}

impl Lengths {
    pub fn new(spill: &Option<Arc<Path>>) -> Self {
        Self { codes: Vec::new(), residuals: Sizes::new(spill), totals: LengthTotals::default() }
    }

    pub fn documents(&self) -> u32 {
        self.codes.len() as u32
    }

    pub fn push(&mut self, length: u32) -> Result<()> {
        let code = length_code(length);
        let residual = length - coded_length(code);
        self.codes.try_reserve(1)?;
        self.codes.push(code);
        self.totals.add(length, residual);
        self.residuals.push(residual)
    }
}

pub(super) fn too_many_documents() -> Error {
    Error::limit(format!("an index has at most {END} documents"))
}

/// Some bytes for each of the documents so far, such as its name.
pub(super) struct Strings {
    pub text: Spool,
    pub sizes: Sizes,
}

impl Strings {
    pub fn new(spill: &Option<Arc<Path>>) -> Self {
        Self { text: Spool::new(spill.clone()), sizes: Sizes::new(spill) }
    }

    pub fn documents(&self) -> u32 {
        self.sizes.given
    }

    pub fn check(name: &[u8]) -> Result<u32> {
        u32::try_from(name.len()).map_err(|_| Error::limit(format!("a name has more than {} bytes", u32::MAX)))
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.sizes.push(Self::check(bytes)?)?;
        bytes.chunks(1 << 16).for_each(|piece| self.text.write_bytes(piece));
        self.text.check()
    }
}
