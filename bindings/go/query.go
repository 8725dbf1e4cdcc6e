package qsi

/*
#include "bridge.h"
#cgo noescape qs_query_parse
#cgo nocallback qs_query_parse
#cgo noescape qs_query_term
#cgo nocallback qs_query_term
#cgo noescape qs_query_prefix
#cgo nocallback qs_query_prefix
#cgo noescape qs_query_all
#cgo nocallback qs_query_all
*/
import "C"

import "slices"

// A Query is a tree of terms and operators, bound to its indices. It never changes. A query that is made from others
// does not take them over: they can be used again, or closed at once.
type Query struct {
	handle  handle
	native  *C.qs_query
	indices []*Index
}

// Occur is the part that a clause plays in a Boolean query.
type Occur uint32

// The kinds of clause.
const (
	Must    Occur = C.QS_OCCUR_MUST     // must match, and scores
	Should  Occur = C.QS_OCCUR_SHOULD   // scores if it matches
	MustNot Occur = C.QS_OCCUR_MUST_NOT // must not match
	Filter  Occur = C.QS_OCCUR_FILTER   // must match, and does not score
)

// A Clause is a part of a Boolean query.
type Clause struct {
	Occur Occur
	Query *Query
}

// A Leaf is a term of a query.
type Leaf struct {
	Index *Index // nil if the query spans several indices and this one has been closed
	Term  string
}

func newQuery(native *C.qs_query, indices []*Index, err error) (*Query, error) {
	if err != nil {
		return nil, err
	}
	q := &Query{native: native, indices: indices}
	q.handle.own(func() { C.qs_query_free(native) })
	return q, nil
}

// Close gives up the query. Its cursors, and queries made from it, go on working.
func (q *Query) Close() error { return q.handle.close() }

func (q *Query) share() error {
	if q == nil {
		return invalid("the query is nil")
	}
	return q.handle.share()
}

// A maker returns its results by value: pointers passed to a function value would escape.
type maker func() (*C.qs_query, C.qs_status, *C.qs_error)

func (ix *Index) query(build maker) (*Query, error) {
	if err := ix.share(); err != nil {
		return nil, err
	}
	defer ix.handle.release()
	native, status, failure := build()
	return newQuery(native, ix.alone[:], check(status, &failure))
}

// Parse reads query text, and applies the index's analyser to its words.
func (ix *Index) Parse(text string) (*Query, error) {
	return ix.query(func() (out *C.qs_query, status C.qs_status, failure *C.qs_error) {
		status = C.qs_query_parse(ix.native, chars(text), C.size_t(len(text)), &out, &failure)
		return
	})
}

// TermQuery matches the documents that have a term, taken as it is.
func (ix *Index) TermQuery(term string) (*Query, error) {
	return ix.query(func() (out *C.qs_query, status C.qs_status, failure *C.qs_error) {
		status = C.qs_query_term(ix.native, chars(term), C.size_t(len(term)), &out, &failure)
		return
	})
}

// PrefixQuery matches the documents that have a term that starts with prefix.
func (ix *Index) PrefixQuery(prefix string) (*Query, error) {
	return ix.query(func() (out *C.qs_query, status C.qs_status, failure *C.qs_error) {
		status = C.qs_query_prefix(ix.native, chars(prefix), C.size_t(len(prefix)), &out, &failure)
		return
	})
}

// AllQuery matches every document.
func (ix *Index) AllQuery() (*Query, error) {
	return ix.query(func() (out *C.qs_query, status C.qs_status, failure *C.qs_error) {
		status = C.qs_query_all(ix.native, &out, &failure)
		return
	})
}

func combine(parts []*Query, build func(parts, out **C.qs_query, failure **C.qs_error) C.qs_status) (*Query, error) {
	natives := make([]*C.qs_query, 0, len(parts))
	defer func() {
		for _, part := range parts[:len(natives)] {
			part.handle.release()
		}
	}()
	var indices []*Index
	for _, part := range parts {
		if err := part.share(); err != nil {
			return nil, err
		}
		natives = append(natives, part.native)
		for _, index := range part.indices {
			if !slices.Contains(indices, index) {
				indices = append(indices, index)
			}
		}
	}
	var native *C.qs_query
	var failure *C.qs_error
	err := check(build(view[*C.qs_query](natives), &native, &failure), &failure)
	return newQuery(native, indices, err)
}

// Boost multiplies a query's scores.
func Boost(query *Query, factor float32) (*Query, error) {
	return combine([]*Query{query}, func(parts, out **C.qs_query, failure **C.qs_error) C.qs_status {
		return C.qs_query_boost(*parts, C.float(factor), out, failure)
	})
}

// Boolean joins clauses. At least minimumShouldMatch of the Should clauses must match, and at least one if there is
// no Must or Filter clause.
func Boolean(clauses []Clause, minimumShouldMatch uint32) (*Query, error) {
	parts, occurs := make([]*Query, len(clauses)), make([]Occur, len(clauses))
	for i, clause := range clauses {
		parts[i], occurs[i] = clause.Query, clause.Occur
	}
	return combine(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		minimum := C.uint32_t(minimumShouldMatch)
		return C.qs_query_boolean(natives, view[C.qs_occur](occurs), size(parts), minimum, out, failure)
	})
}

// Phrase matches parts that stand at the given offsets from each other, give or take slop. Nil offsets are 0, 1, 2...
func Phrase(parts []*Query, offsets []uint32, slop uint32) (*Query, error) {
	if offsets != nil && len(offsets) != len(parts) {
		return nil, invalid("a phrase of %d parts has %d offsets", len(parts), len(offsets))
	}
	return combine(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		return C.qs_query_phrase(natives, view[C.uint32_t](offsets), size(parts), C.uint32_t(slop), out, failure)
	})
}

// Within matches parts that stand in any order within width positions.
func Within(parts []*Query, width uint32) (*Query, error) {
	return combine(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		return C.qs_query_within(natives, size(parts), C.uint32_t(width), out, failure)
	})
}

// Ordered matches parts that stand in the given order within width positions.
func Ordered(parts []*Query, width uint32) (*Query, error) {
	return combine(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		return C.qs_query_ordered(natives, size(parts), C.uint32_t(width), out, failure)
	})
}

// Leaves returns the distinct terms of the query, in the order of their first appearance.
func (q *Query) Leaves() ([]Leaf, error) {
	if err := q.share(); err != nil {
		return nil, err
	}
	defer q.handle.release()
	lent, err := sized(func(buffer []C.qs_leaf, needed *C.size_t, failure **C.qs_error) C.qs_status {
		return C.qs_query_leaves(q.native, view[C.qs_leaf](buffer), size(buffer), needed, failure)
	})
	var leaves []Leaf
	for _, leaf := range lent {
		leaves = append(leaves, Leaf{q.indexOf(leaf.index), goString(leaf.term, leaf.length)})
	}
	return leaves, err
}

func (q *Query) indexOf(native *C.qs_index) *Index {
	if len(q.indices) == 1 {
		return q.indices[0]
	}
	for _, index := range q.indices {
		if index.share() == nil {
			same := C.qs_index_same(index.native, native)
			index.handle.release()
			if same {
				return index
			}
		}
	}
	return nil
}

// String writes the query as text, or the error if that fails.
func (q *Query) String() string {
	if err := q.share(); err != nil {
		return err.Error()
	}
	defer q.handle.release()
	text, err := sized(func(buffer []byte, needed *C.size_t, failure **C.qs_error) C.qs_status {
		return C.qs_query_format(q.native, view[C.char](buffer), size(buffer), needed, failure)
	})
	if err != nil {
		return err.Error()
	}
	return string(text)
}
