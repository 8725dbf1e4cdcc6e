package qsi

// #include "bridge.h"
import "C"

import (
	"context"
	"runtime"
	"strings"
)

// A PatternKind says which documents a pattern finds.
type PatternKind uint32

// The kinds of pattern. TermPattern and FuzzyPattern score by counts. The matches of the others score 1, unless
// [Combine] ranks them.
const (
	AllPattern      PatternKind = C.QS_PATTERN_ALL      // every document; it needs no field and no term
	TermPattern     PatternKind = C.QS_PATTERN_TERM     // those with the term
	PrefixPattern   PatternKind = C.QS_PATTERN_PREFIX   // with a term that starts with it
	WildcardPattern PatternKind = C.QS_PATTERN_WILDCARD // ? is a character, * any number, and a backslash escapes
	FuzzyPattern    PatternKind = C.QS_PATTERN_FUZZY    // with a term at most Edits from it
	RangePattern    PatternKind = C.QS_PATTERN_RANGE    // with a term from the first to the last, in byte order
	SetPattern      PatternKind = C.QS_PATTERN_SET      // with any of the terms
	NonePattern     PatternKind = C.QS_PATTERN_NONE     // no document; it needs no field and no term
)

// A Pattern is terms to look for in a field. They are taken as they are, without the analyser.
type Pattern struct {
	Kind  PatternKind // it has no default
	Field string
	Terms []string // two for a range, any number for a set, and else one
	Edits uint32   // up to 2; each inserts, deletes or replaces a character, or swaps two neighbours

	ExcludeFirst bool // the first term itself is not in the range
	ExcludeLast  bool // nor the last
	Endless      bool // the range has no end, and its last term is ignored; for no start, give ""
}

// Select matches the documents that a pattern finds.
func (s *Segments) Select(ctx context.Context, pattern Pattern) (*Query, error) {
	if err := s.share(); err != nil {
		return nil, err
	}
	defer s.handle.release()
	return s.selectPattern(ctx, pattern)
}

// Select is [Segments.Select] for the set of this one index, whose field has the name "".
func (ix *Index) Select(ctx context.Context, pattern Pattern) (*Query, error) {
	if err := ix.share(); err != nil {
		return nil, err
	}
	defer ix.handle.release()
	return ix.selectPattern(ctx, pattern)
}

func (s querySource) selectPattern(ctx context.Context, pattern Pattern) (*Query, error) {
	switch pattern.Kind {
	case TermPattern, PrefixPattern, WildcardPattern, FuzzyPattern:
		if len(pattern.Terms) != 1 {
			return nil, invalid("a pattern of this kind has 1 term, not %d", len(pattern.Terms))
		}
	}
	terms, lengths := strings.Join(pattern.Terms, ""), make([]C.uint32_t, len(pattern.Terms))
	for i, term := range pattern.Terms {
		lengths[i] = C.uint32_t(len(term))
	}
	var pinner runtime.Pinner
	defer pinner.Unpin()
	native := C.qs_pattern{
		size: C.sizeof_qs_pattern,
		flags: flag(pattern.ExcludeFirst, C.QS_RANGE_EXCLUDE_FIRST) |
			flag(pattern.ExcludeLast, C.QS_RANGE_EXCLUDE_LAST) | flag(pattern.Endless, C.QS_RANGE_ENDLESS),
		kind:         C.qs_pattern_kind(pattern.Kind),
		edits:        C.uint32_t(pattern.Edits),
		field:        pin(&pinner, chars(pattern.Field)),
		field_length: C.size_t(len(pattern.Field)),
		terms:        pin(&pinner, chars(terms)),
		terms_length: C.size_t(len(terms)),
		lengths:      pin(&pinner, view[C.uint32_t](lengths)),
		count:        size(lengths),
	}
	var options C.qs_query_options
	return s.makeQuery(ctx, &options, func() (out *C.qs_query, status C.qs_status, failure *C.qs_error) {
		status = C.qs_segments_select(s.set, &native, &options, &out, &failure)
		return
	})
}
