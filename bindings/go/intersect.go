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
			// Never nil, which would ask for no positions.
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
		// Only the positions did not fit, so they alone are read again, for the survivors.
		C.qs_error_free(p.failure)
		p.failure, positions = nil, make([]uint32, needed)
		return C.qs_postings_intersect(p.native, view[C.uint32_t](docs), found, nil, nil, &found,
			view[C.uint32_t](positions), needed, &needed, &p.failure)
	})
	if err != nil {
		return nil, err
	}
	if out != nil {
		out.Places, out.Positions = places[:found], positions[:needed]
		out.Counts = counts[:min(len(counts), int(found))]
	}
	return docs[:found], nil
}
