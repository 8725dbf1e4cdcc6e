package qsi

// #include "bridge.h"
import "C"

// Survivors holds what [Postings.Intersect] learns of the candidates that have the term. Its buffers are reused.
type Survivors struct {
	// Detail is what to read of each. With the zero value, Counts and Positions stay empty.
	Detail    Detail
	Places    []uint32 // of each survivor among the candidates
	Counts    []uint32
	Positions []uint32 // end to end
}

// Intersect moves to the front of docs, which must rise, those that have the term, and returns them. It fills out
// unless that is nil. The cursor does not move, and its place does not matter.
func (p *Postings) Intersect(docs []uint32, out *Survivors) ([]uint32, error) {
	var places, counts, positions []uint32
	if out != nil {
		places = resized(out.Places, len(docs))
		if out.Detail >= DetailCounts {
			counts = resized(out.Counts, len(docs))
		}
		if out.Detail >= DetailPositions {
			positions = resized(out.Positions, max(cap(out.Positions), len(docs)+1))
		}
	}
	var found, needed C.size_t
	err := p.call(func() C.qs_status {
		status := C.qs_postings_intersect(p.native, view[C.uint32_t](docs), size(docs), view[C.uint32_t](places),
			view[C.uint32_t](counts), &found, view[C.uint32_t](positions), size(positions), &needed, &p.failure)
		if status != C.QS_ERROR_BUFFER {
			return status
		}
		C.qs_error_free(p.failure)
		p.failure, positions = nil, make([]uint32, needed)
		return C.qs_postings_intersect(p.native, view[C.uint32_t](docs), found, nil, nil, &found,
			view[C.uint32_t](positions), needed, &needed, &p.failure)
	})
	if err != nil {
		return nil, err
	}
	if out != nil {
		out.Places, out.Counts, out.Positions = places[:found], counts[:min(len(counts), int(found))], positions[:needed]
	}
	return docs[:found], nil
}

// Prefetch asks the system to start reading, from a mapped file, what detail takes of the postings from firstDoc to
// before endDoc. Under [AccessRandom] a cursor would otherwise wait for the disk once a page. It does nothing while the
// index is found to be in memory.
func (p *Postings) Prefetch(firstDoc, endDoc uint32, detail Detail) error {
	return p.call(func() C.qs_status {
		return C.qs_postings_prefetch(p.native, C.uint32_t(firstDoc), C.uint32_t(endDoc), C.qs_detail(detail), &p.failure)
	})
}
