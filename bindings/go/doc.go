// Package qsi is the Go binding of libqsi, a quasi-succinct inverted index.
//
// A [Writer], a [TermWriter] or [Merge] makes an index, and [Open] reads it. [Index.Count] and [Index.Top] answer
// query text in one call. A [Query] can be built from parts, run many times, or walked with [Matches]. [Segments]
// searches fields and segments as one. [Postings] walks the documents, counts and positions of one term.
//
// Terms are strings of any bytes. A term's frequency is the number of documents that have it, its count is the number
// of times it stands in one document, and its occurrency is the sum of its counts.
//
// # Closing
//
// Close everything that has a Close method, in any order: each value keeps alive what it needs. Close always returns
// nil, and may be called twice or while another goroutine is in a call, which then finishes as usual. Later calls
// give [ErrClosed]. The garbage collector closes what is forgotten, but it cannot see how much memory that holds.
//
// # Goroutines
//
// An [Index], [Segments], a [Query], a [Sequence] or [Statistics] can be used by many goroutines at once. A cursor or
// a writer is for one goroutine at a time, apart from Close.
//
// # Options
//
// A nil pointer to options, or a zero field, means the default. Write structs with field names: they may grow.
package qsi
