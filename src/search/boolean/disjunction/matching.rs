//! Which documents a disjunction matches, and how many, where no score is wanted.

use smallvec::SmallVec;

use super::strategy::Proposing;
use super::{Disjunction, MOST_TAKING_TURNS};
use crate::error::Result;
use crate::search::operator::bitmaps;
use crate::search::operator::doc_bits::Merge;
use crate::search::operator::scan::{Scan, Search, scratch};
use crate::search::operator::{BoxedOperator, Operator};
use crate::simd::{Batch, Mask};
use crate::sorting::sort_by_pair;

/// What a clause reads to answer a question, from the cheapest to the dearest.
#[derive(PartialEq)]
enum Reads {
    OneList,
    Documents,
    Positions,
}

fn reads(clause: &BoxedOperator) -> Reads {
    match clause.list() {
        Some(_) => Reads::OneList,
        None if clause.reads_positions() => Reads::Positions,
        None => Reads::Documents,
    }
}

impl Disjunction {
    /// Proposes the least of the clauses' next candidates, if it matches.
    fn propose_one(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let search = scan.search;
        let candidates = self
            .clauses
            .iter_mut()
            .map(|clause| (clause.next_candidate(search, scan.range.start), clause.list().is_none()));
        // Only the candidate of a list is known to match its clause.
        let (doc, is_unsure) = candidates.min().unwrap_or_default();
        docs.count_from(doc, usize::from(doc < scan.range.end));
        scan.skip_to(doc.saturating_add(1));
        scan.apply_filter(docs);
        if is_unsure || self.minimum > 1 {
            (self as &mut dyn Operator).retain_where(true, search, docs)?;
        }
        Ok(())
    }

    /// Proposes the matches that have one of the first `essential` clauses.
    pub(super) fn propose_from(&mut self, essential: usize, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        match self.proposing(scan) {
            Proposing::LeastCandidate => return self.propose_one(scan, docs),
            Proposing::ByUnion => scratch(&mut self.union).propose(&mut self.clauses[..essential], scan, docs)?,
        }
        if self.minimum > 1 {
            (self as &mut dyn Operator).retain_where(true, scan.search, docs)?;
        }
        Ok(())
    }

    /// Which of `docs` any clause matches. The likeliest are asked first, and those that read positions last, about the
    /// candidates that are still undecided.
    pub(super) fn test_any(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        let undecided = scratch(&mut self.undecided);
        undecided.copy_from(docs);
        // `places` says which of `docs` are in `undecided`, and `matching` which of those have matched so far.
        let (mut places, mut matching) = (Mask::first(docs.len()), Mask::default());
        for positional in [false, true] {
            for clause in self.clauses.iter_mut().rev().filter(|clause| clause.reads_positions() == positional) {
                if !matching.is_empty() && (positional || 2 * matching.len() > undecided.len()) {
                    let kept = Mask::first(undecided.len()).without(std::mem::take(&mut matching));
                    undecided.retain(search.isa, &kept);
                    places = places.narrowed(&kept);
                }
                if !undecided.is_empty() {
                    matching = matching | clause.test(search, undecided)?;
                }
            }
        }
        let none_thinned = undecided.len() == docs.len();
        Ok(Mask::first(docs.len()).without(places) | if none_thinned { matching } else { places.narrowed(&matching) })
    }

    /// Which of `docs` enough clauses match. Lists are asked first and positions last, and all but lists only about the
    /// candidates that their votes could decide.
    pub(super) fn test_enough(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        let (isa, minimum, mut left) = (search.isa, self.minimum as u32, self.clauses.len() as u32);
        let (votes, undecided) = (scratch(&mut self.votes), scratch(&mut self.undecided));
        votes.fill_with_copies(0, docs.len());
        for stage in [Reads::OneList, Reads::Documents, Reads::Positions] {
            for clause in self.clauses.iter_mut().filter(|clause| reads(clause) == stage) {
                // The candidates that still lack votes, and can get enough from the clauses that are left.
                let places = votes.at_least(isa, minimum.saturating_sub(left)).without(votes.at_least(isa, minimum));
                let voted = if places.is_empty() {
                    return Ok(votes.at_least(isa, minimum));
                } else if stage == Reads::OneList {
                    clause.test(search, docs)?
                } else {
                    undecided.copy_from(docs);
                    undecided.retain(isa, &places);
                    places.narrowed(&clause.test(search, undecided)?)
                };
                voted.places().for_each(|place| votes[place] += 1);
                left -= 1;
            }
        }
        Ok(votes.at_least(isa, minimum))
    }

    /// Counts the bitmaps together by words, or else the longest clause, and then what each other clause adds.
    pub(super) fn count_in_turns(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<u64> {
        let mut clauses: SmallVec<[&mut BoxedOperator; MOST_TAKING_TURNS]> = self.clauses.iter_mut().collect();
        sort_by_pair(&mut clauses, |clause| {
            let class = if clause.bitmap().is_some() { 0 } else { 1 + u64::from(clause.reads_positions()) };
            (class, u64::MAX - clause.cost())
        });
        let dense = clauses.iter().take_while(|clause| clause.bitmap().is_some()).count();
        let mut count = if dense > 1 {
            let all: SmallVec<[&[u8]; MOST_TAKING_TURNS]> =
                clauses.iter().map_while(|clause| clause.bitmap()).collect();
            bitmaps::count(&mut scan.clone(), &all, Merge::Union)?
        } else {
            clauses[0].count(&mut scan.clone(), docs)?
        };
        for turn in dense.max(1)..clauses.len() {
            let ((counted, rest), mut scan) = (clauses.split_at_mut(turn), scan.clone());
            while scan.proceed()? {
                rest[0].propose(&mut scan, docs)?;
                for clause in counted.iter_mut() {
                    clause.retain_where(false, scan.search, docs)?;
                }
                count += docs.len() as u64;
            }
        }
        Ok(count)
    }
}
