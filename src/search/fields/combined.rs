//! Alternatives that give one score by a formula other than a sum: a word in several fields, or its synonyms.
//!
//! One clause, the *main* one, usually has most of the postings: the body beside the title. A document that matches
//! only that clause has just its score. So it proposes with the full threshold, and skips its blocks as it would alone.
//! The *minor* clauses then propose what they have in the same range, if the formula lets it reach the threshold beside
//! the others' bounds there. Only those documents are scored by asking every clause.
//!
//! That is for matches in order. For the best hits the clauses take [turns](crate::search::operator::turn).

use std::ops::Range;

use crate::error::Result;
use crate::search::operator::scan::{Scan, Search, scratch};
use crate::search::operator::threshold::Threshold;
use crate::search::operator::turn::{Aim, Left, Turn, best_turn};
use crate::search::operator::{BoxedOperator, MOST_BOUNDS_ASKED, Operator, Scored, sort_clauses, total_cost};
use crate::search::route::Route;
use crate::simd::{Batch, Floats, Mask};

/// How the clauses give one score. It rises with each of theirs, and for a lone match it is that clause's score.
pub(crate) trait Formula: Send + 'static {
    /// What it needs to know of the upper bounds of some clauses.
    type Bounds: Copy + Default;

    /// The same with one more clause.
    fn with_bound(&self, bounds: Self::Bounds, upper_bound: f32) -> Self::Bounds;

    /// What no score exceeds, if only those clauses match.
    fn upper_bound(&self, bounds: Self::Bounds) -> f32;

    /// What one more clause must score beside them, to have any part in a score that reaches `threshold`.
    fn least_beside(&self, bounds: Self::Bounds, threshold: f32) -> f32;

    /// As [`Operator::score`].
    fn score(
        &mut self,
        search: &Search,
        clauses: &mut [BoxedOperator],
        docs: &Batch,
        scores: &mut Floats,
    ) -> Result<Mask>;
}

pub(crate) struct Combined<F> {
    /// By falling cost, so the first is the main one. There are at least two, until turns drop some.
    clauses: Vec<BoxedOperator>,
    formula: F,
    minor_cost: u64,
    upper_bound: f32,
    reads_positions: bool,
    /// The clause whose turn is chosen, unless all that are left take it together.
    lead: Option<usize>,
    /// The documents that the minor clauses proposed.
    candidates: Vec<u32>,
    minor: Option<Box<Scored>>,
}

/// The operator of any number of `clauses`.
pub(crate) fn combined<F: Formula>(mut clauses: Vec<BoxedOperator>, formula: F) -> BoxedOperator {
    clauses.retain(|clause| clause.cost() > 0);
    if clauses.len() < 2 {
        return clauses.pop().unwrap_or_else(crate::search::leaf::constant::nothing);
    }
    let mut combined = Box::new(Combined {
        minor_cost: 0,
        upper_bound: 0.0,
        reads_positions: clauses.iter().any(|clause| clause.reads_positions()),
        clauses,
        formula,
        lead: None,
        candidates: Vec::new(),
        minor: None,
    });
    combined.order_and_bound();
    combined
}

/// Minus infinity if all of `bounds` are.
fn bound_of<F: Formula>(formula: &F, bounds: impl Iterator<Item = f32>) -> f32 {
    let add = |all: Option<F::Bounds>, bound| Some(formula.with_bound(all.unwrap_or_default(), bound));
    bounds.filter(|&bound| bound >= 0.0).fold(None, add).map_or(f32::NEG_INFINITY, |all| formula.upper_bound(all))
}

impl<F: Formula> Combined<F> {
    /// Goes by the costs and the bounds that the clauses have now.
    fn order_and_bound(&mut self) {
        sort_clauses(&mut self.clauses, |clause| (u64::MAX - clause.cost(), 0));
        self.minor_cost = total_cost(&self.clauses[1..]);
        self.upper_bound = bound_of(&self.formula, self.clauses.iter().map(|clause| clause.upper_bound()));
    }

    /// The part of the scan that the main clause starts on: in it, the clauses are unlikely to overfill a batch.
    fn main_scan<'a>(&self, scan: &Scan<'a>) -> Scan<'a> {
        let main_share = scan.limit as u64 * self.clauses[0].cost() / self.cost();
        let range = scan.window(scan.search.span_holding(scan.limit, 2 * self.minor_cost).max(1));
        Scan { search: scan.search, range, limit: main_share.max(1) as usize }
    }

    /// Gathers, rising, the documents in `range` that have a minor clause and may reach `threshold`. If they are more
    /// than `limit`, it shortens the range.
    fn gather(&mut self, search: &Search, range: &mut Range<u32>, limit: usize, threshold: f32) -> Result<()> {
        let Self { clauses, formula, candidates, minor, .. } = self;
        let proposed = scratch(minor);
        let (mut bounds, whole) = (F::Bounds::default(), range.clone());
        candidates.clear();
        for (place, clause) in clauses.iter_mut().enumerate() {
            search.stop.spend(50)?;
            if place > 0 && clause.next_candidate(search, range.start) >= range.end {
                continue;
            }
            let upper_bound = if threshold > 0.0 { clause.upper_bound_in(&whole) } else { clause.upper_bound() };
            // A document that also has a later clause is that one's to propose.
            let least = formula.least_beside(bounds, threshold);
            if place > 0 && upper_bound >= least {
                let (mut scan, before) = (Scan { search, range: range.clone(), limit }, candidates.len());
                while candidates.len() - before < limit && scan.proceed()? {
                    if least > 0.0 {
                        clause.propose_scored(&mut scan, Threshold::alone(least), proposed)?;
                    } else {
                        clause.propose(&mut scan, &mut proposed.docs)?;
                    }
                    candidates.extend_from_slice(&proposed.docs);
                }
                range.end = scan.range.start;
            }
            if upper_bound >= 0.0 {
                bounds = formula.with_bound(bounds, upper_bound);
            }
        }
        // Only damage puts a document before the range.
        candidates.retain(|doc| range.contains(doc));
        if !candidates.is_sorted_by(|one, next| one < next) {
            candidates.sort_unstable();
            candidates.dedup();
        }
        if let Some(&first_left_out) = candidates.get(limit) {
            candidates.truncate(limit);
            range.end = first_left_out;
        }
        proposed.docs.copy_from(candidates);
        Ok(())
    }
}

impl<F: Formula> Operator for Combined<F> {
    fn cost(&self) -> u64 {
        self.clauses[0].cost() + self.minor_cost
    }

    fn upper_bound(&self) -> f32 {
        self.upper_bound
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f32 {
        if self.clauses.len() > MOST_BOUNDS_ASKED {
            return self.upper_bound;
        }
        bound_of(&self.formula, self.clauses.iter().map(|clause| clause.upper_bound_in(range)))
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        self.clauses.iter_mut().map(|clause| clause.next_candidate(search, doc)).min().unwrap_or(doc)
    }

    fn reads_positions(&self) -> bool {
        self.reads_positions
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let mut main_scan = self.main_scan(scan);
        self.clauses[0].propose(&mut main_scan, docs)?;
        let mut range = scan.range.start..main_scan.range.start;
        self.gather(scan.search, &mut range, scan.limit, 0.0)?;
        let minor = scratch(&mut self.minor);
        scan.range.start = merge([docs], [&minor.docs], range, scan.limit);
        Ok(())
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        self.clauses.iter_mut().try_fold(Mask::default(), |any, clause| Ok(any | clause.test(search, docs)?))
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        match &mut self.clauses[..] {
            [only] => only.score(search, docs, scores),
            clauses => self.formula.score(search, clauses, docs, scores),
        }
    }

    fn choose_turn(&mut self, search: &Search, aim: Aim) -> Result<Turn> {
        // A clause whose own bound is above the goal must fall in any case. If none is, they share the work.
        let goal = self.upper_bound - aim.fall;
        let is_any_above = self.clauses.iter().any(|clause| clause.upper_bound() >= goal);
        let aim_of = |clause: &dyn Operator| match is_any_above {
            true => aim.down_to(goal, clause.upper_bound()),
            false => Some(aim.of_optional(clause.upper_bound())),
        };
        let are_few = self.clauses.len() <= MOST_BOUNDS_ASKED;
        let chosen = if are_few { best_turn(search, &mut self.clauses, aim_of)? } else { None };
        self.lead = chosen.map(|(lead, _)| lead);
        Ok(chosen.map_or(Turn::last(self, aim), |(_, turn)| turn.among(self.clauses.len())))
    }

    fn propose_turn(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        let Some(lead) = self.lead else { return self.propose_scored(scan, threshold, out) };
        if let [only] = &mut self.clauses[..] {
            return only.propose_turn(scan, threshold, out);
        }
        let others = self.clauses.iter().enumerate().filter(|&(place, _)| place != lead);
        let bounds =
            others.fold(F::Bounds::default(), |all, (_, clause)| self.formula.with_bound(all, clause.upper_bound()));
        let (search, least) = (scan.search, self.formula.least_beside(bounds, threshold.least));
        self.clauses[lead].propose_turn(scan, Threshold::alone(least), out)?;
        out.retain_at_least(search.isa, least);
        if !out.docs.is_empty() {
            Route::ScoredByEveryClause.note(out.docs.len());
            let matching = self.formula.score(search, &mut self.clauses, &out.docs, &mut out.scores)?;
            out.docs.retain(search.isa, &matching);
        }
        Ok(())
    }

    fn end_turn(&mut self) -> Left {
        let left = self.lead.map_or(Left::Nothing, |lead| Left::after_turn(&mut self.clauses, lead));
        if left == Left::Something {
            self.order_and_bound();
        }
        left
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        if let [only] = &mut self.clauses[..] {
            return only.propose_scored(scan, threshold, out);
        }
        let (search, mut main_scan) = (scan.search, self.main_scan(scan));
        if self.clauses[0].upper_bound() < threshold.least {
            out.clear();
            main_scan.finish();
        } else {
            self.clauses[0].propose_scored(&mut main_scan, threshold, out)?;
        }
        let mut range = scan.range.start..main_scan.range.start;
        let least = if threshold.least > 0.0 { threshold.least_in(&range) } else { 0.0 };
        self.gather(search, &mut range, scan.limit, least)?;
        let Scored { docs, scores } = scratch(&mut self.minor);
        scores.clear();
        if !docs.is_empty() {
            Route::ScoredByEveryClause.note(docs.len());
            let matching = self.formula.score(search, &mut self.clauses, docs, scores)?;
            docs.retain(search.isa, &matching);
        }
        scan.range.start = merge([&mut out.docs, &mut out.scores.0], [docs, &scores.0], range, scan.limit);
        // The main clause may have proposed a document that a minor one left out, and so lacks that one's share.
        out.retain_at_least(search.isa, least);
        Ok(())
    }
}

/// Merges the rows of `minor` into those of `main`, and keeps at most `limit`, all in `range`. The first column is the
/// document, and where both have one the minor row counts. Returns the document to go on from.
fn merge<const N: usize>(mut main: [&mut Batch; N], minor: [&Batch; N], range: Range<u32>, limit: usize) -> u32 {
    let (mut main_len, mut minor_len) = (main[0].partition_point(|&doc| doc < range.end), minor[0].len());
    let mut next_doc = range.end;
    while main_len + minor_len > limit {
        let [last_main, last_minor] =
            [(&*main[0], main_len), (minor[0], minor_len)].map(|(docs, len)| docs[..len].last());
        if main_len + minor_len == 2 && last_main == last_minor {
            break;
        }
        main_len -= usize::from(last_main >= last_minor);
        minor_len -= usize::from(last_minor >= last_main);
        next_doc = last_main.max(last_minor).copied().unwrap_or(next_doc);
    }
    // From the back, so that the main rows need no copy. Each repeat leaves one row unused at the front.
    let (mut free, len) = (main_len + minor_len, main_len + minor_len);
    let mut columns = main.each_mut().map(|column| column.room_for(len));
    for at in (0..minor_len).rev() {
        let later = columns[0][..main_len].iter().rev().take_while(|&&doc| doc > minor[0][at]).count();
        (main_len, free) = (main_len - later, free - later - 1);
        let is_repeat = columns[0][..main_len].last() == Some(&minor[0][at]);
        for (column, own) in columns.iter_mut().zip(minor) {
            column.copy_within(main_len..main_len + later, free + 1);
            column[free] = own[at];
        }
        main_len -= usize::from(is_repeat);
    }
    for column in &mut main {
        column.copy_within(free.., main_len);
        column.truncate(len - (free - main_len));
    }
    // The lower limit keeps a search moving when damage has put documents out of order.
    next_doc.max(range.start + 1)
}
