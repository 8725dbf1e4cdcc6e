package qsi

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
)

// A Status is a class of failure, with the number that it has in C. Test for one with [errors.Is].
type Status int32

// The classes of failure.
const (
	ErrArgument      Status = C.QS_ERROR_ARGUMENT       // an argument, or the order of calls, breaks a rule
	ErrIO            Status = C.QS_ERROR_IO             // a read or a write failed
	ErrNotAnIndex    Status = C.QS_ERROR_NOT_AN_INDEX   // the bytes are something else
	ErrUnsupported   Status = C.QS_ERROR_UNSUPPORTED    // the bytes need a newer library
	ErrDamaged       Status = C.QS_ERROR_DAMAGED        // the bytes were changed or cut short
	ErrSyntax        Status = C.QS_ERROR_SYNTAX         // query text is malformed; see [Error.Offset]
	ErrLimit         Status = C.QS_ERROR_LIMIT          // a stated limit was passed
	ErrMissingDetail Status = C.QS_ERROR_MISSING_DETAIL // the index lacks the counts or positions needed
	ErrMemory        Status = C.QS_ERROR_MEMORY         // an allocation failed
	ErrCancelled     Status = C.QS_ERROR_CANCELLED      // the context ended; the error also wraps the context's
	ErrInternal      Status = C.QS_ERROR_INTERNAL       // a fault in the library
)

var statusNames = map[Status]string{
	ErrArgument:      "invalid argument",
	ErrIO:            "input or output failed",
	ErrNotAnIndex:    "not an index",
	ErrUnsupported:   "unsupported format",
	ErrDamaged:       "damaged data",
	ErrSyntax:        "malformed query",
	ErrLimit:         "limit passed",
	ErrMissingDetail: "counts or positions are missing",
	ErrMemory:        "out of memory",
	ErrCancelled:     "cancelled",
	ErrInternal:      "internal fault",
}

// Error names the class.
func (s Status) Error() string {
	if name, known := statusNames[s]; known {
		return "qsi: " + name
	}
	return fmt.Sprintf("qsi: status %d", int32(s))
}

// ErrClosed is the error of a call on a value that was closed.
var ErrClosed = errors.New("qsi: used after Close")

// An Error is a failure that the library reported.
type Error struct {
	Status  Status
	Message string
	Offset  int // the byte of the query text at which the error lies, or -1

	cause error
}

// Error returns the message.
func (e *Error) Error() string { return "qsi: " + e.Message }

// Unwrap returns the status, and the error of the context, io.Writer or [Tokeniser] that lies behind it, if any.
func (e *Error) Unwrap() []error {
	if e.cause == nil {
		return []error{e.Status}
	}
	return []error{e.Status, e.cause}
}

func invalid(format string, arguments ...any) error {
	return &Error{Status: ErrArgument, Message: fmt.Sprintf(format, arguments...), Offset: -1}
}

// check takes the address of the failure so that it can wrap the call that sets it.
func check(status C.qs_status, failure **C.qs_error) error {
	if status == C.QS_OK {
		return nil
	}
	return takeError(status, failure)
}

func takeError(status C.qs_status, failure **C.qs_error) error {
	err := &Error{Status: Status(status), Message: C.GoString(C.qs_error_message(*failure)), Offset: -1}
	if offset := C.qs_error_offset(*failure); offset != ^C.size_t(0) {
		err.Offset = int(offset)
	}
	C.qs_error_free(*failure)
	*failure = nil
	return err
}

// blame records cause as the reason for err, if err has the given status.
func blame(err error, status Status, cause error) error {
	if failure, ours := err.(*Error); ours && failure.Status == status && cause != nil {
		failure.Message += ": " + cause.Error()
		failure.cause = cause
	}
	return err
}
