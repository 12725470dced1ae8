package tiff

import (
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/ifd"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// raster is one plane of uncompressed pixels, all of whose segments are in the file. A position
// in it counts the bytes of the segments in their order, with the padding of tiles.
type raster struct {
	r *reader
	// first is the index of the plane's first segment.
	first, segments, across int64
	offsets                 *ifd.Entry
	// rowSize, rows and segmentSize are those of a whole segment; height is that of the image.
	rowSize, rows, segmentSize, height int64
	// width is the bytes of one row of the image. size is the position after the last segment,
	// and lastPixel that of the last byte that lies inside the image.
	width, size, lastPixel int64
	err                    error
}

func (r *reader) newRaster(p *page, plane int64) *raster {
	g := &raster{r: r, first: plane * p.perPlane(), segments: p.perPlane(), across: p.across(), offsets: p.offsets}
	first, last := p.segment(g.first, 0, 0), p.segment(g.first+g.segments-1, 0, 0)
	g.rowSize, g.rows, g.segmentSize = first.rowSize(), first.rows, first.decodedSize()
	lastStart, lastWidth := (g.segments-1)*g.segmentSize, divideUp(last.usedColumns*last.unitBits, 8)
	g.width, g.height = (g.across-1)*g.rowSize+lastWidth, (g.segments/g.across-1)*g.rows+last.usedRows
	g.size, g.lastPixel = lastStart+last.decodedSize(), lastStart+(last.usedRows-1)*g.rowSize+lastWidth-1
	return g
}

// offset returns the place of a position in the file.
func (g *raster) offset(position int64) int64 {
	return g.r.file.Int(g.offsets, g.first+position/g.segmentSize, 0) + position%g.segmentSize
}

// locate returns the place of a position in the image: x in bytes, y in rows.
func (g *raster) locate(position int64) (x, y int64) {
	index, within := position/g.segmentSize, position%g.segmentSize
	return index%g.across*g.rowSize + within%g.rowSize, index/g.across*g.rows + within/g.rowSize
}

// read fills out with what lies some rows below the bytes from a position on. Outside the
// segments that is zeros.
func (g *raster) read(out []byte, position, below int64) {
	for len(out) > 0 {
		x, y := g.locate(position)
		part := out[:min(int64(len(out)), g.rowSize-x%g.rowSize)]
		clear(part)
		y += below
		there := (y/g.rows*g.across+x/g.rowSize)*g.segmentSize + y%g.rows*g.rowSize + x%g.rowSize
		if y >= 0 && there < g.size && g.err == nil {
			g.err = probe.ReadFull(g.r.src, part, g.offset(there))
		}
		out, position = out[len(part):], position+int64(len(part))
	}
}

// eachRun visits the runs of zeros as positions, joined where they go on into the next segment.
func (g *raster) eachRun(visit func(zeros.Run)) {
	var open zeros.Run
	for index := int64(0); index < g.segments && g.err == nil; index++ {
		start := index * g.segmentSize
		offset := g.offset(start)
		err := g.r.src.EachZeroRun(offset, offset+min(g.segmentSize, g.size-start), func(part zeros.Run) {
			if from := part.Start - offset + start; from != open.End {
				if open.Len() > 0 {
					visit(open)
				}
				open.Start = from
			}
			open.End = part.End - offset + start
		})
		if err != nil {
			g.err = err
		}
	}
	if open.Len() > 0 {
		visit(open)
	}
}
