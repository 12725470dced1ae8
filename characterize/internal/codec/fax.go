package codec

import (
	"errors"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// FaxScheme is one of the CCITT codings of bitonal images.
type FaxScheme int

// The schemes.
const (
	Huffman     FaxScheme = iota // TIFF's compression 2: each row begins on a byte
	Group3                       // T.4, one-dimensional
	Group3Mixed                  // T.4, where a bit says how each row is coded
	Group4                       // T.6
)

// MaxFaxWidth bounds the two lists of colour changes that the decoder keeps.
const MaxFaxWidth = 1 << 16

// Fax decodes CCITT data. It is our own because x/image/ccitt lacks two-dimensional Group 3.
type Fax struct {
	Scheme FaxScheme
	Width  int64
	// MayBeUncompressed says that the file announces T.4's uncompressed mode.
	MayBeUncompressed bool
	// EndsInZeros is as in Output.
	EndsInZeros bool

	in     bitReader
	tables *[2]runTable
	// above and row list the columns at which the colour changes, starting from white.
	above, row []int32
	sawEOL     bool
}

// Decode reads one strip or tile. Filled says that more rows may follow without remark.
func (f *Fax) Decode(in *probe.Cursor, rows int64, filled bool, blank *Blank) error {
	if f.Width > MaxFaxWidth {
		return Faultf(Unsupported, "its rows are longer than the limit of %d pixels", MaxFaxWidth)
	}
	f.in, f.tables, f.row, f.sawEOL = bitReader{in: in}, runTables(), f.row[:0], false
	for row := range rows {
		f.above, f.row = append(f.row, int32(f.Width), int32(f.Width), int32(f.Width)), f.above[:0]
		err := f.decodeRow()
		switch {
		case f.in.err != nil:
			return f.in.err
		case f.in.overrun(), err != nil && f.in.remainingBytes() < 4:
			return Faultf(Short, "%d of %d rows", row, rows)
		case errors.Is(err, errExtension) && f.MayBeUncompressed:
			return Faultf(Unsupported, "it uses the uncompressed mode of CCITT coding")
		case err != nil:
			return Faultf(Corrupt, "row %d of %d %v", row+1, rows, err)
		}
		f.show(blank)
	}
	if f.Scheme == Group4 && !filled && f.in.peek(eolZeros) != 0 && f.in.remainingBytes() > maxTrailing {
		return Faultf(Untidy, "%d bytes of code follow the last row", f.in.remainingBytes())
	}
	const endOfBlock = 0x001001 // two end-of-line codes
	if f.Scheme == Group4 && f.EndsInZeros && f.in.peek(eolZeros) == 0 && f.in.peek(24) != endOfBlock && f.in.err == nil {
		return errNoEndCode
	}
	return f.in.err
}

func (f *Fax) decodeRow() error {
	switch f.Scheme {
	case Huffman:
		err := f.rowOfRuns()
		f.in.skip(f.in.left & 7)
		return err
	case Group4:
		return f.rowOfModes()
	}
	if err := f.skipEOL(); err != nil {
		return err
	}
	if f.Scheme == Group3Mixed && f.in.take(1) == 0 {
		return f.rowOfModes()
	}
	return f.rowOfRuns()
}

// eolZeros is the number of zeros that only an end-of-line code begins with.
const eolZeros = 11

// skipEOL allows for writers that use no end-of-line codes, and for those that close each
// row with an empty run.
func (f *Fax) skipEOL() error {
	for skipped := 0; f.in.peek(eolZeros) != 0; skipped++ {
		if !f.sawEOL {
			return nil
		}
		if skipped > longestCode {
			return errNoEOL
		}
		f.in.skip(1)
	}
	f.sawEOL = true
	for !f.in.overrun() {
		if f.in.take(1) == 1 {
			break
		}
	}
	return nil
}

func (f *Fax) show(blank *Blank) {
	if !blank.Watching() {
		return
	}
	colour := 0
	for _, column := range f.row {
		if column == 0 {
			colour ^= 1
		} else if int64(column) < f.Width {
			blank.Vary()
		}
	}
	blank.Flat(0, colour)
}
