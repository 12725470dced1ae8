package jp2

import (
	"bytes"
	"errors"
	"math"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

const (
	signatureBox = "\x00\x00\x00\x0cjP  \r\n\x87\n"
	xmpUUID      = "\xbe\x7a\xcf\xcb\x97\xa9\x42\xe8\x9c\x71\x99\x94\x91\xe3\xaf\xac"
)

// box is the type of a box and the range of its content.
type box struct {
	kind       string
	start, end int64
}

// eachBox visits the boxes in a range. One that is cut short is visited too, so that a
// damaged file is still described.
func (r *reader) eachBox(start, end int64, visit func(box) error) error {
	for start < end {
		r.in.Reset(start, end)
		header, err := r.in.Take(8)
		if err != nil {
			return err
		}
		size, kind := long(header), string(header[4:])
		switch size {
		case 0: // the box reaches to the end
			size = end - start
		case 1: // a 64-bit length follows
			if header, err = r.in.Take(8); err != nil {
				return err
			}
			size = min(long(header), math.MaxInt32)<<32 | long(header[4:])
		}
		if size < r.in.Offset()-start {
			return probe.Broken(start, "the box %q has a length of %d", kind, size)
		}
		if err := visit(box{kind, r.in.Offset(), start + min(size, end-start)}); err != nil {
			return err
		}
		if size > end-start {
			return probe.ErrEnd
		}
		start += size
	}
	return nil
}

// head returns the first bytes of a box, of which there must be at least so many.
func (r *reader) head(b box, least int64) ([]byte, error) {
	if b.end-b.start < least && b.end < r.src.Size {
		return nil, probe.Broken(b.start, "the box %q is too short", b.kind)
	}
	r.in.Reset(b.start, b.end)
	return r.in.Take(int(max(least, min(b.end-b.start, 256))))
}

func (r *reader) readFile() error {
	start, err := r.in.Take(len(signatureBox))
	if err != nil {
		return err
	}
	if string(start) != signatureBox {
		r.report.Malformed("jp2-structure", 0, "the signature box is altered")
	}
	err = r.eachBox(int64(len(signatureBox)), r.src.Size, r.readTopBox)
	switch {
	case errors.Is(err, errPadding):
		return nil
	case err != nil, r.hasCodestream:
		return err
	case r.fragmented:
		r.report.Unchecked("pixels-not-decoded", probe.NoOffset, "the codestream is stored in fragments, which are not checked")
		return nil
	}
	return probe.Broken(r.src.Size, "the file holds no codestream")
}

var errPadding = errors.New("zeros after the last box")

func (r *reader) readTopBox(b box) error {
	if r.brand == "" {
		return r.readFileType(b)
	}
	defer r.checkZeros(b)
	switch b.kind {
	case "jp2h":
		if r.hasHeader {
			r.report.Invalid("jp2-header", b.start, "there is a second header box")
			return nil
		}
		r.hasHeader = true
		return r.readHeader(b)
	case "jp2c":
		if !r.hasHeader && r.brand != "jpx " {
			r.report.Invalid("jp2-header", b.start, "no header box comes before the codestream")
		}
		return r.readCodestream(b.start, b.end)
	case "ftbl":
		r.fragmented = true
	case "xml ":
		if r.xmp.kind == "" {
			r.xmp = b
		}
	case "uuid":
		id, err := r.head(b, int64(len(xmpUUID)))
		if bytes.HasPrefix(id, []byte(xmpUUID)) {
			r.xmp = box{b.kind, b.start + int64(len(xmpUUID)), b.end}
		}
		return err
	case "\x00\x00\x00\x00":
		if r.hasCodestream {
			r.report.Warn("trailing-data", b.start-8, "%d bytes follow the last box", r.src.Size-b.start+8)
			return errPadding
		}
	}
	return nil
}

// checkZeros warns of zeros in a box of metadata. XML never holds them, beyond one that ends a
// string. Other content may, so there they must follow the sectors or end the file.
func (r *reader) checkZeros(b box) {
	if b.kind == "jp2c" || b.kind == "free" || b.kind == "\x00\x00\x00\x00" {
		return
	}
	isXML := b.kind == "xml " || b.end == r.xmp.end
	runs := r.src.Zeros.Touching(b.start, b.end)
	tail := zeros.Run{Start: r.src.Size - r.src.Zeros.Tail, End: r.src.Size}
	if len(runs) == 0 && b.end == tail.End && tail.Len() > 1 && (isXML || tail.Len() > sectorSlack && beginsSector(tail)) {
		runs = []zeros.Run{tail}
	}
	for _, run := range runs {
		if isXML || run.End == r.src.Size || followsSectors(run) {
			r.report.Warn("jp2-zeros", run.Start, "the box %q holds a run of zeros, which may be lost metadata", b.kind)
			return
		}
	}
}

func (r *reader) readFileType(b box) error {
	if b.kind != "ftyp" {
		return probe.Broken(b.start, "the second box is %q, not the file type", b.kind)
	}
	data, err := r.head(b, 8)
	if err != nil {
		return err
	}
	r.brand = string(data[:4])
	compatible := false
	for brand := range slices.Chunk(data[8:], 4) {
		compatible = compatible || string(brand) == "jp2 "
	}
	if (r.brand == "jp2 " && !compatible) || (r.onlyJP2 && r.brand != "jp2 ") {
		r.report.Invalid("jp2-brand", b.start, "the file is not a plain JP2: its brand is %q, compatible with %q", r.brand, data[8:])
	}
	return nil
}
