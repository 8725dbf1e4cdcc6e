package qsi

// #include "bridge.h"
import "C"

// IndexStats describes an index.
type IndexStats struct {
	FormatVersion       uint32
	Detail              Detail
	Analyser            Analyser
	Quantum             uint32
	BitmapDensity       uint32 // 0 if the index is compact
	HasNames            bool
	HostData            []byte
	Documents           uint32
	DocumentsWithTokens uint32
	TotalLength         uint64
	Terms               uint64
	Postings            uint64
	Occurrences         uint64
	MappedBytes         uint64
	HeapBytes           uint64
	Sections            []Section
	Pairs               uint32
}

// A Section is a part of the index file.
type Section struct {
	Name  string
	Bytes uint64
}

// ListSizes tells how much room one term's list takes.
type ListSizes struct {
	IsBitmap     bool
	PointerBits  uint64
	CountBits    uint64
	PositionBits uint64
	BoundBits    uint64
}

// describe needs the index to be held, and lends its host data.
func (ix *Index) describe() (C.qs_index_stats, error) {
	stats := C.qs_index_stats{size: C.sizeof_qs_index_stats}
	var failure *C.qs_error
	err := check(C.qs_index_describe(ix.native, &stats, &failure), &failure)
	return stats, err
}

// Stats returns the parameters, totals and sizes of the index.
func (ix *Index) Stats() (IndexStats, error) {
	if err := ix.share(); err != nil {
		return IndexStats{}, err
	}
	defer ix.handle.release()
	stats, err := ix.describe()
	if err != nil {
		return IndexStats{}, err
	}
	sections := make([]Section, stats.sections)
	for i := range sections {
		var name *C.char
		var length C.size_t
		var bytes C.uint64_t
		var failure *C.qs_error
		status := C.qs_index_section(ix.native, C.uint32_t(i), &name, &length, &bytes, &failure)
		if err := check(status, &failure); err != nil {
			return IndexStats{}, err
		}
		sections[i] = Section{goString(name, length), uint64(bytes)}
	}
	return IndexStats{
		FormatVersion:       uint32(stats.format_version),
		Detail:              Detail(stats.detail),
		Analyser:            Analyser(stats.analyser),
		Quantum:             uint32(stats.quantum),
		BitmapDensity:       uint32(stats.bitmap_density),
		HasNames:            stats.has_names != 0,
		HostData:            []byte(goString((*C.char)(stats.host_data), stats.host_data_length)),
		Documents:           uint32(stats.documents),
		DocumentsWithTokens: uint32(stats.documents_with_tokens),
		TotalLength:         uint64(stats.total_length),
		Terms:               uint64(stats.terms),
		Postings:            uint64(stats.postings),
		Occurrences:         uint64(stats.occurrences),
		MappedBytes:         uint64(stats.mapped_bytes),
		HeapBytes:           uint64(stats.heap_bytes),
		Sections:            sections,
		Pairs:               uint32(stats.pairs),
	}, nil
}

// ListSizes returns the sizes of the list of the term with the given ordinal.
func (ix *Index) ListSizes(ordinal uint64) (ListSizes, error) {
	sizes := C.qs_list_sizes{size: C.sizeof_qs_list_sizes}
	err := ix.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_index_list_sizes(ix.native, C.uint64_t(ordinal), &sizes, failure)
	})
	return ListSizes{
		IsBitmap:     sizes.is_bitmap != 0,
		PointerBits:  uint64(sizes.pointer_bits),
		CountBits:    uint64(sizes.count_bits),
		PositionBits: uint64(sizes.position_bits),
		BoundBits:    uint64(sizes.bound_bits),
	}, err
}
