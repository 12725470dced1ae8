// Package codec decodes compressed image data only to learn whether it decodes, and to how
// many bytes. No decoder keeps the pixels, so memory does not depend on the image's size.
package codec

import (
	"errors"
	"fmt"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// Kind sorts the faults by what they mean for the file.
type Kind int

// The kinds of fault.
const (
	Corrupt     Kind = iota // the data breaks the rules of its coding
	Short                   // the data ends before the last pixel
	Untidy                  // every pixel is there, but the data does not end as it should
	Unsupported             // the data may well be sound
	Zeroed                  // the data decodes, but holds zeros that encoders do not write
)

// Fault is what is wrong with the data. Any other error from a decoder is a failed read.
type Fault struct {
	Kind   Kind
	Detail string
}

func (f *Fault) Error() string { return f.Detail }

// Faultf returns a *Fault.
func Faultf(kind Kind, format string, args ...any) error {
	return &Fault{kind, fmt.Sprintf(format, args...)}
}

// Record turns a fault into a finding about what, and returns any other error.
func Record(err error, report *probe.Report, offset int64, what string) error {
	fault, ok := errors.AsType[*Fault](err)
	if !ok {
		return err
	}
	switch fault.Kind {
	case Corrupt:
		report.Malformed("pixels-corrupt", offset, "%s does not decode: %v", what, fault)
	case Short:
		report.Malformed("pixels-short", offset, "%s comes out short: %v", what, fault)
	case Untidy:
		report.Warn("pixels-untidy", offset, "%s is complete, but %v", what, fault)
	case Unsupported:
		report.Unchecked("pixels-not-decoded", offset, "%s was not decoded: %v", what, fault)
	case Zeroed:
		report.Warn("zeros-in-pixels", offset, "%s decodes, but %v", what, fault)
	}
	return nil
}

// Output counts what a decoder yields.
type Output struct {
	// Want is what the geometry calls for. Full is what the data may hold without remark:
	// writers often fill up the last strip. Row is the size of one row.
	Want, Full, Row int64
	// EndsInZeros says that the end of the data may have been lost, so an end code must be there.
	EndsInZeros bool
	// Blank, when not nil, is shown the bytes.
	Blank *Blank
	// Inspect, when not nil, is shown the bytes that Deflate yields.
	Inspect func([]byte) error

	got int64
}

// overflowing stops a decompression bomb long before it ends.
func (o *Output) overflowing() bool { return o.got > 2*o.Full+64<<10 }

func (o *Output) overflow() error {
	return Faultf(Corrupt, "it yields more than twice the %d bytes that it should", o.Want)
}

func (o *Output) short() error {
	return Faultf(Short, "%d of %d bytes", o.got, o.Want)
}

// ended judges data that came to its proper end.
func (o *Output) ended() error {
	switch {
	case o.got < o.Want:
		return o.short()
	case o.got > o.Full:
		return Faultf(Untidy, "it yields %d bytes where %d are needed", o.got, o.Want)
	}
	return nil
}

// ranOut judges an error from the input while pixels were still wanted.
func (o *Output) ranOut(err error) error {
	if errors.Is(err, probe.ErrEnd) {
		return o.short()
	}
	return err
}
