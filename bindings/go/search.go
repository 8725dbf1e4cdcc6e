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

// A Page is the best matches, and the number of all.
type Page struct {
	Hits  []Hit
	Total uint64 // exact, unless it has reached [SearchOptions.CountLimit]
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
	After      *Hit        // unless nil, the best matches are those that rank below it: the last of the page before
	CountLimit uint64      // unless 0, counting stops at this many matches
	DotProduct bool        // a term scores its boost times its stored count, for learned sparse indices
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
	s.settings.flags = flag(options.DotProduct, C.QS_SEARCH_DOT_PRODUCT)
	s.settings.count_limit = C.uint64_t(options.CountLimit)
	if after := options.After; after != nil {
		s.settings.flags |= C.QS_SEARCH_AFTER
		s.settings.after = C.qs_hit{doc: C.uint32_t(after.Doc), score: C.float(after.Score)}
	}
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

// A subject is what a search runs: a query, or else text for a set to parse.
type subject struct {
	query     *C.qs_query
	set       *C.qs_segments
	text      string
	documents uint32
}

func (what subject) run(ctx context.Context, goal C.int, k int, options *SearchOptions) (Page, error) {
	if k < 0 {
		return Page{}, invalid("k is %d, which is negative", k)
	}
	hits := make([]Hit, min(uint64(k), uint64(what.documents)))
	var s search
	if err := s.begin(ctx, options); err != nil {
		return Page{}, err
	}
	answer := C.qsgo_search(goal, what.query, what.set, chars(what.text), C.size_t(len(what.text)),
		s.settings, s.filter, s.cancel, s.statistics, view[C.qs_hit](hits), size(hits))
	s.end()
	if err := check(answer.status, &answer.error); err != nil {
		return Page{}, explain(ctx, err)
	}
	return Page{hits[:answer.found], uint64(answer.total)}, nil
}

func (q *Query) search(ctx context.Context, goal C.int, k int, options *SearchOptions) (Page, error) {
	if err := q.share(); err != nil {
		return Page{}, err
	}
	defer q.handle.release()
	return subject{query: q.native, documents: q.documents}.run(ctx, goal, k, options)
}

// Count returns the number of documents that match, up to the options' CountLimit.
func (q *Query) Count(ctx context.Context, options *SearchOptions) (uint64, error) {
	page, err := q.search(ctx, C.QSGO_COUNT, 0, options)
	return page.Total, err
}

// Top returns the k best matches, best first. Ties go to the lower document.
func (q *Query) Top(ctx context.Context, k int, options *SearchOptions) ([]Hit, error) {
	page, err := q.search(ctx, C.QSGO_TOP, k, options)
	return page.Hits, err
}

// Page is [Query.Top] and [Query.Count] in one call. For the next page, give the last hit as the options' After.
func (q *Query) Page(ctx context.Context, k int, options *SearchOptions) (Page, error) {
	return q.search(ctx, C.QSGO_PAGE, k, options)
}

func (ix *Index) search(ctx context.Context, goal C.int, text string, k int, options *SearchOptions) (Page, error) {
	if err := ix.share(); err != nil {
		return Page{}, err
	}
	defer ix.handle.release()
	return subject{set: ix.set, text: text, documents: ix.documents}.run(ctx, goal, k, options)
}

// Count is [Index.Parse] and [Query.Count] in one call, with nothing to close. The context stops the parse too.
func (ix *Index) Count(ctx context.Context, text string, options *SearchOptions) (uint64, error) {
	page, err := ix.search(ctx, C.QSGO_COUNT, text, 0, options)
	return page.Total, err
}

// Top is [Index.Parse] and [Query.Top] in one call, with nothing to close. The context stops the parse too.
func (ix *Index) Top(ctx context.Context, text string, k int, options *SearchOptions) ([]Hit, error) {
	page, err := ix.search(ctx, C.QSGO_TOP, text, k, options)
	return page.Hits, err
}
