package jp2

import (
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// span is the content of a marker segment that is one of a numbered series.
type span struct {
	start, end int64
	index      byte
}

// series reads the contents of several marker segments as one stream. Close it after use.
type series struct {
	in   *probe.Cursor
	rest []span
}

func newSeries(src io.ReaderAt, spans []span) *series {
	return &series{probe.NewCursor(src, 0, 0), spans}
}

func (s *series) Close() { s.in.Close() }

// more reports whether there is a byte left, and moves to the segment that has it.
func (s *series) more() bool {
	for s.in.Remaining() == 0 && len(s.rest) > 0 {
		s.in.Reset(s.rest[0].start, s.rest[0].end)
		s.rest = s.rest[1:]
	}
	return s.in.Remaining() > 0
}

// ReadByte implements io.ByteReader, with probe.ErrEnd in the place of io.EOF.
func (s *series) ReadByte() (byte, error) {
	s.more()
	return s.in.ReadByte()
}

// cut skips n bytes, and returns where they are.
func (s *series) cut(n int64) (spans []span, err error) {
	for n > 0 && err == nil {
		if !s.more() {
			return nil, probe.ErrEnd
		}
		step := min(n, s.in.Remaining())
		spans = append(spans, span{start: s.in.Offset(), end: s.in.Offset() + step})
		n, err = n-step, s.in.Skip(step)
	}
	return spans, err
}

// readNumber reads a big-endian number of so many bytes.
func readNumber(in io.ByteReader, size int) (n int64, err error) {
	for ; size > 0 && err == nil; size-- {
		var b byte
		b, err = in.ReadByte()
		n = n<<8 | int64(b)
	}
	return n, err
}
