package qsi

// #include "bridge.h"
import "C"

// A Collection gives the figures of a whole collection, of which Index is one shard. What it leaves out comes from
// the index.
type Collection struct {
	Index               *Index
	DocumentsWithTokens uint64 // left out if this and TotalLength are both 0
	TotalLength         uint64
	Frequencies         map[string]uint64 // by term
}

// Statistics make shards score as one collection would. They never change.
type Statistics struct {
	handle handle
	native *C.qs_statistics
}

// NewStatistics takes a collection for each index that the queries use.
func NewStatistics(collections ...Collection) (*Statistics, error) {
	var native *C.qs_statistics
	var failure *C.qs_error
	if err := check(C.qs_statistics_new(&native, &failure), &failure); err != nil {
		return nil, err
	}
	for _, collection := range collections {
		if err := collection.addTo(native); err != nil {
			C.qs_statistics_free(native)
			return nil, err
		}
	}
	return ownStatistics(native), nil
}

// SumStatistics returns the statistics that a query needs, summed over what it searches and the other shards of its
// collection. Fields are matched by name, and that of a lone index has the name "".
func SumStatistics(query *Query, others ...*Segments) (*Statistics, error) {
	if err := query.share(); err != nil {
		return nil, err
	}
	defer query.handle.release()
	shards := make([]*C.qs_segments, len(others))
	for i, shard := range others {
		if err := shard.share(); err != nil {
			return nil, err
		}
		defer shard.handle.release()
		shards[i] = shard.set
	}
	var native *C.qs_statistics
	var failure *C.qs_error
	status := C.qs_statistics_sum(query.native, view[*C.qs_segments](shards), size(shards), &native, &failure)
	if err := check(status, &failure); err != nil {
		return nil, err
	}
	return ownStatistics(native), nil
}

func ownStatistics(native *C.qs_statistics) *Statistics {
	s := &Statistics{native: native}
	s.handle.own(func() { C.qs_statistics_free(native) })
	return s
}

func (c Collection) addTo(native *C.qs_statistics) error {
	return c.Index.call(func(failure **C.qs_error) (status C.qs_status) {
		if c.DocumentsWithTokens != 0 || c.TotalLength != 0 {
			status = C.qs_statistics_set_collection(native, c.Index.native, C.uint64_t(c.DocumentsWithTokens),
				C.uint64_t(c.TotalLength), failure)
		}
		for term, frequency := range c.Frequencies {
			if status != C.QS_OK {
				break
			}
			status = C.qs_statistics_set_frequency(native, c.Index.native, chars(term), C.size_t(len(term)),
				C.uint64_t(frequency), failure)
		}
		return status
	})
}

// Close gives up the statistics. Searches that have begun go on working.
func (s *Statistics) Close() error { return s.handle.close() }
