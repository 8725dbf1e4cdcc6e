//! Every choice of strategy that a disjunction makes.
//!
//! A few clauses *take turns*: each proposes its own matches, and the others are asked about them. That work grows as
//! the square of their number, so more of them are marked in a union, or ranked by MaxScore.

use super::{Disjunction, MOST_TAKING_TURNS};
use crate::error::Result;
use crate::search::boolean::accumulator;
use crate::search::operator::doc_bits::CACHED_DOCUMENTS;
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::turn::{Aim, Turn, best_turn};
use crate::simd::BATCH;

/// Up to this many take turns in a ranking: more than in a count, since most never get theirs.
const MOST_RANKED_IN_TURNS: usize = 16;

/// Of those, this many may be essential once there is a threshold. If more are, they are too alike for turns to prune.
const MOST_ESSENTIAL_IN_TURNS: usize = 10;

/// Among more, the first few take turns if they are rare, to give MaxScore a threshold to start from. They are rare if
/// asking every clause about their documents takes no more than one question for this many postings of the query.
const POSTINGS_PER_RARE_CANDIDATE: u64 = 64;

/// Below one match in this many documents, clearing the bits of a union costs more than the matches do.
const DOCUMENTS_PER_SPARSE_MATCH: u64 = 1024;

/// Marking a posting costs as much as asking a clause about one candidate, and scoring it as much as about this many.
const QUESTIONS_PER_SCORED_POSTING: u64 = 8;

pub(super) enum Proposing {
    /// The least of the clauses' next documents is tried alone, which suits the batch of one after a long skip.
    LeastCandidate,
    ByUnion,
}

pub(super) enum Counting {
    InTurns,
    ByUnion,
    ByProposing,
}

/// How it finds which candidates match.
pub(super) enum Testing {
    ByUnion,
    /// The clauses are asked until one matches.
    AnyClause,
    /// They are asked until enough match, or cannot.
    Votes,
}

/// How it adds its scores to those of candidates.
pub(super) enum Adding {
    /// Every posting among them is read.
    Accumulate,
    AskEachClause,
}

/// How it proposes a batch with scores.
pub(super) enum Ranking {
    /// No match can reach the threshold.
    Nothing,
    /// Every hit has the first clause, which proposes.
    FirstLeads,
    MaxScore,
    /// The documents of so many of the first clauses are marked, and then scored.
    ByUnion {
        essential: usize,
    },
}

impl Disjunction {
    pub(super) fn proposing(&self, scan: &Scan) -> Proposing {
        if scan.limit == 1 { Proposing::LeastCandidate } else { Proposing::ByUnion }
    }

    pub(super) fn counting(&self, scan: &Scan) -> Counting {
        // Turns suit what is stored, or too costly to run in full, or too sparse to be worth clearing bits for.
        let suits_turns = self.reads_positions
            || self.cost < scan.range.len() as u64 / DOCUMENTS_PER_SPARSE_MATCH
            || self.clauses.iter().all(|clause| clause.list().is_some());
        match (self.minimum, self.clauses.len()) {
            (1, ..=MOST_TAKING_TURNS) if suits_turns => Counting::InTurns,
            (1, _) => Counting::ByUnion,
            _ => Counting::ByProposing,
        }
    }

    pub(super) fn testing(&self, search: &Search, docs: &[u32]) -> Testing {
        match self.minimum {
            1 if self.is_cheaper_to_read(search, docs, 1, 16 * CACHED_DOCUMENTS) => Testing::ByUnion,
            1 => Testing::AnyClause,
            _ => Testing::Votes,
        }
    }

    pub(super) fn adding(&self, search: &Search, docs: &[u32]) -> Adding {
        let widest = accumulator::most_documents(self.clauses.len());
        match self.minimum {
            1 if self.is_cheaper_to_read(search, docs, QUESTIONS_PER_SCORED_POSTING, widest) => Adding::Accumulate,
            _ => Adding::AskEachClause,
        }
    }

    pub(super) fn ranking(&self, scan: &Scan, threshold: f32) -> Ranking {
        match (self.essential(threshold), self.minimum) {
            (0, _) => Ranking::Nothing,
            (1, 1) => Ranking::FirstLeads,
            // A window would be too much for the short batch that follows a long skip.
            (_, 1) if scan.limit >= BATCH / 4 => Ranking::MaxScore,
            (essential, _) => Ranking::ByUnion { essential },
        }
    }

    /// The clause whose turn gains most, unless all that are left should take one together, by MaxScore.
    pub(super) fn turn_of_a_clause(&mut self, search: &Search, aim: Aim) -> Result<Option<(usize, Turn)>> {
        if self.minimum > 1 || self.upper_bound == 0.0 {
            return Ok(None);
        }
        let clauses = self.clauses.len();
        let are_alike = || self.essential(self.upper_bound as f32 - aim.fall) > MOST_ESSENTIAL_IN_TURNS;
        let are_many = clauses > MOST_RANKED_IN_TURNS
            || (clauses > MOST_ESSENTIAL_IN_TURNS && aim.hits_lacking == 0 && are_alike());
        if !are_many {
            let aim = aim.among(clauses);
            return best_turn(search, &mut self.clauses, |clause| Some(aim.of_optional(clause.upper_bound())));
        }
        let first = &mut self.clauses[0];
        let is_rare = first.cost().saturating_mul((clauses * (self.turns_taken + 1)) as u64)
            <= self.cost / POSTINGS_PER_RARE_CANDIDATE;
        if !is_rare || self.turns_taken >= MOST_RANKED_IN_TURNS / 2 {
            return Ok(None);
        }
        first.choose_turn(search, aim.of_optional(first.upper_bound()).without_tiers()).map(|turn| Some((0, turn)))
    }

    /// Whether reading every posting among `docs` is cheaper than asking every clause about every one of them. A
    /// posting costs as much as so many `questions`, and `docs` may span at most `widest` documents.
    fn is_cheaper_to_read(&self, search: &Search, docs: &[u32], questions: u64, widest: usize) -> bool {
        let span = docs.last().zip(docs.first()).map_or(0, |(last, first)| last.wrapping_sub(*first) as usize + 1);
        self.clauses.len() > MOST_TAKING_TURNS
            && !self.reads_positions
            && (1..=widest).contains(&span)
            && search.share_in(span, self.cost) * questions < (docs.len() * self.clauses.len()) as u64
    }
}
