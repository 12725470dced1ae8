package timeout

import (
	"sync"
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// handle is an open file or draft. After one abandoned call all its others fail too, so a
// caller that drops the error, as a parser may, meets it again.
type handle struct {
	volume    *volume
	operation operation
	failure   atomic.Pointer[error]
	running   sync.WaitGroup
}

func (h *handle) err() error {
	if failure := h.failure.Load(); failure != nil {
		return *failure
	}
	return h.volume.refusal(h.operation.path)
}

func (h *handle) fail(err error) error {
	h.failure.CompareAndSwap(nil, &err)
	return err
}

// use is do for a call on a handle.
func use[T any](h *handle, op operation, f func() (T, error)) (none T, err error) {
	if err := h.err(); err != nil {
		return none, h.fail(err)
	}
	h.running.Add(1)
	c := start(func() (T, error) {
		defer h.running.Done()
		return f()
	})
	if err := await(h.volume, op, c); err != nil {
		return none, h.fail(err)
	}
	return c.value, c.err
}

// release closes the handle after its last call has returned, since that call's descriptor must not
// become another file's. The caller waits only where nothing has hung.
func (h *handle) release(f func() error) error {
	c := start(func() (struct{}, error) {
		h.running.Wait()
		return struct{}{}, f()
	})
	if err := h.err(); err != nil {
		return err
	}
	if err := await(h.volume, h.operation, c); err != nil {
		return err
	}
	return c.err
}

// spares are the buffers that calls use in place of their caller's, which an abandoned call
// could touch much later. Such a call keeps its spare.
var spares = sync.Pool{New: func() any { return new([]byte) }}

func withSpare(size int, f func(spare []byte) (int, error)) (int, error) {
	spare := spares.Get().(*[]byte)
	if len(*spare) < size {
		*spare = storage.NewBuffer(storage.RoundUp(size))
	}
	n, err := f((*spare)[:size])
	if !Abandoned(err) {
		spares.Put(spare)
	}
	return n, err
}
