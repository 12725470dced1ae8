package pixels

import (
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// Plane is one plane of uncompressed pixels, in strips or tiles that are all in the file. A position
// in it counts the bytes of these segments in their order, with the padding of tiles.
type Plane struct {
	Segments, Across int64
	SegmentOffset    func(index int64) int64
	// RowSize, Rows and SegmentSize are those of a whole segment; Height is that of the image.
	RowSize, Rows, SegmentSize, Height int64
	// Width is the bytes of one row of the image. Size is the position after the last segment,
	// and LastPixel that of the last byte that lies inside the image.
	Width, Size, LastPixel int64
}

// Strip returns a plane whose rows are all in one piece.
func Strip(offset, rowSize, rows int64) Plane {
	size := rowSize * rows
	return Plane{
		Segments: 1, Across: 1, SegmentOffset: func(int64) int64 { return offset },
		RowSize: rowSize, Rows: rows, SegmentSize: size, Height: rows, Width: rowSize, Size: size, LastPixel: size - 1,
	}
}

// raster reads a plane, and remembers a failed read.
type raster struct {
	Plane
	src probe.Source
	err error
}

// offset returns the place of a position in the file.
func (g *raster) offset(position int64) int64 {
	return g.SegmentOffset(position/g.SegmentSize) + position%g.SegmentSize
}

// locate returns the place of a position in the image: x in bytes, y in rows.
func (g *raster) locate(position int64) (x, y int64) {
	index, within := position/g.SegmentSize, position%g.SegmentSize
	return index%g.Across*g.RowSize + within%g.RowSize, index/g.Across*g.Rows + within/g.RowSize
}

// read fills out with what lies some rows below the bytes from a position on. Outside the
// segments that is zeros.
func (g *raster) read(out []byte, position, below int64) {
	for len(out) > 0 {
		x, y := g.locate(position)
		part := out[:min(int64(len(out)), g.RowSize-x%g.RowSize)]
		clear(part)
		y += below
		there := (y/g.Rows*g.Across+x/g.RowSize)*g.SegmentSize + y%g.Rows*g.RowSize + x%g.RowSize
		if y >= 0 && there < g.Size && g.err == nil {
			g.err = probe.ReadFull(g.src, part, g.offset(there))
		}
		out, position = out[len(part):], position+int64(len(part))
	}
}

// eachRun visits the runs of zeros as positions, joined where they go on into the next segment.
func (g *raster) eachRun(visit func(zeros.Run)) {
	var open zeros.Run
	for index := int64(0); index < g.Segments && g.err == nil; index++ {
		start := index * g.SegmentSize
		offset := g.offset(start)
		err := g.src.EachZeroRun(offset, offset+min(g.SegmentSize, g.Size-start), func(part zeros.Run) {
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
