//! Checking every byte of an index, and that its parts agree.

use super::Index;
use super::documents::Sizes;
use super::header::{self, LengthTotals, SectionKind, stored_checksum};
use crate::error::Result;
use crate::postings::{ListTotals, coded_length, verify_lists};
use crate::sequence::{Audit, expect_zeros};
use crate::storage::CHECKSUM_BYTES;

/// So much is checked between two polls.
const PIECE_BYTES: usize = 1 << 20;

impl Index {
    /// Reads the whole index, and fails with the name of a section if a checksum or the structure is wrong.
    pub fn verify(&self) -> Result<()> {
        self.verify_checksums(&|| Ok(()))?;
        self.verify_dictionary()?;
        self.verify_documents()?;
        self.verify_lists()?;
        self.pair_lists().map_or(Ok(()), |pairs| pairs.verify(self))
    }

    /// Finds changed bytes, and leaves every page ready. `poll` is called now and then, and may end the work.
    pub(crate) fn verify_checksums(&self, poll: &dyn Fn() -> Result<()>) -> Result<()> {
        let (pages, mut damaged_page) = (self.pages(), None);
        for (name, range) in self.0.layout.parts() {
            let mut checksum = crc32fast::Hasher::new();
            for start in (range.start..=range.end).step_by(PIECE_BYTES) {
                poll()?;
                let end = range.end.min(start + PIECE_BYTES);
                match pages.make_ready(start..end + CHECKSUM_BYTES) {
                    // A page may lie in several sections, whose own checksums tell which is at fault.
                    Err(error) if !pages.are_fetched() => damaged_page = damaged_page.or(Some(error)),
                    outcome => outcome?,
                }
                checksum.update(&pages.bytes()[start..end]);
            }
            if checksum.finalize() != stored_checksum(pages.bytes(), &range) {
                return Err(header::damaged_part(name, "its checksum does not match"));
            }
        }
        damaged_page.map_or(Ok(()), Err)
    }

    fn verify_dictionary(&self) -> Result<()> {
        let mut terms = self.terms();
        let mut previous = Vec::new();
        for ordinal in 0..self.term_count() {
            let offset = terms.next_offset();
            let term = terms.next_term()?.unwrap_or_default();
            if ordinal > 0 && *term <= *previous {
                return Err(SectionKind::TERM_TEXT.damaged(format_args!("term {ordinal} is out of order")));
            }
            if !self.dictionary().is_canonical(ordinal, offset, &previous, term)? {
                let what = format_args!("term {ordinal} disagrees with its block or with the term before it");
                return Err(SectionKind::TERM_TEXT.damaged(what));
            }
            term.clone_into(&mut previous);
        }
        if terms.next_offset() != self.dictionary().text_bytes() {
            return Err(SectionKind::TERM_TEXT.damaged("bytes follow the last term"));
        }
        Ok(())
    }

    fn verify_documents(&self) -> Result<()> {
        let table = &self.0.documents;
        self.verify_sizes(&table.residuals)?;
        self.verify_sizes(&table.names.offsets)?;
        self.verify_sizes(&table.value_starts.offsets)?;
        let mut totals = LengthTotals::default();
        for (doc, &code) in (0..self.documents()).zip(self.length_codes()) {
            let length = self.length(doc)?;
            totals.add(length, length - coded_length(code));
            self.value_starts(doc)?;
        }
        if totals != self.0.header.lengths {
            return Err(SectionKind::LENGTH_CODES.damaged("the lengths do not sum to the header's totals"));
        }
        Ok(())
    }

    fn verify_sizes(&self, sizes: &Sizes) -> Result<()> {
        if sizes.total == 0 {
            return Ok(());
        }
        let mut audit = Audit::new(sizes.layout, self.pages().bytes());
        let ends = audit.next_value().and_then(|first| {
            let last = (0..self.documents()).try_fold(first, |_, _| audit.next_value())?;
            expect_zeros(self.pages().bytes(), audit.finish()?, sizes.region.bytes.end as u64 * 8)?;
            Ok((first, last))
        });
        match ends {
            Ok(ends) if ends == (0, sizes.total) => Ok(()),
            Ok(_) => Err(sizes.kind.damaged("it does not run from zero to its total")),
            Err(error) => Err(error.context(format_args!("section \"{}\"", sizes.kind.name()))),
        }
    }

    fn verify_lists(&self) -> Result<()> {
        let ListTotals { postings, occurrences } = verify_lists(self.lists(), self.length_codes())?;
        if (postings, occurrences) != (self.posting_count(), self.occurrence_count()) {
            return Err(header::damaged("its totals are not those of the lists"));
        }
        Ok(())
    }
}
