package qsi

// #include "bridge.h"
import "C"

import (
	"context"
	"io"
	"syscall"
	"unsafe"
)

// Detail is how much an index records of each occurrence.
type Detail uint32

// The levels of detail. Each includes those before it.
const (
	DetailDocuments Detail = C.QS_DETAIL_DOCUMENTS
	DetailCounts    Detail = C.QS_DETAIL_COUNTS
	DetailPositions Detail = C.QS_DETAIL_POSITIONS
)

// A Phase is a stage of a build. More may be added.
type Phase uint32

// The phases of a build.
const (
	Inverting Phase = C.QS_PHASE_INVERTING
	Merging   Phase = C.QS_PHASE_MERGING
	Encoding  Phase = C.QS_PHASE_ENCODING
	Writing   Phase = C.QS_PHASE_WRITING
)

// Progress tells how far a build has come.
type Progress struct {
	Phase Phase
	Done  uint64
	Total uint64 // 0 if it is not known
}

// BuildOptions says how to build an index.
type BuildOptions struct {
	Detail        Detail   // DetailPositions by default
	Analyser      Analyser // Unicode by default, or Verbatim if a Writer gets only tokens
	Quantum       uint32   // the distance between pointers: a power of two, 256 by default
	BitmapDensity uint32   // a list with one document in this many is a bitmap; 16 by default
	Compact       bool     // use a bitmap only where it is smaller; BitmapDensity must then be 0
	Memory        uint64   // bytes to use before spilling to temporary files; 256 MiB by default
	TempDir       string   // where those files go
	HostData      []byte   // a few bytes to keep in the index

	// Progress is called now and then, inside the calls that do the work.
	Progress func(Progress)

	// Pairs gives a list of its own to each adjacent pair among this many of the commonest words, up to 256.
	// Phrases use them by themselves.
	Pairs uint32
}

// An Output is where an index goes: see [ToFile] and [ToWriter].
type Output struct {
	path   string
	writer io.Writer
}

// ToFile writes to a path. What was there stays whole until the new index is, and its readers keep the old data.
func ToFile(path string) Output { return Output{path: path} }

// ToWriter writes the index once, from front to back.
func ToWriter(writer io.Writer) Output { return Output{writer: writer} }

// A build holds what the library borrows from the start of a build to its end.
type build struct {
	ctx          context.Context
	cancellation *cancellation
	writer       io.Writer
	progress     func(Progress)
	path         *C.char
	options      C.qs_build_options

	writeError error
	panicked   any
}

func beginBuild(ctx context.Context, output Output, options *BuildOptions) (*build, error) {
	if options == nil {
		options = &BuildOptions{}
	}
	b := &build{ctx: ctx, writer: output.writer, progress: options.Progress}
	b.options = C.qs_build_options{
		size:           C.sizeof_qs_build_options,
		flags:          flag(options.Compact, C.QS_BUILD_COMPACT),
		detail:         C.qs_detail(options.Detail),
		analyser:       C.qs_analyser(options.Analyser),
		quantum:        C.uint32_t(options.Quantum),
		bitmap_density: C.uint32_t(options.BitmapDensity),
		pairs:          C.size_t(options.Pairs),
		memory:         C.size_t(min(options.Memory, uint64(^C.size_t(0)))),
	}
	var err error
	if b.cancellation, err = watch(ctx); err != nil {
		return nil, err
	}
	b.options.cancel = b.cancellation.flag
	b.options.write_context = newContext(b)
	b.options.progress_context = b.options.write_context
	if b.progress != nil {
		b.options.progress = C.qs_progress_fn(C.qsgoProgress)
	}
	if len(options.HostData) > 0 {
		b.options.host_data, b.options.host_data_length = C.CBytes(options.HostData), size(options.HostData)
	}
	switch {
	case b.writer != nil:
		b.options.write = C.qs_write_fn(C.qsgoWrite)
	case output.path == "":
		err = invalid("the output has neither a path nor a writer")
	default:
		b.path, err = cPath(output.path)
	}
	if err == nil && options.TempDir != "" {
		b.options.temp_dir, err = cPath(options.TempDir)
	}
	if err != nil {
		b.end()
		return nil, err
	}
	return b, nil
}

func (b *build) end() {
	b.cancellation.end()
	freeContext(b.options.write_context)
	C.free(unsafe.Pointer(b.path))
	C.free(unsafe.Pointer(b.options.temp_dir))
	C.free(b.options.host_data)
}

// call makes a call of the library, and then goes on with any panic that a callback began.
func (b *build) call(do func(failure **C.qs_error) C.qs_status) error {
	// The watcher runs in a goroutine of its own, and a build whose context has ended must not be published first.
	b.heedContext()
	var failure *C.qs_error
	err := check(do(&failure), &failure)
	if panicked := b.panicked; panicked != nil {
		b.panicked = nil
		panic(panicked)
	}
	return explain(b.ctx, blame(err, ErrIO, b.writeError))
}

func (b *build) heedContext() {
	if b.ctx.Err() != nil {
		b.cancellation.set()
	}
}

// endCallback keeps a panic from unwinding through the library, and stops the build instead.
func (b *build) endCallback() {
	if panicked := recover(); panicked != nil {
		b.panicked = panicked
		b.cancellation.set()
	}
	b.heedContext()
}

//export qsgoWrite
func qsgoWrite(context, bytes unsafe.Pointer, length C.size_t) (errno C.int) {
	b := contextValue(context).(*build)
	defer b.endCallback()
	errno = C.int(syscall.EIO)
	written, err := b.writer.Write(unsafe.Slice((*byte)(bytes), length))
	if err == nil && written < int(length) {
		err = io.ErrShortWrite
	}
	if b.writeError = err; err != nil {
		return errno
	}
	return 0
}

//export qsgoProgress
func qsgoProgress(context unsafe.Pointer, phase C.qs_phase, done, total C.uint64_t) {
	b := contextValue(context).(*build)
	defer b.endCallback()
	b.progress(Progress{Phase(phase), uint64(done), uint64(total)})
}

// A builder is what the two kinds of writer share.
type builder struct {
	handle handle
	build  *build
}

// start calls create, and then owns the build and what free frees.
func (w *builder) start(ctx context.Context, output Output, options *BuildOptions,
	create func(b *build, failure **C.qs_error) C.qs_status, free func()) error {
	b, err := beginBuild(ctx, output, options)
	if err != nil {
		return err
	}
	w.build = b
	w.handle.own(func() {
		free()
		b.end()
	})
	if err = w.call(func(failure **C.qs_error) C.qs_status { return create(b, failure) }); err != nil {
		w.Close()
	}
	return err
}

func (w *builder) call(do func(failure **C.qs_error) C.qs_status) error {
	if err := w.handle.claim(); err != nil {
		return err
	}
	defer w.handle.release()
	return w.build.call(do)
}

// finish closes the writer once it has been claimed, whatever comes of the call.
func (w *builder) finish(do func(failure **C.qs_error) C.qs_status) error {
	return w.call(func(failure **C.qs_error) C.qs_status {
		defer w.Close()
		return do(failure)
	})
}

// Close abandons the index unless Finish has been called, and leaves no file behind.
func (w *builder) Close() error { return w.handle.close() }
