package stream

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
)

// ErrUnstable is the error for a file that changed while it was read.
var ErrUnstable = errors.New("the file changed while it was read")

// Slot is the right to read one file at a time.
type Slot struct {
	pool *Pool
	// turn is the device at which the slot holds a turn, if any.
	turn *device
	// aside is what the slot holds of the pool's backlog, and free is set while another file may use its lane.
	aside int64
	free  bool
}

// Request is one pass over one file.
type Request struct {
	Volume     storage.Volume
	Path       string
	Mode       storage.Mode
	Algorithms hashing.Set
	// Progress, if set, counts the bytes as they are hashed.
	Progress *atomic.Int64
	// Tap, if set, returns a writer that sees every byte while it is hot in the processor's
	// cache. That writer must not block or fail.
	Tap func(size int64) io.Writer
	// Tee, if set, gets every byte in the file's own goroutine. It keeps its own errors.
	Tee io.Writer
	// Send, if set, returns a further such writer, for one that must know the size first.
	Send func(size int64) io.Writer
	// Then, if set, runs once all is read, while the file is still open.
	Then func(r io.ReaderAt, size int64) error
}

// Outcome is what a pass learned.
type Outcome struct {
	Info    storage.Info
	Digests hashing.Digests
	// Bypass says how the pass got past the page cache.
	Bypass string
}

func (s *Slot) take(ctx context.Context, d *device) error {
	if err := d.acquire(ctx); err != nil {
		return err
	}
	s.turn = d
	return nil
}

func (s *Slot) yield() {
	if s.turn != nil {
		s.turn.release()
		s.turn = nil
	}
}

// StepAside lets another file use the slot's lane until the next Read, while this one waits for so
// many bytes to be synced. If the backlog is full the lane stays taken, which holds new files back.
func (s *Slot) StepAside(bytes int64) {
	if bytes = max(bytes, s.pool.leastAside); s.aside == 0 && s.pool.backlog.TryAcquire(bytes) {
		s.aside = bytes
	}
	if s.aside > 0 && !s.free {
		s.yield()
		s.pool.slots.Release(1)
		s.free = true
	}
}

func (s *Slot) release() {
	s.yield()
	s.pool.backlog.Release(s.aside)
	if !s.free {
		s.pool.slots.Release(1)
	}
}

// Read makes one pass. The first uses the turn that came with the slot; later ones wait for
// one at their volume's device. A file that did not hold still gives ErrUnstable, and no digest.
func (s *Slot) Read(ctx context.Context, r Request) (Outcome, error) {
	if s.free {
		if err := s.pool.slots.Acquire(ctx, 1); err != nil {
			return Outcome{}, err
		}
		s.free = false
	}
	if s.turn == nil {
		if err := s.take(ctx, s.pool.device(r.Volume.Device())); err != nil {
			return Outcome{}, err
		}
	}
	defer s.yield()
	p := pass{Slot: s, Request: r, device: s.turn}
	var err error
	if p.file, p.info, err = timeout.OpenAndStat(r.Volume, r.Path, r.Mode); err != nil {
		return Outcome{}, err
	}
	defer p.file.Close()

	if r.Send != nil && r.Tee != nil {
		p.Tee = io.MultiWriter(r.Send(p.info.Size), r.Tee)
	} else if r.Send != nil {
		p.Tee = r.Send(p.info.Size)
	}
	if p.info.Size <= smallSize {
		small := s.pool.buffers.small.Get().(*[smallSize]byte)
		defer func() {
			if !p.bufferLost {
				s.pool.buffers.small.Put(small)
			}
		}()
		p.small = small[:]
	}
	digests, err := p.run(ctx)
	if ctx.Err() != nil && err != nil {
		return Outcome{}, ctx.Err()
	}
	// A change explains a failed read, so it is looked for either way.
	after, statErr := p.file.Stat()
	if statErr == nil && !after.Same(p.info) {
		return Outcome{}, ErrUnstable
	}
	if err != nil {
		return Outcome{}, err
	}
	if statErr != nil {
		return Outcome{}, statErr
	}
	return Outcome{Info: p.info, Digests: digests, Bypass: p.file.Bypass()}, nil
}
