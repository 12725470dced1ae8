package epub

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

const (
	// directoryCost is about how much memory each byte of the ZIP directory takes once read.
	directoryCost = 8
	// directoryRead is how much of the directory archive/zip reads at once. A longer read is
	// one long name, or the search for the directory.
	directoryRead = 4 << 10
	zipEncrypted  = 0x1 // among an entry's flags
)

// directoryGuard charges the directory to the budget as it is read, since archive/zip sets it no limit.
type directoryGuard struct {
	*budget.Budget
	reading bool
}

func (g *directoryGuard) ReadAt(p []byte, offset int64) (int, error) {
	const zip64End, countOffset, pointerSize = "PK\x06\x06", 32, 8
	n, err := g.Budget.ReadAt(p, offset)
	if !g.reading {
		return n, err
	}
	cost := int64(directoryCost*min(n, directoryRead) + 2*max(0, n-directoryRead))
	if n >= countOffset+8 && bytes.HasPrefix(p, []byte(zip64End)) {
		// archive/zip is about to make room for as many entries as this record declares.
		cost += pointerSize * int64(min(binary.LittleEndian.Uint64(p[countOffset:]), uint64(g.Size())))
	}
	if err := g.Keep(cost); err != nil {
		return 0, err
	}
	return n, err
}

func (r *reader) openArchive() bool {
	guard := &directoryGuard{Budget: r.Budget, reading: true}
	archive, err := zip.NewReader(guard, r.Size())
	guard.reading = false
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		r.Malformed("epub-zip-broken", probe.NoOffset, "the ZIP directory is missing or broken, as when a file is cut short: %v", err)
		return false
	}
	names := docscan.NewTexts(r.Scan, "entries", &r.Document.Entries)
	for _, file := range archive.File {
		if strings.HasSuffix(file.Name, "/") {
			continue
		}
		e, key := &entry{File: file}, norm.NFC.String(file.Name)
		if r.byName[key] != nil {
			r.Invalid("epub-entry-repeated", probe.NoOffset, "%s is in the container twice", file.Name)
		}
		r.byName[key] = e
		r.entries = append(r.entries, e)
		names.Add(file.Name)
	}
	return true
}

func (r *reader) find(name string) *entry { return r.byName[norm.NFC.String(name)] }

// verify reads an entry for the sake of its checksum, and reports whether that is right.
func (r *reader) verify(e *entry) bool {
	ok, _ := r.consume(e, r.Content, func(io.Reader) error { return nil })
	return ok
}

// parse gives an entry to a parser, and returns its error unless the ZIP or a limit caused it.
func (r *reader) parse(e *entry, parser func(io.Reader) error) error {
	if ok, err := r.consume(e, r.Structure, parser); ok && r.Failed(e.Name, err) {
		return err
	}
	return nil
}

// consume passes an entry to use, then reads the rest of it. It records a fault of the ZIP.
func (r *reader) consume(e *entry, meter *budget.Meter, use func(io.Reader) error) (intact bool, useErr error) {
	e.verified = true
	if e.Flags&zipEncrypted != 0 {
		return false, nil // readEncryption reports it
	}
	data, err := r.open(e, meter)
	if err == nil {
		useErr = use(data)
		_, err = io.Copy(io.Discard, data) // archive/zip repeats an error that use has met
	}
	if r.Failed(e.Name, err) {
		r.entryDamaged(e, err)
	}
	return err == nil, useErr
}

func (r *reader) open(e *entry, meter *budget.Meter) (io.Reader, error) {
	// archive/zip holds an entry to its declared size, so a bomb can be refused unread.
	if err := meter.Afford(int64(e.UncompressedSize64)); err != nil {
		return nil, err
	}
	// Entries may share their stored bytes, so those count too.
	if err := r.Content.Spend(int64(min(e.CompressedSize64, uint64(r.Size())))); err != nil {
		return nil, err
	}
	data, err := e.Open() // closing it would only recycle the decompressor
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, errors.New("it is neither stored nor deflated, which is all that EPUB allows")
	}
	return meter.Reader(data), err
}

// checkPlace checks that an entry is where the directory says, without reading it.
func (r *reader) checkPlace(e *entry) {
	offset, err := e.DataOffset()
	if err == nil && (offset > r.Size() || e.CompressedSize64 > uint64(r.Size()-offset)) {
		err = errors.New("it runs past the end of the file")
	}
	if err != nil {
		r.entryDamaged(e, err)
	}
}

// claimZeros reports whether long runs of zeros touch an entry. Its checksum will judge them,
// unless it needs a password.
func (r *reader) claimZeros(e *entry) bool {
	if !r.HasZeros() {
		return false
	}
	offset, err := e.DataOffset()
	if err != nil {
		if e.Flags&zipEncrypted != 0 { // no other step reads its header
			r.entryDamaged(e, err)
		}
		return false
	}
	data := docscan.Extent{Start: offset, End: offset + int64(min(e.CompressedSize64, uint64(r.Size())))}
	touched := r.ClaimZeros(data)
	if touched && e.Flags&zipEncrypted != 0 {
		r.WarnOfZeros(e.Name, data, docscan.LongOrAligned)
	}
	return touched
}

func (r *reader) entryDamaged(e *entry, cause error) {
	offset, err := e.DataOffset()
	if err != nil {
		offset = probe.NoOffset
	}
	r.Malformed("epub-entry-damaged", offset, "%s: %v", e.Name, cause)
}
