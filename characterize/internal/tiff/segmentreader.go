package tiff

import (
	"io"
	"math/bits"
	"sync"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// readAhead serves some thirty of the 8 KiB strips that libtiff writes.
type readAhead [256 << 10]byte

var readAheads = sync.Pool{New: func() any { return new(readAhead) }}

// segmentReader reads ahead where segments follow each other in the file.
type segmentReader struct {
	src  io.ReaderAt
	size int64
	// reversed turns the bits of every byte around, as FillOrder 2 asks.
	reversed bool

	buffer *readAhead
	// held is the part of the buffer that has the bytes from start on.
	held  []byte
	start int64
	// end is where the last read ended, and run how many bytes were read in a row up to there.
	end, run int64
}

func (s *segmentReader) ReadAt(p []byte, offset int64) (n int, err error) {
	// Writers pad segments to a word, and a decoder need not read the last bytes of one.
	const gap = 64
	if offset < s.end || offset > s.end+gap {
		s.run = 0
	}
	s.end, s.run = offset+int64(len(p)), s.run+int64(len(p))
	// Reading ahead no further than has been read in a row bounds what a file can make us waste.
	if ahead := min(s.run, int64(len(s.buffer)), s.size-offset); !s.holds(offset, len(p)) && ahead > int64(len(p)) {
		if s.buffer == nil {
			s.buffer = readAheads.Get().(*readAhead)
		}
		if s.held, s.start = s.buffer[:ahead], offset; probe.ReadFull(s.src, s.held, offset) != nil {
			s.held = nil // the read below says whether the fault is in what was asked for
		}
	}
	if s.holds(offset, len(p)) {
		n = copy(p, s.held[offset-s.start:])
	} else {
		n, err = s.src.ReadAt(p, offset)
	}
	if s.reversed {
		for i := range p[:n] {
			p[i] = bits.Reverse8(p[i])
		}
	}
	return n, err
}

func (s *segmentReader) holds(offset int64, n int) bool {
	return offset >= s.start && offset+int64(n) <= s.start+int64(len(s.held))
}

func (s *segmentReader) close() {
	if s.buffer != nil {
		readAheads.Put(s.buffer)
	}
	s.buffer, s.held = nil, nil
}
