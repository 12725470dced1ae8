package tiff

import (
	"bytes"
	"cmp"

	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// Uncompressed pixels have no decoder to judge their zeros, which may be black, white paper or
// padding. What is left is their shape: a picture follows rows, and damage follows disk blocks.
const (
	// faintStep is 4 bytes of solid content that stop at once, clearStep 9 and sheerStep 576.
	faintStep, clearStep, sheerStep = 2, 3, 24
	// leastOdds is how unlikely it must be that any run of a frame follows blocks by chance.
	leastOdds = 100
)

// zeroedPlane judges the runs of zeros in one plane.
type zeroedPlane struct {
	edges
	where place
	// leading is the run that the plane begins with, and trailing the one over its last pixel.
	leading, trailing zeros.Run
	// bands counts the runs of a block or more that have content on both sides. Of those on
	// boundaries at both ends, likeliest is the one that is least likely there by chance.
	bands     int64
	likeliest zeros.Run
	odds      int64
}

func (r *reader) checkZeroedPixels(p *page) error {
	content := false
	for plane := range p.planes {
		z := zeroedPlane{edges: edges{raster: r.newRaster(p, plane)}, where: p.where}
		if r.spent.rowsCompared += z.size; r.spent.rowsCompared > mostStored(r.src.Size) {
			return nil // only segments that share their bytes come to so much, and that is a finding
		}
		z.eachRun(z.judge)
		if z.bands > 0 && z.odds >= leastOdds*z.bands {
			z.warnOfBlocks(z.likeliest)
		}
		empty := z.trailing.Len() > 0 && z.trailing.Start == 0
		content = content || !empty
		switch {
		case plane < p.planes-1 || z.trailing.Len() == 0:
		case !content:
			if z.endsFile() && !r.src.Deep { // as when a copy stopped before the first pixel
				r.recordBlank(p)
			}
		case empty && z.endsFile(), !empty && !z.endsInBorder():
			r.report.Warn("zeros-in-pixels", z.offset(z.trailing.Start),
				"%v has content, but ends in %d bytes of zeros, as after an interrupted copy", p.where, z.trailing.Len())
		}
		if err := cmp.Or(z.err, r.checkBudget()); err != nil {
			return err
		}
	}
	return nil
}

func (z *zeroedPlane) judge(run zeros.Run) {
	if run.Start == 0 {
		z.leading = run
	}
	if run.Start <= z.lastPixel && run.End > z.lastPixel {
		z.trailing = run
		return
	}
	if run.End == z.size { // in the padding of the last tile, which writers may fill with anything
		if cut := z.start(run); cut.step >= clearStep || (cut.onBoundary(zeros.Block) && run.Start > z.lastPixel+z.rowSize) {
			z.warnOfBlocks(run)
		}
		return
	}
	if run.Len() < zeros.Block {
		// Margins make thousands of such runs, so only their offsets lead to a closer look.
		inFile := zeros.Run{Start: z.offset(run.Start), End: z.offset(run.End-1) + 1}
		if inFile.FollowsSectors() && z.cutAtBothEnds(run) {
			z.warnOfBlocks(run)
		}
		return
	}
	start, end := z.start(run), z.end(run)
	if z.isCut(run, start, end) || z.isCut(run, end, start) {
		z.warnOfBlocks(run)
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
	case e.step >= sheerStep && run.Len() > z.rowSize && run.Start > 0:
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

func (z *zeroedPlane) warnOfBlocks(run zeros.Run) {
	_, y := z.locate(run.Start)
	z.r.report.Warn("zeros-in-pixels", z.offset(run.Start),
		"%d bytes of zeros from row %d of %v follow disk blocks rather than rows", run.Len(), y+1, z.where)
}

func (z *zeroedPlane) endsFile() bool { return z.offset(z.lastPixel) >= z.r.src.ZeroTail().Start }

// endsInBorder reports whether the zeros that end a frame are the fill around a slanted page,
// or mirror a border at its start.
func (z *zeroedPlane) endsInBorder() bool {
	cut := z.start(z.trailing)
	switch {
	case cut.step >= faintStep:
		return false
	case cut.tapers && z.across == 1:
		return true
	case cut.step > 0 && cut.onBoundary(zeros.MinRun):
		return false
	}
	left, top := z.locate(z.firstContent())
	x, y := z.locate(z.trailing.Start - 1)
	// Whole tiles to the right of the last content are a border only if there is one on the left.
	right, bottom := z.width-(x/z.rowSize+1)*z.rowSize, max(0, z.height-1-y)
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
