//! Required clauses, with optional ones that only add to the score and excluded ones.

use std::ops::Range;

use smallvec::SmallVec;

use super::bitmaps::{self, Combine};
use super::disjunction::Disjunction;
use super::operator::{BoxedOperator, Operator, OtherClauses, Scored, count_proposed, total_bound};
use super::route::Route;
use super::scan::{Scan, Search, scratch};
use super::score_sums::ScoreSums;
use super::threshold::{Siblings, Threshold, add_upwards, share_of_sum};
use super::union;
use crate::error::Result;
use crate::simd::{Batch, Floats, Mask};

/// The density from which lists are stored as bitmaps by default.
const DOCUMENTS_PER_DENSE_MATCH: u64 = 16;

pub(super) struct Conjunction {
    /// At least one. The cheapest is first, and proposes. The others test by rising cost, those that read positions
    /// last.
    required: Vec<BoxedOperator>,
    optional: Option<Box<Disjunction>>,
    excluded: Vec<BoxedOperator>,
    required_bound: f64,
    upper_bound: f64,
    reads_positions: bool,
    sums: Option<Box<ScoreSums>>,
    survivors: Option<Box<Batch>>,
}

impl Conjunction {
    pub(super) fn new(
        mut required: Vec<BoxedOperator>,
        optional: Vec<BoxedOperator>,
        mut excluded: Vec<BoxedOperator>,
    ) -> Self {
        required.sort_by_key(|clause| (clause.cost(), clause.reads_positions()));
        required[1..].sort_by_key(|clause| clause.reads_positions());
        excluded.sort_by_key(|clause| (clause.reads_positions(), std::cmp::Reverse(clause.cost())));
        let required_bound = total_bound(&required);
        Self {
            required_bound,
            upper_bound: add_upwards(required_bound, total_bound(&optional)),
            reads_positions: required.iter().chain(&excluded).any(|clause| clause.reads_positions()),
            required,
            optional: (!optional.is_empty()).then(|| Box::new(Disjunction::new(optional, 1))),
            excluded,
            sums: None,
            survivors: None,
        }
    }

    /// Keeps the matches among `docs`, which have the required clauses before `first`. `each` learns which were kept.
    fn retain_matches(
        &mut self,
        search: &Search,
        first: usize,
        docs: &mut Batch,
        mut each: impl FnMut(Mask),
    ) -> Result<()> {
        // Clauses that read positions wait for a second pass, when the fewest candidates are left.
        for positional in [false, true].into_iter().take(1 + usize::from(self.reads_positions)) {
            let required = self.required[first..].iter_mut().map(|clause| (clause, true));
            for (clause, wanted) in required.chain(self.excluded.iter_mut().map(|clause| (clause, false))) {
                if !docs.is_empty() && (!self.reads_positions || clause.reads_positions() == positional) {
                    each(clause.retain_where(wanted, search, docs)?);
                }
            }
        }
        Ok(())
    }

    /// Proposes by the first required clause, and sums the scores of all of them.
    fn propose_by_required(&mut self, scan: &mut Scan, threshold: f32, out: &mut Scored) -> Result<()> {
        let (search, sums) = (scan.search, scratch(&mut self.sums));
        let [lead, others @ ..] = &mut self.required[..] else { return Ok(()) };
        let mut to_come = add_upwards(self.upper_bound, -f64::from(lead.upper_bound()));
        let siblings = OtherClauses::bounded_by(to_come, others, optional_clauses(&self.optional));
        let lead_threshold = Threshold::beside(threshold, &siblings);
        if lead_threshold.least <= 0.0 && lead.list().is_some() && !others.is_empty() {
            return intersect_then_score(lead, others, scan, &mut out.docs, sums);
        }
        lead.propose_scored(scan, lead_threshold, out)?;
        sums.start_from(&out.scores);
        for clause in others {
            sums.prune(search.isa, share_of_sum(threshold, to_come), &mut out.docs);
            if out.docs.is_empty() {
                break;
            }
            sums.require(search, clause.as_mut(), &mut out.docs)?;
            to_come = add_upwards(to_come, -f64::from(clause.upper_bound()));
        }
        Ok(())
    }

    /// Once the required clauses cannot reach the threshold alone, a hit needs an optional one too. If those are the
    /// rarer, they propose. Returns whether they did.
    fn propose_by_optional(&mut self, scan: &mut Scan, threshold: f32, out: &mut Scored) -> Result<bool> {
        let (search, sums) = (scan.search, scratch(&mut self.sums));
        let siblings = OtherClauses::bounded_by(self.required_bound, &self.required, &[]);
        let share = Threshold::beside(threshold, &siblings);
        let is_rarer = |optional: &&mut Box<Disjunction>| {
            share.least_sum() > 0.0 && optional.cost_above(share.least_sum()) < self.required[0].cost()
        };
        let Some(optional) = self.optional.as_mut().filter(is_rarer) else { return Ok(false) };
        optional.propose_sums(scan, share, out, sums)?;
        let mut to_come = self.required_bound;
        for clause in &mut self.required {
            sums.prune(search.isa, share_of_sum(threshold, to_come), &mut out.docs);
            sums.require(search, clause.as_mut(), &mut out.docs)?;
            to_come = add_upwards(to_come, -f64::from(clause.upper_bound()));
        }
        Ok(true)
    }

    #[inline(never)]
    fn count_bitmaps(&self, scan: &mut Scan) -> Option<Result<u64>> {
        let all: SmallVec<[&[u8]; 8]> = self.required.iter().map(|clause| clause.bitmap()).collect::<Option<_>>()?;
        self.excluded.is_empty().then(|| bitmaps::count(scan, &all, Combine::All))
    }

    /// Whether even the lead has so many matches that marking every clause is cheaper than testing them.
    fn is_dense(&self, search: &Search) -> bool {
        !self.reads_positions && self.cost() >= u64::from(search.documents) / DOCUMENTS_PER_DENSE_MATCH
    }

    /// Marks each clause's matches as bits, and intersects those a 64-bit word at a time.
    #[inline(never)]
    fn count_by_words(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        Route::CountedByWords.note(1);
        let (search, mut count, mut room) = (scan.search, 0, vec![0; 2 * union::WORDS]);
        while scan.proceed()? {
            let window = scan.window(union::MOST_DOCUMENTS);
            let origin = window.start & !63;
            let len = (window.end - origin).div_ceil(64) as usize;
            let (matches, marked) = room[..2 * len].split_at_mut(len);
            matches.fill(u64::MAX);
            let required = self.required.iter_mut().map(|clause| (clause, 0));
            for (clause, flip) in required.chain(self.excluded.iter_mut().map(|clause| (clause, u64::MAX))) {
                marked.fill(0);
                clause.mark(&mut search.scan(window.clone()), origin, marked, scratch)?;
                matches.iter_mut().zip(&*marked).for_each(|(word, marks)| *word &= marks ^ flip);
            }
            count += bitmaps::count_allowed(search, matches, origin);
            scan.range.start = window.end;
        }
        Ok(count)
    }
}

fn optional_clauses(optional: &Option<Box<Disjunction>>) -> &[BoxedOperator] {
    optional.as_ref().map_or(&[], |optional| optional.clauses())
}

/// Where the lead's score can rule nothing out, it is cheaper to score nothing until the last clause has had its say.
fn intersect_then_score(
    lead: &mut BoxedOperator,
    others: &mut [BoxedOperator],
    scan: &mut Scan,
    docs: &mut Batch,
    sums: &mut ScoreSums,
) -> Result<()> {
    let search = scan.search;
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
        let (search, threshold) = (scan.search, threshold.least);
        let has_optional_scores = self.optional.is_some() && self.propose_by_optional(scan, threshold, out)?;
        if !has_optional_scores {
            self.propose_by_required(scan, threshold, out)?;
        }
        let sums = scratch(&mut self.sums);
        if let Some(optional) = self.optional.as_mut().filter(|_| !has_optional_scores) {
            sums.prune(
                search.isa,
                share_of_sum(threshold, add_upwards(self.upper_bound, -self.required_bound)),
                &mut out.docs,
            );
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

    fn count(&mut self, scan: &mut Scan, scratch: &mut Batch) -> Result<u64> {
        match self.count_bitmaps(scan) {
            Some(count) => count,
            None if self.is_dense(scan.search) => self.count_by_words(scan, scratch),
            None => count_proposed(self, scan, scratch),
        }
    }
}
