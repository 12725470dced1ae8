// Package jpeg characterizes JPEG files, and checks the JPEG streams inside a TIFF.
package jpeg

import (
	"context"
	"errors"
	"math"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// Read follows the markers to the end of the image. It decodes each scan with src.Deep, and
// otherwise as far as long runs of zeros reach.
func Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	in := probe.NewCursor(src.ReaderAt, 0, src.Size)
	defer in.Close()
	var blank codec.Blank
	meta := &metadata{adobeTransform: -1}
	d := &Decoder{src: &src, blank: &blank, meta: meta}
	if src.Deep {
		d.decodeThrough = allScans
	}

	err := d.walk(ctx, in)
	if err == nil && !src.Deep && d.lastZeroed > 0 {
		// Only the walk shows where a scan ends, and a progressive one needs those before it.
		d = &Decoder{src: &src, decodeThrough: d.lastZeroed}
		in.Reset(0, src.Size)
		err = d.walk(ctx, in)
	}
	if broken, ok := errors.AsType[*probe.StructureError](err); ok {
		report.Malformed("jpeg-structure", broken.Offset, "%v", broken)
	} else if errors.Is(err, probe.ErrEnd) {
		report.Malformed("jpeg-truncated", src.Size, "the file ends before its end-of-image marker: it is cut short")
	} else if err != nil {
		return err
	} else if in.Remaining() > 0 {
		report.Warn("trailing-data", in.Offset(), "%d bytes follow the end of the image", in.Remaining())
	}
	if d.padding > 0 {
		report.Warn("jpeg-padding", probe.NoOffset, "%d stray zero bytes lie between segments", d.padding)
	}
	if !errors.Is(err, probe.ErrEnd) {
		if err := d.recordFault(report); err != nil {
			return err
		}
	}
	if meta.zeroedAt > 0 {
		report.Warn("zeros-in-metadata", meta.zeroedAt, "zeros that follow disk sectors lie in an application segment")
	}
	if src.Deep && err == nil && blank.Watching() {
		report.Warn("image-blank", probe.NoOffset, "every pixel has the same value")
	}
	if d.frame.components == nil {
		return nil
	}
	return meta.describe(src, &d.frame, report)
}

func (d *Decoder) recordFault(report *probe.Report) error {
	if d.fault == nil {
		return nil
	}
	if d.fault.Kind == codec.Unsupported {
		if d.lastZeroed > 0 {
			codec.RecordUndecoded(report, d.zeroed, "the image")
		}
		if !d.src.Deep {
			return nil
		}
	}
	return codec.Record(d.fault, report, d.faultAt, "the image")
}

const allScans = math.MaxInt

// Decoder checks JPEG streams that share their tables.
type Decoder struct {
	src *probe.Source
	// decodeThrough is the number of the last scan that is decoded.
	decodeThrough int

	blank *codec.Blank
	meta  *metadata // nil inside a TIFF

	huffman [2][4]*huffmanTable // for DC, then for AC
	// dcStep is the first value of each quantization table, or 0 before it is defined.
	dcStep [4]int

	stream
}

// stream is what a decoder knows of the stream that it is in.
type stream struct {
	in              *probe.Cursor
	tablesOnly      bool
	frame           frame
	restartInterval int
	scans           int
	padding         int64
	reserved        int64
	// fault is what is wrong with the coded data. The markers after it are still checked.
	fault   *codec.Fault
	faultAt int64
	// lastZeroed is the number of the last scan that holds a long run of zeros, and zeroed is that run.
	lastZeroed int
	zeroed     zeros.Run
}

// NewDecoder returns a decoder for streams in src, which shows the blocks of each to blank.
func NewDecoder(src *probe.Source, blank *codec.Blank) *Decoder {
	return &Decoder{src: src, decodeThrough: allScans, blank: blank}
}

// ReadTables reads the tables of a stream, up to any scan. A *codec.Fault says that it is bad.
func (d *Decoder) ReadTables(ctx context.Context, in *probe.Cursor) error {
	d.stream = stream{tablesOnly: true}
	err := d.walk(ctx, in)
	if _, broken := errors.AsType[*probe.StructureError](err); broken {
		return codec.Faultf(codec.Corrupt, "in its shared tables, %v", err)
	}
	if errors.Is(err, probe.ErrEnd) && d.endsInZeros() {
		return codec.Faultf(codec.Short, "its shared tables end in zeros")
	}
	if errors.Is(err, probe.ErrEnd) {
		return nil // a table that is lacking will be missed by the scan that needs it
	}
	return err
}

// Decode checks a stream that must hold at least so many pixels. A *codec.Fault says that it is bad.
func (d *Decoder) Decode(ctx context.Context, in *probe.Cursor, width, height int64) error {
	d.stream = stream{}
	err := d.walk(ctx, in)
	_, broken := errors.AsType[*probe.StructureError](err)
	switch {
	case broken:
		return codec.Faultf(codec.Corrupt, "%v", err)
	case err != nil && !errors.Is(err, probe.ErrEnd):
		return err
	case err != nil && d.endsInZeros():
		return codec.Faultf(codec.Short, "the JPEG stream ends in zeros, without its end-of-image marker")
	case !d.inStep():
		return d.fault
	case err != nil && (!d.frame.complete() || d.frame.progressive()):
		return codec.Faultf(codec.Short, "the JPEG stream breaks off")
	case int64(d.frame.width) < width || int64(d.frame.height) < height:
		return codec.Faultf(codec.Short, "%d by %d pixels where %d by %d are needed", d.frame.width, d.frame.height, width, height)
	case err != nil:
		return codec.Faultf(codec.Untidy, "its end-of-image marker is missing")
	case d.fault != nil:
		return d.fault
	}
	return nil
}

func (d *Decoder) broken(format string, args ...any) error {
	return probe.Broken(d.in.Offset(), format, args...)
}
