//! Required clauses, with optional ones that only add to the score and excluded ones.

use std::iter;
use std::ops::Range;

use smallvec::SmallVec;

use super::disjunction::Disjunction;
use super::other_clauses::OtherClauses;
use super::score_sums::{Goal, Role, ScoreSums};
use crate::error::Result;
use crate::search::operator::bitmaps;
use crate::search::operator::doc_bits::{CACHED_DOCUMENTS, DocBits, Merge};
use crate::search::operator::scan::{Scan, Search, scratch};
use crate::search::operator::threshold::{Siblings, Threshold, add_upwards, share_of_one, share_of_sum};
use crate::search::operator::turn::{Aim, Left, Turn, best_turn};
use crate::search::operator::{
    BoxedOperator, Operator, Propose, Scored, count_proposed, sort_clauses, total_bound, with_first,
};
use crate::search::route::Route;
use crate::simd::{Batch, Floats, Mask};

/// The density from which lists are stored as bitmaps by default.
const DOCUMENTS_PER_DENSE_MATCH: u64 = 16;

/// Starting on this many optional clauses in each batch costs as much as one more posting for each of the lead's.
const CLAUSES_PER_POSTING: u64 = 16;

/// With a shorter lead it is over in one turn before its clauses have chosen theirs.
const LEAST_EFFORT_IN_TURNS: f32 = 3000.0;

pub(crate) struct Conjunction {
    /// At least one. The cheapest is first, and proposes. The others test by rising cost, those that read positions
    /// last.
    required: Vec<BoxedOperator>,
    optional: Option<Box<Disjunction>>,
    excluded: Vec<BoxedOperator>,
    required_bound: f64,
    upper_bound: f64,
    reads_positions: bool,
    /// Whose turn is chosen, unless all that is left takes it together.
    turn: Option<Ranking>,
    sums: Option<Box<ScoreSums>>,
    survivors: Option<Box<Batch>>,
}

enum Counting {
    /// All the clauses are stored as bitmaps.
    Bitmaps,
    /// Every clause is marked as bits, and those are intersected a word at a time.
    ByWords,
    ByProposing,
}

/// How a batch is found and scored.
#[derive(Clone, Copy)]
enum Ranking {
    /// The required clauses cannot reach the threshold alone, so a hit needs an optional one. Those propose.
    OptionalLead,
    /// The lead's score can rule nothing out, so nothing is scored until every required clause has tested the batch.
    IntersectThenScore,
    /// The lead proposes what can reach its share of the threshold, and the others add their scores in turn.
    RequiredLead,
    /// The same, for a turn of the required clause at this place.
    RequiredTurn(usize),
    /// A turn of the optional clauses.
    OptionalTurn,
}

/// Every choice of strategy.
impl Conjunction {
    fn counting(&self, search: &Search) -> Counting {
        let are_bitmaps = self.excluded.is_empty() && self.required.iter().all(|clause| clause.bitmap().is_some());
        let is_dense = !self.reads_positions && self.cost() >= u64::from(search.documents) / DOCUMENTS_PER_DENSE_MATCH;
        if are_bitmaps {
            Counting::Bitmaps
        } else if is_dense {
            Counting::ByWords
        } else {
            Counting::ByProposing
        }
    }

    fn ranking(&self, threshold: f32) -> Ranking {
        let lead = &self.required[0];
        let optional_are_rarer = self.optional.as_ref().is_some_and(|optional| {
            let share = share_of_sum(threshold, self.required_bound);
            share > 0.0
                && optional.cost_above(share) / (1 + optional.clauses().len() as u64 / CLAUSES_PER_POSTING)
                    < lead.cost()
        });
        if optional_are_rarer {
            Ranking::OptionalLead
        } else if self.required.len() > 1
            && lead.list().is_some()
            && share_of_one(threshold, self.bound_beside(0)) <= 0.0
        {
            Ranking::IntersectThenScore
        } else {
            Ranking::RequiredLead
        }
    }

    /// The turn of a clause, if one gains more than reading all that is left.
    fn turn_of_a_clause(&mut self, search: &Search, aim: Aim, last: Turn) -> Result<Option<(Ranking, Turn)>> {
        if !aim.is_worth_tiers(last.effort, LEAST_EFFORT_IN_TURNS) {
            return Ok(None);
        }
        let aim = aim.among(self.required.len() + optional_clauses(&self.optional).len());
        let required = best_turn(search, &mut self.required, |_| Some(aim))?.filter(|(_, turn)| !turn.is_last);
        let mut best = required.map(|(place, turn)| (Ranking::RequiredTurn(place), turn));
        if let Some(optional) = &mut self.optional {
            let turn = optional.choose_turn(search, aim.of_optional(optional.upper_bound()))?;
            if best.is_none_or(|(_, best)| turn.gain > best.gain) {
                best = Some((Ranking::OptionalTurn, Turn { is_last: false, ..turn }));
            }
        }
        Ok(best.filter(|(_, turn)| turn.gain > last.gain))
    }

    /// The most that all but one required clause can add.
    fn bound_beside(&self, place: usize) -> f64 {
        add_upwards(self.upper_bound, -f64::from(self.required[place].upper_bound()))
    }
}

impl Conjunction {
    pub(crate) fn new(
        required: Vec<BoxedOperator>,
        optional: Vec<BoxedOperator>,
        mut excluded: Vec<BoxedOperator>,
    ) -> Self {
        sort_clauses(&mut excluded, |clause| (clause.reads_positions().into(), u64::MAX - clause.cost()));
        let mut conjunction = Self {
            required_bound: 0.0,
            upper_bound: 0.0,
            reads_positions: required.iter().chain(&excluded).any(|clause| clause.reads_positions()),
            required,
            optional: (!optional.is_empty()).then(|| Box::new(Disjunction::new(optional, 1))),
            excluded,
            turn: None,
            sums: None,
            survivors: None,
        };
        conjunction.order_and_bound();
        conjunction
    }

    /// Goes by the costs and the bounds that the clauses have now.
    fn order_and_bound(&mut self) {
        sort_clauses(&mut self.required, |clause| (clause.cost(), clause.reads_positions().into()));
        if self.reads_positions {
            sort_clauses(&mut self.required[1..], |clause| (clause.reads_positions().into(), 0));
        }
        self.required_bound = total_bound(&self.required);
        self.upper_bound = add_upwards(self.required_bound, total_bound(optional_clauses(&self.optional)));
    }

    /// Keeps the matches among `docs`, which have the required clauses before `first`. `each` learns which were kept.
    fn retain_matches(
        &mut self,
        search: &Search,
        first: usize,
        docs: &mut Batch,
        mut each: impl FnMut(Mask),
    ) -> Result<()> {
        let mut test_those = |is_due: fn(&dyn Operator) -> bool| -> Result<()> {
            let required = self.required[first..].iter_mut().map(|clause| (clause, true));
            for (clause, wanted) in required.chain(self.excluded.iter_mut().map(|clause| (clause, false))) {
                if !docs.is_empty() && is_due(clause.as_ref()) {
                    each(clause.retain_where(wanted, search, docs)?);
                }
            }
            Ok(())
        };
        if !self.reads_positions {
            return test_those(|_| true);
        }
        // Clauses that read positions wait until the fewest candidates are left.
        test_those(|clause| !clause.reads_positions())?;
        test_those(|clause| clause.reads_positions())
    }

    fn propose_by(&mut self, ranking: Ranking, scan: &mut Scan, threshold: f32, out: &mut Scored) -> Result<()> {
        match ranking {
            Ranking::OptionalLead => self.propose_by_optional(Disjunction::propose_sums, scan, threshold, out)?,
            Ranking::OptionalTurn => self.propose_by_optional(Disjunction::propose_turn_sums, scan, threshold, out)?,
            Ranking::IntersectThenScore => {
                intersect_then_score(&mut self.required, scan, &mut out.docs, scratch(&mut self.sums))?
            }
            Ranking::RequiredLead => self.propose_by_required(0, Operator::propose_scored, scan, threshold, out)?,
            Ranking::RequiredTurn(lead) => {
                self.propose_by_required(lead, Operator::propose_turn, scan, threshold, out)?
            }
        }
        let (search, sums) = (scan.search, scratch(&mut self.sums));
        let have_optional_led = matches!(ranking, Ranking::OptionalLead | Ranking::OptionalTurn);
        if let Some(optional) = self.optional.as_mut().filter(|_| !have_optional_led) {
            let optional_bound = add_upwards(self.upper_bound, -self.required_bound);
            sums.prune(search.isa, share_of_sum(threshold, optional_bound), &mut out.docs);
            optional.add_to(search, sums, threshold, &mut out.docs)?;
        }
        if !self.excluded.is_empty() {
            sums.prune(search.isa, threshold, &mut out.docs);
        }
        for clause in &mut self.excluded {
            sums.exclude(search, clause, &mut out.docs)?;
        }
        sums.finish(&mut out.scores);
        Ok(())
    }

    fn propose_by_required(
        &mut self,
        lead: usize,
        propose: Propose,
        scan: &mut Scan,
        threshold: f32,
        out: &mut Scored,
    ) -> Result<()> {
        let (to_come, sums) = (self.bound_beside(lead), scratch(&mut self.sums));
        with_first(&mut self.required, lead, |required| {
            let [lead, others @ ..] = required else { return Ok(()) };
            let siblings = OtherClauses::bounded_by(to_come, others, optional_clauses(&self.optional));
            propose(lead.as_mut(), scan, Threshold::beside(threshold, &siblings), out)?;
            sums.start_from(&out.scores);
            sums.add_in_turn(scan.search, Goal { threshold, to_come }, (Role::Required, others), &mut out.docs)
        })
    }

    fn propose_by_optional(
        &mut self,
        propose: fn(&mut Disjunction, &mut Scan, Threshold, &mut Scored, &mut ScoreSums) -> Result<()>,
        scan: &mut Scan,
        threshold: f32,
        out: &mut Scored,
    ) -> Result<()> {
        let (Some(optional), sums) = (&mut self.optional, scratch(&mut self.sums)) else { return Ok(()) };
        let siblings = OtherClauses::bounded_by(self.required_bound, &self.required, &[]);
        propose(optional, scan, Threshold::beside(threshold, &siblings), out, sums)?;
        let goal = Goal { threshold, to_come: self.required_bound };
        sums.add_in_turn(scan.search, goal, (Role::Required, &mut self.required), &mut out.docs)
    }

    #[inline(never)]
    fn count_bitmaps(&self, scan: &mut Scan) -> Result<u64> {
        let all: SmallVec<[&[u8]; 8]> = self.required.iter().filter_map(|clause| clause.bitmap()).collect();
        bitmaps::count(scan, &all, Merge::Intersection)
    }

    #[inline(never)]
    fn count_by_words(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        Route::CountedByWords.note(1);
        let mut marked = DocBits::default();
        DocBits::default().count_by_windows(scan, CACHED_DOCUMENTS, |search, matches, window| {
            matches.move_to(window.clone())?;
            let excluded = self.excluded.iter_mut().zip(iter::repeat(Merge::Difference));
            for (clause, how) in self.required.iter_mut().zip(Merge::Intersection.after_copy()).chain(excluded) {
                if let Some(bitmap) = clause.bitmap() {
                    matches.merge_bitmaps(search.isa, [(how, bitmap)]);
                } else {
                    marked.clear(window.clone())?;
                    clause.mark(search, &mut marked, scratch)?;
                    matches.merge(search.isa, how, &marked);
                }
            }
            Ok(())
        })
    }
}

fn optional_clauses(optional: &Option<Box<Disjunction>>) -> &[BoxedOperator] {
    optional.as_ref().map_or(&[], |optional| optional.clauses())
}

fn intersect_then_score(
    required: &mut [BoxedOperator],
    scan: &mut Scan,
    docs: &mut Batch,
    sums: &mut ScoreSums,
) -> Result<()> {
    let (search, [lead, others @ ..]) = (scan.search, required) else { return Ok(()) };
    // A clause that reads positions is asked once, with its score.
    let tested = others[..others.len() - 1].partition_point(|clause| !clause.reads_positions());
    let (tested, scored) = others.split_at_mut(tested);
    lead.propose(scan, docs)?;
    // Which of the lead's batch are left, so that it need not look them up again to score them.
    let mut kept = None;
    let mut narrow = |inner: Mask| kept = Some(kept.map_or(inner, |outer: Mask| outer.narrowed(&inner)));
    for clause in tested.iter_mut() {
        narrow(clause.retain_where(true, search, docs)?);
    }
    sums.start_at_zero(docs.len());
    for clause in scored {
        narrow(sums.require(search, clause.as_mut(), docs)?);
    }
    sums.require_proposer(search, lead.as_mut(), &kept.unwrap_or_default(), docs)?;
    for clause in tested.iter_mut().filter(|clause| clause.upper_bound() > 0.0) {
        sums.require(search, clause.as_mut(), docs)?;
    }
    Ok(())
}

impl Operator for Conjunction {
    fn cost(&self) -> u64 {
        self.required[0].cost()
    }

    fn upper_bound(&self) -> f32 {
        self.upper_bound as f32
    }

    fn upper_bound_in(&self, range: &Range<u32>) -> f32 {
        let all = OtherClauses::bounded_by(self.upper_bound, &self.required, optional_clauses(&self.optional));
        all.upper_bound_in(range) as f32
    }

    fn next_candidate(&mut self, search: &Search, doc: u32) -> u32 {
        self.required[0].next_candidate(search, doc)
    }

    fn reads_positions(&self) -> bool {
        self.reads_positions
    }

    fn propose(&mut self, scan: &mut Scan, docs: &mut Batch) -> Result<()> {
        let applied = match (self.required[0].bitmap(), self.required.get(1).and_then(|second| second.bitmap())) {
            (Some(first), Some(second)) => {
                bitmaps::propose_both(scan, [first, second], docs);
                2
            }
            _ => self.required[0].propose(scan, docs).map(|()| 1)?,
        };
        self.retain_matches(scan.search, applied, docs, |_| ())
    }

    fn test(&mut self, search: &Search, docs: &Batch) -> Result<Mask> {
        let mut slot = self.survivors.take();
        let (survivors, mut matching) = (scratch(&mut slot), None);
        survivors.copy_from(docs);
        self.retain_matches(search, 0, survivors, |kept| {
            matching = Some(matching.map_or(kept, |so_far: Mask| so_far.narrowed(&kept)))
        })?;
        self.survivors = slot;
        Ok(matching.unwrap_or_default())
    }

    fn score(&mut self, search: &Search, docs: &Batch, scores: &mut Floats) -> Result<Mask> {
        let (sums, survivors) = (scratch(&mut self.sums), scratch(&mut self.survivors));
        let mut matching = Mask::first(docs.len());
        survivors.copy_from(docs);
        sums.start_at_zero(docs.len());
        for clause in &mut self.required {
            matching = matching.narrowed(&sums.require(search, clause.as_mut(), survivors)?);
        }
        for clause in &mut self.excluded {
            matching = matching.narrowed(&sums.exclude(search, clause, survivors)?);
        }
        if let Some(optional) = &mut self.optional {
            optional.add_to(search, sums, 0.0, survivors)?;
        }
        sums.finish(scores);
        Ok(matching)
    }

    fn propose_scored(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        self.propose_by(self.ranking(threshold.least), scan, threshold.least, out)
    }

    fn choose_turn(&mut self, search: &Search, aim: Aim) -> Result<Turn> {
        let last = Turn::last(self.required[0].as_ref(), aim);
        let chosen = self.turn_of_a_clause(search, aim, last)?;
        self.turn = chosen.map(|(ranking, _)| ranking);
        Ok(chosen.map_or(last, |(_, turn)| turn))
    }

    fn propose_turn(&mut self, scan: &mut Scan, threshold: Threshold, out: &mut Scored) -> Result<()> {
        self.propose_by(self.turn.unwrap_or_else(|| self.ranking(threshold.least)), scan, threshold.least, out)
    }

    fn end_turn(&mut self) -> Left {
        match self.turn {
            Some(Ranking::RequiredTurn(lead)) if self.required[lead].end_turn() == Left::Something => {}
            Some(Ranking::OptionalTurn) => drop(self.optional.take_if(|optional| optional.end_turn() == Left::Nothing)),
            _ => return Left::Nothing,
        }
        self.order_and_bound();
        Left::Something
    }

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        match self.counting(scan.search) {
            Counting::Bitmaps => self.count_bitmaps(scan),
            Counting::ByWords => self.count_by_words(scan, scratch),
            Counting::ByProposing => count_proposed(self, scan, scratch),
        }
    }
}
