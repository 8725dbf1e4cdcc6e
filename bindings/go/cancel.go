package qsi

// #include "bridge.h"
import "C"

import "context"

// A cancellation is a flag of the library's that is set when a context ends.
type cancellation struct {
	handle
	flag *C.qs_cancel
	stop func() bool
}

// contextError is nil until the context ends.
func contextError(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return &Error{Status: ErrCancelled, Message: err.Error(), Offset: -1, cause: err}
	}
	return nil
}

func watch(ctx context.Context) (*cancellation, error) {
	if err := contextError(ctx); err != nil {
		return nil, err
	}
	var flag *C.qs_cancel
	var failure *C.qs_error
	if err := check(C.qs_cancel_new(&flag, &failure), &failure); err != nil {
		return nil, err
	}
	c := &cancellation{flag: flag}
	c.own(func() { C.qs_cancel_free(flag) })
	c.stop = context.AfterFunc(ctx, c.set)
	return c, nil
}

func (c *cancellation) set() {
	if c.share() == nil {
		defer c.release()
		C.qs_cancel_set(c.flag)
	}
}

func (c *cancellation) end() {
	c.stop()
	c.close()
}

// explain makes a cancellation answer to errors.Is for the context's own error too.
func explain(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	return blame(err, ErrCancelled, ctx.Err())
}
