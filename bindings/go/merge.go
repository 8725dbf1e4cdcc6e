package qsi

// #include "bridge.h"
import "C"

import (
	"context"
	"runtime"
)

// A MergeInput is an index to merge.
type MergeInput struct {
	Index *Index
	Live  []byte // the documents to keep, as in [SearchOptions.Filter]; nil for all
}

// Merged tells where the documents of a merge went.
type Merged struct {
	Documents uint32
	NewIDs    [][]uint32 // by input and then by old id; [End] for a document that was dropped
}

// Merge writes one index with the live documents of the inputs, in order. The detail and the analyser are theirs.
func Merge(ctx context.Context, inputs []MergeInput, output Output, options *BuildOptions) (Merged, error) {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	natives := make([]C.qs_merge_input, len(inputs))
	total := 0
	for i, input := range inputs {
		if err := input.Index.share(); err != nil {
			return Merged{}, err
		}
		defer input.Index.handle.release()
		live := view[C.uint8_t](input.Live)
		pinner.Pin(live)
		natives[i] = C.qs_merge_input{
			size: C.sizeof_qs_merge_input, index: input.Index.native, live: live, live_length: size(input.Live),
		}
		total += int(input.Index.documents)
	}
	b, err := beginBuild(ctx, output, options)
	if err != nil {
		return Merged{}, err
	}
	defer b.end()
	ids := make([]uint32, total)
	var documents C.uint32_t
	if err := b.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_merge(view[C.qs_merge_input](natives), size(natives), b.path, &b.options, view[C.uint32_t](ids),
			size(ids), &documents, failure)
	}); err != nil {
		return Merged{}, err
	}
	merged := Merged{Documents: uint32(documents)}
	for _, input := range inputs {
		n := input.Index.documents
		merged.NewIDs, ids = append(merged.NewIDs, ids[:n:n]), ids[n:]
	}
	return merged, nil
}
