// Package pixels judges runs of zeros in uncompressed pixels. They have no decoder, and their zeros
// may be black, white paper or padding. What is left is their shape: a picture follows rows, and
// damage follows disk blocks.
package pixels

import (
	"bytes"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

const (
	// faintStep is 4 bytes of solid content that stop at once, clearStep 9 and sheerStep 576.
	faintStep, clearStep, sheerStep = 2, 3, 24
	// leastOdds is how unlikely it must be that any run of a frame follows blocks by chance.
	leastOdds = 100
)

// zeroedPlane judges the runs of zeros in one plane.
type zeroedPlane struct {
	edges
	lost func(Run)
	// leading is the run that the plane begins with, and trailing the one over its last pixel.
	leading, trailing zeros.Run
	// bands counts the runs of a block or more that have content on both sides. Of those on
	// boundaries at both ends, likeliest is the one that is least likely there by chance.
	bands     int64
	likeliest zeros.Run
	odds      int64
}

// Run is a run of zeros, with its offset in the file and its first row, counted from 1.
type Run struct{ Offset, Len, Row int64 }

// Ending is the zeros over a plane's last pixel. Its Len is 0 if there are none.
type Ending struct {
	Run
	// Blank says that they are the whole plane, and Cut that they follow content and are no border.
	Blank, Cut bool
	EndsFile   bool
}

// Judge calls lost for each run that follows disk blocks rather than rows, and says how the plane ends.
func (p Plane) Judge(src probe.Source, lost func(Run)) (Ending, error) {
	z := zeroedPlane{edges: edges{raster: &raster{Plane: p, src: src}}, lost: lost}
	z.eachRun(z.judge)
	if z.bands > 0 && z.odds >= leastOdds*z.bands {
		z.lost(z.place(z.likeliest))
	}
	if z.trailing.Len() == 0 {
		return Ending{}, z.err
	}
	end := Ending{Run: z.place(z.trailing), Blank: z.trailing.Start == 0, EndsFile: z.endsFile()}
	end.Cut = !end.Blank && !z.endsInBorder()
	return end, z.err
}

func (z *zeroedPlane) judge(run zeros.Run) {
	if run.Start == 0 {
		z.leading = run
	}
	if run.Start <= z.LastPixel && run.End > z.LastPixel {
		z.trailing = run
		return
	}
	if run.End == z.Size { // in the padding of the last tile, which writers may fill with anything
		if cut := z.start(run); cut.step >= clearStep || (cut.onBoundary(zeros.Block) && run.Start > z.LastPixel+z.RowSize) {
			z.lost(z.place(run))
		}
		return
	}
	if run.Len() < zeros.Block {
		// Margins make thousands of such runs, so only their offsets lead to a closer look.
		inFile := zeros.Run{Start: z.offset(run.Start), End: z.offset(run.End-1) + 1}
		if inFile.FollowsSectors() && z.cutAtBothEnds(run) {
			z.lost(z.place(run))
		}
		return
	}
	start, end := z.start(run), z.end(run)
	if z.isCut(run, start, end) || z.isCut(run, end, start) {
		z.lost(z.place(run))
		return
	}
	if start.gap == 0 || end.gap == 0 {
		return
	}
	// The run follows rows. It may follow blocks too, and always does if rows are as long as blocks.
	z.bands++
	odds := zeros.Block * zeros.Block / ((start.toBlock + 1) * (end.toBlock + 1))
	if start.onBoundary(zeros.Block) && end.onBoundary(zeros.Block) && odds > z.odds {
		z.likeliest, z.odds = run, odds
	}
}

// isCut reports whether one edge of a long run cuts a row. The fainter its step, the more else
// must point to disk blocks.
func (z *zeroedPlane) isCut(run zeros.Run, e, other edge) bool {
	switch {
	case e.step >= sheerStep && run.Len() > z.RowSize && run.Start > 0:
		return true
	case e.step >= clearStep:
		wholeBlocks := other.gap > 0 && run.Len()%zeros.Block < e.gap+other.gap
		return e.onBoundary(zeros.Block) || wholeBlocks || other.step >= clearStep
	}
	return e.step >= faintStep && e.onBoundary(zeros.Block) && e.toBlock < solidPiece
}

// cutAtBothEnds reports whether a short run has content beside both ends, and breaks into it.
func (z *zeroedPlane) cutAtBothEnds(run zeros.Run) bool {
	start, end := z.start(run), z.end(run)
	return min(start.gap, end.gap) > 0 && ((start.solid && end.solid) || max(start.step, end.step) >= clearStep)
}

func (z *zeroedPlane) place(run zeros.Run) Run {
	_, y := z.locate(run.Start)
	return Run{Offset: z.offset(run.Start), Len: run.Len(), Row: y + 1}
}

func (z *zeroedPlane) endsFile() bool { return z.offset(z.LastPixel) >= z.src.ZeroTail().Start }

// endsInBorder reports whether the zeros that end a frame are the fill around a slanted page,
// or mirror a border at its start.
func (z *zeroedPlane) endsInBorder() bool {
	cut := z.start(z.trailing)
	switch {
	case cut.step >= faintStep:
		return false
	case cut.tapers && z.Across == 1:
		return true
	case cut.step > 0 && cut.onBoundary(zeros.MinRun):
		return false
	}
	left, top := z.locate(z.firstContent())
	x, y := z.locate(z.trailing.Start - 1)
	// Whole tiles to the right of the last content are a border only if there is one on the left.
	right, bottom := z.Width-(x/z.RowSize+1)*z.RowSize, max(0, z.Height-1-y)
	mirrored := bottom <= top && right <= left
	if !z.endsFile() { // what follows was copied, so only a bad block could have done this
		return mirrored || (top > 0 && !cut.onBoundary(zeros.Block))
	}
	// Below a line of text, a margin cannot be told from lines that were lost.
	return mirrored && (bottom == top || ((cut.solid || bottom == 0) && !cut.onBoundary(zeros.MinRun)))
}

// firstContent returns the position of the first byte that is not zero.
func (z *zeroedPlane) firstContent() int64 {
	if z.leading.Len() > 0 {
		return z.leading.End
	}
	head := make([]byte, min(zeros.MinRun, z.trailing.Start))
	z.read(head, 0, 0)
	return int64(len(head) - len(bytes.TrimLeft(head, "\x00")))
}
