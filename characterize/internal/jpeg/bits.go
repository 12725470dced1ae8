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

// shortCode is the longest code that is found by one look-up.
const shortCode = 9

type huffmanTable struct {
	short [1 << shortCode]struct{ length, symbol byte }
	// For each length: one past its last code, and what to add to a code to find its symbol.
	limit, shift [17]int
	symbols      [256]byte
}

func (d *Decoder) readHuffmanTables(body []byte) error {
	for len(body) > 0 {
		class, id := body[0]>>4, body[0]&15
		if class > 1 || id > 3 || len(body) < 17 {
			return d.broken("a Huffman table is malformed")
		}
		if d.huffman[class][id] == nil {
			d.huffman[class][id] = new(huffmanTable)
		}
		n, ok := d.huffman[class][id].build(body[1:17], body[17:])
		if !ok {
			d.huffman[class][id] = nil
			return d.broken("a Huffman table has more codes than fit")
		}
		body = body[17+n:]
	}
	return nil
}

// build assigns the codes as T.81, annex C, and returns the number of symbols.
func (t *huffmanTable) build(counts, symbols []byte) (n int, ok bool) {
	*t = huffmanTable{}
	symbols = symbols[:copy(t.symbols[:], symbols)]
	code := 0
	for i, count := range counts {
		length := i + 1
		if n+int(count) > len(symbols) || code+int(count) > 1<<length {
			return 0, false
		}
		t.shift[length], t.limit[length] = n-code, code+int(count)
		for range count {
			if spare := shortCode - length; spare >= 0 {
				for tail := range 1 << spare {
					entry := &t.short[code<<spare|tail]
					entry.length, entry.symbol = byte(length), symbols[n]
				}
			}
			code, n = code+1, n+1
		}
		code <<= 1
	}
	return n, true
}

// symbol returns the next symbol, or 0 after setting r.bad.
func (r *bitReader) symbol(t *huffmanTable) int {
	if r.left < 16 {
		r.fill()
	}
	if entry := t.short[r.bits>>(64-shortCode)]; entry.length > 0 {
		r.drop(int(entry.length))
		return int(entry.symbol)
	}
	for length := shortCode + 1; length <= 16; length++ {
		if code := int(r.bits >> (64 - length)); code < t.limit[length] {
			r.drop(length)
			return int(t.symbols[code+t.shift[length]])
		}
	}
	r.bad = true
	return 0
}
