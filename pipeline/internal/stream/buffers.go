package stream

import (
	"context"
	"sync"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

const (
	// chunkSize is one read from a device. Larger reads gained nothing on direct I/O.
	chunkSize = 1 << 20
	// smallSize is the most that is read in one go and kept for the parsers.
	smallSize = 64 << 10
)

// buffers hands out a bounded number of chunks, and small buffers, which the slots bound.
type buffers struct {
	permits chan struct{}
	small   sync.Pool
	unmap   func()

	mu sync.Mutex
	// idle is a stack, so that a slow device keeps using the same few chunks.
	idle [][]byte
	// pinned is set once an abandoned read has a chunk.
	pinned bool
}

func newBuffers(chunks int) *buffers {
	b := &buffers{permits: make(chan struct{}, chunks)}
	var memory []byte
	memory, b.unmap = storage.Reserve(chunks * chunkSize)
	for end := len(memory); end > 0; end -= chunkSize {
		b.idle = append(b.idle, memory[end-chunkSize:end:end])
	}
	b.small.New = func() any { return (*[smallSize]byte)(storage.NewBuffer(smallSize)) }
	return b
}

func (b *buffers) get(ctx context.Context) ([]byte, error) {
	select {
	case b.permits <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	chunk := b.idle[len(b.idle)-1]
	b.idle = b.idle[:len(b.idle)-1]
	return chunk, nil
}

func (b *buffers) put(chunk []byte) {
	b.mu.Lock()
	b.idle = append(b.idle, chunk[:chunkSize])
	b.mu.Unlock()
	<-b.permits
}

// replace is put for a chunk that an abandoned read may still write to.
func (b *buffers) replace() {
	b.mu.Lock()
	b.pinned = true
	b.mu.Unlock()
	b.put(storage.NewBuffer(chunkSize))
}

func (b *buffers) free() {
	if !b.pinned {
		b.unmap()
	}
}
