package tiff

import (
	"math"
	"math/bits"

	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/ifd"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
)

// page is the geometry of one image. Strips and tiles are both called segments.
type page struct {
	where                    place
	width, height, samples   int64
	compression, photometric int64
	// planes is 1, or the number of samples when each is stored apart.
	planes int64
	// subH and subV are how many pixels across and down share one pair of chroma samples.
	subH, subV int64
	// pixelBits is the size of a pixel in one plane.
	pixelBits int64

	// sparse says that segments may be left out.
	tiled, sparse               bool
	segmentWidth, segmentHeight int64
	offsets, counts             *ifd.Entry
}

func (r *reader) newPage(where place) page {
	p := page{
		where:       where,
		width:       r.value(tag.ImageWidth, 0),
		height:      r.value(tag.ImageLength, 0),
		samples:     min(r.value(tag.SamplesPerPixel, 1), math.MaxUint16),
		compression: r.value(tag.Compression, uncompressed),
		photometric: r.value(tag.PhotometricInterpretation, noPhotometric),
		planes:      1,
		subH:        1,
		subV:        1,
		tiled:       r.main.Find(tag.TileWidth) != nil || r.main.Find(tag.TileOffsets) != nil,
		offsets:     r.main.Find(tag.StripOffsets),
		counts:      r.main.Find(tag.StripByteCounts),
	}
	p.sparse = (r.composite && where.page > 1) || r.main.Find(tag.GeoKeyDirectory) != nil || r.main.Find(tag.GDALNoData) != nil
	p.segmentWidth, p.segmentHeight = p.width, min(r.value(tag.RowsPerStrip, p.height), math.MaxUint32)
	if p.tiled {
		p.segmentWidth, p.segmentHeight = r.value(tag.TileWidth, 0), r.value(tag.TileLength, 0)
		// Early writers listed their tiles under the tags for strips.
		if offsets := r.main.Find(tag.TileOffsets); offsets != nil {
			p.offsets, p.counts = offsets, r.main.Find(tag.TileByteCounts)
		}
	}
	p.pixelBits = r.depthOf(0)
	if r.value(tag.PlanarConfiguration, 1) == 2 {
		p.planes = p.samples
	} else {
		for i := int64(1); i < min(p.samples, maxDepthsListed); i++ {
			p.pixelBits += r.depthOf(i)
		}
		p.pixelBits += max(0, p.samples-maxDepthsListed) * r.depthOf(maxDepthsListed)
	}
	if p.photometric == yCbCr && p.samples == 3 {
		subsampling := r.main.Find(tag.YCbCrSubSampling)
		p.subH, p.subV = r.file.Int(subsampling, 0, 2), r.file.Int(subsampling, 1, 2)
	}
	return p
}

// depthOf lets one value stand for all samples, as readers do.
func (r *reader) depthOf(sample int64) int64 {
	depths := r.main.Find(tag.BitsPerSample)
	return min(r.file.Int(depths, sample, r.file.Int(depths, 0, 1)), math.MaxUint16)
}

func (p *page) noun() string {
	if p.tiled {
		return "tile"
	}
	return "strip"
}

func (p *page) across() int64   { return divideUp(p.width, p.segmentWidth) }
func (p *page) perPlane() int64 { return multiply(p.across(), divideUp(p.height, p.segmentHeight)) }

// segment is one strip or tile.
type segment struct {
	index, plane, offset, size int64
	// columns and rows are stored; usedColumns and usedRows lie inside the image. A last
	// strip may be filled up to fullRows.
	columns, rows, usedColumns, usedRows, fullRows int64
	// unitBits is the size of a pixel, or of a block of subsampled ones: then the counts
	// above are in blocks.
	unitBits int64
}

func (p *page) segment(index, offset, size int64) segment {
	perPlane, across := p.perPlane(), p.across()
	x, y := index%across*p.segmentWidth, index%perPlane/across*p.segmentHeight
	s := segment{
		index: index, plane: index / perPlane, offset: offset, size: size, unitBits: p.pixelBits,
		columns: p.segmentWidth, usedColumns: min(p.segmentWidth, p.width-x),
		rows: p.segmentHeight, usedRows: min(p.segmentHeight, p.height-y), fullRows: p.segmentHeight,
	}
	if !p.tiled {
		s.rows = s.usedRows
		// RowsPerStrip is often 2^32-1, so it cannot bound the size of the last strip.
		s.fullRows = min(s.fullRows, 2*p.height+16)
	}
	if p.subH*p.subV == 1 || (p.planes > 1 && s.plane == 0) || (p.planes == 1 && p.compression == newJPEG) {
		return s
	}
	if p.planes == 1 {
		s.unitBits = p.pixelBits / 3 * (p.subH*p.subV + 2)
	}
	s.columns, s.usedColumns = divideUp(s.columns, p.subH), divideUp(s.usedColumns, p.subH)
	s.rows, s.usedRows, s.fullRows = divideUp(s.rows, p.subV), divideUp(s.usedRows, p.subV), divideUp(s.fullRows, p.subV)
	return s
}

func (s *segment) rowSize() int64     { return divideUp(multiply(s.columns, s.unitBits), 8) }
func (s *segment) decodedSize() int64 { return multiply(s.rowSize(), s.rows) }

func divideUp(a, b int64) int64 { return (a + b - 1) / b }

// multiply saturates well below the largest int64, so that sums of products cannot overflow.
func multiply(a, b int64) int64 {
	const ceiling = 1 << 60
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high != 0 || low > ceiling {
		return ceiling
	}
	return int64(low)
}
