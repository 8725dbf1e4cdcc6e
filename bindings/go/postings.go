package qsi

/*
#include "bridge.h"
#cgo noescape qs_postings_open
#cgo nocallback qs_postings_open
#cgo noescape qsgo_postings_fill
#cgo nocallback qsgo_postings_fill
*/
import "C"

// Postings walks the documents of one term in rising order. It starts before the first.
//
// It reads ahead in batches. They hold counts and positions only while the caller keeps asking for them.
type Postings struct {
	cursor
	native  *C.qs_postings
	failure *C.qs_error // for calls that may call back, from which a local variable would escape

	held      Detail // what the batch has
	asked     Detail // what the caller has wanted of it
	firstRank uint32 // of docs[0]
	counts    []uint32
	positions []uint32
	located   int // docs[located] has its positions at positions[offset:]
	offset    int
}

// positionsPerDoc sizes the first buffer of positions. It grows to hold any one document.
const positionsPerDoc = 8

// An Impact is a count and a document length that bound a score from above.
type Impact struct {
	Count  uint32
	Length uint32
}

// A Bound covers the postings up to LastDoc: each has at most the count, and at least the length, of some impact.
type Bound struct {
	LastDoc uint32
	Impacts []Impact
}

// Postings opens a cursor on a term, taken as it is. An unknown term gives an empty cursor.
func (ix *Index) Postings(term string) (*Postings, error) {
	if err := ix.share(); err != nil {
		return nil, err
	}
	defer ix.handle.release()
	var native *C.qs_postings
	var failure *C.qs_error
	err := check(C.qs_postings_open(ix.native, chars(term), C.size_t(len(term)), &native, &failure), &failure)
	return newPostings(native, err)
}

// PostingsAt opens a cursor on the term with the given ordinal.
func (ix *Index) PostingsAt(ordinal uint64) (*Postings, error) {
	var native *C.qs_postings
	err := ix.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_postings_open_at(ix.native, C.uint64_t(ordinal), &native, failure)
	})
	return newPostings(native, err)
}

func newPostings(native *C.qs_postings, err error) (*Postings, error) {
	if err != nil {
		return nil, err
	}
	p := &Postings{native: native}
	p.source = p
	p.forget()
	p.handle.own(func() { C.qs_postings_free(native) })
	return p, nil
}

func (p *Postings) forget() {
	p.restart(firstBatch)
	p.held, p.asked, p.firstRank = 0, 0, 0
}

// Aim moves the cursor to the start of another term's list, in any index, and keeps its buffers.
func (p *Postings) Aim(index *Index, term string) error {
	return p.aim(index, func() C.qs_status {
		return C.qs_postings_aim(p.native, index.native, chars(term), C.size_t(len(term)), &p.failure)
	})
}

// AimAt is like [Postings.Aim], and takes the term's ordinal.
func (p *Postings) AimAt(index *Index, ordinal uint64) error {
	return p.aim(index, func() C.qs_status {
		return C.qs_postings_aim_at(p.native, index.native, C.uint64_t(ordinal), &p.failure)
	})
}

func (p *Postings) aim(index *Index, do func() C.qs_status) error {
	err := index.share()
	if err == nil {
		defer index.handle.release()
		err = p.call(do)
	}
	if p.forget(); err != nil {
		p.stop(err)
	}
	return err
}

func (p *Postings) call(do func() C.qs_status) error {
	if err := p.handle.claim(); err != nil {
		return err
	}
	defer p.handle.release()
	return check(do(), &p.failure)
}

// Rewind goes back to before the first document. It does nothing after an error.
func (p *Postings) Rewind() {
	if p.err == nil && p.inspect(func() { C.qs_postings_rewind(p.native) }) {
		p.forget()
	}
}

func (p *Postings) fill(how move, target uint32) error {
	p.held = max(p.asked, DetailDocuments)
	if how != returnTo {
		p.asked = 0
	}
	p.firstRank += uint32(len(p.docs))
	p.docs = resized(p.docs, p.batch)
	var counts, positions []uint32
	if p.held >= DetailCounts {
		p.counts = resized(p.counts, p.batch)
		counts = p.counts
	}
	if p.held >= DetailPositions {
		positions = resized(p.positions, max(cap(p.positions), p.batch*positionsPerDoc))
	}
	batch := C.qsgo_postings_fill(p.native, C.int(how), C.uint32_t(target), view[C.uint32_t](p.docs),
		view[C.uint32_t](counts), size(p.docs), view[C.uint32_t](positions), size(positions))
	p.docs = p.docs[:batch.docs]
	if positions != nil {
		p.positions, p.located, p.offset = positions[:batch.positions], 0, 0
	}
	if how != stepOn {
		p.firstRank = uint32(batch.rank)
	}
	return check(batch.status, &batch.error)
}

// need reports whether there is a current document, and sees that the batch has the given detail.
func (p *Postings) need(detail Detail) bool {
	p.asked = max(p.asked, detail)
	if p.held >= detail {
		return p.doc != End
	}
	// The caller may want this of few documents.
	p.shrink()
	return p.reload()
}

// Count returns the number of times that the term stands in the current document, or 0 if there is none. It is 1 in
// an index without counts.
func (p *Postings) Count() uint32 {
	if !p.need(DetailCounts) {
		return 0
	}
	return p.counts[p.next-1]
}

// Positions returns the term's positions in the current document, in order. The slice is good until the cursor
// moves. In an index without positions the walk ends with [ErrMissingDetail].
func (p *Postings) Positions() []uint32 {
	for reloaded := false; p.need(DetailPositions); reloaded = true {
		for ; p.located < p.next-1; p.located++ {
			p.offset += int(p.counts[p.located])
		}
		if end := p.offset + int(p.counts[p.located]); end <= len(p.positions) {
			return p.positions[p.offset:end:end]
		}
		// The buffer grows only as real positions fill it: a damaged count could ask for any size.
		if len(p.positions) == cap(p.positions) {
			p.positions = make([]uint32, 0, growth*cap(p.positions))
		} else if reloaded {
			p.stop(&Error{Status: ErrDamaged, Message: "a document has fewer positions than its count", Offset: -1})
		}
		p.reload()
	}
	return nil
}

// Rank returns the place of the current document in the list, from 0, or [End] if there is none.
func (p *Postings) Rank() uint32 {
	if p.doc == End {
		return End
	}
	return p.firstRank + uint32(p.next) - 1
}

// Read stores documents that follow the current one in docs, and their counts in counts unless that is nil. It
// moves to the last of them and returns how many there are: 0 at the end, or if there is no room.
func (p *Postings) Read(docs, counts []uint32) int {
	if docs = fitting(docs, counts); len(docs) == 0 {
		return 0
	}
	// Asking for counts may read the batch again, and leave nothing waiting.
	if p.buffered() && (counts == nil || p.need(DetailCounts)) && p.buffered() {
		return drain(&p.cursor, docs, counts, p.counts)
	}
	if !p.enter() {
		return 0
	}
	defer p.handle.release()
	batch := C.qsgo_postings_fill(p.native, C.QSGO_STEP, 0, view[C.uint32_t](docs), view[C.uint32_t](counts),
		size(docs), nil, 0)
	p.held = 0
	p.firstRank += uint32(len(p.docs)) + uint32(batch.docs)
	return p.passed(docs[:batch.docs], check(batch.status, &batch.error))
}

// Prefetch asks the system to start reading, from a mapped file, what detail takes of the postings from firstDoc to
// before endDoc. Under [RandomAccess] a cursor would otherwise wait for the disk once a page. It does nothing while the
// index is found to be in memory.
func (p *Postings) Prefetch(firstDoc, endDoc uint32, detail Detail) error {
	return p.call(func() C.qs_status {
		return C.qs_postings_prefetch(p.native, C.uint32_t(firstDoc), C.uint32_t(endDoc), C.qs_detail(detail),
			&p.failure)
	})
}

// Frequency returns the number of documents in the list.
func (p *Postings) Frequency() (frequency uint32) {
	p.inspect(func() { frequency = uint32(C.qs_postings_frequency(p.native)) })
	return frequency
}

// Occurrency returns the sum of the counts in the list.
func (p *Postings) Occurrency() (occurrency uint64) {
	p.inspect(func() { occurrency = uint64(C.qs_postings_occurrency(p.native)) })
	return occurrency
}

// BlockBound bounds the scores in the block that holds the first document at or after target. It does not move the
// cursor.
func (p *Postings) BlockBound(target uint32) (Bound, error) {
	return p.bound(func(bound *C.qs_bound) C.qs_status {
		return C.qs_postings_block_bound(p.native, C.uint32_t(target), bound, &p.failure)
	})
}

// ListBound bounds the scores in the whole list.
func (p *Postings) ListBound() (Bound, error) {
	return p.bound(func(bound *C.qs_bound) C.qs_status {
		return C.qs_postings_list_bound(p.native, bound, &p.failure)
	})
}

func (p *Postings) bound(get func(*C.qs_bound) C.qs_status) (Bound, error) {
	bound := C.qs_bound{size: C.sizeof_qs_bound}
	if err := p.call(func() C.qs_status { return get(&bound) }); err != nil {
		return Bound{}, err
	}
	impacts := make([]Impact, bound.impact_count)
	for i := range impacts {
		impacts[i] = Impact{uint32(bound.impacts[i].count), uint32(bound.impacts[i].length)}
	}
	return Bound{uint32(bound.last_doc), impacts}, nil
}
