//! A fuzzy word, whose documents rank by their fewest edits and then by BM25.
//!
//! It has a *ring* for each number of edits, with the terms that are at most so far away. A document scores in the
//! first ring that has it: that ring's floor, plus a BM25 that never passes the floor of the ring before. So the best
//! hits are sought ring by ring, and the wide rings are seldom read.

use crate::error::Result;
use crate::search::operator::doc_bits::DocBits;
use crate::search::operator::scan::{Scan, Search};
use crate::search::operator::threshold::{Threshold, share_of_one};
use crate::search::operator::turn::{Aim, Left, Turn};
use crate::search::operator::{BoxedOperator, Operator, Scored};
use crate::simd::{Batch, Floats, Mask};

pub(crate) struct Ring {
    pub(crate) terms: BoxedOperator,
    pub(crate) floor: f32,
}

impl Ring {
    fn upper_bound(&self) -> f32 {
        self.floor + self.terms.upper_bound()
    }

    /// What its terms must score for the ring to reach `threshold`.
    fn share_of(&self, threshold: Threshold) -> Threshold<'static> {
        Threshold::alone(share_of_one(threshold.least, self.floor.into()).max(0.0))
    }

    fn add_floor(&self, scores: &mut Floats) {
        scores.0.iter_mut().for_each(|bits| *bits = (self.floor + f32::from_bits(*bits)).to_bits());
    }
}

pub(crate) struct Fuzzy {
    /// At least one, the nearest first. Each has all the documents of those before it.
    rings: Vec<Ring>,
    /// For each candidate.
    best: Vec<f32>,
}

impl Fuzzy {
    pub(crate) fn new(rings: Vec<Ring>) -> Self {
        Self { rings, best: Vec::new() }
    }

    fn widest(&mut self) -> &mut BoxedOperator {
        let last = self.rings.len() - 1;
        &mut self.rings[last].terms
    }

    /// As [`Operator::score`], by the nearest few rings alone.
    fn score_within(&mut self, rings: usize, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        let mut any = Mask::default();
        self.best.clear();
        self.best.resize(docs.len(), 0.0);
        for ring in &mut self.rings[..rings] {
            if any.len() == docs.len() {
                break;
            }
            let matching = ring.terms.score(search, docs, scores)?;
            for (place, score) in matching.places().zip(scores.iter()) {
                self.best[place] = self.best[place].max(ring.floor + score);
            }
            any = any | matching;
        }
        scores.fill_from(any.len(), any.places().map(|place| self.best[place]));
        Ok(any)
    }
}

impl Operator for Fuzzy {
    fn cost(&self) -> u64 {
        self.rings[self.rings.len() - 1].terms.cost()
    }

    fn upper_bound(&self) -> f32 {
        self.rings.iter().map(Ring::upper_bound).fold(0.0, f32::max)
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        self.widest().propose(scan, docs)
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        self.widest().test(search, docs)
    }

    fn mark(&mut self, search: &Search, bits: &mut DocBits, scratch: &mut Batch) -> Result<()> {
        self.widest().mark(search, bits, scratch)
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        self.score_within(self.rings.len(), search, docs, scores)
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        out.clear();
        match self.rings.iter().rposition(|ring| ring.upper_bound() >= threshold.least) {
            None => scan.finish(),
            Some(0) => {
                let share = self.rings[0].share_of(threshold);
                self.rings[0].terms.propose_scored(scan, share, out)?;
                self.rings[0].add_floor(&mut out.scores);
            }
            Some(widest) => {
                self.rings[widest].terms.propose(scan, &mut out.docs)?;
                if !out.docs.is_empty() {
                    // Only damage keeps a ring from matching what it has proposed.
                    let matching = self.score_within(widest + 1, scan.search, &out.docs, &mut out.scores)?;
                    out.docs.retain(scan.search.isa, &matching);
                }
            }
        }
        Ok(())
    }

    fn choose_turn(&mut self, search: &Search, aim: Aim) -> Result<Turn> {
        let turn = self.rings[0].terms.choose_turn(search, aim)?;
        Ok(turn.among(self.rings.len()))
    }

    fn propose_turn(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        let nearest = &mut self.rings[0];
        nearest.terms.propose_turn(scan, nearest.share_of(threshold), out).map(|()| nearest.add_floor(&mut out.scores))
    }

    fn end_turn(&mut self) -> Left {
        if self.rings[0].terms.end_turn() == Left::Nothing {
            self.rings.remove(0);
        }
        if self.rings.is_empty() { Left::Nothing } else { Left::Something }
    }
}
