package qsi

/*
#cgo pkg-config: --static qsi
#include "bridge.h"
*/
import "C"

import (
	"runtime"
	"runtime/cgo"
	"strings"
	"unsafe"
)

// End stands for no document. Document ids and positions are below it.
const End uint32 = C.QS_END

// MaxTermLength is the length of the longest term, in bytes.
const MaxTermLength int = C.QS_MAX_TERM_LENGTH

// Version returns the version of the library that is loaded, as in "1.0.0".
func Version() string { return C.GoString(C.qs_version()) }

// An InstructionSet names a family of vector kernels.
type InstructionSet uint32

// The instruction sets. Their numbers do not rank them: NEON, which arm64 has, is narrower than AVX2.
const (
	Portable InstructionSet = C.QS_INSTRUCTION_SET_PORTABLE
	AVX2     InstructionSet = C.QS_INSTRUCTION_SET_AVX2
	AVX512   InstructionSet = C.QS_INSTRUCTION_SET_AVX512
	NEON     InstructionSet = C.QS_INSTRUCTION_SET_NEON
)

// InstructionSetInUse returns the best set that this processor has and the variable QSI_SIMD allows.
func InstructionSetInUse() InstructionSet { return InstructionSet(C.qs_instruction_set_in_use()) }

// Available reports whether this processor has the set.
func (s InstructionSet) Available() bool {
	return bool(C.qs_instruction_set_available(C.qs_instruction_set(s)))
}

// String returns the name by which QSI_SIMD knows the set, or "" if there is no such set.
func (s InstructionSet) String() string {
	return C.GoString(C.qs_instruction_set_name(C.qs_instruction_set(s)))
}

func chars(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s))) }

func size[T any](s []T) C.size_t { return C.size_t(len(s)) }

// view returns the first element as the C type of the same layout. Only a nil slice gives null.
func view[To, From any](s []From) *To { return (*To)(unsafe.Pointer(unsafe.SliceData(s))) }

// pin lets a pointer stand in memory that the library reads.
func pin[T any](pinner *runtime.Pinner, pointer *T) *T {
	pinner.Pin(pointer)
	return pointer
}

func goString(s *C.char, length C.size_t) string {
	return string(unsafe.Slice((*byte)(unsafe.Pointer(s)), length))
}

func flag(set bool, bit C.uint32_t) C.uint32_t {
	if set {
		return bit
	}
	return 0
}

// cPath returns a copy for the caller to free.
func cPath(path string) (*C.char, error) {
	if strings.ContainsRune(path, 0) {
		return nil, invalid("the path %q holds a zero byte", path)
	}
	return C.CString(path), nil
}

// sized runs a call of the library twice: to learn how many elements it gives, and then to get them.
func sized[T any](call func(buffer []T, needed *C.size_t, failure **C.qs_error) C.qs_status) ([]T, error) {
	var needed C.size_t
	var failure *C.qs_error
	if err := check(call(nil, &needed, &failure), &failure); err != nil {
		return nil, err
	}
	buffer := make([]T, needed)
	if err := check(call(buffer, &needed, &failure), &failure); err != nil {
		return nil, err
	}
	return buffer, nil
}

// newContext returns C memory that leads a callback to value. A cgo.Handle alone would not do: it is a small
// integer, which the runtime does not allow in a pointer.
func newContext(value any) unsafe.Pointer {
	context := C.malloc(C.sizeof_uintptr_t)
	*(*cgo.Handle)(context) = cgo.NewHandle(value)
	return context
}

func contextValue(context unsafe.Pointer) any { return (*cgo.Handle)(context).Value() }

func freeContext(context unsafe.Pointer) {
	(*cgo.Handle)(context).Delete()
	C.free(context)
}

// lend pins data until the library passes the result to qsgoRelease. A call that can free the last user of the bytes
// therefore calls back, and must not be marked nocallback.
func lend(data []byte) unsafe.Pointer {
	pinner := new(runtime.Pinner)
	pinner.Pin(unsafe.SliceData(data))
	return newContext(pinner)
}

//export qsgoRelease
func qsgoRelease(context unsafe.Pointer) {
	if pinner, isLent := contextValue(context).(*runtime.Pinner); isLent {
		pinner.Unpin()
	}
	freeContext(context)
}
