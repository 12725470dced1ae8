package tiff

import (
	"cmp"
	"fmt"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/jpeg"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
)

// decoder decodes the segments of one page.
type decoder struct {
	r    *reader
	page page
	// unsized says that the data ends somewhere before the end of its range.
	unsized bool
	// all says that every segment is to be decoded, not only those that zeros touch.
	all       bool
	predictor int64
	lowFirst  bool

	source segmentReader
	in     *probe.Cursor
	fax    codec.Fax
	jpeg   *jpeg.Decoder
	blank  codec.Blank
	plane  int64
	// gaveUp keeps a page in a coding that we lack to one finding.
	gaveUp bool
}

func (r *reader) newDecoder(p *page, unsized, all bool) *decoder {
	d := &decoder{r: r, page: *p, unsized: unsized, all: all, source: segmentReader{src: r.src.ReaderAt, size: r.src.Size}}
	d.in = probe.NewCursor(&d.source, 0, 0)
	d.lowFirst = r.value(tag.FillOrder, 1) == 2
	d.fax = codec.Fax{Scheme: codec.Huffman, Width: p.segmentWidth}
	switch p.compression {
	case lzw, deflate, oldDeflate:
		d.predictor = r.value(tag.Predictor, 1)
	case group3:
		options := r.value(tag.T4Options, 0)
		d.fax.Scheme, d.fax.MayBeUncompressed = codec.Group3, options&2 != 0
		if options&1 != 0 {
			d.fax.Scheme = codec.Group3Mixed
		}
	case group4:
		d.fax.Scheme, d.fax.MayBeUncompressed = codec.Group4, r.value(tag.T6Options, 0)&2 != 0
	}
	// Only Deep looks for blank pages, and these predictors reorder the bytes of a row.
	if !r.src.Deep || d.predictor > 2 {
		d.blank.Vary()
	}
	return d
}

func (d *decoder) close() {
	d.in.Close()
	d.source.close()
}

// decode judges one segment. Suspect says that zeros touch it.
func (d *decoder) decode(s segment, suspect bool) error {
	// Suspect segments have their own budget, so that --deep reaches all that are reached without it.
	spent := &d.r.spent.decoding
	if suspect {
		spent = &d.r.spent.decodingZeros
	}
	if (d.gaveUp && !suspect) || !d.afford(&s, spent) {
		d.passOver(&s)
		return nil
	}
	if err := d.r.checkBudget(); err != nil {
		return err
	}
	err := d.run(&s)
	if suspect && (err == nil || codec.Is(err, codec.Untidy)) {
		err = cmp.Or(d.judgeZeros(&s), err)
	}
	switch {
	case err == nil, codec.Is(err, codec.Untidy) && d.unsized:
		return nil
	case codec.Is(err, codec.Unsupported):
		d.passOver(&s)
		if d.gaveUp || !d.all {
			return nil
		}
		d.gaveUp = true
		return codec.Record(err, d.r.report, s.offset, d.page.where.String())
	case codec.Is(err, codec.Corrupt), codec.Is(err, codec.Short):
		spent.faults++
		d.blank.Vary()
	}
	return codec.Record(err, d.r.report, s.offset, d.name(&s))
}

func (d *decoder) name(s *segment) string {
	return fmt.Sprintf("%s %d of %v", d.page.noun(), s.index+1, d.page.where)
}

// afford charges a segment to a budget, and reports whether that allows decoding it.
func (d *decoder) afford(s *segment, spent *decodingBudget) bool {
	if spent.exhausted {
		return false
	}
	spent.stored += s.size
	if tables := d.r.main.Find(tag.JPEGTables); d.jpeg == nil && d.page.compression == newJPEG && tables.Readable() {
		spent.stored += tables.Size
	}
	if decodesToBytes(d.page.compression) {
		spent.decoded += s.decodedSize()
	}
	limit := spent.check(d.r.src.Size)
	if spent.exhausted = limit != nil; spent.exhausted && d.all {
		d.r.report.Unchecked("tiff-limit", probe.NoOffset, "decoding stopped: the file has more than %v", limit)
	}
	return !spent.exhausted
}

func decodesToBytes(compression int64) bool {
	return compression == lzw || compression == deflate || compression == oldDeflate || compression == packBits
}

func (d *decoder) run(s *segment) error {
	if s.plane != d.plane {
		d.plane = s.plane
		d.blank.NextPlane()
	}
	d.blank.Start(codec.Layout{
		PixelBits: s.unitBits, RowSize: s.rowSize(), UsedBits: multiply(s.usedColumns, s.unitBits),
		UsedRows: s.usedRows, Differenced: d.predictor == 2,
	})
	out := codec.Output{Want: s.decodedSize(), Full: multiply(s.rowSize(), s.fullRows), Row: s.rowSize(), Blank: &d.blank}
	end := s.offset + s.size
	out.EndsInZeros = d.r.src.Zeroed(end-1, end).Len() > 0
	d.fax.EndsInZeros = out.EndsInZeros
	d.source.reversed = d.lowFirst && d.page.compression != newJPEG
	d.in.Reset(s.offset, s.offset+s.size)

	switch d.page.compression {
	case uncompressed:
		return codec.Raw(d.in, &out)
	case packBits:
		return codec.PackBits(d.in, &out)
	case lzw:
		return codec.LZW(d.in, func() {
			d.source.reversed = !d.source.reversed
			d.in.Reset(s.offset, s.offset+s.size)
		}, &out)
	case deflate, oldDeflate:
		return codec.Deflate(d.in, &out)
	case huffman, group3, group4:
		return d.fax.Decode(d.in, s.rows, s.rows < d.page.segmentHeight && s.index > 0, &d.blank)
	case newJPEG:
		return d.runJPEG(s)
	}
	return codec.Faultf(codec.Unsupported, "there is no decoder for the compression %s", compressionName(d.page.compression))
}

func (d *decoder) runJPEG(s *segment) error {
	if d.jpeg == nil {
		if err := d.readJPEGTables(s); err != nil {
			return err
		}
		d.in.Reset(s.offset, s.offset+s.size)
	}
	return d.jpeg.Decode(d.r.ctx, d.in, s.usedColumns, s.usedRows)
}

func (d *decoder) readJPEGTables(s *segment) error {
	d.jpeg = jpeg.NewDecoder(&d.r.src, &d.blank)
	if tables := d.r.main.Find(tag.JPEGTables); tables.Readable() {
		d.in.Reset(tables.Offset, tables.Offset+tables.Size)
		if err := d.jpeg.ReadTables(d.r.ctx, d.in); err != nil {
			return err
		}
	}
	// Some writers put the tables into the first segment only. Its faults are not those of s.
	offset, size := d.r.file.Int(d.page.offsets, 0, 0), d.r.file.Int(d.page.counts, 0, 0)
	if s.index > 0 && d.r.file.Holds(offset, size) {
		d.in.Reset(offset, offset+min(size, probe.MaxTake))
		if err := d.jpeg.ReadTables(d.r.ctx, d.in); !codec.Is(err, codec.Corrupt) && !codec.Is(err, codec.Short) {
			return err
		}
	}
	return nil
}
