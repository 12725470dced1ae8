// Package jp2 characterizes JPEG 2000: JP2 and JPX files, and bare codestreams.
package jp2

import (
	"cmp"
	"context"
	"errors"

	"github.com/rollcall-archive/rollcall/characterize/internal/mix"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/xmp"
	"github.com/rollcall-archive/rollcall/premis"
)

type reader struct {
	ctx    context.Context
	src    probe.Source
	report *probe.Report
	in     *probe.Cursor
	work   work
	// onlyJP2 requires the JP2 format of part 1, and not one of its extensions.
	onlyJP2 bool

	brand                              string
	hasHeader, hasColor, hasCodestream bool
	hasPalette, fragmented             bool
	image                              premis.Image
	comment                            string
	xmp                                box
}

// Read accepts any member of the family.
func Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	return (&reader{ctx: ctx, src: src, report: report}).read()
}

// ReadJP2 is Read for a file that is named as JP2, and so must not be JPX.
func ReadJP2(ctx context.Context, src probe.Source, report *probe.Report) error {
	return (&reader{ctx: ctx, src: src, report: report, onlyJP2: true}).read()
}

func (r *reader) read() error {
	r.in = probe.NewCursor(r.src.ReaderAt, 0, r.src.Size)
	defer r.in.Close()
	r.work = work(baseSteps + stepsPerByte*r.src.Size)
	start, err := r.in.Peek(2)
	if err == nil && word(start) == markerSOC {
		if r.onlyJP2 {
			r.report.Invalid("jp2-brand", 0, "the file is a bare codestream, without the boxes that make a JP2")
		}
		err = r.readCodestream(0, r.src.Size)
	} else if err == nil {
		err = r.readFile()
	}

	if broken, ok := errors.AsType[*probe.StructureError](err); ok {
		r.report.Malformed("jp2-structure", broken.Offset, "%v", broken)
	} else if errors.Is(err, probe.ErrEnd) {
		r.report.Malformed("jp2-truncated", r.in.Offset(), "a box or the codestream ends before its content does: the file is cut short")
	} else if err != nil {
		return err
	}
	if r.image.Width == 0 {
		return nil
	}
	return r.describe()
}

func (r *reader) describe() error {
	r.image.SampleFormat, r.image.ByteOrder = mix.Integer, mix.BigEndian
	r.image.Compression = cmp.Or(r.image.Compression, mix.JPEG2000)
	if r.hasPalette {
		r.image.ColorSpace = mix.Palette
	}
	if r.xmp.end > r.xmp.start {
		report := r.report
		if r.xmp.kind == "xml " {
			report = &probe.Report{} // such a box may hold XMP, but need not
		}
		if err := xmp.Read(r.src, r.xmp.start, r.xmp.end-r.xmp.start, &r.image, report); err != nil {
			return err
		}
	}
	r.image.Software = cmp.Or(r.image.Software, r.comment)
	r.report.AddImage(r.image)
	return nil
}

func word(b []byte) int64 { return int64(b[0])<<8 | int64(b[1]) }
func long(b []byte) int64 { return word(b)<<16 | word(b[2:]) }

func number(b []byte) (n int64) {
	for _, digit := range b {
		n = n<<8 | int64(digit)
	}
	return n
}
