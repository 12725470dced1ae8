package bench

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

const (
	// blockSize is what jobs read at once, and headSize the least that direct I/O can.
	blockSize = 1 << 20
	headSize  = 4 << 10
	// extentSize splits a large file, so that a few of them still occupy every reader.
	extentSize = 64 << 20
	// nearly is the share of the best throughput that counts as reaching it.
	nearly = 0.95
)

var (
	readerCounts = []int{1, 2, 4, 8, 16}
	blockSizes   = []int{64 << 10, 256 << 10, blockSize, 4 << 20}
	// bypasses go from the weakest to the strongest.
	bypasses = []string{"none", "evicted", "direct"}
)

// extent is a part of a file.
type extent struct {
	path     string
	from, to int64
}

// reader reads a ring of extents. Each trial starts where the last stopped, so that it does
// not find its bytes in the disk's own cache.
type reader struct {
	*session
	ring    []extent
	next    atomic.Int64
	buffers [][]byte

	mu     sync.Mutex
	bypass string
}

func (s *session) measureStorage(ctx context.Context, limit time.Duration) error {
	r := &reader{session: s, bypass: bypasses[len(bypasses)-1]}
	for range slices.Max(readerCounts) {
		r.buffers = append(r.buffers, storage.NewLargeBuffer(slices.Max(blockSizes)))
	}
	storage := &s.result.Measured.Storage
	for _, f := range s.sample.files() {
		r.ring = append(r.ring, extent{f.Path, 0, headSize})
	}
	var opens []float64
	err := s.repeat(ctx, limit/10, func() error {
		if t := r.trial(ctx, Read{Readers: 1, BlockSize: headSize}, s.slice(limit/10, 1)); t.extents > 0 {
			opens = append(opens, t.seconds/float64(t.extents))
		}
		return nil
	})
	storage.OpenSeconds = spreadOf(opens)

	r.ring = r.ring[:0]
	for _, f := range s.readable() {
		for from := int64(0); from < f.Size; from += extentSize {
			r.ring = append(r.ring, extent{f.Path, from, min(from+extentSize, f.Size)})
		}
	}
	for _, readers := range readerCounts {
		storage.ByReaders = append(storage.ByReaders, Read{Readers: readers, BlockSize: blockSize})
	}
	err = cmp.Or(err, r.compare(ctx, storage.ByReaders, limit*5/10))
	for _, size := range blockSizes {
		storage.ByBlockSize = append(storage.ByBlockSize, Read{Readers: storage.enough().Readers, BlockSize: size})
	}
	err = cmp.Or(err, r.compare(ctx, storage.ByBlockSize, limit*4/10))
	storage.Bypass = r.bypass
	if err == nil && storage.best().Rate.Median == 0 {
		return s.nothingToRead()
	}
	return err
}

// compare takes the ways in turn within each round, so that a passing load falls on all alike.
func (r *reader) compare(ctx context.Context, ways []Read, limit time.Duration) error {
	rates := make([][]float64, len(ways))
	return r.repeat(ctx, limit, func() error {
		for i, way := range ways {
			t := r.trial(ctx, way, r.slice(limit, len(ways)))
			rates[i] = append(rates[i], float64(t.bytes)/t.seconds)
			ways[i].Rate = spreadOf(rates[i])
		}
		return nil
	})
}

type readTotals struct {
	extents, bytes int64
	seconds        float64
}

// trial reads until the time is up, or once round the ring.
func (r *reader) trial(ctx context.Context, way Read, limit time.Duration) readTotals {
	var begun, extents, bytes atomic.Int64
	var readers sync.WaitGroup
	start := time.Now()
	more := func() bool { return ctx.Err() == nil && (bytes.Load() == 0 || time.Since(start) < limit) }
	for _, buffer := range r.buffers[:way.Readers] {
		readers.Go(func() {
			for more() && begun.Add(1) <= int64(len(r.ring)) {
				e := r.ring[(r.next.Add(1)-1)%int64(len(r.ring))]
				if r.faults.has(e.path) {
					continue
				}
				if err := r.read(e, buffer[:way.BlockSize], &bytes, more); err != nil {
					r.faults.add(e.path, err)
				} else {
					extents.Add(1)
				}
			}
		})
	}
	readers.Wait()
	return readTotals{extents.Load(), bytes.Load(), since(start)}
}

func (r *reader) read(e extent, buffer []byte, bytes *atomic.Int64, more func() bool) error {
	file, err := r.source.OpenCold(e.path)
	if err != nil {
		return err
	}
	defer file.Close()
	for at := e.from; at < e.to && err == nil && (at == e.from || more()); at += int64(len(buffer)) {
		// A kernel pins the whole buffer, however little there is to read.
		wanted := min(int64(len(buffer)), (e.to-at+headSize-1)/headSize*headSize)
		var n int
		n, err = file.ReadAt(buffer[:wanted], at)
		bytes.Add(int64(n))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if slices.Index(bypasses, file.Bypass()) < slices.Index(bypasses, r.bypass) {
		r.bypass = file.Bypass()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// best is the fastest number of readers.
func (s Storage) best() Read {
	return slices.MaxFunc(s.ByReaders, func(a, b Read) int { return cmp.Compare(a.Rate.Median, b.Rate.Median) })
}

// enough is the fewest readers that come near the best.
func (s Storage) enough() Read {
	return s.ByReaders[slices.IndexFunc(s.ByReaders, func(r Read) bool { return r.Rate.Median >= nearly*s.best().Rate.Median })]
}
