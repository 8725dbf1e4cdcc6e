//! Passing over the blocks of one list whose bounds cannot reach the threshold.
//!
//! After Ding and Suel, *Faster top-k document retrieval using block-max indexes* (SIGIR 2011). A bound here is a few
//! pairs of count and length, so it also gives the least count that a posting of the block needs.

use std::ops::Range;

use crate::error::Result;
use crate::postings::{List, Tier};
use crate::rank::Scorer;
use crate::search::operator::Scored;
use crate::search::operator::bitmaps;
use crate::search::operator::scan::Scan;
use crate::search::operator::threshold::Threshold;
use crate::search::route::Route;
use crate::simd::{Batch, Floats, Isa, Mask};

/// How many blocks make about one batch.
const BLOCKS_PER_BATCH: usize = 4;

/// The best of more blocks than this is seldom far below the bound of the whole list.
const MOST_BLOCKS_ASKED: usize = 16;

pub(crate) fn upper_bound(list: &List, scorer: &Scorer) -> f32 {
    if scorer.uses_counts() { scorer.bound([list.bounds.whole(list.data())]).max(0.0) } else { scorer.ceiling() }
}

/// The bound of the blocks that meet `range`, unless they are too many to ask.
pub(crate) fn upper_bound_in(list: &List, scorer: &Scorer, range: &Range<u32>) -> Option<f32> {
    list.bounds.blocks(list.data(), range, MOST_BLOCKS_ASKED).map(|records| scorer.bound(records))
}

/// A list that proposes.
pub(crate) struct Lead<'a> {
    pub(crate) list: &'a List,
    pub(crate) scorer: &'a Scorer,
    /// If it has one, only that is read.
    pub(crate) tier: Option<&'a Tier>,
    /// On the postings that have not had their turn.
    pub(crate) upper_bound: f32,
    /// Whether those that have had it may be met, and score more.
    pub(crate) has_postings_above: bool,
}

/// Blocks in a row that may reach the threshold, and what that takes of a posting in them.
struct Competitive {
    docs: Range<u32>,
    least_score: f32,
    least_count: u32,
    upper_bound: f32,
}

fn next_competitive(lead: &Lead, scan: &Scan, threshold: Threshold) -> Result<Competitive> {
    let (&Lead { list, scorer, upper_bound, .. }, range) = (lead, &scan.range);
    if threshold.least <= 0.0 || lead.tier.is_some() {
        return Ok(Competitive { docs: range.clone(), least_score: threshold.least, least_count: 0, upper_bound });
    }
    let mut found = Competitive {
        docs: range.start..range.start,
        least_score: f32::INFINITY,
        least_count: u32::MAX,
        upper_bound: 0.0,
    };
    let mut taken = 0;
    while found.docs.end < range.end && taken < BLOCKS_PER_BATCH {
        let (record, next) = list.bounds.block(list.data(), found.docs.end);
        let (block, bound) = (found.docs.end..next.min(range.end), scorer.bound([record]).min(upper_bound));
        let needed = if bound < threshold.least {
            threshold.least
        } else {
            // The siblings may be a large tree.
            scan.search.stop.spend(1000)?;
            threshold.least_in(&block)
        };
        if bound >= needed {
            found.least_score = found.least_score.min(needed);
            found.least_count = found.least_count.min(scorer.least_count(record, needed));
            found.upper_bound = found.upper_bound.max(bound);
            (found.docs.end, taken) = (block.end, taken + 1);
        } else if taken == 0 {
            found.docs = block.end..block.end;
        } else {
            break;
        }
    }
    Ok(found)
}

/// Proposes the next documents of the scan that reach the threshold by their counts, with those scores. `ranks`, if
/// given, gets their indices in the list.
///
/// A run of blocks often leaves only a handful. Whoever tests them pays more for a batch than for a handful, so it goes
/// on until it has a good part of one.
pub(crate) fn propose(
    lead: &Lead,
    scan: &mut Scan,
    threshold: Threshold,
    out: &mut Scored,
    mut ranks: Option<&mut Batch>,
) -> Result<()> {
    let (search, limit) = (scan.search, scan.limit);
    let columns = Columns { docs: &mut out.docs, ranks: ranks.as_deref_mut() };
    propose_run(lead, scan, threshold, columns, &mut out.scores)?;
    // Siblings test the batch next, as do the other slots of a phrase, which is who wants ranks.
    let is_tested = threshold.siblings.is_some() || ranks.is_some();
    while is_tested && out.docs.len() < limit / 4 && scan.proceed()? {
        let more = &mut *search.kept_postings();
        let columns = Columns { docs: &mut more.docs, ranks: ranks.is_some().then_some(&mut more.ranks) };
        scan.limit = limit - out.docs.len();
        propose_run(lead, scan, threshold, columns, &mut more.scores)?;
        scan.limit = limit;
        if !more.docs.is_empty() {
            out.docs.extend_from(&more.docs);
            out.scores.0.extend_from(&more.scores.0);
            if let Some(ranks) = &mut ranks {
                ranks.extend_from(&more.ranks);
            }
        }
    }
    Ok(())
}

/// The same for the next run of competitive blocks.
fn propose_run(
    lead: &Lead,
    scan: &mut Scan,
    threshold: Threshold,
    mut out: Columns,
    scores: &mut Floats,
) -> Result<()> {
    let Competitive { docs: mut range, least_score, least_count, upper_bound } =
        next_competitive(lead, scan, threshold)?;
    let (isa, counts) = (scan.search.isa, &mut scan.search.postings().counts);
    let Lead { list, scorer, tier, .. } = *lead;
    let first_rank =
        tier.map_or(&list.docs, |tier| &tier.docs).fill(isa, list.data(), &mut range, scan.limit, out.docs)?;
    scan.range.start = range.start;
    let len = out.docs.len();
    Route::PostingsScored.note(len);
    let room = counts.room_for(len);
    if len > 0 && scorer.uses_counts() {
        match tier {
            Some(tier) => tier.counts.read_numbers(isa, list.data(), first_rank.into(), room, len)?,
            None => list.read_counts(first_rank.into(), room, len)?,
        }
    }
    if let Some(ranks) = &mut out.ranks {
        ranks.count_from(first_rank, len);
    }
    // Counts and bits are at hand, and most postings fail here; lengths are a cache miss away.
    if least_count > 1 {
        out.retain_between(isa, [least_count, u32::MAX], counts);
    }
    if let Some(siblings) = threshold.siblings {
        siblings.for_each_needed_bitmap(threshold.share_of_siblings(upper_bound), &mut |bitmap| {
            out.retain(isa, &bitmaps::test(isa, bitmap, out.docs), counts)
        });
    }
    if let Some(allowed) = scan.allowed(out.docs) {
        out.retain(isa, &allowed, counts);
    }
    Route::LengthsFetched.note(out.docs.len());
    scorer.score_counts(out.docs, counts, scores)?;
    if least_score > 0.0 || lead.has_postings_above {
        let least = if least_score > 0.0 { least_score.to_bits() } else { 0 };
        let most = if lead.has_postings_above { lead.upper_bound.to_bits() } else { u32::MAX };
        out.retain_between(isa, [least, most.max(least)], &mut scores.0);
    }
    Ok(())
}

/// The columns that lose the same rows as `beside`, which is first the counts and later the scores.
struct Columns<'a> {
    docs: &'a mut Batch,
    ranks: Option<&'a mut Batch>,
}

impl Columns<'_> {
    fn retain(&mut self, isa: Isa, kept: &Mask, beside: &mut Batch) {
        match &mut self.ranks {
            Some(ranks) => Batch::retain_all(isa, kept, [beside, self.docs, ranks]),
            None => Batch::retain_all(isa, kept, [beside, self.docs]),
        }
    }

    fn retain_between(&mut self, isa: Isa, ends: [u32; 2], beside: &mut Batch) {
        match &mut self.ranks {
            Some(ranks) => Batch::retain_between(isa, ends, [beside, self.docs, ranks]),
            None => Batch::retain_between(isa, ends, [beside, self.docs]),
        }
    }
}
