//! Lets tests see which way a search took, where a slower way would give the same answer. It compiles to nothing
//! elsewhere.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Route {
    LeafPlanned,
    FilterLeads,
    PatternExpanded,
    PlainPhrases,
    Pairs,
    TierTaken,
    TurnsCutShort,
    RankedByShares,
    WindowAsPhrase,
    CountedByWords,
    DenseSums,
    SparseSums,
    SortedSums,
    TinyListMerged,
    CountedByBits,
    // Those above note 1 each time they are taken. Those below note how many documents took them.
    PostingsScored,
    CountsSummed,
    TermsAsked,
    LengthsFetched,
    CandidatesAsked,
    ScoredByEveryClause,
    PositionsCompared,
    TakenInPieces,
    DecidedAlone,
}

#[cfg(test)]
thread_local! {
    pub(super) static STEPS: std::cell::RefCell<Vec<(Route, usize)>> = Default::default();
}

impl Route {
    #[inline(always)]
    pub(super) fn note(self, _steps: usize) {
        #[cfg(test)]
        STEPS.with_borrow_mut(|steps| steps.push((self, _steps)));
    }
}
