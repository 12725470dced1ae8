package tiff

import (
	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// tellingZeros is the fewest zeros that compressed data does not often end in by chance.
const tellingZeros = 4

// passOver is for a segment that is not decoded.
func (d *decoder) passOver(s *segment) {
	d.blank.Vary()
	least := int64(tellingZeros)
	if d.unsized { // its range may take in the zeros that end a directory
		least = zeros.MinRun
	}
	if run := d.r.src.Zeroed(s.offset, s.offset+s.size); run.Len() >= least && d.page.compression != uncompressed {
		codec.RecordUndecoded(d.r.report, run, d.name(s))
	}
}

// judgeZeros looks at the zeros that a decoder has just accepted. Deflate has its checksum and
// JPEG its own rule. The other codings have a shorter way to say whatever zeros stand for.
func (d *decoder) judgeZeros(s *segment) error {
	const readAhead = 8 // what a decoder of bits may have taken and not used
	run, least := d.r.src.Zeroed(s.offset, d.in.Offset()), int64(zeros.MinRun+readAhead)
	switch d.page.compression {
	case deflate, oldDeflate, newJPEG:
		return nil
	case packBits:
		if s.rowSize() <= tellingZeros { // each row is coded by itself
			return nil
		}
		least = tellingZeros
	}
	if run.Len() < least || d.r.src.Zeros.Crowded { // a crowded map does not say where runs are
		return nil
	}
	return codec.Faultf(codec.Zeroed, "it holds %d zeros in a row, which encoders do not write", run.Len())
}
