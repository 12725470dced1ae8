package codec

import (
	"bufio"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/flate"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

type inflater struct {
	source  recordingReader
	in      *bufio.Reader
	flate   io.Reader
	decoded [32 << 10]byte
}

var inflaters = sync.Pool{New: func() any {
	z := new(inflater)
	z.in = bufio.NewReaderSize(&z.source, 32<<10)
	z.flate = flate.NewReader(z.in)
	return z
}}

// recordingReader keeps a failed read apart from the end of the data.
type recordingReader struct {
	io.Reader
	failure error
}

func (r *recordingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if errors.Is(err, probe.ErrEnd) {
		return n, io.EOF
	}
	if err != nil {
		r.failure = err
	}
	return n, err
}

// Deflate decodes a zlib stream, whose reader ends with probe.ErrEnd. It handles the zlib
// wrapper itself to tell a checksum that is absent from one that is wrong.
func Deflate(in io.Reader, out *Output) error {
	z := inflaters.Get().(*inflater)
	defer inflaters.Put(z)
	z.source = recordingReader{Reader: in}
	z.in.Reset(&z.source)
	err := z.decode(out)
	if z.source.failure != nil {
		return z.source.failure
	}
	return err
}

func (z *inflater) decode(out *Output) error {
	header, ok := z.number(2)
	if !ok {
		return out.short()
	}
	const method, presetDictionary = 0x0800, 0x0020
	if header&0x8F00 != method || header%31 != 0 || header&presetDictionary != 0 {
		return Faultf(Corrupt, "it does not begin with a zlib header")
	}
	err := z.flate.(flate.Resetter).Reset(z.in, nil)
	sum := newAdler()
	for err == nil {
		var n int
		n, err = z.flate.Read(z.decoded[:])
		sum.add(z.decoded[:n])
		out.Blank.Show(z.decoded[:n])
		if out.Inspect != nil {
			if err := out.Inspect(z.decoded[:n]); err != nil {
				return err
			}
		}
		if out.got += int64(n); out.overflowing() {
			return out.overflow()
		}
	}
	if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return Faultf(Corrupt, "the Deflate stream breaks off after %d of %d bytes", out.got, out.Want)
	}
	stored, ok := z.number(4)
	switch {
	case out.got < out.Want:
		return out.short()
	case !ok && (out.got == out.Want || out.got == out.Full):
		return Faultf(Untidy, "its checksum is missing")
	case !ok || stored != sum.sum():
		return Faultf(Corrupt, "its checksum is wrong")
	}
	return out.ended()
}

func (z *inflater) number(size int) (n uint32, ok bool) {
	for range size {
		b, err := z.in.ReadByte()
		if err != nil {
			return 0, false
		}
		n = n<<8 | uint32(b)
	}
	return n, true
}
