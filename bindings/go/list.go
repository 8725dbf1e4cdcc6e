package qsi

// #include "bridge.h"
import "C"

import "unsafe"

// A List is the postings of one term, for a host that keeps its own dictionary.
type List struct {
	Docs      []uint32 // rising
	Counts    []uint32 // one for each document, if the detail needs them
	Positions []uint32 // those of all the documents end to end, if the detail needs them
	Lengths   []uint32 // optional: the length of each document, for tighter score bounds
}

// ListOptions says how to encode a list. The fields are those of [BuildOptions].
type ListOptions struct {
	Detail        Detail
	Quantum       uint32
	BitmapDensity uint32
	Compact       bool
}

// EncodeList returns the bytes of a list in a collection of the given number of documents.
func EncodeList(documents uint32, list List, options *ListOptions) ([]byte, error) {
	counts, err := beside(list.Docs, list.Counts, "counts")
	if err != nil {
		return nil, err
	}
	lengths, err := beside(list.Docs, list.Lengths, "lengths")
	if err != nil {
		return nil, err
	}
	native := C.qs_list_options{size: C.sizeof_qs_list_options}
	if options != nil {
		native.flags, native.detail = flag(options.Compact, C.QS_BUILD_COMPACT), C.qs_detail(options.Detail)
		native.quantum, native.bitmap_density = C.uint32_t(options.Quantum), C.uint32_t(options.BitmapDensity)
	}
	return sized(func(buffer []byte, needed *C.size_t, failure **C.qs_error) C.qs_status {
		return C.qs_postings_encode(C.uint32_t(documents), view[C.uint32_t](list.Docs), counts, lengths,
			size(list.Docs), view[C.uint32_t](list.Positions), size(list.Positions), &native,
			unsafe.Pointer(unsafe.SliceData(buffer)), size(buffer), needed, failure)
	})
}

// OpenList opens a cursor on bytes from [EncodeList], in place. They must not change until it is closed.
func OpenList(data []byte) (*Postings, error) {
	var native *C.qs_postings
	var failure *C.qs_error
	err := check(C.qsgo_open_list(view[C.uint8_t](data), size(data), lend(data), &native, &failure), &failure)
	return newPostings(native, err)
}
