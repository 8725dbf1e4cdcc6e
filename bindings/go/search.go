package qsi

/*
#include "bridge.h"
#cgo noescape qsgo_search
#cgo nocallback qsgo_search
*/
import "C"

import "context"

// A Hit is a document and its score.
type Hit struct {
	Doc   uint32
	Score float32
}

// A Range is the documents from First up to, but without, End.
type Range struct {
	First uint32
	End   uint32
}

// BM25 holds the parameters of the scoring formula.
type BM25 struct {
	K1 float32
	B  float32
}

// SearchOptions narrows a search or changes its scores.
type SearchOptions struct {
	// Filter, unless nil, lets document d match only if bit d%8 of byte d/8 is there and is set.
	Filter     []byte
	Range      *Range      // nil for all documents
	BM25       *BM25       // nil for K1 = 1.2 and B = 0.75
	Statistics *Statistics // nil for those of the index
}

// A search holds the options of one search in the library's terms, and keeps them alive from begin to end.
type search struct {
	settings   C.qsgo_settings
	filter     *C.uint8_t
	cancel     *C.qs_cancel
	statistics *C.qs_statistics

	cancellation *cancellation
	shared       *Statistics
}

func (s *search) begin(ctx context.Context, options *SearchOptions) (err error) {
	if options != nil {
		if err := s.configure(options); err != nil {
			return err
		}
	}
	if ctx.Done() != nil {
		if s.cancellation, err = watch(ctx); err != nil {
			s.end()
			return err
		}
		s.cancel = s.cancellation.flag
	}
	return nil
}

func (s *search) configure(options *SearchOptions) error {
	s.filter, s.settings.filter_length = view[C.uint8_t](options.Filter), size(options.Filter)
	if docs := options.Range; docs != nil {
		s.settings.flags |= C.QS_SEARCH_LITERAL_END_DOC
		s.settings.first_doc, s.settings.end_doc = C.uint32_t(docs.First), C.uint32_t(docs.End)
	}
	if formula := options.BM25; formula != nil {
		s.settings.flags |= C.QS_SEARCH_LITERAL_K1 | C.QS_SEARCH_LITERAL_B
		s.settings.k1, s.settings.b = C.float(formula.K1), C.float(formula.B)
	}
	if shared := options.Statistics; shared != nil {
		if err := shared.handle.share(); err != nil {
			return err
		}
		s.shared, s.statistics = shared, shared.native
	}
	return nil
}

func (s *search) end() {
	if s.cancellation != nil {
		s.cancellation.end()
	}
	if s.shared != nil {
		s.shared.handle.release()
	}
}

// A subject is what a search runs: a query, or else text to parse for an index.
type subject struct {
	query *C.qs_query
	index *C.qs_index
	text  string
}

// run counts the matches if hits is nil, and else finds the best.
func (what subject) run(ctx context.Context, options *SearchOptions, hits []Hit) (uint64, error) {
	var s search
	if err := s.begin(ctx, options); err != nil {
		return 0, err
	}
	answer := C.qsgo_search(what.query, what.index, chars(what.text), C.size_t(len(what.text)),
		s.settings, s.filter, s.cancel, s.statistics, view[C.qs_hit](hits), size(hits))
	s.end()
	if err := check(answer.status, &answer.error); err != nil {
		return 0, explain(ctx, err)
	}
	return uint64(answer.found), nil
}

func (what subject) top(ctx context.Context, options *SearchOptions, k int, documents uint32) ([]Hit, error) {
	if k < 0 {
		return nil, invalid("k is %d, which is negative", k)
	}
	hits := make([]Hit, min(uint64(k), uint64(documents)))
	found, err := what.run(ctx, options, hits)
	if err != nil {
		return nil, err
	}
	return hits[:found], nil
}

// Count returns the number of documents that match.
func (q *Query) Count(ctx context.Context, options *SearchOptions) (uint64, error) {
	if err := q.share(); err != nil {
		return 0, err
	}
	defer q.handle.release()
	return subject{query: q.native}.run(ctx, options, nil)
}

// Top returns the k best matches, best first. Ties go to the lower document.
func (q *Query) Top(ctx context.Context, k int, options *SearchOptions) ([]Hit, error) {
	if err := q.share(); err != nil {
		return nil, err
	}
	defer q.handle.release()
	return subject{query: q.native}.top(ctx, options, k, q.indices[0].documents)
}

// Count is [Index.Parse] and [Query.Count] in one call, with nothing to close.
func (ix *Index) Count(ctx context.Context, text string, options *SearchOptions) (uint64, error) {
	if err := ix.share(); err != nil {
		return 0, err
	}
	defer ix.handle.release()
	return subject{index: ix.native, text: text}.run(ctx, options, nil)
}

// Top is [Index.Parse] and [Query.Top] in one call, with nothing to close.
func (ix *Index) Top(ctx context.Context, text string, k int, options *SearchOptions) ([]Hit, error) {
	if err := ix.share(); err != nil {
		return nil, err
	}
	defer ix.handle.release()
	return subject{index: ix.native, text: text}.top(ctx, options, k, ix.documents)
}
