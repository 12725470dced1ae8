package tiff

import (
	"bytes"
	"math"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// edge is one end of a run of zeros in uncompressed pixels, held against the rows beside it:
// those above the run's start, or below its end.
type edge struct {
	// gap is how far the zeros go before the row beside them has content. Any cut lies in it.
	// It is 0 if that row is as empty.
	gap int64
	// toBlock is the distance, into the run, to the first boundary of a disk block.
	toBlock int64
	// step says how sharply content stops within the row, in standard deviations. It is near 0
	// for an edge that is level, slanted or ragged, since the row before loses as much.
	step float64
}

const (
	// maxCompared bounds the bytes of a row that are compared at one edge.
	maxCompared = 64 << 10
	// strayBytes may end by chance just before a cut, as the strokes of letters do.
	strayBytes = 2
)

// onBoundary reports whether the edge may be a cut between sectors or blocks of a size.
func (e edge) onBoundary(size int64) bool { return e.toBlock%size < e.gap }

// edges compares the ends of runs with the rows beside them.
type edges struct {
	*raster
	near, far []byte
}

func (e *edges) start(run zeros.Run) edge {
	n := min(run.Len(), e.rowSize, maxCompared)
	found := e.compare(run.Start, n, -1, (e.rowSize-run.Start%e.rowSize)%e.rowSize)
	found.toBlock = -e.offset(run.Start) & (zeros.Block - 1)
	return found
}

func (e *edges) end(run zeros.Run) edge {
	n := min(run.Len(), e.rowSize, maxCompared)
	found := e.compare(run.End-n, n, 1, run.End%e.rowSize)
	found.toBlock = (e.offset(run.End-1) + 1) % zeros.Block
	return found
}

// compare looks at the rows to one side of n zeros, of which sameRow share a row with content.
func (e *edges) compare(position, n, side, sameRow int64) (found edge) {
	beside := func(buffer []byte, rows int64) []byte {
		buffer = slices.Grow(buffer[:0], int(n))[:n]
		e.read(buffer, position, rows*side)
		if side > 0 && bytes.Count(buffer, []byte{0}) < len(buffer) {
			slices.Reverse(buffer)
		}
		return buffer
	}
	if e.near = beside(e.near, 1); bytes.Count(e.near, []byte{0}) == len(e.near) {
		return found
	}
	e.far = beside(e.far, 2)
	var content, lost, lostBefore float64
	for i, b := range e.near {
		if b != 0 {
			if content++; content <= strayBytes+1 {
				found.gap = int64(i) + 1
			}
		}
		if int64(i) < sameRow && b != 0 {
			lost++
		} else if int64(i) < sameRow && e.far[i] != 0 {
			lostBefore++
		}
	}
	found.step = (lost - lostBefore) / math.Sqrt(max(1, lost+lostBefore))
	return found
}
