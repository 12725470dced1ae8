// Package gif characterizes GIF files.
package gif

import (
	"bytes"
	"compress/lzw"
	"context"
	"errors"

	"github.com/rollcall-archive/rollcall/characterize/internal/icc"
	"github.com/rollcall-archive/rollcall/characterize/internal/mix"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/xmp"
	"github.com/rollcall-archive/rollcall/premis"
)

const (
	extensionBlock = 0x21
	imageBlock     = 0x2C
	trailer        = 0x3B
)

type reader struct {
	src    probe.Source
	report *probe.Report
	in     *probe.Cursor

	image            premis.Image
	frames           int
	hasText          bool
	seenICC, seenXMP bool
	decoder          *lzw.Reader
}

// Read follows the blocks to the trailer, and with src.Deep decodes each frame. An
// animation counts as one image, with the size of its screen.
func Read(_ context.Context, src probe.Source, report *probe.Report) error {
	r := &reader{src: src, report: report, in: probe.NewCursor(src.ReaderAt, 0, src.Size)}
	defer r.in.Close()
	err := r.walk()
	if r.image.Width > 0 && r.image.Height > 0 {
		if r.image.BitsPerSample == nil {
			r.image.BitsPerSample = []int{8}
		}
		report.AddImage(r.image)
	}
	if errors.Is(err, probe.ErrEnd) {
		report.Malformed("gif-truncated", src.Size, "the file ends before its trailer: it is cut short")
		return nil
	}
	return err
}

func (r *reader) walk() error {
	screen, err := r.in.Take(13)
	if err != nil {
		return err
	}
	r.image = premis.Image{
		Width: word(screen[6:]), Height: word(screen[8:]), SamplesPerPixel: 1, SampleFormat: mix.Integer,
		ByteOrder: mix.LittleEndian, Compression: mix.LZW, ColorSpace: mix.Palette,
	}
	for err = r.skipColorTable(screen[10]); err == nil; {
		var block byte
		if block, err = r.in.ReadByte(); err != nil {
			break
		}
		if block == 0 { // a second terminator, which some encoders write and all readers skip
			if block, err = r.in.ReadByte(); err != nil {
				break
			}
		}
		switch block {
		case extensionBlock:
			err = r.readExtension()
		case imageBlock:
			err = r.readFrame()
		case trailer:
			r.finish()
			return nil
		default:
			r.report.Malformed("gif-structure", r.in.Offset()-1, "the byte %02X begins no known block", block)
			return nil
		}
	}
	return err
}

func (r *reader) finish() {
	if r.frames == 0 && !r.hasText {
		r.report.Invalid("gif-structure", r.in.Offset()-1, "the file holds no image")
	}
	if r.in.Remaining() > 0 {
		r.report.Warn("trailing-data", r.in.Offset(), "%d bytes follow the end of the image", r.in.Remaining())
	}
}

func (r *reader) skipColorTable(flags byte) error {
	if flags&0x80 == 0 {
		return nil
	}
	depth := int(flags&7) + 1
	if r.image.BitsPerSample == nil {
		r.image.BitsPerSample = []int{depth}
	}
	return r.in.Skip(3 << depth)
}

func word(b []byte) int64 { return int64(b[0]) | int64(b[1])<<8 }

const (
	plainTextLabel   = 0x01
	applicationLabel = 0xFF

	// maxProfile is how much of an ICC profile is gathered to find its name.
	maxProfile = 256 << 10
	// xmpTrailer is the run of bytes that leads a reader of sub-blocks out of an XMP packet.
	xmpTrailer = 258
)

func (r *reader) readExtension() error {
	label, err := r.in.ReadByte()
	if err != nil {
		return err
	}
	r.hasText = r.hasText || label == plainTextLabel
	data := &subBlocks{in: r.in}
	name, err := data.next()
	switch {
	case err != nil:
		return err
	case label == applicationLabel && string(name) == "XMP DataXMP" && !r.seenXMP:
		r.seenXMP = true
		return r.readXMP(data)
	case label == applicationLabel && string(name) == "ICCRGBG1012" && !r.seenICC:
		r.seenICC = true
		return r.readProfile(data)
	}
	return data.skip()
}

func (r *reader) readXMP(data *subBlocks) error {
	start := r.in.Offset()
	if err := data.skip(); err != nil || r.in.Offset()-start <= xmpTrailer {
		return err
	}
	return xmp.Read(r.src, start, r.in.Offset()-start-xmpTrailer, &r.image, r.report)
}

func (r *reader) readProfile(data *subBlocks) error {
	var profile []byte
	for !data.ended {
		block, err := data.next()
		if err != nil {
			return err
		}
		if len(profile) < maxProfile {
			profile = append(profile, block...)
		}
	}
	return icc.Record(bytes.NewReader(profile), 0, int64(len(profile)), &r.image, r.report)
}
