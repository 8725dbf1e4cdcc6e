//go:build cgo

package qsi

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A handle frees something of the library's once it is closed and no call is using it. The zero handle is closed.
type handle struct {
	state  atomic.Uint64 // isOpen, plus the number of users
	keeper *keeper
}

const isOpen = 1 << 63

// A keeper is reachable only from its handle, so its cleanup frees what was never closed. Keepers are used again
// because adding and stopping a cleanup takes a good part of a short query's time.
type keeper struct{ duty *duty }

// A duty is what the cleanup gets: given the keeper itself, it would keep that alive.
type duty struct {
	mutex sync.Mutex // orders the cleanup's goroutine after the handle's
	free  func()
}

var keepers = sync.Pool{New: func() any {
	fresh := &keeper{new(duty)}
	runtime.AddCleanup(fresh, (*duty).discharge, fresh.duty)
	return fresh
}}

func (d *duty) swap(free func()) func() {
	d.mutex.Lock()
	d.free, free = free, d.free
	d.mutex.Unlock()
	return free
}

func (d *duty) discharge() {
	if free := d.swap(nil); free != nil {
		free()
	}
}

// own opens the handle. free must not refer to the handle's owner, which could then never be collected.
func (h *handle) own(free func()) {
	h.keeper = keepers.Get().(*keeper)
	h.keeper.duty.swap(free)
	h.state.Store(isOpen)
}

func (h *handle) closed() bool { return h.state.Load()&isOpen == 0 }

// share admits one of any number of users.
func (h *handle) share() error {
	for {
		state := h.state.Load()
		if state&isOpen == 0 {
			return ErrClosed
		}
		if h.state.CompareAndSwap(state, state+1) {
			return nil
		}
	}
}

// claim admits the only user.
func (h *handle) claim() error {
	switch {
	case h.state.CompareAndSwap(isOpen, isOpen+1):
		return nil
	case h.closed():
		return ErrClosed
	default:
		return invalid("a cursor or writer was called while another call on it was running")
	}
}

// release ends a share or a claim.
func (h *handle) release() {
	if h.state.Add(^uint64(0)) == 0 {
		h.destroy()
	}
}

func (h *handle) close() error {
	// If the old state shows users, the last of them destroys the handle.
	if h.state.And(isOpen-1) == isOpen {
		h.destroy()
	}
	return nil
}

func (h *handle) destroy() {
	h.keeper.duty.discharge()
	keepers.Put(h.keeper)
	h.keeper = nil
}
