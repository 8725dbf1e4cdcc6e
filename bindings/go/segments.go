package qsi

// #include "bridge.h"
import "C"

import (
	"context"
	"runtime"
	"slices"
	"unsafe"
)

// Segments is a set of segments, each with named fields and its live documents. It never changes. A query made from
// it searches them all, and ranks as one index of all their documents would. Documents are numbered through the
// segments in order, deleted ones included.
type Segments struct {
	handle handle
	querySource
	fields       []Field
	segmentCount int
}

// A querySource is a set of the library's, from which queries are made. The Segments or Index that has it must be
// shared during each call.
type querySource struct {
	set *C.qs_segments
	scope
}

// A Field is what the documents of a segment have under one name.
type Field struct {
	Name  string // a lone field needs none
	Index *Index
}

// NewSegments makes a set of one segment, whose fields are indices of the same documents. Unless it is nil, live has
// a bit for each document, as in [SearchOptions.Filter], and is copied. Deleted documents never match, but count in
// the statistics.
func NewSegments(fields []Field, live []byte) (*Segments, error) {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	natives := make([]C.qs_field, len(fields))
	for i, field := range fields {
		if err := field.Index.share(); err != nil {
			return nil, err
		}
		defer field.Index.handle.release()
		natives[i] = C.qs_field{
			name: pin(&pinner, chars(field.Name)), name_length: C.size_t(len(field.Name)), index: field.Index.native,
		}
	}
	return newSegments(fields, func(out **C.qs_segments, failure **C.qs_error) C.qs_status {
		return C.qs_segments_new(view[C.qs_field](natives), size(natives), view[C.uint8_t](live), size(live), out,
			failure)
	})
}

// JoinSegments makes a set of the segments of others, in order. It shares them, and takes no time for their
// documents. A field must have the same analyser and detail wherever it is, and is empty in a segment that lacks it.
func JoinSegments(sets ...*Segments) (*Segments, error) {
	natives := make([]*C.qs_segments, len(sets))
	var fields []Field
	for i, set := range sets {
		if err := set.share(); err != nil {
			return nil, err
		}
		defer set.handle.release()
		natives[i], fields = set.set, append(fields, set.fields...)
	}
	return newSegments(fields, func(out **C.qs_segments, failure **C.qs_error) C.qs_status {
		return C.qs_segments_join(view[*C.qs_segments](natives), size(natives), out, failure)
	})
}

// newSegments takes the fields that went into the set, in the order of their segments.
func newSegments(given []Field, create func(**C.qs_segments, **C.qs_error) C.qs_status) (*Segments, error) {
	var set *C.qs_segments
	var failure *C.qs_error
	if err := check(create(&set, &failure), &failure); err != nil {
		return nil, err
	}
	info := C.qs_segments_info{size: C.sizeof_qs_segments_info}
	if err := check(C.qs_segments_describe(set, &info, &failure), &failure); err != nil {
		C.qs_segments_free(set)
		return nil, err
	}
	// The caller's indices may be closed by now, so they are found by name and not by asking the library.
	first := make(map[string]*Index, info.field_count)
	for _, field := range slices.Backward(given) {
		first[field.Name] = field.Index
	}
	s := &Segments{querySource: querySource{set: set}, segmentCount: int(info.segments)}
	s.documents = uint32(info.documents)
	for _, field := range unsafe.Slice(info.fields, info.field_count) {
		name := goString(field.name, field.name_length)
		s.fields, s.indices = append(s.fields, Field{name, first[name]}), append(s.indices, first[name])
	}
	s.handle.own(func() { C.qs_segments_free(set) })
	return s, nil
}

// Close gives up the set. Queries and sets made from it go on working.
func (s *Segments) Close() error { return s.handle.close() }

func (s *Segments) share() error {
	if s == nil {
		return invalid("the set of segments is nil")
	}
	return s.handle.share()
}

// Documents returns the number of documents in all the segments, deleted ones included.
func (s *Segments) Documents() uint32 { return s.documents }

// SegmentCount returns the number of segments.
func (s *Segments) SegmentCount() int { return s.segmentCount }

// Fields returns the fields in the order of their first appearance, each with the first index that has it.
func (s *Segments) Fields() []Field { return slices.Clone(s.fields) }

// Locate returns the place in the set of the segment that has doc, and the document's number there.
func (s *Segments) Locate(doc uint32) (segment int, docInSegment uint32, err error) {
	if err := s.share(); err != nil {
		return 0, 0, err
	}
	defer s.handle.release()
	var place C.size_t
	var own C.uint32_t
	var failure *C.qs_error
	err = check(C.qs_segments_locate(s.set, C.uint32_t(doc), &place, &own, &failure), &failure)
	return int(place), uint32(own), err
}

// LeafFields returns the name of the field of each of [Query.Leaves], or "" for one whose index is not in the set.
func (s *Segments) LeafFields(query *Query) ([]string, error) {
	if err := s.share(); err != nil {
		return nil, err
	}
	defer s.handle.release()
	if err := query.share(); err != nil {
		return nil, err
	}
	defer query.handle.release()
	lent, err := query.lentLeaves()
	var names []string
	for _, leaf := range lent {
		var length C.size_t
		name := C.qs_segments_field(s.set, leaf.index, &length)
		names = append(names, goString(name, length))
	}
	return names, err
}

// makeQuery completes the options that create will use, with a flag that is set when the context ends.
func (s querySource) makeQuery(ctx context.Context, options *C.qs_query_options, create maker) (*Query, error) {
	var watched search
	if err := watched.begin(ctx, nil); err != nil {
		return nil, err
	}
	defer watched.end()
	options.size, options.cancel = C.sizeof_qs_query_options, watched.cancel
	native, status, failure := create()
	return newQuery(native, s.scope, explain(ctx, check(status, &failure)))
}
