package jpeg

import (
	"context"
	"errors"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
)

const (
	// maxScans is ten times what encoders write. Each scan may cost a pass over every block.
	maxScans = 100
	// extraAllowed is how many bytes some cameras leave between the last block and the marker.
	extraAllowed = 8
)

// scan is one pass over some components.
type scan struct {
	parts []scanPart
	// first and last select coefficients; refining scans add one bit at position shift.
	first, last, shift int
	refining           bool
	// skipRun counts the coming blocks that have no new coefficients.
	skipRun int
	bits    bitReader
	// padded says that zeros lay between the last block and a marker.
	padded bool
}

type scanPart struct {
	*component
	index     int
	dc, ac    *huffmanTable
	predictor int
}

func (d *Decoder) readScan(ctx context.Context, body []byte) error {
	s, err := d.readScanHeader(body)
	if err != nil {
		return err
	}
	d.scans++
	start, end := d.in.Offset(), d.in.Offset()+d.in.Remaining()
	decoded := d.scans <= d.decodeThrough && d.inStep()
	if decoded {
		err = d.decodeScan(ctx, s)
		if fault, ok := errors.AsType[*codec.Fault](err); ok {
			d.noteFault(fault)
			decoded = false
			d.in.Reset(start, end) // to check the restart markers as if nothing had been decoded
		} else if err != nil {
			return err
		}
	}
	for _, part := range s.parts {
		part.scanned = part.scanned || s.first == 0 || !d.frame.progressive()
	}
	if err := d.skipScan(!decoded); err != nil {
		return err
	}
	d.checkZeros(s, start, decoded)
	return nil
}

// inStep reports whether every scan that was tried has decoded.
func (d *Decoder) inStep() bool {
	return d.fault == nil || d.fault.Kind == codec.Untidy || d.fault.Kind == codec.Zeroed
}

func (d *Decoder) noteFault(fault *codec.Fault) {
	if fault.Kind == codec.Untidy && d.fault != nil {
		return // the earlier one says at least as much
	}
	d.fault, d.faultAt = fault, d.in.Offset()
	d.blank.Vary()
}

func (d *Decoder) readScanHeader(body []byte) (*scan, error) {
	if len(body) < 6 || len(body) != 4+2*int(body[0]) || body[0] > 4 {
		return nil, d.broken("a scan header has the wrong length")
	}
	s := &scan{last: 63}
	if tail := body[len(body)-3:]; d.frame.progressive() {
		s.first, s.last, s.refining, s.shift = int(tail[0]), int(tail[1]), tail[2]>>4 != 0, int(tail[2]&15)
		if s.first > s.last || s.last > 63 || (s.first == 0) != (s.last == 0) || (s.first > 0 && body[0] > 1) {
			return nil, d.broken("a scan selects the coefficients %d to %d", s.first, s.last)
		}
	} else if !d.frame.lossless() && (tail[0] != 0 || tail[1]%63 != 0) { // some cameras write 0 for 63
		return nil, d.broken("a sequential scan selects the coefficients %d to %d", tail[0], tail[1])
	}
	for field := range slices.Chunk(body[1:len(body)-3], 2) {
		part := scanPart{dc: d.huffman[0][field[1]>>4&3], ac: d.huffman[1][field[1]&3]}
		if part.index = d.findComponent(field[0], s); part.index < 0 {
			return nil, d.broken("a scan names component %d, which no frame header defines", field[0])
		}
		part.component = &d.frame.components[part.index]
		if !d.frame.lossless() && d.dcStep[part.quantization] == 0 {
			return nil, d.broken("quantization table %d is not defined", part.quantization)
		}
		s.parts = append(s.parts, part)
	}
	return s, nil
}

// findComponent copes with writers that give all components the same id.
func (d *Decoder) findComponent(id byte, s *scan) int {
	for i, c := range d.frame.components {
		if c.id == id && !slices.ContainsFunc(s.parts, func(part scanPart) bool { return part.index == i }) {
			return i
		}
	}
	return -1
}

func (d *Decoder) checkDecodable(s *scan) error {
	lacksTable := func(part scanPart) bool {
		return (part.dc == nil && s.first == 0 && !s.refining) || (part.ac == nil && s.last > 0)
	}
	switch f := &d.frame; {
	case f.marker > markerSOF2 || f.hierarchical:
		return codec.Faultf(codec.Unsupported, "there is no decoder for arithmetic, lossless or hierarchical JPEG")
	case f.height == 0 || len(f.components) > 4:
		return codec.Faultf(codec.Unsupported, "its height is stated only after its data, or it has more than four components")
	case d.scans > maxScans:
		return codec.Faultf(codec.Unsupported, "it has more than %d scans", maxScans)
	case slices.ContainsFunc(s.parts, lacksTable):
		return codec.Faultf(codec.Unsupported, "it relies on Huffman tables that it does not contain")
	case s.first > 0 && !s.parts[0].scanned:
		return codec.Faultf(codec.Corrupt, "a scan of detail comes before the first coarse one")
	}
	return nil
}
