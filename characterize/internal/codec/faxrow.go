package codec

import "errors"

// What can be wrong with a row, worded to follow its number.
var (
	errBadCode   = errors.New("holds bits that are no code")
	errRowLength = errors.New("does not have the width of the image")
	errNoEOL     = errors.New("does not follow an end-of-line code")
	errExtension = errors.New("switches to an extension of the coding")
)

// rowOfRuns decodes a one-dimensional row.
func (f *Fax) rowOfRuns() (err error) {
	for column := int32(0); int64(column) < f.Width && err == nil; {
		column, err = f.run(column)
	}
	return err
}

// run reads one run of the current colour and returns the column at which it ends.
func (f *Fax) run(column int32) (int32, error) {
	table := &f.tables[len(f.row)&1]
	for {
		code := table[f.in.peek(longestCode)]
		if code.width == 0 {
			return 0, errBadCode
		}
		f.in.skip(int(code.width))
		if column += int32(code.run); int64(column) > f.Width {
			return 0, errRowLength
		}
		if code.run < 64 {
			return column, f.change(column)
		}
	}
}

func (f *Fax) change(column int32) error {
	// Empty runs could otherwise lengthen the list without end.
	if int64(column) > f.Width || int64(len(f.row)) > f.Width+2 {
		return errRowLength
	}
	f.row = append(f.row, column)
	return nil
}

// The code words of the modes that are not vertical.
const (
	horizontal = 0b001
	pass       = 0b0001
)

// rowOfModes decodes a row against the one above it. The names a0, a1 and b1 are T.4's.
func (f *Fax) rowOfModes() (err error) {
	b1 := 0 // an index into f.above
	for a0 := int32(-1); int64(a0) < f.Width && err == nil; {
		b1 = findB1(f.above, b1, a0, len(f.row))
		switch next := f.in.peek(7); {
		case next>>4 == horizontal:
			f.in.skip(3)
			if a0, err = f.run(max(a0, 0)); err == nil {
				a0, err = f.run(a0)
			}
		case next>>3 == pass:
			f.in.skip(4)
			a0 = f.above[b1+1]
		case next == 1:
			return errExtension
		case next == 0:
			return errBadCode
		default:
			f.in.skip(int(verticals[next].width))
			a1 := f.above[b1] + int32(verticals[next].shift)
			if a1 < max(a0, 0) {
				return errRowLength
			}
			a0, err = a1, f.change(a1)
		}
	}
	return err
}

// findB1 returns the first change above that lies right of a0 and is of the colour that comes after so
// many changes. It searches from near.
func findB1(above []int32, near int, a0 int32, changes int) int {
	b1 := near + (near^changes)&1
	for b1 > 1 && above[b1-2] > a0 {
		b1 -= 2
	}
	for above[b1] <= a0 {
		b1 += 2
	}
	return b1
}

// verticals has the vertical mode that seven bits begin with, by T.4's table 4. A width of 0 means none.
var verticals = func() (table [1 << 7]struct {
	shift int8
	width uint8
}) {
	for i, word := range []string{"0000010", "000010", "010", "1", "011", "000011", "0000011"} {
		for bits := range eachStartingWith(word, 7) {
			table[bits].shift, table[bits].width = int8(i-3), uint8(len(word))
		}
	}
	return table
}()
