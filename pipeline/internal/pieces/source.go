package pieces

import (
	"context"
	"errors"
	"io"
	"iter"
	"slices"
	"sort"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

const (
	// blockSize is the least that can be read from the medium, and so what one bad sector costs.
	blockSize = storage.Alignment
	// longStretch is the length from which a bad stretch is no longer tried block by block.
	longStretch = 1 << 20
	// A copy is read no further after so many bad stretches, or so many times the patience.
	maxBadStretches = 4096
	maxPatiences    = 4
)

// span is the bytes from start up to end.
type span struct{ start, end int64 }

// firstAfter returns the index of the first of some sorted spans that ends after an offset.
func firstAfter(spans []span, offset int64) int {
	return sort.Search(len(spans), func(i int) bool { return spans[i].end > offset })
}

// source reads one copy, around its bad sectors.
type source struct {
	reader io.ReaderAt
	// size is the file's, whatever the copy's may be.
	size int64
	// bad are the stretches that are not asked for again, in order.
	bad []span
	// wasted is the time that failed reads have taken.
	patience, wasted time.Duration

	// data has the window that begins at start, and lengths says how much of each block was read.
	start   int64
	data    []byte
	lengths [windowSize / blockSize]int
}

func (s *source) load(ctx context.Context, window span) {
	s.start = window.start
	clear(s.lengths[:])
	step := int64(windowSize)
	for at := window.start; at < window.end && ctx.Err() == nil; {
		end := min(at+step, window.end)
		if i := firstAfter(s.bad, at); i < len(s.bad) {
			if s.bad[i].start <= at {
				at = s.bad[i].end
				continue
			}
			end = min(end, s.bad[i].start)
		}
		n, ok := s.read(s.data[at-s.start:][:storage.RoundUp(int(end-at))], at)
		switch {
		case ok:
			for n = min(n, int(end-at)); n > 0; n, at = n-blockSize, at+blockSize {
				s.lengths[(at-s.start)/blockSize] = min(n, blockSize)
			}
			at = end
		case end-at > blockSize:
			step = blockSize
		default:
			s.markBad(ctx, at)
		}
	}
}

func (s *source) read(p []byte, offset int64) (n int, ok bool) {
	began := time.Now()
	n, err := s.reader.ReadAt(p, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		s.wasted += time.Since(began)
		return 0, false
	}
	return n, true
}

func (s *source) givenUp() bool {
	return s.wasted > maxPatiences*s.patience || len(s.bad) >= maxBadStretches
}

// markBad notes a block that failed, and with it as much as is not worth trying.
func (s *source) markBad(ctx context.Context, block int64) {
	first, bad := firstAfter(s.bad, block-1), span{block, block + blockSize}
	if first < len(s.bad) {
		bad.start = min(block, s.bad[first].start)
	}
	if s.wasted > s.patience || bad.end-bad.start >= longStretch {
		bad.end = s.endOfStretch(ctx, block)
	}
	if s.givenUp() {
		bad.end = s.size
	}
	last := first
	for ; last < len(s.bad) && s.bad[last].start <= bad.end; last++ {
		bad.end = max(bad.end, s.bad[last].end)
	}
	s.bad = slices.Replace(s.bad, first, last, bad)
}

// endOfStretch finds where reading works again, in steps that double and then halve. It may pass
// over good blocks between bad ones.
func (s *source) endOfStretch(ctx context.Context, bad int64) int64 {
	block, good := storage.NewBuffer(blockSize), s.size+blockSize-1
	for step := int64(blockSize); good-bad >= 2*blockSize && ctx.Err() == nil && !s.givenUp(); step = min(2*step, s.size) {
		at := bad + max(min(step, (good-bad)/2)/blockSize, 1)*blockSize
		if _, ok := s.read(block, at); ok {
			good = at
		} else {
			bad = at
		}
	}
	return bad + blockSize
}

// readable yields what was read of a part of the window, with the offset of each piece.
func (s *source) readable(start, end int64) iter.Seq2[int64, []byte] {
	return func(yield func(int64, []byte) bool) {
		for at := start; at < end; {
			block := at - at%blockSize
			stop := min(end, block+int64(s.lengths[(block-s.start)/blockSize]))
			if at < stop && !yield(at, s.data[at-s.start:stop-s.start]) {
				return
			}
			at = block + blockSize
		}
	}
}
