package cos

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
)

const maxFilters = 8

// Filter is one step in decoding a stream.
type Filter struct {
	// Name is the filter's full name, even where the file abbreviates it.
	Name   Name
	Params Dict
}

// IsImageCodec reports whether a filter yields pixels. Decode leaves those to the caller.
func (f Filter) IsImageCodec() bool {
	return f.Name == "DCTDecode" || f.Name == "JPXDecode" || f.Name == "CCITTFaxDecode" || f.Name == "JBIG2Decode"
}

var fullFilterNames = map[Name]Name{
	"AHx": "ASCIIHexDecode", "A85": "ASCII85Decode", "LZW": "LZWDecode", "Fl": "FlateDecode",
	"RL": "RunLengthDecode", "CCF": "CCITTFaxDecode", "DCT": "DCTDecode",
}

// Filters returns a stream's filters in the order of decoding, up to one more than Decode accepts.
func (f *File) Filters(s *Stream) []Filter {
	names, params := f.List(s.Dict.Get("Filter")), f.List(s.Dict.Get("DecodeParms"))
	filters := make([]Filter, min(len(names), maxFilters+1))
	for i := range filters {
		name := f.Name(names[i])
		filters[i].Name = cmp.Or(fullFilterNames[name], name)
		if i < len(params) {
			filters[i].Params = f.Dict(params[i])
		}
	}
	return filters
}

// Length returns the stored length of a stream, having checked that the stream ends there.
func (f *File) Length(s *Stream) (int64, error) {
	declared := s.Dict.Get("Length")
	if ref, ok := declared.(Ref); ok {
		var err error
		if declared, err = f.Load(ref); err != nil {
			return 0, fmt.Errorf("its Length: %w", err)
		}
	}
	length := f.Int(declared, -1)
	if length < 0 {
		return 0, errors.New("it has no Length")
	}
	if length > f.budget.Size()-s.Start {
		return 0, fmt.Errorf("its %d bytes run past the end of the file", length)
	}
	l := f.at(s.Start + length)
	l.stop = l.offset() + windowSize
	if !l.keyword("endstream") {
		return 0, fmt.Errorf("it does not end after the %d bytes that it declares", length)
	}
	return length, nil
}

// Stored returns a stream's bytes where they lie in the file, if Decode would not change them.
func (f *File) Stored(s *Stream) (*io.SectionReader, bool) {
	filters := f.Filters(s)
	if f.Encryption != nil || len(filters) > 0 && !filters[0].IsImageCodec() {
		return nil, false
	}
	length, err := f.Length(s)
	return io.NewSectionReader(f.budget, s.Start, length), err == nil
}

// Decode decrypts a stream and undoes its filters, up to the first image codec.
func (f *File) Decode(s *Stream, meter *budget.Meter) (io.Reader, error) {
	length, err := f.Length(s)
	if err != nil {
		return nil, err
	}
	filters := f.Filters(s)
	if len(filters) > maxFilters {
		return nil, budget.Exceeded("a stream has more than %d filters", maxFilters)
	}
	r, err := f.decrypt(s, filters, meter.Reader(io.NewSectionReader(f.budget, s.Start, length)))
	if err != nil {
		return nil, err
	}
	for _, filter := range filters {
		if filter.IsImageCodec() {
			break
		}
		if r, err = f.undo(filter, r, meter); err != nil {
			return nil, fmt.Errorf("%s: %w", filter.Name, err)
		}
		// Each step is metered: a bomb may be swallowed by the next filter.
		r = meter.Reader(r)
	}
	return r, nil
}

// ReadAll decodes a stream of at most limit bytes into memory.
func (f *File) ReadAll(s *Stream, limit int) ([]byte, error) {
	r, err := f.Decode(s, f.budget.Structure)
	if err != nil {
		return nil, err
	}
	var data []byte
	for {
		if len(data) == cap(data) {
			more := min(max(len(data)/2, windowSize), limit+1-len(data))
			if err := f.budget.Need(int64(2*len(data) + more)); err != nil {
				return nil, err
			}
			data = slices.Grow(data, more)
		}
		n, err := r.Read(data[len(data):cap(data)])
		switch data = data[:len(data)+n]; {
		case len(data) > limit:
			return nil, budget.Exceeded("it expands to more than %d MiB", limit>>20)
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return nil, err
		}
	}
}
