package codec

import (
	"encoding/binary"
	"errors"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// maxTrailing is how many bytes may follow the last pixel as an end code and padding.
const maxTrailing = 8

// bitReader reads the most significant bit first. Past the end it yields zeros, and left
// turns negative.
type bitReader struct {
	in   *probe.Cursor
	bits uint64 // aligned to the top
	left int
	err  error // a failed read
}

// peek returns the next n bits, at most 32.
func (r *bitReader) peek(n int) int {
	if r.left < n {
		r.fill()
	}
	return int(r.bits >> (64 - n))
}

func (r *bitReader) skip(n int) {
	r.bits <<= n
	r.left -= n
}

func (r *bitReader) take(n int) int {
	value := r.peek(n)
	r.skip(n)
	return value
}

func (r *bitReader) fill() {
	if r.left < 0 {
		return
	}
	if word, err := r.in.Take(4); err == nil {
		r.bits |= uint64(binary.BigEndian.Uint32(word)) << (32 - r.left)
		r.left += 32
		return
	}
	for r.left <= 56 {
		b, err := r.in.ReadByte()
		if err != nil {
			if !errors.Is(err, probe.ErrEnd) {
				r.err = err
			}
			return
		}
		r.bits |= uint64(b) << (56 - r.left)
		r.left += 8
	}
}

func (r *bitReader) overrun() bool { return r.left < 0 }

func (r *bitReader) remainingBytes() int64 { return r.in.Remaining() + int64(max(r.left, 0)/8) }
