package stream

import (
	"context"
	"io"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
)

const (
	// stepSize is what the lanes of one step share. It stays in a 1 MiB L2 cache from the read to
	// the last digest.
	stepSize = 512 << 10
	// leastShare fills the lanes of BLAKE3's kernel, and mostShare makes the cost of a read vanish.
	leastShare, mostShare = stepSize / hashing.MaxLanes, 256 << 10
	cacheLine             = 64
	// maxQueued is the most chunks that a file may have waiting.
	maxQueued = 4
	// cacheLimit is how long a worker waits for the page cache. Even a read from there can hang,
	// on a file server's word or a disk's metadata.
	cacheLimit = 250 * time.Millisecond
)

// lane is one file's place at a worker.
type lane struct {
	ctx    context.Context
	hasher *hasher
	stream *hashing.Stream
	// width is how many such files the kernels take at once.
	width int
	// tap makes its writer at the first call, so a file that is still waiting holds no memory for it.
	tap      func() io.Writer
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
	pulls   []pull
	scratch []byte
}

// pull is a read from the page cache for the lane at a position.
type pull struct {
	position int
	file     storage.File
	offset   int64
	data     []byte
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
		for more := true; more; {
			runtime.Gosched()
			more = len(h.inbox) > 0
			for range len(h.inbox) {
				h.accept(<-h.inbox)
			}
			more = more && len(h.ready) < h.ready[0].width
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
	count := min(len(h.ready), slices.MaxFunc(h.ready, func(a, b *lane) int { return a.width - b.width }).width)
	size := min(stepSize/count/leastShare*leastShare, mostShare)
	if alone {
		size = stepSize
	}
	h.gather(h.ready[:count], size)
	if alone && len(h.chunks[0].Data) > smallSize {
		h.chunks[0].Stream.WriteParallel(h.chunks[0].Data)
	} else {
		h.lanes.Write(h.chunks)
	}

	for i, l := range h.ready[:count] {
		// The taps come second. The kernels, on sixteen streams at once, hide the wait for
		// bytes that the read left outside the core's caches; a scan of one stream cannot.
		t, data := l.tasks[0], h.chunks[i].Data
		if l.tap != nil && len(data) > 0 {
			_, _ = l.tap().Write(data) // a tap keeps its own errors
		}
		if l.progress != nil {
			l.progress.Add(int64(len(data)))
		}
		pulling := t.file != nil && len(data) > 0 && l.stream.Size() < t.end
		if !pulling && len(t.data) == 0 {
			if t.chunk != nil {
				h.pool.buffers.put(t.chunk)
			}
			l.tasks = slices.Delete(l.tasks, 0, 1)
			l.done <- struct{}{}
		}
	}
	h.ready = slices.DeleteFunc(h.ready, func(l *lane) bool { return len(l.tasks) == 0 })
}

// gather takes up to size bytes for each lane.
func (h *hasher) gather(lanes []*lane, size int) {
	h.chunks, h.pulls = h.chunks[:0], h.pulls[:0]
	for i, l := range lanes {
		t := &l.tasks[0]
		data := t.data[:min(size, len(t.data))]
		t.data = t.data[len(data):]
		h.chunks = append(h.chunks, hashing.Chunk{Stream: l.stream, Data: data})
		if t.file == nil || l.ctx.Err() != nil {
			continue
		}
		if h.scratch == nil {
			h.scratch = storage.NewBuffer(stepSize + hashing.MaxLanes*cacheLine)
		}
		// An odd cache line between the lanes keeps them from all falling into one L1 set.
		into := h.scratch[i*(size+cacheLine):][:min(int64(size), t.end-l.stream.Size())]
		h.pulls = append(h.pulls, pull{position: i, file: t.file, offset: l.stream.Size(), data: into})
	}
	if len(h.pulls) > 0 {
		h.readCached(h.pulls)
	}
}

// readCached makes a step's reads under one limit. If they overrun it, their lanes get nothing,
// so each file goes on in its own goroutine, where a hang holds up no other.
func (h *hasher) readCached(pulls []pull) {
	returned := timeout.Run(cacheLimit, func() {
		for i, p := range pulls {
			pulls[i].data = p.data[:p.file.ReadCached(p.data, p.offset)]
		}
	})
	if !returned {
		h.scratch, h.pulls = nil, nil // the abandoned reads keep them
		return
	}
	for _, p := range pulls {
		h.chunks[p.position].Data = p.data
	}
}
