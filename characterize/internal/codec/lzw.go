package codec

import (
	"bytes"
	"errors"
	"math/bits"
	"sync"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

const (
	lzwClear   = 256
	lzwEnd     = 257
	lzwFirst   = 258
	lzwMaxBits = 12
	// lzwEntries is libtiff's: some writers clear the table late.
	lzwEntries = 1<<lzwMaxBits + 1023
)

// lzwDecoder is our own because the libraries accept any code once the table is full, do
// not read the codes of early libtiff, and spell out strings whose length is all we need.
type lzwDecoder struct {
	table [lzwEntries]struct {
		prefix      uint16
		first, last byte
	}
	// lengths is longer than the table, so that a mask can stand in for a check of bounds.
	lengths  [1 << (lzwMaxBits + 1)]uint16
	spelled  [lzwEntries]byte
	next     int // the first free entry
	previous int // -1 after a clear code

	in bitReader
	// old is the coding of libtiff before 1991: least significant bit first, widened late.
	old bool
}

var lzwDecoders = sync.Pool{New: func() any {
	d := new(lzwDecoder)
	for i := range lzwClear {
		d.lengths[i], d.table[i].first, d.table[i].last = 1, byte(i), byte(i)
	}
	return d
}}

// LZW decodes the coding of TIFF 6.0, section 13. reverse must make in yield the same bytes
// with the bits of each in the opposite order; it is called for the old coding only.
func LZW(in *probe.Cursor, reverse func(), out *Output) error {
	start, err := in.Peek(2)
	if err != nil {
		return out.ranOut(err)
	}
	d := lzwDecoders.Get().(*lzwDecoder)
	defer lzwDecoders.Put(d)
	d.in, d.old, d.next = bitReader{in: in}, start[0] == 0 && start[1]&1 == 1, lzwFirst
	if d.old {
		reverse()
	}
	if d.code() != lzwClear {
		return Faultf(Corrupt, "it does not begin with a clear code")
	}
	d.previous = -1
	err = d.decode(out, out.Want)
	switch {
	case errors.Is(err, errEndCode), errors.Is(err, probe.ErrEnd):
		err = out.short()
	case err == nil:
		err = d.finish(out)
	}
	if d.in.err != nil {
		return d.in.err
	}
	return err
}

var errEndCode = errors.New("end code")

// finish looks at what follows the last pixel. LZW has no checksum, so a stream that goes
// on is often the only sign of garbage in its middle.
func (d *lzwDecoder) finish(out *Output) error {
	left := d.in.remainingBytes()
	if left <= maxTrailing || d.padded() {
		if out.EndsInZeros && !d.atEndCode() {
			return errNoEndCode
		}
		return nil // writers get the end code wrong in many harmless ways
	}
	err := d.decode(out, 2*out.Full+64<<10)
	if errors.Is(err, errEndCode) && (out.got == out.Full || out.got%out.Row == 0) {
		return out.ended()
	}
	return Faultf(Corrupt, "it goes on for %d bytes after the last pixel, so its rows are out of step", left)
}

func (d *lzwDecoder) atEndCode() bool {
	code := d.code()
	if code == lzwClear {
		d.next = lzwFirst
		code = d.code()
	}
	return code == lzwEnd
}

// padded reports whether, past the room for an end code, the rest is zeros.
func (d *lzwDecoder) padded() bool {
	const endCode = 3
	left := d.in.in.Remaining()
	if left <= endCode || left > probe.MaxTake {
		return false
	}
	rest, err := d.in.in.Peek(int(left))
	return err == nil && len(bytes.TrimRight(rest, "\x00")) <= endCode
}

func (d *lzwDecoder) code() int {
	if d.old {
		width := min(bits.Len(uint(d.next)), lzwMaxBits)
		return int(bits.Reverse16(uint16(d.in.take(width))) >> (16 - width))
	}
	return d.in.take(min(bits.Len(uint(d.next+1)), lzwMaxBits))
}

func (d *lzwDecoder) decode(out *Output, until int64) error {
	for out.got < until {
		if !d.old && d.previous >= 0 && !out.Blank.Watching() {
			if out.got += d.countPlain(until - out.got); out.got >= until {
				break
			}
		}
		code := d.code()
		switch {
		case d.in.overrun():
			return probe.ErrEnd
		case code == lzwEnd:
			return errEndCode
		case code == lzwClear:
			d.next, d.previous = lzwFirst, -1
			continue
		case code > d.next, code == d.next && d.previous < 0:
			return Faultf(Corrupt, "after %d bytes it uses a code that is not yet defined", out.got)
		case d.next == lzwEntries:
			return Faultf(Corrupt, "after %d bytes its code table overflows", out.got)
		}
		if d.previous >= 0 {
			entry := &d.table[d.next]
			entry.prefix, entry.first, d.lengths[d.next] = uint16(d.previous), d.table[d.previous].first, d.lengths[d.previous]+1
			entry.last = d.table[code].first
			d.next++
		}
		d.previous = code
		out.got += int64(d.lengths[code])
		if out.Blank.Watching() {
			out.Blank.Show(d.spell(code))
		}
	}
	return nil
}

// countPlain takes codes of one width for as long as they are plain strings and bytes are wanted,
// and returns how many bytes they stand for. It keeps only the lengths of new strings.
func (d *lzwDecoder) countPlain(wanted int64) (got int64) {
	const mask = uint(len(d.lengths) - 1)
	width := uint(min(bits.Len(uint(d.next+1)), lzwMaxBits))
	next, end, previous := uint(d.next), uint(1)<<width-1, uint(d.previous)
	if width == lzwMaxBits {
		end = lzwEntries
	}
	length := d.lengths[previous]
	held, left, data := d.in.lend()
	used := 0
	for next < end && got < wanted {
		if left < width || data == nil {
			if used+8 > len(data) {
				break
			}
			held, left, used = refill(held, left, data, used)
		}
		code := uint(held >> ((64 - width) & 63))
		if code > next || code&^1 == lzwClear {
			break
		}
		held, left = held<<(width&63), left-width
		d.lengths[next&mask] = length + 1
		previous, length = code, d.lengths[code&mask]
		next, got = next+1, got+int64(length)
	}
	d.in.takeBack(held, left, used)
	d.next, d.previous = int(next), int(previous)
	return got
}

func (d *lzwDecoder) spell(code int) []byte {
	text := d.spelled[:d.lengths[code]]
	for i := len(text) - 1; i >= 0; i-- {
		text[i], code = d.table[code].last, int(d.table[code].prefix)
	}
	return text
}
