package characterize

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

var errNegativeOffset = errors.New("read before the start of the file")

// guardedReader remembers the first read that failed, because a library may report that as
// bad data or not at all. It also makes every parser stop when the context ends.
type guardedReader struct {
	ctx    context.Context
	r      io.ReaderAt
	size   int64
	failed atomic.Pointer[error]
}

func (g *guardedReader) ReadAt(p []byte, offset int64) (int, error) {
	if err := g.failure(); err != nil {
		return 0, err
	}
	// A bad offset is the file's fault, so it must not be recorded as a failed read.
	if offset < 0 {
		return 0, errNegativeOffset
	}
	if offset >= g.size {
		return 0, io.EOF
	}
	n := int(min(int64(len(p)), g.size-offset))
	if err := probe.ReadFull(g.r, p[:n], offset); err != nil {
		failure := fmt.Errorf("at byte %d: %w", offset, err)
		g.failed.CompareAndSwap(nil, &failure)
		return 0, failure
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (g *guardedReader) failure() error {
	if err := g.failed.Load(); err != nil {
		return *err
	}
	return g.ctx.Err()
}
