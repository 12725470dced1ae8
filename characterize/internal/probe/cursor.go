package probe

import (
	"errors"
	"io"
	"sync"
)

// ErrEnd says that a Cursor was asked for bytes past the end of its range. Unlike any other
// error from a Cursor, it is a fault of the file and not of the storage.
var ErrEnd = errors.New("the data ends too soon")

const (
	// MaxTake is the most that Take returns at once: enough for any JPEG segment.
	MaxTake = 64 << 10
	// firstRead keeps a walk that hops from header to header from reading what lies between.
	firstRead = 1 << 10
)

var buffers = sync.Pool{New: func() any { return new([MaxTake]byte) }}

// Cursor reads a range of a source from front to back through one pooled buffer.
type Cursor struct {
	src       io.ReaderAt
	buffer    *[MaxTake]byte
	unread    []byte
	next, end int64 // next is the offset of the first byte after unread
	readAhead int
}

// NewCursor returns a cursor on the bytes from start up to end. Close it after use.
func NewCursor(src io.ReaderAt, start, end int64) *Cursor {
	c := &Cursor{src: src, buffer: buffers.Get().(*[MaxTake]byte)}
	c.Reset(start, end)
	return c
}

// Reset moves the cursor to another range of its source.
func (c *Cursor) Reset(start, end int64) {
	c.unread, c.next, c.end, c.readAhead = nil, start, max(start, end), firstRead
}

// Close gives the buffer back.
func (c *Cursor) Close() {
	buffers.Put(c.buffer)
	c.buffer, c.unread = nil, nil
}

// Offset returns the place of the next byte in the source.
func (c *Cursor) Offset() int64 { return c.next - int64(len(c.unread)) }

// Remaining returns the number of bytes up to the end of the range.
func (c *Cursor) Remaining() int64 { return c.end - c.Offset() }

// Peek returns at least n and possibly more of the next bytes, without moving.
// They are valid until the next call.
func (c *Cursor) Peek(n int) ([]byte, error) {
	if len(c.unread) >= n {
		return c.unread, nil
	}
	if int64(n) > c.Remaining() {
		return nil, ErrEnd
	}
	kept := copy(c.buffer[:], c.unread)
	c.unread = c.buffer[:kept]
	wanted := int(min(int64(max(n, c.readAhead)-kept), c.end-c.next))
	if err := ReadFull(c.src, c.buffer[kept:kept+wanted], c.next); err != nil {
		return nil, err
	}
	c.unread, c.next = c.buffer[:kept+wanted], c.next+int64(wanted)
	c.readAhead = min(c.readAhead*4, MaxTake)
	return c.unread, nil
}

// Buffered returns the next bytes that need no read, without moving.
func (c *Cursor) Buffered() []byte { return c.unread }

// Take returns the next n bytes, at most MaxTake. They are valid until the next call.
func (c *Cursor) Take(n int) ([]byte, error) {
	data, err := c.Peek(n)
	if err != nil {
		return nil, err
	}
	c.unread = data[n:]
	return data[:n:n], nil
}

// Skip moves n bytes on without reading them.
func (c *Cursor) Skip(n int64) error {
	switch {
	case n > c.Remaining():
		return ErrEnd
	case n <= int64(len(c.unread)):
		c.unread = c.unread[n:]
	default:
		c.Reset(c.Offset()+n, c.end)
	}
	return nil
}

// ReadByte implements io.ByteReader, with ErrEnd in the place of io.EOF.
func (c *Cursor) ReadByte() (byte, error) {
	if len(c.unread) == 0 {
		if _, err := c.Peek(1); err != nil {
			return 0, err
		}
	}
	b := c.unread[0]
	c.unread = c.unread[1:]
	return b, nil
}

// Read implements io.Reader, with ErrEnd in the place of io.EOF.
func (c *Cursor) Read(p []byte) (int, error) {
	data, err := c.Peek(1)
	if err != nil {
		return 0, err
	}
	n := copy(p, data)
	c.unread = data[n:]
	return n, nil
}

// ReadFull fills p from a place that the caller knows to be inside the source.
func ReadFull(src io.ReaderAt, p []byte, offset int64) error {
	n, err := src.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case err == nil || errors.Is(err, io.EOF):
		return io.ErrUnexpectedEOF
	}
	return err
}
