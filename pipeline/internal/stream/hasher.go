package stream

import (
	"context"
	"io"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/storage"
)

const (
	// stepSize is each lane's share of one step. Sixteen of them stay in a 1 MiB L2 cache from
	// the read to the last digest.
	stepSize = 32 << 10
	// maxQueued is the most chunks that a file may have waiting.
	maxQueued = 4
)

// lane is one file's place at a worker.
type lane struct {
	ctx      context.Context
	hasher   *hasher
	stream   *hashing.Stream
	tap      io.Writer
	progress *atomic.Int64
	// done gets a token for each task that is finished.
	done chan struct{}
	// queued belongs to the file's goroutine, and tasks to the worker.
	queued int
	tasks  []task
}

// task is bytes to hash. With a file in their place, the worker itself reads up to end, for
// as long as the page cache has the bytes.
type task struct {
	lane *lane
	data []byte
	// chunk goes back to the pool afterwards.
	chunk []byte
	file  storage.File
	end   int64
}

func (l *lane) submit(t task) {
	t.lane = l
	l.queued++
	l.hasher.inbox <- t
}

// wait returns once at most n of the lane's tasks are unfinished.
func (l *lane) wait(n int) {
	for ; l.queued > n; l.queued-- {
		<-l.done
	}
}

// hasRoom reports whether wait(n) would return at once.
func (l *lane) hasRoom(n int) bool { return l.queued-len(l.done) <= n }

// hasher is one hash worker.
type hasher struct {
	pool    *Pool
	inbox   chan task
	members atomic.Int64

	lanes   *hashing.Lanes
	ready   []*lane
	chunks  []hashing.Chunk
	scratch []byte
}

func newHasher(p *Pool) *hasher {
	return &hasher{pool: p, inbox: make(chan task, hashing.MaxLanes*maxQueued), lanes: p.config.Engine.NewLanes()}
}

func (h *hasher) run() {
	for {
		if len(h.ready) == 0 {
			t, open := <-h.inbox
			if !open {
				return
			}
			h.accept(t)
		}
		// Go preempts only every 10 ms. Until then a file whose read has returned could not start
		// its next, and small files could not fill the lanes.
		runtime.Gosched()
		for range len(h.inbox) {
			h.accept(<-h.inbox)
		}
		h.step()
	}
}

func (h *hasher) accept(t task) {
	if t.lane.tasks = append(t.lane.tasks, t); len(t.lane.tasks) == 1 {
		h.ready = append(h.ready, t.lane)
	}
}

func (h *hasher) step() {
	// With cores to spare, one file's digests run side by side, on pieces worth a goroutine.
	alone := len(h.ready) == 1 && h.pool.hashing.Load() < int64(len(h.pool.hashers))
	size := stepSize
	if alone {
		size = chunkSize
	}
	h.chunks = h.chunks[:0]
	for i, l := range h.ready {
		h.chunks = append(h.chunks, hashing.Chunk{Stream: l.stream, Data: h.next(l, i, size)})
	}
	if alone && len(h.chunks[0].Data) > smallSize {
		h.chunks[0].Stream.WriteParallel(h.chunks[0].Data)
	} else {
		h.lanes.Write(h.chunks)
	}

	for i, l := range h.ready {
		// The taps come second. The kernels, on sixteen streams at once, hide the wait for
		// bytes that the read left outside the core's caches; a scan of one stream cannot.
		t, data := l.tasks[0], h.chunks[i].Data
		if l.tap != nil && len(data) > 0 {
			_, _ = l.tap.Write(data) // a tap keeps its own errors
		}
		if l.progress != nil {
			l.progress.Add(int64(len(data)))
		}
		pulling := t.file != nil && len(data) > 0 && l.stream.Size() < t.end
		if pulling || len(t.data) > 0 {
			continue
		}
		if t.chunk != nil {
			h.pool.buffers.put(t.chunk)
		}
		if l.tasks = slices.Delete(l.tasks, 0, 1); len(l.tasks) == 0 {
			h.ready[i] = nil
		}
		l.done <- struct{}{}
	}
	h.ready = slices.DeleteFunc(h.ready, func(l *lane) bool { return l == nil })
}

// next returns up to size bytes for the lane at a position.
func (h *hasher) next(l *lane, position, size int) []byte {
	t := &l.tasks[0]
	if t.file == nil {
		data := t.data[:min(size, len(t.data))]
		t.data = t.data[len(data):]
		return data
	}
	if l.ctx.Err() != nil {
		return nil
	}
	if h.scratch == nil {
		h.scratch = storage.NewBuffer(chunkSize)
	}
	// An odd cache line between the lanes keeps them from all falling into one L1 set.
	into := h.scratch[position*(stepSize+64):]
	into = into[:min(int64(size), t.end-l.stream.Size())]
	return into[:t.file.ReadCached(into, l.stream.Size())]
}
