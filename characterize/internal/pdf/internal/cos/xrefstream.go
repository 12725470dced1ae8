package cos

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
)

func (f *File) readXrefStream(offset int64) (Dict, error) {
	ref, o, err := f.ObjectAt(offset)
	if ref != 0 && err != nil {
		return nil, err
	}
	stream, ok := o.(*Stream)
	if !ok || stream.Dict.Get("Type") != Name("XRef") {
		return nil, errors.New("there is no cross-reference there")
	}
	f.Listing.CountWithStreams = max(f.Listing.CountWithStreams, int64(ref)+1)
	widths, err := f.fieldWidths(stream.Dict)
	if err != nil {
		return nil, err
	}
	data, err := f.Decode(stream, f.budget.Structure)
	if err != nil {
		return nil, err
	}
	index := f.Array(stream.Dict.Get("Index"))
	if index == nil {
		index = Array{Int(0), stream.Dict.Get("Size")}
	}
	rows := bufio.NewReader(data)
	for ; len(index) >= 2; index = index[2:] {
		if err := f.readRows(rows, widths, f.Int(index[0], -1), f.Int(index[1], -1)); err != nil {
			return nil, err
		}
	}
	_, err = io.Copy(io.Discard, rows) // reaches the checksum
	return stream.Dict, err
}

func (f *File) fieldWidths(dict Dict) (widths [3]int, err error) {
	declared := f.Array(dict.Get("W"))
	if len(declared) != len(widths) {
		return widths, errors.New("its W does not give three widths")
	}
	for i := range widths {
		width := f.Int(declared[i], -1)
		if width < 0 || width > 8 || i == 1 && width == 0 {
			return widths, fmt.Errorf("its W gives a field of %d bytes", width)
		}
		widths[i] = int(width)
	}
	return widths, nil
}

func (f *File) readRows(rows io.Reader, widths [3]int, first, count int64) error {
	if first < 0 || count < 0 {
		return errors.New("its Size or Index is not a count")
	}
	if first > MaxObjectNumber || count > MaxObjectNumber+1-first {
		return budget.Exceeded("an object's number is above %d", MaxObjectNumber)
	}
	f.Listing.count(first, count)
	row := make([]byte, widths[0]+widths[1]+widths[2])
	for number := first; number < first+count; number++ {
		if _, err := io.ReadFull(rows, row); err != nil {
			return fmt.Errorf("the entry of object %d: %w", number, err)
		}
		kind, value := int64(1), bigEndian(row[widths[0]:][:widths[1]])
		if widths[0] > 0 {
			kind = bigEndian(row[:widths[0]])
		}
		at := free
		switch kind {
		case 1:
			at = f.inFileAt(value)
		case 2:
			at = locate(inStream, min(value, MaxObjectNumber+1))
		}
		if err := f.list(number, at); err != nil {
			return err
		}
	}
	return nil
}

func bigEndian(field []byte) (n int64) {
	for _, b := range field {
		n = n<<8 | int64(b)
	}
	return n
}
