package qsi

// #include "bridge.h"
import "C"

import "iter"

// A Term is an entry of the dictionary.
type Term struct {
	Text       string
	Ordinal    uint64 // its place among the terms, in the order of their bytes
	Frequency  uint32
	Occurrency uint64
}

const noOrdinal = ^C.uint64_t(0)

// Ordinal returns the place of a term in the dictionary, and whether it is there.
func (ix *Index) Ordinal(term string) (ordinal uint64, found bool, err error) {
	var place C.uint64_t
	err = ix.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_index_ordinal(ix.native, chars(term), C.size_t(len(term)), &place, failure)
	})
	if err != nil || place == noOrdinal {
		return 0, false, err
	}
	return uint64(place), true, nil
}

// Terms yields the terms in order, from the first that is not below from. An error comes last, with no term.
func (ix *Index) Terms(from string) iter.Seq2[Term, error] {
	return ix.terms(func(terms *C.qs_terms, first *C.qs_term, failure **C.qs_error) C.qs_status {
		return C.qs_terms_seek(terms, chars(from), C.size_t(len(from)), first, failure)
	})
}

// TermsAt is like [Index.Terms], and starts at an ordinal.
func (ix *Index) TermsAt(ordinal uint64) iter.Seq2[Term, error] {
	return ix.terms(func(terms *C.qs_terms, first *C.qs_term, failure **C.qs_error) C.qs_status {
		return C.qs_terms_seek_at(terms, C.uint64_t(ordinal), first, failure)
	})
}

func (ix *Index) terms(seek func(*C.qs_terms, *C.qs_term, **C.qs_error) C.qs_status) iter.Seq2[Term, error] {
	walk := func(yield func(Term, error) bool) error {
		var terms *C.qs_terms
		if err := ix.call(func(failure **C.qs_error) C.qs_status {
			return C.qs_terms_open(ix.native, &terms, failure)
		}); err != nil {
			return err
		}
		defer C.qs_terms_free(terms)
		first := C.qs_term{size: C.sizeof_qs_term}
		var failure *C.qs_error
		if err := check(seek(terms, &first, &failure), &failure); err != nil || first.ordinal == noOrdinal {
			return err
		}
		text, ordinal := goString(first.bytes, first.length), uint64(first.ordinal)
		if !yield(Term{text, ordinal, uint32(first.frequency), uint64(first.occurrency)}, nil) {
			return nil
		}
		return yieldTerms(terms, ordinal+1, yield)
	}
	return func(yield func(Term, error) bool) {
		if err := walk(yield); err != nil {
			yield(Term{}, err)
		}
	}
}

// yieldTerms reads the rest of the dictionary in batches that grow.
func yieldTerms(terms *C.qs_terms, ordinal uint64, yield func(Term, error) bool) error {
	var lengths, frequencies [largestBatch]C.uint32_t
	var occurrencies [largestBatch]C.uint64_t
	var found C.size_t
	var failure *C.qs_error
	bytes := make([]byte, 4096) // it grows if one term alone does not fit
	for batch := firstBatch; ; batch = min(batch*growth, largestBatch) {
		status := C.qs_terms_read(terms, view[C.char](bytes), size(bytes), &lengths[0], &frequencies[0],
			&occurrencies[0], C.size_t(batch), &found, &failure)
		err := check(status, &failure)
		if status == C.QS_ERROR_BUFFER && len(bytes) < MaxTermLength {
			bytes = make([]byte, MaxTermLength)
			continue
		}
		if err != nil || found == 0 {
			return err
		}
		rest := bytes
		for i, length := range lengths[:found] {
			if !yield(Term{string(rest[:length]), ordinal, uint32(frequencies[i]), uint64(occurrencies[i])}, nil) {
				return nil
			}
			rest = rest[length:]
			ordinal++
		}
	}
}
