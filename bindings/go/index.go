package qsi

/*
#include "bridge.h"
#cgo noescape qs_index_lengths
#cgo nocallback qs_index_lengths
#cgo noescape qs_index_name
#cgo nocallback qs_index_name
*/
import "C"

import (
	"os"
	"unsafe"
)

// Access tells the operating system how a mapped index will be read.
type Access uint32

// The access hints.
const (
	NormalAccess     Access = C.QS_ACCESS_NORMAL
	RandomAccess     Access = C.QS_ACCESS_RANDOM
	SequentialAccess Access = C.QS_ACCESS_SEQUENTIAL
)

// OpenOptions says how to open an index.
type OpenOptions struct {
	Load           bool           // read the file into memory instead of mapping it
	Verify         bool           // check everything first, as [Index.Verify] does
	Preload        bool           // bring a mapped file into memory at once
	Access         Access         // a hint for a mapped file
	InstructionSet InstructionSet // use none better than this
	ReadSize       uint32         // of the blocks that [OpenReader] asks for: a power of two from 4 KiB to 16 MiB
}

func (o *OpenOptions) native() *C.qs_open_options {
	if o == nil {
		return nil
	}
	return &C.qs_open_options{
		size: C.sizeof_qs_open_options,
		flags: flag(o.Load, C.QS_OPEN_LOAD) | flag(o.Verify, C.QS_OPEN_VERIFY) |
			flag(o.Preload, C.QS_OPEN_PRELOAD),
		access:          C.qs_access(o.Access),
		instruction_set: C.qs_instruction_set(o.InstructionSet),
		read_size:       C.uint32_t(o.ReadSize),
	}
}

// An Index is an open index. It never changes.
type Index struct {
	handle      handle
	native      *C.qs_index
	querySource // itself, as the one field of a set
}

// Open opens the index in a file.
func Open(path string, options *OpenOptions) (*Index, error) {
	name, err := cPath(path)
	if err != nil {
		return nil, err
	}
	defer C.free(unsafe.Pointer(name))
	return newIndex(func(out **C.qs_index, failure **C.qs_error) C.qs_status {
		return C.qs_open(name, options.native(), out, failure)
	})
}

// OpenRange opens an index that lies inside a larger file. The file may be closed at once.
func OpenRange(file *os.File, offset, length int64, options *OpenOptions) (*Index, error) {
	if offset < 0 || length < 0 {
		return nil, invalid("the range of %d bytes at %d is negative", length, offset)
	}
	connection, err := file.SyscallConn()
	if err != nil {
		return nil, err
	}
	var index *Index
	if refused := connection.Control(func(fd uintptr) {
		index, err = newIndex(func(out **C.qs_index, failure **C.qs_error) C.qs_status {
			return C.qs_open_range(C.int(fd), C.uint64_t(offset), C.uint64_t(length), options.native(), out, failure)
		})
	}); refused != nil {
		return nil, refused
	}
	return index, err
}

// OpenBytes opens an index in place. The bytes must not change until the index, and every query and cursor made
// from it, is closed.
func OpenBytes(data []byte, options *OpenOptions) (*Index, error) {
	return newIndex(func(out **C.qs_index, failure **C.qs_error) C.qs_status {
		return C.qsgo_open_memory(view[C.uint8_t](data), size(data), lend(data), options.native(), out, failure)
	})
}

func newIndex(open func(**C.qs_index, **C.qs_error) C.qs_status) (*Index, error) {
	var native *C.qs_index
	var failure *C.qs_error
	if err := check(open(&native, &failure), &failure); err != nil {
		return nil, err
	}
	var set *C.qs_segments
	if err := check(C.qs_segments_new(&C.qs_field{index: native}, 1, nil, 0, &set, &failure), &failure); err != nil {
		C.qs_close(native)
		return nil, err
	}
	index := &Index{native: native, querySource: querySource{set: set}}
	index.indices = []*Index{index}
	index.handle.own(func() {
		C.qs_segments_free(set)
		C.qs_close(native)
	})
	stats, err := index.describe()
	if err != nil {
		index.Close()
		return nil, err
	}
	index.documents = uint32(stats.documents)
	return index, nil
}

// Close gives up the index. Its queries and cursors go on working.
func (ix *Index) Close() error { return ix.handle.close() }

func (ix *Index) share() error {
	if ix == nil {
		return invalid("the index is nil")
	}
	return ix.handle.share()
}

func (ix *Index) call(do func(failure **C.qs_error) C.qs_status) error {
	if err := ix.share(); err != nil {
		return err
	}
	defer ix.handle.release()
	var failure *C.qs_error
	return check(do(&failure), &failure)
}

// Documents returns the number of documents. Their ids start at 0.
func (ix *Index) Documents() uint32 { return ix.documents }

// Verify reads the whole index and checks its checksums and its structure.
func (ix *Index) Verify() error {
	return ix.call(func(failure **C.qs_error) C.qs_status { return C.qs_index_verify(ix.native, failure) })
}

// Lengths stores the number of tokens in each of docs in lengths, which must be as long.
func (ix *Index) Lengths(docs, lengths []uint32) error {
	if len(docs) != len(lengths) {
		return invalid("there are %d documents but room for %d lengths", len(docs), len(lengths))
	}
	if err := ix.share(); err != nil {
		return err
	}
	defer ix.handle.release()
	var failure *C.qs_error
	status := C.qs_index_lengths(ix.native, view[C.uint32_t](docs), size(docs), view[C.uint32_t](lengths), &failure)
	return check(status, &failure)
}

// Length returns the number of tokens in a document.
func (ix *Index) Length(doc uint32) (uint32, error) {
	var length [1]uint32
	err := ix.Lengths([]uint32{doc}, length[:])
	return length[0], err
}

// Name returns the name of a document, or "" if it has none.
func (ix *Index) Name(doc uint32) (string, error) {
	if err := ix.share(); err != nil {
		return "", err
	}
	defer ix.handle.release()
	var name *C.char
	var length C.size_t
	var failure *C.qs_error
	if err := check(C.qs_index_name(ix.native, C.uint32_t(doc), &name, &length, &failure), &failure); err != nil {
		return "", err
	}
	return goString(name, length), nil
}
