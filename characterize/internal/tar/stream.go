package tar

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// maxCopied bounds the room that a member takes in the temporary folder. docs/companions.md states it.
const maxCopied = 256 << 20

// Stream is an archive that can only be read forwards, as when it is compressed.
type Stream struct {
	io.Reader
	// Again gives the same bytes. It is read only as far as a member that must be examined.
	Again io.Reader
	Deep  bool
}

// ReadStream is Read for a stream, whose errors are the caller's to report. A nil Examine examines no member.
func (examine Examine) ReadStream(ctx context.Context, s Stream, report *probe.Report) {
	copies := memberCopies{archive: counter{Reader: s.Again}}
	defer copies.remove()
	in, earlier := &counter{Reader: s}, len(report.Findings)
	var last member
	var lastZeros zeros.Map
	buffer := make([]byte, 32<<10)
	end, err := walk(in, report, func(m member, data io.Reader) error {
		var scan zeros.Scan
		n, _ := io.CopyBuffer(&scan, io.LimitReader(data, m.size()), buffer) // the walk meets an error again
		if last, lastZeros = m, scan.Map(); n > 0 && lastZeros.Tail == n {
			lastZeros.Runs = []zeros.Run{{End: n}} // however short
		}
		if examine == nil || n < m.size() || lastZeros.Runs == nil {
			return nil
		}
		file, err := copies.of(m)
		if err == nil {
			err = examine.checkZeros(ctx, probe.Source{ReaderAt: file, Size: n, Deep: s.Deep, Zeros: lastZeros}, m, report)
		}
		if err != nil {
			report.Unchecked("tar-not-checked", m.start, "%s has a long run of zeros, and was not examined: %v", m.name, err)
		}
		return nil
	})
	if err == nil && end >= 0 {
		checkEnd(end, in.offset, last, lastZeros.Tail, report)
	}
	for i := earlier; i < len(report.Findings); i++ {
		report.Findings[i].Offset = nil // it is not one in the file
	}
}

// memberCopies holds one member at a time in a temporary file, since parsers read in any order.
type memberCopies struct {
	archive counter
	file    *os.File
}

func (c *memberCopies) of(m member) (_ io.ReaderAt, err error) {
	if m.size() > maxCopied {
		return nil, errors.New("it is larger than 256 MiB")
	}
	if c.file == nil {
		if c.file, err = os.CreateTemp("", "rollcall-member-"); err != nil {
			return nil, err
		}
		_ = os.Remove(c.file.Name()) // where an open file can be removed, a killed run then leaves none
	}
	if _, err = io.CopyN(io.Discard, &c.archive, m.start-c.archive.offset); err == nil {
		_, err = io.CopyN(io.NewOffsetWriter(c.file, 0), &c.archive, m.size())
	}
	return io.NewSectionReader(c.file, 0, m.size()), err
}

func (c *memberCopies) remove() {
	if c.file != nil {
		_ = c.file.Close()
		_ = os.Remove(c.file.Name())
	}
}
