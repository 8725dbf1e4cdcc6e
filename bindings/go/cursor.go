package qsi

// #include "bridge.h"
import "C"

import (
	"iter"
	"slices"
)

// A batch grows while the caller steps through it, and shrinks when the caller jumps over it.
const (
	smallestBatch = 2 // two documents show how far apart documents lie
	firstBatch    = 32
	largestBatch  = 512
	growth        = 4
	shrinkage     = 8
	longSkip      = 64 // decoding about this many documents costs what a call does
)

// A move says where a batch starts.
type move C.int

const (
	stepOn   move = C.QSGO_STEP
	skipOn   move = C.QSGO_SKIP
	returnTo move = C.QSGO_RETURN
)

// A source reads a batch of at most cursor.batch documents into cursor.docs. Its handle is claimed.
type source interface {
	fill(how move, target uint32) error
}

// A cursor walks a buffer of documents. The library's own cursor is at the last of them, or past it.
type cursor struct {
	handle handle
	source source
	docs   []uint32
	next   int    // the place in docs after the current document
	doc    uint32 // End before the first and after the last
	batch  int
	ended  bool
	err    error
}

func (c *cursor) restart(batch int) {
	c.docs, c.next, c.doc, c.batch, c.ended, c.err = c.docs[:0], 0, End, batch, false, nil
}

// Doc returns the current document, or [End] if there is none.
func (c *cursor) Doc() uint32 { return c.doc }

// Err returns the error that ended the walk early, if any. Call it after the loop.
func (c *cursor) Err() error { return c.err }

// Close gives up the cursor. Any goroutine may call it.
func (c *cursor) Close() error { return c.handle.close() }

// Next moves to the next document, and reports whether there is one.
func (c *cursor) Next() bool {
	if c.next < len(c.docs) && !c.handle.closed() {
		c.doc = c.docs[c.next]
		c.next++
		return true
	}
	if len(c.docs) > 0 {
		c.grow()
	}
	return c.refill(stepOn, 0)
}

// SkipTo moves to the first document at or after target, and reports whether there is one. It never moves back.
func (c *cursor) SkipTo(target uint32) bool {
	if c.handle.closed() {
		return c.stop(ErrClosed)
	}
	if c.doc != End && c.doc >= target {
		return true
	}
	n := len(c.docs)
	if n > 0 && target <= c.docs[n-1] {
		at := firstAtLeast(c.docs, c.next, target)
		c.doc, c.next = c.docs[at], at+1
		return true
	}
	// The skip is short if, at the density of this batch, it passes at most longSkip documents.
	if n > 1 && uint64(target-c.doc)*uint64(n-1) <= longSkip*uint64(c.docs[n-1]-c.docs[0]) {
		c.grow()
	} else {
		c.shrink()
	}
	return c.refill(skipOn, target)
}

// firstAtLeast searches docs from a place on. The last of them is at least target.
func firstAtLeast(docs []uint32, at int, target uint32) int {
	for ; at+8 <= len(docs); at += 8 {
		if group := docs[at : at+8]; group[7] >= target {
			// Counting has no branch to mispredict.
			below := func(i int) int { return int((uint64(group[i]) - uint64(target)) >> 63) }
			return at + below(0) + below(1) + below(2) + below(3) + below(4) + below(5) + below(6)
		}
	}
	for docs[at] < target {
		at++
	}
	return at
}

// Docs yields the documents after the current one. The loop's body may call any method of the cursor, to ask about
// the document or to skip. Call Err after the loop.
func (c *cursor) Docs() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for c.Next() && yield(c.doc) {
		}
	}
}

func (c *cursor) grow()   { c.batch = min(c.batch*growth, largestBatch) }
func (c *cursor) shrink() { c.batch = max(c.batch/shrinkage, smallestBatch) }

// stop ends the walk, and keeps the first error.
func (c *cursor) stop(err error) bool {
	c.docs, c.next, c.doc, c.ended = c.docs[:0], 0, End, true
	if c.err == nil {
		c.err = err
	}
	return false
}

// enter claims the handle for a call that moves the library's cursor.
func (c *cursor) enter() bool {
	if err := c.handle.claim(); err != nil {
		return c.stop(err)
	}
	if c.ended {
		c.handle.release()
	}
	return !c.ended
}

func (c *cursor) refill(how move, target uint32) bool {
	if !c.enter() {
		return false
	}
	defer c.handle.release()
	if err := c.source.fill(how, target); err != nil || len(c.docs) == 0 {
		return c.stop(err)
	}
	c.doc, c.next = c.docs[0], 1
	return true
}

// reload reads a batch again from the current document, for something that the last one lacks.
func (c *cursor) reload() bool { return c.doc != End && c.refill(returnTo, c.doc) }

// buffered reports whether documents are waiting in the buffer.
func (c *cursor) buffered() bool { return c.next < len(c.docs) && !c.handle.closed() }

// drain hands over waiting documents. Unless extra is nil, it gets their counts or scores from ofBatch.
func drain[T any](c *cursor, docs []uint32, extra, ofBatch []T) int {
	n := copy(docs, c.docs[c.next:])
	if extra != nil {
		copy(extra[:n], ofBatch[c.next:])
	}
	if n > 0 {
		c.next += n
		c.doc = docs[n-1]
	}
	return n
}

// passed notes a batch that went straight to the caller's buffer.
func (c *cursor) passed(docs []uint32, err error) int {
	if err != nil || len(docs) == 0 {
		c.stop(err)
		return 0
	}
	c.docs, c.next, c.doc = c.docs[:0], 0, docs[len(docs)-1]
	return len(docs)
}

// fitting cuts docs to the length of extra, unless that is nil.
func fitting[T any](docs []uint32, extra []T) []uint32 {
	if extra == nil {
		return docs
	}
	return docs[:min(len(docs), len(extra))]
}

// resized returns a buffer of n elements, whatever they hold.
func resized[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

// inspect makes a call that cannot fail, unless the cursor is closed.
func (c *cursor) inspect(do func()) bool {
	if err := c.handle.claim(); err != nil {
		return c.stop(err)
	}
	defer c.handle.release()
	do()
	return true
}
