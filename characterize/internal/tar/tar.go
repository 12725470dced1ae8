// Package tar checks that a tar archive is whole. Only its headers have a checksum, and it ends in
// zeros even when it is sound, so the zeros of an interrupted copy take some care to tell.
package tar

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

const (
	// BlockSize is the size of a header, and the unit of all else.
	BlockSize = 512
	// endSize is that of the zeros that end an archive.
	endSize = 2 * BlockSize
	// usualRecord is what most writers round the size of an archive up to.
	usualRecord = 20 * BlockSize
)

// IsHeader reports whether p begins with a block that has a header's checksum. The oldest form has no other mark.
func IsHeader(p []byte) bool {
	const from, to = 148, 156
	if len(p) < BlockSize || p[to-1] != ' ' && p[to-1] != 0 && !bytes.HasPrefix(p[257:], []byte("ustar")) {
		return false
	}
	stated, err := strconv.ParseInt(strings.Trim(string(p[from:to]), " \x00"), 8, 32)
	var unsigned, signed int64
	for i, b := range p[:BlockSize] {
		if i >= from && i < to {
			b = ' '
		}
		unsigned, signed = unsigned+int64(b), signed+int64(int8(b))
	}
	return err == nil && (stated == unsigned || stated == signed)
}

// member is an entry and where its data lies.
type member struct {
	name       string
	start, end int64
}

func (m member) size() int64 { return m.end - m.start }

// counter notes how far archive/tar has read, and what stopped it.
type counter struct {
	io.Reader
	offset int64
	err    error
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if c.offset += int64(n); n == 0 || !errors.Is(err, io.EOF) {
		c.err = err
	}
	return n, err
}

// Seek lets archive/tar pass over the data of a member unread.
func (c *counter) Seek(offset int64, whence int) (int64, error) {
	seeker, ok := c.Reader.(io.Seeker)
	if !ok {
		return 0, errors.ErrUnsupported
	}
	at, err := seeker.Seek(offset, whence)
	if err == nil {
		c.offset = at
	}
	return at, err
}

// walk visits each member, and returns where the closing zeros start. That is -1 after a finding.
func walk(in *counter, report *probe.Report, visit func(m member, data io.Reader) error) (end int64, err error) {
	archive, last := tar.NewReader(in), "the start"
	for {
		header, err := archive.Next()
		switch {
		case in.err != nil && !errors.Is(in.err, io.EOF):
			return -1, in.err
		case in.err != nil:
			report.Malformed("tar-broken", in.offset, "the archive is cut short in or after %s", last)
		case errors.Is(err, io.EOF):
			return checkRest(in, last, report)
		case errors.Is(err, tar.ErrFieldTooLong):
			report.Unchecked("tar-not-checked", in.offset, "the header after %s is longer than 1 MiB", last)
		case err != nil && !errors.Is(err, tar.ErrInsecurePath):
			report.Malformed("tar-broken", max(0, in.offset-BlockSize), "the header after %s is damaged", last)
		default:
			last = header.Name
			if err := visit(member{header.Name, in.offset, in.offset + storedSize(header)}, archive); err != nil {
				return -1, err
			}
			continue
		}
		return -1, nil
	}
}

// storedSize is 0 unless the data is a file's bytes as they are.
func storedSize(header *tar.Header) int64 {
	for key := range header.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return 0
		}
	}
	if header.Typeflag != tar.TypeReg {
		return 0
	}
	return header.Size
}

// checkRest looks past the zeros at which every reader stops.
func checkRest(in *counter, last string, report *probe.Report) (end int64, err error) {
	end = in.offset - endSize
	zeros, more, err := SkipZeros(in)
	if err != nil || !more {
		return end, err
	}
	// Old writers fill the last record with whatever their buffer held.
	if _, err := io.CopyN(io.Discard, in, usualRecord); err != nil && !errors.Is(err, io.EOF) {
		return -1, err
	}
	if in.offset%usualRecord == 0 && in.offset > usualRecord && in.offset-end-endSize < usualRecord && zeros == 0 {
		report.Unchecked("tar-not-checked", end, "the padding after %s is not zeros: it is left over, or a header is zeroed", last)
	} else {
		report.Malformed("tar-broken", end, "zeros end the archive after %s, but there is more: a header is zeroed, or archives were joined", last)
	}
	return -1, nil
}

// SkipZeros counts the zeros at the start of r, and reports whether anything follows them.
func SkipZeros(r io.Reader) (zeros int64, more bool, err error) {
	buffer := make([]byte, 16<<10)
	for err == nil && !more {
		var n int
		n, err = r.Read(buffer)
		rest := bytes.TrimLeft(buffer[:n], "\x00")
		zeros, more = zeros+int64(n-len(rest)), len(rest) > 0
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return zeros, more, err
}
