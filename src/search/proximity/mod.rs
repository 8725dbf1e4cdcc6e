//! Phrases and windows of plain terms, a batch at a time.
//!
//! Candidates are first thinned by documents. Then the words take turns, rarest first: each one's positions are read
//! only for the candidates that are left, and compared with the rarest word's.

mod first_match;
mod kernels;
mod shape;
mod word;

use smallvec::SmallVec;

use super::bitmaps;
use super::checker::Checker;
use super::operator::{BoxedOperator, Operator, Scored};
use super::scan::Scan;
use super::threshold::Threshold;
use crate::error::Result;
use crate::postings::List;
use crate::query::Query;
use crate::rank::Scorer;
use crate::simd::{BATCH, Batch, Isa, Mask, dispatch};
use first_match::FirstMatch;
use kernels::Spans;
use shape::Rule;
pub(super) use shape::Shape;
use word::{Stage, Word};

pub(super) struct Proximity {
    isa: Isa,
    /// At least two, rarest first.
    words: Vec<Word>,
    rule: Rule,
    /// Whether the kernels decide a match, where otherwise they only thin out what the checker decides.
    decisive: bool,
    /// Whether the kernels also count the matches in a document, and no word's count is lower.
    counting: bool,
    /// Whether the stored bounds of the rarest word go by the lengths that this operator scores with.
    bounded: bool,
    scorer: Scorer,
    checker: Checker,
    /// Where the positions that two words have in common are written.
    spare_sums: Vec<u32>,
    first_match: FirstMatch,
}

/// The scores that a caller wants, and the least that it cares for.
struct Wanted<'a> {
    scores: &'a mut Batch,
    threshold: f32,
}

impl Proximity {
    /// The operator, unless a word has too many positions to number in 32 bits.
    pub(super) fn open(
        query: &Query,
        shape: &Shape,
        lists: Vec<List>,
        scorer: Scorer,
    ) -> Result<Option<BoxedOperator>> {
        if lists.iter().any(|list| list.occurrency() > i32::MAX as u64) {
            return Ok(None);
        }
        let mut lists: SmallVec<[(usize, List); 4]> = lists.into_iter().enumerate().collect();
        // What it costs to read a word whole: a document takes about as long as eight positions.
        lists.sort_by_key(|(_, list)| 8 * u64::from(list.frequency()) + list.occurrency());
        let last_offset = shape.terms.iter().map(|&(_, offset)| offset).max().unwrap_or(0);
        let mut words = Vec::with_capacity(lists.len());
        for (number, list) in lists {
            let positions = *list.positions()?;
            words.push(Word::new(list, positions, number, last_offset - shape.terms[number].1));
        }
        let decisive = !shape.can_share_an_occurrence();
        let counting = decisive && shape.rule == Rule::Exact && words.iter().all(|word| word.positions.step() == 1);
        let bounded = counting && shape.terms[words[0].number].0.index.same_as(query.index());
        let (isa, rule, checker) = (query.index().isa(), shape.rule, Checker::new(query));
        Ok(Some(Box::new(Self {
            isa,
            words,
            rule,
            decisive,
            counting,
            bounded,
            scorer,
            checker,
            spare_sums: Vec::new(),
            first_match: FirstMatch::default(),
        })))
    }

    fn begin_batch(&mut self) {
        self.words.iter_mut().for_each(|word| word.stage = Stage::Unread);
    }

    /// Keeps the candidates in `kept`. What is known of word `except` is already down to those.
    fn retain(&mut self, docs: &mut Batch, kept: &Mask, except: Option<usize>) {
        if kept.len() < docs.len() {
            docs.retain(self.isa, kept);
            let others = self.words.iter_mut().enumerate().filter(|&(at, _)| Some(at) != except);
            others.for_each(|(_, word)| word.retain(self.isa, kept));
        }
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch, wanted: Option<Wanted>) -> Result<()> {
        self.begin_batch();
        if let (Some(first), Some(second)) = (self.words[0].reader.bitmap(), self.words[1].reader.bitmap()) {
            bitmaps::fill_both(scan, [first, second], docs);
            return self.verify(docs, 2, wanted);
        }
        let first = self.words[0].reader.fill(scan, docs)?;
        let lead = &mut self.words[0];
        lead.starts.count_from(first, docs.len());
        lead.stage = Stage::Ranks;
        scan.apply_filter(docs).inspect(|kept| lead.retain(self.isa, kept));
        self.verify(docs, 1, wanted)
    }

    fn verify_candidates(&mut self, docs: &Batch, wanted: Option<Wanted>) -> Result<Mask> {
        let mut matches = Batch::default();
        matches.copy_from(docs);
        self.begin_batch();
        self.verify(&mut matches, 0, wanted)?;
        let mut next = 0;
        Ok(Mask::from_fn(docs.len(), |at| {
            let found = matches.get(next) == Some(&docs[at]);
            next += usize::from(found);
            found
        }))
    }

    /// Thins `docs`, which all have the first `known` words, down to the matches.
    fn verify(&mut self, docs: &mut Batch, known: usize, mut wanted: Option<Wanted>) -> Result<()> {
        let trying_first = self.first_match.begin(self.decisive && wanted.is_none());
        wanted.iter_mut().for_each(|wanted| wanted.scores.truncate(0));
        for turn in known..self.words.len() {
            if docs.is_empty() {
                return Ok(());
            }
            let found = self.words[turn].probe(docs)?;
            self.retain(docs, &found, Some(turn));
        }
        let counted = self.counting && wanted.is_some();
        let narrow = self.compare_positions(docs, wanted.as_mut().filter(|_| counted), trying_first)?;
        match wanted {
            _ if docs.is_empty() => wanted.into_iter().for_each(|wanted| wanted.scores.truncate(0)),
            Some(wanted) if counted && narrow => {
                wanted.scores.copy_from(&self.words[0].counts);
                self.scorer.score_counts(docs, wanted.scores);
            }
            Some(wanted) => drop(self.checker.retain_where(self.isa, docs, Some((&self.scorer, wanted.scores)))?),
            None if self.decisive && narrow => {}
            None => drop(self.checker.retain_where(self.isa, docs, None)?),
        }
        if trying_first && self.first_match.keep_unmatched(docs) { self.look_again(docs) } else { Ok(()) }
    }

    /// Adds to `docs` the matches among the documents that a glance did not verify.
    #[inline(never)]
    fn look_again(&mut self, docs: &mut Batch) -> Result<()> {
        let mut unsettled = Batch::default();
        unsettled.copy_from(self.first_match.unsettled());
        self.begin_batch();
        self.verify(&mut unsettled, 0, None)?;
        let settled = docs.len();
        unsettled.truncate(BATCH - settled);
        docs.room_for(settled + unsettled.len())[settled..][..unsettled.len()].copy_from_slice(&unsettled);
        docs.sort_unstable();
        Ok(())
    }

    /// Thins `docs` by positions, unless some are too large for the kernels; returns whether it went all the way.
    /// With `counted`, it leaves the number of matches in the counts of the rarest word.
    fn compare_positions(
        &mut self,
        docs: &mut Batch,
        mut counted: Option<&mut Wanted>,
        trying_first: bool,
    ) -> Result<bool> {
        let words = self.words.len();
        for turn in 1..words {
            for word in if turn == 1 { 0..2 } else { turn..turn + 1 } {
                if docs.is_empty() {
                    return Ok(true);
                }
                self.words[word].read_counts(docs)?;
            }
            if let Some(wanted) = counted.as_mut().filter(|wanted| wanted.threshold > 0.0) {
                self.drop_hopeless(docs, turn, wanted);
            }
            if trying_first && turn == 1 {
                self.first_match.cut_short(self.isa, docs, &mut self.words[0].counts);
            }
            let (lead, others) = self.words.split_at_mut(1);
            let (lead, other) = (&mut lead[0], &mut others[turn - 1]);
            let distances = self.rule.distances(lead.number, other.number, words);
            if (turn == 1 && !lead.read_positions()?) || !other.read_positions_near(lead.spans(), distances)? {
                return Ok(false);
            }
            let kept = if self.rule == Rule::Exact && (turn + 1 < words || counted.is_some()) {
                self.keep_common_positions(turn)?
            } else if self.rule == Rule::Exact || turn + 1 < words || words == 2 {
                let (lead, other) = (&self.words[0], &self.words[turn]);
                dispatch!(self.isa, |simd| kernels::any_pair(simd, lead.spans(), other.spans(), distances))
            } else {
                let mut spans: SmallVec<[Spans; 8]> = SmallVec::from_elem(self.words[0].spans(), words);
                self.words.iter().for_each(|word| spans[word.number] = word.spans());
                dispatch!(self.isa, |simd| kernels::any_window(simd, &spans, self.rule))
            };
            self.retain(docs, &kept, None);
        }
        Ok(true)
    }

    /// Drops the candidates that could not reach the threshold even if every occurrence of word `turn` matched.
    fn drop_hopeless(&mut self, docs: &mut Batch, turn: usize, wanted: &mut Wanted) {
        let most = &mut *wanted.scores;
        most.copy_from(&self.words[0].counts);
        most.iter_mut().zip(self.words[turn].counts.iter()).for_each(|(most, &count)| *most = count.min(*most));
        self.scorer.score_counts(docs, most);
        self.retain(docs, &most.at_least(self.isa, wanted.threshold.to_bits()), None);
    }

    /// Cuts the positions of the rarest word down to those that word `turn` has too. Returns the candidates with any.
    fn keep_common_positions(&mut self, turn: usize) -> Result<Mask> {
        let (lead, others) = self.words.split_at_mut(1);
        let (lead, other) = (&mut lead[0], &mut others[turn - 1]);
        let room = other.runs.sums.len() + other.counts.len();
        if self.spare_sums.len() < room {
            self.spare_sums.try_reserve(room)?;
            self.spare_sums.resize(room, 0);
        }
        let (mut places, mut counts) = (Batch::default(), Batch::default());
        dispatch!(self.isa, |simd| {
            kernels::common(simd, lead.spans(), other.spans(), &mut self.spare_sums, &mut places, &mut counts)
        });
        std::mem::swap(&mut lead.runs.sums, &mut self.spare_sums);
        lead.runs.places.copy_from(&places);
        lead.counts.copy_from(&counts);
        other.stage = Stage::Unread;
        Ok(lead.counts.at_least(self.isa, 1))
    }
}

impl Operator for Proximity {
    fn cost(&self) -> u64 {
        self.words[0].reader.list.frequency().into()
    }

    fn upper_bound(&self) -> f32 {
        if self.bounded { self.words[0].reader.upper_bound(&self.scorer) } else { self.scorer.weight() }
    }

    fn fill(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.propose(scan, docs, None)
    }

    fn test(&mut self, docs: &Batch) -> Result<Mask> {
        self.verify_candidates(docs, None)
    }

    fn score(&mut self, docs: &Batch, scores: &mut Batch) -> Result<Mask> {
        self.verify_candidates(docs, Some(Wanted { scores, threshold: 0.0 }))
    }

    fn fill_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        if !self.bounded || threshold.least <= 0.0 {
            return self.propose(
                scan,
                &mut out.docs,
                Some(Wanted { scores: &mut out.scores, threshold: threshold.least }),
            );
        }
        // A phrase occurs no more often than its rarest word, so that word's counts and bounds limit its score.
        self.begin_batch();
        let lead = &mut self.words[0];
        lead.reader.fill_scored(scan, &self.scorer, threshold, out, Some(&mut lead.starts))?;
        lead.stage = Stage::Ranks;
        self.verify(&mut out.docs, 1, Some(Wanted { scores: &mut out.scores, threshold: threshold.least }))
    }
}
