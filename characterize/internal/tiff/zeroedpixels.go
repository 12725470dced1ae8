package tiff

import (
	"cmp"

	"github.com/rollcall-archive/rollcall/characterize/internal/pixels"
)

// checkZeroedPixels judges the runs of zeros in an uncompressed page.
func (r *reader) checkZeroedPixels(p *page) error {
	content := false
	for index := range p.planes {
		plane := r.plane(p, index)
		if r.spent.rowsCompared += plane.Size; r.spent.rowsCompared > mostStored(r.src.Size) {
			return nil // only segments that share their bytes come to so much, and that is a finding
		}
		end, err := plane.Judge(r.src, func(run pixels.Run) {
			r.report.Warn("zeros-in-pixels", run.Offset,
				"%d bytes of zeros from row %d of %v follow disk blocks rather than rows", run.Len, run.Row, p.where)
		})
		content = content || !end.Blank
		switch {
		case index < p.planes-1:
		case !content:
			if end.EndsFile && !r.src.Deep { // as when a copy stopped before the first pixel
				r.recordBlank(p)
			}
		case end.Blank && end.EndsFile, end.Cut:
			r.report.Warn("zeros-in-pixels", end.Offset,
				"%v has content, but ends in %d bytes of zeros, as after an interrupted copy", p.where, end.Len)
		}
		if err := cmp.Or(err, r.checkBudget()); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) plane(p *page, index int64) pixels.Plane {
	start := index * p.perPlane()
	g := pixels.Plane{Segments: p.perPlane(), Across: p.across()}
	g.SegmentOffset = func(i int64) int64 { return r.file.Int(p.offsets, start+i, 0) }
	first, last := p.segment(start, 0, 0), p.segment(start+g.Segments-1, 0, 0)
	g.RowSize, g.Rows, g.SegmentSize = first.rowSize(), first.rows, first.decodedSize()
	lastStart, lastWidth := (g.Segments-1)*g.SegmentSize, divideUp(last.usedColumns*last.unitBits, 8)
	g.Width, g.Height = (g.Across-1)*g.RowSize+lastWidth, (g.Segments/g.Across-1)*g.Rows+last.usedRows
	g.Size, g.LastPixel = lastStart+last.decodedSize(), lastStart+(last.usedRows-1)*g.RowSize+lastWidth-1
	return g
}
