package pixels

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
	// solid says that the content beside the zeros comes in long pieces, as grain does and text does not.
	// tapers says that it shrinks fast enough to end there, as at the corner of a slanted page.
	solid, tapers bool
}

const (
	// maxCompared bounds the bytes of a row that are compared at one edge.
	maxCompared = 64 << 10
	// strayBytes may end by chance just before a cut, as the strokes of letters do.
	strayBytes = 2
	// solidPiece is the least average length of the pieces of solid content.
	solidPiece = 16
)

// onBoundary reports whether the edge may be a cut between sectors or blocks of a size.
func (e edge) onBoundary(size int64) bool { return e.toBlock%size < max(1, e.gap) }

// edges compares the ends of runs with the rows beside them.
type edges struct {
	*raster
	near, far []byte
}

func (e *edges) start(run zeros.Run) edge {
	n := min(run.Len(), e.RowSize, maxCompared)
	found := e.compare(run.Start, n, -1, (e.RowSize-run.Start%e.RowSize)%e.RowSize)
	found.toBlock = -e.offset(run.Start) & (zeros.Block - 1)
	return found
}

func (e *edges) end(run zeros.Run) edge {
	n := min(run.Len(), e.RowSize, maxCompared)
	found := e.compare(run.End-n, n, 1, run.End%e.RowSize)
	found.toBlock = (e.offset(run.End-1) + 1) % zeros.Block
	return found
}

// compare looks at the rows to one side of n zeros, of which sameRow share a row with content.
func (e *edges) compare(position, n, side, sameRow int64) (found edge) {
	beside := func(buffer []byte, rows int64) []byte {
		buffer = slices.Grow(buffer[:0], int(n))[:n]
		e.read(buffer, position, rows*side)
		if side > 0 && nonzero(buffer) > 0 {
			slices.Reverse(buffer)
		}
		return buffer
	}
	if e.near = beside(e.near, 1); nonzero(e.near) == 0 {
		return found
	}
	e.far = beside(e.far, 2)
	for i, seen := 0, 0; i < len(e.near) && seen <= strayBytes; i++ {
		if e.near[i] != 0 {
			found.gap, seen = int64(i)+1, seen+1
		}
	}
	row := min(n, sameRow)
	lost, lostBefore := float64(nonzero(e.near[:row])), float64(vanished(e.far[:row], e.near))
	found.step = (lost - lostBefore) / math.Sqrt(max(1, lost+lostBefore))
	content, shrinks := nonzero(e.near), vanished(e.far, e.near)
	found.solid = content >= solidPiece*pieces(e.near)
	// The bytes compared span two rows, so one wedge can be two pieces.
	found.tapers = pieces(e.far) <= 2 && shrinks >= solidPiece && content <= 2*shrinks+strayBytes
	return found
}

// pieces counts the stretches of bytes that are not zero.
func pieces(data []byte) (n int) {
	for i, b := range data {
		if b != 0 && (i == 0 || data[i-1] == 0) {
			n++
		}
	}
	return n
}

func nonzero(data []byte) int { return len(data) - bytes.Count(data, []byte{0}) }

// vanished counts the bytes that have content in one row and are zero in the next.
func vanished(row, next []byte) (n int) {
	for i, b := range row {
		if b != 0 && next[i] == 0 {
			n++
		}
	}
	return n
}
