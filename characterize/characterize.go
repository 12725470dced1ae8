// Package characterize extracts the technical properties of a file and judges whether it is
// sound. It reads TIFF, JPEG 2000, JPEG, PNG, GIF, PDF and EPUB, and checks that XML,
// archives and RIFF files are whole.
package characterize

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

// Options says how far to look.
type Options struct {
	// Deep decodes the image data as well as checking the structure around it.
	Deep bool
	// Zeros, if set, has been given every byte of the file. The data that long runs of zeros
	// touch is then decoded even without Deep.
	Zeros *ZeroScan
}

// ZeroScan finds the long runs of zeros that an interrupted copy or a bad block leaves. Its zero
// value is ready for a file's first byte.
type ZeroScan struct{ scan zeros.Scan }

// Write takes the next bytes of the file. It never fails.
func (z *ZeroScan) Write(p []byte) (int, error) { return z.scan.Write(p) }

// Result is what was learned about one file.
type Result struct {
	// Kind is "TIFF", "JPEG 2000", "JPEG", "PNG", "GIF", "PDF", "EPUB", "XML", "ZIP", "gzip",
	// "tar", "WAV", "AVI" or "WebP", or empty when the file is in none of these formats.
	Kind        string
	Technical   premis.Technical
	Application premis.CreatingApplication
	Inhibitors  []premis.Inhibitor
	Bitstreams  []Bitstream
}

// Bitstream is a page, image or attachment inside a file.
type Bitstream struct {
	// Name says where it is, such as "page 2" or "OEBPS/cover.jpg".
	Name string
	// Size is the stored size in bytes, or 0 where it has none of its own.
	Size   int64
	Format premis.Format
	Image  *premis.Image
}

// File characterizes size bytes of r. The bytes choose the parser; name only settles what
// they leave open, and Misnamed judges it. A fault in the file is a finding. The error is for a read that failed or
// a context that ended, and then there is no verdict. File is safe for concurrent use.
func File(ctx context.Context, name string, r io.ReaderAt, size int64, opts Options) (Result, error) {
	source := &guardedReader{ctx: ctx, r: r, size: size}
	src := probe.Source{ReaderAt: source, Size: size, Deep: opts.Deep}
	if opts.Zeros != nil {
		src.Zeros = opts.Zeros.scan.Map()
	}
	kind, report, err := examine(ctx, name, src)
	if failure := source.failure(); failure != nil {
		err = failure
	}
	if err != nil {
		return Result{}, fmt.Errorf("reading %s: %w", name, err)
	}
	return newResult(kind, report), nil
}

func examine(ctx context.Context, name string, src probe.Source) (string, *probe.Report, error) {
	format, err := detect(name, src)
	if err != nil || format.read == nil {
		return "", &probe.Report{Validity: premis.Unchecked}, err
	}
	src.Embedded = func(r io.ReaderAt, size int64) (*probe.Report, error) {
		return examineEmbedded(ctx, probe.Source{ReaderAt: r, Size: size, Deep: src.Deep})
	}
	report, err := format.run(ctx, src)
	return format.kind, report, err
}

// examineEmbedded reads only images, so documents cannot nest.
func examineEmbedded(ctx context.Context, src probe.Source) (*probe.Report, error) {
	format, err := detect("", src)
	if err != nil || format.read == nil || format.document {
		return &probe.Report{Validity: premis.Unchecked}, err
	}
	return format.run(ctx, src)
}

// run keeps what the parser had found before a panic.
func (f format) run(ctx context.Context, src probe.Source) (report *probe.Report, err error) {
	report = &probe.Report{Validity: premis.Valid}
	defer func() {
		if cause := recover(); cause != nil {
			report.Unchecked("parser-failed", probe.NoOffset, "the %s parser gave up: %v", f.kind, cause)
		}
	}()
	return report, f.read(ctx, src, report)
}

var errNegativeOffset = errors.New("read before the start of the file")

// guardedReader remembers the first read that failed, because a library may report that as
// bad data or not at all. It also makes every parser stop when the context ends.
type guardedReader struct {
	ctx    context.Context
	r      io.ReaderAt
	size   int64
	failed atomic.Pointer[error]
}

func (g *guardedReader) ReadAt(p []byte, offset int64) (int, error) {
	if err := g.failure(); err != nil {
		return 0, err
	}
	// A bad offset is the file's fault, so it must not be recorded as a failed read.
	if offset < 0 {
		return 0, errNegativeOffset
	}
	if offset >= g.size {
		return 0, io.EOF
	}
	n := int(min(int64(len(p)), g.size-offset))
	if err := probe.ReadFull(g.r, p[:n], offset); err != nil {
		failure := fmt.Errorf("at byte %d: %w", offset, err)
		g.failed.CompareAndSwap(nil, &failure)
		return 0, failure
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (g *guardedReader) failure() error {
	if err := g.failed.Load(); err != nil {
		return *err
	}
	return g.ctx.Err()
}
