// Package tiff characterizes TIFF and BigTIFF files.
package tiff

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/ifd"
	"github.com/rollcall-archive/rollcall/premis"
)

// reader is the state of one file. Readers are pooled: a drive holds many small files.
type reader struct {
	ctx    context.Context
	src    probe.Source
	report *probe.Report
	file   ifd.File

	main, exif, other ifd.Directory
	visited           map[int64]struct{}
	extents           []extent
	offsets, counts   [chunk]int64
	pageSizes         []int64
	spent             budget
	// pointerInTail says that a pointer to the next directory lies in the zeros that end the file.
	pointerInTail bool
	// composite marks a TIFF/IT final page, whose later directories stand for other files.
	composite bool
}

var readers = sync.Pool{New: func() any { return &reader{visited: map[int64]struct{}{}} }}

// Read walks every directory. It decodes the strips and tiles that zeros touch, and with
// src.Deep all of them.
func Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	r := readers.Get().(*reader)
	r.ctx, r.src, r.report = ctx, src, report
	defer r.release()

	first, err := r.file.Open(src.ReaderAt, src.Size)
	switch {
	case errors.Is(err, ifd.ErrHeader):
		report.Malformed("tiff-header", 0, "%v", err)
		return nil
	case err != nil:
		return err
	case first == 0:
		report.Malformed("tiff-no-image", 4, "the header points to no directory: the file was never finished")
		return nil
	}
	r.extents = append(r.extents, extent{0, r.file.HeaderSize(), structure})
	err = r.walk(first, place{})
	if r.file.Err != nil {
		return r.file.Err
	}
	if limit, ok := errors.AsType[limitError](err); ok {
		report.Unchecked("tiff-limit", probe.NoOffset, "checking stopped: the file has more than %v", limit)
	} else if err != nil {
		return err
	}
	r.checkOverlaps()
	r.checkUnusedTail()
	r.linkPages()
	return nil
}

func (r *reader) release() {
	if r.spent.holdsSlot {
		<-largeFiles
		return // its lists are too long to keep
	}
	clear(r.visited)
	r.ctx, r.src, r.report = nil, probe.Source{}, nil
	r.extents, r.pageSizes, r.spent, r.composite = r.extents[:0], r.pageSizes[:0], budget{}, false
	r.pointerInTail = false
	readers.Put(r)
}

// linkPages makes a bitstream of each page, unless the only page is the file itself.
func (r *reader) linkPages() {
	if len(r.report.Images) < 2 {
		return
	}
	r.report.Bitstreams = make([]probe.Bitstream, len(r.report.Images))
	format := premis.Format{
		Designation: premis.FormatDesignation{Name: "image/tiff"},
		Registry:    premis.FormatRegistry{Name: "PRONOM", Key: "fmt/353"},
	}
	if r.file.BigTIFF {
		format.Registry.Key = "fmt/1917"
	}
	for i := range r.report.Images {
		r.report.Bitstreams[i] = probe.Bitstream{
			Name:   fmt.Sprintf("page %d", i+1),
			Size:   r.pageSizes[i],
			Format: format,
			Image:  &r.report.Images[i],
		}
	}
}
