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

// lend hands the state to a tight loop, which keeps it in registers and refills it from data, eight
// bytes at a time. If there are fewer, the loop must leave the work to the reader's own methods.
func (r *bitReader) lend() (bits uint64, left uint, data []byte) {
	if r.left >= 0 && r.left < 64 {
		data = r.in.Buffered()
	}
	return r.bits, uint(r.left), data
}

// refill tops up to at least 56 bits, from the eight bytes at data[used:].
func refill(bits uint64, left uint, data []byte, used int) (uint64, uint, int) {
	return bits | binary.BigEndian.Uint64(data[used:])>>(left&63), left | 56, used + int(63-left)>>3
}

// takeBack leaves whole bytes that were not needed with the cursor.
func (r *bitReader) takeBack(bits uint64, left uint, used int) {
	spare := max(0, min(int(left)/8, used))
	r.left = int(left) - 8*spare
	r.bits = bits &^ (^uint64(0) >> max(r.left, 0))
	_ = r.in.Skip(int64(used - spare)) // they are at hand
}
