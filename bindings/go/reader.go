package qsi

/*
#include <errno.h>
#include <pthread.h>
#include <unistd.h>

#include "bridge.h"

// One read, on the stack of the thread that waits for it.
typedef struct {
	void *context, *bytes;
	uint64_t offset;
	size_t length;
	pthread_mutex_t mutex;
	pthread_cond_t answered;
	int outcome; // -1 until it is answered
} qsgo_request;

static int qsgo_requests = -1;

static void qsgo_send_requests_to(int descriptor) { qsgo_requests = descriptor; }

static int qsgo_read(void *context, uint64_t offset, void *bytes, size_t length) {
	qsgo_request request = {context, bytes, offset, length, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, -1};
	qsgo_request *address = &request;
	// A write this short is never split.
	while (write(qsgo_requests, &address, sizeof address) < 0)
		if (errno != EINTR) return errno;
	pthread_mutex_lock(&request.mutex);
	while (request.outcome < 0) pthread_cond_wait(&request.answered, &request.mutex);
	pthread_mutex_unlock(&request.mutex);
	pthread_cond_destroy(&request.answered);
	pthread_mutex_destroy(&request.mutex);
	return request.outcome;
}

static void qsgo_answer_request(qsgo_request *request, int outcome) {
	pthread_mutex_lock(&request->mutex);
	request->outcome = outcome;
	pthread_cond_signal(&request->answered);
	pthread_mutex_unlock(&request->mutex);
}

static qs_status qsgo_open_reader(uint64_t length, void *context, const qs_open_options *options, qs_index **out,
                                  qs_error **error) {
	return qs_open_reader(length, qsgo_read, qsgoRelease, context, options, out, error);
}
*/
import "C"

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"syscall"
	"unsafe"
)

// OpenReader opens an index of length bytes in the host's own storage. Each page is read when it is first needed, and
// stays in memory until the index, and every query and cursor made from it, is closed.
//
// ReadAt runs in other goroutines, maybe in several at once. If it fails, only the call that needed those bytes does,
// with [ErrIO]. The message then has the [syscall.Errno] behind the failure, if there is one.
func OpenReader(reader io.ReaderAt, length int64, options *OpenOptions) (*Index, error) {
	if reader == nil || length < 0 {
		return nil, invalid("the reader is nil, or its length of %d is negative", length)
	}
	if err := startReading(); err != nil {
		return nil, err
	}
	return newIndex(func(out **C.qs_index, failure **C.qs_error) C.qs_status {
		return C.qsgo_open_reader(C.uint64_t(length), newContext(reader), options.native(), out, failure)
	})
}

var reading struct {
	sync.Mutex
	requests *os.File // the end of the pipe that the library writes to
}

// startReading makes the pipe through which requests come. Searches are marked nocallback, which spares them every
// allocation, so the library cannot call Go from within one.
func startReading() error {
	reading.Lock()
	defer reading.Unlock()
	if reading.requests != nil {
		return nil
	}
	incoming, outgoing, err := os.Pipe()
	if err != nil {
		return err
	}
	reading.requests = outgoing
	C.qsgo_send_requests_to(C.int(outgoing.Fd()))
	go func() {
		for {
			var address uintptr
			if _, err := io.ReadFull(incoming, unsafe.Slice((*byte)(unsafe.Pointer(&address)), unsafe.Sizeof(address))); err != nil {
				return
			}
			go answer(*(**C.qsgo_request)(unsafe.Pointer(&address)))
		}
	}()
	return nil
}

func answer(request *C.qsgo_request) {
	bytes := unsafe.Slice((*byte)(request.bytes), request.length)
	read, err := contextValue(request.context).(io.ReaderAt).ReadAt(bytes, int64(request.offset))
	var outcome syscall.Errno
	switch {
	case read == len(bytes):
	case errors.As(err, &outcome) && outcome > 0:
	case errors.Is(err, context.DeadlineExceeded) || errors.Is(err, os.ErrDeadlineExceeded):
		outcome = syscall.ETIMEDOUT
	default:
		outcome = syscall.EIO
	}
	C.qsgo_answer_request(request, C.int(outcome))
}
