// Package riff checks that a WAV, AVI or WebP file is whole. It follows their chunks, also with the
// 64-bit sizes of RF64 and BW64 (EBU Tech 3306), and decodes nothing.
package riff

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

const (
	headerSize = 8
	// maxDepth is how deep lists are followed.
	maxDepth = 8
)

// The forms that are read.
const (
	WAVE = "WAVE"
	AVI  = "AVI "
	WebP = "WEBP"
)

// Form returns what the first bytes of a RIFF file say that it holds, or "".
func Form(head []byte) string {
	if len(head) < headerSize+4 || !slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(head[:4])) {
		return ""
	}
	return string(head[headerSize : headerSize+4])
}

type reader struct {
	src    probe.Source
	report *probe.Report
	in     *probe.Cursor
	order  binary.ByteOrder
	form   string
	// longSizes are those that a ds64 chunk gives, by chunk.
	longSizes map[string]int64
	content   content
}

// errUnsized ends the walk through a file whose writer could not go back to fill in the sizes.
var errUnsized = errors.New("the file does not state its length, as when it was written to a pipe or never closed, so a cut would not show")

// Read checks a file.
func Read(_ context.Context, src probe.Source, report *probe.Report) error {
	r := &reader{src: src, report: report, in: probe.NewCursor(src, 0, src.Size), order: binary.LittleEndian}
	defer r.in.Close()
	err := r.readFile()
	switch broken, ok := errors.AsType[*probe.StructureError](err); {
	case ok:
		report.Malformed("riff-broken", broken.Offset, "%v", broken)
	case errors.Is(err, probe.ErrEnd):
		report.Malformed("riff-truncated", src.Size, "the file ends before its chunks do: it is cut short")
	case errors.Is(err, errUnsized):
		report.Unchecked("riff-not-checked", 4, "%v", err)
		return r.checkZeroTail()
	case err != nil:
		return err
	default:
		return r.checkContent()
	}
	return nil
}

func (r *reader) readFile() error {
	head, err := r.take(0, headerSize+4)
	if err != nil {
		return err
	}
	id := string(head[:4])
	if r.form = Form(head); id == "RIFX" {
		r.order = binary.BigEndian
	}
	size := int64(r.order.Uint32(head[4:]))
	if id == "RF64" || id == "BW64" {
		if size, err = r.readLongSizes(size); err != nil {
			return err
		}
	}
	end, err := r.readForm(0, size)
	// An AVI file of more than 1 GB is a row of forms.
	for err == nil && r.form == AVI && end < r.src.Size {
		if head, err = r.take(end, int(min(headerSize, r.src.Size-end))); err != nil || len(head) < headerSize || string(head[:4]) != "RIFF" {
			break
		}
		end, err = r.readForm(end, int64(r.order.Uint32(head[4:])))
	}
	switch rest := r.src.Size - end; {
	case err != nil || rest <= 0:
	case rest > math.MaxUint32 || r.form == WAVE && r.content.main.size == 0:
		return errUnsized
	default:
		r.report.Warn("trailing-data", end, "%d bytes follow the last chunk", rest)
	}
	return err
}

// readForm walks the chunks of one form, and returns where they end.
func (r *reader) readForm(start, size int64) (int64, error) {
	stated := start + headerSize + size
	unsized := size == 0 || stated > r.src.Size && r.longSizes == nil && isPlaceholder(size)
	if unsized {
		stated = r.src.Size
	}
	end, err := r.walk(start+headerSize+4, min(stated, r.src.Size), 0)
	switch {
	case unsized && errors.Is(err, probe.ErrEnd) && r.content.last.unsized():
		return 0, errUnsized
	case unsized && r.form == WAVE && r.content.main.id != "" && r.content.main.size == 0:
		return 0, errUnsized
	case err != nil:
		return 0, err
	case unsized && r.form != WAVE:
		return 0, errUnsized
	// Some writers count the first header too, or a padding byte that they do not write.
	case stated > r.src.Size+headerSize, stated > r.src.Size && end < r.src.Size:
		return 0, probe.ErrEnd
	case unsized || stated > r.src.Size || end > stated+1:
		r.report.Warn("riff-size-wrong", start+4, "the header gives %d bytes, but the chunks are whole and have %d", size, min(end, r.src.Size)-start-headerSize)
	}
	return max(end, stated), nil
}

// isPlaceholder reports whether a size is one that programs write before they know it: all ones, or about 2 GiB.
func isPlaceholder(size int64) bool {
	const slack = 8 << 10
	return size > math.MaxUint32-slack && size <= math.MaxUint32 || size > 1<<31-slack && size < 1<<31+slack
}

// readLongSizes reads the ds64 chunk, and returns the size of the form.
func (r *reader) readLongSizes(size int64) (int64, error) {
	const start, fixedSize, rowSize, maxRows = headerSize + 4, 28, 12, 64
	ds64, err := r.take(start, headerSize+fixedSize)
	if err != nil {
		return 0, err
	}
	if string(ds64[:4]) != "ds64" {
		return 0, probe.Broken(start, "the ds64 chunk is missing")
	}
	long := func(p []byte) int64 { return int64(min(r.order.Uint64(p), math.MaxInt64/4)) }
	if size == math.MaxUint32 {
		size = long(ds64[8:])
	}
	r.longSizes = map[string]int64{"data": long(ds64[16:])}
	room := max(0, int64(r.order.Uint32(ds64[4:]))-fixedSize) / rowSize
	for range min(int64(r.order.Uint32(ds64[32:])), room, maxRows) {
		row, err := r.in.Take(rowSize)
		if err != nil {
			return 0, err
		}
		r.longSizes[string(row[:4])] = long(row[4:])
	}
	return size, nil
}

// take returns bytes that are valid until the next read.
func (r *reader) take(offset int64, n int) ([]byte, error) {
	if ahead := offset - r.in.Offset(); ahead < 0 || r.in.Skip(ahead) != nil {
		r.in.Reset(offset, r.src.Size)
	}
	return r.in.Take(n)
}
