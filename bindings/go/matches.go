package qsi

/*
#include "bridge.h"
#cgo noescape qsgo_matches_fill
#cgo nocallback qsgo_matches_fill
*/
import "C"

import (
	"context"
	"runtime"
	"unsafe"
)

// Matches walks the documents that match a query in rising order. It starts before the first.
//
// It reads ahead in batches, with scores once Score has been called. Once Intervals or TermCounts has been called it
// reads one match at a time.
type Matches struct {
	cursor
	native *C.qsgo_matches
	scope  scope
	ctx    context.Context
	scored bool // the batch has scores
	wanted bool // the caller has asked for a score
	single bool // the library's cursor must stay on the current document
	scores []float32
}

// An Interval is the positions of a field from First to Last, both included.
type Interval struct {
	First uint32
	Last  uint32
	Field Field // its Index is as in [Leaf], and tells apart the indices that have no name
}

// Matches opens a cursor on the query's matches. The context and the options' filter are in use until it is closed.
func (q *Query) Matches(ctx context.Context, options *SearchOptions) (*Matches, error) {
	if err := q.share(); err != nil {
		return nil, err
	}
	var s search
	if err := s.begin(ctx, options); err != nil {
		q.handle.release()
		return nil, err
	}
	var pinner runtime.Pinner
	pinner.Pin(s.filter)
	native := (*C.qsgo_matches)(C.malloc(C.sizeof_qsgo_matches))
	var failure *C.qs_error
	status := C.qsgo_matches_open(native, q.native, s.settings, s.filter, s.cancel, s.statistics, &failure)
	m := &Matches{native: native, scope: q.scope, ctx: ctx}
	m.source = m
	// A first batch of one lets the loop's body ask for anything without a second search.
	m.restart(1)
	m.handle.own(func() {
		C.qsgo_matches_free(native)
		pinner.Unpin()
		s.end()
		q.handle.release()
	})
	if err := check(status, &failure); err != nil {
		m.Close()
		return nil, explain(ctx, err)
	}
	return m, nil
}

func (m *Matches) fill(how move, target uint32) error {
	if m.single || m.doc == End {
		m.batch = 1
	}
	m.docs = resized(m.docs, m.batch)
	var scores []float32
	if m.scored = m.wanted; m.scored {
		m.scores = resized(m.scores, m.batch)
		scores = m.scores
	}
	n, err := m.read(how, target, m.docs, scores)
	m.docs = m.docs[:n]
	return err
}

func (m *Matches) read(how move, target uint32, docs []uint32, scores []float32) (int, error) {
	if err := contextError(m.ctx); err != nil {
		return 0, err
	}
	batch := C.qsgo_matches_fill(m.native, C.int(how), C.uint32_t(target), view[C.uint32_t](docs),
		view[C.float](scores), size(docs))
	return int(batch.docs), explain(m.ctx, check(batch.status, &batch.error))
}

// needScores reports whether there is a current document, and sees that the batch has scores.
func (m *Matches) needScores() bool {
	m.wanted = true
	if m.scored {
		return m.doc != End
	}
	return m.reload()
}

// Score returns the score of the current document, or 0 if there is none.
func (m *Matches) Score() float32 {
	if !m.needScores() {
		return 0
	}
	return m.scores[m.next-1]
}

// Read stores matches that follow the current one in docs, and their scores in scores unless that is nil. It moves
// to the last of them and returns how many there are: 0 at the end, or if there is no room.
func (m *Matches) Read(docs []uint32, scores []float32) int {
	if docs = fitting(docs, scores); len(docs) == 0 {
		return 0
	}
	// Asking for scores may read the batch again, and leave nothing waiting.
	if m.buffered() && (scores == nil || m.needScores()) && m.buffered() {
		return drain(&m.cursor, docs, scores, m.scores)
	}
	if !m.enter() {
		return 0
	}
	defer m.handle.release()
	m.scored = false
	n, err := m.read(stepOn, 0, docs, scores)
	return m.passed(docs[:n], err)
}

// ReadCounts is like [Matches.Read], with what it takes to rank by a formula of the caller's. The count of leaf t of
// [Query.Leaves] in docs[i] goes to counts[t*len(docs)+i], so counts has a row for each leaf. Unless it is nil, lengths
// is as long as docs and gets their exact lengths, in the index of the query's first term.
func (m *Matches) ReadCounts(docs, counts, lengths []uint32) int {
	if len(docs) == 0 {
		return 0
	}
	if m.buffered() {
		// The library's cursor has read ahead, and must come back.
		m.batch = 1
		m.reload()
	}
	if !m.enter() {
		return 0
	}
	defer m.handle.release()
	err := contextError(m.ctx)
	if lengths != nil && len(lengths) < len(docs) {
		err = invalid("there is less room for lengths than for documents")
	}
	var found C.size_t
	if err == nil {
		var failure *C.qs_error
		err = explain(m.ctx, check(C.qs_matches_read_counts(m.native.cursor, view[C.uint32_t](docs),
			view[C.uint32_t](counts), size(counts)/size(docs), view[C.uint32_t](lengths), size(docs), &found,
			&failure), &failure))
	}
	m.scored = false
	return m.passed(docs[:found], err)
}

// onMatch makes a call with the library's cursor on the current document.
func (m *Matches) onMatch(do func(failure **C.qs_error) C.qs_status) error {
	settled := m.single && len(m.docs) == 1
	m.single = true
	if !settled {
		m.reload()
	}
	if err := m.handle.claim(); err != nil {
		return err
	}
	defer m.handle.release()
	if m.err != nil {
		return m.err
	}
	if m.doc == End {
		return invalid("the cursor is not on a match")
	}
	var failure *C.qs_error
	return explain(m.ctx, check(do(&failure), &failure))
}

// Intervals returns the stretches of the current document that match, to highlight them. They are sorted by First,
// Last and then field. A field without positions has none.
func (m *Matches) Intervals() (intervals []Interval, err error) {
	err = m.onMatch(func(failure **C.qs_error) C.qs_status {
		var lent struct {
			spans  *C.qs_interval
			fields *C.qs_field
			count  C.size_t
		}
		status := C.qsgo_matches_intervals(m.native, &lent.spans, &lent.fields, &lent.count, failure)
		if status != C.QS_OK {
			return status
		}
		fields, known := unsafe.Slice(lent.fields, lent.count), map[C.qs_field]Field{}
		for i, span := range unsafe.Slice(lent.spans, lent.count) {
			field, found := known[fields[i]]
			if !found {
				field = Field{goString(fields[i].name, fields[i].name_length), m.scope.indexOf(fields[i].index)}
				known[fields[i]] = field
			}
			intervals = append(intervals, Interval{uint32(span.first), uint32(span.last), field})
		}
		return status
	})
	return intervals, err
}

// TermCounts stores the current document's count of each of the query's [Query.Leaves] in counts, which must be as
// long.
func (m *Matches) TermCounts(counts []uint32) error {
	return m.onMatch(func(failure **C.qs_error) C.qs_status {
		return C.qs_matches_counts(m.native.cursor, view[C.uint32_t](counts), size(counts), failure)
	})
}

// Cost returns an estimate of the number of matches.
func (m *Matches) Cost() (cost uint64) {
	m.inspect(func() { cost = uint64(C.qs_matches_cost(m.native.cursor)) })
	return cost
}

// MaxScore returns a score that no match exceeds.
func (m *Matches) MaxScore() (score float32) {
	m.inspect(func() { score = float32(C.qs_matches_max_score(m.native.cursor)) })
	return score
}

// SetMinScore allows the cursor to leave out later matches that score less.
func (m *Matches) SetMinScore(score float32) {
	m.inspect(func() {
		m.native.min_score = C.float(score)
		C.qs_matches_set_min_score(m.native.cursor, C.float(score))
	})
}
