// Package stream reads files and hashes them. Each open file has a goroutine that waits for
// its turn at the device and hands chunks to a hash worker; each worker steps up to sixteen
// files together. A worker never waits for a device.
package stream

import (
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/storage"
)

// Config sizes a pool.
type Config struct {
	Engine *hashing.Engine
	// Workers is the number of hash workers, at least one.
	Workers int
	// Readers is the number of reads at once on each device. Zero adapts it to the device.
	Readers int
	// Rate limits all reading together, in bytes a second. Zero is no limit.
	Rate int64
}

// spareChunks let some files read ahead while every lane has a chunk.
const spareChunks = 8

// Files that have stepped aside may hold this many bytes, and be this many.
const (
	backlog   = 1 << 30
	mostAside = 256
)

// leastAside is what even the smallest file counts for in the backlog. It keeps the descriptors of
// those that wait, three each at most, within what the lanes and the rest of the program leave.
func leastAside(lanes, openFileLimit int) int64 {
	files := min(mostAside, (openFileLimit-4*lanes-64)/3)
	if files < 1 {
		return backlog + 1
	}
	return backlog / int64(files)
}

// Pool is the hash workers, and the readers of every device.
type Pool struct {
	config         Config
	slots, backlog *semaphore.Weighted
	leastAside     int64
	limiter        *rate.Limiter
	buffers        *buffers
	streams        sync.Pool
	hashers        []*hasher
	working        sync.WaitGroup
	// hashing counts the files that have a lane.
	hashing atomic.Int64

	mu      sync.Mutex
	devices map[string]*device
}

// NewPool starts the hash workers.
func NewPool(config Config) *Pool {
	lanes := config.Workers * hashing.MaxLanes
	p := &Pool{
		config:     config,
		slots:      semaphore.NewWeighted(int64(lanes)),
		leastAside: leastAside(lanes, storage.OpenFileLimit()),
		backlog:    semaphore.NewWeighted(backlog),
		buffers:    newBuffers(lanes + spareChunks),
		streams:    sync.Pool{New: func() any { return config.Engine.NewStream(0) }},
		devices:    map[string]*device{},
	}
	if config.Rate > 0 {
		// A quarter of a second's worth makes up for the pauses between slices and commits.
		burst := int(min(max(chunkSize, config.Rate/4), 1<<30))
		p.limiter = rate.NewLimiter(rate.Limit(config.Rate), burst)
		p.limiter.AllowN(time.Now(), burst) // it starts full, which would exceed the rate
	}
	for range config.Workers {
		h := newHasher(p)
		p.hashers = append(p.hashers, h)
		p.working.Go(h.run)
	}
	return p
}

// Close ends the workers. Every group must have been waited for.
func (p *Pool) Close() {
	for _, h := range p.hashers {
		close(h.inbox)
	}
	p.working.Wait()
	p.buffers.free()
}

func (p *Pool) device(name string) *device {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.devices[name] == nil {
		p.devices[name] = newDevice(p.config.Readers)
	}
	return p.devices[name]
}

// join gives a lane to the worker with the fewest files, so that a few large ones use every core. A small
// file is gone again at once, so those fill one worker's lanes before they go to the next.
func (p *Pool) join(l *lane, small bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	best := p.hashers[0]
	for _, h := range p.hashers[1:] {
		if small && best.members.Load() < int64(l.width) {
			break
		}
		if h.members.Load() < best.members.Load() {
			best = h
		}
	}
	best.members.Add(1)
	p.hashing.Add(1)
	l.hasher = best
}

// leave waits for the lane's tasks.
func (p *Pool) leave(l *lane) {
	l.wait(0)
	l.hasher.members.Add(-1)
	p.hashing.Add(-1)
}
