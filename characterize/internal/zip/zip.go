// Package zip checks that a ZIP file is whole (PKWARE's APPNOTE 6.3). Unlike archive/zip, it holds
// one entry of the directory at a time, and compares each with the entry's own header.
package zip

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// MinSize is that of an archive without entries.
const MinSize = endSize

// alwaysUnpacked is the size up to which unpacking costs too little to be left to Deep.
const alwaysUnpacked = 4 << 20

var le = binary.LittleEndian

type reader struct {
	src       probe.Source
	report    *probe.Report
	budget    *budget.Budget
	directory directory
	// in is for the entries' own headers and data.
	in *probe.Cursor
	// used counts the bytes that the entries so far take up.
	used int64

	packed   *bufio.Reader
	inflater io.Reader
	buffer   []byte
}

// Read checks an archive.
func Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	r := &reader{src: src, report: report, budget: budget.New(ctx, src, src.Size)}
	defer r.budget.Close()
	r.in = probe.NewCursor(r.budget, 0, 0)
	defer r.in.Close()
	err := r.readEnd()
	if err == nil {
		err = r.eachEntry(r.checkEntry)
	}
	if failure := r.budget.Err(); failure != nil && !budget.IsLimit(failure) {
		return failure
	}
	switch broken, ok := errors.AsType[*probe.StructureError](err); {
	case ok:
		report.Malformed("zip-directory-broken", broken.Offset, "%v", broken)
	case errors.Is(err, probe.ErrEnd):
		report.Malformed("zip-directory-broken", r.directory.start, "the directory ends inside an entry")
	case budget.IsLimit(err):
		report.Unchecked("zip-not-checked", probe.NoOffset, "%v", err)
	default:
		return err
	}
	return nil
}
