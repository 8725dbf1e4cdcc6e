//! A bit stream under construction, in bounded memory.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use super::{low_mask, width_of, word_at};
use crate::error::{Error, Result};

/// What a spool with a folder keeps in memory. A multiple of 8, so that words stay whole in [`Spool::drain`].
const RESIDENT_BYTES: usize = 256 << 10;

/// An append-only bit stream. Given a folder, it overflows into an unnamed temporary file there.
///
/// Writes cannot fail; the first failure is kept for [`Spool::check`] and [`Spool::drain`].
pub(crate) struct Spool {
    folder: Option<Arc<Path>>,
    file: Option<File>,
    /// The stream is this many bytes in `file`, then `words`, then the low `pending_bits` of `pending`.
    spilled: u64,
    words: Vec<u8>,
    pending: u64,
    pending_bits: u32,
    failure: Option<Error>,
}

impl Spool {
    pub(crate) fn new(folder: Option<Arc<Path>>) -> Self {
        Self { folder, file: None, spilled: 0, words: Vec::new(), pending: 0, pending_bits: 0, failure: None }
    }

    pub(crate) fn bit_len(&self) -> u64 {
        (self.spilled + self.words.len() as u64) * 8 + u64::from(self.pending_bits)
    }

    pub(crate) fn byte_len(&self) -> u64 {
        self.bit_len().div_ceil(8)
    }

    /// Appends `value`, which must fit in `width` bits; the width is at most 64.
    #[inline(always)]
    pub(crate) fn write_bits(&mut self, value: u64, width: u32) {
        debug_assert!(width_of(value) <= width);
        let before = self.pending_bits;
        self.pending |= value << before;
        self.pending_bits += width;
        if self.pending_bits >= 64 {
            self.push_word(self.pending);
            // Two shifts, because one by 64 would overflow.
            self.pending = value >> 1 >> (63 - before);
            self.pending_bits -= 64;
        }
    }

    #[inline]
    pub(crate) fn write_zeros(&mut self, count: u64) {
        (0..count / 64).for_each(|_| self.write_bits(0, 64));
        self.write_bits(0, (count % 64) as u32);
    }

    /// Appends `zeros` zeros and a one.
    #[inline(always)]
    pub(crate) fn write_unary(&mut self, zeros: u64) {
        if zeros >= 64 {
            self.write_zeros(zeros & !63);
        }
        self.write_bits(1 << (zeros % 64), (zeros % 64) as u32 + 1);
    }

    /// Appends the gamma code of a positive value.
    pub(crate) fn write_gamma(&mut self, value: u64) {
        let width = width_of(value >> 1);
        self.write_unary(width.into());
        self.write_bits(value & low_mask(width), width);
    }

    pub(crate) fn write_bytes(&mut self, bytes: &[u8]) {
        self.write_slice(bytes, bytes.len() as u64 * 8);
    }

    /// Appends zeros up to the next byte boundary.
    pub(crate) fn pad_to_byte(&mut self) {
        self.write_bits(0, self.pending_bits.wrapping_neg() % 8);
    }

    /// Moves all of `other` to the end of this stream.
    pub(crate) fn append(&mut self, other: &mut Spool) -> Result<()> {
        let mut bits = other.bit_len();
        // Most lists are so short that each of their parts is less than a word.
        if bits < 64 {
            self.write_bits(std::mem::take(&mut other.pending), std::mem::take(&mut other.pending_bits));
            return other.check();
        }
        other.drain(&mut |bytes| {
            let taken = bits.min(bytes.len() as u64 * 8);
            self.write_slice(bytes, taken);
            bits -= taken;
            Ok(())
        })
    }

    /// The first failure so far.
    pub(crate) fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Hands over all bytes in order and leaves the spool empty. Only the last piece can end inside a word.
    #[inline]
    pub(crate) fn drain(&mut self, sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.check()?;
        if let Some(file) = self.file.take() {
            self.drain_file(file, sink)?;
        }
        if !self.words.is_empty() {
            sink(&self.words)?;
            self.words.clear();
        }
        if self.pending_bits > 0 {
            sink(&self.pending.to_le_bytes()[..self.pending_bits.div_ceil(8) as usize])?;
        }
        (self.pending, self.pending_bits) = (0, 0);
        Ok(())
    }

    /// All the bytes, in memory.
    pub(crate) fn into_bytes(mut self) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        all.try_reserve_exact(usize::try_from(self.byte_len()).unwrap_or(usize::MAX))?;
        self.drain(&mut |bytes| {
            all.extend_from_slice(bytes);
            Ok(())
        })?;
        Ok(all)
    }

    fn write_slice(&mut self, bytes: &[u8], bits: u64) {
        let (whole, rest) = ((bits / 64) as usize, (bits % 64) as u32);
        (0..whole).for_each(|word| self.write_bits(word_at(bytes, word * 8), 64));
        if rest > 0 {
            self.write_bits(word_at(bytes, whole * 8) & low_mask(rest), rest);
        }
    }

    #[inline]
    fn push_word(&mut self, word: u64) {
        if self.words.capacity() - self.words.len() < 8 && !self.make_room() {
            return;
        }
        self.words.extend_from_slice(&word.to_le_bytes());
    }

    #[cold]
    fn make_room(&mut self) -> bool {
        if self.failure.is_none() {
            self.failure = self.spill_or_grow().err();
        }
        self.failure.is_none()
    }

    fn spill_or_grow(&mut self) -> Result<()> {
        let Some(folder) = self.folder.as_deref().filter(|_| self.words.len() >= RESIDENT_BYTES) else {
            return Ok(self.words.try_reserve(64)?);
        };
        let failed = |cause| Error::io(format_args!("cannot write a temporary file in {}", folder.display()), cause);
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(folder).map_err(failed)?),
        };
        file.write_all(&self.words).map_err(failed)?;
        self.spilled += self.words.len() as u64;
        self.words.clear();
        Ok(())
    }

    fn drain_file(&mut self, mut file: File, sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let failed = |cause| Error::io("cannot read a temporary file back", cause);
        file.rewind().map_err(failed)?;
        let mut buffer = vec![0; RESIDENT_BYTES];
        while self.spilled > 0 {
            let piece = &mut buffer[..self.spilled.min(RESIDENT_BYTES as u64) as usize];
            file.read_exact(piece).map_err(failed)?;
            sink(piece)?;
            self.spilled -= piece.len() as u64;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::{GammaReader, wide_field};

    #[test]
    fn fields_and_gamma_codes_survive_spilling_and_appending() {
        let folder = tempfile::tempdir().unwrap();
        let mut rng = fastrand::Rng::with_seed(2);
        let items: Vec<(u64, u32)> =
            (0..60_000).map(|_| rng.u32(0..56)).collect::<Vec<_>>().iter().map(|&w| (rng.u64(..1 << w), w)).collect();
        let mut part = Spool::new(Some(folder.path().into()));
        for &(value, width) in &items {
            part.write_bits(value, width);
            part.write_gamma(value + 1);
        }
        assert!(part.spilled > 0);
        let mut whole = Spool::new(None);
        whole.write_bits(5, 3);
        whole.append(&mut part).unwrap();
        assert_eq!(part.bit_len(), 0);

        let (length, bytes) = (whole.bit_len(), whole.into_bytes().unwrap());
        let end = items.iter().fold(3, |bit, &(value, width)| {
            assert_eq!(wide_field(&bytes, bit, width), value);
            let mut reader = GammaReader::new(&bytes, bit + u64::from(width));
            assert_eq!(reader.natural().unwrap(), value);
            reader.position()
        });
        assert_eq!(end, length);
    }

    #[test]
    fn a_missing_folder_is_reported() {
        let folder = tempfile::tempdir().unwrap();
        let mut spool = Spool::new(Some(folder.path().join("gone").into()));
        spool.write_zeros(8 * 4 * RESIDENT_BYTES as u64);
        assert!(spool.check().unwrap_err().to_string().contains("gone"));
    }
}
