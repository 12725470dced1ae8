package jp2

import (
	"context"
	"unsafe"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
)

const (
	// A step is a look at one code-block or packet. A blank frame has many in few bytes.
	baseSteps, stepsPerByte = 1 << 25, 64
	precinctSteps           = 16

	// Any number of walks may hold smallMemory at once, and two may hold up to maxMemory.
	smallMemory, maxMemory = 1 << 20, 24 << 20

	partBytes       = 2 * int64(unsafe.Sizeof(tilePart{})) // with room for the list to grow
	resolutionBytes = int64(unsafe.Sizeof(resolution{}))
	precinctBytes   = int64(unsafe.Sizeof(precinct{}) + 2*unsafe.Sizeof(&precinct{}))
	pieceBytes      = int64(unsafe.Sizeof(piece{}))
)

func (b *band) bytes() int64 {
	return int64(unsafe.Sizeof(*b)) + int64(b.nodeCount())*int64(unsafe.Sizeof(node{}))
}

var (
	errWork   = codec.Faultf(codec.Unsupported, "it has too many precincts and code-blocks for a file of this size")
	errMemory = codec.Faultf(codec.Unsupported, "following its packets needs more than %d MiB of memory", maxMemory>>20)
)

// work is the number of steps that a file may still take.
type work int64

func (w *work) spend(steps int64) error {
	if *w -= work(steps); *w < 0 {
		return errWork
	}
	return nil
}

// largeWalks is apart from package budget, since a document holds its slot there while its images are read.
var largeWalks = make(chan struct{}, 2)

// memory counts what the walk of a codestream holds: its list of tile-parts, and the state of one tile. Close it after use.
type memory struct {
	ctx     context.Context
	held    int64
	isLarge bool
}

// hold makes room for n more bytes.
func (m *memory) hold(n int64) error {
	if m.held += n; m.held > maxMemory {
		return errMemory
	}
	if m.held > smallMemory && !m.isLarge {
		select {
		case largeWalks <- struct{}{}:
			m.isLarge = true
		case <-m.ctx.Done():
			return m.ctx.Err()
		}
	}
	return nil
}

func (m *memory) Close() {
	if m.isLarge {
		<-largeWalks
	}
}
