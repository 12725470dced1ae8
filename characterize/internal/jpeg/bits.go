package jpeg

import (
	"errors"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// bitReader reads coded data up to the next marker. Past it come zeros, and left turns negative.
type bitReader struct {
	in      *probe.Cursor
	bits    uint64 // aligned to the top
	left    int
	stopped bool
	bad     bool  // the bits broke the rules of the coding
	err     error // a failed read
}

func (r *bitReader) fill() {
	for r.left <= 56 && !r.stopped {
		data, err := r.in.Peek(int(min(2, max(1, r.in.Remaining()))))
		if err != nil {
			if r.stopped = true; !errors.Is(err, probe.ErrEnd) {
				r.err = err
			}
			return
		}
		used := 0
		for used < len(data) && r.left <= 56 {
			b := data[used]
			if b == 0xFF {
				if used+1 == len(data) || data[used+1] != 0 {
					r.stopped = used == 0 // else look again, with the byte that follows in view
					break
				}
				used++
			}
			r.bits |= uint64(b) << (56 - r.left)
			r.left, used = r.left+8, used+1
		}
		_ = r.in.Skip(int64(used)) // these bytes were just peeked
	}
}

func (r *bitReader) drop(n int) {
	r.bits <<= n
	r.left -= n
}

// take returns the next n bits, at most 32.
func (r *bitReader) take(n int) int {
	if r.left < n {
		r.fill()
	}
	value := int(r.bits >> (64 - n))
	r.drop(n)
	return value
}

func (r *bitReader) failed() bool { return r.bad || r.left < 0 || r.err != nil }

// drain moves on to the next marker, and counts the bytes before it.
func (r *bitReader) drain() (extra, zeros int64) {
	r.drop(r.left & 7)
	for r.fill(); r.left > 0; r.fill() {
		if r.take(8) != 0 {
			extra++
		} else {
			zeros++
		}
	}
	return extra, zeros
}
