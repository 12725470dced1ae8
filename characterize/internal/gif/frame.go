package gif

import (
	"compress/lzw"
	"errors"
	"fmt"
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

func (r *reader) readFrame() error {
	offset := r.in.Offset() - 1
	descriptor, err := r.in.Take(9)
	if err != nil {
		return err
	}
	width, height := word(descriptor[4:]), word(descriptor[6:])
	if r.frames++; r.image.Width == 0 || r.image.Height == 0 {
		r.image.Width, r.image.Height = width, height
	}
	if err := r.skipColorTable(descriptor[8]); err != nil {
		return err
	}
	codeSize, err := r.in.ReadByte()
	if err != nil {
		return err
	}
	data := &subBlocks{in: r.in}
	switch {
	case codeSize == 0 || codeSize > 11:
		r.report.Malformed("gif-structure", offset, "frame %d has a code size of %d", r.frames, codeSize)
	case r.src.Deep:
		fault := r.decode(data, int(codeSize), width*height)
		if data.err != nil {
			return data.err
		}
		if err := codec.Record(fault, r.report, offset, fmt.Sprintf("frame %d", r.frames)); err != nil {
			return err
		}
	}
	return data.skip()
}

func (r *reader) decode(data *subBlocks, codeSize int, pixels int64) error {
	if codeSize < 2 || codeSize > 8 {
		return codec.Faultf(codec.Unsupported, "its code size of %d is unusual", codeSize)
	}
	if r.decoder == nil {
		r.decoder = new(lzw.Reader)
	}
	r.decoder.Reset(data, lzw.LSB, codeSize)
	n, err := io.CopyN(io.Discard, r.decoder, pixels)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return codec.Faultf(codec.Short, "%d of %d pixels", n, pixels)
	case err != nil:
		return codec.Faultf(codec.Corrupt, "after %d pixels it uses a code that is not yet defined", n)
	}
	if extra, _ := io.CopyN(io.Discard, r.decoder, 16); extra == 16 { // only the count matters
		return codec.Faultf(codec.Untidy, "it yields more than its %d pixels", pixels)
	}
	return nil
}

// subBlocks reads the pieces of up to 255 bytes that GIF cuts all data into.
type subBlocks struct {
	in     *probe.Cursor
	unread []byte
	ended  bool
	// err keeps the cursor's error, which the LZW decoder would report as bad data.
	err error
}

func (s *subBlocks) next() ([]byte, error) {
	size, err := s.in.ReadByte()
	if s.ended = err != nil || size == 0; s.ended {
		return nil, err
	}
	return s.in.Take(int(size))
}

func (s *subBlocks) skip() (err error) {
	for !s.ended && err == nil {
		_, err = s.next()
	}
	return err
}

func (s *subBlocks) ReadByte() (byte, error) {
	for len(s.unread) == 0 {
		if s.ended || s.err != nil {
			return 0, io.EOF
		}
		s.unread, s.err = s.next()
	}
	b := s.unread[0]
	s.unread = s.unread[1:]
	return b, nil
}

func (s *subBlocks) Read(p []byte) (n int, err error) {
	for ; n < len(p); n++ {
		if p[n], err = s.ReadByte(); err != nil {
			break
		}
	}
	return n, err
}
