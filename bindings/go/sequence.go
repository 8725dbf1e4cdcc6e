package qsi

/*
#include "bridge.h"
#cgo noescape qs_sequence_get
#cgo nocallback qs_sequence_get
#cgo noescape qs_sequence_skip_to
#cgo nocallback qs_sequence_skip_to
#cgo noescape qs_sequence_read
#cgo nocallback qs_sequence_read
*/
import "C"

import (
	"iter"
	"unsafe"
)

// A Sequence is a list of values that never fall, in Elias-Fano form. A value's rank is its place, from 0.
type Sequence struct {
	handle handle
	native *C.qs_sequence
	length uint64
}

// EncodeSequence returns the bytes of a sequence.
func EncodeSequence(values []uint64) ([]byte, error) {
	return sized(func(buffer []byte, needed *C.size_t, failure **C.qs_error) C.qs_status {
		return C.qs_sequence_encode(view[C.uint64_t](values), size(values), unsafe.Pointer(unsafe.SliceData(buffer)),
			size(buffer), needed, failure)
	})
}

// OpenSequence opens bytes from [EncodeSequence], in place. They must not change until it is closed.
func OpenSequence(data []byte) (*Sequence, error) {
	var native *C.qs_sequence
	var failure *C.qs_error
	status := C.qsgo_open_sequence(view[C.uint8_t](data), size(data), lend(data), &native, &failure)
	if err := check(status, &failure); err != nil {
		return nil, err
	}
	s := &Sequence{native: native, length: uint64(C.qs_sequence_length(native))}
	s.handle.own(func() { C.qs_sequence_free(native) })
	return s, nil
}

// Close gives up the sequence.
func (s *Sequence) Close() error { return s.handle.close() }

// Len returns the number of values.
func (s *Sequence) Len() uint64 { return s.length }

// Get returns the value of the given rank.
func (s *Sequence) Get(rank uint64) (value uint64, err error) {
	if err := s.handle.share(); err != nil {
		return 0, err
	}
	defer s.handle.release()
	var failure *C.qs_error
	err = check(C.qs_sequence_get(s.native, C.uint64_t(rank), (*C.uint64_t)(&value), &failure), &failure)
	return value, err
}

// SkipTo finds the first value that is not below target. If there is none, the rank is Len.
func (s *Sequence) SkipTo(target uint64) (rank, value uint64, err error) {
	if err := s.handle.share(); err != nil {
		return 0, 0, err
	}
	defer s.handle.release()
	var failure *C.qs_error
	status := C.qs_sequence_skip_to(s.native, C.uint64_t(target), (*C.uint64_t)(&rank), (*C.uint64_t)(&value), &failure)
	return rank, value, check(status, &failure)
}

// Read stores the values from rank first on, and returns how many there are: 0 at the end.
func (s *Sequence) Read(first uint64, values []uint64) (int, error) {
	if err := s.handle.share(); err != nil {
		return 0, err
	}
	defer s.handle.release()
	var found C.size_t
	var failure *C.qs_error
	status := C.qs_sequence_read(s.native, C.uint64_t(first), view[C.uint64_t](values), size(values), &found, &failure)
	return int(found), check(status, &failure)
}

// Values yields the values from rank first on. An error comes last, with no value.
func (s *Sequence) Values(first uint64) iter.Seq2[uint64, error] {
	return func(yield func(uint64, error) bool) {
		var values [largestBatch]uint64
		for rank, batch := first, firstBatch; rank < s.length; batch = min(batch*growth, largestBatch) {
			n, err := s.Read(rank, values[:batch])
			if err != nil {
				yield(0, err)
				return
			}
			for _, value := range values[:n] {
				if !yield(value, nil) {
					return
				}
			}
			rank += uint64(n)
		}
	}
}
