//! The traits that the compiler gives a public type by its fields. A new private field can take one away, and break
//! programs, with no change to any signature. `make test-released` runs the releases' own programs.

use std::panic::{RefUnwindSafe, UnwindSafe};

use qsi::*;

macro_rules! assert_all {
    ($bound:path: $($type:ty),*) => {{
        fn has<T: $bound + Send + Unpin>() {}
        $(has::<$type>();)*
    }};
}

trait Everything: Sync + UnwindSafe + RefUnwindSafe {}
impl<T: Sync + UnwindSafe + RefUnwindSafe> Everything for T {}

#[test]
fn the_types_of_the_first_release_keep_their_auto_traits() {
    assert_all!(Everything: Cancel, Error, ErrorKind, InstructionSet, Analyser, Sequence);
    assert_all!(Everything: Access, Index, MemoryUse, OpenOptions, Section, Terms);
    assert_all!(Everything: BlockBound, Detail, Impact, ListOptions, ListSizes, Postings);
    assert_all!(Everything: Filter, Hit, Interval, Occur, Query, SearchOptions, Statistics);
    assert_all!(Everything: MergeInput, Phase, Progress, Token);
    assert_all!(Sync: BuildOptions, Positions);
    assert_all!(RefUnwindSafe: Positions);
    assert_all!(Send: Matches, Output, TermWriter, Writer);
}
