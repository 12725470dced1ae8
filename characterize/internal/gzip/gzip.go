// Package gzip checks that a gzip file is whole (RFC 1952), and a tar archive inside it. It always
// unpacks all of it: nothing else shows that the end is missing.
package gzip

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/tar"
)

// Magic begins every member.
const Magic = "\x1F\x8B\x08"

// Reader reads gzip files.
type Reader struct {
	// Examine, if set, judges the files in a tar archive that long runs of zeros touch.
	Examine tar.Examine
}

// Read checks every member of a file.
func (r Reader) Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	account := budget.New(ctx, src, src.Size)
	defer account.Close()
	stored := io.NewSectionReader(account, 0, src.Size)
	file := &members{packed: bufio.NewReaderSize(stored, 32<<10)}
	content := bufio.NewReader(account.Content.Reader(file))
	if head, _ := content.Peek(tar.BlockSize); tar.IsHeader(head) {
		again := &members{packed: bufio.NewReader(io.NewSectionReader(account, 0, src.Size))}
		r.Examine.ReadStream(ctx, tar.Stream{Reader: content, Again: again, Deep: src.Deep}, report) // file or account has any error
	}
	_, _ = content.WriteTo(io.Discard)
	read, _ := stored.Seek(0, io.SeekCurrent)
	at := read - int64(file.packed.Buffered())

	switch err := account.Err(); {
	case budget.IsLimit(err):
		report.Unchecked("gzip-not-checked", at, "%v", err)
	case err != nil:
		return err
	case errors.Is(file.err, io.ErrUnexpectedEOF):
		report.Malformed("gzip-truncated", src.Size, "the data breaks off, as when the file is cut short or its end is zeroed")
	case !errors.Is(file.err, io.EOF):
		report.Malformed("gzip-corrupt", at, "member %d cannot be unpacked: %v", file.count, file.err)
	case at < src.Size:
		return checkRest(file.packed, at, src.Size, report)
	}
	return nil
}

// members reads the content of one member after another, and leaves unread what follows them.
type members struct {
	packed *bufio.Reader
	member gzip.Reader
	inside bool
	count  int
	err    error
}

func (m *members) Read(p []byte) (n int, err error) {
	for n == 0 && len(p) > 0 && m.err == nil {
		if !m.inside {
			m.err = m.begin()
		} else if n, m.err = m.member.Read(p); errors.Is(m.err, io.EOF) {
			m.inside, m.err = false, nil
		}
	}
	return n, m.err
}

func (m *members) begin() error {
	if next, _ := m.packed.Peek(1); m.count > 0 && !bytes.HasPrefix(next, []byte(Magic[:1])) {
		return io.EOF
	}
	m.count++
	m.inside = true
	err := m.member.Reset(m.packed)
	if m.member.Multistream(false); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// checkRest judges what follows the last member.
func checkRest(rest io.Reader, at, size int64, report *probe.Report) error {
	switch zeros, more, err := tar.SkipZeros(rest); {
	case err != nil:
		return err
	case !more:
		report.Warn("ends-in-zeros", at, "%d zeros follow the last member: they are padding, or further members are lost", zeros)
	case zeros > 0:
		report.Malformed("gzip-corrupt", at, "%d zeros stand where a member should begin", zeros)
	default:
		report.Unchecked("gzip-not-checked", at, "%d bytes follow the last member, and do not begin like another", size-at)
	}
	return nil
}
