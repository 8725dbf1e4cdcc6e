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
	handle handle
	native *C.qs_query
	scope
}

// A scope is what a query searches.
type scope struct {
	indices   []*Index // of a set, the first that has each field
	documents uint32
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

// A Combination is a way to make one score of several.
type Combination uint32

// The combinations.
const (
	DisMax   Combination = C.QS_COMBINE_DIS_MAX  // the best weighted score, plus the tie-breaker times each other
	BM25F    Combination = C.QS_COMBINE_BM25F    // terms or patterns of different fields, as one term of them all
	Synonyms Combination = C.QS_COMBINE_SYNONYMS // terms or patterns of one field, as one term with their counts
	Constant Combination = C.QS_COMBINE_CONSTANT // the greatest weight among the parts that match
)

// A Leaf is a term of a query.
type Leaf struct {
	// Index is the term's index: for a query of [Segments], that of its field in [Segments.Fields]. Once closed it is
	// nil, unless the query searches no other. [Segments.LeafFields] names the field in every case.
	Index *Index
	Term  string
}

func newQuery(native *C.qs_query, over scope, err error) (*Query, error) {
	if err != nil {
		return nil, err
	}
	q := &Query{native: native, scope: over}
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

func (ix *Index) query(create maker) (*Query, error) {
	if err := ix.share(); err != nil {
		return nil, err
	}
	defer ix.handle.release()
	native, status, failure := create()
	return newQuery(native, ix.scope, check(status, &failure))
}

// Parse reads query text, and applies the index's analyser to its words. [Index.ParseWith] takes options.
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

func compose(parts []*Query, create func(parts, out **C.qs_query, failure **C.qs_error) C.qs_status) (*Query, error) {
	natives := make([]*C.qs_query, 0, len(parts))
	defer func() {
		for _, part := range parts[:len(natives)] {
			part.handle.release()
		}
	}()
	var over scope
	for _, part := range parts {
		if err := part.share(); err != nil {
			return nil, err
		}
		natives = append(natives, part.native)
		// Beside a part from a set, a part from one of its indices stands for that field of the whole set.
		over.documents = max(over.documents, part.documents)
		for _, index := range part.indices {
			if !slices.Contains(over.indices, index) {
				over.indices = append(over.indices, index)
			}
		}
	}
	var native *C.qs_query
	var failure *C.qs_error
	err := check(create(view[*C.qs_query](natives), &native, &failure), &failure)
	return newQuery(native, over, err)
}

// Boost multiplies a query's scores.
func Boost(query *Query, factor float32) (*Query, error) {
	return compose([]*Query{query}, func(parts, out **C.qs_query, failure **C.qs_error) C.qs_status {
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
	return compose(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		minimum := C.uint32_t(minimumShouldMatch)
		return C.qs_query_boolean(natives, view[C.qs_occur](occurs), size(parts), minimum, out, failure)
	})
}

// Combine matches the documents that any of the parts does, and scores them by the combination. A weight is like a
// boost, but from 1e-6 to 1e6 for BM25F and Synonyms; nil weights are all 1. The tie-breaker, from 0 to 1, is for
// DisMax. In BM25F and Synonyms a pattern scores by the counts of its terms, so Synonyms of one prefix ranks it.
func Combine(parts []*Query, weights []float32, combination Combination, tieBreaker float32) (*Query, error) {
	if weights != nil && len(weights) != len(parts) {
		return nil, invalid("a combination of %d parts has %d weights", len(parts), len(weights))
	}
	return compose(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		return C.qs_query_combine(natives, view[C.float](weights), size(parts), C.qs_combination(combination),
			C.float(tieBreaker), out, failure)
	})
}

// Phrase matches parts that stand at the given offsets from each other, give or take slop. Nil offsets are 0, 1, 2...
func Phrase(parts []*Query, offsets []uint32, slop uint32) (*Query, error) {
	if offsets != nil && len(offsets) != len(parts) {
		return nil, invalid("a phrase of %d parts has %d offsets", len(parts), len(offsets))
	}
	return compose(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		return C.qs_query_phrase(natives, view[C.uint32_t](offsets), size(parts), C.uint32_t(slop), out, failure)
	})
}

// Within matches parts that stand in any order within width positions.
func Within(parts []*Query, width uint32) (*Query, error) {
	return compose(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		return C.qs_query_within(natives, size(parts), C.uint32_t(width), out, failure)
	})
}

// Ordered matches parts that stand in the given order within width positions.
func Ordered(parts []*Query, width uint32) (*Query, error) {
	return compose(parts, func(natives, out **C.qs_query, failure **C.qs_error) C.qs_status {
		return C.qs_query_ordered(natives, size(parts), C.uint32_t(width), out, failure)
	})
}

// Leaves returns the distinct terms of the query, in the order of their first appearance. A pattern is not a term.
func (q *Query) Leaves() ([]Leaf, error) {
	if err := q.share(); err != nil {
		return nil, err
	}
	defer q.handle.release()
	lent, err := q.lentLeaves()
	var leaves []Leaf
	for _, leaf := range lent {
		leaves = append(leaves, Leaf{q.indexOf(leaf.index), goString(leaf.term, leaf.length)})
	}
	return leaves, err
}

// lentLeaves are good while the caller shares the query.
func (q *Query) lentLeaves() ([]C.qs_leaf, error) {
	return sized(func(buffer []C.qs_leaf, needed *C.size_t, failure **C.qs_error) C.qs_status {
		return C.qs_query_leaves(q.native, view[C.qs_leaf](buffer), size(buffer), needed, failure)
	})
}

// indexOf finds the caller's Index for one that the library has lent.
func (s scope) indexOf(native *C.qs_index) *Index {
	if len(s.indices) == 1 {
		return s.indices[0]
	}
	for _, index := range s.indices {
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
