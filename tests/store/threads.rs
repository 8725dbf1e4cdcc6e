//! What docs/rust.md says of threads. A private field can take these traits away with no change to any signature.

use qsi::*;

#[test]
fn types_cross_threads_as_documented() {
    fn is_shared<T: Send + Sync>() {}
    fn moves<T: Send>() {}

    is_shared::<(Index, Query, Segments, Sequence, Filter, Statistics, Cancel)>();
    moves::<(Terms, Postings, Matches, Writer, TermWriter)>();
}
